"""The works that the generated text cites. A report lists only those that it uses."""

from mrcap.document.blocks import Exhibit, Reference, Section

_WORKS = {
    "alho1990": (
        "Alho",
        "Alho, J. M.",
        "Logistic regression in capture-recapture models. Biometrics 46:623–635.",
    ),
    "bailey1951": (
        "Bailey",
        "Bailey, N. T. J.",
        "On estimating the size of mobile populations from capture-recapture data. Biometrika 38:293–306.",
    ),
    "bailey1952": (
        "Bailey",
        "Bailey, N. T. J.",
        "Improvements in the interpretation of recapture data. Journal of Animal Ecology 21:120–127.",
    ),
    "burnham1979": (
        "Burnham and Overton",
        "Burnham, K. P., and W. S. Overton.",
        "Robust estimation of population size when capture probabilities vary among animals. "
        "Ecology 60:927–936.",
    ),
    "chao1987": (
        "Chao",
        "Chao, A.",
        "Estimating the population size for capture-recapture data with unequal catchability. "
        "Biometrics 43:783–791.",
    ),
    "chapman1951": (
        "Chapman",
        "Chapman, D. G.",
        "Some properties of the hypergeometric distribution with applications to zoological censuses. "
        "University of California Publications in Statistics 1:131–160.",
    ),
    "clark1991": (
        "Clark",
        "Clark, R. A.",
        "Stock status of Chena River Arctic grayling during 1990. Alaska Department of Fish and Game, "
        "Fishery Data Series No. 91-35, Anchorage.",
    ),
    "cochran1977": ("Cochran", "Cochran, W. G.", "Sampling techniques, 3rd edition. John Wiley, New York."),
    "conover1980": (
        "Conover",
        "Conover, W. J.",
        "Practical nonparametric statistics, 2nd edition. John Wiley, New York.",
    ),
    "darroch1961": (
        "Darroch",
        "Darroch, J. N.",
        "The two-sample capture-recapture census when tagging and sampling are stratified. "
        "Biometrika 48:241–260.",
    ),
    "efron1982": (
        "Efron",
        "Efron, B.",
        "The jackknife, the bootstrap, and other resampling plans. Society for Industrial and Applied "
        "Mathematics, CBMS-NSF Monograph 38, Philadelphia.",
    ),
    "gabelhouse1984": (
        "Gabelhouse",
        "Gabelhouse, D. W.",
        "A length-categorization system to assess fish stocks. "
        "North American Journal of Fisheries Management 4:273–285.",
    ),
    "goodman1960": (
        "Goodman",
        "Goodman, L. A.",
        "On the exact variance of products. Journal of the American Statistical Association 55:708–713.",
    ),
    "huggins1989": (
        "Huggins",
        "Huggins, R. M.",
        "On the statistical analysis of capture experiments. Biometrika 76:133–140.",
    ),
    "otis1978": (
        "Otis et al.",
        "Otis, D. L., K. P. Burnham, G. C. White, and D. R. Anderson.",
        "Statistical inference from capture data on closed animal populations. Wildlife Monographs 62.",
    ),
    "ricker1975": (
        "Ricker",
        "Ricker, W. E.",
        "Computation and interpretation of biological statistics of fish populations. "
        "Fisheries Research Board of Canada Bulletin 191.",
    ),
    "seber1982": (
        "Seber",
        "Seber, G. A. F.",
        "The estimation of animal abundance and related parameters, 2nd edition. Charles Griffin, London.",
    ),
}
SOURCES = tuple(
    Reference(key, cited, key[-4:], f"{authors} {key[-4:]}. {work}")
    for key, (cited, authors, work) in _WORKS.items()
)


def exhibit(*sections: Section | None) -> Exhibit:
    """The sections that have anything in them, with the works they cite."""
    kept = [section for section in sections if section and section.blocks]
    text = repr(kept)
    return Exhibit(kept, [source for source in SOURCES if source.key in text])
