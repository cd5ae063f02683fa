import re

import pytest
from past_years import aged_study, results_of, table

import mrcap
from mrcap.document.blocks import Figure, Panel, Paragraph, Table
from mrcap.document.text import plain, spans
from mrcap.exhibits import trend


def blocks(study, *names):
    exhibits = [getattr(trend, name)(study) for name in names or trend.__all__]
    return [block for exhibit in exhibits for section in exhibit.sections for block in section.blocks]


def prose(found):
    return plain(" ".join(block.text for block in found if isinstance(block, Paragraph)))


def cells(found, key):
    rows = next(block for block in found if getattr(block, "key", "") == key).rows
    return [[plain(getattr(cell, "text", cell)) for cell in row.cells] for row in rows]


def check_whole(found):
    """Everything numbered is referred to, every reference resolves, and no code shows."""
    keys = [block.key for block in found if isinstance(block, Table | Figure | Panel)]
    text = " ".join(block.text for block in found if isinstance(block, Paragraph))
    assert sorted(keys) == sorted({span.argument for span in spans(text) if span.kind == "ref"})
    shown = [prose(found), *(str(cells(found, b.key)) + b.caption for b in found if isinstance(b, Table))]
    assert not re.search(r"\b(nan|None|inf)\b|[{}]", " ".join(shown))


def test_snake_table_6(root):
    found = blocks(mrcap.estimate(root / "params" / "snake-2011.yml"))
    check_whole(found)
    assert [row[:4] for row in cells(found, "past-abundance")[-2:]] == [
        ["2001", "952", "93", "799–1,105"],
        ["2011", "621", "77", "495–748"],
    ]
    assert "35% below the 952 of 2001, a significant decline" in prose(found)
    assert cells(found, "fishery")[-1] == ["Average 2005–2009", "1,174", "292", "42"]


def test_chena_shows_both_survivals(root):
    found = blocks(mrcap.estimate(root / "params" / "chena-1990.yml"))
    check_whole(found)
    ours, printed = cells(found, "survival")[-2:]
    assert ours[0] == "1990" and printed[0].startswith("1990 as published")
    assert printed[-2:] == ["75.5", "11.0"] != ours[-2:]


def test_nothing_to_show():
    assert blocks(aged_study(history={"growth": "none"})) == []


def test_one_row_in_every_table(tmp_path):
    tables = {
        "abundance": ("year,n", "2019,0"),
        "density": ("year,per_km", "2019,12"),
        "fishery": ("year,harvest", "2010-2019,12"),
        "creel": ("year,hours", "2019,12"),
        "ages": ("year,age,p", "2019,7+,1"),
        "length_at_age": ("year,age,mean", "2019,3,250"),
        "rsd": ("year,category,p", "2019,stock,1"),
    }
    history = {topic: table(tmp_path, topic, *lines) for topic, lines in tables.items()}
    found = blocks(aged_study(history=history | {"recruit_age": 3}))
    check_whole(found)
    assert "for lack of a standard error" in prose(found)
    assert "without a comparable estimate by age for 2019" in prose(found)


def test_a_year_that_is_not_comparable_is_marked(tmp_path):
    study = aged_study(history={"abundance": results_of(aged_study(2019, min_length=150), tmp_path)})
    found = blocks(study, "past_abundance", "past_composition")
    tables = [block for block in found if isinstance(block, Table)]
    assert [cells(found, block.key)[0][0] for block in tables] == ["2019a"] * 3
    assert "a minimum length of 150 mm" in tables[0].notes[0]


def test_survival_above_one_is_shown_and_flagged(tmp_path):
    history = {"recruits": table(tmp_path, "recruits", "year,n,se", "2019,200,20"), "recruit_age": 3}
    found = blocks(aged_study(history=history), "survival")
    assert float(cells(found, "survival")[-1][-2]) > 200
    assert "survival to 2020 is above 100%" in prose(found)


@pytest.mark.parametrize(
    ("settings", "name", "reason"),
    [
        ({"keep": {"age": [3, 4, 5]}}, "growth_curve", "4 or more ages, and the data have 3"),
        ({"history": {"recruit_age": 9}}, "survival", "no age composition with age 9"),
    ],
)
def test_a_plain_reason_in_place_of_a_number(settings, name, reason):
    assert reason in prose(blocks(aged_study(**settings), name))
