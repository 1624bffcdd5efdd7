"""That a claim fails."""

from __future__ import annotations

import itertools
from fractions import Fraction
from functools import partial

from rpcd_checker.algebra.enclosures import is_constant, sign
from rpcd_checker.algebra.matrices import (
    Matrix,
    coefficients_of,
    each,
    flat,
    is_positive,
    null_vectors,
    scalar,
    symbols_of,
    through,
    transposed,
)
from rpcd_checker.algebra.polynomials import (
    ZERO,
    Number,
    Symbol,
    alone,
    collect,
    new_symbol,
    plus,
    rational,
    substituted,
)
from rpcd_checker.arguments.every_matrix import KINDS_OF_MATRIX, is_among_its_matrices
from rpcd_checker.arguments.setting import is_case, require_hypotheses, shown, shown_case
from rpcd_checker.data import vector
from rpcd_checker.language.claim import Claim, Loop
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import RUN, SOME_R, Bindings, Relation
from rpcd_checker.outcomes import BeyondError, RejectedError, TieError, require, within_reach


def is_ruled_out(world: Evaluator, budget: Number) -> bool:
    """Whether the statement itself says that rho is below its budget."""
    bounds: dict[str, list[Number]] = {"<": [], "<=": []}
    for r in world.claim.relations:
        if (r.lesser.op, r.lesser.value) == ("name", "rho") and r.op in bounds and not r.greater.free:
            bounds[r.op].append(scalar(world.value(r.greater, {})))
    require(not bounds["<"] or budget in bounds["<"], "the budget is not the statement's bound on rho")
    is_reached = any(sign(budget - bound) >= 0 for bound in bounds["<"] + bounds["<="])
    within_reach(is_reached or not bounds["<="], "the budget is below the statement's own bound on rho")
    return bool(bounds["<"])


def is_refuted_without_a_vector(world: Evaluator, relation: Relation, gap: Matrix) -> bool:
    """A tie may have no rational vector. Where only the budget itself would serve, a null vector there shows it."""
    if all(map(is_constant, flat(gap))):
        return not world.is_positive(gap, len(gap) if relation.op == "<" else 0)
    (rho,), claim = symbols_of(world.values["rho"]), world.claim
    if not claim.budget or symbols_of(gap) != {rho} or len(parts := coefficients_of(gap, [rho])) != 2:
        return False
    budget = scalar(world.value(claim.budget, {}))
    null = null_vectors(each(partial(substituted, values={rho: budget}), gap)) if is_ruled_out(world, budget) else []
    return bool(null) and not is_positive(through(transposed(null), parts[()]))


def is_refuted(world: Evaluator, relation: Relation, at: Bindings) -> bool:
    """At the witness, whatever rho and r1 are."""
    claim, gap = world.claim, world.gap(relation, at)
    if relation.op == "==":
        return any(sign(a) for a in flat(gap))
    if len(gap) > 1:
        if len(claim.witness.get("vector", [])) != len(gap):
            return is_refuted_without_a_vector(world, relation, gap)
        y = vector(claim.witness["vector"], len(gap))
        require(any(flat(y)), "the witness's vector is 0")
        gap = through(y, gap)
    # Each value must be negative, or may be 0 too where that is paired with True.
    ends = [(scalar(gap), relation.op == "<")]
    if claim.budget and "rho" in relation.free:
        # Where it is linear in one power of rho, its greatest value over r is convex in that power.
        (rho,) = symbols_of(world.values["rho"])
        within_reach(len(collect(scalar(gap), [rho]).keys() - {()}) <= 1, "it has more than one power of rho")
        budget = scalar(world.value(claim.budget, {}))
        at_zero, at_budget = (substituted(scalar(gap), {rho: end}) for end in (ZERO, budget))
        ends = [(at_zero, relation.op == "<"), (at_budget, is_ruled_out(world, budget) or relation.op == "<")]
    for end, may_be_zero in ends:
        slopes = collect(end, symbols_of(world.values[SOME_R]))
        constant = slopes.pop((), ZERO)
        within_reach(all(len(monomial) == 1 for monomial in slopes), "it is not linear in r1")
        greatest = constant + world.root(plus(slope * slope for slope in slopes.values()))
        if sign(greatest) >= may_be_zero:
            return False
    return True


