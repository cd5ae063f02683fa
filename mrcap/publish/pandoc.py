"""Calls to pandoc, which reads Markdown, BibTeX and TeX for us."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_OLDEST = (3, 5)  # that the tests of publishing have been run with


def ask(**request: object) -> dict[str, Any]:
    """See pandoc.lua for the requests."""
    for program in _programs():
        try:
            done = subprocess.run(
                [program, "lua", "-E", "pandoc.lua"],
                cwd=Path(__file__).parent,  # on Windows, Lua cannot open a path outside the code page
                input=json.dumps(request).encode("ascii"),
                capture_output=True,
                env=os.environ | {"LANG": "en_US.UTF-8"},  # the BibTeX reader translates "PhD thesis"
                check=False,
            )
        except OSError:  # built for another processor
            continue
        if not done.returncode:
            return json.loads(done.stdout)
        if _version(program):  # it runs, so the fault is ours
            raise RuntimeError(f"pandoc failed: {done.stderr.decode('utf-8', 'replace').strip()}")
    raise FileNotFoundError(
        f"Reports need pandoc {'.'.join(map(str, _OLDEST))} or later, and none that runs on this computer "
        "was found. Install it from https://pandoc.org/installing.html (or with `brew install pandoc`, or "
        "`winget install JohnMacFarlane.Pandoc`), and run again in a new terminal"
    )


def read(documents: list[dict[str, str]]) -> list[dict[str, Any]]:
    """The tree of each `text` in its `format`, or its `error`. Blank ones need no process."""
    if not any(document["text"].strip() for document in documents):
        return [{"blocks": [], "meta": {}}] * len(documents)
    replies = ask(documents=documents)["documents"]
    return [json.loads(reply["json"]) if "json" in reply else reply for reply in replies]


def _programs() -> Iterator[str]:
    """pypandoc-binary's comes first, so that reports are alike on all machines where it runs."""
    with suppress(ModuleNotFoundError):  # it has no wheel for Windows on ARM
        yield str(package_folder("pypandoc") / "files" / ("pandoc.exe" if os.name == "nt" else "pandoc"))
    if (program := shutil.which("pandoc")) and _version(program) >= _OLDEST:
        yield str(Path(program).absolute())


def _version(program: str) -> tuple[int, ...]:
    """Empty if the program does not run."""
    try:
        answer = subprocess.run([program, "--version"], capture_output=True, check=False).stdout
    except OSError:
        return ()
    found = re.match(rb"pandoc\S* (\d+(?:\.\d+)*)", answer)
    return tuple(map(int, found[1].split(b"."))) if found else ()


def package_folder(name: str) -> Path:
    """Where a package is, without the time it takes to import it."""
    spec = find_spec(name)
    if not (spec and spec.origin):
        raise ModuleNotFoundError(f"{name} is not installed. Install mrcap again.")
    return Path(spec.origin).parent
