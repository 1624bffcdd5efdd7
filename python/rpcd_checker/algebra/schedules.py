"""What epochs in each order do to a quadratic form: one of them, many, and in the limit."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from rpcd_checker.algebra.iterations import Iteration, over_all_orders
from rpcd_checker.algebra.matrices import Matrix, added, each, identity, product, scaled, simplified, table, through
from rpcd_checker.algebra.polynomials import ONE, ZERO, Number, plus, rational
from rpcd_checker.algebra.roots import Coefficients, divided, has_roots_within, minimal_polynomial
from rpcd_checker.outcomes import LARGEST_P, require, within_reach

# It takes a step and what the later steps have made, and gives what all of them make.
StepBefore = Callable[[Matrix, Matrix], Matrix]


@dataclass
class Schedule:
    """Steps with the order in which an epoch takes them."""

    steps: Iteration
    order: str = "rpcd"
    chances: list[Number] | None = None  # of each step, where they are drawn one by one

    @staticmethod
    def of(it: Iteration, order: str, reciprocal: Callable[[Number], Number] = lambda a: 1 / rational(a)) -> Schedule:
        if order not in ("rcd", "rcd-weighted"):
            return Schedule(it, order)
        weights: list[Number] = [ONE] * len(it.steps) if order == "rcd" else it.weights
        require(any(weights), "every weight is 0")
        share = reciprocal(plus(weights))
        return Schedule(it, order, [weight * share for weight in weights])

    @property
    def draws(self) -> int:
        """How many applications of `operator` make an epoch."""
        return len(self.steps.steps) if self.chances and not self.steps.closing else 1

    def operator(self, x: Matrix, step_before: StepBefore = through) -> Matrix:
        """An epoch; or one step, where an epoch is only that draw again and again."""
        it = self.steps
        if self.order in ("rpcd", "shuffle-once"):
            return over_all_orders(it, x, step_before)
        x = step_before(it.closing, x) if it.closing else x
        if self.chances:
            for _ in range(len(it.steps) // self.draws):
                x = reduce(added, [scaled(c, step_before(g, x)) for g, c in zip(it.steps, self.chances, strict=True)])
            return x
        for i in (it.sequence if self.order == "symmetric" else []) + it.sequence[::-1]:
            x = step_before(it.steps[i], x)
        return x

    def image(self, x: Matrix, step_before: StepBefore = through) -> Matrix:
        """M(x), the mean of T'xT."""
        for _ in range(self.draws):
            x = self.operator(x, step_before)
        return x

    def mean_epoch(self) -> Matrix:
        return self.image(identity(self.steps.size), lambda step, rest: product(rest, step))

    def parts(self) -> list[Schedule]:
        """Equally likely schedules, each with independent epochs. Only `shuffle-once` has more than one."""
        if self.order != "shuffle-once":
            return [self]
        count = len(self.steps.steps)
        within_reach(count <= LARGEST_P, f"this checker visits the orders of at most {LARGEST_P} steps")
        return [Schedule(replace(self.steps, sequence=list(s)), "ccd") for s in itertools.permutations(range(count))]

    def factor_polynomial(self, rows: Matrix) -> Coefficients:
        """A polynomial that has the radius r of `operator` on the forms in y = rows x as a root, and no larger root.

        It is the minimal polynomial p of y'y. The operator keeps forms semidefinite, so by Perron and Frobenius its
        adjoint has a semidefinite eigenvector for r. That is not orthogonal to a definite form, and so p(r) = 0.
        """
        start = through(rows, identity(len(rows)))
        return minimal_polynomial(lambda x: each(simplified, self.operator(x)), start)[0]

    def limit(self, x: Matrix) -> Matrix | None:
        """Of M^t(x), or None if there is none. Let x have the minimal polynomial (z - 1)q, or else q.

        The limit exists just where q has all its roots inside the unit circle. It is then q(M)x/q(1), or else 0.
        """
        p, images = minimal_polynomial(lambda y: each(simplified, self.image(y)), x)
        q, rest = divided(p, [ONE, -ONE])
        if not has_roots_within(p if rest else q, ONE):
            return None
        if rest:
            return scaled(ZERO, x)
        return reduce(added, [scaled(c / sum(q), image) for c, image in zip(reversed(q), images[:-1], strict=True)])

    def after_many_epochs(self, x: Matrix, epochs: int) -> Matrix:
        """M^epochs of a symmetric matrix of fractions. In whole numbers, since reducing long fractions is slow."""
        n = self.steps.size
        places = list(itertools.combinations_with_replacement(range(n), 2))

        def whole_numbers(matrices: list[Matrix]) -> tuple[list[list[int]], int]:
            entries = [[rational(y[i][j]) for i, j in places] for y in matrices]
            denominator = math.lcm(*(a.denominator for row in entries for a in row))
            return [[int(a * denominator) for a in row] for row in entries], denominator

        def unit(place: tuple[int, int]) -> Matrix:
            return table(n, n, lambda i, j: place in ((i, j), (j, i)))

        images, scale = whole_numbers([self.image(unit(place)) for place in places])
        (entries,), denominator = whole_numbers([x])
        for _ in range(epochs):
            entries = [sum(a * image[k] for a, image in zip(entries, images, strict=True)) for k in range(len(places))]
        denominator *= scale**epochs
        result = {place: Fraction(a, denominator) for place, a in zip(places, entries, strict=True)}
        return table(n, n, lambda i, j: result[min(i, j), max(i, j)])
