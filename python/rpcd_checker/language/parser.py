"""From text to expressions and relations."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from rpcd_checker.algebra.polynomials import ZERO
from rpcd_checker.language.tree import RUN, Function, Node, Relation, Scope, loop_variable, named
from rpcd_checker.outcomes import require, within_reach

Item = TypeVar("Item")


PASTED = {"δ": "delta", "ε": "eps", "ρ": "rho", "π": "pi", "≤": "<=", "⪯": "<=", "≥": ">=", "⪰": ">=", "≺": "<"}
PASTED |= {"≻": ">", "−": "-", "ᵀ": "'", "·": "*", "×": "*"}
TOKEN = re.compile(r"\.\.|[<>=]=|(?:[0-9]*\.[0-9]+|[0-9]+(?:\.(?!\.))?)(?:[eE][-+]?[0-9]{1,4}(?![0-9]))?|[^\W\d]\w*|\S")
ARGUMENT_COUNTS = {"kron": [2], "zeros": [1, 2], "ones": [1, 2], "min": range(1, 99), "max": range(1, 99)}
ARGUMENT_COUNTS |= dict.fromkeys(["e", "pi", "eye", "inv", "det", "diag", "tril", "triu", "trace", "abs", "sqrt"], [1])
ARGUMENT_COUNTS |= dict.fromkeys(["log", "exp", "norm", "lambda_min", "lambda_max", "specrad"], [1])
RESERVED = {"n", "one", "e", "I", "J", "A", "F", "E", "G", "P", "pi", "C", "T", "v", "x", "r1", "rho", "M", "Abar", "O"}
ORDERS = ["rpcd", "rcd", "rcd-weighted", "ccd", "symmetric", "shuffle-once"]


class Parser:
    def __init__(self, text: str | list[str], scope: Scope) -> None:
        if not isinstance(text, list):
            text = TOKEN.findall(text.translate({ord(symbol): f" {word} " for symbol, word in PASTED.items()}))
        self.tokens, self.scope = list(text), dict(scope)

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

    def several(self, part: Callable[[], Item], separator: str = ",") -> list[Item]:
        parts = [part()]
        while self.accept(separator):
            parts.append(part())
        return parts

    def word(self) -> str:
        within_reach(self.peek().isidentifier(), f"cannot read the text at `{self.peek()}`")
        return self.tokens.pop(0)

    def new_name(self) -> str:
        require(self.peek() not in RESERVED, f"`{self.peek()}` is a built-in name")
        return self.word()

    def definition(self) -> tuple[str, Node | Function]:
        if self.accept("problem"):
            return "the problem", self.expression()
        if self.accept("iteration"):
            name = self.new_name()
            self.expect("=")
            within_reach("for" in self.tokens, "an iteration has no range")
            end = self.tokens.index("for")
            step, self.tokens = self.tokens[:end], self.tokens[end + 1 :]
            index, first, last = self.range()
            closing = [self.expression()] if self.accept("then") else []
            k = loop_variable(index)
            body = Parser(step, self.scope | {index: k}).whole(Parser.expression)
            return name, Node("iteration", body, first, last, *closing, value=k.value, binds=k.value)
        self.expect("let")
        name = self.new_name()
        if self.accept("="):
            return name, self.expression()
        self.expect("(")
        parameters = self.several(self.new_name)
        self.expect(")")
        self.expect("=")
        body_tokens, self.tokens = self.tokens, []
        # Even a body that is never used is printed back, so it must be an expression.
        Parser(body_tokens, self.scope | {name: named(name) for name in parameters}).whole(Parser.expression)
        return name, Function(parameters, body_tokens, self.scope)

    def range(self) -> tuple[str, Node, Node]:
        name = self.new_name()
        self.expect("=")
        first = self.expression()
        self.expect("..", ":")
        return name, first, self.expression()

    def relations(self) -> list[Relation]:
        return [relation for chain in self.several(self.chain, "and") for relation in chain]

    def chain(self) -> list[Relation]:
        links: list[Relation] = []
        left = self.expression()
        while op := self.accept("==", "<=", "<", ">=", ">"):
            right = Node("number", value=ZERO) if self.peek() == "O" else self.expression()
            if op == "==" and "O" in (self.peek(), self.peek(1)) and self.peek() in ("O", "+", "-"):
                return [*links, Relation(left, op, right, *self.remainder())]
            links.append(Relation(right, op.replace(">", "<"), left) if ">" in op else Relation(left, op, right))
            left = right
        within_reach(links, f"cannot read the text: expected a relation at `{self.peek()}`")
        return links

    def remainder(self) -> tuple[tuple[str, ...], int]:
        self.accept("+", "-")
        self.expect("O")
        self.expect("(")
        name = self.word()
        require(getattr(self.scope.get(name), "value", None) == name, "O(...) names no parameter")
        cutoff = self.accept(*map(str, range(1, 17))) if self.accept("^") else "1"
        within_reach(cutoff, "the degree of an O(...) is not from 1 to 16")
        self.expect(")")
        return ("delta", "eps") if name in ("delta", "eps") else (name,), int(cutoff)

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
        while op := self.accept("(", "" if is_exponent else "'"):
            node = Node("'", node) if op == "'" else Node("entries", node, *self.closed(self.indices))
        if self.accept("^"):
            node = Node("^", node, self.factor(is_exponent=True))
            while not is_exponent and self.accept("'"):
                node = Node("'", node)
        return node

    def closed(self, part: Callable[[], Item], bracket: str = ")") -> Item:
        result = part()
        self.expect(bracket)
        return result

    def indices(self) -> list[Node]:
        return self.several(lambda: Node(":", *([] if self.accept(":") else self.several(self.expression, ":"))))

    def arguments(self) -> list[Node]:
        self.expect("(")
        return self.closed(lambda: self.several(self.expression))

    def atom(self) -> Node:
        if re.match(r"\.?[0-9]", self.peek()):
            return Node("number", value=Fraction(self.tokens.pop(0)))
        if self.accept("("):
            return self.closed(self.expression)
        if self.accept("["):
            rows = self.closed(lambda: self.several(lambda: self.several(self.expression), ";"), "]")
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
        if name == "E" and self.accept("["):
            return Node("mean", self.closed(self.expression, "]"), binds="P")
        if name in ("sum", "prod"):
            self.expect("(")
            index, outer = self.closed(self.new_name, ","), self.scope
            first, last, k = self.closed(self.expression, ","), self.closed(self.expression, ","), loop_variable(index)
            self.scope = outer | {index: k}
            body, self.scope = self.closed(self.expression), outer
            return Node(name, body, first, last, value=k.value, binds=k.value)
        if name == "rate":
            self.expect("(")
            order = self.word().replace("_", "-")
            within_reach(order in ORDERS, f"unknown order `{order}`")
            return Node(name, self.closed(lambda: self.expression() if self.accept(",") else RUN), value=order)
        if name in ("M", "Abar", "G", "mean_epoch"):
            arguments = self.arguments()
            within_reach(len(arguments) <= (1 if name == "mean_epoch" else 2), f"`{name}` has too many arguments")
            with_steps = arguments if name == "mean_epoch" else [*arguments, RUN][:2]
            return Node(name, *with_steps, uses=["A"] if name == "Abar" else [])
        if name in ARGUMENT_COUNTS and self.peek() == "(":
            arguments = self.arguments()
            within_reach(len(arguments) in ARGUMENT_COUNTS[name], f"`{name}` has the wrong number of arguments")
            return Node(name, *arguments, uses=["P"] if name == "pi" else [])
        if name == "C":
            return Parser("P'*T*P", {}).expression()
        if name in ("v", "x", "r1", "rho"):
            return named(name)
        within_reach(name in ("n", "N", "one", "I", "J", "F", "E", "pi", "A", "P", "T"), f"unknown name `{name}`")
        return Node("constant", value=name, uses={"A": ["A"], "P": ["P"], "T": ["A", "P"]}.get(name, []))
