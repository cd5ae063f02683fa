"""The estimates that params name: read from captures, given, added up or expanded."""

from dataclasses import replace
from typing import Any

import pandas as pd

from mrcap.assessment.abundance import Abundance, fish_of
from mrcap.assessment.cautions import about_sample
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.procedure import assess
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.uncertainty import with_uncertainty
from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate, total
from mrcap.stats.expansion import expand
from mrcap.study.params import Settings
from mrcap.study.params_file import SELECTING, Params
from mrcap.study.sample import Sample
from mrcap.study.sheets import read_sample


def _names(params: Params) -> list[str]:
    def default(settings: Settings) -> str:
        sections = f"in section {', '.join(settings.sections)}" if settings.sections else ""
        words = [settings.species or "", str(LengthRange.of(settings)), sections]
        return " ".join(word for word in words if word) or "all fish"

    names = [settings.name or default(settings) for settings in params.estimates]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f'Two estimates are called "{twice}". Give each its own `name`.')
    return names


class Estimates:
    """Makes each estimate once, and those it is built from before it."""

    def __init__(
        self, params: Params, frame: pd.DataFrame | None = None, files: dict[Any, Any] | None = None
    ) -> None:
        self.params, self.frame = params, frame
        self.settings = dict(zip(_names(params), params.estimates, strict=True))
        self.made: dict[str, Abundance] = {}
        self.files = {} if files is None else files  # parsed once, and shared by the estimates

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
            if changed := sorted(self.params.overridden & SELECTING):
                raise NoEstimate(
                    f"This estimate is given, not computed, so it cannot follow a new {changed[0]}."
                )
            stratum = Stratum(name, "given", Estimate(settings.given.abundance, settings.given.se**2), fish)
        elif sample and fish:
            whole = assess(fish, settings)
            return replace(whole, cautions=(*whole.cautions, *about_sample(sample, fish, settings)))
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
