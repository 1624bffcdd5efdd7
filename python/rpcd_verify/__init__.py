"""Exact averages of coordinate descent over all n! orders, and proofs or refutations of claims about them.

    import rpcd_verify as rv
    rv.rate(A, order="rpcd") < 0.5            # the factor of an epoch, with proved ends .lower and .upper
    rv.expect(A, epochs=2)                    # the expected objective, as a matrix of Fractions
    assert rv.check("M(A) <= A/2", matrix=A)  # true only if every claim holds

`help(rv.rate)` lists a function's keywords. A float means the shortest decimal that reads back as it, so 0.1 is one
tenth. Bad input raises `InputError`.
"""

from . import _commands
from ._commands import (
    check,
    expect,
    explain,
    first_iteration,
    identities,
    lemmas,
    merge,
    rate,
    rates,
    recurrence,
    report,
    simulate,
    theorems,
)
from ._enclosures import Enclosure, UndecidedError
from ._native import VERSION, InputError
from ._results import Outcome, Rate, Record, Results, Value

__version__ = VERSION

# These are left out of `__all__`, so that `import *` does not hide Python's own.
all = _commands.check_all
eval = _commands.evaluate
list = _commands.list_claims
__all__ = [
    "Enclosure",
    "InputError",
    "Outcome",
    "Rate",
    "Record",
    "Results",
    "UndecidedError",
    "Value",
    "check",
    "expect",
    "explain",
    "first_iteration",
    "identities",
    "lemmas",
    "merge",
    "rate",
    "rates",
    "recurrence",
    "report",
    "simulate",
    "theorems",
]
