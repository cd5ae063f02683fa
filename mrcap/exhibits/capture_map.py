"""Where the fish were caught, from their GPS positions. It needs no base map, so it is drawn offline."""

from typing import Any

import numpy as np
import pandas as pd

from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import ref
from mrcap.document.wording import sentences
from mrcap.exhibits.style.charts import WIDTH, chart, finished
from mrcap.exhibits.style.numbers import count
from mrcap.exhibits.style.phrases import setting
from mrcap.exhibits.style.sections import placed
from mrcap.study.gps.coordinates import Plane
from mrcap.study.gps.river_line import RiverLine
from mrcap.study.sample import Sample

_KEY = "capture-map"
_SPOTS = 120  # across the map: nearer captures share a symbol
_PLACE = ["event", "latitude", "longitude"]


def _catches(samples: list[pd.DataFrame]) -> pd.DataFrame:
    """Fish and recaptures by event and position. A fish that is in several estimates counts once."""
    own = (sample.groupby([*_PLACE, "species"])["recaptured"].agg(["size", "sum"]) for sample in samples)
    return pd.concat(own).groupby([*_PLACE, "species"]).max().reset_index()


def _spots(panel: Any, points: np.ndarray, fish: np.ndarray, cell: float, most: float, **style: Any) -> None:
    _, spot = np.unique(np.round(points[fish > 0] / cell), axis=0, return_inverse=True)
    if len(spot):
        total = np.bincount(spot.ravel(), fish[fish > 0])
        east, north = (np.bincount(spot.ravel(), (axis * fish)[fish > 0]) / total for axis in points.T)
        panel.scatter(east, north, 5 + min(2, 150 / most) * total, edgecolor="black", linewidth=0.4, **style)


def _sections(panel: Any, line: RiverLine) -> None:
    """A tick across the line at each end of a section, and its number beside it."""
    bounds = np.clip(line.bounds, 0, line.km[-1])
    span = (bounds[-1] - bounds[0]) / 60
    for number, km in enumerate([*(bounds[:-1] + bounds[1:]) / 2, *bounds], 1):
        before, at, after = line.at(np.array([km - span, km, km + span]))
        angle = np.arctan2(*(after - before)[::-1])
        if number >= len(bounds):
            panel.plot(*at, marker=(2, 2, np.degrees(angle)), markersize=13, markeredgewidth=0.7, zorder=1)
        elif number == 1 or len(bounds) < 25 or not number % (len(bounds) // 12):
            aside = 12 * np.array([-np.sin(angle), np.cos(angle)])
            panel.annotate(
                str(number), at, aside, textcoords="offset points", ha="center", va="center", size=8
            )


def _scale_bar(panel: Any, low: np.ndarray, high: np.ndarray, inches: float) -> None:
    width = high[0] - low[0]
    km = max(
        step * 10.0**power for power in range(-3, 4) for step in (1, 2, 5) if step * 10.0**power < width / 4
    )
    east, north = low + 0.14 * width / inches
    panel.plot([east, east + km], [north, north], linewidth=2.5, solid_capstyle="butt")
    label = f"{km:g} km" if km >= 1 else f"{1000 * km:g} m"
    panel.annotate(label, (east + km, north), (4, 0), textcoords="offset points", va="center", size=9)
    arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 0.8}
    tip = high - 0.1 * width / inches * np.array([1.5, 0.6])
    panel.annotate("N", tip, (0, -26), textcoords="offset points", ha="center", size=9, arrowprops=arrow)


def _method(sample: Sample) -> str:
    if (line := sample.river_line) is None:
        return ""
    along = "the mapped course of the river" if line.file else "a line drawn through them"
    text = f"Each was assigned a river kilometer along {along}, measured from its {line.origin} end"
    assumed = any(warning.kind == "river-direction" for warning in sample.warnings)
    text += ", which was taken to be the downstream one." if assumed else "."
    if not line.file:
        text += (
            " That line cuts across any bend in which no fish was caught, and so may understate distances."
        )
    if len(line.bounds) > 2:
        lengths = np.diff(line.bounds)
        size = f", at intervals of {lengths[0]:g} km" if np.allclose(lengths, lengths[0]) else ""
        text += f" The study area was divided along it into {len(lengths)} sections{size}."
    return text


def capture_map(study: Assessment) -> Exhibit:
    estimates = [e for e in study.estimates if e.sample and "latitude" in e.sample.captures]
    samples = [estimate.sample for estimate in estimates if estimate.sample]
    if not samples or (catches := _catches([sample.captures for sample in samples])).empty:
        return Exhibit()
    from mrcap.study.gps.geometry import strays

    line, degrees = samples[0].river_line, catches[_PLACE[1:]].to_numpy()
    plane = line.plane if line else Plane.amid(degrees)
    points = plane.km(degrees)
    if line is None:  # with one, slips are gone already
        kept = ~strays(np.repeat(points, catches["size"], axis=0))[catches["size"].cumsum() - 1]
        left_out, catches, points = catches["size"][~kept].sum(), catches[kept], points[kept]
    else:
        left_out = 0
    if (size := np.ptp(points, axis=0)).max() < 0.05:  # one site is no map
        return Exhibit()
    event, fish, recaptured = (catches[name].to_numpy() for name in ("event", "size", "sum"))
    two = all(len(sample.events) == 2 for sample in samples) and len(set(event)) == 2
    panels = {"First event": event == 1, "Second event": event == 2} if two else {"": event > 0}
    rows, columns = (len(panels), 1) if size[0] > 1.5 * size[1] else (1, len(panels))
    # In inches: the panel, and the part of it left by margins that hold the scale bar and the labels.
    width = WIDTH / columns - 0.15
    scale = max(size[0] / (width - 0.8), size[1] / (4.6 / rows))
    height = max(size[1] / scale, 0.6) + 1.0
    middle, half = (points.min(axis=0) + points.max(axis=0)) / 2, np.array([width, height]) * scale / 2
    cell = size.max() / _SPOTS
    most = pd.Series(fish).groupby([event * two, *np.round(points / cell).T]).sum().max()
    with chart(rows * (height + 0.1) + 0.3, rows, columns) as axes:
        for panel, (title, own) in zip(axes, panels.items(), strict=True):
            if line:
                panel.plot(*line.vertices.T, color="0.55", linewidth=0.8, zorder=0, label="River line")
            if line and len(line.bounds) > 2:
                _sections(panel, line)
            _spots(panel, points[own], fish[own], cell, most, facecolor="white", alpha=0.8, label="Captured")
            _spots(panel, points[own], recaptured[own], cell, most, facecolor="black", label="Recaptured")
            (west, south), (east, north) = middle - half, middle + half
            panel.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect=1)
            panel.annotate(title, (0, 1), (6, -6), "axes fraction", "offset points", va="top")
        _scale_bar(axes[-1], middle - half, middle + half, width)
        legend = axes[0].figure.legend(
            *axes[-1].get_legend_handles_labels(), loc="outside lower center", ncols=3
        )
        for handle in legend.legend_handles[bool(line) :]:
            handle.set_sizes([20])
        caption = sentences(
            f"Capture locations of {setting(study, estimates)}, near {plane}.",
            "Larger symbols stand for more fish.",
            line and len(line.bounds) > 2 and "Sections are numbered.",
            left_out and f"Not shown: {count(left_out, 'capture')} with an implausible position.",
        )
        figure = finished(axes, _KEY, caption, "A map of the capture locations, with a scale bar.")
    text = sentences(f"Capture locations were recorded by GPS ({ref(_KEY)}).", _method(samples[0]))
    return placed("methods", 110, text, figure, under=["Study Design"])
