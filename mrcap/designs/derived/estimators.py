"""What the report says of estimates that are made from others. Params name none of these as `estimator`."""

from mrcap.document.text import cite, italic, math
from mrcap.registry.method import Method

GIVEN = Method(
    "given",
    "a given value",
    sentence="Where capture histories were not available, the estimate and its standard error were taken as"
    " given.",
)
SUM = Method("sum", "a sum of estimates")
EXPANSION = Method(
    "expansion",
    "expansion from sample areas",
    sentence="Estimates for sample areas were expanded to their reach, with a variance that includes the"
    " differences among areas.",
    equations=[
        f"If {italic('r')} of the {italic('R')} possible sample areas of a reach are estimated, with mean "
        + math(r"\bar{N}", "N̄")
        + f", abundance in the reach and its variance ({cite('cochran1977', 'clark1991')}) are",
        (r"\hat{N} = R \bar{N}", "N equals R times the mean of the areas"),
        (
            r"\hat{V}[\hat{N}] = \left(1 - \frac{r}{R}\right) R^2 \frac{\sum_j (\hat{N}_j - \bar{N})^2}{r"
            r" (r - 1)} + \frac{R}{r} \sum_j \hat{V}[\hat{N}_j]",
            "The variance among areas plus the variance within them",
        ),
    ],
)
