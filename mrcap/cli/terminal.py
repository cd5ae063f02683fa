"""Writing to a terminal that may know only a Windows code page."""

import codecs
import unicodedata

import click

SPELL_OUT = "mrcap.spell-out"

_SPELLINGS = {
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "–": "-",
    "—": "-",
    "−": "-",
    "→": "->",
    "’": "'",
    "“": '"',
    "”": '"',
    "χ": "chi",
    "α": "alpha",
    "\u0302": "-hat",
}


def _spell_out(fault: UnicodeError) -> tuple[str, int]:
    assert isinstance(fault, UnicodeEncodeError)
    symbol = fault.object[fault.start]
    unaccented = unicodedata.normalize("NFKD", symbol).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(symbol, unaccented or "?"), fault.start + 1


codecs.register_error(SPELL_OUT, _spell_out)


def say(message: str) -> None:
    """Messages and progress go to standard error, so that standard output can be piped."""
    click.echo(message, err=True)
