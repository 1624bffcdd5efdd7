"""Numbers: fractions, and polynomials in symbols."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rpcd_checker.outcomes import BeyondError

ZERO, ONE = Fraction(0), Fraction(1)

Interval = tuple[Fraction, Fraction]


class Symbol(int):
    """A real number that is no known fraction. Symbols are numbered as they are made."""

    serials = itertools.count()
    # "parameter", "vector" (an entry of v or x), "unknown" (rho, r1), "root", "reciprocal", "enclosed" or "eigenvalue"
    kind: str
    argument: Number = ZERO  # of a root or a reciprocal: it has only older symbols, and is not negative
    bounds: Interval | None = None  # for a constant
    polynomial: list[Number] | None = None  # a monic one that has this constant as a root, from the highest power down
    matrix: Sequence[list[Number]] = ()  # in a region, a symmetric one that has this as its greatest eigenvalue
    cutoff = 0  # for a variable of a series: the total degree from which terms are dropped


def new_symbol(kind: str, argument: Number = ZERO, bounds: Interval | None = None, cutoff: int = 0) -> Symbol:
    symbol = Symbol(next(Symbol.serials))
    symbol.kind, symbol.argument, symbol.bounds, symbol.cutoff = kind, argument, bounds, cutoff
    return symbol


Monomial = tuple[Symbol, ...]  # sorted, with repeats


def is_negligible(monomial: Monomial) -> bool:
    """In a series, a term is dropped once its degree in the small parameters reaches their common cutoff."""
    small = [symbol for symbol in monomial if symbol.cutoff]
    return bool(small) and len(small) >= small[0].cutoff


@dataclass
class Polynomial:
    """Never a constant: that is a Fraction."""

    terms: dict[Monomial, Fraction]

    def __add__(self, other: Number) -> Number:
        return plus([self, other])

    def __mul__(self, other: Number) -> Number:
        if other == 1:
            return self
        total: dict[Monomial, Fraction] = {}
        for (left, a), (right, b) in itertools.product(self.terms.items(), terms(other).items()):
            if not is_negligible(left + right):
                monomial = tuple(sorted(left + right))
                total[monomial] = total[monomial] + a * b if monomial in total else a * b
        return from_terms(total)

    def __neg__(self) -> Number:
        return Polynomial({monomial: -c for monomial, c in self.terms.items()})

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __radd__(self, other: Number) -> Number:
        return self + other if other else self

    def __rmul__(self, other: Number) -> Number:
        return self * other


Number = Fraction | Polynomial


def terms(a: Number) -> dict[Monomial, Fraction]:
    if isinstance(a, Polynomial):
        return a.terms
    return {(): a} if a else {}


def from_terms(all_terms: dict[Monomial, Fraction]) -> Number:
    kept = {monomial: c for monomial, c in all_terms.items() if c}
    return Polynomial(kept) if any(kept) else kept.get((), ZERO)


def times(factors: Iterable[Number]) -> Number:
    result: Number = ONE
    for factor in factors:
        result = result * factor
    return result


def plus(summands: Iterable[Number]) -> Number:
    total: dict[Monomial, Fraction] = {}
    for summand in summands:
        for monomial, c in terms(summand).items():
            total[monomial] = total[monomial] + c if monomial in total else c
    return from_terms(total)


def alone(*symbols: Symbol) -> Number:
    return from_terms({tuple(sorted(symbols)): ONE})


def collect(a: Number, symbols: Collection[Symbol]) -> dict[Monomial, Number]:
    """The coefficients of a, as a polynomial in these symbols only."""
    groups: dict[Monomial, dict[Monomial, Fraction]] = {}
    for monomial, c in terms(a).items():
        chosen = tuple(s for s in monomial if s in symbols)
        groups.setdefault(chosen, {})[tuple(s for s in monomial if s not in symbols)] = c
    return {monomial: from_terms(group) for monomial, group in groups.items()}


def with_powers(a: Number, symbol: Symbol, images: Sequence[Number]) -> Number:
    """Puts images[j] in the place of symbol^j."""
    return plus(c * images[len(monomial)] for monomial, c in collect(a, [symbol]).items())


def substituted(a: Number, values: dict[Symbol, Number]) -> Number:
    return plus(c * times(values[s] for s in monomial) for monomial, c in collect(a, values).items())


def rational(a: Number) -> Fraction:
    if isinstance(a, Polynomial):
        raise BeyondError("a number varies or is irrational, where only a fraction can be handled")
    return a
