"""The step matrices that a claim speaks of, made from their rule or their statement. See docs/iterations.md."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rpcd_checker.algebra.iterations import Iteration, rows_modulo
from rpcd_checker.algebra.matrices import (
    Matrix,
    determinant,
    identity,
    less,
    product,
    scaled,
    side,
    through,
    trace,
    transposed,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO, Number
from rpcd_checker.data import matrix, number, permutation
from rpcd_checker.language.tree import RUN, Node
from rpcd_checker.outcomes import require

if TYPE_CHECKING:
    from rpcd_checker.language.evaluator import Evaluator


def made_steps(world: Evaluator, name: str | None) -> Iteration:
    """The iteration of this name, or else the problem's own. Only its own, by any name, takes the file's sequence."""
    claim = world.claim
    if name is not None and name != claim.own_name:
        return written_steps(world, name)
    it = steps_by_rule(world) if claim.own_name is None else written_steps(world, claim.own_name)
    require(len(it.steps) == claim.step_count, "the number of steps is not that of the file")
    return replace(it, sequence=permutation(claim.rule["sequence"], claim.step_count)) if claim.rule else it


def written_steps(world: Evaluator, name: str) -> Iteration:
    statement = world.claim.iteration_statement(name)
    step, first, last, *then = statement.args
    steps = [world.value(step, {statement.binds: k}) for k in world.span(first, last, {})]
    closing = [world.value(node, {}) for node in then]
    require(steps and len({side(x) for x in steps + closing}) == 1, "the steps differ in size, or are none")
    weights: list[Number] = [ONE] * len(steps)
    if len(steps) == len(steps[0]) == world.claim.n:
        weights = [row[i] for i, row in enumerate(world.problem())]
    return Iteration(steps, weights, list(range(len(steps))), closing[0] if closing else None)


def steps_by_rule(world: Evaluator) -> Iteration:
    """Each step minimises along some directions: one of Kaczmarz's rows, or the coordinates of a block."""
    n = world.claim.n
    rule: dict[str, Any] = world.claim.rule or {"omega": "1", "blocks": [1] * n}
    if "rows" in rule:
        a, blocks = identity(n), [[row] for row in matrix(rule["rows"])]
    else:
        require("blocks" in rule, "the steps have no rule")
        require(min(rule["blocks"]) > 0 and sum(rule["blocks"]) == n, "the blocks do not add up to n")
        starts = itertools.pairwise([0, *itertools.accumulate(rule["blocks"])])
        a, blocks = world.problem(), [identity(n)[start:end] for start, end in starts]
    steps = [less(identity(n), scaled(number(rule["omega"]), projection(world, a, block))) for block in blocks]
    return Iteration(steps, [trace(through(transposed(block), a)) for block in blocks], list(range(len(steps))))


def projection(world: Evaluator, a: Matrix, directions: Matrix) -> Matrix:
    """What minimising x'ax along these rows takes from x. A row that would make the block singular adds nothing."""
    kept: Matrix = []
    for row in directions:
        if world.small or determinant(through(transposed([*kept, row]), a)):
            kept.append(row)
    if not kept:
        return scaled(ZERO, a)
    u = transposed(kept)
    return product(product(u, world.inverse(through(u, a))), product(kept, a))


def objective(world: Evaluator, it: Iteration) -> Matrix:
    return world.problem() if it.size == world.claim.n else identity(it.size)


def rows_of_factor(world: Evaluator, steps: Node) -> Matrix:
    """The rows R for which `rate` means the factor of y = Rx."""
    it, rule = world.iteration(steps), world.claim.rule or {}
    if steps is RUN and "rows" in rule:
        return rows_modulo(it, matrix(rule["rows"]))
    return rows_modulo(it, objective(world, it))
