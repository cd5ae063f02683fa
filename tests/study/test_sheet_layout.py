"""Headers, sheets, filters, corrections and events."""

import pandas as pd
import pytest
from field_sheets import PLAIN, counts, fate_of, sample_of, warned, write
from pydantic import ValidationError

from mrcap.errors import InputError, NoEstimate
from mrcap.study.reading_params import Reading
from mrcap.study.sheets import parse_number, read_sample, read_table

BODY = PLAIN.split("\n", 1)[1]
MARKS, RECAPS = "tag,length\n101,300\n102,350\n", "tag,length\n101,300\n,350\n,360\n"
DATED = "date,tag,length\n{0},1,300\n{0},2,300\n{1},1,300\n{1},,300\n"
JUNE = {1: ("2024-06-01", "2024-06-10"), 2: ("2024-06-20", "2024-06-30")}


def widened(header, cell):
    return "\n".join(f"{line},{cell if n else header}" for n, line in enumerate(PLAIN.splitlines()))


@pytest.mark.parametrize(
    "header",
    [
        "Event,Floy #,Fork Length (mm)",
        "EVENT #,Tag Number,FL",
        "sample,Recap Tag#,len",
        "Occasion,TagID,FL_mm",
    ],
)
def test_usual_headers(read, header):
    sample = read(f"{header}\n{BODY}")
    assert counts(sample) == (3, 4, 2)
    assert sample.captures["length"].max() == 420


def test_two_possible_columns_are_asked_about(read):
    text = widened("TL", 500).replace("length", "FL")
    with pytest.raises(InputError, match=r'(?s)"FL", "TL" could each be the length.*columns: \{length: FL\}'):
        read(text)
    assert read(text, columns={"length": "TL"}).captures["length"].min() == 500


def test_an_exact_name_wins(read):
    assert counts(read(widened("sample", "float"))) == (3, 4, 2)


def test_a_summary_beside_the_data_is_not_read(read):
    assert read(widened(",Length", ",999")).captures["length"].max() == 420


def test_a_misspelt_column_gets_a_suggestion(read):
    with pytest.raises(InputError, match='Did you mean "length"'):
        read(PLAIN, columns={"length": "lenght"})


def test_no_header(read):
    with pytest.raises(InputError, match="no header row"):
        read(BODY)
    assert counts(read(BODY, columns={"event": 1, "tag": 2, "length": 3})) == (3, 4, 2)


def test_filler_rows_are_no_fish(read):
    sample = read(PLAIN + "2,,\nNA,NA,NA\n")
    assert counts(sample) == (3, 4, 2)
    assert (fate_of(sample, 9), fate_of(sample, 10)) == ("no fish", "no fish")
    assert "row 9" in warned(sample, "no-fish")


def test_empty_tags_with_no_length_column_are_asked_about(read):
    text = "event,tag\n1,1\n1,2\n2,1\n2,\n"
    with pytest.raises(InputError, match="row 5: the tag is empty"):
        read(text)
    assert counts(read(text, tag_codes={"none": [""]})) == (2, 2, 1)


def test_a_mean_below_the_data_is_not_a_fish(tmp_path):
    recaps = "Fish,tag,length\n1,101,300\n2,,350\nAverage,,325\n"
    sample = sample_of([write(tmp_path, MARKS, "mark.csv"), write(tmp_path, recaps, "recap.csv")])
    assert counts(sample) == (2, 2, 1)


def test_an_unclosed_quote_does_not_swallow_rows(read):
    with pytest.raises(InputError, match="row 6: a cell runs on"):
        read(PLAIN.replace("352", '"352'))


def test_a_stray_comma_is_flagged(read):
    assert "row 8" in warned(read(PLAIN.replace("420", "420,5")), "extra-cells")


def test_filters_by_standard_name_or_header(read):
    text = widened("Life stage", "adult") + "\n2,,90,Smolt\n2,?,300,adult"
    sample = read(text, {"keep": {"life stage": "ADULT"}}, drop={"tag": ["?", "??"]})
    assert counts(sample) == (3, 4, 2)
    assert fate_of(sample, 9) == "filtered out"
    assert '"??"' in warned(sample, "unused-filter")
    with pytest.raises(InputError, match=r"no fish is left.*filtered out \(9\)"):
        read(text, keep={"Life stage": "adlut"})


