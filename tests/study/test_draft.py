import re

import pytest
from field_sheets import PLAIN, counts, write

import mrcap
from mrcap.errors import InputError
from mrcap.study.params_file import read_params
from mrcap.study.sheets import read_sample
from mrcap.study.sheets.draft import draft_params
from mrcap.study.sheets.event_names import likely_order


def settings_of(draft, folder):
    folder.mkdir(exist_ok=True)
    return read_params(write(folder, draft, "draft.yml")).estimates[0]


def test_a_draft_of_a_plain_file_runs_as_it_is(root, tmp_path):
    draft = draft_params([root / "data" / "snake-2011" / "captures.csv"], tmp_path)
    assert "year: 2011" in draft
    assert counts(read_sample(settings_of(draft, tmp_path))) == (164, 177, 46)


def test_decisions_stay_undecided_until_their_lines_are_used(tmp_path):
    text = (
        "Date,Floy #,FL,TL\n6/20/24,1,300,320\n6/21/24,2,300,320\n6/28/24,1,300,320\n6/29/24,gone,300,320\n"
    )
    folder = tmp_path / "params"
    draft = draft_params([write(tmp_path, text)], folder)
    assert '"../fish.csv"' in draft
    for question, line, answer in [
        ("could each be the length", "# length: FL", "length: FL"),
        ("no event column", "# events: {1: [2024-06-20, 2024-06-21]", "events: {1: [2024-06-20, 2024-06-21]"),
        ("not a tag number", "# tag_codes: {lost: []", "tag_codes: {lost: [gone]"),
    ]:
        with pytest.raises(InputError, match=question):
            read_sample(settings_of(draft, folder))
        draft = draft.replace(line, answer)
    assert counts(read_sample(settings_of(draft, folder))) == (2, 2, 2)


def test_text_from_the_file_stays_text(tmp_path):
    odd = "a: [b] #\nmin_length: 999\u2028seed: 9\x9f"
    text = f'event,tag,length,species,"{odd}"\n1,"{odd}",300,"{odd}"\n'
    settings = settings_of(draft_params([write(tmp_path, text, "a #b {c}.csv")], tmp_path), tmp_path)
    assert settings.species.startswith("a: [b] # min_length: 999 seed: 9")
    assert (settings.min_length, settings.seed, settings.data[0].file.name) == (None, 1, "a #b {c}.csv")


def test_a_file_with_no_header_gets_its_first_row_numbered(tmp_path):
    draft = draft_params([write(tmp_path, PLAIN.split("\n", 1)[1])], tmp_path)
    assert '1: "1", 2: "101", 3: "300"' in draft


@pytest.fixture
def case(root):
    return lambda name: sorted(
        path for path in (root / "tests/cases/reading" / name).iterdir() if path.suffix in (".csv", ".xlsx")
    )


def accepted(files, folder):
    """The draft, and its estimate once the line under every DECIDE is taken as offered."""
    draft = draft_params(files, folder)
    offers = r"^( *)# (?=(columns|tag|length|section|history|constants|events|event_order|keep):)"
    return draft, mrcap.estimate(
        write(folder, re.sub(offers, r"\1", draft, flags=re.M), "draft.yml")
    ).headline


@pytest.mark.parametrize(
    ("name", "offer", "abundance"),
    [
        ("real-tag-99", "tag: tag", 70),
        ("sheet-name-event", "constants: {event: 1}", 38),
        ("draft-misses-columns", "# tag: [TAGNUM, RECOVERY]", 70),
        ("draft-misses-columns", "# length: lg", 70),
        ("wide-histories", "# columns: {history: [first, second]}", 38),
        ("one-row-per-fish", "# columns: {history: [inA, inB], section: [zoneA, zoneB]}", 47),
        ("event-order-dates", '# event_order: ["27-Apr", "30-Apr", "3-May", "6-May"]', 252),
        ("files-are-reaches", "# constants: {event: 2, section: upper}", 1214),
    ],
)
def test_what_a_draft_offers_gives_the_right_value(case, tmp_path, name, offer, abundance):
    draft, found = accepted(case(name), tmp_path)
    assert offer in draft and "tag_codes" not in draft and "drop" not in draft
    assert round(found.value) == abundance


def test_a_refusal_names_the_column_that_holds_the_recaptures(case):
    days = {1: ["2031-06-01"] * 2, 2: ["2031-06-20"] * 2}
    with pytest.raises(InputError, match=r"(?s)5 of the 5 entries.*tag: \[TAGNUM, RECOVERY\]"):
        mrcap.estimate(case("draft-misses-columns"), events=days, tag_codes={"none": [""]})


def test_a_numbering_of_rows_is_taken_for_neither_tags_nor_lengths(tmp_path):
    rows = [f"{n},1,{n}" for n in range(101, 161)] + [f"{n - 400},2,{n}" for n in range(501, 541)]
    draft = draft_params([write(tmp_path, "\n".join(["Unique,event,tag", *rows]))], tmp_path)
    assert "# recapture: HEADER" in draft and "# length: HEADER" in draft


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        ("4 Jan,20 Dec,3 Feb", "20 Dec,4 Jan,3 Feb"),
        ("fall,spring,summer", "spring,summer,fall"),
        ("August,July,June", "June,July,August"),
        ("5/13,4/30,5/2", "4/30,5/2,5/13"),
        ("5/3,4/6", None),
        ("boat,seine", None),
    ],
)
def test_labels_are_ordered_only_where_the_calendar_is_clear(labels, order):
    assert likely_order(labels.split(",")) == (order and order.split(","))


def test_a_long_order_of_events_is_whole_and_called_a_guess(tmp_path):
    rows = [f"trip {letter}{letter},{n % 9},300" for n, letter in enumerate("abcdefghijklmnopqrstuvwxy")]
    draft = draft_params([write(tmp_path, "\n".join(["event,tag,length", *rows]))], tmp_path)
    assert "only a guess" in draft and '"trip yy"]' in draft


@pytest.mark.parametrize(
    ("text", "abundance"),
    [
        ("n,m,R\n20,0,20\n25,4,25\n22,6,0", (25 * 20 + 22 * 41) / 10),
        ("sample,caught,recaptured,released\n1,20,0,20\n2,25,1,25\n3,22,1,0", (25 * 20 + 22 * 44) / 2),
        ("year,marked,examined,recaptured\n2011,164,177,46\n2012,9,9,9", 164 * 178 / 47),
    ],
)
def test_a_table_of_counts_is_recognised(tmp_path, text, abundance):
    draft, found = accepted([write(tmp_path, text)], tmp_path)
    assert 'counts: "fish.csv"' in draft
    assert found.value == pytest.approx(abundance)


def test_fish_with_a_frequency_are_not_a_table_of_counts(tmp_path):
    assert "data:" in draft_params([write(tmp_path, "event,recap,count\n1,0,50\n2,0,40\n2,1,10")], tmp_path)


def test_gps_columns_are_recognised(tmp_path):
    draft = draft_params([write(tmp_path, "event,tag,FL,Lat (DD),Lon (DD)\n1,7,300,64.1,-147.2")], tmp_path)
    assert 'longitude: "Lon (DD)"' in draft and "# river_line: auto" in draft
