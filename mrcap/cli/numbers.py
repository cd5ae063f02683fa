"""The commands that answer in the terminal, without notebooks."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import mrcap
from mrcap.cli.options import PATH, json_option, settings_option
from mrcap.cli.terminal import say

if TYPE_CHECKING:
    from mrcap.assessment.abundance import Abundance


def _show(result: Any, as_json: bool) -> None:
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else str(result))


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=PATH)
@json_option
@settings_option
def estimate(sources: tuple[Path, ...], as_json: bool, settings: dict[str, Any]) -> None:
    """Print the numbers, decisions and data warnings.

    SOURCE is one params file, or the field files of one study.
    """
    assessment = mrcap.estimate(sources[0] if len(sources) == 1 else list(sources), **settings)
    for warning in assessment.warnings:
        say(f"Warning: {warning}")
    _show(assessment, as_json)


@click.command()
@click.argument("params", required=False, type=PATH)
@click.option("--abundance", type=float, help="The abundance that you expect.")
@click.option("--precision", type=float, help="Relative precision sought for abundance.  [default: 0.25]")
@click.option("--confidence", type=float, help="Confidence for that precision.  [default: 0.90]")
@click.option("--marked", type=int, help="Fish already marked. Without it, the two samples are equal.")
@click.option("--composition", type=float, help="Largest error sought in a proportion.  [default: 0.10]")
@click.option("--composition-confidence", type=float, help="Confidence for that error.  [default: 0.95]")
@click.option("--threshold", type=float, help="A management threshold, for the power of its test.")
@click.option("--alpha", type=float, help="Level of that one-sided test.  [default: 0.10]")
@click.option("--goal", type=float, help="The abundance at which the test should succeed.")
@json_option
def plan(params: Path | None, as_json: bool, **options: Any) -> None:
    """Work out sample sizes and power.

    With PARAMS, that river-year's estimate, objectives and management test fill in the options not given.
    """
    from mrcap.assessment import planning

    headline = mrcap.estimate(params).headline if params else None
    study = _study_design(headline) if headline else {}
    chosen = {name: value for name, value in (*study.items(), *options.items()) if value is not None}
    _show(planning.Plan(**chosen), as_json)
    if headline and (others := {part.design for part in headline.walk() if not part.plans_two_events}):
        click.echo(
            "\nThese sample sizes are for a two-event study of a closed population, and not for this study’s"
            f" design ({', '.join(sorted(others))}).",
            err=as_json,
        )


def _study_design(headline: "Abundance") -> dict[str, Any]:
    settings = headline.settings
    management = settings.management.model_dump() if settings.management else {}
    return {
        "abundance": headline.value,
        "confidence": settings.confidence,
        **settings.objectives.model_dump(),
        **management,
    }
