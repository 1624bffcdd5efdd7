"""The checker on written certificates: orders, limits, ties, bounds in a region, and every matrix. No product runs."""

import pytest
from certificates import ACCEPTED, CANNOT_CHECK, REJECTED, check
from rpcd_checker.form import FormError

TWO, THREE = "2,1; 1,2", "2,-1,0; -1,2,-1; 0,-1,2"
GENERAL, UNIT = "4,1,2; 1,5,1; 2,1,6", "1,-1/2,0; -1/2,1,0; 0,0,1"
NOISY = "iteration noisy = (2 - k)*[-1/2, 3/2; 0, 1] + (k - 1)*[1/4, -3/4; 0, 1] for k = 1..2"
BETWEEN = {"lower": {"at": "0", "included": True}, "upper": {"at": "1", "included": True}}
OVER_Q = {"varies": ["q"], "bounds": [{"name": "q", "lower": "0", "upper": "1"}], "cuts": []}


def file(statement, a=TWO, version=3, **keys):
    """One claim, which holds at this instance unless the keys say otherwise."""
    item = {"kind": "claim", "id": "c", "verdict": "holds", "scope": "instance", "definitions": []}
    item |= {"statement": statement} | {key.rstrip("_"): value for key, value in keys.items()}
    rows = [row.strip().split(",") for row in a.split(";")]
    problem = {"A": rows, "parameters": {"q": {"value": "1/2", "range": BETWEEN}}, "certificates": [item]}
    return {"format": "rpcd-verify certificate", "version": version, "problems": [problem]}


def code(statement, a=TWO, **keys):
    return check(file(statement, a, **keys), seconds=60)[0]


def is_true(statement, a=TWO, **keys):
    """The checker must accept one verdict, and reject the other."""
    codes = [code(statement, a, verdict=verdict, **keys) for verdict in ("holds", "fails")]
    assert sorted(codes) == [ACCEPTED, REJECTED], statement
    return codes[0] == ACCEPTED


def for_every_matrix(statement, matrices="correlation", a=UNIT, **keys):
    return code(statement, a, scope="all-matrices", matrices=matrices, **keys)


def test_an_iteration_that_is_named_like_an_order_wins_as_the_last_argument():
    named = ["let early = M(I, ccd)", "iteration ccd = I/2"]
    assert is_true("early == I/4 and M(I, ccd, ccd) == I/4 and mean_epoch(ccd) == I/2", definitions=named)
    assert is_true("mean_epoch(ccd) == G(2)*G(1)") and not is_true("mean_epoch(ccd) == G(1)*G(2)")
    assert "hides the order ccd" in check(file("1 > 0", definitions=named))[1]


def test_shuffle_once_keeps_its_order():
    assert is_true("Abar(2, shuffle_once) == E[T'^2*A*T^2] and M(A, shuffle_once) == M(A)", GENERAL)
    assert not is_true("Abar(2, shuffle_once) == Abar(2)", GENERAL)


def test_an_induction_keeps_to_its_order():
    endless = {"for_": ["t = 0.."]}
    assert code("Abar(t, rcd) <= (1/2)^t*A and Abar(t) <= (3/16)^t*A", **endless) == ACCEPTED
    assert code("Abar(t, rcd) <= (3/16)^t*A and Abar(t) <= (3/16)^t*A", **endless) == REJECTED
    assert code("Abar(t + 1, shuffle_once) == M(Abar(t, shuffle_once), shuffle_once)", **endless) == CANNOT_CHECK


def test_limits():
    assert is_true("limit([1,0; 0,0], noisy)(2,2) == 9/7 + 4/9", definitions=[NOISY])
    assert not is_true("limit([1,0; 0,0], rcd, noisy)(2,2) == 9/7 + 4/9", definitions=[NOISY])
    assert is_true("limit(A) == 0 and limit(v*v', ccd) == 0")
    assert is_true("limit(A) == 7", definitions=["let limit(X) = 7"])
    # Only what the argument reaches must settle down.
    assert is_true("limit([1,0; 0,0], it) == [1,0; 0,0]", definitions=["iteration it = [1,0; 0,2]"])


@pytest.mark.parametrize("step", ["2*I", "[1,1; 0,1]", "[0,1; 1,0]", "[3/5,4/5; -4/5,3/5]"])
def test_a_limit_that_does_not_exist_is_rejected(step):
    exit_code, report = check(file("0*limit([1,0; 0,0], it) == 0", definitions=[f"iteration it = {step}"]))
    assert exit_code == REJECTED and "does not exist" in report


def test_a_series_cannot_cut_short_the_steps_of_a_limit_or_the_numbers_of_a_max():
    assert code("limit(I, it) == I + O(q)", definitions=["iteration it = (1 - q)*I"]) == CANNOT_CHECK
    assert code("max[q*pi(1)] == O(q)") == CANNOT_CHECK


