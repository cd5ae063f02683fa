"""The plain, self-contained HTML of the index and the comparison."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from mrcap.workflow.files import replace_text

_SIGNATURE = '<meta name="generator" content="mrcap">'
_STYLE = """
body { font: 17px/1.4 "Times New Roman", Times, serif; margin: 2rem auto; max-width: 72rem; padding: 0 1rem;
       color: #111; background: #fff; }
h1, h2 { font-size: 1.3rem; text-transform: uppercase; }
h2 { font-size: 1.05rem; margin-top: 2rem; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; border-block: 1px solid; width: 100%; }
th { border-bottom: 1px solid; vertical-align: bottom; }
th, td { padding: .25rem .6rem; text-align: left; }
td { vertical-align: top; white-space: pre-line; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
figure { margin: 2rem 0; }
img { max-width: 100%; }
"""


class Html(str):
    """Markup of ours. Any other string is escaped."""


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers: Sequence[str] = ()) -> Html:
    """`numbers` names the columns to align on the right."""
    kinds = [' class="number"' if name in numbers else "" for name in header]

    def line(tag: str, cells: Sequence[str]) -> str:
        return "".join(f"<{tag}{k}>{_markup(cell)}</{tag}>" for k, cell in zip(kinds, cells, strict=True))

    body = "\n".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    head = f"<thead><tr>{line('th', header)}</tr></thead>"
    return Html(f'<div class="wide"><table>{head}\n<tbody>\n{body}\n</tbody></table></div>')


def element(tag: str, text: str) -> Html:
    return Html(f"<{tag}>{_markup(text)}</{tag}>")


def _markup(text: str) -> str:
    return text if isinstance(text, Html) else escape(text)


def is_foreign(path: Path) -> bool:
    """Whether a file stands there that mrcap did not write."""
    return path.exists() and _SIGNATURE.encode() not in path.read_bytes()


def write_page(path: Path, title: str, parts: Iterable[Html]) -> None:
    head = f'<meta charset="utf-8">{_SIGNATURE}<meta name="viewport" content="width=device-width">'
    body = "\n".join((element("h1", title), *parts))
    replace_text(
        path,
        f'<!DOCTYPE html>\n<html lang="en">\n<head>{head}{element("title", title)}\n'
        f"<style>{_STYLE}</style></head>\n<body><main>\n{body}\n</main></body>\n</html>\n",
    )
