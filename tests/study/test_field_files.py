"""Real files, untouched, against their owners' counts."""

import pytest

import mrcap
from mrcap.errors import InputError
from mrcap.study.params_file import read_params
from mrcap.study.sheets import read_sample
from mrcap.study.sheets.draft import draft_params

BEAVER = ["mark_float.csv", "mark_hike.csv", "recap_float.csv", "recap_hike.csv"]
PAXSON = """
data: [FIELD/paxson-2023/Event1.csv, FIELD/paxson-2023/Event2.csv]
tag_codes: {lost: [TL]}
repeated_tags: both
growth_correction: true
min_length: 345
length_breaks: [400]
areas: []
estimator: chapman
"""


@pytest.fixture
def params(shared, tmp_path):
    def write(text):
        path = tmp_path / "params.yml"
        text = text.replace("FIELD", (shared / "field").as_posix())
        path.write_text(f"river: X\nyear: 2023\n{text}", encoding="utf-8")
        return path

    return write


def headline(source, **settings):
    return mrcap.estimate(source, **settings).to_dict()["estimates"][0]


def counts(estimate):
    return estimate["n1"], estimate["n2"], estimate["m2"]


def rounded(estimate):
    return round(estimate["abundance"]), round(estimate["se"])


def test_beaver(params):
    path = params(f"""
data: [{", ".join(f"FIELD/beaver-2023/{name}" for name in BEAVER)}]
drop: {{tag: ["Recap?"]}}
tag_codes: {{lost: [Recap, none], none: ["-"]}}
min_length: 250
""")
    found = mrcap.estimate(path).headline
    assert (found.n1, found.n2, found.m2) == (962, 1743, 137)
    assert len(found.sample.ledger) == 521 + 446 + 1428 + 349


def test_beaver_as_its_owners_cleaned_it(params):
    path = params("""
data:
  - {file: FIELD/beaver-2023/cleaned.csv, keep: {event: mark}, tag_codes: {lost: [none, NA]}}
  - {file: FIELD/beaver-2023/cleaned.csv, keep: {event: recap}, tag_codes: {lost: [Recap], none: ["-", NA]}}
columns: {section: Stratum1}
length_breaks: []
""")
    found = headline(path)
    assert sorted(map(counts, found["strata"])) == [(463, 323, 91), (500, 1420, 46)]
    assert rounded(found) == (16_748, 2_150)


def test_paxson(params):
    study = mrcap.estimate(params(PAXSON))
    found = study.to_dict()["estimates"][0]
    assert list(map(counts, found["strata"])) == [(1360, 1836, 21), (166, 348, 20)]
    assert round(study.headline.uncorrected.estimate.se) == 23_369
    assert rounded(found) == (116_417, 23_851)  # with the error of the growth line
    assert found["growth"]["intercept"] == pytest.approx(5.52507, abs=5e-6)
    assert found["growth"]["slope"] == pytest.approx(0.972783, abs=5e-7)


def test_paxson_stops_at_its_tag_loss_code(params):
    with pytest.raises(InputError, match=r'(?s)"TL" is not a tag number \(16 rows.*lost: \[TL\]'):
        mrcap.estimate(params(PAXSON.replace("tag_codes: {lost: [TL]}", "")))


def test_kenai(params):
    path = params("""
data: FIELD/kenai-2017/trout.csv
columns: {date: 1, river_km: 2, length: 3, tag: 4, recapture: 9, fate: 12}
distance_unit: mi
drop: {tag: [0]}
fate_codes: {dead: [1], alive: [0]}
events:
  1: [2017-05-02, 2017-05-05]
  2: [2017-05-08, 2017-05-11]
  3: [2017-05-15, 2017-05-18]
  4: [2017-05-22, 2017-05-25]
  5: [2017-05-30, 2017-06-02]
  6: [2017-06-05, 2017-06-08]
""")
    captures = read_sample(read_params(path).estimates[0]).captures
    assert captures.groupby("event").size().tolist() == [99, 256, 331, 385, 452, 554]
    captures = captures.query("recaptured or not died")  # as in the owners' capture histories
    by_event = captures.groupby("event")["recaptured"]
    assert by_event.size().tolist() == [94, 256, 328, 375, 450, 554]
    assert by_event.sum().tolist() == [0, 3, 6, 16, 11, 21]
    assert captures["fish"].nunique() == 2000


def test_valley(params):
    path = params("data: FIELD/valley-1988/trout.csv\nlength_unit: cm\nestimator: chapman\nlength_breaks: []")
    found = headline(path)
    assert counts(found) == (515, 499, 276)
    assert rounded(found) == (930, 25)


def test_mille_lacs(params):
    path = params(
        "data: FIELD/millelacs-2005/pike.csv\nlength_unit: in\nestimator: chapman\nlength_breaks: []"
    )
    pooled = headline(path, stratify_sex=False)
    assert counts(pooled) == (6822, 1140, 157)
    assert rounded(pooled) == (49_271, 3_585)
    assert list(map(counts, headline(path, stratify_sex=True)["strata"])) == [
        (4045, 613, 89),
        (2777, 527, 68),
    ]


@pytest.mark.parametrize(
    ("files", "decision"),
    [
        ([f"beaver-2023/{name}" for name in BEAVER], '"Recap?" (2 rows)'),
        (["paxson-2023/Event1.csv", "paxson-2023/Event2.csv"], '"TL" (16 rows)'),
        (["kenai-2017/trout.csv"], "no header was recognised"),
        (["millelacs-2005/pike.csv"], "# length_unit"),
    ],
)
def test_drafts_are_valid_and_name_the_decision(shared, tmp_path, files, decision):
    draft = draft_params([shared / "field" / file for file in files], tmp_path)
    (tmp_path / "draft.yml").write_text(draft, encoding="utf-8")
    assert decision in draft
    assert all(entry.file.is_file() for entry in read_params(tmp_path / "draft.yml").estimates[0].data)
