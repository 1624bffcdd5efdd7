"""The form of a whole file, and of the problems that its items are about. docs/certificates.md explains the keys."""

from __future__ import annotations

from typing import Any

from rpcd_checker.form import (
    MATRIX,
    NUMBER_OR_VECTOR,
    OBJECT,
    RATIONAL,
    TEXT,
    TRUTH,
    WHOLE,
    by_name,
    depending,
    fits,
    list_of,
    one_of,
    record,
    some,
    such_that,
)
from rpcd_checker.kinds import KINDS
from rpcd_checker.language.tokens import tokens_of

END = record({"at": RATIONAL, "included": TRUTH})
RANGE = depending(
    lambda value: one_of("spanning") if isinstance(value, str) else record({}, {"lower": END, "upper": END})
)
PARAMETER = record({"value": NUMBER_OR_VECTOR}, {"range": RANGE})

STEP = record({"U": MATRIX, "W": MATRIX, "weight": RATIONAL})
RULE_KEYS = {"omega": RATIONAL, "blocks": some(WHOLE), "rows": MATRIX, "name": TEXT}
RULES = [set(), {"omega", "blocks"}, {"omega", "rows"}, {"name"}]
ITERATION = such_that(
    record({"steps": some(STEP), "sequence": some(WHOLE)}, {"closing": MATRIX} | RULE_KEYS),
    lambda iteration: iteration.keys() & RULE_KEYS.keys() in RULES,
    "has part of a rule, or more than one",
)


def of_its_kind(item: Any, place: str) -> Any:
    kind = one_of(*KINDS)(OBJECT(item, place).get("kind"), f"{place}.kind")
    return KINDS[kind].form(item, place)


PROBLEM = record(
    {"A": MATRIX, "certificates": list_of(of_its_kind)},
    {"description": TEXT, "parameters": by_name(PARAMETER), "matrices": by_name(MATRIX), "iteration": ITERATION},
)
VERSION = such_that(
    WHOLE, lambda version: version in (1, 2, 3), "is not 1, 2 or 3, which are all that this checker reads"
)
DOCUMENT = record({"format": one_of("rpcd-verify certificate"), "version": VERSION, "problems": list_of(PROBLEM)})


def require_before_version_3(item: dict[str, Any], place: str) -> None:
    for key in ("premises", "point_of_region", "matrices"):
        fits(key not in item, place, f"has the unknown key `{key}`, which needs version 3")
    for text in item.get("for", []):
        fits(tokens_of(text)[-1:] != [".."], place, "has a range with no end, which needs version 3")


def checked_document(value: Any) -> Any:
    document = DOCUMENT(value, "file")
    if document["version"] < 3:
        for i, problem in enumerate(document["problems"]):
            for k, item in enumerate(problem["certificates"]):
                require_before_version_3(item, f"file.problems[{i}].certificates[{k}]")
    return document
