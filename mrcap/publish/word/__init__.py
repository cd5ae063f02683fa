"""The Word file, written as WordprocessingML. The order of child elements is fixed by its schema."""

from mrcap.publish.formulas import Formulas
from mrcap.publish.plan import Plan
from mrcap.publish.report import Report
from mrcap.publish.word.body import Body
from mrcap.publish.word.package import package
from mrcap.publish.word.styles import Styles


def write(report: Report, plan: Plan, formulas: Formulas) -> bytes:
    styles = Styles(report.cover)
    body = Body(report, plan, formulas, styles)
    return package(report, body.document(), body.inline, styles)
