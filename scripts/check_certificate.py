"""Checks a file from `verify ... --certificate FILE`, with the standard library alone.

Usage: check_certificate.py FILE
Exit code: 0 all accepted, 1 one is rejected, 2 unreadable, 3 one is too large to check here.
docs/certificates.md says why acceptance is a proof.
"""

import json
import re
import signal
import sys
from fractions import Fraction
from itertools import combinations
from typing import Any

Matrix = list[list[Fraction]]
LARGEST_N = 10


class RejectedError(Exception):
    """The certificate does not prove what it says."""


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise RejectedError(fault)


def number(text: str) -> Fraction:
    if not re.fullmatch(r"-?[0-9]+(/[0-9]+)?", text):
        raise ValueError(f"{text[:40]!r} is not a rational p/q")
    return Fraction(text)


def symmetric(rows: list[list[str]], n: int) -> Matrix:
    x = [[number(entry) for entry in row] for row in rows]
    require(len(x) == n and all(len(row) == n for row in x), f"a matrix is not {n} x {n}")
    require(all(x[i][j] == x[j][i] for i in range(n) for j in range(i)), "a matrix is not symmetric")
    return x


def combine(terms: list[tuple[Fraction, Matrix]]) -> Matrix:
    span = range(len(terms[0][1]))
    return [[sum((c * x[i][j] for c, x in terms), Fraction(0)) for j in span] for i in span]


def is_positive(x: Matrix, strictly: bool) -> bool:
    """Whether x is positive definite, or semidefinite, by symmetric elimination."""
    while x:
        pivot, row = x[0][0], x[0][1:]
        if pivot < 0 or (pivot == 0 and (strictly or any(row))):
            return False
        scale = 1 / pivot if pivot else 0
        x = [[x[i + 1][j + 1] - a * b * scale for j, b in enumerate(row)] for i, a in enumerate(row)]
    return True


def step(a: Matrix, i: int, x: Matrix) -> Matrix:
    """G'XG for the exact line search G = I - e_i g', where g is row i of A over A_ii."""
    g = [entry / a[i][i] for entry in a[i]]
    xg = [[entry - row[i] * g[k] for k, entry in enumerate(row)] for row in x]
    return [[entry - g[j] * xg[i][k] for k, entry in enumerate(row)] for j, row in enumerate(xg)]


def operator(a: Matrix, order: str, x: Matrix) -> Matrix:
    """An epoch of RPCD or CCD, or one step of RCD."""
    n = len(a)
    if order == "rpcd":
        # The mean over all orders of a set: choose its first index, then order the rest.
        means: dict[tuple[int, ...], Matrix] = {(): x}
        for size in range(1, n + 1):
            means = {
                s: combine([(Fraction(1, size), step(a, i, means[s[:k] + s[k + 1 :]])) for k, i in enumerate(s)])
                for s in combinations(range(n), size)
            }
        return means[tuple(range(n))]
    if order == "ccd":
        for i in reversed(range(n)):
            x = step(a, i, x)
        return x
    weights = {"rcd": [Fraction(1)] * n, "rcd-weighted": [a[i][i] for i in range(n)]}[order]
    return combine([(weight / sum(weights), step(a, i, x)) for i, weight in enumerate(weights)])


def check_rate(a: Matrix, item: dict[str, Any]) -> str:
    order, lower, upper = item["order"], number(item["lower"]), number(item["upper"])
    proved = {"below": Fraction(0)}
    for side in ("above",) if item["below"] is None else ("above", "below"):
        s, x = number(item[side]["s"]), symmetric(item[side]["X"], len(a))
        require(s > 0, f"{side}: s is not positive")
        require(is_positive(x, strictly=True) == (side == "above"), f"{side}: X has the wrong sign")
        residual = combine([(s, x), (Fraction(-1), operator(a, order, x))])
        require(is_positive(residual, strictly=True), f"{side}: sX - N(X) is not positive definite")
        proved[side] = s ** (len(a) if order.startswith("rcd") else 1)
    require(lower <= proved["below"], "the lower end is above what is proved")
    require(upper >= min(proved["above"], Fraction(1)), "the upper end is below what is proved")
    return f"the {order} factor lies in [{lower}, {upper}], about {float((lower + upper) / 2):.10f}"


def check_semidefinite(a: Matrix, item: dict[str, Any]) -> str:
    n = len(a)
    terms = [(Fraction(1), symmetric(item["constant"], n))]
    for term in item["terms"]:
        x = symmetric(term["X"], n)
        require(term["epochs"] >= 0, "a number of epochs is negative")
        for _ in range(term["epochs"]):
            x = operator(a, "rpcd", x)
        terms.append((number(term["coefficient"]), x))
    total = combine(terms)
    if item["verdict"] == "holds":
        require(is_positive(total, strictly=False), "the sum is not semidefinite")
        return f"K + sum of c M^t(X) is semidefinite (labelled {item['claim']!a})"
    require(item["verdict"] == "fails" and len(item["witness"] or ()) == n, "a failure needs a witness of length n")
    y = [number(entry) for entry in item["witness"]]
    require(sum(y[i] * total[i][j] * y[j] for i in range(n) for j in range(n)) < 0, "the witness is not negative")
    return f"K + sum of c M^t(X) is not semidefinite (labelled {item['claim']!a})"


def check(document: dict[str, Any]) -> int:
    if (document["format"], document["version"]) != ("rpcd-verify certificate", 1):
        raise ValueError("this checker reads version 1 of the format `rpcd-verify certificate`")
    items = [(problem["A"], item) for problem in document["problems"] for item in problem["certificates"]]
    require(bool(items), "the file holds no certificate")
    code = 0
    for rows, item in items:
        n = len(rows)
        if n > LARGEST_N:
            print(f"cannot check: n = {n}; this checker recomputes the expectation only up to n = {LARGEST_N}")
            code = 3
            continue
        a = symmetric(rows, n)
        require(n > 0 and is_positive(a, strictly=True), "A is not positive definite")
        print(f"accepted: n = {n}: {CHECKS[item['kind']](a, item)}")
    return code


CHECKS = {"rate": check_rate, "semidefinite": check_semidefinite}


def main() -> int:
    if len(sys.argv) != 2 or sys.argv[1] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    try:
        with open(sys.argv[1], "rb") as file:
            return check(json.load(file))
    except RejectedError as fault:
        print(f"REJECTED: {fault}")
        return 1
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as fault:
        print(f"error: {sys.argv[1]} is not a readable certificate: {fault!r}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
