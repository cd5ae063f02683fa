import pytest
from field_sheets import PLAIN, counts, write

from mrcap.errors import InputError
from mrcap.study.params_file import read_params
from mrcap.study.sheets import draft_params, read_sample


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
