"""A program that uses the whole Python package of release 06e1b8d: each function, keyword, class and attribute."""

import json
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rpcd_verify as rv
import scipy.sparse
import sympy

FOLDER = Path(__file__).resolve().parents[2] / "fixtures" / "release-06e1b8d"
A = [[4, 1, 2], [1, 5, 1], [2, 1, 6]]
TWO = [[2, 1], [1, 2]]
GRADIENT = "iteration gradient = I - e(k)*e(k)'*A/8 for k = 1..n"

# The keywords that choose a problem and its steps, each with the trace of that problem's matrix.
PROBLEMS = [
    ({"n": 2, "delta": 0.5, "eps": Fraction(1, 4), "d": [1, 0]}, Fraction(9, 4)),
    ({"delta": "1/2", "u": np.array([1, 2])}, Fraction(7, 2)),
    ({"problem": "B'*B + eye(2)", "load": {"B": [[1, 2]]}}, 7),
    ({"n": 2, "set": {"delta": Decimal("0.5"), "eps": 1}}, 3),
    ({"matrix": A, "omega": 1.5, "blocks": [2, 1], "sequence": (2, 1)}, 15),
    ({"matrix": [[1, 0], [1, 1], [1, 2]], "kaczmarz": True}, 2),
    ({"matrix": A, "iteration": GRADIENT}, 15),
    ({"matrix": FOLDER / "a.csv", "iteration": FOLDER / "gradient.claims"}, 15),
    ({"matrix": TWO, "method": "enumerate", "time_limit": 30.0, "threads": 1, "progress": False}, 4),
    ({"matrix": TWO, "progress": lambda stage, done, total: None}, 4),
]
PAPER = [
    (rv.lemmas, "lemma-3.1/a"),
    (rv.identities, "eq-3.9"),
    (rv.recurrence, "eq-3.33/a"),
    (rv.first_iteration, "theorem-3.10/step"),
    (rv.all, "eq-3.9"),
]


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def test_the_names_of_the_package():
    classes = {"Enclosure", "InputError", "Outcome", "Rate", "Record", "Results", "Value"}
    claims = {"check", "first_iteration", "identities", "lemmas", "recurrence"}
    others = {"expect", "explain", "merge", "rate", "rates", "report", "simulate"}
    assert classes | claims | others <= set(rv.__all__)
    assert not {"all", "eval", "list"} & set(rv.__all__)
    assert rv.__version__ == rv.VERSION and rv.VERSION.count(".") == 2
    assert all(issubclass(kind, rv.Record) for kind in (rv.Outcome, rv.Rate, rv.Value))
    assert issubclass(rv.Results, list) and issubclass(rv.InputError, ValueError)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("keywords", "trace"), PROBLEMS)
def test_every_function_takes_the_keywords_of_a_problem(keywords, trace, tmp_path):
    assert rv.expect(epochs=0, **keywords).trace() == trace
    assert rv.eval("trace(A)", **keywords).value == trace
    assert rv.check(f"trace(A) <= {trace}; trace(A) >= {trace}", **keywords)
    factor = rv.rate(order="ccd", **keywords)
    assert rv.rates(order="ccd", **keywords)[0].value == pytest.approx(factor.value, abs=1e-8)
    assert len(rv.simulate(epochs=1, runs=2, **keywords)["simulations"]) == 3
    for function, claim in PAPER:
        assert function(only=claim, **keywords)[0].id == claim
    if "omega" in keywords or "iteration" in keywords or "kaczmarz" in keywords:
        row = rv.report(tmp_path, order="ccd", **keywords)["rates"][0]
        assert row["value"] == pytest.approx(factor.value, abs=1e-6)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("function", "claim"), PAPER)
