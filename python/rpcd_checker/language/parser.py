"""From text to expressions and relations."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from rpcd_checker.algebra.iterations import ORDERS
from rpcd_checker.algebra.polynomials import ONE, ZERO
from rpcd_checker.language.calls import FUNCTIONS
from rpcd_checker.language.functions import NAMES
from rpcd_checker.language.tokens import NAME, NUMERAL, OVER_ORDERS, tokens_of
from rpcd_checker.language.tree import (
    RUN,
    THE_PROBLEM,
    UNKNOWNS,
    Function,
    Node,
    Relation,
    Scope,
    declaration_key,
    iteration_key,
    loop_variable,
    named,
    numeral,
)
from rpcd_checker.outcomes import require, within_reach

Item = TypeVar("Item")

# The names that no definition may take, as docs/language.md lists them. Every other gives way to one.
RESERVED = {"n", "pi", "rho", "one", "v", "x", "I", "J", "A", "F", "E", "P", "C", "T", "e", "G", "M", "Abar", "inv"}
RESERVED |= {
    "diag",
    "tril",
    "trace",
    "min",
    "max",
    "sqrt",
    "norm",
    "lambda_min",
    "lambda_max",
    "sum",
    "prod",
    "rate",
    "O",
}


def is_built_in(name: str) -> bool:
    return name in NAMES or name in FUNCTIONS or name in UNKNOWNS


def order_node(order: str) -> Node:
    return Node("order", value=order, uses=["A"] if order == "rcd-weighted" else [])


class Parser:
    def __init__(self, tokens: list[str], scope: Scope) -> None:
        self.tokens, self.scope = list(tokens), dict(scope)

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[ahead] if ahead < len(self.tokens) else ""

    def accept(self, *choices: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.peek() in choices else ""

    def expect(self, *choices: str) -> None:
        within_reach(self.accept(*choices), f"cannot read the text: expected `{choices[0]}` at `{self.peek()}`")

    def whole(self, part: Callable[[Parser], Item]) -> Item:
        result = part(self)
        within_reach(not self.tokens, f"cannot read the text at `{self.peek()}`")
        return result

    def several(self, part: Callable[[], Item], *separators: str) -> list[Item]:
        parts = [part()]
        while self.accept(*separators):
            parts.append(part())
        return parts

    def closed(self, part: Callable[[], Item], bracket: str = ")") -> Item:
        result = part()
        self.expect(bracket)
        return result

    def word(self) -> str:
        within_reach(NAME.fullmatch(self.peek()), f"cannot read the text at `{self.peek()}`")
        return self.tokens.pop(0)

    def new_name(self) -> str:
        require(self.peek() not in RESERVED, f"`{self.peek()}` is a built-in name")
        return self.word()

    # ---- Statements

    def definition(self) -> tuple[str, Node | Function]:
        if self.accept("problem"):
            self.accept("=")
            return THE_PROBLEM, self.expression()
        if self.accept("iteration"):
            return self.closed(self.new_name, "="), self.iteration()
        self.expect("let")
        name = self.new_name()
        if self.accept("="):
            return name, self.expression()
        self.expect("(")
        parameters = self.closed(lambda: self.several(self.new_name, ","))
        require(len(set(parameters)) == len(parameters), f"`{name}` has a parameter twice")
        self.expect("=")
        body, self.tokens = self.tokens, []
        # Even a body that is never used is printed back, so it must be an expression.
        Parser(body, self.scope | {name: named(name) for name in parameters}).whole(Parser.expression)
        return name, Function(parameters, body, self.scope)

    def iteration(self) -> Node:
        """`STEP for k = a..b then CLOSING`, where only the step is needed."""
        # The step uses a variable that is named after it, just before the only `=`.
        index = self.tokens[self.tokens.index("=") - 1] if "=" in self.tokens else ""
        k, first, last = loop_variable(index), numeral(ONE), numeral(ONE)
        step = self.expression_with(index, k)
        if self.accept("for"):
            _, first, last = self.range()
        closing = [self.expression()] if self.accept("then") else []
        return Node("iteration", step, first, last, *closing, binds=k.value)

    def expression_with(self, name: str, meaning: Node) -> Node:
        outer, self.scope = self.scope, self.scope | {name: meaning}
        node, self.scope = self.expression(), outer
        return node

    def range(self) -> tuple[str, Node, Node]:
        name = self.closed(self.new_name, "=")
        first = self.expression()
        self.expect("..", ":")
        return name, first, self.expression()

    def loop_range(self) -> tuple[str, Node, Node | None]:
        """Only the `for` of a claim may have no end."""
        if self.tokens[-1:] != [".."]:
            return self.range()
        return self.closed(self.new_name, "="), self.closed(self.expression, ".."), None

    # ---- Relations

    def relations(self) -> list[Relation]:
        return [relation for chain in self.several(self.chain, "and") for relation in chain]

    def chain(self) -> list[Relation]:
        links: list[Relation] = []
        left = self.expression()
        while op := self.accept("==", "<=", "<", ">=", ">"):
            right = numeral(ZERO) if op == "==" and self.peek() == "O" else self.expression()
            if op == "==" and (self.peek() == "O" or (self.peek() in ("+", "-") and self.peek(1) == "O")):
                return [*links, Relation(left, op, right, *self.remainder())]
            links.append(Relation(right, op.replace(">", "<"), left) if ">" in op else Relation(left, op, right))
            left = right
        within_reach(links, f"cannot read the text: expected a relation at `{self.peek()}`")
        return links

    def remainder(self) -> tuple[tuple[str, ...], int]:
        self.accept("+", "-")
        self.expect("O")
        self.expect("(")
        inside = self.closed(self.expression)
        base, cutoff = inside.args if inside.op == "^" else (inside, numeral(ONE))
        require(base.op == "name", "O(...) names no parameter")
        within_reach(cutoff.op == "number" and cutoff.value in range(1, 17), "the degree of O(...) is not from 1 to 16")
        return (base.value,), int(cutoff.value)

    # ---- Expressions

    def expression(self) -> Node:
        node = self.term()
        while self.peek(1) != "O" and (op := self.accept("+", "-")):
            node = Node(op, node, self.term())
        return node

    def term(self) -> Node:
        node = self.factor()
        while op := self.accept("*", "/"):
            node = Node(op, node, self.factor())
        return node

    def factor(self, is_exponent: bool = False) -> Node:
        """X^k' is the transpose of X^k, so an exponent leaves a `'` for its base."""
        if op := self.accept("-", "+"):
            return Node("negative", self.factor(is_exponent)) if op == "-" else self.factor(is_exponent)
        node = self.atom()
        while True:
            if not is_exponent and self.accept("'"):
                node = Node("'", node)
            elif self.accept("^"):
                node = Node("^", node, self.factor(is_exponent=True))
            elif self.accept("("):
                node = Node("entries", node, *self.closed(lambda: self.several(self.index, ",")))
            else:
                return node

    def index(self) -> Node:
        return Node(":", *([] if self.accept(":") else self.several(self.expression, ":", "..")))

    def arguments(self) -> list[Node]:
        self.expect("(")
        return self.closed(lambda: self.several(self.expression, ","))

    def atom(self) -> Node:
        if NUMERAL.fullmatch(self.peek()):
            return numeral(Fraction(self.tokens.pop(0)))
        if self.accept("("):
            return self.closed(self.expression)
        if self.accept("["):
            rows = self.closed(lambda: self.several(lambda: self.several(self.expression, ","), ";"), "]")
            return Node("blocks", *[block for row in rows for block in row], value=[len(row) for row in rows])
        name = self.word()
        meaning = self.scope.get(name)
        if isinstance(meaning, Function):
            # Arguments are written into the body, so an E[...] there averages over a P in them too.
            arguments = self.arguments()
            require(len(arguments) == len(meaning.parameters), f"`{name}` has the wrong number of arguments")
            scope = meaning.scope | dict(zip(meaning.parameters, arguments, strict=True))
            return Parser(meaning.body, scope).whole(Parser.expression)
        return meaning or self.built_in(name)

    def built_in(self, name: str) -> Node:
        if name in OVER_ORDERS and self.accept("["):
            return Node("over orders", self.closed(self.expression, "]"), value=name, binds="P")
        if name in FUNCTIONS and self.accept("("):
            return self.closed(lambda: self.call(name))
        if name == "C":
            return Parser(tokens_of("P'*T*P"), {}).expression()
        if name in UNKNOWNS:
            return named(UNKNOWNS[name])
        within_reach(name in NAMES, f"unknown name `{name}`")
        return Node("constant", value=name, uses=NAMES[name].uses)

    def call(self, name: str) -> Node:
        """What stands between the brackets of a built-in function."""
        called, binds = FUNCTIONS[name], ""
        if called.grammar == "range":
            index = self.closed(self.new_name, ",")
            first, last, k = self.closed(self.expression, ","), self.closed(self.expression, ","), loop_variable(index)
            args, binds = [self.expression_with(index, k), first, last], k.value
        elif called.grammar == "steps":
            args = [self.expression(), self.last_steps()]
        elif called.grammar != "values":
            args = [] if 0 in called.counts else [self.expression()]
            is_given = self.accept(",") if args else self.peek() != ")"
            args += self.schedule(called.grammar == "order") if is_given else [order_node("rpcd"), RUN]
            within_reach(is_given or called.grammar != "order", f"`{name}` names no order")
        else:
            args = self.several(self.expression, ",")
            within_reach(len(args) in called.counts, f"`{name}` has the wrong number of arguments")
        return Node("call", *args, value=name, uses=called.uses, binds=binds)

    def schedule(self, needs_order: bool) -> list[Node]:
        """`ORDER`, `ORDER, it` or `it`. A last argument that could be either is the iteration."""
        if not needs_order and self.peek(1) == ")" and declaration_key(self.peek()) in self.scope:
            return [order_node("rpcd"), self.steps()]
        order = "-".join(self.several(self.word, "-")).replace("_", "-")
        within_reach(order in ORDERS, f"unknown order or iteration `{order}`")
        return [order_node(order), self.last_steps()]

    def last_steps(self) -> Node:
        return self.steps() if self.accept(",") else RUN

    def steps(self) -> Node:
        """The name of an iteration. One that is defined later may depend on any parameter, as A may."""
        name = self.word()
        statement = self.scope.get(iteration_key(name))
        return Node("steps", value=name, uses=statement.free if isinstance(statement, Node) else ["A"])
