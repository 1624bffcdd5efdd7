"""That a matrix is semidefinite for every positive definite A of a small size.

The claim is evaluated with a symbol for each entry of A. Every such A is U C U, with a positive diagonal U and with
C = VV', where V is lower triangular and has rows of length 1. For n = 3,

    V = [1, 0, 0;  cos a, sin a, 0;  cos b, +-sin b cos g, sin b sin g].

After a change of the signs of the coordinates, each angle is in (0, pi/2]. After a swap of the last two, b <= a. So the
tangents of the half angles are p, pc and w, with p, c and w in (0, 1]. Each choice of signs and swap is one chart.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from rpcd_checker.algebra.bernstein import Tabulated
from rpcd_checker.algebra.enclosures import Test
from rpcd_checker.algebra.iterations import Iteration
from rpcd_checker.algebra.matrices import (
    Matrix,
    characteristic,
    cleared,
    degree,
    each,
    flat,
    identity,
    is_definite,
    product,
    scalar,
    simplified,
    symbols_of,
    table,
    through,
    transposed,
)
from rpcd_checker.algebra.polynomials import (
    ONE,
    ZERO,
    Number,
    Symbol,
    alone,
    collect,
    from_terms,
    new_symbol,
    plus,
    substituted,
    terms,
    times,
    with_powers,
)
from rpcd_checker.arguments.cover import Condition, Cover
from rpcd_checker.arguments.spectra import SpectralRegion
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.tree import THE_PROBLEM, Node
from rpcd_checker.outcomes import LARGEST_CHART, MOST_BOXES, BeyondError, within_reach

KINDS_OF_MATRIX = {
    "correlation": "positive definite A of this size with a unit diagonal",
    "random": "positive definite A of this size",
}


def is_among_its_matrices(claim: Claim) -> bool:
    """Whether the file's own A is one of those that the claim is about."""
    has_unit_diagonal = all(row[i] == 1 for i, row in enumerate(claim.a))
    return is_definite(claim.a) and (has_unit_diagonal or claim.item["matrices"] == "random")


def symbolic_matrix(n: int, has_unit_diagonal: bool) -> Matrix:
    upper = table(n, n, lambda i, j: ONE if i == j and has_unit_diagonal else alone(new_symbol("parameter")))
    return table(n, n, lambda i, j: upper[min(i, j)][max(i, j)])


def with_entries(x: Matrix, old: Matrix, new: Matrix) -> Matrix:
    """x, with the entries of `new` in the place of the symbols in `old`."""
    values = {s: b for a, b in zip(flat(old), flat(new), strict=True) for s in symbols_of([[a]])}
    return each(partial(substituted, values=values), x)


