"""That one relation is true for every v and x."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from rpcd_checker.algebra.enclosures import sign
from rpcd_checker.algebra.matrices import (
    Matrix,
    cleared,
    coefficients_of,
    flat,
    joined,
    less,
    scalar,
    scaled,
    symbols_of,
    table,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO, Monomial, Number, Symbol, alone, collect, plus, substituted
from rpcd_checker.arguments.regions import Region
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import Bindings, Relation
from rpcd_checker.outcomes import within_reach


def faces(spanning: Sequence[Matrix]) -> list[dict[Symbol, Number]]:
    """Every way to put a 0 and a 1 into each of these vectors of symbols."""
    pairs = itertools.product(*(itertools.permutations(sorted(symbols_of(d)), 2) for d in spanning))
    return [{s: end for pair in choice for s, end in zip(pair, (ZERO, ONE), strict=True)} for choice in pairs]


def is_proved(world: Evaluator, relation: Relation, at: Bindings) -> bool:
    gap = world.gap(relation, at)
    if relation.op == "==":
        return all(is_zero(world, a) for a in flat(gap) if a)
    return is_semidefinite(world, gap, relation.op == "<")


def is_zero(world: Evaluator, a: Number) -> bool:
    """Either a is both at least and at most 0, or each coefficient of it is 0 on every face of d."""
    varying = [s for s in symbols_of([[a]]) if not s.bounds]
    if not world.small and (isinstance(world, Region) or any(s.kind == "root" for s in varying)):
        return is_semidefinite(world, [[a]], False) and is_semidefinite(world, [[-a]], False)
    spanning = [world.values[name] for name, limits in world.claim.ranges.items() if limits == "spanning"]
    on_faces = [substituted(a, face) for face in faces([d for d in spanning if len(symbols_of(d)) > 1])]
    return all(sign(c) == 0 for rest in on_faces for c in collect(rest, varying).values())


def is_semidefinite(world: Evaluator, x: Matrix, strictly: bool) -> bool:
    """Turns "for every v and x" into matrices without them that are semidefinite."""
    x = cleared(x)
    entries = sorted(s for s in symbols_of(x) if s.kind == "vector")
    norms = sorted(s for s in symbols_of(x) if s.kind == "root" and not s.bounds and not s.matrix)
    if not entries and not norms:
        return world.is_positive(x, len(x) if strictly else 0)
    parts = coefficients_of(x, entries + norms)
    if len(x) == 1 and not norms:
        return world.is_positive(quadratic_form(parts, entries), int(strictly))
    within_reach(all(len(monomial) <= 1 for monomial in parts), "this form in v and x is not known here")
    # What is left is a constant plus a part that scales with v and x. It is enough to prove each by itself.
    constant = parts.pop(())
    if not is_semidefinite(world, constant, strictly):
        return False
    if len(x) == 1:
        return any(outweighs_the_rest(world, norm, scalar(less(x, constant))) for norm in norms)
    if not norms:
        return all(is_zero(world, a) for part in parts.values() for a in flat(part) if a)
    vectors = [symbols_of(world.values[name]) for name in ("v", "x")]
    is_norm = any(norms[0].argument == plus(alone(s, s) for s in v) and set(entries) <= v for v in vectors)
    within_reach(len(norms) == 1 and is_norm, "a matrix is not linear in v and norm(v)")
    return world.is_positive(arrow(parts[(norms[0],)], [parts[(s,)] for s in entries]))


def quadratic_form(parts: dict[Monomial, Matrix], entries: list[Symbol]) -> Matrix:
    """The Q for which a quadratic in z is [z; 1]' Q [z; 1]."""
    within_reach(all(len(monomial) <= 2 for monomial in parts), "a number is of degree above 2 in v and x")
    basis: list[Monomial] = [*[(s,) for s in entries], ()]
    q = [[scalar(parts.get(tuple(sorted(left + right)), [[ZERO]])) for right in basis] for left in basis]
    return table(len(q), len(q), lambda i, j: q[i][j] * (ONE if i == j else ONE / 2))


def outweighs_the_rest(world: Evaluator, norm: Symbol, total: Number) -> bool:
    """With a >= 0, total = a * norm + rest >= 0 follows from (a * norm)^2 >= rest^2, or from rest >= 0."""
    a = collect(total, [norm])[(norm,)]
    rest = total - a * alone(norm)
    either = (a * a * norm.argument - rest * rest, rest)
    return is_semidefinite(world, [[a]], False) and any(is_semidefinite(world, [[b]], False) for b in either)


def arrow(bound: Matrix, linear: list[Matrix]) -> Matrix:
    """V on the diagonal, and the B_k in the last row and column.

    Where norm(v) = 1, its form at (v_1 y, ..., v_n y, y) is at most twice that of V + sum v_k B_k at y.
    """
    zero = scaled(ZERO, bound)
    blocks = [[bound if j == k else zero for j in range(len(linear))] + [b] for k, b in enumerate(linear)]
    return joined([*blocks, [*linear, bound]])
