"""Each function gives what its command does."""

import inspect
import pickle
import pydoc
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rpcd_verify as rv
import scipy.sparse
import sympy

A = [[4, 1, 2], [1, 5, 1], [2, 1, 6]]
WRITTEN = "[4,1,2;1,5,1;2,1,6]"


@pytest.mark.parametrize(
    ("call", "arguments"),
    [
        (lambda: rv.lemmas(n=3, delta=0.1, eps=Fraction(1, 5)), "lemmas --n 3 --delta 1/10 --eps 1/5"),
        (lambda: rv.identities(n="all", only=["eq-3.9", "eq-B.2"]), "identities --n all --only eq-3.9,eq-B.2"),
        (lambda: rv.recurrence(n=5, epochs=2, rho_bar=3), "recurrence --n 5 --epochs 2 --rho-bar 3"),
        (lambda: rv.first_iteration(x0=np.ones(3), region=False), "first-iteration --x0 1,1,1"),
        (lambda: rv.all(n=range(2, 4), only="eq-2.5"), "all --n 2..3 --only eq-2.5"),
        (lambda: rv.rates(A, omega=[1, 1.5], order="ccd"), f"rates --matrix {WRITTEN} --omega 1,3/2 --order ccd"),
        (lambda: rv.rates(A, kaczmarz=True, exact=False), f"rates --matrix {WRITTEN} --kaczmarz --float"),
        (
            lambda: rv.check("M(A)<=rho*A", matrix=A, blocks=[1, 2]),
            f"check -e M(A)<=rho*A --matrix {WRITTEN} --blocks 1,2",
        ),
        (lambda: rv.check("A<=2*I", n=3, trials=5, climb=True), "check -e A<=2*I --n 3 --trials 5 --climb"),
        (lambda: rv.eval("-B*B'", load={"B": [[1, 2]]}, n=[2, 3]), "eval -B*B' --load B=[1,2] --n 2,3"),
        (lambda: rv.simulate(A, runs=5, epochs=3, seed=2), f"simulate --matrix {WRITTEN} --runs 5 --epochs 3 --seed 2"),
        (lambda: rv.list(), "list"),
        (lambda: rv.explain("lemma-3.3"), "explain lemma-3.3"),
    ],
)
def test_results_are_the_commands(command, call, arguments):
    found = pickle.loads(pickle.dumps(call()))
    assert found.json == command(*arguments.split())
    assert str(found) == command(*arguments.split(), text=True).rstrip("\n")
    assert len(found.to_frame()) > 0 and found._repr_html_().startswith("<")


def test_results_are_typed(command, root, tmp_path):
    factor = rv.rate(A, order="ccd", omega=1.5)
    row = command("rates", "--matrix", WRITTEN, "--order", "ccd", "--omega", "3/2")["rates"][0]
    assert (factor.lower, factor.upper, factor.value) == (Fraction(row["lower"]), Fraction(row["upper"]), row["value"])

    sampled = rv.rate(A, samples=50, seed=1)
    row = command("rates", "--matrix", WRITTEN, "--samples", 50, "--seed", 1)["rates"][0]
    assert (sampled.value, sampled.standard_error) == (row["value"], row["standard_error"])
    assert not sampled.certified and factor.standard_error is None

    mean = rv.expect(A, epochs=2)
    assert mean.tolist() == [
        [Fraction(x) for x in row] for row in command("expect", "--matrix", WRITTEN, "--epochs", 2)["matrix"]
    ]
    assert np.allclose(rv.expect(A, 2, exact=False), mean.astype(float))
    assert rv.expect(A, 2, x0=[1, 0, 0]) == mean[0, 0] / 2
    assert rv.expect(A, 600, order="rpcd", omega="1/1000003")[0, 0].denominator > 10**4400

    proved, refuted = rv.check("M(A) <= rho*A; M(A) <= A/100", matrix=[[2, 1], [1, 2]])
    assert Fraction(3, 16) in proved.constant and refuted.witness["computed"] > refuted.witness["claimed"]
    assert "claim-2  fails" in str(refuted) and "claim-1" not in str(refuted)
    assert rv.eval("q + n", "param q = 1", set={"q": 0.25}).value == Fraction(25, 4)
    assert rv.eval("E[P*F*P']", n="all").from_n == 2
    assert (
        rv.check(root / "fixtures" / "young.claims")
        and rv.rate(iteration=root / "fixtures" / "sun-luo-ye.claims").upper < 1
    )
    assert rv.report(tmp_path, matrix=A)["findings"] and (tmp_path / "report.html").exists()
    assert "<svg" in rv.rates(A, omega=np.linspace(1, 1.5, 3))._repr_html_()


