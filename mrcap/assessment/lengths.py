"""Ranges of length, and their names."""

import math
from dataclasses import dataclass
from itertools import pairwise

from mrcap.study.params import Settings


@dataclass(frozen=True)
class LengthRange:
    """From `lower` up to, but not including, `upper`."""

    lower: float = 0
    upper: float = math.inf
    length_type: str = "FL"

    @classmethod
    def of(cls, settings: Settings) -> "LengthRange":
        upper = settings.max_length + 1 if settings.max_length else math.inf
        return cls(settings.min_length or 0, upper, settings.length_type)

    def cut(self, breaks: list[float]) -> list["LengthRange"]:
        edges = [self.lower, *breaks, self.upper]
        return [LengthRange(lower, upper, self.length_type) for lower, upper in pairwise(edges)]

    @property
    def limits(self) -> str:
        """Such as "≥350" or "350–424"; empty if there are none."""
        if self.upper == math.inf:
            return f"≥{self.lower:,g}" if self.lower else ""
        return f"{self.lower:,g}–{math.ceil(self.upper) - 1:,}" if self.lower else f"<{self.upper:,g}"

    def __str__(self) -> str:
        return f"{self.limits} mm {self.length_type}" if self.limits else ""
