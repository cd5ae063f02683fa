"""What the headings of a table of counts mean."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mrcap.errors import InputError
from mrcap.study.counts.keys import By, Heading
from mrcap.study.questions import quoted
from mrcap.study.sheets.cells import key, listed, parse_number, words

_NAMES = {
    "marked": "marked|marks|tagged|(marked|marks) at large|at large|(marked|marks|tagged) released|n 1",
    "examined": "examined|inspected|checked|n 2",
    "recaptured": "recaptured|recaptures?|recaps?|recovered|recoveries|m 2",
    "caught": "caught|catch|captured|captures|removed|count",
    "released": "released|releases|returned|released (marked|with marks?)",
    "unmarked": "unmarked|untagged|u 2",
    "unseen": "(not|never) (recaptured|recovered|seen)",
    "effort": "effort( .*)?",
    "labels": "pass|event|sample|occasion|removal|run|stratum|strata",
    "time": "(stat |statistical |julian |release )?(week|day|date|period|time)",
    "site": "site|station|area|section|reach|zone|location",
    "length": "(fork |min )?(length|size)( class| stratum| group)?( mm)?( fl| tl)?",
    "length_m": "(site |reach |section )?length m",
    "area_m2": "(site |reach |section )?area (m 2|sq m)",
    "species": "species|spp",
    "year": "year",
    "water": "river|lake|stream|creek|water",
}
_FILLER = {"number", "no", "num", "of", "fish", "total"}
# Letters mean different things to different authors, so they are read as sets.
_LETTERS = (
    {"n": "caught", "m": "recaptured", "R": "released"},
    {"M": "marked", "n": "examined", "m": "recaptured"},
    {"M": "marked", "C": "examined", "R": "recaptured"},
    {"m": "marked", "c": "examined", "r": "recaptured"},
    {"n": "caught", "m": "recaptured", "r": "released"},
    {"n": "caught", "m": "recaptured"},
)
_PASS = re.compile(r"(?:pass|catch|removal|run|p|c) (\d+)(?: catch)?|(\d+) (?:st|nd|rd|th) pass")
_EFFORT = re.compile(r"(?:effort|seconds) (\d+)|pass (\d+) effort")
_COUNTS = ("marked", "examined", "recaptured", "caught", "released", "unmarked", "unseen")


def _meaning(text: str) -> str | None:
    """`Number marked (n1)` is read by its words, and failing that by its symbol."""
    for part in (text, *re.split(r"[(),]", text)):
        phrase = " ".join(word for word in words(part) if word not in _FILLER)
        if name := next((name for name, known in _NAMES.items() if re.fullmatch(known, phrase)), None):
            return name
    return None


@dataclass(frozen=True)
class Headings:
    texts: tuple[str, ...]
    of: dict[str, int]  # the column of each meaning
    recoveries: tuple[int, ...] = ()  # of a matrix
    passes: tuple[int, ...] = ()  # of removals written across
    efforts: tuple[int, ...] = ()

    @property
    def removal(self) -> bool:
        return "recaptured" not in self.of and not self.recoveries

    @property
    def numbers(self) -> list[int]:
        return [*(self.of[name] for name in _COUNTS if name in self.of), *self.recoveries, *self.passes]

    @property
    def label(self) -> int | None:
        named = (self.of[name] for name in ("labels", "time", "length", "site") if name in self.of)
        return next(named, None if 0 in (*self.of.values(), *self.numbers) else 0)

    @property
    def by(self) -> By | None:
        kinds: dict[str, By] = {"time": "time", "length": "length", "site": "area"}
        found = [by for name, by in kinds.items() if self.of.get(name, -1) == self.label]
        if not found and self.recoveries:  # as in "Week 1"
            found = [by for name, by in kinds.items() if name in map(_meaning, words(" ".join(self.texts)))]
        return found[0] if found else None

    def foot(self, cells: Sequence[str]) -> str | None:
        """What a row below a matrix holds."""
        name = _meaning(cells[self.label or 0])
        return name if name in _COUNTS else None

    def column(self, name: str, place: str) -> int:
        for column, text in enumerate(self.texts):
            if key(text) == key(name):
                return column
        if name not in self.of:
            raise InputError(f"{place}: there is no column {quoted(name)}. It has {listed(self.texts)}.")
        return self.of[name]


def _numbered(texts: Sequence[str], pattern: re.Pattern[str]) -> tuple[int, ...]:
    found = [(pattern.fullmatch(" ".join(words(text))), column) for column, text in enumerate(texts)]
    return tuple(column for _, column in sorted((int(m[1] or m[2]), column) for m, column in found if m))


def find_headings(
    texts: tuple[str, ...], below: Sequence[Sequence[str]], named: Mapping[Heading, str]
) -> Headings | None:
    """None unless this row heads a table of counts."""
    of: dict[str, int] = {}
    symbols = [re.sub(r"(?<=^\w)_?[it]$", "", text) for text in texts]  # n_i and Ct
    letters = next((known for known in _LETTERS if known.keys() <= set(symbols)), {})
    own = {key(text): name for name, text in named.items()}
    if own.keys() - set(map(key, texts)):
        return None
    for column, text in enumerate(texts):
        if key(text) in own:
            of[own[key(text)]] = column
        elif name := letters.get(symbols[column]) or _meaning(text):
            of.setdefault(name, column)
    headings = Headings(texts, of)
    if of.keys() & {"marked", "released", "unseen"} and not of.keys() & {"examined", "caught", "unmarked"}:
        feet = [row for row in below if headings.foot(row) in ("examined", "caught", "unmarked")]
        recoveries = tuple(
            column
            for column, text in enumerate(texts)
            if feet
            and column not in (*of.values(), headings.label)
            and parse_number(feet[0][column]) is not None
            if set(words(text)) - _FILLER
        )
        return Headings(texts, of, recoveries) if recoveries and not headings.foot(below[0]) else None
    if "recaptured" in of:
        return headings if of.keys() & {"examined", "caught", "unmarked"} else None
    if len(passes := _numbered(texts, _PASS)) > 1:
        return Headings(texts, of, passes=passes, efforts=_numbered(texts, _EFFORT))
    return headings if "caught" in of and (named or of.keys() & {"labels", "time", "effort"}) else None
