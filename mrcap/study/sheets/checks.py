"""Warnings about tags: repeats, strangers, and a recapture column that says otherwise."""

import re
from collections.abc import Iterator

import numpy as np

from mrcap.study.sheets.cells import listed
from mrcap.study.sheets.codes import BLANK, NO, YES
from mrcap.study.sheets.matching import seen_before
from mrcap.study.sheets.rows import Rows, distinct

_DEATH = re.compile(r"\b(dead|died|mort|mortality|killed)\b", re.I)
_MARK = re.compile(r"\b(recaptured|lost (its )?tag|tag (loss|lost|scar|wound))\b|^\s*recap(ture)?\s*$", re.I)
_MOST_SUGGESTED = 300
_MEND = "If that is wrong, mend it under `corrections`."


def _tags(rows: Rows, chosen: np.ndarray) -> str:
    return f"Tags: {listed(distinct(rows['tag'][chosen]))}."


def check_repeats(rows: Rows) -> None:
    """Call before the repeats are left out."""
    visit = rows["fish"] * (rows["event"].max() + 1) + rows["event"]
    just_tagged = rows["event"] == rows["event"][rows["fish"]]
    doubtful = rows["repeat"] & just_tagged & (rows["said"] != YES)
    what = "a tag number repeated within the event of its release; each number was counted once"
    advice = "If one number was put on two fish, count both with:   repeated_tags: both   (or a list of tags)"
    rows.warn(
        "repeated-tag", np.isin(visit, visit[doubtful]), what, f"{_tags(rows, doubtful)} {advice}", "row"
    )
    again = rows["repeat"] & ~doubtful
    what = "a fish already caught in the same event; not counted again"
    rows.warn("repeated-capture", again, what, _tags(rows, again), "row")
    what = "a tag number that is also on another fish; both counted"
    rows.warn("shared-tag", rows["shared_tag"], what, _tags(rows, rows["shared_tag"]))
    what = "the tag of a fish recorded as dead; counted as a new fish"
    rows.warn("tag-of-dead-fish", rows["reused"], what, f"{_tags(rows, rows['reused'])} {_MEND}")


def check_marks(rows: Rows, events: int, tagged: bool) -> None:
    said, later, has_tag = rows["said"], rows["event"] > 1, rows["tag"] != ""
    matched = seen_before(rows)
    if not tagged:
        blank = later & (said == BLANK) & rows.has("recapture") & ~matched & ~rows["lost"]
        if (said == NO).any():
            what = "nothing in the recapture column; counted as unmarked"
            rows.warn("recapture-blank", blank, what, _MEND)
        return
    stranger = later & has_tag & ~matched & ~rows["untraced"] & ~rows["reused"]
    contradictions = {
        "a tag from an earlier event, but no in the recapture column; counted as recaptured": matched,
        "a lost-tag code, but no in the recapture column; counted as recaptured": rows["untraced"],
    }
    for what, chosen in contradictions.items():
        rows.warn("recapture-contradicts-tag", chosen & (said == NO), what, _MEND)
    contradictions = {
        "yes in the recapture column, but no tag; counted as recaptured": rows["untraced"]
        & ~rows["lost"]
        & rows.has("tag"),
        "yes in the recapture column in the first event, as for an earlier year's tag; counted as marked": (
            ~later & (has_tag | rows["lost"])
        ),
        "yes in the recapture column, but a tag not seen before; not counted as recaptured": stranger,
    }
    for what, chosen in contradictions.items():
        rows.warn("recapture-contradicts-tag", chosen & (said == YES), what, _MEND)
    put_out_now = (rows["newly_tagged"] | (said == NO) | (events > 2)) & (said != YES)
    _check_strangers(rows, stranger & ~put_out_now, matched)


_REMARK_ADVICE = (
    "Read the comments on those rows. If one changes the count, say so under the file's entry, as in   "
    "corrections: [{row: 12, set: {fate: dead}, reason: The comment says so.}]"
)


def check_remarks(rows: Rows, events: int) -> None:
    """A death or a recapture may be written only among the comments."""
    doubts = {
        "a remark about death, in a column that is not read; counted as released alive": (
            _DEATH,
            rows["marked"] & (rows["event"] < events),
        ),
        "a remark about a mark, in a column that is not read; counted as unmarked": (
            _MARK,
            ~rows["recaptured"] & (rows["event"] > 1),
        ),
    }
    for what, (pattern, chosen) in doubts.items():
        said = np.concatenate([table.mentions(pattern) for table in rows.tables])[rows["line"]]
        rows.warn("remark", chosen & said, what, _REMARK_ADVICE)


def _slips(tag: str) -> Iterator[str]:
    """Tags that differ by two neighbours swapped, or by one digit changed, dropped or added."""
    for at in range(len(tag) + 1):
        before, after = tag[:at], tag[at:]
        yield before + after[1:2] + after[:1] + after[2:]
        yield before + after[1:]
        for digit in "0123456789":
            yield before + digit + after[1:]
            yield before + digit + after


def _check_strangers(rows: Rows, strangers: np.ndarray, matched: np.ndarray) -> None:
    if not strangers.any():
        return
    tags, length, event = rows["tag"], rows["measured"], rows["event"]
    free = np.flatnonzero(
        (tags != "") & ~np.isin(rows["fish"], rows["fish"][matched]) & ~rows["dead"] & ~strangers
    )
    at_large = dict(zip(tags[free], free, strict=True))
    other_color = {tag.split()[0]: tag for tag in at_large if " " in tag}
    hints = []
    for row in np.flatnonzero(strangers)[:_MOST_SUGGESTED]:
        like = {*_slips(tags[row][:30]), other_color.get(tags[row].split()[0], "")} & at_large.keys()
        gaps = {
            tag: abs(length[at_large[tag]] - length[row]) for tag in like if event[at_large[tag]] < event[row]
        }
        close = [
            (np.nan_to_num(gap, nan=1e9), tag) for tag, gap in gaps.items() if not gap > 0.06 * length[row]
        ]
        if close:
            likely = min(close)[1]
            released = length[at_large[likely]]
            sizes = f" ({released:g} mm then, {length[row]:g} mm now)" if released + length[row] > 0 else ""
            hints.append(f"Tag {tags[row]} may be a slip for {likely}{sizes}.")
            rows.annotate([row], hints[-1])
    advice = "A newly applied tag, or an earlier year's, needs nothing done. Mend a slip under `corrections`."
    what = "a tag that no earlier event released; not counted as recaptured"
    rows.warn("tag-never-released", strangers, what, " ".join([_tags(rows, strangers), *hints[:5], advice]))
