"""The checker's rules for every epoch. Each accepts a true claim, and rejects a false one beside it."""

import json

import pytest
from certificates import ACCEPTED, CANNOT_CHECK, REJECTED, ROOT, certificate, check
from rpcd_checker.form import FormError

TWO = [["2", "1"], ["1", "2"]]  # Abar(t) = (6/5)*(5/32)^t*I from t = 1, so the factor is 5/32
DEFINITIONS = [
    "let u(t) = [1/2, 1/4; 0, 1/3]^t*[1; 1]",
    "let swings(t) = [1, -1/1000; 0, 1]^t*[1; 1]",
    "let R(r) = one*r' + r*one'",
]


def claim(statement, epochs="t = 0..", using=(), name="claim", **keys):
    item = {"kind": "claim", "id": name, "verdict": "holds", "scope": "instance", "definitions": DEFINITIONS}
    return item | {"statement": statement, "for": [epochs] if epochs else [], "premises": list(using)} | keys


def plain(statement, **keys):
    return claim(statement, None, premises=None, **keys)


def file_of(*items, a=TWO, version=3, **keys):
    problem = {"A": a, "certificates": list(items)} | keys
    return {"format": "rpcd-verify certificate", "version": version, "problems": [problem]}


def outcomes(document):
    lines = check(document)[1].splitlines()[:-1]
    return [line.split(":")[0] for line in lines if not line.startswith(" ")]


def last_code(*items, **keys):
    """All the items before the last must be accepted."""
    document = file_of(*items, **keys)
    assert set(outcomes(document)[:-1]) <= {"accepted"}
    return check(document)[0]


@pytest.mark.parametrize(
    "arguments, by_rules",
    [
        (["recurrence", "--n", "5", "--epochs", "all"], {"theorem-3.7/domination", "theorem-3.9/constant"}),
        (["recurrence", "--n", "6", "--epochs", "all"], {"lemma-3.8/together", "eq-3.35"}),
        (["all", "--n", "4", "--only", "stronger"], {"stronger/every-epoch"}),
        (["check", "--matrix", "[2,1;1,2]", "-e", "Abar(t) <= (3/16)^t*A for t = 1.."], {"claim-1"}),
    ],
)
def test_accepts_the_products_inductions(arguments, by_rules):
    document = certificate(*arguments)
    code, report = check(document)
    assert (document["version"], code) == (3, ACCEPTED), report
    assert by_rules <= {
        item["id"] for problem in document["problems"] for item in problem["certificates"] if "premises" in item
    }


def test_says_what_it_leaves():
    code, report = check(certificate("all", "--n", "3", "--region", "--only", "stronger"))
    assert code == ACCEPTED and "The rest of its region is NOT checked." in report
    code, report = check(certificate("lemmas", "--n", "all", "--region", "--only", "lemma-3.5/ones"))
    assert code == ACCEPTED and report.count("The proof for every n is not in the file, and is NOT checked.") == 3


def test_version_3_as_stored_opens():
    assert outcomes(json.loads((ROOT / "fixtures" / "certificate-v3.json").read_text())) == ["accepted"] * 5


@pytest.mark.parametrize(
    "true, false",
    [
        ("t/1000 >= 0", "t/1000 <= 3"),
        ("(1/2)^t <= 9*(501/1000)^t", "(1/2)^t <= 9*(499/1000)^t"),
        ("2*(1/3)^t <= (1/2)^t + 1", "(1/2)^t + 1 <= 9*(1/3)^t"),
        ("(1/2)^t >= 0", "(-1/2)^t >= 0"),
        ("1/2^t <= 1", "1/2^(-t) <= 1000"),
        ("(1/sqrt(2))^(2*t) == (1/2)^t", "(1/sqrt(2))^(2*t) == (1/2)^(2*t)"),
        ("(t + 1)^2 == t^2 + 2*t + 1", "(t + 1)^2 == t^2 + 1"),
        ("(t + 1)*norm(v)^2 >= v'*v", "norm(v)^2 >= t*v'*v/1000"),
        ("u(t)(1) >= 0", "swings(t)(1) >= 0"),
        ("u(t+1)(1) == u(t)(1)/2 + u(t)(2)/4", "u(t+1)(1) == u(t)(1)/2 + u(t)(1)/4"),
        ("u(t)(1) <= 4*(3/4)^t and u(t)(2) <= (1/3)^t", "u(t)(1) <= 400*(49/100)^t and u(t)(2) <= (1/3)^t"),
        ("u(t)(2) <= (1/3)^t", "u(t)(2) <= (1/3)^t/2"),
        ("swings(t)(2) <= 1", "([1, -1; 0, 1]^t*[0; -1])(1) <= 1000 and ([1, -1; 0, 1]^t*[0; -1])(2) <= 0"),
        ("Abar(t) <= (3/16)^t*A", "Abar(t) <= 1000*(156/1000)^t*A"),
        ("Abar(t) <= 3*(1/5)^t*I", "Abar(t) <= 2*(1/5)^t*I"),
        ("Abar(t) >= 0", "Abar(t) >= A/10^9"),
        ("Abar(t+1) <= Abar(t)", "Abar(t+1) <= Abar(t)/6"),
        ("Abar(t) <= u(t)(1)*A", "Abar(t) <= 9*([1/7, 0; 0, 1]^t*[1; 1])(1)*A"),
        ("M((1/2)^t*A) <= (1/2)^t*A", "M((1/2)^t*A) <= (1/3)^t*A"),
        ("(1/2)^t*R(e(1)) <= I/9 + R(r1)", "(1 + t/1000)*R(e(1)) <= I/9 + R(r1)"),
        ("(1/2)^t*R(e(1)) + R(r1) <= I/9", "R(e(1)) <= I/9 + (1 - t/1000)*R(r1)"),
    ],
)
def test_a_claim_that_is_false_at_some_epoch_is_rejected(true, false):
    assert (last_code(claim(true)), last_code(claim(false))) == (ACCEPTED, REJECTED)


