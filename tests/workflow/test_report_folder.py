import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from tiny_workspace import posix_only, snapshot

from mrcap.workflow import provenance
from mrcap.workflow.files import write_json
from mrcap.workflow.report_folder import ReportFolder

# Dies without any tidying, just before the rename whose number is given.
CRASH = """
import itertools, os, sys
from pathlib import Path
from mrcap.workflow.report_folder import ReportFolder
renames, folder = itertools.count(1), ReportFolder(Path(sys.argv[1]))
sys.addaudithook(lambda event, _: event == "os.rename" and next(renames) == int(sys.argv[2]) and os._exit(9))
folder.replace()
"""


def draft(folder, text):
    (folder.draft / "figures").mkdir(parents=True)
    for name in ("report.docx", f"figures/{text}.svg"):
        (folder.draft / name).write_text(text, encoding="utf-8")
    record = {key: kind() for key, kind in provenance._SECTIONS.items()}
    write_json(folder.draft / provenance.FILE, record | {"outputs": provenance.outputs(folder.draft)})


def rebuild(folder, text):
    with folder.claimed(waiting=pytest.fail):
        draft(folder, text)
        return folder.replace()


def contents(folder):
    return {name: data.decode() for name, data in snapshot(folder.path).items() if name != provenance.FILE}


@pytest.fixture
def folder(tmp_path):
    folder = ReportFolder(tmp_path / "creek")
    rebuild(folder, "old")
    (folder.path / "figures/map.png").write_bytes(b"mine")
    return folder


OLD = {"report.docx": "old", "figures/old.svg": "old", "figures/map.png": "mine"}
NEW = {"report.docx": "new", "figures/new.svg": "new", "figures/map.png": "mine"}


def test_outputs_are_replaced_and_a_users_files_stay(folder):
    (folder.path / "photos").mkdir()
    assert rebuild(folder, "new") == []
    assert contents(folder) == NEW
    assert (folder.path / "photos").is_dir()
    assert not folder.unsettled


def test_every_edit_of_an_output_is_kept(folder):
    (folder.path / "report.docx").write_bytes(b"first edit")
    [notice] = rebuild(folder, "newer")
    assert "report.edited.docx" in notice
    (folder.path / "report.docx").write_bytes(b"later edit")
    rebuild(folder, "new")
    assert rebuild(folder, "new") == []
    assert contents(folder) == NEW | {
        "report.edited.docx": "first edit",
        "report.edited-2.docx": "later edit",
    }


def test_without_a_record_every_file_is_the_users(folder):
    (folder.path / provenance.FILE).unlink()
    rebuild(folder, "new")
    assert contents(folder) == OLD | NEW | {"report.edited.docx": "old"}


@posix_only
def test_links_are_kept_and_not_followed(folder, tmp_path):
    (tmp_path / "photos").mkdir()
    (tmp_path / "photos/fish.jpg").write_bytes(b"fish")
    (folder.path / "photos").symlink_to(tmp_path / "photos")
    (folder.path / "broken").symlink_to("nowhere")
    rebuild(folder, "new")
    assert (folder.path / "photos").is_symlink()
    assert (folder.path / "photos/fish.jpg").read_bytes() == b"fish"
    assert sorted(path.name for path in folder.path.glob("b*")) == ["broken"]


def test_a_file_saved_at_the_last_moment_is_kept(folder, monkeypatch):
    rename = Path.rename

    def save_first(source, target):
        if source == folder.path:
            (source / "report.docx").write_bytes(b"just saved")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", save_first)
    rebuild(folder, "new")
    assert contents(folder) == NEW | {"report.edited.docx": "just saved"}


@pytest.mark.parametrize("held", ["path", "draft"])
def test_a_file_held_open_as_on_windows_leaves_the_previous_report(folder, monkeypatch, held):
    """Windows refuses to rename a folder that holds an open file. Elsewhere, the refusal is imitated."""
    rename = Path.rename

    def refuse(source, target):
        if source == getattr(folder, held) and os.name != "nt":
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refuse)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with folder.claimed(waiting=pytest.fail):
        draft(folder, "new")
        with (getattr(folder, held) / "report.docx").open("rb"), pytest.raises(PermissionError):
            folder.replace()
    assert contents(folder) == OLD
    assert not folder.unsettled


def test_no_room_for_a_users_file_leaves_the_previous_report(folder, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copy2", full)
    with pytest.raises(OSError, match="No space"):
        rebuild(folder, "new")
    assert contents(folder) == OLD


@pytest.mark.parametrize(("rename", "expected"), [(1, OLD), (2, OLD), (3, NEW)])
def test_after_a_crash_at_any_rename_the_next_run_finds_one_whole_report(folder, rename, expected):
    draft(folder, "new")
    assert (
        subprocess.run([sys.executable, "-c", CRASH, folder.path, str(rename)], check=False).returncode == 9
    )
    assert folder.path.exists() == (rename != 2)
    assert folder.unsettled
    with folder.claimed(waiting=pytest.fail):
        assert contents(folder) == expected
    assert not folder.unsettled
