"""Numbers and tests as a Fishery Data Series report prints them."""

import math
from decimal import ROUND_HALF_UP, Decimal

from mrcap.document.blocks import Number
from mrcap.document.symbols import CHI2, P_VALUE
from mrcap.document.text import italic
from mrcap.stats.estimate import Estimate, Significance

NO_DATA = "–"


def number(value: float, decimals: int = 0) -> str:
    """Rounded half up, as a spreadsheet does; a small positive value never prints as zero."""
    step = Decimal(1).scaleb(-decimals)
    rounded = Decimal(f"{value:.12g}").quantize(step, ROUND_HALF_UP)
    if rounded == 0:
        return f"<{step:f}" if value > 1e-12 else f"{abs(rounded):f}"
    return f"{rounded:,f}".replace("-", "−")


def cell(value: float | None, decimals: int = 0) -> Number | str:
    if value is None or not math.isfinite(value):
        return NO_DATA
    return Number(number(value, decimals), float(value))


def year_cell(year: int) -> Number:
    return Number(str(year), int(year))


def percent(share: float, decimals: int = 0) -> str:
    return f"{number(100 * share, decimals)}%"


def level(confidence: float) -> str:
    """A confidence or precision exactly as set: 90%, 97.5%."""
    return f"{100 * confidence:g}%"


def with_se(estimate: Estimate) -> str:
    return f"{number(estimate.value)} (SE = {number(estimate.se)})"


def percent_se(share: float, se: float, decimals: int = 0, within: bool = False) -> str:
    """Such as "62% (SE = 3.1%)"; or, `within` brackets, "62%; SE = 3.1%"."""
    value, error = percent(share, decimals), f"SE = {percent(se, 1)}"
    return f"{value}; {error}" if within else f"{value} ({error})"


def span(limits: tuple[float, float]) -> str:
    lower, upper = limits
    return f"{number(lower)}–{number(upper)}" if math.isfinite(upper) else f"≥{number(lower)}"


def interval_cell(limits: tuple[float, float] | None) -> Number | str:
    if limits is None:
        return NO_DATA
    lower, upper = map(float, limits)
    return Number(span(limits), lower, upper if math.isfinite(upper) else None)


def change_cell(share: float) -> Number | str:
    """In percent. It is rounded first, since a trace of a change is none."""
    return cell(round(100 * share, 1), 1)


def p_cell(p: float) -> Number:
    """Three decimals near the usual levels, where two could hide which side of them a value is on."""
    if p < 0.01:
        return Number("<0.01", float(p))
    if p > 0.995:
        return Number(">0.99", float(p))
    return Number(number(p, 3 if number(p, 2) in ("0.05", "0.10") else 2), float(p))


def p_value(p: float) -> str:
    shown = p_cell(p).text
    return f"{P_VALUE} {shown[0]} {shown[1:]}" if shown[0] in "<>" else f"{P_VALUE} = {shown}"


def count(n: float, one: str, many: str | None = None) -> str:
    """ "1 row", "2 rows"."""
    return f"{number(n)} {one if n == 1 else many or one + 's'}"


def alpha_text(alpha: float) -> str:
    return f"α = {alpha:.2f}" if round(alpha, 2) == alpha else f"α = {alpha:g}"


def chi_square(test: Significance) -> str:
    return f"{CHI2} = {number(test.statistic, 2)}; df = {test.df}; {p_value(test.p_value)}"


def lengths_differed(test: Significance, alpha: float, figures: str = "") -> str:
    """The end of a sentence on two samples of lengths: the verdict, and its evidence in brackets."""
    verdict = "differed" if test.rejects(alpha) else "did not differ significantly"
    evidence = (f"{italic('D')} = {number(test.statistic, 2)}", p_value(test.p_value), figures)
    return f"{verdict} ({'; '.join(filter(None, evidence))})"
