"""The two ways in which an item is not accepted, and the limits of this checker."""

from __future__ import annotations

LARGEST_N = 10  # steps under M, and the size of a rate
LARGEST_P = 8  # steps whose orders are visited one by one
LARGEST_SIZE = 40  # the n of a claim
LARGEST_COUNT = 10_000  # an exponent, a size, or the terms of a sum
LARGEST_CHART = 3  # the n of a claim about every matrix
LARGEST_EXACT = 6  # the size of a matrix whose factor or spectral radius is found as the root of a polynomial
MOST_ROOTS = 128  # of the polynomial that decides a tie
MOST_BOXES = 2000
MOST_FACTORS = 64  # of a power of a sequence
MOST_REPLACEMENTS = 12  # of unknowns by their bounds, one after another
DIGITS = 70  # of an enclosure


class RejectedError(Exception):
    """The certificate does not prove what it says."""


class BeyondError(Exception):
    """It may be right, but its form, size or cost is beyond this checker."""


class TieError(BeyondError):
    """Two numbers are closer than their enclosures can tell."""

    def __init__(self, reason: str = "enclosures do not separate") -> None:
        super().__init__(reason)


def require(condition: object, fault: str) -> None:
    if not condition:
        raise RejectedError(fault)


def within_reach(condition: object, reason: str) -> None:
    if not condition:
        raise BeyondError(reason)
