"""Building one report: numbers, four notebooks, the documents, and the record of it all."""

import os
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrcap.errors import InputError
from mrcap.publish.exporter import publish, rehearse
from mrcap.study.authors_files import SUFFIXES
from mrcap.study.params_file import read_params
from mrcap.workflow import changes, engine, in_kernel, provenance, side_analysis
from mrcap.workflow.archive import NOTEBOOKS, notebook_folder, own_notebooks
from mrcap.workflow.files import PATIENCE, explain, matches, read_json, relative, remove_tree, write_json
from mrcap.workflow.job import FORMATS, BuildError, Job, Outcome
from mrcap.workflow.kernel import Kernel
from mrcap.workflow.report_folder import ReportFolder

_FAILED = "_failed"  # the folder for notebooks as far as they ran
# Told each step before it begins. It raises to call the build off.
Progress = Callable[[str], None]


def build(job: Job, kernel: Kernel, progress: Progress) -> Outcome:
    try:
        return _build(job, kernel, progress)
    except InputError as fault:
        # Name files as the user did, not by the way to them from the kernel's folder.
        from_kernel = (_home(job) / relative(job.params, _home(job))).parent
        message = str(fault).replace(f"{from_kernel}{os.sep}", f"{job.params.parent}{os.sep}")
        return Outcome("refused", message)
    except BuildError as fault:
        return Outcome("failed", str(fault))
    except OSError as fault:
        return Outcome("failed", explain(fault))
    except Exception:
        return Outcome("failed", f"A fault in mrcap itself. Please report it:\n{traceback.format_exc()}")


def _build(job: Job, kernel: Kernel, progress: Progress) -> Outcome:
    kernel.launch()  # if the last one died, the next starts meanwhile
    patience = 1 if job.watched else PATIENCE
    folder = ReportFolder(job.folder, lambda what: progress(f"waiting for {what}"), patience)
    params = read_params(job.params, job.settings)
    with folder.claimed():
        if provenance.up_to_date(job):  # another run built it
            remove_tree(folder.draft)
            return Outcome("unchanged", notices=tuple(folder.notices))
        job = _beside_previous(job)
        warnings = []
        if not provenance.up_to_date(job, folder.draft):  # or an open file kept it from the folder
            record = provenance.describe(job, params)
            _clear_failed_notebooks(job.out / _FAILED / job.name)
            folder.start_draft()
            warnings = _write_report(job, folder.draft.absolute(), kernel, progress)
            if change := next(provenance.changes(record, job.params), None):  # its parts might disagree
                raise BuildError(f"While the report was being built, {change}. Run again.")
            progress("saving")
            write_json(folder.draft / provenance.FILE, record | {"outputs": provenance.outputs(folder.draft)})
        changed = changes.changed_headlines(job.folder, folder.draft)
        try:
            folder.replace()
        except PermissionError as fault:
            kept = f"The new report is finished, and waits in {folder.draft}."
            return Outcome("held", f"{explain(fault)}\n{kept}", tuple(warnings))
        notices = (*changed, *folder.notices, *changes.edited_reports(job.folder))
        return Outcome("built", warnings=tuple(warnings), notices=notices)


def _beside_previous(job: Job) -> Job:
    """Refuse to replace another file's report, and keep the formats of one that is still right."""
    record = provenance.read(job.folder)
    if record is None or job.force:
        return job
    other = provenance.params_file(record, job.folder)
    if other.is_file() and not other.samefile(job.params):
        raise InputError(
            f"{job.folder} is the report of {other}, not of {job.params}. "
            "Rename one of the two, use --out, or replace the report with --force."
        )
    if provenance.same_sources(job, record):
        return replace(job, formats=tuple(f for f in FORMATS if f in (*job.formats, *record["formats"])))
    return job


def _home(job: Job) -> Path:
    """Where the notebooks run. A user's run in their own folder, as they do in JupyterLab."""
    return own_notebooks(job.params) or job.params.parent.resolve()


def _clear_failed_notebooks(folder: Path) -> None:
    with suppress(OSError):  # a folder that is not empty stays
        for name in NOTEBOOKS:
            (folder / name).unlink(missing_ok=True)
        folder.rmdir()
        folder.parent.rmdir()


def _write_report(job: Job, draft: Path, kernel: Kernel, progress: Progress) -> list[str]:
    progress("estimating")
    home, own = _home(job), own_notebooks(job.params)
    parameters: dict[str, Any] = {"params": relative(job.params, home), "settings": job.settings}
    sources = {name: notebook_folder(job.params) / name for name in NOTEBOOKS}
    standing = _still_right(job) if job.watched else []
    notebooks = {
        name: engine.read_notebook(job.folder / "notebooks" / name if name in standing else path, parameters)
        for name, path in sources.items()
    }

    kernel.connect()
    kernel.ask(in_kernel.reset, home, bool(own))
    warnings = kernel.ask(in_kernel.write_results, parameters["params"], job.settings, draft)
    with ThreadPoolExecutor(1) as meanwhile:
        for done, name in enumerate(NOTEBOOKS, 1):
            if name not in standing:
                progress(name)
                kernel.ask(in_kernel.reset, home, bool(own), True)
                try:
                    notebooks[name] = engine.execute(name, notebooks[name], parameters, kernel)
                except engine.CellFailed as fault:
                    progress("failed")
                    kept = job.out / _FAILED / job.name / name
                    engine.save(fault.notebook, kept)
                    message = f"{sources[name]}, {fault}\nThe notebook, as far as it ran: {kept}"
                    raise BuildError(message) from None
                side_analysis.settle(notebooks[name], sources[name])
            if left := len(NOTEBOOKS) - done:  # a fault in this shows again in `publish`
                meanwhile.submit(rehearse, list(notebooks.values())[:done], job.formats if left == 1 else ())
            engine.save(notebooks[name], draft / "notebooks" / name)
    progress("writing " + ", ".join(job.formats))
    publish(list(notebooks.values()), draft, job.formats)
    return warnings


def _still_right(job: Job) -> list[str]:
    """When only the authors' text has changed, the executed notebooks that read none of what did."""
    record = provenance.read(job.folder)
    if record is None or job.force:
        return []
    home = job.params.parent
    texts = [name for name in record["inputs"] if name.lower().endswith(SUFFIXES) and (home / name).is_file()]
    changed = {Path(name).name for name in texts if not matches(home / name, record["inputs"][name])}
    others = {name: sha for name, sha in record["inputs"].items() if name not in texts}
    if not provenance.same_sources(job, record | {"inputs": others}):
        return []
    executed = {name: job.folder / "notebooks" / name for name in NOTEBOOKS}
    return [
        name
        for name, path in executed.items()
        if matches(path, record["outputs"].get(f"notebooks/{name}"))
        and changed.isdisjoint(read_json(path)["metadata"]["mrcap"]["texts_read"])
    ]
