"""What the items accepted so far have proved. A later item may rest on this, and on nothing else of the file."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from rpcd_checker.algebra.iterations import Factor
from rpcd_checker.algebra.polynomials import Interval
from rpcd_checker.outcomes import require, within_reach

Json = dict[str, Any]


@dataclass
class Accepted:
    factors: list[tuple[Factor, Interval]] = field(default_factory=list)
    items: list[tuple[Json, Json]] = field(default_factory=list)  # each with its problem
    out_of_reach: list[tuple[Json, Json]] = field(default_factory=list)  # these prove nothing

    def premises(self, problem: Json, name: str) -> list[Json]:
        """The accepted claims of this very problem that hold and have this id."""

        def named(items: list[tuple[Json, Json]]) -> list[Json]:
            claims = [item for its_problem, item in items if its_problem is problem and item["kind"] == "claim"]
            return [item for item in claims if (item["id"], item["verdict"]) == (name, "holds")]

        within_reach(named(self.items) or not named(self.out_of_reach), f"its premise {name} cannot be checked")
        require(named(self.items), f"its premise {name} is no earlier claim of this problem that is accepted to hold")
        return named(self.items)

    def ends_of(self, factor: Factor) -> Interval:
        proved = [ends for known, ends in self.factors if known == factor]
        require(proved, f"the file has no accepted {factor.order} rate for these steps")
        return max(lower for lower, _ in proved), min(upper for _, upper in proved)