def test_the_papers_functions_take_the_keywords_of_claims(function, claim, tmp_path):
    found = function(n=5, only=[claim], rho=5, epochs=2, digits=4, region=False, certificate=tmp_path / "proof.json")
    assert found and found.exit_code == 0 and (tmp_path / "proof.json").exists()
    sweep = {"n": [5, 6], "only": claim, "epochs": 1}
    with ThreadPoolExecutor(1) as pool:
        assert function(**sweep, executor=pool, shards=2) == rv.merge([function(**sweep, shard="1/1")])


def test_the_keywords_that_one_of_them_has():
    for function in (rv.recurrence, rv.all):
        found = function(n=5, epochs=2, rho_bar=1, quadruplets=True, only="theorem-3.7")
        problem = found.json["problems"][0]
        assert problem["recurrence"]["rho_bar"] == "1" and problem["quadruplets"]
    assert rv.first_iteration(x0=[1, 1, 1], only="theorem-3.10/step").json["problems"][0]["first_iteration"]
    assert rv.lemmas(n=2, region=True, only="lemma-3.3/remainder")[0].scope == "region"
    assert rv.identities(n="all", only="eq-3.9")[0].scope == "all-n"


def test_an_outcome():
    proved, refuted = found = rv.check(claims=["M(A) <= rho*A", "M(A) <= A/100"], matrix=TWO, rho=1)
    assert isinstance(proved, rv.Outcome) and proved and not refuted and not found
    assert (proved.id, proved.n, proved.verdict, proved.scope) == ("claim-1", 2, "holds", "instance")
    assert (proved.witness, proved.erratum, proved.search, proved.parameters) == (None, False, None, {})
    assert isinstance(proved.constant, rv.Enclosure) and Fraction(3, 16) in proved.constant
    assert refuted.verdict == "fails" and refuted.witness["computed"] > refuted.witness["claimed"]
    assert all(isinstance(entry, Fraction) for entry in refuted.witness["vector"])
    assert proved["verdict"] == proved.json["verdict"] == "holds" and "claim-1" in proved.text
    assert {"id", "n", "verdict", "scope", "constant", "witness", "reason", "erratum"} <= set(proved.columns())
    assert list(proved.to_frame()["constant"]) == [proved.constant]

    idle = rv.check("1 > 0 assume n > 9")[0]
    assert idle.verdict == "not-applicable" and isinstance(idle.reason, str) and not idle
    swept = rv.check(FOLDER / "region.claims", n=2, only="false", set={"q": [0.25, 0.75]})
    assert [(row.parameters["q"], bool(row)) for row in swept] == [(Fraction(1, 4), True), (Fraction(3, 4), False)]
    assert rv.check(str(FOLDER / "own-names.claims"), n=2)
    assert rv.check("epochs == 3", epochs=3) and rv.check("rate(ccd) < 1", digits=3)
    assert rv.check("param q in [0, 1]; q^2 <= q", region=True)[0].scope == "region"


def test_a_search():
    found = rv.check("A <= 2*I", family="correlation", n=range(2, 4), trials=10, seed=3)[0]
    was = stored("search-correlation")["results"][0]
    assert (found.verdict, found.n, found.search["decided"]) == ("fails", was["n"], was["search"]["decided"])
    assert found.search["replay"].startswith("verify check")
    climbed = rv.check("param p in (0, 1); (p - 0.3141)^2 >= 1e-6", n=2, trials=3, climb=True)
    assert climbed.exit_code == 1


def test_an_enclosure():
    enclosure = rv.Enclosure(lower=Fraction(1), upper=Fraction(2))
    assert (enclosure.lower, enclosure.upper, float(enclosure)) == (1, 2, 1.5)
    assert 2 in enclosure and 3 not in enclosure and {enclosure} == {rv.Enclosure(1, 2)}
    assert 10**9 in rv.Enclosure(1, None) and math.isnan(float(rv.Enclosure(1, None)))


