"""Counts in the shape that the procedures take: fish of which nothing is known but when they were caught."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.decision import decide
from mrcap.assessment.fish import Fish
from mrcap.assessment.length_strata import SIZE_SELECTIVE, Group, breaks_text
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.stratum import Stratum, noun
from mrcap.errors import InputError, NoEstimate
from mrcap.registry.method import Method
from mrcap.stats.significance import consistency
from mrcap.study.counts.forms import Catches, Counts, Recaptures
from mrcap.study.params import Settings
from mrcap.study.params_file import SELECTING
from mrcap.study.sheets.cells import keys

Procedure = Callable[[Fish, Any], Stratum]


class _Alike(NamedTuple):
    number: int
    caught: Sequence[int]  # in these events
    released: Sequence[int]  # with a mark
    untraced: bool = False
    places: Sequence[str] = ()  # by event


def _fish(groups: list[_Alike], events: int, most: int) -> Fish:
    sizes = [group.number for group in groups]
    if (size := sum(sizes)) > most:
        raise InputError(f"`counts` holds {size:,} fish. If that is right, add:   max_rows: {size}")

    def spread(values: list[Any]) -> np.ndarray:
        return np.repeat(np.array(values), sizes, axis=0)

    caught = spread([np.isin(range(events), group.caught) for group in groups])
    released = spread([np.isin(range(events), group.released) for group in groups])
    untraced = spread([group.untraced for group in groups])
    places = [group.places or [""] * events for group in groups]
    unknown, blank = np.full((size, events), np.nan), np.full((size, events), "")
    return Fish(
        caught=caught,
        released=released,
        died=caught & ~released & untraced[:, None] & (np.arange(events) < events - 1),
        section=spread(places),
        river_km=unknown,
        gear=blank,
        measured=unknown,
        untraced=untraced,
        tag=blank[:, 0],
        length=unknown[:, 0],
        age=unknown[:, 0],
        age_label=blank[:, 0],
        sex=blank[:, 0],
    )


def _two_events(counts: Recaptures) -> Iterator[_Alike]:
    placed = counts.by in ("area", "time")
    first = [label * placed for label in counts.labels]
    second = [label * placed for label in counts.recovery_labels]
    matrix = np.array(counts.recaptured)
    for place, marked, row in zip(first, counts.marked, matrix, strict=True):
        yield _Alike(marked - row.sum(), [0], [0], places=[place, ""])
        yield from (
            _Alike(n, [0, 1], [0], places=[place, to]) for n, to in zip(row, second, strict=True) if n
        )
    for place, examined, recaptured in zip(second, counts.examined, matrix.sum(axis=0), strict=True):
        yield _Alike(examined - recaptured, [1], [], places=["", place])


def _several_events(counts: Catches) -> Iterator[_Alike]:
    """Counts do not say which fish were not released. They are taken from the unmarked first."""
    by_event = zip(counts.caught, counts.recaptured, counts.released, strict=True)
    for event, (caught, recaptured, released) in enumerate(by_event):
        again = min(recaptured, released)
        for untraced, met, back in (
            (False, caught - recaptured, released - again),
            (True, recaptured, again),
        ):
            yield _Alike(back, [event], [event], untraced)
            yield _Alike(met - back, [event], [], untraced)


def stand_ins(counts: Counts, settings: Settings) -> Fish:
    if isinstance(counts, Catches) and len(counts.caught) > 2:
        return _fish([*_several_events(counts)], len(counts.caught), settings.max_rows)
    if isinstance(counts, Catches):
        counts = Recaptures.of(counts.released[0], counts.caught[1], counts.recaptured[1])
    if not isinstance(counts, Recaptures):
        raise NoEstimate(
            f"`counts` has no recaptures, which the estimator {settings.estimator} needs.\n"
            "Add `recaptured`; or, if the fish were removed, set `estimator` to removal."
        )
    return _fish([*_two_events(counts)], 2, settings.max_rows)


def length_breaks(counts: Recaptures, settings: Settings) -> list[float]:
    """Where the counts were cut: by labels such as 350–424 and ≥425, or by params. Empty if neither says."""
    asked = sorted(settings.length_breaks) if isinstance(settings.length_breaks, list) else []
    starts = [re.fullmatch(r"(>=|≥|>)? ?(\d+)(?: ?(?:[-–+]|to|mm).*)?", label) for label in counts.labels[1:]]
    own = [float(start[2]) + (start[1] == ">") for start in starts if start]
    if len(own) < len(starts) or own != sorted(set(own)) or own[0] <= len(counts.labels):  # 1, 2, 3
        own = asked
    if asked and (asked != own or len(own) != len(starts)):
        raise NoEstimate(
            f"The counts have {len(counts.labels)} length strata ({', '.join(counts.labels)}), and cannot be "
            f"cut again with a {breaks_text(asked, settings)}.\nGive `length_breaks` the shortest length of "
            "each stratum after the first, or [] to pool them."
        )
    lengths = LengthRange.of(settings)
    if own and not lengths.lower < own[0] <= own[-1] < lengths.upper:
        raise NoEstimate("Some length strata of the counts lie outside `min_length` and `max_length`.")
    return own


def _uneven(counts: Recaptures, alpha: float) -> bool:
    """Whether capture probability differed among the strata in both events."""
    tests = consistency(counts.marked, counts.examined, counts.recaptured)
    return all(test and test.rejects(alpha) for test in (tests.equal_first, tests.equal_second))


def _by_length(counts: Recaptures, fish: Fish, settings: Settings, procedure: Procedure) -> Stratum:
    """Strata that were cut before the fish were counted."""
    breaks, lengths = length_breaks(counts, settings), LengthRange.of(settings)
    name, recaptured = str(lengths) or "all fish", np.diagonal(counts.recaptured)

    def part(index: int, own: LengthRange) -> Stratum:
        label, longest = counts.labels[index], own.upper - 1 if own.upper < np.inf else None
        if not recaptured[index]:
            raise NoEstimate(f'The length stratum "{label}" has no recaptures.\nJoin it to its neighbor.')
        alone = Recaptures.of(counts.marked[index], counts.examined[index], recaptured[index])
        limits: dict[str, Any] = {"min_length": own.lower, "max_length": longest, "length_breaks": []}
        found = procedure(stand_ins(alone, settings), settings.model_copy(update=limits))
        return found if breaks else replace(found, name=f"length stratum {label}")

    flaw = ""
    if pooled := settings.length_breaks == []:
        whole = procedure(fish, settings)
        if _uneven(counts, settings.alpha):
            text = (
                f"Capture probability of {noun(name)} differed among the length strata in both events, but "
                "they were pooled; the estimate may be biased."
            )
            flaw = SIZE_SELECTIVE
            whole = whole.cautioned(Caution("size-selective", flaw, text), first=True)
    else:
        parts = [*starmap(part, enumerate(lengths.cut(breaks) if breaks else [lengths] * len(recaptured)))]
        whole = parts[0].sum_of(name, fish, parts, split_by="length", breaks=tuple(breaks))
    words = {False: breaks_text(breaks, settings) if breaks else "length strata", True: "no length strata"}
    rule = "The counts were recorded by length stratum."
    decision = decide(
        settings, "length_breaks", name, "", rule, False, pooled or None, words.__getitem__, flaw
    )
    return replace(whole, decisions=(decision, *whole.decisions))


def suffice(method: Method, fish: Fish) -> bool:
    """The counts of two events are their capture histories."""
    return method.needs == "counts" or (method.needs == "histories" and fish.events == 2)


def described(whole: Stratum, fish: Fish | None) -> list[Stratum]:
    """The length strata, or else the whole, each with the measured fish that stand for it."""
    if not (fish and whole.breaks):
        return [replace(whole, fish=fish)]
    groups = Group(fish, LengthRange()).cut(list(whole.breaks))
    return [replace(part, fish=group.fish) for part, group in zip(whole.strata, groups, strict=True)]


def assess_counts(counts: Counts, fish: Fish, settings: Settings, procedure: Procedure) -> Stratum:
    """The design's own `procedure`, once it is known that counts can give what params ask."""
    method = settings.method
    if method and not suffice(method, fish):
        raise NoEstimate(
            f"Counts are not enough for {method.title}, which needs the record of each fish.\n"
            "Give the field sheets as `data` in place of `counts`, or set `estimator` to auto."
        )
    areas = counts.labels if isinstance(counts, Recaptures) and counts.by == "area" else ()
    if settings.sections and not keys(areas) <= keys(settings.sections):
        raise NoEstimate("`sections` cannot choose among these counts.\nGive the counts of those sections.")
    if isinstance(counts, Recaptures) and counts.by == "length":
        return _by_length(counts, fish, settings, procedure)
    if isinstance(settings.length_breaks, list) and settings.length_breaks:
        raise NoEstimate(
            "These counts are not by length, so `length_breaks` cannot cut them.\n"
            "Give a list for each count, with `by: length`; or give each stratum an estimate, and `sum` them."
        )
    if isinstance(counts, Recaptures) and counts.by and not getattr(settings, "section_order", True):
        order = [*dict.fromkeys((*counts.labels, *counts.recovery_labels))]
        settings = settings.model_copy(update={"section_order": order})
    whole = procedure(fish, settings)
    heeded = any(decision.topic in ("areas", "area_model") for decision in whole.decisions)
    if isinstance(counts, Recaptures) and counts.by and not heeded and _uneven(counts, settings.alpha):
        text = (
            f"Capture probability differed by {counts.by} in both events, but the counts were pooled; the"
            " estimate may be biased."
        )
        remedy = "`estimator: auto` allows for that."
        caution = Caution("pooled-counts", "uneven capture probability", text, remedy=remedy)
        return whole.cautioned(caution, first=True)
    return whole


def check_changes(settings: Settings, changed: Collection[str]) -> None:
    """A limit in the params describes the counts. A new one, as from `--set`, cannot be applied to them."""
    fixed = {"min_length", "max_length"} if settings.counts and settings.counts.file else set(SELECTING)
    if isinstance(settings.length_breaks, list) and settings.length_breaks:
        fixed.add("length_breaks")
    if "counts" not in changed and (new := sorted(fixed.intersection(changed))):
        raise NoEstimate(f"This estimate is made from counts, so it cannot follow a new {new[0]}.")


def check_own(settings: Settings, others: Iterable[Settings]) -> None:
    """Estimates inherit `counts` as they do `data`, but counts cannot be of two groups of fish."""
    choosing = ("species", "sections", "keep", "drop") if settings.counts and settings.counts.file else ()
    for other in others:
        if other.counts == settings.counts and all(
            getattr(other, k) == getattr(settings, k) for k in choosing
        ):
            for key in ("species", "sections", "min_length", "max_length"):
                if getattr(other, key) != getattr(settings, key):
                    raise InputError(
                        f"Two estimates share `counts`, but not the same {key}. Give each its own."
                    )
