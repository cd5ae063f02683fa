"""`mrcap update`, from the edited file to its copy."""

import os
from collections.abc import Callable
from datetime import datetime
from itertools import count
from pathlib import Path

from mrcap.errors import InputError
from mrcap.publish.word.baseline import stored
from mrcap.publish.word.docx_file import opened
from mrcap.study.yaml_file import read_bytes
from mrcap.update.comparison import compare
from mrcap.update.merge import merge
from mrcap.update.redline import Redline
from mrcap.update.study import Subject, described, find_job, todays_report
from mrcap.workflow.files import replace_text

_LARGEST = 500_000_000  # bytes
_UNTOUCHED = b"As mrcap update wrote it"  # the zip file's comment, which no word processor saves again
_HEADLINE = ("abundance", "se", "lower", "upper", "marked", "examined", "recaptured")


def update(
    edited: Path, params: Path | None, out: Path | None, any_study: bool, progress: Callable[[str, str], None]
) -> tuple[list[str], str]:
    """Returns the numbers that changed, and an account of the copy."""
    docx = opened(read_bytes(edited, _LARGEST), edited)
    old = stored(docx)
    subject = Subject.of(docx, old, edited)
    copy = _destination(edited, out)
    job = find_job(edited, subject, params)
    today = opened(todays_report(job, progress), "Today's report")
    new = stored(today)
    assert new is not None
    if not (any_study or subject.is_about(new.values)):
        raise InputError(
            f"{edited} is the report of another study: {subject.name}. {job.params} is that of "
            f"{described(new.values)}.\nName the right params file with --params FILE. If only the name of "
            "the river or species, or the year, was corrected, add --same-study."
        )
    redline = Redline(docx, f"{datetime.now():%Y-%m-%dT%H:%M}:00Z")  # Word reads it as local time
    if old:
        merge(redline, old, today, new)
        shared = (name for name in _HEADLINE if name in old.values and name in new.values)
        listed = [f"{n}: {old.values[n]} → {new.values[n]}" for n in shared if old.values[n] != new.values[n]]
    else:
        listed = [*compare(redline, today), f"Today's estimate is {new.values.get('estimate', '')}."]
    copy.parent.mkdir(parents=True, exist_ok=True)
    replace_text(copy, docx.saved(_UNTOUCHED))
    if not old:
        return listed, (
            f"{edited} has no record of what mrcap wrote: it is from mrcap 1.0, or its hidden data were "
            f"removed. So its text is not changed.\nWrote {copy}, with a comment at each of the "
            f"{redline.comments} place(s) that differ from the report of {job.params}. Correct them by hand, "
            "or move your edits into a new report."
        )
    if not (redline.changes or redline.comments):
        return listed, f"Wrote {copy}. Nothing has changed in the report of {job.params}."
    advice = " Read the comments: they mark what was not updated, and findings that changed."
    return listed, (
        f"Wrote {copy}, with {redline.changes} tracked change(s) and {redline.comments} comment(s) by "
        f"mrcap, from {job.params}.{advice if redline.comments else ''}"
    )


def _destination(edited: Path, out: Path | None) -> Path:
    """Never a file that may hold someone's work."""
    if out is None:
        stem = edited.stem.partition(".updated")[0]
        names = (edited.with_name(f"{stem}.updated{f'-{n}' * (n > 1)}.docx") for n in count(1))
        return next(name for name in names if not os.path.lexists(name))
    if out.exists() and out.samefile(edited):
        raise InputError(
            f"--out {out} is the edited file itself, which is never written to. Give another name."
        )
    if out.exists() and not (out.is_file() and out.read_bytes()[-len(_UNTOUCHED) :] in (b"", _UNTOUCHED)):
        raise InputError(
            f"--out {out} exists, and may hold someone's edits. Give another name, or delete it."
        )
    if out.suffix.lower() != ".docx":
        raise InputError(f"--out {out}: the copy is a Word file. Give a name that ends in .docx.")
    return out
