"""That a matrix is semidefinite for all parameters that meet the hypotheses.

Each parameter is written in a coordinate that runs over [0, 1], between bounds that are proved from the hypotheses.
The box of coordinates is then cut up, until each piece breaks a hypothesis or has semidefinite Bernstein coefficients.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial, reduce

from rpcd_checker.algebra.enclosures import Test, passes, sign
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    characteristic,
    cleared,
    coefficients_of,
    column,
    degree,
    each,
    flat,
    is_positive,
    joined,
    scalar,
    scaled,
    shifted,
    symbols_of,
    table,
    transposed,
)
from rpcd_checker.algebra.polynomials import (
    ONE,
    ZERO,
    Interval,
    Monomial,
    Number,
    Symbol,
    alone,
    collect,
    new_symbol,
    plus,
    rational,
    substituted,
    terms,
    times,
    with_powers,
)
from rpcd_checker.data import number
from rpcd_checker.language.claim import Bound, Claim
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import SOME_R, Bindings, Relation
from rpcd_checker.outcomes import MOST_BOXES, BeyondError, RejectedError, require, within_reach

Condition = tuple[Number, bool]  # that a number is at least 0, and whether strictly
Box = dict[Symbol, Interval]


def conditions(world: Evaluator, names: Iterable[str]) -> Iterator[Condition]:
    """What the ranges and the hypotheses say. To leave one out is only to prove more."""
    for name in names:
        for a, (direction, end, strict) in itertools.product(flat(world.values[name]), world.claim.ends(name)):
            yield scalar(cleared([[(a - end) * Fraction(direction)]])), strict
    for relation in world.claim.hypotheses:
        try:
            gap = world.gap(relation, {})
        except (RejectedError, BeyondError):
            continue
        if relation.op == "==":
            yield from ((b, False) for a in flat(gap) for b in (a, -a))
        elif len(gap) == 1:
            yield gap[0][0], relation.op == "<"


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


def bernstein(x: Matrix, box: Box) -> dict[Monomial, Matrix]:
    """Positive multiples of the Bernstein coefficients: those in z of (1 + z)^degree x((a + bz)/(1 + z))."""
    distinct = {id(a): a for a in flat(x)}
    for t in symbols_of(x) & box.keys():
        (low, high), z, top = box[t], alone(t), degree(x, t)
        images = [times([low + high * z] * j + [ONE + z] * (top - j)) for j in range(top + 1)]
        distinct = {key: with_powers(a, t, images) for key, a in distinct.items()}
    return coefficients_of(each(lambda a: distinct[id(a)], x), box)


class Region(Evaluator):
    """One face of a region, with each parameter written in coordinates that run over [0, 1]."""

    def __init__(self, claim: Claim, values: dict[str, Matrix], face: dict[Symbol, Number]) -> None:
        """The parameters that vary come as symbols. `plain` reads a symbol as its parameter, to prove the bounds.

        Here the same symbol is that parameter's coordinate.
        """
        values = {name: each(lambda a: substituted(a, face), x) for name, x in values.items()}
        plain = Evaluator(claim, values)
        facts = [fact for fact in conditions(plain, claim.varies) if is_linear(fact[0])]
        bounded = [bound.name for bound in claim.bounds]

        super().__init__(claim, {name: x for name, x in values.items() if name not in bounded})
        self.axes: dict[str, Symbol] = {}
        for name in claim.varies:
            for k, a in enumerate(flat(values[name]), 1):
                for symbol in symbols_of([[a]]):
                    self.axes[name if name in bounded else f"{name}({k})"] = symbol
        self.open_ends: set[tuple[Symbol, Fraction]] = set()  # sides of the box that have no point of the region
        self.conditions: list[Condition] = []
        for bound in reversed(claim.bounds):
            self.values[bound.name] = [[self.mapped(bound, plain, facts)]]
        for a, strict in conditions(self, claim.varies):
            is_usable = all(s.bounds or s in self.axes.values() for s in symbols_of([[a]]))
            if is_usable and not self.covers([[a]], self.whole_box(), strict):
                self.conditions.append((a, strict))

    def mapped(self, bound: Bound, plain: Evaluator, facts: list[Condition]) -> Number:
        """The parameter in terms of its coordinate, so that every value which the facts allow is reached."""
        name, ends = bound.name, []
        axis, t = self.axes[name], alone(self.axes[name])
        for key, node, direction, place in (("lower", bound.lower, ONE, ZERO), ("upper", bound.upper, -ONE, ONE)):
            end, is_open = None, True
            if node is not None:
                room = direction * (scalar(plain.values[name]) - scalar(plain.value(node, {})))
                require(is_linear(room) and follows(room, False, facts), f"the {key} bound of {name} does not follow")
                end, is_open = scalar(self.value(node, {})), follows(room, True, facts)
            ends.append(end)
            if is_open:
                self.open_ends.add((axis, place))
        lower, upper = ends
        if lower is not None:
            return lower + t * (self.reciprocal(ONE - t) if upper is None else upper - lower)
        if upper is not None:
            return upper - (ONE - t) * self.reciprocal(t)
        return (t + t - ONE) * self.reciprocal(t * (ONE - t))

    def whole_box(self) -> Box:
        return dict.fromkeys(self.axes.values(), (ZERO, ONE))

    def covers(self, x: Matrix, box: Box, strict: int, test: Test | None = None) -> bool:
        """x is a combination of its Bernstein coefficients. `strict` counts rows, as for `is_positive`."""
        coefficients = bernstein(x, box)
        if not all(passes(c, test or is_positive) for c in coefficients.values()):
            return False
        if not strict:
            return True
        # Every point of the region has positive weights on all the coefficients of one of these faces.
        groups = [list(coefficients)]
        for t in symbols_of(x) & box.keys():
            ends = zip((0, degree(x, t)), box[t], strict=True)
            if powers := [power for power, end in ends if (t, end) not in self.open_ends]:
                groups = [[m for m in group if m.count(t) == power] for group in groups for power in powers]
        sums = [reduce(added, [coefficients[m] for m in group], scaled(ZERO, x)) for group in groups]
        return all(passes(total, partial(is_positive, strict=strict)) for total in sums)

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        used = symbols_of(x) | symbols_of([[a for a, _ in self.conditions]])
        is_covered = all(s.kind != "parameter" or s in self.axes.values() for s in used)
        require(is_covered, "a sign depends on a parameter that no region covers")
        boxes = [self.whole_box()]
        for _ in range(MOST_BOXES):
            box = boxes.pop()
            is_outside = any(self.covers([[-a]], box, not strictly) for a, strictly in self.conditions)
            if not is_outside and not self.covers(x, box, strict, test):
                sides = {t: ends for t, ends in box.items() if t in used}
                if self.has_counterexample(x, sides, test or partial(is_positive, strict=strict)):
                    return False
                axis, at = self.cut(box, sides)
                boxes += [box | {axis: (box[axis][0], at)}, box | {axis: (at, box[axis][1])}]
            if not boxes:
                return True
        raise BeyondError(f"{MOST_BOXES} boxes do not cover the region")

    def has_counterexample(self, x: Matrix, box: Box, test: Test) -> bool:
        """Tries the centre and the corners. What it finds only ever counts as `not proved`."""
        near_ends = [
            [end + (other - end) / 2**30 if (t, end) in self.open_ends else end for end, other in (ends, ends[::-1])]
            for t, ends in box.items()
        ]
        for place in [tuple((low + high) / 2 for low, high in box.values()), *itertools.product(*near_ends)]:
            there = partial(substituted, values=dict(zip(box, place, strict=True)))
            is_inside = all(passes([[there(a)]], partial(is_positive, strict=strict)) for a, strict in self.conditions)
            if is_inside and passes(each(there, x), test) is False:
                return True
        return False

    def cut(self, box: Box, sides: Box) -> tuple[Symbol, Fraction]:
        """Where the file advises, or else the middle of the longest side."""
        described = {name: [str(end) for end in box[t]] for name, t in self.axes.items() if box[t] != (ZERO, ONE)}
        for advice in self.claim.item["region"]["cuts"]:
            axis, at = self.axes.get(advice["axis"]), number(advice["at"])
            if advice["box"] == described and axis is not None and axis in sides and box[axis][0] < at < box[axis][1]:
                return axis, at
        longest = max((high - low for low, high in sides.values()), default=ZERO)
        within_reach(longest > Fraction(1, 2**30), "the region is not covered, however finely it is cut")
        return next((t, (low + high) / 2) for t, (low, high) in sides.items() if high - low == longest)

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
