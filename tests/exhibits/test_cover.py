import matplotlib
import pandas as pd
import pytest
import report_files as files

import mrcap
from mrcap.document.blocks import DRAFT
from mrcap.exhibits import cover_and_text
from mrcap.exhibits.style.charts import chart, finished, panels
from mrcap.publish.assembly import assemble
from mrcap.publish.exporter import render

SERIES = {
    "organization": "Example Agency",
    "series": "Data Series No. 15-05",
    "city": "Nome",
    "date": "May 2015",
}


def assembled(**report):
    study = mrcap.estimate(
        pd.DataFrame(), given={"abundance": 400, "se": 30}, report={"title": "A stock", **report}
    )
    return assemble([("test", cover_and_text(study))])


@pytest.mark.parametrize(
    ("authors", "cited"),
    [
        (["Ann B. Example"], "Example, A. B."),
        (["Example, A. B.", "Jean-Luc van Sample"], "Example, A. B., and J.-L. van Sample."),
        (
            ["Ann Example, Jr.", "C.D. Sample", "Eve Trial III"],
            "Example, A., Jr., C. D. Sample, and E. Trial, III.",
        ),
    ],
)
def test_the_citation_is_in_the_series_style(authors, cited):
    citation = assembled(authors=authors, **SERIES).cover.citation
    assert citation == f"{cited} 2015. A stock. Example Agency, Data Series No. 15-05, Nome."


def test_a_report_is_a_draft_while_it_has_gaps(tmp_path):
    assert assembled(**SERIES).cover.notices == (DRAFT,)
    for chapter in ("introduction", "methods", "discussion", "acknowledgements"):
        assert DRAFT in assembled(text=tmp_path, **SERIES).cover.notices
        (tmp_path / f"{chapter}.md").write_text("Written.", encoding="utf-8")
    assert not assembled(text=tmp_path, **SERIES).cover.notices
    assert DRAFT in assembled(text=tmp_path).cover.notices


def test_the_title_page_has_the_addresses_and_the_small_print(tmp_path):
    given = {
        "addresses": ["1 Front St"],
        "funding": "Paid by anglers.",
        "equal_opportunity": ["Open to all."],
    }
    for name, content in render(assembled(**given), ["html", "pdf", "docx"]).items():
        (tmp_path / name).write_bytes(content)
    for text in map(files.texts(tmp_path).get, ("html", "pdf", "docx")):
        assert all(
            files.squeezed(words) in files.squeezed(text) for words in ("1 Front St", "by anglers", "to all")
        )


def test_a_bibtex_file_may_be_a_whole_library(tmp_path):
    (tmp_path / "all.bib").write_text(
        "".join(f"@misc{{k{n}, note = {{{'x' * 999}}}}}\n" for n in range(2000)), "utf-8"
    )
    assert len(assembled(references=tmp_path / "all.bib").cover.bibtex) > 2_000_000


def test_a_users_matplotlib_settings_do_not_reach_a_figure():
    def drawn():
        with chart() as axes:
            axes[0].plot([1, 2])
            return finished(axes, "key", "Caption.", "Alt.").image

    with matplotlib.rc_context({"axes.grid": True, "axes.facecolor": "red", "savefig.bbox": "tight"}):
        styled = drawn()
        assert matplotlib.rcParams["axes.grid"]
    assert styled == drawn()


def test_panels_that_are_alike_share_their_scales():
    drawn = []

    def draw(panel, top):
        panel.plot([0, top], [0, top])
        drawn.append(panel)

    list(panels("key", [1, 10], draw, lambda _: "Caption.", "Alt.", alike=True))
    assert drawn[0].axis() == drawn[1].axis() and drawn[0].get_ylim()[1] >= 10
