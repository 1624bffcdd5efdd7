"""The structured engine in plain NumPy, unoptimised: a baseline, and a short statement of docs/methods/engines.md."""

from collections.abc import Callable, Iterator
from itertools import product
from math import factorial
from typing import Any

import numpy as np

Array = Any


def set_partitions(items: list[int]) -> Iterator[list[list[int]]]:
    if not items:
        yield []
        return
    for rest in set_partitions(items[1:]):
        yield [[items[0]], *rest]
        for k in range(len(rest)):
            yield [*rest[:k], [items[0], *rest[k]], *rest[k + 1 :]]


def patterns() -> Iterator[tuple[tuple[int, ...], list[int]]]:
    """Weak orders of the ends of [j, i) and [k, m), with the cover of each gap. Rank 0 starts the epoch."""
    for j, i, k, m in product(range(5), repeat=4):
        marked = sorted({j, i, k, m} - {0})
        if i and m and j <= i and k <= m and marked == list(range(1, len(marked) + 1)):
            yield (j, i, k, m), [(j <= gap < i) + (k <= gap < m) for gap in range(len(marked) + 1)]


def rule(gaps: list[int], count: int) -> tuple[Array, Array]:
    """Nodes (w0, w1, w2) and weights of the integral for an order with gaps[e] gaps of cover e."""
    x, dx = np.polynomial.legendre.leggauss(count)
    u, weight = (x + 1) / 2, dx / 2
    if not gaps[1] and not gaps[2]:
        w, weight = np.array([[1.0, 0, 0]]), np.ones(1)
    elif not gaps[1] or not gaps[2]:
        w = np.stack([1 - u, u * bool(gaps[1]), u * bool(gaps[2])], 1)
    else:
        u, v, weight = np.repeat(u, count), np.tile(u, count), np.outer(weight * u, weight).ravel()
        w = np.stack([1 - u, u * v, u * (1 - v)], 1)
    for e in range(3):
        if gaps[e]:
            weight = weight * w[:, e] ** (gaps[e] - 1) / factorial(gaps[e] - 1)
    return w, weight


def operator(lam: Array, c: float) -> Callable[[Array], Array]:
    """X -> E[T'XT] for A = diag(lam) + c 11' and a symmetric X."""
    n = len(lam)
    q = lam / (lam + c)
    terms = []
    for ranks, covers in patterns():
        marked = list(range(1, len(covers)))
        if len(marked) > n:
            continue
        w, weight = rule([covers.count(e) for e in range(3)], n // 2 + 2)
        phi = w @ np.stack([q**0, q, q * q])
        weight = weight * phi.prod(1)
        factor = {rank: q ** covers[rank] / phi for rank in marked}
        for blocks in set_partitions(marked):
            moebius = np.prod([(-1) ** (len(block) - 1) * factorial(len(block) - 1) for block in blocks])
            letter = {rank: "abcd"[place] for place, block in enumerate(blocks) for rank in block}
            j, i, k, m = (letter.get(rank, "") for rank in ranks)
            spec = ",".join(["z", i + m] + ["z" + letter[block[0]] for block in blocks]) + "->" + j + k * (k != j)
            factors = [np.prod([factor[rank] for rank in block], 0) for block in blocks]
            path = np.einsum_path(spec, weight, np.eye(n), *factors, optimize=("optimal", 10**8))[0]
            terms.append((spec, moebius * weight, factors, path, j, k))

    def apply(x: Array) -> Array:
        y, total = (1 - q)[:, None] * x * (1 - q), np.zeros((n, n))
        for spec, weight, factors, path, j, k in terms:
            value = np.einsum(spec, weight, y, *factors, optimize=path)
            if j and k:
                total += np.diag(value) if j == k else value
            elif j or k:
                total -= value[:, None] if j else value[None, :]
            else:
                total += value
        return total

    return apply
