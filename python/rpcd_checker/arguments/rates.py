"""That the factor of an order lies between two numbers. docs/certificates.md has the proof in full."""

from __future__ import annotations

import decimal
import math
from dataclasses import replace
from functools import reduce
from typing import Any

from rpcd_checker.algebra.iterations import Iteration, draws, operator
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    characteristic,
    identity,
    is_definite,
    less,
    product,
    scaled,
    shifted,
    through,
    transposed,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO, Interval
from rpcd_checker.data import Rates, matrix, number, permutation, small_problem, symmetric
from rpcd_checker.outcomes import require


def modulo(whole: Iteration, a: Matrix, rows: Matrix) -> tuple[Iteration, Matrix]:
    """The iteration and its objective on y = rows x. No step may move the null space of the rows."""
    lift = transposed([identity(len(a))[[bool(entry) for entry in row].index(True)] for row in rows])
    require(product(rows, lift) == identity(len(rows)), "`modulo` is not in reduced echelon form")
    null = less(identity(len(a)), product(lift, rows))

    def lowered(step: Matrix) -> Matrix:
        require(product(step, null) == null, "a step moves the null space")
        return product(rows, product(step, lift))

    closing = lowered(whole.closing) if whole.closing else None
    return replace(whole, steps=[lowered(step) for step in whole.steps], closing=closing), through(lift, a)


def moved_dimension(it: Iteration) -> int:
    """n, less the dimension of the space that no step moves."""
    changes = [shifted(step, -ONE) for step in it.steps + ([it.closing] if it.closing else [])]
    coefficients, _ = characteristic(reduce(added, [product(transposed(x), x) for x in changes]))
    return max(k for k, c in enumerate(coefficients) if c)


def proved_ends(it: Iteration, order: str, sides: dict[str, Any]) -> Interval:
    proved = {"below": ZERO}
    for name in ("above",) if sides["below"] is None else ("above", "below"):
        s, x = number(sides[name]["s"]), symmetric(sides[name]["X"], len(it.steps[0]))
        require(s > 0, f"{name}: s is not positive")
        require(is_definite(x) == (name == "above"), f"{name}: X has the wrong sign")
        require(is_definite(less(scaled(s, x), operator(it, order, x))), f"{name}: sX - N(X) is not positive definite")
        proved[name] = s ** draws(it, order)
    return proved["below"], proved["above"]


def require_every_order(it: Iteration, a: Matrix, sequences: list[list[int]], gram: Matrix) -> None:
    """Rotating a product keeps its spectrum. So does reversing one of self-adjoint steps."""
    by_objective = [product(a, step) for step in it.steps] if is_definite(a) else None
    forms = [by_objective, [product(step, gram) for step in it.steps]]
    may_reverse = not it.closing and any(xs and all(x == transposed(x) for x in xs) for xs in forms)
    turns = range(1 if it.closing else len(it.steps))
    ways = sequences + [sequence[::-1] for sequence in sequences if may_reverse]
    covered = {tuple(way[k:] + way[:k]) for way in ways for k in turns}
    require(len(covered) == math.factorial(len(it.steps)), "the parts do not cover every order")


def check_rate(problem: dict[str, Any], item: dict[str, Any], rates: Rates) -> str:
    a, whole = small_problem(problem)
    order, lower, upper = item["order"], number(item["lower"]), number(item["upper"])
    it, rows, words = whole, identity(len(a)), ""
    if "modulo" in item:
        rows, words = matrix(item["modulo"]), f", modulo a null space of dimension {len(a) - len(item['modulo'])}"
        it, a = modulo(whole, a, rows)
    if order == "shuffle-once":
        sequences = [permutation(part["sequence"], len(it.steps)) for part in item["parts"]]
        require_every_order(it, a, sequences, product(rows, transposed(rows)))
        parts = zip(sequences, item["parts"], strict=True)
        ends = [proved_ends(replace(it, sequence=sequence), "ccd", part) for sequence, part in parts]
    else:
        ends = [proved_ends(it, order, item)]
    require(lower <= max(end for end, _ in ends), "the lower end is above what is proved")
    never_rises = problem.get("iteration") is None and upper >= 1  # no exact line search raises f
    require(never_rises or upper >= max(end for _, end in ends), "the upper end is below what is proved")
    if len(rows) == (
        moved_dimension(whole) or len(whole.steps[0])
    ):  # `rate(...)` leaves out all of the space that no step moves
        rates.append((whole.seen_by(order), (lower, upper)))
    about = decimal.Context(10).divide(upper.numerator, upper.denominator)
    return f"the {order} factor lies in [{lower}, {upper}], about {about}{words}"
