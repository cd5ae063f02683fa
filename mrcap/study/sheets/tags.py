"""The tag column: numbers in any spelling, words that params must explain, second tags and colours."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from mrcap.study.questions import Answer
from mrcap.study.sheets.cells import each, key, keys, words
from mrcap.study.sheets.rows import Rows, distinct, first_codes
from mrcap.study.sheets.table import Table

LOST, NONE, WORD = "<lost>", "<none>", "<word>"  # no tag can be spelled so
_SERIAL = re.compile(r"([a-z]*)[ _-]?0*([0-9]+)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.' ])[0-9]{3}(\1[0-9]{3})*([.,]00?)?")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?e\+[0-9]+")
_REMARKS = {"recap", "lost", "loss", "dead", "mort", "no", "none", "not", "or", "old", "total", "mean"}
# A PIT tag has one code, which readers write in hex or decimal, and spreadsheets cut short.
_HEX = re.compile(r"([0-3][0-9A-F]{2})[. _-]?([0-9A-F]{10})")
_CUT_HEX = re.compile(r"(3[89][0-9])\.([0-9]{4,9})")  # no letters, so a spreadsheet took it for a number
_DECIMAL = re.compile(r"([0-9]{3})[. _-]([0-9]{1,12})")


def tag_number(text: str) -> str:
    """One spelling of a tag, "" for an empty cell, or WORD."""
    if text.isascii() and text.isdigit():
        return text.lstrip("0") or "0"
    text = key(text.removeprefix("#")) or key(text)
    if grouped := _GROUPED.fullmatch(text):
        text = text.removesuffix(grouped[3] or "").replace(grouped[1], "")
    text = re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)
    if "," in text:  # a PIT code, saved with a decimal comma
        text = re.sub(r"^([0-9]{3}),(?=[0-9]{4,12}$)", r"\1.", text)
    if _REMARKS.intersection(words(text)):
        return WORD
    if serial := _SERIAL.fullmatch(text):
        return (serial[1] + serial[2]).upper()
    is_tag = re.fullmatch(r"[^\W_][\w .-]*", text) and re.search("[0-9]", text)
    return text.upper() if is_tag or not text else WORD


def pit_code(tag: str) -> str:
    """The 15 decimal digits of ISO 11784, or the tag as it is."""
    if (code := _HEX.fullmatch(tag) or _CUT_HEX.fullmatch(tag)) and (tag[0] == "3" or not tag[:3].isdigit()):
        return f"{int(code[1], 16):03}{int(code[2].ljust(10, '0'), 16):012}"
    if (code := _DECIMAL.fullmatch(tag)) and (len(code[2]) == 12 or (tag[3] == "." and len(code[2]) > 3)):
        return code[1] + code[2].ljust(12, "0")
    return tag


def _one_spelling(*columns: np.ndarray) -> list[np.ndarray]:
    """The columns of tags, with each PIT code in its longest spelling."""
    long = {tag for column in columns for tag in set(column) if len(tag) > 7}
    codes = {tag: pit_code(tag) for tag in long}
    whole = {code for tag, code in codes.items() if "." in tag and code != tag}
    # Without its dot, a short code is told from a plain number only by the tag that it matches.
    codes |= {tag: tag.ljust(15, "0") for tag in long if len(tag) > 9 and tag.ljust(15, "0") in whole}
    spelling = {codes[tag]: tag for tag in sorted(long, key=lambda tag: (len(tag), tag))}
    if len(spelling) == len(long):
        return list(columns)
    return [each(column, lambda tag: spelling[codes[tag]] if tag in codes else tag) for column in columns]


def tag_reader(table: Table) -> Callable[[str], str]:
    codes = table.notation.tag_codes
    stated = dict.fromkeys(keys(codes.none), NONE) | dict.fromkeys(keys(codes.lost), LOST)
    return (lambda text: stated.get(key(text)) or tag_number(text)) if stated else tag_number


def placeholders(tags: np.ndarray, event: np.ndarray) -> np.ndarray:
    """0 and 9999 often stand for no tag, and would match each other as recaptures."""
    found = np.zeros(len(tags), bool)
    held = set(tags)
    for filler in held & {"0", *("9" * digits for digits in range(2, 10))}:
        own = tags == filler
        in_series = str(abs(int(filler) - 1)) in held
        if np.bincount(event[own]).max() > (2 if in_series and filler != "0" else in_series or filler != "0"):
            found |= own
    return found


def _read_column(rows: Rows, name: str, needed: bool) -> np.ndarray:
    text, tags = rows[name], rows.read(name, tag_reader)
    if name == "old_tag":
        tags[text == ""] = ""
    worded = tags == WORD
    lettered = worded & each(text, str.isalpha, bool) if worded.any() else worded
    if len(set(text[lettered])) > max(20, len(set(tags))):  # the tags themselves are letters
        sizes = Counter(map(len, set(text[lettered])))
        lettered = lettered & each(text, lambda cell: sizes[len(cell)] > 20, bool)
        tags[lettered] = each(text[lettered], str.upper)
    unexplained = (tags == WORD) | placeholders(tags, rows["event"])
    if needed and unexplained.any():
        _ask_codes(rows, text, unexplained)
    tags[unexplained] = ""
    return tags


def _ask_codes(rows: Rows, text: np.ndarray, unexplained: np.ndarray) -> None:
    rounded = unexplained & each(text, lambda cell: bool(_ROUNDED.fullmatch(cell.lower())), bool)
    what = 'tag "{}" was rounded by a spreadsheet, and has lost digits'
    remedy = "Format the tag column as text in the original workbook, and use that workbook."
    rows.ask_codes("rounded-tag", text, rounded, what, remedy)
    codes = first_codes(text[unexplained & ~rounded])
    rows.ask_codes(
        "tag-code",
        text,
        unexplained & ~rounded,
        'tag "{}" is not a tag number',
        f"Add each to the params file. If it means a lost or unread tag:   tag_codes: {{lost: {codes}}}\n"
        f"If it means an unmarked fish:   tag_codes: {{none: {codes}}}\n"
        f"To leave its rows out:   drop: {{tag: {codes}}}",
        lambda code: [
            Answer("a marked fish whose tag was lost or not read", {"tag_codes": {"lost": [code]}}),
            Answer("an unmarked fish", {"tag_codes": {"none": [code]}}),
            Answer("leave these rows out", {"drop": {"tag": [code]}}),
        ],
    )


def read_tags(rows: Rows, needed: bool) -> None:
    new, old = (_read_column(rows, name, needed) for name in ("tag", "old_tag"))
    new, old = _one_spelling(new, old)
    rows["lost"] = rows["lost"] | (new == LOST) | (old == LOST)
    rows["no_mark"] = (new == NONE) & ~rows["lost"]
    for tags in (new, old):
        tags[(tags == LOST) | (tags == NONE)] = ""

    rows["newly_tagged"] = rows.of_sheet(lambda table: table.two_tags) & (old == "")
    rows["tag"] = np.where(old != "", old, new)
    _add_colors(rows)
    both = (new != "") & (old != "") & (new != old)
    if both.any():
        _join(rows, both, new[both])


def _color(name: str, names: list[str]) -> str:
    """The full name of an abbreviated colour, if only one fits."""
    longer = [other for other in names if other != name and other.startswith(name)]
    return longer[-1] if name and longer and all(longer[-1].startswith(other) for other in longer) else name


def _add_colors(rows: Rows) -> None:
    """A number used in two colours is two tags."""
    color = each(rows.recorded("tag_color"), lambda text: key(text).replace("grey", "gray"))
    color[np.isin(color, ["?", "unk", "unknown", "none"])] = ""
    names = sorted(set(color), key=len)
    if not any(names):
        return
    color = each(color, lambda name: _color(name, names[:100]))
    tag, colors = rows["tag"], defaultdict(set)
    for number, own in zip(tag, color, strict=True):
        if number and own:
            colors[number].add(own)
    shared = each(tag, lambda number: len(colors[number]) > 1, bool)
    rows.ask_codes(
        "tag-color",
        tag,
        shared & (color == ""),
        'tag "{}" has no colour, and its number is used in several',
        f"The colours are {', '.join(distinct(color[shared & (color != '')]))}. Give the row its "
        "`tag_color` under `corrections`, or ignore colours with:   columns: {tag_color: null}",
        lambda code: [
            rows.corrected((tag == code) & (color == ""), f"it is {own}", {"tag_color": own})
            for own in sorted(colors[code])
        ],
    )
    _doubt_colors(rows, color, shared)
    tag[shared] = tag[shared] + " " + color[shared]


def _doubt_colors(rows: Rows, color: np.ndarray, shared: np.ndarray) -> None:
    """Marks of no stated colour, whose numbers come back in several: some may be an earlier year's."""
    tag = rows["tag"]
    plain = (tag != "") & (color == "") & (rows["event"] == 1) & ~shared
    back = each(tag, set(tag[plain]).__contains__, bool) & (color != "") & (rows["event"] > 1)
    seen = Counter(color[back])
    put_out = set(color[(tag != "") & (rows["event"] == 1)]) - {""}
    if len(seen.keys() | put_out) < 2 or not seen or (put_out and seen.keys() <= put_out):
        return
    likely = min(put_out or seen, key=lambda own: (-seen[own], own))
    meaning = f"every tag put out was {likely}"
    answer = rows.corrected(plain, meaning, {"tag_color": likely})
    tables = [table for table, own in rows.by_table() if plain[own].any()]
    an_entry_each = len(rows.tables) == len({table.entry_index for table in rows.tables})
    if an_entry_each and not any(color[np.isin(rows["table"], rows["table"][plain])]):
        answer = Answer(
            meaning, {"data": {t.entry_index: {"constants": {"tag_color": likely}} for t in tables}}
        )

    what = (
        f"a tag that was not {likely}, with the number of one whose color was not recorded; matched by number"
    )
    rows.warn_or("tag-color", back & (color != likely), what, answer)


def _join(rows: Rows, both: np.ndarray, second: np.ndarray) -> None:
    """Two tags on one row are one fish. It goes by the lowest."""
    lower: dict[str, str] = {}

    def lowest(tag: str) -> str:
        while tag in lower:
            lower[tag] = tag = lower.get(lower[tag], lower[tag])
        return tag

    for pair in zip(rows["tag"][both], second, strict=True):
        low, high = sorted(map(lowest, pair), key=lambda tag: (len(tag), tag))
        if low != high:
            lower[high] = low
    rows["tag"] = each(rows["tag"], lowest)
