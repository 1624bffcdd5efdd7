"""What a researcher would write instead. Each computes E[T'AT] at the default problem.

Usage: baselines.py NAME N [EPOCHS]. Prints its seconds and the top-left entry.
Needs numpy and python-flint.
"""

import sys
import time
from itertools import permutations
from math import factorial
from typing import Any

import arrival_times
import numpy as np
from flint import fmpq, fmpq_mat


def flint_problem(n: int) -> tuple[Any, list[Any]]:
    a = [[1 + fmpq(i, 100 * (n - 1)) if i == j else fmpq(99, 100) for j in range(n)] for i in range(n)]
    steps = [
        fmpq_mat([[int(r == c) - (a[i][c] / a[i][i] if r == i else 0) for c in range(n)] for r in range(n)])
        for i in range(n)
    ]
    return fmpq_mat(a), steps


def flint_enumerate(n: int) -> Any:
    a, steps = flint_problem(n)
    total = fmpq_mat(n, n)
    for order in permutations(range(n)):
        t = steps[order[0]]
        for i in order[1:]:
            t = steps[i] * t
        total += t.transpose() * a * t
    return total[0, 0] / factorial(n)


def flint_subsets(n: int) -> Any:
    a, steps = flint_problem(n)
    transposed = [g.transpose() for g in steps]
    level = {0: a}
    for _ in range(n):
        above: dict[int, Any] = {}
        for subset, m in level.items():
            for i in range(n):
                if not subset >> i & 1:
                    y, key = transposed[i] * m * steps[i], subset | 1 << i
                    above[key] = above[key] + y if key in above else y
        level = above
    return level[(1 << n) - 1][0, 0] / factorial(n)


def numpy_subsets(n: int) -> Any:
    a = np.diag(0.01 + 0.01 * np.linspace(0, 1, n)) + 0.99
    g = a / np.diag(a)[:, None]
    subsets = np.arange(1 << n)
    rank: Any = np.zeros(1 << n, int)
    below = a[None]
    for size in range(1, n + 1):
        level = subsets[np.bitwise_count(subsets) == size]
        rank[level] = np.arange(len(level))
        above = np.zeros((len(level), n, n))
        for i in range(n):
            holding = level[level >> i & 1 == 1]
            m = below[rank[holding ^ 1 << i]]
            u = (m[:, i] - 0.5 * m[:, i, i, None] * g[i])[:, :, None] * g[i]
            above[rank[holding]] += m - u - u.transpose(0, 2, 1)
        below = above / size
    return below[0, 0, 0]


def numpy_structured(n: int, epochs: int = 1) -> Any:
    lam = 0.01 + 0.01 * np.linspace(0, 1, n)
    apply, x = arrival_times.operator(lam, 0.99), np.diag(lam) + 0.99
    for _ in range(epochs):
        x = apply(x)
    return x[0, 0]


if __name__ == "__main__":
    start = time.perf_counter()
    value = globals()[sys.argv[1]](*map(int, sys.argv[2:]))
    print(time.perf_counter() - start, value)
