"""When the events were, and the estimates laid out against them."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import expit, logit

from mrcap.designs.open_population.params import OpenSettings
from mrcap.document.wording import listing
from mrcap.errors import InputError
from mrcap.stats.estimate import Estimate
from mrcap.stats.open_counts import OpenEstimate, Series
from mrcap.study.sample import Sample

NO_CATCH = "no catch"
YEAR = 365.25
FARTHEST = 10  # times its own length, to which an interval's survival is extrapolated
ABOUT_A_YEAR = 270  # days; survival over a longer interval is annual


@dataclass(frozen=True)
class Schedule:
    """An event with no catch is passed over, so that the interval before it runs on to the next catch."""

    labels: tuple[str, ...]  # of every event
    sampled: np.ndarray  # the positions of those with a catch
    intervals: np.ndarray  # between those
    in_days: bool  # or else in steps of the events' numbers
    years: tuple[int, ...]  # of those with a catch, if a year or so passed between any two

    @classmethod
    def of(cls, sample: Sample, settings: OpenSettings) -> "Schedule":
        labels, dates = sample.events, sample.captures.groupby("event")["date"].mean()
        sampled, numbers = dates.index.to_numpy(int) - 1, _numbers(labels)
        named_years = numbers[0] > 1900
        if given := settings.event_intervals:
            if len(given) != len(labels) - 1:
                raise InputError(
                    f"event_intervals has {len(given)} numbers, but {len(labels)} events have "
                    f"{len(labels) - 1} intervals. Give the days from each event to the next."
                )
            times, in_days = np.cumsum([0, *given])[sampled], True
        elif dates.notna().all() and dates.is_monotonic_increasing and dates.is_unique:
            times, in_days = (dates - dates.min()).dt.total_seconds().to_numpy() / 86_400, True
        else:
            times, in_days = numbers[sampled] * (YEAR if named_years else 1), bool(named_years)
        intervals = np.diff(times)
        years: tuple[int, ...] = ()
        if named_years:
            years = tuple(numbers[sampled].tolist())
        elif in_days and dates.notna().all() and (intervals > ABOUT_A_YEAR).any():
            years = tuple(dates.dt.year.tolist())
        return cls(labels, sampled, intervals, in_days, years)

    @property
    def step(self) -> str:
        """What the report calls an event."""
        return "year" if self.years and len(set(self.years)) == len(self.years) else "event"

    @property
    def uneven(self) -> bool:
        return bool(self.intervals.max() > 1.1 * self.intervals.min())

    @property
    def unit(self) -> tuple[str, float]:
        """The time that rates are stated for, and its length."""
        if not self.in_days:
            return "interval", 1
        typical = YEAR if self.years else np.median(self.intervals)
        return ("day", 1) if typical < 4 else ("week", 7) if typical < 60 else ("year", YEAR)

    def called(self, labels: list[str]) -> str:
        """Events within a sentence: "events 2 and 4", "1999", "week 3"."""
        bare = re.fullmatch(r"(19|20)\d\d|(event|week|year) .+", labels[-1], re.IGNORECASE)
        return listing(labels) if bare else f"event{'s' * (len(labels) > 1)} {listing(labels)}"


def _numbers(labels: tuple[str, ...]) -> np.ndarray:
    """The numbers in labels such as "week 3" or "y1998", if they rise; otherwise 1, 2, …"""
    found = [
        re.fullmatch(r"(?:week|event|year|wk|yr|[ety])?[ _]?(\d{1,4})", x, re.IGNORECASE) for x in labels
    ]
    numbers = np.array([int(match[1]) for match in found if match])
    return numbers if all(found) and (np.diff(numbers) > 0).all() else np.arange(1, len(labels) + 1)


@dataclass(frozen=True)
class AtEvent:
    """An entry of `by_event`. Survival and recruits are from this event to the next. None: no estimate."""

    event: str
    abundance: float | None = None
    se: float | None = None
    interval: tuple[float, float] | None = None
    capture: float | None = None
    capture_se: float | None = None
    survival: float | None = None
    survival_se: float | None = None
    survival_interval: tuple[float, float] | None = None
    recruits: float | None = None
    recruits_se: float | None = None
    recruits_interval: tuple[float, float] | None = None
    survival_rate: float | None = None  # per `Schedule.unit`, up to the next event with a catch
    survival_rate_se: float | None = None
    flaws: dict[str, str] = field(default_factory=dict)  # why a quantity, or its SE, is None

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


def _at(series: Series, i: int) -> tuple[float | None, float | None]:
    value, se = (None if i >= len(x) or np.isnan(x[i]) else float(x[i]) for x in (series.value, series.se))
    return value, se


def _survival_interval(phi: float, se: float, confidence: float, bounded: bool) -> tuple[float, float]:
    """On the logit scale if the model keeps survival below one, and otherwise on the log scale."""
    if not bounded:
        return Estimate(phi, se**2).lognormal_interval(confidence)
    logits = Estimate(float(logit(phi)), (se / (phi * (1 - phi))) ** 2).normal_interval(confidence)
    return float(expit(logits[0])), float(expit(logits[1]))


def _recruits_interval(B: float, se: float, confidence: float, bounded: bool) -> tuple[float, float]:
    lower, upper = Estimate(B, se**2).normal_interval(confidence)
    return max(lower, 0) if bounded else lower, upper


def at_events(
    estimate: OpenEstimate, caught: np.ndarray, schedule: Schedule, confidence: float, bounded: bool
) -> list[AtEvent]:
    """`caught` is by sampled event."""
    found = [AtEvent(label, flaws={"abundance": NO_CATCH}) for label in schedule.labels]
    series, steps = estimate.by_event, np.append(np.diff(schedule.sampled), 1)
    for i, position in enumerate(schedule.sampled):
        (N, N_se), (phi, phi_se), (B, B_se) = (
            _at(s, i) for s in (series.abundance, series.survival, series.recruits)
        )
        flaws = {name: str(s.flaw[i]) for name, s in vars(series).items() if i < len(s.flaw) and s.flaw[i]}
        rate = rate_se = None
        if phi and schedule.unit[1] < FARTHEST * schedule.intervals[i]:
            power = float(schedule.unit[1] / schedule.intervals[i])
            rate, rate_se = phi**power, phi_se and power * phi ** (power - 1) * phi_se
        if steps[i] > 1:  # what was estimated is not to the next event
            phi = phi_se = B = B_se = None
            flaws |= dict.fromkeys(("survival", "recruits"), NO_CATCH)
        found[position] = AtEvent(
            schedule.labels[position],
            N,
            N_se,
            Estimate(N, N_se**2, min(N, float(caught[i]))).lognormal_interval(confidence)
            if N and N_se
            else None,
            *_at(series.capture, i),
            phi,
            phi_se,
            _survival_interval(phi, phi_se, confidence, bounded) if phi and phi_se else None,
            B,
            B_se,
            _recruits_interval(B, B_se, confidence, bounded) if B is not None and B_se else None,
            rate,
            rate_se,
            flaws,
        )
    return found
