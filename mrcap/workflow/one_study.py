"""One report, one set of numbers: the kernel's side.

The notebooks of a build share the assessment that results.json is written from. An exhibit of any other notes
how that one departs from it, for `side_analysis.settle` to read where the cells' tags are known.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any

import mrcap
from mrcap import exhibits
from mrcap.assessment.river_year import Assessment, Source, load
from mrcap.document.exhibit import Exhibit
from mrcap.exhibits import trend

_MOST_NAMED = 4


class _OfRecord:
    def begin(self, params: str, settings: dict[str, Any]) -> Assessment:
        self._params, self._absolute, self._settings = params, Path(params).resolve(), settings
        self.study = load(params, settings)
        self.results = self.study.to_dict()
        return self.study

    def restore(self) -> None:
        """A notebook may have changed the shared assessment, as with `p *= 100`."""
        if self.study.to_dict() != self.results:
            self.study = load(self._params, self._settings)

    def is_asked_for(self, params: Source, settings: Mapping[str, Any] | None) -> bool:
        return Path(params).resolve() == self._absolute and repr(settings or {}) == repr(self._settings)


of_record = _OfRecord()  # of the report being built


def install() -> None:
    """Put `mrcap.load` and the public exhibits of this kernel in touch with the report being built."""

    @wraps(load)
    def shared(params: Source, settings: Mapping[str, Any] | None = None) -> Assessment:
        return of_record.study if of_record.is_asked_for(params, settings) else load(params, settings)

    def watched(function: Callable[..., Exhibit]) -> Callable[..., Exhibit]:
        @wraps(function)
        def noting(*arguments: Any, **options: Any) -> Exhibit:
            studies = [one for one in (*arguments, *options.values()) if isinstance(one, Assessment)]
            exhibit = function(*arguments, **options)
            found = "; ".join(filter(None, map(_departure, studies)))
            return replace(exhibit, departure=found) if found else exhibit

        return noting

    vars(mrcap)["load"] = shared
    for module in (exhibits, trend):
        vars(module).update({name: watched(getattr(module, name)) for name in module.__all__})


def _departure(study: Assessment) -> str:
    """The settings by which a study has other numbers than the report's: "" if it has the same."""
    if study is of_record.study or study.to_dict() == of_record.results:
        return ""
    own, recorded = _settings(study), _settings(of_record.study)
    differing = [key for key in own | recorded if own.get(key) != recorded.get(key)]
    passed = {key.partition(".")[0] for one in (study, of_record.study) for key in one.params.overridden}
    named = [key for key in differing if key[1].partition(".")[0] in passed] or differing  # not their effects
    changes = dict.fromkeys(_change(key[1], own.get(key), recorded.get(key)) for key in named)
    return "; ".join(list(changes)[:_MOST_NAMED]) or "the data are from other files"


def _change(key: str, own: str | None, recorded: str | None) -> str:
    if own and recorded:
        return f"{key} is {own}, not {recorded}"
    return f"{key} is {own or 'not set'}, where the report has {recorded or 'none'}"


def _settings(study: Assessment) -> dict[tuple[int, str], str]:
    """Each setting that has a value, by the estimate's position and the key as `--set` takes it."""
    resolved = study.params.resolved()
    groups = [*resolved.pop("estimates"), resolved]
    return {(index, key): value for index, group in enumerate(groups) for key, value in _flat(group)}


def _flat(group: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in group.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield prefix + key, text.removesuffix(".0")
