"""From the fish to the estimate: groups, tests of fit, variance inflation, and the estimator."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from mrcap.assessment.decision import Decision, decide, p_text
from mrcap.assessment.fish import Fish
from mrcap.assessment.length_strata import BREAK_RULE, SEXES, SIZE_SELECTIVE, Group, apportioning, breaks_text
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.stratum import Stratum, noun
from mrcap.designs.open_population.estimators import JOLLY_SEBER, POPAN
from mrcap.designs.open_population.events import AtEvent, Schedule, at_events
from mrcap.designs.open_population.params import Models, OpenSettings
from mrcap.errors import InputError, NoEstimate
from mrcap.stats.breaks import search_break
from mrcap.stats.estimate import Estimate, Significance
from mrcap.stats.jolly_seber import jolly_seber
from mrcap.stats.open_counts import OpenEstimate, OpenHistories, check_open
from mrcap.stats.open_tests import OpenFit, goodness_of_fit
from mrcap.stats.popan import candidates, popan
from mrcap.stats.popan_fit import Model
from mrcap.stats.significance import chi_square, ks_test
from mrcap.study.params import Settings

MOSTLY_SEXED = 0.9  # of the fish; with fewer, the sexes are groups only if params ask


@dataclass(frozen=True)
class OpenStratum(Stratum):
    """The whole has the tests. Its strata are the groups, whose estimates may share parameters."""

    estimate: OpenEstimate
    by_event: tuple[AtEvent, ...] = ()
    histories: OpenHistories | None = None  # over the events with a catch
    fit: OpenFit | None = None
    c_hat: float = 1  # as applied
    size_test: Significance | None = None  # marked against recaptured
    tested_event: AtEvent | None = None  # that of the management test, if it is not of the total

    @property
    def tested(self) -> Estimate:
        if (event := self.tested_event) is None:
            return self.estimate
        return Estimate(event.abundance or 0, (event.se or 0) ** 2)

    def flaws(self, settings: Settings) -> set[str]:
        partial = any(caution.kind == "part-of-run" for caution in self.cautions)
        return super().flaws(settings) | {*["it leaves out fish that came early or late"] * partial}

    def record(self) -> dict[str, Any]:
        return {"by_event": self.by_event}


def _by_sex(fish: Fish, settings: OpenSettings) -> Decision:
    table = [
        [(who & (fish.sex == sex)).sum() for who in (fish.recaptured, fish.marked & ~fish.recaptured)]
        for sex in SEXES
    ]
    test = chi_square(table) if (fish.sex != "").mean() >= MOSTLY_SEXED else None
    differ = (
        bool(test and test.rejects(settings.alpha))
        and min(row[0] for row in table) >= settings.min_recaptures
    )
    chosen = None if settings.stratify_sex == "auto" else settings.stratify_sex
    if chosen and not set(SEXES) <= set(fish.sex):
        raise NoEstimate("stratify_sex needs both females and males, and the data do not record both.")
    automatic = differ and settings.method is POPAN
    evidence = p_text(test.p_value) if test else ""
    rule = f"Recapture rates {'differed' if differ else 'were not shown to differ'} between the sexes."
    words = {True: "sexes as groups", False: "sexes pooled"}.__getitem__
    apart = automatic if chosen is None else chosen
    flaw = "the difference between the sexes" if differ and not apart else ""
    return decide(settings, "stratify_sex", "all fish", evidence, rule, automatic, chosen, words, flaw)


def _by_length(whole: Group, test: Significance | None, settings: OpenSettings) -> Decision:
    """Jolly–Seber is not cut unasked: its groups share nothing, so each needs recaptures in every event."""
    fish, selective = whole.fish, bool(test and test.rejects(settings.alpha))
    # A group's recaptures must give survival as well as capture probability, so it needs twice as many.
    search = search_break(fish.length[fish.marked], fish.length[fish.recaptured], 2 * settings.min_recaptures)
    automatic = [search.best] if selective and search and settings.method is POPAN else []
    chosen, words = whole.chosen_breaks(settings), partial(breaks_text, settings=settings)
    evidence = p_text(test.p_value) if test else ""
    found = f"Recapture rates {'differed' if selective else 'were not shown to differ'} with length."
    rule = BREAK_RULE if automatic else found
    flaw = SIZE_SELECTIVE if selective and not (automatic if chosen is None else chosen) else ""
    return decide(settings, "length_breaks", whole.name, evidence, rule, automatic, chosen, words, flaw)


def _groups(whole: Group, by_sex: bool, breaks: list[float]) -> list[Group]:
    groups = whole.by_sex() if by_sex else [whole]
    groups = [part for group in groups for part in group.cut(breaks)] if breaks else groups
    for group in groups:
        if len(groups) > 1 and not group.fish.recaptured.any():
            raise NoEstimate(
                f"There are no recaptures among {noun(group.name)} ({len(group.fish)} caught), so they "
                "cannot be a group of their own.\nCheck length_breaks and stratify_sex."
            )
    return groups


def _inflation(fit: OpenFit, name: str, settings: OpenSettings) -> Decision:
    """Jolly–Seber keeps the standard errors of its formulas, as others print them, unless params ask."""
    overall = fit.overall
    failed = bool(overall and overall.rejects(settings.alpha))
    return decide(
        settings,
        "c_hat",
        name,
        f"ĉ = {fit.c_hat:.2f}, {p_text(overall.p_value)}" if overall else "",
        f"The overall test of fit {'was' if failed else 'was not'} significant."
        if overall
        else "Recaptures were too few to test the fit.",
        max(fit.c_hat, 1) if failed and settings.method is POPAN else 1,
        None if settings.c_hat == "auto" else settings.c_hat,
        lambda c_hat: f"variances multiplied by {c_hat:.2f}" if c_hat > 1 else "variances not inflated",
    )


def _models(wanted: Models, grouped: bool) -> list[Model]:
    named = wanted.survival, wanted.capture, wanted.entry
    if not grouped and any("group" in form for forms in named for form in forms):
        raise InputError(
            "popan names a model by group, but there are no groups. Add `stratify_sex: true`, or "
            "`length_breaks` with the lengths between groups."
        )
    usual = zip(*candidates(grouped), strict=True)
    forms = (dict.fromkeys(own or default) for own, default in zip(named, usual, strict=True))
    return [Model(*model) for model in product(*forms)]


def _tested_event(events: tuple[AtEvent, ...], schedule: Schedule, settings: OpenSettings) -> AtEvent | None:
    if (wanted := settings.tested_event) is None:
        return next((event for event in reversed(events) if event.se), None) if schedule.years else None
    for event in events:
        if event.event.casefold() == wanted.casefold():
            return event
    raise InputError(f'tested_event is "{wanted}", but the events are: {", ".join(schedule.labels)}.')


def assess_open(fish: Fish, schedule: Schedule, settings: OpenSettings) -> OpenStratum:
    if fish.recaptured.any() and not fish.traced.any():
        raise NoEstimate(
            "An open-population model needs to know when each recaptured fish was last seen, and no "
            "recapture has a tag number.\nCheck the tag column. With batch marks, only `estimator: "
            "schnabel` can be used."
        )

    def histories(of: Fish) -> OpenHistories:
        return OpenHistories.of(of.caught[:, schedule.sampled], of.released[:, schedule.sampled])

    whole = Group(fish.linked(), LengthRange.of(settings))
    check_open(histories(whole.fish).counts())
    size_test = ks_test(fish.length[fish.marked], fish.length[fish.recaptured])
    sex, length = _by_sex(whole.fish, settings), _by_length(whole, size_test, settings)
    groups = _groups(whole, sex.value, length.value)
    each = [histories(group.fish) for group in groups]
    fit = goodness_of_fit(each)
    inflation = _inflation(fit, whole.name, settings)
    estimate: OpenEstimate
    if settings.method is JOLLY_SEBER:
        estimate = jolly_seber(each, settings.replicates, settings.seed, inflation.value)
    else:
        estimate = popan(each, _models(settings.popan, len(groups) > 1), schedule.intervals, inflation.value)

    def stratum(group: Group, found: OpenEstimate) -> OpenStratum:
        own, bounded = histories(group.fish), settings.method is POPAN
        events = at_events(found, own.counts().n, schedule, settings.confidence, bounded)
        return OpenStratum(
            group.name, settings.method, found, group.fish, by_event=tuple(events), histories=own
        )

    unknown = (sex, whole.fish.sex == "", "sex"), (length, np.isnan(whole.fish.length), "length")
    result = stratum(whole, estimate)
    return replace(
        result,
        strata=tuple(map(stratum, groups, estimate.groups)),
        split_by="sex" if sex.value else "length" if length.value else "",
        breaks=tuple(length.value),
        decisions=(*(d for d in (sex, length) if d.value or d.flaw or d.overridden), inflation),
        cautions=tuple(
            c for d, which, trait in unknown if d.value for c in apportioning(whole, which, trait)
        ),
        fit=fit,
        c_hat=inflation.value,
        size_test=size_test,
        tested_event=_tested_event(result.by_event, schedule, settings),
    )
