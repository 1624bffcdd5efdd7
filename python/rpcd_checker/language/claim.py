"""A claim, as the file gives it. All of its names and text are checked here, before anything is evaluated."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from rpcd_checker.accepted import Accepted
from rpcd_checker.algebra.enclosures import sign
from rpcd_checker.algebra.iterations import ORDERS
from rpcd_checker.algebra.matrices import Matrix, column, flat
from rpcd_checker.algebra.polynomials import ONE, ZERO, alone, new_symbol
from rpcd_checker.data import matrix, number, symmetric, vector
from rpcd_checker.language.parser import Item, Parser, is_built_in
from rpcd_checker.language.tokens import require_clear_signs, tokens_of
from rpcd_checker.language.tree import (
    OWN_STEPS,
    QUANTIFIED,
    RUN,
    THE_PROBLEM,
    Function,
    Node,
    Relation,
    Scope,
    declaration_key,
    iteration_key,
    loop_variable,
    named,
)
from rpcd_checker.outcomes import LARGEST_SIZE, RejectedError, require, within_reach


@dataclass
class Loop:
    name: str
    variable: str  # the name by which expressions know it
    first: Node
    last: Node | None  # None where the range has no end


@dataclass
class Bound:
    name: str
    lower: Node | None
    upper: Node | None


class Claim:
    def __init__(
        self, problem: dict[str, Any], item: dict[str, Any], accepted: Accepted, is_exact: bool = False
    ) -> None:
        self.item, self.accepted, self.is_exact = item, accepted, is_exact
        self.n: int = len(problem["A"])
        within_reach(self.n <= LARGEST_SIZE, f"this checker reads claims only up to n = {LARGEST_SIZE}")
        self.a = symmetric(problem["A"], self.n)
        self.rule: dict[str, Any] | None = problem.get("iteration")
        self.own_name: str | None = self.rule.get("name") if self.rule else None
        self.step_count = len(self.rule["steps"]) if self.rule else self.n
        self.witness: dict[str, Any] = item.get("witness", {})
        heads = [tokens_of(text)[:2] for text in item["definitions"]]
        self.scope: Scope = {declaration_key(head[-1]): RUN for head in heads if head[:1] == ["iteration"]}
        self.surprises: list[str] = []  # names that do not mean what a reader would think

        parameters = problem.get("parameters", {})
        self.ranges: dict[str, Any] = {name: entry.get("range") for name, entry in parameters.items()}
        self.point = {name: self.legal_value(name, entry["value"]) for name, entry in parameters.items()}
        given = {name: number(text) for name, text in item.get("given", {}).items()}
        self.epochs = given.pop("epochs", None)
        matrices = {name: matrix(rows) for name, rows in problem.get("matrices", {}).items()}
        self.fixed = {name: column([a]) for name, a in given.items()} | matrices
        for name in [*parameters, *given, *matrices]:
            require(tokens_of(name) == [name], f"`{name}` is not a name")
            self.define(self.read(name, Parser.new_name), named(name))
        for text in item["definitions"]:
            self.define(*self.read(text, Parser.definition))

        # A `for` is read last, since only the statement sees its variable.
        self.hypotheses = [r for text in item.get("assume", []) for r in self.read(text, Parser.relations)]
        self.budget = self.read(item["budget"], Parser.expression) if "budget" in item else None
        region = item.get("region", {})
        self.varies: list[str] = region.get("varies", [])
        self.bounds = [self.bound(entry) for entry in region.get("bounds", [])]
        self.loops = [self.loop(text) for text in item.get("for", [])]
        self.endless = next((loop for loop in self.loops if loop.last is None), None)
        self.relations = [self.with_all_small(r) for r in self.read(item["statement"], Parser.relations)]
        self.free = frozenset[str]().union(*(relation.free for relation in self.relations))
        self.require_fixed_clauses()
        self.require_each_varies_once()

    def read(self, text: str, part: Callable[[Parser], Item]) -> Item:
        require_clear_signs(text)
        return Parser(tokens_of(text), self.scope).whole(part)

    def is_defined(self, name: str) -> bool:
        return name in self.scope or iteration_key(name) in self.scope

    def define(self, name: str, meaning: Node | Function) -> None:
        require(not self.is_defined(name), f"`{name}` is defined twice")
        is_iteration = isinstance(meaning, Node) and meaning.op == "iteration"
        if isinstance(meaning, Node) and (is_iteration or name == THE_PROBLEM):
            require(meaning.free.isdisjoint([*QUANTIFIED, OWN_STEPS]), f"{name} is not fixed before the claim")
        if is_built_in(name) and not is_iteration:
            self.surprises.append(f"{name} has a definition that hides the built-in one")
        if is_iteration and name.replace("_", "-") in ORDERS:
            self.surprises.append(f"{name} is an iteration, which as a last argument hides the order {name}")
        self.scope[iteration_key(name) if is_iteration else name] = meaning

    def iteration_statement(self, name: str) -> Node:
        statement = self.scope.get(iteration_key(name))
        if not isinstance(statement, Node):
            raise RejectedError(f"the iteration `{name}` is not among the definitions")
        return statement

    def bound(self, entry: dict[str, str]) -> Bound:
        lower, upper = (
            self.read(entry[end], Parser.expression) if end in entry else None for end in ("lower", "upper")
        )
        return Bound(entry["name"], lower, upper)

    def loop(self, text: str) -> Loop:
        name, first, last = self.read(text, Parser.loop_range)
        if name in self.scope or is_built_in(name):
            self.surprises.append(f"in the statement, {name} is the variable of a `for`, which hides the other {name}")
        self.scope[name] = variable = loop_variable(name)
        return Loop(name, variable.value, first, last)

    def with_all_small(self, relation: Relation) -> Relation:
        """The paper's delta and eps go to 0 together. Its family is known by d, since no `param` is a vector."""
        for name in relation.small:
            require(len(self.point.get(name, [])) == 1, "O(...) names no parameter")
            pair = ("delta", "eps")
            is_family = self.ranges.get("d") == "spanning" and all(len(self.point.get(p, [])) == 1 for p in pair)
            if is_family and name in pair:
                return replace(relation, small=pair)
        return relation

    def require_fixed_clauses(self) -> None:
        ends = [end for loop in self.loops for end in (loop.first, loop.last) if end]
        clauses = {
            "a hypothesis": [relation.free for relation in self.hypotheses],
            "the budget": [self.budget.free] if self.budget else [],
            "a range": [end.free for end in ends],
        }
        for words, all_free in clauses.items():
            require(all(free.isdisjoint(QUANTIFIED) for free in all_free), f"{words} depends on v, x, r1, rho or P")
        require(not any(relation.small for relation in self.hypotheses), "a hypothesis is a series")
        small = {name for relation in self.relations for name in relation.small}
        require(all(end.free.isdisjoint(small) for end in ends), "a range depends on a parameter of a series")
        require("rho" not in self.free or self.budget, "a claim with rho has no budget")
        require(self.witness.get("parameters", {}).keys() <= self.point.keys(), "the witness sets what is no parameter")

    def require_each_varies_once(self) -> None:
        """Each parameter of a region gets one coordinate, and its bounds cannot go round in a circle."""
        require(set(self.varies) <= self.point.keys(), "the region varies what is no parameter")
        require(len(set(self.varies)) == len(self.varies), "the region varies a parameter twice")
        bounded = [bound.name for bound in self.bounds]
        numbers = [name for name in self.varies if self.ranges[name] != "spanning"]
        require(sorted(bounded) == sorted(numbers), "`bounds` does not have each parameter that varies once")
        for k, bound in enumerate(self.bounds):
            for end in filter(None, (bound.lower, bound.upper)):
                is_in_order = end.free.isdisjoint([*bounded[: k + 1], *QUANTIFIED])
                require(is_in_order, f"a bound of {bound.name} is not in parameters that come later")

    def ends(self, name: str) -> list[tuple[int, Fraction, bool]]:
        """The range of a parameter, as conditions direction * (value - end) >= 0, and whether each is strict."""
        limits = self.ranges[name] or {}
        if limits == "spanning":
            return [(1, ZERO, False), (-1, ONE, False)]
        ends = [(1, limits.get("lower")), (-1, limits.get("upper"))]
        return [(direction, number(end["at"]), not end["included"]) for direction, end in ends if end]

    def legal_value(self, name: str, given: str | list[str]) -> Matrix:
        is_spanning = self.ranges[name] == "spanning"
        require(isinstance(given, list) == is_spanning, f"the value of {name} does not suit its range")
        value = vector(given, self.n) if isinstance(given, list) else column([number(given)])
        require(not is_spanning or ([ZERO] in value and [ONE] in value), f"{name} lacks a 0 or a 1")
        for a, (direction, end, strict) in itertools.product(flat(value), self.ends(name)):
            require(direction * sign(a - end) >= strict, f"{name} is outside its range")
        return value

    def symbolic(self, names: Iterable[str], kind: str = "parameter") -> dict[str, Matrix]:
        sizes = {name: len(self.point[name]) if name in self.point else self.n for name in names}
        return {name: column(alone(new_symbol(kind)) for _ in range(size)) for name, size in sizes.items()}
