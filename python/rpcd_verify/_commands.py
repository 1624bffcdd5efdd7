"""One function for each command."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Unpack

from ._call import call, worst_epoch
from ._native import InputError
from ._numbers import fraction
from ._options import (
    Check,
    Claims,
    FirstIteration,
    Matrix,
    Number,
    Path,
    Rates,
    Recurrence,
    Report,
    Simulate,
    Steps,
    Theorems,
    with_keywords_shown,
)
from ._results import Json, Outcome, Rate, Record, Results, Value, Whole

if TYPE_CHECKING:
    from ._native import Reply

ROWS: dict[str, Callable[[Json, str], Record]] = {"results": Outcome.of, "rates": Rate.of, "values": Value.of}


def results(reply: Reply) -> Results[Any]:
    """A shard is one record, for `merge`."""
    data = json.loads(reply["json"])
    whole = Whole(data, reply["text"], reply["html"], reply["latex"], reply["svg"], reply["exit_code"])
    for key, make in ROWS.items():
        if key in data:
            return Results(map(make, data[key], reply["rows"]), whole)
    if "claims" in data:
        return Results((Record(claim, f"{claim['id']}: {claim['title']}") for claim in data["claims"]), whole)
    return Results([Shard(data, reply["text"])], whole)


class Shard(Record):
    """A part of a run, which proves nothing."""

    def __bool__(self) -> bool:
        return False


@with_keywords_shown
def rates(
    matrix: Matrix = None, *, order: str | Iterable[str] | None = None, exact: bool = True, **options: Unpack[Rates]
) -> Results[Rate]:
    """Contraction factors, for each order and each point of a sweep: `rates(A)["rpcd"]`.

    A factor is what an epoch multiplies the expected objective by, in the long run. The orders are rpcd, rcd, ccd,
    rcd_weighted, symmetric and shuffle_once. `exact=False` only estimates the factors.
    """
    return results(call("rates", {"matrix": matrix, "order": order, "float": not exact, **options}))


@with_keywords_shown
def rate(matrix: Matrix = None, order: str = "rpcd", *, exact: bool = True, **options: Unpack[Rates]) -> Rate:
    """The contraction factor of one order, enclosed between two Fractions: `rate(A, "ccd", omega=1.5)`.

    It can be compared with a number, as in `rate(A) < 0.5`. `help(rates)` lists the orders.
    """
    asked = {"matrix": matrix, "order": order, "float": not exact, "factors_only": True, "format": "json", **options}
    reply = call("rates", asked, "rate")
    found = results(reply)
    if len(found) != 1 or not isinstance(found[0], Rate):
        raise InputError("rate gives one factor; rates takes several orders, sizes or values")
    factor: Rate = found[0]
    return replace(factor, find_one_epoch=partial(worst_epoch, reply["keywords"], factor.value))


@with_keywords_shown
def expect(
    matrix: Matrix = None,
    epochs: int = 1,
    *,
    order: str = "rpcd",
    of: Matrix = None,
    x0: Iterable[Number] | None = None,
    exact: bool = True,
    **options: Unpack[Steps],
) -> NDArray[Any] | Any:
    """The matrix of the expected objective after some epochs, as Fractions; or as floats with `exact=False`.

    It starts from A, or from `of`. With `x0` the result is one number: the expected objective from that start.
    """
    asked = {"matrix": matrix, "epochs": epochs, "order": order, "of": of, "x0": x0, "float": not exact}
    data = json.loads(call("expect", {**asked, "format": "json", **options})["json"])
    number: Callable[[Any], Fraction | float] = fraction if data["exact"] else float
    if x0 is not None:
        return number(data["expected_f"])
    return np.array([[number(entry) for entry in row] for row in data["matrix"]], object if data["exact"] else float)


@with_keywords_shown
def simulate(matrix: Matrix = None, **options: Unpack[Simulate]) -> Record:
    """Seeded runs beside the expected objective. `.to_frame()` has every epoch."""
    reply = call("simulate", {"matrix": matrix, **options})
    return Record(json.loads(reply["json"]), reply["text"])


@with_keywords_shown
def check(claims: Path | list[str], **options: Unpack[Check]) -> Results[Outcome]:
    """Decides claims, given as text or as a file. The result is true only if all of them hold.

    For example, `check("M(A) <= A/2", matrix=A)` asks whether one epoch halves the expected objective from every start.
    `n="all"` and `region=True` ask for theorems. `trials=` searches for a counterexample, and `executor=` spreads that.
    """
    return results(call("check", {"statements": claims, **options}))


@with_keywords_shown
def evaluate(expression: str, statements: Path | None = None, **options: Unpack[Claims]) -> Value | Any:
    """The value of an expression, or with `n="all"` its closed form. Several values come as a list of results."""
    if not isinstance(expression, str):
        raise InputError(f"the expression must be text, but is of type {type(expression).__name__}")
    found = results(call("eval", {"wanted": expression, "statements": statements, **options}))
    return found[0] if len(found) == 1 else found


@with_keywords_shown
def lemmas(**options: Unpack[Claims]) -> Results[Outcome]:
    """Lemmas 3.1 to 3.5 of Wright and Lee."""
    return results(call("lemmas", options))


@with_keywords_shown
def identities(**options: Unpack[Claims]) -> Results[Outcome]:
    """The paper's identities, such as (3.9)."""
    return results(call("identities", options))


@with_keywords_shown
def recurrence(**options: Unpack[Recurrence]) -> Results[Outcome]:
    """Theorems 3.6, 3.7 and 3.9, and Lemma 3.8."""
    return results(call("recurrence", options))


@with_keywords_shown
def first_iteration(**options: Unpack[FirstIteration]) -> Results[Outcome]:
    """Theorem 3.10, the decrease in the first iteration."""
    return results(call("first-iteration", options))


@with_keywords_shown
def theorems(**options: Unpack[Theorems]) -> Results[Outcome]:
    """The chain from Lemma 3.1 to Theorem 3.10 for every n, all parameters and every epoch, and a better rate."""
    return results(call("theorems", options))


@with_keywords_shown
def check_all(**options: Unpack[Recurrence]) -> Results[Outcome]:
    """Every claim of the paper. Its errata fail, so the result is false; `.exit_code` does not count them."""
    return results(call("all", options))


def list_claims() -> Results[Record]:
    """The catalogue of the paper's claims."""
    return results(call("list", {}))


def explain(id: str) -> Results[Record]:
    """The statement, hypotheses and method of the paper's claims with this id."""
    return results(call("explain", {"id": str(id)}))


@with_keywords_shown
def report(out: Path, *, exact: bool = True, **options: Unpack[Report]) -> Record:
    """Writes an HTML report, with plots, LaTeX tables and data, into a folder."""
    reply = call("report", {"out": out, "float": not exact, **options})
    return Record(json.loads(reply["json"]), reply["text"])


def merge(shards: Iterable[Path | Results[Any]], plot: Path | None = None) -> Results[Any]:
    """Joins the shards of a search or sweep: files, or the results of calls with `shard="K/N"`."""
    texts = [shard.whole.text if isinstance(shard, Results) else shard for shard in shards]
    return results(call("merge", {"files": texts, "plot": plot}))
