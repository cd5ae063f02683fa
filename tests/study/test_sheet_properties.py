"""What must hold for any sheet, however untidy."""

import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd
from field_sheets import counts, sample_of, write
from hypothesis import given, settings
from hypothesis import strategies as st

import mrcap
from mrcap.errors import InputError

HEADER = "event,date,tag,length,recapture,section,sex,age,fate"
ANCHORS = ["1,,900,300,,a,,,", "2,,900,300,,a,,,"]  # so that there is always a sample
pick = st.sampled_from
captures = st.tuples(
    pick(["", "2024-06-20", "2024-06-21"]),
    pick(["", "", "TL", "-", "1", "01", "2", "3", "4"]),
    pick(["", "none", "240", "260", "300", "301"]),
    pick(["", "", "yes", "no"]),
    pick(["a", "A", "b", ""]),
    pick(["", "F", "M"]),
    pick(["", "3", "4"]),
    pick(["", "", "released", "dead"]),
)
choices = st.fixed_dictionaries(
    {"tag_codes": st.just({"lost": "TL", "none": "-"})},
    optional={"min_length": st.just(250), "sections": st.just("a"), "repeated_tags": st.just("both")},
)


@st.composite
def sheets(draw):
    events = draw(pick([["1", "2"], ["1", "2", "3"]]))
    rows = draw(st.lists(st.tuples(pick(events), captures), max_size=40))
    return events, [*ANCHORS, *(",".join((event, *cells)) for event, cells in rows)]


def read_parts(header, parts, **settings):
    with tempfile.TemporaryDirectory() as folder:
        files = [
            write(Path(folder), "\n".join([header, *part]), f"{'abc'[n]}.csv") for n, part in enumerate(parts)
        ]
        return sample_of(files, **settings)


def outcome(sample):
    warnings = Counter((warning.kind, warning.count, warning.summary) for warning in sample.warnings)
    tally = Counter(sample.ledger["counted_as"])
    del tally["header"]
    return sample.captures.to_csv(), warnings, tally, sample.growth, sample.deaths, sample.lost_tags


@settings(max_examples=120)
@given(sheets(), choices, st.data())
def test_order_and_splitting_change_nothing_and_the_ledger_adds_up(sheet, settings, data):
    events, rows = sheet
    whole = read_parts(HEADER, [rows], event_order=events, **settings)
    mixed = data.draw(st.permutations(rows))
    cut = data.draw(st.integers(0, len(rows)))
    split = read_parts(HEADER, [mixed[:cut], mixed[cut:]], event_order=events, **settings)
    assert outcome(split) == outcome(whole)

    ledger = split.ledger
    assert len(ledger.drop_duplicates(["file", "row"])) == len(ledger) == len(rows) + 2
    assert (ledger["counted_as"] != "").all()
    by_event = ledger[ledger["counted"]]["event"].astype(int)
    assert Counter(by_event) == Counter(split.captures["event"])
    assert ledger["counted_as"].str.startswith("recaptured").sum() == split.captures["recaptured"].sum()
    assert not split.captures.duplicated(["fish", "event"]).any()


@given(
    st.lists(st.tuples(pick(["10", "01", "11"]), pick(["300", "400"]), pick(["1", "2", "-1"])), max_size=12),
    st.randoms(use_true_random=False),
)
def test_capture_histories_in_any_order(lines, random):
    rows = ["11,300,1", *map(",".join, lines)]
    one = read_parts("history,length,freq", [rows])
    other = read_parts("history,length,freq", [random.sample(rows, len(rows))])
    pd.testing.assert_frame_equal(one.captures, other.captures)
    assert one.ledger["captures"].sum() == len(one.captures)


@given(st.sets(st.integers(1, 60), min_size=1), st.sets(st.integers(1, 90), min_size=1), st.integers(0, 9))
def test_counts_are_those_of_set_arithmetic(first, second, unmarked):
    rows = [
        *(f"1,{tag:04},300" for tag in first),
        *(f"2,{tag}.0,300" for tag in second),
        *["2,,300"] * unmarked,
    ]
    sample = read_parts("event,tag,length", [rows])
    assert counts(sample) == (len(first), len(second) + unmarked, len(first & second))


@settings(max_examples=150)
@given(
    st.lists(pick([*HEADER.split(","), "river_km", "history", "count", "species", "tag color"]), unique=True),
    st.lists(
        st.lists(
            pick(["", "1", "2", "10", "0", "1e400", "²", '"', "{}", "\u200b", "6/7/23"]) | st.text(max_size=4)
        )
    ),
)
def test_any_text_gives_a_sample_or_a_message(header, rows):
    try:
        sample = read_parts(",".join(["event", "tag", *header]), [["1,5", "2,5", *map(",".join, rows)]])
    except InputError as error:
        assert "a.csv" in str(error)
    else:
        assert sample.ledger["captures"].sum() == len(sample.captures)


def test_a_bootstrap_does_not_depend_on_row_order(root):
    frame = pd.read_csv(root / "data" / "snake-2011" / "captures.csv")
    one, other = (
        mrcap.estimate(rows, variance="bootstrap", replicates=200).to_dict()
        for rows in (frame, frame.sample(frac=1, random_state=1))
    )
    assert one == other
