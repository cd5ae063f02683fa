"""The appendix of equations. Each method has its lines; a report shows those of the methods it used."""

from collections.abc import Iterable

from mrcap.document.blocks import Block, Equation, Panel, Paragraph
from mrcap.document.text import author, cite, italic, math, sub
from mrcap.exhibits.wording import M2, N1, N2, N_HAT


def _at(letter: str, index: str) -> str:
    return italic(letter) + sub(italic(index))


def _model(index: str) -> str:
    return italic("M") + sub(index)


_COUNTS = f"{N1} fish marked and released, {N2} examined, and {M2} recaptured"
_SEEN = f"{italic('M')} different fish caught in {italic('t')} events"
_CENSUS = (
    f"{_at('C', 'j')} fish caught in event {italic('j')}, {_at('R', 'j')} of them marked, and {_at('M', 'j')}"
    " marks at large"
)

# A string is a paragraph; a pair is an equation and its reading.
_LINES: dict[str, list[str | tuple[str, str]]] = {
    "bailey": [
        f"With {_COUNTS}, Bailey’s estimate and its variance ({cite('bailey1951', 'bailey1952')}) are",
        (r"\hat{N} = \frac{n_1 (n_2 + 1)}{m_2 + 1}", "N equals n1 times n2 plus 1, over m2 plus 1"),
        (
            r"\hat{V}[\hat{N}] = \frac{n_1^2 (n_2 + 1)(n_2 - m_2)}{(m_2 + 1)^2 (m_2 + 2)}",
            "The variance of Bailey's estimate",
        ),
    ],
    "chapman": [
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
    "petersen": [
        f"With {_COUNTS}, Petersen’s estimate and its variance ({cite('ricker1975')}) are",
        (r"\hat{N} = \frac{n_1 n_2}{m_2}", "N equals n1 times n2 over m2"),
        (r"\hat{V}[\hat{N}] = \frac{n_1^2 n_2 (n_2 - m_2)}{m_2^3}", "The variance of Petersen's estimate"),
    ],
    "darroch": [
        (
            f"Let {_at('a', 'i')} fish be marked in area {italic('i')}, {_at('b', 'j')} be examined in area"
            f" {italic('j')}, and {_at('m', 'ij')} be marked in the one and recaptured in the other. The"
            " reciprocals of the second event’s capture probabilities, and abundance, are estimated"
            f" ({cite('darroch1961', 'seber1982')}) by"
        ),
        (
            r"\hat{\rho} = \mathbf{m}^{-1} \mathbf{a}, \qquad \hat{N} = \sum_j b_j \hat{\rho}_j",
            "Rho is the inverse of m times a, and N is the sum of b times rho",
        ),
        f"With {_at('u', 'j')} unmarked fish examined in area {italic('j')}, the variance is",
        (
            (
                r"\hat{V}[\hat{N}] = \mathbf{u}' \mathbf{m}^{-1} \mathbf{D} (\mathbf{m}^{-1})' \mathbf{u} +"
                r" \sum_j u_j \hat{\rho}_j (\hat{\rho}_j - 1)"
            ),
            "The variance of Darroch's estimate",
        ),
        "where the diagonal matrix holds "
        + math(r"D_{ii} = \sum_j m_{ij} \hat{\rho}_j^2 - a_i", "Σ m ρ² − a")
        + ". If the two events sampled different numbers of areas, the same model is fitted by maximum"
        " likelihood.",
    ],
    "huggins": [
        (
            f"In the Huggins model ({cite('huggins1989', 'alho1990')}), the capture probability of fish"
            f" {italic('i')} in event {italic('j')} depends on any area or sex terms, and on {_at('z', 'i')},"
            " the mean of its standardized length and the normal score of its rank in length:"
        ),
        (
            r"\operatorname{logit} p_{ij} = \beta_{0j} + \beta_{1j} z_i + \beta_{2j} h_i + \beta_{3j}"
            r" \frac{z_i}{h_i}, \qquad h_i = \sqrt{1 + z_i^2}",
            "The logit of p has a slope, a bend and a step in z",
        ),
        (
            "The coefficients maximize a penalized likelihood of the capture histories, conditional on being"
            " caught. After a correction for small samples, each fish caught stands for the reciprocal of its"
            " chance of being caught at all:"
        ),
        (
            r"\hat{N} = \sum_i \frac{1}{1 - (1 - \hat{p}_{i1})(1 - \hat{p}_{i2})}",
            "N is the sum over fish of one over the chance of being caught",
        ),
    ],
    "M0": [
        (
            f"Under model {_model('0')} ({cite('otis1978')}), with {_SEEN} and {italic('n')} captures in all,"
            f" {N_HAT} maximizes"
        ),
        (
            r"L = \frac{N!}{(N - M)!} p^{n} (1 - p)^{tN - n}, \qquad p = \frac{n}{tN}",
            "The likelihood of model M0",
        ),
    ],
    "Mt": [
        (
            f"Under model {_model('t')} ({cite('otis1978')}), with {_SEEN} and {_at('n', 'j')} in event"
            f" {italic('j')}, {N_HAT} maximizes"
        ),
        (
            (
                r"L = \frac{N!}{(N - M)!} \prod_{j=1}^{t} p_j^{n_j} (1 - p_j)^{N - n_j}, \qquad p_j ="
                r" \frac{n_j}{N}"
            ),
            "The likelihood of model Mt",
        ),
    ],
    "Mb": [
        (
            f"Under model {_model('b')} ({cite('otis1978')}), with {_SEEN} and {_at('M', 'j')} marked before"
            f" event {italic('j')}, {N_HAT} maximizes"
        ),
        (
            r"L = \frac{N!}{(N - M)!} p^{M} (1 - p)^{tN - M - \sum M_j}, \qquad p = \frac{M}{tN - \sum M_j}",
            "The likelihood of model Mb",
        ),
    ],
    "Mh": [
        (
            f"Under model {_model('h')}, with {_at('f', 'j')} fish caught exactly {italic('j')} times, the"
            f" jackknife of order {italic('k')} ({cite('burnham1979')}) is"
        ),
        (r"\hat{N}_k = \sum_{j=1}^{t} a_{jk} f_j", "N is a weighted sum of the capture frequencies"),
        (
            "The lowest order that the next does not significantly change is interpolated with the order"
            " below it."
        ),
    ],
    "chao": [
        (
            f"With {_SEEN}, {_at('f', '1')} of them once and {_at('f', '2')} twice, the estimator of"
            f" {author('chao1987')} is"
        ),
        (r"\hat{N} = M + \frac{f_1^2}{2 f_2}", "N equals M plus f1 squared over twice f2"),
    ],
    "schnabel": [
        f"With {_CENSUS}, Schnabel’s estimate ({cite('ricker1975')}) is",
        (r"\hat{N} = \frac{\sum C_j M_j}{\sum R_j}", "N is the sum of C times M over the sum of R"),
    ],
    "schumacher": [
        f"With {_CENSUS}, the Schumacher–Eschmeyer estimate ({cite('ricker1975')}) is",
        (
            r"\hat{N} = \frac{\sum C_j M_j^2}{\sum R_j M_j}",
            "N is the sum of C times M squared over the sum of R times M",
        ),
    ],
    "expansion": [
        f"If {italic('r')} of the {italic('R')} possible sample areas of a reach are estimated, with mean "
        + math(r"\bar{N}", "N̄")
        + f", abundance in the reach and its variance ({cite('cochran1977', 'clark1991')}) are",
        (r"\hat{N} = R \bar{N}", "N equals R times the mean of the areas"),
        (
            (
                r"\hat{V}[\hat{N}] = \left(1 - \frac{r}{R}\right) R^2 \frac{\sum_j (\hat{N}_j - \bar{N})^2}{r"
                r" (r - 1)} + \frac{R}{r} \sum_j \hat{V}[\hat{N}_j]"
            ),
            "The variance among areas plus the variance within them",
        ),
    ],
    "sum": [
        "Estimates for separate strata or reaches are independent, so they and their variances add:",
        (
            r"\hat{N} = \sum_i \hat{N}_i, \qquad \hat{V}[\hat{N}] = \sum_i \hat{V}[\hat{N}_i]",
            "Estimates add, and so do their variances",
        ),
    ],
    "threshold": [
        (
            f"The hypothesis that abundance is no greater than {_at('N', '0')} is tested against the standard"
            " normal distribution by"
        ),
        (
            r"z = \frac{\hat{N} - N_0}{\sqrt{\hat{V}[\hat{N}]}}",
            "z is the estimate less the threshold, over the standard error",
        ),
    ],
    "proportions": [
        (
            f"If {_at('n', 'k')} of {italic('n')} fish sampled are in class {italic('k')}, its proportion and"
            f" variance ({cite('cochran1977')}) are"
        ),
        (
            r"\hat{p}_k = \frac{n_k}{n}, \qquad \hat{V}[\hat{p}_k] = \frac{\hat{p}_k (1 - \hat{p}_k)}{n - 1}",
            "A sample proportion and its variance",
        ),
    ],
    "key": [
        (
            "Where the subsample is not representative in length, proportions within length groups"
            f" {italic('l')} are weighted by each group’s share {_at('w', 'l')} of the {italic('n')} fish"
            f" measured ({cite('cochran1977')}):"
        ),
        (
            (
                r"\hat{p}_k = \sum_l w_l \hat{p}_{lk}, \qquad \hat{V}[\hat{p}_k] = \sum_l \left( w_l^2"
                r" \hat{V}[\hat{p}_{lk}] + \frac{w_l (\hat{p}_{lk} - \hat{p}_k)^2}{n - 1} \right)"
            ),
            "A proportion from two-phase sampling, and its variance",
        ),
    ],
    "adjusted": [
        (
            f"To adjust for selectivity, the {_at('n', 'ik')} fish of class {italic('k')} in stratum"
            f" {italic('i')} are divided by the stratum’s recapture rate {_at('ρ', 'i')}"
            f" ({cite('clark1991')}). The variance is that of bootstrap replicates of"
        ),
        (
            r"\hat{p}_k = \frac{\sum_i n_{ik} / \hat{\rho}_i}{\sum_k \sum_i n_{ik} / \hat{\rho}_i}",
            "A proportion adjusted by capture probability",
        ),
    ],
    "weighted areas": [
        (
            f"In an expanded reach, each of the {italic('r')} sample areas is weighted by its abundance"
            f" ({cite('clark1991')}):"
        ),
        (
            r"\hat{p}_k = \frac{1}{r} \sum_j \frac{\hat{N}_j \hat{p}_{jk}}{\bar{N}}",
            "The mean of the areas' weighted proportions",
        ),
    ],
    "goodman": [
        f"Abundance in a class has the variance of a product ({cite('goodman1960')}):",
        (r"\hat{N}_k = \hat{p}_k \hat{N}", "Abundance in class k is its proportion times N"),
        (
            (
                r"\hat{V}[\hat{N}_k] = \hat{V}[\hat{p}_k] \hat{N}^2 + \hat{V}[\hat{N}] \hat{p}_k^2 -"
                r" \hat{V}[\hat{p}_k] \hat{V}[\hat{N}]"
            ),
            "Goodman's variance of a product",
        ),
    ],
    "stratified": [
        (
            f"Over strata {italic('i')}, abundances in a class and their variances add. The proportion, with"
            f" its variance by the delta method ({cite('seber1982')}), is"
        ),
        (
            r"\hat{p}_k = \sum_i \frac{\hat{N}_i}{\hat{N}} \hat{p}_{ik}",
            "The strata's proportions weighted by abundance",
        ),
        (
            (
                r"\hat{V}[\hat{p}_k] \approx \frac{1}{\hat{N}^2} \sum_i \left( \hat{N}_i^2"
                r" \hat{V}[\hat{p}_{ik}] + (\hat{p}_{ik} - \hat{p}_k)^2 \hat{V}[\hat{N}_i] \right)"
            ),
            "The variance of a stratified proportion",
        ),
    ],
}


def equations(key: str, caption: str, used: Iterable[str]) -> Panel | None:
    used = set(used)
    blocks: list[Block] = [
        Paragraph(line) if isinstance(line, str) else Equation(*line)
        for method, lines in _LINES.items()
        if method in used
        for line in lines
    ]
    return Panel(key, caption, blocks) if blocks else None
