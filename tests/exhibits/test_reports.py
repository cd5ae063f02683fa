"""The report's text reads properly, and all its references resolve, whatever the design."""

import re
from dataclasses import replace

import matplotlib.figure
import nbformat
import numpy as np
import pandas as pd
import pytest
from studies import assess, from_table

import mrcap
from mrcap import exhibits
from mrcap.assessment.caution import Caution
from mrcap.document.exhibit import MIME_TYPE, to_json
from mrcap.document.text import plain
from mrcap.exhibits.conclusions import management_sentences
from mrcap.publish.exporter import publish
from mrcap.stats.estimate import Estimate

UNEVEN = [1, 1, 1, 4, 4, 4]
GIVEN = {"given": {"abundance": 400, "se": 30}}
AIMS = {
    "objectives": {"precision": 0.05, "composition": 0.1},
    "management": {"threshold": 5000, "goal": 9000},
}


def river(abundance=6000, **design):
    return mrcap.simulate(abundance, capture_probability=0.2, seed=3, **design)


def batch_marks(study):
    return mrcap.estimate(study.captures.drop(columns="tag"), river="Plain Creek", year=2024)


DESIGNS = {
    "strata and darroch": (
        lambda: assess(river(selectivity="rising", effort=UNEVEN, movement=2, tag_loss=0.1), **AIMS),
        ["Case IV", "Darroch’s estimator was used", "Tags were missing", "was not met: relative precision"],
    ),
    "areas apart": (lambda: assess(river(effort=UNEVEN, movement=0)), ["so each area was estimated apart"]),
    "sexes apart": (lambda: assess(river(sex_selectivity=4)), ["so the sexes were estimated apart"]),
    "overruled": (
        lambda: assess(river(selectivity="rising"), case="I", areas=[], reasons={"case": "As in 1998"}),
        ["(Case IV), but Case I was adopted", "As in 1998", "The two estimates disagree"],
    ),
    "huggins": (
        lambda: assess(river(growth=15), estimator="huggins", covariates=["sex"], growth_correction=True),
        ["estimated with the Huggins model", "was corrected to"],
    ),
    "one recapture": (
        lambda: mrcap.estimate(from_table([1], [25], [[1]]), river="Plain Creek", year=2024, **AIMS),
        [
            "1 was marked",
            "rests on 1 recapture;",
            "an evaluation of closure, size selectivity",
            "no estimate could be made",
        ],
    ),
    "batch marks": (lambda: batch_marks(river()), ["did not allow an evaluation of closure"]),
    "five events": (
        lambda: assess(river(900, events=5, selectivity="rising")),
        ["Recaptures did not fall off significantly", "Tests of closure"],
    ),
    "five events, batch marks": (lambda: batch_marks(river(900, events=5)), ["Schnabel’s estimator"]),
    "given only": (
        lambda: mrcap.estimate(pd.DataFrame(), river="Plain Creek", year=2024, **GIVEN),
        ["were taken as given"],
    ),
}


def text_of(shown, folder):
    cells = [nbformat.v4.new_code_cell() for _ in shown]
    for cell, exhibit in zip(cells, shown, strict=True):
        cell.outputs = [nbformat.v4.new_output("display_data", {MIME_TYPE: to_json(exhibit)})]
    publish([nbformat.v4.new_notebook(cells=cells)], folder, ["html"])
    page = (folder / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"<(style|nav|svg|math)\b.*?</\1>", "x", page, flags=re.DOTALL)
    return re.sub("[\u00a0\u2060]", " ", re.sub(r"<[^>]*>", "", re.sub(r"</(p|td|th|li|h\d)>", "\n", page)))


def whole_report(study):
    return [getattr(exhibits, name)(study) for name in exhibits.__all__]


