"""What the sheets leave open, as data: a refusal lists the questions, and `mrcap new` asks them."""

import copy
import datetime
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from mrcap.document.text import literal
from mrcap.errors import InputError

View = tuple[tuple[str, ...], ...]  # the header and a few of the rows, each led by its number


@dataclass(frozen=True)
class Answer:
    """One way to read the sheets, and the params that say so.

    `change` is merged into the params. Under `data` it holds changes by the entry's index, as in
    `{"data": {0: {"constants": {"event": 1}}}}`.
    """

    meaning: str  # "an unmarked fish"
    change: dict[str, Any]

    def applied(self, params: dict[str, Any]) -> dict[str, Any]:
        """A copy of `params`, as read from YAML, with the change made."""
        params, change = copy.deepcopy(params), dict(self.change)
        by_entry = change.pop("data", {})
        if "data" in params:
            entries = params["data"] if isinstance(params["data"], list) else [params["data"]]
            for index, entry in enumerate(entries):
                own = entry if isinstance(entry, dict) else {"file": entry}
                # An entry's own key hides the shared one, so it must change too.
                hidden = {name: change[name] for name in own.keys() & change.keys() - {"keep", "drop"}}
                if hidden or index in by_entry:
                    entries[index] = _merged(_merged(own, hidden), by_entry.get(index, {}))
            params["data"] = entries
        return _merged(params, change)


def _merged(params: dict[str, Any], change: dict[str, Any]) -> dict[str, Any]:
    merged = dict(params)
    for name, value in change.items():
        held = merged.get(name)
        if name in ("corrections", "checked"):
            value = [*(held or []), *value]
        elif isinstance(value, dict) and isinstance(held, dict) and name != "events":
            if name != "columns":  # any other list within a mapping is a list of codes, and grows
                value = {inner: _grown(held.get(inner, []), new) for inner, new in value.items()}
            value = held | value
        merged[name] = value
    return merged


def _grown(held: Any, new: Any) -> Any:
    if not isinstance(new, list):
        return new
    held = held if isinstance(held, list) else [held]
    return [*held, *(code for code in new if code not in held)]


def quoted(text: str) -> str:
    """For a message or a params file: JSON's strings are YAML's too."""
    return re.sub("[\x80-\x9f\u2028\u2029]", " ", json.dumps(literal(text), ensure_ascii=False))


def in_line(value: Any, outermost: bool = True) -> str:
    """Params as one line of YAML: `tag_codes: {lost: [TL]}`."""
    if isinstance(value, dict):
        pairs = [f"{in_line(name)}: {in_line(inner, False)}" for name, inner in value.items()]
        return "   ".join(pairs) if outermost else f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(in_line(inner, False) for inner in value)}]"
    if isinstance(value, datetime.date):
        return value.isoformat()
    bare = isinstance(value, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*|0|[1-9][0-9]{0,8}", value)
    if bare and value.lower() not in ("null", "true", "false"):
        return str(value)
    return quoted(value) if isinstance(value, str) else json.dumps(value)


@dataclass(frozen=True)
class Question:
    kind: str  # stable, for programs: "tag-code"
    text: str  # where and what: 'recap.csv, row 7: tag "TL" is not a tag number (1 row like it).'
    remedy: str  # the answers in words, with their lines of params
    answers: tuple[Answer, ...] = ()  # none where only the user can write the params, or mend the file
    view: View = ()


@dataclass(frozen=True)
class Doubt(Question):
    """A question that did not stop the reading. `answers` are the other ways to read the sheets."""

    summary: str = ""  # one sentence for the report, with no file, row or advice
    taken: Answer | None = None  # the reading that was used, if a line of params can confirm it
    place: str = ""  # "recap.csv, rows 7, 9"
    fish: int = 0  # how many rows it concerns, at most; 0 if it concerns the whole study
    recaptures: bool = False  # whether those could be recaptures, which weigh far more


class OpenQuestions(InputError):
    """Everything that must be settled before the sheets can be read."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self.questions = tuple(questions)
        groups = groupby(self.questions, lambda question: question.remedy)
        parts = [
            "\n".join([*(question.text for question in same), remedy]).strip() for remedy, same in groups
        ]
        super().__init__("\n\n".join(parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.questions,)
