import pytest
from synthetic_report import REFERENCES, counts, notebook, notebooks

from mrcap.document.blocks import Cover, Prose, Section
from mrcap.document.exhibit import Exhibit
from mrcap.publish.exporter import publish


@pytest.fixture(scope="session")
def synthetic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("synthetic")
    publish(notebooks(), folder, ["html", "pdf", "docx"])
    return folder


@pytest.fixture
def built(tmp_path):
    """Publishes one notebook of these exhibits and cells, and gives the folder."""

    def build(*cells, formats=("html",)):
        publish([notebook(*cells)], tmp_path, formats)
        return tmp_path

    return build


@pytest.fixture
def written(built):
    """Publishes the authors' Markdown, beside one table."""

    def build(markdown, formats=("html",), **cover):
        sections = [
            Section("introduction", 1, [Prose(markdown, "intro.md")]),
            Section("results", 1, [counts()]),
        ]
        cover = Cover("Title", **{"values": {"abundance": "621"}, "bibtex_origin": "refs.bib"} | cover)
        return built(Exhibit(sections, REFERENCES, cover), formats=formats)

    return build
