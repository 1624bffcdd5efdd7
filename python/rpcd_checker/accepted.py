"""What the items accepted so far have proved. A later item may rest on this, and on nothing else of the file."""

from __future__ import annotations

from dataclasses import dataclass, field

from rpcd_checker.algebra.iterations import Factor
from rpcd_checker.algebra.polynomials import Interval
from rpcd_checker.outcomes import require


@dataclass
class Accepted:
    factors: list[tuple[Factor, Interval]] = field(default_factory=list)

    def ends_of(self, factor: Factor) -> Interval:
        proved = [ends for known, ends in self.factors if known == factor]
        require(proved, f"the file has no accepted {factor.order} rate for these steps")
        return max(lower for lower, _ in proved), min(upper for _, upper in proved)
