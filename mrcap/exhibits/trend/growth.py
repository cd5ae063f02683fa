"""The von Bertalanffy growth curve."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from mrcap.assessment.river_year import Assessment
from mrcap.assessment.trend.cohorts import Growth
from mrcap.document.blocks import Figure, Paragraph, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import cite, italic, math, ref, sub
from mrcap.document.wording import cited, sentences
from mrcap.exhibits.style.charts import chart, finished
from mrcap.exhibits.style.numbers import cell, number
from mrcap.exhibits.style.phrases import stock, unit
from mrcap.exhibits.style.sections import equation_panel, subsection
from mrcap.exhibits.style.tables import Columns, left, plain_table, spanning
from mrcap.exhibits.trend.years import named_years
from mrcap.registry.method import Line
from mrcap.stats.growth_curve import GrowthCurve

_HEADING = "Growth Curve"
_L_INF, _K, _T0 = math(r"L_\infty", "L∞"), italic("K"), italic("t") + sub("0")
_EQUATION: list[Line] = [
    (
        r"L_t = L_\infty\left(1 - e^{-K(t - t_0)}\right)",
        "Length at age t equals L infinity times one minus e to the power of minus K times t minus t zero.",
    ),
    f"Here {_L_INF} is the length that the average fish approaches with age {italic('t')}, {_K} "
    f"sets how quickly it does so, and {_T0} is the age at which the curve reaches zero length.",
]


def _data(study: Assessment, growth: Growth) -> str:
    if growth.years:
        return f"{number(len(growth.ages))} mean lengths at age from {named_years(growth.years)}"
    return f"the lengths of {number(len(growth.ages))} fish aged in {study.year or 'this study'}"


def _table(curve: GrowthCurve, setting: str) -> Table:
    (l_with_k, l_with_t0, k_with_t0), (l_se, k_se, t0_se) = curve.correlations, curve.se
    columns: Columns = left("Parameter"), "Estimate", "SE", *spanning("Correlation with", _K, _T0)
    rows = [
        (f"{_L_INF} (mm)", curve.l_inf, l_se, cell(l_with_k, 3), cell(l_with_t0, 3)),
        (f"{_K} (per year)", cell(curve.k, 3), cell(k_se, 3), "", cell(k_with_t0, 3)),
        (f"{_T0} (years)", cell(curve.t0, 2), cell(t0_se, 2), "", ""),
    ]
    return plain_table("growth-parameters", f"Parameters of {setting}.", columns, rows)


def _figure(study: Assessment, growth: Growth, curve: GrowthCurve, setting: str) -> Figure:
    # Fish of one age and length share a point, which keeps the file small.
    points = np.unique(np.round([growth.ages, growth.lengths], 1), axis=1)
    ages = np.linspace(points[0].min(), points[0].max(), 100)
    with chart() as axes:
        label = "Mean length in one year" if growth.years else "Aged fish"
        axes[0].plot(*points, "o", markerfacecolor="none", markeredgecolor="0.45", markersize=4, label=label)
        axes[0].plot(ages, curve.length(ages), label="Fitted curve")
        axes[0].set(xlabel="Age (years)", ylabel=f"Length ({unit(study.headline)})")
        axes[0].set_ylim(0, 1.08 * points[1].max())
        axes[0].xaxis.set_major_locator(MaxNLocator(integer=True))
        axes[0].legend(loc="lower right")
        alt = f"Length against age, with a curve that rises toward {number(curve.l_inf)} mm."
        return finished(axes, "growth-curve", f"Length at age and {setting}.", alt)


def growth_curve(study: Assessment) -> Exhibit:
    """The fitted curve, or why there is none."""
    growth = study.trend.growth
    if growth is None:
        return Exhibit()
    if (curve := growth.curve) is None:
        why_not = Paragraph(f"No growth curve was fitted. {growth.why_not}", runs_on=True)
        return subsection(631, "Length at Age", why_not)
    data = _data(study, growth)
    setting = f"the von Bertalanffy growth curve for {stock(study)}, fitted to {data}"
    panel = equation_panel("growth-equation", "The von Bertalanffy growth model.", _EQUATION)
    how = sentences(
        f"The von Bertalanffy growth model ({cite('ricker1975')}; {cited(panel)}) was fitted by least "
        f"squares to {data}.",
        "Means were weighted by their sample sizes where all of those were known." if growth.years else "",
        "Standard errors and correlations are asymptotic. Gear that misses the smaller fish of an age makes "
        "early growth look faster than it is.",
    )
    found = sentences(
        f"The asymptotic length was estimated at {number(curve.l_inf)} mm (SE = {number(curve.se[0])}) and "
        f"the growth coefficient at {number(curve.k, 3)} per year (SE = {number(curve.se[1], 3)}; "
        f"{ref('growth-curve')}; {ref('growth-parameters')}).",
        curve.l_inf > 1.2 * growth.lengths.max()
        and "The asymptote lies well beyond the lengths observed, so the curve should be used only within"
        " the ages sampled.",
    )
    figure, table = _figure(study, growth, curve, setting), _table(curve, setting)
    return subsection(760, _HEADING, found, figure, method=how, equations=panel, details=[table])
