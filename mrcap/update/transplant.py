"""Copies of parts of today's report, made fit for the edited file, whose ids are all its own."""

import io
from copy import deepcopy

from mrcap.publish.word.docx_file import WP, A, Docx, Element, R, W
from mrcap.publish.word.reading import Paragraph, fields, pieces
from mrcap.update.redline import Redline, element
from mrcap.update.words import Token

_STYLE_USES = tuple(f"{W}{name}" for name in ("pStyle", "rStyle", "tblStyle", "basedOn", "next", "link"))


class Transplant:
    def __init__(self, today: Docx, redline: Redline) -> None:
        self._today, self._edited, self._redline = today, redline.docx, redline
        self._lists: dict[str, str] = {}
        self._bookmarks = {mark.get(f"{W}name") for mark in self._edited.body.iter(f"{W}bookmarkStart")}

    def text(self, paragraph: Paragraph, start: int, end: int) -> list[Element]:
        return list(map(self.whole, self._redline.excerpt(paragraph, start, end)))

    def whole(self, original: Element) -> Element:
        copy = deepcopy(original)
        for paragraph in copy.iter(f"{W}p"):  # the field of the contents is in the edited file already
            line = pieces(paragraph)
            closed = {piece.node for field in fields(line) for piece in field.pieces}
            for node in (piece.node for piece in line if piece.node not in closed):
                if next(node.iter(f"{W}fldChar", f"{W}instrText"), None) is not None:
                    node.getparent().remove(node)
        for use in copy.iter(*_STYLE_USES):
            use.set(f"{W}val", self._style(use.get(f"{W}val")))
        for use in copy.iter(f"{W}numId"):
            use.set(f"{W}val", self._list(use.get(f"{W}val")))
        for drawing in copy.iter(f"{W}drawing"):
            self._embed(drawing, self._today.image(drawing))
        for reference in copy.iter(f"{W}footnoteReference"):
            note = self.whole(_numbered(self._today.part("footnotes"), "id", reference.get(f"{W}id")))
            note.set(f"{W}id", self._redline.next_id())
            reference.set(f"{W}id", note.get(f"{W}id"))
            self._edited.ensured("footnotes").append(self._redline.insert(note, None))
        for start in list(copy.iter(f"{W}bookmarkStart")):
            self._bookmark(start, _numbered(start.itersiblings(f"{W}bookmarkEnd"), "id", start.get(f"{W}id")))
        return copy

    def picture(self, new: Token, edited: Token, keeps_alt_text: bool) -> list[Element]:
        """Today's image, in the place and at the width that people gave the old one."""
        original, copy = self._drawing(new), self._redline.renumbered(deepcopy(self._drawing(edited)))
        self._embed(copy, self._today.image(original))
        size = next(original.iter(f"{WP}extent"))
        for extent in (node for node in copy.iter(f"{WP}extent", f"{A}ext") if node.get("cx")):
            extent.set("cy", str(int(extent.get("cx")) * int(size.get("cy")) // int(size.get("cx"))))
        for about in copy.xpath(".//*[local-name() = 'docPr' or local-name() = 'cNvPr']"):
            about.set("name", new.key)
            about.set("descr", (edited if keeps_alt_text else new).text.partition(" ")[2])
        return [element("r", copy)]

    def is_compressed_copy(self, new: Token, edited: Token) -> bool:
        """Word can save a picture with fewer pixels."""
        from PIL import Image

        try:
            ours = Image.open(io.BytesIO(self._today.image(self._drawing(new)))).size
            theirs = Image.open(io.BytesIO(self._edited.image(self._drawing(edited)))).size
        except (OSError, ValueError, Image.DecompressionBombError):
            return False
        return theirs[0] < ours[0] and abs(theirs[0] * ours[1] / ours[0] - theirs[1]) <= 2

    def _drawing(self, token: Token) -> Element:
        return self._redline.excerpt(token.paragraph, token.start, token.end, False)[0].find(f"{W}drawing")

    def _embed(self, drawing: Element, image: bytes) -> None:
        kind = "png" if image.startswith(b"\x89PNG") else "jpeg"
        blip = next(drawing.iter(f"{A}blip"))
        blip.clear()
        key = self._edited.add(f"word/media/mrcap{{}}.{kind}", image, "image", f"image/{kind}")
        blip.set(f"{R}embed", key)
        next(drawing.iter(f"{WP}docPr")).set("id", self._redline.next_id())

    def _style(self, ours: str) -> str:
        name, names = self._today.style_names.get(ours, ours), self._edited.style_names
        found = [key for key, other in names.items() if other == name]
        if found or ours not in self._today.style_names or (styles := self._edited.part("styles")) is None:
            return found[-1] if found else ours  # LibreOffice lists its own "Caption" before ours
        names[key := ours + "1" * (ours in names)] = name
        styles.append(definition := self.whole(_numbered(self._today.part("styles"), "styleId", ours)))
        definition.set(f"{W}styleId", key)
        return key

    def continue_list(self, new: Element, edited: Element) -> None:
        """These paragraphs are the same item, so their lists are the same list."""
        ours, theirs = (p.find(f"{W}pPr/{W}numPr/{W}numId") for p in (new, edited))
        if ours is not None and theirs is not None:
            self._lists.setdefault(ours.get(f"{W}val"), theirs.get(f"{W}val"))

    def _list(self, ours: str) -> str:
        source = self._today.ensured("numbering")
        instance = _numbered(source, "numId", ours)
        if ours not in self._lists and instance is not None:
            target = self._edited.ensured("numbering")
            taken = (int(n.get(f"{W}numId") or n.get(f"{W}abstractNumId") or 0) for n in target)
            key = self._lists[ours] = str(max(taken, default=0) + 1)
            definition = deepcopy(_numbered(source, "abstractNumId", instance[0].get(f"{W}val")))
            definition.set(f"{W}abstractNumId", key)
            target.insert(len(target.findall(f"{W}numPicBullet")), definition)
            place = len(target) - len(target.findall(f"{W}numIdMacAtCleanup"))
            target.insert(place, element("num", element("abstractNumId", val=key), numId=key))
        return self._lists.get(ours, ours)

    def _bookmark(self, *marks: Element) -> None:
        key = self._redline.next_id()
        for mark in marks:
            mark.set(f"{W}id", key)
            if marks[0].get(f"{W}name") in self._bookmarks:
                mark.getparent().remove(mark)


def _numbered(nodes: Element, attribute: str, key: str) -> Element:
    return next((node for node in nodes if node.get(f"{W}{attribute}") == key), None)
