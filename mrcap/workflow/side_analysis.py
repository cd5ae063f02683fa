"""In an executed notebook, an exhibit of other numbers stops the build, unless it is a side analysis."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrcap.document.blocks import Block, Figure, Panel, Paragraph, Section, Table
from mrcap.document.exhibit import MIME_TYPE, Exhibit, from_json, to_json
from mrcap.document.text import literal, ref
from mrcap.errors import InputError
from mrcap.publish.cells import exhibit_in, numbered

TAG = "side-analysis"
_ORDER = 990  # after the other results
_ITEMS = (Table, Figure, Panel)


def settle(notebook: Any, path: Path) -> None:
    """Label the side analyses, and refuse any other departure."""
    for number, cell in numbered(notebook):
        if "teaching" in cell.metadata.tags:
            continue
        for index, data in enumerate(output.get("data", {}) for output in cell.get("outputs", ())):
            is_tagged = TAG in cell.metadata.tags
            is_other = is_tagged or data.get(MIME_TYPE, {}).get("departure")
            exhibit = exhibit_in(data, f"{path.name}, cell {number}") if is_other else None
            if not (exhibit and (exhibit.sections or exhibit.additions or exhibit.cover)):
                continue
            if not is_tagged:
                raise InputError(
                    f"{path}, cell {number}, shows other numbers than the rest of the report: there, "
                    f"{exhibit.departure}.\nTo change the whole report, set that in the params file, or with "
                    f"--set. To show it beside the report's own results, add a cell with the tag `{TAG}`."
                )
            data.update(_side_analysis(exhibit, f"-{path.stem}-{number}-{index}")._repr_mimebundle_())


def _side_analysis(exhibit: Exhibit, suffix: str) -> Exhibit:
    """All of it under a heading of its own, so that none passes for the abstract or the discussion."""
    sections = [section for section in exhibit.sections if section.chapter not in ("methods", "appendix-a")]
    blocks = [*(block for section in sections for block in section.blocks), *exhibit.additions]
    how = f", in which {literal(exhibit.departure)}" if exhibit.departure else ""
    notice = Paragraph(f"This is a side analysis{how}. The rest of the report does not rest on it.")
    keys = [block.key for block in blocks if isinstance(block, _ITEMS) and exhibit.sections]
    labelled = [_labelled(block, suffix if exhibit.sections else "") for block in blocks]
    text = json.dumps(to_json([notice, *labelled]), ensure_ascii=False)
    for key in keys:  # its references lead to its own tables, not to the report's
        text = text.replace(ref(key), ref(key + suffix))
    section = Section("results", _ORDER, from_json(json.loads(text)), ("Side Analysis",))
    return Exhibit([section], exhibit.references)


def _labelled(block: Block, suffix: str) -> Block:
    if not isinstance(block, _ITEMS):
        return block
    return replace(block, key=block.key + suffix, caption=f"Side analysis. {block.caption}")
