"""A new workspace: the notebooks to edit, and the examples to copy."""

from collections.abc import Iterator
from pathlib import Path

from mrcap.errors import InputError
from mrcap.workspace import bundled

_README = """\
# An mrcap workspace

| Folder | Holds |
|---|---|
| `params/` | One YAML file per river-year. A name that starts with `_` marks shared settings |
| `data/` | Field sheets, past estimates and the authors' text. mrcap never writes here |
| `notebooks/` | The four notebooks that make each report, yours to edit, and `lessons/` |
| `reports/` | What `mrcap run` builds, one folder per river-year |

Try an example, whose fish are rebuilt from published tables:

    mrcap run params/snake-2011.yml

Then your own study:

    mrcap new data/my-sheet.xlsx --out params/my-river-2025.yml
    mrcap estimate params/my-river-2025.yml
    mrcap run params/my-river-2025.yml

`mrcap run params` rebuilds whatever has changed, `jupyter lab` opens the notebooks, and `mrcap --help` lists
the other commands.
"""


def create_workspace(folder: Path) -> tuple[list[Path], list[Path]]:
    """Returns the files written, and those that were there already and differ from mrcap's."""
    written, kept = [], []
    for name, content in _files():
        path = folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError):
            raise InputError(
                f"A file stands in the way of the folder {path.parent}. Choose another."
            ) from None
        if not (path.exists() or path.is_symlink()):
            path.write_bytes(content)
            written.append(path)
        elif not path.is_file() or path.read_bytes() != content:
            kept.append(path)
    return written, kept


def _files() -> Iterator[tuple[Path, bytes]]:
    yield Path("README.md"), _README.encode()
    for part in ("notebooks", "params", "data"):
        for path in sorted((bundled() / part).rglob("*")):
            name = path.relative_to(bundled())
            if path.is_file() and not any(step.startswith((".", "__")) for step in name.parts):
                yield name, path.read_bytes()
