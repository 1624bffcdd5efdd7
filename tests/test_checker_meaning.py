"""The checker reads a claim as the manual does, and prints no more than it has checked."""

import re

import pytest
from certificates import ACCEPTED, REJECTED, ROOT, certificate, check, claims_of, forged, run
from rpcd_checker.language.parser import RESERVED

DEFINITE, SINGULAR = "[2,1;1,2]", "[1,-1;-1,1]"
HALF = "iteration it = [1/2,0;0,1] for k = 1..2"
SKEW = "I - e(k)*e(k)'*[2,1,0;0,1,3;1,1,1]/3 for k = 1..3"


def headings(document):
    code, report = check(document)
    return code, [line for line in report.splitlines()[:-1] if not line.startswith(" ")]


def claim(statement, parameters=None, **keys):
    """A file with one claim, which holds at this instance unless the keys say otherwise."""
    item = {"kind": "claim", "id": "c", "verdict": "holds", "scope": "instance", "definitions": []}
    item |= {"statement": statement} | {key.rstrip("_"): value for key, value in keys.items()}
    problem = {"A": [["2", "1"], ["1", "2"]], "parameters": parameters, "certificates": [item]}
    return {"format": "rpcd-verify certificate", "version": 2, "problems": [problem]}


@pytest.mark.parametrize(
    "name, endings",
    [
        ("parameter-twice", ["the region varies a parameter twice"]),
        ("false-quotient", ["of the objective, or of Kaczmarz's rows", "no accepted ccd rate for these steps"]),
        ("empty-range", ["rho is above its budget"]),
    ],
)
def test_a_forged_file_is_rejected_for_its_own_fault(name, endings):
    code, lines = headings(forged(name))
    assert code == REJECTED
    for line, ending in zip(lines, endings, strict=True):
        assert line.startswith("REJECTED") and line.endswith(ending)


def test_a_parameter_is_called_small_only_in_the_relations_where_it_is():
    words = "holds at this instance; p = 7; q = 5; but q near 0 in relation 1; but p near 0 in relation 2"
    assert headings(forged("two-series")) == (ACCEPTED, [f"accepted: c: n = 2: {words}"])


def test_a_hidden_name_is_pointed_out_and_a_reserved_one_is_rejected():
    code, (variable, function) = headings(forged("shadowed-names"))
    assert variable.endswith("in the statement, q is the variable of a `for`, which hides the other q")
    assert (code, function) == (REJECTED, "REJECTED: c: n = 2: `trace` is a built-in name")
    _, (line,) = headings(claim("det(A) == 0", definitions=["let det(X) = 0"]))
    assert line.startswith("accepted") and line.endswith("det has a definition that hides the built-in one")


def test_the_reserved_names_are_those_of_the_manual():
    manual = (ROOT / "docs" / "language.md").read_text()
    assert set(re.search(r"but none of\s+these:\s+`(.*?)`", manual, re.DOTALL)[1].split()) == RESERVED


@pytest.mark.parametrize(
    "keys",
    [
        {"for_": ["i = 1..0"]},
        {"for_": ["i = 1..2", "j = 3..i"]},
        {"for_": ["i = 1..rho"]},
        {"for_": ["trace = 1..2"]},
        {"budget": "rho"},
        {"budget": "4 + x'*x"},
        {"assume": ["rho > 0"]},
        {"definitions": ["let f(a, a) = a"]},
        {"definitions": ["let it = 1", "iteration it = I"]},
        {"definitions": ["iteration it = rho*I"]},
        {"definitions": ["iteration it = G(1)"]},
        {"budget": "[5 -1]"},
        {"given": {"a b": "1"}},
        {"witness": {"parameters": {"q": "1"}}},
    ],
)
def test_rejects_what_the_manual_forbids(keys):
    legal = {"rho": "3", "budget": "4"}
    assert check(claim("A <= rho*I", **legal))[0] == ACCEPTED
    assert check(claim("A <= rho*I", **legal | keys))[0] == REJECTED


@pytest.mark.parametrize(
    "varies, bounds, code",
    [
        ("pq", [("p", "0", "q"), ("q", "0", "1")], ACCEPTED),
        ("pq", [("q", "0", "1"), ("p", "0", "q")], REJECTED),
        ("pq", [("p", "0*p", "q"), ("q", "0", "1")], REJECTED),
        ("pq", [("p", "0", "q"), ("q", "0", "1"), ("q", "0", "1")], REJECTED),
        ("pq", [("q", "0", "1")], REJECTED),
        ("pqq", [("p", "0", "q"), ("q", "0", "1"), ("q", "0", "1")], REJECTED),
    ],
)
def test_each_parameter_of_a_region_has_one_pair_of_bounds_in_later_ones(varies, bounds, code):
    unit = {"value": "1/2", "range": {"lower": {"at": "0", "included": True}, "upper": {"at": "1", "included": True}}}
    bounds = [dict(zip(("name", "lower", "upper"), bound, strict=True)) for bound in bounds]
    region = {"varies": list(varies), "bounds": bounds, "cuts": []}
    assert check(claim("p*p <= q", {"p": unit, "q": unit}, scope="region", assume=["p <= q"], region=region))[0] == code


