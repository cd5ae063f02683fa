"""From pandoc's reading of the authors' Markdown to parts of the report."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from mrcap.document import text
from mrcap.document.blocks import Column, Prose, Row, Table
from mrcap.errors import InputError
from mrcap.publish.frames import alignment, as_cell
from mrcap.publish.placeholders import Source
from mrcap.publish.report import Formula, Heading, Listing, Part, Text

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

Node = dict[str, Any]


def is_web_address(url: str) -> bool:
    return bool(re.fullmatch(r"(https?://|mailto:)\S{1,2000}", url))


class Markdown:
    def __init__(self, source: Source | None = None) -> None:
        self.source = source or Source(Prose("", ""), {})

    def parts(self, nodes: list[Node]) -> Iterator[Part]:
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
                    for part in self.parts(content):
                        yield Text(part.text, "quote") if isinstance(part, Text) else part
                case "CodeBlock":
                    yield Text(self.source.as_typed(content[1]), "code")
                case "Table":
                    yield self._table(content)

    def _paragraph(self, nodes: list[Node]) -> Iterator[Part]:
        for displayed, run in groupby(nodes, lambda n: n["t"] == "Math" and n["c"][0]["t"] == "DisplayMath"):
            if displayed:
                formulas = (self.source.filled_tex(node["c"][1]).strip() for node in run)
                yield from (Formula(tex, tex) for tex in formulas if tex)
            elif words := self.inlines(list(run)).strip():
                yield Text(words)

    def _listing(self, node: Node) -> Listing:
        start, entries = (node["c"][0][0], node["c"][1]) if node["t"] == "OrderedList" else (None, node["c"])
        items: list[str | Listing] = []
        for entry in entries:
            nested = [block for block in entry if block["t"].endswith("List")]
            items += [self._flat([b for b in entry if b not in nested], "\n"), *map(self._listing, nested)]
        return Listing(items, start)

    def _flat(self, nodes: list[Node], separator: str = " ") -> str:
        """Blocks where there is room only for text: in a cell, a footnote or a list item."""
        if any(node["t"] not in ("Para", "Plain") for node in nodes):
            raise InputError(
                f"{self.source.origin}: a list item or footnote holds a table, heading, quotation or code.\n"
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
                return self.source.filled(content)
            case "Quoted":
                return ("“{}”" if content[0]["t"] == "DoubleQuote" else "‘{}’").format(
                    self.inlines(content[1])
                )
            case "Code":
                return text.code(self.source.as_typed(content[1]))
            case "Math":
                tex = self.source.filled_tex(content[1])
                return text.math(tex, tex)
            case "Cite":
                return self._citations(content[0])
            case "Note":
                return text.footnote(self._flat(content))
            case "Link":
                label, url = self.inlines(content[1]), self.source.as_typed(content[2][0])
                return text.link(label, url) if is_web_address(url) else label
            case "Image":
                raise InputError(
                    f"{self.source.where(re.escape('!['))}: Markdown cannot include an image.\n"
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
