"""That a claim holds at one instance by the rules of docs/methods/epochs.md: for every epoch, or from its premises.

The file names the premises and nothing more. What they give is read from their own statements, as they were accepted.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from rpcd_checker.algebra.enclosures import is_constant, sign
from rpcd_checker.algebra.matrices import Matrix, cleared, echelon, flat, scalar, scaled
from rpcd_checker.algebra.polynomials import ONE
from rpcd_checker.algebra.sequences import Abar, Terms, aligned, merged, rescaled
from rpcd_checker.arguments.cone import factor_of_r_is_never_negative, is_good, is_symmetric, require_plain_r
from rpcd_checker.arguments.every_matrix import is_among_its_matrices
from rpcd_checker.arguments.every_vector import is_proved, is_zero
from rpcd_checker.arguments.holds import shown_cover
from rpcd_checker.arguments.inductions import Bound, Goal, bounds_in, unproved
from rpcd_checker.arguments.setting import require_hypotheses, shown_case
from rpcd_checker.data import number
from rpcd_checker.language.claim import Claim, Loop
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.expansion import Expansion
from rpcd_checker.language.steps import objective, rows_of_factor
from rpcd_checker.language.tree import SOME_R, Bindings, Relation
from rpcd_checker.outcomes import BeyondError, RejectedError, require, within_reach


def world_of(claim: Claim, beside: Evaluator | None = None) -> Evaluator:
    """At the claim's own point, where its hypotheses must hold. Without a `rho` in the file, it is the budget."""
    require_hypotheses(claim, claim.point)
    world = Evaluator(claim, claim.point | claim.symbolic(["v", "x"], "vector") | claim.symbolic([SOME_R], "unknown"))
    if beside:  # so that equal numbers look equal in both
        world.made, world.squares = beside.made, beside.squares
        world.values |= {name: beside.values[name] for name in ("v", "x", SOME_R)}
    if claim.budget and "rho" in claim.free:
        budget = scalar(world.value(claim.budget, {}))
        rho = number(claim.item["rho"]) if "rho" in claim.item else budget
        require(sign(rho) >= 0 and sign(budget - rho) >= 0, "rho is not from 0 to its budget")
        world.values["rho"] = [[rho]]
    return world


def first_cases(world: Evaluator, epochs: Loop) -> list[Bindings]:
    """Each case of the other loops and each order, at the first epoch."""
    claim = world.claim
    ends = [end for loop in claim.loops for end in (loop.first, loop.last) if end]
    within_reach(all(epochs.variable not in end.free for end in ends), "a range depends on an endless one")
    within_reach(all(loop.last or loop is epochs for loop in claim.loops), "it has two endless ranges")
    return world.cases("P" in claim.free, lambda loop, first: [first] if loop is epochs else None)


def either_sign_of_r(world: Evaluator, relation: Relation, at: Bindings) -> list[Bindings]:
    """Some r1 serves just where some -r1 does."""
    r = world.values[SOME_R]
    return [at | {SOME_R: r}, at | {SOME_R: scaled(-ONE, r)}] if SOME_R in relation.free else [at]


def as_sequence(world: Evaluator, relation: Relation, epochs: Loop, case: Bindings) -> tuple[Terms, Bindings]:
    """The gap of a relation. Its factor of r1 is never negative, so the relation is true just where this is good."""
    within_reach(not relation.small, "a series is claimed for every epoch")
    for at in either_sign_of_r(world, relation, case):
        terms = Expansion(world, epochs.variable, at).gap(relation)
        if SOME_R not in relation.free:
            return terms, at
        require_plain_r(world, terms)
        if factor_of_r_is_never_negative(world, terms):
            return terms, at
    raise RejectedError("the factor of r1 is not proved to keep its sign")


@dataclass
class Known:
    """What the premises give. M of a fixed matrix is computed, so no bound on that is needed."""

    bounds: list[Bound] = field(default_factory=list)
    gaps: list[Matrix] = field(default_factory=list)  # each is semidefinite for every v

    def learn(self, world: Evaluator, premise: Claim) -> None:
        there = world_of(premise, beside=world)
        for relation in premise.relations:
            with suppress(RejectedError, BeyondError):  # to leave one out is only to know less
                if premise.endless:
                    for fact in facts_of(there, relation, premise.endless):
                        self.bounds += bounds_in(world, fact, is_for_every_s=True)
                elif SOME_R in world.claim.free and "v" in relation.free and not premise.loops:
                    is_plain = relation.op != "==" and not relation.small and relation.free.isdisjoint([SOME_R, "P"])
                    self.gaps += [there.gap(relation, {})] if is_plain else []


