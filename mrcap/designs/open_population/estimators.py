"""The estimators of an open population."""

from mrcap.document.symbols import N_HAT, at
from mrcap.document.text import author, cite, italic
from mrcap.registry.method import Method

OPEN = ("open population",)
_I = italic("i")
_PRADEL = (
    "Pradel, R., O. Gimenez, and J.-D. Lebreton. 2005. Principles and interest of GOF tests for "
    "multistate capture-recapture models. Animal Biodiversity and Conservation 28:189–204."
)
_COUNTS = (
    f"In event {_I} of {italic('k')}, {at('n', 'i')} fish were caught, {at('m', 'i')} of them marked and"
    f" {at('u', 'i')} unmarked. Of the {at('R', 'i')} released with a mark, {at('r', 'i')} were caught again,"
    f" and {at('z', 'i')} other fish were caught before and after the event but not in it."
)

JOLLY_SEBER = Method(
    "jolly-seber",
    "the Jolly–Seber method",
    OPEN,
    "histories",
    ignores=("popan",),
    interval="bootstrap",
    label="Jolly–Seber",
    sentence=(
        "Abundance, survival, and recruitment were estimated for each event with corrections for small"
        f" samples ({cite('seber1982')}; {cite('pollock1990')}). The total followed {author('schwarz1993')}:"
        " it counts the fish that entered up to the second-last event, including those that entered and died"
        " between events, and its standard error came from a bootstrap of the capture histories. Intervals"
        " by event were log-normal, except for the normal ones of recruits."
    ),
    equations=[
        f"{_COUNTS} The marked fish at large and the abundance are",
        (
            r"\hat{M}_i = m_i + \frac{(R_i + 1) z_i}{r_i + 1}, \qquad"
            r" \hat{N}_i = \frac{(n_i + 1) \hat{M}_i}{m_i + 1}",
            "Marked fish are those caught plus those missed; abundance is marked fish over their share of the"
            " catch",
        ),
        "Survival to the next event, and the recruits present at it, are",
        (
            r"\hat{\phi}_i = \frac{\hat{M}_{i+1}}{\hat{M}_i - m_i + R_i}, \qquad"
            r" \hat{B}_i = \hat{N}_{i+1} - \hat{\phi}_i (\hat{N}_i - n_i + R_i)",
            "Survival is the share of marked fish that remain; recruits are abundance less the survivors",
        ),
        "The variance of abundance is",
        (
            r"\hat{V}[\hat{N}_i] = \hat{N}_i (\hat{N}_i - n_i) \left[ \frac{\hat{M}_i - m_i + R_i}{\hat{M}_i}"
            r" \left( \frac{1}{r_i} - \frac{1}{R_i} \right) + \frac{\hat{N}_i - \hat{M}_i}{\hat{N}_i m_i}"
            r" \right]",
            "The variance of abundance has a term for the marked fish and one for their share",
        ),
        f"and those of survival and recruits are as in {author('pollock1990')}. If fish enter evenly within"
        f" an interval, and few are present before the first event, the total ({cite('schwarz1993')}) is",
        (
            r"\hat{N} = n_1 - R_1 + \hat{N}_2 \frac{\ln \hat{\phi}_1}{\hat{\phi}_1 - 1} +"
            r" \sum_{i=2}^{k-2} \hat{B}_i \frac{\ln \hat{\phi}_i}{\hat{\phi}_i - 1}",
            "The total adds the recruits, each raised for those that died before the next event",
        ),
    ],
    sources=[
        "Pollock, K. H., J. D. Nichols, C. Brownie, and J. E. Hines. 1990. Statistical inference for "
        "capture-recapture experiments. Wildlife Monographs 107.",
        "Schwarz, C. J., R. E. Bailey, J. R. Irvine, and F. C. Dalziel. 1993. Estimating salmon spawning "
        "escapement using capture-recapture methods. Canadian Journal of Fisheries and Aquatic Sciences "
        "50:1181–1197.",
        _PRADEL,
    ],
)
POPAN = Method(
    "popan",
    "the POPAN model",
    OPEN,
    "histories",
    interval="lognormal",
    label="POPAN",
    sentence=(
        f"POPAN ({cite('schwarz1996')}) gives the maximum-likelihood estimate of the superpopulation,"
        " which is every fish that was present in at least 1 event. Intervals for survival were normal on the"
        " logit scale."
    ),
    equations=[
        f"{_COUNTS} A share {at('b', 'i')} of the superpopulation {italic('N')} is first present at event"
        f" {_I}. With survival {at('φ', 'i')} and capture probability {at('p', 'i')}, the chances of being"
        " present and not yet caught, and of never being caught after an event, are",
        (
            r"\psi_1 = b_1, \quad \psi_{i+1} = \psi_i (1 - p_i) \phi_i + b_{i+1}; \qquad"
            r" \chi_k = 1, \quad \chi_i = 1 - \phi_i + \phi_i (1 - p_{i+1}) \chi_{i+1}",
            "Psi is carried forward from the first event, and chi backward from the last",
        ),
        f"With {italic('u')} different fish caught in all, {N_HAT} maximizes",
        (
            r"L = \frac{N!}{(N - u)!} \left( 1 - \sum_i \psi_i p_i \right)^{N - u} \prod_i"
            r" \frac{\psi_i^{u_i}}{u_i!} p_i^{n_i} (1 - p_i)^{z_i} \phi_{i-1}^{m_i + z_i} \chi_i^{R_i - r_i}",
            "The likelihood of the first captures and of the recaptures",
        ),
        "Where there are groups, their likelihoods are multiplied, and the variance of their total includes"
        " their covariance. Abundance by event is",
        (
            r"\hat{N}_1 = \hat{N} \hat{b}_1, \qquad"
            r" \hat{N}_{i+1} = \hat{\phi}_i (\hat{N}_i - n_i + R_i) + \hat{N} \hat{b}_{i+1}",
            "Abundance is the survivors plus the fish that entered",
        ),
        f"Variances come from the observed information by the delta method. With weights {at('w', 'j')}, any"
        f" quantity {italic('θ')} is averaged over the models {italic('j')}:",
        (
            r"\bar{\theta} = \sum_j w_j \hat{\theta}_j, \qquad \hat{V}[\bar{\theta}] = \sum_j w_j \left("
            r" \hat{V}[\hat{\theta}_j] + (\hat{\theta}_j - \bar{\theta})^2 \right)",
            "The variance of the average adds the variance within models to that between them",
        ),
    ],
    sources=[
        "Schwarz, C. J., and A. N. Arnason. 1996. A general methodology for the analysis of "
        "capture-recapture experiments in open populations. Biometrics 52:860–873.",
        "Burnham, K. P., and D. R. Anderson. 2002. Model selection and multimodel inference: a practical "
        "information-theoretic approach, 2nd edition. Springer, New York.",
    ],
)
