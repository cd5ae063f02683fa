"""index.html: every river-year in a folder of reports, with its headline estimate."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mrcap.workflow import page, provenance
from mrcap.workflow.files import read_json
from mrcap.workflow.job import Job, Outcome

_NUMBERS = ("Abundance", "SE", "Interval")
_HEADER = ("River", "Year", "Species", "Estimate", *_NUMBERS, "Estimator", "Case", "Report")
_LINKS = {"report.html": "HTML", "report.pdf": "PDF", "report.docx": "Word", "tables.xlsx": "Excel"}


def write_index(out: Path, failures: Sequence[tuple[Job, Outcome]]) -> Path | None:
    """Lists the reports of earlier runs too. Returns None if the index there is the user's own."""
    path = out / "index.html"
    if page.is_foreign(path):
        return None
    failed = {job.name for job, _ in failures}
    rows = [row for folder in out.iterdir() if (row := _row(folder, folder.name in failed))]
    parts = [page.table(_HEADER, sorted(rows), _NUMBERS)]
    if failures:
        causes = sorted((job.params.name, outcome.message) for job, outcome in failures)
        parts += [page.element("h2", "Not built in the last run"), page.table(("Params", "Cause"), causes)]
    page.write_page(path, "Mark-recapture reports", parts)
    return path


def _row(folder: Path, outdated: bool) -> list[str] | None:
    results = read_json(folder / "results.json")
    try:
        numbers = _headline(results["estimates"][0])
        place = [str(results["river"] or ""), str(results["year"] or "")]
    except (LookupError, TypeError, ValueError):
        return None  # not a report
    record = provenance.read(folder)
    links = " ".join(
        f'<a href="{quote(folder.name)}/{file}">{label}</a>'
        for file, label in _LINKS.items()
        if (folder / file).is_file() and (record is None or file in record["outputs"])
    )
    note = " <strong>Out of date: see below.</strong>" if outdated else ""
    return [*place, *numbers, page.Html(f"{escape(folder.name)}<br>{links}{note}")]


def _headline(estimate: dict[str, Any]) -> list[str]:
    low, high = (_whole(limit) or "∞" for limit in estimate["interval"] or (None, None))
    interval = f"{low}–{high} ({estimate['confidence']:.0%})" if estimate["interval"] else ""
    words = [str(estimate.get(key) or "") for key in ("species", "name", "estimator", "case")]
    return [*words[:2], _whole(estimate["abundance"]), _whole(estimate["se"]), interval, *words[2:]]


def _whole(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"
