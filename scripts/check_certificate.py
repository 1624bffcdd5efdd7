"""Checks a file from `verify ... --certificate FILE`, with the standard library alone.

Usage: check_certificate.py FILE [SECONDS]      (SECONDS limits the work on each item; 300 by default)
Exit code: 0 all accepted, 1 one is rejected, 2 unreadable, 3 one cannot be checked here.

The arguments are in sections 5 (rates), 9 (every vector), 10 (regions) and 11 (verdicts): read those first.
Sections 2 to 4 are textbook algebra, and 6 to 8 read and evaluate the language of docs/language.md.
docs/certificates.md has the format, and says why acceptance is a proof.
"""

from __future__ import annotations

import decimal
import io
import itertools
import json
import math
import re
import signal
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from typing import Any, TypeVar

# ---- 1. Outcomes and limits ------------------------------------------------------------------------------------------

LARGEST_N = 10  # steps under M, and the size of a rate
LARGEST_P = 8  # steps whose orders are visited one by one
LARGEST_SIZE = 40  # the n of a claim
LARGEST_COUNT = 10_000  # an exponent, a size, or the terms of a sum
MOST_BOXES = 2000
DIGITS = 70  # of an enclosure

ZERO, ONE = Fraction(0), Fraction(1)
Item = TypeVar("Item")


class RejectedError(Exception):
    """The certificate does not prove what it says."""


class BeyondError(Exception):
    """It may be right, but its form, size or cost is beyond this checker."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise RejectedError(fault)


def within_reach(condition: object, reason: str) -> None:
    if not condition:
        raise BeyondError(reason)


# ---- 2. Numbers: fractions, and polynomials in symbols ---------------------------------------------------------------

Interval = tuple[Fraction, Fraction]


class Symbol(int):
    """A real number that is no known fraction. Symbols are numbered as they are made."""

    serials = itertools.count()
    kind: str  # "parameter", "vector" (an entry of v or x), "unknown" (rho or r1), "root", "reciprocal" or "enclosed"
    argument: Number = ZERO  # of a root or a reciprocal: it has only older symbols, and is not negative
    bounds: Interval | None = None  # for a constant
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


# ---- 3. Matrices. A number is a 1 x 1 matrix -------------------------------------------------------------------------

Matrix = list[list[Number]]


def table(rows: int, columns: int, entry: Callable[[int, int], int | Number]) -> Matrix:
    entries = [[entry(i, j) for j in range(columns)] for i in range(rows)]
    return [[Fraction(a) if isinstance(a, int) else a for a in row] for row in entries]


def identity(n: int) -> Matrix:
    return table(n, n, lambda i, j: i == j)


def column(entries: Iterable[Number]) -> Matrix:
    return [[a] for a in entries]


def flat(x: Matrix) -> list[Number]:
    return [a for row in x for a in row]


def shape(x: Matrix) -> tuple[int, int]:
    return len(x), len(x[0])


def scalar(x: Matrix) -> Number:
    require(shape(x) == (1, 1), "a matrix stands where a number belongs")
    return x[0][0]


def side(x: Matrix) -> int:
    require(len(x) == len(x[0]), "a matrix is not square")
    return len(x)


def each(change: Callable[[Number], Number], x: Matrix) -> Matrix:
    return [[change(a) for a in row] for row in x]


def transposed(x: Matrix) -> Matrix:
    return [list(entries) for entries in zip(*x, strict=True)]


def scaled(c: Number, x: Matrix) -> Matrix:
    return each(lambda a: c * a if a else a, x)


def added(x: Matrix, y: Matrix) -> Matrix:
    require(shape(x) == shape(y), "matrices of different shapes are added or compared")
    return [[a + b if b else a for a, b in zip(*rows, strict=True)] for rows in zip(x, y, strict=True)]


def less(x: Matrix, y: Matrix) -> Matrix:
    return added(x, each(lambda a: -a, y))


def shifted(x: Matrix, c: Number) -> Matrix:
    return added(x, scaled(c, identity(side(x))))


def mean(matrices: Sequence[Matrix]) -> Matrix:
    return scaled(Fraction(1, len(matrices)), reduce(added, matrices))


def product(x: Matrix, y: Matrix) -> Matrix:
    require(len(x[0]) == len(y), "matrices of the wrong shapes are multiplied")
    nonzero = [[(j, b) for j, b in enumerate(row) if b] for row in y]
    result: Matrix = [[ZERO] * len(y[0]) for _ in x]
    for row, sums in zip(x, result, strict=True):
        for a, others in zip(row, nonzero, strict=True):
            for j, b in others if a else ():
                term = b if a == 1 else a if b == 1 else a * b
                sums[j] = sums[j] + term if sums[j] else term
    return result


def multiplied(x: Matrix, y: Matrix) -> Matrix:
    """The `*` of the language."""
    if shape(x) == (1, 1):
        return scaled(x[0][0], y)
    return scaled(y[0][0], x) if shape(y) == (1, 1) else product(x, y)


def through(step: Matrix, x: Matrix) -> Matrix:
    return product(transposed(step), product(x, step))


def trace(x: Matrix) -> Number:
    return plus(x[i][i] for i in range(side(x)))


def joined(blocks: list[list[Matrix]]) -> Matrix:
    require(all(len(block) == len(row[0]) for row in blocks for block in row), "blocks differ in height")
    x = [[a for block in row for a in block[i]] for row in blocks for i in range(len(row[0]))]
    require(len({len(row) for row in x}) == 1, "blocks differ in width")
    return x


def characteristic(x: Matrix) -> tuple[list[Number], Matrix]:
    """The coefficients of det(zI - x), from z^n down, and the adjugate of -x (Faddeev and LeVerrier)."""
    coefficients: list[Number] = [ONE]
    adjugate = running = scaled(ZERO, x)
    for k in range(1, side(x) + 1):
        adjugate = shifted(running, coefficients[-1])
        running = product(x, adjugate)
        coefficients.append(trace(running) * Fraction(-1, k))
    return coefficients, adjugate


def is_positive(x: Matrix, strict: int = 0) -> bool:
    """Whether y'xy >= 0 for all y, and > 0 unless the last `strict` entries of y are 0. By symmetric elimination."""
    rows = [[rational(a) for a in row] for row in x]
    for k, row in enumerate(rows):
        others = [j for j in range(k + 1, len(rows)) if row[j]]
        if row[k] < 0 or (row[k] == 0 and (others or k >= len(rows) - strict)):
            return False
        for place, i in enumerate(others):
            ratio = row[i] / row[k]
            for j in others[place:]:
                rows[i][j] -= ratio * row[j]
    return True


def is_definite(x: Matrix) -> bool:
    return is_positive(x, len(x))


def symbols_of(x: Matrix) -> set[Symbol]:
    return {symbol for a in flat(x) for monomial in terms(a) for symbol in monomial}


def degree(x: Matrix, symbol: Symbol) -> int:
    return max((monomial.count(symbol) for a in flat(x) for monomial in terms(a)), default=0)


def coefficients_of(x: Matrix, symbols: Collection[Symbol]) -> dict[Monomial, Matrix]:
    """x as a polynomial in these symbols, with matrices for coefficients. The constant one is always there."""
    parts: dict[Monomial, Matrix] = {(): [[ZERO] * len(row) for row in x]}
    for i, row in enumerate(x):
        for j, a in enumerate(row):
            for monomial, c in collect(a, symbols).items():
                if monomial not in parts:
                    parts[monomial] = [[ZERO] * len(row) for _ in x]
                parts[monomial][i][j] = c
    return parts


