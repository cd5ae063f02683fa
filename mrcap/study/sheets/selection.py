"""The fish that one estimate is about: a species, some sections, a range of lengths."""

import difflib
from collections import Counter

import numpy as np

from mrcap.errors import InputError
from mrcap.study.questions import Answer, in_line, quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import among, key, keys, listed, words
from mrcap.study.sheets.matching import seen_before
from mrcap.study.sheets.rows import Rows, distinct


def _same_species(label: str, wanted: str) -> bool:
    """`grayling` may be `Arctic grayling`."""
    own, other = set(words(label)), set(words(wanted))
    return bool(own and other) and (own <= other or other <= own)


def _refuse_bycatch(rows: Rows, named: list[str], wanted: str) -> None:
    """Some crews write the species only for the odd fish that is not the one studied."""
    written = rows["species"] != ""
    chosen = any(table.filters_on("species") for table in rows.tables)
    if not named or chosen or _same_species(named[0], wanted):
        return
    if written[rows.has("species")].mean() < 0.5:
        answers = [
            Answer("all are one species", {"keep": {"species": [*named, ""]}}),
            Answer("these are not the fish studied", {"drop": {"species": named}}),
        ]
        what = f"these fish are {quoted(named[0])}, and most others have no species."
        rows.ask("bycatch", written, what, answers)


def select_species(rows: Rows, reading: Reading) -> None:
    species = rows["species"]
    named = distinct(species[species != ""])
    if len(named) < 2:
        _refuse_bycatch(rows, named, reading.species or "")
        return
    if all(table.filters_on("species") for table, _ in rows.by_table() if "species" in table.present):
        what = f"one of several species names that `keep` lets through ({listed(named)}); counted together"
        rows.warn("species-pooled", species != "", what)
        return
    wanted = reading.species or ""
    fitting = [label for label in named if _same_species(label, wanted)]
    if key(wanted) in keys(fitting):  # "cutthroat trout" does not take in "coastal cutthroat trout"
        fitting = [label for label in fitting if set(words(label)) <= set(words(wanted))]
    if len(fitting) != 1:
        unclear = f', and "{wanted}" does not pick out one' if wanted else ""
        what = f"the data hold several species ({listed(named)}){unclear}."
        remedy = (
            f"Pick one in the params file:   species: {in_line((fitting or named)[0])}   or list all its "
            f"spellings:   keep: {{species: {in_line(fitting or named[:1])}}}"
        )
        answers = [Answer(name, {"species": name}) for name in named]
        rows.ask("species", species != "", what, answers, remedy, rows.files)
        commonest = max(named, key=Counter(species).__getitem__)
        rows.leave_out(~among(species, fitting or [commonest]), "other species")
        return
    answers = [
        Answer(f"they are {fitting[0]}", {"keep": {"species": [fitting[0], ""]}}),
        Answer("they are not", {"drop": {"species": [""]}}),
    ]
    what = "a fish has no species, and the data hold several."
    rows.ask("no-species", species == "", what, answers)
    others = ~among(species, fitting)
    alike = difflib.get_close_matches(key(fitting[0]), keys(named), 5, 0.85)
    answer = Answer("they are the same species", {"keep": {"species": alike}})
    what = "a species name very like the one chosen; left out"
    rows.warn_or("species-spelling", others & among(species, alike), what, answer)
    rows.leave_out(others, "other species")


def select_sections(rows: Rows, reading: Reading) -> None:
    if not reading.sections:
        return
    section = rows["section"]
    inside = among(section, reading.sections)
    if not inside.any():
        found = distinct(section[section != ""])
        advice = f"The data have {listed(found, 20)}." if found else "Name their column with `columns`."
        raise InputError(f"{rows.files}: no fish is in the `sections` {in_line(reading.sections)}. {advice}")
    held = keys(set(section))
    if absent := [name for name in reading.sections if key(name) not in held]:
        rows.remark("empty-section", 0, f"No fish is in section {listed(absent)}.", "Check `sections`.")
    what = "no section; left out of an estimate for chosen sections"
    rows.warn_or(
        "no-section", section == "", what, ("they were caught there", {"section": reading.sections[0]})
    )
    entered = inside & np.isin(rows["fish"], rows["fish"][~inside & (rows["event"] == 1)])
    rows.annotate(entered, "Marked outside the sections.")
    rows.leave_out(~inside, "outside the sections")


def select_lengths(rows: Rows, reading: Reading) -> None:
    shortest, longest = reading.min_length or 0, reading.max_length or np.inf
    if float(longest).is_integer():  # 249.6 mm must fall under 249 or under 250
        longest = np.nextafter(longest + 1, 0)
    inside, measured_inside = (
        (rows[name] >= shortest) & (rows[name] <= longest) for name in ("length", "measured")
    )
    crossed = seen_before(rows) & ~np.isnan(rows["measured"]) & (inside != measured_inside)
    rows.warn(
        "crosses-cutoff", crossed, "lengths on both sides of the length limit; the first length decided"
    )
    if not inside.any() and not np.isnan(rows["length"]).all():
        raise InputError(
            f"{rows.files}: no fish is within `min_length` and `max_length`. Their lengths run from "
            f"{np.nanmin(rows['length']):g} to {np.nanmax(rows['length']):g} mm. Check the limits and "
            "`length_unit`."
        )
    if 0 < shortest < 100 and not (rows["length"] < 2 * shortest).any():
        summary = f"The minimum length of {shortest:g} mm is far below the shortest fish."
        rows.remark("limit-unit", 0, summary, "Lengths in params are millimetres, whatever the sheets use.")
    rows.leave_out(rows["length"] < shortest, "below the minimum length")
    rows.leave_out(rows["length"] > longest, "above the maximum length")
