"""Tags, recaptures, fates, lengths, and the choice of fish."""

import numpy as np
import pytest
from field_sheets import PLAIN, counts, fate_of, sample_of, warned, write
from scipy import stats

from mrcap.errors import InputError, NoEstimate


def sheet(header, *rows):
    return "\n".join([f"event,{header}", *rows])


@pytest.mark.parametrize(
    ("one", "other"), [("0042", "42.0"), ("#42", "42"), ("g-042", "G 42"), ("3D9.1bf", "3d9.1BF")]
)
def test_spellings_of_one_tag(read, one, other):
    assert counts(read(sheet("tag,length", f"1,{one},300", f"2,{other},300"))) == (1, 1, 1)


def test_long_tags_keep_their_last_digit(read):
    assert counts(read(sheet("tag,length", "1,98512100012345678,300", "2,98512100012345679,300"))) == (
        1,
        1,
        0,
    )
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        read(PLAIN + "2,9.85121E+14,300\n")


@pytest.mark.parametrize("word", ["TL", "NA", "NONE", "Lost tag", "-", "103?", "recap 103", "0"])
def test_an_unexplained_word_stops_with_its_row_and_the_remedy(read, word):
    text = f"{PLAIN}2,{word},400\n"
    with pytest.raises(
        InputError, match=r"(?s)fish.csv, row 9: tag .* is not a tag number.*tag_codes: \{lost"
    ):
        read(text)
    lost = read(text, tag_codes={"lost": word.lower()})
    assert (counts(lost), lost.lost_tags) == ((3, 5, 3), 1)
    assert counts(read(text, tag_codes={"none": word})) == (3, 5, 2)


def test_lost_tags_in_both_events_are_not_matched(read):
    sample = read(PLAIN + "1,clip,300\n1,clip,300\n2,clip,300\n", tag_codes={"lost": "clip"})
    assert counts(sample) == (5, 5, 3)
    assert sample.captures["fish"].nunique() == 8


def test_an_untagged_first_event_fish_is_no_mark(read):
    sample = read(PLAIN + "1,,300\n")
    assert (counts(sample), fate_of(sample, 9)) == ((3, 4, 2), "released unmarked")
    assert "row 9" in warned(sample, "released-unmarked")


def test_a_repeated_tag_counts_once_or_twice(read):
    text = PLAIN + "1,102,280\n2,101,301\n"
    once = read(text)
    assert counts(once) == (3, 4, 2)
    assert "rows 3, 9" in warned(once, "repeated-tag")
    for setting in ("both", [102]):
        both = read(text, repeated_tags=setting)
        assert counts(both) == (4, 4, 2)
        assert both.captures.query("recaptured and tag == '102'")["length"].item() == 350  # the nearer one
    assert counts(read(text, repeated_tags=[103])) == (3, 4, 2)


def test_a_tag_never_released_is_no_recapture_and_a_slip_is_suggested(read):
    sample = read(PLAIN + "2,130,402\n2,104,250\n")
    assert counts(sample) == (3, 6, 2)
    message = warned(sample, "tag-never-released")
    assert "rows 9, 10" in message
    assert "Tag 130 may be a slip for 103" in message
    assert "Tag 104 may" not in message  # the lengths are too unlike


def test_two_tag_columns_and_a_retagged_fish(read):
    rows = ["1,1,,300", "1,2,,300", "1,3,,300", "2,,1,300", "2,50,,300", "2,51,2,300", "2,52,TL,300"]
    sample = read(sheet("New tag,Recap tag,length", *rows), tag_codes={"lost": "TL"})
    assert counts(sample) == (3, 4, 3)
    assert not sample.warnings
    later = read(sheet("a,b,length", *rows[:-1], "3,,51,300"), columns={"tag": ["a", "b"]}).captures
    assert later.query("tag == '2'")["event"].tolist() == [1, 2, 3]


def test_one_number_in_two_colours(read):
    rows = ["1,7,green,300", "1,7,Gray,400", "1,8,green,300", "2,7,grey,400", "2,8,,300"]
    sample = read(sheet("tag,Tag color,length", *rows))
    assert counts(sample) == (3, 2, 2)
    assert sorted(sample.captures.query("recaptured")["length"]) == [300, 400]
    with pytest.raises(InputError, match='row 7: tag "7" has no colour'):
        read(sheet("tag,Tag color,length", *rows, "2,7,,300"))


