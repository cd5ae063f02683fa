"""The generated sections, tables and figures that the authors replace or leave out.

A section's key is its chapter and its headings, as in `results.movement`. It takes in those under it.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mrcap.document.blocks import Block, Figure, Gap, Items, Panel, Paragraph, Prose, Section, Table
from mrcap.document.text import plain, ref, spans
from mrcap.errors import InputError
from mrcap.publish.markdown import suggestion

Placed = tuple[Section, str]  # with the cell that it came from


def _keys(section: Section) -> list[str]:
    """From its chapter's down to its own."""
    slugs = [re.sub(r"[\W_]+", "-", plain(heading).lower()).strip("-") for heading in section.headings]
    return [".".join((section.chapter, *slugs[:depth])) for depth in range(len(slugs) + 1)]


def _item_keys(block: Block) -> list[str]:
    inside = [block, *block.blocks] if isinstance(block, Panel) else [block]
    return [part.key for part in inside if isinstance(part, Table | Figure | Panel) and part.key]


def as_the_authors_ask(sections: Sequence[Placed]) -> list[Placed]:
    """A replaced section keeps its heading, tables and figures. One left out keeps only those still cited."""
    asked = [section for section, _ in sections if section.replaces]
    if not asked:
        return list(sections)
    _check_keys([section for section, _ in sections if not section.authors_own], asked)
    omitted = [section.replaces for section in asked if not section.blocks]
    waiting = {section.replaces: section for section in asked if section.blocks}
    replaced, unwanted = set(waiting), set(omitted)
    kept: list[Placed] = []
    for section, origin in (placed for placed in sections if not placed[0].replaces):
        keys = [] if section.authors_own else _keys(section)
        for depth, key in enumerate(keys):
            if own := waiting.pop(key, None):
                own = replace(own, chapter=section.chapter, headings=section.headings[:depth])
                kept.append((own, origin))
        if outer := next((key for key in keys if key in omitted or key in replaced), None):
            items = [block for block in section.blocks if _item_keys(block)]
            unwanted.update(key for item in items for key in _item_keys(item) if outer not in replaced)
            depth = max(keys.index(outer) - (outer not in replaced), 0)
            section = replace(section, blocks=items, headings=section.headings[:depth])
        kept.append((section, origin))
    unwanted -= _needed(kept, unwanted, omitted)
    return [
        (replace(s, blocks=[_uncited(b, unwanted) for b in s.blocks if _stays(b, unwanted)]), origin)
        for s, origin in kept
    ]


def _stays(block: Block, unwanted: set[str]) -> bool:
    return unwanted.isdisjoint(_item_keys(block)[:1])


def _check_keys(generated: Sequence[Section], asked: Sequence[Section]) -> None:
    names = sorted({key for section in generated for key in _keys(section)})
    items = sorted(key for section in generated for block in section.blocks for key in _item_keys(block)[:1])
    for section in asked:
        origin = next((block.origin for block in section.blocks if isinstance(block, Prose)), "")
        if section.replaces not in (known := names if origin else names + items):
            raise InputError(
                f"{origin or 'report.omit'}: nothing that mrcap writes in this report has the key "
                f'"{section.replaces}".{suggestion(section.replaces, known)}\n'
                f"Its sections are: {', '.join(names)}."
                + f"\nIts tables, figures and appendices are: {', '.join(items)}."
                * (not origin)
            )


def _uncited(block: Block, keys: set[str]) -> Block:
    """Without those references to them that stand in brackets, and that the sentence can spare."""

    def spared(text: str) -> str:
        for mark in (re.escape(ref(key)) for key in sorted(keys)):
            text = re.sub(
                rf" \({mark}\)|(?<=\(){mark}(?:[;,]| and) |(?:[;,]| and) {mark}(?=[^()]*\))", "", text
            )
            text = re.sub(rf" \({mark}\)", "", text)
        return text

    match block:
        case Paragraph():
            cited = set(_cited(block))
            only_points_there = block.runs_on and cited and cited <= keys
            return replace(block, text="" if only_points_there else spared(block.text))
        case Items():
            return replace(block, items=list(map(spared, block.items)))
        case Table():
            return replace(block, caption=spared(block.caption), notes=list(map(spared, block.notes)))
        case Panel():
            return replace(block, blocks=[_uncited(inner, keys) for inner in block.blocks])
    return block


def _cited(block: Block) -> Iterator[str]:
    match block:
        case Prose():
            yield from re.findall(r"\{\{\s*\w+\s*:\s*([^{}\s]+)\s*\}\}", block.markdown)
        case Panel():
            yield from (key for inner in block.blocks for key in _cited(inner))
    texts = [block.text] if isinstance(block, Paragraph | Gap) else [getattr(block, "caption", "")]
    texts += [*getattr(block, "items", ()), *getattr(block, "notes", ())]
    yield from (span.argument for text in texts for span in spans(text) if span.kind == "ref")


def _needed(sections: Sequence[Placed], unwanted: set[str], omitted: Sequence[str]) -> set[str]:
    """The unwanted ones that a sentence cannot do without."""
    citing = {
        key: getattr(block, "origin", f"the section {_keys(section)[-1]}")
        for section, _ in sections
        for block in section.blocks
        if _stays(block, unwanted)
        for key in _cited(_uncited(block, unwanted))
    }
    for key in (key for key in omitted if key in citing):
        raise InputError(
            f'report.omit: "{key}" cannot be left out, because {citing[key]} refers to it.\n'
            "Leave out or replace that text too."
        )
    groups = (_item_keys(block) for section, _ in sections for block in section.blocks)
    needed = unwanted & {key for keys in groups if not citing.keys().isdisjoint(keys) for key in keys}
    return needed | _needed(sections, unwanted - needed, omitted) if needed else set()
