"""The design of three or more events."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mrcap.assessment.caution import Caution
from mrcap.assessment.closed import ClosedPopulation
from mrcap.assessment.stratum import Stratum
from mrcap.designs.huggins.doubts import full_model, model_doubts
from mrcap.designs.huggins.params import HugginsSettings
from mrcap.designs.several_events.procedure import SeveralEventStratum, assess_many_events


def _by_model(leaf: SeveralEventStratum) -> SeveralEventStratum:
    """Whatever else the tests found, the model still says best which fish are under-represented."""
    own, model = leaf.estimate, leaf.model
    return replace(leaf, estimate=replace(model, value=own.value, variance=own.variance)) if model else leaf


class SeveralEvents(ClosedPopulation):
    design = "several events"
    precedence = 60
    takes = HugginsSettings
    keys = ("model_tests", "heterogeneity_bound")
    settings: HugginsSettings
    whole: SeveralEventStratum

    def assess(self) -> Stratum:
        return self.assess_by(assess_many_events)

    def doubts(self) -> Iterator[Caution]:
        # An estimator for what the model leaves out is meant to differ from it.
        beyond = any({"behavior", "heterogeneity"} & set(method.allows_for) for method in self.whole.methods)
        if self.fish.traced.any() and not beyond and (changes := full_model(self)):
            yield from model_doubts(self, self.under(changes))

    def described(self) -> Sequence[Stratum]:
        modeled = any(leaf.model for leaf in self.whole.leaves)
        return [*map(_by_model, self.whole.leaves)] if modeled else super().described()

    def lines(self) -> Iterator[str]:
        if bound := self.whole.bound:
            yield f"Lower bound under heterogeneity (Mth): {bound}"