def test_a_recapture_column_alone(read):
    text = sheet("length,recap", "1,300,NO", "1,300,no", "1,300,Y", "2,300,YES", "2,300,0", "2,300,")
    sample = read(text)
    assert (counts(sample), sample.lost_tags) == ((2, 3, 1), None)
    assert "row 4" in warned(sample, "first-event-recapture")
    assert "row 7" in warned(sample, "recapture-blank")
    with pytest.raises(InputError, match="recapture_codes"):
        read(text + "\n2,300,LV")
    assert counts(read(text + "\n2,300,LV", recapture_codes={"yes": "LV"})) == (2, 4, 2)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2,2,300,no", (2, 2, 2)),
        ("2,,300,yes", (2, 2, 2)),
        ("2,TL,300,no", (2, 2, 2)),
        ("2,77,300,yes", (2, 2, 1)),
        ("1,77,300,yes", (3, 1, 1)),
    ],
)
def test_a_recapture_column_against_the_tags(read, row, expected):
    text = sheet("tag,length,recap", "1,1,300,no", "1,2,300,no", "2,1,300,yes", row)
    sample = read(text, tag_codes={"lost": "TL"})
    assert counts(sample) == expected
    assert "row 5:" in warned(sample, "recapture-contradicts-tag")


def test_a_tag_loss_column(read):
    text = sheet("tag,length,scar", "1,1,300,0", "1,2,300,0", "2,50,300,1")
    assert counts(read(text, columns={"tag_loss": "scar"})) == (2, 1, 1)


def test_no_way_to_tell_recaptures(read):
    with pytest.raises(InputError, match="no tag or recapture column"):
        read(sheet("length", "1,300", "2,300"))


def test_capture_histories(read):
    for first in ("01", "1"):  # the second as a spreadsheet saves it
        sample = read(f"cap_hist,freq\n{first},5\n10,7\n11,3\n10,-2\n11,0\n")
        assert (counts(sample), sample.deaths) == ((10, 8, 3), (2, 0))
        assert sample.captures["fish"].nunique() == 15
    wide = read("length,a,b,c\n300,1,0,1\n300,0,1,\n", columns={"history": ["a", "b", "c"]}).captures
    assert wide[["event", "fish"]].to_numpy().tolist() == [[1, 0], [2, 1], [3, 0]]
    with pytest.raises(InputError, match='row 3: capture history "12"'):
        read("history\n10\n12\n")


def test_tallies_and_radio_frequencies(read):
    assert counts(read(sheet("recap,count", "1,no,50", "2,no,30", "2,yes,10"))) == (50, 40, 10)
    assert counts(read(sheet("tag,length,Frequency", "1,1,300,149.12", "2,1,300,149.12"))) == (1, 1, 1)
    with pytest.raises(InputError, match="one tag number is given for several fish"):
        read(sheet("tag,count", "1,5,1", "2,5,2"))


def test_deaths_in_two_events(read):
    rows = [
        "1,1,300,released",
        "1,2,300,dead",
        "1,3,300,",
        "1,3,300,dead",
        "2,1,300,Mort",
        "2,2,300,",
        "2,,300,dead",
    ]
    sample = read(sheet("tag,length,fate", *rows))
    assert (counts(sample), sample.deaths) == ((1, 3, 1), (2, 2))
    assert "row 7" in warned(sample, "tag-of-dead-fish")


def test_deaths_in_three_events(read):
    sample = read(sheet("tag,length,Mort", "1,1,300,N", "2,1,300,Y", "2,2,300,Y", "2,3,300,", "3,3,300,"))
    assert sample.captures.query("tag == '1'")["marked"].tolist() == [True, False]
    assert fate_of(sample, 4) == "dead at first capture"


def test_fate_codes_are_not_guessed_and_may_differ_by_file(tmp_path):
    one = write(tmp_path, sheet("tag,length,fate", "1,1,300,0", "1,2,300,0", "1,3,300,1"), "a.csv")
    other = write(tmp_path, sheet("tag,length,fate", "1,4,300,1", "2,1,300,1"), "b.csv")
    with pytest.raises(InputError, match="fate_codes"):
        sample_of([one, other])
    flipped = {"file": other, "fate_codes": {"alive": 1}}
    assert counts(sample_of([one, flipped], fate_codes={"dead": 1, "alive": 0})) == (3, 1, 1)


def test_remarks_about_deaths_and_marks(read):
    sample = read(sheet("tag,length,", "1,1,300,died in tub", "2,,300,lost tag", "2,1,300,recaptured"))
    assert [warning.message[:15] for warning in sample.warnings] == ["fish.csv, row 2", "fish.csv, row 3"]


@pytest.mark.parametrize("length", ["RECAP", ">660", "0", "", "-9", "35600"])
def test_an_unusable_length_stays_in_the_counts(read, length):
    sample = read(f"{PLAIN}1,104,{length}\n", min_length=320)
    assert counts(sample) == (3, 2, 1)
    assert sample.captures["length"].isna().sum() == 1
    assert "row 9" in warned(sample, "no-length")


def test_implausible_lengths_and_changes(read):
    sample = read(PLAIN + "2,,35\n2,103,300\n")
    assert "row 9:" in warned(sample, "implausible-length")
    assert "400 to 300" in warned(sample, "length-change")


def test_thousands_among_lengths(read):
    assert read(PLAIN + '2,,"1,050"\n2,,1.050\n').captures["length"].tolist().count(1050) == 2


