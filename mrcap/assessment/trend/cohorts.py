"""Recruitment, survival and growth, from the years' ages."""

from dataclasses import dataclass

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.composition.shares import Composition
from mrcap.errors import NoEstimate
from mrcap.stats.dynamics import Survival, recruitment, survival
from mrcap.stats.estimate import Estimate
from mrcap.stats.growth_curve import GrowthCurve, von_bertalanffy
from mrcap.study.history import age_of
from mrcap.study.history_params import History
from mrcap.study.past import ByYear, ClassValue, Recruited

_MOST_UNAGED = 0.2  # the share of fish that may be longer than every aged one


@dataclass(frozen=True)
class CohortYear:
    recruited: Recruited
    survival: Survival | None  # from the year before
    published: bool = False  # the printed figures for this year, shown beside ours


def _recruited(year: int, parts: list[Estimate]) -> Recruited:
    return Recruited(year, *(number for part in parts for number in (part.value, part.se)))


def _groups(labels: list[str], recruit_age: int) -> list[np.ndarray]:
    """Masks for recruited fish, recruits and survivors; none unless recruits have a class of their own."""
    ages = np.array([age_of(label) for label in labels])
    masks = [ages >= recruit_age, ages == recruit_age, ages > recruit_age]
    return masks if str(recruit_age) in labels else []


def ages_in_years(estimate: Abundance) -> Composition | None:
    """None where the only ages are labels that tell no total age, such as x.2."""
    ages = estimate.compositions.get("total age", estimate.compositions.get("age"))
    return None if ages is None or any("." in label for label in ages.labels) else ages


def recruited_now(estimate: Abundance, year: int, recruit_age: int) -> Recruited | None:
    ages = ages_in_years(estimate)
    if ages and (groups := _groups(list(ages.labels), recruit_age)):
        return _recruited(year, [ages.subtotal(group) for group in groups])
    return None


def recruited_then(
    year: int, whole: Estimate, ages: dict[str, ClassValue], recruit_age: int
) -> Recruited | None:
    """No covariances are on record, so the ages are treated as a simple sample of the size the SEs imply."""
    groups = _groups(list(ages), recruit_age)
    if not groups or any(age.se is None for age in ages.values()):
        return None
    p, se = np.array([(age.value, age.se) for age in ages.values()]).T
    if abs(p.sum() - 1) > 0.05:  # some ages are not listed
        return None
    per_fish = (se @ se) / max(p @ (1 - p), 1e-12)
    shares = [min(float(p[group].sum() / p.sum()), 1) for group in groups]
    return _recruited(year, [recruitment(whole, share, share * (1 - share) * per_fish) for share in shares])


def with_survival(now: Recruited, years: dict[int, Recruited], published: bool = False) -> CohortYear:
    before = years.get(now.year - 1)
    if now.survivors is not None:
        survivors = Estimate(now.survivors, (now.survivors_se or 0) ** 2)
    elif now.recruits is not None:  # their covariance is unknown; leaving it out errs on the wide side
        survivors = Estimate(now.abundance - now.recruits, now.se**2 + (now.recruits_se or 0) ** 2)
    else:
        survivors = None
    if not (before and before.abundance and survivors):
        return CohortYear(now, None, published)
    return CohortYear(now, survival(Estimate(before.abundance, before.se**2), survivors), published)


@dataclass(frozen=True)
class Growth:
    ages: np.ndarray
    lengths: np.ndarray
    years: tuple[int, ...]  # whose mean lengths were fitted; empty for this year's single fish
    curve: GrowthCurve | None
    why_not: str = ""


def _too_small(estimate: Abundance, aged: np.ndarray) -> str:
    """Scales are often read only for small fish, and a curve through those levels off far too soon."""
    lengths = np.concatenate([[], *(part.fish.length for part in estimate.walk() if part.fish)])
    lengths = lengths[~np.isnan(lengths)]
    if not len(aged) or not len(lengths) or (longer := (lengths > aged.max()).mean()) <= _MOST_UNAGED:
        return ""
    share = "all" if longer == 1 else f"{longer:.0%} of"
    return (
        f"The longest fish aged was {aged.max():.0f} mm, and {share} the fish in the estimate were "
        "longer, so the ages do not show where growth levels off."
    )


def fit_growth(estimate: Abundance, means: ByYear, history: History) -> Growth | None:
    """None where there is nothing to fit and no curve was asked for."""
    if history.growth == "none":
        return None
    years: tuple[int, ...] = ()
    weights = None
    if history.growth == "fish" or (
        history.growth == "auto" and not history.growth_years and len(estimate.aged)
    ):
        ages, lengths = (estimate.aged[column].to_numpy(float) for column in ("age", "length"))
        if why_not := _too_small(estimate, lengths):
            return Growth(ages, lengths, years, None, why_not)
    else:
        first, last = history.growth_years or (-np.inf, np.inf)
        years = tuple(year for year in means if first <= year <= last)
        # A plus group has no one age.
        points = [(label, mean) for year in years for label, mean in means[year].items() if "+" not in label]
        ages, lengths = np.array([(age_of(label), mean.value) for label, mean in points]).reshape(-1, 2).T
        weights = [mean.n or 0 for _, mean in points] if all(mean.n for _, mean in points) else None
    if not len(ages) and history.growth == "auto" and not history.growth_years:
        return None
    try:
        return Growth(ages, lengths, years, von_bertalanffy(ages, lengths, weights))
    except NoEstimate as error:
        return Growth(ages, lengths, years, None, str(error))
