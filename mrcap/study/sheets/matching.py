"""Which captures are of the same fish."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrcap.errors import InputError
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.codes import YES
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.tags import pit_code, tag_number

_UNDATED = np.iinfo(np.int64).max


def _days(rows: Rows) -> np.ndarray:
    return np.where(np.isnat(rows["date"]), _UNDATED, rows["date"].astype(np.int64))


def sort_captures(rows: Rows) -> None:
    """By time and then by content, so that the order of input can change nothing."""

    def ranks(name: str) -> np.ndarray:
        order = {text: rank for rank, text in enumerate(sorted(dict.fromkeys(rows[name]), key=str.casefold))}
        return np.fromiter(map(order.__getitem__, rows[name]), int, len(rows))

    columns = [rows["event"], _days(rows), rows["said"] == YES, rows["dead"]]
    columns += [
        rows[name]
        for name in ("measured", "river_km", "age", "lost", "no_mark", "newly_tagged", "said", "said_marked")
    ]
    columns += [rows[name] for name in ("latitude", "longitude") if rows.has(name).any()]
    columns += map(ranks, ("tag", "section", "gear", "sex", "species", "history"))
    rows.take(np.lexsort(columns[::-1]))


def tags_recorded(rows: Rows, events: int) -> bool:
    """Whether marks were written down fish by fish. If not, every fish released carries one."""
    return bool((((rows["tag"] != "") | rows["lost"]) & (rows["event"] < events)).any())


def require_marks(rows: Rows, tagged: bool) -> None:
    first, told = rows["event"] == 1, rows.has("history")
    tag, recapture = rows.has("tag"), rows.has("recapture") | rows.has("tag_loss")
    blind = ~told & np.where(first, tagged & ~tag, ~tag & ~recapture)
    for table, own in rows.by_table():
        if blind[own].any():
            lacking = "tag" if first[own & blind].all() else "tag or recapture"
            raise InputError(
                f"{table.grid.name}: no {lacking} column was "
                "recognised, so marked fish cannot be told from others.\nName it in the params file:   "
                "columns: {tag: HEADER}   or   columns: {recapture: HEADER}\n"
                "If the fish were removed, pass by pass, set:   estimator: removal"
            )
    if not tagged and not (told | recapture | rows["lost"])[~first].any():
        raise InputError(
            f"{rows.files}: no fish of the first event has a tag, and there is no recapture column.\nName "
            "the right column in the params file:   columns: {tag: HEADER}   or   columns: "
            "{recapture: HEADER}"
        )


@dataclass(slots=True)
class _Carrier:
    """A fish that has been seen with some tag."""

    first: int  # rows
    latest: int


def match_fish(rows: Rows, reading: Reading, tagged: bool) -> None:
    """Set `fish`, `repeat` (seen before in this event), `untraced` and `reused` (the tag of a dead fish)."""
    individual = rows["individual"]
    _, first_rows, which = np.unique(individual, return_index=True, return_inverse=True)
    rows["fish"] = np.where(individual < 0, np.arange(len(rows)), first_rows[which])
    for name in ("repeat", "reused", "shared_tag"):
        rows[name] = np.zeros(len(rows), bool)
    rows["dead_line"] = np.zeros(len(rows), int)  # of the ledger, where a reused tag's fish died
    _follow_tags(rows, reading)
    first_sight, later = rows["fish"] == np.arange(len(rows)), rows["event"] > 1
    untagged = (rows["tag"] == "") | (not tagged)
    rows["untraced"] = first_sight & later & (rows["lost"] | ((rows["said"] == YES) & untagged))


def _follow_tags(rows: Rows, reading: Reading) -> None:
    setting, tags = reading.repeated_tags, rows["tag"]
    on_two = {pit_code(tag_number(tag)) for tag in setting} if isinstance(setting, list) else set()
    codes = pd.factorize(tags)[0]
    seen_again = np.flatnonzero((tags != "") & (np.bincount(codes)[codes] > 1))
    event, day, length = rows["event"], _days(rows), np.nan_to_num(rows["measured"])
    dead, said = rows["dead"], rows["said"]
    carriers: dict[str, list[_Carrier]] = {}
    for row in seen_again.tolist():
        known = carriers.setdefault(tags[row], [])
        if known and dead[last := known[-1].latest] and (event[row], day[row]) > (event[last], day[last]):
            known.pop()
            rows["reused"][row], rows["dead_line"][row] = not known, rows["line"][last]
        listed = bool(on_two) and pit_code(tags[row]) in on_two
        twice = known and (setting == "both" or listed) and said[row] != YES
        if twice and (event[known[0].first] == event[row] or (listed and rows["newly_tagged"][row])):
            rows["shared_tag"][[known[-1].first, row]] = True
        elif known:
            known[-5:] = sorted(known[-5:], key=lambda fish: -abs(length[fish.first] - length[row]))
            _meet_again(rows, known[-1], row)
            continue
        known.append(_Carrier(row, row))


def _meet_again(rows: Rows, fish: _Carrier, row: int) -> None:
    rows["fish"][row] = fish.first
    if rows["event"][fish.latest] == rows["event"][row]:
        rows["repeat"][row] = True
        rows["dead"][fish.latest] |= rows["dead"][row]
        for name in ("measured", "age"):
            if np.isnan(rows[name][fish.latest]):
                rows[name][fish.latest] = rows[name][row]
    else:
        fish.latest = row


def first_known(rows: Rows, values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """For each capture, the fish's earliest known value."""
    source = np.arange(len(rows))
    fish, earliest = np.unique(rows["fish"][known], return_index=True)
    by_fish = np.full(rows["fish"].max() + 1, -1)
    by_fish[fish] = source[known][earliest]
    return values[np.where(by_fish[rows["fish"]] < 0, source, by_fish[rows["fish"]])]


def seen_before(rows: Rows) -> np.ndarray:
    return pd.Index(rows["fish"]).duplicated()
