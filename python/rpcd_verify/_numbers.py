"""Python's numbers and matrices as exact text, and back."""

import itertools
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._native import InputError

# The limits of docs/limits.md, here so that nothing larger is written out only to be refused.
LARGEST_SIDE = 2000
MOST_VALUES = 100_000
MOST_BITS = 400_000
NOT_IN_A_NUMBER = frozenset(",;[]{}()\n#%")


def whole(value: int) -> str:
    """Unlike `str`, Decimal has no limit of 4300 digits."""
    if value.bit_length() > MOST_BITS:
        raise InputError("a number is past the limit on length")
    return format(Decimal(value), "f")


def fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))


def number(value: Any, place: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating | Decimal):
        if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
            raise InputError(f"{place} is {value}, which is not a finite number")
        return str(value)
    if isinstance(value, numbers.Integral | np.bool_):
        return whole(int(value))
    if isinstance(value, numbers.Rational):
        return f"{whole(int(value.numerator))}/{whole(int(value.denominator))}"
    if getattr(value, "is_Float", False):
        return number(float(value), place)
    raise InputError(f"{place} must be a rational number or a float, but is of type {type(value).__name__}")


def values(given: Any, place: str) -> str:
    """One value, or several with commas between them."""
    if isinstance(given, np.ndarray):
        given = given.ravel() if given.size == max(given.shape, default=1) else given
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return number(given, place)
    items = list(itertools.islice(given, MOST_VALUES + 1))
    if not 0 < len(items) <= MOST_VALUES:
        raise InputError(f"{place} must have from 1 to the limit of {MOST_VALUES} values")
    return ",".join(number(item, f"{place}, entry {k}") for k, item in enumerate(items, 1))


def rows_of(matrix: Any, name: str) -> list[Iterable[Any]]:
    shape = getattr(matrix, "shape", None)
    if shape is not None and (len(shape) not in (1, 2) or max(shape) > LARGEST_SIDE):
        raise InputError(f"{name} has the shape {tuple(shape)}; it needs two sides, within the limit on n")
    if hasattr(matrix, "toarray"):
        matrix = matrix.toarray()
    elif hasattr(matrix, "columns") and hasattr(matrix, "iloc"):
        # Column by column, so that whole numbers do not become floats, nor singles doubles.
        return list(zip(*(matrix.iloc[:, j].to_numpy() for j in range(matrix.shape[1])), strict=True))
    if np.ma.is_masked(matrix):
        raise InputError(f"{name} has masked entries")
    if isinstance(matrix, np.ndarray):
        matrix = np.asarray(matrix)
    elif hasattr(matrix, "tolist"):
        matrix = matrix.tolist()
    if not isinstance(matrix, list | tuple | np.ndarray):
        raise InputError(f"{name} must be an array, nested lists or a path, but is of type {type(matrix).__name__}")
    return [row if isinstance(row, list | tuple | np.ndarray) else [row] for row in matrix]


def entry(value: Any, place: str) -> str:
    if isinstance(value, str) and (len(value.split()) != 1 or not NOT_IN_A_NUMBER.isdisjoint(value)):
        raise InputError(f"{place} is {value[:40]!r}, which is not a number")
    return number(value, place)


def literal(matrix: Any, name: str) -> str:
    """As `--matrix` reads it. A vector is a column."""
    lines = []
    for i, row in enumerate(rows_of(matrix, name), 1):
        if isinstance(row, np.ndarray) and row.dtype == np.float64 and row.ndim == 1 and math.isfinite(row.sum()):
            lines.append(",".join(map(repr, row.tolist())))
        else:
            lines.append(",".join(entry(value, f"{name}, entry ({i}, {j})") for j, value in enumerate(row, 1)))
    if len({line.count(",") for line in lines}) != 1 or not all(lines):
        raise InputError(f"{name} is empty, or has rows of different lengths")
    return f"[{';'.join(lines)}]"
