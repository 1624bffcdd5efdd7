"""An iteration as its step matrices, the mean over their orders, and the space that a factor is taken on."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

from rpcd_checker.algebra.matrices import (
    Matrix,
    echelon,
    identity,
    mean,
    product,
    shifted,
)
from rpcd_checker.algebra.polynomials import ONE, Number
from rpcd_checker.outcomes import LARGEST_N, within_reach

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
    return rows if 0 < len(rows) < it.size and echelon(rows + moving_rows(it)) == rows else identity(it.size)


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
