"""What each notebook cell adds to the report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from mrcap.document.blocks import Block, Figure, Prose, Section
from mrcap.document.exhibit import MIME_TYPE, Exhibit, from_json
from mrcap.document.text import literal
from mrcap.publish.frames import FRAME, frame_table
from mrcap.publish.pictures import repeatable_svg

_PAPERMILL_TAGS = {"injected-parameters", "papermill-error-cell-tag"}
_UNPUBLISHED_TAGS = {"teaching", "parameters"}
_IMAGE_TYPES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpeg"}
_AFTER_ALL_RESULTS = Section("results", 10**9, ())

Placed = tuple[str, Exhibit]  # with the notebook and cell that showed it


def numbered(notebook: NotebookNode) -> Iterator[tuple[int, NotebookNode]]:
    """The cells as the user counts them: from 1, and without those that papermill adds."""
    return enumerate((c for c in notebook.cells if _PAPERMILL_TAGS.isdisjoint(c.metadata.get("tags", ()))), 1)


def joined(notebooks: Sequence[NotebookNode]) -> NotebookNode:
    """One notebook of all the cells, each knowing where it came from."""
    whole = NotebookNode(cells=[], metadata=NotebookNode(), nbformat=4, nbformat_minor=5)
    for position, notebook in enumerate(notebooks, 1):
        name = Path(notebook.metadata.get("papermill", {}).get("input_path") or f"notebook {position}").name
        for number, cell in numbered(notebook):
            metadata = NotebookNode(cell.metadata, position=position, origin=f"{name}, cell {number}")
            whole.cells.append(NotebookNode(cell, metadata=metadata))
    return whole


def exhibits(notebook: NotebookNode) -> Iterator[Placed]:
    """Every exhibit, with the user's additions turned into sections."""
    for _, group in groupby(numbered(notebook), lambda pair: pair[1].metadata.get("position")):
        yield from _settled([shown for number, cell in group for shown in _shown(number, cell)])


def _settled(shown: list[Placed]) -> Iterator[Placed]:
    """An addition joins the results shown last before it, or else the notebook's first."""
    results = [[s for s in exhibit.sections if s.chapter == "results"] for _, exhibit in shown]
    neighbour = next((sections[0] for sections in results if sections), _AFTER_ALL_RESULTS)
    for (origin, exhibit), sections in zip(shown, results, strict=True):
        if exhibit.additions:
            added = replace(sections[-1] if sections else neighbour, blocks=exhibit.additions)
            exhibit = replace(exhibit, sections=(*exhibit.sections, added), additions=())
        neighbour = sections[-1] if sections else neighbour
        yield origin, exhibit


def _shown(number: int, cell: NotebookNode) -> Iterator[Placed]:
    if not _UNPUBLISHED_TAGS.isdisjoint(cell.metadata.get("tags", ())):
        return
    origin = cell.metadata.get("origin", f"the notebook, cell {number}")
    if cell.cell_type == "markdown":
        yield origin, Exhibit(additions=[Prose(cell.source, origin)])
    for output in cell.get("outputs", ()):
        if exhibit := exhibit_in(output.get("data", {}), origin):
            yield origin, exhibit


def exhibit_in(data: dict[str, Any], origin: str) -> Exhibit | None:
    """What one output adds to the report, if anything."""
    if MIME_TYPE in data:
        return from_json(data[MIME_TYPE])
    return Exhibit(additions=[block]) if (block := _bare(data, origin)) else None


def _bare(data: dict[str, str], origin: str) -> Block | None:
    """A data frame, a plot or Markdown that was displayed as it is. With no key, it is given one later."""
    if FRAME.search(data.get("text/html", "")):
        return frame_table(data["text/html"], origin)
    if "text/markdown" in data:
        return Prose(data["text/markdown"], origin)
    for mime_type, kind in _IMAGE_TYPES.items():
        if mime_type in data:
            image = repeatable_svg(data[mime_type]) if kind == "svg" else "".join(data[mime_type].split())
            alt = literal(f"A figure that the authors added in {origin}.")
            return Figure("", "Additional results.", alt, image, kind)  # type: ignore[arg-type]
    return None
