"""Expressions and relations, as the parser leaves them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rpcd_checker.algebra.polynomials import Symbol


class Node:
    """An expression, with its definitions written out. `free` has the names that its value depends on."""

    def __init__(self, op: str, *args: Node, value: Any = None, uses: Iterable[str] = (), binds: str = "") -> None:
        self.op, self.args, self.value = op, args, value
        self.free: frozenset[str] = frozenset(uses).union(*(arg.free for arg in args)) - {binds}


def named(name: str) -> Node:
    return Node("name", value=name, uses=[name])


def loop_variable(name: str) -> Node:
    """With a name of its own, so that no argument of a definition can be caught by it."""
    return named(f"{name} {next(Symbol.serials)}")


RUN = Node("run", uses=["A"])  # the problem's own steps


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
