"""Quotients, roots and enclosed numbers, as symbols. None is made before it is proved to exist."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce

from rpcd_checker.algebra.enclosures import (
    Test,
    enclosure,
    greatest_eigenvalue,
    is_constant,
    is_exactly_positive,
    passes,
    root_bounds,
    sign,
    spectral_radius,
)
from rpcd_checker.algebra.iterations import Iteration
from rpcd_checker.algebra.matrices import (
    Matrix,
    characteristic,
    cleared,
    flat,
    identity,
    is_positive,
    product,
    scaled,
    shape,
    side,
    simplified,
    symbols_of,
    transposed,
)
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
    rational,
    times,
)
from rpcd_checker.algebra.roots import Coefficients, greatest_root, without_repeated_roots, without_root_zero
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.outcomes import LARGEST_EXACT, LARGEST_N, BeyondError, RejectedError, TieError, require, within_reach


class Reals:
    def __init__(self, is_exact: bool = False) -> None:
        self.is_exact = is_exact  # whether to find the polynomials that decide ties, which takes longer
        self.small: dict[str, Symbol] = {}  # the variables of a series, by name
        self.made: list[tuple[object, Number]] = []
        self.squares: dict[Fraction, Number] = {ONE: ONE}  # products of the radicands so far, with their roots

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        """For a cleared matrix. A region has its own way."""
        require(
            all(s.kind != "parameter" for s in symbols_of(x)), "a sign depends on a parameter that no region covers"
        )
        outcome = passes(x, test or partial(is_positive, strict=strict))
        if outcome is None and (test or len(x) > LARGEST_EXACT):
            raise TieError
        return is_exactly_positive(x, strict) if outcome is None else outcome

    def once(self, key: object, make: Callable[[], Number]) -> Number:
        """The same function of the same argument is the same symbol."""
        for known, result in self.made:
            if known == key:
                return result
        result = make()
        self.made.append((key, result))
        return result

    def enclosed(self, key: object, enclose: Callable[[], Interval], polynomial: list[Number] | None = None) -> Number:
        def make() -> Number:
            lower, upper = enclose()
            symbol = new_symbol("enclosed", bounds=(lower, upper))
            symbol.polynomial = polynomial
            return lower if lower == upper else alone(symbol)

        return self.once(key, make)

    def greatest_root(self, p: Coefficients) -> Number:
        """For a polynomial as `roots.greatest_root` needs it. Those with the same roots give the same symbol."""
        p = without_repeated_roots(p)
        if min(p) < 0:  # then it has a positive root
            p = without_root_zero(p)
        return self.enclosed(("greatest root", p), lambda: greatest_root(p), list(p)) if len(p) > 2 else -p[1]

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
        fault: Exception = RejectedError("a divisor is not proved to keep away from 0")
        for direction in (ONE, -ONE):
            try:
                if self.is_positive(cleared([[direction * a]]), strict=1):
                    break
            except BeyondError as reason:
                fault = reason
        else:
            raise fault
        bounds = None
        if is_constant(a):
            lower, upper = enclosure(direction * a)
            if lower <= 0:
                raise TieError
            bounds = (1 / upper, 1 / lower)
        return direction * alone(new_symbol("reciprocal", direction * a, bounds))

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
        if not self.is_exact or len(x) > LARGEST_N or x != transposed(x) or not all(map(is_constant, flat(x))):
            return self.enclosed(("lambda_max", x), lambda: greatest_eigenvalue(x))
        p = [simplified(c) for c in characteristic(x)[0]]
        if symbols_of([p]):
            return self.enclosed(("lambda_max", x), lambda: greatest_eigenvalue(x), p)
        return self.greatest_root([rational(c) for c in p])

    def norm(self, x: Matrix) -> Number:
        return self.length(flat(x)) if 1 in shape(x) else self.root(self.lambda_max(product(transposed(x), x)))

    def spectral_radius(self, x: Matrix) -> Number:
        if x == transposed(x):
            return self.greater(self.lambda_max(x), self.lambda_max(scaled(-ONE, x)))
        if not self.is_exact or side(x) > LARGEST_EXACT:
            return self.enclosed(("specrad", x), lambda: spectral_radius(x))
        one_step = Schedule(Iteration([x], [ONE], [0]), "ccd")  # its factor is the square of the radius
        return self.root(self.greatest_root(one_step.factor_polynomial(identity(len(x)))))

    def greater(self, a: Number, b: Number) -> Number:
        with suppress(BeyondError):
            return a if sign(a - b) >= 0 else b
        first, second = enclosure(a), enclosure(b)
        return self.enclosed(("max", a, b), lambda: (max(first[0], second[0]), max(first[1], second[1])))

    def extreme(self, which: str, numbers: list[Number]) -> Number:
        """Their `min` or their `max`."""
        direction = ONE if which == "max" else -ONE
        return direction * reduce(self.greater, [direction * a for a in numbers])

    def inverse(self, x: Matrix) -> Matrix:
        coefficients, adjugate = characteristic(x)
        return scaled(-self.reciprocal(coefficients[-1]), adjugate)
