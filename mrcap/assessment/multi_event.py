"""Studies of three or more events: length strata, then a closed-population model for each."""

import numpy as np

from mrcap.assessment.decision import decide, p_text
from mrcap.assessment.fish import Fish
from mrcap.assessment.length_strata import Group, stratify_by_length
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.stratum import Stratum, noun
from mrcap.errors import NoEstimate
from mrcap.stats.closed import closed_population
from mrcap.stats.closed_tests import ModelChoice, choose_model
from mrcap.stats.estimate import Estimate, Significance
from mrcap.stats.schnabel import schnabel, schumacher
from mrcap.stats.significance import ks_test
from mrcap.study.params import Settings

FEW_LOST = 0.01  # of the fish; losing fewer moves the estimate by about as little
FROM_COUNTS = {"schnabel": schnabel, "schumacher": schumacher}


def event_counts(fish: Fish) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Caught, recaptured and released with a mark, by event."""
    return fish.caught.sum(axis=0), fish.with_mark.sum(axis=0), fish.released.sum(axis=0)


def model_tests(choice: ModelChoice) -> dict[str, Significance | None]:
    return {
        "closure": choice.closure,
        "time": choice.time,
        "behavior": choice.behaviour,
        "heterogeneity": choice.heterogeneity,
    }


def _fit(fish: Fish, estimator: str) -> Estimate:
    if estimator in FROM_COUNTS:
        return FROM_COUNTS[estimator](*event_counts(fish))
    if not fish.traced.any():
        raise NoEstimate(f"Model {estimator} needs tag numbers. With batch marks, use `estimator: schnabel`.")
    return closed_population(fish.linked().caught.astype(int), estimator)


def _cautions(
    group: Group, estimator: str, choice: ModelChoice | None, settings: Settings
) -> tuple[str, ...]:
    fish, cautions = group.fish, []
    if choice and choice.closure and choice.closure.rejects(settings.alpha):
        cautions.append(
            f"The test of closure was significant for {noun(group.name)}: fish may have entered or left"
            " during the study, and the estimate may then exceed the number present at any one time."
        )
    if choice and choice.caution:
        cautions.append(choice.caution)
    if (recaptures := int(fish.with_mark.sum())) < settings.min_recaptures:
        cautions.append(
            f"The estimate for {noun(group.name)} is unreliable: recaptures numbered only {recaptures}."
        )
    if estimator not in FROM_COUNTS:
        if untraced := int(fish.untraced.sum()):
            cautions.append(
                f"Among {noun(group.name)}, each recapture with no readable tag ({untraced}) was joined to"
                " the history of the marked fish most like it."
            )
        if (lost := int((fish.caught & ~fish.released)[:, :-1].sum())) > FEW_LOST * len(fish):
            cautions.append(
                f"Among {noun(group.name)}, {lost} died or were released unmarked before the last event, and "
                "the model takes them to be still at large with a mark."
            )
    return tuple(cautions)


def _model(group: Group, settings: Settings) -> Stratum:
    fish = group.fish
    if not fish.recaptured.any():
        raise NoEstimate(
            f"There are no recaptures among {noun(group.name)} ({len(fish)} caught), so abundance cannot be "
            "estimated.\nCheck the tag column, min_length and length_breaks."
        )
    if fish.traced.any():
        choice = choose_model(fish.linked().caught.astype(int), settings.alpha)
        automatic, rule = choice.model, choice.rule
        evidence = "; ".join(f"{name}: {p_text(t.p_value)}" for name, t in model_tests(choice).items() if t)
    else:
        choice, automatic, evidence = None, "schnabel", ""
        rule = "No recapture had a tag number, so only the counts of each event could be used."
    chosen = None if settings.estimator == "auto" else settings.estimator
    estimator = chosen or automatic
    return Stratum(
        group.name,
        estimator,
        _fit(fish, estimator),
        fish,
        choice=choice,
        decisions=(decide(settings, "estimator", group.name, evidence, rule, automatic, chosen),),
        cautions=_cautions(group, estimator, choice, settings),
    )


def _by_length(group: Group, settings: Settings) -> Stratum:
    fish = group.fish
    test = ks_test(fish.length[fish.marked], fish.length[fish.recaptured])
    selective = bool(test and test.rejects(settings.alpha))
    return stratify_by_length(
        group,
        settings,
        selective,
        lambda: _model(group, settings),
        lambda part: _by_length(part, settings),
        size_test=test,
    )


def assess_many_events(fish: Fish, settings: Settings) -> Stratum:
    return _by_length(Group(fish, LengthRange.of(settings)), settings)
