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
    lower, upper = enclosure(scalar(cleared([[a]])))
    within_reach(lower > 0 or upper < 0 or lower == upper, "enclosures do not separate")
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


def bisected(x: Matrix, is_above: Callable[[Fraction], bool]) -> Interval:
    """Encloses the point from which is_above holds, which is no larger in size than an eigenvalue of x."""
    upper = Fraction(2 ** math.ceil(sum(abs(rational(a)) for a in flat(x))).bit_length())
    lower = -upper
    while upper - lower > Fraction(1, 10**DIGITS):
        middle = (lower + upper) / 2
        lower, upper = (lower, middle) if is_above(middle) else (middle, upper)
    return lower, upper


def greatest_eigenvalue(x: Matrix) -> Interval:
    require(x == transposed(x), "a matrix is not symmetric")
    if symbols_of(x):  # by Weyl, from a rational matrix nearby
        lower, upper = greatest_eigenvalue(each(lambda a: enclosure(a)[0], x))
        distance = sum(high - low for low, high in map(enclosure, flat(x)))
        return lower - distance, upper + distance
    negative = scaled(-ONE, x)
    lower, upper = bisected(x, lambda s: is_positive(shifted(negative, s)))
    guess = upper.limit_denominator(10 ** (DIGITS // 2 - 1))
    is_exact = is_positive(shifted(negative, guess)) and not is_definite(shifted(negative, guess))
    return (guess, guess) if is_exact else (lower, upper)


def spectral_radius(x: Matrix) -> Interval:
    coefficients = [rational(c) for c in characteristic(x)[0]]

    def has_roots_within(radius: Fraction) -> bool:  # the test of Schur and Cohn
        p = [c / radius**k for k, c in enumerate(coefficients)]
        while len(p) > 1 and abs(p[-1]) < abs(p[0]):
            p = [a - p[-1] / p[0] * b for a, b in zip(p[:-1], p[:0:-1], strict=True)]
        return len(p) == 1

    return bisected(x, lambda s: s > 0 and has_roots_within(s)) if any(coefficients[1:]) else (ZERO, ZERO)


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
        slack += (ends[1] - ends[0]) * sum(abs(rational(a)) for a in flat(part))
    return True if all(map(test, corners)) else None if test(shifted(corners[0], slack)) else False
