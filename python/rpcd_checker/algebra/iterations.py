"""An iteration as its step matrices, and what an epoch in each order does to a quadratic form."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    echelon,
    identity,
    mean,
    product,
    scaled,
    shifted,
    table,
    through,
)
from rpcd_checker.algebra.polynomials import ONE, Number, rational
from rpcd_checker.outcomes import LARGEST_N, require, within_reach

ORDERS = ["rpcd", "rcd", "rcd-weighted", "ccd", "symmetric", "shuffle-once"]


@dataclass
class Iteration:
    steps: list[Matrix]
    weights: list[Number]
    sequence: list[int]
    closing: Matrix | None = None

    @property
    def size(self) -> int:
        return len(self.steps[0])

    @property
    def with_closing(self) -> list[Matrix]:
        return self.steps + ([self.closing] if self.closing else [])


@dataclass
class Factor:
    """All that a factor depends on, so that equal ones are the same number. It is the factor of y = rows x."""

    order: str
    steps: list[Matrix]
    closing: Matrix | None
    weights: list[Number] | None
    sequence: list[int] | None
    rows: Matrix

    @staticmethod
    def of(it: Iteration, order: str, rows: Matrix) -> Factor:
        weights = None if order in ("rpcd", "rcd", "ccd", "symmetric", "shuffle-once") else it.weights
        sequence = None if order in ("rpcd", "rcd", "rcd-weighted", "shuffle-once") else it.sequence
        return Factor(order, it.steps, it.closing, weights, sequence, rows)


def moving_rows(it: Iteration) -> Matrix:
    """Rows whose null space has the vectors that no step moves."""
    return echelon([row for step in it.with_closing for row in shifted(step, -ONE)])


def rows_modulo(it: Iteration, x: Matrix) -> Matrix:
    """Rows that leave out the null space of x, if no step moves any of it. Otherwise they leave out nothing."""
    rows = echelon(x)
    return rows if rows and echelon(rows + moving_rows(it)) == rows else identity(it.size)


def epoch(it: Iteration, order: Sequence[int]) -> Matrix:
    """T, in which the first step is the factor on the right."""
    return reduce(product, ([it.closing] if it.closing else []) + [it.steps[k] for k in reversed(order)])


def over_all_orders(it: Iteration, x: Matrix, step_before: Callable[[Matrix, Matrix], Matrix]) -> Matrix:
    """The mean over all orders of a set: choose its first step, then order the rest."""
    count = len(it.steps)
    within_reach(count <= LARGEST_N, f"this checker averages over the orders of at most {LARGEST_N} steps")
    means: dict[frozenset[int], Matrix] = {frozenset(): step_before(it.closing, x) if it.closing else x}
    for size in range(1, count + 1):
        sets = list(map(frozenset, itertools.combinations(range(count), size)))
        means = {s: mean([step_before(it.steps[i], means[s - {i}]) for i in s]) for s in sets}
    return means[frozenset(range(count))]


def after_many_epochs(it: Iteration, x: Matrix, epochs: int) -> Matrix:
    """M^epochs of a symmetric matrix of fractions. In whole numbers, since reducing long fractions is what is slow."""
    n = it.size
    places = list(itertools.combinations_with_replacement(range(n), 2))

    def whole_numbers(matrices: list[Matrix]) -> tuple[list[list[int]], int]:
        entries = [[rational(y[i][j]) for i, j in places] for y in matrices]
        denominator = math.lcm(*(a.denominator for row in entries for a in row))
        return [[int(a * denominator) for a in row] for row in entries], denominator

    def unit(place: tuple[int, int]) -> Matrix:
        return table(n, n, lambda i, j: place in ((i, j), (j, i)))

    images, scale = whole_numbers([over_all_orders(it, unit(place), through) for place in places])
    (entries,), denominator = whole_numbers([x])
    for _ in range(epochs):
        entries = [sum(a * image[k] for a, image in zip(entries, images, strict=True)) for k in range(len(places))]
    denominator *= scale**epochs
    result = {place: Fraction(a, denominator) for place, a in zip(places, entries, strict=True)}
    return table(n, n, lambda i, j: result[min(i, j), max(i, j)])


def draws(it: Iteration, order: str) -> int:
    """How many applications of the operator make an epoch."""
    return len(it.steps) if order in ("rcd", "rcd-weighted") and not it.closing else 1


def operator(it: Iteration, order: str, x: Matrix) -> Matrix:
    """An epoch; or one step, where an epoch is only that draw again and again."""
    if order == "rpcd":
        return over_all_orders(it, x, through)
    x = through(it.closing, x) if it.closing else x
    if order in ("ccd", "symmetric"):
        for i in (it.sequence if order == "symmetric" else []) + it.sequence[::-1]:
            x = through(it.steps[i], x)
        return x
    weights = {"rcd": [ONE] * len(it.steps), "rcd-weighted": [rational(w) for w in it.weights]}[order]
    require(any(weights), "every weight is 0")
    for _ in range(len(it.steps) // draws(it, order)):
        x = reduce(added, [scaled(w / sum(weights), through(g, x)) for g, w in zip(it.steps, weights, strict=True)])
    return x
