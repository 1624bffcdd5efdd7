"""Checks each item of a file, and prints back what it checked."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rpcd_checker.accepted import Accepted, Json
from rpcd_checker.document import checked_document
from rpcd_checker.kinds import KINDS
from rpcd_checker.outcomes import BeyondError, RejectedError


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


def check_item(problem: Json, item: Json, accepted: Accepted, seconds: int) -> tuple[int, list[str]]:
    """The exit code of one item, and its entry in the report."""
    kind = KINDS[item["kind"]]
    try:
        with time_limit(seconds):
            code, outcome, words = 0, "accepted", kind.check(problem, item, accepted)
    except RejectedError as fault:
        code, outcome, words = 1, "REJECTED", str(fault)
    except BeyondError as reason:
        code, outcome, words = 3, "cannot check", str(reason)
    except TimeoutError:
        code, outcome, words = 3, "cannot check", f"it takes more than {seconds} s; a second argument allows more"
    except (RecursionError, MemoryError):
        code, outcome, words = 3, "cannot check", "it is nested too deeply, or needs too much memory"
    heading = f"{outcome}: {kind.title(item)}: n = {len(problem['A'])}: {words}"
    return code, [heading, *(f"    {line}" for line in kind.details(problem, item))]


def escaped(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def check(document: Any, seconds: int = 300) -> int:
    """Prints a report on parsed JSON, and gives the exit code. It raises a ValueError if that is no certificate."""
    document = checked_document(document)
    items = [(problem, item) for problem in document["problems"] for item in problem["certificates"]]
    if not items:
        print("REJECTED: the file holds no certificate")
        return 1
    accepted = Accepted()
    codes = []
    for problem, item in sorted(items, key=lambda pair: list(KINDS).index(pair[1]["kind"])):
        code, lines = check_item(problem, item, accepted, seconds)
        codes.append(code)
        if code == 0:
            accepted.items.append((problem, item))
        elif code == 3:
            accepted.out_of_reach.append((problem, item))
        print("\n".join(map(escaped, lines)), flush=True)
    print(f"Confirmed {codes.count(0)} of {len(codes)} items. Wrong: {codes.count(1)}. Out of reach: {codes.count(3)}.")
    return 1 if 1 in codes else max(codes)
