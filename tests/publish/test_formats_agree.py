import hashlib
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
import report_files as files
from PIL import Image
from synthetic_report import notebooks

from mrcap.publish.exporter import publish


def digests(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths
    }


def test_all_four_files_carry_the_same_tables(synthetic):
    files.check_same_tables(synthetic)
    assert files.html_tables(synthetic)["Table 2"][3] == ["upper", "164", "177", "7,324", "<0.01"]


def test_the_comparison_notices_a_changed_value(synthetic, tmp_path):
    folder = shutil.copytree(synthetic, tmp_path / "copy")
    book = files.workbook(folder)
    book["Table 2"]["B6"] = 165
    book.save(folder / "tables.xlsx")
    with pytest.raises(AssertionError, match="165 is printed as '164'"):
        files.check_same_tables(folder)


def test_everything_is_referred_to_and_every_reference_resolves(synthetic):
    files.check_references(synthetic)


def test_figures_are_saved_for_print(synthetic):
    names = sorted(path.name for path in (synthetic / "figures").iterdir())
    assert names == [
        "appendix-b02-more.png",
        "appendix-b02-more.svg",
        "figure-01-lengths.png",
        "figure-01-lengths.svg",
    ]
    with Image.open(synthetic / "figures" / "figure-01-lengths.png") as image:
        assert image.size == (1950, 900)
        assert round(image.info["dpi"][0]) == 300
        assert image.convert("L").getextrema() == (0, 255)


def test_only_the_formats_asked_for_are_written_and_each_is_the_same_alone(synthetic, tmp_path):
    publish(notebooks(), tmp_path, ["docx"])
    whole = digests(synthetic)
    assert digests(tmp_path) == {name: whole[name] for name in whole.keys() - {"report.html", "report.pdf"}}


def test_another_process_place_language_and_notebook_order_give_the_same_bytes(synthetic, tmp_path):
    for number, notebook in enumerate(reversed(notebooks())):
        nbformat.write(notebook, tmp_path / f"{number}.ipynb")
    script = (
        "import sys; sys.modules['rfc3987_syntax'] = None;"  # optional to nbformat, and takes seconds
        "from pathlib import Path; from mrcap.publish.exporter import publish;"
        "import nbformat; notebooks = [nbformat.read(path, 4) for path in sorted(Path().glob('*.ipynb'))];"
        "publish(notebooks, Path('out'), ['html', 'pdf', 'docx'])"
    )
    changes = {"TZ": "Asia/Tokyo", "LANG": "de_DE.UTF-8", "PYTHONHASHSEED": "7", "SOURCE_DATE_EPOCH": "86400"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | changes, check=True)
    assert digests(tmp_path / "out") == digests(synthetic)


def test_importing_the_csv_writer_loads_nothing_heavy():
    script = "import sys, mrcap.workflow.csv_file; print({'nbformat', 'typst', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
