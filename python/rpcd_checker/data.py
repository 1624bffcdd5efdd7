"""The numbers, matrices and steps that a file writes out. Their form has been checked; their sizes are checked here."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from rpcd_checker.algebra.iterations import Iteration
from rpcd_checker.algebra.matrices import (
    Matrix,
    column,
    identity,
    is_definite,
    is_positive,
    less,
    product,
    shape,
    transposed,
)
from rpcd_checker.algebra.polynomials import rational
from rpcd_checker.outcomes import LARGEST_N, require, within_reach


def number(text: str) -> Fraction:
    return Fraction(text)


def matrix(rows: list[list[str]]) -> Matrix:
    return [[number(entry) for entry in row] for row in rows]


def vector(entries: list[str], n: int) -> Matrix:
    require(len(entries) == n, f"a vector does not have {n} entries")
    return column(map(number, entries))


def symmetric(rows: list[list[str]], n: int) -> Matrix:
    x = matrix(rows)
    require(shape(x) == (n, n), f"a matrix is not {n} x {n}")
    require(x == transposed(x), "a matrix is not symmetric")
    return x


def permutation(numbers: list[int], count: int) -> list[int]:
    require(sorted(numbers) == list(range(1, count + 1)), "a sequence is no permutation of the steps")
    return [k - 1 for k in numbers]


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


def small_problem(problem: dict[str, Any]) -> tuple[Matrix, Iteration]:
    given = problem.get("iteration")
    size = max(len(problem["A"]), len(given["steps"]) if given else 0)
    within_reach(size <= LARGEST_N, f"this checker recomputes the expectation only up to n = {LARGEST_N}")
    a = symmetric(problem["A"], len(problem["A"]))
    require(is_positive(a), "A is not positive semidefinite")
    return a, written_out(a, given)
