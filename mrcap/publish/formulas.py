"""TeX to the mathematics of each format: MathML, Typst and Word's own."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from mrcap.document.blocks import Equation
from mrcap.errors import InputError
from mrcap.publish import pandoc
from mrcap.publish.report import Formula, Report, marked, within

_TYPST_TEXT = re.compile(r'\\.|"(?:[^"\\]|\\.)*"', re.S)
_TYPST_CODE = re.compile(r"#(?!(h|hide|none|scale|box|true|false)\b|[\d(\[])")

# A bracket that belongs to a command, a script or text is part of that token.
_TEX_TOKEN = re.compile(
    r"\\(?:text\w*|mbox|operatorname)\{(?:\\.|[^}])*\}|(?:\\sqrt|\\\\)\[[^]]*\]"
    r"|(?:\\left|\\right|\\[bB]igg?[lr]?|[_^])\s*[][()]|\\[a-zA-Z]+|\\.|.",
    re.S,
)


class Typeset(NamedTuple):
    mathml: str
    typst: str
    word: str


Formulas = dict[tuple[str, bool], Typeset]  # by TeX, and whether it is displayed


_KNOWN: dict[bool, Formulas] = {True: {}, False: {}}  # by whether Word's form is included


def typeset(report: Report, formats: Collection[str]) -> Formulas:
    formulas = formulas_in([report.cover, *report.symbols, *report.body], formats)
    for (tex, _), formula in formulas.items():
        is_lost = not formula.mathml or ("docx" in formats and not formula.word)
        if is_lost or _TYPST_CODE.search(_TYPST_TEXT.sub("", formula.typst)):
            raise unreadable(tex, report)
    return formulas


def unreadable(tex: str, report: Report) -> InputError:
    return InputError(
        f"{report.origins.get(tex, 'The notebooks')}: the formula ${tex}$ cannot be typeset.\n"
        "Check its braces and commands. To print a dollar sign, write \\$"
    )


def formulas_in(parts: Sequence[object], formats: Collection[str]) -> Formulas:
    """Each is converted once in a process: the reports of a batch mostly have the same equations."""
    if not formats:
        return {}
    wanted = {(part.tex, True) for part in within(parts) if isinstance(part, Formula | Equation)}
    wanted |= {(span.argument, False) for span in marked(parts, "math")}
    known = _KNOWN["docx" in formats]
    if new := sorted(wanted - known.keys()):
        known |= _converted(new, "docx" in formats)
    return {key: known[key] for key in sorted(wanted)}


def _converted(wanted: list[tuple[str, bool]], for_word: bool) -> Formulas:
    request = [{"tex": tex, "word": with_fences(tex), "display": shown} for tex, shown in wanted]
    answer = pandoc.ask(formulas=request, word=for_word)
    paragraphs = re.findall(r"<w:p>.*?</w:p>", answer["word"], re.S) if for_word else [""] * len(wanted)
    return {
        key: Typeset(_mathml(html), typst.strip()[1:-1].strip(), _omml(word))
        for key, html, typst, word in zip(wanted, answer["html"], answer["typst"], paragraphs, strict=True)
    }


def with_fences(tex: str) -> str:
    """Each pair of plain brackets as one fence, as in Word's editor. LibreOffice fails on a lone one."""
    tokens = _TEX_TOKEN.findall(tex)
    pending: list[int] = []
    for n, token in enumerate(tokens):
        # No pair spans a column, a row or another fence.
        if token in ("(", "[", "{") or re.match(r"&|\\\\|\\left|\\right", token):
            pending.append(n)
        elif token == "}":
            while pending and tokens[pending.pop()] != "{":
                pass
        elif token in (")", "]") and pending and tokens[pending[-1]] in ("(", "["):
            start = pending.pop()
            tokens[start], tokens[n] = f"\\left{tokens[start]}", f"\\right{token}"
    return "".join(tokens)


def _omml(paragraph: str) -> str:
    omml = _found(r"<m:oMath>.*</m:oMath>", paragraph)
    omml = omml.replace('m:val="‾"', 'm:val="\u0305"')  # Word's own bar
    # LibreOffice drops wide spaces unless they are marked as text.
    return re.sub("<m:r>(?=<m:t>[\u2000-\u200a]+<)", "<m:r><m:rPr><m:nor/></m:rPr>", omml)


def _found(pattern: str, text: str) -> str:
    found = re.search(pattern, text, re.S)
    return found[0] if found else ""


def _mathml(html: str) -> str:
    mathml = re.sub(r' xmlns="[^"]*"|<annotation .*</annotation>|</?semantics>', "", html, flags=re.S)
    # Browsers set a combining accent beside its letter, not over it.
    mathml = mathml.replace(">\u0302</mo>", ">ˆ</mo>").replace(">\u0303</mo>", ">˜</mo>")
    # Chromium leaves no space after "log".
    mathml = mathml.replace("<mo>\u2061</mo>", '<mspace width="0.17em"></mspace>')
    return _found(r"<math.*</math>", mathml)
