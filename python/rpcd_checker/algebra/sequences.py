"""Sequences in s = 0, 1, 2, ..., as sums of terms. Everything here is an identity, true for every s."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from rpcd_checker.algebra.matrices import Matrix, added, cleared, flat, multiplied, scaled, shape
from rpcd_checker.algebra.polynomials import ONE, Number, times
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.outcomes import within_reach


@dataclass
class State:
    """One entry of b^(index + s) x."""

    b: Matrix
    x: Matrix
    row: int
    index: int


@dataclass
class Abar:
    """M^(index + s) of the objective, which is semidefinite."""

    steps: Schedule
    objective: Matrix
    index: int


Unknown = State | Abar


@dataclass
class Term:
    """coefficient * s^degree * base^s * unknown, where 0^0 is 1. The coefficient of an `Abar` is a number."""

    coefficient: Matrix
    degree: int = 0
    base: Number = ONE
    unknown: Unknown | None = None


Terms = list[Term]


def are_equal(a: Number, b: Number) -> bool:
    """Also where they are written differently, as sqrt(2)^2 and 2 are."""
    return a == b or not cleared([[a - b]])[0][0]


def merged(terms: Terms) -> Terms:
    """With one term for each sequence, and none that is 0."""
    sums: Terms = []
    for term in terms:
        for k, known in enumerate(sums):
            if (known.degree, known.unknown) == (term.degree, term.unknown) and are_equal(known.base, term.base):
                sums[k] = replace(known, coefficient=added(known.coefficient, term.coefficient))
                break
        else:
            sums.append(term)
    return [term for term in sums if any(flat(term.coefficient))]


def mapped(change: Callable[[Matrix], Matrix], terms: Terms) -> Terms:
    return [replace(term, coefficient=change(term.coefficient)) for term in terms]


def rescaled(c: Number, terms: Terms) -> Terms:
    return mapped(lambda x: scaled(c, x), terms)


def term_product(left: Term, right: Term) -> Term:
    within_reach(not (left.unknown and right.unknown), "a term has more than one state or `Abar`")
    unknown = left.unknown or right.unknown
    are_numbers = shape(left.coefficient) == shape(right.coefficient) == (1, 1)
    within_reach(are_numbers or not isinstance(unknown, Abar), "`Abar` is multiplied by a matrix")
    coefficient = multiplied(left.coefficient, right.coefficient)
    return Term(coefficient, left.degree + right.degree, left.base * right.base, unknown)


def sequence_product(left: Terms, right: Terms) -> Terms:
    return [term_product(a, b) for a in left for b in right]


def later(terms: Terms, count: int) -> Terms:
    """With s + count in the place of s."""
    result = []
    for term in terms:
        unknown = replace(term.unknown, index=term.unknown.index + count) if term.unknown else None
        for degree in range(term.degree + 1):
            binomial = Fraction(math.comb(term.degree, degree) * count ** (term.degree - degree))
            factor = binomial * times([term.base] * count)
            result.append(Term(scaled(factor, term.coefficient), degree, term.base, unknown))
    return result


def by_earlier_states(term: Term) -> Terms:
    """A state is a row of b times the states before it."""
    state = term.unknown
    if not isinstance(state, State) or state.index == 0:
        return [term]
    return [
        Term(scaled(entry, term.coefficient), term.degree, term.base, State(state.b, state.x, row, state.index - 1))
        for row, entry in enumerate(state.b[state.row])
        if entry
    ]


def aligned(terms: Terms) -> Terms:
    """With every state written by those of the earliest index, so that equal ones can cancel."""
    indices = [term.unknown.index for term in terms if isinstance(term.unknown, State)]
    for index in range(max(indices, default=0), min(indices, default=0), -1):
        late = [term for term in terms if isinstance(term.unknown, State) and term.unknown.index == index]
        terms = merged([t for t in terms if t not in late] + [t for term in late for t in by_earlier_states(term)])
    return terms


def after_an_epoch(steps: Schedule, terms: Terms) -> Terms:
    """M of a sequence. M is linear, so it acts on the matrix of each term."""
    result = []
    for term in terms:
        if isinstance(term.unknown, Abar):
            within_reach(term.unknown.steps == steps, "`M` and `Abar` are of different iterations or orders")
            result.append(replace(term, unknown=replace(term.unknown, index=term.unknown.index + 1)))
        else:
            result.append(replace(term, coefficient=steps.image(term.coefficient)))
    return result
