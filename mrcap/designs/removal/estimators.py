"""The estimators of a removal study. Each `Method` here is registered, and fits one site's passes."""

from mrcap.document.symbols import at
from mrcap.document.text import cite, italic
from mrcap.errors import NoEstimate
from mrcap.registry.method import Line, Method
from mrcap.stats.removal import carle_strub, delury, leslie, maximum_likelihood
from mrcap.study.counts.forms import Depletion

REMOVAL = ("removal",)
EVEN_EFFORT = 0.10  # of the mean; electrofishing seconds are never quite equal


def effort_of(site: Depletion) -> tuple[float, ...]:
    return site.effort or (1.0,) * len(site.caught)


def is_even(site: Depletion) -> bool:
    effort = effort_of(site)
    return all(abs(spent * len(effort) / sum(effort) - 1) <= EVEN_EFFORT for spent in effort)


def _even(site: Depletion) -> tuple[int, ...]:
    if not is_even(site):
        raise NoEstimate(
            "Effort differed among passes, and this estimator needs it equal.\nSet `estimator: leslie`."
        )
    return site.caught


_CATCHES = f"With {at('C', 'i')} fish caught in pass {italic('i')} of {italic('k')}"
_TOTALS = (r"T = \sum_i C_i, \qquad X = \sum_i (k - i) C_i", "T is the total catch, and X its weighted sum")
_VARIANCE: list[Line] = [
    f"and its variance ({cite('zippin1956')}) is",
    (
        r"\hat{V}[\hat{N}] = \frac{\hat{N} (1 - q^k) q^k}{(1 - q^k)^2 - (pk)^2 q^{k-1}}, \qquad p = 1 - q ="
        r" \frac{T}{k \hat{N} - X}",
        "Zippin's variance",
    ),
]
_ZIPPIN = (
    "Zippin, C. 1956. An evaluation of the removal method of estimating animal populations. "
    "Biometrics 12:163–189."
)
_LEFT = "log-normal in the number of fish never caught"
_WIDENED = f"{_LEFT}, with Student’s {italic('t')} for the regression"

CARLE_STRUB = Method(
    "removal",
    "Carle and Strub’s estimator",
    REMOVAL,
    fit=lambda site, _: carle_strub(_even(site)),
    interval="model",
    limits=_LEFT,
    label="Carle–Strub",
    sentence=(
        f"Carle and Strub’s estimator ({cite('carle1978')}) suits passes of equal effort, and is steadier"
        " than maximum likelihood when catches are small."
    ),
    equations=[
        f"{_CATCHES}, let",
        _TOTALS,
        f"Carle and Strub’s estimate ({cite('carle1978')}) is the smallest whole {italic('N')} ≥"
        f" {italic('T')} for which",
        (
            r"\frac{N + 1}{N - T + 1} \prod_{i=1}^{k} \frac{kN - X - T + 1 + k - i}{kN - X + 2 + k - i}"
            r" \leq 1",
            "Carle and Strub's condition",
        ),
        *_VARIANCE,
    ],
    sources=[
        "Carle, F. L., and M. R. Strub. 1978. A new method for estimating population size from removal "
        "data. Biometrics 34:621–630.",
        _ZIPPIN,
    ],
)
LIKELIHOOD = Method(
    "removal-ml",
    "the maximum likelihood estimator",
    REMOVAL,
    fit=lambda site, _: maximum_likelihood(_even(site)),
    interval="model",
    limits=_LEFT,
    label="Maximum likelihood",
    sentence=f"The maximum likelihood estimator ({cite('zippin1956')}) suits passes of equal effort.",
    equations=[
        f"{_CATCHES}, let",
        _TOTALS,
        f"The estimate is the whole {italic('N')} that maximizes",
        (r"L = \frac{N!}{(N - T)!} p^T (1 - p)^{kN - X - T}", "The likelihood of the catches"),
        *_VARIANCE,
    ],
    sources=[_ZIPPIN],
)
LESLIE = Method(
    "leslie",
    "Leslie’s regression",
    REMOVAL,
    fit=lambda site, _: leslie(site.caught, effort_of(site)),
    interval="model",
    limits=_WIDENED,
    sentence=f"Leslie’s regression ({cite('leslie1939')}) allows effort to differ among passes.",
    equations=[
        f"{_CATCHES} with effort {at('f', 'i')}, and {at('K', 'i')} removed before it, the line",
        (r"C_i / f_i = q N - q K_i", "Catch per unit of effort falls in proportion to the fish removed"),
        f"is fitted by least squares ({cite('leslie1939')}). With residual variance {italic('s')}², the"
        f" variance ({cite('seber1982')}) is",
        (
            r"\hat{V}[\hat{N}] = \frac{s^2}{\hat{q}^2} \left( \frac{1}{k} + \frac{(\hat{N} -"
            r" \bar{K})^2}{\sum_i (K_i - \bar{K})^2} \right)",
            "The variance of Leslie's estimate",
        ),
    ],
    sources=[
        "Leslie, P. H., and D. H. S. Davis. 1939. An attempt to determine the absolute number of rats on "
        "a given area. Journal of Animal Ecology 8:94–113."
    ],
)
DELURY = Method(
    "delury",
    "DeLury’s regression",
    REMOVAL,
    fit=lambda site, _: delury(site.caught, effort_of(site)),
    interval="model",
    limits=_WIDENED,
    compared=False,  # it runs low when a pass takes many of the fish
    label="DeLury",
    sentence=(
        f"DeLury’s regression ({cite('delury1947')}) allows effort to differ among passes, and suits many"
        " passes that each take a small share of the fish."
    ),
    equations=[
        f"{_CATCHES} with effort {at('f', 'i')}, and effort {at('E', 'i')} spent before it, the line",
        (r"\ln (C_i / f_i) = \ln (q N) - q E_i", "The log of catch per unit of effort falls with effort"),
        f"is fitted by least squares. With residual variance {italic('s')}², the variance"
        f" ({cite('seber1982')}) is",
        (
            r"\hat{V}[\hat{N}] = \hat{N}^2 s^2 \left( \frac{1}{k} + \frac{(\bar{E} - 1 / \hat{q})^2}{\sum_i"
            r" (E_i - \bar{E})^2} \right)",
            "The variance of DeLury's estimate",
        ),
    ],
    sources=["DeLury, D. B. 1947. On the estimation of biological populations. Biometrics 3:145–167."],
)
