"""The design of two events."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.closed import ClosedPopulation
from mrcap.assessment.composition.classes import Classes
from mrcap.assessment.corrected_marks import Marks, marks_of
from mrcap.assessment.sensitivity import Alternative, Choice
from mrcap.assessment.stratum import Stratum
from mrcap.designs.huggins.doubts import full_model, model_doubts
from mrcap.designs.time_strata.design import unstratified_run
from mrcap.designs.two_event.areas import check_areas
from mrcap.designs.two_event.closure import (
    ClosureRun,
    Movements,
    Unsampled,
    closure_doubts,
    expand_to_unsampled,
    movements,
    simulate_closure,
)
from mrcap.designs.two_event.composition import two_event_shares
from mrcap.designs.two_event.gear import Gears, compare_gears
from mrcap.designs.two_event.marks import by_likelihood, corrected
from mrcap.designs.two_event.params import TwoEventSettings
from mrcap.designs.two_event.procedure import assess_by_covariates, assess_two_events, check_two_events
from mrcap.designs.two_event.section_order import unknown_order
from mrcap.designs.two_event.stratum import TwoEventStratum
from mrcap.errors import InputError, NoEstimate
from mrcap.stats.composition import Shares


class TwoEvents(ClosedPopulation):
    design = "two events"
    precedence = 50
    takes = TwoEventSettings
    keys = (
        *("case", "size_selectivity", "sex_selectivity", "consistency", "second_event_strata"),
        *("goodness_of_fit", "movement", "gear", "unsampled_reach", "huggins"),
    )
    settings: TwoEventSettings
    whole: TwoEventStratum

    def applies(self) -> bool:
        return self.fish.events == 2

    def assess(self) -> Stratum:
        check_two_events(self.fish)
        check_areas(self.fish, self.settings)
        modeled = self.settings.method and self.settings.method.needs == "covariates"
        whole = self.assess_by(assess_by_covariates if modeled else assess_two_events)
        return by_likelihood(whole, self.settings)

    @cached_property
    def marks(self) -> Marks | None:
        return marks_of(self.settings, None if self.counted else self.sample, *self.fish.counts[1:])

    def correct(self, whole: TwoEventStratum) -> Stratum:
        settings, everything = self.settings, None
        if settings.growth_correction and not self.counted:
            everything = self.read(settings.model_copy(update={"min_length": None, "max_length": None}))
        if not (self.marks or everything):
            return whole
        return corrected(whole, self.marks or Marks({}), settings, everything)

    def doubts(self) -> Iterator[Caution]:
        yield from unstratified_run(self)
        if not self.counted:
            yield from unknown_order(self.whole, self.settings, lambda changes: self.under(changes).whole)
            if self.checked:
                yield from model_doubts(self, self.under(full_model(self)))
            yield from closure_doubts(self.whole, self.movements, self.closure, self.settings)

    @property
    def case(self) -> str | None:
        return self.whole.size.case if self.whole.size else None

    def shares(self, classes: Classes, methods: set[str]) -> Shares:
        if self.counted:
            return super().shares(classes, methods)
        return two_event_shares(self.whole, classes, self.settings, methods)

    def choices(self) -> Iterator[Choice]:
        for choice in super().choices():
            if choice.changes.get("estimator") != "huggins":
                yield choice
            elif self.whole.size or self.whole.sex or self.whole.scales:
                yield replace(choice, changes=full_model(self))

    def strata_choices(self) -> Iterator[Choice]:
        yield from super().strata_choices()
        whole, settings = self.whole, self.settings
        if whole.sex:
            apart = whole.split_by != "sex"
            yield Choice("sexes estimated apart" if apart else "sexes pooled", {"stratify_sex": apart})
        if any(part.scales for part in whole.walk()):
            family = {"estimator": "auto" if settings.estimator == "darroch" else settings.estimator}
            areas = family | {"areas": settings.areas or "auto"}
            yield Choice("areas pooled", family | {"area_model": "pooled"})
            yield Choice("areas estimated apart", areas | {"area_model": "separate"})
            yield Choice("Darroch’s estimator", areas | {"area_model": "darroch"})

    @property
    def huggins(self) -> Alternative | None:
        """The model-based estimate, when it is not the reported one."""
        return next(
            (other for other in self.alternatives if other.changes.get("estimator") == "huggins"), None
        )

    @cached_property
    def checked(self) -> bool:
        """Whether the model can judge the estimate: not if it leaves out what the tests call for."""
        try:
            return bool(changes := full_model(self)) and not any(
                decision.flaw for decision in self.under(changes).whole.decisions
            )
        except InputError:
            return False

    @property
    def model_disagrees(self) -> bool:
        return any(caution.kind == "model-disagrees" for caution in self.caution_records)

    @cached_property
    def movements(self) -> Movements | None:
        return None if self.counted else movements(self.fish, self.settings)

    @cached_property
    def closure(self) -> list[ClosureRun] | str:
        """The simulations asked for, or a sentence on why they could not be run."""
        if not self.settings.movement.simulate:
            return []
        try:
            return simulate_closure(self.whole, self.movements, self.settings)
        except NoEstimate as error:
            return str(error)

    @cached_property
    def gears(self) -> Gears | None:
        return compare_gears(self.fish)

    @cached_property
    def unsampled(self) -> Unsampled | None:
        reach = self.settings.unsampled_reach
        return expand_to_unsampled(self.fish, reach) if reach else None

    def lines(self) -> Iterator[str]:
        if (model := self.huggins) and model.stratum:
            verdict = "DISAGREES" if self.model_disagrees else "agrees"
            verdict = verdict if self.checked else "is no check: it cannot allow for what the tests found"
            yield f"Huggins model: {model.stratum.estimate}, which {verdict}"

    def record(self) -> dict[str, Any]:
        return {
            "movement": _movement(self),
            "gear": self.gears and self.gears.table.record(),
            "unsampled_reach": self.unsampled and self.unsampled.estimate,
            "huggins": self.huggins and self.huggins.record(),
        }


def _movement(estimate: TwoEvents) -> dict[str, Any] | None:
    moved = estimate.movements
    if moved is None:
        return None
    km, sections = moved.distances, moved.sections_moved[~np.isnan(moved.sections_moved)]
    runs = [] if isinstance(estimate.closure, str) else estimate.closure
    return {
        "n": len(moved.fish),
        "same_section": (sections == 0).sum() if len(sections) else None,
        "stayed": (np.abs(km) < estimate.settings.movement.threshold_km).sum() if len(km) else None,
        "mean_km": km.mean() if len(km) else None,
        "sd_km": km.std(ddof=1) if len(km) > 1 else None,
        "simulations": [
            {
                "supplemented": run.supplemented,
                "mixture": run.mixture,
                "bias": run.bias,
                "strata": [{"name": stratum.name, "bias": result.bias} for stratum, result in run.strata],
            }
            for run in runs
        ],
    }
