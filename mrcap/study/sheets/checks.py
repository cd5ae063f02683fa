"""Warnings about tags: repeats, strangers, and a recapture column that says otherwise."""

import re
from collections.abc import Iterator
from string import ascii_uppercase

import numpy as np

from mrcap.study.questions import Answer
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, listed
from mrcap.study.sheets.codes import BLANK, NO, YES
from mrcap.study.sheets.headers import meaning
from mrcap.study.sheets.rows import Rows, distinct

_DEATH = re.compile(r"\b(dead|died|mort|mortality|killed)\b", re.I)
_MARK = re.compile(
    r"\b(recaptured|re-?tagged|(lost|shed) (its )?tag|tag (loss|lost|scar|wound))\b"
    r"|^\s*(recap(ture)?|re-?tag)\s*$",
    re.I,
)
_MOST_SUGGESTED = 300
_LOST = {"tag_loss": "yes"}
_UNMARKED = {"tag": "", "recapture": "no", "tag_loss": "no"}


def _tags(rows: Rows, chosen: np.ndarray) -> str:
    return f"Tags: {listed(distinct(rows['tag'][chosen]))}."


def _on_two_fish(rows: Rows, reading: Reading, chosen: np.ndarray) -> Answer:
    stated = reading.repeated_tags if isinstance(reading.repeated_tags, list) else []
    tags = distinct(np.array([*stated, *rows["tag"][chosen | rows["shared_tag"]]], object))
    return Answer("these numbers were put on two fish", {"repeated_tags": tags})


def check_repeats(rows: Rows, reading: Reading) -> None:
    """Call before the repeats are left out."""
    just_tagged = rows["event"] == rows["event"][rows["fish"]]
    doubtful = rows["repeat"] & just_tagged & (rows["said"] != YES)
    if doubtful.any():
        visit = rows["fish"] * (rows["event"].max() + 1) + rows["event"]
        both = np.isin(visit, visit[doubtful])
        answer = Answer("each number was put on two fish", {"repeated_tags": "both"})
        what = "a tag number repeated within the event of its release; not counted again"
        advice = f"{_tags(rows, doubtful)} {rows.offer(answer)}   (or a list of tags)"
        summary = rows.warn("repeated-tag", doubtful, what, advice, "row", rows.place(both))
        if "repeated_tags" not in reading.model_fields_set:
            taken = Answer("the fish were caught twice", {"repeated_tags": "once"})
            rows.doubt("repeated-tag", both, summary, answer, taken=taken)
    again = rows["repeat"] & ~doubtful
    what = "a fish already caught in the same event; not counted again"
    rows.warn("repeated-capture", again, what, _tags(rows, again), "row")


def check_marks(rows: Rows, reading: Reading, events: int, tagged: bool) -> None:
    """Call last, so that what is said of a counted fish is true."""
    what = "a tag number that is also on another fish; both counted"
    rows.warn("shared-tag", rows["shared_tag"], what, _tags(rows, rows["shared_tag"]))
    remarked = _check_remarks(rows, events)
    said, later, has_tag = rows["said"], rows["event"] > 1, rows["tag"] != ""
    matched, untraced = rows["matched"], rows["untraced"]
    if not tagged:
        blank = later & (said == BLANK) & rows.has("recapture") & ~matched & ~rows["lost"] & ~remarked
        if (said == NO).any():
            what = "nothing in the recapture column; counted as unmarked"
            rows.warn_or("recapture-blank", blank, what, ("they were not examined for marks", None))
        return
    if (reused := rows["reused"]).any():
        answer = rows.corrected(rows["dead_line"][reused], "those fish had lived", {"fate": "alive"})
        what = "the tag of a fish recorded as dead; counted as a new fish"
        rows.warn_or("tag-of-dead-fish", reused, what, answer, _tags(rows, reused))
    stranger = later & has_tag & ~matched & ~untraced & ~rows["reused"] & ~remarked
    doubted = _check_recaptures(rows, reading)
    for what, chosen in {
        "a tag from an earlier event, but no in the recapture column": rows["recaptured"]
        & matched
        & (said == NO),
        "a lost-tag code, but no in the recapture column": untraced & (said == NO),
        "yes in the recapture column, but no tag": untraced & ~rows["lost"] & rows.has("tag") & (said == YES),
    }.items():
        what += "; counted as recaptured"
        rows.warn_or("recapture-contradicts-tag", chosen & ~doubted, what, ("they had no mark", _UNMARKED))
    what = "yes in the recapture column in the first event, as for an earlier year's tag; counted as marked"
    earlier = ~later & (has_tag | rows["lost"]) & (said == YES) & rows["marked"]
    rows.warn("recapture-contradicts-tag", earlier, what, "If that is wrong, mend it under `corrections`.")
    put_out_now = (rows["newly_tagged"] | (said == NO) | (events > 2)) & (said != YES)
    slips = _likely_slips(rows, stranger & ~put_out_now)
    what = "yes in the recapture column, but a tag not seen before; not counted as recaptured"
    advice = " ".join(["An earlier year's tag needs nothing done.", *_hints(rows, slips, said == YES)])
    retagged = "each had lost its tag and was given this one"
    rows.warn_or("recapture-contradicts-tag", stranger & (said == YES), what, (retagged, _LOST), advice)
    _check_strangers(rows, stranger & ~put_out_now & (said != YES), slips)


