"""Where text, tables and figures go in the report."""

from collections.abc import Iterable, Sequence

from mrcap.document.blocks import Block, Chapter, Equation, Items, Panel, Paragraph, Section, Table
from mrcap.document.exhibit import Exhibit
from mrcap.exhibits.style.sources import SOURCES
from mrcap.registry.method import Line

Content = Block | str | None  # a string is a paragraph; empty strings, None and empty tables are left out


def placed(chapter: Chapter, order: int, *content: Content, under: Sequence[str] = ()) -> Exhibit:
    """One section, with the works that it cites."""
    shown = (part for part in content if part and not (isinstance(part, Table) and not part.rows))
    blocks = [Paragraph(part) if isinstance(part, str) else part for part in shown]
    if not blocks:
        return Exhibit()
    text = repr(blocks)
    return Exhibit([Section(chapter, order, blocks, under)], [work for work in SOURCES if work.key in text])


def joined(*exhibits: Exhibit) -> Exhibit:
    sections = [section for exhibit in exhibits for section in exhibit.sections]
    return Exhibit(sections, list(dict.fromkeys(work for exhibit in exhibits for work in exhibit.references)))


def subsection(
    order: int,
    heading: str,
    *results: Content,
    method: str = "",
    equations: Content = None,
    details: Iterable[Content] = (),
) -> Exhibit:
    """One subject, in the methods, the results, and the appendices of equations and of details."""
    return joined(
        placed("methods", order, method, under=("Data Analysis", heading)),
        placed("results", order, *results, under=(heading,)),
        placed("appendix-a", order, equations),
        placed("appendix-b", order, *details),
    )


def documentation(order: int, text: str) -> Exhibit:
    """A sentence for the paragraph that ends the methods."""
    sentence = text and Paragraph(text, runs_on=True)
    return placed("methods", order, sentence, under=("Data Analysis", "Documentation"))


def equation_panel(key: str, caption: str, lines: Iterable[Line | Table]) -> Panel | None:
    blocks = (Equation(*line) if isinstance(line, tuple) else line for line in lines)
    panel = Panel(key, caption, [Paragraph(block) if isinstance(block, str) else block for block in blocks])
    return panel if panel.blocks else None


def clauses(parts: Iterable[str]) -> Items:
    """A list that reads as one sentence."""
    *others, last = parts
    return Items(
        [*(f"{part};" for part in others[:-1]), *(f"{part}; and" for part in others[-1:]), f"{last}."]
    )
