"""The product and the checker must agree. ORACLE_SEEDS=50 tries more seeds than CI does."""

import os
import re
from collections import Counter
from fractions import Fraction

import claim_generator
import pytest
import research_generator
from certificates import ACCEPTED, REJECTED, RefusedError, certificate, claims_of, run

SEEDS = range(int(os.environ.get("ORACLE_SEEDS", 4)))
KINDS = {"identity", "polynomial", "series", "semidefinite", "tie", "enclosed", "enclosed M", "rate"}
KINDS |= {"rho", "for", "P", "v", "x", "r1", "region", "every n"}
KINDS |= {"blocks", "named rate", "rate modulo", "rate in sequence", "names"}
KINDS |= {"order", "limit", "extreme", "budget", "algebraic tie", "region bound", "correlation", "random"}
NUMBER = re.compile(r"(?<![\w.])[0-9]+(?![\w.])")
# The paper's family has these, and a claim file cannot define them again.
BUILT_IN = re.compile(r"problem |let (D|dav|dav2|Lbar) =")


def batches(seed):
    yield from claim_generator.batches(seed)
    yield from research_generator.batches(seed)


def test_generated_claims_get_their_verdicts_and_the_checker_accepts_just_those():
    tally, agreed, scopes = Counter(), set(), set()
    for setting, cases in (batch for seed in SEEDS for batch in batches(seed)):
        lines = setting.statements + [f"claim c{k}: {case.text}" for k, case in enumerate(cases)]
        found, document = run("check", *setting.arguments, claims=lines, iteration=setting.iteration)
        certified = claims_of(document)
        for case, result in zip(cases, found["results"], strict=True):
            tally["cases"] += 1
            if result["verdict"] == "undecided":
                tally["undecided"] += 1
                continue
            place = f"{setting.arguments} {case.text}"
            verdict, opposite = ("holds", "fails") if case.is_true else ("fails", "holds")
            assert result["verdict"] == verdict, place
            checks = [code for item, code in certified if item["id"] == result["id"]]
            assert {code() for code in checks} == {ACCEPTED}, place
            assert ACCEPTED not in {code(verdict=opposite) for code in checks}, place
            agreed.add((case.kind, verdict))
            scopes.add(result["scope"])
    print(dict(tally))
    assert agreed == {(kind, verdict) for kind in KINDS for verdict in ("holds", "fails")}
    assert scopes == {"instance", "all-parameters", "region", "all-n", "all-matrices"}
    assert tally["cases"] >= 200 * len(SEEDS)
    assert tally["undecided"] <= tally["cases"] / 100


def with_one_number_raised(text):
    for number in NUMBER.finditer(text):
        yield text[: number.start()] + str(int(number[0]) + 1) + text[number.end() :]


def tamperings(item):
    """Each number of the statement and of its own definitions in turn."""
    for statement in with_one_number_raised(item["statement"]):
        yield {"statement": statement}
    for k, text in enumerate(item["definitions"]):
        for changed in () if BUILT_IN.match(text) else with_one_number_raised(text):
            yield {"definitions": [*item["definitions"][:k], changed, *item["definitions"][k + 1 :]]}


def is_false(item, arguments):
    """By the product, with rho as the certificate has it. What has no meaning, such as e(n + 1), is false too."""
    statement = re.sub(r"\brho\b", f"({item.get('rho')})", item["statement"])
    clauses = [f"for {', '.join(item['for'])}"] if item.get("for") else []
    clauses += [f"assume {' and '.join(item['assume'])}"] if item.get("assume") else []
    lines = [text for text in item["definitions"] if not BUILT_IN.match(text)]
    lines += ["claim: " + " ".join([statement, *clauses]), "claim: 0 == 0"]
    try:
        found, _ = run("check", *arguments, claims=lines)
    except RefusedError:
        return True
    return found["results"][0]["verdict"] == "fails"


OWN_CLAIMS = [
    "(1 + 1/3)*E[P*F*P'] == (4*J - 4*I)/(3*n)",
    "2*(M(A)(i, i)) <= 7*A(i, i)/100 + 0*i for i = 1..n",
    "2*x'*one <= x'*x + 6/2",
    "trace(P*F) <= 4/2",
]
IN_A_REGION = "4*eps*(1 - eps)*d(2) + delta/1 <= 4/3 assume delta <= eps and n*eps <= 1"


@pytest.mark.parametrize(
    "command, arguments, least",
    [
        (["lemmas"], ["--n", "3"], 90),
        (["check", *(f"-e{claim}" for claim in OWN_CLAIMS)], ["--n", "3"], 8),
        (["check", f"-e{IN_A_REGION}"], ["--n", "3", "--region"], 3),
    ],
)
def test_a_number_that_makes_a_statement_false_is_rejected(command, arguments, least):
    made_false = 0
    for item, code in claims_of(certificate(*command, *arguments)):
        assert (item["verdict"], code()) == ("holds", ACCEPTED), item["id"]
        for changes in tamperings(item):
            if is_false(item | changes, arguments):
                assert code(**changes) == REJECTED, changes
                made_false += 1
    print(made_false)
    assert made_false >= least


def test_a_constant_below_the_least_is_rejected():
    found, document = run("lemmas", "--n", "4")
    least = {result["id"]: Fraction(result["constant"]["lower"]) for result in found["results"] if result["constant"]}
    with_rho = [(item, code) for item, code in claims_of(document) if least.get(item["id"], 0) > 0]
    assert len(with_rho) == 7
    for item, code in with_rho:
        too_small = str(least[item["id"]] * (1 - Fraction(1, 10**9)))
        assert (code(), code(rho=too_small), code(budget=too_small)) == (ACCEPTED, REJECTED, REJECTED), item["id"]
