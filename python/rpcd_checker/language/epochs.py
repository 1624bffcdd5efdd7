"""The built-in functions of an iteration."""

from __future__ import annotations

from functools import reduce

from rpcd_checker.algebra.iterations import Factor
from rpcd_checker.algebra.matrices import (
    Matrix,
    added,
    coefficients_of,
    each,
    mean,
    scaled,
    shape,
    simplified,
    symbols_of,
    transposed,
)
from rpcd_checker.algebra.polynomials import alone, times
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.language.calls import Call, function
from rpcd_checker.language.steps import objective, rows_of_factor
from rpcd_checker.outcomes import LARGEST_EXACT, LARGEST_N, BeyondError, RejectedError, TieError, require, within_reach


@function("G", grammar="steps")
def one_step(call: Call) -> Matrix:
    steps = call.steps().steps
    return steps[call.whole(0, 1, len(steps)) - 1]


@function("M", grammar="schedule")
def mean_image(call: Call) -> Matrix:
    return call.schedule().image(call.truncated())


@function("mean_epoch", counts=(0,), grammar="schedule")
def mean_epoch(call: Call) -> Matrix:
    return call.schedule().mean_epoch()


def after_epochs(schedule: Schedule, powers: list[Matrix], epochs: int) -> Matrix:
    """`powers` has the first images of a matrix, and keeps those that are made here."""
    it = schedule.steps
    is_rational = not any(map(symbols_of, [powers[0], *it.with_closing, [schedule.chances or []]]))
    if epochs > len(powers) + it.size**2 and is_rational and powers[0] == transposed(powers[0]):
        return schedule.after_many_epochs(powers[0], epochs)
    while len(powers) <= epochs:
        powers.append(schedule.image(powers[-1]))
    return powers[epochs]


@function("Abar", grammar="schedule", uses=["A"])
def objective_after(call: Call) -> Matrix:
    parts, epochs = call.schedule().parts(), call.whole(0, 0)
    _, order, steps = call.node.args
    start = objective(call.world, call.steps())
    known = call.world.powers_of_m.setdefault((steps.value, order.value), [[start] for _ in parts])
    return mean([after_epochs(part, powers, epochs) for part, powers in zip(parts, known, strict=True)])


@function("limit", grammar="schedule")
def limit(call: Call) -> Matrix:
    """It is linear, so each matrix of fractions in its argument is taken on its own."""
    within_reach(not call.world.small, "a series is not of a rational function")
    x, schedule = each(simplified, call.argument()), call.schedule()
    require(shape(x) == (schedule.steps.size,) * 2, "the argument of `limit` does not have the size of the steps")

    def of_fractions(part: Schedule, y: Matrix) -> Matrix:
        if (found := part.limit(y)) is not None:
            return found
        if symbols_of(x):
            raise BeyondError("a term of the argument of `limit` has no limit by itself")
        raise RejectedError("a `limit` does not exist")

    pieces = coefficients_of(x, symbols_of(x)).items()
    return mean(
        [reduce(added, [scaled(alone(*m), of_fractions(part, y)) for m, y in pieces]) for part in schedule.parts()]
    )


@function("rate", counts=(0,), grammar="order")
def factor(call: Call) -> Matrix:
    """From the file's rate for these steps; or, to decide a tie, as the root of a polynomial."""
    world, it, (order, steps) = call.world, call.steps(), call.node.args
    within_reach(not world.small, "a series is not of a rational function")
    within_reach(max(it.size, len(it.steps)) <= LARGEST_N, f"this checker checks rates only up to n = {LARGEST_N}")
    rows, schedule = rows_of_factor(world, steps), call.schedule()
    if world.is_exact and len(rows) <= LARGEST_EXACT:
        radii = [world.greatest_root(part.factor_polynomial(rows)) for part in schedule.parts()]
        return [[times([world.extreme("max", radii)] * schedule.draws)]]
    if any(map(symbols_of, [*it.with_closing, [schedule.chances or []]])):
        raise TieError("a rate is of steps that vary or are irrational")
    wanted = Factor.of(it, order.value, rows)
    return [[world.enclosed(wanted, lambda: world.claim.accepted.ends_of(wanted))]]
