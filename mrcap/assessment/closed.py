"""What the designs for a closed population of marked fish have in common."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.counted import assess_counts, stand_ins, suffice
from mrcap.assessment.fish import Fish
from mrcap.assessment.sampling import about_fish, about_sample
from mrcap.assessment.sensitivity import Choice
from mrcap.assessment.stratum import Stratum
from mrcap.registry import built_in
from mrcap.stats.breaks import search_break


class ClosedPopulation(Abundance):
    @cached_property
    def fish(self) -> Fish:
        if self.counted:
            return stand_ins(self.counted, self.settings)
        assert self.recorded is not None
        return self.recorded

    def assess_by(self, procedure: Callable[[Fish, Any], Stratum]) -> Stratum:
        settings = self.settings
        gaps = [*about_fish(self.fish)]
        if self.counted:
            whole = assess_counts(self.counted, self.fish, settings, procedure)
        else:
            assert self.sample
            whole = procedure(self.fish, settings)
            gaps += about_sample(self.sample, self.fish, settings)
        return whole.cautioned(*gaps)

    def strata_choices(self) -> Iterator[Choice]:
        fish = self.fish
        if any(part.split_by == "length" for part in self.whole.walk()):
            yield Choice("no length strata", {"length_breaks": []})
        marked, recaptured = fish.length[fish.marked], fish.length[fish.recaptured]
        if search := search_break(marked, recaptured, self.settings.min_recaptures):
            yield Choice(f"one length break, at {search.best:g} mm", {"length_breaks": [search.best]})

    def choices(self) -> Iterator[Choice]:
        settings, growth = self.settings, self.sample and self.sample.growth
        for choice in super().choices():
            if not self.counted or suffice(built_in()[choice.changes["estimator"]], self.fish):
                yield choice
        if not (settings.method and settings.method.needs == "covariates"):
            yield from self.strata_choices()
            decided = (key for key, field in self.takes.model_fields.items() if field.default == "auto")
            yield Choice("every choice automatic", dict.fromkeys(decided, "auto"))
        if growth and (growth.corrected or growth.significant(settings.alpha)):
            name = "no growth correction" if settings.growth_correction else "lengths corrected for growth"
            yield Choice(name, {"growth_correction": not settings.growth_correction})
