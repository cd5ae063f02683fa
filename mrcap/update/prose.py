"""Carrying the changes in a paragraph, or in a table's cell, over to the edited file."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from mrcap.publish.word.docx_file import Docx, Element
from mrcap.publish.word.reading import Block, Paragraph, paragraphs
from mrcap.update.matching import match_in_order
from mrcap.update.redline import Redline
from mrcap.update.tracing import Trace, is_contents
from mrcap.update.transplant import Transplant
from mrcap.update.words import Sentence, Token, gist, quoted

CHECK = "Check what the report concludes from it, here and in the authors’ own text."
_LEFT = "so it is left as it is"
_QUIET_STYLES = (
    "table heading",
    "heading",
    "bibliography",
    "cover",
    "title",
    "text to write",
    "toc",
    "table of",
)


class Prose:
    def __init__(self, old: Sequence[Block], edited: Sequence[Block], today: Docx, redline: Redline) -> None:
        self.trace, self.redline, self.transplant = Trace(old, edited), redline, Transplant(today, redline)
        # The latest paragraph found in the edited file: for comments on what is gone from it.
        self.here = next(paragraphs(edited))
        self.results: dict[Token, Token | None] = {}  # each number that changed, and what it became
        self.settled: set[Token] = set()  # of the edited file: changed, or commented on
        self._unresolved: set[Sentence] = set()  # of the old build: left for people to reword

    def say(self, place: Sentence | Token | None, text: str) -> None:
        if is_contents(place.paragraph if place else self.here):
            return  # Word writes these afresh
        if place:
            self.redline.comment(place.paragraph, text, place.start, place.end)
            self.settled.update([place] if isinstance(place, Token) else ())
        else:
            self.redline.comment(self.here, text)

    def place(self, old: Sentence) -> Sentence | None:
        trace = self.trace
        traces = (trace.tokens[token].sentence for token in old.tokens if token in trace.tokens)
        return trace.sentences.get(old) or next(traces, None) or trace.rewritten.get(old)

    def home(self, old: Paragraph) -> Paragraph | None:
        """The edited paragraph in which it ends."""
        trace = self.trace
        found = [trace.tokens[token].paragraph for token in trace.words([old]) if token in trace.tokens]
        return found[-1] if found else None

    def merge(self, old: Paragraph, new: Paragraph) -> None:
        self.here = self.home(old) or self.here
        ours, theirs = self.trace.split(old), self.trace.split(new)
        pairs = match_in_order(ours, theirs, lambda s: s.shape, lambda s: gist(s.tokens))
        sources = {sentence: source for source, sentence in pairs.items()}
        for number, sentence in enumerate(ours):
            if sentence not in pairs:
                self._drop(sentence, is_last=not any(s in pairs for s in ours[number:]))
            elif sentence.shape == pairs[sentence].shape:
                self._renumber(sentence, pairs[sentence])
            else:
                self._reword(sentence, pairs[sentence])
        for number, sentence in enumerate(theirs):
            if sentence not in sources:
                later = [sources[s] for s in theirs[number:] if s in sources]
                self._add(sentence, later[0] if later else None, list(pairs))

    def remove(self, old: Paragraph) -> Element | None:
        """Today's report has no such paragraph. Returns it, if it is deleted whole."""
        home, passage = self.home(old), self.trace.split(old)
        self.here = home or self.here
        if not (home and self.trace.is_intact_text([old], [home])):
            for sentence in passage:
                self._drop(sentence, is_last=False)
            return None
        self.retire(self.trace.words([old]))
        self.redline.delete(home.element)
        if _is_finding(passage[0]) and not old.item:
            self.say(None, f"Today’s report no longer says this. {CHECK}")
        return home.element

    def note_only(self, old: Paragraph, new: Paragraph) -> None:
        """The results in a cell that people deleted, which they may have quoted elsewhere."""
        ours, theirs = ([t for t in self.trace.words([p]) if t.kind == "number"] for p in (old, new))
        self.results |= {a: b for a, b in zip(ours, theirs, strict=False) if a.key != b.key}

    def retire(self, tokens: Sequence[Token]) -> None:
        for token in tokens:
            if token.kind == "number":
                self.results[token] = None
            if token in self.trace.tokens:
                self.settled.add(self.trace.tokens[token])

    # The same words

    def _renumber(self, old: Sentence, new: Sentence) -> None:
        pairs = list(zip(old.tokens, new.tokens, strict=True))
        lost = [a for a, b in pairs if a.differs(b) and a not in self.trace.tokens]
        if self.place(old) and any(token.kind in ("sign", "math") for token in lost):
            self._reword(old, new)  # "= 0.03" must not become "= 0.01" for "< 0.01"
            return
        for was, now in pairs:
            if former := [text for text in dict.fromkeys((was.text, *was.former)) if text != now.text]:
                now.paragraph.former[now.start] = former
            if was.kind == "number" and was.key != now.key:
                self.results[was] = now
            if found := self.trace.tokens.get(was):
                self._update(was, now, found)
            elif (typed := self.trace.overtyped.get(was)) and typed.key != now.key:
                self.say(typed, f"This number was changed by hand, {_LEFT}. Today’s result is {now.text}.")
            elif typed:
                self.settled.add(typed)
        missing = [f"{a.text} is now {b.text}" for a, b in pairs if a in lost and a.kind == "number"
                   and a not in self.trace.overtyped and a.key != b.key]  # fmt: skip
        if missing and (place := self.place(old)):
            self.say(
                place,
                f"What mrcap wrote here was rewritten, {_LEFT}. {'; '.join(missing)}.\n"
                f"Today’s report says: {new.text}",
            )
        if any(token.kind == "picture" for token in lost) and (place := self.place(old)):
            self.say(
                place, "A figure that stood here has changed. Today’s is in the report’s figures folder."
            )

    def _update(self, was: Token, now: Token, found: Token) -> None:
        new: str | list
        if was.kind == "picture":
            new = self._picture(was, now, found)
        elif found.kind == "field" and found.key == now.key:  # Word itself may have renumbered it
            new = now.text if found.text != now.text and found.text in (was.text, *was.former) else ""
        elif found.key == now.key:
            new = now.text if found.text == was.text != now.text else ""
        elif found.kind in ("field", "math"):
            new = self.transplant.text(now.paragraph, now.start, now.end)
        elif found.kind == "number" and found.text not in (was.text, *was.former) and found.text == found.key:
            new = now.key  # in the editor's style: without commas, or in numerals
        else:
            new = now.text
        if new:
            self.redline.replace(found.paragraph, found.start, found.end, new)
            self.settled.add(found)

    def _picture(self, was: Token, now: Token, found: Token) -> list:
        image, _, alt = found.text.partition(" ")
        known = [text.partition(" ") for text in (was.text, *was.former)]
        is_ours = image in (parts[0] for parts in known)
        if image == now.text.split()[0] or not (is_ours or was.differs(now)):
            return []
        if is_ours or self.transplant.is_compressed_copy(now, found):
            return self.transplant.picture(now, found, alt not in (parts[2] for parts in known))
        self.say(found, f"This picture was replaced, {_LEFT}. The figure has changed: today’s is in the "
                 "report’s figures folder.")  # fmt: skip
        return []

    # Other words

    def _reword(self, old: Sentence, new: Sentence) -> None:
        self.retire(old.tokens)
        self._note_results(old, new)
        partner, is_intact = self.trace.sentences.get(old), self.trace.is_intact(old)
        if partner and partner.keys == new.keys:
            self.settled.update(partner.tokens)
            return
        was, now = ([(token.key, token.text) for token in sentence.tokens] for sentence in (old, new))
        diff = SequenceMatcher(None, was, now, autojunk=False)
        steps = [(range(*at[:2]), range(*at[2:])) for step, *at in diff.get_opcodes() if step != "equal"]
        changed = [
            s.tokens[n] for step in steps for s, span in zip((old, new), step, strict=True) for n in span
        ]
        is_reworded = any(token.is_telling or token.text == ">" for token in changed)
        places = [self._in_edited(old, ours, len(ours) == len(theirs)) for ours, theirs in steps]
        if is_intact and diff.ratio() < 0.5:  # word by word it could not be read
            steps = [(range(len(old.tokens)), range(len(new.tokens)))]
            places = [steps[0][0]]
        if not (partner and (is_intact or not (is_reworded or None in places))):
            self._leave(old, new)
            return
        for place, (_, theirs) in zip(places, steps, strict=True):
            assert place is not None
            self._splice(partner, _between(partner, place), new, _between(new, theirs))
        if is_reworded and _is_finding(old):
            self.say(partner, f"Today’s results change the wording, not only the numbers. {CHECK}")

    def _in_edited(self, old: Sentence, span: range, is_swap: bool) -> range | None:
        """Which tokens of the edited sentence those are, if people left them alone, and their neighbours."""
        partner = self.trace.sentences.get(old)
        wide = span if is_swap else range(max(span.start - 1, 0), min(span.stop + 1, len(old.tokens)))
        found = [self.trace.tokens.get(old.tokens[n]) for n in wide]
        if not partner or found[0] not in partner.tokens:
            return None
        shift = partner.tokens.index(found[0]) - wide.start
        is_unbroken = partner.tokens[wide.start + shift : wide.stop + shift] == found
        return range(span.start + shift, span.stop + shift) if is_unbroken else None

    def _leave(self, old: Sentence, new: Sentence) -> None:
        self._unresolved.add(old)
        both = f"{CHECK}\nIt was: {old.text}\nToday’s report says: {new.text}"
        if place := self.place(old):
            self.say(place, f"Today’s results change the wording, but it was edited, {_LEFT}. {both}")
        elif _is_finding(old) and not old.paragraph.item:
            self.say(None, f"A sentence that was deleted near here reads otherwise today. {both}")

    def _note_results(self, old: Sentence, new: Sentence) -> None:
        for a, b, size in SequenceMatcher(None, old.shape, new.shape, autojunk=False).get_matching_blocks():
            for was, now in zip(old.tokens[a : a + size], new.tokens[b : b + size], strict=True):
                if was.kind == "number" and was.key == now.key:
                    del self.results[was]

    def _splice(self, edited: Sentence, ours: range, new: Sentence, theirs: range) -> None:
        a, b = (s.paragraph.text[span.start : span.stop] for s, span in ((edited, ours), (new, theirs)))
        lead = int(a[:1].isspace() and b[:1].isspace())
        tail = int(a[lead:][-1:].isspace() and b[lead:][-1:].isspace())
        runs = self.transplant.text(new.paragraph, theirs.start + lead, theirs.stop - tail)
        self.redline.replace(edited.paragraph, ours.start + lead, ours.stop - tail, runs)

    def _drop(self, old: Sentence, is_last: bool) -> None:
        self.retire(old.tokens)
        if not self.trace.is_intact(old):
            if place := self.place(old):
                self.say(place, f"Today’s report no longer says this, but it was edited, {_LEFT}. {CHECK}\n"
                         f"It was: {old.text}")  # fmt: skip
            return
        partner = self.trace.sentences[old]
        self.redline.replace(partner.paragraph, *_with_space(partner, before=is_last), ())
        if _is_finding(old):
            self.say(partner, f"Today’s report no longer says this. {CHECK}")

    def _add(self, new: Sentence, following: Sentence | None, kept: Sequence[Sentence]) -> None:
        earlier = kept[: kept.index(following)] if following else kept
        if conflicts := [s for s in (*earlier[-1:], following) if s and s in self._unresolved]:
            self.say(self.place(conflicts[0]), f"Beside this sentence, today’s report adds: {new.text}")
            return
        if following in self.trace.sentences:
            neighbour, after = self.trace.sentences[following], False
        elif found := [self.trace.sentences[s] for s in earlier if s in self.trace.sentences]:
            neighbour, after = found[-1], True
        else:
            self.say(
                None, f"Near here, today’s report adds to text that was deleted or rewritten: {new.text}"
            )
            return
        runs = self.transplant.text(new.paragraph, *_with_space(new, before=after))
        at = neighbour.end if after else neighbour.start
        self.redline.replace(neighbour.paragraph, at, at, runs)
        if _is_finding(new):
            edge = neighbour.tokens[-1 if after else 0]
            self.redline.comment(
                edge.paragraph, f"Today’s report adds: {new.text} {CHECK}", edge.start, edge.end
            )

    def fill(self, old: Paragraph, new: Paragraph) -> None:
        """A cell that was empty."""
        cell = self.trace.cells[old]
        if not self.trace.words(cell):
            self.redline.replace(cell[0], 0, 0, self.transplant.text(new, 0, len(new.text)))
        elif self.trace.keys(cell) != self.trace.keys([new]):
            text = f"This cell was filled in by hand, {_LEFT}. Today’s report has: {quoted(new.text)}"
            self.say(self.trace.passage(cell)[0], text)


def _is_finding(sentence: Sentence) -> bool:
    has_words = any(token.is_telling for token in sentence.tokens)
    return has_words and not sentence.paragraph.style.startswith(_QUIET_STYLES)


def _between(sentence: Sentence, span: range) -> range:
    """The text of some tokens, with the space on each side of them."""
    tokens, first, last = sentence.tokens, span.start, span.stop
    start = tokens[first - 1].end if first else sentence.start
    return range(start, tokens[last].start if last < len(tokens) else sentence.end)


def _with_space(sentence: Sentence, before: bool) -> tuple[int, int]:
    text = sentence.paragraph.text
    if before:
        return len(text[: sentence.start].rstrip()), sentence.end
    return sentence.start, len(text) - len(text[sentence.end :].lstrip())
