"""The authors' BibTeX, as references in the style of the Fishery Data Series."""

import re
from collections.abc import Iterable
from typing import Any

from mrcap.document.blocks import Reference
from mrcap.document.text import italic, link, literal, plain
from mrcap.errors import InputError
from mrcap.publish.citations import folded
from mrcap.publish.markdown import Markdown, is_web_address

_ENTRY = re.compile(r"^[ \t]*@(?!comment|string|preamble)\w+\s*[{(]\s*([^,\s]*)\s*(,?)", re.I | re.M)


def for_pandoc(bibtex: str) -> str:
    # pandoc would print an English title as "The snake river". It leaves other languages as typed.
    return _ENTRY.sub(lambda start: start[0] + ("hyphenation={latin}," if start[2] else ""), bibtex)


def merged(
    built_in: Iterable[Reference], bibtex: str, origin: str, answer: dict[str, Any]
) -> dict[str, Reference]:
    """All references by key. The authors' entry for a work that mrcap also cites takes its place."""
    works = {work.key: work for work in built_in}
    ours = dict(works)
    lines = _lines(bibtex, origin, answer)
    for fields in map(_value, answer["meta"].get("references", {"c": []})["c"]):
        work = _reference(fields)
        title = folded(fields.get("title", ""))
        for key, other in ours.items():
            cited_alike = (folded(other.authors), other.year) == (folded(work.authors), work.year)
            if cited_alike and (key == work.key or (title and title in folded(other.entry))):
                works[key] = work
            elif key == work.key:
                raise InputError(
                    f'{origin}, line {lines.get(key, 1)}: the key "{key}" already means '
                    f"{plain(other.authors)} {other.year}, which mrcap cites. Give your entry another key."
                )
        works[work.key] = work
    return works


def _lines(bibtex: str, origin: str, answer: dict[str, Any]) -> dict[str, int]:
    """The line of each entry, once the file is known to be sound."""
    starts = [(start[1], bibtex.count("\n", 0, start.start()) + 1) for start in _ENTRY.finditer(bibtex)]
    if "error" in answer:
        found = re.search(r"line (\d+)", answer["error"])
        stopped = int(found[1]) if found else 1
        begun = max((line for _, line in starts if line < stopped), default=stopped)
        raise InputError(
            f"{origin}, line {stopped}: this is not valid BibTeX.\n"
            f"From line {begun} on, check that every brace is closed and that commas part the fields."
        )
    lines: dict[str, int] = {}
    for key, line in starts:
        if lines.setdefault(key, line) != line:
            raise InputError(
                f'{origin}, line {line}: the key "{key}" is also on line {lines[key]}. Rename one of them.'
            )
    return lines


def _value(meta: dict[str, Any]) -> Any:
    match meta["t"]:
        case "MetaMap":
            return {name: _value(value) for name, value in meta["c"].items()}
        case "MetaList":
            return [_value(value) for value in meta["c"]]
        case "MetaInlines":
            return Markdown().inlines(meta["c"])
    return literal(meta["c"]) if meta["t"] == "MetaString" else ""


def _reference(fields: dict[str, Any]) -> Reference:
    people = (
        fields.get("author") or fields.get("editor") or [{"literal": fields.get("publisher", "Anonymous")}]
    )
    names = _listed(people, surname_first=True)
    if "editor" in fields and "author" not in fields:
        names += _editors(people)
    year = _year(fields.get("issued") or fields.get("status") or "n.d.")
    url = f"https://doi.org/{fields['doi']}" if "doi" in fields else fields.get("url", "")
    sentences = (names, year, fields.get("title"), *_source(fields), fields.get("note"))
    entry = " ".join(s if plain(s).endswith((".", "?", "!")) else f"{s}." for s in sentences if s)
    if url:
        entry += f" {link(url, url) if is_web_address(url) else url}"
    return Reference(fields["id"], _cited(people), year, entry)


def _year(issued: str) -> str:
    if dated := re.match(r"\d{4}[a-z]?", issued):
        return dated[0]
    return issued if issued == "n.d." else italic(issued.capitalize().rstrip("."))


def _source(fields: dict[str, Any]) -> list[str]:
    pages = fields.get("page", "").replace("-", "–")
    container, series = fields.get("container-title", ""), fields.get("collection-title", "")
    number = fields.get("number") or fields.get("collection-number") or ""
    if fields.get("type", "").startswith("article"):
        volume = fields.get("volume", "") + (f"({fields['issue']})" if "issue" in fields else "")
        return [_joined(" ", container, _joined(":", volume, pages))]
    numbered = _joined(" ", series or fields.get("genre", ""), number and f"No. {number}")
    imprint = [fields.get("publisher", ""), numbered, fields.get("publisher-place", "")]
    if fields.get("type") == "thesis":
        imprint[:2] = numbered, imprint[0]
    edition = fields.get("edition", "")
    if edition.isdigit():
        edition += {"1": "st", "2": "nd", "3": "rd"}.get(edition, "th")
    sentences = [edition and f"{edition} edition", _joined(", ", *imprint)]
    if not container:
        return sentences
    editors = _listed(fields["editor"], False) + _editors(fields["editor"]) if "editor" in fields else ""
    where = f"Pages {pages} {italic('in')}" if pages else italic("In")
    return [f"{where} {editors or container}", editors and container, *sentences]


def _joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)


def _editors(people: list[dict[str, str]]) -> str:
    return ", editors" if len(people) > 1 else ", editor"


def _surname(person: dict[str, str]) -> str:
    parts = ("literal", "dropping-particle", "non-dropping-particle", "family")
    return _joined(" ", *(person.get(part, "") for part in parts))


def _cited(people: list[dict[str, str]]) -> str:
    surnames = [_surname(person) for person in people]
    return f"{surnames[0]} et al." if len(people) > 2 or "others" in surnames else " and ".join(surnames)


def _listed(people: list[dict[str, str]], surname_first: bool) -> str:
    """As in "Robson, D. S., and H. A. Regier"."""
    names = []
    for position, person in enumerate(people):
        given = re.findall(r"(-?[^\W\d_])[^\s.-]*", person.get("given", ""))
        initials = " ".join(f"{letter}." for letter in given).replace(" -", "-")
        inverted = surname_first and position == 0
        name = (
            _joined(", ", _surname(person), initials)
            if inverted
            else _joined(" ", initials, _surname(person))
        )
        names.append(_joined(", ", name, person.get("suffix", "")))
    *most, last = names
    comma = "," if surname_first or len(most) > 1 else ""
    return f"{', '.join(most)}{comma} and {last}" if most else last