def test_corrections(read, tmp_path):
    corrections = [
        {"row": 7, "set": {"tag": 103, "length": 401}, "was": {"length": 310}, "reason": "Field book."},
        {"row": 8, "drop": True, "reason": "Entered twice."},
    ]
    sample = read(PLAIN, {"corrections": corrections})
    assert counts(sample) == (3, 3, 3)
    first = sample.corrections[0]
    assert (first.place, first.change) == ("fish.csv, row 7", 'tag "" to "103"; length "310" to "401"')
    assert fate_of(sample, 8) == "dropped by a correction"
    assert (tmp_path / "fish.csv").read_text(encoding="utf-8") == PLAIN


@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        ({"row": 99}, "holds no fish"),
        ({"row": 1}, "holds no fish"),
        ({"row": 2, "was": {"tag": 7}}, "expects tag"),
    ],
)
def test_a_correction_that_misses(read, correction, cause):
    with pytest.raises(InputError, match=cause):
        read(PLAIN, {"corrections": [correction | {"drop": True, "reason": "x"}]})


def test_a_correction_stays_out_of_the_cache(tmp_path):
    file, cache = write(tmp_path, PLAIN), {}
    entry = {"file": file, "corrections": [{"row": 7, "set": {"tag": 103}, "reason": "x"}]}
    assert counts(read_sample(Reading(data=entry), cache=cache)) == (3, 4, 3)
    file.unlink()
    assert counts(read_sample(Reading(data=file), cache=cache)) == (3, 4, 2)


@pytest.mark.parametrize(
    "params",
    [
        {"tag_codes": {"lost": "TL", "none": "tl"}},
        {"columns": {"lenght": "FL"}},
        {"encoding": "zip"},
        {"events": {1: ("2024-06-01", "2024-06-20"), 2: ("2024-06-20", "2024-06-30")}},
        {"data": {"file": "a.csv", "corrections": [{"row": 2, "drop": True}]}},
    ],
)
def test_incoherent_params(params):
    with pytest.raises(ValidationError):
        Reading(**params)


def test_a_file_listed_twice(tmp_path):
    with pytest.raises(InputError, match="listed twice"):
        sample_of([write(tmp_path, PLAIN)] * 2)


def test_sheets_named_for_events_are_all_read_and_others_asked_about(tmp_path):
    def book(*names):
        with pd.ExcelWriter(tmp_path / "book.xlsx") as writer:
            for name, text in zip(names, (RECAPS, MARKS), strict=True):
                pd.read_csv(write(tmp_path, text)).to_excel(writer, sheet_name=name, index=False)
        return tmp_path / "book.xlsx"

    assert counts(sample_of(book("Recap", "Mark"))) == (2, 3, 1)
    with pytest.raises(InputError, match='sheets "Raw", "Clean" could each'):
        sample_of(book("Raw", "Clean"))
    with pytest.raises(InputError, match='no sheet "Fish"'):
        sample_of({"file": book("Raw", "Clean"), "sheet": "Fish"})


@pytest.mark.parametrize(
    "names", [("mark_2023", "recap_2023"), ("Event1", "Event2"), ("first", "second"), ("1", "2")]
)
def test_files_order_themselves(tmp_path, names):
    files = [write(tmp_path, text, f"{name}.csv") for text, name in zip((MARKS, RECAPS), names, strict=True)]
    assert counts(sample_of(files[::-1])) == (2, 3, 1)


def test_files_that_do_not_say_their_event(tmp_path):
    files = [write(tmp_path, MARKS, "north.csv"), write(tmp_path, RECAPS, "mark-recapture.csv")]
    with pytest.raises(InputError, match=r"constants: \{event: 1\}"):
        sample_of(files)
    entries = [{"file": file, "constants": {"event": n}} for n, file in enumerate(files, 1)]
    assert counts(sample_of(entries)) == (2, 3, 1)


def test_numbered_files_pooled_by_name_are_flagged(tmp_path):
    texts = {"mark.csv": MARKS, "recap1.csv": RECAPS, "recap2.csv": RECAPS}
    assert warned(sample_of([write(tmp_path, text, name) for name, text in texts.items()]), "files-pooled")


def test_a_pass_column_does_not_overrule_file_names(tmp_path):
    files = [write(tmp_path, PLAIN.replace("event", "Pass"), name) for name in ("mark.csv", "recap.csv")]
    with pytest.raises(InputError, match='its name says event 1, but its column "Pass"'):
        sample_of(files)


