"""Expressions and relations, as the parser leaves them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rpcd_checker.algebra.polynomials import Symbol
from rpcd_checker.outcomes import require


class Node:
    """An expression, with its definitions written out.

    `free` has the names that its value depends on. There "A" stands for every parameter.
    """

    def __init__(self, op: str, *args: Node, value: Any = None, uses: Iterable[str] = (), binds: str = "") -> None:
        self.op, self.args, self.value, self.binds = op, args, value, binds
        self.free: frozenset[str] = frozenset(uses).union(*(arg.free for arg in args)) - {binds}


def named(name: str) -> Node:
    return Node("name", value=name, uses=[name])


def loop_variable(name: str) -> Node:
    """With a name of its own, so that no argument of a definition can be caught by it."""
    return named(f"{name} {next(Symbol.serials)}")


def numeral(value: Fraction) -> Node:
    return Node("number", value=value)


def is_written_zero(node: Node) -> bool:
    """It has whatever shape its place needs."""
    return node.op == "number" and node.value == 0


def iteration_key(name: str) -> str:
    """An iteration is no value, so its name is kept apart from those of values."""
    return f"iteration {name}"


def declaration_key(name: str) -> str:
    """An iteration can be named before its statement, so a scope has all their names from the start."""
    return f"some iteration {name}"


# No name of the language has a space, so no definition can be taken for one of these.
THE_PROBLEM, OWN_STEPS, SOME_R = "the problem", "own steps", "some r1"

UNKNOWNS = {"v": "v", "x": "x", "rho": "rho", "r1": SOME_R}
QUANTIFIED = [*UNKNOWNS.values(), "P"]
RUN = Node("steps", uses=["A", OWN_STEPS])  # the problem's own

Bindings = dict[str, Any]  # the order "P", and a matrix for r1 and for each loop variable


def order_in(at: Bindings) -> tuple[int, ...]:
    require("P" in at, "`P` has no value where it is used")
    return tuple(at["P"])


@dataclass
class Function:
    parameters: list[str]
    body: list[str]
    scope: Scope


Scope = dict[str, Node | Function]


@dataclass
class Relation:
    """That greater - lesser is 0, or semidefinite. A series has the parameters and the degree of its O(...)."""

    lesser: Node
    op: str  # "==", "<=" or "<"
    greater: Node
    small: tuple[str, ...] = ()
    cutoff: int = 0

    @property
    def free(self) -> frozenset[str]:
        return self.lesser.free | self.greater.free
