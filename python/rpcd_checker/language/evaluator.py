"""The values of expressions."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from rpcd_checker.algebra.iterations import Iteration
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    cleared,
    column,
    flat,
    identity,
    joined,
    less,
    multiplied,
    product,
    scalar,
    scaled,
    shape,
    side,
    table,
    transposed,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO, alone, new_symbol, rational
from rpcd_checker.algebra.reals import Reals
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.language.calls import FUNCTIONS, Call
from rpcd_checker.language.claim import Claim, Loop
from rpcd_checker.language.functions import NAMES
from rpcd_checker.language.steps import made_steps
from rpcd_checker.language.tree import THE_PROBLEM, Bindings, Node, Relation, is_written_zero
from rpcd_checker.outcomes import LARGEST_COUNT, LARGEST_P, BeyondError, require, within_reach

# It takes a loop and its first value, and gives the values to visit, or None for all.
Choice = Callable[[Loop, int], list[int] | None]


class Evaluator(Reals):
    """The values of expressions, where each parameter is a fraction or a polynomial."""

    def __init__(self, claim: Claim, values: dict[str, Matrix], series: Relation | None = None) -> None:
        super().__init__(claim.is_exact)
        self.claim: Claim = claim
        self.values = claim.fixed | values
        if series:
            self.small = {name: new_symbol("parameter", cutoff=series.cutoff) for name in series.small}
            self.values |= {name: [[alone(s) if series.cutoff > 1 else ZERO]] for name, s in self.small.items()}
        self.latest: dict[Node, tuple[list[Any], Matrix]] = {}
        # By the name of the iteration, which for the problem's own is None.
        self.iterations: dict[str | None, Iteration] = {}
        self.powers_of_m: dict[tuple[str | None, str], list[list[Matrix]]] = {}  # and by the order, for each part

    def value(self, node: Node, at: Bindings) -> Matrix:
        """Each node keeps its latest value, so what does not depend on a loop is computed once."""
        key = [at.get(name) for name in node.free]
        if node not in self.latest or self.latest[node][0] != key:
            self.latest[node] = (key, self.computed(node, at))
        return self.latest[node][1]

    def untruncated(self, node: Node, at: Bindings) -> Matrix:
        """A series may drop terms only under sums, products and quotients: sqrt(eps^2) is not O(eps^2)."""
        within_reach(
            not self.small or node.free.isdisjoint(["A", *self.small]), "a series is not of a rational function"
        )
        return self.value(node, at)

    def whole(self, node: Node, at: Bindings, least: int = -LARGEST_COUNT, most: int | None = None) -> int:
        k = rational(scalar(self.untruncated(node, at)))
        within_reach(most is not None or abs(k) <= LARGEST_COUNT, f"a count is above {LARGEST_COUNT}")
        require(k.denominator == 1 and least <= k and (most is None or k <= most), "an index or a count is not legal")
        return int(k)

    def span(self, first: Node, last: Node, at: Bindings) -> list[Matrix]:
        return [[[Fraction(k)]] for k in range(self.whole(first, at), self.whole(last, at) + 1)]

    def computed(self, node: Node, at: Bindings) -> Matrix:
        args = node.args
        match node.op:
            case "number":
                return [[node.value]]
            case "name":
                require(node.value in at or node.value in self.values, f"`{node.value}` has no value where it is used")
                return list(at.get(node.value) or self.values[node.value])
            case "constant":
                return NAMES[node.value].compute(Call(self, node, at))
            case "call":
                return FUNCTIONS[node.value].compute(Call(self, node, at))
            case "+":
                return added(self.value(args[0], at), self.value(args[1], at))
            case "-":
                return less(self.value(args[0], at), self.value(args[1], at))
            case "*":
                return multiplied(self.value(args[0], at), self.value(args[1], at))
            case "/":
                return scaled(self.reciprocal(scalar(self.value(args[1], at))), self.value(args[0], at))
            case "negative":
                return scaled(-ONE, self.value(args[0], at))
            case "'":
                return transposed(self.value(args[0], at))
            case "^":
                return self.power(args[0], rational(scalar(self.untruncated(args[1], at))), at)
            case "blocks":
                return self.blocks(node, at)
            case "entries":
                return self.entries(self.value(args[0], at), args[1:], at)
            case "over orders" if node.value != "E":
                numbers = [scalar(self.untruncated(args[0], at | {"P": order})) for order in self.orders()]
                return [[self.extreme(node.value, numbers)]]
            case "over orders":
                orders = self.orders()
                total = reduce(added, (self.value(args[0], at | {"P": order}) for order in orders))
                return scaled(Fraction(1, len(orders)), total)
        raise BeyondError(f"unknown operation `{node.op}`")

    def blocks(self, node: Node, at: Bindings) -> Matrix:
        """A written 0 is as high as its row, and as wide as the first other block in its place in a row as long."""
        values = (None if is_written_zero(arg) else self.value(arg, at) for arg in node.args)
        rows = [list(itertools.islice(values, length)) for length in node.value]

        def zero(row: list[Matrix | None], k: int) -> Matrix:
            heights = [len(block) for block in row if block]
            in_its_place = [other[k] for other in rows if len(other) == len(row)]
            widths = [len(block[0]) for block in in_its_place if block]
            return table(heights[0] if heights else 1, widths[0] if widths else 1, lambda i, j: 0)

        return joined([[block or zero(row, k) for k, block in enumerate(row)] for row in rows])

    def entries(self, x: Matrix, indices: Sequence[Node], at: Bindings) -> Matrix:
        def chosen(index: Node, size: int) -> range:
            within_reach(len(index.args) <= 2, "a range of indices has a stride")
            ends = [self.whole(end, at, 1, size) for end in index.args] or [1, size]
            require(ends[0] <= ends[-1], "a range of indices is empty")
            return range(ends[0] - 1, ends[-1])

        if len(indices) == 2:
            return [[x[i][j] for j in chosen(indices[1], len(x[0]))] for i in chosen(indices[0], len(x))]
        require(len(indices) == 1 and 1 in shape(x), "a matrix has the wrong number of indices")
        part = column(flat(x)[i] for i in chosen(indices[0], max(shape(x))))
        return transposed(part) if len(x) == 1 else part

    def power(self, base: Node, exponent: Fraction, at: Bindings) -> Matrix:
        require(exponent.denominator <= 2, "an exponent is neither whole nor half of a whole")
        within_reach(abs(exponent) <= LARGEST_COUNT, f"an exponent is above {LARGEST_COUNT}")
        if exponent.denominator == 1:
            x = self.value(base, at)
        else:
            x = [[self.checked_root(scalar(self.untruncated(base, at)))]]
        x = self.inverse(x) if exponent < 0 else x
        result = identity(side(x))
        for bit in f"{abs(exponent.numerator):b}":
            result = product(result, result)
            result = product(result, x) if bit == "1" else result
        return result

    def problem(self) -> Matrix:
        if THE_PROBLEM in self.values:  # the claim is about every matrix
            return self.values[THE_PROBLEM]
        statement = self.claim.scope.get(THE_PROBLEM)
        a = self.value(statement, {}) if isinstance(statement, Node) else self.claim.a
        require(shape(a) == shape(self.claim.a), "the `problem` statement is not n x n")
        return a

    def iteration(self, steps: Node) -> Iteration:
        if steps.value not in self.iterations:
            self.iterations[steps.value] = made_steps(self, steps.value)
        return self.iterations[steps.value]

    def schedule(self, call: Node) -> Schedule:
        """Of a call whose last two arguments are an order and an iteration."""
        *_, order, steps = call.args
        return Schedule.of(self.iteration(steps), order.value, self.reciprocal)

    def step_count(self) -> int:
        """The file's N, which counts for nothing where a parameter that sets it has another value."""
        claim = self.claim
        moved = [name for name, x in claim.point.items() if self.values.get(name) != x]
        if (moved or THE_PROBLEM in self.values) and claim.own_name is not None:
            ends = claim.iteration_statement(claim.own_name).args[1:3]
            require(all(end.free.isdisjoint([*moved, "A"]) for end in ends), "the number of steps varies")
        return claim.step_count

    def orders(self) -> list[tuple[int, ...]]:
        within_reach(self.step_count() <= LARGEST_P, f"this checker visits the orders of at most {LARGEST_P} steps")
        return list(itertools.permutations(range(self.step_count())))

    def gap(self, relation: Relation, at: Bindings) -> Matrix:
        """A positive multiple of greater - lesser. A written 0 has any shape."""
        lesser, greater = self.value(relation.lesser, at), self.value(relation.greater, at)
        if is_written_zero(relation.lesser):
            lesser = scaled(ZERO, greater)
        elif is_written_zero(relation.greater):
            greater = scaled(ZERO, lesser)
        gap = cleared(less(greater, lesser))
        require(
            relation.op == "==" or gap == transposed(gap), "an inequality is between matrices that are not symmetric"
        )
        return gap

    def cases(self, with_order: bool, chosen: Choice = lambda loop, first: None) -> list[Bindings]:
        """Every case, but for the loops whose values are chosen. Those of an endless one must be."""

        def values_of(loop: Loop, case: Bindings) -> list[Matrix]:
            if (some := chosen(loop, self.whole(loop.first, case))) is not None:
                return [[[Fraction(k)]] for k in some]
            if loop.last is None:
                raise BeyondError("a range has no end")
            return self.span(loop.first, loop.last, case)

        cases: list[Bindings] = [{}]
        for loop in self.claim.loops:
            cases = [case | {loop.variable: k} for case in cases for k in values_of(loop, case)]
        require(cases, "the range of its `for` is empty, so it says nothing")
        return [case | {"P": order} for case in cases for order in self.orders()] if with_order else cases
