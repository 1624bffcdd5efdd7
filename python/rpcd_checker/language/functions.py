"""The built-in names, and the functions of matrices and numbers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import reduce

from rpcd_checker.algebra.enclosures import PI, enclosure, increasing_bounds
from rpcd_checker.algebra.iterations import epoch
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    column,
    determinant,
    diagonal_matrix,
    flat,
    identity,
    kronecker,
    multiplied,
    scalar,
    scaled,
    shape,
    side,
    table,
    trace,
)
from rpcd_checker.algebra.polynomials import ONE, ZERO
from rpcd_checker.language.calls import BuiltIn, Call, function
from rpcd_checker.language.tree import RUN, order_in
from rpcd_checker.outcomes import LARGEST_COUNT, BeyondError, RejectedError, require, within_reach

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
    return diagonal_matrix(flat(x))


@function("kron", counts=(2,))
def kronecker_product(call: Call) -> Matrix:
    return kronecker(call.truncated(0), call.truncated(1))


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
    return [[call.world.extreme(call.node.value, numbers)]]


@function("abs")
def absolute(call: Call) -> Matrix:
    return [[call.world.length([scalar(call.argument())])]]


@function("norm")
def norm(call: Call) -> Matrix:
    return [[call.world.norm(call.argument())]]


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
    return [[call.world.spectral_radius(call.argument())]]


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
