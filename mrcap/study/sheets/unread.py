"""Cells that hold an error value, or a formula with no saved value, where a fish's data should be."""

import numpy as np

from mrcap.study.questions import Answer, quoted
from mrcap.study.sheets.cells import key, keys
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.shown import UNSAVED

_HARMLESS = ("sex", "age", "gear", "river_km", "latitude", "longitude")  # to the counts
# By column: its key for codes, what an empty cell means, and what else the error might hide.
_CODED = {
    "tag": ("tag_codes", "none", "lost", "a marked fish whose tag was not read"),
    "recapture": ("recapture_codes", "no", "yes", "a recapture"),
    "fate": ("fate_codes", "alive", "dead", "a death"),
}


def check_unread(rows: Rows) -> None:
    found: dict[tuple[str, str], list[int]] = {}
    for table, start in rows.starts.items():
        for (name, shown), indices in table.unread.items():
            found.setdefault((name, shown), []).extend(start + index for index in indices)
    for (name, shown), places in sorted(found.items()):
        lines = np.unique(places)
        holds = "a formula with no saved value" if shown == UNSAVED else f"the error value {quoted(shown)}"
        mend = (
            "Open the workbook in Excel, save it, and run again." if shown == UNSAVED else "Mend the cells."
        )
        if name not in _HARMLESS and (shown == UNSAVED or name == "frequency"):
            rows.ask("formula", lines, f"the {name} is {holds}.", [], mend)
            continue
        summary = f"Cells of {name} that held {holds} ({len(lines):,}) were read as empty."
        rows.remark("error-value", len(lines), summary, mend, rows.place(lines))
        if name in _CODED:
            setting, empty, other, meaning = _CODED[name]
            answer = Answer(f"each stands for {meaning}", {setting: {other: [shown]}})
            taken = Answer("they are as good as empty", {setting: {empty: [shown]}})
            rows.doubt("error-value", lines, summary, answer, taken=taken, recaptures=True)
        elif name in ("marked", "tag_loss"):
            answer = rows.corrected(lines, "each stands for yes", {name: "yes"})
            rows.doubt("error-value", lines, summary, answer, recaptures=True)
        elif name == "history":
            rows.doubt("error-value", lines, summary, recaptures=True, advice=mend)
        elif verbs := [
            verb for verb in ("keep", "drop") if key(name) in keys(getattr(rows.tables[0].notation, verb))
        ]:
            answers = [Answer(f"their rows belong under `{verb}`", {verb: {name: [shown]}}) for verb in verbs]
            rows.doubt("error-value", lines, summary, *answers)
