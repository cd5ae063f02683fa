"""From two events' fish to an estimate: in strata of sex, length and area, or by the Huggins model."""

from dataclasses import replace

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.decision import Decision, decide, p_values
from mrcap.assessment.fish import Fish
from mrcap.assessment.length_strata import SIZE_SELECTIVE, Group, apportioning, stratify_by_length
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.stratum import SAMPLES, Events, noun
from mrcap.designs.huggins.model import fit_model
from mrcap.designs.two_event.area_model import deciding_scales, estimate_over_areas
from mrcap.designs.two_event.areas import chosen_areas, locate
from mrcap.designs.two_event.params import TwoEventSettings
from mrcap.designs.two_event.selectivity import Selectivity, sex_selectivity, size_selectivity
from mrcap.designs.two_event.stratum import TwoEventStratum
from mrcap.errors import InputError, NoEstimate

_NO_FAIR_SAMPLE = "No event was free of selectivity, so composition may be biased."


def _judge_size(group: Group, settings: TwoEventSettings) -> tuple[Selectivity | None, list[Decision]]:
    """The size-selectivity case, as the tests give it or as the user set it."""
    size = size_selectivity(group.fish, settings.protocol, settings.alpha)
    if size is None:
        return None, []
    chosen = None if settings.case == "auto" else settings.case
    decision = decide(
        settings, "case", group.name, p_values(size.tests), size.rule, size.case, chosen, "Case {}".format
    )
    return replace(size, case=settings.case) if chosen else size, [decision]


def _by_length(group: Group, settings: TwoEventSettings, by_sex: Events = "both") -> TwoEventStratum:
    """`by_sex` is the events that were not selective by sex."""
    size, decisions = _judge_size(group, settings)
    automatic = size.sample if size and size.sample != "both" else by_sex
    wanted = settings.composition.sample
    sample = automatic if wanted == "auto" else wanted
    selective = bool(size and size.needs_strata)

    def estimate_whole() -> TwoEventStratum:
        stratum = estimate_over_areas(group.name, group.fish, settings, sample)
        if size is None:
            return stratum
        rule = _NO_FAIR_SAMPLE if selective else "Composition comes from the events that were not selective."
        chosen = None if wanted == "auto" else sample
        evidence, words = f"Case {size.case}", SAMPLES.__getitem__
        decision = decide(settings, "composition", group.name, evidence, rule, automatic, chosen, words)
        return replace(stratum, decisions=(*stratum.decisions, decision))

    def estimate_part(part: Group) -> TwoEventStratum:
        # A case set by hand is that of all lengths.
        return _by_length(part, settings.model_copy(update={"case": "auto"}), by_sex)

    stratum = stratify_by_length(
        group, settings, selective, estimate_whole, estimate_part, size=size, decisions=decisions
    )
    tested = size and replace(size, case=decisions[0].automatic_value)
    if tested and tested.needs_strata and not selective and not stratum.breaks:
        text = (
            f"The tests called for length strata among {noun(group.name)}, and were overruled; the estimate"
            " may be biased."
        )
        return stratum.cautioned(Caution("size-selective", SIZE_SELECTIVE, text), first=True)
    return stratum


def assess_two_events(fish: Fish, settings: TwoEventSettings) -> TwoEventStratum:
    """The agency's procedure: stratify by sex, then by length, then by area, as the tests say."""
    group = Group(fish, LengthRange.of(settings))
    sex = sex_selectivity(fish, settings.protocol, settings.alpha)
    if sex is None:
        if settings.stratify_sex is True:
            raise NoEstimate(
                "`stratify_sex` needs females and males, sexed in both events. Check the sex column."
            )
        return _by_length(group, settings)

    sexes = group.by_sex()
    enough = all(part.fish.recaptured.sum() >= settings.min_recaptures for part in sexes)
    automatic = sex.needs_strata and enough
    apart = automatic if settings.stratify_sex == "auto" else bool(settings.stratify_sex)
    if apart:
        strata, size = [_by_length(part, settings) for part in sexes], _judge_size(group, settings)[0]
        stratum = TwoEventStratum.sum_of(group.name, fish, strata, split_by="sex", size=size)
        stratum = stratum.cautioned(*apportioning(group, fish.sex == "", "sex"))
    else:
        stratum = _by_length(group, settings, sex.sample)
    cause, rule = "selectivity by sex", sex.rule
    if sex.needs_strata and not enough:
        rule += " One sex had too few recaptures to stand alone."
    if sex.needs_strata and not apart:
        text = "Sampling was selective by sex, but the sexes were pooled; the estimate may be biased."
        stratum = stratum.cautioned(Caution("sex-selective", cause, text))
    words = {True: "sexes estimated apart", False: "sexes pooled"}.__getitem__
    chosen = None if settings.stratify_sex == "auto" else apart
    evidence, flaw = p_values(sex.tests), cause if automatic and not apart else ""
    decision = decide(settings, "stratify_sex", group.name, evidence, rule, automatic, chosen, words, flaw)
    return replace(stratum, sex=sex, decisions=(decision, *stratum.decisions))


def assess_by_covariates(fish: Fish, settings: TwoEventSettings) -> TwoEventStratum:
    """`areas` groups the sections. `areas: []` and `stratify_sex: false` take section and sex out."""
    group, whole = Group(fish, LengthRange.of(settings)), fish.linked()
    size, decisions = _judge_size(group, settings)
    sex = sex_selectivity(fish, settings.protocol, settings.alpha)
    tables = deciding_scales(fish, settings)
    grouped = whole
    if areas := chosen_areas(fish, settings):
        names = np.array([*(area.name for area in areas), ""])
        grouped = replace(whole, section=names[locate(whole.section, areas)])
    pooled = ("section",) * (settings.areas == {}) + ("sex",) * (settings.stratify_sex is False)
    model, decision = fit_model(grouped, settings, group.name, pooled)
    if not model.covariates:
        raise NoEstimate(
            "The Huggins model has nothing to relate catchability to: it needs the lengths, sections or "
            "sexes of marked, examined and recaptured fish."
        )
    demanded = {
        "section": bool(tables) and tables[0].tests.forbids_pooling(settings.alpha),
        "sex": bool(sex and sex.needs_strata),
    }
    left_out = tuple(
        Caution(
            "covariate-left-out",
            f"capture probability that differed by {name}",
            f"The tests forbid pooling over {name}, but it is not in the model; the estimate may be biased.",
        )
        for name, needed in demanded.items()
        if needed and name not in model.covariates
    )
    decisions.append(replace(decision, flaw=" or ".join(caution.cause for caution in left_out)))
    stratum = TwoEventStratum(group.name, settings.method, model, whole, cautions=left_out)
    return replace(stratum, size=size, sex=sex, scales=tuple(tables), decisions=tuple(decisions))


def check_two_events(fish: Fish) -> None:
    n1, n2, m2 = fish.counts
    if m2 > n1:
        raise InputError(
            f"More fish were recaptured ({m2}) than were marked ({n1}).\n"
            "Check that the events are in the right order, and that the first event's tags were read."
        )
    if m2 == 0:
        raise NoEstimate(
            f"There are no recaptures ({n1} marked, {n2} examined), so abundance cannot be estimated.\n"
            "Check that the tag or recapture column was recognised, and that min_length and the filters "
            "do not remove the recaptures."
        )
