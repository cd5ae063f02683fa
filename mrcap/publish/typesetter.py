"""The Typst compiler, with no fonts but those that come with our dependencies, and no files but ours."""

from functools import cache
from pathlib import Path
from typing import Any

import typst

from mrcap.publish.pandoc import package_folder

# matplotlib's. STIX is like Times; the others are for the characters it lacks.
FONT_FILES = {"STIXGeneral": "STIXGeneral", "DejaVu Serif": "DejaVuSerif", "DejaVu Sans": "DejaVuSans"}


def font_folder() -> Path:
    return package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[str(font_folder())])


def compiled(source: str, files: dict[str, bytes], **options: Any) -> bytes:
    project: Any = {"main.typ": source.encode("utf-8"), **files}
    compiler = typst.Compiler(root=Path(__file__).parent, font_paths=_fonts(), ignore_system_fonts=True)
    return compiler.compile(project, **options)  # type: ignore[return-value]
