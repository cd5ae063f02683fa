"""Which closed-population model the capture histories call for, and why."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from mrcap.errors import InputError, NoEstimate
from mrcap.stats import capture_effects as effects
from mrcap.stats.closed import aic, fit
from mrcap.stats.estimate import Significance
from mrcap.stats.histories import Histories, tally

_LARGEST_MB_CV = 0.25  # beyond this, the decline in new fish is too faint to estimate from
_SPARSE = 0.10  # a marked fish's chance of recapture in one event


@dataclass(frozen=True)
class ModelChoice:
    """A test is None where the data cannot support it. Those without `df` are z-tests."""

    closure: Significance | None
    time: Significance | None
    behaviour: Significance | None
    heterogeneity: Significance | None
    model: str
    rule: str
    caution: str = ""


def choose_model(histories: ArrayLike, alpha: float = 0.05) -> ModelChoice:
    """Test the assumptions, and name a model that allows for what was found and yields an estimate."""
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, as in 0.05; got {alpha}.")
    fish = tally(histories)
    fish.require_recaptures()
    closure, heterogeneity = effects.closure(fish), effects.heterogeneity(fish)
    time, behaviour = effects.time(fish), effects.behaviour(fish)

    def found(test: Significance | None) -> bool:
        return test is not None and test.rejects(alpha)

    # Either effect makes catches uneven, so the one that explains less is tested allowing for the other.
    drifts = found(behaviour)
    behaviour_leads = drifts and aic(fish, "Mb") < aic(fish, "Mt")
    if behaviour_leads:
        time = effects.time_given_behaviour(fish)
    elif found(time):
        behaviour = effects.behaviour_given_time(fish)

    if behaviour_leads:
        model, rule, caution = _for_behaviour(fish, found(effects.behaviour_given_time(fish)))
    elif found(heterogeneity):
        model, rule, caution = _for_heterogeneity(fish, found(time))
    elif found(time) or found(behaviour):
        model, rule = "Mt", "Catches differed among events, which model Mt allows for."
        if behaviour and found(behaviour) and found(time):
            caution = _DILUTION if behaviour.statistic > 0 else ""
        else:
            caution = _EITHER if drifts and not found(effects.time_given_behaviour(fish)) else ""
    else:
        model, caution = "M0", ""
        rule = "No test found capture probability to vary, so the simplest model, M0, applies."

    tests = {"time": time, "behavior": behaviour, "heterogeneity": heterogeneity}
    several = _several([name for name, test in tests.items() if found(test)])
    doubt = _OPEN_OR_RESPONSE if found(behaviour) else _OPEN
    cautions = (doubt if found(closure) else "", several, caution)
    return ModelChoice(closure, time, behaviour, heterogeneity, model, rule, " ".join(filter(None, cautions)))


_OPEN = (
    "The test of closure was rejected: if fish entered or left during the study, every closed model tends "
    "to overstate the number present at any one time."
)
_DIRECTION = (
    "If marked fish were easier to catch than unmarked fish the estimate is too low, and if they were harder "
    "to catch it is too high."
)
_EITHER = f"A response to marking would explain the catches nearly as well. {_DIRECTION}"
_DILUTION = (
    "The marked share of the catch rose more slowly than the number of marks at large; the test counts that "
    "as behavior, but the arrival of unmarked fish would cause it too."
)
_OPEN_OR_RESPONSE = "The test of closure was rejected, though a response to marking can cause that by itself."


def _several(names: list[str]) -> str:
    if len(names) < 2:
        return ""
    return (
        f"Effects of {', '.join(names[:-1])} and {names[-1]} were found, and none of the models allows for "
        "them together, so the estimate may be biased."
    )


def _for_behaviour(fish: Histories, distinct_from_time: bool) -> tuple[str, str, str]:
    try:
        removal = fit(fish, "Mb")
    except NoEstimate:
        removal = None
    if removal is None or removal.se > _LARGEST_MB_CV * removal.value:
        return (
            "Mt",
            "Marked and unmarked fish seemed to differ in capture probability, but the catch of new fish "
            "fell too little for model Mb to give a usable estimate, so model Mt applies.",
            _DIRECTION,
        )
    rule = "Capture probability changed once a fish had been caught, which model Mb allows for."
    if distinct_from_time:
        return "Mb", rule, ""
    # A mild fall in effort would make Mb claim that most of a large population had been caught.
    if fish.recaptured.sum() < _SPARSE * fish.at_large.sum():
        return (
            "Mt",
            "Catches changed steadily and recaptures were too few to put that down to marking, so model Mt "
            "applies.",
            f"If sampling was alike in all events, the change points to model Mb, which gives {removal}.",
        )
    return (
        "Mb",
        rule,
        "Model Mb holds only if sampling was alike in all events: a steady change in effort or conditions "
        f"would give much the same catches, and model Mt, which gives {fit(fish, 'Mt')}, would then apply.",
    )


def _for_heterogeneity(fish: Histories, time_varies: bool) -> tuple[str, str, str]:
    start = "Some fish were consistently easier to catch than others"
    if time_varies:
        return "chao", f"{start}, and Chao's estimator bears uneven catches better than the jackknife.", ""
    # Heterogeneity makes M0 run low, so a jackknife below it has failed, as it does when recaptures are few.
    jackknife = fit(fish, "Mh").value
    if jackknife < fit(fish, "M0").value:
        return (
            "chao",
            f"{start}, and recaptures were too few for the jackknife, so Chao's estimator applies.",
            "Chao's estimate is best read as a lower bound.",
        )
    caution = "Fewer than half of the fish were caught, and the jackknife then tends to run low."
    return "Mh", f"{start}, which model Mh allows for.", caution if jackknife > 2 * fish.seen else ""
