"""From field sheets to the sample of one estimate, step by step."""

from typing import Any

import numpy as np
import pandas as pd

from mrcap.errors import InputError, NoEstimate
from mrcap.study.questions import quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sample import Sample
from mrcap.study.sheets import checks, codes, gps, guesses, histories, lengths, matching, selection, tally
from mrcap.study.sheets.age_labels import read_age_labels
from mrcap.study.sheets.dates import read_dates
from mrcap.study.sheets.double_tags import read_tag_pairs, split_histories
from mrcap.study.sheets.events import assign_events
from mrcap.study.sheets.growth import settle_lengths
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.sources import open_rows, require_fish
from mrcap.study.sheets.structure import check_one_study, check_structure
from mrcap.study.sheets.tags import read_tags

_CAPTURES = ("event", "fish", "recaptured", "marked", "died")
_MEASURES = ("length", "measured", "age", "sex", "date", "river_km")
_LABELS = ("tag", "section", "gear", "species", "tags", "age_label")


def read_sample(
    reading: Reading,
    frame: pd.DataFrame | None = None,
    *,
    cache: dict[Any, Any] | None = None,
    events_needed: bool = True,
    river_year: str = "",
    marks_needed: bool = True,
) -> Sample:
    """Read the files that `reading` names, or `frame` in their place.

    Calls that share a `cache` parse each file once. Without `events_needed` the fish serve for composition
    only, and a row with no event is in the first. Without either that or `marks_needed`, every fish counts,
    tagged or not. `river_year`, as in "Snake River 2011", picks the study that is likely meant if the sheets
    hold several.
    """
    marks_needed &= events_needed
    rows = open_rows(reading, frame, {} if cache is None else cache)
    try:
        labels = _interpret(rows, reading, events_needed, marks_needed)
    except InputError:
        rows.stop_if_asked()  # the fault may come of a guess at an answer
        raise
    rows.stop_if_asked()
    events, river_line = len(labels), gps.read_gps(rows, reading)
    tagged = matching.tags_recorded(rows, max(2, events))
    if marks_needed:
        _require_events(rows, labels)
        matching.require_marks(rows, tagged)
    _identify(rows, reading, tagged, marks_needed)
    growth = settle_lengths(rows, reading, labels)
    selection.select_sections(rows, reading)
    unlisted = tally.unlisted_fish(rows, reading, events) if marks_needed else 0
    of_any_length = len(rows)
    selection.select_lengths(rows, reading)
    outside_lengths = of_any_length - len(rows)
    rows["recaptured"] = matching.seen_before(rows) | rows["untraced"]
    fates_recorded = any("fate" in table.present for table in rows.tables) or rows["dead"].any()
    deaths = tuple(np.bincount(rows["event"][rows["dead"]], minlength=events + 1)[1:].tolist())
    rows["marked"], rows["died"] = ~rows["dead"], rows["dead"]
    if events_needed:
        check_one_study(rows, river_year)
    if marks_needed:
        guesses.stop_at_unread_recaptures(rows)
        _settle_marks(rows, events, tagged)
        _require_events(rows, labels)
        checks.check_marks(rows, reading, events, tagged)
        check_structure(rows, events, tagged)
    lengths.flag_unmeasured(rows)
    _account(rows, events, marks_needed)
    rows["fish"] = pd.factorize(rows["fish"])[0]
    rows["date"] = rows["date"].astype("datetime64[ns]")
    placed = not np.isnan(rows["latitude"] + rows["longitude"]).all()
    names = _CAPTURES + _MEASURES + _LABELS + (("latitude", "longitude") if placed else ())
    return Sample(
        captures=tally.with_unlisted(pd.DataFrame({name: rows[name] for name in names}), unlisted, events),
        events=labels,
        ledger=rows.ledger(),
        warnings=tuple(rows.warnings),
        corrections=tuple(correction for table in rows.tables for correction in table.corrections),
        growth=growth,
        outside_lengths=outside_lengths,
        lost_tags=int(rows["untraced"].sum()) if tagged else None,
        deaths=deaths if fates_recorded else None,
        river_line=river_line,
        history_events=tuple(str(event + 1) for event in range(rows.history_events)),
        doubts=tuple(doubt for doubt in rows.doubts if doubt.kind not in reading.checked),
    )


def _interpret(rows: Rows, reading: Reading, events_needed: bool, needed: bool) -> tuple[str, ...]:
    """Replace each column's text by its meaning, and return the events' labels."""
    require_fish(rows)
    codes.read_labels(rows, reading, ["species"])
    selection.select_species(rows, reading)
    codes.read_fates(rows, needed)
    read_dates(rows, reading)
    require_fish(rows)
    split_histories(rows, reading)
    histories.expand(rows, reading)
    require_fish(rows)
    codes.read_labels(rows, reading, ["section", "gear"])
    labels = assign_events(rows, reading, events_needed)
    require_fish(rows)
    codes.read_recaptures(rows)
    codes.read_marks(rows)
    read_tag_pairs(rows, reading)
    read_tags(rows, needed)
    read_age_labels(rows, reading)
    codes.read_sex_and_age(rows)
    lengths.read_lengths(rows, reading)
    lengths.read_positions(rows)
    return labels


