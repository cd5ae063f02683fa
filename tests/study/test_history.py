import pytest
from past_years import table
from pytest import approx

from mrcap.errors import InputError
from mrcap.study.history import read_results, read_tables
from mrcap.study.history_params import History


def read(folder, topic, *lines):
    return read_tables(History(recruit_age=3, **{topic: table(folder, topic, *lines)}))


def test_a_table_as_a_biologist_would_save_it(tmp_path):
    lines = (
        "Past estimates,,,",
        ",,,",
        "Year,N,Standard Error,Crew",
        '1991,"1,489",109,AB',
        ",,,",
        "1992,560,---,",
    )
    found = read(tmp_path, "abundance", *lines).estimates
    assert [(row.year, row.abundance, row.se) for row in found] == [(1991, 1489, 109), (1992, 560, None)]


def test_a_point_that_may_mean_thousands_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r'row 2: effort "2\.384" may have a point for thousands'):
        read(tmp_path, "fishery", "year;effort", "1991;2.384")


def test_proportions_from_counts(tmp_path):
    rsd = read(tmp_path, "rsd", "year,category,n", "1975,Stock,76", "1975,Quality,13").rsd[1975]
    assert (rsd["stock"].value, rsd["stock"].se) == approx((0.85393, 0.037648), rel=1e-4)  # Chena Appendix A7


@pytest.mark.parametrize(
    ("topic", "lines", "message"),
    [
        ("abundance", ["abundance,se", "5,1"], "abundance.csv has no column headed year"),
        ("abundance", ["year,se", "1990,1"], "row 1: there is no column abundance"),
        ("abundance", ["year,n,abundance", "1990,1,1"], "two columns are both abundance"),
        ("abundance", ["year,n,min lenght", "1990,1,250"], "Did you mean min_length"),
        ("abundance", ["year,n", "1990,5", "", "1991,lots"], 'abundance.csv, row 4: abundance "lots" is not'),
        ("abundance", ["year,n,se", "1990,5,-1"], 'row 2: se "-1" is not a number of zero or more'),
        ("abundance", ["year,n", "1990,"], "row 2: abundance is empty"),
        (
            "abundance",
            ["year,n", "1990,5", "1990,6"],
            "row 3: this repeats 1990, given at abundance.csv, row 2",
        ),
        ("abundance", ["year,n", "1990-1992,5"], "single years"),
        ("abundance", ["year,n,comparable", "1990,5,maybe"], "Write yes or no"),
        ("fishery", ["year,catch", "1990,5", "Average,5"], 'row 3: year "Average" is not a year'),
        ("fishery", ["year,boats", "1990,5"], "has no figures"),
        ("density", ["year,per_km,lower,upper", "1990,5,6,9"], "outside its lower and upper"),
        ("ages", ["year,age,p", "1990,3,45"], "from 0 to 1"),
        ("ages", ["year,age,p", "1990,3,0.7", "1990,4,0.7"], "add up to 1.40"),
        ("ages", ["year,age,p", "1990,old,0.7"], 'age "old" is not an age'),
        ("recruits", ["year,n,se,recruits,recruits_se", "1990,50,5,60,5"], "from 0 to 50"),
        ("recruits", ["year,n,se,recruits", "1990,50,5,20"], "recruits_se is empty"),
    ],
)
def test_a_fault_names_its_file_and_row(tmp_path, topic, lines, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, topic, *lines)


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2}', '{"format": 1, "estimates": [{}]}'])
def test_a_file_that_is_not_results(tmp_path, text):
    (tmp_path / "results.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=r"is not a results\.json"):
        read_results(tmp_path / "results.json")


def test_results_that_are_not_built_yet(tmp_path):
    with pytest.raises(InputError, match="build that year first"):
        read_results(tmp_path / "results.json")