def test_a_strict_bound_on_rho_leaves_out_the_budget():
    tight = {"budget": "3/16", "rho": "3/16", "witness": {"vector": ["1", "-1"]}}
    assert is_true("M(A) <= rho*A and rho <= 3/16", **tight)
    assert not is_true("M(A) <= rho*A and rho < 3/16", **tight)
    assert is_true("M(A) <= rho*A and rho < 1", **tight)
    no_vector = {"verdict": "fails", "budget": "3", "witness": {"rho": "3"}}
    assert code("A <= rho*I and rho < 3", **no_vector) == ACCEPTED
    assert code("A <= rho*I and rho <= 3", **no_vector) == REJECTED
    assert code("[1,0; 0,0] <= rho*[1,0; 0,0] and rho < 3", **no_vector) == CANNOT_CHECK
    too_low = {"verdict": "fails", "budget": "1/100", "witness": {"rho": "1/100", "vector": ["1", "-1"]}}
    assert code("M(A) <= rho*A and rho < 1/100", **too_low) == ACCEPTED
    assert code("M(A) <= rho*A and rho < 1", **too_low) == REJECTED
    assert code("M(A) < rho*A and rho < 1", **too_low) == REJECTED
    assert code("M(A) <= rho*A and rho <= 1/100", **too_low) == ACCEPTED
    assert code("M(A) <= rho*A and rho <= 1", **too_low) == CANNOT_CHECK
    assert code("M(A) <= rho*A and 1 >= rho", **too_low) == CANNOT_CHECK
    assert code("rho <= 1 and 2 <= rho", budget="1", rho="2") == REJECTED


@pytest.mark.parametrize(
    "left, right",
    [
        ("lambda_max(A)", "2 + sqrt(2)"),
        ("lambda_min(A)*lambda_max(A)", "2"),
        ("lambda_max(sqrt(2)*A)", "2 + sqrt(8)"),
        ("specrad(G(3)*G(2)*G(1))", "1/2"),
        ("max[specrad(T)]", "min[specrad(T)]"),
        ("1/(lambda_max(B) - 1)", "-1/lambda_min(I - B)"),
        ("norm(B*F)", "sqrt(lambda_max(B*F*F'*B))"),
        ("rate(rpcd, it)", "(7 + 3*sqrt(5))/8"),
    ],
)
def test_a_tie_is_told_from_a_tiny_difference(left, right):
    keys = {"a": THREE, "definitions": [f"let B = [{GENERAL}]", "iteration it = [1,1; 1,2]/sqrt(2)^2"]}
    assert is_true(f"{left} == {right}", **keys) and not is_true(f"{left} > {right}", **keys)
    assert is_true(f"{left} < {right} + 1e-60", **keys) and not is_true(f"{left} == {right} + 1e-60", **keys)
    # This is below what the enclosures can tell.
    assert code(f"{left} == {right} + 1e-90", **keys) != ACCEPTED


def test_a_tight_inequality_between_matrices():
    assert is_true("lambda_min(A)*I <= A <= lambda_max(A)*I", GENERAL)
    assert not is_true("A < lambda_max(A)*I", GENERAL)
    assert code("x'*A*x < lambda_max(A)*x'*x + 1", GENERAL) == ACCEPTED
    assert code("x'*A*x < lambda_max(A)*x'*x", GENERAL) == REJECTED
    assert code("A <= (lambda_max(A) - 1e-90)*I", GENERAL) != ACCEPTED
    assert code("log(4) == 2*log(2)") == CANNOT_CHECK


@pytest.mark.parametrize(
    "text, least",
    [
        ("lambda_max(q*A) <= {}", "3"),
        ("lambda_min(A + q*J) >= 2 - {}", "1"),
        ("norm([q, 1; 0, 0])^2 <= {}", "2"),
        ("norm([3; 4*q]) <= {}", "5"),
        ("5*q <= {}*norm([3; 4*q])", "1"),
        ("specrad(q*A - 2*I) <= {}", "2"),
        ("abs(q - 1/4) <= {}", "3/4"),
        ("max(q, 1 - 2*q, q^2) <= {}", "1"),
        ("min(q, 2) <= {}", "1"),
        ("lambda_max(A + q*J)/lambda_min(A + q*J) <= {}", "5"),
        ("max(q, 1/2)*I <= {}*A", "1"),
        ("rate(rcd, it) <= {}", "1/4"),
        ("rate(shuffle_once, it) <= {}", "1/4"),
    ],
)
def test_a_bound_in_a_region_is_accepted_down_to_its_least_constant(text, least):
    keys = {"scope": "region", "region": OVER_Q, "definitions": ["iteration it = q*I/2"]}
    assert code(text.format(f"({least})"), **keys) == ACCEPTED
    assert code(text.format(f"({least} - 1e-9)"), **keys) == CANNOT_CHECK
    assert code(text.format(f"({least})").replace("= ", " "), **keys) == CANNOT_CHECK


