"""The Bernstein coefficients of a matrix of polynomials on a box. In whole numbers, since fractions are slow."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import reduce

from rpcd_checker.algebra.matrices import Matrix, flat, symbols_of
from rpcd_checker.algebra.polynomials import Interval, Monomial, Symbol, from_terms, terms

Box = dict[Symbol, Interval]
Powers = tuple[int, ...]  # one for each axis
Rows = dict[Powers, list[int]]


def times_line(p: list[int], line: Sequence[int]) -> list[int]:
    """p(z) times line[0] + line[1]*z, from the lowest power up."""
    return [line[0] * a + line[1] * b for a, b in zip([*p, 0], [0, *p], strict=True)]


def with_images(rows: Rows, axis: int, images: list[list[int]]) -> Rows:
    """Puts the polynomial images[j] in the place of the jth power of one axis."""
    result: Rows = {}
    for powers, row in rows.items():
        for power, c in enumerate(images[powers[axis]]):
            if c:
                key = (*powers[:axis], power, *powers[axis + 1 :])
                known = result.get(key)
                result[key] = [s + c * a for s, a in zip(known, row, strict=True)] if known else [c * a for a in row]
    return result


class Tabulated:
    """A positive multiple of a matrix, as a row of whole numbers for each product of powers of the axes."""

    def __init__(self, x: Matrix, axes: Collection[Symbol]) -> None:
        self.size = len(x)
        self.axes = sorted(s for s in symbols_of(x) if s in axes)
        # A row has a slot for each entry on or above the diagonal, and each product of the other symbols in it.
        self.slots: dict[tuple[int, int, Monomial], int] = {}
        found = []
        for i, j in itertools.combinations_with_replacement(range(self.size), 2):
            for monomial, c in terms(x[i][j]).items():
                slot = self.slots.setdefault((i, j, tuple(s for s in monomial if s not in axes)), len(self.slots))
                found.append((tuple(map(monomial.count, self.axes)), slot, c))
        scale = math.lcm(*(c.denominator for a in flat(x) for c in terms(a).values()))
        self.rows: Rows = {(0,) * len(self.axes): [0] * len(self.slots)}
        for powers, slot, c in found:
            self.rows.setdefault(powers, [0] * len(self.slots))[slot] = int(c * scale)
        self.degrees = [max(powers) for powers in zip(*self.rows, strict=True)]

    def matrix(self, row: Sequence[int]) -> Matrix:
        """The symmetric matrix that a row stands for."""
        parts: list[list[dict[Monomial, Fraction]]] = [[{} for _ in range(self.size)] for _ in range(self.size)]
        for (i, j, monomial), c in zip(self.slots, row, strict=True):
            parts[i][j][monomial] = parts[j][i][monomial] = Fraction(c)
        return [[from_terms(part) for part in line] for line in parts]

    def total(self, rows: Sequence[Sequence[int]]) -> Matrix:
        return self.matrix([sum(row[k] for row in rows) for k in range(len(self.slots))])

    def each_axis(self) -> Iterator[tuple[int, Symbol, int]]:
        return zip(range(len(self.axes)), self.axes, self.degrees, strict=True)

    def bernstein(self, box: Box) -> Rows:
        """Positive multiples of the Bernstein coefficients: those in z of (1 + z)^degree x((a + bz)/(1 + z))."""
        rows = self.rows
        for axis, t, top in self.each_axis():
            scale = math.lcm(*(end.denominator for end in box[t]))
            above, below = [int(end * scale) for end in box[t]], [scale, scale]
            images = [reduce(times_line, [above] * j + [below] * (top - j), [1]) for j in range(top + 1)]
            rows = with_images(rows, axis, images)
        return rows

    def at(self, point: dict[Symbol, Fraction]) -> Matrix:
        """A positive multiple of its value."""
        rows = self.rows
        for axis, t, top in self.each_axis():
            above, below = point[t].numerator, point[t].denominator
            rows = with_images(rows, axis, [[above**j * below ** (top - j)] for j in range(top + 1)])
        return self.total(list(rows.values()))