@pytest.mark.parametrize(
    "statement",
    ["t < t + 1", "min(t, 5) <= 4", "(1/2)^(t*t) >= 0", "1/(t + 1) >= 0", "Abar(t)(1, 1) >= 0", "Abar(2*t) <= A"]
    + ["u(t)(1)*u(t)(2) >= 0", "A*Abar(t)*A >= 0", "t*r1(1) >= 0", "t*R(r1) <= t*I and t*R(r1) >= -t*I"],
)
def test_a_form_with_no_rule_cannot_be_checked(statement):
    assert last_code(claim(statement)) == CANNOT_CHECK


def test_each_case_of_another_loop_is_checked():
    loops = [{"for": [f"i = 1..{last}", "t = 0.."]} for last in (2, 3)]
    assert [last_code(claim("i*(1/2)^t <= 2", **keys)) for keys in loops] == [ACCEPTED, REJECTED]


def test_a_finite_range_is_checked_to_its_end():
    assert [last_code(claim("t <= 5", f"t = 1..{last}")) for last in (5, 6)] == [ACCEPTED, REJECTED]


def test_an_endless_range_is_never_taken_from_a_witness_or_for_a_wider_scope():
    assert last_code(claim("t <= 5", premises=None, witness={"at": {"t": 1}})) == REJECTED
    assert last_code(claim("t >= 0", scope="all-parameters")) == REJECTED


def test_the_budget_takes_the_place_of_an_absent_rho():
    def code(**keys):
        return last_code(claim("Abar(t) <= rho*(1/5)^t*I", **keys))

    assert (code(budget="sqrt(10)"), code(budget="4", rho="3")) == (ACCEPTED, ACCEPTED)
    assert (code(budget="sqrt(8)"), code(budget="4", rho="2"), code(budget="2", rho="3")) == (REJECTED,) * 3


SHRINKS = claim("Abar(t) <= (3/16)^t*A", "t = 1..", name="p")
RATE = claim("rate(rpcd) <= 3/16", None, ["p"])


def test_a_premise_must_be_earlier_accepted_and_of_the_same_problem():
    assert last_code(SHRINKS, RATE) == ACCEPTED
    assert outcomes(file_of(RATE)) == ["REJECTED"]
    assert outcomes(file_of(RATE, SHRINKS)) == ["REJECTED", "accepted"]
    too_fast, too_low = {"statement": "Abar(t) <= (1/9)^t*A"}, {"statement": "rate(rpcd) <= 1/9"}
    assert outcomes(file_of(SHRINKS | too_fast, RATE | too_low)) == ["REJECTED"] * 2
    assert outcomes(file_of(SHRINKS, SHRINKS | too_fast, RATE | too_low)) == ["accepted", "REJECTED", "REJECTED"]
    refuted = SHRINKS | too_fast | {"verdict": "fails", "witness": {"at": {"t": 1}, "vector": ["1", "-1"]}}
    assert last_code(refuted, RATE | too_low) == REJECTED
    apart = file_of(SHRINKS)
    apart["problems"] += file_of(RATE, a=[["3", "2"], ["2", "3"]])["problems"]
    assert outcomes(apart) == ["accepted", "REJECTED"]
    assert outcomes(file_of(SHRINKS | {"statement": "Abar(2*t) <= A"}, RATE)) == ["cannot check"] * 2


def test_a_rate_needs_a_bound_for_every_epoch_on_its_own_steps():
    assert last_code(SHRINKS, RATE | {"statement": "rate(rpcd) <= 156/1000"}) == REJECTED
    assert last_code(SHRINKS, RATE | {"statement": "rate(rcd) <= 3/16"}) == REJECTED
    early = claim("Abar(t) <= 100*(1/9)^t*A", "t = 1..5", name="p")
    assert last_code(early, RATE | {"statement": "rate(rpcd) <= 1/9"}) == REJECTED
    other = {"definitions": ["iteration it = I/2 for k = 1..1"], "statement": "rate(rpcd, it) <= 3/16"}
    assert last_code(SHRINKS, RATE | other) == REJECTED


