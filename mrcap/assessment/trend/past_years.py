"""Past estimates beside this year's: which of them can be compared, and whether abundance changed."""

import math
from dataclasses import dataclass, replace

from mrcap.assessment.abundance import Abundance
from mrcap.stats.estimate import Estimate, Significance
from mrcap.stats.significance import change_test
from mrcap.study.past import PastEstimate, Scope

_SAME_LENGTH = 0.05  # two measurements of one reach may differ by this share


@dataclass(frozen=True)
class YearEstimate:
    year: int
    abundance: float
    se: float | None
    interval: tuple[float, float] | None
    per_km: float | None
    comparable: bool = True
    differences: tuple[str, ...] = ()  # how it differs from this year's, each as a noun phrase
    note: str = ""
    cautions: tuple[str, ...] = ()  # their causes


@dataclass(frozen=True)
class Change:
    since: int
    difference: float
    se: float
    test: Significance
    significant: bool
    cautions: tuple[str, ...]  # of either estimate, as in "few recaptures in 2019"


def scope_of(estimate: Abundance, river: str | None) -> Scope:
    settings = estimate.settings
    names = river or "", settings.species or "", settings.reach or ""
    limits = settings.reach_length_km, settings.min_length or 0, settings.max_length or 0
    return Scope(*names, *limits, selection=estimate.selection, quantity=estimate.quantity)


def differences(past: Scope, now: Scope) -> tuple[str, ...]:
    """What a past year does not state is taken to be as it is now."""
    found = [
        f"{what} ({then})"
        for what, then, current in (
            ("another water", past.river, now.river),
            ("another species", past.species, now.species or past.species),
            ("another reach", past.reach, now.reach),
            ("another meaning", past.quantity, now.quantity),
        )
        if then and then.casefold() != current.casefold()
    ]
    km, km_now = past.reach_length_km, now.reach_length_km
    if km and km_now and not math.isclose(km, km_now, rel_tol=_SAME_LENGTH):
        found.append(f"a study area of {km:g} km")
    for limit, then, current in (
        ("minimum", past.min_length, now.min_length),
        ("maximum", past.max_length, now.max_length),
    ):
        if then is not None and then != current:
            found.append(f"a {limit} length of {then:g} mm" if then else f"no {limit} length")
    if past.selection is not None and now.selection is not None:
        for key in past.selection | now.selection:
            if (values := past.selection.get(key, [])) != now.selection.get(key, []):
                found.append(_selected(key, ", ".join(values)))
    return tuple(found)


def _selected(key: str, values: str) -> str:
    verb, _, column = key.partition(" ")
    if verb == "length_type":
        return f"another measure of length ({values.upper()})"
    if not values:
        return f"fish of any {column or 'section'}"
    return f"{'no' if verb == 'drop' else 'only'} fish of {column or 'section'} {values}"


def past_year(past: PastEstimate, now: Scope, confidence: float) -> YearEstimate:
    interval = past.interval if past.confidence == confidence else None
    if interval is None and past.se is not None:
        interval = Estimate(past.abundance, past.se**2).interval(confidence)
    same_place = not past.set_apart and not differences(
        replace(past.scope, species="", min_length=None, max_length=None, selection=None, quantity=""), now
    )
    if past.scope.selection and now.selection:
        same_place &= past.scope.selection.get("sections") == now.selection.get("sections")
    km = past.scope.reach_length_km or (now.reach_length_km if same_place else None)
    found = differences(past.scope, now)
    per_km = past.abundance / km if km else None
    comparable = not found and not past.set_apart
    return YearEstimate(
        past.year, past.abundance, past.se, interval, per_km, comparable, found, past.note, past.cautions
    )


def this_year(estimate: Abundance, year: int) -> YearEstimate:
    km = estimate.settings.reach_length_km
    causes = tuple(dict.fromkeys(c.cause for c in estimate.caution_records if c.about != "composition"))
    per_km = estimate.value / km if km else None
    return YearEstimate(year, estimate.value, estimate.se, estimate.interval(), per_km, cautions=causes)


def change_since(years: list[YearEstimate], now: Abundance) -> Change | None:
    """Against the latest comparable year with a standard error. `years` are in order, and end with this."""
    for year in reversed(years[:-1]):
        if year.comparable and year.se is not None and (year.se or now.se):
            test = change_test(now.estimate, Estimate(year.abundance, year.se**2))
            difference, se = now.value - year.abundance, math.hypot(now.se, year.se)
            cautions = tuple(
                f"{cause} in {either.year}" for either in (year, years[-1]) for cause in either.cautions
            )
            return Change(year.year, difference, se, test, test.rejects(now.settings.alpha), cautions)
    return None
