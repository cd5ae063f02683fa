"""The nbconvert exporter: notebooks in, the report's files out."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from traitlets import Enum, List

from mrcap.document.blocks import Figure
from mrcap.publish import cells, html, pdf, word, workbook
from mrcap.publish.assembly import assemble
from mrcap.publish.formulas import formulas_in, typeset
from mrcap.publish.pages import paginate
from mrcap.publish.pictures import Picture
from mrcap.publish.report import Report, within

FORMATS = ("html", "pdf", "docx")


class ReportExporter(Exporter):
    """Leaves the files in `resources["outputs"]`, by name, where nbconvert's writers look for them."""

    formats = List(Enum(FORMATS), default_value=list(FORMATS)).tag(config=True)
    # None of the stock ones applies, and loading them would cost more than writing the Word file.
    default_preprocessors: Any = List([])

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **options: Any
    ) -> tuple[NotebookNode, dict[str, Any]]:
        nb, resources = super().from_notebook_node(nb, resources, **options)
        resources["outputs"] = render(assemble(list(cells.exhibits(nb))), self.formats)
        return nb, resources


def publish(notebooks: Sequence[NotebookNode], folder: Path, formats: Collection[str]) -> None:
    """Write report.html, .pdf and .docx as asked, and always tables.xlsx and figures/."""
    _, resources = ReportExporter(formats=list(formats)).from_notebook_node(cells.joined(notebooks))
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    for name, content in resources["outputs"].items():
        (folder / name).write_bytes(content)


def rehearse(notebooks: Sequence[NotebookNode], formats: Collection[str]) -> None:
    """Do ahead what `render` can reuse, while later notebooks run: figures, and formulas for the formats."""
    shown = [exhibit for notebook in notebooks for _, exhibit in cells.exhibits(notebook)]
    parts = [block for exhibit in shown for section in exhibit.sections for block in section.blocks]
    formulas_in(parts, formats)
    for part in within(parts):
        if isinstance(part, Figure) and part.format == "svg":
            Picture(part, "").for_print()


def render(report: Report, formats: Collection[str]) -> dict[str, bytes]:
    # Typst and pandoc work outside the interpreter's lock, so threads are enough.
    with ThreadPoolExecutor(2) as pool, ThreadPoolExecutor(1) as press:
        prints = {item: pool.submit(item.content.for_print) for item in report.figures}
        formulas = typeset(report, formats)
        plan = paginate(report) if {"pdf", "docx"} & set(formats) else None
        pages = press.submit(pdf.write, report, plan, formulas) if plan and "pdf" in formats else None
        files = {"report.html": html.write(report, formulas)} if "html" in formats else {}
        files["tables.xlsx"] = workbook.write(report)
        for item, versions in prints.items():
            files |= {f"figures/{item.file_stem}.{kind}": data for kind, data in versions.result().items()}
        if plan and "docx" in formats:
            files["report.docx"] = word.write(report, plan, formulas)
    return files | ({"report.pdf": pages.result()} if pages else {})
