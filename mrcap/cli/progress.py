"""Progress of a run: a bar in a terminal, and plain lines in a log."""

import sys
import threading
from typing import Any

from mrcap.cli.terminal import say


class Progress:
    """The bar appears with the first step, so a run with nothing to do shows none."""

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
