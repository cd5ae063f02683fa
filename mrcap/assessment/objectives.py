"""What the study set out to learn, against what it found."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mrcap.assessment.composition.shares import Composition
from mrcap.stats.estimate import Estimate, Significance, z_score
from mrcap.stats.significance import threshold_test
from mrcap.study.params import Management, Settings


@dataclass(frozen=True)
class ManagementTest:
    threshold: float
    alpha: float
    test: Significance

    @property
    def exceeds(self) -> bool:
        return self.test.rejects(self.alpha)

    def record(self) -> dict[str, Any]:
        return {"z": self.test.statistic, "p_value": self.test.p_value, "exceeds": self.exceeds}


def management_test(estimate: Estimate, management: Management | None) -> ManagementTest | None:
    if management is None or estimate.variance <= 0:
        return None
    test = threshold_test(estimate, management.threshold)
    return ManagementTest(management.threshold, management.alpha, test)


@dataclass(frozen=True)
class Objective:
    subject: str  # "abundance", or the key of a composition
    sought: float
    achieved: float | None  # None: it could not be estimated

    @property
    def met(self) -> bool:
        return self.achieved is not None and self.achieved <= self.sought


def objectives(
    whole: Estimate, compositions: dict[str, Composition], settings: Settings
) -> Iterator[Objective]:
    wanted = settings.objectives
    if wanted.precision:
        yield Objective("abundance", wanted.precision, whole.relative_precision(settings.confidence))
    if wanted.composition:
        z = z_score(wanted.composition_confidence)
        for key in (f"length {settings.composition.class_widths[0]}", *(["age"] * ("age" in compositions))):
            widest = z * float(compositions[key].p_variance.max()) ** 0.5 if key in compositions else None
            yield Objective(key, wanted.composition, widest)
