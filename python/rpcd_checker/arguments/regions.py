"""That a matrix is semidefinite for all parameters that meet the hypotheses.

Each parameter is written in a coordinate that runs over [0, 1], between bounds that are proved from the hypotheses.
cover.py then proves the matrix all over the box of those coordinates.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction

from rpcd_checker.algebra.enclosures import Test, is_constant, sign
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    characteristic,
    cleared,
    coefficients_of,
    column,
    each,
    flat,
    is_positive,
    joined,
    scalar,
    shifted,
    symbols_of,
    table,
    transposed,
)
from rpcd_checker.algebra.polynomials import (
    ONE,
    ZERO,
    Number,
    Symbol,
    alone,
    collect,
    new_symbol,
    plus,
    rational,
    substituted,
    terms,
)
from rpcd_checker.arguments.cover import Condition, Cover
from rpcd_checker.language.claim import Bound, Claim
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import SOME_R, Bindings, Relation
from rpcd_checker.outcomes import BeyondError, RejectedError, require, within_reach


def conditions(world: Evaluator, names: Iterable[str]) -> Iterator[Condition | None]:
    """What the ranges and the hypotheses say, with None for one that is left out. That is only to prove more."""
    for name in names:
        for a, (direction, end, strict) in itertools.product(flat(world.values[name]), world.claim.ends(name)):
            yield scalar(cleared([[(a - end) * Fraction(direction)]])), strict
    for relation in world.claim.hypotheses:
        try:
            gap = world.gap(relation, {})
        except (RejectedError, BeyondError):
            yield None
            continue
        if relation.op == "==":
            yield from ((b, False) for a in flat(gap) for b in (a, -a))
        else:
            yield (gap[0][0], relation.op == "<") if len(gap) == 1 else None


def is_linear(a: Number) -> bool:
    return all(len(monomial) <= 1 and all(s.kind == "parameter" for s in monomial) for monomial in terms(a))


def follows(goal: Number, strictly: bool, facts: list[Condition]) -> bool:
    """Whether linear facts contradict the opposite of the goal, by the elimination of Fourier and Motzkin."""
    rows = [*facts, (-goal, not strictly)]
    for symbol in symbols_of([[a for a, _ in rows]]):
        slopes = [(terms(a).get((symbol,), ZERO), a, strict) for a, strict in rows]
        rows = [(a, strict) for slope, a, strict in slopes if not slope]
        for (up, a, first), (down, b, second) in itertools.product(slopes, slopes):
            if up > 0 > down:
                rows.append((b * up - a * down, first or second))
        within_reach(len(rows) <= 1000, "there are too many linear hypotheses")
    return any(sign(a) < strict for a, strict in rows)


class Region(Evaluator):
    """One face of a region, with each parameter written in coordinates that run over [0, 1]."""

    def __init__(self, claim: Claim, values: dict[str, Matrix], face: dict[Symbol, Number]) -> None:
        """The parameters that vary come as symbols. `plain` reads a symbol as its parameter, to prove the bounds.

        Here the same symbol is that parameter's coordinate.
        """
        values = {name: each(lambda a: substituted(a, face), x) for name, x in values.items()}
        plain = Evaluator(claim, values)
        facts = [fact for fact in conditions(plain, claim.varies) if fact and is_linear(fact[0])]
        bounded = [bound.name for bound in claim.bounds]

        super().__init__(claim, {name: x for name, x in values.items() if name not in bounded})
        self.cover = cover = Cover(advice=claim.item.get("region", {}).get("cuts", []))
        for name in claim.varies:
            for k, a in enumerate(flat(values[name]), 1):
                for symbol in symbols_of([[a]]):
                    cover.axes[name if name in bounded else f"{name}({k})"] = symbol
        self.uses_every_hypothesis = True
        for bound in reversed(claim.bounds):
            self.values[bound.name] = [[self.mapped(bound, plain, facts)]]
        for condition in conditions(self, claim.varies):
            if condition is None or not all(s.bounds or s in self.variables() for s in symbols_of([[condition[0]]])):
                self.uses_every_hypothesis = False
            elif not self.is_plainly_true(*condition):
                cover.conditions.append(condition)

    def is_plainly_true(self, a: Number, strict: bool) -> bool:
        cover = self.cover
        is_in_coordinates = all(s.bounds or s in cover.axes.values() for s in symbols_of([[a]]))
        return is_in_coordinates and cover.covers(cover.tabulated([[a]]), cover.whole_box(), strict)

    def mapped(self, bound: Bound, plain: Evaluator, facts: list[Condition]) -> Number:
        """The parameter in terms of its coordinate, so that every value which the facts allow is reached."""
        name, ends = bound.name, []
        axis = self.cover.axes[name]
        t = alone(axis)
        for key, node, direction, place in (("lower", bound.lower, ONE, ZERO), ("upper", bound.upper, -ONE, ONE)):
            end, is_open = None, True
            if node is not None:
                room = direction * (scalar(plain.values[name]) - scalar(plain.value(node, {})))
                require(is_linear(room) and follows(room, False, facts), f"the {key} bound of {name} does not follow")
                end, is_open = scalar(self.value(node, {})), follows(room, True, facts)
            ends.append(end)
            if is_open:
                self.cover.open_ends.add((axis, place))
        lower, upper = ends
        if lower is not None:
            return lower + t * (self.reciprocal(ONE - t) if upper is None else upper - lower)
        if upper is not None:
            return upper - (ONE - t) * self.reciprocal(t)
        return (t + t - ONE) * self.reciprocal(t * (ONE - t))

    def variables(self) -> set[Symbol]:
        return set(self.cover.axes.values())

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        if all(map(is_constant, flat(x))) and super().is_positive(x, strict, test):
            return True
        is_in_region = all(s.kind != "parameter" or s in self.variables() for s in symbols_of(x))
        require(is_in_region, "a sign depends on a parameter that no region covers")
        is_proved = self.is_covered(x, strict, test)
        within_reach(is_proved or self.uses_every_hypothesis, "this checker cannot use one of its hypotheses")
        return is_proved

    def is_covered(self, x: Matrix, strict: int, test: Test | None) -> bool:
        return self.cover.proves(self.cover.tabulated(x), strict, test)

    def has_some_r(self, relation: Relation, at: Bindings) -> bool:
        """Whether K + c(1r' + r1') is semidefinite for some r. With c >= 0, such pairs (K, c) form a convex set."""
        r = [new_symbol("unknown") for _ in range(self.claim.n)]
        gap = self.gap(relation, at | {SOME_R: column(map(alone, r))})
        k, c = coefficients_of(gap, r)[()], collect(gap[0][0], r).get((r[0],), ZERO) * (ONE / 2)
        has_form = gap == added(k, table(len(r), len(r), lambda i, j: c * (alone(r[i]) + alone(r[j]))))
        is_plain = all(s.bounds or s.kind == "parameter" for s in symbols_of([*k, [c]]))
        within_reach(
            has_form and is_plain and relation.op == "<=", "in a region, r1 has only the form one*r1' + r1*one'"
        )
        c = c if self.is_positive([[c]]) else -c
        zeros = column([ZERO] * len(r))
        return self.is_positive(joined([[k, zeros], [transposed(zeros), [[c]]]]), test=some_r_serves)


def some_r_serves(pair: Matrix) -> bool:
    """For the pair diag(K, c). The best w = cr is a multiple of (K + sI)^-1 1, so this searches s and tests each w."""
    k, c, n = [row[:-1] for row in pair[:-1]], rational(pair[-1][-1]), len(pair) - 1
    if c <= 0 or is_positive(k):
        return c >= 0 and is_positive(k)
    low, high = ZERO, c * n
    for _ in range(60):
        s = (low + high) / 2
        direction = [rational(plus(row)) for row in characteristic(shifted(k, s))[1]]
        if not sum(direction):
            return False
        w = [s * a / sum(direction) for a in direction]
        if sum(a * a for a in w) > c * c:
            high = s
        elif is_positive([[k[i][j] + w[i] + w[j] for j in range(n)] for i in range(n)]):
            return True
        else:
            low = s
    return False
