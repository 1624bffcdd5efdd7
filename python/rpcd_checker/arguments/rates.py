"""That the factor of an order lies between two numbers. docs/certificates.md has the proof in full."""

from __future__ import annotations

import decimal
import math
from dataclasses import replace
from typing import Any

from rpcd_checker.accepted import Accepted
from rpcd_checker.algebra.iterations import Factor, Iteration, rows_modulo
from rpcd_checker.algebra.matrices import (
    Matrix,
    echelon,
    flat,
    identity,
    is_definite,
    less,
    product,
    scalar,
    scaled,
    through,
    transposed,
)
from rpcd_checker.algebra.polynomials import ZERO, Interval, rational
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.data import matrix, number, permutation, small_problem, symmetric
from rpcd_checker.outcomes import require


def modulo(whole: Iteration, a: Matrix, rows: Matrix) -> tuple[Iteration, Matrix]:
    """The iteration and its objective on y = rows x, where the rows come from `rows_modulo`.

    They are in reduced echelon form, so rows * lift = I. No step moves their null space, so any x with that y serves.
    """
    lift = transposed([identity(len(a))[[bool(entry) for entry in row].index(True)] for row in rows])

    def lowered(step: Matrix) -> Matrix:
        return product(rows, product(step, lift))

    closing = lowered(whole.closing) if whole.closing else None
    return replace(whole, steps=[lowered(step) for step in whole.steps], closing=closing), through(lift, a)


def kaczmarz_rows(a: Matrix, given: dict[str, Any] | None) -> Matrix | None:
    """The rows u, where the objective is x'x and the steps are I - omega uu'/u'u with one omega."""
    if given is None or "closing" in given or a != identity(len(a)):
        return None
    rows, omegas = [], set()
    for step in given["steps"]:
        u, w = matrix(step["U"]), matrix(step["W"])
        if len(u[0]) != 1 or not any(flat(u)) or len(echelon([flat(u), flat(w)])) != 1:
            return None
        rows.append(flat(u))
        omegas.add(rational(scalar(product(transposed(u), w))))
    return rows if len(omegas) == 1 else None


def require_right_space(it: Iteration, a: Matrix, given: dict[str, Any] | None, rows: Matrix) -> None:
    """What a factor leaves out is settled by docs/iterations.md, and is not for the file to choose.

    Steps that look like Kaczmarz's could also be written ones, so both readings pass. A claim knows which it means.
    """
    readings = [rows_modulo(it, x) for x in (a, kaczmarz_rows(a, given)) if x]
    require(rows in readings, "the factor is not taken modulo the null space of the objective, or of Kaczmarz's rows")


def proved_ends(it: Iteration, order: str, sides: dict[str, Any]) -> Interval:
    """Let sX - N(X) be positive definite. The radius of N is below s if X is too, and at least s if X is not."""
    proved, schedule = {"below": ZERO}, Schedule.of(it, order)
    for name in ("above",) if "below" not in sides else ("above", "below"):
        s, x = number(sides[name]["s"]), symmetric(sides[name]["X"], it.size)
        require(s > 0, f"{name}: s is not positive")
        require(is_definite(x) == (name == "above"), f"{name}: X has the wrong sign")
        require(is_definite(less(scaled(s, x), schedule.operator(x))), f"{name}: sX - N(X) is not positive definite")
        proved[name] = s**schedule.draws
    return proved["below"], proved["above"]


def require_every_order(it: Iteration, a: Matrix, sequences: list[list[int]], gram: Matrix) -> None:
    """Rotating a product keeps its spectrum. So does reversing one of self-adjoint steps."""
    by_objective = [product(a, step) for step in it.steps] if is_definite(a) else None
    forms = [by_objective, [product(step, gram) for step in it.steps]]
    # A step G is self-adjoint where WG or GW is symmetric, for one positive definite W that all the steps share.
    may_reverse = not it.closing and any(xs and all(x == transposed(x) for x in xs) for xs in forms)
    turns = range(1 if it.closing else len(it.steps))
    ways = sequences + [sequence[::-1] for sequence in sequences if may_reverse]
    covered = {tuple(way[k:] + way[:k]) for way in ways for k in turns}
    require(len(covered) == math.factorial(len(it.steps)), "the parts do not cover every order")


def check_rate(problem: dict[str, Any], item: dict[str, Any], accepted: Accepted) -> str:
    """Each witness bounds the factor of one schedule. That of `shuffle-once` is the greatest over all sequences."""
    a, whole = small_problem(problem)
    order, lower, upper = item["order"], number(item["lower"]), number(item["upper"])
    rows = matrix(item["modulo"]) if "modulo" in item else identity(len(a))
    require_right_space(whole, a, problem.get("iteration"), rows)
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
    accepted.factors.append((Factor.of(whole, order, rows), (lower, upper)))
    words = f", modulo a null space of dimension {whole.size - it.size}" if it.size < whole.size else ""
    about = decimal.Context(10).divide(upper.numerator, upper.denominator)
    return f"the {order} factor lies in [{lower}, {upper}], about {about}{words}"
