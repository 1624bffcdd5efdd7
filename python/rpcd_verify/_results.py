"""What the functions return. Each keeps the command's JSON, in which rationals are strings."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, SupportsIndex, TypeVar, overload

import numpy as np

from ._enclosures import Bounded, Enclosure, as_floats
from ._numbers import fraction

Json = dict[str, Any]
# Keys whose strings are words, even where they look like numbers.
WORDS = frozenset({"term", "relation", "family", "replay", "problem", "name"})
# Keys of objects whose own keys are the user's names.
BY_NAME = frozenset({"parameters", "at"})


def exact(data: Any) -> Any:
    """JSON with its rationals as Fractions, and its pairs of ends as Enclosures."""
    if isinstance(data, str) and re.fullmatch(r"-?[0-9]+(/[0-9]+)?", data):
        return fraction(data)
    if isinstance(data, list):
        return [exact(item) for item in data]
    if not isinstance(data, dict):
        return data
    found: Json = {}
    for key, item in data.items():
        if key in BY_NAME and isinstance(item, dict):
            found[key] = {name: exact(value) for name, value in item.items()}
        else:
            found[key] = item if key in WORDS and isinstance(item, str) else exact(item)
    return Enclosure(**found) if found.keys() == {"lower", "upper"} else found


@dataclass(frozen=True, repr=False, eq=False)
class Record:
    """A result, which prints as the command's text. `record["key"]` looks into its JSON."""

    json: Json
    text: str

    def __getitem__(self, key: str) -> Any:
        return self.json[key]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self.json == other.json

    def __repr__(self) -> str:
        return self.text.rstrip("\n")

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def columns(self) -> Json:
        """Its row of a frame."""
        names = [item.name for item in fields(self) if item.name not in ("json", "text", "find_one_epoch")]
        own = {name: getattr(self, name) for name in names}
        parameters = own.pop("parameters", {})
        parameters = {f"param {name}" if name in own else name: value for name, value in parameters.items()}
        return {**parameters, **own} if own else self.json

    def to_frame(self, exact: bool = True) -> Any:
        """A pandas frame with one row, as `Results.to_frame` has it; or a row for each epoch of each simulation."""
        import pandas

        if "simulations" not in self.json:
            return Results([self]).to_frame(exact)
        keys = ["order", "first_run", "mean", "standard_error", "expected"]
        parts = [pandas.DataFrame({key: order[key] for key in keys}) for order in self.json["simulations"]]
        return pandas.concat(part.rename_axis("epoch").reset_index() for part in parts).reset_index(drop=True)


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Record):
    """The verdict on one claim. It is true only where that is `holds`."""

    id: str
    n: int
    verdict: Literal["holds", "fails", "undecided", "not-applicable"]
    scope: str  # "instance", "all-parameters", "region", "all-n" or "all-matrices"
    constant: Enclosure | None
    witness: Json | None
    reason: str | None
    erratum: bool
    search: Json | None
    parameters: dict[str, Fraction]

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def covers(self) -> Json:
        """For n and each parameter, the value at which it was held or the range over which it was proved."""
        return dict(self.json.get("covers", {}))

    @property
    def premises(self) -> tuple[str, ...]:
        """The ids of the claims that its proof rests on."""
        return tuple(self.json.get("premises", ()))

    @property
    def replay(self) -> str | None:
        """A command that shows the failure again, on the matrix or the problem that was found."""
        command: str | None = self.json.get("replay") or (self.json.get("search") or {}).get("replay")
        return command

    @staticmethod
    def of(row: Json, text: str) -> Outcome:
        words = {key: row.get(key) for key in ("id", "n", "verdict", "scope", "reason", "erratum")}
        numbers = {key: exact(row.get(key)) for key in ("constant", "witness", "search")}
        found: Json = {**words, **numbers, "parameters": parameters_of(row)}
        return Outcome(row, text, **found)


@dataclass(frozen=True, repr=False, eq=False)
class Rate(Record, Bounded):
    """The factor by which an epoch shrinks the mean square. `value` is a float; `lower` and `upper` are proved."""

    n: int
    order: str
    value: float | None
    lower: Fraction | None
    upper: Fraction | None
    certified: bool
    divergent: bool | None
    reason: str | None
    parameters: dict[str, Fraction]

    find_one_epoch: Callable[[], Json] | None = None  # the JSON with `one_epoch`, where this has left it out

    @property
    def exact(self) -> Fraction | None:
        """The factor itself, where it is known to be a fraction."""
        return fraction(self.json["exact"]) if self.json.get("exact") else None

    @cached_property
    def one_epoch(self) -> Enclosure | float | None:
        """The worst case of a single epoch: the most that it can multiply the expected objective by, over all starts.

        It is a float where it is only estimated or is unbounded, and None where it was not found or not asked for.
        """
        is_left_out = not self.json.get("one_epoch")
        row = self.find_one_epoch() if self.find_one_epoch and is_left_out else self.json
        if not (found := row.get("one_epoch")):
            return math.inf if row.get("one_epoch_unbounded") else None
        return Enclosure(exact(found["lower"]), exact(found["upper"])) if found["certified"] else float(found["value"])

    def ends(self) -> tuple[Fraction | float, Fraction | float]:
        if self.exact is not None:
            return self.exact, self.exact
        if self.lower is not None and self.upper is not None:
            return self.lower, self.upper
        if self.value is not None and self.reason is None:  # an estimate that was asked for
            return (Fraction(str(self.value)) if math.isfinite(self.value) else self.value,) * 2
        return 0, math.inf

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) if isinstance(other, Record) else self.equals(other)

    @property
    def standard_error(self) -> float | None:
        """Set where `value` is estimated from `samples`."""
        error: float | None = self.json.get("standard_error")
        return error

    def __bool__(self) -> bool:
        return self.reason is None

    def __float__(self) -> float:
        return float("nan") if self.value is None else self.value

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else repr(self)

    def columns(self) -> Json:
        present = [name for name in ("standard_error", "exact", "one_epoch") if self.json.get(name) is not None]
        return super().columns() | {name: getattr(self, name) for name in present}

    @staticmethod
    def of(row: Json, text: str) -> Rate:
        plain = {key: row[key] for key in ("n", "order", "value", "certified", "divergent", "reason")}
        return Rate(
            row, text, **plain, lower=exact(row["lower"]), upper=exact(row["upper"]), parameters=parameters_of(row)
        )


