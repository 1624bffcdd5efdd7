"""The table of built-in functions. The parser and the evaluator both read it, so each function is written once."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from rpcd_checker.algebra.iterations import Iteration
from rpcd_checker.algebra.matrices import Matrix
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.language.tree import Bindings, Node

if TYPE_CHECKING:
    from rpcd_checker.language.evaluator import Evaluator


@dataclass
class Call:
    """One use of a built-in name or function."""

    world: Evaluator
    node: Node
    at: Bindings

    def argument(self, k: int = 0) -> Matrix:
        return self.world.untruncated(self.node.args[k], self.at)

    def truncated(self, k: int = 0) -> Matrix:
        """An argument that a series may have cut short. It suits only a function made of + - * and /."""
        return self.world.value(self.node.args[k], self.at)

    def whole(self, k: int, least: int, most: int | None = None) -> int:
        return self.world.whole(self.node.args[k], self.at, least, most)

    def steps(self) -> Iteration:
        return self.world.iteration(self.node.args[-1])

    def schedule(self) -> Schedule:
        return self.world.schedule(self.node)


Compute = Callable[[Call], Matrix]

# What stands between the brackets: expressions; `k, a, b, term`; or an expression or none, and then perhaps an
# iteration ("steps"), perhaps an order and perhaps an iteration ("schedule"), or an order and perhaps an iteration.
Grammar = Literal["values", "range", "steps", "schedule", "order"]


@dataclass
class BuiltIn:
    compute: Compute
    counts: Container[int] = ()  # of its expressions
    grammar: Grammar = "values"
    uses: Sequence[str] = ()  # what it depends on besides its arguments


FUNCTIONS: dict[str, BuiltIn] = {}


def function(
    *names: str, counts: Container[int] = (1,), grammar: Grammar = "values", uses: Sequence[str] = ()
) -> Callable[[Compute], Compute]:
    def register(compute: Compute) -> Compute:
        FUNCTIONS.update(dict.fromkeys(names, BuiltIn(compute, counts, grammar, uses)))
        return compute

    return register
