"""A .docx as its parts. They are found by their relationships: each program names them its own way."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any, TypeAlias

from lxml import etree

from mrcap.errors import InputError
from mrcap.publish.word.markup import DRAWING, MAIN, OFFICE, PACKAGE, TYPES

Element: TypeAlias = Any  # lxml's
W, M, R = f"{{{MAIN}}}", f"{{{OFFICE}/math}}", f"{{{OFFICE}/relationships}}"
A, WP = f"{{{DRAWING}/main}}", f"{{{DRAWING}/wordprocessingDrawing}}"
WORD_TYPE = TYPES + "officedocument.wordprocessingml.{}+xml"
_LARGEST = 1_000_000_000  # bytes, unzipped
CONTENT_TYPES = "[Content_Types].xml"
NO_LINKS = f'<Relationships xmlns="{PACKAGE}/relationships"/>'


def parsed(xml: str | bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, huge_tree=True)
    return etree.fromstring(xml.encode("utf-8") if isinstance(xml, str) else xml, parser)


class Docx:
    def __init__(self, files: Mapping[str, str | bytes]) -> None:
        self.files = dict(files)
        self._trees: dict[str, Element] = {}
        self.main = next(self.related("officeDocument", ""))
        self.body = self.tree(self.main).find(f"{W}body")

    def tree(self, name: str) -> Element:
        """Changes to it are saved."""
        if name not in self._trees:
            self._trees[name] = parsed(self.files[name])
        return self._trees[name]

    def part(self, kind: str) -> Element | None:
        return next(map(self.tree, self.related(kind)), None)

    def _links(self, source: str) -> Element:
        folder, name = posixpath.split(source)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        self.files.setdefault(path, NO_LINKS)
        return self.tree(path)

    def _targets(self, source: str) -> Iterator[tuple[Element, str]]:
        for link in self._links(source):
            path = posixpath.normpath(posixpath.join(posixpath.dirname(source), link.get("Target", "")))
            if path.lstrip("/") in self.files:
                yield link, path.lstrip("/")

    def related(self, kind: str, source: str | None = None) -> Iterator[str]:
        links = self._targets(self.main if source is None else source)
        return (path for link, path in links if link.get("Type", "").endswith(f"/{kind}"))

    def image(self, drawing: Element) -> bytes:
        """Empty for a shape, a chart or a linked file."""
        wanted = [blip.get(f"{R}embed") for blip in drawing.iter(f"{A}blip")][:1]
        found = (self.files[path] for link, path in self._targets(self.main) if link.get("Id") in wanted)
        return content if isinstance(content := next(found, b""), bytes) else b""

    def add(
        self,
        pattern: str,
        content: str | bytes,
        kind: str,
        content_type: str,
        source: str = "",
        key: str = "",
    ) -> str:
        """A new part, whose name has a free number for {}. Returns its relationship's id: `key`, if given."""
        name = next(name for n in count(1) if (name := pattern.format(n)) not in self.files)
        self.files[name] = content
        if content_type:  # or else it is that of its extension
            listed = {"PartName": f"/{name}", "ContentType": content_type}
            etree.SubElement(self.tree(CONTENT_TYPES), f"{{{PACKAGE}/content-types}}Override", listed)
        links = self._links(source or self.main)
        taken = {link.get("Id") for link in links}
        key = key or next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
        target = posixpath.relpath(f"/{name}", f"/{posixpath.dirname(source or self.main)}")
        link = {"Id": key, "Type": f"{OFFICE}/relationships/{kind}", "Target": target}
        etree.SubElement(links, f"{{{PACKAGE}/relationships}}Relationship", link)
        return key

    def ensured(self, kind: str) -> Element:
        """The comments, footnotes or numbering, made if there are none."""
        if self.part(kind) is None:
            name = f"word/{kind}{'{}' * (f'word/{kind}.xml' in self.files)}.xml"
            self.add(name, f'<w:{kind} xmlns:w="{MAIN}"/>', kind, WORD_TYPE.format(kind))
        return self.part(kind)

    @cached_property
    def style_names(self) -> dict[str, str]:
        """By id. Word translates the ids, and LibreOffice has its own; the names hold, but for case."""
        styles = self.part("styles")
        names = () if styles is None else styles.iterfind(f"{W}style/{W}name")
        return {name.getparent().get(f"{W}styleId"): name.get(f"{W}val", "").lower() for name in names}

    def saved(self, comment: bytes = b"") -> bytes:
        """Zipped the same way every time."""
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            archive.comment = comment
            for name, content in self.files.items():
                if name in self._trees:
                    tree = self._trees[name]
                    content = etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
                entry = zipfile.ZipInfo(name)  # dated 1980
                entry.create_system = 0
                is_packed = name.endswith((".png", ".jpeg"))
                archive.writestr(entry, content, zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED)
        return file.getvalue()


def opened(content: bytes, origin: str | Path) -> Docx:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
                raise ValueError("too large")
            docx = Docx({name: archive.read(name) for name in archive.namelist() if not name.endswith("/")})
        if docx.body is None:
            raise ValueError("a workbook, or the strict kind of .docx")
        docx.tree(CONTENT_TYPES)
        for kind in ("styles", "comments", "footnotes", "endnotes", "numbering"):
            docx.part(kind)
    except (
        *(zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError),
        *(EOFError, KeyError, RuntimeError, StopIteration, ValueError),
    ) as error:
        raise InputError(
            f"{origin}: this cannot be read as a Word document.\n"
            'Open it in Word, and save it without a password as "Word Document (*.docx)".'
        ) from error
    return docx
