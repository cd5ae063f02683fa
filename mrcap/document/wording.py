"""Lists, sentences, and the references to tables and figures in them."""

import re
from collections.abc import Iterable
from typing import Any

from mrcap.document.text import ref


def listing(items: Iterable[str], word: str = "and") -> str:
    """ "a", "a and b", "a, b, and c"."""
    items = list(items)
    if len(items) < 3:
        return f" {word} ".join(items)
    return f"{', '.join(items[:-1])}, {word} {items[-1]}"


def was(n: float) -> str:
    return "was" if n == 1 else "were"


def capital(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]


def uncapital(phrase: str) -> str:
    return phrase[:1].lower() + phrase[1:]


def sentence(words: str | None) -> str:
    """A user's words with a capital and a final stop."""
    words = (words or "").strip()
    return capital(words) + "." * (words[-1:] not in ".?!")


def sentences(*parts: object) -> str:
    """Join the sentences that apply. One that does not may be None, False or empty."""
    return " ".join(part for part in parts if isinstance(part, str) and part)


def cited(*blocks: Any) -> str:
    """For the brackets after a finding: "Table 2; Figure 3"."""
    return "; ".join(ref(block.key) for block in blocks if block)


def with_evidence(text: str, evidence: str) -> str:
    """Puts the tables and figures in brackets at the end of the first sentence."""
    end = re.search(r"\)?(\.$|(?<!\b[SMF]t)\.(?= [A-Z]))", text)  # not in "St. Marys"
    if not (end and evidence):
        return text
    before = text[: end.start()]
    return f"{before}{'; ' if end[0] == ').' else ' ('}{evidence}).{text[end.end() :]}"


def refs(*blocks: Any) -> str:
    return listing(ref(block.key) for block in blocks if block)