@pytest.mark.parametrize("design", DESIGNS)
def test_the_text_fits_the_design(design, tmp_path):
    make, expected = DESIGNS[design]
    text = text_of(whole_report(make()), tmp_path)
    assert not [phrase for phrase in expected if phrase not in text]
    assert not re.findall(
        r"\bnan\b|\bNone\b|\binf\b|\bTrue\b|\bFalse\b|[{}]|\.\.|\w ,|\(\)|\bthe the\b", text
    )


def test_only_the_methods_used_are_described_and_cited(tmp_path):
    text = text_of(whole_report(assess(river(900, events=5), estimator="Mt")), tmp_path)
    assert "Otis" in text
    assert not re.findall("Bailey|Darroch|Efron|estimated with the Huggins", text)
    assert re.search("The alternatives included [^.]*the Huggins model", text)


def test_a_fin_clip_study_is_told_only_what_was_done(tmp_path):
    text = text_of(whole_report(batch_marks(river(900, events=3))), tmp_path)
    assert "Schumacher" in text
    assert not re.findall("counted once|length at first capture|`|No estimate", text)


def test_a_repeat_and_a_length_limit_are_explained(tmp_path):
    captures = river().captures
    twice = pd.concat([captures, captures[captures["length"] > 300].head(1)])
    text = text_of([exhibits.fish_sampled(mrcap.estimate(twice, min_length=300))], tmp_path)
    assert "more than once in an event was counted once" in text and "length at first capture" in text


def test_a_sample_comes_only_from_an_event_that_was_measured(tmp_path):
    captures = river().captures
    captures = captures.assign(length=captures["length"].where(captures["event"] == captures["event"].min()))
    assert "The sample came from the first event." in text_of(
        whole_report(mrcap.estimate(captures)), tmp_path
    )


def test_a_verdict_is_tried_under_each_caution_that_has_a_size():
    study = assess(river(), management={"threshold": 5000})
    doubt = Caution("lost", "lost tags", "Tags were lost.", "high", estimate=study.headline.name)

    def verdict(*cautions):
        study.headline.caution_records = cautions
        return plain(" ".join(management_sentences(study, study.headline)))

    assert "exceeded the management threshold" in verdict() and "allow" not in verdict()
    assert "conclusion held when allowing for lost tags" in verdict(
        replace(doubt, other=Estimate(5900, 100**2))
    )
    assert "did not hold when allowing for lost tags" in verdict(replace(doubt, other=Estimate(5050, 100**2)))
    assert "makes no allowance for lost tags" in verdict(doubt)


def test_a_pointer_goes_with_what_it_points_to(tmp_path):
    study = assess(river(900), report={"omit": ["planning", "decisions"]})
    shown = [exhibits.cover_and_text, exhibits.data_account, exhibits.decision_record, exhibits.next_study]
    text = text_of([show(study) for show in shown], tmp_path)
    assert "is accounted for in Appendix A" in text and not re.findall("next study|choice of method", text)


def test_what_a_user_adds_is_numbered(tmp_path):
    drawing = matplotlib.figure.Figure()
    drawing.subplots().plot([1, 2])
    frame = pd.DataFrame(
        {"Year": [2010, 2011], "Flow": [1234.567, np.nan]}, index=pd.Index(["a", "b"], name="Site")
    )
    added = [mrcap.table(frame, "Flows."), mrcap.figure(drawing, "A line."), mrcap.paragraph("It *rained*.")]
    text = text_of([exhibits.cover_and_text(assess(river())), *added], tmp_path)
    assert all(
        part in text for part in ("Table 1.–Flows.", "Figure 1.–A line.", "It *rained*.", "2010", "1,234.57")
    )


def test_the_cover_says_when_settings_were_changed(root):
    def notices(**settings):
        return " ".join(
            exhibits.cover_and_text(mrcap.estimate(root / "params/snake-2011.yml", **settings)).cover.notices
        )

    assert "changed settings of the params file: min_length" in notices(min_length=400)
    assert "changed" not in notices()
