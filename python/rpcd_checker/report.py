"""Checks each item of a file, and prints back what it checked."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rpcd_checker.arguments.bare_inequality import check_semidefinite
from rpcd_checker.arguments.fails import check_fails
from rpcd_checker.arguments.holds import check_holds
from rpcd_checker.arguments.rates import check_rate
from rpcd_checker.arguments.setting import require_consistent
from rpcd_checker.data import Rates, listed
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.parser import TOKEN
from rpcd_checker.outcomes import LARGEST_SIZE, BeyondError, RejectedError


def check_claim(problem: dict[str, Any], item: dict[str, Any], rates: Rates) -> str:
    if item["scope"] not in ("instance", "all-parameters", "region", "all-n"):
        raise ValueError("unknown scope")
    check_verdict = {"holds": check_holds, "fails": check_fails}[item["verdict"]]
    claim = Claim(problem, item, rates)
    require_consistent(claim)
    return check_verdict(claim)


def details(problem: dict[str, Any], item: dict[str, Any]) -> list[str]:
    """What an item is about. Only what the checks above read is here."""

    def written(rows: Any) -> str:
        return "[" + "; ".join(", ".join(row) for row in rows) + "]"

    lines, rule, is_claim = [], problem.get("iteration"), item["kind"] == "claim"
    if is_claim:
        lines.append(f"statement: {item['statement']}")
        for key, label in (("for", "for"), ("assume", "assuming"), ("definitions", "where")):
            lines += [f"{label}: {text}" for text in listed(item.get(key, []))]
        lines += [f"budget for rho: {item['budget']}"] if "budget" in item else []
        lines += [f"given: {name} = {text}" for name, text in item.get("given", {}).items()]
        lines += [f"given: {name} = {written(rows)}" for name, rows in problem.get("matrices", {}).items()]
    if not is_claim or not any(TOKEN.findall(text)[:1] == ["problem"] for text in item["definitions"]):
        lines.append(f"A = {written(problem['A'])}" if len(problem["A"]) <= LARGEST_SIZE else "A is too large to show")
    if not rule:
        return [*lines, "steps: the exact line search on A"]
    if not is_claim:
        for step in rule["steps"]:
            lines.append(
                f"step: I - UW' with U = {written(step['U'])}, W = {written(step['W'])}, weight {step['weight']}"
            )
        lines += [f"closing step: {written(rule['closing'])}"] if "closing" in rule else []
    elif "name" in rule:
        lines.append(f"steps: the iteration {rule['name']}")
    elif "rows" in rule:
        lines.append(f"steps: projections on the rows of {written(rule['rows'])}, relaxed by {rule['omega']}")
    else:
        lines.append(f"steps: exact minimisation over blocks of sizes {rule['blocks']}, relaxed by {rule['omega']}")
    return [*lines, f"fixed order of the steps: {rule['sequence']}"]


@contextmanager
def time_limit(seconds: int) -> Iterator[None]:
    def give_up(*_: object) -> None:
        raise TimeoutError

    if not hasattr(signal, "alarm"):  # Windows
        yield
        return
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)


def check_item(problem: dict[str, Any], item: dict[str, Any], rates: Rates, seconds: int) -> tuple[int, list[str]]:
    """The exit code of one item, and its entry in the report."""
    checks: dict[str, Callable[[], str]] = {
        "claim": lambda: check_claim(problem, item, rates),
        "rate": lambda: check_rate(problem, item, rates),
        "semidefinite": lambda: check_semidefinite(problem, item),
    }
    check_kind = checks[item["kind"]]
    name = item["id"] if item["kind"] == "claim" else "a bare matrix inequality"
    name = f"rate({item['order']})" if item["kind"] == "rate" else name
    try:
        with time_limit(seconds):
            code, outcome, words = 0, "accepted", check_kind()
    except RejectedError as fault:
        code, outcome, words = 1, "REJECTED", str(fault)
    except BeyondError as reason:
        code, outcome, words = 3, "cannot check", str(reason)
    except TimeoutError:
        code, outcome, words = 3, "cannot check", f"it takes more than {seconds} s; a second argument allows more"
    except (RecursionError, MemoryError):
        code, outcome, words = 3, "cannot check", "it is nested too deeply, or needs too much memory"
    lines = details(problem, item)
    if code == 0 and item.get("every_n_from") is not None:
        lines.insert(0, "Only this one n was checked. The proof for every n is not in the file, and is NOT checked.")
    return code, [f"{outcome}: {name}: n = {len(problem['A'])}: {words}", *(f"    {line}" for line in lines)]


def escaped(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def check(document: dict[str, Any], seconds: int = 300) -> int:
    if document["format"] != "rpcd-verify certificate" or document["version"] not in (1, 2):
        raise ValueError("this checker reads versions 1 and 2 of the format `rpcd-verify certificate`")
    items = [(problem, item) for problem in document["problems"] for item in problem["certificates"]]
    if not items:
        print("REJECTED: the file holds no certificate")
        return 1
    rates: Rates = []
    codes = []
    for problem, item in sorted(items, key=lambda pair: pair[1]["kind"] == "claim"):  # claims may use the rates
        code, lines = check_item(problem, item, rates, seconds)
        codes.append(code)
        print("\n".join(map(escaped, lines)), flush=True)
    print(f"Confirmed {codes.count(0)} of {len(codes)} items. Wrong: {codes.count(1)}. Out of reach: {codes.count(3)}.")
    return 1 if 1 in codes else max(codes)