def test_a_hypothesis_that_cannot_be_used_does_not_make_a_claim_wrong():
    assert code("q <= 1/2", scope="region", region=OVER_Q, assume=["abs(q) <= 1/2"]) == CANNOT_CHECK


@pytest.mark.parametrize("matrices", ["correlation", "random"])
@pytest.mark.parametrize(
    "statement",
    [
        "M(A) <= A",
        "-A/3 <= A*E[T]",
        "M(A, ccd) < A",
        "x'*M(A)*x <= x'*A*x",
        "inv(A) >= inv(diag(diag(A)))/n",
        "rate(rpcd) <= 1",
    ],
)
def test_accepts_what_holds_for_every_matrix(statement, matrices):
    assert for_every_matrix(statement, matrices) == for_every_matrix(statement, matrices, TWO) == ACCEPTED


@pytest.mark.parametrize("signs", [(a, b, c) for a in "+-" for b in "+-" for c in "+-"])
@pytest.mark.parametrize("larger, smaller", [("A(1,2)", "A(1,3)"), ("A(1,3)", "A(1,2)")])
def test_a_claim_that_fails_only_for_some_signs_and_one_labelling_is_rejected(signs, larger, smaller):
    """The hypotheses leave the inside of a single chart."""
    numbers = ["A(1,2)", "A(1,3)", "(A(2,3) - A(1,2)*A(1,3))"]
    inside = [f"{sign}{number} > 1/10" for sign, number in zip(signs, numbers, strict=True)]
    inside.append(f"{larger}^2 > {smaller}^2 + 1/10")
    assert for_every_matrix("det(A) < 0", assume=inside) == REJECTED


@pytest.mark.parametrize(
    "statement",
    [
        "A(1,2) >= 0",
        "A(1,2)*A(1,3)*A(2,3) >= -1/9",
        "[1,-1,1]*A*[1;-1;1] <= 899/100",
        "A(1,2)^2 <= A(1,3)^2",
        "A(1,3)^2 <= A(1,2)^2",
        "M(A) <= Abar(1, rcd)",
        "det(A) < 1",
        "A(2,3) == 0",
    ],
)
def test_rejects_what_fails_for_some_correlation_matrix(statement):
    assert for_every_matrix(statement) == REJECTED


@pytest.mark.parametrize("statement", ["A <= 3*I", "trace(A) == 3", "det(A) <= 1", "A(1,1) <= A(3,3)"])
def test_what_needs_a_unit_diagonal_is_rejected_without_one(statement):
    assert [for_every_matrix(statement, kind) for kind in ("correlation", "random")] == [ACCEPTED, REJECTED]


def test_the_files_own_matrix_counts_for_nothing_in_a_claim_about_every_matrix():
    assert for_every_matrix("A(1,3) == 0", definitions=[f"problem [{UNIT}]"]) == REJECTED
    assert for_every_matrix("q*0 + A(1,3) == O(q)") == REJECTED
    assert for_every_matrix("lambda_min(A) >= 1/2") == CANNOT_CHECK


def test_every_matrix_with_parameters_and_at_other_sizes():
    relaxed = {"definitions": ["iteration it = I - 2*q*e(k)*e(k)'*A for k = 1..n"], "region": OVER_Q, "a": TWO}
    assert for_every_matrix("M(A, it) <= A", **relaxed) == ACCEPTED
    assert for_every_matrix("M(A, it) < A", **relaxed) == REJECTED
    four = "1,0,0,0; 0,1,0,0; 0,0,1,0; 0,0,0,1"
    assert for_every_matrix("A*E[T] == E[T]'*A", "random", four) == ACCEPTED
    assert for_every_matrix("A(1,4) >= 0", a=four) == CANNOT_CHECK


def test_a_counterexample_must_be_one_of_the_matrices():
    assert for_every_matrix("A(1,2) >= 0", verdict="fails") == ACCEPTED
    assert for_every_matrix("trace(A) == n", "random", TWO, verdict="fails") == ACCEPTED
    assert for_every_matrix("trace(A) == n", "correlation", TWO, verdict="fails") == REJECTED
    assert for_every_matrix("det(A) > 0", "random", "1,1; 1,1", verdict="fails") == REJECTED


def test_the_scope_of_every_matrix_comes_with_its_key_and_version_3():
    document = file("1 > 0", scope="all-matrices", matrices="correlation")
    assert check(document)[0] == ACCEPTED
    assert code("1 > 0", scope="all-matrices") == code("1 > 0", matrices="random") == REJECTED
    with pytest.raises(FormError, match="needs version 3"):
        check(document | {"version": 2})


def test_a_range_cannot_keep_the_value_of_a_parameter_that_goes_to_zero():
    assert code("q*i == O(q)", for_=["i = 1..2"]) == ACCEPTED
    assert code("2*q - i + 1 == O(q)", for_=["i = 2*q..2*q"]) == REJECTED