def test_a_rate(tmp_path):
    factor = rv.rate(TWO, "ccd", digits=6, certificate=tmp_path / "proof.json")
    assert isinstance(factor, rv.Rate) and factor and (tmp_path / "proof.json").exists()
    assert (factor.n, factor.order, factor.certified, factor.divergent) == (2, "ccd", True, False)
    assert (factor.reason, factor.standard_error, factor.parameters) == (None, None, {})
    assert isinstance(factor.lower, Fraction) and factor.lower <= Fraction(1, 16) <= factor.upper
    assert float(factor) == factor.value and f"{factor:.4f}" == "0.0625" and f"{factor}" == repr(factor)
    assert rv.rate(TWO).order == "rpcd" and rv.rate(matrix=TWO, order="ccd", omega=3).divergent

    estimate = rv.rate(TWO, "ccd", exact=False)
    assert estimate and (estimate.certified, estimate.lower, estimate.upper) == (False, None, None)
    sampled = rv.rate(n=5, problem="2*I - F - F'", samples=40, seed=1)
    was = stored("rates-sampled")["rates"][0]
    assert (sampled.value, sampled.standard_error) == pytest.approx((was["value"], was["standard_error"]))
    assert sampled.columns()["standard_error"] == sampled.standard_error


def test_a_list_of_results(tmp_path):
    assert [row.order for row in rv.rates(TWO, exact=False)] == ["rpcd", "rcd", "ccd", "rcd-weighted"]
    found = rv.rates(TWO, order=["ccd"], omega="1:0.25:1.5", factors_only=True, plot=tmp_path / "sor.svg")
    assert isinstance(found, rv.Results) and found and found.exit_code == 0 and found.json["schema"] == 1
    assert [row.value for row in found] == pytest.approx([row["value"] for row in stored("rates-sweep")["rates"]])
    assert "<svg" in found.svg and "<svg" in (tmp_path / "sor.svg").read_text()
    assert "tabular" in found.to_latex() and "<table" in found._repr_html_() and str(found)
    assert (found.whole.json, found.whole.exit_code, found.whole.text.strip()) == (found.json, 0, str(found).strip())
    frame = found.to_frame()
    assert list(frame["omega"]) == [1, Fraction(5, 4), Fraction(3, 2)]
    assert list(frame["lower"]) == [row.lower for row in found]
    assert {"n", "order", "value", "upper", "certified", "divergent", "reason"} <= set(frame.columns)
    for same in (found[:], found[:1] + found[1:], [found[0]] + found[1:], found.copy(), rv.Results(found)):
        assert isinstance(same, rv.Results) and same == found
    assert pickle.loads(pickle.dumps(found)).json == found.json and not rv.Results()


def test_a_value(tmp_path):
    value = rv.eval(expression="q + n", statements="param q = 1", set={"q": 0.25}, n=2)
    assert isinstance(value, rv.Value) and value and (value.expression, value.n) == ("q + n", 2)
    assert (value.value, value.parameters) == (Fraction(9, 4), {"q": Fraction(1, 4)})
    assert (value.formula, value.latex, value.from_n, value.reason) == (None, None, None, None)
    matrix, root = rv.eval("A; sqrt(2)", matrix=TWO)
    assert matrix.value.tolist() == TWO and root.value.lower**2 <= 2 <= root.value.upper**2
    assert rv.eval("mu", FOLDER / "young.claims").value == Fraction(4, 5)

    closed = rv.eval("E[P*F*P']", n="all")
    assert closed.from_n == 2 and closed.latex in closed._repr_latex_()
    assert rv.check(f"E[P*F*P'] == {closed.formula}")
    undefined, defined = rv.eval("1/(n - 2)", n=[2, 3])
    assert not undefined and undefined.reason and defined.value == 1
    rv.eval("rate(ccd)", n=[2, 3], digits=3, certificate=tmp_path / "proof.json", plot=tmp_path / "plot.svg")
    assert (tmp_path / "proof.json").exists() and (tmp_path / "plot.svg").exists()


