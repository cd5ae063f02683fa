"""The commands that make workspaces, and build, update, check and compare reports."""

import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from mrcap.cli.options import PATH, settings_option
from mrcap.cli.terminal import Progress, acknowledging_ctrl_c, say
from mrcap.errors import InputError
from mrcap.workflow.archive import find_params, incomplete_notebooks
from mrcap.workflow.job import FORMATS, Job

_OF_RECORD, _WHAT_IF = Path("reports"), Path("what-if")


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--upgrade", is_flag=True, help="Also refresh an earlier release's notebooks, unless edited.")
def init(folder: Path, upgrade: bool) -> None:
    """Make a workspace with notebooks and examples.

    Files that are already there are left as they are.
    """
    from mrcap.workflow.starter import create_workspace

    for line in create_workspace(folder, upgrade):
        say(line)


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
@click.option("--watch", is_flag=True, help="Build again whenever an input is saved, until Ctrl-C.")
def run(
    sources: tuple[Path, ...],
    out: Path | None,
    formats: tuple[str, ...],
    settings: dict[str, Any],
    workers: int | None,
    force: bool,
    watch: bool,
) -> None:
    """Build the report of each river-year.

    PARAMS is a params file, or a folder of them. Each report goes to DIR/<name of its params file>/.
    """
    from mrcap.cli import running
    from mrcap.workflow import batch

    files = find_params(sources, say)
    if settings and out is None:
        say(f"With --set and no --out, reports go to {_WHAT_IF}/. Those in {_OF_RECORD}/ stay as they are.")
    for notice in dict.fromkeys(filter(None, map(incomplete_notebooks, files))):
        say(notice)
    model = Job(Path(), out or (_WHAT_IF if settings else _OF_RECORD), formats, settings, force, watch)
    jobs = [replace(model, params=file) for file in files]
    try:
        with acknowledging_ctrl_c(), batch.Crew(workers) as crew:
            if watch:
                running.watch(jobs, sources, crew)
            statuses = {outcome.status for _, outcome in running.build_all(jobs, crew) if not outcome.ok}
    except KeyboardInterrupt:
        say("Stopped watching." if watch else "Interrupted. Each report is the previous one, or the new one.")
        sys.exit(0 if watch else 1)
    if statuses:
        sys.exit(2 if statuses == {"refused"} else 1)


@click.command()
@click.argument("edited", metavar="EDITED.docx", type=PATH)
@click.option(
    "--params", type=PATH, metavar="FILE", help="The study's params file.  [default: found in params/]"
)
@click.option("--out", type=PATH, metavar="FILE", help="The copy to write.  [default: EDITED.updated.docx]")
@click.option("--same-study", is_flag=True, help="Go on although the river, year or species differs.")
def update(edited: Path, params: Path | None, out: Path | None, same_study: bool) -> None:
    """Bring an edited Word report up to date.

    Writes a copy with today's results as tracked changes, and all that people did. EDITED.docx is left
    as it is.
    """
    from mrcap.update import command

    with closing(Progress(1)) as progress:
        listed, account = command.update(edited, params, out, same_study, progress.step)
    for line in listed:
        click.echo(line)
    say(account)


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

    with acknowledging_ctrl_c(), closing(Progress(1)) as progress:
        findings = verification.verify(folder, params, progress.step)
    click.echo("\n".join(findings) or verification.VERIFIED)
    sys.exit(1 if findings else 0)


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
