"""Figures' images: their size on the page, and their files for print."""

import base64
import io
import re
import struct
import zlib
from functools import lru_cache
from xml.etree import ElementTree

import typst

from mrcap.document.blocks import Figure
from mrcap.document.text import plain
from mrcap.errors import InputError
from mrcap.publish.typesetter import compiled

PRINT_DPI = 300
_LARGEST = (468.0, 540.0)  # points: the width of the text, and a page less a caption
_POINTS_PER = {"pt": 1.0, "in": 72.0, "cm": 72 / 2.54, "mm": 72 / 25.4, "pc": 12.0, "px": 0.75, "": 0.75}
_LENGTH = re.compile(rf"([\d.]+)\s*({'|'.join(_POINTS_PER)})")
_EXIF_ORIENTATION = 274


class Picture:
    def __init__(self, figure: Figure, origin: str) -> None:
        self.figure = figure
        self.alt = plain(figure.alt).strip() or plain(figure.caption).strip() or "Figure"
        self._origin = origin
        try:
            if figure.format == "svg":
                self.kind, self.data = "svg", figure.image.encode("utf-8")
                width, height = _svg_size(figure.image)
            else:
                self.kind, self.data, width, height = _bitmap(base64.b64decode(figure.image))
            wanted = figure.width * 72 / width if figure.width else 1.0
            scale = min(wanted, _LARGEST[0] / width, _LARGEST[1] / height)
        except (OSError, ValueError, ZeroDivisionError, SyntaxError) as error:
            raise self._unreadable() from error
        self.width, self.height = round(width * scale, 2), round(height * scale, 2)

    def _unreadable(self) -> InputError:
        return InputError(
            f'{self._origin}: the image of the figure "{plain(self.figure.caption)}" cannot be read.\n'
            "Save it again as PNG, JPEG, or SVG with a size and with no links to other files."
        )

    @property
    def data_uri(self) -> str:
        kind = "svg+xml" if self.kind == "svg" else self.kind
        return f"data:image/{kind};base64,{base64.b64encode(self.data).decode('ascii')}"

    @property
    def svg(self) -> bytes:
        """A bitmap is wrapped, because Typst takes only text files from memory."""
        if self.kind == "svg":
            return self.data
        size = f'width="{self.width}" height="{self.height}"'
        image = f'<image {size} preserveAspectRatio="none" href="{self.data_uri}"/>'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'.encode("ascii")

    def for_print(self) -> dict[str, bytes]:
        """By file extension."""
        return dict([(self.kind, self.data), self.bitmap])

    @property
    def bitmap(self) -> tuple[str, bytes]:
        if self.kind != "svg":
            return self.kind, self.data
        if "_png" not in vars(self):  # not cached_property, whose lock would let one thread draw at a time
            self._png = self._rasterized()
        return "png", self._png

    def _rasterized(self) -> bytes:
        source = (
            f"#set page(width: {self.width}pt, height: {self.height}pt, margin: 0pt)\n"
            '#set text(font: "STIXGeneral")\n#image("figure.svg", width: 100%, height: 100%)'
        )
        try:
            png = _drawn(source, self.data)
        except typst.TypstError as error:
            raise self._unreadable() from error
        per_metre = round(PRINT_DPI / 0.0254)
        chunk = b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1)
        after_header = 33
        resolution = struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk))
        return png[:after_header] + resolution + png[after_header:]


@lru_cache(maxsize=32)
def _drawn(page: str, svg: bytes) -> bytes:
    return compiled(page, {"figure.svg": svg}, format="png", ppi=PRINT_DPI)


def _svg_size(source: str) -> tuple[float, float]:
    _, root = next(ElementTree.iterparse(io.StringIO(source), ["start"]))  # only as far as the first tag
    width, height = (_LENGTH.fullmatch(root.get(side, "")) for side in ("width", "height"))
    if width and height:
        return float(width[1]) * _POINTS_PER[width[2]], float(height[1]) * _POINTS_PER[height[2]]
    _, _, across, down = (float(n) * 0.75 for n in re.split(r"[\s,]+", root.get("viewBox", "").strip()))
    return across, down


def _bitmap(data: bytes) -> tuple[str, bytes, float, float]:
    from PIL import Image, ImageOps  # only the authors' own figures need it

    image: Image.Image = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
    image.load()
    kind = "png" if image.format == "PNG" else "jpeg"
    dpi = float(image.info.get("dpi", (0,))[0])
    if image.getexif().get(_EXIF_ORIENTATION, 1) != 1:  # a camera's note to turn it, which Word ignores
        image, upright = ImageOps.exif_transpose(image), io.BytesIO()
        image.save(upright, kind, quality=95)
        data = upright.getvalue()
    points = 72 / (dpi if dpi >= 72 else 96)
    return kind, data, image.width * points, image.height * points


def repeatable_svg(source: str) -> str:
    """Without the date and the random ids that matplotlib gives a plot by default."""
    source = re.sub(r"<metadata>.*?</metadata>", "", source, flags=re.S)
    ids = {name: f"id{n}" for n, name in enumerate(re.findall(r'id="([a-z]+[0-9a-f]{10})"', source))}
    return re.sub(r"\b[a-z]+[0-9a-f]{10}\b", lambda found: ids.get(found[0], found[0]), source)
