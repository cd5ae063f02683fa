"""The registration of the Huggins model. Each of its designs calls `fit_model` in its own procedure."""

from mrcap.document.symbols import at
from mrcap.document.text import cite, italic
from mrcap.registry.method import Method

HUGGINS = Method(
    "huggins",
    "the Huggins model",
    ("two events", "several events"),
    "covariates",
    ignores=("length_breaks", "area_model"),
    allows_for=("time",),
    interval="model",
    limits="normal in a power of the number of fish never caught, and so are longer above than below",
    sentence=f"The Huggins model ({cite('huggins1989', 'alho1990')}) lets capture probability differ among"
    " events and, where the data allow, with length, section, and sex.",
    equations=[
        "In the Huggins model, the capture probability of fish"
        f" {italic('i')} in event {italic('j')} depends on its section {italic('s')}, its sex"
        f" {italic('x')}, and a smooth function {at('f', 'j')} of its length {at('l', 'i')}:",
        (
            r"p_{ij} = 1 - \exp\left(-e^{\alpha_j + f_j(l_i) + \gamma_{js} + \delta_{jx}}\right)",
            "Catchability is a product of effects of event, length, section and sex",
        ),
        "In events other than that of its first capture, the effect of a fish’s section is averaged over"
        " the moves that recaptured fish made. The effects maximize the likelihood of the capture"
        " histories, conditional on capture, with a normal penalty that shrinks them toward zero. After a"
        " correction for small samples, each fish caught stands for the reciprocal of its chance of being"
        " caught at all:",
        (
            r"\hat{N} = \sum_i \frac{1}{1 - \prod_j (1 - \hat{p}_{ij})}",
            "N is the sum over fish of one over the chance of being caught",
        ),
        "The variance is that of this sum, plus that of the fitted effects by the delta method.",
    ],
    sources=[
        "Alho, J. M. 1990. Logistic regression in capture-recapture models. Biometrics 46:623–635.",
        "Huggins, R. M. 1989. On the statistical analysis of capture experiments. Biometrika 76:133–140.",
    ],
)
