"""Small operations on files that builds share."""

import errno
import hashlib
import json
import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path
from typing import Any


def digest(path: Path) -> str | None:
    """The file's SHA-256, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def relative(path: Path, folder: Path) -> str:
    """The way from a folder to a path, written alike on every system."""
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.absolute().as_posix()


def read_json(path: Path) -> dict[str, Any]:
    """The file's object: empty if it is missing or damaged."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def write_json(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps(content, indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def replace_text(path: Path, text: str) -> None:
    """Write the whole file or leave the old one. An equal file is not touched."""
    content = text.encode("utf-8", "replace")
    if path.is_file() and path.read_bytes() == content:
        return
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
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
