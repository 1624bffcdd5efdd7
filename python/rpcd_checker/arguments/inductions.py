"""That sequences are good for every s, by bounds and by induction. cone.py says what `good` means.

Every step here has one reason: if G - m*F is good, and F is good, and m is not negative, then G is good.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rpcd_checker.algebra.enclosures import is_constant, sign
from rpcd_checker.algebra.matrices import Matrix, added, cleared, flat, less, scaled, shape, symbols_of, table
from rpcd_checker.algebra.polynomials import ONE, ZERO, collect
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.algebra.sequences import (
    Abar,
    State,
    Term,
    Terms,
    Unknown,
    after_an_epoch,
    aligned,
    by_earlier_states,
    later,
    mapped,
    merged,
    rescaled,
    sequence_product,
)
from rpcd_checker.arguments.cone import cross, has_r, is_good, part_is_good, split, unknowns_of, without_r
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.outcomes import MOST_REPLACEMENTS


@dataclass
class Bound:
    """That `above` - `unknown` is good."""

    unknown: Unknown
    above: Terms
    # A premise is known for every s. What an induction assumes is known only for the s at hand.
    is_for_every_s: bool

    def on(self, unknown: Unknown) -> Terms | None:
        """What it says of this unknown, which may come later than its own, but never earlier."""
        count = unknown.index - self.unknown.index
        is_known = count == 0 or (count > 0 and self.is_for_every_s)
        return later(self.above, count) if is_known and replace(self.unknown, index=unknown.index) == unknown else None


def identity_and_ones(n: int) -> Matrix:
    """R(r) <= I + J where norm(r) <= 1, since 2(1'y)(r'y) <= (1'y)^2 + y'y."""
    return table(n, n, lambda i, j: 1 + (i == j))


def bounds_in(world: Evaluator, fact: Terms, is_for_every_s: bool) -> Iterator[Bound]:
    """A good Y - a*U, with a number a > 0, has the bound Y/a on U."""
    fact = merged(fact)
    if not all(is_constant(a) for term in fact for a in flat(split(world, term.coefficient)[0])):
        return
    for term in fact:
        is_plain = term.degree == 0 and term.base == 1 and shape(term.coefficient) == (1, 1)
        if not term.unknown or not is_plain or has_r(world, [term]) or sign(term.coefficient[0][0]) >= 0:
            continue
        above = rescaled(world.reciprocal(-term.coefficient[0][0]), [other for other in fact if other is not term])
        if isinstance(term.unknown, State):
            # The bound of a state may be multiplied by a matrix, so it must be a plain number.
            if not has_r(world, above) and not any(isinstance(other.unknown, Abar) for other in above):
                yield Bound(term.unknown, above, is_for_every_s)
            continue
        yield Bound(term.unknown, above, is_for_every_s)
        if has_r(world, above):
            yield Bound(term.unknown, without_r(world, above, identity_and_ones(world.claim.n)), is_for_every_s)


def replaced(world: Evaluator, goal: Terms, unknown: Unknown, above: Terms) -> Terms | None:
    """With the bound in the place of the unknown, wherever that is on the smaller side. None if it never is."""
    kept, smaller = [], []
    for term in goal:
        if term.unknown == unknown and sign(term.base) >= 0 and is_good(world, scaled(-ONE, term.coefficient)):
            smaller.append(replace(term, unknown=None))
        else:
            kept.append(term)
    return kept + sequence_product(smaller, above) if smaller else None


def follows(world: Evaluator, goal: Terms, bounds: list[Bound], depth: int = MOST_REPLACEMENTS) -> bool:
    """Each unknown whose part is not good as it stands must give way to one of its bounds."""
    for unknown in unknowns_of(goal):
        if part_is_good(world, goal, unknown):
            continue
        for above in (bound.on(unknown) for bound in bounds if depth):
            # Merging may cancel some of the unknown, but it may also hide a term that could be replaced.
            for terms in [merged(goal)] if merged(goal) == goal else [merged(goal), goal]:
                rest = None if above is None else replaced(world, terms, unknown, above)
                if rest is not None and follows(world, rest, bounds, depth - 1):
                    return True
        return False
    return part_is_good(world, goal, None)


def follows_somehow(world: Evaluator, goal: Terms, bounds: list[Bound]) -> bool:
    return follows(world, goal, bounds) or (aligned(goal) != goal and follows(world, aligned(goal), bounds))


def bounds_on_cross(world: Evaluator, steps: Schedule, gaps: list[Matrix]) -> Iterator[Matrix]:
    """Matrices that are at least M(R(r)) for every r of norm at most 1. Each gap is semidefinite for every v.

    Let one be norm(v)*Y - a*M(R(v)), with a > 0. Adding it for v and -v shows that Y is semidefinite. So Y/a serves.
    """
    v = world.values["v"]
    image = steps.image(cross(v))
    (norm,) = symbols_of([[world.length(flat(v))]])
    slopes = [(k, m, c) for k, entry in enumerate(flat(image)) for m, c in collect(entry, symbols_of(v)).items()]
    for gap in gaps:
        if shape(gap) != shape(image) or not slopes:
            continue
        place, monomial, slope = slopes[0]
        a = -collect(flat(gap)[place], symbols_of(v)).get(monomial, ZERO) * world.reciprocal(slope)
        y = [[collect(entry, [norm]).get((norm,), ZERO) for entry in row] for row in gap]
        rest = less(added(gap, scaled(a, image)), scaled(world.length(flat(v)), y))
        if all(map(is_constant, [a, *flat(y)])) and sign(a) > 0 and not any(flat(cleared(rest))):
            yield scaled(world.reciprocal(a), y)
    yield steps.image(identity_and_ones(len(v)))


def bounds_after_an_epoch(world: Evaluator, bound: Bound, gaps: list[Matrix]) -> Iterator[Bound]:
    """M keeps the semidefinite order. So Abar(t) <= K + g*R(r) gives Abar(t + 1) <= M(K) + g*M(R(r)), with g >= 0."""
    if not isinstance(bound.unknown, Abar):
        return
    steps, unknown = bound.unknown.steps, replace(bound.unknown, index=bound.unknown.index + 1)
    image = after_an_epoch(steps, mapped(lambda x: split(world, x)[0], bound.above))
    if not has_r(world, bound.above):
        yield Bound(unknown, image, bound.is_for_every_s)
        return
    factors: list[Term] = mapped(lambda x: [[split(world, x)[1]]], bound.above)
    for y in bounds_on_cross(world, steps, gaps):
        yield Bound(unknown, image + sequence_product(merged(factors), [Term(y)]), bound.is_for_every_s)


@dataclass
class Goal:
    name: str
    terms: Terms
    first: Matrix  # a positive multiple of its value at s = 0


def unproved(world: Evaluator, goals: list[Goal], premises: list[Bound], gaps: list[Matrix]) -> str | None:
    """Why the goals are not shown to be good for every s, or None if they are.

    A goal that does not follow at once must be good at 0, and good at s + 1 whenever all goals are good at s.
    """
    hard = [goal for goal in goals if not follows_somehow(world, goal.terms, premises)]
    if not hard:
        return None
    for goal in hard:
        if not is_good(world, goal.first):
            return f"{goal.name} is not proved at the first epoch"
    assumed = [bound for goal in goals for bound in bounds_in(world, goal.terms, is_for_every_s=False)]
    assumed += [image for bound in assumed for image in bounds_after_an_epoch(world, bound, gaps)]
    for goal in hard:
        step = [earlier for term in later(goal.terms, 1) for earlier in by_earlier_states(term)]
        if not follows_somehow(world, step, assumed + premises):
            return f"{goal.name} follows neither from the premises nor by induction"
    return None
