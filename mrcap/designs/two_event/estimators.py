"""The estimators of a two-event study. Each `Method` here is registered."""

from collections.abc import Callable, Sequence

import numpy as np

from mrcap.assessment.fish import Fish
from mrcap.document.symbols import M2, N1, N2, at
from mrcap.document.text import cite, italic, math
from mrcap.registry.method import Method
from mrcap.stats.bootstrap import bootstrap_abundance
from mrcap.stats.petersen import bailey, chapman, petersen
from mrcap.study.params import Settings

TWO_EVENTS = ("two events",)
ALSO_BY_TIME = (*TWO_EVENTS, "time strata")
_COUNTS = f"{N1} fish marked and released, {N2} examined, and {M2} recaptured"


def _resampler(name: str) -> Callable[[Sequence[Fish], Settings], np.ndarray]:
    return lambda strata, settings: bootstrap_abundance(
        np.array([fish.histories for fish in strata]), name, settings.replicates, settings.seed
    )


BAILEY = Method(
    "bailey",
    "Bailey’s estimator",
    ALSO_BY_TIME,
    fit=lambda fish, _: bailey(*fish.counts),
    exact="binomial",
    resample=_resampler("bailey"),
    sentence=f"Bailey’s form of the Petersen estimator ({cite('bailey1951', 'bailey1952')}) suits a second"
    " sample taken systematically, as when crews work their way along a river.",
    equations=[
        f"With {_COUNTS}, Bailey’s estimate and its variance ({cite('bailey1951', 'bailey1952')}) are",
        (r"\hat{N} = \frac{n_1 (n_2 + 1)}{m_2 + 1}", "N equals n1 times n2 plus 1, over m2 plus 1"),
        (
            r"\hat{V}[\hat{N}] = \frac{n_1^2 (n_2 + 1)(n_2 - m_2)}{(m_2 + 1)^2 (m_2 + 2)}",
            "The variance of Bailey's estimate",
        ),
    ],
    sources=[
        "Bailey, N. T. J. 1951. On estimating the size of mobile populations from recapture data. "
        "Biometrika 38:293–306.",
        "Bailey, N. T. J. 1952. Improvements in the interpretation of recapture data. Journal of Animal "
        "Ecology 21:120–127.",
    ],
)
CHAPMAN = Method(
    "chapman",
    "Chapman’s estimator",
    ALSO_BY_TIME,
    fit=lambda fish, _: chapman(*fish.counts),
    exact="hypergeometric",
    resample=_resampler("chapman"),
    sentence=f"Chapman’s form of the Petersen estimator ({cite('chapman1951')}) suits a second sample taken"
    " at random, without replacement.",
    equations=[
        f"With {_COUNTS}, Chapman’s estimate and its variance ({cite('chapman1951', 'seber1982')}) are",
        (
            r"\hat{N} = \frac{(n_1 + 1)(n_2 + 1)}{m_2 + 1} - 1",
            "N equals n1 plus 1 times n2 plus 1, over m2 plus 1, less 1",
        ),
        (
            r"\hat{V}[\hat{N}] = \frac{(n_1 + 1)(n_2 + 1)(n_1 - m_2)(n_2 - m_2)}{(m_2 + 1)^2 (m_2 + 2)}",
            "The variance of Chapman's estimate",
        ),
    ],
    sources=[
        "Chapman, D. G. 1951. Some properties of the hypergeometric distribution with applications to "
        "zoological sample censuses. University of California Publications in Statistics 1:131–160."
    ],
)
PETERSEN = Method(
    "petersen",
    "Petersen’s estimator",
    ALSO_BY_TIME,
    fit=lambda fish, _: petersen(*fish.counts),
    compared=False,
    exact="hypergeometric",
    resample=_resampler("petersen"),
    sentence="The unmodified Petersen estimator runs high when recaptures are few.",
    equations=[
        f"With {_COUNTS}, Petersen’s estimate and its variance ({cite('ricker1975')}) are",
        (r"\hat{N} = \frac{n_1 n_2}{m_2}", "N equals n1 times n2 over m2"),
        (r"\hat{V}[\hat{N}] = \frac{n_1^2 n_2 (n_2 - m_2)}{m_2^3}", "The variance of Petersen's estimate"),
    ],
)
# It has no `fit`: the procedure gives it the table of areas.
DARROCH = Method(
    "darroch",
    "Darroch’s estimator",
    ALSO_BY_TIME,
    compared=False,
    sentence=f"Darroch’s estimator ({cite('darroch1961')}) allows capture probability to differ among strata"
    " between which fish move.",
    equations=[
        f"Let {at('a', 'i')} fish be marked in stratum {italic('i')}, {at('b', 'j')} be examined in"
        f" stratum {italic('j')}, and {at('m', 'ij')} be marked in the one and recaptured in the other."
        " The reciprocals of the second event’s capture probabilities, and abundance, are estimated"
        f" ({cite('darroch1961', 'seber1982')}) by",
        (
            r"\hat{\rho} = \mathbf{m}^{-1} \mathbf{a}, \qquad \hat{N} = \sum_j b_j \hat{\rho}_j",
            "Rho is the inverse of m times a, and N is the sum of b times rho",
        ),
        f"With {at('u', 'j')} unmarked fish examined in stratum {italic('j')}, the variance is",
        (
            r"\hat{V}[\hat{N}] = \mathbf{u}' \mathbf{m}^{-1} \mathbf{D} (\mathbf{m}^{-1})' \mathbf{u} +"
            r" \sum_j u_j \hat{\rho}_j (\hat{\rho}_j - 1)",
            "The variance of Darroch's estimate",
        ),
        "where the diagonal matrix holds "
        + math(r"D_{ii} = \sum_j m_{ij} \hat{\rho}_j^2 - a_i", "Σ m ρ² − a")
        + ". If the two events had different numbers of strata, the same model is fitted by maximum"
        " likelihood.",
    ],
    sources=[
        "Darroch, J. N. 1961. The two-sample capture-recapture census when tagging and sampling are "
        "stratified. Biometrika 48:241–260."
    ],
)