def without_powers(x: Matrix, symbols: Iterable[Symbol]) -> Matrix:
    """For symbols that are positive. It divides all of x, and each row with its column, by such powers as they have."""
    for s in symbols:
        least = [[min((m.count(s) for m in terms(a)), default=None) for a in row] for row in x]
        found = [(i, j, k) for i, row in enumerate(least) for j, k in enumerate(row) if k is not None]
        common = min((k for _, _, k in found), default=0)
        own = [((row[i] or common) - common) // 2 for i, row in enumerate(least)]
        if any(k < common + own[i] + own[j] for i, j, k in found):
            own = [0] * len(x)
        x = [[lowered(a, s, common + own[i] + own[j]) for j, a in enumerate(row)] for i, row in enumerate(x)]
    return x


def lowered(a: Number, s: Symbol, power: int) -> Number:
    """a over a power of s that divides it."""
    return from_terms({m[: m.index(s)] + m[m.index(s) + power :]: c for m, c in terms(a).items()}) if power else a


def in_blocks(change: Matrix, size: int, strict: int) -> Matrix:
    """This change of basis on as many runs of n rows as fit, without the last rows if only they must be strict."""
    n = len(change)
    end = (size - strict % size) // n * n
    return table(size, size, lambda i, j: change[i % n][j % n] if i < end and i // n == j // n else i == j)


class Angle:
    """An angle in (0, pi/2]. Its sine is the root of 1 - cos^2."""

    def __init__(self, half_tangent: Number) -> None:
        self.half_tangent = half_tangent
        self.cos = new_symbol("parameter")
        self.sin = new_symbol("root", ONE - alone(self.cos, self.cos))

    def written_out(self, x: Matrix) -> Matrix:
        """A positive multiple of x, with cos = (1 - t^2)/(1 + t^2) and sin = 2t/(1 + t^2)."""
        t, parts = self.half_tangent, [[collect(a, [self.cos, self.sin]) for a in row] for row in x]
        monomials = {m for row in parts for part in row for m in part}
        top = max(map(len, monomials), default=0)
        above = {self.cos: ONE - t * t, self.sin: t + t}
        images = {m: times([above[s] for s in m] + [ONE + t * t] * (top - len(m))) for m in monomials}
        return [[plus(c * images[m] for m, c in part.items()) for part in row] for row in parts]


class EveryMatrix(SpectralRegion):
    def __init__(self, claim: Claim, values: dict[str, Matrix], face: dict[Symbol, Number]) -> None:
        n = claim.n
        self.correlations = symbolic_matrix(n, has_unit_diagonal=True)
        self.scales = [new_symbol("parameter") for _ in range(n)]
        self.tangents = p, c, w = [new_symbol("parameter") for _ in range(3)]
        self.angles = [Angle(alone(p)), Angle(alone(p, c)), Angle(alone(w))]
        super().__init__(claim, values, face)

    def variables(self) -> set[Symbol]:
        return super().variables() | symbols_of(self.values[THE_PROBLEM])

    def iteration(self, steps: Node) -> Iteration:
        """The same steps, with a/a written as 1, which keeps their products short."""
        it = super().iteration(steps)
        return replace(it, steps=[each(simplified, step) for step in it.steps])

    def is_covered(self, x: Matrix, strict: int, test: Test | None) -> bool:
        entries, conditions = symbols_of(self.values[THE_PROBLEM]), self.cover.conditions
        if entries.isdisjoint(symbols_of([*x, [a for a, _ in conditions]])):
            return super().is_covered(x, strict, test)
        within_reach(test is None, "r1 is claimed for every matrix")
        # Charts that give the very same polynomials need only one proof. No other use is made of a symmetry.
        done = []
        for turn in self.turns():
            turned = through(in_blocks(turn, len(x), strict), x)
            chart = self.turned(turned, turn), [(scalar(self.turned([[a]], turn)), s) for a, s in conditions]
            if chart not in done and not all(self.holds_on(*chart, v, strict) for v in self.factors(*chart)):
                return False
            done.append(chart)
            if self.claim.n > LARGEST_CHART:  # `factors` has found no correlation in it, so no turn matters
                break
        return True

    def turns(self) -> Iterator[Matrix]:
        """The changes of sign, with and without the swap."""
        n = self.claim.n
        for order in [range(n), [0, 2, 1]] if n == 3 else [range(n)]:
            for signs in itertools.product([ONE, -ONE], repeat=n - 1):
                yield [[sign * (j == k) for j in range(n)] for sign, k in zip([ONE, *signs], order, strict=True)]

    def turned(self, x: Matrix, turn: Matrix) -> Matrix:
        """x at A = turn U C U turn', up to positive factors. U stays only if scaling changes the claim."""
        a, n = self.values[THE_PROBLEM], self.claim.n
        u = [ONE if self.claim.item["matrices"] == "correlation" else alone(s) for s in self.scales]
        scaled = table(n, n, lambda i, j: u[i] * u[j] * self.correlations[i][j])
        return without_powers(with_entries(x, a, through(transposed(turn), scaled)), self.scales)

    def factors(self, x: Matrix, conditions: list[Condition]) -> list[list[Matrix]]:
        """Each V. At n = 3 it comes with a second factor of the same C, which is triangular after the swap."""
        n = self.claim.n
        if symbols_of(self.correlations).isdisjoint(symbols_of([*x, [a for a, _ in conditions]])):
            return [[identity(n)]]
        within_reach(n <= LARGEST_CHART, f"this checker covers every matrix only up to n = {LARGEST_CHART}")
        (cos_a, sin_a), (cos_b, sin_b), (cos_g, sin_g) = [(alone(a.cos), alone(a.sin)) for a in self.angles]
        if n == 2:
            return [[[[ONE, ZERO], [cos_a, sin_a]]]]
        return [
            [
                [[ONE, ZERO, ZERO], [cos_a, sin_a, ZERO], [cos_b, sign * sin_b * cos_g, sin_b * sin_g]],
                [[ONE, ZERO, ZERO], [cos_a, sign * sin_a * cos_g, sin_a * sin_g], [cos_b, sin_b, ZERO]],
            ]
            for sign in (ONE, -ONE)
        ]

    def in_coordinates(self, x: Matrix) -> Matrix:
        """From angles and scales to coordinates in [0, 1], up to positive factors. A scale is t/(1 - t)."""
        x = cleared(x)
        for angle in self.angles:
            x = angle.written_out(x)
        for s in self.scales:
            top = degree(x, s)
            images = [times([alone(s)] * j + [ONE - alone(s)] * (top - j)) for j in range(top + 1)]
            x = each(partial(with_powers, symbol=s, images=images), x)
        return without_powers(x, self.tangents)

    def holds_on(self, x: Matrix, conditions: list[Condition], factors: list[Matrix], strict: int) -> bool:
        """On one chart. An invertible change of basis keeps a sign, and one by V keeps a form from degenerating."""
        v = factors[0]
        in_angles = partial(with_entries, old=self.correlations, new=product(v, transposed(v)))
        axes = [*self.tangents, *self.scales]
        cover = Cover(
            self.cover.axes | {f"chart {k}": t for k, t in enumerate(axes)},
            self.cover.open_ends | {(t, ZERO) for t in axes} | {(s, ONE) for s in self.scales},
            [(scalar(self.in_coordinates(in_angles([[a]]))), strictly) for a, strictly in conditions],
        )
        x, inverses = in_angles(x), [transposed(characteristic(factor)[1]) for factor in factors]  # up to a number
        changes = [*inverses, identity(len(v)), v] if len(x) >= len(v) else [identity(len(v))]

        @cache
        def in_basis(k: int) -> Tabulated:
            return cover.tabulated(self.in_coordinates(through(in_blocks(changes[k], len(x), strict), x)))

        for most_boxes, k in itertools.product([1, 30, MOST_BOXES], range(len(changes))):
            with suppress(BeyondError):
                return cover.proves(in_basis(k), strict, most_boxes=most_boxes)
        raise BeyondError("this checker's charts do not cover the matrices")