def test_only_holds_is_true():
    holds, fails, undecided, idle = mixed = rv.check("A > 0; A < 0; log(4) == 2*log(2); 1 > 0 assume n > 9")
    assert [bool(result) for result in (holds, fails, undecided, idle)] == [True, False, False, False]
    assert mixed[:1] and not (
        mixed or mixed[1:] or mixed[:0] or mixed[:1] + mixed[2:] or [holds] + mixed[3:] or mixed.copy()
    )
    assert rv.check(["A > 0", "J >= 0"]) and rv.rate(A) and not rv.rates(A, omega=1e200)
    assert not rv.check("A > 0", trials=2) and not rv.check("A > 0", shard="1/1")


def test_every_kind_of_matrix_is_the_same_matrix(tmp_path):
    tenths = np.array(A) / 10
    np.savetxt(tmp_path / "a.csv", tenths, delimiter=",", fmt="%.1f")
    expected = [[Fraction(x, 10) for x in row] for row in A]
    for matrix in [
        tenths,
        tenths.astype(np.float32),
        tenths.astype(np.float16),
        np.asfortranarray(tenths).astype(">f8"),
        tenths.astype(str).astype(np.longdouble),
        tenths.tolist(),
        expected,
        [[f"{x}/10" for x in row] for row in A],
        scipy.sparse.csr_array(tenths),
        scipy.sparse.coo_matrix(tenths),
        pd.DataFrame(tenths, index=list("abc"), columns=list("abc")),
        sympy.Matrix(A) / 10,
        sympy.Matrix(tenths),
        tmp_path / "a.csv",
        str(tmp_path / "a.csv"),
    ]:
        assert rv.expect(matrix, epochs=0).tolist() == expected, type(matrix)
    for kind in (bool, np.uint8, np.int64):
        assert rv.expect(np.eye(2, dtype=kind), epochs=0).tolist() == [[1, 0], [0, 1]]
    with pytest.warns(UserWarning, match="symmetri"):
        rv.rate(tenths + np.triu(np.full((3, 3), 1e-15), 1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rv.rate([[1, 2], [2, 1]]), "not positive definite"),
        (lambda: rv.rate([[1, 2], [3, 9]]), r"entry \(1, 2\)"),
        (lambda: rv.rate([[1, 0], [0]]), "different lengths"),
        (lambda: rv.rate([]), "empty"),
        (lambda: rv.rate(np.array([[1, np.nan], [np.nan, 1]])), r"entry \(1, 2\) is nan"),
        (lambda: rv.rate(np.eye(2) * 1j), "complex"),
        (lambda: rv.rate(np.ones((2, 2, 2))), "shape"),
        (lambda: rv.rate(scipy.sparse.eye(10**6)), "limit"),
        (lambda: rv.rate(np.ma.masked_equal(np.eye(2), 0)), "masked"),
        (lambda: rv.rate([["2,1", 0], [0, "1;2"]]), "not a number"),
        (lambda: rv.rate(sympy.eye(2) * sympy.sqrt(2)), "rational"),
        (lambda: rv.rate(Path("no-such-file")), "cannot read"),
        (lambda: rv.rate(A, order="best"), "rpcd"),
        (lambda: rv.rate(A, omega=[1, 2]), "one factor"),
        (lambda: rv.lemmas(size=3), "no keyword `size`"),
        (lambda: rv.check("q > 0", q=0.5), 'set={"q"'),
        (lambda: rv.check("A > 0", A=A), r"did you mean `matrix`\?"),
        (lambda: rv.check("param q in [0, 1]; q >= 0"), '`set={"q": VALUE}`'),
        (lambda: rv.first_iteration(matrix=A, x0=[1, 1, 1]), r"`expect\(x0=…\)` takes any"),
        (lambda: rv.merge(["x"]), '`shard="K/N"`'),
        (lambda: rv.check("B > 0", B=A), 'load={"B"'),
        (lambda: rv.rate(A, omaga=1), "^rate has no keyword `omaga`; did you mean `omega`"),
        (lambda: rv.first_iteration(climb=True), r"help\(rpcd_verify.first_iteration\)"),
        (lambda: rv.check("A > 0", climb=True), "^`climb` needs `trials`"),
        (lambda: rv.rates(time_limit=-1), "^`time_limit` must be"),
        (lambda: rv.lemmas(n=range(10**12)), "limit"),
        (lambda: rv.lemmas(delta=10**10**6), "limit"),
        (lambda: rv.check("A >= "), "statements:1:"),
        (lambda: rv.check("A >= \ud800"), "Unicode"),
        (lambda: rv.check("no-such.claims"), "cannot read"),
        (lambda: rv.report(np.eye(2)), "out must be a path"),
        (lambda: rv.check(3), "text or a path"),
        (lambda: rv.check("A >= 0", matrix="-"), "standard input"),
    ],
)
def test_bad_input_is_an_input_error(call, cause):
    with pytest.raises(rv.InputError, match=cause) as raised:
        call()
    assert isinstance(pickle.loads(pickle.dumps(raised.value)), ValueError)


