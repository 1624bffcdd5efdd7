"""Checks a file from `verify ... --certificate FILE`, with the standard library alone.

Usage: check_certificate.py FILE
Exit code: 0 all accepted, 1 one is rejected, 2 unreadable, 3 one is too large to check here.
docs/certificates.md says why acceptance is a proof.
"""

import json
import re
import signal
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from math import factorial
from typing import Any

Matrix = list[list[Fraction]]
LARGEST_N = 10


class RejectedError(Exception):
    """The certificate does not prove what it says."""


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise RejectedError(fault)


def number(text: str) -> Fraction:
    if not re.fullmatch(r"-?[0-9]+(/[0-9]+)?", text):
        raise ValueError(f"{text[:40]!r} is not a rational p/q")
    return Fraction(text)


def matrix(rows: list[list[str]]) -> Matrix:
    require(len({len(row) for row in rows}) == 1, "a matrix has rows of different lengths")
    return [[number(entry) for entry in row] for row in rows]


def symmetric(rows: list[list[str]], n: int) -> Matrix:
    x = matrix(rows)
    require(len(x) == n and all(len(row) == n for row in x), f"a matrix is not {n} x {n}")
    require(all(x[i][j] == x[j][i] for i in range(n) for j in range(i)), "a matrix is not symmetric")
    return x


def combine(terms: list[tuple[Fraction, Matrix]]) -> Matrix:
    span = range(len(terms[0][1]))
    return [[sum((c * x[i][j] for c, x in terms), Fraction(0)) for j in span] for i in span]


def is_positive(x: Matrix, strictly: bool) -> bool:
    """Whether x is positive definite, or semidefinite, by symmetric elimination."""
    while x:
        pivot, row = x[0][0], x[0][1:]
        if pivot < 0 or (pivot == 0 and (strictly or any(row))):
            return False
        scale = 1 / pivot if pivot else 0
        x = [[x[i + 1][j + 1] - a * b * scale for j, b in enumerate(row)] for i, a in enumerate(row)]
    return True


def transposed(x: Matrix) -> Matrix:
    return [list(column) for column in zip(*x, strict=True)]


def product(x: Matrix, y: Matrix) -> Matrix:
    columns = transposed(y)
    return [[sum((a * b for a, b in zip(row, c, strict=True) if a and b), Fraction(0)) for c in columns] for row in x]


def identity(n: int) -> Matrix:
    return [[Fraction(i == j) for j in range(n)] for i in range(n)]


def less(x: Matrix, y: Matrix) -> Matrix:
    return combine([(Fraction(1), x), (Fraction(-1), y)])


@dataclass
class Iteration:
    objective: Matrix
    steps: list[Matrix]
    weights: list[Fraction]
    sequence: list[int]
    closing: Matrix | None = None
    # No factor is above this, where that is known without a witness.
    ceiling: Fraction | None = None


def line_search(a: Matrix) -> Iteration:
    require(is_positive(a, strictly=True), "A is not positive definite")
    n = len(a)
    steps = [identity(n) for _ in range(n)]
    for i, step in enumerate(steps):
        step[i] = [unit - entry / a[i][i] for unit, entry in zip(step[i], a[i], strict=True)]
    return Iteration(a, steps, [a[i][i] for i in range(n)], list(range(n)), ceiling=Fraction(1))


def permutation(numbers: list[int], count: int) -> list[int]:
    require(sorted(numbers) == list(range(1, count + 1)), "a sequence is no permutation of the steps")
    return [k - 1 for k in numbers]


def written_out(a: Matrix, given: dict[str, Any]) -> Iteration:
    changes = [product(matrix(step["U"]), transposed(matrix(step["W"]))) for step in given["steps"]]
    closing = matrix(given["closing"]) if "closing" in given else None
    for x in changes + ([closing] if closing else []):
        require(len(x) == len(x[0]) == len(a), "a step has the wrong size")
    weights = [number(step["weight"]) for step in given["steps"]]
    require(min(weights) >= 0, "a weight is negative")
    steps = [less(identity(len(a)), change) for change in changes]
    return Iteration(a, steps, weights, permutation(given["sequence"], len(steps)), closing)


def modulo(whole: Iteration, rows: Matrix) -> Iteration:
    """The iteration on y = rows x. No step may move the null space of the rows."""
    n = len(whole.objective)
    lift = transposed([identity(n)[[bool(entry) for entry in row].index(True)] for row in rows])
    require(product(rows, lift) == identity(len(rows)), "`modulo` is not in reduced echelon form")
    null = less(identity(n), product(lift, rows))

    def lowered(step: Matrix) -> Matrix:
        require(product(step, null) == null, "a step moves the null space")
        return product(rows, product(step, lift))

    objective = product(transposed(lift), product(whole.objective, lift))
    closing = lowered(whole.closing) if whole.closing else None
    return Iteration(objective, [lowered(step) for step in whole.steps], whole.weights, whole.sequence, closing)


def through(step: Matrix, x: Matrix) -> Matrix:
    """G'XG, for a symmetric X."""
    turned = transposed(step)
    return product(turned, transposed(product(turned, x)))


def draws(it: Iteration, order: str) -> int:
    """How many applications of the operator make an epoch."""
    return len(it.steps) if order in ("rcd", "rcd-weighted") and not it.closing else 1


