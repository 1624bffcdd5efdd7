"""That a sum of images under M is semidefinite, or is not."""

from __future__ import annotations

from typing import Any

from rpcd_checker.accepted import Accepted
from rpcd_checker.algebra.enclosures import sign
from rpcd_checker.algebra.matrices import added, is_positive, scalar, scaled, through
from rpcd_checker.algebra.schedules import Schedule
from rpcd_checker.data import number, small_problem, symmetric, vector
from rpcd_checker.outcomes import require


def check_semidefinite(problem: dict[str, Any], item: dict[str, Any], _accepted: Accepted) -> str:
    """An item of release 0.1.0. Nothing ties its matrices to a claim."""
    a, it = small_problem(problem)
    require(item["terms"], "it has no terms, so it says nothing about the problem")
    total = symmetric(item["constant"], len(a))
    for term in item["terms"]:
        x = symmetric(term["X"], len(a))
        require(term["epochs"] >= 0, "a number of epochs is negative")
        for _ in range(term["epochs"]):
            x = Schedule(it).image(x)
        total = added(total, scaled(number(term["coefficient"]), x))
    if item["verdict"] == "holds":
        require(is_positive(total), "the sum is not semidefinite")
    else:
        require("witness" in item, "a failure needs a witness")
        require(sign(scalar(through(vector(item["witness"], len(a)), total))) < 0, "the witness is not negative")
    truth = "is" if item["verdict"] == "holds" else "is not"
    return f"the file's K + sum of c M^t(X) {truth} semidefinite. Its label was NOT checked, and no claim follows"
