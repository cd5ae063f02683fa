"""The PDF, and the layout that it shares with Word."""

import re

import pypdf
import pytest
import report_files as files
from hypothesis import given
from hypothesis import strategies as st
from synthetic_report import FILLER, counts, grid

from mrcap.document.blocks import Column, Paragraph, Row, Section, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import ref
from mrcap.publish.assembly import assemble
from mrcap.publish.grids import body_cells, grids
from mrcap.publish.pages import paginate
from mrcap.publish.report import Heading, Item


@pytest.fixture(scope="module")
def reader(synthetic):
    return pypdf.PdfReader(synthetic / "report.pdf")


def page_with(reader, words):
    return next(page for page in reader.pages if words in page.extract_text())


def results(blocks):
    return Exhibit([Section("results", 1, blocks)])


def laid_out(report):
    return [part for _, parts in paginate(report).stretches for part in parts]


def structure(node):
    node = node.get_object()
    if isinstance(node, dict):
        yield node
        node = [node["/K"]] if "/K" in node else []
    for child in node if isinstance(node, list) else ():
        yield from structure(child)


def test_it_is_tagged_with_alt_text_bookmarks_and_roman_front_matter(reader):
    tags = list(structure(reader.root_object["/StructTreeRoot"]))
    assert {"/H1", "/Table", "/TH", "/Caption", "/TOC", "/L", "/Formula"} <= {tag.get("/S") for tag in tags}
    assert {"A rising line", "The variance"} <= {tag.get("/Alt") for tag in tags}
    assert b"<pdfuaid:part>1<" in reader.root_object["/Metadata"].get_data()
    assert "RESULTS" in [mark["/Title"] for mark in reader.outline if isinstance(mark, dict)]
    assert reader.page_labels[3:6] == ["i", "1", "2"]


def test_the_symbols_in_use_stand_before_the_title_page_and_the_contents_begin_a_page(reader):
    symbols, title, contents = (page.extract_text() for page in reader.pages[1:4])
    assert "estimated abundance" in symbols and "parts per million" not in symbols
    assert "should be cited as" in title and contents.startswith("TABLE OF CONTENTS")


def test_only_bundled_fonts_are_used(reader):
    fonts = {font["/BaseFont"] for page in reader.pages for font in page["/Resources"]["/Font"].values()}
    assert all(re.search("STIX|DejaVu|NewCM", font) for font in fonts)


def test_a_long_table_repeats_its_header_and_says_that_it_continues(built):
    folder = built(Exhibit([Section("appendix-a", 1, [grid("long", 70, 3)])]), formats=["pdf"])
    reader = pypdf.PdfReader(folder / "report.pdf")
    first, second = (page_with(reader, row).extract_text() for row in ("row 10 ", "row 69 "))
    assert "-continued-" in first and "Page" not in first
    assert "Appendix A1.–Page 2 of 2." in second and "Name Count 0" in second and "-continued-" not in second


@pytest.mark.parametrize("lead", [0, 1])
def test_a_continued_table_keeps_its_group_label_and_leaves_no_row_without_its_name(built, lead):
    rows = [Row(["Lower river"], "heading"), *[Row(["lead", "0"])] * lead]
    rows += [Row(cells) for year in range(1960, 2000) for cells in ([str(year), "p"], ["", "SE"])]
    table = Table("t", "Years.", [Column("Year", "left"), Column("Statistic")], rows)
    folder = built(Exhibit([Section("appendix-a", 1, [table])]), formats=["pdf"])
    continued = next(page for page in files.pdf_pages(folder / "report.pdf") if "Page 2 of" in page)
    assert re.search(r"Statistic\s+Lower river\s+19\d\d\s+p\s+SE", continued)


@given(st.lists(st.tuples(st.integers(0, 14), st.integers(1, 45)), min_size=2, max_size=4))
def test_no_table_leaves_its_chapter(sizes):
    sections = [
        Section(chapter, 1, [Paragraph(f"{ref(chapter)} {FILLER * words}"), grid(chapter, rows, 2)])
        for chapter, (words, rows) in zip(
            ("introduction", "methods", "results", "discussion"), sizes, strict=False
        )
    ]
    chapter = ""
    for part in laid_out(assemble([("test", Exhibit(sections))])):
        chapter = part.anchor if isinstance(part, Heading) else chapter
        assert not isinstance(part, Item) or part.key == chapter


def test_a_wide_table_shrinks_and_a_wider_one_turns_the_page(reader):
    assert page_with(reader, "Table 3.–").mediabox.width == 612
    assert page_with(reader, "Table 4.–").mediabox.width == 792


def test_text_runs_ahead_of_a_table_that_would_leave_a_hole(built):
    blocks = [Paragraph(FILLER * 12), grid("tall", 30, 3), *[Paragraph(f"Next. {FILLER * 2}")] * 6]
    pages = files.pdf_pages(built(results(blocks), formats=["pdf"]) / "report.pdf")[3:]
    assert "Next." in pages[0] and "row 0" not in pages[0]
    assert all(words in pages[1] for words in ("Table 1.–", "row 0", "row 29"))


def test_a_cell_longer_than_a_page_loses_nothing(built):
    table = Table("t", "Long.", [Column("A", "left"), Column("B", "left")], [Row(["a", f"{FILLER * 40}END"])])
    pages = files.pdf_pages(built(results([table]), formats=["pdf"]) / "report.pdf")
    assert "END" in pages[-1] and "Table 1.–Page" in pages[-1]


def test_an_appendix_runs_on_only_after_a_nearly_empty_page():
    def breaks(rows):
        sections = [
            Section("appendix-a", 1, [grid("a", rows, 2)]),
            Section("appendix-b", 1, [grid("b", 3, 2)]),
        ]
        return paginate(assemble([("test", Exhibit(sections))])).breaks - {"contents"}

    assert (breaks(3), breaks(25)) == (set(), {"appendix-b"})


def test_numbers_line_up_on_the_point():
    assert [row[-1].pad for row in body_cells(counts())[1:]] == [0.5, 0, 0.5]


@given(st.lists(st.text("ab 1", max_size=90), min_size=1, max_size=30))
def test_any_table_fits_the_page_and_keeps_every_column(cells):
    table = Table("t", "T.", [Column(f"c{n}") for n in range(len(cells))], [Row(cells)])
    parts = grids(table, assemble([]))
    assert all(sum(part.widths) <= 648.01 and part.size >= 8 for part in parts)
    assert [cells[0], *(cell.text for part in parts for cell in part.body[0][1:])] == cells


@given(st.lists(st.integers(1, 20) | st.tuples(st.integers(0, 70), st.sampled_from([2, 14])), max_size=10))
def test_floating_loses_nothing_and_keeps_tables_in_order_after_their_text(sizes):
    blocks = [
        Paragraph(f"{n} {FILLER * s}") if isinstance(s, int) else grid(f"t{n}", *s)
        for n, s in enumerate(sizes)
    ]
    report = assemble([("test", results(blocks))])
    placed = laid_out(report)
    assert [part for part in placed if part in report.items] == report.items
    assert [part for part in placed if part not in report.items] == [
        p for p in report.body if p not in report.items
    ]
    for item in report.items:
        assert set(report.body[: report.body.index(item)]) <= set(placed[: placed.index(item)])