def operator(it: Iteration, order: str, x: Matrix) -> Matrix:
    """An epoch; or one step, where an epoch is only that draw again and again."""
    count = len(it.steps)
    x = through(it.closing, x) if it.closing else x
    if order == "rpcd":
        # The mean over all orders of a set: choose its first index, then order the rest.
        means: dict[frozenset[int], Matrix] = {frozenset(): x}
        for size in range(1, count + 1):
            means = {
                s: combine([(Fraction(1, size), through(it.steps[i], means[s - {i}])) for i in s])
                for s in map(frozenset, combinations(range(count), size))
            }
        return means[frozenset(range(count))]
    if order in ("ccd", "symmetric"):
        for i in (it.sequence if order == "symmetric" else []) + it.sequence[::-1]:
            x = through(it.steps[i], x)
        return x
    weights = {"rcd": [Fraction(1)] * count, "rcd-weighted": it.weights}[order]
    for _ in range(count // draws(it, order)):
        x = combine([(weight / sum(weights), through(step, x)) for step, weight in zip(it.steps, weights, strict=True)])
    return x


def proved_ends(it: Iteration, order: str, sides: dict[str, Any]) -> tuple[Fraction, Fraction]:
    proved = {"below": Fraction(0)}
    for side in ("above",) if sides["below"] is None else ("above", "below"):
        s, x = number(sides[side]["s"]), symmetric(sides[side]["X"], len(it.objective))
        require(s > 0, f"{side}: s is not positive")
        require(is_positive(x, strictly=True) == (side == "above"), f"{side}: X has the wrong sign")
        residual = combine([(s, x), (Fraction(-1), operator(it, order, x))])
        require(is_positive(residual, strictly=True), f"{side}: sX - N(X) is not positive definite")
        proved[side] = s ** draws(it, order)
    return proved["below"], min(proved["above"], it.ceiling or proved["above"])


def require_every_order(it: Iteration, sequences: list[list[int]], gram: Matrix) -> None:
    """Rotating a product keeps its spectrum. So does reversing one of self-adjoint steps."""
    by_objective = [product(it.objective, step) for step in it.steps] if is_positive(it.objective, True) else None
    forms = [by_objective, [product(step, gram) for step in it.steps]]
    may_reverse = not it.closing and any(xs and all(x == transposed(x) for x in xs) for xs in forms)
    turns = range(1 if it.closing else len(it.steps))
    ways = sequences + [sequence[::-1] for sequence in sequences if may_reverse]
    covered = {tuple(way[k:] + way[:k]) for way in ways for k in turns}
    require(len(covered) == factorial(len(it.steps)), "the parts do not cover every order")


def check_rate(it: Iteration, item: dict[str, Any]) -> str:
    order, lower, upper = item["order"], number(item["lower"]), number(item["upper"])
    rows, words = identity(len(it.objective)), ""
    if "modulo" in item:
        rows, words = matrix(item["modulo"]), f", modulo a null space of dimension {len(rows) - len(item['modulo'])}"
        it = modulo(it, rows)
    if order == "shuffle-once":
        sequences = [permutation(part["sequence"], len(it.steps)) for part in item["parts"]]
        require_every_order(it, sequences, product(rows, transposed(rows)))
        parts = zip(sequences, item["parts"], strict=True)
        ends = [proved_ends(replace(it, sequence=sequence), "ccd", part) for sequence, part in parts]
    else:
        ends = [proved_ends(it, order, item)]
    require(lower <= max(end for end, _ in ends), "the lower end is above what is proved")
    require(upper >= max(end for _, end in ends), "the upper end is below what is proved")
    return f"the {order} factor lies in [{lower}, {upper}], about {float((lower + upper) / 2):.10f}{words}"


def check_semidefinite(it: Iteration, item: dict[str, Any]) -> str:
    n = len(it.objective)
    terms = [(Fraction(1), symmetric(item["constant"], n))]
    for term in item["terms"]:
        x = symmetric(term["X"], n)
        require(term["epochs"] >= 0, "a number of epochs is negative")
        for _ in range(term["epochs"]):
            x = operator(it, "rpcd", x)
        terms.append((number(term["coefficient"]), x))
    total = combine(terms)
    if item["verdict"] == "holds":
        require(is_positive(total, strictly=False), "the sum is not semidefinite")
        return f"K + sum of c M^t(X) is semidefinite (labelled {item['claim']!a})"
    require(item["verdict"] == "fails" and len(item["witness"] or ()) == n, "a failure needs a witness of length n")
    y = [number(entry) for entry in item["witness"]]
    require(sum(y[i] * total[i][j] * y[j] for i in range(n) for j in range(n)) < 0, "the witness is not negative")
    return f"K + sum of c M^t(X) is not semidefinite (labelled {item['claim']!a})"


def check(document: dict[str, Any]) -> int:
    if document["format"] != "rpcd-verify certificate" or document["version"] not in (1, 2):
        raise ValueError("this checker reads versions 1 and 2 of the format `rpcd-verify certificate`")
    items = [
        (problem["A"], problem.get("iteration"), item)
        for problem in document["problems"]
        for item in problem["certificates"]
    ]
    require(bool(items), "the file holds no certificate")
    code = 0
    for rows, given, item in items:
        n = max(len(rows), len(given["steps"]) if given else 0)
        if n > LARGEST_N:
            print(f"cannot check: n = {n}; this checker recomputes the expectation only up to n = {LARGEST_N}")
            code = 3
            continue
        a = symmetric(rows, len(rows))
        it = written_out(a, given) if given else line_search(a)
        print(f"accepted: n = {len(a)}: {CHECKS[item['kind']](it, item)}")
    return code


CHECKS = {"rate": check_rate, "semidefinite": check_semidefinite}


def main() -> int:
    if len(sys.argv) != 2 or sys.argv[1] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    try:
        with open(sys.argv[1], "rb") as file:
            return check(json.load(file))
    except RejectedError as fault:
        print(f"REJECTED: {fault}")
        return 1
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as fault:
        print(f"error: {sys.argv[1]} is not a readable certificate: {fault!r}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
