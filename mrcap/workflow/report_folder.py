"""Replacing a report's files all together or not at all, while a user's own stay where they are.

The new report is drafted in `.mrcap/` beside the folder, and is finished once it holds its record. The old
files then move out, and only after the last of them do the new move in, so old and new numbers never stand
together. A refused move undoes the others. If the machine stops half way, the next run makes the rest.
"""

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from mrcap.errors import InputError
from mrcap.workflow import provenance
from mrcap.workflow.files import PATIENCE, matches, patiently, relative, remove_tree
from mrcap.workflow.job import DOCUMENTS


class ReportFolder:
    def __init__(
        self, path: Path, waiting: Callable[[str], None] = lambda _: None, patience: float = PATIENCE
    ) -> None:
        """`waiting` is told, now and then, what is being waited for."""
        self.path = path.resolve() if path.is_symlink() else path
        self._waiting, self._patience = waiting, patience
        self._work = self.path.parent / ".mrcap"
        self.draft = self._work / f"{self.path.name}.new"
        self._outgoing = self._work / f"{self.path.name}.out"
        self._moves: list[tuple[Path, Path]] = []
        self.notices: list[str] = []  # one for each file kept under a new name

    @property
    def unsettled(self) -> bool:
        """Whether another run is at work here, or left work undone."""
        return self.draft.exists() or any(_files(self._outgoing))

    @property
    def half_replaced(self) -> bool:
        if provenance.read(self.draft) is None:
            return False
        drafted = (self.draft / name for name in provenance.written(self.draft))
        return any(_files(self._outgoing)) or not all(path.exists() for path in drafted)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the folder against other runs. A finished draft outlasts this, for the next run to use."""
        from filelock import FileLock, Timeout

        for folder in (self.path, *self.path.parents):
            if folder.is_file():
                raise InputError(f"{folder} is a file, where reports need a folder. Move it, or use --out.")
        self._work.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._work / f"{self.path.name}.lock")
        while not lock.is_locked:
            try:
                lock.acquire(timeout=0.2)
            except Timeout:
                self._waiting("another run")
        try:
            self._recover()
            yield
        finally:
            if provenance.read(self.draft) is None:
                remove_tree(self.draft)
            lock.release()

    def _recover(self) -> None:
        whole = self._work / f"{self.path.name}.old"  # where release 1.0 left a report, if it was cut short
        if whole.is_dir() and not self.path.exists():
            whole.rename(self.path)
        if self.half_replaced:
            self.replace()
        remove_tree(self._outgoing)

    def start_draft(self) -> None:
        def clear() -> None:
            remove_tree(self.draft)
            if self.draft.exists():
                raise PermissionError(errno.EACCES, "An earlier draft cannot be removed", str(self.draft))

        self._patiently(clear)
        self.draft.mkdir()

    def _patiently(self, action: Callable[[], None]) -> None:
        patiently(action, lambda path: self._waiting(f"{path.name} to be closed"), self._patience)

    def replace(self) -> None:
        """Put the finished draft's files in the folder."""
        self._moves = []
        self._patiently(self._swap)
        self.notices += [
            f"Your {relative(source, self._outgoing)} is kept as {target}."
            for source, target in self._moves
            if source.is_relative_to(self._outgoing)
        ]
        remove_tree(self.draft)
        remove_tree(self._outgoing)

    def _swap(self) -> None:
        leaving, arriving = self._changes()
        for path in (*(self.path / name for name in leaving), *(self.draft / name for name in arriving)):
            path.replace(path)  # changes nothing, but Windows refuses it while the file is open
        try:
            for name in leaving:
                self._move(self.path / name, self._outgoing / name)
            self._keep_edits()
            for name in arriving:
                self._move(self.draft / name, self.path / name)
        except OSError:
            with suppress(OSError):  # then the folder is half replaced, and the next try goes on from there
                while self._moves:
                    source, target = self._moves[-1]
                    target.replace(source)
                    self._moves.pop()
            raise

    def _changes(self) -> tuple[list[str], list[str]]:
        """The files that have yet to move out, and in. The record goes last, and an equal file stays."""
        old, new = provenance.written(self.path), provenance.written(self.draft)
        arriving = [name for name in new if _is_new(self.draft / name, self.path / name)]
        outdated = sorted({*old, *DOCUMENTS} - new.keys())
        leaving = [n for n in (*outdated, *arriving, provenance.FILE) if os.path.lexists(self.path / n)]
        return leaving, [*arriving, provenance.FILE]

    def _keep_edits(self) -> None:
        """Judged only after the move, so that a save at the last moment counts."""
        written = provenance.written(self._outgoing)
        for path in list(_files(self._outgoing)):
            name = relative(path, self._outgoing)
            if not (matches(path, written.get(name)) or (written and name == provenance.FILE)):
                self._move(path, _free_name(self.path / name))

    def _move(self, source: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
        self._moves.append((source, target))


def _files(folder: Path) -> Iterator[Path]:
    return (path for path in sorted(folder.rglob("*")) if path.is_symlink() or not path.is_dir())


def _is_new(drafted: Path, old: Path) -> bool:
    return drafted.exists() and not (old.is_file() and old.read_bytes() == drafted.read_bytes())


def _free_name(path: Path) -> Path:
    names = (f"{path.stem}.edited" + (f"-{number}" if number > 1 else "") for number in count(1))
    return next(place for place in map(path.with_stem, names) if not os.path.lexists(place))
