"""A paragraph as sentences of words, numbers and signs."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from mrcap.publish.word.reading import OBJECT, Paragraph

_TOKEN = re.compile(
    r"(?P<number>\b[0-9a-f]{12,}\b"  # a file's checksum
    r"|(?:−|(?<![^\s(=])-)?\d+(?:,\d{3}(?!\d))*(?:\.\d+)?)"
    r"|(?P<word>[^\W\d]+)|(?P<sign>[^\s\u200b\u00ad])"
)
_SPELLED = "zero one two three four five six seven eight nine ten eleven twelve"
_NUMERALS = {word: str(number) for number, word in enumerate(_SPELLED.split())}
# What changes with a number, and leaves the meaning alone. So does a final s.
_AGREEING = {"were": "was", "are": "is", "have": "has", "an": "a", "<": "="}
_SLIGHT = "a an and are as at be by for from in is it of on or that the this to was we were with"
_SLIGHT_WORDS = frozenset(_SLIGHT.split())


@dataclass(eq=False)
class Token:
    paragraph: Paragraph
    start: int
    end: int
    kind: str  # number, word, sign, or an atom's
    text: str
    key: str  # the same however it is shown: 7324 for 7,324, or a cross-reference's target
    sentence: "Sentence" = field(init=False, repr=False)

    @property
    def former(self) -> list[str]:
        return self.paragraph.former.get(self.start, [])

    @cached_property
    def keys(self) -> set[str]:
        """Its own, and those from earlier builds, which come back when a change is rejected."""
        return {self.key, *(map(number_key, self.former) if self.kind == "number" else self.former)}

    @property
    def shape(self) -> str:
        """What stays when only results change."""
        if self.kind not in ("word", "sign"):
            return f"<{self.kind}>"
        return _AGREEING.get(self.text.lower(), self.text.lower()).removesuffix("s")

    @property
    def stem(self) -> str:
        """Enough of a word to know it in another form."""
        return self.shape[:6].removesuffix("ed") if self.kind == "word" else self.key

    @property
    def digits(self) -> int:
        return len(re.sub(r"\D", "", self.key).lstrip("0")) if self.kind == "number" else 0

    @property
    def is_distinctive(self) -> bool:
        """Unlikely to be met by chance."""
        is_year = re.fullmatch(r"(19|20)\d\d", self.text)
        return not is_year and self.digits + ("." in self.key) >= 3

    @property
    def is_telling(self) -> bool:
        return self.kind == "word" and self.text.lower() not in _SLIGHT_WORDS

    @cached_property
    def surroundings(self) -> dict[object, float]:
        """The telling words near it, by nearness, and whatever stands right beside it."""
        tokens, shape = self.sentence.tokens, self.sentence.shape
        at = tokens.index(self)
        near: dict[object, float] = {}
        for distance in (4, 3, 2, 1):
            others = (tokens[n] for n in (at - distance, at + distance) if 0 <= n < len(tokens))
            near |= {other.stem: 1 / distance for other in others if other.is_telling}
        for reach in (1, 2):
            near["before", shape[max(at - reach, 0) : at]] = 0.3
            near["after", shape[at + 1 : at + 1 + reach]] = 0.3
        return near

    def differs(self, other: "Token") -> bool:
        return (self.key, self.text) != (other.key, other.text)


@dataclass(eq=False)
class Sentence:
    paragraph: Paragraph
    tokens: list[Token]

    @property
    def start(self) -> int:
        return self.tokens[0].start

    @property
    def end(self) -> int:
        return self.tokens[-1].end

    @property
    def text(self) -> str:
        return quoted(self.paragraph.text[self.start : self.end])

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(token.key for token in self.tokens)

    @cached_property
    def shape(self) -> tuple[str, ...]:
        return tuple(token.shape for token in self.tokens)


def quoted(text: str) -> str:
    """For a comment or the terminal."""
    return text.replace(OBJECT, "[…]")


def number_key(text: str) -> str:
    return _NUMERALS.get(text.lower()) or text.replace(",", "").replace("−", "-")


def _tokens(paragraph: Paragraph) -> Iterator[Token]:
    position, end = 0, len(paragraph.text)
    for atom in (*paragraph.atoms, None):
        if atom and atom.start < position:
            continue  # inside a field
        for found in _TOKEN.finditer(paragraph.text, position, atom.start if atom else end):
            kind = "number" if found[0].lower() in _NUMERALS else found.lastgroup or ""
            key = number_key(found[0]) if kind == "number" else found[0]
            yield Token(paragraph, found.start(), found.end(), kind, found[0], key)
        if atom:
            yield Token(paragraph, atom.start, atom.end, atom.kind, atom.value, atom.name)
            position = atom.end


def sentences(paragraph: Paragraph) -> list[Sentence]:
    found: list[Sentence] = []
    last = None
    for token in _tokens(paragraph):
        is_stop = last and last.text in (".", "?", "!") and token.start > last.end
        if last is None or (is_stop and not token.text[:1].islower()):
            found.append(Sentence(paragraph, []))
        token.sentence = found[-1]
        found[-1].tokens.append(last := token)
    return found


def tokens_of(passage: Iterable[Sentence]) -> list[Token]:
    return [token for sentence in passage for token in sentence.tokens]


def gist(tokens: Iterable[Token]) -> Counter[str]:
    """What two passages are compared by."""
    weights: Counter[str] = Counter()
    for token in tokens:
        if token.kind == "word":
            weights[token.stem] += 2 if token.is_telling else 1
        elif token.kind != "sign":
            weights[token.key] += 4 if token.is_distinctive else 2
    return weights
