"""That a sequence is good for every s, from its coefficients alone.

Write R(w) = 1w' + w1'. A matrix K + g*R(r1) is *good* if K + R(w) is semidefinite for some w with norm(w) <= g.
Then r1 = w/g serves. Without r1, g is 0 and good means semidefinite.

Good matrices form a cone: multiply them by numbers that are not negative, add them, and the result is good. For the
w add up as the g do, by the triangle inequality. So the r1 of two statements need not be the same vector.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cmp_to_key

from rpcd_checker.algebra.enclosures import is_constant, sign
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    cleared,
    coefficients_of,
    column,
    flat,
    joined,
    less,
    scaled,
    symbols_of,
    table,
    transposed,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO, Number, collect
from rpcd_checker.algebra.sequences import Abar, State, Terms, Unknown, merged
from rpcd_checker.arguments.every_vector import is_semidefinite
from rpcd_checker.arguments.regions import some_r_serves
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import SOME_R
from rpcd_checker.outcomes import within_reach


def cross(w: Matrix) -> Matrix:
    """R(w)."""
    return table(len(w), len(w), lambda i, j: w[i][0] + w[j][0])


def split(world: Evaluator, x: Matrix) -> tuple[Matrix, Number]:
    """The K and g of x = K + g*R(r1)."""
    r = world.values[SOME_R]
    symbols = sorted(symbols_of(r))
    if symbols_of(x).isdisjoint(symbols):
        return x, ZERO
    k, g = coefficients_of(x, symbols)[()], collect(x[0][0], symbols).get((symbols[0],), ZERO) * (ONE / 2)
    has_form = len(x) == len(x[0]) == len(r) and x == added(k, scaled(g, cross(r)))
    within_reach(has_form and is_constant(g), "r1 has only the form one*r1' + r1*one' here")
    return k, g


def is_symmetric(x: Matrix) -> bool:
    return len(x) == len(x[0]) and not any(flat(cleared(less(x, transposed(x)))))


def is_good(world: Evaluator, x: Matrix) -> bool:
    within_reach(is_symmetric(x), "a term is not symmetric")
    k, g = split(world, x)
    if not g:
        return is_semidefinite(world, k, False)
    zeros = column([ZERO] * len(k))
    return world.is_positive(cleared(joined([[k, zeros], [transposed(zeros), [[g]]]])), test=some_r_serves)


def is_never_negative(unknown: Unknown | None) -> bool:
    """Sums and products of numbers that are not negative are not negative, and M keeps a matrix semidefinite."""
    return not isinstance(unknown, State) or all(sign(a) >= 0 for a in flat(unknown.b) + flat(unknown.x))


def part_is_good(world: Evaluator, terms: Terms, unknown: Unknown | None) -> bool:
    """For the terms that have this unknown. Each power of s is taken on its own.

    Let c1 >= c2 >= ... >= 0. Then c1^s X1 + c2^s X2 + ... = (c1^s - c2^s) X1 + (c2^s - c3^s)(X1 + X2) + ...,
    in which no factor is negative. So it is enough that the partial sums are good.
    """
    part = merged([term for term in terms if term.unknown == unknown])
    if part and not (is_never_negative(unknown) and all(sign(term.base) >= 0 for term in part)):
        return False
    part.sort(key=cmp_to_key(lambda first, second: sign(second.base - first.base)))
    sums: dict[int, Matrix] = {}
    for term in part:
        sums[term.degree] = added(sums[term.degree], term.coefficient) if term.degree in sums else term.coefficient
        if not is_good(world, sums[term.degree]):
            return False
    return True


def unknowns_of(terms: Terms) -> list[Unknown]:
    """Each once. An `Abar` comes first, since its bound may have states."""
    found: list[Unknown] = []
    for term in terms:
        if term.unknown and term.unknown not in found:
            found.append(term.unknown)
    return sorted(found, key=lambda unknown: isinstance(unknown, State))


def require_plain_r(world: Evaluator, terms: Terms) -> None:
    """A statement with r1 is in the cone's terms only if nothing else in it varies."""
    for term in terms:
        k = term.coefficient if isinstance(term.unknown, Abar) else split(world, term.coefficient)[0]
        within_reach(all(map(is_constant, flat(k))), "r1 has only the form one*r1' + r1*one' here")


def has_r(world: Evaluator, terms: Terms) -> bool:
    return any(split(world, term.coefficient)[1] for term in terms)


def factor_of_r_is_never_negative(world: Evaluator, terms: Terms) -> bool:
    g = [replace(term, coefficient=[[split(world, term.coefficient)[1]]]) for term in terms]
    return all(part_is_good(world, g, unknown) for unknown in [None, *unknowns_of(g)])


def without_r(world: Evaluator, terms: Terms, x: Matrix) -> Terms:
    """With x in the place of R(r1)."""
    pairs = [(term, *split(world, term.coefficient)) for term in terms]
    return [replace(term, coefficient=added(k, scaled(g, x))) if g else term for term, k, g in pairs]
