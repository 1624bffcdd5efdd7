"""The values of expressions."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from rpcd_checker.algebra.enclosures import (
    PI,
    Test,
    enclosure,
    greatest_eigenvalue,
    increasing_bounds,
    is_constant,
    passes,
    root_bounds,
    sign,
    spectral_radius,
)
from rpcd_checker.algebra.iterations import Iteration, over_all_orders
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    characteristic,
    cleared,
    column,
    flat,
    identity,
    is_positive,
    joined,
    less,
    multiplied,
    product,
    scalar,
    scaled,
    shape,
    side,
    symbols_of,
    table,
    through,
    trace,
    transposed,
)
from rpcd_checker.algebra.polynomials import (
    ONE,
    ZERO,
    Interval,
    Number,
    Symbol,
    alone,
    collect,
    new_symbol,
    plus,
    rational,
    times,
)
from rpcd_checker.data import matrix, number, permutation
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.tree import RUN, Node, Relation
from rpcd_checker.outcomes import LARGEST_COUNT, LARGEST_N, BeyondError, RejectedError, require, within_reach

Bindings = dict[str, Any]  # the order "P", and a matrix for r1 and for each loop variable


class Evaluator:
    """The values of expressions, where each parameter is a fraction or a polynomial."""

    def __init__(self, claim: Claim, values: dict[str, Matrix], series: Relation | None = None) -> None:
        self.claim, self.values = claim, claim.fixed | values
        self.small: dict[str, Symbol] = {}
        if series:
            self.small = {
                name: new_symbol("parameter", cutoff=series.cutoff) for name in series.small if name in values
            }
            require(self.small and all(len(values[name]) == 1 for name in self.small), "O(...) names no parameter")
            self.values |= {name: [[alone(s) if series.cutoff > 1 else ZERO]] for name, s in self.small.items()}
        self.latest: dict[Node, tuple[list[Any], Matrix]] = {}
        self.iterations: dict[Node, Iteration] = {}
        self.powers_of_m: dict[Node, list[Matrix]] = {}
        self.made: list[tuple[object, Number]] = []
        self.squares: dict[Fraction, Number] = {ONE: ONE}  # products of the radicands so far, with their roots

    def is_positive(self, x: Matrix, strict: int = 0, test: Test | None = None) -> bool:
        """For a cleared matrix. A region has its own way."""
        require(
            all(s.kind != "parameter" for s in symbols_of(x)), "a sign depends on a parameter that no region covers"
        )
        outcome = passes(x, test or partial(is_positive, strict=strict))
        within_reach(outcome is not None, "enclosures do not separate")
        return bool(outcome)

    def once(self, key: object, make: Callable[[], Number]) -> Number:
        """The same function of the same argument is the same symbol."""
        for known, result in self.made:
            if known == key:
                return result
        result = make()
        self.made.append((key, result))
        return result

    def enclosed(self, key: object, enclose: Callable[[], Interval]) -> Number:
        def make() -> Number:
            lower, upper = enclose()
            return lower if lower == upper else alone(new_symbol("enclosed", bounds=(lower, upper)))

        return self.once(key, make)

    def reciprocal(self, a: Number) -> Number:
        """Every division comes here, and is proved not to be by 0."""
        if self.small:
            first = collect(a, self.small.values()).get((), ZERO)
            within_reach(first and is_constant(first), "a divisor in a series does not start with a nonzero constant")
            if first != a:
                inverse = self.reciprocal(first)
                ratio, cutoff = (first - a) * inverse, max(s.cutoff for s in self.small.values())
                return inverse * plus(times([ratio] * j) for j in range(cutoff))
        if isinstance(a, Fraction):
            require(a, "it divides by 0")
            return 1 / a
        scale = 1 / a.terms[min(a.terms)]
        return scale * self.once(("reciprocal", a * scale), lambda: self.new_reciprocal(a * scale))

    def new_reciprocal(self, a: Number) -> Number:
        for direction in (ONE, -ONE):
            if self.is_positive(cleared([[direction * a]]), strict=1):
                bounds = None
                if is_constant(a):
                    lower, upper = enclosure(direction * a)
                    within_reach(lower > 0, "enclosures do not separate")
                    bounds = (1 / upper, 1 / lower)
                return direction * alone(new_symbol("reciprocal", direction * a, bounds))
        raise RejectedError("a divisor is not proved to keep away from 0")

    def root(self, a: Number) -> Number:
        """For an a that is not negative. The roots of fractions stay linearly independent, so equal sums look equal."""
        if isinstance(a, Fraction):
            for square, root in self.squares.items():
                lower, upper = root_bounds(a / square)
                if lower == upper:
                    return lower * root
            within_reach(len(self.squares) <= 1024, "there are too many different square roots")
            new = alone(new_symbol("root", a, root_bounds(a)))
            self.squares |= {a * square: new * root for square, root in self.squares.items()}
            return new
        bounds = None
        if is_constant(a):
            lower, upper = enclosure(a)
            bounds = (root_bounds(max(lower, ZERO))[0], root_bounds(upper)[1])
        return self.once(("root", a), lambda: alone(new_symbol("root", a, bounds)))

    def greater(self, a: Number, b: Number) -> Number:
        with suppress(BeyondError):
            return a if sign(a - b) >= 0 else b
        first, second = enclosure(a), enclosure(b)
        return self.enclosed(("max", a, b), lambda: (max(first[0], second[0]), max(first[1], second[1])))

    def inverse(self, x: Matrix) -> Matrix:
        coefficients, adjugate = characteristic(x)
        return scaled(-self.reciprocal(coefficients[-1]), adjugate)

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
        op, args = node.op, node.args
        match op:
            case "number":
                return [[node.value]]
            case "name":
                require(node.value in at or node.value in self.values, f"`{node.value}` has no value where it is used")
                return list(at.get(node.value) or self.values[node.value])
            case "constant":
                return self.constant(node.value, at)
            case "e":
                k = self.whole(args[0], at, 1, self.claim.n)
                return table(self.claim.n, 1, lambda i, _: i + 1 == k)
            case "pi":
                return [[Fraction(self.order(at)[self.whole(args[0], at, 1, self.claim.step_count) - 1] + 1)]]
            case "eye" | "zeros" | "ones":
                rows, columns = self.whole(args[0], at, 1), self.whole(args[-1], at, 1)
                within_reach(rows * columns <= LARGEST_COUNT, "a matrix is too large")
                return table(rows, columns, lambda i, j: op == "ones" or (op == "eye" and i == j))
            case "blocks":
                blocks = (self.value(arg, at) for arg in args)
                return joined([list(itertools.islice(blocks, count)) for count in node.value])
            case "entries":
                return self.entries(self.value(args[0], at), args[1:], at)
            case "^":
                return self.power(args[0], rational(scalar(self.untruncated(args[1], at))), at)
            case "mean":
                orders = self.claim.orders()
                total = reduce(added, (self.value(args[0], at | {"P": order}) for order in orders))
                return scaled(Fraction(1, len(orders)), total)
            case "sum" | "prod":
                return self.sum_or_product(node, at)
            case "G" | "M" | "Abar" | "mean_epoch" | "rate":
                return self.of_steps(node, self.iteration(args[-1]), at)
            case "min" | "max" | "abs" | "sqrt" | "log" | "exp" | "norm" | "lambda_min" | "lambda_max" | "specrad":
                return [[self.analytic(op, [self.untruncated(arg, at) for arg in args])]]
        return self.algebraic(op, [self.value(arg, at) for arg in args[: 0 if op == "iteration" else 2]])

    def order(self, at: Bindings) -> tuple[int, ...]:
        require("P" in at, "`P` has no value where it is used")
        return tuple(at["P"])

    def constant(self, name: str, at: Bindings) -> Matrix:
        n, count = self.claim.n, self.claim.step_count
        match name:
            case "n" | "N":
                return [[Fraction(n if name == "n" else count)]]
            case "pi":
                return [[self.enclosed("pi", lambda: (PI, PI + Fraction(1, 10**70)))]]
            case "A":
                family = self.claim.scope.get("the problem")
                return self.value(family, {}) if isinstance(family, Node) else self.claim.a
            case "P":
                order = self.order(at)
                return table(count, count, lambda i, j: i == order[j])
            case "T":
                return self.epoch(self.order(at))
        rules: dict[str, Callable[[int, int], bool]] = {"I": lambda i, j: i == j, "F": lambda i, j: j == i + 1}
        rules |= {"E": lambda i, j: i > j, "J": lambda i, j: True, "one": lambda i, j: True}
        return table(n, 1 if name == "one" else n, rules[name])

    def algebraic(self, op: str, args: list[Matrix]) -> Matrix:
        require(args, "an iteration stands where a value belongs")
        x, y = args[0], args[-1]
        rows, columns = shape(x)
        match op:
            case "+":
                return added(x, y)
            case "-":
                return less(x, y)
            case "*":
                return multiplied(x, y)
            case "/":
                return scaled(self.reciprocal(scalar(y)), x)
            case "negative":
                return scaled(-ONE, x)
            case "'":
                return transposed(x)
            case "inv":
                return self.inverse(x)
            case "det":
                return [[characteristic(scaled(-ONE, x))[0][-1]]]
            case "trace":
                return [[trace(x)]]
            case "tril" | "triu":
                return table(rows, columns, lambda i, j: x[i][j] if (i >= j if op == "tril" else i <= j) else 0)
            case "diag" if 1 in shape(x):
                return table(rows * columns, rows * columns, lambda i, j: flat(x)[i] if i == j else 0)
            case "diag":
                return column(x[i][i] for i in range(side(x)))
            case "kron":
                return joined([[scaled(a, y) for a in row] for row in x])
        raise BeyondError(f"unknown operation `{op}`")

    def analytic(self, op: str, args: list[Matrix]) -> Number:
        x = args[0]
        match op:
            case "min" | "max":
                require(1 in shape(x), f"`{op}` is of a matrix")
                numbers = flat(x) if len(args) == 1 else [scalar(arg) for arg in args]
                direction = ONE if op == "max" else -ONE
                return direction * reduce(self.greater, [direction * a for a in numbers])
            case "abs" | "norm" if shape(x) == (1, 1) and is_constant(x[0][0]):
                return self.greater(x[0][0], -x[0][0])
            case "abs":
                return self.root(scalar(x) * scalar(x))
            case "norm" if 1 in shape(x):
                return self.root(plus(a * a for a in flat(x)))
            case "norm":
                return self.root(self.analytic("lambda_max", [product(transposed(x), x)]))
            case "lambda_max":
                return self.enclosed((op, x), lambda: greatest_eigenvalue(x))
            case "lambda_min":
                return -self.analytic("lambda_max", [scaled(-ONE, x)])
            case "specrad" if x == transposed(x):
                return self.greater(self.analytic("lambda_max", [x]), -self.analytic("lambda_min", [x]))
            case "specrad":
                return self.enclosed((op, x), lambda: spectral_radius(x))
            case "sqrt":
                require(sign(scalar(x)) >= 0, "it takes the root of a negative number")
                return self.root(scalar(x))
        lower, upper = enclosure(scalar(x))
        if op == "log":
            require(upper > 0, "it takes the logarithm of a number that is not positive")
            within_reach(lower > 0, "enclosures do not separate")
            return self.enclosed((op, x), lambda: increasing_bounds("ln", (lower, upper)))
        within_reach(max(-lower, upper) <= LARGEST_COUNT, "the argument of `exp` is too large")
        return self.enclosed((op, x), lambda: increasing_bounds("exp", (lower, upper))) if scalar(x) else ONE

    def entries(self, x: Matrix, indices: Sequence[Node], at: Bindings) -> Matrix:
        def chosen(index: Node, size: int) -> range:
            within_reach(len(index.args) <= 2, "a range of indices has a stride")
            ends = [self.whole(end, at, 1, size) for end in index.args] or [1, size]
            require(ends[0] <= ends[-1], "a range of indices is empty")
            return range(ends[0] - 1, ends[-1])

        if len(indices) == 2:
            return [[x[i][j] for j in chosen(indices[1], len(x[0]))] for i in chosen(indices[0], len(x))]
        require(len(indices) == 1 and 1 in shape(x), "a matrix has the wrong number of indices")
        within_reach(indices[0].args or len(x[0]) == 1, "y(:) of a row could be a row or a column")
        part = column(flat(x)[i] for i in chosen(indices[0], max(shape(x))))
        return transposed(part) if len(x) == 1 else part

    def power(self, base: Node, exponent: Fraction, at: Bindings) -> Matrix:
        require(exponent.denominator <= 2, "an exponent is neither whole nor half of a whole")
        within_reach(abs(exponent) <= LARGEST_COUNT, f"an exponent is above {LARGEST_COUNT}")
        x = (
            self.value(base, at)
            if exponent.denominator == 1
            else [[self.analytic("sqrt", [self.untruncated(base, at)])]]
        )
        x = self.inverse(x) if exponent < 0 else x
        result = identity(side(x))
        for bit in f"{abs(exponent.numerator):b}":
            result = product(result, result)
            result = product(result, x) if bit == "1" else result
        return result

    def sum_or_product(self, node: Node, at: Bindings) -> Matrix:
        body, first, last = node.args
        if span := self.span(first, last, at):
            values = (self.value(body, at | {node.value: k}) for k in span)
            return reduce(added if node.op == "sum" else multiplied, values)
        for k in (self.value(first, at), self.value(last, at)):  # an empty one has the shape of its terms
            with suppress(RejectedError):
                x = self.value(body, at | {node.value: k})
                return scaled(ZERO, x) if node.op == "sum" else identity(side(x))
        raise BeyondError("the shape of an empty sum or product is not known")

    def iteration(self, node: Node) -> Iteration:
        require(node.op in ("run", "iteration"), "a value stands where an iteration belongs")
        if node not in self.iterations:
            self.iterations[node] = self.own_steps() if node is RUN else self.written_steps(node)
        return self.iterations[node]

    def written_steps(self, node: Node) -> Iteration:
        body, first, last, *then = node.args
        steps = [self.value(body, {node.value: k}) for k in self.span(first, last, {})]
        closing = [self.value(step, {}) for step in then]
        require(steps and len({side(step) for step in steps + closing}) == 1, "the steps differ in size, or are none")
        weights: list[Number] = [ONE] * len(steps)
        if len(steps) == len(steps[0]) == self.claim.n:
            weights = [row[i] for i, row in enumerate(self.constant("A", {}))]
        return Iteration(steps, weights, list(range(len(steps))), closing[0] if closing else None)

    def own_steps(self) -> Iteration:
        """The problem's steps, made from their rule."""
        n = self.claim.n
        rule = self.claim.rule or {"omega": "1", "blocks": [1] * n, "sequence": range(1, n + 1)}
        sequence = permutation(rule["sequence"], self.claim.step_count)
        if "name" in rule:
            written = self.claim.scope.get(rule["name"])
            if not isinstance(written, Node):
                raise RejectedError("the problem's iteration is not among the definitions")
            return replace(self.iteration(written), sequence=sequence)
        if "rows" in rule:
            a, blocks = identity(n), [[row] for row in matrix(rule["rows"])]
        else:
            require(min(rule["blocks"]) > 0 and sum(rule["blocks"]) == n, "the blocks do not add up to n")
            starts = itertools.pairwise([0, *itertools.accumulate(rule["blocks"])])
            a, blocks = self.constant("A", {}), [identity(n)[start:end] for start, end in starts]
        steps = [less(identity(n), scaled(number(rule["omega"]), self.projection(a, block))) for block in blocks]
        return Iteration(steps, [trace(through(transposed(block), a)) for block in blocks], sequence)

    def projection(self, a: Matrix, directions: Matrix) -> Matrix:
        """What minimising x'ax along these rows takes from x. A row that would make the block singular adds nothing."""
        kept: Matrix = []
        for row in directions:
            if self.small or characteristic(through(transposed([*kept, row]), a))[0][-1]:
                kept.append(row)
        if not kept:
            return scaled(ZERO, a)
        u = transposed(kept)
        return product(product(u, self.inverse(through(u, a))), product(kept, a))

    def epoch(self, order: tuple[int, ...]) -> Matrix:
        """T, in which the first step is the factor on the right."""
        it = self.iteration(RUN)
        return reduce(product, ([it.closing] if it.closing else []) + [it.steps[k] for k in reversed(order)])

    def of_steps(self, node: Node, it: Iteration, at: Bindings) -> Matrix:
        size = len(it.steps[0])
        match node.op:
            case "G":
                return it.steps[self.whole(node.args[0], at, 1, len(it.steps)) - 1]
            case "M":
                return over_all_orders(it, self.value(node.args[0], at), through)
            case "mean_epoch":
                return over_all_orders(it, identity(size), lambda step, rest: product(rest, step))
            case "Abar":
                objective = self.constant("A", {}) if size == self.claim.n else identity(size)
                powers, epochs = self.powers_of_m.setdefault(node.args[1], [objective]), self.whole(node.args[0], at, 0)
                for _ in range(len(powers), epochs + 1):
                    powers.append(over_all_orders(it, powers[-1], through))
                return powers[epochs]
        within_reach(not self.small, "a series is not of a rational function")
        within_reach(max(size, len(it.steps)) <= LARGEST_N, f"this checker checks rates only up to n = {LARGEST_N}")
        seen = it.seen_by(node.value)
        proved = [ends for steps, ends in self.claim.rates if steps == seen]
        require(proved, f"the file has no accepted {node.value} rate for these steps")
        return [[self.enclosed(seen, lambda: (max(low for low, _ in proved), min(high for _, high in proved)))]]

    def gap(self, relation: Relation, at: Bindings) -> Matrix:
        """A positive multiple of greater - lesser. A written 0 has any shape."""
        lesser, greater = self.value(relation.lesser, at), self.value(relation.greater, at)
        if relation.lesser.op == "number" and relation.lesser.value == 0:
            lesser = scaled(ZERO, greater)
        elif relation.greater.op == "number" and relation.greater.value == 0:
            greater = scaled(ZERO, lesser)
        gap = cleared(less(greater, lesser))
        require(
            relation.op == "==" or gap == transposed(gap), "an inequality is between matrices that are not symmetric"
        )
        return gap

    def cases(self, with_order: bool) -> list[Bindings]:
        cases: list[Bindings] = [{}]
        for _, variable, first, last in self.claim.loops:
            cases = [case | {variable: k} for case in cases for k in self.span(first, last, case)]
        return [case | {"P": order} for case in cases for order in self.claim.orders()] if with_order else cases
