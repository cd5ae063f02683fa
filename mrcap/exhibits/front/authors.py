"""Everything that the authors wrote or drew themselves."""

import base64
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Block, Chapter, Column, Figure, Gap, Number, Prose, Row, Section, Table
from mrcap.document.text import literal
from mrcap.errors import InputError
from mrcap.study import authors_files
from mrcap.study.params import OwnFigure, OwnTable
from mrcap.study.sheets import parse_number, read_table
from mrcap.study.yaml_file import read_bytes, read_text

LARGEST_ATTACHMENT = 30_000_000  # bytes
# Where in its chapter the authors' file stands, among the generated sections.
_ORDER: dict[Chapter, int] = {
    "abstract": 100,
    "introduction": 100,
    "objectives": 900,
    "methods": 50,
    "results": 50,
    "discussion": 100,
    "acknowledgements": 100,
}
# What only the authors can write: its chapter, order and heading, and what it should tell.
_GAPS: list[tuple[Chapter, int, str, str]] = [
    ("introduction", 100, "", "the fishery, its management, and why the study was made"),
    ("methods", 50, "Study Area", "the water, the bounds of the study area, and its sections"),
    (
        "methods",
        150,
        "Data Collection",
        "the gear, how it was fished, and how fish were handled, measured, and aged",
    ),
    ("discussion", 100, "", "what the results mean for the stock, and what is recommended"),
    ("acknowledgements", 100, "", "who helped, and who paid"),
]


def _files(study: Assessment) -> dict[str, Path]:
    folder = study.report.text
    return authors_files.chosen(folder) if folder else {}


def own_text(study: Assessment, key: str) -> Prose | None:
    """The authors' file for a chapter or a section, if it holds more than comments."""
    if (file := _files(study).get(key)) is None:
        return None
    if file.suffix.lower() == ".docx":
        return None if authors_files.is_blank(file) else Prose("", file.name, attachment(file))
    markdown = literal(read_text(file))
    written = re.sub(r"<!--.*?-->", "", markdown, flags=re.DOTALL).strip()
    return Prose(markdown, file.name) if written else None


def attachment(path: Path) -> str:
    return base64.b64encode(read_bytes(path, LARGEST_ATTACHMENT)).decode("ascii")


def _own_figure(own: OwnFigure) -> Figure:
    content = read_bytes(own.file, LARGEST_ATTACHMENT)
    alt = own.alt or own.caption
    if content.startswith((b"\x89PNG", b"\xff\xd8")):
        kind: Literal["png", "jpeg"] = "png" if content.startswith(b"\x89") else "jpeg"
        return Figure(own.key, own.caption, alt, base64.b64encode(content).decode("ascii"), kind)
    if b"<svg" not in content:
        raise InputError(f"{own.file}: this is not a PNG, JPEG or SVG picture. Save it as one of those.")
    return Figure(own.key, own.caption, alt, content.decode("utf-8-sig", errors="replace"))


def _own_table(own: OwnTable) -> Table:
    lines = [line for line in read_table(own.file) if any(line)]
    if len(lines) < 2:
        raise InputError(f"{own.file}: a table needs a header row and at least one row below it.")
    width = max(map(len, lines))
    header, *body = ([*line, *[""] * (width - len(line))] for line in lines)
    rows = [
        [text if (n := parse_number(text)) is None else Number(text, n) for text in line] for line in body
    ]
    numeric = {index for row in rows for index in range(1, width) if isinstance(row[index], Number)}
    columns = [Column(label, "right" if index in numeric else "left") for index, label in enumerate(header)]
    return Table(own.key, own.caption, columns, [Row(row) for row in rows], own.notes)


def own_sections(study: Assessment) -> Iterator[Section]:
    report = study.report
    for chapter, order in _ORDER.items():
        if prose := own_text(study, chapter):
            yield Section(chapter, order, [prose], authors_own=True)
    for chapter, order, heading, what in _GAPS:
        if not own_text(study, chapter):
            advice = f"Write it in {chapter}.md, in the folder that report.text names in the params file."
            gap = Gap(f"To be written by the authors: {what}. {advice}")
            yield Section(chapter, order, [gap], [heading] if heading else [])
    shown: list[tuple[Chapter, list[Block]]] = []
    for figure in report.figures:
        picture, lost = _own_figure(figure), authors_files.lost_text_notice(figure.file)
        shown.append((figure.chapter, [picture, Gap(literal(lost))] if lost else [picture]))
    shown += [(table.chapter, [_own_table(table)]) for table in report.tables]
    for chapter, blocks in shown:
        yield Section(chapter, _ORDER.get(chapter, 900) + 1, blocks, authors_own=True)
    # These take the chapter and the place of what they replace.
    for key in (key for key in _files(study) if key not in _ORDER):
        if prose := own_text(study, key):
            yield Section("results", 0, [prose], authors_own=True, replaces=key)
    yield from (Section("results", 0, [], authors_own=True, replaces=key) for key in report.omit)
