"""What mrcap wrote, kept inside the Word file, so that `mrcap update` can tell it from what people did.

It is a custom XML part, which Word and LibreOffice carry along unread. LibreOffice drops one that has no part
of properties beside it.
"""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Any

from lxml import etree

from mrcap.publish.word.docx_file import Docx
from mrcap.publish.word.markup import OFFICE, TYPES
from mrcap.publish.word.reading import Atom, Block, Paragraph, Row, Table

_NAMESPACE = "urn:mrcap:baseline:1"
_PROPERTIES = (
    f'<ds:datastoreItem xmlns:ds="{OFFICE}/customXml" ds:itemID="{{6D726361-7000-4000-8000-000000000001}}">'
    f'<ds:schemaRefs><ds:schemaRef ds:uri="{_NAMESPACE}"/></ds:schemaRefs></ds:datastoreItem>'
)
_LARGEST = 100_000_000  # bytes


@dataclass
class Baseline:
    values: dict[str, str]  # of the placeholders, which name the study and its results
    blocks: list[Block]


def _packed(block: Block) -> dict[str, Any]:
    if isinstance(block, Paragraph):
        return {name: value for name, value in vars(block).items() if name != "element" and value}
    rows = [[list(map(_packed, cell)) for cell in row.cells] for row in block.rows]
    return {"rows": rows, "item": block.item}


def _paragraph(packed: dict[str, Any]) -> Paragraph:
    atoms = [Atom(*atom) for atom in packed.get("atoms", ())]
    former = {int(position): values for position, values in packed.get("former", {}).items()}
    text, style, item = (packed.get(name, "") for name in ("text", "style", "item"))
    return Paragraph(text, atoms, style, item, "authored" in packed, former)


def _block(packed: dict[str, Any]) -> Block:
    if "rows" not in packed:
        return _paragraph(packed)
    rows = [Row([list(map(_paragraph, cell)) for cell in row]) for row in packed["rows"]]
    return Table(rows, packed["item"])


def _part(docx: Docx) -> str | None:
    for name in docx.related("customXml"):
        try:
            if docx.tree(name).tag == f"{{{_NAMESPACE}}}baseline":
                return name
        except etree.XMLSyntaxError:
            continue  # another program's
    return None


def store(baseline: Baseline, docx: Docx) -> None:
    if _part(docx) is None:
        docx.add("customXml/item{}.xml", f'<baseline xmlns="{_NAMESPACE}"/>', "customXml", "application/xml")
        content_type = f"{TYPES}officedocument.customXmlProperties+xml"
        docx.add("customXml/itemProps{}.xml", _PROPERTIES, "customXmlProps", content_type, _part(docx) or "")
    text = json.dumps({"values": baseline.values, "blocks": list(map(_packed, baseline.blocks))})
    docx.tree(_part(docx) or "").text = base64.b64encode(zlib.compress(text.encode("ascii"))).decode("ascii")


def stored(docx: Docx) -> Baseline | None:
    """None if it is missing or damaged."""
    if (name := _part(docx)) is None:
        return None
    try:
        text = zlib.decompressobj().decompress(base64.b64decode(docx.tree(name).text or ""), _LARGEST)
        content = json.loads(text)
        return Baseline(dict(content["values"]), list(map(_block, content["blocks"])))
    except (zlib.error, ValueError, KeyError, TypeError, AttributeError):
        return None
