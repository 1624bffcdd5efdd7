"""Polynomials in one variable z, as lists of fractions from the highest power down, and where their roots lie."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from fractions import Fraction

from rpcd_checker.algebra.matrices import Matrix, flat
from rpcd_checker.algebra.polynomials import ONE, ZERO, Interval, rational
from rpcd_checker.outcomes import DIGITS

Coefficients = list[Fraction]


def divided(p: Coefficients, q: Coefficients) -> tuple[Coefficients, Coefficients]:
    """The quotient and the remainder. The polynomial 0 is the empty list."""
    quotient = []
    while len(p) >= len(q):
        quotient.append(p[0] / q[0])
        p = [a - quotient[-1] * b for a, b in itertools.zip_longest(p, q, fillvalue=ZERO)][1:]
    return quotient, list(itertools.dropwhile(lambda a: not a, p))


def without_repeated_roots(p: Coefficients) -> Coefficients:
    """p over its greatest common divisor with its derivative."""
    common, rest = p, [a * (len(p) - k) for k, a in enumerate(p[:-1], 1)]
    while rest:
        rest = [a / rest[0] for a in rest]
        common, rest = rest, divided(common, rest)[1]
    return divided(p, common)[0]


def without_root_zero(p: Coefficients) -> Coefficients:
    return p if p[-1] else without_root_zero(p[:-1])


def has_roots_within(p: Coefficients, radius: Fraction) -> bool:
    """Whether every complex root is smaller in size than the radius, by the test of Schur and Cohn."""
    p = [c / radius**k for k, c in enumerate(p)]
    while len(p) > 1 and abs(p[-1]) < abs(p[0]):
        p = [a - p[-1] / p[0] * b for a, b in zip(p[:-1], p[:0:-1], strict=True)]
    return len(p) == 1


def bisected(size: Fraction, is_above: Callable[[Fraction], bool]) -> Interval:
    """Encloses the point from which is_above holds, which is no larger than this size."""
    upper = Fraction(2 ** (int(size) + 1).bit_length())
    lower = -upper
    while upper - lower > Fraction(1, 10**DIGITS):
        middle = (lower + upper) / 2
        lower, upper = (lower, middle) if is_above(middle) else (middle, upper)
    return lower, upper


def simplest_near(a: Fraction) -> Fraction:
    return a.limit_denominator(10 ** (DIGITS // 2 - 1))


def moved(p: Coefficients, s: Fraction) -> Coefficients:
    """p(z + s)."""
    p = list(p)
    for end in range(len(p), 1, -1):
        for k in range(1, end):
            p[k] += s * p[k - 1]
    return p


def greatest_root(p: Coefficients) -> Interval:
    """For a monic p that has a real root r, and no root with a real part above r.

    If s > r, then every real factor of p(z + s) has positive coefficients. If s <= r, it has a root that is at least 0.
    """
    lower, upper = bisected(sum(map(abs, p), ZERO), lambda s: min(moved(p, s)) > 0)
    guess = simplest_near(upper)
    there = moved(p, guess)
    return (guess, guess) if min(there) == there[-1] == 0 else (lower, upper)


def minimal_polynomial(operator: Callable[[Matrix], Matrix], x: Matrix) -> tuple[Coefficients, list[Matrix]]:
    """The monic p of least degree with p(operator) x = 0, and the images of x under the powers up to that degree."""
    images = [x]
    # Each row is a combination of the images: the place of its first entry that is not 0, its entries, and its weights.
    rows: list[tuple[int, Coefficients, Coefficients]] = []
    while True:
        entries, weights = [rational(a) for a in flat(images[-1])], [ZERO] * len(rows) + [ONE]
        for place, known, its_weights in rows:
            if ratio := entries[place] / known[place]:
                entries = [a - ratio * b for a, b in zip(entries, known, strict=True)]
                weights = [a - ratio * b for a, b in itertools.zip_longest(weights, its_weights, fillvalue=ZERO)]
        if not any(entries):
            return weights[::-1], images
        rows.append(([bool(a) for a in entries].index(True), entries, weights))
        images.append(operator(images[-1]))
