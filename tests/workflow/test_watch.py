import errno
import signal
from pathlib import Path

import pytest
from tiny_workspace import posix_only, snapshot

from mrcap.cli import running
from mrcap.workflow import batch, watch

COUNT = "from pathlib import Path\nwith open('../ran', 'a') as log: log.write({!r})"


@posix_only
def test_watch_rebuilds_after_each_save_and_survives_bad_ones(built):
    process = built.start("run", "params", "--to", "html", "--watch")

    def until(words):
        said = ""
        while words not in said or not said.endswith("stops.\n"):
            said += (line := process.stderr.readline())
            assert line, said
        return said

    try:
        until("up to date")
        built.river("creek", recaptured=24)
        until("Built")
        assert built.abundance() == 120
        built.write("params/creek.yml", "river: [")
        assert "as it was" in until("creek.yml")
        built.river("creek", recaptured=0)
        until("recapture")
        built.river("creek", recaptured=9)
        until("Built")
        built.river("brook")
        until("1 built, 1 unchanged")
        assert (built.abundance(), built.abundance("brook")) == (300, 150)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == 0
    finally:
        process.kill()


def test_a_save_of_text_reruns_only_the_notebooks_that_read_it_and_gives_the_same_report(work, build):
    work.write("data/text/discussion.md", "First thoughts.")
    work.river("creek", "report: {text: ../data/text}")
    shown = "import mrcap; mrcap.paragraph(Path('../data/text/discussion.md').read_text())"
    work.notebook("diagnostics.ipynb", COUNT.format("d"), shown)
    work.notebook("trend.ipynb", COUNT.format("t"))
    assert build(work.job()).status == "built"
    work.write("data/text/discussion.md", "Second thoughts.")
    assert build(work.job(watched=True)).status == "built"
    assert (work.root / "ran").read_text() == "dtd"
    watched = snapshot(work.reports / "creek")
    assert b"Second thoughts." in watched["report.html"]
    assert build(work.job(force=True)).status == "built"
    assert snapshot(work.reports / "creek") == watched
    work.river("creek", "report: {text: ../data/text}", recaptured=24)
    assert build(work.job(watched=True)).status == "built"
    assert (work.root / "ran").read_text() == "dtddtdt"


def test_a_warm_kernel_takes_up_a_saved_method(work, build):
    work.river("creek", "estimator: mine")
    for value in (200, 300):
        method = (
            f"@mrcap.method('mine', description='A guess')\ndef mine(fish): return mrcap.Estimate({value}, 9)"
        )
        work.write("notebooks/methods.py", f"import mrcap\n{method}")
        outcome = build(work.job(watched=True))
        assert (outcome.message, work.abundance()) == ("", value)


@pytest.fixture
def word(built, build, monkeypatch):
    """The files that Word holds, as on Windows. Jobs are built in this process, where that is imitated."""
    held, replace = {"report.html"}, Path.replace

    def refusing(source, target):
        if source.name in held and source.parent == built.reports / "creek":
            raise PermissionError(errno.EACCES, "The file is in use", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", lambda source, target: refusing(source.absolute(), target))
    monkeypatch.setattr("mrcap.workflow.files.time.sleep", lambda seconds: None)
    monkeypatch.setattr(batch.Crew, "start", lambda crew, job, _: crew.busy.update({job.name: job}))
    monkeypatch.setattr(batch.Crew, "idle_worker", lambda crew: None)
    monkeypatch.setattr(batch.Crew, "next_finished", lambda crew: (job := crew.busy.popitem()[1], build(job)))
    built.notebook("trend.ipynb", COUNT.format("t"))
    built.river("creek", recaptured=24)
    return held


def test_an_open_document_keeps_the_previous_report_and_the_finished_build(built, word):
    result = built.mrcap("run", "params", "--to", "html")
    assert (result.exit_code, built.abundance()) == (1, 150)
    assert all(words in result.stderr for words in ("report.html", "close it", "as it was"))
    word.clear()
    assert built.mrcap("run", "params", "--to", "html").exit_code == 0
    assert (built.abundance(), (built.root / "ran").read_text()) == (120, "t")


def test_a_kept_build_is_not_used_once_it_is_out_of_date(built, word):
    built.mrcap("run", "params", "--to", "html")
    built.river("creek", recaptured=9)
    word.clear()
    built.mrcap("run", "params", "--to", "html")
    assert built.abundance() == 300


def test_watch_says_once_that_a_document_is_open_and_goes_on_when_it_is_closed(built, word, monkeypatch):
    waits = []

    def no_save(_, seconds):
        waits.append(seconds)
        if len(waits) == 2:
            word.clear()
        if seconds is None:
            raise KeyboardInterrupt
        return False

    monkeypatch.setattr(watch.Inputs, "wait_for_a_save", no_save)
    said = built.mrcap("run", "params", "--to", "html", "--watch").stderr
    assert waits == [watch.RETRY_SECONDS, watch.RETRY_SECONDS, None]
    assert (said.count("close it"), said.count("Built"), built.abundance()) == (1, 1, 120)


def test_a_failure_after_the_swap_does_not_say_that_the_previous_report_stands(built):
    assert "has been replaced" in running._what_stands(built.job(), "the digest of an earlier record")
