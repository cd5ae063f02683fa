"""The authors' BibTeX, as references in the style of the Fishery Data Series."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from typing import Any

from mrcap.document.blocks import Prose, Reference
from mrcap.document.text import italic, link, literal, plain
from mrcap.errors import InputError
from mrcap.publish.citations import folded
from mrcap.publish.markdown import Markdown, is_web_address

_ENTRY = re.compile(r"^[ \t]*@(?!comment|string|preamble)\w+\s*[{(]\s*([^,\s]*)\s*(,?)", re.I | re.M)
_START = re.compile(r"^(?=[ \t]*@\w+\s*[{(])", re.M)
_CROSSREF = re.compile(r"crossref\s*=\s*[{\"]([^}\"]+)", re.I)
_FIELDS = {"university": "school", "location": "address", "langid": "unused", "hyphenation": "unused"}
_RENAMED = re.compile(rf"\b({'|'.join(_FIELDS)})(?=\s*=\s*[{{\"])", re.I)
_LIBRARY = 200  # entries; a longer file is someone's whole library, and pandoc is slow
# What reference managers write for themselves: EndNote's kind of entry, and Zotero's "Extra".
_KIND = re.compile(
    r"(Edited |Electronic )?Book( Section)?|(Journal|Magazine|Newspaper|Electronic) Article|Report|Web Page"
    r"|Conference (Paper|Proceedings)|Government Document|Generic|Unpublished Work|Computer Program"
)
_EXTRA = re.compile(
    r"(Publisher|Place|Number|Issue|Pages|Volume|Accepted|_eprint|IS[BS]N|DOI|PMC?ID|OCLC|arXiv"
    r"|Google-Books-ID|Conference Name|Citation Key):"
)


def for_pandoc(bibtex: str, prose: str, built_in: Iterable[Reference]) -> str:
    """The file in the terms that pandoc knows, with every line in its place."""
    if len(_ENTRY.findall(bibtex)) > _LIBRARY:
        bibtex = _needed(bibtex, prose, built_in)
    bibtex = _RENAMED.sub(lambda field: _FIELDS[field[0].lower()], bibtex)
    # pandoc would print an English title as "The snake river". It leaves other languages as typed.
    return _ENTRY.sub(lambda start: start[0] + ("hyphenation={latin}," if start[2] else ""), bibtex)


def _needed(bibtex: str, prose: str, built_in: Iterable[Reference]) -> str:
    """Only the entries that may be cited, or that may be a work that mrcap cites; the rest become blank."""
    ours = {(work.authors.split()[0], work.year) for work in built_in}
    parents = set(_CROSSREF.findall(bibtex))
    opening, *entries = _START.split(bibtex)

    def is_needed(entry: str) -> bool:
        start = _ENTRY.match(entry)
        if not start or start[1] in prose or start[1] in parents:
            return True
        return any(year in entry and surname in entry for surname, year in ours)

    return opening + "".join(entry if is_needed(entry) else "\n" * entry.count("\n") for entry in entries)


def merged(
    built_in: Iterable[Reference], bibtex: str, origin: str, answer: dict[str, Any]
) -> dict[str, Reference]:
    """All references by key. The authors' entry for a work that mrcap also cites takes its place."""
    works = {work.key: work for work in built_in}
    ours = dict(works)
    lines = _lines(bibtex, origin, answer)
    for fields in map(_value, answer["meta"].get("references", {"c": []})["c"]):
        work = _reference(fields)
        key = work.key
        if same := next((other for other in ours.values() if _is_same(work, fields, other)), None):
            # Unless theirs has the wrong authors, as when an export adds "and others".
            work = works[same.key] = work if folded(work.authors) == folded(same.authors) else same
        elif key in ours:
            raise InputError(
                f'{origin}, line {lines.get(key, 1)}: the key "{key}" already means '
                f"{plain(ours[key].authors)} {ours[key].year}, which mrcap cites. "
                "Give your entry another key."
            )
        works[key] = work
    return works


def _is_same(work: Reference, fields: dict[str, Any], other: Reference) -> bool:
    """Titles are often copied with a word wrong."""
    if (folded(work.authors).split()[:1], work.year) != (folded(other.authors).split()[:1], other.year):
        return False
    title, entry = set(folded(fields.get("title", "")).split()), set(folded(other.entry).split())
    return work.key == other.key or len(title & entry) > 0.8 * len(title)


def _lines(bibtex: str, origin: str, answer: dict[str, Any]) -> dict[str, int]:
    """The line of each entry, once the file is known to be sound."""
    ends = [end.start() for end in re.finditer("\n", bibtex)]
    starts = [(start[1], bisect_left(ends, start.start()) + 1) for start in _ENTRY.finditer(bibtex)]
    if "error" in answer:
        found = re.search(r"line (\d+)", answer["error"])
        stopped = int(found[1]) if found else 1
        entries = (entry for entry in _START.split(bibtex) if _ENTRY.match(entry))
        unclosed = (
            line for (_, line), e in zip(starts, entries, strict=False) if e.count("{") > e.count("}")
        )
        begun = next(unclosed, max((line for _, line in starts if line < stopped), default=stopped))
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
            return Markdown(Prose("", ""), {}).inlines(meta["c"])
    return literal(meta["c"]) if meta["t"] == "MetaString" else ""


def _reference(fields: dict[str, Any]) -> Reference:
    people = (
        fields.get("author") or fields.get("editor") or [{"literal": fields.get("publisher", "Anonymous")}]
    )
    names = _listed(people, surname_first=True)
    if "editor" in fields and "author" not in fields:
        names += _editors(people)
    year = _year(fields.get("issued") or fields.get("status") or "n.d.")
    doi = re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)", "", fields.get("doi", ""))
    url = f"https://doi.org/{doi}" if doi else fields.get("url", "")
    note = "" if _EXTRA.match(plain(fields.get("note", ""))) else fields.get("note")
    sentences = (names, year, fields.get("title"), *_source(fields), note)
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
    genre = "" if _KIND.fullmatch(fields.get("genre", "")) else fields.get("genre", "")
    numbered = _joined(" ", series or genre, number and f"No. {number}")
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
        apart = re.sub(r"\b[A-Z]{2,3}\b", lambda run: " ".join(run[0]), person.get("given", ""))  # "CJ"
        given = re.findall(r"(-?[^\W\d_])[^\s.-]*", apart)
        initials = " ".join(f"{letter}." for letter in given).replace(" -", "-")
        parts = [_surname(person), initials]
        if position or not surname_first:
            parts = [_joined(" ", *reversed(parts))]
        names.append(_joined(", ", *parts, person.get("suffix", "")))
    *most, last = names
    comma = "," if surname_first or len(most) > 1 else ""
    return f"{', '.join(most)}{comma} and {last}" if most else last
