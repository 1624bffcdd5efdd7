"""Numbers that are known by their bounds: how they compare, and how they become floats."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

Ends = tuple[Fraction | float, Fraction | float]


class UndecidedError(ArithmeticError):
    """A comparison that the bounds on a number do not settle."""


def ends_of(other: object) -> Ends | None:
    """As everywhere, a float means the shortest decimal that reads back as it."""
    if isinstance(other, Bounded):
        return other.ends()
    if isinstance(other, numbers.Rational):
        return (Fraction(int(other.numerator), int(other.denominator)),) * 2
    if isinstance(other, float | np.floating | Decimal):
        return (Fraction(str(other)) if math.isfinite(other) else float(other),) * 2
    return None


class Bounded:
    """A comparison has an answer only if that is the same for every number between the ends."""

    def ends(self) -> Ends:
        raise NotImplementedError

    def undecided(self, others: Ends) -> UndecidedError:
        first, second = (
            " to ".join(dict.fromkeys(f"{nearest_float(end)}" for end in ends)) for ends in (self.ends(), others)
        )
        advice = "ask for more `digits`, state the comparison in `check`, or compare with float()"
        return UndecidedError(f"the bounds do not settle this comparison of {first} with {second}; {advice}")

    def compared(self, other: object, relation: Callable[[Any, Any], bool]) -> Any:
        if (others := ends_of(other)) is None:
            return NotImplemented
        answers = {relation(mine, theirs) for mine in self.ends() for theirs in others}
        if len(answers) > 1:
            raise self.undecided(others)
        return answers.pop()

    def equals(self, other: object) -> bool:
        mine, others = self.ends(), ends_of(other)
        if others is None or not (mine[0] <= others[1] and others[0] <= mine[1]):
            return False
        if len({*mine, *others}) > 1:
            raise self.undecided(others)
        return True

    def __lt__(self, other: object) -> bool:
        return self.compared(other, operator.lt)  # type: ignore[no-any-return]

    def __le__(self, other: object) -> bool:
        return self.compared(other, operator.le)  # type: ignore[no-any-return]

    def __gt__(self, other: object) -> bool:
        return self.compared(other, operator.gt)  # type: ignore[no-any-return]

    def __ge__(self, other: object) -> bool:
        return self.compared(other, operator.ge)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Enclosure(Bounded):
    """Proved bounds on a number. The upper end of a constant is None where no value was proved to serve."""

    lower: Fraction
    upper: Fraction | None

    def ends(self) -> Ends:
        return self.lower, math.inf if self.upper is None else self.upper

    def __contains__(self, number: Any) -> bool:
        return bool(self.lower <= number and (self.upper is None or number <= self.upper))

    def __float__(self) -> float:
        return float("nan") if self.upper is None else nearest_float((self.lower + self.upper) / 2)

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else repr(self)


def nearest_float(number: Fraction | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def rounded(value: Any) -> Any:
    """With a float for each Fraction and each Enclosure, however deep."""
    if isinstance(value, Fraction | Enclosure):
        return nearest_float(value) if isinstance(value, Fraction) else float(value)
    if isinstance(value, np.ndarray):
        return np.array(rounded(value.tolist()), dtype=float)
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    return [rounded(item) for item in value] if isinstance(value, list) else value


def as_floats(columns: dict[str, Any]) -> dict[str, Any]:
    """A row of a frame, in which each enclosure gains a column for each end."""
    row = {}
    for name, value in columns.items():
        row[name] = rounded(value)
        if isinstance(value, Enclosure):
            row[f"{name}_lower"], row[f"{name}_upper"] = map(nearest_float, value.ends())
    return row
