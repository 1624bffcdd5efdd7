"""What both verdicts need: that the setting is as the file says, and the words for it."""

from __future__ import annotations

from typing import Any

from rpcd_checker.algebra.matrices import Matrix, identity, is_positive, shape
from rpcd_checker.algebra.polynomials import rational
from rpcd_checker.arguments.every_vector import is_proved
from rpcd_checker.data import written_out
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.tree import RUN, Bindings
from rpcd_checker.outcomes import require


def shown(x: Matrix) -> str:
    text = "; ".join(", ".join(str(rational(a)) for a in row) for row in x)
    return text if shape(x) == (1, 1) else f"[{text}]"


def shown_range(claim: Claim, name: str) -> str:
    if claim.ranges[name] == "spanning":
        return f"every {name} with least entry 0 and greatest 1"
    ends = [f"{'>' if way > 0 else '<'}{'' if strict else '='} {end}" for way, end, strict in claim.ends(name)]
    return f"every {name} {' and '.join(ends)}".strip()


def shown_case(claim: Claim, at: Bindings) -> list[str]:
    loops = [f"the case {loop.name} = {shown(at[loop.variable])}" for loop in claim.loops]
    return loops + ([f"the order {[k + 1 for k in at['P']]}"] if "P" in at else [])


def is_case(claim: Claim, place: dict[str, Any], at: Bindings) -> bool:
    """Whether a witness is about this case. What it does not name is left open."""
    loops = {loop.name: at[loop.variable] for loop in claim.loops}
    if "P" in at and "permutation" in place and place["permutation"] != [k + 1 for k in at["P"]]:
        return False
    return all(loops.get(name) == [[k]] for name, k in place.get("at", {}).items())


def require_consistent(claim: Claim) -> None:
    """The file's A and steps must be what the text and the rule make of the parameters."""
    world = Evaluator(claim, claim.point)
    require(world.problem() == claim.a, "A is not the value of the `problem` statement")
    require(is_positive(claim.a), "A is not positive semidefinite")
    if claim.rule:
        made = world.iteration(RUN)  # written steps need not have the size of A
        require(made == written_out(identity(made.size), claim.rule), "the steps do not follow their rule")


def require_hypotheses(claim: Claim, point: dict[str, Matrix]) -> None:
    world = Evaluator(claim, point)
    require(all(is_proved(world, relation, {}) for relation in claim.hypotheses), "a hypothesis is false at this point")
