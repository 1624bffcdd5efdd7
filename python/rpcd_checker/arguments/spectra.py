"""Bounds over a region on numbers that are no polynomials: eigenvalues, norms, `abs`, `min`, `max` and `rate`.

Each of them but `rate` is the greatest eigenvalue s of a symmetric matrix X of polynomials. Every rule here is only
sufficient, so what none of them proves is out of reach, and is not wrong.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce

from rpcd_checker.algebra.enclosures import Test
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    cleared,
    coefficients_of,
    column,
    diagonal_matrix,
    each,
    flat,
    identity,
    joined,
    kronecker,
    less,
    product,
    scalar,
    scaled,
    shape,
    symbols_of,
    table,
    transposed,
)
from rpcd_checker.algebra.polynomials import Number, Symbol, alone, new_symbol, substituted
from rpcd_checker.arguments.regions import Region
from rpcd_checker.language.steps import objective
from rpcd_checker.language.tree import Bindings, Relation
from rpcd_checker.outcomes import LARGEST_SIZE, BeyondError, require, within_reach

NO_RULE = "this checker has no proof of this bound on an eigenvalue, a norm, `abs`, `min`, `max` or `rate` in a region"


def depends_on(x: Matrix) -> set[str]:
    """The kinds of the symbols that vary in x, or in the arguments of its roots and reciprocals."""
    varying = [s for s in symbols_of(x) if not s.bounds]
    return set[str]().union(*(depends_on([[s.argument]]) if s.argument else {s.kind} for s in varying))


def varies_with_the_region(x: Matrix) -> bool:
    kinds = depends_on(x)
    return bool(kinds) and kinds <= {"parameter", "eigenvalue"}


def dilation(x: Matrix) -> Matrix:
    """A symmetric matrix whose greatest eigenvalue is the norm of x."""
    rows, columns = shape(x)
    if (rows, columns) == (1, 1):
        return diagonal_matrix([x[0][0], -x[0][0]])
    return joined([[table(rows, rows, lambda i, j: 0), x], [transposed(x), table(columns, columns, lambda i, j: 0)]])


def succeeds(proof: Callable[[], bool]) -> bool:
    with suppress(BeyondError):
        return proof()
    return False


class SpectralRegion(Region):
    def lambda_max(self, x: Matrix) -> Number:
        if not varies_with_the_region(x):
            return super().lambda_max(x)
        require(not any(flat(cleared(less(x, transposed(x))))), "a matrix is not symmetric")
        symbol = new_symbol("eigenvalue")
        symbol.matrix = table(len(x), len(x), lambda i, j: x[min(i, j)][max(i, j)])
        return self.once(("lambda_max", x), lambda: alone(symbol))

    def greater(self, a: Number, b: Number) -> Number:
        if a != b and varies_with_the_region([[a, b]]):
            return self.lambda_max(diagonal_matrix([a, b]))
        return a if a == b else super().greater(a, b)

    def norm(self, x: Matrix) -> Number:
        return self.lambda_max(dilation(x)) if 1 not in shape(x) and varies_with_the_region(x) else super().norm(x)

    def length(self, entries: list[Number]) -> Number:
        """It stays a square root, so that its square is a polynomial."""
        root = super().length(entries)
        for symbol in symbols_of([[root]]) if varies_with_the_region([entries]) else ():
            if not symbol.bounds:
                symbol.matrix = dilation(column(entries))
        return root

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        eigenvalues = [s for s in symbols_of(x) if s.matrix]
        if not eigenvalues:
            return super().is_positive(x, strict, test)
        within_reach(test is None and any(map(succeeds, self.proofs(x, max(eigenvalues), strict))), NO_RULE)
        return True

    def proofs(self, x: Matrix, s: Symbol, strict: int) -> Iterator[Callable[[], bool]]:
        """Ways to prove x without s. The first proves it with each eigenvalue of X in the place of s."""
        matrix, parts = list(s.matrix), coefficients_of(x, [s])
        diagonal = [row[i] for i, row in enumerate(matrix)]

        def holds_at(value: Number) -> bool:
            return self.is_positive(cleared(each(partial(substituted, values={s: value}), x)), strict)

        if matrix == diagonal_matrix(diagonal):
            yield lambda: all(map(holds_at, diagonal))
        elif len(x) * len(matrix) <= LARGEST_SIZE:
            # In a basis of X's eigenvectors, this has x at each eigenvalue as a block.
            blocks = [kronecker(c, reduce(product, [matrix] * len(m), identity(len(matrix)))) for m, c in parts.items()]
            yield lambda: self.is_positive(cleared(reduce(added, blocks)), strict * len(matrix))
        # Where x grows with s, any number below s may take its place, and no diagonal entry of X is above s.
        if parts.keys() == {(), (s,)} and succeeds(lambda: self.is_positive(parts[s,])):
            yield from (partial(holds_at, entry) for entry in diagonal)
            if s.kind == "root" and len(x) == 1:
                rest, slope = scalar(parts[()]), scalar(parts[s,])
                yield lambda: self.is_positive(cleared([[slope * slope * s.argument - rest * rest]]), strict)

    def require_rate_below(self, relation: Relation, at: Bindings) -> None:
        """For rate <= q. If M(X) <= qX for a definite X, then M^t(X) <= q^t X, and every form shrinks as fast."""
        schedule, q = self.schedule(relation.lesser), scalar(self.value(relation.greater, at))
        size = schedule.steps.size

        def serves(x: Matrix) -> bool:
            gaps = [cleared(less(scaled(q, x), part.image(x))) for part in schedule.parts()]
            strict = size if relation.op == "<" else 0
            return self.is_positive(cleared(x), size) and all(self.is_positive(gap, strict) for gap in gaps)

        trials = [objective(self, schedule.steps), identity(size)]
        is_plain = depends_on([[q]]) <= {"parameter", "eigenvalue"}
        within_reach(is_plain and any(succeeds(partial(serves, x)) for x in trials if x == transposed(x)), NO_RULE)
