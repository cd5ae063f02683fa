"""Movement of recaptured fish, and what it says about closure."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mrcap.assessment.river_year import Assessment
from mrcap.designs.two_event.closure import DRIFT_ALPHA, ClosureRun, Movements
from mrcap.designs.two_event.design import TwoEvents
from mrcap.document.blocks import Block, Column, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT
from mrcap.document.wording import capital, cited, sentences, with_evidence
from mrcap.exhibits.style.charts import panels
from mrcap.exhibits.style.findings import account
from mrcap.exhibits.style.numbers import cell, count, number, p_value, percent
from mrcap.exhibits.style.phrases import key, section_word, setting, unit
from mrcap.exhibits.style.sections import joined, subsection
from mrcap.exhibits.style.tables import Cells, Columns, filled_table, headed, left, plain_table, spanning

MOST_LISTED = 100  # recaptures; a longer list belongs in the ledger


def _distinct(estimates: list[TwoEvents]) -> list[tuple[TwoEvents, Movements]]:
    """Estimates whose recaptures are not all among those of an earlier one."""
    found = []
    seen: set[tuple[str | None, str]] = set()
    for estimate in estimates:
        if moved := estimate.movements:
            fish = {(estimate.settings.species, tag) for tag in moved.fish.tag}
            if not fish <= seen or estimate.closure:
                found.append((estimate, moved))
            seen |= fish
    return found


def _way(km: float) -> str:
    return f"{number(abs(km), 2)} km {'upstream' if km > 0 else 'downstream'}"


def _closure(estimate: TwoEvents, moved: Movements) -> Iterator[str]:
    """What the movements suggest, from the same finding as the caution on drift."""
    if estimate.settings.movement.barriers or not moved.reach:
        return
    found, kinds = moved.drift, {caution.kind for caution in estimate.caution_records}
    drifted = found and found.p_value < DRIFT_ALPHA
    if found and drifted:
        test = f"(signed-rank test, {p_value(found.p_value)})"
        behind = {"upstream": "the lower", "downstream": "the upper"}.get(moved.way, "one")
        yield (
            f"Movement was mainly {moved.way} {test}, so unmarked fish may have entered across {behind}"
            " boundary; if none left, the estimate applies to the second event."
            if "drift" in kinds
            else f"Fish tended to move one way {test}, but not far enough to matter to the estimate."
        )
    if near := moved.near_limits:
        moves = f"{number(near)} fish moved most of the way to a boundary"
        yield f"Because {moves}, others may have left the study area."
    elif not (drifted or "movement" in kinds):
        yield "These movements gave no sign that fish entered or left the study area."


def _distances(study: Assessment, estimate: TwoEvents, moved: Movements) -> Iterator[str]:
    km, limit = moved.distances, estimate.settings.movement.threshold_km
    if not len(km):
        sections = moved.sections_moved[~np.isnan(moved.sections_moved)].tolist()
        traced, same = count(len(sections), "recapture"), number(sections.count(0))
        yield f"of {traced} that could be traced, {same} came from the {section_word(study)} of release."
        return
    stayed, up, down = (int(test.sum()) for test in (np.abs(km) < limit, km >= limit, km <= -limit))
    yield (
        f"of {number(len(km))} recaptured fish with known locations, {number(stayed)}"
        f" ({percent(stayed / len(km))}) moved less than {limit:g} km between events"
        + f", {number(up) if up else 'none'} moved farther upstream, and"
        f" {number(down) if down else 'none'} farther downstream" * bool(up + down) + "."
    )
    if len(km) > 1 and np.ptp(km):
        mean, longest = _way(km.mean()) if km.mean() else "0 km", _way(km[np.abs(km).argmax()])
        sd = number(km.std(ddof=1), 2)
        yield f"The mean movement was {mean} (SD = {sd} km), and the longest was {longest}."
    yield from _closure(estimate, moved)


def _draw_movement(panel: Any, moved: Movements) -> None:
    assert moved.reach
    ends = np.array(moved.reach)
    panel.plot(moved.fish.river_km[:, 0], moved.km, "o", markerfacecolor="white", label="Recaptured fish")
    for index, end in enumerate(ends):
        panel.plot(ends, moved.upstream * (end - ends), "--", label="" if index else "Limits of detection")
    panel.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    reach = min(max(2.2 * np.abs(moved.distances).max(), 1), np.ptp(ends) or 1) * 1.05
    panel.set(xlabel="River kilometer of release", ylabel="Distance upstream (km)", ylim=(-reach, reach))
    panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0.1)


def _listing(study: Assessment, estimate: TwoEvents, moved: Movements) -> Table | None:
    fish = moved.fish
    if len(fish) > MOST_LISTED:
        return None
    sections = (Column(event, "center", capital(section_word(study))) for event in ("Marked", "Recaptured"))
    columns: Columns = left("Tag"), f"Length ({unit(estimate)})", *sections, "Moved upstream (km)"
    rows: list[Cells] = []
    for i in np.lexsort((fish.river_km[:, 0], moved.section_of_release)):
        places = (str(section) or None for section in fish.section[i])
        rows.append([fish.tag[i] or None, fish.length[i], *places, cell(moved.km[i], 2)])
    caption = f"Movement between events of each recaptured fish, for {setting(study, [estimate])}."
    return filled_table(key(study, estimate, "recaptures"), caption, columns, rows)


def _draw_mixture(panel: Any, run: ClosureRun) -> None:
    width = max(np.ptp(run.distances) / 40, 0.05)
    edges = np.arange(run.distances.min() - 2 * width, run.distances.max() + 3 * width, width)
    style = {"color": "0.75", "edgecolor": "black", "linewidth": 0.5}
    panel.hist(run.distances, edges, density=True, label="Fish", **style)
    km = np.linspace(edges[0], edges[-1], 500)
    panel.plot(km, run.mixture.density(km), label="Fitted mixture")
    panel.set(xlabel="Distance upstream (km)", ylabel="Density (per km)", title=_run_name(run))
    panel.legend()


def _run_name(run: ClosureRun) -> str:
    return "With supplementary movements" if run.supplemented else "Observed movements"


def _simulation(study: Assessment, estimate: TwoEvents) -> tuple[str, list[Block]]:
    runs = estimate.closure
    if isinstance(runs, str):
        return f"The bias from movement could not be simulated. {runs}", []
    if not runs:
        return "", []
    where, rows = setting(study, [estimate]), []
    for run in runs:
        fit = [cell(x, 1) for pair in zip(run.mixture.means, run.mixture.sds, strict=True) for x in pair]
        fit.append(cell(run.mixture.share, 2))
        own = (
            (capital(s.name), *fit, s.estimate.value, cell(100 * found.bias, 1)) for s, found in run.strata
        )
        rows += headed(_run_name(run), own)
    mixture = *spanning("Sedentary fish (km)", "Mean", "SD"), *spanning("Mobile fish (km)", "Mean", "SD")
    table = plain_table(
        key(study, estimate, "closure"),
        "Fitted distributions of movement, and the simulated bias that it causes in the abundance of"
        f" {where}.",
        [left("Stratum"), *mixture, "Share mobile", N_HAT, "Bias (%)"],
        rows,
        f"Each bias is the mean of {number(estimate.settings.movement.replicates)} simulated experiments.",
    )
    caption = f"Distances moved, and the mixture of 2 normal distributions fitted to them, for {where}."
    alt = (
        "Histogram of distance moved, overlaid by a fitted curve with a narrow peak and a wide, low"
        " component."
    )
    figures = panels(key(study, estimate, "mixture"), runs, _draw_mixture, caption, alt)
    extra = len(estimate.settings.movement.supplementary)
    unseen = (
        f", or by {percent(runs[-1].bias)} with {count(extra, 'further movement')} thought to have gone"
        " unseen"
    )
    effect = f"{'raised' if runs[0].bias >= 0 else 'lowered'} the estimate"
    text = (
        f"in simulations, movements like these {effect} by {percent(abs(runs[0].bias))}"
        f"{unseen * bool(extra)} ({cited(*figures, table)}). The estimate was not adjusted for this."
    )
    return account(study, estimate, [text]), [*figures, table]


def movement_and_closure(study: Assessment, estimates: list[TwoEvents]) -> Exhibit:
    if not (found := _distinct(estimates)):
        return Exhibit()

    def draw(panel: Any, item: tuple[TwoEvents, Movements]) -> None:
        _draw_movement(panel, item[1])
        panel.set_title(capital(item[0].name) * study.several, loc="left")

    def caption(shown: Any) -> str:
        return (
            "Distance moved between events against place of release, for recaptured"
            f" {setting(study, (e for e, _ in shown))}. A movement beyond the limits of detection would have"
            " ended outside the study area."
        )

    alt = "Distance moved against river kilometer of release, with sloping lines at the limits of detection."
    figures = panels("movement", [item for item in found if item[1].reach], draw, caption, alt)
    listings = [_listing(study, estimate, moved) for estimate, moved in found]
    findings = []
    for (estimate, moved), listed in zip(found, listings, strict=True):
        said = account(study, estimate, _distances(study, estimate, moved))
        findings.append(with_evidence(said, cited(*figures * bool(moved.reach), listed)))
    simulated = [_simulation(study, estimate) for estimate, _ in found]
    method = sentences(
        "Closure was not tested directly, but was judged from the movements of recaptured fish.",
        any(moved.reach and moved.drift and not e.settings.movement.barriers for e, moved in found)
        and "Net movement in one direction was examined with a signed-rank test of the distances moved.",
        any(caution.kind == "drift" for estimate in study.estimates for caution in estimate.caution_records)
        and "Its possible effect was gauged from the share of evenly spread fish that such moves would have"
        " carried out of the study area.",
        any(shown for _, shown in simulated)
        and "To gauge the bias from fish crossing the study area’s ends, a mixture of 2 normal distributions,"
        " for sedentary and mobile fish, was fitted to the distances moved. Simulated fish, spread evenly"
        " over the study area and beyond its ends, were sampled, moved according to that mixture, and sampled"
        " again, and their estimated abundance was compared with the truth.",
    )
    text = [*findings, *(text for text, _ in simulated)]
    appendix = [*listings, *(block for _, shown in simulated for block in shown)]
    return joined(
        subsection(250, "Closure", method=method),
        subsection(200, "Movement", *text, *figures, details=appendix),
    )
