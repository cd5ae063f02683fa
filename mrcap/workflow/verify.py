"""Recomputing a report from its record, and naming whatever differs."""

import json
import math
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from mrcap.document.exhibit import MIME_TYPE
from mrcap.errors import InputError
from mrcap.workflow import batch, provenance
from mrcap.workflow.archive import NOTEBOOKS
from mrcap.workflow.files import matches, read_json
from mrcap.workflow.job import DOCUMENTS, FORMATS, Job

VERIFIED = "Verified: the inputs are as recorded, and a new build gives the same numbers and text."
_MOST_NUMBERS = 20
_ABSENT = "absent"


def verify(folder: Path, params: Path | None, progress: Callable[[str, str], None]) -> list[str]:
    """What to say of the differences: nothing if there are none."""
    record = provenance.read(folder)
    if record is None:
        raise InputError(
            f"{folder} has no readable {provenance.FILE}. Name one report's folder, as in reports/snake-2011."
        )
    params = params or provenance.params_file(record, folder)
    if not params.is_file():
        raise InputError(f"The report's params file is not at {params}. Say where it is with --params FILE.")
    edits = [
        f"{name} {'was edited' if (folder / name).exists() else 'is missing'}"
        for name, recorded in record["outputs"].items()
        if not matches(folder / name, recorded)
    ]
    strays = (name for name in DOCUMENTS if name not in record["outputs"] and (folder / name).exists())
    edits += [f"{name} is not of this build, and may show other numbers" for name in strays]
    findings = {
        "Changed since the report was built:": list(provenance.changes(record, params)),
        "Changed in the report folder:": edits,
    }
    with tempfile.TemporaryDirectory(prefix="mrcap-verify-") as scratch:
        formats = tuple(name for name in FORMATS if name in record["formats"])
        [(job, outcome)] = batch.run([Job(params, Path(scratch), formats, record["settings"])], 1, progress)
        if not outcome.ok:
            return _listed(findings | {"The report cannot be recomputed:": outcome.message.splitlines()})
        old, new = (read_json(one / "results.json") for one in (folder, job.folder))
        wording = [n for n in NOTEBOOKS if _wording(folder, n) not in (None, _wording(job.folder, n))]
    numbers = list(differences(old, new))
    if len(numbers) > _MOST_NUMBERS:
        numbers[_MOST_NUMBERS:] = [f"and {len(numbers) - _MOST_NUMBERS:,} more"]
    findings["Numbers that differ:"] = numbers
    findings["Notebooks whose text or tables in the report differ:"] = wording
    lines = _listed(findings)
    return [*lines, "Every number in results.json is reproduced."] if lines and not numbers else lines


def _listed(findings: dict[str, list[str]]) -> list[str]:
    return ["\n  ".join((title, *items)) for title, items in findings.items() if items]


def _wording(folder: Path, notebook: str) -> str | None:
    """What an executed notebook printed in the report. Bytes would differ between processors."""
    cells = read_json(folder / "notebooks" / notebook).get("cells")
    if cells is None:
        return None
    published = (cell for cell in cells if "teaching" not in cell["metadata"].get("tags", ()))
    outputs = [output.get("data", {}) for cell in published for output in cell.get("outputs", ())]
    shown = [data.get(MIME_TYPE) or data.get("text/html") or data.get("text/markdown") for data in outputs]
    printed = json.dumps(json.loads(json.dumps(shown), object_hook=_as_printed))
    return re.sub(r"\\r|\b[0-9a-f]{16}\b|added-[0-9a-f]{10}", "", printed)  # checksums are not wording


def _as_printed(part: dict[str, Any]) -> dict[str, Any]:
    """Without unrounded values, drawings, empty paragraphs, works not cited, and the order of arrival."""
    if part.get("@") == "Section":
        part["blocks"] = [block for block in part["blocks"] if block.get("text") != ""]
    if part.get("@") == "Exhibit":
        part["sections"].sort(key=lambda section: (section["chapter"], section["order"]))
        text = json.dumps(part["sections"])
        part["references"] = sorted(work["entry"] for work in part["references"] if work["key"] in text)
    return part | {"value": None, "image": None}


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
    elif old != new and not _close(old, new):
        yield f"{place}: {_short(old)} in the report, {_short(new)} now"


def _close(old: Any, new: Any) -> bool:
    numbers = all(isinstance(value, int | float) and not isinstance(value, bool) for value in (old, new))
    return numbers and math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)  # a zero may come out as 1e-17


def _short(value: Any) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 70 else text[:67] + "..."
