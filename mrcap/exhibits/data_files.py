"""The account of the input: its files, the fate of its rows, its corrections and its warnings."""

import hashlib
from collections.abc import Iterator

from mrcap import __version__
from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import literal
from mrcap.document.wording import capital, cited, sentences
from mrcap.exhibits.style.numbers import count
from mrcap.exhibits.style.phrases import setting
from mrcap.exhibits.style.sections import documentation, joined, placed
from mrcap.exhibits.style.tables import Cells, by_estimate, left, plain_table, total_row


def _ledger_rows(estimate: Abundance) -> Iterator[Cells]:
    assert estimate.sample
    ledger = estimate.sample.ledger
    ledger = ledger[~ledger["counted_as"].isin(("header", "empty row", "title or note"))]
    tally = ledger.groupby(["counted", "counted_as"], observed=True).size()
    for left_out, rows, fate in sorted((not counted, -n, fate) for (counted, fate), n in tally.items()):
        yield [capital(fate), "No" if left_out else "Yes", -rows]
    yield total_row("Total", "", len(ledger))


def data_account(study: Assessment) -> Exhibit:
    estimates = [estimate for estimate in study.estimates if estimate.sample]
    inputs = [path for path in study.params.inputs if path.is_file()]
    files = plain_table(
        "data-files",
        "Files from which this report was made.",
        [left("File"), left("SHA-256 checksum (first 16 digits)")],
        [(literal(path.name), hashlib.sha256(path.read_bytes()).hexdigest()[:16]) for path in inputs],
        f"Made with mrcap {__version__} and random seed {study.headline.settings.seed}. The file"
        " provenance.json holds the whole checksums, every setting, and the versions of all software.",
    )
    ledger = plain_table(
        "ledger",
        "How each row of the field sheets was counted, or why it was not, for"
        f" {setting(study, estimates or study.estimates)}.",
        [left("Row counted as"), left("In the estimate"), "Rows"],
        by_estimate(study, estimates, _ledger_rows),
        "The file ledger.csv lists every row, including headers and notes, by file, sheet, and row number.",
    )
    fixes = dict.fromkeys(fix for sample in study.samples.values() for fix in sample.corrections)
    corrections = plain_table(
        "corrections",
        "Corrections made to single rows of the field sheets, which were themselves left unchanged.",
        [left("Row"), left("Change"), left("Reason")],
        [(fix.place, capital(fix.change), fix.reason) for fix in fixes],
    )
    flagged = plain_table(
        "data-warnings",
        "Irregularities found in the field sheets.",
        [left("Finding")],
        by_estimate(study, estimates, lambda e: [[w.summary] for w in study.samples[e.name].warnings]),
        "The rows concerned are marked in the file ledger.csv.",
    )
    text = sentences(
        files.rows and f"The data files are listed in {cited(files)}.",
        ledger.rows and f"Every record in them is accounted for in {cited(ledger)}.",
        fixes and f"Corrections were made to {count(len(fixes), 'record')} ({cited(corrections)}).",
        flagged.rows and f"Checks of the records found some irregularities ({cited(flagged)}).",
    )
    return joined(documentation(900, text), placed("appendix-c", 100, files, ledger, corrections, flagged))
