"""The works that the generated text cites. A report lists only those that it uses."""

import re

from mrcap.document.blocks import Reference
from mrcap.registry import built_in

_WORKS = (
    "Chao, A. 1987. Estimating the population size for capture-recapture data with unequal "
    "catchability. Biometrics 43:783–791.",
    "Clark, R. A. 1991. Stock status of Chena River Arctic grayling during 1990. Alaska Department of "
    "Fish and Game, Fishery Data Series No. 91-35, Anchorage.",
    "Cochran, W. G. 1977. Sampling techniques, 3rd edition. John Wiley, New York.",
    "Conover, W. J. 1980. Practical nonparametric statistics, 2nd edition. John Wiley, New York.",
    "Efron, B. 1982. The jackknife, the bootstrap, and other resampling plans. Society for Industrial "
    "and Applied Mathematics, CBMS-NSF Monograph 38, Philadelphia.",
    "Gabelhouse, D. W., Jr. 1984. A length-categorization system to assess fish stocks. North "
    "American Journal of Fisheries Management 4:273–285.",
    "Goodman, L. A. 1960. On the exact variance of products. Journal of the American Statistical "
    "Association 55:708–713.",
    "Hyun, S.-Y., J. H. Reynolds, and P. F. Galbreath. 2012. Accounting for tag loss and its "
    "uncertainty in a mark–recapture study with a mixture of single and double tags. Transactions of "
    "the American Fisheries Society 141:11–25.",
    "Otis, D. L., K. P. Burnham, G. C. White, and D. R. Anderson. 1978. Statistical inference from "
    "capture data on closed animal populations. Wildlife Monographs 62.",
    "Rajwani, K. N. 1995. Adjusting for missed tags in salmon escapement surveys. Master’s project, "
    "Simon Fraser University.",
    "Ricker, W. E. 1975. Computation and interpretation of biological statistics of fish populations. "
    "Fisheries Research Board of Canada Bulletin 191.",
    "Robson, D. S., and H. A. Regier. 1964. Sample size in Petersen mark-recapture experiments. "
    "Transactions of the American Fisheries Society 93:215–226.",
    "Seber, G. A. F. 1982. The estimation of animal abundance and related parameters, 2nd edition. "
    "Charles Griffin, London.",
    "Thompson, S. K. 1987. Sample size for estimating multinomial proportions. The American "
    "Statistician 41(1):42–46.",
)


def _reference(entry: str) -> Reference:
    """From an entry as the report lists it. Its key is the first surname and the year: "otis1978"."""
    authors, year, _ = re.split(r" (\d{4})\. ", entry, maxsplit=1)
    surname, _, *others = authors.removesuffix(", Jr.").split(", ")
    cited = " et al." if others[1:] else f" and {others[0].split()[-1].rstrip('.')}" if others else ""
    return Reference(surname.lower() + year, surname + cited, year, entry)


_OF_METHODS = (entry for method in built_in().values() for entry in method.sources)
SOURCES = tuple(map(_reference, dict.fromkeys((*_WORKS, *_OF_METHODS))))