def is_series_refuted(world: Evaluator, relation: Relation, at: Bindings) -> bool:
    """A term must survive along a line to 0 on which the hypotheses come to hold."""
    claim, gap, t = world.claim, world.gap(relation, at), new_symbol("parameter")
    if not any(flat(gap)):
        return False
    slopes = [rational(scalar(claim.point[name])) for name in world.small]
    for line in [slopes, *itertools.product(map(Fraction, [*range(1, 18), 1000]), repeat=len(slopes))]:
        along = {name: slope * alone(t) for name, slope in zip(world.small, line, strict=True)}
        rest = [substituted(a, {world.small[name]: b for name, b in along.items()}) for a in flat(gap)]
        ends = [
            (way * slope, end)
            for name, slope in zip(world.small, line, strict=True)
            for way, end, _ in claim.ends(name)
        ]
        stays_in_range = all(inward >= 0 for inward, end in ends if end == 0)
        if any(line) and stays_in_range and any(sign(c) for a in rest for c in collect(a, [t]).values()):
            on_line = Evaluator(claim, world.values | {name: [[b]] for name, b in along.items()})
            if all(holds_near_zero(on_line, hypothesis, t) for hypothesis in claim.hypotheses):
                return True
    raise BeyondError("found no line to 0 that meets the hypotheses")


def holds_near_zero(world: Evaluator, relation: Relation, t: Symbol) -> bool:
    try:
        parts = coefficients_of(world.gap(relation, {}), [t])
    except RejectedError as fault:
        raise BeyondError("a hypothesis is not polynomial along a line to 0") from fault
    leading = [part for _, part in sorted(parts.items()) if any(flat(part))]
    if relation.op == "==" or not leading:
        return not leading and relation.op != "<"
    return world.is_positive(leading[0], len(leading[0]) if relation.op == "<" or len(leading) > 1 else 0)


def witnessed_epoch(claim: Claim, loop: Loop, first: int) -> list[int] | None:
    """Of an endless range, only the value that the witness names is visited, and only if it is in the range."""
    if loop.last:
        return None
    require(loop.name in claim.witness.get("at", {}), f"the witness names no {loop.name}")
    epoch: int = claim.witness["at"][loop.name]
    return [epoch] if epoch >= first else []


def check_fails(claim: Claim) -> str:
    """One relation must be false in one case, at a legal point that meets the hypotheses."""
    witness = claim.witness
    point = claim.point | {name: claim.legal_value(name, text) for name, text in witness.get("parameters", {}).items()}
    require_hypotheses(claim, point)
    there = Evaluator(claim, point)
    a = there.problem()
    require(a == transposed(a), "A is not symmetric at the witness")
    if kind := claim.item.get("matrices"):
        require(a == claim.a and is_among_its_matrices(claim), f"the witness is no {KINDS_OF_MATRIX[kind]}")
    if claim.rule:
        there.iteration(RUN)  # it is rejected if the witness changes N
    for name in sorted(claim.free & {"v", "x"}):
        point[name] = vector(witness.get(name, ["0"] * claim.n), claim.n)
    values = point | claim.symbolic([SOME_R], "unknown") | {"rho": [[alone(new_symbol("unknown"))]]}
    obstacle: BeyondError | None = None
    for place, relation in enumerate(claim.relations, 1):
        try:
            world = Evaluator(claim, values, relation if relation.small else None)
            require(relation.op == "==" or is_positive(a), "A is not positive semidefinite at the witness")
            refutes = is_series_refuted if relation.small else is_refuted
            for at in world.cases("P" in relation.free, partial(witnessed_epoch, claim)):
                if is_case(claim, witness, at) and refutes(world, relation, at):
                    words = shown_witness(point, a, relation) + shown_case(claim, at)
                    return "; ".join([f"fails, as relation {place} is false here", *words])
        except BeyondError as reason:
            obstacle = obstacle if isinstance(obstacle, TieError) else reason
    if claim.budget and witness.keys() == {"rho"} and is_ruled_out(there, scalar(there.value(claim.budget, {}))):
        obstacle = obstacle or BeyondError("the witness does not say where the bound on rho is attained")
    raise obstacle or RejectedError("the witness does not refute the claim")


def shown_witness(point: dict[str, Matrix], a: Matrix, relation: Relation) -> list[str]:
    words = [f"{name} near 0" if name in relation.small else f"{name} = {shown(x)}" for name, x in point.items()]
    words += [] if is_positive(a) else ["A is indefinite there"]
    words += ["every rho from 0 to the budget"] if "rho" in relation.free else []
    words += ["every r1 of norm at most 1"] if SOME_R in relation.free else []
    return words
