from pathlib import Path

import pytest

from mrcap.errors import InputError
from mrcap.workflow.archive import find_params, incomplete_notebooks, notebook_folder
from mrcap.workspace import bundled


def test_shared_settings_are_not_river_years(work):
    work.write("params/_base.yml", "confidence: 0.95")
    work.write("params/common.yaml", "extends: _base.yml")
    work.write("params/notes.txt", "")
    work.river("brook", "extends: ./common.yaml")
    work.write("params/broken.yml", "extends: [")
    notices = []
    found = find_params([work.root / "params"], notices.append)
    assert [path.stem for path in found] == ["broken", "brook", "creek"]
    assert len(notices) == 1
    assert "common.yaml" in notices[0]


def test_a_file_named_twice_is_built_once(work):
    assert len(find_params([work.root / "params", work.root / "data/../params/creek.yml"], print)) == 1


@pytest.mark.parametrize(
    ("source", "cause"),
    [("data", "holds no river-year"), ("data/creek.csv", "mrcap new"), ("nowhere", "no such file or folder")],
)
def test_what_is_not_params_is_refused(work, source, cause):
    with pytest.raises(InputError, match=cause):
        find_params([work.root / source], print)


def test_own_notebooks_are_used_only_if_all_four_are_there(work, monkeypatch):
    monkeypatch.chdir(work.root / "params")
    params = Path("creek.yml")
    assert notebook_folder(params).samefile(work.root / "notebooks")
    assert incomplete_notebooks(params) is None
    (work.root / "notebooks/trend.ipynb").unlink()
    assert notebook_folder(params) == bundled() / "notebooks"
    assert "lacks trend.ipynb" in incomplete_notebooks(params)
