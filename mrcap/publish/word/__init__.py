"""The Word file, written as WordprocessingML. The order of child elements is fixed by its schema."""

from mrcap.document.text import plain
from mrcap.publish.formulas import Formulas
from mrcap.publish.plan import Plan
from mrcap.publish.report import Report
from mrcap.publish.word.baseline import Baseline, store
from mrcap.publish.word.body import Body
from mrcap.publish.word.inline import Inline
from mrcap.publish.word.package import package
from mrcap.publish.word.reading import OBJECT, paragraphs, read
from mrcap.publish.word.styles import Styles


def write(report: Report, plan: Plan, formulas: Formulas) -> bytes:
    inline = Inline(report, formulas, Styles(report.cover))
    docx = package(Body(plan, inline).document(), inline)
    blocks = read(docx)
    authored = {
        "".join(OBJECT if run.tex or run.footnote else run.text for run in report.runs(text))
        for text in report.authored
    }
    for paragraph in paragraphs(blocks):
        paragraph.authored = paragraph.style == "footnote text" or paragraph.text in authored
    store(Baseline({name: plain(value) for name, value in report.cover.values.items()}, blocks), docx)
    return docx.saved()
