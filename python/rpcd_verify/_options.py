"""The keywords of the functions. `verify COMMAND --help` says what each means."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from typing_extensions import TypedDict

Number: TypeAlias = int | float | Fraction | Decimal | str
Numbers: TypeAlias = Number | Iterable[Number]
Path: TypeAlias = str | os.PathLike[str]
# An array of any real type, a sparse matrix, a frame, a SymPy matrix, nested lists, or a path.
Matrix: TypeAlias = Any
Show: TypeAlias = Callable[[str, int, int], object]


class Steps(TypedDict, total=False):
    """What every function that computes has, apart from `matrix`."""

    n: int | str | Iterable[int]
    delta: Numbers
    eps: Numbers
    d: str | Iterable[Number]
    u: Iterable[Number]
    problem: str
    set: Mapping[str, Numbers]
    load: Mapping[str, Matrix]
    omega: Numbers
    blocks: Iterable[int]
    kaczmarz: bool
    iteration: Path
    sequence: Iterable[int]
    method: str
    time_limit: float
    threads: int
    workers: int
    region: bool
    rho: Number
    digits: int
    plot: Path
    shard: str
    reuse: Path
    progress: bool | Show


class Sweep(Steps, total=False):
    certificate: Path
    executor: Executor
    shards: int


class Claims(Sweep, total=False):
    matrix: Matrix
    epochs: int | Literal["all"]
    only: str | Iterable[str]


class Theorems(TypedDict, total=False):
    only: str | Iterable[str]
    certificate: Path
    threads: int
    progress: bool | Show


class Check(Claims, total=False):
    trials: int
    seed: int
    family: str
    climb: bool


class Recurrence(Claims, total=False):
    rho_bar: Number
    quadruplets: bool


class FirstIteration(Claims, total=False):
    x0: Iterable[Number]


class Rates(Sweep, total=False):
    factors_only: bool
    samples: int
    seed: int


class Simulate(Steps, total=False):
    order: str | Iterable[str]
    epochs: int
    runs: int
    seed: int
    x0: Iterable[Number]


class Report(Steps, total=False):
    matrix: Matrix
    order: str | Iterable[str]
    certify: bool
    seed: int
