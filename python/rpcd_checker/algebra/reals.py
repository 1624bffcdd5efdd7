"""Quotients, roots and enclosed numbers, as symbols. None is made before it is proved to exist."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial

from rpcd_checker.algebra.enclosures import Test, enclosure, greatest_eigenvalue, is_constant, passes, root_bounds, sign
from rpcd_checker.algebra.matrices import Matrix, characteristic, cleared, is_positive, scaled, symbols_of
from rpcd_checker.algebra.polynomials import (
    ONE,
    ZERO,
    Interval,
    Number,
    Symbol,
    alone,
    collect,
    new_symbol,
    plus,
    times,
)
from rpcd_checker.outcomes import BeyondError, RejectedError, require, within_reach


class Reals:
    def __init__(self) -> None:
        self.small: dict[str, Symbol] = {}  # the variables of a series, by name
        self.made: list[tuple[object, Number]] = []
        self.squares: dict[Fraction, Number] = {ONE: ONE}  # products of the radicands so far, with their roots

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        """For a cleared matrix. A region has its own way."""
        require(
            all(s.kind != "parameter" for s in symbols_of(x)), "a sign depends on a parameter that no region covers"
        )
        outcome = passes(x, test or partial(is_positive, strict=strict))
        within_reach(outcome is not None, "enclosures do not separate")
        return bool(outcome)

    def once(self, key: object, make: Callable[[], Number]) -> Number:
        """The same function of the same argument is the same symbol."""
        for known, result in self.made:
            if known == key:
                return result
        result = make()
        self.made.append((key, result))
        return result

    def enclosed(self, key: object, enclose: Callable[[], Interval]) -> Number:
        def make() -> Number:
            lower, upper = enclose()
            return lower if lower == upper else alone(new_symbol("enclosed", bounds=(lower, upper)))

        return self.once(key, make)

    def reciprocal(self, a: Number) -> Number:
        """Every division comes here, and is proved not to be by 0."""
        if self.small:
            first = collect(a, self.small.values()).get((), ZERO)
            within_reach(first and is_constant(first), "a divisor in a series does not start with a nonzero constant")
            if first != a:
                inverse = self.reciprocal(first)
                ratio, cutoff = (first - a) * inverse, max(s.cutoff for s in self.small.values())
                return inverse * plus(times([ratio] * j) for j in range(cutoff))
        if isinstance(a, Fraction):
            require(a, "it divides by 0")
            return 1 / a
        scale = 1 / a.terms[min(a.terms)]
        return scale * self.once(("reciprocal", a * scale), lambda: self.new_reciprocal(a * scale))

    def new_reciprocal(self, a: Number) -> Number:
        for direction in (ONE, -ONE):
            if self.is_positive(cleared([[direction * a]]), strict=1):
                bounds = None
                if is_constant(a):
                    lower, upper = enclosure(direction * a)
                    within_reach(lower > 0, "enclosures do not separate")
                    bounds = (1 / upper, 1 / lower)
                return direction * alone(new_symbol("reciprocal", direction * a, bounds))
        raise RejectedError("a divisor is not proved to keep away from 0")

    def root(self, a: Number) -> Number:
        """For an a that is not negative. The roots of fractions stay linearly independent, so equal sums look equal."""
        if isinstance(a, Fraction):
            for square, root in self.squares.items():
                lower, upper = root_bounds(a / square)
                if lower == upper:
                    return lower * root
            within_reach(len(self.squares) <= 1024, "there are too many different square roots")
            new = alone(new_symbol("root", a, root_bounds(a)))
            self.squares |= {a * square: new * root for square, root in self.squares.items()}
            return new
        bounds = None
        if is_constant(a):
            lower, upper = enclosure(a)
            bounds = (root_bounds(max(lower, ZERO))[0], root_bounds(upper)[1])
        return self.once(("root", a), lambda: alone(new_symbol("root", a, bounds)))

    def checked_root(self, a: Number) -> Number:
        require(sign(a) >= 0, "it takes the root of a negative number")
        return self.root(a)

    def length(self, entries: list[Number]) -> Number:
        if len(entries) == 1 and is_constant(entries[0]):
            return self.greater(entries[0], -entries[0])
        return self.root(plus(a * a for a in entries))

    def lambda_max(self, x: Matrix) -> Number:
        return self.enclosed(("lambda_max", x), lambda: greatest_eigenvalue(x))

    def greater(self, a: Number, b: Number) -> Number:
        with suppress(BeyondError):
            return a if sign(a - b) >= 0 else b
        first, second = enclosure(a), enclosure(b)
        return self.enclosed(("max", a, b), lambda: (max(first[0], second[0]), max(first[1], second[1])))

    def inverse(self, x: Matrix) -> Matrix:
        coefficients, adjugate = characteristic(x)
        return scaled(-self.reciprocal(coefficients[-1]), adjugate)
