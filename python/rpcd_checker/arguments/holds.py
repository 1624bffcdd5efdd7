"""That a claim holds."""

from __future__ import annotations

from collections.abc import Iterator

from rpcd_checker.algebra.enclosures import is_constant, sign
from rpcd_checker.algebra.matrices import Matrix, column, flat
from rpcd_checker.algebra.polynomials import ONE, ZERO, plus
from rpcd_checker.arguments.every_matrix import KINDS_OF_MATRIX, EveryMatrix, symbolic_matrix
from rpcd_checker.arguments.every_vector import faces, is_proved
from rpcd_checker.arguments.regions import Region
from rpcd_checker.arguments.setting import is_case, require_hypotheses, shown, shown_case, shown_range
from rpcd_checker.arguments.spectra import SpectralRegion
from rpcd_checker.data import number, vector
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import SOME_R, THE_PROBLEM, Bindings, Relation, named
from rpcd_checker.outcomes import RejectedError, require, within_reach


def chosen_r(claim: Claim, at: Bindings) -> Matrix:
    places = [
        place for place in claim.witness.get("cases", [claim.witness]) if "r" in place and is_case(claim, place, at)
    ]
    r = vector(places[0]["r"], claim.n) if places else column([ZERO] * claim.n)
    require(sign(ONE - plus(a * a for a in flat(r))) >= 0, "an r has a norm above 1")
    return r


def bounds_a_varying_rate(world: Evaluator, relation: Relation) -> bool:
    rate = relation.lesser
    if (rate.op, rate.value) != ("call", "rate") or relation.op == "==" or SOME_R in relation.free:
        return False
    return not all(is_constant(a) for step in world.iteration(rate.args[-1]).with_closing for a in flat(step))


def prove(world: Evaluator, relations: list[Relation]) -> None:
    """For every case of the `for`, and every order."""
    claim = world.claim
    with_r = [relation for relation in relations if SOME_R in relation.free]
    within_reach(len(with_r) <= 1 or not isinstance(world, Region), "in a region, only one relation may have r1")
    for at in world.cases(any("P" in relation.free for relation in relations)):
        for relation in relations:
            if isinstance(world, SpectralRegion) and bounds_a_varying_rate(world, relation):
                world.require_rate_below(relation, at)
                continue
            if relation not in with_r:
                is_true = is_proved(world, relation, at)
            elif isinstance(world, Region):
                is_true = world.has_some_r(relation, at)
            else:
                is_true = is_proved(world, relation, at | {SOME_R: chosen_r(claim, at)})
            if not is_true:
                fault = f"relation {claim.relations.index(relation) + 1} is not proved"
                raise RejectedError(", ".join([fault, *shown_case(claim, at)]))


def worlds(claim: Claim, values: dict[str, Matrix]) -> Iterator[Evaluator]:
    """Evaluators that together cover the scope. Only a region uses the hypotheses; the others prove more."""
    if "region" in claim.item or "matrices" in claim.item:
        for face in faces([values[name] for name in claim.varies if claim.ranges[name] == "spanning"]):
            yield (EveryMatrix if "matrices" in claim.item else SpectralRegion)(claim, values, face)
    else:
        require_hypotheses(claim, claim.point)
        yield Evaluator(claim, values)


def check_holds(claim: Claim) -> str:
    scope, has_region = claim.item["scope"], "region" in claim.item
    within_reach(scope != "all-n", "a proof for every n is not in the file")
    needs_no_region = scope in ("all-parameters", "all-matrices")
    require(has_region == (scope == "region") or needs_no_region, "the scope and the `region` disagree")
    require(("matrices" in claim.item) == (scope == "all-matrices"), "the scope and `matrices` disagree")
    # What is printed as varying is just what is a symbol here.
    varying = list(claim.point) if scope == "all-parameters" else claim.varies
    values = claim.point | claim.symbolic(varying) | claim.symbolic(["v", "x"], "vector")
    extent = {"instance": "at this instance", "all-parameters": "for all parameters", "region": "over a region"}
    if kind := claim.item.get("matrices"):
        within_reach("rows" not in (claim.rule or {}), "Kaczmarz's steps are claimed for every matrix")
        values[THE_PROBLEM] = symbolic_matrix(claim.n, has_unit_diagonal=kind == "correlation")
        extent[scope] = f"for every {KINDS_OF_MATRIX[kind]}"
    if "rho" in claim.free:
        require("rho" in claim.item and number(claim.item["rho"]) >= 0, "it gives no rho that is at least 0")
        values["rho"] = [[number(claim.item["rho"])]]
    for world in worlds(claim, values):
        if claim.budget and "rho" in claim.free:
            require(is_proved(world, Relation(named("rho"), "<=", claim.budget), {}), "rho is above its budget")
        prove(world, [relation for relation in claim.relations if not relation.small])
    for relation in claim.relations:
        if relation.small:
            within_reach(SOME_R not in relation.free, "a series has r1")
            prove(Evaluator(claim, values, relation), [relation])
    hypotheses = ", under its hypotheses" if claim.hypotheses else ""
    return "; ".join([f"holds {extent[scope]}{hypotheses}", *shown_cover(claim, varying)])


def shown_cover(claim: Claim, varying: list[str]) -> list[str]:
    always_small = {name for name in claim.point if all(name in relation.small for relation in claim.relations)}
    words = []
    for name, x in claim.point.items():
        if name in always_small:
            words.append(f"{name} near 0")
        else:
            words.append(shown_range(claim, name) if name in varying else f"{name} = {shown(x)}")
    for place, relation in enumerate(claim.relations, 1):
        words += [f"but {name} near 0 in relation {place}" for name in relation.small if name not in always_small]
    words += [f"every {name}" for name in ("P", "v", "x") if name in claim.free]
    if "rho" in claim.free:
        words += [
            f"rho = {number(claim.item['rho'])}, within the budget" if "rho" in claim.item else "rho = its budget"
        ]
    words += ["some r1 of norm at most 1 in each case"] if SOME_R in claim.free else []
    return words
