"""The catch by period, and the timing of the run."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mrcap.assessment.river_year import Assessment
from mrcap.designs.time_strata.design import TimeStrata
from mrcap.designs.time_strata.run import MARKING, RECOVERY, Run
from mrcap.document.blocks import Column, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.wording import capital, cited, with_evidence
from mrcap.exhibits.style.charts import BARS, panels, thousands
from mrcap.exhibits.style.findings import together
from mrcap.exhibits.style.numbers import count, number, percent
from mrcap.exhibits.style.phrases import days, key, setting
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import Cell, Cells, filled_table, left, spanning, total_row

MOST_COLUMNS = 16  # of recaptures by period of recovery; a longer run is shown by its totals
_SITES = ("marking site", "recovery site")


def _dates(run: Run, index: int, short: bool = False) -> str:
    if run.starts is None or run.unit == "day":
        return ""
    return days(run.starts[index], run.starts[index] + pd.Timedelta(days=6), short)


def _when(estimate: TimeStrata, share: float, dated: bool = False) -> str:
    run, index = estimate.run, estimate.whole.period_reaching(share)
    return run.name([index], estimate.whole.site) + (
        f" ({dates})" if dated and (dates := _dates(run, index)) else ""
    )


def _timed(estimate: TimeStrata) -> bool:
    return bool(np.count_nonzero(estimate.whole.passage) > 2)


def midpoint(estimate: TimeStrata) -> str:
    return f"Half of the run had passed by {_when(estimate, 0.5, dated=True)}." if _timed(estimate) else ""


def _matrix(run: Run) -> tuple[list[Column], list[Cells]]:
    table = run.table
    rows, columns = (np.flatnonzero(fish).tolist() for fish in (table.marked, table.examined))
    heads = spanning(f"Recaptures by {run.unit} of recovery", *(run.label(j, RECOVERY) for j in columns))

    def counts(by_period: np.ndarray) -> list[Cell]:
        return [*by_period[columns], by_period.sum()]

    body = ([run.label(i), _dates(run, i, True), table.marked[i], *counts(table.recaptures[i])] for i in rows)
    totals = total_row("Total", "", table.marked.sum(), *counts(table.found))
    examined = ["Examined", "", "", *counts(table.examined)]
    return [Column("Marked"), *heads, Column("Total")], [*body, totals, examined]


def _margins(run: Run) -> tuple[list[Column], list[Cells]]:
    table = run.table
    by_label: dict[tuple[int, str], list[float]] = {}
    sides = [
        ("Marked", MARKING, table.marked),
        ("Later recaptured" if run.traced else "Recaptured", MARKING, table.returned),
    ]
    sides += [("Examined", RECOVERY, table.examined), *[("With a mark", RECOVERY, table.found)] * run.traced]
    for column, (_, event, counts) in enumerate(sides):
        for index in np.flatnonzero(counts).tolist():
            by_label.setdefault((index, run.label(index, event)), [0] * len(sides))[column] = counts[index]
    body: list[Cells] = [[label, _dates(run, i, True), *own] for (i, label), own in sorted(by_label.items())]
    totals = total_row("Total", "", *(counts.sum() for *_, counts in sides))
    return [Column(head) for head, *_ in sides], [*body, totals]


def _catch_table(study: Assessment, estimate: TimeStrata) -> Table:
    run = estimate.run
    narrow = np.count_nonzero(run.table.examined) <= MOST_COLUMNS
    heads, rows = _matrix(run) if run.traced and narrow else _margins(run)
    return filled_table(
        key(study, estimate, "catch-by-period"),
        f"Numbers marked, recaptured, and examined, by {run.unit}, of {setting(study, [estimate])}.",
        [left(capital(run.unit)), left("Dates"), *heads],
        rows,
        "The number examined includes the recaptures.",
    )


def catch(study: Assessment, estimates: Sequence[TimeStrata]) -> Exhibit:
    tables = [_catch_table(study, estimate) for estimate in estimates]

    def finding(estimate: TimeStrata) -> str:
        run, table = estimate.run, estimate.run.table
        n1, n2, m2 = run.totals
        text = (
            f"the recaptures were {percent(m2 / n1, 1)} of the fish marked and {percent(m2 / n2, 1)}"
            " of those examined."
        )
        if estimate.captured is None:
            text = (
                f"of {count(n1, 'marked fish', 'marked fish')} released, {number(m2)}"
                f" ({percent(m2 / n1, 1)}) were recaptured among {number(n2)} fish examined."
            )
        if run.traced and run.labels[MARKING][0] == run.labels[RECOVERY][0]:
            rows, columns = np.indices(table.recaptures.shape)
            lag = np.average(columns - rows, weights=table.recaptures)
            text += (
                f" On average a fish was recaptured {number(lag, 1)} {run.unit}s after it was marked."
                * bool(lag > 0)
            )
        return text

    text = with_evidence(together(study, estimates, finding), cited(*tables))
    return subsection(105, "Fish Sampled", text, details=tables)


def _draw(panel: Any, estimate: TimeStrata, titled: bool) -> None:
    whole, run = estimate.whole, estimate.run
    busy = np.flatnonzero(whole.passage)
    periods = list(range(busy[0], busy[-1] + 1))
    passage, labels = whole.passage[periods], [run.label(index, whole.site) for index in periods]
    panel.bar(periods, passage, 0.8, **BARS)
    step = int(np.ceil(len(periods) * (max(map(len, labels)) + 2) / 70))
    panel.set_xticks(periods[::step], labels[::step])
    statistical = run.starts is not None and run.unit == "week"
    panel.set(
        xlabel="Statistical week" if statistical else capital(run.unit),
        ylabel="Abundance (number of fish)",
        title=capital(estimate.name) * titled,
    )
    thousands(panel.yaxis)
    share = panel.twinx()
    share.plot(periods, 100 * passage.cumsum() / passage.sum(), marker="o" if len(periods) < 20 else "")
    share.set(ylabel="Cumulative percentage", ylim=(0, 104), yticks=[0, 25, 50, 75, 100])


def run_timing(study: Assessment, estimates: Sequence[TimeStrata]) -> Exhibit:
    if not (estimates := [estimate for estimate in estimates if _timed(estimate)]):
        return Exhibit()
    unit = estimates[0].run.unit
    passage = f"Estimated passage by {unit} (bars) and its cumulative percentage (line)"
    alt = f"Bars of estimated abundance by {unit}, and a line that rises to 100 percent."
    draw = partial(_draw, titled=study.several)
    figures = panels(
        "run-timing", estimates, draw, lambda shown: f"{passage} for {setting(study, shown)}.", alt
    )

    def finding(estimate: TimeStrata) -> str:
        first, last = _when(estimate, 0.25), _when(estimate, 0.75)
        middle = f"in {first}" if first == last else f"from {first} to {last}"
        if estimate.run.unit == "day" and first == last:
            middle = f"on {first}"
        return (
            f"half of the run had passed the {_SITES[estimate.whole.site]} by {_when(estimate, 0.5)}."
            f" Its middle half passed {middle}."
        )

    method = (
        f"Run timing was estimated by dividing each stratum’s abundance among its {unit}s in"
        " proportion to the catch."
    )
    divided = any(len(part.periods) > 1 for estimate in estimates for part in estimate.whole.parts)
    text = with_evidence(together(study, estimates, finding), cited(*figures))
    return subsection(520, "Run Timing", text, *figures, method=method * divided)
