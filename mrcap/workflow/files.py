"""Small operations on files that builds share."""

import errno
import hashlib
import json
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mrcap.workspace import way_to

PATIENCE = 75  # seconds. A virus scanner or OneDrive may hold a file for a minute.
_PAUSE = 0.25


def digest(path: Path) -> str | None:
    """The file's SHA-256, or None if it cannot be read. Mixed line endings count as LF: git evens them."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    mixed = b"\0" not in content and 0 < content.count(b"\r\n") < content.count(b"\n")
    return hashlib.sha256(with_lf(content) if mixed else content).hexdigest()


def matches(path: Path, recorded: str | None) -> bool:
    """Whether the file has that digest, or had it before git changed its line endings."""
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return any(hashlib.sha256(form).hexdigest() == recorded for form in _forms(content))


def _forms(content: bytes) -> Iterator[bytes]:
    yield content
    if b"\0" not in content:  # it is text
        yield with_lf(content)
        yield with_lf(content).replace(b"\n", b"\r\n")


def with_lf(content: bytes) -> bytes:
    return content.replace(b"\r\n", b"\n")


def patiently(
    action: Callable[[], object], waiting: Callable[[Path], None] = lambda _: None, seconds: float = PATIENCE
) -> None:
    """Try again while Windows refuses because a file is open. `waiting` is told which."""
    for _ in range(round(seconds / _PAUSE)):
        try:
            action()
            return
        except PermissionError as fault:
            path = Path(fault.filename or "a file")
            if not os.access(path.parent, os.W_OK):  # no wait will mend that
                raise
            waiting(path)
            time.sleep(_PAUSE)
    action()


def relative(path: Path, folder: Path) -> str:
    """The way from a folder to a path, by their real folders. A link keeps its own name."""
    return way_to(path.parent.resolve() / path.name, folder.resolve())


def read_json(path: Path) -> dict[str, Any]:
    """The file's object: empty if it is missing or damaged."""
    try:
        content = json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def write_json(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps(content, indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def replace_text(path: Path, text: str | bytes) -> None:
    """Write the whole file or leave the old one. An equal file is not touched."""
    content = text.encode("utf-8", "replace") if isinstance(text, str) else text
    if path.is_file() and path.read_bytes() == content:
        return
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        patiently(lambda: draft.replace(path))
    finally:
        draft.unlink(missing_ok=True)


def remove_tree(folder: Path) -> None:
    """Remove a folder of ours, as far as the system allows."""
    shutil.rmtree(folder, ignore_errors=True)
    for path in folder.rglob("*"):  # what is left was read-only
        with suppress(OSError):
            if not path.is_symlink():
                path.chmod(stat.S_IRWXU)
    shutil.rmtree(folder, ignore_errors=True)


def explain(fault: OSError) -> str:
    """A refusal by the operating system, with the likely remedy."""
    cause = f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault.strerror or fault)
    if fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{cause}. The disk is full: make room, and run again."
    if isinstance(fault, PermissionError):
        return (
            f"{cause}. If a file there is open in Word, Excel or a PDF reader, close it and run again. "
            "Otherwise check that you may write there."
        )
    return f"{cause}."
