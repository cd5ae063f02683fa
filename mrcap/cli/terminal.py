"""Messages and progress, for a terminal that may know only a Windows code page."""

import codecs
import os
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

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


@contextmanager
def acknowledging_ctrl_c() -> Iterator[None]:
    """Answer at once, because the workers may take some seconds to tidy up."""

    def answer(*_: object) -> None:
        os.write(2, b"\nStopping...\n")  # not `say`: the signal may have come in the middle of one
        raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, answer)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def say(message: str) -> None:
    """Messages and progress go to standard error, so that standard output can be piped."""
    click.echo(message, err=True)


class Progress:
    """A bar in a terminal, and plain lines in a log. A run with nothing to do has no step, and so no bar."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._bar: Any = None
        self._last = ""
        self._lock = threading.Lock()  # each worker's thread reports its steps

    def step(self, name: str, step: str) -> None:
        with self._lock:
            text = f"{name}: {step}"
            if sys.stderr.isatty():
                self._bar = self._new_bar() if self._bar is None else self._bar
                self._bar.set_postfix_str(text)
            elif text != self._last and (self._total == 1 or step.startswith("waiting")):
                say(text)
            self._last = text

    def finished(self, message: str) -> None:
        """Count one river-year as done, and print the message above the bar."""
        with self._lock:
            self._done += 1
            if self._bar is not None:
                self._bar.clear()
            if message:
                say(f"[{self._done}/{self._total}] {message}" if self._total > 1 else message)
            if self._bar is not None:
                self._bar.update()
                self._bar.refresh()

    def _new_bar(self) -> Any:
        from tqdm import tqdm

        tqdm.set_lock(threading.RLock())  # its own lock would start a helper process
        layout = "{bar:24} {n_fmt}/{total_fmt} [{elapsed}<{remaining}{postfix}]"
        return tqdm(total=self._total, initial=self._done, bar_format=layout, leave=False)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
