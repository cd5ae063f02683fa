"""The commands that make workspaces and reports, and check them."""

import sys
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from mrcap.cli.options import PATH, settings_option
from mrcap.cli.progress import Progress
from mrcap.cli.terminal import say
from mrcap.errors import InputError
from mrcap.workflow.archive import find_params, incomplete_notebooks
from mrcap.workflow.job import FORMATS, Job, Outcome

_OF_RECORD, _WHAT_IF = Path("reports"), Path("what-if")


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
def init(folder: Path) -> None:
    """Make a workspace with notebooks and examples.

    Files that are already there are left as they are.
    """
    from mrcap.workflow.starter import create_workspace

    written, kept = create_workspace(folder)
    for path in kept:
        say(f"Kept your {path}.")
    say(f"Wrote {len(written)} files in {folder}. In that folder, try:  mrcap run params/snake-2011.yml")


def _read_formats(_context: click.Context, _option: click.Parameter, text: str) -> tuple[str, ...]:
    asked = {name.strip().lower() for name in text.split(",")} - {""}
    if not asked or asked - set(FORMATS):
        raise InputError(f"--to {text}: the formats are {', '.join(FORMATS)}. Write them as in --to html,pdf")
    return tuple(name for name in FORMATS if name in asked)


@click.command()
@click.argument("sources", metavar="PARAMS...", nargs=-1, required=True, type=PATH)
@click.option(
    "--out", type=PATH, metavar="DIR", help="Where to build.  [default: reports; with --set, what-if]"
)
@click.option(
    "--to",
    "formats",
    default=",".join(FORMATS),
    metavar="FORMATS",
    callback=_read_formats,
    show_default=True,
    help="The documents to write.",
)
@settings_option
@click.option(
    "--jobs",
    "workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Worker processes.  [default: one per core]",
)
@click.option("--force", is_flag=True, help="Build even the reports whose inputs have not changed.")
def run(
    sources: tuple[Path, ...],
    out: Path | None,
    formats: tuple[str, ...],
    settings: dict[str, Any],
    workers: int | None,
    force: bool,
) -> None:
    """Build the report of each river-year.

    PARAMS is a params file, or a folder of them. Each report goes to DIR/<name of its params file>/.
    """
    from mrcap.workflow.index import write_index

    files = find_params(sources, say)
    if settings and out is None:
        say(f"With --set and no --out, reports go to {_WHAT_IF}/. Those in {_OF_RECORD}/ stay as they are.")
    out = out or (_WHAT_IF if settings else _OF_RECORD)
    for notice in dict.fromkeys(filter(None, map(incomplete_notebooks, files))):
        say(notice)
    outcomes = _build_all([Job(file, out, formats, settings, force) for file in files], workers)
    failures = [(job, outcome) for job, outcome in outcomes if not outcome.ok]
    index = write_index(out, failures) if out.is_dir() else None
    if len(files) > 1:
        say(_summary(outcomes) + (f" See {index}." if index else ""))
    if failures:
        sys.exit(2 if all(outcome.status == "refused" for _, outcome in failures) else 1)


def _build_all(jobs: list[Job], workers: int | None) -> list[tuple[Job, Outcome]]:
    from mrcap.workflow import batch

    outcomes = []
    try:
        with (
            closing(Progress(len(jobs))) as progress,
            closing(batch.run(jobs, workers or batch.default_workers(), progress.step)) as results,
        ):
            for job, outcome in results:
                outcomes.append((job, outcome))
                progress.finished(_account(job, outcome, alone=len(jobs) == 1))
    except KeyboardInterrupt:
        say("\nInterrupted. Each report is whole: either the previous one, or the new one.")
        sys.exit(1)
    return outcomes


def _account(job: Job, outcome: Outcome, alone: bool) -> str:
    if outcome.status == "unchanged":
        return f"{job.folder} is up to date: nothing has changed. --force builds it anyway." if alone else ""
    if not outcome.ok:
        previous = f"\nThe previous report in {job.folder} is as it was." if job.folder.is_dir() else ""
        return f"{job.name} was not built.\n{outcome.message}{previous}"
    warnings = [f"Warning: {warning}" for warning in outcome.warnings] if alone else []
    count = f", with {len(outcome.warnings)} data warning(s)" if outcome.warnings else ""
    return "\n".join((*warnings, f"Built {job.folder}{count}.", *outcome.notices))


def _summary(outcomes: list[tuple[Job, Outcome]]) -> str:
    counts = Counter(outcome.status for _, outcome in outcomes)
    failed = sorted(job.name for job, outcome in outcomes if not outcome.ok)
    ending = f", {len(failed)} failed: {', '.join(failed)}." if failed else "."
    return f"{counts['built']} built, {counts['unchanged']} unchanged{ending}"


@click.command()
@click.argument("folder", metavar="REPORT_DIR", type=PATH)
@click.option(
    "--params", type=PATH, metavar="FILE", help="The params file, if the report has moved without it."
)
def verify(folder: Path, params: Path | None) -> None:
    """Recompute a report, and say what differs.

    The report is left as it is. The exit status is 0 only if nothing differs.
    """
    from mrcap.workflow import verify as verification

    with closing(Progress(1)) as progress:
        verdict = verification.verify(folder, params, progress.step)
    click.echo(str(verdict))
    sys.exit(0 if verdict.agrees else 1)


@click.command()
@click.argument("sources", metavar="PARAMS...", nargs=-1, required=True, type=PATH)
@settings_option
@click.option(
    "--out", type=PATH, metavar="DIR", default="comparison", show_default=True, help="Where to write."
)
def compare(sources: tuple[Path, ...], settings: dict[str, Any], out: Path) -> None:
    """Set past years' own methods beside new ones.

    Prints a table, and writes it as CSV and as a page with a figure. No report is touched.
    """
    from mrcap.workflow import compare as comparing
    from mrcap.workflow.compare_output import summary, terminal_table, write_comparison

    files = find_params(sources, say)
    comparing.check_settings(files, settings)
    rows, failures = [], {}
    with closing(Progress(len(files))) as progress:
        for file in files:
            progress.step(file.stem, "estimating")
            try:
                rows += comparing.compare(file, settings)
                progress.finished("")
            except InputError as fault:
                failures[file] = str(fault)
                progress.finished(f"{file.stem} was not compared.\n{fault}")
    if rows:
        click.echo(f"{terminal_table(rows)}\n\n{summary(rows, settings)}")
        html, csv = write_comparison(rows, failures, settings, out)
        say(f"Wrote {html} and {csv}.")
    if failures or not all(row.own for row in rows):
        sys.exit(2)
