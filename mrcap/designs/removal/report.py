"""What the report says of a removal study."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from mrcap.assessment.river_year import Assessment
from mrcap.designs.removal.design import Removal, Site
from mrcap.designs.removal.estimators import effort_of
from mrcap.document.blocks import Block, Column, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT
from mrcap.document.text import cite, sup
from mrcap.document.wording import capital, cited, with_evidence
from mrcap.exhibits.design_report import DesignReport, Sections
from mrcap.exhibits.style.charts import chart, finished
from mrcap.exhibits.style.findings import together
from mrcap.exhibits.style.numbers import alpha_text, cell, number
from mrcap.exhibits.style.phrases import setting, subject
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import (
    Cells,
    Columns,
    Notes,
    by_estimate,
    filled_table,
    left,
    spanning,
    test_cells,
    test_columns,
)

PANELS = 6  # in one figure
ACROSS = 6  # passes that fit across a page
_THIN = "Expected catches were small, so the P-value is approximate."
_SIZES = {"length_m": "100 m", "area_m2": "100 m" + sup("2")}


def _passes(estimate: Removal) -> str:
    fewest, most = (pick(len(site.passes.caught) for site in estimate.whole.sites) for pick in (min, max))
    sites = len({site.passes.site for site in estimate.whole.sites})
    return f"{f'{fewest}–' * (fewest < most)}{most} passes" + f" at each of {sites} sites" * (sites > 1)


def _removed(estimate: Removal) -> str:
    return number(sum(sum(site.passes.caught) for site in estimate.whole.sites))


def _draw(panel: Any, title: str, site: Site) -> None:
    caught, effort, found = np.array(site.passes.caught), np.array(effort_of(site.passes)), site.estimate
    before = caught.cumsum() - caught
    panel.plot(before, caught / effort, "o", markerfacecolor="white", clip_on=False, zorder=3)
    if found:
        # The line through the passes' mean that reaches zero at the estimate.
        rate = caught.sum() / (effort @ (found.value - before))
        panel.plot([0, found.value], [rate * found.value, 0], "--")
    label = "Catch per unit of effort" if site.passes.effort else "Catch (number of fish)"
    panel.set(
        title=title, xlabel="Fish removed before the pass", ylabel=label, xlim=(0, None), ylim=(0, None)
    )


def _sites(estimates: list[Removal]) -> list[Site]:
    return [site for estimate in estimates for site in estimate.whole.sites]


def _catches(study: Assessment, estimates: list[Removal]) -> Table:
    most, notes = max(len(site.passes.caught) for site in _sites(estimates)), Notes()

    def rows(estimate: Removal) -> Iterator[Cells]:
        for site in estimate.whole.sites:
            caught, mark = site.passes.caught, notes.mark(_THIN * bool(site.test and site.test.thin))
            passes = [*caught, *[None] * (most - len(caught))] if most <= ACROSS else [len(caught)]
            yield [capital(site.name) + mark, *passes, sum(caught), *test_cells(site.test)]

    passes = (
        spanning("Catch by pass", *map(str, range(1, most + 1))) if most <= ACROSS else [Column("Passes")]
    )
    columns: Columns = left("Population"), *passes, "Total", *test_columns("Constant catchability")
    tested = ", and tests of constant catchability," * any(site.test for site in _sites(estimates))
    caption = f"Number removed{tested} of {setting(study, estimates)}."
    return filled_table("removals", caption, columns, by_estimate(study, estimates, rows), *notes)


def _by_pass(study: Assessment, estimates: list[Removal]) -> Table | None:
    """For effort, and for series too long to stand across a page."""

    def rows(estimate: Removal) -> Iterator[Cells]:
        for site in estimate.whole.sites:
            for index, (label, caught) in enumerate(zip(site.passes.labels, site.passes.caught, strict=True)):
                effort = site.passes.effort and site.passes.effort[index]
                spent = cell(effort, 0 if float(effort).is_integer() else 2) if effort else None
                yield ["" if index else capital(site.name), label, caught, spent]

    if not any(site.passes.effort or len(site.passes.caught) > ACROSS for site in _sites(estimates)):
        return None
    columns = left("Population"), left("Pass"), "Catch", "Effort"
    caption = f"Catch in each pass of {setting(study, estimates)}."
    return filled_table("passes", caption, columns, by_estimate(study, estimates, rows))


def _fish_removed(study: Assessment, estimates: list[Removal]) -> Exhibit:
    table, by_pass = _catches(study, estimates), _by_pass(study, estimates)
    text = together(study, estimates, lambda e: f"crews removed {_removed(e)} fish in {_passes(e)}.")
    return subsection(
        100, "Fish Sampled", with_evidence(text, cited(table, by_pass)), table, details=[by_pass]
    )


def _figure(study: Assessment, key: str, shown: Sequence[tuple[Removal, Site]]) -> Block:
    across = min(len(shown), 2)
    down = -(-len(shown) // across)
    fish = setting(study, dict.fromkeys(estimate for estimate, _ in shown))
    caption = f"Depletion of {fish}. Each line reaches zero at the estimated abundance."
    with chart(2.9 if len(shown) == 1 else 2.2 * down, down, across) as axes:
        for panel, (estimate, site) in zip(axes, shown, strict=False):
            title = [estimate.name] * study.several + [site.name] * (len(estimate.whole.sites) > 1)
            _draw(panel, capital(", ".join(title)), site)
        for panel in axes[len(shown) :]:
            panel.set_visible(False)
        alt = "Catch against the number of fish already removed, with a falling line."
        return finished(axes, key, caption, alt)


def _catchability(study: Assessment, estimates: list[Removal]) -> Exhibit:
    sites = [(e, site) for e in estimates for site in e.whole.sites if any(site.passes.caught)]
    first, *others = (
        _figure(study, "depletion" + f"-{page}" * (page > 1), sites[start : start + PANELS])
        for page, start in enumerate(range(0, len(sites), PANELS), 1)
    )
    tests, alpha = [site.test for _, site in sites if site.test], estimates[0].settings.alpha
    rejected = sum(test.rejects(alpha) for test in tests)
    verdict = "rejected" if rejected else "not rejected"
    verdict += f" in {rejected or 'any'} of {len(tests)} tests" if len(tests) > 1 else ""
    finding = f"Constant catchability was {verdict}."
    method = (
        "The catches were compared with those expected under constant catchability by a chi-square"
        f" test ({alpha_text(alpha)}), which has little power when catches are small."
    )
    if not tests:
        finding, method = "With only 2 passes, constant catchability could not be tested.", ""
    text = with_evidence(finding, cited(first, *others))
    return subsection(450, "Catchability", text, first, method=method, details=others)


def _density(study: Assessment, estimates: list[Removal]) -> tuple[str, list[Block]]:
    def densities(sites: Sequence[Site], size: str) -> list[float]:
        return [found.value for site in sites if (found := site.density(getattr(site.passes, size)))]

    def rows(estimate: Removal) -> Iterator[Cells]:
        for site in estimate.whole.sites:
            own = [site.density(getattr(site.passes, size)) for size in _SIZES]
            numbers = [cell(getattr(found, part, None), 1) for found in own for part in ("value", "se")]
            yield [capital(site.name), site.estimate.value if site.estimate else None, *numbers]

    def spread(estimate: Removal) -> str:
        if not (values := densities(estimate.whole.sites, sizes[-1])):
            return ""
        least, most = number(min(values), 1), number(max(values), 1)
        extent = f"was {least}" if least == most else f"ranged from {least} to {most}"
        return f"density {extent} fish per {_SIZES[sizes[-1]]}."

    if not (sizes := [size for size in _SIZES if densities(_sites(estimates), size)]):
        return "", []
    columns = [column for size in _SIZES.values() for column in spanning(f"Fish per {size}", "Density", "SE")]
    caption = f"Estimated abundance ({N_HAT}) and density of {setting(study, estimates)}."
    body = by_estimate(study, estimates, rows)
    table = filled_table("density", caption, [left("Population"), N_HAT, *columns], body)
    return with_evidence(together(study, estimates, spread), cited(table)), [table]


class Report(DesignReport[Removal]):
    design = Removal
    sections: ClassVar[Sections] = {"fish_sampled": [_fish_removed], "model_choice": [_catchability]}
    technique = "removal"
    approach = f"removal methods ({cite('seber1982')})"
    assumptions = (
        "no fish entered or left a site during the passes",
        "a unit of effort took the same share of the remaining fish in every pass",
        "all fish of a species at a site were equally likely to be caught",
    )

    def schedule(self, estimate: Removal) -> str:
        return f"removed in {_passes(estimate)}"

    def effort(self, estimate: Removal) -> str:
        return f"In {_passes(estimate)}, crews removed {_removed(estimate)} {subject(self.study, estimate)}."

    def composition_sample(self, estimate: Removal) -> str:
        return "The fish of all passes and sites were pooled, with no allowance for selectivity."

    def remarks(self, estimate: Removal) -> Iterator[str]:
        if len(estimate.whole.sites) > 1 and estimate is self.estimates[0]:
            yield "Totals are for the sites sampled, and not for the water between them."

    abstract_remarks = remarks

    def details(self) -> tuple[str, list[Block]]:
        return _density(self.study, self.estimates)
