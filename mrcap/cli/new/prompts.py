"""One question at a time, with the rows that it is about in view."""

import shutil
import textwrap
from collections.abc import Sequence

import click

from mrcap.study.questions import View

_CELL = 40


def _width() -> int:
    return max(40, min(shutil.get_terminal_size().columns, 120) - 1)


def _printable(text: str) -> str:
    """A cell must not be able to steer the terminal."""
    return "".join(symbol if symbol.isprintable() else " " for symbol in text)


def tell(text: str, indent: str = "", hang: int = 0, bold: bool = False) -> None:
    for line in text.split("\n"):
        wrapped = textwrap.fill(
            _printable(line), _width(), initial_indent=indent, subsequent_indent=indent + " " * hang
        )
        click.secho(wrapped, bold=bold or None)


def show(view: View, numbered: bool = False) -> None:
    """Empty columns are left out, and those that do not fit go on below."""
    columns, headed = [], bool(view) and any(view[0][1:])
    for number, cells in enumerate(zip(*view, strict=True)):
        if any(cells[1:]) or (numbered and cells[0]):
            texts = [
                cell if len(cell) <= _CELL else cell[: _CELL - 2] + ".." for cell in map(_printable, cells)
            ]
            if not headed:
                texts[0] = f"({number})" if number else texts[0]
            elif numbered:
                texts.insert(0, f"({number})" if number else "")
            columns.append([text.ljust(max(map(len, texts))) for text in texts])
    blocks: list[list[list[str]]] = []
    for column in columns[1:]:
        if not blocks or sum(len(shown[0]) + 2 for shown in (*blocks[-1], column)) > _width():
            blocks.append([columns[0]])
        blocks[-1].append(column)
    for block in blocks:
        click.echo("\n" + "\n".join("  " + "  ".join(row).rstrip() for row in zip(*block, strict=True)))


def choose(
    question: str, options: Sequence[str], view: View = (), default: int | None = None, numbered: bool = False
) -> int:
    """The index of the option chosen. Only an option that changes nothing should be the default."""
    click.echo()
    tell(question, bold=True)
    show(view, numbered)
    click.echo()
    for number, option in enumerate(options, 1):
        tell(f"{number}. {option}", "  ", 3)
    usual = None if default is None else default % len(options) + 1
    return int(click.prompt("Your choice", usual, type=click.IntRange(1, len(options)))) - 1


def typed(question: str, default: str | None = None) -> str:
    return _printable(click.prompt(question, default, show_default=bool(default))).strip()
