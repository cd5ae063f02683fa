"""Estimates that are given, added up or expanded."""

from collections.abc import Iterator

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.caution import Caution
from mrcap.assessment.composition.classes import Classes
from mrcap.assessment.stratum import Stratum
from mrcap.designs.derived.estimators import EXPANSION, GIVEN, SUM
from mrcap.designs.derived.parts import check_parts, doubts_about_parts
from mrcap.stats.composition import Shares, apportion, combine
from mrcap.stats.estimate import Estimate, total
from mrcap.stats.expansion import expand, expand_composition, ratio_composition


def _of_parts(whole: Abundance, classes: Classes, methods: set[str]) -> list[Shares]:
    return [(part.weir_sample or part).shares(classes, methods) for part in whole.parts]


class Given(Abundance):
    design = "given"
    precedence = 0
    captured = None

    def applies(self) -> bool:
        return self.settings.given is not None

    def assess(self) -> Stratum:
        assert self.settings.given
        return Stratum(self.name, GIVEN, Estimate(self.settings.given.abundance, self.settings.given.se**2))


class Sum(Abundance):
    design = "sum"
    precedence = 0
    sample = None

    def applies(self) -> bool:
        return bool(self.settings.sum)

    def assess(self) -> Stratum:
        check_parts(self)
        return Stratum(self.name, SUM, total(part.estimate for part in self.parts))

    def doubts(self) -> Iterator[Caution]:
        return doubts_about_parts(self)

    def shares(self, classes: Classes, methods: set[str]) -> Shares:
        methods.add("stratified")
        return combine(_of_parts(self, classes, methods))


class Expansion(Abundance):
    design = "expansion"
    precedence = 0
    sample = None

    def applies(self) -> bool:
        return self.settings.expand is not None

    @property
    def _possible(self) -> float:
        assert self.settings.expand
        return self.settings.expand.possible_areas

    def assess(self) -> Stratum:
        check_parts(self)
        return Stratum(self.name, EXPANSION, expand([part.estimate for part in self.parts], self._possible))

    def doubts(self) -> Iterator[Caution]:
        yield from doubts_about_parts(self)
        if len(self.parts) < min(5, self._possible):
            text = (
                f"Only {len(self.parts)} sample areas measured how density varies in {self.name}, so the"
                " standard error is itself very uncertain, and the interval too narrow."
            )
            yield Caution("few-areas", "the small number of sample areas", text, about="precision")

    def shares(self, classes: Classes, methods: set[str]) -> Shares:
        parts = _of_parts(self, classes, methods)
        methods.add("expansion")
        n, p = np.array([part.n for part in parts]), [part.p for part in parts]
        areas, covariances = [part.whole for part in parts], [part.p_covariance for part in parts]
        if self.settings.composition.expansion_variance == "ratio":
            q, covariance = ratio_composition(areas, p, covariances, self._possible)
        else:
            variances = [part.p_variance for part in parts]
            q, variance = expand_composition(areas, p, variances, n.sum(axis=1), self._possible)
            covariance = np.diag(variance)
        return apportion(self.estimate, n.sum(axis=0), q, covariance)
