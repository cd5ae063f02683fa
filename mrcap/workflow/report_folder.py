"""Replacing a report folder whole or not at all, without losing what a user put there.

The new report is drafted in `.mrcap/` beside the folder, and the user's files are copied into it. Two
renames then swap the folders. If the machine stops between them, the next run puts the old one back.
"""

import filecmp
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from mrcap.errors import InputError
from mrcap.workflow import provenance
from mrcap.workflow.files import digest, relative, remove_tree


class ReportFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve() if path.is_symlink() else path
        self._work = self.path.parent / ".mrcap"
        self.draft = self._work / f"{self.path.name}.new"
        self._previous = self._work / f"{self.path.name}.old"

    @property
    def unsettled(self) -> bool:
        """Whether another run is at work here, or was cut short."""
        return self.draft.exists() or self._previous.exists()

    @contextmanager
    def claimed(self, waiting: Callable[[], None]) -> Iterator[None]:
        """Hold the folder against other runs. `waiting` is called now and then while one of them has it."""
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
                waiting()
        try:
            self._recover()
            yield
        finally:
            remove_tree(self.draft)
            lock.release()

    def replace(self) -> list[str]:
        """Put the draft in the folder's place. Returns a notice for each file kept under a new name."""
        if not self.path.exists():
            _rename(self.draft, self.path)
            return []
        renamed = _copy_users_files(self.path, self.draft)
        _rename(self.path, self._previous)
        try:
            _rename(self.draft, self.path)
        except OSError:
            _rename(self._previous, self.path)
            raise
        renamed |= self._retire_previous()
        return [f"Your {old} is kept as {self.path / new}." for old, new in renamed.items()]

    def _recover(self) -> None:
        remove_tree(self.draft)
        if self._previous.exists() and self.path.exists():
            self._retire_previous()
        elif self._previous.exists():
            _rename(self._previous, self.path)

    def _retire_previous(self) -> dict[str, str]:
        renamed = _copy_users_files(self._previous, self.path)  # any saved since the first copy
        _rename(self._previous, self.draft)  # half deleted, it must not pass for a report
        remove_tree(self.draft)
        return renamed


def _rename(source: Path, target: Path) -> None:
    # Windows refuses while a file inside is open. A virus scanner lets go in a moment; Word does not.
    for pause in (0.05, 0.2, 0.8):
        try:
            source.rename(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.rename(target)


def _copy_users_files(old: Path, new: Path) -> dict[str, str]:
    """Copy all that mrcap did not write, or that was edited since. Doing it twice adds nothing."""
    record = provenance.read(old)
    written = record["outputs"] if record else {}
    renamed = {}
    for path in _contents(old):
        name = relative(path, old)
        if (record and name == provenance.FILE) or (name in written and digest(path) == written[name]):
            continue
        copy = _copy(path, new / name)
        if copy != new / name:
            renamed[name] = relative(copy, new)
    return renamed


def _contents(folder: Path) -> Iterator[Path]:
    """Files, links and empty folders. One that cannot be listed stops the build, and is not passed over."""
    for path in sorted(folder.iterdir()):
        if path.is_dir() and not path.is_symlink() and any(path.iterdir()):
            yield from _contents(path)
        else:
            yield path


def _copy(path: Path, target: Path) -> Path:
    """Copy to the target, or beside it if another file has that name. Returns where the copy is."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir() and not path.is_symlink():
        target.mkdir(exist_ok=True)
        return target
    place, numbers = target, count(1)
    while True:
        if os.path.lexists(place):
            if _same(path, place):
                return place
        elif place == target or not os.path.lexists(path.with_name(place.name)):  # an earlier edit's name
            shutil.copy2(path, place, follow_symlinks=False)
            return place
        number = next(numbers)
        place = target.with_stem(f"{target.stem}.edited" + (f"-{number}" if number > 1 else ""))


def _same(one: Path, other: Path) -> bool:
    if one.is_symlink() or other.is_symlink():
        return one.is_symlink() and other.is_symlink() and one.readlink() == other.readlink()
    filecmp.clear_cache()
    return filecmp.cmp(one, other, shallow=False)
