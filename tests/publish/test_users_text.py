"""Whatever a user typed comes out as that text."""

import csv

import numpy as np
import pandas as pd
import pytest
import report_files as files
from synthetic_report import SVG

from mrcap.document.blocks import Column, Cover, Figure, Items, Paragraph, Row, Section, Table
from mrcap.document.exhibit import Exhibit
from mrcap.workflow.csv_file import write_csv

TEXTS = [
    "<script>", '#import "x"', "$a$", "*b*", "{{c}}", "=1+1", "Łutselk'e", "= h", "- x", "a\\b\\", "@d",
    "// e", "]#f[", "&amp;", "a--b", "{=SUM(A1)}", "<r>g</r>", "http://example.org", "_x000D_",
]  # fmt: skip
ALL_FORMATS = ("html", "pdf", "docx")


def test_markup_stays_text_in_every_place_of_every_format(built):
    line = " ".join(TEXTS)
    table = Table(
        "t",
        f"caption {line}",
        [Column(f"column {line}", "left")],
        [Row([t]) for t in TEXTS],
        [f"note {line}"],
    )
    blocks = [
        Paragraph(f"paragraph {line}"),
        Items([f"item {line}"]),
        table,
        Figure("../f", f"figure {line}", line, SVG),
    ]
    cover = Cover(f"title {line}", [f"author {line}"], notices=[f"notice {line}"])
    folder = built(
        Exhibit([Section("results", 1, blocks, [f"heading {line}"])], cover=cover), formats=ALL_FORMATS
    )

    for name, text in files.texts(folder).items():
        places = ["caption", "note"]
        places += ["paragraph", "item", "figure", "title", "author", "notice", "heading"] * (name != "xlsx")
        for place in [*places, "column"]:
            assert files.squeezed(place + line).replace("_x000D_", "") in files.squeezed(text), (name, place)
    assert files.html_tables(folder)["Table 1"][1:] == [[text] for text in TEXTS]
    assert files.word_tables(folder)["Table 1"][0][1:] == [[text] for text in TEXTS]
    cells = [row[0] for row in files.workbook(folder)["Table 1"].iter_rows(min_row=4, max_row=2 + len(TEXTS))]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (t, "s", None) for t in TEXTS[:-1]
    ]
    assert not files.html(folder).select("script")
    assert files.html(folder).img["alt"] == line
    assert (folder / "figures" / "figure-01-f.svg").exists()


def test_a_placeholders_value_is_not_read_again(written):
    line = " ".join(TEXTS)
    folder = written("In {{river}}.", formats=ALL_FORMATS, values={"river": line, "c": "wrong"})
    for name in ALL_FORMATS:
        assert files.squeezed(f"In {line}.") in files.squeezed(files.texts(folder)[name])


@pytest.mark.parametrize(
    "raw",
    [
        "<script>alert(1)</script>",
        "<img src=x onerror=y>",
        r"\input{secret.tex}",
        "#include x.typ",
        "<b>bold</b>",
    ],
)
def test_raw_html_tex_and_typst_in_markdown_stay_text(written, raw):
    page = files.html(written(f"Before.\n\n{raw}\n\nAfter."))
    assert raw in [paragraph.text for paragraph in page.select("p.body")]


def test_only_web_addresses_become_links(written):
    page = files.html(written("[a](javascript:alert(1)) [b](file:///c:/x) [c](https://example.org/?a=1&b=2)"))
    assert [link["href"] for link in page.select_one("p.body").select("a")] == [
        "https://example.org/?a=1&b=2"
    ]


def test_text_in_a_formula_stays_text(written):
    folder = written(r"$x = {{river}}$", formats=ALL_FORMATS, values={"river": '") #panic("a") <b> $'})
    assert '#panic("a")' in files.squeezed(files.texts(folder)["pdf"])
    assert "<b>" not in (folder / "report.html").read_text(encoding="utf-8")


def test_a_character_that_no_font_has_is_spelled_out_in_the_pdf(built):
    folder = built(
        Exhibit([Section("results", 1, [Paragraph("Ḵ’éex̱’ 河 \ue000 🐟\x07")])]), formats=ALL_FORMATS
    )
    texts = files.texts(folder)
    assert "[U+6CB3] [U+E000] [U+1F41F]" in texts["pdf"]
    assert "Ḵ’éex̱’ 河" in texts["html"] and "Ḵ’éex̱’ 河" in texts["docx"]
    assert b"pdfuaid" in (folder / "report.pdf").read_bytes()


def test_csv_has_no_formula_and_keeps_numbers(tmp_path):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1", "-1+1"]
    harmless = ["Łutselk'e", "-", "-3.5", 'a,"b"\nc']
    numbers = [-2, np.float64(0.1), np.int64(3), None, float("nan"), pd.NA, pd.NaT]
    write_csv(tmp_path / "a.csv", ["=head"], [formulas, harmless, numbers])
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [
        ["'=head"],
        [f"'{text}" for text in formulas],
        harmless,
        ["-2", "0.1", "3", "", "", "", ""],
    ]
