"""What an editor checks, in every example."""

import re
from collections import Counter
from functools import cache

import pytest
from published.printed import PARAMS, example

from mrcap import exhibits
from mrcap.document.blocks import Figure, Table
from mrcap.document.text import spans
from mrcap.exhibits import trend
from mrcap.exhibits.sensitivity import other_methods
from mrcap.exhibits.style.sources import SOURCES
from mrcap.publish.assembly import assemble
from mrcap.publish.pages import paginate
from mrcap.publish.report import Heading, Item, Listing, Text, cell_text, within
from mrcap.registry import built_in

each_example = pytest.mark.parametrize("name", sorted(path.stem for path in PARAMS.glob("[!_]*.yml")))


@cache
def report_of(name):
    shown = (getattr(module, part)(example(name)) for module in (exhibits, trend) for part in module.__all__)
    return assemble([("test", exhibit) for exhibit in shown])


def chapters(parts):
    found = {}
    for part in parts:
        if isinstance(part, Heading) and part.level == 1:
            chapter = found[part.anchor] = []
        else:
            chapter.append(part)
    return found


def body(name):
    found = chapters(report_of(name).body)
    return [p for title, parts in found.items() if not re.match("appendix|references", title) for p in parts]


def prose(name, parts):
    running = (p for p in parts if isinstance(p, Listing) or (isinstance(p, Text) and p.style != "gap"))
    return " ".join(report_of(name).plain(text) for text in within(running) if isinstance(text, str))


def chapter(name, title):
    return prose(name, chapters(report_of(name).body)[title])


def tables(name):
    return [(item.label, item.content) for item in report_of(name).items if isinstance(item.content, Table)]


@each_example
def test_no_sentence_stands_more_than_twice(name):
    """Nor one that differs only in its numbers."""
    sentences = Counter(
        re.split(r"(?<=[.:]) (?=[A-Z])", re.sub(r"\d+([,.]\d+)*", "#", prose(name, body(name))))
    )
    assert len(sentences) > 15
    assert [sentence for sentence, times in sentences.items() if times > 2] == []


def test_goodpaster_is_no_longer_than_it_need_be():
    items = Counter(part.word for part in body("goodpaster-2004") if isinstance(part, Item))
    assert 0 < items["Table"] <= 8 and 0 < items["Figure"] <= 7


@each_example
def test_tables_and_figures_are_laid_out_within_their_chapters(name):
    """The PDF and the Word file are both written from this plan."""
    written, laid_out = (
        {
            title: {part for part in parts if isinstance(part, Item)}
            for title, parts in chapters(order).items()
        }
        for order in (
            report_of(name).body,
            [p for _, parts in paginate(report_of(name)).stretches for p in parts],
        )
    )
    assert laid_out == written


@each_example
def test_tables_figures_and_appendices_are_cited_in_order_and_beside_a_finding(name):
    report = report_of(name)
    running = (part.text for part in report.body if isinstance(part, Text))
    cited = [report.targets[s.argument] for text in running for s in spans(text) if s.kind == "ref"]
    for series in {(item.word, item.letter) for item in report.items}:
        numbers = [item.count for item in dict.fromkeys(cited) if (item.word, item.letter) == series]
        assert numbers == sorted(numbers), series
    assert "Further detail is given" not in prose(name, body(name))


@each_example
def test_notes_are_lettered_in_reading_order_and_no_column_is_empty(name):
    for label, table in tables(name):
        texts = [*(column.label for column in table.columns), *(c for r in table.rows for c in r.cells)]
        marks = (s.children[0] for text in texts for s in spans(cell_text(text)) if s.kind == "sup")
        letters = [letter for mark in marks for letter in mark.split(",") if letter.isalpha()]
        assert list(dict.fromkeys(letters)) == sorted(set(letters), key=lambda x: (len(x), x)), label
        for column in zip(*(row.cells for row in table.rows if row.kind != "heading"), strict=True):
            assert set(column) - {"", "–"}, label


@each_example
def test_the_text_is_the_authors_and_not_a_programs(name):
    notes = (n for label, table in tables(name) if not label.startswith("Appendix C") for n in table.notes)
    text = " ".join([prose(name, body(name)), *map(report_of(name).plain, notes)])
    assert (
        re.findall(
            r"`|\b[a-z]+_[a-z]+\b|\bparams\b|\banalysts\b|\bautomatic\b|\bmrcap\b|\brows analyzed", text
        )
        == []
    )