def test_a_rate_needs_an_objective_that_sees_every_direction():
    steps = {"definitions": ["iteration it = [1/2, 0; 0, 2] for k = 1..1"]}
    items = [claim("Abar(t, it) <= (1/4)^t*A", name="p", **steps), claim("rate(rpcd, it) <= 1/4", None, ["p"], **steps)]
    assert last_code(*items, a=[["1", "0"], ["0", "0"]]) == REJECTED


def test_a_premise_gives_what_it_states_from_its_own_first_epoch():
    def code(statement, epochs):
        bounds = claim("u(t)(1) <= (3/4)^t*3/4 and u(t)(2) <= (1/3)^t", "t = 3..", name="p")
        return last_code(bounds, claim(statement, epochs, ["p"]))

    assert code("u(t)(1) <= (3/4)^(t+1)", "t = 3..") == code("u(t+2)(1) <= (3/4)^(t+3)", "t = 2..") == ACCEPTED
    assert code("u(t)(1) <= (3/4)^(t+1)", "t = 0..") == code("u(t)(1) <= (3/4)^(t+2)", "t = 3..") == REJECTED
    assert code("u(t)(1) >= (3/4)^(t+1)", "t = 3..") == REJECTED
    assert code("u(t)(1)*[1, 0; 0, -1] <= (3/4)^(t+1)*[1, 0; 0, -1]", "t = 3..") == REJECTED


def test_a_premise_is_read_with_its_own_definitions():
    premise = claim("Abar(t) <= q^t*A", name="p", definitions=["let q = 1/2"])
    assert last_code(premise, claim("rate(rpcd) <= q", None, ["p"], definitions=["let q = 1/9"])) == REJECTED


def test_the_r_of_a_premise_must_fit_the_factor_of_the_claim():
    def code(statement):
        premise = claim("Abar(t) <= (1/2)^t*(2*I + R(r1))", name="p")
        return last_code(premise, claim(statement, using=["p"]))

    assert code("Abar(t) <= (1/2)^t*(2*I + 2*R(r1))") == code("Abar(t) <= (1/2)^t*(3*I + J)") == ACCEPTED
    assert code("Abar(t) <= (1/2)^t*(2*I + R(r1)/3)") == code("Abar(t) <= (1/2)^t*2*I") == REJECTED


def test_the_step_of_an_induction_pays_for_the_r_of_the_epoch_before():
    every_v = plain("M(R(v)) <= norm(v)*I/7", name="p")
    true, false = (claim(f"Abar(t) <= ({q})^t*(I + R(r1))", using=["p"]) for q in ("3/10", "1/6"))
    assert (last_code(every_v, true), last_code(every_v, false)) == (ACCEPTED, REJECTED)


def test_a_premise_over_a_region_is_used_only_where_its_hypotheses_hold():
    region = {"varies": ["q"], "bounds": [{"name": "q", "lower": "1", "upper": "2"}], "cuts": []}
    premise = plain("M(R(v)) <= q*norm(v)*I", name="p", scope="region", region=region, assume=["1 <= q <= 2"])
    false = claim("Abar(t) <= (1/6)^t*(I + R(r1))", using=["p"])
    assert last_code(premise, false, parameters={"q": {"value": "1/1000000"}}) == REJECTED


@pytest.mark.parametrize(
    "statement, first_false",
    [("t/1000 <= 3", 3001), ("Abar(t) <= 1000*(156/1000)^t*A", 4633)],
)
def test_a_witness_in_the_thousands(statement, first_false):
    def code(epochs="t = 1..", **at):
        witness = {"at": at, "vector": ["1", "0"]}
        return last_code(claim(statement, epochs, verdict="fails", premises=None, witness=witness))

    assert code(t=first_false) == ACCEPTED
    assert code(t=first_false - 1) == code(f"t = {first_false + 1}..", t=first_false) == code() == REJECTED


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("keys", [{"premises": []}, {"point_of_region": True}, {"for": ["t = 1.."]}])
def test_earlier_versions_refuse_what_version_3_adds(version, keys):
    item = plain("1 <= 2")
    assert check(file_of(item, version=version))[0] == check(file_of(item | keys))[0] == ACCEPTED
    with pytest.raises(FormError, match="needs version 3"):
        check(file_of(item | keys, version=version))


def test_a_failure_past_the_twentieth_epoch_is_confirmed_with_every_epoch():
    document = certificate("check", "-e", "t <= 25 for t = 1..epochs", "--epochs", "all", "--n", "2")
    assert outcomes(document) == ["accepted"]
