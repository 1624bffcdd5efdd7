"""The keywords of the functions, each with its type and its meaning, for editors and for `help()`."""

import inspect
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeAlias, TypeVar, get_args, get_type_hints

from typing_extensions import TypedDict

Number: TypeAlias = int | float | Fraction | Decimal | str
Numbers: TypeAlias = Number | Iterable[Number]
Path: TypeAlias = str | os.PathLike[str]
# An array of any real type, a sparse matrix, a frame, a SymPy matrix, nested lists, or a path.
Matrix: TypeAlias = Any
Show: TypeAlias = Callable[[str, int, int], object]
Function = TypeVar("Function", bound=Callable[..., Any])

Order: TypeAlias = Annotated[str | Iterable[str], "Orders: rpcd, rcd, ccd, rcd_weighted, symmetric or shuffle_once."]
GivenMatrix: TypeAlias = Annotated[Matrix, "The matrix A. Without it, A is from the family of Wright and Lee."]
Only: TypeAlias = Annotated[str | Iterable[str], 'Only the claims with these ids. "lemma-3.3" picks all under it.']
Seed: TypeAlias = Annotated[int, "The seed of all that is random (0)."]
Start: TypeAlias = Annotated[Iterable[Number], "The starting vector."]
Certificate: TypeAlias = Annotated[Path, "Write the proofs to this file, for `python -m rpcd_checker`."]


class Running(TypedDict, total=False):
    threads: Annotated[int, "How many threads to use (one for each core)."]
    progress: Annotated[bool | Show, "Whether to show progress; or a function of the stage, steps done and steps."]


class Steps(Running, total=False):
    """What every function that computes has, apart from `matrix`."""

    n: Annotated[int | str | Iterable[int], 'The size of A (6), or several sizes. Claims also take "all".']
    delta: Annotated[Numbers, "δ in the default matrix, which is δI + (1 - δ)11' + ε diag(d)."]
    eps: Annotated[Numbers, "ε in the default matrix."]
    d: Annotated[str | Iterable[Number], 'd in the default matrix: numbers from 0 to 1, "linspace" or "random:SEED".']
    u: Annotated[Iterable[Number], "Take δI + (1 - δ)uu' for A."]
    problem: Annotated[str, "A as an expression, such as B'*B, which keeps its structure exact."]
    set: Annotated[Mapping[str, Numbers], 'The values of your own parameters, as in {"q": 0.5}.']
    load: Annotated[Mapping[str, Matrix], 'Matrices of any shape that expressions can name, as in {"B": B}.']
    omega: Annotated[Numbers, "Multiply the length of each step by this number, as SOR does."]
    blocks: Annotated[Iterable[int], "Minimise over consecutive blocks of coordinates, of these sizes."]
    kaczmarz: Annotated[bool, "Project on the rows of `matrix`, which may then have any shape."]
    iteration: Annotated[Path, "Your own steps: an `iteration` statement, or a file that has one."]
    sequence: Annotated[Iterable[int], "The order of the steps in ccd and symmetric, counted from 1."]
    method: Annotated[str, "How to average over the orders: auto, enumerate, subsets or structured."]
    time_limit: Annotated[float, "Start no work that is estimated to take more seconds than this."]
    workers: Annotated[int, "How many runs share the memory of this machine (1)."]
    region: Annotated[bool, "Decide claims for all values of the parameters that meet their hypotheses."]
    rho: Annotated[Number, "The greatest constant `rho` with which a claim counts as holding (10)."]
    digits: Annotated[int, "Enclose factors to this many decimal places (9)."]
    plot: Annotated[Path, "Draw the results into this file."]
    shard: Annotated[str, 'Do only one part of a search or sweep, such as "2/8", for `merge`.']
    reuse: Annotated[Path, "A stored shard, which saves the work if it is the same part of the same run."]


class Sweep(Steps, total=False):
    certificate: Certificate
    executor: Annotated[Executor, "Spread a search or sweep over this pool."]
    shards: Annotated[int, "The number of parts that `executor` is given (32)."]


class Claims(Sweep, total=False):
    matrix: GivenMatrix
    epochs: Annotated[int | Literal["all"], 'The last epoch of claims about many epochs (20), or "all".']
    only: Only


class Theorems(Running, total=False):
    only: Only
    certificate: Certificate


class Check(Claims, total=False):
    trials: Annotated[int, "Search for a counterexample among this many random problems of each size."]
    seed: Seed
    family: Annotated[str, 'The matrices of a search or a region: "correlation" has a unit diagonal, "random" any.']
    climb: Annotated[bool, "Make each trial a local search for the worst case."]


class Recurrence(Claims, total=False):
    rho_bar: Annotated[Number, "The paper's constant ρ̄ (the greatest constant of its Theorem 3.6)."]
    quadruplets: Annotated[bool, "Show the four sequences of the paper's (3.25) beside their bounds."]


class FirstIteration(Claims, total=False):
    x0: Start


class Rates(Sweep, total=False):
    factors_only: Annotated[bool, "Leave out the paper's bounds and the worst case of one epoch."]
    samples: Annotated[int, "Estimate the factor of rpcd from this many random orders."]
    seed: Seed


class Simulate(Steps, total=False):
    order: Order
    epochs: Annotated[int, "The length of each run (100)."]
    runs: Annotated[int, "How many runs to average (1000)."]
    seed: Seed
    x0: Start


class Report(Steps, total=False):
    matrix: GivenMatrix
    order: Order
    certify: Annotated[bool, "Prove the factors at large n too, which takes some minutes."]
    seed: Seed


def with_keywords_shown(function: Function) -> Function:
    """Spells out `**options` in the function's signature and its docstring. An editor reads the table itself."""
    (table,) = get_args(get_type_hints(function)["options"])
    meanings = {name: get_args(hint)[1] for name, hint in get_type_hints(table, include_extras=True).items()}
    # The function's own keywords come first.
    names = sorted(meanings, key=lambda name: (name in Running.__annotations__, name in Steps.__annotations__))
    *own, _ = inspect.signature(function).parameters.values()
    shown = [parameter.replace(annotation=parameter.empty) for parameter in own]
    shown += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in names]
    function.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    lines = [textwrap.fill(f"{name:14}{meanings[name]}", 96, subsequent_indent=" " * 14) for name in names]
    heading = "Keywords, with their defaults in brackets:"
    function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", heading, *lines])
    return function