def test_units(read):
    text = sheet("tag,length,River mile", "1,1,14,10", "2,1,14,10")
    assert read(text.replace("length", "Length (in)")).captures["length"][0] == 355.6
    in_cm = read(text, length_unit="cm").captures
    assert (in_cm["length"][0], in_cm["river_km"][0]) == (140, 16.09344)
    assert "centimetres or inches" in warned(read(text), "length-unit")
    with pytest.raises(InputError, match="length_unit"):
        read(text, min_length=10)


def test_files_in_different_units(tmp_path):
    marks = write(tmp_path, sheet("tag,length", *(f"1,{n},350" for n in range(1, 11))), "a.csv")
    recaps = write(tmp_path, sheet("tag,length", *(f"2,{n},35" for n in range(1, 11))), "b.csv")
    with pytest.raises(InputError, match=r"b.csv: its median length is 35"):
        sample_of([marks, recaps])
    assert sample_of([marks, {"file": recaps, "length_unit": "cm"}]).growth.mean == 0


def test_the_first_length_decides_the_cutoff(read):
    sample = read(PLAIN, min_length=301, max_length=400)
    assert counts(sample) == (2, 2, 1)
    assert (fate_of(sample, 5), fate_of(sample, 8)) == (
        "below the minimum length",
        "above the maximum length",
    )
    assert "row 5" in warned(sample, "crosses-cutoff")


def test_growth_agrees_with_scipy_and_corrects_the_unmarked(read):
    rng = np.random.default_rng(1)
    first = rng.integers(250, 450, 30)
    second = first + rng.integers(0, 15, 30)
    rows = [f"{event},{n},{mm}" for event, own in ((1, first), (2, second)) for n, mm in enumerate(own, 1)]
    sample = read(sheet("tag,length", *rows, "2,,400"), growth_correction=True)
    test, line, growth = stats.ttest_rel(second, first), stats.linregress(second, first), sample.growth
    assert (growth.t, growth.p_value) == pytest.approx((test.statistic, test.pvalue), rel=1e-9, abs=0)
    assert (growth.intercept, growth.slope) == pytest.approx((line.intercept, line.slope))
    assert sample.captures.query("tag == ''")["length"].item() == pytest.approx(
        line.intercept + line.slope * 400
    )
    assert sorted(sample.captures.query("recaptured")["length"]) == sorted(first)
    with pytest.raises(NoEstimate, match="three or more"):
        read(PLAIN, growth_correction=True)


def test_ages_and_sexes(read):
    text = sheet("tag,length,age,sex", "1,1,300,,", "2,1,300,7+,female", "2,,301,1.3,2", "2,,302,R,U")
    sample = read(text)
    assert sample.captures["age"].fillna(-1).tolist() == [7, 7, -1, -1]
    assert '"1.3", "R"' in warned(sample, "unreadable-age")
    assert "row 4:" in warned(sample, "unreadable-sex")
    coded = read(text, age_codes={"1.3": 5}, sex_codes={"male": 2}).captures
    assert (coded["age"][2], coded["sex"].tolist()) == (5, ["F", "F", "M", ""])


def test_a_fish_marked_outside_the_sections_is_unmarked_inside(read):
    text = sheet("tag,length,section", "1,1,300,1", "1,2,300,2", "2,1,300,01", "2,2,300,1", "2,,300,2")
    sample = read(text, sections=[1, 9])
    assert counts(sample) == (1, 2, 1)
    assert (fate_of(sample, 3), fate_of(sample, 5)) == ("outside the sections", "examined, unmarked")
    assert '"9"' in warned(sample, "empty-section")
    with pytest.raises(InputError, match='The data have "1", "2"'):
        read(text, sections=["upper"])


def test_several_species_need_a_choice(read):
    text = sheet(
        "tag,length,species", "1,1,300,Grayling", "2,1,300,grayling", "2,,300,graylng", "2,x,300,burbot"
    )
    for species in (None, "whitefish"):
        with pytest.raises(InputError, match="several species"):
            read(text, species=species)
    sample = read(text, species="Arctic grayling")
    assert (counts(sample), fate_of(sample, 5)) == ((1, 1, 1), "other species")
    assert "row 4:" in warned(sample, "species-spelling")
    assert counts(read(text, keep={"species": ["grayling", "graylng"]})) == (1, 2, 1)
    with pytest.raises(InputError, match="row 6: a fish has no species"):
        read(text + "\n2,,300,", species="grayling")


def test_one_species_under_a_code_is_fine_but_lone_bycatch_is_not(read):
    assert counts(read(sheet("tag,length,spp", "1,1,300,GR", "2,1,300,GR"), species="grayling")) == (1, 1, 1)
    with pytest.raises(InputError, match='row 4: these fish are "burbot"'):
        read(sheet("tag,length,spp", "1,1,300,", "2,1,300,", "2,,300,burbot"), species="grayling")


def test_style_marks_in_a_cell_stay_out_of_the_report(read):
    sample = read(sheet("tag,length,gear", "1,1,300,\ufdd0bold:\ufdd1net\ufdd2\x07", "2,1,300,net"))
    assert sample.captures["gear"].tolist() == ["bold:net", "net"]