def test_unknown_event_labels(read):
    text = PLAIN.replace("\n1,", "\nspring,").replace("\n2,", "\nfall,")
    with pytest.raises(InputError, match="event_order"):
        read(text)
    sample = read(text, event_order=["spring", "fall"])
    assert (counts(sample), sample.events) == ((3, 4, 2), ("spring", "fall"))
    dated = "event,date,tag,length\nspring,2024-05-20,1,300\nfall,2024-09-20,1,300\n"
    assert read(dated).events == ("spring", "fall")


def test_a_stray_event_does_not_make_a_third(read):
    text = PLAIN + "2,,300\n" * 40 + "22,,300\n"
    with pytest.raises(InputError, match='row 49: event "22"'):
        read(text)
    assert counts(read(text, event_order=[1, [2, 22]])) == (3, 45, 2)


def test_a_fish_with_no_event(read):
    with pytest.raises(InputError, match="row 9: a fish has no event"):
        read(PLAIN + ",,300\n")


def test_events_from_dates(read):
    text = DATED.format("2024-06-02", "2024-06-25") + "2024-06-15,,300\n"
    sample = read(text, events=JUNE)
    assert counts(sample) == (2, 2, 1)
    assert "row 6" in warned(sample, "outside-events")
    with pytest.raises(InputError, match=r"events: \{1: \[2024-06-02, 2024-06-02\]"):
        read(text)
    with pytest.raises(InputError, match='row 6: "June" is not a date'):
        read(text.replace("2024-06-15", "June"), events=JUNE)


def test_dates_in_three_columns(read):
    assert counts(
        read(DATED.format("2024,6,2", "2024,6,25").replace("date", "Year,Month,Day"), events=JUNE)
    ) == (2, 2, 1)


def test_day_and_month_are_not_guessed_where_they_decide(read):
    text = DATED.format("6/7/2024", "7/6/2024")
    events = {1: ("2024-06-01", "2024-06-30"), 2: ("2024-07-01", "2024-07-30")}
    with pytest.raises(InputError, match="date_order"):
        read(text, events=events)
    assert read(text, events=events, date_order="mdy").captures.query("event == 1")["tag"].tolist() == [
        "1",
        "2",
    ]
    assert counts(read(DATED.format("6/7/2024", "7/8/2024"), events=events)) == (
        2,
        2,
        1,
    )  # only one order fits


def test_a_date_outside_its_recorded_event(read):
    sample = read(
        "event,date,tag,length\n1,2024-06-02,1,300\n1,2024-06-25,2,300\n2,2024-06-25,1,300", events=JUNE
    )
    assert counts(sample) == (2, 1, 1)
    assert "row 3:" in warned(sample, "date-outside-event")


def test_an_empty_event_is_allowed_only_among_three(read):
    assert read(PLAIN, event_order=[1, 2, 3]).events == ("1", "2", "3")
    with pytest.raises(NoEstimate, match=r'event "1" has no fish.*below the minimum length'):
        read(PLAIN, min_length=410)
    with pytest.raises(InputError, match="needs two events"):
        read(PLAIN, keep={"event": 1})


def test_composition_only_data_need_no_events_or_tags(tmp_path):
    sample = read_sample(Reading(data=write(tmp_path, "length,age\n200,3\n250,4\n")), events_needed=False)
    assert sample.captures[["event", "age"]].to_numpy().tolist() == [[1, 3], [1, 4]]


def test_a_small_table(tmp_path):
    assert read_table(write(tmp_path, "Year; N ;\n2011;1.234,5\n2012\n\n")) == [
        ["Year", "N"],
        ["2011", "1.234,5"],
        ["2012", ""],
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            ("1,234", 1234),
            ("1.234", 1.234),
            ("1,5", 1.5),
            ("0,125", 0.125),
            ("1\u00a0234", 1234),
            ("−3", -3),
        ),
        *(("1,234,567.5", 1234567.5), ("1.234,5", 1234.5), ("1.234.567", 1234567), ("1e3", 1000)),
        *(("", None), ("nan", None), ("1e999", None), (">660", None), ("1,2,3", None), ("1_000", None)),
    ],
)
def test_numbers(text, value):
    assert parse_number(text) == value
