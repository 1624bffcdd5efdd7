"""Writes fixtures/expectations.json to standard output, by running Algorithm 1 on every order.

It uses the standard library alone and shares nothing with the Rust code, so the tests have answers
that the product did not make.
"""

import json
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, permutations, product

Matrix = list[list[Fraction]]


def family(delta: str, eps: str, d: Sequence[Fraction]) -> Matrix:
    n = len(d)
    return [[1 + Fraction(eps) * d[i] if i == j else 1 - Fraction(delta) for j in range(n)] for i in range(n)]


def scaled(delta: str, u: Sequence[Fraction]) -> Matrix:
    rank_one = [[(1 - Fraction(delta)) * a * b for b in u] for a in u]
    return [[x + Fraction(delta) * (i == j) for j, x in enumerate(row)] for i, row in enumerate(rank_one)]


def evenly(n: int) -> list[Fraction]:
    return [Fraction(i, n - 1) for i in range(n)]


def descend(a: Matrix, start: int, indices: Iterable[int]) -> list[Fraction]:
    """Exact line searches on the given coordinates, from the unit vector `start`."""
    x = [Fraction(i == start) for i in range(len(a))]
    for i in indices:
        x[i] -= sum(entry * value for entry, value in zip(a[i], x, strict=True)) / a[i][i]
    return x


def expectation(a: Matrix, order: str, epochs: int) -> Matrix:
    """The mean of the matrix of 2 f(x) as a form in the start, over all index sequences."""
    n = len(a)
    epoch: Iterable[tuple[int, ...]] = [tuple(range(n))]
    if order != "ccd":
        epoch = permutations(range(n)) if order == "rpcd" else product(range(n), repeat=n)
    sequences = [tuple(chain(*run)) for run in product(epoch, repeat=epochs)]
    total = [[Fraction(0)] * n for _ in range(n)]
    for sequence in sequences:
        ends = [descend(a, start, sequence) for start in range(n)]
        images = [[sum(row[k] * x[k] for k in range(n)) for row in a] for x in ends]
        for i, j in product(range(n), repeat=2):
            total[i][j] += sum(ends[i][k] * images[j][k] for k in range(n))
    return [[entry / len(sequences) for entry in row] for row in total]


def main() -> None:
    general = [[Fraction(x) for x in row] for row in ([4, -1, 2, 0], [-1, 3, 1, 1], [2, 1, 6, -2], [0, 1, -2, 5])]
    small = ("--n 3 --delta 1/10 --eps 1/5", family("1/10", "1/5", evenly(3)))
    problems = [
        (*small, "rpcd", 1),
        (*small, "rpcd", 3),
        (*small, "rcd", 2),
        (*small, "ccd", 4),
        ("--n 2 --delta 3/2 --eps 0", family("3/2", "0", evenly(2)), "rpcd", 2),
        ("--n 5 --delta 6/5 --eps 2", family("6/5", "2", evenly(5)), "rpcd", 1),
        ("--n 6", family("1/100", "1/100", evenly(6)), "rpcd", 1),
        ("--d 1,0,1/3,1 --delta 0.3", family("0.3", "0.01", [Fraction(x, 3) for x in (3, 0, 1, 3)]), "rpcd", 1),
        ("--u 1,-1/2,0,3/2 --delta 1/4", scaled("1/4", [Fraction(x, 2) for x in (2, -1, 0, 3)]), "rpcd", 2),
        *(("--matrix [4,-1,2,0;-1,3,1,1;2,1,6,-2;0,1,-2,5]", general, order, 1) for order in ("rpcd", "rcd", "ccd")),
    ]
    cases = [
        {
            "arguments": f"{arguments} --order {order} --epochs {epochs}",
            "matrix": [[str(entry) for entry in row] for row in expectation(a, order, epochs)],
        }
        for arguments, a, order, epochs in problems
    ]
    sys.stdout.write(json.dumps(cases, indent=1) + "\n")


if __name__ == "__main__":
    main()
