"""Where each sentence, number, table, row and cell that mrcap wrote stands in the edited file."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from mrcap.publish.word.reading import Block, Paragraph, Row, Table, paragraphs
from mrcap.update.matching import match
from mrcap.update.words import Sentence, Token, gist, sentences, tokens_of

_MARGIN = 0.3  # by which one reading of a number must beat another
_SURE = 1.0  # the shared surroundings that vouch for a small number outside its sentence


def is_contents(block: Block) -> bool:
    return isinstance(block, Paragraph) and (block.style == "table of figures" or block.style[4:].isdigit())


def _shared(one: Token, other: Token) -> float:
    ours, theirs = one.surroundings, other.surroundings
    return sum(min(ours[key], theirs[key]) for key in ours.keys() & theirs.keys())


def _are_related(old: Sequence[Sentence], edited: Sentence) -> bool:
    ours = {token.stem for token in tokens_of(old) if token.is_telling or token.is_distinctive}
    return len(ours & {token.stem for token in edited.tokens if token.is_telling or token.is_distinctive}) > 1


class _Reading(NamedTuple):
    """That a token of the edited file is one that mrcap wrote."""

    score: float
    old: Token
    edited: Token
    is_related: bool  # their sentences are

    @property
    def is_credible(self) -> bool:
        if self.old.kind != "number" or self.old.is_distinctive:
            return True
        return self.score >= _SURE or (self.is_related and (self.old.digits > 1 or self.score > 0))

    def is_doubtful_beside(self, other: "_Reading") -> bool:
        """A distinctive number may well be quoted twice."""
        competes = other.edited is self.edited or (other.old is self.old and not self.old.is_distinctive)
        return self.old.kind == "number" and competes and other.score > self.score - _MARGIN


class Trace:
    """Each mapping runs from the old build to the edited file."""

    def __init__(self, old: Sequence[Block], edited: Sequence[Block]) -> None:
        self.split = cache(sentences)
        self.sentences: dict[Sentence, Sentence] = {}
        self.tokens: dict[Token, Token] = {}
        self.overtyped: dict[Token, Token] = {}  # another number stands in its place
        self.rewritten: dict[Sentence, Sentence] = {}  # gone, and something quite different stands there
        self.tables: dict[Table, list[Table]] = {}  # people part long tables
        self.rows: dict[Row, Row] = {}
        self.cells: dict[Paragraph, list[Paragraph]] = {}
        self._claimed: set[Token] = set()

        self._follow_tables(*([b for b in blocks if isinstance(b, Table)] for blocks in (old, edited)))
        known = {table for parts in self.tables.values() for table in parts}
        ours = [block for block in old if isinstance(block, Paragraph)]
        theirs = list(paragraphs(block for block in edited if block not in known))
        for listed in (True, False):  # the contents repeat headings and captions
            self._follow_text(*([p for p in side if is_contents(p) == listed] for side in (ours, theirs)))
        self._follow_pictures(ours, edited)

    def passage(self, text: Sequence[Block]) -> list[Sentence]:
        return [sentence for paragraph in paragraphs(text) for sentence in self.split(paragraph)]

    def words(self, text: Sequence[Block]) -> list[Token]:
        return tokens_of(self.passage(text))

    def keys(self, text: Sequence[Paragraph]) -> tuple[str, ...]:
        return tuple(token.key for token in self.words(text))

    def is_intact(self, sentence: Sentence) -> bool:
        partner = self.sentences.get(sentence)
        return partner is not None and [self.tokens.get(t) for t in sentence.tokens] == partner.tokens

    def is_intact_text(self, old: Sequence[Paragraph], edited: Sequence[Paragraph]) -> bool:
        return [self.tokens.get(token) for token in self.words(old)] == self.words(edited)

    # Text

    def _follow_text(self, old: Sequence[Paragraph], edited: Sequence[Paragraph]) -> None:
        ours, theirs = self.passage(old), self.passage(edited)
        found = match(ours, theirs, lambda s: s.keys, lambda s: gist(s.tokens))
        for sentence, partner in found.pairs.items():
            self._pair(sentence, partner)
        for lost, strange in found.leftovers():
            self.rewritten |= dict.fromkeys(lost, strange[0]) if strange else {}
        # A number may have left its sentence when sentences were parted, joined or rewritten.
        nearby = {sentence: others for gap, others in found.gaps for sentence in gap}
        for paragraph in old:
            passage = self.split(paragraph)
            homes = [found.pairs[s].paragraph for s in passage if s in found.pairs]
            if gap := list(dict.fromkeys(other for s in passage for other in nearby.get(s, ()))):
                related = [other for other in gap if _are_related(passage, other)]
                around = list(dict.fromkeys([*self.passage(homes), *related]))
                self._pair_tokens(passage, around, at_home=False)
        for sentence, partner in found.pairs.items():
            self._find_overtyped(sentence, partner)

    def _pair(self, sentence: Sentence, partner: Sentence) -> None:
        self.sentences[sentence] = partner
        if sentence.shape != partner.shape:
            self._pair_tokens([sentence], [partner], at_home=True)
            return
        for token, other in zip(sentence.tokens, partner.tokens, strict=True):
            if other.key in token.keys:
                self._claim(token, other)
            elif token.kind == "number":
                self._claim(token, other, self.overtyped)

    def _claim(self, token: Token, other: Token, where: dict[Token, Token] | None = None) -> None:
        (self.tokens if where is None else where)[token] = other
        self._claimed.add(other)

    def _open(self, ours: Sequence[Sentence], theirs: Sequence[Sentence]) -> tuple[list[Token], list[Token]]:
        left = [one for one in tokens_of(ours) if one not in self.tokens and one not in self.overtyped]
        return left, [other for other in tokens_of(theirs) if other not in self._claimed]

    def _pair_tokens(self, ours: Sequence[Sentence], theirs: Sequence[Sentence], at_home: bool) -> None:
        """By value. Among equal values the surroundings decide, and where they cannot, nothing is paired."""
        left, right = self._open(ours, theirs)
        readings = [
            _Reading(_shared(one, other), one, other, at_home or _are_related([one.sentence], other.sentence))
            for one in left
            if at_home or one.kind not in ("word", "sign")
            for other in right
            if other.kind == one.kind and other.key in one.keys
        ]
        readings.sort(key=lambda reading: -reading.score)
        while readings:
            best = readings.pop(0)
            rivals = [other for other in readings if best.is_doubtful_beside(other)]
            if not rivals and best.is_credible:
                self._claim(best.old, best.edited)
            spent = {token for reading in (best, *rivals) for token in (reading.old, reading.edited)}
            readings = [r for r in readings if r.old not in spent and r.edited not in spent]

    def _find_overtyped(self, sentence: Sentence, partner: Sentence) -> None:
        left, right = self._open([sentence], [partner])
        for one in (one for one in left if one.kind == "number"):
            numbers = [o for o in right if o.kind == "number" and o not in self._claimed]
            best = max(numbers, key=lambda other: _shared(one, other), default=None)
            if best and best.key not in one.keys and _shared(one, best) > _SURE + _MARGIN:
                self._claim(one, best, self.overtyped)

    def _follow_pictures(self, old: Sequence[Paragraph], edited: Sequence[Block]) -> None:
        """Word gives a picture a new name when it is cut and pasted."""
        free = [t for t in self.words(edited) if t.kind == "picture"]
        for token in (t for t in self.words(old) if t.kind == "picture" and t not in self.tokens):
            images = {text.split()[0] for text in (token.text, *token.former)}
            for other in free:
                if other not in self._claimed and (other.key == token.key or other.text.split()[0] in images):
                    self._claim(token, other)
                    break

    # Tables

    def row_key(self, row: Row) -> tuple[tuple[str, ...], ...]:
        return tuple(map(self.keys, row.cells))

    def row_gist(self, row: Row) -> Counter[Any]:
        """Its label counts as much as all the rest."""
        label, *rest = self.row_key(row) or [()]
        return Counter(rest) + Counter({("label", label): len(row.cells)})

    def table_key(self, table: Table) -> object:
        return tuple(map(self.row_key, table.rows))

    def table_gist(self, table: Table) -> Counter[Any]:
        weights: Counter[Any] = Counter()
        for number, row in enumerate(table.rows):
            for column, keys in enumerate(self.row_key(row)):
                weights[keys] += len(row.cells) if column == 0 else 3 if number == 0 else 1
        return weights

    def _follow_tables(self, old: Sequence[Table], edited: Sequence[Table]) -> None:
        pairs = match(old, edited, self.table_key, self.table_gist).pairs
        taken = set(pairs.values())
        for table, partner in pairs.items():
            first = last = edited.index(partner)
            header = self.row_key(partner.rows[0])
            free = [other not in taken and self.row_key(other.rows[0]) == header for other in edited]
            while first > 0 and free[first - 1]:
                first -= 1
            while last + 1 < len(edited) and free[last + 1]:
                last += 1
            self.tables[table] = list(edited[first : last + 1])
            taken.update(self.tables[table])
            self._follow_rows(table.rows, [row for part in self.tables[table] for row in part.rows])

    def _follow_rows(self, old: Sequence[Row], edited: Sequence[Row]) -> None:
        pairs = match(old, edited, self.row_key, self.row_gist).pairs
        self.rows |= pairs
        widths = max(len(row.cells) for row in old), max(len(row.cells) for row in edited)
        full = [(a, b) for a, b in pairs.items() if (len(a.cells), len(b.cells)) == widths]
        columns = _columns(*([self.row_key(pair[side]) for pair in full] for side in (0, 1)))
        for row, partner in pairs.items():
            if (row, partner) in full:
                places = columns
            elif len(row.cells) == len(partner.cells):
                places = {n: n for n in range(len(row.cells))}
            else:
                ours, theirs = self.row_key(row), self.row_key(partner)
                unique = (key for key in ours if ours.count(key) == theirs.count(key) == 1)
                places = {ours.index(key): theirs.index(key) for key in unique}
            for n, place in places.items():
                self._follow_cell(row.cells[n], partner.cells[place])

    def _follow_cell(self, old: list[Paragraph], edited: list[Paragraph]) -> None:
        self.cells |= dict.fromkeys(old, edited)
        ours, theirs = self.passage(old), self.passage(edited)
        if len(ours) == len(theirs) == 1:
            self._pair(ours[0], theirs[0])
            self._pair_tokens(ours, theirs, at_home=True)
        else:
            self._follow_text(old, edited)


def _columns(old: Sequence[Sequence[object]], edited: Sequence[Sequence[object]]) -> dict[int, int]:
    """From the cells of paired rows. The header counts as much as all the rest."""
    ours, theirs = list(zip(*old, strict=True)), list(zip(*edited, strict=True))
    both = [*ours, *theirs]
    found = match(
        range(len(ours)),
        range(len(ours), len(both)),
        both.__getitem__,
        lambda n: Counter(enumerate(both[n])) + Counter({("header", both[n][0]): len(both[n])}),
    )
    for lost, strange in found.leftovers():
        if len(lost) == len(strange):
            found.pairs.update(zip(lost, strange, strict=True))
    return {n: place - len(ours) for n, place in found.pairs.items()}
