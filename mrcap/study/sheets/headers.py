"""Which sheets have a header, which row it is, and which of its columns are the standard ones."""

import difflib
from dataclasses import dataclass
from functools import lru_cache

from mrcap.errors import InputError
from mrcap.study.questions import in_line
from mrcap.study.reading_params import Notation
from mrcap.study.sheets import mark_inp
from mrcap.study.sheets.cells import clean, key, listed, words
from mrcap.study.sheets.files import Grid, Row

_SEARCHED_ROWS = 200
_UNITS = {
    "mm": "mm millimeters millimetres",
    "cm": "cm centimeters centimetres",
    "in": "in inch inches",
    "km": "km rkm kilometer kilometers kilometre kilometres",
    "mi": "mi mile miles rm rivermile",
    "m": "m meters metres",
}
UNITS = {word: unit for unit, spellings in _UNITS.items() for word in spellings.split()}
_FILLER = {"number", "num", "no", "nr", "nbr", "id", "code", "fish", "of", "the", "at", "y", "n", "yn", "yes"}
_FILLER |= {"mm", "cm", "in", "inch", "inches", "millimeters", "centimeters", "yr", "yrs", "years"}
# Headers, without their filler words, spaces and punctuation.
_NAMES = {
    "event": "event samplingevent sampleevent captureevent occasion captureoccasion samplingoccasion",
    "date": "date capturedate datecaptured datecapture datecaught catchdate sampledate samplingdate "
    "datesampled datetime surveydate collectiondate",
    "tag": "tag floy floytag pit pittag anchortag tbar tbartag tagno tagnum tagnumber tagid floyno tag1 tag2",
    "new tag": "newtag marktag markingtag tagapplied appliedtag tagout releasetag newfloy newfloytag tagnew "
    "newlyappliedtag newpit newpittag taggiven",
    "old tag": "recaptag recapturetag recapturedtag oldtag existingtag tagpresent presenttag previoustag "
    "recapfloy recapfloytag tagrecap tagold priortag recappit recappittag tagalreadypresent",
    "recapture": "recapture recap recaptured recapped isrecap isrecapture recapstatus recapturestatus",
    "length": "length len lgth lngth fl tl sl fork forklength forklen lengthfl fllength lengthfork flength "
    "totallength totallen lengthtl lengthtotal standardlength metf mef meflength metflength lengthmm flmm "
    "tlmm lengthcm forklengthmm forklengthfl totallengthtl",
    "section": "section sec sect riversection studysection area reach stratum strata zone subsection",
    "river_km": "riverkm rkm km riverkilometer riverkilometre rivermile rivermiles rivermi rm mile",
    "latitude": "latitude lat latdd latitudedd latwgs84 latitudewgs84 gpslat gpslatitude decimallatitude",
    "longitude": "longitude long lon lng longdd londd longitudedd longwgs84 lonwgs84 longitudewgs84 gpslong "
    "gpslon gpslongitude decimallongitude",
    "gear": "gear geartype capturemethod capturegear samplinggear",
    "sex": "sex gender sexmf sexfm",
    "age": "age scaleage otolithage finalage",
    "species": "species spp sp commonname speciesname",
    "fate": "fate disposition",
    "marked": "marked",
    "died": "mort morts mortality dead died killed",
    "tag_color": "tagcolor tagcolour floycolor floycolour floytagcolor newtagcolor marktagcolor "
    "recaptagcolor oldtagcolor",
    "history": "history caphist capturehistory caphistory encounterhistory ch",
    "frequency": "count qty quantity",
}
# These count only where no column has a name above.
_VAGUE = {
    "event": "sample period pass session samplingperiod sampleperiod",
    "gear": "method",
    "tag_color": "color colour",
    "frequency": "freq frequency",
}
_MEANING = {name: kind for kind, names in [*_NAMES.items(), *_VAGUE.items()] for name in names.split()}
# One row per fish may have a column of each of these for every event.
BY_EVENT = ("section", "length", "river_km", "gear", "latitude", "longitude")
_STANDARD = {"new tag": "tag", "old tag": "tag", "died": "fate"}


