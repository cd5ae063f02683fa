"""Calls to the pandoc that pypandoc-binary installs. It reads Markdown, BibTeX and TeX for us."""

import json
import os
import subprocess
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def ask(**request: object) -> dict[str, Any]:
    """See pandoc.lua for the requests."""
    done = subprocess.run(
        [_program(), "lua", "-E", "pandoc.lua"],
        cwd=Path(__file__).parent,  # on Windows, Lua cannot open a path with letters outside the code page
        input=json.dumps(request).encode("ascii"),
        capture_output=True,
        env=os.environ | {"LANG": "en_US.UTF-8"},  # the BibTeX reader translates terms such as "PhD thesis"
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"pandoc failed: {done.stderr.decode('utf-8', 'replace').strip()}")
    return json.loads(done.stdout)


def package_folder(name: str) -> Path:
    """Where a package is, without the time it takes to import it."""
    spec = find_spec(name)
    if not (spec and spec.origin):
        raise ModuleNotFoundError(f"{name} is not installed. Install mrcap again.")
    return Path(spec.origin).parent


def _program() -> str:
    # pypandoc itself would prefer any newer pandoc on the PATH, and reports would differ between machines.
    program = package_folder("pypandoc") / "files" / ("pandoc.exe" if os.name == "nt" else "pandoc")
    return str(program) if program.exists() else "pandoc"