def test_an_expectation():
    mean = rv.expect(TWO)
    assert mean.dtype == object and mean[0, 0] == Fraction(3, 16)
    assert rv.expect(TWO, 1, exact=False).dtype == float
    assert rv.expect(matrix=TWO, epochs=0, of=[[1, 0], [0, 3]]).tolist() == [[1, 0], [0, 3]]
    assert rv.expect(TWO, 0, of="I").tolist() == [[1, 0], [0, 1]]
    found = rv.expect(A, order="symmetric", omega=1.5, x0=[1, 0, 0])
    assert found == Fraction(stored("expect-omega")["expected_f"])


def test_every_kind_of_matrix():
    tenths = np.array(TWO) / 10
    kinds = [tenths.astype(np.float32), scipy.sparse.csr_array(tenths), pd.DataFrame(tenths), sympy.Matrix(TWO) / 10]
    for matrix in [tenths, *kinds, [["1/5", Decimal("0.1")], [Fraction(1, 10), 0.2]], "[0.2,0.1;0.1,0.2]"]:
        assert rv.expect(matrix, 0)[0, 1] == Fraction(1, 10)


def test_records(tmp_path):
    simulated = rv.simulate(A, omega=1.5, epochs=2, runs=3, seed=7, order=["rpcd", "symmetric", "shuffle-once"])
    assert isinstance(simulated, rv.Record) and simulated._repr_html_().startswith("<")
    assert simulated["simulations"][0]["mean"] == pytest.approx(stored("simulate-steps")["simulations"][0]["mean"])
    assert {"epoch", "order", "first_run", "mean", "standard_error", "expected"} <= set(simulated.to_frame().columns)
    assert rv.simulate(TWO, x0=[1, 0], epochs=1, runs=2)["simulations"][0]["mean"][0] == 1

    assert "lemma-3.3/remainder" in [claim["id"] for claim in rv.list()]
    assert rv.explain(id="lemma-3.3/remainder")[0]["id"] == "lemma-3.3/remainder"
    proved = rv.report(out=tmp_path / "proved", matrix=TWO, order=["ccd"], certify=True, seed=1, rho=5, digits=4)
    assert proved["rates"][0]["certified"] and (tmp_path / "proved" / "report.html").exists()
    assert not rv.report(tmp_path / "floats", matrix=TWO, omega=1.5, exact=False)["rates"][0]["certified"]


def test_shards(tmp_path):
    files = [FOLDER / "shards" / "rates-1.json", str(FOLDER / "shards" / "rates-2.json")]
    sweep = {"matrix": A, "omega": [1, 1.25, 1.5], "order": "ccd"}
    whole = rv.rates(**sweep)
    merged = rv.merge(shards=files, plot=tmp_path / "plot.svg")
    assert [row.value for row in merged] == pytest.approx([row.value for row in whole])
    assert (tmp_path / "plot.svg").exists()

    parts = [rv.rates(**sweep, shard=f"{k}/2") for k in (1, 2)]
    assert not parts[0] and rv.merge(parts) == whole
    with ThreadPoolExecutor(2) as pool:
        assert rv.rates(**sweep, executor=pool, shards=2) == whole
        assert rv.check("A <= 2*I", n=3, trials=4, executor=pool) == rv.check("A <= 2*I", n=3, trials=4)
        assert [row.value for row in rv.eval("n", n=[2, 3], executor=pool, shards=2)] == [2, 3]


def test_errors_warnings_and_the_command():
    for bad in (lambda: rv.rate([[1, 2], [2, 1]]), lambda: rv.check("A >="), lambda: rv.lemmas(size=3)):
        with pytest.raises(rv.InputError):
            bad()
    with pytest.warns(UserWarning):
        rv.rate([[2, 1 + 1e-15], [1, 2]])
    command = [sys.executable, "-m", "rpcd_verify", "check", "-e", "A <= 0"]
    assert subprocess.run(command, capture_output=True, check=False).returncode == 1
