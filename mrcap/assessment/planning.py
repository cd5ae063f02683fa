"""Sample sizes and power for a two-event study that is yet to be made."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass
from functools import partial
from typing import Any

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.summary import aligned
from mrcap.errors import InputError
from mrcap.stats import sample_size
from mrcap.stats.sample_size import PowerCurve, power_curve

ABUNDANCES = (250, 500, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000)
POWERS = (0.50, 0.80, 0.95)
FEW_RECAPTURES = 7  # with fewer, an estimate may be badly biased (Robson and Regier 1964)


@dataclass(frozen=True)
class Sizes:
    abundance: float
    each_event: int  # when both events catch alike
    recaptures: float  # expected
    examined: int | None  # given the number marked
    recaptures_given_marked: float | None

    @property
    def fewest_recaptures(self) -> float:
        return min(self.recaptures, self.recaptures_given_marked or self.recaptures)


class Plan:
    """Sample sizes for the `abundance` expected, or for a range of abundances.

    With a `threshold`, also the power of the test that abundance is above it, including at the `goal`.
    """

    def __init__(
        self,
        abundance: float | None = None,
        precision: float = 0.25,
        confidence: float = 0.90,
        marked: int | None = None,
        composition: float = 0.10,
        composition_confidence: float = 0.95,
        threshold: float | None = None,
        alpha: float = 0.10,
        goal: float | None = None,
    ) -> None:
        sample_size.check_share("alpha", alpha, 0.10)
        for name, fish in (("marked", marked), ("goal", goal)):
            if fish is not None:
                sample_size.check_fish(name, fish)
        if goal is not None and threshold is None:
            raise InputError("The power at a goal depends on the test's threshold. Give a threshold too.")
        self.precision, self.confidence, self.marked = precision, confidence, marked
        abundances = _abundances(marked) if abundance is None else [abundance]
        self.sizes = [_sizes(n, marked, precision, confidence) for n in abundances]
        self.test = None if threshold is None else power_curve(threshold, alpha, precision, confidence)
        self.powers = _powers(self.test, goal, abundance) if self.test else []
        self.composition, self.composition_confidence = composition, composition_confidence
        self.composition_size = sample_size.composition_size(composition, composition_confidence)

    def to_dict(self) -> dict[str, Any]:
        sought = {"error": self.composition, "confidence": self.composition_confidence}
        return {
            "precision": self.precision,
            "confidence": self.confidence,
            "marked": self.marked,
            "sizes": [asdict(sizes) for sizes in self.sizes],
            "composition": sought | {"n": self.composition_size},
            "management": self.test
            and asdict(self.test) | {"cutoff": self.test.cutoff, "power": self.powers},
        }

    def __str__(self) -> str:
        parts = self._parts()
        return "\n\n".join(textwrap.fill(p, 90) if isinstance(p, str) else aligned(p) for p in parts)

    def _parts(self) -> Iterator[str | list[list[str]]]:
        """Paragraphs, and the rows of tables."""
        yield (
            f"To estimate abundance within {100 * self.precision:g}% of the truth "
            f"{100 * self.confidence:g}% of the time (Robson and Regier 1964):"
        )
        header = ["Abundance", "Catch in each event", "Recaptures"]
        header += [f"Or, with {self.marked:,} marked, examine", "Recaptures"] if self.marked else []
        yield [header, *([f"{n:,.0f}" for n in astuple(sizes)[: len(header)]] for sizes in self.sizes)]
        notes = "These are for one unstratified two-event study. Each stratum needs a sample of its own."
        if any(sizes.fewest_recaptures < FEW_RECAPTURES for sizes in self.sizes):
            notes += f" Fewer than {FEW_RECAPTURES} recaptures bias the estimate, so there catch more."
        yield notes
        yield (
            f"To estimate every length or age proportion within {100 * self.composition:g} percentage "
            f"points {100 * self.composition_confidence:g}% of the time, measure or age "
            f"{self.composition_size:,} fish (Thompson 1987). Add to that for unreadable scales."
        )
        if test := self.test:
            yield (
                f"At that precision, the test that abundance is above {test.threshold:,.0f} (one-sided, "
                f"alpha = {test.alpha:g}) needs an estimate of {test.cutoff:,.0f} or more. Its power:"
            )
            points = map(dict.values, self.powers)
            rows = ([f"{n:,.0f}", _chance(held), _chance(grown), role] for n, held, grown, role in points)
            yield [["True abundance", "SE held", "SE proportional", ""], *rows]
            yield (
                f"SE held: {test.cv * test.cutoff:,.0f} at every abundance, its value at the cut-off. "
                f"SE proportional: {test.cv:.1%} of the true abundance."
            )


def _abundances(marked: int | None) -> list[float]:
    if marked is None:
        return list(ABUNDANCES)
    return [n for n in ABUNDANCES if n > marked] or [times * marked for times in (2, 5, 10, 25, 50)]


def _sizes(abundance: float, marked: int | None, precision: float, confidence: float) -> Sizes:
    each = sample_size.equal_event_size(abundance, precision, confidence)
    if marked is None:
        return Sizes(float(abundance), each, each**2 / abundance, None, None)
    examined = sample_size.second_event_size(abundance, marked, precision, confidence)
    return Sizes(float(abundance), each, each**2 / abundance, examined, marked * examined / abundance)


def sizes_after(estimate: Abundance, precision: float, abundance: float | None = None) -> Sizes:
    """For a study like this one: as many fish as its precision calls for, or as a simple one needs."""
    now, marked, examined = round(estimate.value), estimate.n1, estimate.n2
    fish, confidence = round(abundance or now), estimate.settings.confidence
    if not (marked and examined and marked < min(now, fish)):
        return _sizes(fish, None, precision, confidence)
    simple = _sizes(fish, marked, precision, confidence)
    reached = estimate.estimate.relative_precision(confidence) * ((fish - marked) / (now - marked)) ** 0.5
    each, second = sample_size.sizes_as_reached(fish, marked, examined, reached, precision)
    each, second = max(each, simple.each_event), max(second, simple.examined or 0)
    given = (second, marked * second / fish) if second <= fish else (None, None)
    return Sizes(fish, each, each**2 / fish, *given)


def _powers(test: PowerCurve, goal: float | None, expected: float | None) -> list[dict[str, Any]]:
    named = [(float(n), role) for n, role in ((goal, "goal"), (expected, "expected")) if n]
    taken = {round(n) for n, _ in named}
    points = named + [(n, "") for n in map(test.abundance_for, POWERS) if round(n) not in taken]
    held, grown = test.power, partial(test.power, proportional=True)
    return [
        {"abundance": n, "power": held(n), "power_proportional": grown(n), "role": role}
        for n, role in sorted(points)
    ]


def _chance(p: float) -> str:
    return ">99%" if p > 0.995 else "<1%" if p < 0.005 else f"{p:.0%}"
