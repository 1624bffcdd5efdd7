"""The kinds of item. Each has a form, an argument that checks it, and the words that print it back."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from rpcd_checker.accepted import Accepted, Json
from rpcd_checker.algebra.iterations import ORDERS
from rpcd_checker.arguments.bare_inequality import check_semidefinite
from rpcd_checker.arguments.every_matrix import KINDS_OF_MATRIX
from rpcd_checker.arguments.fails import check_fails
from rpcd_checker.arguments.holds import check_holds
from rpcd_checker.arguments.premises import check_by_rules
from rpcd_checker.arguments.rates import check_rate
from rpcd_checker.arguments.setting import require_consistent
from rpcd_checker.form import (
    MATRIX,
    NUMBER_OR_VECTOR,
    RATIONAL,
    TEXT,
    TRUTH,
    VECTOR,
    WHOLE,
    Form,
    anything,
    by_name,
    depending,
    list_of,
    one_of,
    record,
    some,
)
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.tokens import tokens_of
from rpcd_checker.outcomes import LARGEST_SIZE, TieError, require


@dataclass
class Kind:
    form: Form
    # It takes the problem and the item. It returns what it has proved, in words, or raises an error of outcomes.py.
    check: Callable[[Json, Json, Accepted], str]
    title: Callable[[Json], str]
    # What the item is about. Only what the check reads belongs here.
    details: Callable[[Json, Json], list[str]]


def item_form(required: dict[str, Form], optional: dict[str, Form]) -> Form:
    return record({"kind": TEXT} | required, {"id": TEXT} | optional)


def written(rows: list[list[str]]) -> str:
    return "[" + "; ".join(", ".join(row) for row in rows) + "]"


def matrix_line(problem: Json) -> str:
    return f"A = {written(problem['A'])}" if len(problem["A"]) <= LARGEST_SIZE else "A is too large to show"


def step_lines(problem: Json, describe: Callable[[Json], list[str]]) -> list[str]:
    if "iteration" not in problem:
        return ["steps: the exact line search on A"]
    return [*describe(problem["iteration"]), f"fixed order of the steps: {problem['iteration']['sequence']}"]


def steps_as_numbers(rule: Json) -> list[str]:
    lines = [
        f"step: I - UW' with U = {written(step['U'])}, W = {written(step['W'])}, weight {step['weight']}"
        for step in rule["steps"]
    ]
    return lines + ([f"closing step: {written(rule['closing'])}"] if "closing" in rule else [])


VERDICT = one_of("holds", "fails")

# ---- A rate

SIDE = record({"s": RATIONAL, "X": MATRIX})
ENDS = {"order": one_of(*ORDERS), "lower": RATIONAL, "upper": RATIONAL}
PART = record({"sequence": some(WHOLE), "above": SIDE}, {"below": SIDE})


def rate_form(item: Json) -> Form:
    if item.get("order") == "shuffle-once":
        return item_form(ENDS | {"parts": some(PART)}, {"modulo": MATRIX})
    return item_form(ENDS | {"above": SIDE}, {"below": SIDE, "modulo": MATRIX})


def rate_details(problem: Json, item: Json) -> list[str]:
    space = f"y = Rx, with R = {written(item['modulo'])}" if "modulo" in item else "all of x"
    return [matrix_line(problem), *step_lines(problem, steps_as_numbers), f"the factor is that of {space}"]


RATE = Kind(depending(rate_form), check_rate, lambda item: f"rate({item['order']})", rate_details)

# ---- A bare inequality, of version 1

TERM = record({"coefficient": RATIONAL, "epochs": WHOLE, "X": MATRIX})
BARE_INEQUALITY = Kind(
    item_form(
        {"verdict": VERDICT, "constant": MATRIX, "terms": list_of(TERM)},
        {"witness": VECTOR, "claim": TEXT, "statement": TEXT, "rho": TEXT},
    ),
    check_semidefinite,
    lambda _: "a bare matrix inequality",
    lambda problem, _: [matrix_line(problem), *step_lines(problem, steps_as_numbers)],
)

# ---- A claim

CASE = {"at": by_name(WHOLE), "permutation": some(WHOLE), "r": VECTOR}
POINT = {"parameters": by_name(NUMBER_OR_VECTOR), "v": VECTOR, "x": VECTOR, "vector": VECTOR}
# The checker works these out for itself, and neither reads nor prints them.
COMMENTS = dict.fromkeys(["rho", "A", "term", "entry", "relation", "claimed", "computed", "difference"], anything)
WITNESS = record({}, CASE | POINT | COMMENTS | {"cases": list_of(record({}, CASE))})
BOUND = record({"name": TEXT}, {"lower": TEXT, "upper": TEXT})
CUT = record({"box": by_name(VECTOR), "axis": TEXT, "at": RATIONAL})
REGION = record({"varies": list_of(TEXT), "bounds": list_of(BOUND), "cuts": list_of(CUT)})
CLAIM_FORM = item_form(
    {
        "id": TEXT,
        "verdict": VERDICT,
        "scope": one_of("instance", "all-parameters", "region", "all-n", "all-matrices"),
        "definitions": list_of(TEXT),
        "statement": TEXT,
    },
    {
        "assume": list_of(TEXT),
        "for": list_of(TEXT),
        "given": by_name(RATIONAL),
        "budget": TEXT,
        "rho": RATIONAL,
        "witness": WITNESS,
        "region": REGION,
        "matrices": one_of(*KINDS_OF_MATRIX),
        "every_n_from": WHOLE,
        "premises": list_of(TEXT),
        "point_of_region": TRUTH,
    },
)


def check_claim(problem: Json, item: Json, accepted: Accepted) -> str:
    """Enclosures decide most claims. The polynomials that decide a tie are found only once one is met."""
    require(item["scope"] != "all-matrices" or "matrices" in item, "the scope and `matrices` disagree")
    with suppress(TieError):
        return check_verdict(problem, Claim(problem, item, accepted))
    return check_verdict(problem, Claim(problem, item, accepted, is_exact=True))


def check_verdict(problem: Json, claim: Claim) -> str:
    item = claim.item
    require_consistent(claim)
    if item["verdict"] == "fails":
        words = check_fails(claim)
    elif "premises" in item or claim.endless:
        words = check_by_rules(problem, claim)
    else:
        words = check_holds(claim)
    return "; ".join([words, *claim.surprises])


def steps_as_rule(rule: Json) -> list[str]:
    if "name" in rule:
        return [f"steps: the iteration {rule['name']}"]
    if "rows" in rule:
        return [f"steps: projections on the rows of {written(rule['rows'])}, relaxed by {rule['omega']}"]
    if "blocks" in rule:
        return [f"steps: exact minimisation over blocks of sizes {rule['blocks']}, relaxed by {rule['omega']}"]
    return steps_as_numbers(rule)


def claim_details(problem: Json, item: Json) -> list[str]:
    lines = []
    if "every_n_from" in item:
        lines.append("Only this one n was checked. The proof for every n is not in the file, and is NOT checked.")
    if item.get("point_of_region"):
        lines.append(
            "Only this one point was checked, for every t that it claims. The rest of its region is NOT checked."
        )
    lines.append(f"statement: {item['statement']}")
    for key, label in (("for", "for"), ("assume", "assuming"), ("definitions", "where")):
        lines += [f"{label}: {text}" for text in item.get(key, [])]
    lines += [f"premise: {name}" for name in item.get("premises", []) if item["verdict"] == "holds"]
    lines += [f"budget for rho: {item['budget']}"] if "budget" in item else []
    lines += [f"given: {name} = {text}" for name, text in item.get("given", {}).items()]
    lines += [f"given: {name} = {written(rows)}" for name, rows in problem.get("matrices", {}).items()]
    is_of_every_matrix = "matrices" in item and item["verdict"] == "holds"
    if not is_of_every_matrix and not any(tokens_of(text)[:1] == ["problem"] for text in item["definitions"]):
        lines.append(matrix_line(problem))
    return lines + step_lines(problem, steps_as_rule)


CLAIM = Kind(CLAIM_FORM, check_claim, lambda item: item["id"], claim_details)

# Items are checked in this order, so each may rest on the kinds before it.
KINDS = {"rate": RATE, "semidefinite": BARE_INEQUALITY, "claim": CLAIM}
