"""A claim, as the file gives it."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from rpcd_checker.algebra.enclosures import sign
from rpcd_checker.algebra.matrices import Matrix, column, flat
from rpcd_checker.algebra.polynomials import ONE, ZERO, alone, new_symbol
from rpcd_checker.data import Rates, listed, matrix, number, symmetric, vector
from rpcd_checker.language.parser import Parser
from rpcd_checker.language.tree import Function, Node, Scope, loop_variable, named
from rpcd_checker.outcomes import LARGEST_P, LARGEST_SIZE, require, within_reach


class Claim:
    def __init__(self, problem: dict[str, Any], item: dict[str, Any], rates: Rates) -> None:
        self.item, self.rates, self.n = item, rates, len(problem["A"])
        within_reach(self.n <= LARGEST_SIZE, f"this checker reads claims only up to n = {LARGEST_SIZE}")
        self.a = symmetric(problem["A"], self.n)
        self.rule: dict[str, Any] | None = problem.get("iteration")
        self.step_count = len(self.rule["steps"]) if self.rule else self.n
        self.witness: dict[str, Any] = item.get("witness") or {}
        parameters = problem.get("parameters", {})
        self.ranges: dict[str, Any] = {name: entry.get("range") for name, entry in parameters.items()}
        self.point = {name: self.legal_value(name, entry["value"]) for name, entry in parameters.items()}
        fixed = [(name, column([number(text)])) for name, text in item.get("given", {}).items()]
        fixed += [(name, matrix(rows)) for name, rows in problem.get("matrices", {}).items()]
        self.fixed = dict(fixed)

        self.scope: Scope = {}
        for name in [*parameters, *(name for name, _ in fixed)]:
            self.define(Parser([name], {}).new_name(), named(name))
        for text in listed(item["definitions"]):
            self.define(*self.parser(text).whole(Parser.definition))
        self.hypotheses = [
            r for text in listed(item.get("assume", [])) for r in self.parser(text).whole(Parser.relations)
        ]
        within_reach(not any(relation.small for relation in self.hypotheses), "a hypothesis is a series")
        self.budget = self.parser(item["budget"]).whole(Parser.expression) if "budget" in item else None
        self.loops: list[tuple[str, str, Node, Node]] = []
        for text in listed(item.get("for", [])):
            name, first, last = self.parser(text).whole(Parser.range)
            self.scope[name] = k = loop_variable(name)
            self.loops.append((name, k.value, first, last))
        self.relations = self.parser(item["statement"]).whole(Parser.relations)
        self.free = frozenset[str]().union(*(relation.free for relation in self.relations))
        require("rho" not in self.free or self.budget, "a claim with rho has no budget")

    def parser(self, text: Any) -> Parser:
        if not isinstance(text, str):
            raise ValueError(f"{str(text)[:40]!r} is not text")
        return Parser(text, self.scope)

    def define(self, name: str, meaning: Node | Function) -> None:
        require(name not in self.scope, f"`{name}` is defined twice")
        self.scope[name] = meaning

    def ends(self, name: str) -> list[tuple[int, Fraction, bool]]:
        """The range of a parameter, as conditions direction * (value - end) >= 0, and whether each is strict."""
        limits = self.ranges[name]
        if limits == "spanning":
            return [(1, ZERO, False), (-1, ONE, False)]
        ends = [(1, limits["lower"]), (-1, limits["upper"])] if limits else []
        return [(direction, number(end["at"]), end["included"] is not True) for direction, end in ends if end]

    def legal_value(self, name: str, text: Any) -> Matrix:
        value = vector(text, self.n) if self.ranges[name] == "spanning" else column([number(text)])
        require(self.ranges[name] != "spanning" or ([ZERO] in value and [ONE] in value), f"{name} lacks a 0 or a 1")
        for a, (direction, end, strict) in itertools.product(flat(value), self.ends(name)):
            require(direction * sign(a - end) >= strict, f"{name} is outside its range")
        return value

    def symbolic(self, names: Iterable[str], kind: str = "parameter") -> dict[str, Matrix]:
        sizes = {name: len(self.point[name]) if name in self.point else self.n for name in names}
        return {name: column(alone(new_symbol(kind)) for _ in range(size)) for name, size in sizes.items()}

    def orders(self) -> list[tuple[int, ...]]:
        within_reach(self.step_count <= LARGEST_P, f"this checker visits the orders of at most {LARGEST_P} steps")
        return list(itertools.permutations(range(self.step_count)))