@dataclass(frozen=True)
class Layout:
    header_row: int  # 0 if there is none
    headers: list[str]
    columns: dict[str, list[int]]
    doubts: dict[str, list[int]]  # standard names that several columns could be

    def called(self, name: str) -> str:
        """The header of a standard column, or "" if there is none."""
        return self.headers[self.columns[name][0]] if name in self.columns else ""

    def vague(self, name: str) -> bool:
        """Whether the column's header, such as `Pass` or `Frequency`, may well mean something else."""
        return _stem(self.called(name)) in _VAGUE[name].split()

    def name_of(self, index: int) -> str | int:
        """How params can name a column."""
        header = self.headers[index]
        alone = header and not header.isdigit() and [key(h) for h in self.headers].count(key(header)) == 1
        return header if alone else index + 1

    def reference(self, index: int) -> str:
        return in_line(str(self.name_of(index)))


@lru_cache(maxsize=4096)
def _stem(header: str) -> str:
    parts = words(header) if len(header) < 60 else []
    if parts in (["number", "of", "fish"], ["no", "of", "fish"], ["n", "fish"]):
        return "count"
    whole = "".join(word for word in parts if word not in _FILLER)
    bare = "".join(word for word in words(header.split("(")[0]) if word not in _FILLER) if parts else ""
    return whole if whole in _MEANING else bare


def meaning(header: str) -> str | None:
    return _MEANING.get(_stem(header))


def unit_in(header: str) -> str | None:
    found = [UNITS[word] for word in words(header) if word in UNITS]
    return found[-1] if found else next((unit for unit in ("mm", "cm") if key(header).endswith(unit)), None)


def candidate_sheets(grids: list[Grid], notation: Notation) -> list[tuple[Grid, Layout]]:
    """The sheets likeliest to hold captures."""
    if not any(cell.strip() for grid in grids for row in grid.rows for cell in row):
        raise InputError(f"{grids[0].name}: it is empty. Check that this is the right file.")
    found, faults = [], []
    for grid in grids:
        if grid.rows and (header_row := _find_header(grid, notation)) is not None:
            try:
                found.append((grid, lay_out(grid, notation, header_row)))
            except InputError as fault:
                faults.append(fault)
    if faults and not found:
        raise faults[0]
    for likelier in (_has_rows, _holds_captures, lambda grid, _: not grid.hidden):
        found = [pair for pair in found if likelier(*pair)] or found
    return found


def _has_rows(grid: Grid, layout: Layout) -> bool:
    return any(any(row) for row in grid.rows[layout.header_row :])


def _holds_captures(_: Grid, layout: Layout) -> bool:
    names = {*layout.columns, *layout.doubts}
    return "history" in names or (len(names) > 1 and bool(names & {"tag", "length"}))


def _find_header(grid: Grid, notation: Notation) -> int | None:
    """The number of the row that names most columns; 0 for a file with no header; None if none is found."""
    if grid.inp:
        return 0
    if notation.header is not None:
        return int(notation.header) if notation.header <= len(grid.rows) else None
    references = [(name, ref) for name, refs in notation.columns.items() for ref in refs or []]
    own = {key(ref): name for name, ref in references if isinstance(ref, str)}
    best, most = None, 0.0
    for number, row in enumerate(grid.rows[:_SEARCHED_ROWS], 1):
        cells = [cell for cell in row if cell and not cell[-1].isdigit()] if not own else list(row)
        named = {(own and own.get(key(cell))) or meaning(cell) for cell in cells} - {None}
        vital = bool(named & {"tag", "new tag", "old tag", "length", "history"})
        if (score := len(named) + vital / 2) > max(most, 1):
            best, most = number, score
    return 0 if best is None and references and not own else best


def _is_daily(notation: Notation) -> bool:
    return notation.columns.get("event") == ["date"]


def _named_columns(grid: Grid, notation: Notation, headers: list[str]) -> dict[str, list[int]]:
    named = {name: refs for name, refs in notation.columns.items() if refs}
    if _is_daily(notation) and "date" not in map(key, headers):  # whatever the dates are headed
        del named["event"]
    columns = {name: [find_column(grid, headers, ref) for ref in refs] for name, refs in named.items()}
    if grid.inp:
        columns = {"history": [0], "frequency": list(range(1, mark_inp.groups(grid.rows)[0] + 1))} | columns
    most = {"tag": 2, "date": 3, "history": len(headers)}
    if "history" in columns or "history" in map(meaning, headers):
        most |= dict.fromkeys([*BY_EVENT, "frequency"], len(headers))
    for name, indices in columns.items():
        if len(indices) > most.get(name, 1):
            advice = ", or name a `history` column for each event too" * (name in BY_EVENT)
            raise InputError(
                f"{grid.name}: `columns` gives {len(indices)} columns for {name}. Name fewer{advice}."
            )
    return columns


