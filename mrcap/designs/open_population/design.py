"""The design of an open population. It is taken only when params name one of its estimators."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.caution import Caution
from mrcap.assessment.composition.classes import Classes
from mrcap.assessment.composition.shares import stratum_shares
from mrcap.assessment.fish import Fish
from mrcap.assessment.objectives import ManagementTest
from mrcap.assessment.sampling import about_fish, about_sample
from mrcap.assessment.sensitivity import Choice
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.summary import aligned
from mrcap.designs.open_population.cautions import about_data, about_fit, about_growth, about_total
from mrcap.designs.open_population.composition import EventShares, by_event, of_groups
from mrcap.designs.open_population.events import ABOUT_A_YEAR, AtEvent, Schedule
from mrcap.designs.open_population.params import Models, OpenSettings
from mrcap.designs.open_population.procedure import OpenStratum, assess_open
from mrcap.errors import InputError, NoEstimate
from mrcap.stats.breaks import search_break
from mrcap.stats.composition import Shares
from mrcap.stats.estimate import Estimate
from mrcap.stats.popan import Popan, Ranked
from mrcap.study.sample import Sample


class OpenPopulation(Abundance):
    design = "open population"
    precedence = 90
    plans_two_events = False
    takes = OpenSettings
    keys = (
        "by_event",
        "recaptures",
        "survival_unit",
        "tested_event",
        "fit_tests",
        "c_hat",
        "models",
        "compositions_by_event",
    )
    settings: OpenSettings
    fish: Fish
    whole: OpenStratum

    def applies(self) -> bool:
        if self.settings.method and self.settings.counts and not self.settings.data:
            raise InputError(
                f"The {self.settings.estimator} estimator needs each fish’s capture history, which `counts` "
                "does not give. Use `data`: fish rows with tag numbers, or a table of histories and "
                "frequencies."
            )
        return self.settings.method is not None

    @cached_property
    def sample(self) -> Sample:
        """A position of the histories in which no fish was caught is an event all the same."""
        sample, settings = self.read(self.settings), self.settings
        if len(sample.history_events) <= len(sample.events) or settings.event_order or settings.events:
            return sample
        return self.read(settings.model_copy(update={"event_order": [[x] for x in sample.history_events]}))

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule.of(self.sample, self.settings)

    def assess(self) -> Stratum:
        whole = assess_open(self.fish, self.schedule, self.settings)
        return whole.cautioned(*about_total(whole, self.schedule), first=True)

    def doubts(self) -> Iterator[Caution]:
        yield from about_fit(self.whole, self.settings)
        yield from about_data(self.whole, self.fish, self.settings)
        yield from about_growth(self.sample, self.settings)
        yield from about_fish(self.fish)
        yield from (c for c in about_sample(self.sample, self.fish, self.settings) if c.kind != "long-study")

    def choices(self) -> Iterator[Choice]:
        """Each is held to the same event for the management test."""
        tested = {"tested_event": event.event} if (event := self.whole.tested_event) else {}
        return (replace(choice, changes=choice.changes | tested) for choice in self._choices())

    def _choices(self) -> Iterator[Choice]:
        yield from super().choices()
        if len(self.models) > 1:
            forms = {name: [form] for name, form in self.models[0].fit.model._asdict().items()}
            yield Choice("the best model alone", {"popan": Models.model_validate(forms)})
        fish, least = self.fish, self.settings.min_recaptures
        search = search_break(fish.length[fish.marked], fish.length[fish.recaptured], least)
        if search and self.whole.breaks:
            yield Choice(f"length groups divided at {search.best:g} mm", {"length_breaks": [search.best]})
        if self.whole.strata:
            yield Choice("no groups", {"length_breaks": [], "stratify_sex": False, "popan": Models()})

    def shares(self, classes: Classes, methods: set[str]) -> Shares:
        if self.spans_years and classes.trait != "sex":
            raise NoEstimate(f"over all years together it has no meaning, as fish changed in {classes.trait}")
        methods.update(["stratified"] * bool(self.whole.strata))
        groups = [stratum_shares(leaf, None, classes, self.settings, methods) for leaf in self.whole.leaves]
        return of_groups(groups, self.estimate)

    @cached_property
    def management(self) -> ManagementTest | None:
        if self.settings.management and (event := self.whole.tested_event) and not event.se:
            others = ", ".join(other.event for other in self.by_event if other.se) or "none"
            raise InputError(
                f'tested_event is "{event.event}", whose abundance has no estimate with a standard error. '
                f"The events that have one are: {others}."
            )
        return super().management

    @property
    def by_event(self) -> list[AtEvent]:
        return list(self.whole.by_event)

    @property
    def models(self) -> tuple[Ranked, ...]:
        return self.estimate.models if isinstance(self.estimate, Popan) else ()

    @property
    def annual_survival(self) -> dict[int, Estimate]:
        """Fish tagged in one year and found in the next, or later."""
        years, events = self.schedule.years, (self.by_event[i] for i in self.schedule.sampled)
        return {
            after: Estimate(event.survival, event.survival_se**2 if event.survival_se else float("nan"))
            for year, after, days, event in zip(
                years, years[1:], self.schedule.intervals, events, strict=False
            )
            if after == year + 1 and days > ABOUT_A_YEAR and event.survival is not None
        }

    @property
    def quantity(self) -> str:
        fish = "present in at least 1 event" if self.models else "that entered up to the second-last event"
        return f"every fish {fish}{' over several years' * self.spans_years}"

    @property
    def spans_years(self) -> bool:
        return bool(self.schedule.years)

    @cached_property
    def compositions_by_event(self) -> dict[str, EventShares]:
        return by_event(self.whole, self.settings, ages=not self.spans_years)

    def record(self) -> dict[str, Any]:
        whole, fit = self.whole, self.whole.fit
        assert fit and whole.histories
        return {
            "recaptures": {
                "events": [self.schedule.labels[i] for i in self.schedule.sampled],
                "by_release": whole.histories.recaptures(),
            },
            "survival_unit": self.schedule.unit[0],
            "tested_event": whole.tested_event and whole.tested_event.event,
            "fit_tests": fit.parts | {"overall": fit.overall, "c_hat": fit.c_hat},
            "c_hat": whole.c_hat,
            "models": [
                {
                    **model.fit.model._asdict(),
                    "parameters": model.fit.parameters,
                    "neg2lnl": model.fit.neg2lnl,
                    "aicc": model.aicc,
                    "weight": model.weight,
                    "abundance": model.total and model.total.value,
                    "se": model.total and model.total.se,
                    "survival_by_event": model.fit.survival,
                    "confounded": model.fit.tied,
                    "boundary": model.on_boundary,
                }
                for model in self.models
            ]
            or None,
            "compositions_by_event": {
                key: found.record() for key, found in self.compositions_by_event.items()
            },
        }

    def lines(self) -> Iterator[str]:
        def shown(event: AtEvent, name: str, se: str, form: str) -> str:
            value, error, flaw = event[name], event[se], event.flaws.get(name, "")
            if value is None:
                return flaw or "–"
            return f"{value:{form}} ({flaw if error is None else format(error, form)})"

        yield "That is every fish ever present. By event, with SE; survival and recruits are to the next:"
        rows = [("Event", "Abundance", "Survival", "Recruits")] + [
            (
                event.event,
                shown(event, "abundance", "se", ",.0f"),
                shown(event, "survival", "survival_se", ".3f"),
                shown(event, "recruits", "recruits_se", ",.0f"),
            )
            for event in self.by_event
        ]
        yield from aligned(rows).splitlines()
        if self.models:
            best = self.models[0]
            forms = "; ".join(f"{name} {form}" for name, form in best.fit.model._asdict().items())
            yield f"Best of {len(self.models)} models, with weight {best.weight:.2f}: {forms}"
        if self.settings.management:
            event = self.whole.tested_event
            yield f"The management test is of {f'event {event.event}' if event else 'the total'}"
