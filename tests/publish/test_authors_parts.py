"""Chapters written in Word, and generated sections that the authors replace or leave out."""

import base64
import io

import docx
import pytest
import word_edits as word
from creek_report import picture
from synthetic_report import REFERENCES, counts

from mrcap.document.blocks import Column, Cover, Paragraph, Prose, Row, Section, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import ref
from mrcap.errors import InputError
from mrcap.publish.assembly import assemble
from mrcap.publish.report import Heading, Item, Listing, Text


def outline(report):
    names = {Heading: lambda p: f"{p.level} {p.text}", Item: lambda p: f"[{p.key}]"}
    parts = (p for p in report.body if not isinstance(p, Listing))
    return [names.get(type(p), lambda p: report.plain(p.text))(p) for p in parts]


def from_word(document):
    chapter = Prose("", "introduction.docx", base64.b64encode(word.saved(document)).decode())
    sections = [Section("introduction", 1, [chapter]), Section("results", 1, [counts()])]
    cover = Cover("Title", values={"abundance": "621", "min_length": "350"})
    return assemble([("cell", Exhibit(sections, REFERENCES, cover))])


def test_a_chapter_in_word_takes_placeholders_and_citations():
    document = docx.Document()
    document.add_heading("Introduction", 1)
    document.add_heading("The Fishery", 2)
    paragraph = document.add_paragraph("We found {{abundance}} ")
    paragraph.add_run("Thymallus").italic = True
    paragraph.add_run(" over {{min_length}} mm ({{table:counts}}), as wrongly seen [see @bailey1951, p. 3].")
    word.retype(paragraph._p, "wrongly", "first", tracked=True)
    word.add_comment(document, paragraph._p, "A query")
    document.add_paragraph("@bailey1951 wrote to a@b.org: 2 * 3 * 4 cost $5 and $6, [sic] <b> a_b_c `x` ~1~.")
    document.add_paragraph("One", "List Number")
    document.add_paragraph("Table 1.–Bag limits. {#limits}", "Caption")
    table = document.add_table(2, 2)
    for cell, text in zip(table._cells, ("Year", "Limit", "1990", "{{abundance}}"), strict=True):
        cell.text = text
    report = from_word(document)
    assert outline(report)[:4] == [
        "1 INTRODUCTION",
        "2 The Fishery",
        "We found 621 Thymallus over 350 mm (Table 2), as first seen (see Bailey 1951, p.\xa03).",
        "Bailey (1951) wrote to a@b.org: 2 * 3 * 4 cost $5 and $6, [sic] <b> a_b_c `x` ~1~.",
    ]
    first = next(part for part in report.body if isinstance(part, Text))
    assert [run.text for run in report.runs(first.text) if "italic" in run.styles] == ["Thymallus"]
    assert [part.items for part in report.body if isinstance(part, Listing)] == [[("One", [])]]
    limits = report.targets["limits"].content
    assert (limits.caption, [column.label for column in limits.columns]) == ("Bag limits.", ["Year", "Limit"])
    assert [cell.text for cell in limits.rows[0].cells] == ["1990", "621"]


def test_a_placeholder_may_be_split_between_runs_and_styles():
    document = docx.Document()
    paragraph = document.add_paragraph("About {{abun", "Subtitle")
    paragraph.add_run("dance}} fish").bold = True
    paragraph.add_run(" lived.")
    assert "About 621 fish lived." in outline(from_word(document))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.add_paragraph("{{abundace}} fish"), r"at “\{\{abundace\}\} fish.*Did you mean"),
        (lambda d: d.add_picture(io.BytesIO(picture(0))), "after “…First.”: a chapter cannot hold a picture"),
        (lambda d: (t := d.add_table(2, 2)).cell(0, 0).merge(t.cell(0, 1)), "merged cells"),
    ],
)
def test_what_a_word_chapter_cannot_hold_is_named(spoil, message):
    document = docx.Document()
    document.add_paragraph("First.")
    spoil(document)
    with pytest.raises(InputError, match=rf"introduction\.docx, .*{message}"):
        from_word(document)


def table(key):
    return Table(key, "A caption.", [Column("A")], [Row(["1"])])


def asked(omit=(), **replaced):
    generated = [
        Section("methods", 1, [Paragraph(f"Fish were tracked, as {ref('tracks')} shows.")], ["Tracking"]),
        Section("results", 1, [Paragraph(f"Few moved ({ref('moves')})."), table("moves")], ["Movement"]),
        Section("results", 2, [Paragraph("Most went up."), table("tracks")], ["Movement", "Direction"]),
        Section(
            "results", 3, [Paragraph(f"Many ({ref('moves')}; {ref('all')})."), table("all")], ["Abundance"]
        ),
        Section("results", 0, [Prose("Ours.", "results.md")], authors_own=True),
    ]
    own = [Section("results", 0, [], authors_own=True, replaces=key) for key in omit]
    own += [
        Section("results", 0, [Prose(text, f"{key}.md")], authors_own=True, replaces=key)
        for key, text in replaced.items()
    ]
    lines = outline(assemble([("cell", Exhibit([*generated, *own]))]))
    return lines[lines.index("1 RESULTS") + 1 :]


def test_a_replaced_section_keeps_its_place_heading_and_tables():
    assert asked(**{"results.movement": "They stayed ({{table:moves}})."}) == [
        *("Ours.", "2 Movement", "They stayed (Table 1).", "[moves]", "[tracks]"),
        *("2 Abundance", "Many (Table 1; Table 3).", "[all]"),
    ]


def test_a_section_left_out_keeps_only_what_other_text_needs():
    assert asked(["results.movement"]) == ["Ours.", "[tracks]", "2 Abundance", "Many (Table 2).", "[all]"]
    assert asked(["results", "methods.tracking"]) == ["Ours."]


def test_a_table_left_out_takes_its_references_with_it():
    assert asked(["moves", "all"]) == [
        *(
            "Ours.",
            "2 Movement",
            "Few moved.",
            "3 Direction",
            "Most went up.",
            "[tracks]",
            "2 Abundance",
            "Many.",
        ),
    ]
    with pytest.raises(
        InputError, match=r'"tracks" cannot be left out, because the section methods\.tracking'
    ):
        asked(["tracks"])


def test_an_unknown_key_is_answered_with_the_keys():
    with pytest.raises(
        InputError, match=r"(?s)report\.omit: .*Did you mean results\.movement\?.*methods\.tracking"
    ):
        asked(["results.movment"])
    with pytest.raises(InputError, match=r"results\.gear\.md: nothing"):
        asked(**{"results.gear": "Text."})
