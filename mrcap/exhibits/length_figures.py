"""Length distributions, and the search for a length break."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.stratum import Stratum
from mrcap.document.blocks import Figure
from mrcap.document.symbols import CHI2
from mrcap.document.wording import capital, listing, sentence, sentences
from mrcap.exhibits.style.charts import LINES, panels
from mrcap.exhibits.style.numbers import number
from mrcap.exhibits.style.phrases import setting, unit
from mrcap.stats.breaks import BreakSearch


def cumulative(panel: Any, samples: dict[str, np.ndarray], estimate: Abundance) -> None:
    for (label, lengths), line in zip(samples.items(), LINES, strict=False):
        steps, counts = np.unique(lengths[~np.isnan(lengths)], return_counts=True)
        if n := counts.sum():
            share = counts.cumsum() / n
            panel.step([steps[0], *steps], [0, *share], line, where="post", label=f"{label} (n = {n:,})")
    panel.set(xlabel=f"Length ({unit(estimate)})", ylabel="Cumulative proportion", ylim=(0, 1.02))
    panel.legend(loc="lower right")


def length_figures(study: Assessment, estimates: Sequence[Abundance], key: str) -> list[Figure]:
    def draw(panel: Any, estimate: Abundance) -> None:
        if fish := estimate.captured:
            groups = {"Marked": fish.marked, "Examined": fish.examined, "Recaptured": fish.recaptured}
            if fish.events > 2:
                del groups["Examined"]
            cumulative(panel, {name: fish.length[who] for name, who in groups.items()}, estimate)
            panel.set_title(capital(estimate.name) * study.several)

    def caption(shown: Sequence[Abundance]) -> str:
        return f"Cumulative length distributions of {compared} {setting(study, shown)}."

    compared = "marked, examined, and recaptured" if any(e.n1 for e in estimates) else "marked and recaptured"
    alt = (
        "Cumulative proportion against length, with one curve for each sample. Curves that lie apart show"
        " selectivity."
    )
    return panels(key, estimates, draw, caption, alt, alike=True)


def break_figures(study: Assessment, estimates: Sequence[Abundance], key: str) -> list[Figure]:
    cut = [(e, s, s.search) for e in estimates for s in e.whole.walk() if s.search and s.split_by == "length"]

    def draw(panel: Any, item: tuple[Abundance, Stratum, BreakSearch]) -> None:
        estimate, stratum, search = item
        panel.plot(search.lengths, search.chi_squares, marker="o" if len(search.lengths) < 3 else "")
        for index, length in enumerate(stratum.breaks):
            panel.axvline(length, linestyle="--", color="0.4", label="" if index else "Break used")
        top = 1.25 * search.largest + 0.1
        panel.set(xlabel=f"Break ({unit(estimate)})", ylabel="Chi-square", ylim=(0, top))
        panel.set_title(capital(f"{estimate.name}: {stratum.name}") if cut[1:] or study.several else "")
        panel.legend(loc="upper right")

    def caption(shown: Any) -> str:
        return (
            "Chi-square statistic comparing recapture rates below and above each possible length break for"
            f" {setting(study, dict.fromkeys(estimate for estimate, *_ in shown))}."
        )

    alt = "Chi-square against the length of the break, with the break used marked."
    return panels(key, cut, draw, caption, alt)


def break_reason(stratum: Stratum) -> str:
    decision, search = stratum.decision("length_breaks"), stratum.search
    reason = sentence(decision.reason) if decision else ""
    if search is None:
        return reason
    peak = f"{number(search.best)} mm ({CHI2} = {number(search.largest, 2)})"
    if search.best in stratum.breaks:
        return sentences(f"Recapture rates differed most across {peak}.", reason)
    chosen = f"{listing(map(number, stratum.breaks))} mm was chosen in its place" if reason else ""
    return sentences(f"Recapture rates differed most across {peak}{chosen and ', but '}{chosen}.", reason)
