"""An expression in the epoch t, as a sequence in s, where t = first + s. docs/methods/epochs.md lists its forms."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from rpcd_checker.algebra.enclosures import is_constant
from rpcd_checker.algebra.matrices import Matrix, column, flat, identity, scalar, shape, side, transposed
from rpcd_checker.algebra.polynomials import ONE, ZERO, rational
from rpcd_checker.algebra.sequences import (
    Abar,
    State,
    Term,
    Terms,
    after_an_epoch,
    mapped,
    merged,
    rescaled,
    sequence_product,
)
from rpcd_checker.language.evaluator import Evaluator
from rpcd_checker.language.steps import objective
from rpcd_checker.language.tree import Bindings, Node, Relation
from rpcd_checker.outcomes import MOST_FACTORS, BeyondError, within_reach

UNKNOWN_FORM = "the variable of an endless range stands where this checker has no rule for it"


@dataclass
class Expansion:
    world: Evaluator
    t: str
    at: Bindings  # here t has its first value

    def gap(self, relation: Relation) -> Terms:
        """greater - lesser. Evaluating it at the first t shows that the shapes fit, and no shape depends on t."""
        self.world.gap(relation, self.at)
        terms = self.terms(relation.greater) + rescaled(-ONE, self.terms(relation.lesser))
        return [term for term in terms if any(flat(term.coefficient))]

    def fixed(self, node: Node) -> Matrix:
        within_reach(self.t not in node.free, UNKNOWN_FORM)
        return self.world.value(node, self.at)

    def constant(self, node: Node) -> Matrix:
        x = self.fixed(node)
        within_reach(all(map(is_constant, flat(x))), "a base or a state depends on v, x or r1")
        return x

    def terms(self, node: Node) -> Terms:
        if self.t not in node.free:
            return [Term(self.fixed(node))]
        args = node.args
        match node.op:
            case "name":
                return [Term(self.at[self.t]), Term([[ONE]], degree=1)]
            case "+":
                return self.terms(args[0]) + self.terms(args[1])
            case "-":
                return self.terms(args[0]) + rescaled(-ONE, self.terms(args[1]))
            case "negative":
                return rescaled(-ONE, self.terms(args[0]))
            case "'":
                return mapped(transposed, self.terms(args[0]))
            case "*" if self.is_matrix_power(args[0]):
                return self.states(args[0], args[1])
            case "*":
                return sequence_product(self.terms(args[0]), self.terms(args[1]))
            case "/":
                return sequence_product(self.terms(args[0]), [self.reciprocal(args[1])])
            case "^":
                return self.power(node)
            case "entries":
                return self.entries(node)
            case "call" if node.value == "Abar":
                schedule = self.world.schedule(node)
                within_reach(schedule.order != "shuffle-once", "the epochs of `shuffle-once` are not independent")
                unknown = Abar(schedule, objective(self.world, schedule.steps), self.index(args[0]))
                return [Term([[ONE]], unknown=unknown)]
            case "call" if node.value == "M":
                return after_an_epoch(self.world.schedule(node), self.terms(args[0]))
        raise BeyondError(UNKNOWN_FORM)

    def line(self, node: Node) -> tuple[Fraction, Fraction]:
        """The a and b for which it is a*s + b."""
        terms = merged(self.terms(node))
        within_reach(all(term.degree <= 1 and term.base == 1 and not term.unknown for term in terms), UNKNOWN_FORM)
        by_degree = {term.degree: rational(scalar(term.coefficient)) for term in terms}
        return by_degree.get(1, ZERO), by_degree.get(0, ZERO)

    def index(self, node: Node) -> int:
        slope, first = self.line(node)
        within_reach(slope == 1 and first >= 0 and first.denominator == 1, UNKNOWN_FORM)
        return int(first)

    def is_matrix_power(self, node: Node) -> bool:
        return node.op == "^" and self.t in node.args[1].free and shape(self.fixed(node.args[0])) != (1, 1)

    def states(self, power: Node, vector: Node) -> Terms:
        b, x, index = self.constant(power.args[0]), self.constant(vector), self.index(power.args[1])
        within_reach(shape(x) == (side(b), 1), UNKNOWN_FORM)
        return [Term(column(unit), unknown=State(b, x, row, index)) for row, unit in enumerate(identity(len(b)))]

    def reciprocal(self, node: Node) -> Term:
        terms = merged(self.terms(node))
        within_reach(len(terms) == 1 and terms[0].degree == 0 and not terms[0].unknown, UNKNOWN_FORM)
        inverse = self.world.reciprocal
        return Term([[inverse(scalar(terms[0].coefficient))]], base=inverse(terms[0].base))

    def power(self, node: Node) -> Terms:
        base, exponent = node.args
        if self.t in exponent.free:  # c^(a*s + b) = c^b * (c^a)^s
            within_reach(shape(self.constant(base)) == (1, 1), UNKNOWN_FORM)
            slope, first = self.line(exponent)
            return [Term(self.world.power(base, first, self.at), base=scalar(self.world.power(base, slope, self.at)))]
        count = rational(scalar(self.fixed(exponent)))
        within_reach(count in range(1, MOST_FACTORS + 1), UNKNOWN_FORM)
        return reduce(lambda left, right: merged(sequence_product(left, right)), [self.terms(base)] * int(count))

    def entries(self, node: Node) -> Terms:
        terms, indices = self.terms(node.args[0]), node.args[1:]
        within_reach(all(self.t not in index.free for index in indices), UNKNOWN_FORM)
        within_reach(not any(isinstance(term.unknown, Abar) for term in terms), UNKNOWN_FORM)
        terms = mapped(lambda x: self.world.entries(x, indices, self.at), terms)
        return [term for term in terms if any(flat(term.coefficient))]
