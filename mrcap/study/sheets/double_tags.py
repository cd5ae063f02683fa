"""Which of two marks a fish carried at each capture, from two tag columns or two characters to an event."""

import re

import numpy as np

from mrcap.errors import InputError
from mrcap.study.reading_params import Reading
from mrcap.study.sample import BOTH_TAGS, FIRST_TAG, SECOND_TAG
from mrcap.study.sheets.cells import MISSING, each, key
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.tags import LOST, NONE, WORD, tag_reader

# X is the lost one of two alike tags, and P a permanent mark.
_PAIRS = {"00": 0, "10": FIRST_TAG, "01": SECOND_TAG, "11": BOTH_TAGS}
_OWN_PAIRS = {
    "alike": {"1X": FIRST_TAG, "X1": SECOND_TAG},
    "distinct": {},
    "permanent": {"0P": SECOND_TAG, "1P": BOTH_TAGS},
}
_ABSENT = {"", "no", "n", "0", "false", "f", "none", "absent", *MISSING}


def split_histories(rows: Rows, reading: Reading) -> None:
    """Turn "1110" into the history "11", and note the tags put on and those seen."""
    rows["tags_on"] = rows["tags_seen"] = np.zeros(len(rows), int)
    own = rows.has("history")
    if not (reading.double_tags and own.any()):
        return
    pairs = _PAIRS | _OWN_PAIRS[reading.double_tags]
    text = each(rows["history"], lambda cell: re.sub(r"[.,]0+$| ", "", cell).upper().zfill(4))
    on = each(text, lambda cell: pairs.get(cell[:2], -1), int)
    seen = each(text, lambda cell: pairs.get(cell[2:], -1), int)
    gained = (on > 0) & (on != BOTH_TAGS) & (seen > 0) & (seen != on)
    if reading.double_tags == "alike":
        gained &= seen == BOTH_TAGS
    rows.refuse_codes(
        rows["history"],
        own & ((on < 0) | (seen < 0) | (on + seen == 0) | gained),
        f'"{{}}" is not a history of two {reading.double_tags} tags',
        "Write two characters for the tags put on, and two for those seen later, from: "
        f"{', '.join(pairs)}. An unmarked fish is 0010. 1X goes with `double_tags: alike`, and 1P with "
        "`double_tags: permanent`.",
    )
    rows["tags_on"], rows["tags_seen"] = on * own, seen * (on > 0) * own
    plain = np.char.add(np.where(on > 0, "1", "0"), np.where(seen > 0, "1", "0")).astype(object)
    rows["history"] = np.where(own, plain, rows["history"])


def read_tag_pairs(rows: Rows, reading: Reading) -> None:
    """Set `tags`. Call once the events are known, and before the two tag columns are made one."""
    released = rows["event"] == 1
    rows["tags"] = np.where(released, rows["tags_on"], rows["tags_seen"])
    listed = ~rows.has("history")
    if not (reading.double_tags and listed.any()):
        return
    permanent = reading.double_tags == "permanent"
    first, second = (rows.read(name, tag_reader) for name in ("tag", "old_tag"))
    has_first, has_second = (~np.isin(tags, ["", LOST, NONE]) for tags in (first, second))
    has_second &= rows["old_tag"] != ""
    paired = rows.of_sheet(lambda table: table.two_tags)
    if permanent:
        # A clip is written as a yes or a no, and not as a number.
        flags = (second == WORD) | np.isin(second, ["0", "1"])
        has_second &= ~each(rows["old_tag"], lambda cell: key(cell) in _ABSENT, bool)
        rows["lost"] = rows["lost"] | (flags & has_second & ~has_first)
        rows["old_tag"] = np.where(flags, "", rows["old_tag"])
        has_second |= ~paired  # with no column for it, every marked fish had the permanent mark
    elif (lacking := listed & ~paired & has_first).any():
        raise InputError(
            f"{rows.place(lacking)}: `double_tags` needs both tags of each fish, at release and later, "
            "and there is one tag column.\nName the two with:   columns: {tag: [HEADER, HEADER]}"
        )
    else:
        # A lone tag may be written in either column; its number tells which it is.
        firsts, seconds = set(first[released & has_first]), set(second[released & has_second])
        other = each(first, (seconds - firsts).__contains__, bool) & ~has_second
        other |= each(second, (firsts - seconds).__contains__, bool) & ~has_first
        other &= ~released
        has_first, has_second = np.where(other, [has_second, has_first], [has_first, has_second])
    rows["tags"] = np.where(listed, FIRST_TAG * has_first + SECOND_TAG * has_second, rows["tags"])
