"""The authors' Markdown as parts of the report, by way of pandoc.

Each {{placeholder}} is swapped for a token before pandoc reads the text, and for its value afterwards, so no
value is ever read as Markdown.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import groupby
from typing import Any

from mrcap.document import text
from mrcap.document.blocks import Column, Prose, Row, Table
from mrcap.errors import InputError
from mrcap.publish.frames import alignment, as_cell
from mrcap.publish.report import Formula, Heading, Listing, Part, Text, marked

# Only these extensions: no raw HTML or TeX, attributes, metadata or macros.
DIALECT = "+".join(
    (
        "markdown_strict-raw_html",
        "all_symbols_escapable+backtick_code_blocks+citations+escaped_line_breaks+fancy_lists+footnotes",
        "inline_notes+intraword_underscores+pipe_tables+simple_tables",
        "smart+space_in_atx_header+startnum+subscript+superscript+table_captions+tex_math_dollars",
    )
)
_STYLES = {"Emph": text.italic, "Strong": text.bold, "Subscript": text.sub, "Superscript": text.sup}
_SPACES = {"Space": " ", "SoftBreak": " ", "LineBreak": "\n"}
_ALIGNMENTS = {"AlignLeft": "left", "AlignCenter": "center", "AlignRight": "right"}
_TABLE_KEY = re.compile(r"\s*\{#([\w-]+)\}\s*$")
_SPECIAL = re.compile(
    r"(?P<code>(?P<ticks>`+)(?:(?!\n\s*\n).)+?(?P=ticks))|(?P<comment><!--.*?(?:-->|\Z))"
    r"|(?P<escaped>\\\{\{)|\{\{(?P<name>[^{}\n]*)\}\}",
    re.S,
)
_OPEN, _FILL, _CLOSE = "\ufde0", "\ufde1", "\ufde2"
_TOKEN = re.compile(f"{_OPEN}(\\d+){_FILL}*{_CLOSE}")
_TEX_ESCAPES = str.maketrans({c: f"\\{c}" for c in "{}$%&#_"} | dict.fromkeys("\\^~", " "))

Node = dict[str, Any]


def is_web_address(url: str) -> bool:
    return bool(re.fullmatch(r"(https?://|mailto:)\S{1,2000}", url))


def suggestion(name: str, known: Iterable[str], form: str = "{}") -> str:
    nearest = get_close_matches(name, sorted(known), n=1)
    return f" Did you mean {form.format(nearest[0])}?" if nearest else ""


class Markdown:
    """One piece of Markdown, and where in it a fault lies."""

    def __init__(self, prose: Prose, values: Mapping[str, str]) -> None:
        self.origin = prose.origin
        self._values = values
        self._text = text.literal(prose.markdown).replace("\r\n", "\n").lstrip("\ufeff")
        self._found: list[re.Match[str]] = []
        self.for_pandoc = _SPECIAL.sub(self._token, self._text)

    def _token(self, found: re.Match[str]) -> str:
        if found["comment"] and not found[0].endswith("-->"):
            raise InputError(f"{self._at(found.start())}: this comment is never closed. End it with -->")
        if found["name"] is None:
            return "" if found["comment"] else found[0]
        self._found.append(found)
        # As long as what it replaces, because some kinds of table are aligned by column.
        return f"{_OPEN}{len(self._found) - 1}".ljust(len(found[0]) - 1, _FILL) + _CLOSE

    def _at(self, position: int) -> str:
        if self.origin.lower().endswith(".docx"):  # its lines are pandoc's
            return f"{self.origin}, at “{self._text[position:].splitlines()[0][:40]}…”"
        return f"{self.origin}, line {self._text.count(chr(10), 0, position) + 1}"

    def where(self, pattern: str) -> str:
        """The file, and the first line outside comments that matches."""
        visible = _SPECIAL.sub(lambda m: " " * len(m[0]) if m["comment"] else m[0], self._text)
        found = re.search(pattern, visible)
        return self._at(found.start()) if found else self.origin

    def _as_typed(self, words: str) -> str:
        return _TOKEN.sub(lambda token: self._found[int(token[1])][0], words)

    def _filled_tex(self, tex: str) -> str:
        def value(token: re.Match[str]) -> str:
            found = self._found[int(token[1])]
            if not re.fullmatch(r"\s*[a-z][\w.]{2,}\s*", found["name"]) and found["name"] not in self._values:
                return found[0]  # TeX's own doubled braces, as in x^{{2}}
            return f"{{\\text{{{text.plain(self._value(found)).translate(_TEX_ESCAPES)}}}}}"

        return _TOKEN.sub(value, tex)

    def _value(self, found: re.Match[str]) -> str:
        name = found["name"].strip()
        kind, colon, key = name.partition(":")
        if colon and kind.strip() in ("table", "figure", "appendix"):
            return text.ref(key.strip())
        if name in self._values:
            return self._values[name]
        general = sorted(known for known in self._values if "." not in known)
        raise InputError(
            f"{self._at(found.start())}: {found[0]} is not a placeholder of this report."
            f"{suggestion(name, self._values, '{{{{{}}}}}')}\n"
            f"The main ones are: {', '.join([*general, 'table:KEY', 'figure:KEY', 'appendix:KEY'])}.\n"
            f"To print the braces themselves, write \\{found[0]}"
        )

    # What pandoc read

    def read(self, answer: Node) -> list[Part]:
        if "error" in answer:
            raise InputError(f"{self.origin}: this cannot be read as Markdown.\n{answer['error']}")
        return list(self._parts(answer["blocks"]))

    def formulas(self, parts: list[Part]) -> list[tuple[str, str]]:
        """The TeX in what was read, and where each was typed."""
        found = [part.tex for part in parts if isinstance(part, Formula)]
        found += [span.argument for span in marked(parts, "math")]
        return [(tex, self.where(re.escape(tex.partition(r"{\text")[0]))) for tex in found]

    def _parts(self, nodes: list[Node]) -> Iterator[Part]:
        for node in nodes:
            content: Any = node.get("c")
            match node["t"]:
                case "Para" | "Plain":
                    yield from self._paragraph(content)
                case "Header" if content[2]:
                    yield Heading(content[0], self.inlines(content[2]))
                case "BulletList" | "OrderedList":
                    yield self._listing(node)
                case "BlockQuote":
                    for part in self._parts(content):
                        yield Text(part.text, "quote") if isinstance(part, Text) else part
                case "CodeBlock":
                    yield Text(self._as_typed(content[1]), "code")
                case "Table":
                    yield self._table(content)

    def _paragraph(self, nodes: list[Node]) -> Iterator[Part]:
        for displayed, run in groupby(nodes, lambda n: n["t"] == "Math" and n["c"][0]["t"] == "DisplayMath"):
            if displayed:
                formulas = (self._filled_tex(node["c"][1]).strip() for node in run)
                yield from (Formula(tex, tex) for tex in formulas if tex)
            elif words := self.inlines(list(run)).strip():
                yield Text(words)

    def _listing(self, node: Node) -> Listing:
        start, entries = (node["c"][0][0], node["c"][1]) if node["t"] == "OrderedList" else (None, node["c"])
        items = []
        for entry in entries:
            nested = [block for block in entry if block["t"].endswith("List")]
            words = self._flat([block for block in entry if block not in nested], "\n")
            items.append((words, list(map(self._listing, nested))))
        return Listing(items, start)

    def _flat(self, nodes: list[Node], separator: str = " ") -> str:
        """Blocks where there is room only for text: in a cell, a footnote or a list item."""
        if any(node["t"] not in ("Para", "Plain") for node in nodes):
            raise InputError(
                f"{self.origin}: a list item or footnote holds a table, heading, quotation or code.\n"
                "Move it out, to the left margin."
            )
        return separator.join(self.inlines(node["c"]) for node in nodes)

    def _table(self, content: list[Any]) -> Table:
        _, (_, caption_blocks), specifications, (_, head), bodies, _ = content
        rows = [[as_cell(self._flat(cell[4])) for cell in row[1]] for body in bodies for row in body[3]]
        labels = [self._flat(cell[4]) for cell in head[0][1]] if head else [""] * len(specifications)
        columns = [
            Column(label, _ALIGNMENTS.get(align["t"]) or alignment([row[n] for row in rows]))  # type: ignore[arg-type]
            for n, (label, (align, _)) in enumerate(zip(labels, specifications, strict=True))
        ]
        caption = self._flat(caption_blocks)
        key = _TABLE_KEY.search(caption)
        caption = _TABLE_KEY.sub("", caption) or "Additional information."
        return Table(key[1] if key else "", caption, columns, [Row(row) for row in rows])

    def inlines(self, nodes: list[Node]) -> str:
        return "".join(map(self._inline, nodes))

    def _inline(self, node: Node) -> str:
        content: Any = node.get("c")
        match kind := node["t"]:
            case "Str":
                return _TOKEN.sub(lambda token: self._value(self._found[int(token[1])]), content)
            case "Quoted":
                marks = "“{}”" if content[0]["t"] == "DoubleQuote" else "‘{}’"
                return marks.format(self.inlines(content[1]))
            case "Code":
                return text.code(self._as_typed(content[1]))
            case "Math":
                tex = self._filled_tex(content[1])
                return text.math(tex, tex)
            case "Cite":
                return self._citations(content[0])
            case "Note":
                return text.footnote(self._flat(content))
            case "Link":
                label, url = self.inlines(content[1]), self._as_typed(content[2][0])
                return text.link(label, url) if is_web_address(url) else label
            case "Image":
                raise InputError(
                    f"{self.where(re.escape('!['))}: Markdown cannot include an image.\n"
                    "List it under report.figures in the params file, and refer to it as {{figure:KEY}}."
                )
            case "Span":
                return self.inlines(content[1])
            case "RawInline":
                return text.literal(content[1])
        return _SPACES.get(kind) or _STYLES.get(kind, str)(self.inlines(content))

    def _citations(self, citations: list[Node]) -> str:
        first = citations[0]
        if first["citationMode"]["t"] == "AuthorInText":
            aside = self.inlines(first["citationSuffix"]).lstrip(", ")
            aside = "; ".join(filter(None, (aside, self._cited(citations[1:]))))
            return text.author(first["citationId"]) + (f" ({aside})" if aside else "")
        return f"({self._cited(citations)})"

    def _cited(self, citations: list[Node]) -> str:
        # Neighbours share a span, to give "Bailey 1951, 1952", unless words stand between them.
        groups: list[list[Node]] = []
        for citation in citations:
            if not groups or citation["citationPrefix"] or groups[-1][-1]["citationSuffix"]:
                groups.append([])
            groups[-1].append(citation)
        return "; ".join(
            f"{self.inlines(group[0]['citationPrefix'])} ".lstrip()
            + text.cite(*(citation["citationId"] for citation in group))
            + self.inlines(group[-1]["citationSuffix"])
            for group in groups
        )
