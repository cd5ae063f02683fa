"""Which of what was recorded enters the Huggins model."""

import numpy as np

from mrcap.assessment.decision import Decision, decide
from mrcap.assessment.fish import Fish
from mrcap.designs.huggins.params import HugginsSettings
from mrcap.document.wording import listing
from mrcap.errors import NoEstimate
from mrcap.stats.histories import Histories, tally
from mrcap.stats.huggins import huggins
from mrcap.stats.huggins_checks import migrated, recorded_throughout
from mrcap.stats.huggins_estimate import HugginsEstimate


def histories(fish: Fish) -> Histories:
    """Of fish that are `linked`."""
    return tally(fish.caught, died=fish.at_last(fish.died), unmarked=~fish.at_last(fish.released))


def histories_from_counts(fish: Fish) -> Histories:
    """Any that give each event's counts, for the models that use no more. The marks need no numbers."""
    table, died, unmarked = np.zeros((fish.distinct, fish.events), bool), *np.zeros((2, fish.distinct), bool)
    at_large, seen = np.zeros(0, int), 0
    for event in range(fish.events):
        marked = fish.with_mark[:, event]
        rows = np.append(np.flatnonzero(marked), np.flatnonzero(fish.caught[:, event] & ~marked))
        again, new = int(marked.sum()), len(rows) - int(marked.sum())
        if again > len(at_large):
            raise NoEstimate(
                f"In event {event + 1}, more fish were recaptured than were at large with marks."
            )
        met, seen = np.append(at_large[:again], seen + np.arange(new)), seen + new
        table[met, event] = True
        died[met], unmarked[met] = fish.died[rows, event], ~fish.released[rows, event]
        at_large = np.append(at_large[again:], met[fish.released[rows, event]])
    return tally(table, died, unmarked)


def unusable(fish: Fish, counted: Histories) -> dict[str, str]:
    """The factors that cannot enter the model, each with a clause saying why."""
    why = {}
    for name, labels in (("section", fish.at_first(fish.section)), ("sex", fish.sex)):
        if len(set(np.unique(labels)) - {""}) < 2:
            why[name] = f"the data do not hold two {'sexes' if name == 'sex' else 'sections'}"
        elif not recorded_throughout(counted, labels != ""):
            why[name] = "it was not recorded in every event"
    if "section" not in why and migrated(counted, fish.section):
        why["section"] = "the fish, or the crews, moved to other sections from one event to the next"
    return why


def fit_model(
    fish: Fish, settings: HugginsSettings, name: str, pooled: tuple[str, ...] = ()
) -> tuple[HugginsEstimate, Decision]:
    """`fish` are `linked`. `pooled` names the factors that other params keys take out of the model."""
    counted = histories(fish)
    why_not = unusable(fish, counted)
    automatic = [factor for factor in ("section", "sex") if factor not in why_not]
    chosen = None if settings.covariates == "auto" else [str(factor) for factor in settings.covariates]
    if chosen is None and set(pooled) & set(automatic):
        chosen = [factor for factor in automatic if factor not in pooled]
    for factor in sorted(set(chosen or ()) & why_not.keys()):
        raise NoEstimate(f"{factor.capitalize()} cannot be a covariate: {why_not[factor]}.")
    used, named = automatic if chosen is None else chosen, settings.estimator == "huggins"
    model = huggins(
        counted,
        fish.length,
        fish.section if "section" in used else "",
        fish.sex if "sex" in used else "",
        response=named and settings.capture_response,
        shrink=settings.shrinkage or not named,
    )
    length = ["length"] * ("length" in model.covariates)
    recorded = {factor: why for factor, why in why_not.items() if not why.startswith("the data")}
    evidence = "; ".join(f"not {factor}, as {why}" for factor, why in recorded.items())
    rule = "Length, section, and sex are covariates wherever they were recorded."

    def text(factors: list[str]) -> str:
        return listing([*length, *factors]) or "no covariates"

    return model, decide(settings, "covariates", name, evidence, rule, automatic, chosen, text)
