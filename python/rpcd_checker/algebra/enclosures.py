"""Intervals of fractions that are proved to hold an irrational number."""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable
from fractions import Fraction

from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    characteristic,
    cleared,
    coefficients_of,
    each,
    flat,
    is_definite,
    is_positive,
    scalar,
    scaled,
    shape,
    shifted,
    symbols_of,
    transposed,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO, Interval, Number, alone, rational, terms
from rpcd_checker.algebra.roots import bisected, has_roots_within, simplest_near
from rpcd_checker.algebra.ties import require_zero
from rpcd_checker.outcomes import DIGITS, BeyondError, require, within_reach

PI = Fraction("3.1415926535897932384626433832795028841971693993751058209749445923078164")  # the next digit is 0


def is_constant(a: Number) -> bool:
    return all(symbol.bounds for symbol in symbols_of([[a]]))


def enclosure(a: Number) -> Interval:
    lower = upper = ZERO
    for monomial, c in terms(a).items():
        ends = [c]
        for symbol in monomial:
            if symbol.bounds is None:
                raise BeyondError("a number varies, where only a constant can be handled")
            ends = [end * bound for end in (min(ends), max(ends)) for bound in symbol.bounds]
        lower, upper = lower + min(ends), upper + max(ends)
    return lower, upper


def sign(a: Number) -> int:
    a = scalar(cleared([[a]]))
    lower, upper = enclosure(a)
    if lower <= 0 <= upper and lower < upper:
        require_zero(a, upper - lower)
    return (lower > 0) - (upper < 0)


def root_bounds(a: Fraction) -> Interval:
    """Equal ends where a is a square."""
    square, scale = a.numerator * a.denominator * 100**DIGITS, a.denominator * 10**DIGITS
    root = math.isqrt(square)
    return Fraction(root, scale), Fraction(root + (root * root < square), scale)


def increasing_bounds(function: str, argument: Interval) -> Interval:
    """`decimal` rounds exp and ln to the nearest, so the neighbours of its results enclose them."""
    down = decimal.Context(DIGITS, decimal.ROUND_FLOOR)
    up = decimal.Context(DIGITS, decimal.ROUND_CEILING)
    lower = getattr(down, function)(down.divide(argument[0].numerator, argument[0].denominator))
    upper = getattr(up, function)(up.divide(argument[1].numerator, argument[1].denominator))
    # A result of 0 is ln 1, which is exact.
    return Fraction(lower and down.next_minus(lower)), Fraction(upper and up.next_plus(upper))


def size_of(x: Matrix) -> Fraction:
    """No eigenvalue is larger."""
    return sum((abs(rational(a)) for a in flat(x)), ZERO)


def greatest_eigenvalue(x: Matrix) -> Interval:
    require(x == transposed(x), "a matrix is not symmetric")
    if symbols_of(x):  # by Weyl, from a rational matrix nearby
        lower, upper = greatest_eigenvalue(each(lambda a: enclosure(a)[0], x))
        distance = sum(high - low for low, high in map(enclosure, flat(x)))
        return lower - distance, upper + distance
    negative = scaled(-ONE, x)
    lower, upper = bisected(size_of(x), lambda s: is_positive(shifted(negative, s)))
    guess = simplest_near(upper)
    is_exact = is_positive(shifted(negative, guess)) and not is_definite(shifted(negative, guess))
    return (guess, guess) if is_exact else (lower, upper)


def spectral_radius(x: Matrix) -> Interval:
    p = [rational(c) for c in characteristic(x)[0]]
    return bisected(size_of(x), lambda s: s > 0 and has_roots_within(p, s)) if any(p[1:]) else (ZERO, ZERO)


def is_exactly_positive(x: Matrix, strict: int) -> bool:
    """`is_positive` for a matrix of constants that may be singular.

    It is semidefinite just where det(zI + x) has no negative coefficient, and then its rank is the number of positive
    ones after the first. Its null vectors end in `strict` zeros just where its last rows add as much to its rank.
    """

    def signs(size: int) -> list[int]:
        corner = [row[:size] for row in x[:size]]
        return [sign(c) for c in characteristic(scaled(-ONE, corner))[0][1:]] if size else []

    of_all = signs(len(x))
    return min(of_all) >= 0 and (not strict or sum(of_all) == sum(signs(len(x) - strict)) + strict)


Test = Callable[[Matrix], bool]


def passes(x: Matrix, test: Test) -> bool | None:
    """Decides a convex test on a matrix of constants, from the corners of their enclosures. None if they disagree."""
    if not symbols_of(x):
        return test(x)
    if shape(x) == (1, 1):
        lower, upper = enclosure(x[0][0])
        return True if test([[lower]]) else None if test([[upper]]) else False
    parts = coefficients_of(x, symbols_of(x))
    within_reach(len(parts) <= 9, "a matrix has more than 8 different irrational terms")
    corners, slack = [parts.pop(())], ZERO
    for monomial, part in parts.items():
        ends = enclosure(alone(*monomial))
        corners = [added(corner, scaled(end, part)) for corner in corners for end in ends]
        slack += (ends[1] - ends[0]) * size_of(part)
    return True if all(map(test, corners)) else None if test(shifted(corners[0], slack)) else False