def cleared(x: Matrix) -> Matrix:
    """x times a positive number, so that no reciprocal is left and no root is squared.

    `new_reciprocal` has proved each divisor positive. An argument has only older symbols, so newer ones go first.
    """
    newest = math.inf
    while pending := [s for s in symbols_of(x) if s.kind in ("root", "reciprocal") and s < newest]:
        newest = symbol = max(pending)
        top = degree(x, symbol)
        if symbol.kind == "root":
            images = [times([symbol.argument] * (j // 2) + [alone(symbol)] * (j % 2)) for j in range(top + 1)]
        else:
            images = [times([symbol.argument] * (top - j)) for j in range(top + 1)]
        x = each(partial(with_powers, symbol=symbol, images=images), x)
    return x


# ---- 4. Enclosures ---------------------------------------------------------------------------------------------------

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


# ---- 5. Iterations, and certificates of rates ------------------------------------------------------------------------


def number(text: str) -> Fraction:
    if not re.fullmatch(r"-?[0-9]+(/[0-9]+)?", text):
        raise ValueError(f"{text[:40]!r} is not a rational p/q")
    return Fraction(text)


def listed(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError(f"{str(value)[:40]!r} is not a list")
    return value


def matrix(rows: Any) -> Matrix:
    require(len({len(listed(row)) for row in listed(rows)}) == 1, "a matrix has rows of different lengths")
    return [[number(entry) for entry in row] for row in rows]


def vector(entries: Any, n: int) -> Matrix:
    require(len(listed(entries)) == n, f"a vector does not have {n} entries")
    return column(map(number, entries))


def symmetric(rows: Any, n: int) -> Matrix:
    x = matrix(rows)
    require(shape(x) == (n, n), f"a matrix is not {n} x {n}")
    require(x == transposed(x), "a matrix is not symmetric")
    return x


def permutation(numbers: Any, count: int) -> list[int]:
    require(sorted(numbers) == list(range(1, count + 1)), "a sequence is no permutation of the steps")
    return [int(k) - 1 for k in numbers]


@dataclass
class Iteration:
    steps: list[Matrix]
    weights: list[Number]
    sequence: list[int]
    closing: Matrix | None = None

    def seen_by(self, order: str) -> list[object]:
        """All that the factor of this order depends on."""
        weights = self.weights if order == "rcd-weighted" else None
        return [order, self.steps, self.closing, weights, self.sequence if order in ("ccd", "symmetric") else None]


def written_out(a: Matrix, given: dict[str, Any] | None) -> Iteration:
    """The steps of a problem, as numbers."""
    n = len(a)
    if given is None:
        require(is_definite(a), "A is not positive definite")
        steps = [identity(n) for _ in range(n)]
        for i, step in enumerate(steps):
            step[i] = [unit - entry * (1 / rational(a[i][i])) for unit, entry in zip(step[i], a[i], strict=True)]
        return Iteration(steps, [a[i][i] for i in range(n)], list(range(n)))
    changes = [product(matrix(step["U"]), transposed(matrix(step["W"]))) for step in given["steps"]]
    closing = matrix(given["closing"]) if "closing" in given else None
    require(all(shape(x) == (n, n) for x in changes + ([closing] if closing else [])), "a step has the wrong size")
    weights = [number(step["weight"]) for step in given["steps"]]
    require(min(weights) >= 0, "a weight is negative")
    steps = [less(identity(n), change) for change in changes]
    return Iteration(steps, list(weights), permutation(given["sequence"], len(steps)), closing)


def over_all_orders(it: Iteration, x: Matrix, step_before: Callable[[Matrix, Matrix], Matrix]) -> Matrix:
    """The mean over all orders of a set: choose its first step, then order the rest."""
    count = len(it.steps)
    within_reach(count <= LARGEST_N, f"this checker averages over the orders of at most {LARGEST_N} steps")
    means: dict[frozenset[int], Matrix] = {frozenset(): step_before(it.closing, x) if it.closing else x}
    for size in range(1, count + 1):
        sets = list(map(frozenset, itertools.combinations(range(count), size)))
        means = {s: mean([step_before(it.steps[i], means[s - {i}]) for i in s]) for s in sets}
    return means[frozenset(range(count))]


def draws(it: Iteration, order: str) -> int:
    """How many applications of the operator make an epoch."""
    return len(it.steps) if order in ("rcd", "rcd-weighted") and not it.closing else 1


def operator(it: Iteration, order: str, x: Matrix) -> Matrix:
    """An epoch; or one step, where an epoch is only that draw again and again."""
    if order == "rpcd":
        return over_all_orders(it, x, through)
    x = through(it.closing, x) if it.closing else x
    if order in ("ccd", "symmetric"):
        for i in (it.sequence if order == "symmetric" else []) + it.sequence[::-1]:
            x = through(it.steps[i], x)
        return x
    weights = {"rcd": [ONE] * len(it.steps), "rcd-weighted": [rational(w) for w in it.weights]}[order]
    for _ in range(len(it.steps) // draws(it, order)):
        x = reduce(added, [scaled(w / sum(weights), through(g, x)) for g, w in zip(it.steps, weights, strict=True)])
    return x


def modulo(whole: Iteration, a: Matrix, rows: Matrix) -> tuple[Iteration, Matrix]:
    """The iteration and its objective on y = rows x. No step may move the null space of the rows."""
    lift = transposed([identity(len(a))[[bool(entry) for entry in row].index(True)] for row in rows])
    require(product(rows, lift) == identity(len(rows)), "`modulo` is not in reduced echelon form")
    null = less(identity(len(a)), product(lift, rows))

    def lowered(step: Matrix) -> Matrix:
        require(product(step, null) == null, "a step moves the null space")
        return product(rows, product(step, lift))

    closing = lowered(whole.closing) if whole.closing else None
    return replace(whole, steps=[lowered(step) for step in whole.steps], closing=closing), through(lift, a)


def moved_dimension(it: Iteration) -> int:
    """n, less the dimension of the space that no step moves."""
    changes = [shifted(step, -ONE) for step in it.steps + ([it.closing] if it.closing else [])]
    coefficients, _ = characteristic(reduce(added, [product(transposed(x), x) for x in changes]))
    return max(k for k, c in enumerate(coefficients) if c)


def proved_ends(it: Iteration, order: str, sides: dict[str, Any]) -> Interval:
    proved = {"below": ZERO}
    for name in ("above",) if sides["below"] is None else ("above", "below"):
        s, x = number(sides[name]["s"]), symmetric(sides[name]["X"], len(it.steps[0]))
        require(s > 0, f"{name}: s is not positive")
        require(is_definite(x) == (name == "above"), f"{name}: X has the wrong sign")
        require(is_definite(less(scaled(s, x), operator(it, order, x))), f"{name}: sX - N(X) is not positive definite")
        proved[name] = s ** draws(it, order)
    return proved["below"], proved["above"]


def require_every_order(it: Iteration, a: Matrix, sequences: list[list[int]], gram: Matrix) -> None:
    """Rotating a product keeps its spectrum. So does reversing one of self-adjoint steps."""
    by_objective = [product(a, step) for step in it.steps] if is_definite(a) else None
    forms = [by_objective, [product(step, gram) for step in it.steps]]
    may_reverse = not it.closing and any(xs and all(x == transposed(x) for x in xs) for xs in forms)
    turns = range(1 if it.closing else len(it.steps))
    ways = sequences + [sequence[::-1] for sequence in sequences if may_reverse]
    covered = {tuple(way[k:] + way[:k]) for way in ways for k in turns}
    require(len(covered) == math.factorial(len(it.steps)), "the parts do not cover every order")


def small_problem(problem: dict[str, Any]) -> tuple[Matrix, Iteration]:
    given = problem.get("iteration")
    size = max(len(problem["A"]), len(given["steps"]) if given else 0)
    within_reach(size <= LARGEST_N, f"this checker recomputes the expectation only up to n = {LARGEST_N}")
    a = symmetric(problem["A"], len(problem["A"]))
    return a, written_out(a, given)


Rates = list[tuple[list[object], Interval]]


def check_rate(problem: dict[str, Any], item: dict[str, Any], rates: Rates) -> str:
    a, whole = small_problem(problem)
    order, lower, upper = item["order"], number(item["lower"]), number(item["upper"])
    it, rows, words = whole, identity(len(a)), ""
    if "modulo" in item:
        rows, words = matrix(item["modulo"]), f", modulo a null space of dimension {len(a) - len(item['modulo'])}"
        it, a = modulo(whole, a, rows)
    if order == "shuffle-once":
        sequences = [permutation(part["sequence"], len(it.steps)) for part in item["parts"]]
        require_every_order(it, a, sequences, product(rows, transposed(rows)))
        parts = zip(sequences, item["parts"], strict=True)
        ends = [proved_ends(replace(it, sequence=sequence), "ccd", part) for sequence, part in parts]
    else:
        ends = [proved_ends(it, order, item)]
    require(lower <= max(end for end, _ in ends), "the lower end is above what is proved")
    never_rises = problem.get("iteration") is None and upper >= 1  # no exact line search raises f
    require(never_rises or upper >= max(end for _, end in ends), "the upper end is below what is proved")
    if len(rows) == (
        moved_dimension(whole) or len(whole.steps[0])
    ):  # `rate(...)` leaves out all of the space that no step moves
        rates.append((whole.seen_by(order), (lower, upper)))
    about = decimal.Context(10).divide(upper.numerator, upper.denominator)
    return f"the {order} factor lies in [{lower}, {upper}], about {about}{words}"


def check_semidefinite(problem: dict[str, Any], item: dict[str, Any]) -> str:
    """An item of release 0.1.0. Nothing ties its matrices to a claim."""
    a, it = small_problem(problem)
    require(item["terms"], "it has no terms, so it says nothing about the problem")
    total = symmetric(item["constant"], len(a))
    for term in item["terms"]:
        x = symmetric(term["X"], len(a))
        require(term["epochs"] >= 0, "a number of epochs is negative")
        for _ in range(term["epochs"]):
            x = operator(it, "rpcd", x)
        total = added(total, scaled(number(term["coefficient"]), x))
    if item["verdict"] == "holds":
        require(is_positive(total), "the sum is not semidefinite")
    else:
        require(item["verdict"] == "fails" and item["witness"], "a failure needs a witness")
        require(sign(scalar(through(vector(item["witness"], len(a)), total))) < 0, "the witness is not negative")
    truth = "is" if item["verdict"] == "holds" else "is not"
    return f"the file's K + sum of c M^t(X) {truth} semidefinite. Its label was NOT checked, and no claim follows"


# ---- 6. Reading the language -----------------------------------------------------------------------------------------

PASTED = {"δ": "delta", "ε": "eps", "ρ": "rho", "π": "pi", "≤": "<=", "⪯": "<=", "≥": ">=", "⪰": ">=", "≺": "<"}
PASTED |= {"≻": ">", "−": "-", "ᵀ": "'", "·": "*", "×": "*"}
TOKEN = re.compile(r"\.\.|[<>=]=|(?:[0-9]*\.[0-9]+|[0-9]+(?:\.(?!\.))?)(?:[eE][-+]?[0-9]{1,4}(?![0-9]))?|[^\W\d]\w*|\S")
ARGUMENT_COUNTS = {"kron": [2], "zeros": [1, 2], "ones": [1, 2], "min": range(1, 99), "max": range(1, 99)}
ARGUMENT_COUNTS |= dict.fromkeys(["e", "pi", "eye", "inv", "det", "diag", "tril", "triu", "trace", "abs", "sqrt"], [1])
ARGUMENT_COUNTS |= dict.fromkeys(["log", "exp", "norm", "lambda_min", "lambda_max", "specrad"], [1])
RESERVED = {"n", "one", "e", "I", "J", "A", "F", "E", "G", "P", "pi", "C", "T", "v", "x", "r1", "rho", "M", "Abar", "O"}
ORDERS = ["rpcd", "rcd", "rcd-weighted", "ccd", "symmetric", "shuffle-once"]


class Node:
    """An expression, with its definitions written out. `free` has the names that its value depends on."""

    def __init__(self, op: str, *args: Node, value: Any = None, uses: Iterable[str] = (), binds: str = "") -> None:
        self.op, self.args, self.value = op, args, value
        self.free: frozenset[str] = frozenset(uses).union(*(arg.free for arg in args)) - {binds}


def named(name: str) -> Node:
    return Node("name", value=name, uses=[name])


def loop_variable(name: str) -> Node:
    """With a name of its own, so that no argument of a definition can be caught by it."""
    return named(f"{name} {next(Symbol.serials)}")


RUN = Node("run", uses=["A"])  # the problem's own steps


@dataclass
class Function:
    parameters: list[str]
    body: list[str]
    scope: Scope


Scope = dict[str, Node | Function]


@dataclass
class Relation:
    """That greater - lesser is 0, or semidefinite. A series has the parameters and the degree of its O(...)."""

    lesser: Node
    op: str  # "==", "<=" or "<"
    greater: Node
    small: tuple[str, ...] = ()
    cutoff: int = 0

    @property
    def free(self) -> frozenset[str]:
        return self.lesser.free | self.greater.free


class Parser:
    def __init__(self, text: str | list[str], scope: Scope) -> None:
        if not isinstance(text, list):
            text = TOKEN.findall(text.translate({ord(symbol): f" {word} " for symbol, word in PASTED.items()}))
        self.tokens, self.scope = list(text), dict(scope)

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[ahead] if ahead < len(self.tokens) else ""

    def accept(self, *choices: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.peek() in choices else ""

    def expect(self, *choices: str) -> None:
        within_reach(self.accept(*choices), f"cannot read the text: expected `{choices[0]}` at `{self.peek()}`")

    def whole(self, part: Callable[[Parser], Item]) -> Item:
        result = part(self)
        within_reach(not self.tokens, f"cannot read the text at `{self.peek()}`")
        return result

    def several(self, part: Callable[[], Item], separator: str = ",") -> list[Item]:
        parts = [part()]
        while self.accept(separator):
            parts.append(part())
        return parts

    def word(self) -> str:
        within_reach(self.peek().isidentifier(), f"cannot read the text at `{self.peek()}`")
        return self.tokens.pop(0)

    def new_name(self) -> str:
        require(self.peek() not in RESERVED, f"`{self.peek()}` is a built-in name")
        return self.word()

    def definition(self) -> tuple[str, Node | Function]:
        if self.accept("problem"):
            return "the problem", self.expression()
        if self.accept("iteration"):
            name = self.new_name()
            self.expect("=")
            within_reach("for" in self.tokens, "an iteration has no range")
            end = self.tokens.index("for")
            step, self.tokens = self.tokens[:end], self.tokens[end + 1 :]
            index, first, last = self.range()
            closing = [self.expression()] if self.accept("then") else []
            k = loop_variable(index)
            body = Parser(step, self.scope | {index: k}).whole(Parser.expression)
            return name, Node("iteration", body, first, last, *closing, value=k.value, binds=k.value)
        self.expect("let")
        name = self.new_name()
        if self.accept("="):
            return name, self.expression()
        self.expect("(")
        parameters = self.several(self.new_name)
        self.expect(")")
        self.expect("=")
        body_tokens, self.tokens = self.tokens, []
        # Even a body that is never used is printed back, so it must be an expression.
        Parser(body_tokens, self.scope | {name: named(name) for name in parameters}).whole(Parser.expression)
        return name, Function(parameters, body_tokens, self.scope)

    def range(self) -> tuple[str, Node, Node]:
        name = self.new_name()
        self.expect("=")
        first = self.expression()
        self.expect("..", ":")
        return name, first, self.expression()

    def relations(self) -> list[Relation]:
        return [relation for chain in self.several(self.chain, "and") for relation in chain]

    def chain(self) -> list[Relation]:
        links: list[Relation] = []
        left = self.expression()
        while op := self.accept("==", "<=", "<", ">=", ">"):
            right = Node("number", value=ZERO) if self.peek() == "O" else self.expression()
            if op == "==" and "O" in (self.peek(), self.peek(1)) and self.peek() in ("O", "+", "-"):
                return [*links, Relation(left, op, right, *self.remainder())]
            links.append(Relation(right, op.replace(">", "<"), left) if ">" in op else Relation(left, op, right))
            left = right
        within_reach(links, f"cannot read the text: expected a relation at `{self.peek()}`")
        return links

    def remainder(self) -> tuple[tuple[str, ...], int]:
        self.accept("+", "-")
        self.expect("O")
        self.expect("(")
        name = self.word()
        require(getattr(self.scope.get(name), "value", None) == name, "O(...) names no parameter")
        cutoff = self.accept(*map(str, range(1, 17))) if self.accept("^") else "1"
        within_reach(cutoff, "the degree of an O(...) is not from 1 to 16")
        self.expect(")")
        return ("delta", "eps") if name in ("delta", "eps") else (name,), int(cutoff)

    def expression(self) -> Node:
        node = self.term()
        while self.peek(1) != "O" and (op := self.accept("+", "-")):
            node = Node(op, node, self.term())
        return node

    def term(self) -> Node:
        node = self.factor()
        while op := self.accept("*", "/"):
            node = Node(op, node, self.factor())
        return node

    def factor(self, is_exponent: bool = False) -> Node:
        """X^k' is the transpose of X^k, so an exponent leaves a `'` for its base."""
        if op := self.accept("-", "+"):
            return Node("negative", self.factor(is_exponent)) if op == "-" else self.factor(is_exponent)
        node = self.atom()
        while op := self.accept("(", "" if is_exponent else "'"):
            node = Node("'", node) if op == "'" else Node("entries", node, *self.closed(self.indices))
        if self.accept("^"):
            node = Node("^", node, self.factor(is_exponent=True))
            while not is_exponent and self.accept("'"):
                node = Node("'", node)
        return node

    def closed(self, part: Callable[[], Item], bracket: str = ")") -> Item:
        result = part()
        self.expect(bracket)
        return result

    def indices(self) -> list[Node]:
        return self.several(lambda: Node(":", *([] if self.accept(":") else self.several(self.expression, ":"))))

    def arguments(self) -> list[Node]:
        self.expect("(")
        return self.closed(lambda: self.several(self.expression))

    def atom(self) -> Node:
        if re.match(r"\.?[0-9]", self.peek()):
            return Node("number", value=Fraction(self.tokens.pop(0)))
        if self.accept("("):
            return self.closed(self.expression)
        if self.accept("["):
            rows = self.closed(lambda: self.several(lambda: self.several(self.expression), ";"), "]")
            return Node("blocks", *[block for row in rows for block in row], value=[len(row) for row in rows])
        name = self.word()
        meaning = self.scope.get(name)
        if isinstance(meaning, Function):
            # Arguments are written into the body, so an E[...] there averages over a P in them too.
            arguments = self.arguments()
            require(len(arguments) == len(meaning.parameters), f"`{name}` has the wrong number of arguments")
            scope = meaning.scope | dict(zip(meaning.parameters, arguments, strict=True))
            return Parser(meaning.body, scope).whole(Parser.expression)
        return meaning or self.built_in(name)

    def built_in(self, name: str) -> Node:
        if name == "E" and self.accept("["):
            return Node("mean", self.closed(self.expression, "]"), binds="P")
        if name in ("sum", "prod"):
            self.expect("(")
            index, outer = self.closed(self.new_name, ","), self.scope
            first, last, k = self.closed(self.expression, ","), self.closed(self.expression, ","), loop_variable(index)
            self.scope = outer | {index: k}
            body, self.scope = self.closed(self.expression), outer
            return Node(name, body, first, last, value=k.value, binds=k.value)
        if name == "rate":
            self.expect("(")
            order = self.word().replace("_", "-")
            within_reach(order in ORDERS, f"unknown order `{order}`")
            return Node(name, self.closed(lambda: self.expression() if self.accept(",") else RUN), value=order)
        if name in ("M", "Abar", "G", "mean_epoch"):
            arguments = self.arguments()
            within_reach(len(arguments) <= (1 if name == "mean_epoch" else 2), f"`{name}` has too many arguments")
            with_steps = arguments if name == "mean_epoch" else [*arguments, RUN][:2]
            return Node(name, *with_steps, uses=["A"] if name == "Abar" else [])
        if name in ARGUMENT_COUNTS and self.peek() == "(":
            arguments = self.arguments()
            within_reach(len(arguments) in ARGUMENT_COUNTS[name], f"`{name}` has the wrong number of arguments")
            return Node(name, *arguments, uses=["P"] if name == "pi" else [])
        if name == "C":
            return Parser("P'*T*P", {}).expression()
        if name in ("v", "x", "r1", "rho"):
            return named(name)
        within_reach(name in ("n", "N", "one", "I", "J", "F", "E", "pi", "A", "P", "T"), f"unknown name `{name}`")
        return Node("constant", value=name, uses={"A": ["A"], "P": ["P"], "T": ["A", "P"]}.get(name, []))


# ---- 7. A claim, as the file gives it --------------------------------------------------------------------------------


class Claim:
    def __init__(self, problem: dict[str, Any], item: dict[str, Any], rates: Rates) -> None:
        self.item, self.rates, self.n = item, rates, len(problem["A"])
        within_reach(self.n <= LARGEST_SIZE, f"this checker reads claims only up to n = {LARGEST_SIZE}")
        self.a = symmetric(problem["A"], self.n)
        self.rule: dict[str, Any] | None = problem.get("iteration")
        self.step_count = len(self.rule["steps"]) if self.rule else self.n
        self.witness: dict[str, Any] = item.get("witness") or {}
        parameters = problem.get("parameters", {})
        self.ranges: dict[str, Any] = {name: entry.get("range") for name, entry in parameters.items()}
        self.point = {name: self.legal_value(name, entry["value"]) for name, entry in parameters.items()}
        fixed = [(name, column([number(text)])) for name, text in item.get("given", {}).items()]
        fixed += [(name, matrix(rows)) for name, rows in problem.get("matrices", {}).items()]
        self.fixed = dict(fixed)

        self.scope: Scope = {}
        for name in [*parameters, *(name for name, _ in fixed)]:
            self.define(Parser([name], {}).new_name(), named(name))
        for text in listed(item["definitions"]):
            self.define(*self.parser(text).whole(Parser.definition))
        self.hypotheses = [
            r for text in listed(item.get("assume", [])) for r in self.parser(text).whole(Parser.relations)
        ]
        within_reach(not any(relation.small for relation in self.hypotheses), "a hypothesis is a series")
        self.budget = self.parser(item["budget"]).whole(Parser.expression) if "budget" in item else None
        self.loops: list[tuple[str, str, Node, Node]] = []
        for text in listed(item.get("for", [])):
            name, first, last = self.parser(text).whole(Parser.range)
            self.scope[name] = k = loop_variable(name)
            self.loops.append((name, k.value, first, last))
        self.relations = self.parser(item["statement"]).whole(Parser.relations)
        self.free = frozenset[str]().union(*(relation.free for relation in self.relations))
        require("rho" not in self.free or self.budget, "a claim with rho has no budget")

    def parser(self, text: Any) -> Parser:
        if not isinstance(text, str):
            raise ValueError(f"{str(text)[:40]!r} is not text")
        return Parser(text, self.scope)

    def define(self, name: str, meaning: Node | Function) -> None:
        require(name not in self.scope, f"`{name}` is defined twice")
        self.scope[name] = meaning

    def ends(self, name: str) -> list[tuple[int, Fraction, bool]]:
        """The range of a parameter, as conditions direction * (value - end) >= 0, and whether each is strict."""
        limits = self.ranges[name]
        if limits == "spanning":
            return [(1, ZERO, False), (-1, ONE, False)]
        ends = [(1, limits["lower"]), (-1, limits["upper"])] if limits else []
        return [(direction, number(end["at"]), end["included"] is not True) for direction, end in ends if end]

    def legal_value(self, name: str, text: Any) -> Matrix:
        value = vector(text, self.n) if self.ranges[name] == "spanning" else column([number(text)])
        require(self.ranges[name] != "spanning" or ([ZERO] in value and [ONE] in value), f"{name} lacks a 0 or a 1")
        for a, (direction, end, strict) in itertools.product(flat(value), self.ends(name)):
            require(direction * sign(a - end) >= strict, f"{name} is outside its range")
        return value

    def symbolic(self, names: Iterable[str], kind: str = "parameter") -> dict[str, Matrix]:
        sizes = {name: len(self.point[name]) if name in self.point else self.n for name in names}
        return {name: column(alone(new_symbol(kind)) for _ in range(size)) for name, size in sizes.items()}

    def orders(self) -> list[tuple[int, ...]]:
        within_reach(self.step_count <= LARGEST_P, f"this checker visits the orders of at most {LARGEST_P} steps")
        return list(itertools.permutations(range(self.step_count)))


# ---- 8. Evaluation ---------------------------------------------------------------------------------------------------

Bindings = dict[str, Any]  # the order "P", and a matrix for r1 and for each loop variable


class Evaluator:
    """The values of expressions, where each parameter is a fraction or a polynomial."""

    def __init__(self, claim: Claim, values: dict[str, Matrix], series: Relation | None = None) -> None:
        self.claim, self.values = claim, claim.fixed | values
        self.small: dict[str, Symbol] = {}
        if series:
            self.small = {
                name: new_symbol("parameter", cutoff=series.cutoff) for name in series.small if name in values
            }
            require(self.small and all(len(values[name]) == 1 for name in self.small), "O(...) names no parameter")
            self.values |= {name: [[alone(s) if series.cutoff > 1 else ZERO]] for name, s in self.small.items()}
        self.latest: dict[Node, tuple[list[Any], Matrix]] = {}
        self.iterations: dict[Node, Iteration] = {}
        self.powers_of_m: dict[Node, list[Matrix]] = {}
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

    def greater(self, a: Number, b: Number) -> Number:
        with suppress(BeyondError):
            return a if sign(a - b) >= 0 else b
        first, second = enclosure(a), enclosure(b)
        return self.enclosed(("max", a, b), lambda: (max(first[0], second[0]), max(first[1], second[1])))

    def inverse(self, x: Matrix) -> Matrix:
        coefficients, adjugate = characteristic(x)
        return scaled(-self.reciprocal(coefficients[-1]), adjugate)

    def value(self, node: Node, at: Bindings) -> Matrix:
        """Each node keeps its latest value, so what does not depend on a loop is computed once."""
        key = [at.get(name) for name in node.free]
        if node not in self.latest or self.latest[node][0] != key:
            self.latest[node] = (key, self.computed(node, at))
        return self.latest[node][1]

    def untruncated(self, node: Node, at: Bindings) -> Matrix:
        """A series may drop terms only under sums, products and quotients: sqrt(eps^2) is not O(eps^2)."""
        within_reach(
            not self.small or node.free.isdisjoint(["A", *self.small]), "a series is not of a rational function"
        )
        return self.value(node, at)

    def whole(self, node: Node, at: Bindings, least: int = -LARGEST_COUNT, most: int | None = None) -> int:
        k = rational(scalar(self.untruncated(node, at)))
        within_reach(most is not None or abs(k) <= LARGEST_COUNT, f"a count is above {LARGEST_COUNT}")
        require(k.denominator == 1 and least <= k and (most is None or k <= most), "an index or a count is not legal")
        return int(k)

    def span(self, first: Node, last: Node, at: Bindings) -> list[Matrix]:
        return [[[Fraction(k)]] for k in range(self.whole(first, at), self.whole(last, at) + 1)]

    def computed(self, node: Node, at: Bindings) -> Matrix:
        op, args = node.op, node.args
        match op:
            case "number":
                return [[node.value]]
            case "name":
                require(node.value in at or node.value in self.values, f"`{node.value}` has no value where it is used")
                return list(at.get(node.value) or self.values[node.value])
            case "constant":
                return self.constant(node.value, at)
            case "e":
                k = self.whole(args[0], at, 1, self.claim.n)
                return table(self.claim.n, 1, lambda i, _: i + 1 == k)
            case "pi":
                return [[Fraction(self.order(at)[self.whole(args[0], at, 1, self.claim.step_count) - 1] + 1)]]
            case "eye" | "zeros" | "ones":
                rows, columns = self.whole(args[0], at, 1), self.whole(args[-1], at, 1)
                within_reach(rows * columns <= LARGEST_COUNT, "a matrix is too large")
                return table(rows, columns, lambda i, j: op == "ones" or (op == "eye" and i == j))
            case "blocks":
                blocks = (self.value(arg, at) for arg in args)
                return joined([list(itertools.islice(blocks, count)) for count in node.value])
            case "entries":
                return self.entries(self.value(args[0], at), args[1:], at)
            case "^":
                return self.power(args[0], rational(scalar(self.untruncated(args[1], at))), at)
            case "mean":
                orders = self.claim.orders()
                total = reduce(added, (self.value(args[0], at | {"P": order}) for order in orders))
                return scaled(Fraction(1, len(orders)), total)
            case "sum" | "prod":
                return self.sum_or_product(node, at)
            case "G" | "M" | "Abar" | "mean_epoch" | "rate":
                return self.of_steps(node, self.iteration(args[-1]), at)
            case "min" | "max" | "abs" | "sqrt" | "log" | "exp" | "norm" | "lambda_min" | "lambda_max" | "specrad":
                return [[self.analytic(op, [self.untruncated(arg, at) for arg in args])]]
        return self.algebraic(op, [self.value(arg, at) for arg in args[: 0 if op == "iteration" else 2]])

    def order(self, at: Bindings) -> tuple[int, ...]:
        require("P" in at, "`P` has no value where it is used")
        return tuple(at["P"])

    def constant(self, name: str, at: Bindings) -> Matrix:
        n, count = self.claim.n, self.claim.step_count
        match name:
            case "n" | "N":
                return [[Fraction(n if name == "n" else count)]]
            case "pi":
                return [[self.enclosed("pi", lambda: (PI, PI + Fraction(1, 10**70)))]]
            case "A":
                family = self.claim.scope.get("the problem")
                return self.value(family, {}) if isinstance(family, Node) else self.claim.a
            case "P":
                order = self.order(at)
                return table(count, count, lambda i, j: i == order[j])
            case "T":
                return self.epoch(self.order(at))
        rules: dict[str, Callable[[int, int], bool]] = {"I": lambda i, j: i == j, "F": lambda i, j: j == i + 1}
        rules |= {"E": lambda i, j: i > j, "J": lambda i, j: True, "one": lambda i, j: True}
        return table(n, 1 if name == "one" else n, rules[name])

    def algebraic(self, op: str, args: list[Matrix]) -> Matrix:
        require(args, "an iteration stands where a value belongs")
        x, y = args[0], args[-1]
        rows, columns = shape(x)
        match op:
            case "+":
                return added(x, y)
            case "-":
                return less(x, y)
            case "*":
                return multiplied(x, y)
            case "/":
                return scaled(self.reciprocal(scalar(y)), x)
            case "negative":
                return scaled(-ONE, x)
            case "'":
                return transposed(x)
            case "inv":
                return self.inverse(x)
            case "det":
                return [[characteristic(scaled(-ONE, x))[0][-1]]]
            case "trace":
                return [[trace(x)]]
            case "tril" | "triu":
                return table(rows, columns, lambda i, j: x[i][j] if (i >= j if op == "tril" else i <= j) else 0)
            case "diag" if 1 in shape(x):
                return table(rows * columns, rows * columns, lambda i, j: flat(x)[i] if i == j else 0)
            case "diag":
                return column(x[i][i] for i in range(side(x)))
            case "kron":
                return joined([[scaled(a, y) for a in row] for row in x])
        raise BeyondError(f"unknown operation `{op}`")

    def analytic(self, op: str, args: list[Matrix]) -> Number:
        x = args[0]
        match op:
            case "min" | "max":
                require(1 in shape(x), f"`{op}` is of a matrix")
                numbers = flat(x) if len(args) == 1 else [scalar(arg) for arg in args]
                direction = ONE if op == "max" else -ONE
                return direction * reduce(self.greater, [direction * a for a in numbers])
            case "abs" | "norm" if shape(x) == (1, 1) and is_constant(x[0][0]):
                return self.greater(x[0][0], -x[0][0])
            case "abs":
                return self.root(scalar(x) * scalar(x))
            case "norm" if 1 in shape(x):
                return self.root(plus(a * a for a in flat(x)))
            case "norm":
                return self.root(self.analytic("lambda_max", [product(transposed(x), x)]))
            case "lambda_max":
                return self.enclosed((op, x), lambda: greatest_eigenvalue(x))
            case "lambda_min":
                return -self.analytic("lambda_max", [scaled(-ONE, x)])
            case "specrad" if x == transposed(x):
                return self.greater(self.analytic("lambda_max", [x]), -self.analytic("lambda_min", [x]))
            case "specrad":
                return self.enclosed((op, x), lambda: spectral_radius(x))
            case "sqrt":
                require(sign(scalar(x)) >= 0, "it takes the root of a negative number")
                return self.root(scalar(x))
        lower, upper = enclosure(scalar(x))
        if op == "log":
            require(upper > 0, "it takes the logarithm of a number that is not positive")
            within_reach(lower > 0, "enclosures do not separate")
            return self.enclosed((op, x), lambda: increasing_bounds("ln", (lower, upper)))
        within_reach(max(-lower, upper) <= LARGEST_COUNT, "the argument of `exp` is too large")
        return self.enclosed((op, x), lambda: increasing_bounds("exp", (lower, upper))) if scalar(x) else ONE

    def entries(self, x: Matrix, indices: Sequence[Node], at: Bindings) -> Matrix:
        def chosen(index: Node, size: int) -> range:
            within_reach(len(index.args) <= 2, "a range of indices has a stride")
            ends = [self.whole(end, at, 1, size) for end in index.args] or [1, size]
            require(ends[0] <= ends[-1], "a range of indices is empty")
            return range(ends[0] - 1, ends[-1])

        if len(indices) == 2:
            return [[x[i][j] for j in chosen(indices[1], len(x[0]))] for i in chosen(indices[0], len(x))]
        require(len(indices) == 1 and 1 in shape(x), "a matrix has the wrong number of indices")
        within_reach(indices[0].args or len(x[0]) == 1, "y(:) of a row could be a row or a column")
        part = column(flat(x)[i] for i in chosen(indices[0], max(shape(x))))
        return transposed(part) if len(x) == 1 else part

    def power(self, base: Node, exponent: Fraction, at: Bindings) -> Matrix:
        require(exponent.denominator <= 2, "an exponent is neither whole nor half of a whole")
        within_reach(abs(exponent) <= LARGEST_COUNT, f"an exponent is above {LARGEST_COUNT}")
        x = (
            self.value(base, at)
            if exponent.denominator == 1
            else [[self.analytic("sqrt", [self.untruncated(base, at)])]]
        )
        x = self.inverse(x) if exponent < 0 else x
        result = identity(side(x))
        for bit in f"{abs(exponent.numerator):b}":
            result = product(result, result)
            result = product(result, x) if bit == "1" else result
        return result

    def sum_or_product(self, node: Node, at: Bindings) -> Matrix:
        body, first, last = node.args
        if span := self.span(first, last, at):
            values = (self.value(body, at | {node.value: k}) for k in span)
            return reduce(added if node.op == "sum" else multiplied, values)
        for k in (self.value(first, at), self.value(last, at)):  # an empty one has the shape of its terms
            with suppress(RejectedError):
                x = self.value(body, at | {node.value: k})
                return scaled(ZERO, x) if node.op == "sum" else identity(side(x))
        raise BeyondError("the shape of an empty sum or product is not known")

    def iteration(self, node: Node) -> Iteration:
        require(node.op in ("run", "iteration"), "a value stands where an iteration belongs")
        if node not in self.iterations:
            self.iterations[node] = self.own_steps() if node is RUN else self.written_steps(node)
        return self.iterations[node]

    def written_steps(self, node: Node) -> Iteration:
        body, first, last, *then = node.args
        steps = [self.value(body, {node.value: k}) for k in self.span(first, last, {})]
        closing = [self.value(step, {}) for step in then]
        require(steps and len({side(step) for step in steps + closing}) == 1, "the steps differ in size, or are none")
        weights: list[Number] = [ONE] * len(steps)
        if len(steps) == len(steps[0]) == self.claim.n:
            weights = [row[i] for i, row in enumerate(self.constant("A", {}))]
        return Iteration(steps, weights, list(range(len(steps))), closing[0] if closing else None)

    def own_steps(self) -> Iteration:
        """The problem's steps, made from their rule."""
        n = self.claim.n
        rule = self.claim.rule or {"omega": "1", "blocks": [1] * n, "sequence": range(1, n + 1)}
        sequence = permutation(rule["sequence"], self.claim.step_count)
        if "name" in rule:
            written = self.claim.scope.get(rule["name"])
            if not isinstance(written, Node):
                raise RejectedError("the problem's iteration is not among the definitions")
            return replace(self.iteration(written), sequence=sequence)
        if "rows" in rule:
            a, blocks = identity(n), [[row] for row in matrix(rule["rows"])]
        else:
            require(min(rule["blocks"]) > 0 and sum(rule["blocks"]) == n, "the blocks do not add up to n")
            starts = itertools.pairwise([0, *itertools.accumulate(rule["blocks"])])
            a, blocks = self.constant("A", {}), [identity(n)[start:end] for start, end in starts]
        steps = [less(identity(n), scaled(number(rule["omega"]), self.projection(a, block))) for block in blocks]
        return Iteration(steps, [trace(through(transposed(block), a)) for block in blocks], sequence)

    def projection(self, a: Matrix, directions: Matrix) -> Matrix:
        """What minimising x'ax along these rows takes from x. A row that would make the block singular adds nothing."""
        kept: Matrix = []
        for row in directions:
            if self.small or characteristic(through(transposed([*kept, row]), a))[0][-1]:
                kept.append(row)
        if not kept:
            return scaled(ZERO, a)
        u = transposed(kept)
        return product(product(u, self.inverse(through(u, a))), product(kept, a))

    def epoch(self, order: tuple[int, ...]) -> Matrix:
        """T, in which the first step is the factor on the right."""
        it = self.iteration(RUN)
        return reduce(product, ([it.closing] if it.closing else []) + [it.steps[k] for k in reversed(order)])

    def of_steps(self, node: Node, it: Iteration, at: Bindings) -> Matrix:
        size = len(it.steps[0])
        match node.op:
            case "G":
                return it.steps[self.whole(node.args[0], at, 1, len(it.steps)) - 1]
            case "M":
                return over_all_orders(it, self.value(node.args[0], at), through)
            case "mean_epoch":
                return over_all_orders(it, identity(size), lambda step, rest: product(rest, step))
            case "Abar":
                objective = self.constant("A", {}) if size == self.claim.n else identity(size)
                powers, epochs = self.powers_of_m.setdefault(node.args[1], [objective]), self.whole(node.args[0], at, 0)
                for _ in range(len(powers), epochs + 1):
                    powers.append(over_all_orders(it, powers[-1], through))
                return powers[epochs]
        within_reach(not self.small, "a series is not of a rational function")
        within_reach(max(size, len(it.steps)) <= LARGEST_N, f"this checker checks rates only up to n = {LARGEST_N}")
        seen = it.seen_by(node.value)
        proved = [ends for steps, ends in self.claim.rates if steps == seen]
        require(proved, f"the file has no accepted {node.value} rate for these steps")
        return [[self.enclosed(seen, lambda: (max(low for low, _ in proved), min(high for _, high in proved)))]]

    def gap(self, relation: Relation, at: Bindings) -> Matrix:
        """A positive multiple of greater - lesser. A written 0 has any shape."""
        lesser, greater = self.value(relation.lesser, at), self.value(relation.greater, at)
        if relation.lesser.op == "number" and relation.lesser.value == 0:
            lesser = scaled(ZERO, greater)
        elif relation.greater.op == "number" and relation.greater.value == 0:
            greater = scaled(ZERO, lesser)
        gap = cleared(less(greater, lesser))
        require(
            relation.op == "==" or gap == transposed(gap), "an inequality is between matrices that are not symmetric"
        )
        return gap

    def cases(self, with_order: bool) -> list[Bindings]:
        cases: list[Bindings] = [{}]
        for _, variable, first, last in self.claim.loops:
            cases = [case | {variable: k} for case in cases for k in self.span(first, last, case)]
        return [case | {"P": order} for case in cases for order in self.claim.orders()] if with_order else cases


# ---- 9. Proving a relation for every v and x -------------------------------------------------------------------------


def faces(spanning: Sequence[Matrix]) -> list[dict[Symbol, Number]]:
    """Every way to put a 0 and a 1 into each of these vectors of symbols."""
    pairs = itertools.product(*(itertools.permutations(sorted(symbols_of(d)), 2) for d in spanning))
    return [{s: end for pair in choice for s, end in zip(pair, (ZERO, ONE), strict=True)} for choice in pairs]


def is_proved(world: Evaluator, relation: Relation, at: Bindings) -> bool:
    gap = world.gap(relation, at)
    if relation.op == "==":
        return all(is_zero(world, a) for a in flat(gap) if a)
    return is_semidefinite(world, gap, relation.op == "<")


def is_zero(world: Evaluator, a: Number) -> bool:
    varying = [s for s in symbols_of([[a]]) if not s.bounds]
    if not world.small and (isinstance(world, Region) or any(s.kind == "root" for s in varying)):
        return is_semidefinite(world, [[a]], False) and is_semidefinite(world, [[-a]], False)
    spanning = [world.values[name] for name, limits in world.claim.ranges.items() if limits == "spanning"]
    on_faces = [substituted(a, face) for face in faces([d for d in spanning if len(symbols_of(d)) > 1])]
    return all(sign(c) == 0 for rest in on_faces for c in collect(rest, varying).values())


def is_semidefinite(world: Evaluator, x: Matrix, strictly: bool) -> bool:
    """Turns "for every v and x" into matrices without them that are semidefinite."""
    x = cleared(x)
    entries = sorted(s for s in symbols_of(x) if s.kind == "vector")
    norms = sorted(s for s in symbols_of(x) if s.kind == "root" and not s.bounds)
    if not entries and not norms:
        return world.is_positive(x, len(x) if strictly else 0)
    parts = coefficients_of(x, entries + norms)
    if len(x) == 1 and not norms:
        return world.is_positive(quadratic_form(parts, entries), int(strictly))
    within_reach(all(len(monomial) <= 1 for monomial in parts), "this form in v and x is not known here")
    constant = parts.pop(())
    if not is_semidefinite(world, constant, strictly):
        return False
    if len(x) == 1:
        return any(outweighs_the_rest(world, norm, scalar(less(x, constant))) for norm in norms)
    if not norms:
        return all(is_zero(world, a) for part in parts.values() for a in flat(part) if a)
    vectors = [symbols_of(world.values[name]) for name in ("v", "x")]
    is_norm = any(norms[0].argument == plus(alone(s, s) for s in v) and set(entries) <= v for v in vectors)
    within_reach(len(norms) == 1 and is_norm, "a matrix is not linear in v and norm(v)")
    return world.is_positive(arrow(parts[(norms[0],)], [parts[(s,)] for s in entries]))


def quadratic_form(parts: dict[Monomial, Matrix], entries: list[Symbol]) -> Matrix:
    """The Q for which a quadratic in z is [z; 1]' Q [z; 1]."""
    within_reach(all(len(monomial) <= 2 for monomial in parts), "a number is of degree above 2 in v and x")
    basis: list[Monomial] = [*[(s,) for s in entries], ()]
    q = [[scalar(parts.get(tuple(sorted(left + right)), [[ZERO]])) for right in basis] for left in basis]
    return table(len(q), len(q), lambda i, j: q[i][j] * (ONE if i == j else ONE / 2))


def outweighs_the_rest(world: Evaluator, norm: Symbol, total: Number) -> bool:
    """With a >= 0, total = a * norm + rest >= 0 follows from (a * norm)^2 >= rest^2, or from rest >= 0."""
    a = collect(total, [norm])[(norm,)]
    rest = total - a * alone(norm)
    either = (a * a * norm.argument - rest * rest, rest)
    return is_semidefinite(world, [[a]], False) and any(is_semidefinite(world, [[b]], False) for b in either)


def arrow(bound: Matrix, linear: list[Matrix]) -> Matrix:
    """V on the diagonal, and the B_k in the last row and column.

    Where norm(v) = 1, its form at (v_1 y, ..., v_n y, y) is at most twice that of V + sum v_k B_k at y.
    """
    zero = scaled(ZERO, bound)
    blocks = [[bound if j == k else zero for j in range(len(linear))] + [b] for k, b in enumerate(linear)]
    return joined([*blocks, [*linear, bound]])


# ---- 10. Regions -----------------------------------------------------------------------------------------------------

Condition = tuple[Number, bool]  # that a number is at least 0, and whether strictly
Box = dict[Symbol, Interval]


def conditions(world: Evaluator, names: Iterable[str]) -> Iterator[Condition]:
    """What the ranges and the hypotheses say. To leave one out is only to prove more."""
    for name in names:
        for a, (direction, end, strict) in itertools.product(flat(world.values[name]), world.claim.ends(name)):
            yield scalar(cleared([[(a - end) * Fraction(direction)]])), strict
    for relation in world.claim.hypotheses:
        try:
            gap = world.gap(relation, {})
        except (RejectedError, BeyondError):
            continue
        if relation.op == "==":
            yield from ((b, False) for a in flat(gap) for b in (a, -a))
        elif len(gap) == 1:
            yield gap[0][0], relation.op == "<"


def is_linear(a: Number) -> bool:
    return all(len(monomial) <= 1 and all(s.kind == "parameter" for s in monomial) for monomial in terms(a))


def follows(goal: Number, strictly: bool, facts: list[Condition]) -> bool:
    """Whether linear facts contradict the opposite of the goal, by the elimination of Fourier and Motzkin."""
    rows = [*facts, (-goal, not strictly)]
    for symbol in symbols_of([[a for a, _ in rows]]):
        slopes = [(terms(a).get((symbol,), ZERO), a, strict) for a, strict in rows]
        rows = [(a, strict) for slope, a, strict in slopes if not slope]
        for (up, a, first), (down, b, second) in itertools.product(slopes, slopes):
            if up > 0 > down:
                rows.append((b * up - a * down, first or second))
        within_reach(len(rows) <= 1000, "there are too many linear hypotheses")
    return any(sign(a) < strict for a, strict in rows)


def bernstein(x: Matrix, box: Box) -> dict[Monomial, Matrix]:
    """Positive multiples of the Bernstein coefficients: those in z of (1 + z)^degree x((a + bz)/(1 + z))."""
    distinct = {id(a): a for a in flat(x)}
    for t in symbols_of(x) & box.keys():
        (low, high), z, top = box[t], alone(t), degree(x, t)
        images = [times([low + high * z] * j + [ONE + z] * (top - j)) for j in range(top + 1)]
        distinct = {key: with_powers(a, t, images) for key, a in distinct.items()}
    return coefficients_of(each(lambda a: distinct[id(a)], x), box)


class Region(Evaluator):
    """One face of a region, with each parameter written in coordinates that run over [0, 1]."""

    def __init__(self, claim: Claim, values: dict[str, Matrix], face: dict[Symbol, Number]) -> None:
        """The parameters that vary come as symbols. `plain` reads a symbol as its parameter, to prove the bounds.

        Here the same symbol is that parameter's coordinate.
        """
        region = claim.item["region"]
        values = {name: each(lambda a: substituted(a, face), x) for name, x in values.items()}
        plain = Evaluator(claim, values)
        facts = [fact for fact in conditions(plain, region["varies"]) if is_linear(fact[0])]
        bounded = [bound["name"] for bound in region["bounds"]]
        numbers = [name for name in region["varies"] if claim.ranges[name] != "spanning"]
        require(sorted(bounded) == sorted(numbers), "`bounds` does not have each parameter that varies once")

        super().__init__(claim, {name: x for name, x in values.items() if name not in bounded})
        self.axes: dict[str, Symbol] = {}
        for name in region["varies"]:
            for k, a in enumerate(flat(values[name]), 1):
                for symbol in symbols_of([[a]]):
                    self.axes[name if name in bounded else f"{name}({k})"] = symbol
        self.open_ends: set[tuple[Symbol, Fraction]] = set()  # sides of the box that have no point of the region
        self.conditions: list[Condition] = []
        for bound in reversed(region["bounds"]):
            self.values[bound["name"]] = [[self.mapped(bound, plain, facts)]]
        for a, strict in conditions(self, region["varies"]):
            is_usable = all(s.bounds or s in self.axes.values() for s in symbols_of([[a]]))
            if is_usable and not self.covers([[a]], self.whole_box(), strict):
                self.conditions.append((a, strict))

    def mapped(self, bound: dict[str, Any], plain: Evaluator, facts: list[Condition]) -> Number:
        name, ends = bound["name"], []
        axis, t = self.axes[name], alone(self.axes[name])
        for key, direction, place in (("lower", ONE, ZERO), ("upper", -ONE, ONE)):
            end, is_open = None, True
            if bound[key] is not None:
                node = self.claim.parser(bound[key]).whole(Parser.expression)
                room = direction * (scalar(plain.values[name]) - scalar(plain.value(node, {})))
                require(is_linear(room) and follows(room, False, facts), f"the {key} bound of {name} does not follow")
                end, is_open = scalar(self.value(node, {})), follows(room, True, facts)
            ends.append(end)
            if is_open:
                self.open_ends.add((axis, place))
        lower, upper = ends
        if lower is not None:
            return lower + t * (self.reciprocal(ONE - t) if upper is None else upper - lower)
        if upper is not None:
            return upper - (ONE - t) * self.reciprocal(t)
        return (t + t - ONE) * self.reciprocal(t * (ONE - t))

    def whole_box(self) -> Box:
        return dict.fromkeys(self.axes.values(), (ZERO, ONE))

    def covers(self, x: Matrix, box: Box, strict: int, test: Test | None = None) -> bool:
        """x is a combination of its Bernstein coefficients. `strict` counts rows, as for `is_positive`."""
        coefficients = bernstein(x, box)
        if not all(passes(c, test or is_positive) for c in coefficients.values()):
            return False
        if not strict:
            return True
        # Every point of the region has positive weights on all the coefficients of one of these faces.
        groups = [list(coefficients)]
        for t in symbols_of(x) & box.keys():
            ends = zip((0, degree(x, t)), box[t], strict=True)
            if powers := [power for power, end in ends if (t, end) not in self.open_ends]:
                groups = [[m for m in group if m.count(t) == power] for group in groups for power in powers]
        sums = [reduce(added, [coefficients[m] for m in group], scaled(ZERO, x)) for group in groups]
        return all(passes(total, partial(is_positive, strict=strict)) for total in sums)

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        used = symbols_of(x) | symbols_of([[a for a, _ in self.conditions]])
        is_covered = all(s.kind != "parameter" or s in self.axes.values() for s in used)
        require(is_covered, "a sign depends on a parameter that no region covers")
        boxes = [self.whole_box()]
        for _ in range(MOST_BOXES):
            box = boxes.pop()
            is_outside = any(self.covers([[-a]], box, not strictly) for a, strictly in self.conditions)
            if not is_outside and not self.covers(x, box, strict, test):
                sides = {t: ends for t, ends in box.items() if t in used}
                if self.has_counterexample(x, sides, test or partial(is_positive, strict=strict)):
                    return False
                axis, at = self.cut(box, sides)
                boxes += [box | {axis: (box[axis][0], at)}, box | {axis: (at, box[axis][1])}]
            if not boxes:
                return True
        raise BeyondError(f"{MOST_BOXES} boxes do not cover the region")

    def has_counterexample(self, x: Matrix, box: Box, test: Test) -> bool:
        """Tries the centre and the corners. What it finds only ever counts as `not proved`."""
        near_ends = [
            [end + (other - end) / 2**30 if (t, end) in self.open_ends else end for end, other in (ends, ends[::-1])]
            for t, ends in box.items()
        ]
        for place in [tuple((low + high) / 2 for low, high in box.values()), *itertools.product(*near_ends)]:
            there = partial(substituted, values=dict(zip(box, place, strict=True)))
            is_inside = all(passes([[there(a)]], partial(is_positive, strict=strict)) for a, strict in self.conditions)
            if is_inside and passes(each(there, x), test) is False:
                return True
        return False

    def cut(self, box: Box, sides: Box) -> tuple[Symbol, Fraction]:
        """Where the file advises, or else the middle of the longest side."""
        described = {name: [str(end) for end in box[t]] for name, t in self.axes.items() if box[t] != (ZERO, ONE)}
        for advice in self.claim.item["region"]["cuts"]:
            axis, at = self.axes.get(advice["axis"]), number(advice["at"])
            if advice["box"] == described and axis is not None and axis in sides and box[axis][0] < at < box[axis][1]:
                return axis, at
        longest = max((high - low for low, high in sides.values()), default=ZERO)
        within_reach(longest > Fraction(1, 2**30), "the region is not covered, however finely it is cut")
        return next((t, (low + high) / 2) for t, (low, high) in sides.items() if high - low == longest)

    def has_some_r(self, relation: Relation, at: Bindings) -> bool:
        """Whether K + c(1r' + r1') is semidefinite for some r. With c >= 0, such pairs (K, c) form a convex set."""
        r = [new_symbol("unknown") for _ in range(self.claim.n)]
        gap = self.gap(relation, at | {"r1": column(map(alone, r))})
        k, c = coefficients_of(gap, r)[()], collect(gap[0][0], r).get((r[0],), ZERO) * (ONE / 2)
        has_form = gap == added(k, table(len(r), len(r), lambda i, j: c * (alone(r[i]) + alone(r[j]))))
        is_plain = all(s.bounds or s.kind == "parameter" for s in symbols_of([*k, [c]]))
        within_reach(
            has_form and is_plain and relation.op == "<=", "in a region, r1 has only the form one*r1' + r1*one'"
        )
        c = c if self.is_positive([[c]]) else -c
        zeros = column([ZERO] * len(r))
        return self.is_positive(joined([[k, zeros], [transposed(zeros), [[c]]]]), test=some_r_serves)


def some_r_serves(pair: Matrix) -> bool:
    """For the pair diag(K, c). The best w = cr is a multiple of (K + sI)^-1 1, so this searches s and tests each w."""
    k, c, n = [row[:-1] for row in pair[:-1]], rational(pair[-1][-1]), len(pair) - 1
    if c <= 0 or is_positive(k):
        return c >= 0 and is_positive(k)
    low, high = ZERO, c * n
    for _ in range(60):
        s = (low + high) / 2
        direction = [rational(plus(row)) for row in characteristic(shifted(k, s))[1]]
        if not sum(direction):
            return False
        w = [s * a / sum(direction) for a in direction]
        if sum(a * a for a in w) > c * c:
            high = s
        elif is_positive([[k[i][j] + w[i] + w[j] for j in range(n)] for i in range(n)]):
            return True
        else:
            low = s
    return False


# ---- 11. Verdicts ----------------------------------------------------------------------------------------------------


def shown(x: Matrix) -> str:
    text = "; ".join(", ".join(str(rational(a)) for a in row) for row in x)
    return text if shape(x) == (1, 1) else f"[{text}]"


def shown_range(claim: Claim, name: str) -> str:
    if claim.ranges[name] == "spanning":
        return f"every {name} with least entry 0 and greatest 1"
    ends = [f"{'>' if way > 0 else '<'}{'' if strict else '='} {end}" for way, end, strict in claim.ends(name)]
    return f"every {name} {' and '.join(ends)}".strip()


def shown_case(claim: Claim, at: Bindings) -> list[str]:
    loops = [f"the case {name} = {shown(at[variable])}" for name, variable, _, _ in claim.loops]
    return loops + ([f"the order {[k + 1 for k in at['P']]}"] if "P" in at else [])


def is_case(claim: Claim, place: dict[str, Any], at: Bindings) -> bool:
    """Whether a witness is about this case. What it does not name is left open."""
    loops = {name: at[variable] for name, variable, _, _ in claim.loops}
    if "P" in at and "permutation" in place and place["permutation"] != [k + 1 for k in at["P"]]:
        return False
    return all(loops.get(name) == [[k]] for name, k in place.get("at", {}).items())


def require_consistent(claim: Claim) -> None:
    """The file's A and steps must be what the text and the rule make of the parameters."""
    world = Evaluator(claim, claim.point)
    require(world.constant("A", {}) == claim.a, "A is not the value of the `problem` statement")
    require(is_positive(claim.a), "A is not positive semidefinite")
    if claim.rule:
        made = world.iteration(RUN)  # written steps need not have the size of A
        require(made == written_out(identity(len(made.steps[0])), claim.rule), "the steps do not follow their rule")


def require_hypotheses(claim: Claim, point: dict[str, Matrix]) -> None:
    world = Evaluator(claim, point)
    require(all(is_proved(world, relation, {}) for relation in claim.hypotheses), "a hypothesis is false at this point")


def chosen_r(claim: Claim, at: Bindings) -> Matrix:
    places = [
        place for place in claim.witness.get("cases", [claim.witness]) if "r" in place and is_case(claim, place, at)
    ]
    r = vector(places[0]["r"], claim.n) if places else column([ZERO] * claim.n)
    require(sign(ONE - plus(a * a for a in flat(r))) >= 0, "an r has a norm above 1")
    return r


def prove(world: Evaluator, relations: list[Relation]) -> None:
    claim = world.claim
    with_r = [relation for relation in relations if "r1" in relation.free]
    within_reach(len(with_r) <= 1 or not isinstance(world, Region), "in a region, only one relation may have r1")
    for at in world.cases(any("P" in relation.free for relation in relations)):
        for relation in relations:
            if relation not in with_r:
                is_true = is_proved(world, relation, at)
            elif isinstance(world, Region):
                is_true = world.has_some_r(relation, at)
            else:
                is_true = is_proved(world, relation, at | {"r1": chosen_r(claim, at)})
            if not is_true:
                is_budget = relation not in claim.relations
                fault = "rho is above its budget" if is_budget else f"relation {claim.relations.index(relation) + 1} "
                raise RejectedError(
                    ", ".join([fault if is_budget else fault + "is not proved", *shown_case(claim, at)])
                )


def check_holds(claim: Claim) -> str:
    scope, region = claim.item["scope"], claim.item.get("region")
    within_reach(scope != "all-n", "a proof for every n is not in the file")
    require(bool(region) == (scope == "region") or scope == "all-parameters", "the scope and the `region` disagree")
    in_region = listed(region["varies"]) if region else []
    require(set(in_region) <= claim.point.keys(), "the region varies what is no parameter")
    varying = list(claim.point) if scope == "all-parameters" else in_region
    run = claim.scope.get((claim.rule or {}).get("name", ""))
    if isinstance(run, Node):
        require(all(end.free.isdisjoint([*varying, "A"]) for end in run.args[1:3]), "the number of steps varies")
    if not region:
        require_hypotheses(claim, claim.point)
    values = claim.point | claim.symbolic(varying) | claim.symbolic(["v", "x"], "vector")
    exact = [relation for relation in claim.relations if not relation.small]
    series = [relation for relation in claim.relations if relation.small]
    within_reach(not any("r1" in relation.free for relation in series), "a series has r1")
    if claim.budget and "rho" in claim.free:
        require("rho" in claim.item and number(claim.item["rho"]) >= 0, "it gives no rho that is at least 0")
        values["rho"] = [[number(claim.item["rho"])]]
        exact.insert(0, Relation(named("rho"), "<=", claim.budget))
    for relation in series:
        prove(Evaluator(claim, values, relation), [relation])
    if region:
        for face in faces([values[name] for name in in_region if claim.ranges[name] == "spanning"]):
            prove(Region(claim, values, face), exact)
    else:
        prove(Evaluator(claim, values), exact)

    small = [name for relation in series for name in relation.small if not exact]
    setting = [
        shown_range(claim, name) if name in varying else f"{name} near 0" if name in small else f"{name} = {shown(x)}"
        for name, x in claim.point.items()
    ]
    setting += [f"every {name}" for name in ("P", "v", "x") if name in claim.free]
    setting += [f"rho = {shown(values['rho'])}, within the budget"] if "rho" in claim.free else []
    setting += ["some r1 of norm at most 1 in each case"] if "r1" in claim.free else []
    extent = {"instance": "at this instance", "all-parameters": "for all parameters", "region": "over a region"}[scope]
    return "; ".join([f"holds {extent}{', under its hypotheses' if claim.hypotheses else ''}", *setting])


def is_refuted(world: Evaluator, relation: Relation, at: Bindings) -> bool:
    """At the witness, whatever rho and r1 are."""
    claim, gap = world.claim, world.gap(relation, at)
    if relation.op == "==":
        return any(sign(a) for a in flat(gap))
    if len(gap) > 1:
        if len(claim.witness.get("vector", [])) != len(gap):
            return False
        y = vector(claim.witness["vector"], len(gap))
        require(any(flat(y)), "the witness's vector is 0")
        gap = through(y, gap)
    ends = [scalar(gap)]
    if claim.budget and "rho" in relation.free:
        # Where it is linear in one power of rho, its greatest value over r is convex in that power.
        (rho,) = symbols_of(world.values["rho"])
        within_reach(len(collect(ends[0], [rho]).keys() - {()}) <= 1, "it has more than one power of rho")
        ends = [substituted(ends[0], {rho: end}) for end in (ZERO, scalar(world.value(claim.budget, {})))]
    for end in ends:
        slopes = collect(end, symbols_of(world.values["r1"]))
        constant = slopes.pop((), ZERO)
        within_reach(all(len(monomial) == 1 for monomial in slopes), "it is not linear in r1")
        greatest = constant + world.root(plus(slope * slope for slope in slopes.values()))
        if sign(greatest) >= (relation.op == "<"):
            return False
    return True


def is_series_refuted(world: Evaluator, relation: Relation, at: Bindings) -> bool:
    """A term must survive along a line to 0 on which the hypotheses come to hold."""
    claim, gap, t = world.claim, world.gap(relation, at), new_symbol("parameter")
    if not any(flat(gap)):
        return False
    slopes = [rational(scalar(claim.point[name])) for name in world.small]
    for line in [slopes, *itertools.product(map(Fraction, [*range(1, 18), 1000]), repeat=len(slopes))]:
        along = {name: slope * alone(t) for name, slope in zip(world.small, line, strict=True)}
        rest = [substituted(a, {world.small[name]: b for name, b in along.items()}) for a in flat(gap)]
        ends = [
            (way * slope, end)
            for name, slope in zip(world.small, line, strict=True)
            for way, end, _ in claim.ends(name)
        ]
        stays_in_range = all(inward >= 0 for inward, end in ends if end == 0)
        if any(line) and stays_in_range and any(sign(c) for a in rest for c in collect(a, [t]).values()):
            on_line = Evaluator(claim, world.values | {name: [[b]] for name, b in along.items()})
            if all(holds_near_zero(on_line, hypothesis, t) for hypothesis in claim.hypotheses):
                return True
    raise BeyondError("found no line to 0 that meets the hypotheses")


def holds_near_zero(world: Evaluator, relation: Relation, t: Symbol) -> bool:
    try:
        parts = coefficients_of(world.gap(relation, {}), [t])
    except RejectedError as fault:
        raise BeyondError("a hypothesis is not polynomial along a line to 0") from fault
    leading = [part for _, part in sorted(parts.items()) if any(flat(part))]
    if relation.op == "==" or not leading:
        return not leading and relation.op != "<"
    return world.is_positive(leading[0], len(leading[0]) if relation.op == "<" or len(leading) > 1 else 0)


def check_fails(claim: Claim) -> str:
    witness = claim.witness
    point = claim.point | {name: claim.legal_value(name, text) for name, text in witness.get("parameters", {}).items()}
    require_hypotheses(claim, point)
    there = Evaluator(claim, point)
    a = there.constant("A", {})
    require(shape(a) == shape(claim.a) and a == transposed(a), "A is not symmetric and n x n at the witness")
    require(not claim.rule or len(there.iteration(RUN).steps) == claim.step_count, "the witness changes N")
    for name in sorted(claim.free & {"v", "x"}):
        point[name] = vector(witness.get(name, ["0"] * claim.n), claim.n)
    values = point | claim.symbolic(["r1"], "unknown") | {"rho": [[alone(new_symbol("unknown"))]]}
    obstacle = None
    for place, relation in enumerate(claim.relations, 1):
        try:
            world = Evaluator(claim, values, relation if relation.small else None)
            require(relation.op == "==" or is_positive(a), "A is not positive semidefinite at the witness")
            for at in [at for at in world.cases("P" in relation.free) if is_case(claim, witness, at)]:
                if (is_series_refuted if relation.small else is_refuted)(world, relation, at):
                    setting = [
                        f"{name} near 0" if name in world.small else f"{name} = {shown(x)}" for name, x in point.items()
                    ]
                    setting += [] if is_positive(a) else ["A is indefinite there"]
                    setting += ["every rho from 0 to the budget"] if "rho" in relation.free else []
                    setting += ["every r1 of norm at most 1"] if "r1" in relation.free else []
                    return "; ".join([f"fails, as relation {place} is false here", *setting, *shown_case(claim, at)])
        except BeyondError as reason:
            obstacle = reason
    raise obstacle or RejectedError("the witness does not refute the claim")


def check_claim(problem: dict[str, Any], item: dict[str, Any], rates: Rates) -> str:
    if item["scope"] not in ("instance", "all-parameters", "region", "all-n"):
        raise ValueError("unknown scope")
    check_verdict = {"holds": check_holds, "fails": check_fails}[item["verdict"]]
    claim = Claim(problem, item, rates)
    require_consistent(claim)
    return check_verdict(claim)


# ---- 12. The report --------------------------------------------------------------------------------------------------


def details(problem: dict[str, Any], item: dict[str, Any]) -> list[str]:
    """What an item is about. Only what the checks above read is here."""

    def written(rows: Any) -> str:
        return "[" + "; ".join(", ".join(row) for row in rows) + "]"

    lines, rule, is_claim = [], problem.get("iteration"), item["kind"] == "claim"
    if is_claim:
        lines.append(f"statement: {item['statement']}")
        for key, label in (("for", "for"), ("assume", "assuming"), ("definitions", "where")):
            lines += [f"{label}: {text}" for text in listed(item.get(key, []))]
        lines += [f"budget for rho: {item['budget']}"] if "budget" in item else []
        lines += [f"given: {name} = {text}" for name, text in item.get("given", {}).items()]
        lines += [f"given: {name} = {written(rows)}" for name, rows in problem.get("matrices", {}).items()]
    if not is_claim or not any(TOKEN.findall(text)[:1] == ["problem"] for text in item["definitions"]):
        lines.append(f"A = {written(problem['A'])}" if len(problem["A"]) <= LARGEST_SIZE else "A is too large to show")
    if not rule:
        return [*lines, "steps: the exact line search on A"]
    if not is_claim:
        for step in rule["steps"]:
            lines.append(
                f"step: I - UW' with U = {written(step['U'])}, W = {written(step['W'])}, weight {step['weight']}"
            )
        lines += [f"closing step: {written(rule['closing'])}"] if "closing" in rule else []
    elif "name" in rule:
        lines.append(f"steps: the iteration {rule['name']}")
    elif "rows" in rule:
        lines.append(f"steps: projections on the rows of {written(rule['rows'])}, relaxed by {rule['omega']}")
    else:
        lines.append(f"steps: exact minimisation over blocks of sizes {rule['blocks']}, relaxed by {rule['omega']}")
    return [*lines, f"fixed order of the steps: {rule['sequence']}"]


@contextmanager
def time_limit(seconds: int) -> Iterator[None]:
    def give_up(*_: object) -> None:
        raise TimeoutError

    if not hasattr(signal, "alarm"):  # Windows
        yield
        return
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)


def check_item(problem: dict[str, Any], item: dict[str, Any], rates: Rates, seconds: int) -> tuple[int, list[str]]:
    """The exit code of one item, and its entry in the report."""
    checks: dict[str, Callable[[], str]] = {
        "claim": lambda: check_claim(problem, item, rates),
        "rate": lambda: check_rate(problem, item, rates),
        "semidefinite": lambda: check_semidefinite(problem, item),
    }
    check_kind = checks[item["kind"]]
    name = item["id"] if item["kind"] == "claim" else "a bare matrix inequality"
    name = f"rate({item['order']})" if item["kind"] == "rate" else name
    try:
        with time_limit(seconds):
            code, outcome, words = 0, "accepted", check_kind()
    except RejectedError as fault:
        code, outcome, words = 1, "REJECTED", str(fault)
    except BeyondError as reason:
        code, outcome, words = 3, "cannot check", str(reason)
    except TimeoutError:
        code, outcome, words = 3, "cannot check", f"it takes more than {seconds} s; a second argument allows more"
    except (RecursionError, MemoryError):
        code, outcome, words = 3, "cannot check", "it is nested too deeply, or needs too much memory"
    lines = details(problem, item)
    if code == 0 and item.get("every_n_from") is not None:
        lines.insert(0, "Only this one n was checked. The proof for every n is not in the file, and is NOT checked.")
    return code, [f"{outcome}: {name}: n = {len(problem['A'])}: {words}", *(f"    {line}" for line in lines)]


def escaped(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def check(document: dict[str, Any], seconds: int = 300) -> int:
    if document["format"] != "rpcd-verify certificate" or document["version"] not in (1, 2):
        raise ValueError("this checker reads versions 1 and 2 of the format `rpcd-verify certificate`")
    items = [(problem, item) for problem in document["problems"] for item in problem["certificates"]]
    if not items:
        print("REJECTED: the file holds no certificate")
        return 1
    rates: Rates = []
    codes = []
    for problem, item in sorted(items, key=lambda pair: pair[1]["kind"] == "claim"):  # claims may use the rates
        code, lines = check_item(problem, item, rates, seconds)
        codes.append(code)
        print("\n".join(map(escaped, lines)), flush=True)
    print(f"Confirmed {codes.count(0)} of {len(codes)} items. Wrong: {codes.count(1)}. Out of reach: {codes.count(3)}.")
    return 1 if 1 in codes else max(codes)


def main() -> int:
    arguments = sys.argv[1:]
    if not 1 <= len(arguments) <= 2 or arguments[0] in ("-h", "--help") or not all(map(str.isdecimal, arguments[1:])):
        print(__doc__, file=sys.stderr)
        return 2
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with open(arguments[0], "rb") as file:
            return check(json.load(file), *map(int, arguments[1:]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as fault:
        print(escaped(f"error: {arguments[0]} is not a readable certificate: {fault!r}"), file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