def facts_of(world: Evaluator, relation: Relation, epochs: Loop) -> Iterator[Terms]:
    for case in first_cases(world, epochs):
        terms, _ = as_sequence(world, relation, epochs, case)
        if relation.op != "==":
            yield terms
        elif SOME_R not in relation.free and all(is_symmetric(term.coefficient) for term in terms):
            yield from (terms, rescaled(-ONE, terms))


def known_from(problem: dict[str, Any], world: Evaluator) -> Known:
    known, accepted = Known(), world.claim.accepted
    for name in world.claim.item.get("premises", []):
        for item in accepted.premises(problem, name):
            with suppress(RejectedError, BeyondError):  # as where a region's hypotheses are false at this point
                premise = Claim(problem, item, accepted, world.is_exact)
                if "matrices" not in item or is_among_its_matrices(premise):
                    known.learn(world, premise)
    return known


def bounds_the_rate(world: Evaluator, relation: Relation, at: Bindings, known: Known) -> bool:
    """For rate <= q. Let Abar(t) of that order be at most a sum of terms whose bases are from 0 to q.

    Then Abar(t) shrinks faster than p^t for every p > q. So does M^t(X), for every X between two multiples of the
    objective. Those are all the forms that the factor is taken over, if its rows are combinations of the objective's.
    """
    rate = relation.lesser
    if (rate.op, rate.value, relation.op) != ("call", "rate", "<=") or not known.bounds:
        return False
    q, steps = scalar(world.value(relation.greater, at)), world.schedule(rate)
    a = objective(world, steps.steps)
    if not is_constant(q) or sign(q) < 0 or echelon(a + rows_of_factor(world, rate.args[-1])) != echelon(a):
        return False
    return any(
        all(not term.unknown and sign(term.base) >= 0 and sign(q - term.base) >= 0 for term in bound.above)
        for bound in known.bounds
        if bound.unknown == Abar(steps, a, bound.unknown.index)
    )


def require_case(world: Evaluator, relation: Relation, at: Bindings, known: Known) -> None:
    """One relation, where every loop has a value."""
    within_reach(not relation.small, "a series rests on premises")
    if SOME_R in relation.free:
        within_reach(relation.op == "<=", "r1 is in a relation other than `<=`")
        is_true = any(is_good(world, world.gap(relation, case)) for case in either_sign_of_r(world, relation, at))
    else:
        is_true = bounds_the_rate(world, relation, at, known) or is_proved(world, relation, at)
    require(is_true, ", ".join([f"{name_of(world, relation)} is not proved", *shown_case(world.claim, at)]))


def name_of(world: Evaluator, relation: Relation) -> str:
    return f"relation {world.claim.relations.index(relation) + 1}"


def require_every_epoch(world: Evaluator, epochs: Loop, known: Known) -> None:
    goals = []
    for case in first_cases(world, epochs):
        for relation in world.claim.relations:
            if epochs.variable not in relation.free:
                require_case(world, relation, case, known)
                continue
            within_reach(relation.op != "<", "a strict inequality is claimed for every epoch")
            terms, at = as_sequence(world, relation, epochs, case)
            if relation.op == "==":
                entries = [a for term in merged(aligned(terms)) for a in flat(cleared(term.coefficient)) if a]
                require(all(is_zero(world, a) for a in entries), f"the sides of {name_of(world, relation)} differ")
            else:
                goals.append(Goal(name_of(world, relation), terms, world.gap(relation, at)))
    fault = unproved(world, goals, known.bounds, known.gaps)
    require(fault is None, str(fault))


def require_holds(world: Evaluator, known: Known) -> None:
    claim = world.claim
    if claim.endless:
        require_every_epoch(world, claim.endless, known)
        return
    cases = world.cases("P" in claim.free)
    if claim.loops:
        with suppress(RejectedError, BeyondError):  # to prove it without its end is quicker, where that succeeds
            require_every_epoch(world, claim.loops[-1], known)
            return
    for at in cases:
        for relation in claim.relations:
            require_case(world, relation, at, known)


def check_by_rules(problem: dict[str, Any], claim: Claim) -> str:
    within_reach("matrices" not in claim.item, "premises and endless ranges are checked at one matrix only")
    is_instance = claim.item["scope"] == "instance" and "region" not in claim.item
    require(is_instance, "a claim with premises or an endless range is proved here only at one instance")
    with_r = [relation for relation in claim.relations if SOME_R in relation.free]
    is_plain = len(with_r) <= 1 and (not with_r or claim.free.isdisjoint(["v", "x"]))
    within_reach(is_plain, "only one relation may have r1 here, and then none may have v or x")
    world = world_of(claim)
    require_holds(world, known_from(problem, world))
    hypotheses = ", under its hypotheses" if claim.hypotheses else ""
    epochs = [f"every {claim.endless.name} of its range, which has no end"] if claim.endless else []
    return "; ".join([f"holds at this instance{hypotheses}", *epochs, *shown_cover(claim, [])])