def _check_recaptures(rows: Rows, reading: Reading) -> np.ndarray:
    """Fish that share a number with an earlier one, but may not be that fish."""
    applied = rows["recaptured"] & rows["matched"] & rows["newly_tagged"] & (rows["said"] != YES)
    for table, own in rows.by_table() if applied.any() else ():  # two columns may hold a fish's two tags
        headers = [table.layout.headers[index] for index in table.layout.columns.get("tag", [])]
        if reading.double_tags or not {"new tag", "old tag"} & set(map(meaning, headers)):
            applied &= ~own
    what = "a newly applied tag with the number of an earlier one; counted as recaptured"
    rows.warn_or("new-tag-seen-before", applied, what, _on_two_fish(rows, reading, applied))
    odd = rows["odd_change"] & rows["recaptured"]
    shown = [
        f"tag {rows['tag'][row]}, {rows['length'][row]:g} to {rows['measured'][row]:g} mm"
        for row in np.flatnonzero(odd)[:5]
    ]
    what = "an implausible change in length since first capture; still counted as recaptured"
    advice = f"Check the tag and both lengths: {'; '.join(shown)}."
    summary = rows.warn("length-change", odd, what, advice)
    if (odd := odd & ~applied & (rows["individual"] < 0)).any():
        answer = rows.corrected(odd, "they were other fish, with tags of another year", _UNMARKED)
        rows.doubt("length-change", odd, summary, answer, recaptures=True)
    return applied


def _check_remarks(rows: Rows, events: int) -> np.ndarray:
    """A death or a recapture may be written only among the comments. Returns the fish with the second."""
    advice = "Read the comments on those rows."
    died = rows.of_row(lambda table: table.mentions(_DEATH)) & rows["marked"] & (rows["event"] < events)
    what = "a remark about death, in a column that is not read; counted as released alive"
    rows.warn_or("remark", died, what, ("they died", {"fate": "dead"}), advice)
    marked = rows.of_row(lambda table: table.mentions(_MARK))
    marked &= ~rows["recaptured"] & ~rows["matched"] & (rows["event"] > 1)
    what = "a remark about a mark, in a column that is not read; counted as unmarked"
    rows.warn_or("remark", marked, what, ("they had been marked", _LOST), advice)
    return marked


def _slips(tag: str) -> Iterator[str]:
    """Tags that differ by two neighbours swapped, or by one digit changed, dropped or added."""
    for at in range(len(tag) + 1):
        before, after = tag[:at], tag[at:]
        yield before + after[1:2] + after[:1] + after[2:]
        yield before + after[1:]
        for digit in "0123456789":
            yield before + digit + after[1:]
            yield before + digit + after


def _digits(tag: str) -> str:
    return tag.lstrip(ascii_uppercase).partition(" ")[0]


