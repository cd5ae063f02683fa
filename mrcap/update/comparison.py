"""For a report that carries no baseline: a list of its numbers that are not today's, and a comment on each.

Nothing is changed, because without the baseline nobody can tell mrcap's numbers from people's.
"""

from collections.abc import Iterator
from textwrap import shorten

from mrcap.publish.word.docx_file import Docx
from mrcap.publish.word.reading import Paragraph, Table, read
from mrcap.update.redline import Redline
from mrcap.update.tracing import Trace, is_contents
from mrcap.update.words import Token, quoted


def compare(redline: Redline, today: Docx) -> list[str]:
    new, edited = read(today), read(redline.docx)
    trace = Trace(new, edited)
    became = {found: token for token, found in trace.overtyped.items()}
    standing = {token.key for token in trace.words(new)}
    images = {token.text.split()[0] for token in trace.words(new) if token.kind == "picture"}

    def changes(text: list[Paragraph]) -> Iterator[tuple[Token, str]]:
        for token in trace.words(text):
            if token.paragraph.style == "equation":
                continue
            if token in became:
                yield token, f"{token.text} → {became[token].text}"
            elif token.is_distinctive and token.key not in standing:
                yield token, f"{token.text} is not in today’s report"
            elif token.kind == "picture" and token.text.split()[0] not in images:
                yield token, "the picture is not one of today’s"

    lines, title = [], ""
    for block in edited:
        if isinstance(block, Table):
            places = [(f"{title}, row {n}", row.paragraphs) for n, row in enumerate(block.rows, 1)]
        elif is_contents(block) or block.style == "bibliography":
            continue
        else:
            title = quoted(block.text).partition(".–")[0] if block.style == "caption" else "Table"
            opening = shorten(quoted(block.text), 50, placeholder="…")
            places = [("Figure" if block.style == "figure" else f"“{opening}”", [block])]
        for name, text in places:
            if found := list(changes(text)):
                listed = "; ".join(dict.fromkeys(change for _, change in found))
                redline.comment(found[0][0].paragraph, f"Check against today’s report: {listed}.")
                lines.append(f"{name}: {listed}")
    redline.finish()
    return lines
