"""A whole river-year: every estimate that its params ask for."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.estimates import Estimates
from mrcap.assessment.results import results
from mrcap.assessment.summary import summary
from mrcap.assessment.tables import Tables
from mrcap.assessment.trend.series import Trend, assess_trend
from mrcap.errors import InputError
from mrcap.study.params import Report
from mrcap.study.params_file import SUFFIXES, Params, params_for, read_params
from mrcap.study.sample import DataWarning, Sample
from mrcap.study.sheets.count_tables import is_counts
from mrcap.workspace import bundled

Design = TypeVar("Design", bound=Abundance)
Source = str | os.PathLike[str]
_PLACE = ["path", "sheet", "row"]  # of a row of the ledger
_SHOWN = ["file", "sheet", "row", "event", "tag", "length", "counted_as", "note"]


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
    def several(self) -> bool:
        """There is more than one estimate, so the report must say which it means."""
        return len(self.estimates) > 1

    @property
    def report(self) -> Report:
        return self.params.river_year.report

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
        found = (warning for sample in self.samples.values() for warning in sample.warnings)
        return tuple(dict.fromkeys(found))

    @cached_property
    def trend(self) -> Trend:
        return assess_trend(self.params.river_year, self.estimates)

    @property
    def tables(self) -> Tables:
        return Tables(self.estimates)

    def of(self, design: type[Design]) -> list[Design]:
        return [estimate for estimate in self.estimates if isinstance(estimate, design)]

    def ledger(self) -> pd.DataFrame:
        """Every input row once. With several estimates, a column for each says how it counted there."""
        ledgers = {name: sample.ledger for name, sample in self.samples.items()}
        if len(ledgers) < 2:
            return next(iter(ledgers.values()), pd.DataFrame(columns=_SHOWN))[_SHOWN].reset_index(drop=True)
        rows = pd.concat(ledgers.values(), ignore_index=True)

        def once(own: pd.DataFrame) -> pd.DataFrame:
            """A row shows what the first estimate that counted it made of it."""
            best = own.sort_values("counted", ascending=False, kind="stable").drop_duplicates(_PLACE)
            return rows[_PLACE].drop_duplicates().merge(best, on=_PLACE, how="left")

        fates = {f"in {name}": once(own)["counted_as"].fillna("not read") for name, own in ledgers.items()}
        return once(rows)[_SHOWN].assign(**fates)

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        return results(self.river, self.year, self.estimates, self.trend.to_dict())

    def __repr__(self) -> str:
        return summary(self.river, self.year, self.estimates)

    def _repr_html_(self) -> str:
        return self.tables._repr_html_()


def estimate(source: Source | Iterable[Source] | pd.DataFrame, /, **settings: Any) -> Assessment:
    """Assess a params file, field files, a table of counts, or a DataFrame with the standard columns.

    Any params key may be passed, and wins over the file in every estimate.
    """
    frame = source if isinstance(source, pd.DataFrame) else None
    if frame is not None:
        params = params_for([], settings)
    else:
        paths = [Path(source)] if isinstance(source, str | os.PathLike) else [Path(path) for path in source]
        is_params = [any(end.lower() in SUFFIXES for end in path.suffixes) for path in paths]  # or .yml.txt
        if not paths or (any(is_params) and len(paths) > 1):
            raise InputError("Give one params file, or one or more field files.")
        params = read_params(paths[0], settings) if is_params[0] else params_for(paths, settings)
    try:
        return assess(params, frame)
    except InputError:
        if frame is not None or params.path or paths[1:] or not is_counts(paths[0]):
            raise
    return assess(params_for([], {"counts": paths[0], **settings}))


def assess(params: Params, frame: pd.DataFrame | None = None) -> Assessment:
    estimates = Estimates(params, frame)
    return Assessment(params, tuple(estimates.make(name) for name in estimates.settings))


def load(params: Source, settings: Mapping[str, Any] | None = None) -> Assessment:
    """`estimate` for notebooks, which may be started from the workspace or from a folder inside it."""
    here = Path.cwd()
    places = (folder / params for folder in (here, *here.parents[:2], bundled()))
    return estimate(next((path for path in places if path.is_file()), params), **(settings or {}))
