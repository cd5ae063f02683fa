import json
import os
import subprocess
import sys

import pytest
from tiny_workspace import Workspace, snapshot

import mrcap
from mrcap.cli import main

HEAVY = {"numpy", "pandas", "pydantic", "papermill", "nbformat", "matplotlib", "jupyter_client"}


@pytest.fixture
def work(tmp_path):
    return Workspace(tmp_path)


def imports(*arguments, cwd=None):
    command = [sys.executable, "-X", "importtime", "-m", "mrcap", *arguments]
    lines = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip() for line in lines}


def test_help_imports_nothing_heavy():
    found = imports("--help")
    assert "click" in found
    assert not found & HEAVY


def test_a_run_with_nothing_to_do_imports_nothing_heavy(work):
    assert work.mrcap("run", "params/creek.yml", "--to", "html").exit_code == 0
    assert not imports("run", "params/creek.yml", "--to", "html", cwd=work.root) & HEAVY


def test_init_adds_what_is_missing_and_overwrites_nothing(work):
    before = snapshot(work.root)
    result = work.mrcap("init", ".")
    after = snapshot(work.root)
    assert before.items() <= after.items()
    assert {"README.md", "params/snake-2011.yml", "data/snake-2011/captures.csv"} <= after.keys()
    assert any(name.startswith("notebooks/lessons/") for name in after)
    assert "trend.ipynb" in result.stderr


def test_estimate_prints_the_same_numbers_as_the_library(work):
    result = work.mrcap("estimate", "params/creek.yml", "--json", "--set", "estimator=chapman")
    expected = mrcap.estimate(work.root / "params/creek.yml", estimator="chapman").to_dict()
    assert json.loads(result.stdout) == expected
    assert expected["estimates"][0]["abundance"] == 151.5


def test_estimate_takes_field_files_and_warns_on_standard_error(work):
    work.write("first.csv", "event,tag\n" + "".join(f"1,{tag}\n" for tag in (*range(100, 160), 100)))
    work.write("second.csv", "event,tag\n" + "".join(f"2,{tag}\n" for tag in range(141, 190)))
    result = work.mrcap("estimate", "first.csv", "second.csv")
    assert "150" in result.stdout
    assert "Warning:" in result.stderr
    assert "Warning:" not in result.stdout


def test_estimate_survives_a_windows_code_page(root):
    command = [sys.executable, "-m", "mrcap", "estimate", "params/snake-2011.yml", "--set", "river=Kuuk ŋ 魚"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    output = subprocess.run(command, cwd=root, env=environment, capture_output=True, check=True).stdout
    assert b">=350" in output
    assert b"621" in output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("estimate gone.yml", "gone.yml"),
        ("estimate params/creek.yml --set min_length", "KEY=VALUE"),
        ("estimate params/creek.yml --set min_lenght=3", "min_length"),
        ("estimate params/creek.yml --set source=3", "source"),
        ("estimate params/creek.yml --set areas=[1", "YAML"),
        ("estimate params/creek.yml --set river=!!python/name:os.getcwd", "YAML"),
        ("run params --to rtf", "html, pdf, docx"),
        ("run params --jobs 0", "--jobs"),
        ("run data/creek.csv", "mrcap new"),
        ("run gone.yml", "gone.yml"),
        ("new gone.csv", "gone.csv"),
        ("init data/creek.csv", "in the way"),
        ("plan --abundance 500 --precision 25", "recision"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(work, arguments, cause):
    result = work.mrcap(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert not work.reports.exists()


def test_new_drafts_params_that_work_and_never_overwrites(work):
    assert "data/creek.csv" in work.mrcap("new", "data/creek.csv").stdout
    assert work.mrcap("new", "data/creek.csv", "--out", "more/draft.yml").exit_code == 0
    draft = work.root / "more/draft.yml"
    assert mrcap.estimate(draft, river="Tiny Creek", year=2024).headline.value == 150
    draft.write_text("mine", encoding="utf-8")
    assert work.mrcap("new", "data/creek.csv", "--out", draft).exit_code == 2
    assert draft.read_text(encoding="utf-8") == "mine"


def test_plan_takes_its_design_from_params_unless_told_otherwise(work):
    from mrcap.assessment.planning import Plan

    work.river("creek", "objectives: {precision: 0.3}\nmanagement: {threshold: 100, goal: 160}")
    result = work.mrcap("plan", "params/creek.yml", "--alpha", "0.05", "--json")
    expected = Plan(150, precision=0.3, threshold=100, goal=160, alpha=0.05)
    assert json.loads(result.stdout) == json.loads(json.dumps(expected.to_dict()))
    assert work.mrcap("plan").stdout.strip() == str(Plan(None)).strip()


def test_the_manual_has_every_command_and_option(root):
    manual = (root / "docs/commands.md").read_text(encoding="utf-8")
    for name, command in main.commands.items():
        section = manual.split(f"\n## mrcap {name}\n")[1].split("\n## ")[0]
        for option in (option for parameter in command.params for option in parameter.opts):
            assert not option.startswith("--") or option in section, f"{name} {option}"


def test_plan_says_when_its_sizes_are_for_another_design(work):
    work.river("creek", "")
    assert "not for" not in work.mrcap("plan", "params/creek.yml").stdout
    params = work.river("passes", "")
    params.write_text("river: Tiny Creek\nyear: 2024\ncounts: {caught: [90, 40, 15]}", encoding="utf-8")
    assert "not for this study’s design (removal)" in work.mrcap("plan", params).stdout
    result = work.mrcap("plan", params, "--json")
    assert json.loads(result.stdout) and "(removal)" in result.stderr
