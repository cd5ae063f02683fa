import json

import pytest

from mrcap.errors import InputError
from mrcap.study.params_file import read_params

BASE = "river: Example Creek\nyear: 2024\ndata: fish.csv\n"


@pytest.fixture
def read(tmp_path):
    def read(text, overrides=None, encoding="utf-8"):
        (tmp_path / "p.yml").write_text(text, encoding=encoding)
        return read_params(tmp_path / "p.yml", overrides)

    return read


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "min_lenght: 3", r'p.yml, line 4: unknown key "min_lenght". Did you mean "min_length"'),
        (
            BASE + "composition:\n  plus_ag: 7",
            r'line 5: unknown key "composition.plus_ag". Did you mean "plus_age"',
        ),
        (BASE + "plus_age: 7", r'Did you mean "composition.plus_age"'),
        (BASE + "yeer: 7", r'Did you mean "year"'),
        (BASE + "estimates:\n- {name: a}\n- {name: b, sectons: [1]}", r'line 6: .*Did you mean "sections"'),
        (BASE + "estimates:\n- {year: 3}", "belongs at the top"),
        (BASE + "confidence: 90", r'line 4: "confidence" is 90, but should be less than 1'),
        (BASE + "estimator: lincoln", "should be 'auto', 'bailey'"),
        (BASE + "length_breaks: big", "should be 'auto' or a list"),
        (BASE + "management: {alpha: 0.1}", '"management" needs "threshold"'),
        (BASE + "management: {threshold: 1,000}", "thousands comma"),
        (BASE + "events: [[2024-06-23, 2024-06-25]]", r"as in \{1: \["),
        (BASE + "extends: pp.yml", "Did you mean p.yml"),
        (BASE + "min_length: 400\nmax_length: 300", "min_length is above max_length"),
        (BASE + "min_length: 1\nmin_length: 2", "line 5: .* already set on line 4"),
        (BASE + "areas: {a: [1}", "line 4: this is not valid YAML"),
        (BASE + "species: !!python/object/apply:os.getcwd []", "not valid YAML"),
        (BASE + "extends: p.yml", "leads back to itself"),
        (BASE + "extends: absent.yml", "no such file"),
        (BASE + "estimates: upper", "should be a list"),
        (BASE + "a: &a [*a]", "expands"),
        (BASE + "a: " + "[" * 5000, "nested|not valid"),
        ("river: X\ndata: a.csv", '"year" is missing'),
        ("river: X\nyear: 2024", '"data" is missing'),
        ("", "holds keys and values"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_mistake_says_where_and_what_to_do(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_aliases_that_expand_without_bound_are_refused(read):
    levels = "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12))
    with pytest.raises(InputError, match="expands to more than"):
        read(f"{BASE}a0: &a0 [x]\n{levels}")


def test_codes_stay_as_typed(read):
    (settings,) = read(BASE + "tag_codes: {none: [NO, off, 0042, 10:30, 0]}").estimates
    assert settings.tag_codes.none == ["NO", "off", "0042", "10:30", "0"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_params_saved_by_notepad(read, encoding):
    assert read(BASE.replace("Example", "Rivière"), encoding=encoding).river_year.river == "Rivière Creek"


def test_an_override_wins_in_every_estimate_and_takes_the_reason_with_it(read):
    text = BASE + (
        "min_length: 200\nlength_breaks: [320]\nreasons: {length_breaks: habit, areas: a weir}\n"
        "composition: {plus_age: 7}\nmanagement: {threshold: 100}\n"
        "estimates:\n- {name: a}\n- {name: b, min_length: 250, composition: {class_widths: 10}}"
    )
    a, b = read(text).estimates
    assert (a.min_length, b.min_length, b.composition.plus_age, b.composition.class_widths) == (
        200,
        250,
        7,
        [10],
    )
    assert (a.management.threshold, b.management) == (100, None)
    for settings in read(
        text, {"min_length": 300, "composition.recaptures": "twice", "length_breaks": []}
    ).estimates:
        assert (settings.min_length, settings.composition.recaptures, settings.composition.plus_age) == (
            300,
            "twice",
            7,
        )
        assert settings.reasons == {"areas": "a weir"}


def test_inherited_paths_stay_beside_the_file_that_states_them(read, tmp_path):
    (tmp_path / "river").mkdir()
    (tmp_path / "river" / "_base.yml").write_text(
        "river: X\nmin_length: 1\ndata: sheets\\a.csv", encoding="utf-8"
    )
    params = read("extends: river/_base.yml\nyear: 2020\nmin_length: 2")
    assert params.estimates[0].min_length == 2
    assert [path.relative_to(tmp_path.resolve()).as_posix() for path in params.inputs] == [
        "p.yml",
        "river/_base.yml",
        "river/sheets/a.csv",
    ]
    assert (
        json.loads(json.dumps(params.resolved()))["estimates"][0]["data"][0]["file"] == "river/sheets/a.csv"
    )


def test_a_published_value_is_not_set_beside_an_estimate_of_other_fish(read):
    text = BASE + "published: {abundance: 621}"
    assert read(text, {"estimator": "chapman"}).estimates[0].published.abundance == 621
    assert read(text, {"min_length": 400}).estimates[0].published is None
