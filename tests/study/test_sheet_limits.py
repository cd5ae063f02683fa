"""Files that are too large, or are not tables, are refused with a reason."""

import random
import zipfile

import openpyxl
import pandas as pd
import pytest
from field_sheets import PLAIN, counts, sample_of, write

from mrcap.errors import InputError
from mrcap.study.sheets import read_table

ENGINES = {"xlsx": "xlsxwriter", "ods": "odf"}
SHEET = "xl/worksheets/sheet1.xml"


def workbook(folder, suffix="xlsx", changes=None):
    """A small real workbook, in which `changes` maps a member to the bytes to replace and their stand-in."""
    plain, changed = folder / f"plain.{suffix}", folder / f"book.{suffix}"
    pd.read_csv(write(folder, PLAIN)).to_excel(plain, index=False, engine=ENGINES[suffix])
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as target:
        assert set(changes or {}) <= set(source.namelist())
        for name in source.namelist():
            old, new = (changes or {}).get(name, (b"", b""))
            assert old in source.read(name)
            target.writestr(name, source.read(name).replace(old, new, 1))
    return changed


def with_rows(rows):
    return {SHEET: (b"</sheetData>", rows + b"</sheetData>")}


def test_the_row_limit(read, tmp_path):
    assert counts(read(PLAIN, max_rows=8)) == (3, 4, 2)
    for file in (write(tmp_path, PLAIN), workbook(tmp_path), workbook(tmp_path, "ods")):
        with pytest.raises(InputError, match="limit of 7 rows"):
            sample_of(file, max_rows=7)
    with pytest.raises(InputError, match="limit of 2,000,000 rows"):
        read(PLAIN + "2,,300\n" * 2_000_000)


def test_a_huge_frequency(read):
    with pytest.raises(InputError, match="limit of 2,000,000 fish"):
        read("history,freq\n11,1e15\n")


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        b"<row><c t='n' r = 'xfd1048576'><v>1</v></c></row>",
        b'<row r="1048576">' + b"<c/>" * 16_000 + b"<c><v>1</v></c></row>",
    ],
    ids=["usual", "respelled", "no address"],
)
def test_one_far_away_cell(tmp_path, rows):
    with pytest.raises(InputError, match="nearly empty sheet reaches row 1,048,576"):
        read_table(workbook(tmp_path, changes=with_rows(rows)))


def test_far_away_formatting_is_harmless(tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path))
    book.active["XFD1048576"].number_format = "0.0"
    book.save(path)
    assert counts(sample_of(path)) == (3, 4, 2)


def test_a_workbook_that_unpacks_to_far_more(tmp_path):
    with pytest.raises(InputError, match="when unpacked"):
        read_table(workbook(tmp_path, changes=with_rows(b" " * 40_000_000)))


def test_one_long_text_used_many_times(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="A%d" t="s"><v>0</v></c></row>' % (n, n) for n in range(9, 2000))
    changes = with_rows(rows) | {"xl/sharedStrings.xml": (b"event", b"x" * 1_000_000)}
    with pytest.raises(InputError, match="when unpacked"):
        read_table(workbook(tmp_path, changes=changes))


@pytest.mark.parametrize(
    ("rows", "cells", "content"),
    [(1_000_000, 1000, b"x"), (1_000_000_000, 1, b"x"), (1, 1, b'<text:s text:c="2000000000"/>')],
)
def test_ods_repeats(tmp_path, rows, cells, content):
    row = (
        b'<table:table-row table:number-rows-repeated="%d"><table:table-cell office:value-type="string" '
        b'table:number-columns-repeated="%d"><text:p>%s</text:p></table:table-cell></table:table-row>'
    ) % (rows, cells, content)
    with pytest.raises(InputError, match="too large"):
        read_table(workbook(tmp_path, "ods", {"content.xml": (b"</table:table>", row + b"</table:table>")}))


def test_the_empty_repeats_that_libreoffice_writes_are_harmless(tmp_path):
    row = (
        b'<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
        b'table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )
    assert counts(sample_of(workbook(tmp_path, "ods", {"content.xml": (b"</table:table>", row)}))) == (
        3,
        4,
        2,
    )


@pytest.mark.parametrize(
    "content",
    [b"", b"%PDF-1.7", b"<html><table>", b"\x89PNG\0\0\0\rIHDR", b"PK\x03\x04x", b"\xd0\xcf\x11\xe0" * 200],
)
def test_files_that_are_no_table(tmp_path, content):
    (tmp_path / "fish.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=r"^fish\.xlsx: (it is empty|this is not a)"):
        sample_of(tmp_path / "fish.xlsx")


def test_a_damaged_workbook(tmp_path):
    content = bytearray((path := workbook(tmp_path)).read_bytes())
    content[300:3000] = random.Random(1).randbytes(2700)
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        sample_of(path)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        sample_of(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="this is a folder"):
        sample_of(tmp_path)
