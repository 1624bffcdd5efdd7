"""That a matrix of polynomials is semidefinite wherever its coordinates, which run over [0, 1], meet some conditions.

The box of coordinates is cut up, until each piece breaks a condition or has semidefinite Bernstein coefficients.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from rpcd_checker.algebra.bernstein import Box, Tabulated
from rpcd_checker.algebra.enclosures import Test, passes
from rpcd_checker.algebra.matrices import Matrix, is_positive
from rpcd_checker.algebra.polynomials import ONE, ZERO, Number, Symbol
from rpcd_checker.data import number
from rpcd_checker.outcomes import MOST_BOXES, BeyondError, within_reach

Condition = tuple[Number, bool]  # that a number is at least 0, and whether strictly


@dataclass
class Cover:
    axes: dict[str, Symbol] = field(default_factory=dict)
    open_ends: set[tuple[Symbol, Fraction]] = field(default_factory=set)  # sides of the box that do not count
    conditions: list[Condition] = field(default_factory=list)
    advice: list[dict[str, Any]] = field(default_factory=list)  # the file's cuts

    def whole_box(self) -> Box:
        return dict.fromkeys(self.axes.values(), (ZERO, ONE))

    def tabulated(self, x: Matrix) -> Tabulated:
        return Tabulated(x, set(self.axes.values()))

    def covers(self, x: Tabulated, box: Box, strict: int, test: Test | None = None) -> bool:
        """x is a combination of its Bernstein coefficients. `strict` counts rows, as for `is_positive`."""
        coefficients = x.bernstein(box)
        if not all(passes(x.matrix(row), test or is_positive) for row in coefficients.values()):
            return False
        if not strict:
            return True
        # Every point that counts has positive weights on all the coefficients of one of these faces.
        groups = [list(coefficients)]
        for axis, t, top in x.each_axis():
            if ends := [power for power, end in zip((0, top), box[t], strict=True) if (t, end) not in self.open_ends]:
                groups = [[powers for powers in group if powers[axis] == end] for group in groups for end in ends]
        sums = [x.total([coefficients[powers] for powers in group]) for group in groups]
        return all(passes(total, partial(is_positive, strict=strict)) for total in sums)

    def proves(self, x: Tabulated, strict: int, test: Test | None = None, most_boxes: int = MOST_BOXES) -> bool:
        """False where it finds a point that meets the conditions, and at which x fails."""
        opposites = [(self.tabulated([[-a]]), not strictly) for a, strictly in self.conditions]
        used = set(x.axes).union(*(opposite.axes for opposite, _ in opposites))
        boxes = [self.whole_box()]
        for _ in range(most_boxes):
            box = boxes.pop()
            is_outside = any(self.covers(opposite, box, strictly) for opposite, strictly in opposites)
            if not is_outside and not self.covers(x, box, strict, test):
                sides = {t: ends for t, ends in box.items() if t in used}
                for point in self.trial_points(sides):
                    is_inside = all(passes(a.at(point), partial(is_positive, strict=s)) is False for a, s in opposites)
                    if is_inside and passes(x.at(point), test or partial(is_positive, strict=strict)) is False:
                        return False
                axis, at = self.cut(box, sides)
                boxes += [box | {axis: (box[axis][0], at)}, box | {axis: (at, box[axis][1])}]
            if not boxes:
                return True
        raise BeyondError(f"{most_boxes} boxes do not cover the region")

    def trial_points(self, box: Box) -> list[dict[Symbol, Fraction]]:
        """The centre and the corners. What is found there only ever counts as `not proved`."""
        near_ends = [
            [end + (other - end) / 2**30 if (t, end) in self.open_ends else end for end, other in (ends, ends[::-1])]
            for t, ends in box.items()
        ]
        places = [tuple((low + high) / 2 for low, high in box.values()), *itertools.product(*near_ends)]
        return [dict(zip(box, place, strict=True)) for place in places]

    def cut(self, box: Box, sides: Box) -> tuple[Symbol, Fraction]:
        """Where the file advises, or else the middle of the longest side."""
        described = {name: [str(end) for end in box[t]] for name, t in self.axes.items() if box[t] != (ZERO, ONE)}
        for advice in self.advice:
            axis, at = self.axes.get(advice["axis"]), number(advice["at"])
            if advice["box"] == described and axis is not None and axis in sides and box[axis][0] < at < box[axis][1]:
                return axis, at
        longest = max((high - low for low, high in sides.values()), default=ZERO)
        within_reach(longest > Fraction(1, 2**30), "the region is not covered, however finely it is cut")
        return next((t, (low + high) / 2) for t, (low, high) in sides.items() if high - low == longest)
