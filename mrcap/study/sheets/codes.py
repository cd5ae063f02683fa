"""Columns of codes: recapture, fate, sex and age; and the labels of sections, gears and species."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from mrcap.study.questions import Answer
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import MISSING, each, key, keys, listed
from mrcap.study.sheets.headers import meaning
from mrcap.study.sheets.rows import Rows, distinct, first_codes
from mrcap.study.sheets.table import Table

YES, NO, BLANK, UNKNOWN = 1, 0, -1, -2
_YES = {"yes", "y", "1", "true", "t", "x", "✓"}
_NO = {"no", "n", "0", "false", "f"}
_RECAPTURED = _YES | {"r", "recap", "recapture", "recaptured"}
_NEW = _NO | {"new", "unmarked"}
_MARKED = {"marked", "clip", "clipped", "tagged"}
_DEAD = {"dead", "died", "mort", "mortality", "killed", "kept", "harvested", "sacrificed", "euthanized"}
_ALIVE = {"released", "release", "alive", "live", "released alive", "ok", "good", "healthy"}
_UNSEXED = {"u", "unk", "unknown", "?", "i", "immature", "j", "juvenile", "undetermined", "0"}
_OLDEST = 200
Reader = Callable[[str], int]


def _reader(table: Table, usual: tuple[set[str], set[str]], stated: Iterable[Iterable[str]]) -> Reader:
    """Codes as YES, NO, BLANK or UNKNOWN. What params state wins over what is usual."""
    meanings = dict.fromkeys(usual[0], YES) | dict.fromkeys(usual[1], NO)
    meanings |= dict.fromkeys(MISSING | keys(table.notation.missing), BLANK)
    for codes, value in zip(stated, (YES, NO), strict=False):
        meanings |= dict.fromkeys(keys(codes), value)
    return lambda text: meanings.get(key(text), meanings.get(key(text).removesuffix("."), UNKNOWN))


def recapture_reader(table: Table) -> Reader:
    codes = table.notation.recapture_codes
    return _reader(table, (_RECAPTURED, _NEW), (codes.yes, codes.no))


def fate_reader(table: Table) -> Reader:
    codes, asks_if_dead = table.notation.fate_codes, meaning(table.layout.called("fate")) == "died"
    usual = (_DEAD | _YES, _ALIVE | _NO) if asks_if_dead else (_DEAD, _ALIVE)
    return _reader(table, usual, (codes.dead, codes.alive))


def sex_reader(table: Table) -> Reader:
    codes = table.notation.sex_codes
    read = _reader(table, ({"f", "female", "♀"}, {"m", "male", "♂"}), (codes.female, codes.male))
    return lambda text: BLANK if read(text) == UNKNOWN and key(text) in _UNSEXED else read(text)


def read_recaptures(rows: Rows) -> None:
    said = rows["said"] = rows.read("recapture", recapture_reader, int)
    codes = first_codes(rows["recapture"][said == UNKNOWN])
    rows.ask_codes(
        "recapture-code",
        rows["recapture"],
        said == UNKNOWN,
        'recapture "{}" is neither yes nor no',
        f"Put each in its list in the params file:   recapture_codes: {{yes: {codes}, no: []}}\n"
        "If the column holds tag numbers, name it as a second tag column:   columns: {tag: [HEADER, HEADER]}",
        lambda code: [
            Answer("the fish carried a mark", {"recapture_codes": {"yes": [code]}}),
            Answer("it carried none", {"recapture_codes": {"no": [code]}}),
        ],
    )
    loss = rows.read("tag_loss", yes_or_no, int)
    advice = "Mend it under `corrections`, or list it under `missing`."
    what = 'tag loss "{}" is neither yes nor no'
    rows.ask_codes("tag-loss-code", rows["tag_loss"], loss == UNKNOWN, what, advice)
    rows["lost"] = loss == YES


def yes_or_no(table: Table) -> Reader:
    return _reader(table, (_YES, _NO), ())


def read_marks(rows: Rows) -> None:
    """Set `said_marked`. A column that is merely headed Marked may tell of the marks that fish came with."""
    said = rows.read("marked", lambda table: _reader(table, (_YES | _MARKED, _NO | {"unmarked"}), ()), int)
    for table, own in rows.by_table():
        if "marked" in table.layout.columns and "marked" not in table.notation.columns:
            first = said[(rows["event"] == 1) & rows.has("marked")]
            if (said[own] == UNKNOWN).any() or (first == YES).sum() <= len(first) / 4:
                said[own] = BLANK
                table.present.discard("marked")
    advice = "Write yes or no under `corrections`, or list it under `missing`."
    what = 'marked "{}" is neither yes nor no'
    rows.ask_codes("marked-code", rows["marked"], said == UNKNOWN, what, advice)
    rows["said_marked"] = said


def read_fates(rows: Rows, needed: bool) -> None:
    fate = rows.read("fate", fate_reader, int)
    unknown = fate == UNKNOWN
    # Most fish of a tagging study are released, so a lone code on most of them can mean nothing else.
    if len(distinct(rows["fate"][unknown])) == 1 and unknown.mean() > 0.5 and not (fate == NO).any():
        unknown[:] = False
    codes = first_codes(rows["fate"][unknown])
    rows.ask_codes(
        "fate-code",
        rows["fate"],
        unknown & needed,
        'fate "{}" could mean dead or alive',
        f"Put each of {codes} in its list in the params file:   fate_codes: {{dead: [], alive: []}}",
        lambda code: [
            Answer("released alive", {"fate_codes": {"alive": [code]}}),
            Answer("died, or was kept", {"fate_codes": {"dead": [code]}}),
        ],
    )
    rows["dead"] = fate == YES


def _age_reader(table: Table) -> Callable[[str], float | None]:
    stated = {key(code): age for code, age in table.notation.age_codes.items()}

    def read(text: str) -> float | None:
        plain = re.fullmatch(r"(?:age[- ]?)?([0-9]{1,3}) ?\+?", key(text))
        return stated.get(key(text), int(plain[1]) if plain and int(plain[1]) < _OLDEST else None)

    return read


def read_sex_and_age(rows: Rows) -> None:
    sex = rows.read("sex", sex_reader, int)
    advice = f"Written as {listed(distinct(rows['sex'][sex == UNKNOWN]))}. Explain them with `sex_codes`."
    rows.warn("unreadable-sex", sex == UNKNOWN, "a sex code with no known meaning; taken as unknown", advice)
    rows["sex"] = np.where(sex == YES, "F", np.where(sex == NO, "M", "")).astype(object)
    rows["age"] = text = rows.recorded("age")
    rows["age"] = rows.read("age", _age_reader, float)
    unread = (text != "") & np.isnan(rows["age"])
    advice = f"Written as {listed(distinct(text[unread]))}. Any that stand for an age belong in `age_codes`."
    rows.warn(
        "unreadable-age", unread, "an age that is not a whole number of years; taken as not aged", advice
    )


def read_labels(rows: Rows, reading: Reading, names: list[str]) -> None:
    """One spelling for each label: that of the params, or else the commonest."""
    areas = getattr(reading, "areas", None)
    named = (
        [section for sections in areas.values() for section in sections] if isinstance(areas, dict) else []
    )
    guessed = rows.of_sheet(lambda table: table.grid.guessed_encoding)
    foreign = np.zeros(len(rows), bool)
    for name in names:
        stated = [*(reading.sections or []), *named] if name == "section" else []
        text = rows.recorded(name)
        counts = Counter(text)
        by_use = sorted(counts, key=lambda label: (counts[label], label))
        spelling = {key(label): key(label) if key(label).isdigit() else label for label in by_use}
        spelling |= {key(label): label for label in stated}
        rows[name] = each(text, {label: spelling[key(label)] for label in counts}.get)
        foreign |= guessed & ~each(text, str.isascii, bool)
    what = "accented letters in a file that does not state its encoding; read as Windows (cp1252) text"
    rows.warn("encoding", foreign, what, "If names look wrong, set `encoding`.", unit="row")
