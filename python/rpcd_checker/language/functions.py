"""The built-in names and functions. The parser and the evaluator both read these tables, so each is written once."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Literal

from rpcd_checker.algebra.enclosures import PI, enclosure, increasing_bounds, spectral_radius
from rpcd_checker.algebra.iterations import Factor, Iteration, after_many_epochs, epoch, over_all_orders
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    column,
    determinant,
    flat,
    identity,
    joined,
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
from rpcd_checker.algebra.polynomials import ONE, ZERO
from rpcd_checker.language.steps import objective, rows_of_factor
from rpcd_checker.language.tree import RUN, Bindings, Node, order_in
from rpcd_checker.outcomes import LARGEST_COUNT, LARGEST_N, BeyondError, RejectedError, require, within_reach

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


Compute = Callable[[Call], Matrix]

# What stands between the brackets: expressions; those and perhaps an iteration; `k, a, b, term`; or an order.
Grammar = Literal["values", "steps", "range", "order"]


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


# ---- Names without arguments


def pattern(is_one: Callable[[int, int], bool]) -> BuiltIn:
    return BuiltIn(lambda call: table(call.world.claim.n, call.world.claim.n, is_one))


def given_epochs(call: Call) -> Matrix:
    epochs = call.world.claim.epochs
    if epochs is None:
        raise RejectedError("`epochs` is not given")
    return [[epochs]]


def permutation_matrix(call: Call) -> Matrix:
    order = order_in(call.at)
    return table(len(order), len(order), lambda i, j: i == order[j])


NAMES = {
    "n": BuiltIn(lambda call: [[Fraction(call.world.claim.n)]]),
    "N": BuiltIn(lambda call: [[Fraction(call.world.step_count())]]),
    "epochs": BuiltIn(given_epochs),
    "pi": BuiltIn(lambda call: [[call.world.enclosed("pi", lambda: (PI, PI + Fraction(1, 10**70)))]]),
    "one": BuiltIn(lambda call: column([ONE] * call.world.claim.n)),
    "I": pattern(lambda i, j: i == j),
    "J": pattern(lambda i, j: True),
    "F": pattern(lambda i, j: j == i + 1),
    "E": pattern(lambda i, j: i > j),
    "A": BuiltIn(lambda call: call.world.problem(), uses=["A"]),
    "P": BuiltIn(permutation_matrix, uses=["P"]),
    "T": BuiltIn(lambda call: epoch(call.world.iteration(RUN), order_in(call.at)), uses=["P", *RUN.free]),
}

# ---- Functions of whole numbers


@function("e")
def unit_vector(call: Call) -> Matrix:
    n = call.world.claim.n
    k = call.whole(0, 1, n)
    return table(n, 1, lambda i, _: i + 1 == k)


@function("pi", uses=["P"])
def place_in_order(call: Call) -> Matrix:
    order = order_in(call.at)
    return [[Fraction(order[call.whole(0, 1, len(order)) - 1] + 1)]]


@function("eye", "zeros", "ones", counts=(1, 2))
def filled(call: Call) -> Matrix:
    name, rows, columns = call.node.value, call.whole(0, 1), call.whole(-1, 1)
    within_reach(rows * columns <= LARGEST_COUNT, "a matrix is too large")
    return table(rows, columns, lambda i, j: name == "ones" or (name == "eye" and i == j))


# ---- Functions made of sums, products and quotients


@function("inv")
def inverse_of(call: Call) -> Matrix:
    return call.world.inverse(call.truncated())


@function("det")
def determinant_of(call: Call) -> Matrix:
    return [[determinant(call.truncated())]]


@function("trace")
def trace_of(call: Call) -> Matrix:
    return [[trace(call.truncated())]]


@function("tril", "triu")
def triangle(call: Call) -> Matrix:
    x, is_lower = call.truncated(), call.node.value == "tril"
    return table(side(x), side(x), lambda i, j: x[i][j] if (i >= j if is_lower else i <= j) else 0)


@function("diag")
def diagonal(call: Call) -> Matrix:
    x = call.truncated()
    if 1 not in shape(x):
        return column(x[i][i] for i in range(side(x)))
    entries = flat(x)
    return table(len(entries), len(entries), lambda i, j: entries[i] if i == j else 0)


@function("kron", counts=(2,))
def kronecker(call: Call) -> Matrix:
    x, y = call.truncated(0), call.truncated(1)
    return joined([[scaled(a, y) for a in row] for row in x])


@function("sum", "prod", grammar="range")
def sum_or_product(call: Call) -> Matrix:
    world, at, is_sum = call.world, call.at, call.node.value == "sum"
    term, first, last = call.node.args
    if span := world.span(first, last, at):
        return reduce(added if is_sum else multiplied, (world.value(term, at | {call.node.binds: k}) for k in span))
    for k in (world.value(first, at), world.value(last, at)):  # an empty one has the shape of its terms
        with suppress(RejectedError):
            x = world.value(term, at | {call.node.binds: k})
            return scaled(ZERO, x) if is_sum else identity(side(x))
    raise BeyondError("the shape of an empty sum or product is not known")


# ---- Functions whose values may be irrational


@function("min", "max", counts=range(1, LARGEST_COUNT))
def extreme(call: Call) -> Matrix:
    arguments = [call.argument(k) for k in range(len(call.node.args))]
    require(1 in shape(arguments[0]), f"`{call.node.value}` is of a matrix")
    numbers = flat(arguments[0]) if len(arguments) == 1 else [scalar(x) for x in arguments]
    direction = ONE if call.node.value == "max" else -ONE
    return [[direction * reduce(call.world.greater, [direction * a for a in numbers])]]


@function("abs")
def absolute(call: Call) -> Matrix:
    return [[call.world.length([scalar(call.argument())])]]


@function("norm")
def norm(call: Call) -> Matrix:
    x, world = call.argument(), call.world
    return [[world.length(flat(x)) if 1 in shape(x) else world.root(world.lambda_max(product(transposed(x), x)))]]


@function("sqrt")
def square_root(call: Call) -> Matrix:
    return [[call.world.checked_root(scalar(call.argument()))]]


@function("lambda_max")
def lambda_max(call: Call) -> Matrix:
    return [[call.world.lambda_max(call.argument())]]


@function("lambda_min")
def lambda_min(call: Call) -> Matrix:
    return [[-call.world.lambda_max(scaled(-ONE, call.argument()))]]


@function("specrad")
def specrad(call: Call) -> Matrix:
    x, world = call.argument(), call.world
    if x == transposed(x):
        return [[world.greater(world.lambda_max(x), world.lambda_max(scaled(-ONE, x)))]]
    return [[world.enclosed(("specrad", x), lambda: spectral_radius(x))]]


@function("log")
def logarithm(call: Call) -> Matrix:
    a = scalar(call.argument())
    lower, upper = enclosure(a)
    require(upper > 0, "it takes the logarithm of a number that is not positive")
    within_reach(lower > 0, "enclosures do not separate")
    return [[call.world.enclosed(("log", a), lambda: increasing_bounds("ln", (lower, upper)))]]


@function("exp")
def exponential(call: Call) -> Matrix:
    a = scalar(call.argument())
    lower, upper = enclosure(a)
    within_reach(max(-lower, upper) <= LARGEST_COUNT, "the argument of `exp` is too large")
    return [[call.world.enclosed(("exp", a), lambda: increasing_bounds("exp", (lower, upper))) if a else ONE]]


# ---- Functions of an iteration


@function("G", grammar="steps")
def one_step(call: Call) -> Matrix:
    steps = call.steps().steps
    return steps[call.whole(0, 1, len(steps)) - 1]


@function("M", grammar="steps")
def mean_image(call: Call) -> Matrix:
    return over_all_orders(call.steps(), call.truncated(), through)


@function("mean_epoch", counts=(0,), grammar="steps")
def mean_epoch(call: Call) -> Matrix:
    it = call.steps()
    return over_all_orders(it, identity(it.size), lambda step, rest: product(rest, step))


@function("Abar", grammar="steps", uses=["A"])
def objective_after(call: Call) -> Matrix:
    it, epochs = call.steps(), call.whole(0, 0)
    powers = call.world.powers_of_m.setdefault(call.node.args[-1].value, [objective(call.world, it)])
    is_rational = not any(map(symbols_of, [powers[0], *it.with_closing]))
    if epochs > len(powers) + it.size**2 and is_rational and powers[0] == transposed(powers[0]):
        return after_many_epochs(it, powers[0], epochs)
    while len(powers) <= epochs:
        powers.append(over_all_orders(it, powers[-1], through))
    return powers[epochs]


@function("rate", grammar="order")
def accepted_factor(call: Call) -> Matrix:
    world, it = call.world, call.steps()
    within_reach(not world.small, "a series is not of a rational function")
    within_reach(max(it.size, len(it.steps)) <= LARGEST_N, f"this checker checks rates only up to n = {LARGEST_N}")
    factor = Factor.of(it, call.node.args[0].value, rows_of_factor(world, call.node.args[-1]))
    return [[world.enclosed(factor, lambda: world.claim.accepted.ends_of(factor))]]
