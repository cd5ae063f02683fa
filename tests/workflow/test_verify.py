import json
import shutil

import pytest
from tiny_workspace import snapshot

from mrcap.document.blocks import Paragraph, Reference
from mrcap.document.exhibit import MIME_TYPE, to_json
from mrcap.workflow import provenance
from mrcap.workflow.files import digest, read_json, with_lf, write_json
from mrcap.workflow.index import write_index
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
        "abundance.ipynb",
    ):
        assert expected in result.stdout
    assert "creek.yml" not in result.stdout


def test_another_processors_rounding_and_gits_line_endings_change_nothing(work, build):
    work.write("data/text/discussion.md", "One line.\nAnother.\n")
    work.river("creek", "report: {text: ../data/text}")
    sheet = work.root / "data/creek.csv"
    sheet.write_bytes(with_lf(sheet.read_bytes()).replace(b"\n", b"\r\n", 5))  # git evens them
    work.notebook("trend.ipynb", "import mrcap.exhibits; mrcap.exhibits.data_account(mrcap.load(params))")
    assert build(work.job()).status == "built"
    folder = work.reports / "creek"
    results, record = read_json(folder / "results.json"), read_json(folder / "provenance.json")
    results["estimates"][0]["se"] *= 1 + 1e-13
    write_json(folder / "results.json", results)
    record["outputs"]["results.json"] = digest(folder / "results.json")
    write_json(folder / "provenance.json", record)
    for name, content in snapshot(work.root).items():
        if b"\0" not in content:
            (work.root / name).write_bytes(with_lf(content).replace(b"\n", b"\r\n"))

    assert provenance.up_to_date(work.job())
    assert work.mrcap("verify", "reports/creek").stdout.startswith("Verified")
    assert build(work.job(force=True)).notices == ()
    assert not list(folder.rglob("*.edited*"))


@pytest.mark.parametrize(("text", "named"), [("", False), ("Fish were few.", True)])
def test_a_notebook_is_named_only_if_the_report_would_read_differently(work, build, text, named):
    """Another version may pass on the same report in another order, or with works that it does not cite."""
    work.notebook("trend.ipynb", "import mrcap.exhibits; mrcap.exhibits.fish_sampled(mrcap.load(params))")
    assert build(work.job()).status == "built"
    path = work.reports / "creek/notebooks/trend.ipynb"
    notebook = read_json(path)
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    (exhibit,) = (output["data"][MIME_TYPE] for output in outputs if MIME_TYPE in output.get("data", {}))
    assert len(exhibit["sections"]) > 1
    exhibit["sections"].reverse()
    exhibit["sections"][0]["blocks"].append(to_json(Paragraph(text)))
    exhibit["references"].append(to_json(Reference("uncited1900", "Uncited", "1900", "Not cited.")))
    write_json(path, notebook)
    verdict = work.mrcap("verify", "reports/creek").stdout
    assert ("Notebooks whose text or tables in the report differ" in verdict) == named


def test_a_document_of_another_build_is_neither_verified_nor_linked(built):
    built.write("reports/creek/report.docx", "621 fish")
    result = built.mrcap("verify", "reports/creek")
    assert result.exit_code == 1
    assert "report.docx is not of this build" in result.stdout
    assert "report.docx" not in write_index(built.reports, []).read_text(encoding="utf-8")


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
