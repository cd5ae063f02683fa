import json
import shutil

import pytest
from tiny_workspace import snapshot

from mrcap.workflow.verify import differences


def test_a_moved_workspace_verifies_from_any_folder(work, build, tmp_path):
    assert build(work.job(settings={"estimator": "chapman"})).status == "built"
    moved = shutil.copytree(work.root, tmp_path / "moved")
    shutil.rmtree(work.root, ignore_errors=True)  # Windows keeps the folder that the kernel is in
    before = snapshot(moved)
    work.root = tmp_path
    result = work.mrcap("verify", "moved/reports/creek")
    assert (result.exit_code, result.stdout[:9]) == (0, "Verified:")
    assert snapshot(moved) == before


def test_the_input_version_file_and_number_that_differ_are_named(built):
    built.river("creek", recaptured=24)
    built.write("reports/creek/ledger.csv", "edited")
    record = json.loads((built.reports / "creek/provenance.json").read_text(encoding="utf-8"))
    record["versions"]["scipy"] = "0.1"
    built.write("reports/creek/provenance.json", json.dumps(record))
    result = built.mrcap("verify", "reports/creek")
    assert result.exit_code == 1
    for expected in (
        "input ../data/creek.csv has changed",
        "scipy was version 0.1",
        "ledger.csv was edited",
        "estimates[0].m2: 19 in the report, 24 now",
        "estimates[0].abundance: 150 in the report, 120 now",
        "report.html",
    ):
        assert expected in result.stdout
    assert "creek.yml" not in result.stdout


def test_what_cannot_be_verified_is_refused(built):
    assert built.mrcap("verify", "reports").exit_code == 2
    (built.root / "params/creek.yml").unlink()
    result = built.mrcap("verify", "reports/creek")
    assert result.exit_code == 2
    assert "--params" in result.stderr


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ({"a": [1.0 + 1e-13, {"b": None}]}, []),
        ({"a": [1.000001, {"b": None}]}, ["a[0]: 1 in the report, 1.000001 now"]),
        ({"a": [1.0, {}]}, ["a[1].b: None in the report, absent now"]),
        ({"a": [1.0]}, ["a: 2 entries in the report, 1 now"]),
    ],
)
def test_only_rounding_is_forgiven(new, expected):
    assert list(differences({"a": [1.0, {"b": None}]}, new)) == expected