def _identify(rows: Rows, reading: Reading, tagged: bool, needed: bool) -> None:
    """Tell the fish apart, and keep one capture of each in each event."""
    matching.sort_captures(rows)
    matching.match_fish(rows, reading, tagged)
    checks.check_repeats(rows, reading)
    rows["age"] = matching.first_known(rows, rows["age"], ~np.isnan(rows["age"]))
    rows["age_label"] = matching.first_known(rows, rows["age_label"], rows["age_label"] != "")
    rows["sex"] = matching.first_known(rows, rows["sex"], rows["sex"] != "")
    nameless = (
        (rows["event"] == 1) & (rows["said"] == codes.YES) & (rows["tag"] == "") & ~rows["lost"] & needed
    )
    what = "yes in the recapture column in the first event, and no tag; left out as already counted"
    rows.warn_or("first-event-recapture", nameless, what, ("they were new marks", {"recapture": "no"}))
    rows.leave_out(rows["repeat"] | nameless, "repeat within the event")
    require_fish(rows)
    rows["matched"] = matching.seen_before(rows)


def _settle_marks(rows: Rows, events: int, tagged: bool) -> None:
    """Decide which fish went back alive with a mark, and leave out those that can tell nothing."""
    to_come, first, said = rows["event"] < events, rows["event"] == 1, rows["said_marked"]
    if not tagged and rows["no_mark"][first].all():  # an unused tag column, filled with NA
        rows["no_mark"][:] = False
    has_tag = (rows["tag"] != "") | rows["lost"]
    presumed = to_come & ((rows["individual"] >= 0) | (~rows["no_mark"] & (not tagged)))
    if (said == codes.YES).any():  # then an empty cell is a no
        presumed &= ~rows.has("marked")
    carries = np.where(said == codes.BLANK, has_tag | presumed, said == codes.YES)
    # A recapture keeps its mark: crews write no for it, since they gave it no new one.
    carries |= rows["recaptured"] | np.isin(rows["fish"], rows["fish"][rows["recaptured"]])
    rows["marked"] = carries & ~rows["dead"]
    outcome = "left out" if events == 2 else "counted as caught, but not as marked"
    untagged = to_come & ~carries & ~rows["dead"] & ~rows["no_mark"] & ~rows.has("marked")
    if events > 2 and not (has_tag & ~rows["recaptured"] & ~first).any():
        untagged &= first  # tags went on in the first event only
    what, meaning = f"no tag when released; {outcome}", "they carried another mark, such as a fin clip"
    if untagged.any():
        answer = rows.corrected(untagged, meaning, {"marked": "yes"})
        summary = rows.warn("released-unmarked", untagged, what, rows.offer(answer))
        if rows["untraced"].any():  # or else no such mark was ever seen again
            rows.doubt("released-unmarked", untagged, summary, answer)
    if events == 2:
        rows.leave_out(first & rows["dead"], "dead at first capture")
        rows.leave_out((rows["event"] == 1) & ~rows["marked"], "released unmarked")


def _require_events(rows: Rows, labels: tuple[str, ...]) -> None:
    if len(labels) < 2:
        raise InputError(
            f"{rows.files}: every fish is in event {quoted(labels[0])}, and an estimate needs two events. "
            "Add the other event's file, or check the event column, `events`, `keep` and `drop`."
        )
    sizes = np.bincount(rows["event"], minlength=len(labels) + 1)[1:]
    if np.count_nonzero(sizes) < 2:
        reasons = sorted(set(rows.counted_as) - {"", "header", "empty row", "title or note"})
        raise NoEstimate(
            f"{rows.files}: event {quoted(labels[sizes.argmin()])} has no fish that count. "
            + (f"Rows were left out as: {', '.join(reasons)}. " if reasons else "")
            + "Check `events`, the filters, the sections and the length limits."
        )


def _account(rows: Rows, events: int, needed: bool) -> None:
    """Enter the counted rows in the ledger."""
    phrase = np.full(len(rows), "examined, unmarked" if needed else "sampled", object)
    if needed:
        phrase[rows["marked"] & (rows["event"] < events)] = "marked"
        phrase[rows["dead"] & (events > 2)] = "dead at first capture"
        phrase[rows["recaptured"]] = "recaptured"
        phrase[rows["untraced"]] = "recaptured, no tag read"
        whole = rows["individual"] >= 0
        returned = np.isin(rows["line"], rows["line"][whole & rows["recaptured"]])
        phrase[returned] = "marked and recaptured"
    rows.counted_as[rows["line"]] = phrase
    rows.annotate(rows["dead"], "Died.")
