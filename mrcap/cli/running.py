"""What `mrcap run` does and says, once or after every save."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from mrcap.cli.terminal import Progress, say
from mrcap.errors import InputError
from mrcap.workflow import batch, editions, provenance
from mrcap.workflow.archive import find_params, own_notebooks
from mrcap.workflow.changes import edited_reports
from mrcap.workflow.files import digest, explain
from mrcap.workflow.index import write_index
from mrcap.workflow.job import Job, Outcome
from mrcap.workflow.report_folder import ReportFolder
from mrcap.workflow.watch import RETRY_SECONDS, Inputs


def watch(jobs: list[Job], sources: tuple[Path, ...], crew: batch.Crew) -> None:
    inputs, model, saved, held = Inputs(), replace(jobs[0], force=False), True, False
    crew.idle_worker()
    while True:
        inputs.note(jobs, sources)
        try:
            outcomes = build_all(jobs, crew, retry=not saved)
            held = any(outcome.status == "held" for _, outcome in outcomes)
        except OSError as fault:
            say(explain(fault))
        if saved or not held:
            say("Watching for the file to be closed." if held else "Watching for a save. Ctrl-C stops.")
        crew.idle_worker()  # warm by the time of the next save
        saved = inputs.wait_for_a_save(RETRY_SECONDS if held else None)
        try:
            jobs = [replace(model, params=file) for file in find_params(sources, lambda _: None)]
        except InputError as fault:
            say(str(fault))


def build_all(jobs: list[Job], crew: batch.Crew, retry: bool = False) -> list[tuple[Job, Outcome]]:
    """A retry tells only of the reports that it builds."""
    outcomes, out = [], jobs[0].out
    before = {job.name: digest(job.folder / provenance.FILE) for job in jobs}
    with closing(Progress(len(jobs))) as progress:
        for job, outcome in batch.run(jobs, crew, (lambda *_: None) if retry else progress.step):
            outcomes.append((job, outcome))
            account = _account(job, outcome, alone=len(jobs) == 1)
            if not outcome.ok:
                account += _what_stands(job, before[job.name])
            progress.finished(account if outcome.status == "built" or not retry else "")
    built = [job for job, outcome in outcomes if outcome.status == "built"]
    for folder in dict.fromkeys(filter(None, (own_notebooks(job.params) for job in built))):
        for notice in editions.advice(folder):
            say(notice)
    index = write_index(out, [pair for pair in outcomes if not pair[1].ok]) if out.is_dir() else None
    if len(jobs) > 1 and (built or not retry):
        say(_summary(outcomes) + (f" See {index}." if index else ""))
    return outcomes


def _account(job: Job, outcome: Outcome, alone: bool) -> str:
    lines = [f"Warning: {warning}" for warning in outcome.warnings] if alone else []
    if outcome.status == "built":
        count = f", with {len(outcome.warnings)} data warning(s)" if outcome.warnings else ""
        lines += [f"Built {job.folder}{count}."]
    elif not outcome.ok:
        lines += [f"{job.name} was not {'saved' if outcome.status == 'held' else 'built'}.", outcome.message]
    elif alone:
        lines += [f"{job.folder} is up to date: nothing has changed. --force builds it anyway."]
        lines += edited_reports(job.folder)
    return "\n".join((*lines, *outcome.notices))


def _what_stands(job: Job, record_before: str | None) -> str:
    """After a failure, by looking at the folder."""
    if ReportFolder(job.folder).half_replaced:
        return f"\n{job.folder} lacks some of its files. The next run puts in the whole new report."
    if (record := digest(job.folder / provenance.FILE)) != record_before:
        return f"\nThe report in {job.folder} has been replaced, and is whole."
    return f"\nThe previous report in {job.folder} is as it was." if record else ""


def _summary(outcomes: list[tuple[Job, Outcome]]) -> str:
    counts = Counter(outcome.status for _, outcome in outcomes)
    failed = sorted(job.name for job, outcome in outcomes if not outcome.ok)
    ending = f", {len(failed)} failed: {', '.join(failed)}." if failed else "."
    return f"{counts['built']} built, {counts['unchanged']} unchanged{ending}"
