"""A whole river-year: every estimate that its params ask for."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mrcap.assessment.abundance import Abundance, fish_of
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.procedure import assess
from mrcap.assessment.results import results
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.summary import summary
from mrcap.assessment.uncertainty import with_uncertainty
from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate, total
from mrcap.stats.expansion import expand
from mrcap.study.params import Settings
from mrcap.study.params_file import SUFFIXES, Params, params_for, read_params
from mrcap.study.sample import DataWarning, Sample
from mrcap.study.sheets import read_sample
from mrcap.workspace import bundled

if TYPE_CHECKING:
    from mrcap.assessment.trend import Trend

Source = str | os.PathLike[str]
_SELECTING = {"min_length", "max_length", "sections", "keep", "drop"}


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    params: Params
    estimates: tuple[Abundance, ...]

    @property
    def river(self) -> str | None:
        return self.params.river_year.river

    @property
    def year(self) -> int | None:
        return self.params.river_year.year

    @property
    def headline(self) -> Abundance:
        return self.estimates[0]

    @property
    def reported(self) -> list[Abundance]:
        """The estimates that are not merely parts of another."""
        parts = {part for estimate in self.estimates for part in estimate.parts}
        return [estimate for estimate in self.estimates if estimate is self.headline or estimate not in parts]

    @property
    def samples(self) -> dict[str, Sample]:
        return {estimate.name: estimate.sample for estimate in self.estimates if estimate.sample}

    @property
    def warnings(self) -> tuple[DataWarning, ...]:
        return tuple(
            dict.fromkeys(warning for sample in self.samples.values() for warning in sample.warnings)
        )

    @cached_property
    def trend(self) -> "Trend":
        from mrcap.assessment.trend import assess_trend

        return assess_trend(self)

    def ledger(self) -> pd.DataFrame:
        """Every input row once. With several estimates, a column for each says how it counted there."""
        place, shown = (
            ["path", "sheet", "row"],
            ["file", "sheet", "row", "event", "tag", "length", "counted_as", "note"],
        )
        ledgers = {name: sample.ledger for name, sample in self.samples.items()}
        if len(ledgers) < 2:
            return next(iter(ledgers.values()), pd.DataFrame(columns=shown))[shown].reset_index(drop=True)
        rows = pd.concat(ledgers.values(), ignore_index=True)
        # A row shows what the first estimate that counted it made of it.
        best = rows.sort_values("counted", ascending=False, kind="stable").drop_duplicates(place)
        ledger = rows.drop_duplicates(place)[place].merge(best, on=place)
        for name, own in ledgers.items():
            counted = own.sort_values("counted", ascending=False, kind="stable").drop_duplicates(place)
            ledger[f"in {name}"] = (
                ledger[place].merge(counted, on=place, how="left")["counted_as"].fillna("not read")
            )
        return ledger[[*shown, *(f"in {name}" for name in ledgers)]]

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        return results(self)

    def __repr__(self) -> str:
        return summary(self)

    def _repr_html_(self) -> str:
        return f'<pre class="mathjax_ignore tex2jax_ignore">{escape(summary(self))}</pre>'


def _names(params: Params) -> list[str]:
    def default(settings: Settings) -> str:
        sections = f"in section {', '.join(settings.sections)}" if settings.sections else ""
        words = [settings.species or "", str(LengthRange.of(settings)), sections]
        return " ".join(word for word in words if word) or "all fish"

    names = [settings.name or default(settings) for settings in params.estimates]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f'Two estimates are called "{twice}". Give each its own `name`.')
    return names


class _Estimator:
    """Makes each estimate once, and those it is built from before it."""

    def __init__(self, params: Params, frame: pd.DataFrame | None) -> None:
        self.params, self.frame = params, frame
        self.settings = dict(zip(_names(params), params.estimates, strict=True))
        self.made: dict[str, Abundance] = {}
        self.files: dict[Any, Any] = {}

    def read(self, settings: Settings, events_needed: bool = True) -> Sample:
        return read_sample(settings, self.frame, cache=self.files, events_needed=events_needed)

    def make(self, name: str, wanted_by: tuple[str, ...] = ()) -> Abundance:
        if name in wanted_by:
            raise InputError(f'The estimate "{name}" is built from itself. Check `sum` and `expand`.')
        if name not in self.settings:
            raise InputError(
                f'The estimate "{wanted_by[-1]}" is built from "{name}", but none has that name. '
                f"The names are: {', '.join(self.settings)}."
            )
        if name not in self.made:
            settings = self.settings[name]
            names = settings.expand.of if settings.expand else settings.sum
            parts = tuple(self.make(part, (*wanted_by, name)) for part in names)
            has_data = not parts and (settings.data or not settings.given)
            sample = self.read(settings, events_needed=not settings.given) if has_data else None
            try:
                whole = self._whole(name, settings, sample, parts)
            except InputError as error:
                where = [self.params.path.name] if self.params.path else []
                where += [f'estimate "{name}"'] * (len(self.settings) > 1)
                raise type(error)(f"{', '.join(where)}: {error}" if where else str(error)) from None
            self.made[name] = Abundance(name, settings, whole, sample, parts, self.read)
        return self.made[name]

    def _whole(
        self, name: str, settings: Settings, sample: Sample | None, parts: tuple[Abundance, ...]
    ) -> Stratum:
        fish = fish_of(sample) if sample else None
        if settings.given:
            if changed := sorted(self.params.overridden & _SELECTING):
                raise NoEstimate(
                    f"This estimate is given, not computed, so it cannot follow a new {changed[0]}."
                )
            stratum = Stratum(name, "given", Estimate(settings.given.abundance, settings.given.se**2), fish)
        elif fish:
            return assess(fish, settings)
        else:
            _check_independent(parts)
            estimates = [part.estimate for part in parts]
            if settings.expand:
                stratum = _expansion(name, estimates, settings.expand.possible_areas)
            else:
                stratum = Stratum(name, "sum", total(estimates))
        return with_uncertainty(stratum, settings)


def _expansion(name: str, areas: list[Estimate], possible: float) -> Stratum:
    caution = (
        f"Only {len(areas)} sample areas measured how density varies in {name}, so its standard error is"
        " itself very uncertain, and its interval too narrow."
    )
    return Stratum(
        name, "expansion", expand(areas, possible), cautions=(caution,) * (len(areas) < min(5, possible))
    )


def _check_independent(parts: tuple[Abundance, ...]) -> None:
    """Adding estimates that share fish would count them twice."""
    seen: dict[object, str] = {}
    for source in (source for part in parts for source in part.walk() if not source.parts):
        rows = source.sample.ledger.query("counted") if source.sample and not source.settings.given else None
        keys = [
            source.name,
            *(zip(rows["path"], rows["sheet"], rows["row"], strict=True) if rows is not None else []),
        ]
        if other := next((seen[key] for key in keys if key in seen), None):
            raise InputError(
                f'"{other}" and "{source.name}" share fish, so they cannot be added. Remove the overlap.'
            )
        seen |= dict.fromkeys(keys, source.name)


def estimate(source: Source | Iterable[Source] | pd.DataFrame, **settings: Any) -> Assessment:
    """Assess a params file, field files, or a DataFrame with the standard columns.

    Any params key may be passed, and wins over the file in every estimate.
    """
    frame = source if isinstance(source, pd.DataFrame) else None
    if frame is not None:
        params = params_for([], settings)
    else:
        paths = [Path(source)] if isinstance(source, str | os.PathLike) else [Path(path) for path in source]
        is_params = [path.suffix.lower() in SUFFIXES for path in paths]
        if not paths or (any(is_params) and len(paths) > 1):
            raise InputError("Give one params file, or one or more field files.")
        params = read_params(paths[0], settings) if is_params[0] else params_for(paths, settings)
    estimator = _Estimator(params, frame)
    return Assessment(params, tuple(estimator.make(name) for name in estimator.settings))


def load(params: Source, settings: Mapping[str, Any] | None = None) -> Assessment:
    """`estimate` for notebooks, which may be started from the workspace or from a folder inside it."""
    here = Path.cwd()
    places = (folder / params for folder in (here, *here.parents[:2], bundled()))
    return estimate(next((path for path in places if path.is_file()), params), **(settings or {}))
