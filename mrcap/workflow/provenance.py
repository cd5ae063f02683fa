"""provenance.json: what a report was made from, and what has changed since.

It holds no time and no absolute path, so it is the same in every run and survives a move of the workspace.
"""

import hashlib
import os
import platform
from collections.abc import Iterator
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mrcap
from mrcap.study.authors_files import text_files
from mrcap.workflow.archive import notebook_files
from mrcap.workflow.files import digest, matches, read_json, relative, with_lf
from mrcap.workflow.job import Job

if TYPE_CHECKING:
    from mrcap.study.params_file import Params

FILE = "provenance.json"

# The packages that compute a number or write a byte of a report.
_PACKAGES = (
    *("numpy", "scipy", "pandas", "matplotlib", "pydantic", "pyyaml", "python-calamine"),
    *("papermill", "nbconvert", "pypandoc-binary", "typst", "pillow", "xlsxwriter"),
)
_SECTIONS = {
    "settings": dict,
    "formats": list,
    "inputs": dict,
    "text_folders": dict,
    "notebooks": dict,
    "versions": dict,
    "outputs": dict,
    "params_file": str,
    "source": str,
}


def describe(job: Job, params: "Params") -> dict[str, Any]:
    """Everything but the outputs. Taken before the build, so that an edit made during it is noticed."""
    home = job.params.parent
    text = params.river_year.report.text
    return {
        "format": 1,
        "params_file": relative(job.params, job.folder),
        "settings": job.settings,
        "formats": list(job.formats),
        "seed": params.estimates[0].seed,
        "inputs": dict(sorted((relative(path, home), digest(path)) for path in params.inputs)),
        "text_folders": {relative(text, home): _text_files(text)} if text else {},
        "notebooks": {name: digest(path) for name, path in notebook_files(job.params).items()},
        "source": _source(),
        "versions": _versions(),
        "params": params.resolved(),
    }


def outputs(folder: Path) -> dict[str, str | None]:
    names = sorted(relative(path, folder) for path in folder.rglob("*") if path.is_file())
    return {name: digest(folder / name) for name in names}


def read(folder: Path) -> dict[str, Any] | None:
    """The folder's record: None if it is missing, damaged or not ours."""
    record = read_json(folder / FILE)
    return record if all(isinstance(record.get(key), kind) for key, kind in _SECTIONS.items()) else None


def written(folder: Path) -> dict[str, str]:
    """What mrcap wrote there, by the folder's record. A damaged record cannot name a file elsewhere."""
    outputs = (read(folder) or {"outputs": {}})["outputs"]
    return {name: sha for name, sha in outputs.items() if not (Path(name).anchor or ".." in Path(name).parts)}


def params_file(record: dict[str, Any], folder: Path) -> Path:
    return Path(os.path.normpath(folder.resolve() / record["params_file"]))


def same_sources(job: Job, record: dict[str, Any]) -> bool:
    """Whether a build now would read just what the recorded one read."""
    return (
        record["params_file"] == relative(job.params, job.folder)
        and repr(record["settings"]) == repr(job.settings)  # order counts: it is the river's, in `areas`
        and not any(changes(record, job.params))
    )


def up_to_date(job: Job, draft: Path | None = None) -> bool:
    """Whether the job's folder, or a draft for it, holds the report that the job asks for."""
    folder = draft or job.folder
    record = read(folder)
    return (
        record is not None
        and not job.force
        and set(job.formats) <= set(record["formats"])
        and all((folder / name).is_file() for name in record["outputs"])
        # A user may edit the documents, but other reports read the numbers.
        and matches(folder / "results.json", record["outputs"].get("results.json"))
        and same_sources(job, record)
    )


def changes(record: dict[str, Any], params: Path) -> Iterator[str]:
    """Each input, notebook and version that is no longer as recorded."""
    home = params.parent
    for name, recorded in record["inputs"].items():
        if not matches(home / name, recorded):
            yield f"input {name} {'has changed' if (home / name).exists() else 'is missing'}"
    for name, recorded in record["text_folders"].items():
        for file in _text_files(home / name):
            if file not in recorded:
                yield f"input {name}/{file} is new"
    notebooks = notebook_files(params)
    for name in sorted(notebooks | record["notebooks"]):
        if name not in notebooks or not matches(notebooks[name], record["notebooks"].get(name)):
            yield f"notebook {name} has changed"
    for name, installed in _versions().items():
        if installed != record["versions"].get(name):
            yield f"{name} was version {record['versions'].get(name)}, and is now {installed}"
    if record["source"] != _source():
        yield "mrcap's source code has changed"


def _text_files(folder: Path) -> list[str]:
    return sorted(path.name for path in text_files(folder))


@cache
def _versions() -> dict[str, str | None]:
    installed = {name: next((d.version for d in distributions(name=name)), None) for name in _PACKAGES}
    return {"mrcap": mrcap.__version__, "python": platform.python_version(), **installed}


@cache
def _source() -> str:
    """One hash of mrcap's code and templates, which can change while its version number does not."""
    package = Path(mrcap.__file__).parent
    hashes = []
    for folder, subfolders, files in os.walk(package):
        subfolders[:] = [name for name in subfolders if name not in ("__pycache__", "bundled")]
        paths = [Path(folder, name) for name in files if not name.startswith(".")]
        for path in paths:
            sha = hashlib.sha256(with_lf(path.read_bytes())).hexdigest()
            hashes.append(f"{path.relative_to(package).as_posix()} {sha}")
    return hashlib.sha256("\n".join(sorted(hashes)).encode()).hexdigest()
