"""A reason to doubt an estimate. The terminal, abstract, management verdict, sums and trends all read it."""

from dataclasses import dataclass
from typing import Literal

from mrcap.stats.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Caution:
    kind: str  # stable, for programs: "few-recaptures"
    cause: str  # a noun phrase, for a sentence that cites the caution: "few recaptures"
    text: str  # the whole of it, in sentences fit for the report
    direction: Literal["high", "low", ""] = ""  # in which the estimate probably errs
    other: Estimate | None = None  # its likely size: the estimate if the doubt is right
    remedy: str = ""  # the params line that settles it; not for the report's body
    about: Literal["abundance", "precision", "composition"] = "abundance"
    withholds_verdict: bool = False  # so grave that the management test is not made
    estimate: str = ""  # the name of the one that it arose in; `Abundance` fills it in

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".rstrip()


def likely_error(estimate: Estimate, other: Estimate) -> Literal["high", "low"]:
    """The direction in which the estimate errs, if the other is right."""
    return "low" if other.value > estimate.value else "high"
