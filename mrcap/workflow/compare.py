"""Each estimate as published, under its own params, and under new settings. No notebook is run."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.estimates import Estimates
from mrcap.document.text import plain
from mrcap.errors import InputError
from mrcap.study.params import Published
from mrcap.study.params_file import Params, params_for, read_params


@dataclass(frozen=True)
class Result:
    """What is compared of an estimate. It holds no fish, so a whole archive fits in memory."""

    value: float
    se: float
    interval: tuple[float, float]
    choices: dict[str, str]  # each decision's outcome, by its params key
    conclusion: str = ""  # of the management test; empty without one
    exceeds: bool | None = None


@dataclass(frozen=True)
class Comparison:
    params: Path
    river: str
    year: int | None
    name: str
    published: Published | None
    own: Result | None
    new: Result | None
    note: str  # why either is missing

    @property
    def change(self) -> float | None:
        """As a share of the estimate under its own params."""
        return self.new.value / self.own.value - 1 if self.own and self.new and self.own.value else None

    @property
    def flips(self) -> bool | None:
        if self.own and self.new and None not in (self.own.exceeds, self.new.exceeds):
            return self.own.exceeds != self.new.exceeds
        return None

    @property
    def decisions(self) -> list[str]:
        """Those that differ."""
        if not (self.own and self.new):
            return []
        own, new = self.own.choices, self.new.choices
        differing = [topic for topic in own | new if own.get(topic) != new.get(topic)]
        return [f"{topic}: {own.get(topic, 'none')} → {new.get(topic, 'none')}" for topic in differing]


def check_settings(files: Sequence[Path], settings: dict[str, Any]) -> None:
    """A setting that no sound params file accepts is a mistake, and not a finding."""
    if "estimates" in settings:
        raise InputError("--set estimates: compare needs the same estimates on both sides. Set other keys.")
    refusals = []
    for file in files:
        with suppress(InputError):
            read_params(file)  # one that is unsound without them shows nothing
            try:
                _with_settings(file, settings)
                return
            except InputError as fault:
                refusals.append(fault)
    if refusals:
        raise refusals[0]


def compare(file: Path, settings: dict[str, Any]) -> list[Comparison]:
    params = read_params(file)
    sheets: dict[Any, Any] = {}  # each field file is read once
    own = dict(_results(params, sheets))
    new: Sequence[Result | str | None] = [None] * len(own)
    if settings:
        try:
            new = [result for _, result in _results(_with_settings(file, settings), sheets)]
        except InputError as fault:
            new = [str(fault)] * len(own)
    river, year = params.river_year.river or "", params.river_year.year
    return [
        Comparison(file, river, year, name, entry.published, *_sides(own[name], after))
        for entry, name, after in zip(params.estimates, own, new, strict=True)
    ]


def _sides(own: Result | str, new: Result | str | None) -> tuple[Result | None, Result | None, str]:
    notes = [f"Under its own params: {own}"] if isinstance(own, str) else []
    notes += [f"Under the new settings: {new}"] if isinstance(new, str) and new != own else []
    if isinstance(new, Result) and new.choices["estimator"] == "given":
        notes.append("Given in the params, so not computed anew.")
    before, after = (side if isinstance(side, Result) else None for side in (own, new))
    return before, after, " ".join(" ".join(notes).split())


def _with_settings(file: Path, settings: dict[str, Any]) -> Params:
    """A new cut-off may cross one estimate's own limit. That leaves it no fish, and the others stand."""
    limits: dict[str, Any] = {key: settings[key] for key in ("min_length", "max_length") if key in settings}
    params = read_params(file, {key: value for key, value in settings.items() if key not in limits})
    checked = params_for([], limits).estimates[0].model_dump(include=set(limits))
    estimates = tuple(entry.model_copy(update=checked) for entry in params.estimates)
    return replace(params, estimates=estimates, overridden=params.overridden.union(limits))


def _results(params: Params, sheets: dict[Any, Any]) -> Iterator[tuple[str, Result | str]]:
    """One estimate at a time, so that one that cannot be made does not take the others with it."""
    estimates = Estimates(params, files=sheets)
    for name in estimates.settings:
        try:
            yield name, _result(estimates.make(name))
        except InputError as fault:
            yield name, str(fault)


def _result(estimate: Abundance) -> Result:
    # Strata change their names with the settings, so decisions are matched by topic alone.
    outcomes: dict[str, list[str]] = {}
    for decision in estimate.decisions:
        outcomes.setdefault(decision.topic, []).append(plain(decision.outcome))
    choices = {topic: " / ".join(dict.fromkeys(found)) for topic, found in outcomes.items()}
    choices["estimator"] = estimate.estimator
    result = Result(estimate.value, estimate.se, estimate.interval(), choices)
    if test := estimate.management:
        conclusion = f"{'above' if test.exceeds else 'not shown above'} {test.threshold:,g}"
        return replace(result, conclusion=conclusion, exceeds=bool(test.exceeds))
    return result