@each_example
def test_every_estimator_in_the_results_has_its_method(name):
    others = (other.stratum for e in example(name).estimates for other in e.alternatives if other.stratum)
    used = {m for stratum in (*(e.whole for e in example(name).estimates), *others) for m in stratum.methods}
    missing = [
        method.name for method in used if method.designs and method.title not in chapter(name, "methods")
    ]
    assert missing == []


@each_example
def test_the_abstract_names_each_caution_on_abundance(name):
    cautions = (c for e in example(name).reported for part in e.walk() for c in part.caution_records)
    causes = {caution.cause for caution in cautions if caution.about != "composition"}
    assert [cause for cause in causes if cause not in chapter(name, "abstract")] == []


@pytest.mark.parametrize(
    ("name", "title", "words"),
    [
        ("chena-1990", "abstract", "the small number of sample areas in the lower river"),
        ("chena-1990", "abstract", "Survival from 1989 to 1990 was"),
        ("chena-1990", "methods", "The lower river comprised subsection A (40 km) and subsection B (32 km)"),
        ("chena-1990", "results", "on average in 1986–1989"),
        ("chatanika-2008", "methods", "Fish were captured by boat electrofishing"),
        ("chatanika-2008", "methods", "a reach that was sampled only in the first event"),
        ("chatanika-2008", "results", "unmarked fish may have entered across the lower boundary"),
        ("goodpaster-2004", "methods", "The upper section (20.8 km) comprised subsections 1–3"),
        ("goodpaster-2004", "results", "6 fish that crossed between them"),
        ("chatanika-2008", "abstract", "Each estimate may be too high because of movement toward"),
        ("chena-1990", "abstract", "These figures share the doubt about abundance in 1990"),
        ("goodpaster-2004", "results", "366 mm FL at age 7+"),
        ("simulated-removal", "abstract", "Totals are for the sites sampled"),
        ("simulated-open", "results", "come from separate yearly estimates by age"),
        ("simulated-five-event", "methods", "normal in a power of the number of fish never caught"),
        ("simulated-salmon", "methods", "from the errors of the estimate and of its corrections"),
        ("niukluk-2005", "abstract", "the bias from movement was 7–11%"),
        ("niukluk-2005", "abstract", "Its relative precision of 29% missed the objective of 25%"),
    ],
)
def test_what_a_reader_would_ask_is_said(name, title, words):
    assert words in chapter(name, title)


def test_a_caption_claims_no_length_limit_that_some_years_lacked():
    for key in ("past-abundance", "abundance-over-time"):
        caption = report_of("niukluk-2005").targets[key].caption
        assert caption.startswith("Estimated abundance of Arctic grayling in the Niukluk River")


def test_a_threshold_is_drawn_only_beside_the_number_that_it_is_for():
    def drawn(name):
        blocks = (b for section in other_methods(example(name)).sections for b in section.blocks)
        return "Management threshold" in next(b for b in blocks if isinstance(b, Figure)).image

    assert drawn("snake-2011") and not drawn("simulated-open")
    notes = report_of("simulated-open").targets["sensitivity"].content.notes
    assert "The threshold is for abundance in 2024." in notes[0]


def test_an_alternative_says_that_it_needed_length_strata():
    notes = report_of("simulated-five-event").targets["sensitivity"].content.notes
    assert any("Stratified by length at 334 mm." in note for note in notes)


def test_an_estimator_with_its_own_interval_has_words_for_it():
    assert [m.name for m in built_in().values() if (m.interval == "model") != bool(m.limits)] == []


@pytest.mark.parametrize(
    ("key", "cited"),
    [
        ("seber1982", "Seber"),
        ("gabelhouse1984", "Gabelhouse"),  # "Jr." is no second author
        ("rivest2007", "Rivest and Baillargeon"),
        ("leslie1939", "Leslie and Davis"),
        ("carlson1998", "Carlson et al."),
        ("otis1978", "Otis et al."),
    ],
)
def test_a_work_is_cited_as_its_entry_names_its_authors(key, cited):
    (work,) = (source for source in SOURCES if source.key == key)
    assert (work.authors, work.year) == (cited, key[-4:])
