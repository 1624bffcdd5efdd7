"""Python's many kinds of number and matrix as the few that the native module takes."""

import itertools
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ._native import InputError

# The limits of docs/limits.md, here so that nothing larger is copied only to be refused.
LARGEST_SIDE = 2000
MOST_VALUES = 100_000
MOST_BITS = 400_000

Plain: TypeAlias = int | Fraction | float | str


def checked_text(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError as fault:
        raise InputError(f"the text has a character that is not Unicode, at place {fault.start + 1}") from None
    return text


def whole(value: int) -> int:
    if value.bit_length() > MOST_BITS:
        raise InputError("a number is past the limit on length")
    return value


def fraction(text: str) -> Fraction:
    """Unlike `int`, Decimal reads more than 4300 digits."""
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))


def number(value: Any, place: str) -> Plain:
    if isinstance(value, str):
        return checked_text(value)
    if isinstance(value, float | np.floating | Decimal):
        if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
            raise InputError(f"{place} is {value}, which is not a finite number")
        # Floats of another precision have shortest decimals of their own.
        return float(value) if isinstance(value, float) else str(value)
    if isinstance(value, numbers.Integral | np.bool_):
        return whole(int(value))
    if isinstance(value, numbers.Rational):
        return Fraction(whole(int(value.numerator)), whole(int(value.denominator)))
    if getattr(value, "is_Float", False):
        return number(float(value), place)
    raise InputError(f"{place} must be a rational number or a float, but is of type {type(value).__name__}")


def values(given: Any, place: str) -> list[Plain]:
    if isinstance(given, np.ndarray):
        given = given.ravel() if given.size == max(given.shape, default=1) else given
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return [number(given, place)]
    items = list(itertools.islice(given, MOST_VALUES + 1))
    if not 0 < len(items) <= MOST_VALUES:
        raise InputError(f"{place} must have from 1 to the limit of {MOST_VALUES} values")
    return [number(item, f"{place}, entry {k}") for k, item in enumerate(items, 1)]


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


def entries(matrix: Any, name: str) -> list[list[Plain]]:
    """Row by row. A vector is a column."""
    rows = []
    for i, row in enumerate(rows_of(matrix, name), 1):
        if isinstance(row, np.ndarray) and row.dtype == np.float64 and row.ndim == 1 and math.isfinite(row.sum()):
            rows.append(row.tolist())
        else:
            rows.append([number(value, f"{name}, entry ({i}, {j})") for j, value in enumerate(row, 1)])
    if len({len(row) for row in rows}) != 1 or not all(rows):
        raise InputError(f"{name} is empty, or has rows of different lengths")
    return rows


def is_singular_to_rounding(rows: list[list[Plain]]) -> bool:
    """Whether a matrix that is not definite may have been semidefinite before its entries were rounded."""
    try:
        eigenvalues = np.linalg.eigvalsh(np.array(rows, dtype=float))
    except (ValueError, OverflowError):
        return False
    is_rounded = any(isinstance(entry, float | str) for row in rows for entry in row)
    return is_rounded and bool(eigenvalues[0] > -1e-6 * eigenvalues[-1])
