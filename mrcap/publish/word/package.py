"""The parts of a new .docx."""

import re
from html import escape

from mrcap.publish.measure import LIST_INDENT
from mrcap.publish.report import Report
from mrcap.publish.word.docx_file import CONTENT_TYPES, NO_LINKS, WORD_TYPE, Docx
from mrcap.publish.word.inline import FIRST_LIST, Inline
from mrcap.publish.word.markup import DECLARATION, OFFICE, PACKAGE, TYPES, field, indent, part, value
from mrcap.publish.word.styles import Styles

_SEPARATORS = {-1: "separator", 0: "continuationSeparator"}
_TYPES = (
    f'<Types xmlns="{PACKAGE}/content-types">'
    f'<Default Extension="rels" ContentType="{TYPES}package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/>'
    '<Default Extension="png" ContentType="image/png"/><Default Extension="jpeg" ContentType="image/jpeg"/>'
    f'<Override PartName="/docProps/core.xml" ContentType="{TYPES}package.core-properties+xml"/>'
    f'<Override PartName="/word/document.xml" ContentType="{WORD_TYPE.format("document.main")}"/></Types>'
)
_ROOTS = (
    f'<Relationships xmlns="{PACKAGE}/relationships">'
    f'<Relationship Id="document" Type="{OFFICE}/relationships/officeDocument" Target="word/document.xml"/>'
    f'<Relationship Id="core" Type="{PACKAGE}/relationships/metadata/core-properties" '
    'Target="docProps/core.xml"/></Relationships>'
)


def package(document: str, inline: Inline) -> Docx:
    files = {CONTENT_TYPES: _TYPES, "_rels/.rels": _ROOTS, "docProps/core.xml": _properties(inline.report)}
    docx = Docx(files | {"word/document.xml": document, "word/_rels/document.xml.rels": NO_LINKS})
    styles = inline.styles
    for kind, name, content in (
        ("styles", "styles", styles.xml),
        ("numbering", "numbering", _numbering(inline)),
        ("footnotes", "footnotes", _footnotes(inline)),
        ("footer", "footer1", part("ftr", styles.paragraph("footer", field("PAGE", "1")))),
        ("settings", "settings", _settings(styles)),
    ):
        docx.add(f"word/{name}.xml", content, kind, WORD_TYPE.format(kind), key=kind)
    if theme := styles.template.get("theme/theme1.xml"):
        docx.add("word/theme/theme1.xml", theme, "theme", f"{TYPES}officedocument.theme+xml", key="theme")
    for number, (kind, image) in enumerate(inline.images, 1):
        docx.add(f"word/media/image{number}.{kind}", image, "image", "", key=f"image{number}")
    return docx


def _properties(report: Report) -> str:
    title = escape(report.plain(report.cover.title)[:255])
    authors = escape(report.plain("; ".join(report.cover.authors))[:255])
    return (
        f'{DECLARATION}<cp:coreProperties xmlns:cp="{PACKAGE}/metadata/core-properties" '
        f'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{title}</dc:title>'
        f"<dc:creator>{authors}</dc:creator></cp:coreProperties>"
    )


def _settings(styles: Styles) -> str:
    # Our page numbers assume our own styles. With a template, Word offers to correct them on opening.
    update = value("updateFields", "true") if styles.template else ""
    separators = "".join(f'<w:footnote w:id="{number}"/>' for number in _SEPARATORS)
    mode = 'w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"'
    return part(
        "settings",
        f"{update}<w:footnotePr>{separators}</w:footnotePr><w:compat><w:doNotExpandShiftReturn/>"
        f'<w:compatSetting {mode}/></w:compat><m:mathPr><m:mathFont m:val="Cambria Math"/></m:mathPr>'
        "<w:doNotAutoCompressPictures/>",
    )


def _footnotes(inline: Inline) -> str:
    notes = [
        f'<w:footnote w:type="{kind}" w:id="{number}"><w:p><w:r><w:{kind}/></w:r></w:p></w:footnote>'
        for number, kind in _SEPARATORS.items()
    ]
    notes += [f'<w:footnote w:id="{n}">{note}</w:footnote>' for n, note in enumerate(inline.footnotes, 1)]
    return part("footnotes", "".join(notes))


def _numbering(inline: Inline) -> str:
    definitions = instances = ""
    for number, (start, depth) in enumerate(inline.lists, FIRST_LIST):
        kind, marker = ("bullet", "•") if start is None else ("decimal", "%1.")
        margins = indent(left=1.5 * (depth + 1) * LIST_INDENT, hanging=LIST_INDENT)
        definitions += (
            f'<w:abstractNum w:abstractNumId="{number}"><w:lvl w:ilvl="0">'
            f"{value('start', 1 if start is None else start)}{value('numFmt', kind)}"
            f"{value('lvlText', marker)}<w:pPr>{margins}</w:pPr></w:lvl></w:abstractNum>"
        )
        instances += f'<w:num w:numId="{number}">{value("abstractNumId", number)}</w:num>'
    base = inline.styles.template.get("numbering.xml", "")
    if "<w:numPicBullet" in base:  # its pictures stay behind
        base = re.sub(r"<w:numPicBullet .*?</w:numPicBullet>|<w:lvlPicBulletId [^>]*>", "", base, flags=re.S)
    # All definitions must come before all instances.
    middle = re.search(r"<w:num |<w:numIdMacAtCleanup|</w:numbering>", base)
    if not middle:
        return part("numbering", definitions + instances)
    return base[: middle.start()] + definitions + instances + base[middle.start() :]
