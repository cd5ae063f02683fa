"""Doubts about what the sheets are: several waters or years, reaches, and unread columns."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from mrcap.study.questions import Answer, quoted
from mrcap.study.sheets.cells import each, key, keys, words
from mrcap.study.sheets.codes import NO, UNKNOWN, YES, yes_or_no
from mrcap.study.sheets.event_dates import FAR_DAYS
from mrcap.study.sheets.event_names import event_in_name
from mrcap.study.sheets.rows import Rows, distinct
from mrcap.study.sheets.table import Table

_ALPHA = 0.05
_MOST_PARTS, _MOST_STUDIES = 30, 5
# Headers of columns that are not read, in lower case and with single spaces.
_WATER = (
    r"(water ?(body|shed|course)?|river|stream|creek|lake|pond|reservoir|system|drainage|trib(utary)?"
    r"|population)"
)
_YEAR = r"((study|sample|sampling|capture|survey) )?(year|yr)"
_PLACE = (
    r"((sample|capture|sub) ?)?(site|location|loc|station|segment|unit|place|basin|bay|reach|section|area"
    r"|transect|pool|slough|habitat)"
)
_MARKED = r".*\b(\w*clip\w*|\w*punch\w*|marked|tagged|dyed?|vie|mark (given|applied)|given mark)\b.*|mark"
_TAG_LOSS = r".*\b(tag ?loss|lost tag|tag lost|scar|re ?tag(ged)?|shed)\b.*"
_SERIES = r"(tag )?(series|prefix)|tag (year|batch|type|letter)"
_Column = tuple[str, list[Table], np.ndarray]  # its header, its sheets, and its values


def _unused(rows: Rows, pattern: str) -> list[_Column]:
    """Each such column that is not read or filtered on."""
    found: dict[str, _Column] = {}
    for table in rows.tables:
        own = rows.own(table)
        for index in table.unused:
            header = table.layout.headers[index]
            named = re.fullmatch(f"({pattern})( (name|id|code|no|number))?", " ".join(words(header[:60])))
            if named and table.layout.name_of(index) == header and not table.filters_on(header):
                _, tables, values = found.setdefault(
                    key(header), (header, [], np.full(len(rows), "", object))
                )
                tables.append(table)
                values[own] = table.cells(index)[rows["line"][own] - rows.starts[table]]
    return list(found.values())


def check_one_study(rows: Rows, river_year: str) -> None:
    for what, columns in (("waters", _unused(rows, _WATER)), ("years", _years(rows))):
        for column in columns:
            _check_studies(rows, what, column, river_year)


def check_structure(rows: Rows, events: int, tagged: bool) -> None:
    _check_mark_columns(rows, events, tagged)
    if events == 2 and not any(rows["section"]):
        _check_reaches(rows)


def _studies(rows: Rows, part: np.ndarray) -> list[str]:
    """If some event mixes several parts, those that have two events of their own; the largest first."""
    pairs = {(key(own), event) for own, event in set(zip(part, rows["event"].tolist(), strict=True)) if own}
    if max(Counter(event for _, event in pairs).values(), default=0) < 2:
        return []
    events, sizes = Counter(own for own, _ in pairs), Counter(each(part, key))
    return sorted((own for own in distinct(part) if events[key(own)] > 1), key=lambda own: -sizes[key(own)])


def _years(rows: Rows) -> Iterator[_Column]:
    days = np.unique(rows["date"][~np.isnat(rows["date"])])
    if not len(days):
        yield from _unused(rows, _YEAR)
    # An event may cross New Year, so seasons are told apart by their pauses.
    elif len(seasons := np.split(days, np.flatnonzero(np.diff(days).astype(int) > FAR_DAYS) + 1)) > 1:
        years: dict[object, str] = {}
        for season in map(np.ndarray.tolist, seasons):
            years |= dict.fromkeys(season, "–".join(map(str, range(season[0].year, season[-1].year + 1))))
        dated = [table for table in rows.tables if "date" in table.present]
        yield "year", dated, each(rows["date"], lambda day: years.get(day, ""))


def _check_studies(rows: Rows, what: str, column: _Column, river_year: str) -> None:
    header, tables, values = column
    if not (studies := _studies(rows, values)):
        return
    names = {name: set(words(name)) for name in studies}
    common = set.intersection(*names.values()) if len(names) > 1 else set()
    hints = set(words(river_year)) - common - {"river", "creek", "lake", "pond"}
    meant = [name for name in studies if names[name] & hints] or studies
    answers = []
    for name in meant[:_MOST_STUDIES]:
        kept = name.split("–") if what == "years" else [name]
        answers.append(rows.for_sheets(tables, f"only {name} is meant", keep={header: kept}))
    found = distinct(values[values != ""])
    shown = ", ".join(found[:_MOST_STUDIES]) + ", and others" * (len(found) > _MOST_STUDIES)
    summary = f"The fish of several {what} ({shown}) were counted together within an event."
    rows.remark(f"several-{what}", 0, summary, rows.offer(answers[0]))
    rows.doubt(f"several-{what}", None, summary, *answers)


def _check_mark_columns(rows: Rows, events: int, tagged: bool) -> None:
    """A column that is not read may say which fish were marked, or which had lost a tag."""
    new = ~rows["recaptured"] & ~rows["dead"]
    assumed = new & rows["marked"] & (rows["event"] < events) & (rows["tag"] == "") & ~rows["lost"]
    assumed &= ~rows.has("marked") & ~rows.has("history")
    doubts = [("marked", _MARKED, assumed, NO, "says which fish were released with a mark")]
    if tagged:
        doubts.append(("tag_loss", _TAG_LOSS, new & (rows["event"] > 1), YES, "says which had lost a tag"))
    for name, pattern, chosen, contrary, says in doubts:
        for header, tables, values in _unused(rows, pattern) if chosen.any() else ():
            said = each(values, yes_or_no(tables[0]), int)
            coded = (said == UNKNOWN) & (contrary == NO)  # LV, for the fin that was clipped
            said[coded] = np.where(np.isin(each(values, key), ["none", "unmarked"]), NO, YES)[coded]
            against = chosen & ((said == contrary) | ((values == "") & (contrary == NO)))
            if against.any() and (said == YES).any() and (contrary == YES or (chosen & (said == YES)).any()):
                answer = rows.for_sheets(tables, f"that column {says}", columns={name: header})
                if coded.any():
                    answer = rows.corrected(against, answer.meaning, {name: "no"})
                counted_as = "marked" if contrary == NO else "unmarked"
                what = f"an entry under {quoted(header)} that was not used; counted as {counted_as}"
                summary = rows.warn("unread-column", against, what, rows.offer(answer))
                kind = f"{name.replace('_', '-')}-column"
                rows.doubt(kind, against, summary, answer, recaptures=True)
    for header, tables, values in _unused(rows, _SERIES) if tagged else ():
        if len(keys(set(values[rows["tag"] != ""])) - {""}) > 1 and not rows.has("tag_color").any():
            answer = rows.for_sheets(tables, "each series has its own numbers", columns={"tag_color": header})
            rows.doubt(
                "tag-series", None, f"Tags were matched by number, whatever their {quoted(header)}.", answer
            )
    if events > 2 and (assumed & (rows["event"] > 1)).any():
        _check_batch_marks(rows, events)


def _check_batch_marks(rows: Rows, events: int) -> None:
    """If every new fish is marked, the marked share of the catch must rise from event to event."""
    summary = "No record says which fish were given a mark; every fish released alive was taken to have one."
    advice = "If only some were marked, add a column of yes or no, and name it:   columns: {marked: HEADER}"
    rows.remark("assumed-marked", 0, summary, advice)
    caught, recaptured, released = (
        np.bincount(rows["event"], chosen, events + 1)[1:]
        for chosen in (None, rows["recaptured"], rows["marked"])
    )
    at_large = np.cumsum(released - recaptured)[:-1]
    if not at_large.all() or (at_large < 0).any():
        return

    def fit(marks: np.ndarray) -> float:
        expected = (caught[1:] * marks + 1e-9) / (caught[1:] @ marks)
        return float(recaptured[1:] @ np.log(expected))

    if fit(np.ones(events - 1)) - fit(at_large) > 3:  # twenty times as likely
        later = (rows["event"] > 1) & ~rows["recaptured"]
        answer = rows.corrected(later, "marks went on in the first event only", {"marked": "no"})
        summary = (
            "Every fish released was taken to be marked, but the marked share of the catch did not rise."
        )
        rows.doubt("assumed-marked", None, summary, answer, advice=advice)


def _differ(part: np.ndarray, hit: np.ndarray) -> bool:
    """The chi-square test that the same share of each part is hit."""
    codes = pd.factorize(part)[0]
    sizes, hits = np.bincount(codes), np.bincount(codes, hit)
    if not 1 < len(sizes) <= _MOST_PARTS or hit.all() or not hit.any():
        return False
    share = hit.mean()
    return bool(
        chdtrc(len(sizes) - 1, ((hits - sizes * share) ** 2 / sizes).sum() / share / (1 - share)) < _ALPHA
    )


def _like_reaches(rows: Rows, values: np.ndarray) -> bool:
    """A few values, each with marks and unmarked fish, that fish keep and whose marked shares differ."""
    if not 1 < len(set(values)) <= _MOST_STUDIES or (values == "").any():
        return False
    part, first, recaptured = each(values, key), rows["event"] == 1, rows["recaptured"]
    origins = dict(zip(rows["fish"][first], part[first], strict=True))
    kept = [
        origins.get(fish, own) == own
        for fish, own in zip(rows["fish"][recaptured], part[recaptured], strict=True)
    ]
    throughout = set(part[first]) == set(part[~first & ~recaptured])
    return throughout and sum(kept) >= 0.8 * len(kept) and _differ(part[~first], recaptured[~first])


def _check_reaches(rows: Rows) -> None:
    """Pooling is safe if either event sampled evenly. Without sections, nothing tests that."""
    second, recaptured = rows["event"] == 2, rows["recaptured"]
    sheet, columns = rows["table"], list(_unused(rows, _PLACE))
    by_sheet = _differ(sheet[second], recaptured[second])
    if not (columns or by_sheet or any(doubt.kind.startswith("several-") for doubt in rows.doubts)):
        columns = [column for column in _unused(rows, ".+") if _like_reaches(rows, column[2])][:1]
    for header, tables, values in columns:
        if _differ(each(values[second], key), recaptured[second]):
            answer = rows.for_sheets(tables, "that column gives the section", columns={"section": header})
            summary = (
                f"The marked share of the catch differed with {quoted(header)}, but all fish were pooled."
            )
            rows.doubt("unread-sections", None, summary, answer)
    if not by_sheet:
        _check_positions(rows)
        return
    shares = [recaptured[second & (sheet == at)].mean() for at in np.unique(sheet[second])]
    if max(shares) == 1:  # a list of the recaptures
        return
    summary = (
        f"The marked share of the second event's catch ranged from {min(shares):.0%} to {max(shares):.0%} "
        "among the field files, which were pooled as one area."
    )
    names = _reach_names(rows)
    entries = {rows.tables[at].entry_index: {"constants": {"section": name}} for at, name in names.items()}
    answers = [Answer("the files are separate reaches", {"data": entries})] * (len(entries) == len(names) > 0)
    advice = "" if answers else "If the fish came from different reaches, give each its `section`."
    rows.doubt("files-are-reaches", None, summary, *answers, advice=advice)


def _check_positions(rows: Rows) -> None:
    """Positions that are not used can still show that the marks were spread unevenly."""
    placed = (rows["event"] == 2) & ~np.isnan(rows["latitude"] + rows["longitude"])
    if not placed.any():
        return
    north, east = rows["latitude"][placed], rows["longitude"][placed]
    along = max(north, east * np.cos(np.radians(north.mean())), key=np.std)
    if _differ(np.searchsorted(np.quantile(along, [0.25, 0.5, 0.75]), along), rows["recaptured"][placed]):
        answer = Answer("the positions are cut into sections", {"river_line": "auto"})
        summary = "The marked share of the catch differed from place to place, but all fish were pooled."
        rows.doubt("unread-sections", None, summary, answer)


def _reach_names(rows: Rows) -> dict[int, str]:
    """By sheet. A later one goes with the first-event sheet of its name, or of most of its recaptures."""

    def name(at: int) -> str:
        grid = rows.tables[at].grid
        shared = sum(table.grid.path == grid.path for table in rows.tables) > 1
        parts = words(grid.sheet if shared else PurePath(grid.file).stem)
        return " ".join(word for word in parts if word.isdigit() or not event_in_name(word)) or str(at + 1)

    sheet, first = rows["table"], rows["event"] == 1
    names = {int(at): name(at) for at in np.unique(sheet[first])}
    if len(set(names.values())) < 2:
        return {}
    origins = dict(zip(rows["fish"][first], sheet[first], strict=True))
    marked_in = set(names.values())
    for at in set(np.unique(sheet[~first]).tolist()) - names.keys():
        sources = Counter(origins[fish] for fish in rows["fish"][sheet == at] if fish in origins)
        names[at] = name(at) if name(at) in marked_in or not sources else names[sources.most_common(1)[0][0]]
    return dict(sorted(names.items()))