@pytest.mark.parametrize(
    "arguments, text",
    [
        (["--matrix", DEFINITE], f"{HALF}; rate(ccd, it) >= 1/2; rate(ccd, it) < 1/2"),
        (["--matrix", "[1,0;0,0]"], f"{HALF}; rate(ccd, it) >= 1/2; rate(ccd, it) < 1/2"),
        (["--matrix", SINGULAR], f"{HALF}; rate(ccd, it) >= 1/2; rate(rcd-weighted, it) < 1/2"),
        (["--matrix", "[1,-1,0;-1,1,0;0,0,0]"], "iteration it = I - A/4 then I; rate(ccd, it) < 1/2"),
        (["--matrix", "[0,0,0;0,2,1;0,1,2]"], "rate(rpcd) < 1/2; rate(shuffle-once) < 1/100"),
        (["--kaczmarz", "--matrix", "[1,1;2,2]", "--omega", "0"], "rate(ccd) <= 2"),
        (["--kaczmarz", "--matrix", "[1,0;2,0]", "--omega", "1/2"], f"{HALF}; rate(ccd) < 1/2; rate(ccd, it) < 1/2"),
        (["--n", "2"], "[A, 0; 0, A] >= 0; [0, A; A, 0] >= 0; let Z = 0; [Z, one; one', Z](3, :) == [1, 1, 0]"),
        (["--n", "2"], "let a = epochs; let epochs = 3; a + epochs == 23; epochs == 20"),
        (["--n", "2"], "[3 - 1, -1, 2* -1, (3 -1), E[3 -1]] == [3-1, -1, -2, 2, 2]"),
        (["--n", "3", "--region", "--family", "correlation", "--blocks", "2,1"], "M(A) <= A; M(A) <= A/2"),
        (["--n", "5", "--problem", "I - (F + F')/2"], "rate(ccd) == (1 - lambda_min(A))^4; rate(ccd) < 9/16"),
        (["--matrix", "[1,-12/25,0;-12/25,1,-16/25;0,-16/25,1]", "--omega", "5/4"], "rate(ccd) == 1/16"),
        (["--n", "2"], "let a = M(I, rcd); iteration rcd = I/2; a == I/4; mean_epoch(rcd) == I/2; rate(rcd) < 1/2"),
        (["--n", "2"], "let r1 = 3; r1 == 3; r1 <= 2"),
        (["--n", "2", "--region"], "param r1 in [0, 1]; param epochs in [0, 1]; r1*epochs <= 1; r1 <= 3/4"),
        (["--n", "2", "--region"], "param p in [0, 1]; param q in [0, 1]; p*q <= 2 assume p <= q for q = 1..2"),
        (["--n", "2"], "iteration it = I/2; M(I, it) == I/4; iteration then = I/2 then F; G(1, then) == I"),
        (["--n", "2"], "let a = G(1, det); iteration det = I/2; let f(det) = G(1, det); det(a + f(3)) == 1"),
        (["--n", "3"], "one'(:) == one'; one(:) == one; F^2'(3, 1..2) == [1, 0]; F**2’ == ϵ*F′"),
        (["--n", "2"], "problem = I + J; let δ2 = 2; A(1, 1) == δ2; eye(2, 3)(1, 3) == 1"),
        (["--matrix", DEFINITE], "param delta = 1/2; param eps = 1/3; delta == O(eps); let h = eps; h^2 == O((h)^2)"),
    ],
)
def test_accepts_each_honest_verdict_and_not_its_opposite(arguments, text):
    found, document = run("check", *arguments, "-e", text)
    assert len(claims_of(document)) == len(found["results"])
    assert check(document)[0] == ACCEPTED, check(document)[1]
    for item, code in claims_of(document):
        assert code(verdict="fails" if item["verdict"] == "holds" else "holds") != ACCEPTED, item["statement"]


def test_no_rho_below_a_bound_serves_where_the_bound_is_the_least():
    found, document = run("check", "--matrix", DEFINITE, "-e", "2*A <= rho*A and rho <= 2; 2*A <= rho*A and rho < 2")
    assert [result["verdict"] for result in found["results"]] == ["holds", "fails"]
    assert check(document)[0] == ACCEPTED


def test_a_sequence_reaches_the_chosen_iteration_by_any_name_and_no_other():
    claims = [f"iteration other = {SKEW}", "rate(ccd, other) > 5/4", "rate(ccd, own) > 5/4", "rate(ccd) > 5/4"]
    verdicts = {}
    for sequence in ("1,2,3", "2,1,3"):
        found, document = run(
            "check", "--n", "3", "--sequence", sequence, claims=claims, iteration=f"iteration own = {SKEW}"
        )
        assert check(document)[0] == ACCEPTED
        verdicts[sequence] = [result["verdict"] for result in found["results"]]
    assert verdicts == {"1,2,3": ["holds"] * 3, "2,1,3": ["holds", "fails", "fails"]}


def test_a_factor_on_one_space_does_not_serve_for_another():
    """These steps have the factor 1/16 as Kaczmarz's or beside [1,0;0,0], and 1 beside a definite matrix."""
    claims = ["-e", HALF, "-e", "rate(ccd, it) < 1/2"]
    rate_modulo, holds = certificate("check", "--matrix", "[1,0;0,0]", *claims)["problems"]
    rate_whole, fails = (document := certificate("check", "--matrix", "[1,0;0,1]", *claims))["problems"]
    by_rows, _ = certificate("check", "--kaczmarz", "--matrix", "[1,0;1,0]", "--omega", "1/2", "-e", "rate(ccd) < 1")[
        "problems"
    ]
    for problems, code in [
        ([rate_modulo, holds], ACCEPTED),
        ([rate_whole, fails], ACCEPTED),
        ([by_rows], ACCEPTED),
        ([rate_modulo, holds | {"A": fails["A"]}], REJECTED),
        ([by_rows, holds | {"A": fails["A"]}], REJECTED),
        ([rate_whole, fails | {"A": holds["A"]}], REJECTED),
        ([rate_whole | {"A": holds["A"]}], REJECTED),
    ]:
        assert check(document | {"problems": problems})[0] == code
