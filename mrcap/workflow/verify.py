"""Recomputing a report from its record, and naming whatever differs."""

import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mrcap.errors import InputError
from mrcap.workflow import batch, provenance
from mrcap.workflow.files import digest, read_json
from mrcap.workflow.job import FORMATS, Job

_MOST_NUMBERS = 20
_ABSENT = "absent"


@dataclass(frozen=True)
class Verdict:
    sources: list[str]  # inputs, notebooks and versions that are not as recorded
    edits: list[str]  # files of the report that are not as mrcap wrote them
    numbers: list[str]  # results that come out differently now
    documents: list[str]  # files that come out differently now
    failure: str = ""  # why it could not be recomputed

    @property
    def agrees(self) -> bool:
        return not (self.sources or self.edits or self.numbers or self.documents or self.failure)

    def __str__(self) -> str:
        if self.agrees:
            return "Verified: the inputs are as recorded, and a new build gives the same numbers and files."
        shown, more = self.numbers[:_MOST_NUMBERS], len(self.numbers) - _MOST_NUMBERS
        groups = {
            "Changed since the report was built:": self.sources,
            "Changed in the report folder:": self.edits,
            "Numbers that differ:": shown + ([f"and {more:,} more"] if more > 0 else []),
            "Files that a new build writes differently:": self.documents,
            "The report cannot be recomputed:": self.failure.splitlines(),
        }
        lines = ["\n  ".join((title, *items)) for title, items in groups.items() if items]
        if not (self.numbers or self.failure):
            lines.append("Every number in results.json is reproduced.")
        return "\n".join(lines)


def verify(folder: Path, params: Path | None, progress: Callable[[str, str], None]) -> Verdict:
    record = provenance.read(folder)
    if record is None:
        raise InputError(
            f"{folder} has no readable {provenance.FILE}. Name one report's folder, as in reports/snake-2011."
        )
    params = params or provenance.params_file(record, folder)
    if not params.is_file():
        raise InputError(f"The report's params file is not at {params}. Say where it is with --params FILE.")
    sources = list(provenance.changes(record, params))
    edits = [
        f"{name} {'was edited' if found else 'is missing'}"
        for name, recorded in record["outputs"].items()
        if (found := digest(folder / name)) != recorded
    ]
    with tempfile.TemporaryDirectory(prefix="mrcap-verify-") as scratch:
        formats = tuple(name for name in FORMATS if name in record["formats"])
        [(job, outcome)] = batch.run([Job(params, Path(scratch), formats, record["settings"])], 1, progress)
        if not outcome.ok:
            return Verdict(sources, edits, [], [], outcome.message)
        numbers = differences(read_json(folder / "results.json"), read_json(job.folder / "results.json"))
        return Verdict(sources, edits, list(numbers), _rewritten(record["outputs"], job.folder))


def _rewritten(recorded: dict[str, str], rebuilt: Path) -> list[str]:
    """Executed notebooks are left out: a user's cell may print the time."""
    now = provenance.outputs(rebuilt)
    names = sorted((recorded.keys() | now.keys()) - {provenance.FILE})
    return [
        name for name in names if not name.startswith("notebooks/") and recorded.get(name) != now.get(name)
    ]


def differences(old: Any, new: Any, place: str = "") -> Iterator[str]:
    """Each value that differs by more than two machines' rounding, by its place in results.json."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in new | old:
            yield from differences(old.get(key, _ABSENT), new.get(key, _ABSENT), f"{place}.{key}".lstrip("."))
    elif isinstance(old, list) and isinstance(new, list):
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, f"{place}[{index}]")
        if len(old) != len(new):
            yield f"{place}: {len(old)} entries in the report, {len(new)} now"
    elif old != new and not (_is_number(old) and _is_number(new) and math.isclose(old, new, rel_tol=1e-9)):
        yield f"{place}: {_short(old)} in the report, {_short(new)} now"


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _short(value: Any) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 70 else text[:67] + "..."
