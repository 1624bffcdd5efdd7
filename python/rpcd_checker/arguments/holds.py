"""That a claim holds."""

from __future__ import annotations

from rpcd_checker.algebra.enclosures import sign
from rpcd_checker.algebra.matrices import Matrix, column, flat
from rpcd_checker.algebra.polynomials import ONE, ZERO, plus
from rpcd_checker.arguments.every_vector import faces, is_proved
from rpcd_checker.arguments.regions import Region
from rpcd_checker.arguments.setting import is_case, require_hypotheses, shown, shown_case, shown_range
from rpcd_checker.data import listed, number, vector
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.evaluator import Bindings, Evaluator
from rpcd_checker.language.tree import Node, Relation, named
from rpcd_checker.outcomes import RejectedError, require, within_reach


def chosen_r(claim: Claim, at: Bindings) -> Matrix:
    places = [
        place for place in claim.witness.get("cases", [claim.witness]) if "r" in place and is_case(claim, place, at)
    ]
    r = vector(places[0]["r"], claim.n) if places else column([ZERO] * claim.n)
    require(sign(ONE - plus(a * a for a in flat(r))) >= 0, "an r has a norm above 1")
    return r


def prove(world: Evaluator, relations: list[Relation]) -> None:
    claim = world.claim
    with_r = [relation for relation in relations if "r1" in relation.free]
    within_reach(len(with_r) <= 1 or not isinstance(world, Region), "in a region, only one relation may have r1")
    for at in world.cases(any("P" in relation.free for relation in relations)):
        for relation in relations:
            if relation not in with_r:
                is_true = is_proved(world, relation, at)
            elif isinstance(world, Region):
                is_true = world.has_some_r(relation, at)
            else:
                is_true = is_proved(world, relation, at | {"r1": chosen_r(claim, at)})
            if not is_true:
                is_budget = relation not in claim.relations
                fault = "rho is above its budget" if is_budget else f"relation {claim.relations.index(relation) + 1} "
                raise RejectedError(
                    ", ".join([fault if is_budget else fault + "is not proved", *shown_case(claim, at)])
                )


def check_holds(claim: Claim) -> str:
    scope, region = claim.item["scope"], claim.item.get("region")
    within_reach(scope != "all-n", "a proof for every n is not in the file")
    require(bool(region) == (scope == "region") or scope == "all-parameters", "the scope and the `region` disagree")
    in_region = listed(region["varies"]) if region else []
    require(set(in_region) <= claim.point.keys(), "the region varies what is no parameter")
    varying = list(claim.point) if scope == "all-parameters" else in_region
    run = claim.scope.get((claim.rule or {}).get("name", ""))
    if isinstance(run, Node):
        require(all(end.free.isdisjoint([*varying, "A"]) for end in run.args[1:3]), "the number of steps varies")
    if not region:
        require_hypotheses(claim, claim.point)
    values = claim.point | claim.symbolic(varying) | claim.symbolic(["v", "x"], "vector")
    exact = [relation for relation in claim.relations if not relation.small]
    series = [relation for relation in claim.relations if relation.small]
    within_reach(not any("r1" in relation.free for relation in series), "a series has r1")
    if claim.budget and "rho" in claim.free:
        require("rho" in claim.item and number(claim.item["rho"]) >= 0, "it gives no rho that is at least 0")
        values["rho"] = [[number(claim.item["rho"])]]
        exact.insert(0, Relation(named("rho"), "<=", claim.budget))
    for relation in series:
        prove(Evaluator(claim, values, relation), [relation])
    if region:
        for face in faces([values[name] for name in in_region if claim.ranges[name] == "spanning"]):
            prove(Region(claim, values, face), exact)
    else:
        prove(Evaluator(claim, values), exact)

    small = [name for relation in series for name in relation.small if not exact]
    setting = [
        shown_range(claim, name) if name in varying else f"{name} near 0" if name in small else f"{name} = {shown(x)}"
        for name, x in claim.point.items()
    ]
    setting += [f"every {name}" for name in ("P", "v", "x") if name in claim.free]
    setting += [f"rho = {shown(values['rho'])}, within the budget"] if "rho" in claim.free else []
    setting += ["some r1 of norm at most 1 in each case"] if "r1" in claim.free else []
    extent = {"instance": "at this instance", "all-parameters": "for all parameters", "region": "over a region"}[scope]
    return "; ".join([f"holds {extent}{', under its hypotheses' if claim.hypotheses else ''}", *setting])
