"""That a number which is known to be tiny is exactly 0.

Let each symbol in it be a root of a known polynomial. As the symbols run over all of those roots, the number runs over
the roots of one polynomial with rational coefficients. If no root of that but 0 is as tiny, then the number is 0.
"""

from __future__ import annotations

import math
from fractions import Fraction

from rpcd_checker.algebra.matrices import degree, symbols_of
from rpcd_checker.algebra.polynomials import ONE, ZERO, Number, Symbol, alone, collect, plus, rational, with_powers
from rpcd_checker.algebra.roots import Coefficients, without_root_zero
from rpcd_checker.outcomes import MOST_ROOTS, TieError

# For each symbol, newest first, a monic polynomial that has it as a root. Its coefficients have only older symbols.
Tower = dict[Symbol, list[Number]]


def polynomial_of(symbol: Symbol) -> list[Number]:
    if symbol.kind == "root":
        return [ONE, ZERO, -symbol.argument]
    if symbol.kind == "reciprocal":
        p = without_root_zero(vanishing_at(symbol.argument))
        return [c / p[-1] for c in reversed(p)]
    if symbol.polynomial is None:
        raise TieError
    return symbol.polynomial


def tower_of(a: Number) -> Tower:
    tower, pending = Tower(), symbols_of([[a]])
    while pending:
        newest = max(pending)
        tower[newest] = polynomial_of(newest)
        pending = (pending - {newest}) | symbols_of([tower[newest]])
    return tower


def remainder(a: Number, tower: Tower) -> Number:
    """The same value at all the roots, with each symbol's degree below that of its polynomial."""
    for symbol, p in tower.items():
        top = len(p) - 1
        lower = -plus(c * alone(*[symbol] * k) for k, c in enumerate(p[:0:-1]))
        while degree([[a]], symbol) >= top:
            a = plus(
                c * (alone(*m) if len(m) < top else alone(*m[top:]) * lower) for m, c in collect(a, [symbol]).items()
            )
    return a


def power_sums(p: list[Number]) -> list[Number]:
    """The sums of the kth powers of the roots, for each k below the degree. These are Newton's identities."""
    sums: list[Number] = [Fraction(len(p) - 1)]
    for k in range(1, len(p) - 1):
        sums.append(-plus([p[k] * Fraction(k), *(p[j] * sums[k - j] for j in range(1, k))]))
    return sums


def vanishing_at(a: Number) -> Coefficients:
    """The monic polynomial whose roots are all the values of a. It comes from the sums of their powers."""
    tower = tower_of(a)
    count = math.prod(len(p) - 1 for p in tower.values())
    if count > MOST_ROOTS:
        raise TieError(f"it may be a tie, and this checker decides those only up to degree {MOST_ROOTS}")
    sums_of = {symbol: power_sums(p) for symbol, p in tower.items()}
    a = power = remainder(a, tower)
    sums, coefficients = [], [ONE]
    for k in range(1, count + 1):
        total = power
        for symbol in tower:
            total = remainder(with_powers(total, symbol, sums_of[symbol]), tower)
        sums.append(rational(total))
        coefficients.append(-sum((c * s for c, s in zip(coefficients, reversed(sums), strict=True)), ZERO) / k)
        power = remainder(power * a, tower)
    return coefficients


def require_zero(a: Number, size: Fraction) -> None:
    """For a constant that is at most this size. No root is that small where the constant term outweighs the others."""
    *others, constant = without_root_zero(vanishing_at(a))
    size = Fraction(2) ** (size.numerator.bit_length() - size.denominator.bit_length() + 1)  # shorter, and no smaller
    if abs(constant) <= sum(abs(c) * size**k for k, c in enumerate(reversed(others), 1)):
        raise TieError
