"""Matrices, as lists of rows. A number is a 1 x 1 matrix."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from functools import partial, reduce

from rpcd_checker.algebra.polynomials import (
    ONE,
    ZERO,
    Monomial,
    Number,
    Symbol,
    alone,
    collect,
    plus,
    rational,
    terms,
    times,
    with_powers,
)
from rpcd_checker.outcomes import require

Matrix = list[list[Number]]


def table(rows: int, columns: int, entry: Callable[[int, int], int | Number]) -> Matrix:
    entries = [[entry(i, j) for j in range(columns)] for i in range(rows)]
    return [[Fraction(a) if isinstance(a, int) else a for a in row] for row in entries]


def identity(n: int) -> Matrix:
    return table(n, n, lambda i, j: i == j)


def column(entries: Iterable[Number]) -> Matrix:
    return [[a] for a in entries]


def diagonal_matrix(entries: Sequence[Number]) -> Matrix:
    return table(len(entries), len(entries), lambda i, j: entries[i] if i == j else 0)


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


def kronecker(x: Matrix, y: Matrix) -> Matrix:
    return joined([[scaled(a, y) for a in row] for row in x])


def characteristic(x: Matrix) -> tuple[list[Number], Matrix]:
    """The coefficients of det(zI - x), from z^n down, and the adjugate of -x (Faddeev and LeVerrier)."""
    coefficients: list[Number] = [ONE]
    adjugate = running = scaled(ZERO, x)
    for k in range(1, side(x) + 1):
        adjugate = shifted(running, coefficients[-1])
        running = product(x, adjugate)
        coefficients.append(trace(running) * Fraction(-1, k))
    return coefficients, adjugate


def determinant(x: Matrix) -> Number:
    return characteristic(scaled(-ONE, x))[0][-1]


def echelon(x: Matrix) -> Matrix:
    """The rows of the reduced echelon form that are not 0. Matrices share it just where they share a null space."""
    pending, done = [[rational(a) for a in row] for row in x], list[list[Fraction]]()
    for j in range(len(x[0])):
        if candidates := [row for row in pending if row[j]]:
            pivot = [a / candidates[0][j] for a in candidates[0]]
            for row in pending + done:
                row[:] = [a - row[j] * b for a, b in zip(row, pivot, strict=True)]
            done.append(pivot)
    return [list(row) for row in done]


def null_vectors(x: Matrix) -> Matrix:
    """Rows that span the null space: one for each column in which the echelon form has no leading entry."""
    leading = {[bool(a) for a in row].index(True): row for row in echelon(x)}
    columns = range(len(x[0]))
    return [
        [-leading[k][j] if k in leading else Fraction(k == j) for k in columns] for j in columns if j not in leading
    ]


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


def simplified(a: Number) -> Number:
    """A fraction, where its roots and reciprocals cancel as in sqrt(2)^2/2. Otherwise the number as it is."""
    if isinstance(a, Fraction):
        return a
    above, below = cleared([[a, ONE]])[0]
    for monomial, c in terms(below).items():
        ratio = terms(above).get(monomial, ZERO) / c
        return ratio if above == ratio * below else a
    return a
