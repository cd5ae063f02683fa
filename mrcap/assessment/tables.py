"""An estimate's data, tests, decisions and results as DataFrames, to print, slice and pass on."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.fish import EVENT_COUNTS
from mrcap.assessment.stratum import Stratum
from mrcap.stats.estimate import Significance

_PAIRS = {"m_r": "M vs. R", "c_r": "C vs. R", "m_c": "M vs. C"}


def _tests(found: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Significance]]:
    """Every test in a design's record, with the keys that lead to it."""
    if isinstance(found, Significance):
        yield path, found
    elif isinstance(found, dict):
        scale = [f"{len(found['areas'])} areas"] if "areas" in found else [found.get("name") or ""]
        for key, value in found.items():
            yield from _tests(value, (*path, *filter(None, scale), _PAIRS.get(key, key.replace("_", " "))))
    elif isinstance(found, list | tuple):
        for item in found:
            yield from _tests(item, path)


def _numbers(stratum: Stratum) -> list[Any]:
    limits = stratum.interval.limits if stratum.interval else (None, None)
    return [stratum.estimator, *stratum.counts, stratum.estimate.value, stratum.estimate.se, *limits]


_NUMBERS = ("estimator", "n1", "n2", "m2", "abundance", "se", "lower", "upper")
_TYPES = dict.fromkeys(("n1", "n2", "m2", "df"), "Int64")
_TYPES |= dict.fromkeys(("abundance", "se", "lower", "upper"), "float")


class Tables:
    """Each table has rows for all of `estimates`, and is empty where they have nothing for it."""

    def __init__(self, estimates: Sequence[Abundance]) -> None:
        self._estimates = estimates

    def _frame(self, columns: Sequence[str], rows: Any) -> pd.DataFrame:
        body = [(estimate.name, *row) for estimate in self._estimates for row in rows(estimate)]
        frame = pd.DataFrame(body, columns=["estimate", *columns])
        return frame.astype({column: kind for column, kind in _TYPES.items() if column in columns})

    @property
    def captures(self) -> pd.DataFrame:
        """A row for each capture that was counted."""
        columns = ["event", "date", "fish", "tag", "recaptured", "marked", "length", "section", "sex", "age"]
        frames = [e.sample.captures[columns].assign(estimate=e.name) for e in self._estimates if e.sample]
        whole = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
        return whole.reindex(columns=["estimate", *columns])

    @property
    def counts(self) -> pd.DataFrame:
        """By event: the fish caught, those of them that had a mark, and those that went back with one."""

        def rows(estimate: Abundance) -> Any:
            fish = estimate.whole.fish
            return zip(range(1, fish.events + 1), *fish.event_counts, strict=True) if fish else ()

        return self._frame(("event", *EVENT_COUNTS), rows)

    @property
    def tests(self) -> pd.DataFrame:
        def rows(estimate: Abundance) -> Iterator[tuple[Any, ...]]:
            records = [(part.name, part.record()) for part in estimate.whole.walk()]
            for name, record in (*records, (estimate.whole.name, estimate.record())):
                for (topic, *which), test in _tests(record):
                    significant = test.rejects(estimate.settings.alpha)
                    yield name, topic, ", ".join(which), test.statistic, test.df, test.p_value, significant

        return self._frame(("stratum", "topic", "test", "statistic", "df", "p_value", "significant"), rows)

    @property
    def decisions(self) -> pd.DataFrame:
        keys = ("scope", "topic", "outcome", "evidence", "rule", "overridden")
        return self._frame(keys, lambda e: ([getattr(d, key) for key in keys] for d in e.decisions))

    @property
    def abundance(self) -> pd.DataFrame:
        return self._frame(_NUMBERS, lambda estimate: [_numbers(estimate.whole)])

    @property
    def strata(self) -> pd.DataFrame:
        """The parts that were each estimated alone. `uncorrected` is before any correction of the marks."""

        def rows(estimate: Abundance) -> Any:
            pairs = zip(estimate.whole.leaves, estimate.uncorrected.leaves, strict=True)
            return ([part.name, *_numbers(part), before.estimate.value] for part, before in pairs)

        return self._frame(("stratum", *_NUMBERS, "uncorrected"), rows)

    @property
    def cautions(self) -> pd.DataFrame:
        def rows(estimate: Abundance) -> Any:
            return (
                (c.cause, c.direction, c.other.value if c.other else np.nan, str(c))
                for c in estimate.caution_records
            )

        return self._frame(("cause", "direction", "otherwise", "caution"), rows)

    @property
    def sensitivity(self) -> pd.DataFrame:
        keys = ("name", "abundance", "se", "exceeds", "defensible")
        return self._frame(
            ("choice", *keys[1:]), lambda e: ([a.record()[key] for key in keys] for a in e.alternatives)
        )

    @property
    def composition(self) -> pd.DataFrame:
        def rows(estimate: Abundance) -> Any:
            for key, found in estimate.compositions.items():
                yield from ([key, *row.values()] for row in found.rows(label=found.labels))

        return self._frame(("by", "label", "n", "p", "se_p", "abundance", "se_abundance"), rows)

    def _repr_html_(self) -> str:
        shown = {
            "Abundance": self.abundance,
            "Strata": self.strata.drop(columns="uncorrected"),
            "Decisions": self.decisions,
            "Cautions": self.cautions,
        }
        if len(shown["Strata"]) == len(shown["Abundance"]):
            del shown["Strata"]
        tables = (
            f"<h4>{escape(title)}</h4>"
            + frame.dropna(axis=1, how="all").to_html(
                index=False, border=0, na_rep="", float_format="{:,.0f}".format
            )
            for title, frame in shown.items()
            if len(frame)
        )
        # The two classes keep MathJax away from a user's dollar signs.
        return f'<div class="mathjax_ignore tex2jax_ignore">{"".join(tables)}</div>'