def _in_series(rows: Rows) -> np.ndarray:
    """Tags first seen after the first event, next in number to another such: a new series, and no slips."""
    new = (rows["event"] > 1) & ~rows["matched"]
    numbers = {tag: int(own) for tag in set(rows["tag"][new]) if (own := _digits(tag)[:30]).isdecimal()}
    near = {number + step for number in numbers.values() for step in (-1, 1)}
    return each(rows["tag"], lambda tag: numbers.get(tag) in near, bool)


def _likely_slips(rows: Rows, strangers: np.ndarray) -> dict[int, int]:
    """For a stranger's row, the row of a fish at large with a like tag and a like length."""
    if not strangers.any():
        return {}
    tags, length, event, series = rows["tag"], rows["measured"], rows["event"], _in_series(rows)
    returned = np.isin(rows["fish"], rows["fish"][rows["matched"]])
    free = np.flatnonzero((tags != "") & ~returned & ~rows["dead"] & ~strangers)
    at_large = dict(zip(tags[free], free.tolist(), strict=True))
    lettered = {_digits(tag): tag for tag in at_large if tag[0].isalpha()}
    colored = {tag.split()[0]: tag for tag in at_large if " " in tag}
    found = {}
    for tried, row in enumerate(np.flatnonzero(strangers).tolist()):
        tag = tags[row]
        like = {lettered.get(tag, ""), _digits(tag) if tag[0].isalpha() else ""}  # letters left off
        if not series[row] and tried < _MOST_SUGGESTED:
            like |= {*_slips(tag[:30]), colored.get(tag.split()[0], "")}
        earlier = [at_large[tag] for tag in like & at_large.keys() if event[at_large[tag]] < event[row]]
        gaps = [(abs(length[other] - length[row]), other) for other in earlier]
        if close := [
            (np.nan_to_num(gap, nan=1e9), tags[at], at) for gap, at in gaps if not gap > 0.06 * length[row]
        ]:
            found[row] = at_large.pop(min(close)[1])
    return found


def _hints(rows: Rows, slips: dict[int, int], chosen: np.ndarray) -> list[str]:
    tags, length, hints = rows["tag"], rows["measured"], []
    for row, other in [pair for pair in slips.items() if chosen[pair[0]]][:_MOST_SUGGESTED]:
        sizes = (
            f" ({length[other]:g} mm then, {length[row]:g} mm now)" if length[other] + length[row] > 0 else ""
        )
        hints.append(f"Tag {tags[row]} may be a slip for {tags[other]}{sizes}.")
        rows.annotate([row], hints[-1])
    return hints[:5]


def _check_strangers(rows: Rows, strangers: np.ndarray, slips: dict[int, int]) -> None:
    if not strangers.any():
        return
    advice = "A newly applied tag, or an earlier year's, needs nothing done. Mend a slip under `corrections`."
    what = "a tag that no earlier event released; not counted as recaptured"
    advice = " ".join([_tags(rows, strangers), *_hints(rows, slips, strangers), advice])
    summary = rows.warn("tag-never-released", strangers, what, advice)
    slips = {row: other for row, other in slips.items() if strangers[row]}
    lone = strangers & ~_in_series(rows)
    new = (rows["event"] > 1) & ~rows["recaptured"]
    by_letters = all(_digits(rows["tag"][row]) == _digits(rows["tag"][at]) for row, at in slips.items())
    exceptional = (rows["tag"][new] == "").mean() > 0.75
    few = exceptional or lone.sum() <= new.sum() / 10  # among many new tags, some are alike by chance
    if slips and (by_letters or (few and 2 * len(slips) >= lone.sum())):
        changes = [
            (rows["line"][[row]], {"tag": re.sub(r" [^A-Z0-9]+$", "", rows["tag"][at])})
            for row, at in slips.items()
        ]
        answer = rows.corrected_each("they were slips for tags at large", changes)
        rows.doubt("tag-slip", rows["line"][list(slips)], summary, answer, recaptures=True)
    elif lone.any() and exceptional:
        answer = rows.corrected(lone, "they were this study's tags, misread", _LOST)
        rows.doubt("tag-never-released", lone, summary, answer, recaptures=True)
