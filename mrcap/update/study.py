"""Which study a Word report belongs to, and today's report of it."""

import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from mrcap.errors import InputError
from mrcap.publish.word.baseline import Baseline
from mrcap.publish.word.docx_file import Docx
from mrcap.publish.word.reading import paragraphs, read
from mrcap.study.params_file import read_params
from mrcap.workflow import batch, provenance
from mrcap.workflow.files import digest
from mrcap.workflow.job import BuildError, Job

_OUR_STYLES = {"title page title", "after table"}


def _folded(text: object) -> str:
    return " ".join(str(text).casefold().split())


def _species(values: Mapping[str, str]) -> set[str]:
    named = {_folded(value) for name, value in values.items() if name.rpartition(".")[2] == "species"}
    return named - {"fish"}


def described(values: Mapping[str, str]) -> str:
    return ", ".join(filter(None, map(values.get, ("species", "river", "year"))))


@dataclass(frozen=True)
class Subject:
    """What an edited report is about: by its baseline, or else by its title and captions."""

    name: str
    values: Mapping[str, str] | None
    text: str = ""

    @classmethod
    def of(cls, docx: Docx, baseline: Baseline | None, path: Path) -> "Subject":
        if baseline:
            return cls(described(baseline.values), baseline.values)
        text = list(paragraphs(read(docx)))
        generated = any(p.style in ("title page title", "table text") for p in text)
        if not (generated and set(docx.style_names.values()) >= _OUR_STYLES):
            raise InputError(
                f"{path}: mrcap did not write this file, so it has no results in it to update.\n"
                "Name an edited copy of a report.docx that `mrcap run` built."
            )
        title = next((p.text for p in text if p.style.startswith("title")), "")
        captions = " ".join(p.text for p in text if p.style == "caption")
        # Captions name past years too, so a year in the title decides.
        captions = re.sub(r"\d{4}", "", captions) if re.search(r"\b\d{4}\b", title) else captions
        return cls(f"“{title}”", None, _folded(f"{title} {captions}"))

    def is_about(self, study: Mapping[str, str]) -> bool:
        facts = {key: _folded(study.get(key, "")) for key in ("river", "year")}
        if self.values is None:
            return all(fact in self.text for fact in facts.values())
        ours, theirs = _species(self.values), _species(study)
        is_same_fish = bool(ours & theirs) or not (ours and theirs)
        return is_same_fish and all(_folded(self.values.get(key, "")) == facts[key] for key in facts)


def _study(params: Path) -> dict[str, str]:
    try:
        found = read_params(params, {})
    except (InputError, OSError):
        return {}
    species = {f"{n}.species": settings.species or "fish" for n, settings in enumerate(found.estimates)}
    return {"river": found.river_year.river or "", "year": str(found.river_year.year), **species}


def find_job(edited: Path, subject: Subject, params: Path | None) -> Job:
    """The build of the report folder that the file is in, or else of the study's params in the workspace."""
    if record := provenance.read(edited.parent):
        recorded = provenance.params_file(record, edited.parent)
        if recorded.is_file() and (params is None or params.resolve() == recorded.resolve()):
            return Job(recorded, edited.parent.resolve().parent, ("docx",), record["settings"])
    params = params or _search(edited, subject)
    return Job(params, params.resolve().parent.parent / "reports", ("docx",))


def _search(edited: Path, subject: Subject) -> Path:
    folders = dict.fromkeys(
        [*(home / "params" for home in (Path.cwd(), *edited.resolve().parents)), Path.cwd()]
    )
    for folder in (folder for folder in folders if folder.is_dir()):
        files = sorted(p for p in folder.glob("*.y*ml") if not p.name.startswith((".", "~", "_")))
        found = [file for file in files if (study := _study(file)) and subject.is_about(study)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{edited} could be the report of {' or '.join(file.name for file in found)}, in {folder}.\n"
                "Say which with --params FILE."
            )
    raise InputError(
        f"{edited} is the report of {subject.name}. No params folder here or above it holds a readable "
        "params file of that study.\nName it with --params FILE."
    )


def todays_report(job: Job, progress: Callable[[str, str], None]) -> bytes:
    """The one in the report folder, if it is current and unedited. That folder is never changed."""
    built = job.folder / "report.docx"
    if digest(built) == provenance.written(job.folder).get(built.name, "") and provenance.up_to_date(job):
        return built.read_bytes()
    with tempfile.TemporaryDirectory(prefix="mrcap-update-") as scratch:
        [(fresh, outcome)] = batch.run([Job(job.params, Path(scratch), ("docx",), job.settings)], 1, progress)
        if not outcome.ok:
            fault = InputError if outcome.status == "refused" else BuildError
            raise fault(f"Today's report could not be built, so nothing was updated.\n{outcome.message}")
        return (fresh.folder / "report.docx").read_bytes()
