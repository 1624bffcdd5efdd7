"""An iteration as its step matrices, and what an epoch in each order does to a quadratic form."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

from rpcd_checker.algebra.matrices import Matrix, added, mean, scaled, through
from rpcd_checker.algebra.polynomials import ONE, Number, rational
from rpcd_checker.outcomes import LARGEST_N, within_reach


@dataclass
class Iteration:
    steps: list[Matrix]
    weights: list[Number]
    sequence: list[int]
    closing: Matrix | None = None

    def seen_by(self, order: str) -> list[object]:
        """All that the factor of this order depends on."""
        weights = self.weights if order == "rcd-weighted" else None
        return [order, self.steps, self.closing, weights, self.sequence if order in ("ccd", "symmetric") else None]


def over_all_orders(it: Iteration, x: Matrix, step_before: Callable[[Matrix, Matrix], Matrix]) -> Matrix:
    """The mean over all orders of a set: choose its first step, then order the rest."""
    count = len(it.steps)
    within_reach(count <= LARGEST_N, f"this checker averages over the orders of at most {LARGEST_N} steps")
    means: dict[frozenset[int], Matrix] = {frozenset(): step_before(it.closing, x) if it.closing else x}
    for size in range(1, count + 1):
        sets = list(map(frozenset, itertools.combinations(range(count), size)))
        means = {s: mean([step_before(it.steps[i], means[s - {i}]) for i in s]) for s in sets}
    return means[frozenset(range(count))]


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
    for _ in range(len(it.steps) // draws(it, order)):
        x = reduce(added, [scaled(w / sum(weights), through(g, x)) for g, w in zip(it.steps, weights, strict=True)])
    return x
