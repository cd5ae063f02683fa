"""The report's figure style: black, white and greys, a box and no grid, in the text's typeface."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from mrcap.document.blocks import Figure

WIDTH = 6.5  # inches of text on US Letter
LINES = ("-", "--", ":", "-.")
MARKERS = ("o", "s", "^", "D", "v")
BARS = {"color": "0.65", "edgecolor": "black", "linewidth": 0.6}
MOST_PANELS = 3  # more would not fit a page with their caption
Item = TypeVar("Item")

_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.7,
    "axes.prop_cycle": "cycler(color=['black'])",
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "text.parse_math": False,  # a "$" in a user's label is a dollar sign
    "svg.hashsalt": "mrcap",  # the same ids in every run
    "svg.fonttype": "path",
}


@contextmanager
def chart(height: float = 3.2, rows: int = 1, columns: int = 1, **options: Any) -> Iterator[list[Any]]:
    """The axes of a new figure. Draw on them, and call `finished`, inside the block."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # a matplotlibrc in the working folder must not change a report
        matplotlib.rcParams.update(_STYLE)
        figure = matplotlib.figure.Figure(figsize=(WIDTH, height), layout="constrained")
        yield list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def _same_scales(axes: list[Any]) -> None:
    """So that stacked panels can be compared by eye."""
    across, up = ([limit for a in axes for limit in getattr(a, f"get_{side}lim")()] for side in "xy")
    for panel in axes:
        panel.set(xlim=(min(across), max(across)), ylim=(min(up), max(up)))


def thousands(axis: Any) -> None:
    axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def svg(figure: matplotlib.figure.Figure) -> str:
    source = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": "mrcap", "svg.fonttype": "path"}):
        figure.savefig(source, format="svg", metadata={"Date": None, "Creator": None})
    return source.getvalue()


def finished(axes: list[Any], key: str, caption: str, alt: str) -> Figure:
    figure = axes[0].figure
    # Lay it out here, as an SVG is measured. Left to savefig, that takes a whole trial drawing.
    FigureCanvasSVG(figure).figure.set_dpi(72)
    figure.get_layout_engine().execute(figure)
    figure.set_layout_engine(None)
    return Figure(key, caption, alt, svg(figure), "svg", float(figure.get_figwidth()))


def panels(
    key: str,
    items: Sequence[Item],
    draw: Callable[[Any, Item], None],
    caption: str | Callable[[Sequence[Item]], str],
    alt: str,
    alike: bool = False,
) -> list[Figure]:
    """One panel for each item, in as many figures as they need. `alike`: on the same scales."""
    figures = []
    for page, start in enumerate(range(0, len(items), MOST_PANELS), 1):
        shown = items[start : start + MOST_PANELS]
        with chart(2.9 if len(shown) == 1 else 2.1 * len(shown), len(shown)) as axes:
            for panel, item in zip(axes, shown, strict=True):
                draw(panel, item)
            if alike:
                _same_scales(axes)
            words = caption if isinstance(caption, str) else caption(shown)
            figures.append(finished(axes, key if page == 1 else f"{key}-{page}", words, alt))
    return figures


def legend_above(panel: Any, columns: int = 4) -> None:
    panel.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, borderaxespad=0.1)


def time_axes(panel: Any, years: Iterable[int], label: str, ticks: int = 10) -> None:
    """Whole years across, and a scale from zero up."""
    years = list(years)
    margin = max(0.7, (max(years) - min(years)) / 30)
    panel.set(xlim=(min(years) - margin, max(years) + margin), ylabel=label)
    panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    panel.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    thousands(panel.yaxis)


def draw_series(panel: Any, values: dict[int, float | None], **style: Any) -> None:
    """A line that breaks at the years with no figure."""
    if known := [year for year, value in values.items() if value is not None]:
        years = range(min(known), max(known) + 1)
        panel.plot(years, np.array([values.get(year) for year in years], float), clip_on=False, **style)


def draw_intervals(panel: Any, points: Sequence[tuple[float | None, ...]], **style: Any) -> None:
    """Each point is a year, a value, and its lower and upper limit."""
    if points:
        years, values, lower, upper = np.array(points, float).T
        panel.errorbar(years, values, np.abs([values - lower, upper - values]), fmt="o", capsize=2.5, **style)
