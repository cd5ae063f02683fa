"""Citations and the list of references, by name and year."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from string import ascii_lowercase

from mrcap.document.blocks import Reference
from mrcap.document.text import plain


def folded(text: str) -> str:
    """Without styles, case, accents or punctuation, for sorting and comparing."""
    letters = unicodedata.normalize("NFKD", plain(text).casefold().replace("ł", "l").replace("ø", "o"))
    return " ".join(re.sub(r"[^\w\s]", "", letters).split())


def _alphabetical(work: Reference) -> tuple[str, str, str]:
    return folded(work.entry.partition(work.year)[0]), folded(work.year), folded(work.entry)


class Bibliography:
    """The works that were cited. Two that would be cited alike become 2002a and 2002b."""

    def __init__(self, works: dict[str, Reference], cited: Iterable[str]) -> None:
        listed = sorted({works[key] for key in cited}, key=lambda work: (_alphabetical(work), work.key))
        lettered = {}
        for work in listed:
            alike = [other for other in listed if (other.authors, other.year) == (work.authors, work.year)]
            lettered[work] = _lettered(work, alike.index(work)) if len(alike) > 1 else work
        self.entries = [work.entry for work in lettered.values()]
        self._works = {key: lettered[work] for key, work in works.items() if work in lettered}

    def citation(self, keys: Sequence[str], in_sentence: bool) -> str:
        works = dict.fromkeys(self._works[key] for key in keys)
        years = [
            (authors, ", ".join(work.year for work in run))
            for authors, run in groupby(works, lambda work: work.authors)
        ]
        return "; ".join(f"{who} ({when})" if in_sentence else f"{who} {when}" for who, when in years)


def _lettered(work: Reference, position: int) -> Reference:
    letter = ascii_lowercase[position % 26] * (position // 26 + 1)
    year = work.year + (letter if work.year.isdigit() else f" {letter}")
    return replace(work, year=year, entry=work.entry.replace(work.year, year, 1))
