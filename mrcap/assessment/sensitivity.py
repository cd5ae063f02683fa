"""The same data under every other defensible choice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from mrcap.assessment.fish import Fish
from mrcap.assessment.multi_event import model_tests
from mrcap.assessment.objectives import ManagementTest, management_test
from mrcap.assessment.procedure import assess, uses_histories
from mrcap.assessment.stratum import Stratum
from mrcap.errors import InputError
from mrcap.stats.breaks import search_break
from mrcap.study.params import Settings

Changes = dict[str, Any]
HUGGINS = "Huggins model"
_POOLING = ("no length strata", "areas pooled", "sexes pooled")
_ALLOWS_FOR = {
    "M0": (),
    "Mt": ("time",),
    "Mb": ("behavior",),
    "Mh": ("heterogeneity",),
    "chao": ("heterogeneity", "time"),
    "schnabel": ("time",),
    "schumacher": ("time",),
}
ESTIMATOR_NAMES = {
    "bailey": "Bailey’s estimator",
    "chapman": "Chapman’s estimator",
    "petersen": "Petersen’s estimator",
    "darroch": "Darroch’s estimator",
    "huggins": HUGGINS,
    "M0": "model M0",
    "Mt": "model Mt",
    "Mb": "model Mb",
    "Mh": "model Mh",
    "chao": "Chao’s estimator",
    "schnabel": "Schnabel’s estimator",
    "schumacher": "Schumacher–Eschmeyer estimator",
    "given": "a given value",
    "expansion": "expansion from sample areas",
    "sum": "a sum of estimates",
}


@dataclass(frozen=True)
class Alternative:
    name: str
    stratum: Stratum | None
    management: ManagementTest | None = None
    defensible: bool = True  # False: it goes against the tests, or has a stratum with too few recaptures
    why_not: str = ""  # there is no estimate


def _against_tests(stratum: Stratum, alpha: float) -> set[str]:
    """What the tests found that this estimate does not allow for."""
    ignored = set()
    for part in stratum.walk():
        for decision in part.decisions:
            apart = decision.outcome == "areas estimated apart" and decision.automatic != "areas pooled"
            if decision.outcome != decision.automatic and (apart or decision.outcome in _POOLING):
                ignored.add(decision.outcome)
        if part.choice:
            found = {
                effect for effect, test in model_tests(part.choice).items() if test and test.rejects(alpha)
            }
            ignored |= found - {"closure", *_ALLOWS_FOR[part.estimator]}
    return ignored


def _thin(stratum: Stratum, min_recaptures: int) -> bool:
    counts = [
        leaf.table.recovered[leaf.table.examined > 0].min() if leaf.table else leaf.counts[2]
        for leaf in stratum.leaves
    ]
    return any(count is not None and count < min_recaptures for count in counts)


def _flawed(stratum: Stratum, settings: Settings) -> set[str]:
    thin = {"too few recaptures"} if _thin(stratum, settings.min_recaptures) else set()
    return _against_tests(stratum, settings.alpha) | thin


def _estimator_choices(whole: Stratum, fish: Fish, settings: Settings) -> Iterator[tuple[str, Changes]]:
    if uses_histories(fish, settings):
        names = tuple(_ALLOWS_FOR)
    else:
        names = ("bailey", "chapman", *(["huggins"] if whole.size else []))
    for name in names:
        if name != whole.estimator:
            yield ESTIMATOR_NAMES[name], {"estimator": name}


def _strata_choices(whole: Stratum, fish: Fish, settings: Settings) -> Iterator[tuple[str, Changes]]:
    parts = list(whole.walk())
    if any(part.split_by == "length" for part in parts):
        yield "no length strata", {"length_breaks": []}
    if search := search_break(
        fish.length[fish.marked], fish.length[fish.recaptured], settings.min_recaptures
    ):
        yield f"one length break, at {search.best:g} mm", {"length_breaks": [search.best]}
    if whole.sex:
        apart = whole.split_by != "sex"
        yield "sexes estimated apart" if apart else "sexes pooled", {"stratify_sex": apart}
    if any(part.scales for part in parts):
        family = {"estimator": "auto" if settings.estimator == "darroch" else settings.estimator}
        areas = family | {"areas": settings.areas or "auto"}
        yield "areas pooled", family | {"area_model": "pooled"}
        yield "areas estimated apart", areas | {"area_model": "separate"}
        yield "Darroch’s estimator", areas | {"area_model": "darroch"}
    automatic: Changes = dict.fromkeys(
        ("case", "length_breaks", "stratify_sex", "areas", "area_model"), "auto"
    )
    yield "every choice automatic", automatic | {"estimator": "auto"}


def alternatives(
    whole: Stratum, settings: Settings, fish_under: Callable[[Settings], Fish], grew: bool
) -> list[Alternative]:
    """First is the estimate as reported. A choice that gives a number already listed is left out."""
    fish = fish_under(settings)
    choices = list(_estimator_choices(whole, fish, settings))
    if whole.estimator != "huggins":
        choices += _strata_choices(whole, fish, settings)
    if grew:
        name = "no growth correction" if settings.growth_correction else "lengths corrected for growth"
        choices.append((name, {"growth_correction": not settings.growth_correction}))

    found = [Alternative("as reported", whole, management_test(whole.estimate, settings.management))]
    for name, changes in choices:
        changed = settings.model_copy(update=changes | {"variance": "formula", "interval": "auto"})
        try:
            stratum = assess(fish_under(changed) if "growth_correction" in changes else fish, changed)
        except InputError as error:
            found.append(Alternative(name, None, why_not=str(error).splitlines()[0]))
            continue
        values = [other.stratum.estimate.value for other in found if other.stratum]
        if name == HUGGINS or all(abs(stratum.estimate.value - value) > 1e-6 for value in values):
            # A flaw that the reported estimate has too is not held against its alternatives.
            defensible = _flawed(stratum, settings) <= _flawed(whole, settings)
            found.append(
                Alternative(name, stratum, management_test(stratum.estimate, settings.management), defensible)
            )
    return found


def disagree(one: Stratum, other: Stratum) -> bool:
    """Whether either estimate lies outside the other's interval."""
    return any(
        a.interval is not None and not a.interval.limits[0] <= b.estimate.value <= a.interval.limits[1]
        for a, b in ((one, other), (other, one))
    )
