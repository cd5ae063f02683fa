"""What a build tells of the report before it: the headline numbers that changed, and Word files to update."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mrcap.workflow import provenance
from mrcap.workflow.files import digest, read_json

_NUMBERS = {"abundance": "abundance", "se": "SE", "n1": "marked", "n2": "examined", "m2": "recaptured"}
_CHOICES = ("estimator", "case")


def _headlines(folder: Path) -> dict[str, dict[str, str]]:
    """Each estimate's, as printed."""
    estimates: Any = read_json(folder / "results.json").get("estimates")
    found = {}
    for estimate in (e for e in estimates if isinstance(e, dict)) if isinstance(estimates, list) else ():
        numbers = {name: estimate.get(key) for key, name in _NUMBERS.items()}
        shown = {name: f"{value:,.0f}" for name, value in numbers.items() if isinstance(value, int | float)}
        found[str(estimate.get("name"))] = shown | {k: str(estimate[k]) for k in _CHOICES if estimate.get(k)}
    return found


def changed_headlines(old: Path, new: Path) -> list[str]:
    """From the results.json of two report folders."""
    before, after = _headlines(old), _headlines(new)
    if len(before) == len(after) == 1:  # its name may follow a setting
        before = dict(zip(after, before.values(), strict=True))
    lines = [f"{name}: no longer estimated" for name in before if name not in after]
    for name, now in after.items() if before else ():
        was = before.get(name, {})
        if changes := [f"{k} {was.get(k, 'none')} → {v}" for k, v in now.items() if was.get(k) != v]:
            lines.append(f"{name}: {', '.join(changes) if was else 'new, abundance ' + now['abundance']}")
    return ["\n  ".join(("Changed since the last build:", *lines))] if lines else []


def _is_report(path: Path) -> bool:
    if path.name.startswith("report."):
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            parts = (name for name in archive.namelist() if name.startswith("customXml/"))
            return any(b"urn:mrcap:" in archive.open(name).read(500) for name in parts)
    except (OSError, zipfile.BadZipFile, RuntimeError):
        return False


def edited_reports(folder: Path) -> Iterator[str]:
    """A pointer to `mrcap update`, for the latest of them."""
    written = provenance.written(folder)
    files = (p for p in folder.glob("*.docx") if p.is_file() and not p.name.startswith((".", "~")))
    if edited := [path for path in files if digest(path) != written.get(path.name) and _is_report(path)]:
        latest = max(edited, key=lambda path: path.stat().st_mtime)
        yield f'To carry new results into your edited report, as tracked changes:  mrcap update "{latest}"'