def lay_out(grid: Grid, notation: Notation, header_row: int) -> Layout:
    headers = [clean(cell) for cell in grid.rows[header_row - 1]] if header_row else []
    headers += [""] * (max(map(len, grid.rows), default=0) - len(headers))
    columns = _named_columns(grid, notation, headers)
    taken = {index for indices in columns.values() for index in indices}
    found: dict[str, list[int]] = {}
    for index, header in enumerate(headers):
        if (kind := meaning(header)) and index not in taken:
            found.setdefault(_STANDARD.get(kind, kind), []).append(index)
    doubts = {}
    for name in [name for name in found if name not in notation.columns]:
        indices = _narrow(name, found[name], headers, grid.rows[header_row:])
        if len(indices) == 1 or _new_and_old(indices, headers):
            columns[name] = indices
        else:
            doubts[name] = indices
    spelled = [key(header) for header in headers]
    if "date" not in {*found, *notation.columns} and {"year", "month", "day"} <= set(spelled):
        columns["date"] = [spelled.index(part) for part in ("year", "month", "day")]
    if _is_daily(notation) and "event" not in columns:
        if "date" not in columns | doubts:
            raise InputError(
                f"{grid.name}: no date column was recognised. Name it:   columns: {{date: HEADER}}"
            )
        columns["event"] = columns.get("date") or doubts["date"][:1]
    elif "event" in columns and meaning(headers[columns["event"][0]]) == "date" and "date" not in found:
        columns |= {} if "date" in notation.columns else {"date": columns["event"]}
    layout = Layout(header_row, headers, columns, doubts)
    _settle(layout, notation)
    return layout


def _settle(layout: Layout, notation: Notation) -> None:
    """Forget the columns that the others make pointless."""
    unused, found = [], layout.columns.keys() - notation.columns.keys()
    if "tag" in layout.columns and {"event", "date"} & layout.columns.keys() and "history" in found:
        del layout.columns["history"]  # remarks, or a radio tag's channel
    if "history" in layout.columns:
        unused += ["event", "date", "tag", "recapture"]
    elif "tag" in layout.columns and "frequency" in found and layout.vague("frequency"):
        unused += ["frequency"]  # a radio tag's
    if not {"latitude", "longitude"} <= layout.columns.keys():  # nothing needs them unless params say so
        unused += sorted({"latitude", "longitude"} - notation.columns.keys())
    for name in unused:
        layout.columns.pop(name, None)
        layout.doubts.pop(name, None)


def _new_and_old(indices: list[int], headers: list[str]) -> bool:
    return len(indices) == 2 and [meaning(headers[index]) for index in indices].count("old tag") == 1


def _narrow(name: str, indices: list[int], headers: list[str], body: list[Row]) -> list[int]:
    def filled(index: int) -> bool:
        return any(index < len(row) and row[index].strip() for row in body)

    if len(indices) == 1 or _new_and_old(indices, headers):
        return indices
    gap = next((i for i in range(indices[0], len(headers)) if not headers[i] and not filled(i)), len(headers))
    for likelier in (
        filled,
        lambda index: index < gap,  # past an empty column stands a pasted summary
        lambda index: "_".join(words(headers[index])) == name,
        lambda index: _stem(headers[index]) not in _VAGUE.get(name, "").split(),
    ):
        indices = [index for index in indices if likelier(index)] or indices
    return indices if any(map(filled, indices)) else indices[:1]


def find_column(grid: Grid, headers: list[str], reference: int | str) -> int:
    """A column by its header, or else by its number."""
    text = str(reference)
    matches = [index for index, header in enumerate(headers) if header == clean(text)]
    matches = matches or [index for index, header in enumerate(headers) if key(header) == key(text)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        both = " and ".join(str(index + 1) for index in matches)
        raise InputError(f'{grid.name}: columns {both} are each headed "{text}". Name one by its number.')
    if text.isascii() and text.isdigit() and len(text) < 9 and 1 <= int(text) <= len(headers):
        return int(text) - 1
    named = [header for header in headers if header]
    nearest = difflib.get_close_matches(text, named, 1)
    advice = f"Its headers are {listed(named, 30)}." if named else f"Use a number from 1 to {len(headers)}."
    raise InputError(
        f'{grid.name}: there is no column "{text}". '
        + (f'Did you mean "{nearest[0]}"?' if nearest else advice)
    )
