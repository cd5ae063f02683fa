"""The Snake example, saved in every ordinary way, is the same sample."""

import csv
import datetime
import io
import json

import pandas as pd
import pytest
import xlwt
from field_sheets import sample_of

import mrcap
from mrcap.study.reading_params import Reading
from mrcap.study.sheets import read_sample


@pytest.fixture(scope="module")
def original(root):
    return root / "data" / "snake-2011" / "captures.csv"


@pytest.fixture(scope="module")
def expected(original):
    return sample_of(original).captures


@pytest.fixture
def rows(original):
    return list(csv.reader(original.read_text(encoding="utf-8").splitlines()))


def text_of(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def with_column(rows, name, change):
    at = rows[0].index(name)
    return [rows[0], *([*row[:at], row[at] and change(row[at]), *row[at + 1 :]] for row in rows[1:])]


@pytest.fixture
def same(tmp_path, expected):
    def check(content, name="saved.csv"):
        if content is not None:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        sample = sample_of(tmp_path / name)
        pd.testing.assert_frame_equal(sample.captures, expected)
        assert not sample.warnings
        return sample

    return check


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(rows, same, encoding):
    same(text_of([["Rivière Snake"], *rows]).encode(encoding))


@pytest.mark.parametrize(
    "dialect",
    [
        *({"delimiter": mark} for mark in ";\t|"),
        *({"lineterminator": end} for end in ("\n", "\r", "\r\r\n")),
        {"quoting": csv.QUOTE_ALL},
    ],
)
def test_dialects(rows, same, dialect):
    same(text_of(rows, **dialect))


@pytest.mark.parametrize(("start", "mark"), [("", ";"), ("", ","), ("", "\t"), ("sep=;\n", ";")])
def test_decimal_commas(rows, same, start, mark):
    rows = with_column(rows, "river_km", lambda km: km.replace(".", ","))
    same(start + text_of(with_column(rows, "length", lambda mm: f"{mm},0"), delimiter=mark))


@pytest.mark.parametrize("change", [str.upper, str.title, " {} ".format, "{}\u00a0".format, '="{}"'.format])
def test_case_and_padding(rows, same, change):
    same(text_of([[change(cell) for cell in row] for row in rows]))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%m/%d/%y", "%Y%m%d", "%Y/%m/%d", "%d-%b-%y", "%B %d, %Y"),
        *("%A, %d %B %Y", "%Y-%m-%dT10:30:00Z", "%m/%d/%Y 1:05 PM", "%m%d%Y", "%d%b%Y"),
    ],
)
def test_dates(rows, same, spelling):
    same(text_of(with_column(rows, "date", lambda day: datetime.date.fromisoformat(day).strftime(spelling))))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("date", lambda day: str((datetime.date.fromisoformat(day) - datetime.date(1899, 12, 30)).days)),
        ("date", lambda day: f"6{day[-2:]}11"),
        ("tag", "00{}".format),
        ("tag", "{}.0".format),
        ("tag", lambda tag: f"{int(tag):,}"),
        ("length", "{} mm".format),
        ("section", "{}.0".format),
        ("event", "Event {}".format),
        ("event", {"1": "Mark", "2": "Recap"}.get),
        ("fate", "{}.".format),
    ],
)
def test_spellings_of_a_column(rows, same, name, change):
    same(text_of(with_column(rows, name, change)))


def test_titles_units_gaps_repeated_headers_and_a_footer(rows, same):
    units = ["-", "", "-", "(mm)", "-", "km", ""]
    furnished = [["Snake River, 2011"], [], rows[0], units, *rows[1:50], [""] * 7, rows[0], *rows[50:]]
    furnished += [["Mean", "", "", "431.2"], ["Entered by the crew in July"]]
    ledger = same(text_of(furnished)).ledger
    assert ledger["row"].tolist() == list(range(1, len(furnished) + 1))
    left_out = ledger[~ledger["counted"]]["counted_as"].value_counts().to_dict()
    assert left_out == {"header": 3, "title or note": 2, "empty row": 2, "summary": 1}


@pytest.mark.parametrize(("suffix", "engine"), [("xlsx", "openpyxl"), ("ods", "odf")])
def test_workbooks(original, tmp_path, same, suffix, engine):
    with pd.ExcelWriter(tmp_path / f"saved.{suffix}", engine=engine) as book:
        pd.DataFrame({"Event": [1], "Recaptured": [46]}).to_excel(book, sheet_name="Totals", index=False)
        frame = pd.read_csv(original, parse_dates=["date"])
        frame.to_excel(book, sheet_name="Fish", index=False, startrow=2, startcol=1)
    first = same(None, f"saved.{suffix}").ledger.query("counted").iloc[0]
    assert (first["sheet"], first["row"]) == ("Fish", 4)


def test_xls_under_a_wrong_name(rows, tmp_path, same):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Fish")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, int(cell) if cell.isdigit() else cell)
    book.save(tmp_path / "saved.csv")
    same(None)


@pytest.mark.parametrize("nullable", [False, True])
def test_a_dataframe_is_read_alike_and_left_alone(original, expected, nullable):
    frame = pd.read_csv(original, parse_dates=["date"])
    frame = frame.convert_dtypes() if nullable else frame
    before = frame.copy()
    pd.testing.assert_frame_equal(read_sample(Reading(), frame).captures, expected)
    pd.testing.assert_frame_equal(frame, before)


def test_the_same_fish_print_the_same_json(original, rows, tmp_path):
    saved = tmp_path / "other.txt"
    saved.write_text(text_of([["Title"], rows[0], *rows[:0:-1]], delimiter="\t").upper(), encoding="utf-16")
    assert json.dumps(mrcap.estimate(saved).to_dict()) == json.dumps(mrcap.estimate(original).to_dict())
