"""Studies of three or more events: a closed-population model, within length strata if it needs them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mrcap.assessment.decision import Decision, decide, p_values
from mrcap.assessment.fish import Fish
from mrcap.assessment.length_strata import Group, stratify_by_length
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.stratum import Stratum, noun
from mrcap.designs.huggins.model import fit_model, histories
from mrcap.designs.huggins.params import HugginsSettings
from mrcap.designs.several_events.cautions import cautions
from mrcap.document.wording import capital
from mrcap.errors import NoEstimate
from mrcap.registry import built_in
from mrcap.stats.closed_tests import ModelChoice, choose_model
from mrcap.stats.estimate import Estimate, Significance, total
from mrcap.stats.huggins_estimate import HugginsEstimate
from mrcap.stats.significance import ks_test
from mrcap.study.params import Settings


@dataclass(frozen=True)
class SeveralEventStratum(Stratum):
    size_test: Significance | None = None  # marked against recaptured
    choice: ModelChoice | None = None
    model: HugginsEstimate | None = None  # which weights the composition, if the tests chose the estimator

    @property
    def tests(self) -> dict[str, Significance | None]:
        return self.choice.tests if self.choice else {}

    @property
    def bound(self) -> Estimate | None:
        """The least that abundance would be if fish differed in catchability in any way."""
        bounds = [leaf.choice and leaf.choice.bound for leaf in self.leaves]
        return total(bound for bound in bounds if bound) if all(bounds) else None

    def flaws(self, settings: Settings) -> set[str]:
        kinds = {"time-effect", "equal-effort", "behavior", "heterogeneity"}
        ignored = {caution.cause for caution in self.cautions if caution.kind in kinds}
        return super().flaws(settings) | {f"it does not allow for {cause}" for cause in ignored}

    def record(self) -> dict[str, Any]:
        return {"model_tests": self.tests or None, "heterogeneity_bound": self.bound}


@dataclass(frozen=True)
class _Modeled:
    """The Huggins model of a group's fish, and why it, or a part of it, could not be fitted."""

    fish: Fish
    model: HugginsEstimate | None = None
    decision: Decision | None = None
    why_not: str = ""


def _modeled(group: Group, settings: HugginsSettings) -> _Modeled:
    required = settings.method is not None and settings.method.needs == "covariates"
    if not group.fish.traced.any():
        return _Modeled(group.fish)
    fish = group.fish.linked()
    try:
        model, decision = fit_model(fish, settings, group.name)
    except NoEstimate as refusal:
        if required:
            raise
        unmeasured = np.isnan(fish.length)
        if unmeasured.all() or not unmeasured.any():
            return _Modeled(fish, why_not=str(refusal))
        # Too few lengths need not cost section and sex their place.
        without = _modeled(replace(group, fish=replace(fish, length=fish.length * np.nan)), settings)
        return replace(without, fish=fish, why_not=str(refusal))
    return _Modeled(fish, model, decision) if model.covariates or required else _Modeled(fish)


def _estimate(group: Group, modeled: _Modeled, settings: HugginsSettings) -> SeveralEventStratum:
    fish, named = group.fish, settings.method
    if not fish.recaptured.any() and not (named and "behavior" in named.allows_for):
        raise NoEstimate(
            f"There are no recaptures among {noun(group.name)} ({len(fish)} caught), so abundance cannot be "
            "estimated.\nCheck the tag column, min_length and length_breaks."
        )
    if fish.traced.any():
        choice = choose_model(histories(modeled.fish), settings.alpha, modeled.model)
        automatic, rule, evidence = choice.model, choice.rule, p_values(choice.tests)
    else:
        choice, automatic, evidence = None, "schnabel", ""
        rule = "No recapture was traced to its release, so only the counts of each event could be used."
    method = named or built_in()[automatic]
    if method.needs != "counts" and not choice:
        raise NoEstimate(
            f"{capital(method.heading)} needs tag numbers. With batch marks, use `estimator: schnabel` or"
            " `Mt`."
        )
    model = modeled.model if not (named and named.fit) else None
    estimate = method.fit(fish, settings) if method.fit else model
    assert estimate
    decision = decide(settings, "estimator", group.name, evidence, rule, automatic, named and named.name)
    return SeveralEventStratum(
        group.name,
        method,
        estimate,
        modeled.fish if model else fish,
        choice=choice,
        model=model,
        decisions=(decision, *([modeled.decision] if modeled.decision and not method.fit else [])),
        cautions=tuple(cautions(group, method, estimate, choice, modeled.model, modeled.why_not, settings)),
    )


def _by_length(group: Group, settings: HugginsSettings) -> SeveralEventStratum:
    fish, modeled = group.fish, _modeled(group, settings)
    test = ks_test(fish.length[fish.marked], fish.length[fish.recaptured])
    if settings.method and "length_breaks" in settings.method.ignores:
        return replace(_estimate(group, modeled, settings), size_test=test)
    allowed_for = not settings.method and modeled.model and "length" in modeled.model.covariates
    return stratify_by_length(
        group,
        settings,
        bool(test and test.rejects(settings.alpha) and not allowed_for),
        lambda: _estimate(group, modeled, settings),
        lambda part: _by_length(part, settings),
        size_test=test,
    )


def assess_many_events(fish: Fish, settings: HugginsSettings) -> SeveralEventStratum:
    return _by_length(Group(fish, LengthRange.of(settings)), settings)