@dataclass(frozen=True, repr=False, eq=False)
class Value(Record):
    """`value` is a Fraction, an Enclosure or an array of them. A closed form has `formula` instead."""

    expression: str
    n: int
    value: Any
    formula: str | None
    latex: str | None
    from_n: int | None
    reason: str | None
    parameters: dict[str, Fraction]

    def __bool__(self) -> bool:
        return self.reason is None

    def _repr_latex_(self) -> str | None:
        return None if self.latex is None else f"$\\displaystyle {self.latex}$"

    def _repr_html_(self) -> Any:
        return super()._repr_html_() if self.latex is None else None

    @staticmethod
    def of(row: Json, text: str) -> Value:
        found: Json = {key: row.get(key) for key in ("expression", "n", "formula", "latex", "from_n", "reason")}
        value = exact(row["value"])
        value = np.array(value, dtype=object) if isinstance(value, list) else value
        return Value(row, text, **found, value=value, parameters=parameters_of(row))


def parameters_of(row: Json) -> dict[str, Fraction]:
    return {name: exact(value) for name, value in row.get("parameters", {}).items()}


@dataclass(frozen=True)
class Whole:
    """What a command gives besides its rows."""

    json: Json = field(default_factory=dict)
    text: str = ""
    html: str = ""
    latex: str = ""
    svg: str | None = None
    exit_code: int | None = None


def name_of(row: Record) -> str | None:
    return row.order if isinstance(row, Rate) else row.json.get("id")


Row = TypeVar("Row", bound=Record)


class Results(list[Row]):
    """A list of results. It is true only if it is not empty and each of them is: for claims, if all hold."""

    def __init__(self, rows: Iterable[Row] = (), whole: Whole | None = None) -> None:
        super().__init__(rows)
        self.whole = whole or Whole()

    def __bool__(self) -> bool:
        return len(self) > 0 and all(self)

    @overload
    def __getitem__(self, place: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> Results[Row]: ...
    @overload
    def __getitem__(self, place: str) -> Row | Any: ...
    def __getitem__(self, place: SupportsIndex | slice | str) -> Row | Results[Row]:
        """A name is the order of a factor or the id of a claim. Where several rows have it, they come as a list."""
        if isinstance(place, str):
            if not (found := self.named(place)):
                known = dict.fromkeys(filter(None, map(name_of, self)))
                raise KeyError(f"there is no result for `{place}`; there are: {', '.join(known) or 'none by name'}")
            return found[0] if len(found) == 1 else Results(found)
        # A plain list would be true whatever its verdicts are.
        return Results(super().__getitem__(place)) if isinstance(place, slice) else super().__getitem__(place)

    def __contains__(self, row: object) -> bool:
        return bool(self.named(row)) if isinstance(row, str) else super().__contains__(row)

    def named(self, name: str) -> list[Row]:
        return [row for row in self if name_of(row) == (name.replace("_", "-") if isinstance(row, Rate) else name)]

    def __add__(self, other: Iterable[Row]) -> Results[Row]:  # type: ignore[override]
        return Results([*self, *other])

    def __radd__(self, other: Iterable[Row]) -> Results[Row]:
        return Results([*other, *self])

    def copy(self) -> Results[Row]:
        return Results(self, self.whole)

    @property
    def json(self) -> Json:
        """The command's whole JSON."""
        return self.whole.json

    @property
    def exit_code(self) -> int | None:
        """The command's exit code, in which a refuted erratum does not count."""
        return self.whole.exit_code

    @property
    def svg(self) -> str | None:
        """The plot of a sweep."""
        return self.whole.svg

    def to_latex(self) -> str:
        """The command's tables, which need only booktabs."""
        return self.whole.latex

    def to_frame(self, exact: bool = True) -> Any:
        """A pandas frame with a row for each result, and a column for each parameter.

        With `exact=False` its numbers are floats, for plots and CSV files. An enclosure such as `constant` is then its
        midpoint, and has its ends in the columns `constant_lower` and `constant_upper`.
        """
        import pandas

        if exact:
            return pandas.DataFrame([row.columns() for row in self])
        frame = pandas.DataFrame([as_floats(row.columns()) for row in self])
        empty = [name for name in ("constant", "value", "lower", "upper") if name in frame and frame[name].isna().all()]
        return frame.astype(dict.fromkeys(empty, float))

    def __repr__(self) -> str:
        return self.whole.text.rstrip("\n") or "\n\n".join(map(repr, self))

    def _repr_html_(self) -> str:
        return (self.svg or "") + self.whole.html or f"<pre>{html.escape(repr(self))}</pre>"