def test_the_wheel_installs_the_command():
    ran = subprocess.run(
        [Path(sys.executable).with_name("verify"), "check", "-e", "A <= 0"], capture_output=True, check=False
    )
    assert ran.returncode == 1 and b"fails" in ran.stdout


def test_a_sampled_factor_keeps_its_error_in_a_frame():
    found = rv.rate(n=6, samples=20)
    assert found.to_frame()["standard_error"][0] == found.standard_error > 0
    assert f"{found:.3f}" == f"{found.value:.3f}"


def test_a_problem_can_be_given_by_its_parts():
    rng = np.random.default_rng(1)
    parts = {"l": 1 + rng.random(40), "u": rng.normal(size=40)}
    assert rv.rate(problem="diag(l) + u*u'", load=parts).certified


def test_a_parameter_may_be_named_like_a_key_or_a_column():
    found = rv.check("param lower in [0, 1]; param upper in [0, 1]; lower + upper < 2", region=True)[0]
    assert found.witness["parameters"] == {"lower": 1, "upper": 1}
    assert rv.check("param term in [0, 1]; term < 1", region=True)[0].witness["parameters"] == {"term": 1}
    frame = rv.eval("2*value", "param value = 1", set={"value": [1, 2]}).to_frame()
    assert (list(frame["param value"]), list(frame["value"])) == ([1, 2], [2, 4])


@pytest.mark.parametrize("name", sorted(rv._native.OPTIONS))
def test_the_stubs_have_every_option(name):
    function = getattr(rv, name.replace("-", "_"))
    keywords = set(inspect.signature(function).parameters)
    assert "options" not in keywords
    # These are the first arguments, `exact=`, and what only matters to the shell.
    elsewhere = {"wanted", "statements", "expression", "files", "float", "format"}
    if name in ("list", "explain", "merge"):
        elsewhere.add("threads")
    assert set(rv._native.OPTIONS[name]) - elsewhere <= keywords


def test_help_shows_each_keyword_and_what_it_means():
    page = pydoc.render_doc(rv.rate, renderer=pydoc.plaintext)
    assert "omega=None" in page and "as SOR does" in page and "**options" not in page
    assert "trials" in rv.check.__doc__ and "trials" not in page


def test_a_product_of_floats_that_rounding_made_indefinite_gets_advice_that_works():
    wide = np.random.default_rng(0).normal(size=(2, 4))
    with pytest.raises(rv.InputError, match="""problem="B'\\*B", load={"B": B}"""):
        rv.rate(wide.T @ wide)
    assert rv.rate(problem="B'*B", load={"B": wide}) < 1
    with pytest.raises(rv.InputError) as raised:
        rv.rate([[1.0, 2.0], [2.0, 1.0]])
    assert "problem=" not in str(raised.value)


def test_theorems(command):
    found = rv.theorems(only="lemma-3.1/a")
    assert found and found.json == command("theorems", "--only", "lemma-3.1/a")
