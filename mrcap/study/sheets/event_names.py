"""The place in the study that an event's label, or a file's name, implies."""

import re

from mrcap.study.sheets.cells import words

_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "one two three four five six seven eight nine ten",
    "i ii iii iv v vi vii viii ix x",
)
_NUMBERED = {word: place for series in _ORDINALS for place, word in enumerate(series.split(), 1)}
_ROLES = dict.fromkeys(["mark", "marks", "marked", "marking", "tagging"], 1) | dict.fromkeys(
    ["recap", "recaps", "recapture", "recaptures", "recaptured", "recovery", "examined", "exam"], 2
)
_EVENT = {"event", "e", "ev", "sample", "pass", "occasion", "period", "session", "run", "week", "trip"}
_FILLER = _EVENT | {"day", "t", "s", "no", "st", "nd", "rd", "th", "sampling"}


def _number(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 9 else _NUMBERED.get(word)


def event_rank(label: str) -> int | None:
    """1 for `1`, `Event 1`, `first` or `mark`. None if the label does not say."""
    parts = [word for word in words(re.sub(r"(?<=\d)[.,]0+$", "", label)) if word not in _FILLER]
    ranks = {(_ROLES | {"m": 1, "r": 2}).get(word) or _number(word) for word in parts}
    return ranks.pop() if len(ranks) == 1 and not re.match(r"-\d|\d+[.,]0*[1-9]", label) else None


def event_in_name(name: str) -> int | None:
    """As in `mark_float` or `Paxson Event2`. A bare number among other words is a year or a copy."""
    parts = words(name)
    if len(parts) == 1 and parts[0].isdigit():
        return _number(parts[0]) if len(parts[0]) < 3 else None
    roles = {_ROLES[word] for word in parts if word in _ROLES}
    if len(roles) > 1:  # "mark-recapture" names the study
        roles = set()
    numbers = {_NUMBERED[word] for word in parts if word in _ORDINALS[0].split()}
    for before, word, after in zip(["", *parts], parts, [*parts[1:], ""], strict=False):
        if (before in _EVENT or after in ("st", "nd", "rd", "th")) and len(word) < 4 and _number(word):
            numbers.add(_number(word) or 0)
    ranks = roles | numbers
    return ranks.pop() if len(ranks) == 1 else None
