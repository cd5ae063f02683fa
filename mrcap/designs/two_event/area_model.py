"""One length stratum's estimate: pooled over areas, summed over them, or Darroch's."""

from dataclasses import replace

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.decision import Decision, decide, p_values
from mrcap.assessment.fish import Fish
from mrcap.assessment.stratum import Events, name_within, noun
from mrcap.designs.two_event.areas import Area, AreaTable, locate, scales, tabulate
from mrcap.designs.two_event.params import TwoEventSettings
from mrcap.designs.two_event.selectivity import NOT_LARGE_P
from mrcap.designs.two_event.stratum import TwoEventStratum
from mrcap.errors import InputError, NoEstimate
from mrcap.registry import built_in
from mrcap.stats.darroch import darroch
from mrcap.stats.estimate import Estimate
from mrcap.stats.significance import chi_square

CONDITIONS = ("complete mixing", "equal capture in the first event", "equal capture in the second event")
MOST_UNPLACED = 0.10  # of the fish; with more, an estimate by area would be largely invented
UNSTABLE_CV = 0.5
_ASSUMED_TO_STAY = "fish were assumed not to have moved, as none could be traced"
_UNEVEN = "capture probability that differed among areas"
_MODELS = {"pooled": "areas pooled", "separate": "areas estimated apart", "darroch": "Darroch's estimator"}


def pooled(name: str, fish: Fish, settings: TwoEventSettings, sample: Events = "both") -> TwoEventStratum:
    method = settings.method if settings.method and settings.method.fit else built_in()["bailey"]
    assert method.fit
    n1, n2, m2 = fish.counts
    if not 0 < m2 <= n1:
        trouble = (
            "no recaptures" if n1 and n2 and not m2 else "too many recaptures" if m2 else "no fish to compare"
        )
        raise NoEstimate(
            f'The stratum "{name}" has {trouble} ({n1} marked, {n2} examined, {m2} recaptured), so its '
            "abundance cannot be estimated.\nWiden it, by changing length_breaks, areas or stratify_sex."
        )
    stratum = TwoEventStratum(name, method, method.fit(fish, settings), fish, sample=sample)
    if m2 >= settings.min_recaptures:
        return stratum
    text = (
        f"The estimate for {noun(name)} rests on {m2} recapture{'s' * (m2 > 1)}; with fewer than "
        f"{settings.min_recaptures} it tends to be too low, and its standard error is unreliable."
    )
    return stratum.cautioned(Caution("few-recaptures", "few recaptures", text, "low"))


def places_of(name: str, fish: Fish, areas: tuple[Area, ...]) -> tuple[np.ndarray, tuple[Caution, ...]]:
    """Each capture's area. Captures with no section are spread over the areas as those with one are."""
    places = locate(fish.section, areas)
    unplaced = int((fish.caught & (places < 0)).sum())
    if not unplaced:
        return places, ()
    if unplaced > MOST_UNPLACED * fish.caught.sum():
        raise NoEstimate(
            f"The estimate for {noun(name)} must be stratified by area, but {unplaced} captures have no"
            " section.\nFill in their sections, or pool regardless with:   areas: []"
        )
    places = np.where(fish.caught & (places < 0), places[:, ::-1], places)  # where it was the other time
    for event in (0, 1):
        lacking, caught = fish.caught[:, event] & (places[:, event] < 0), fish.caught[:, event]
        places[caught, event] = fish[caught].apportioned(places[caught, event])
        places[lacking & fish.traced] = places[lacking & fish.traced, event, None]
    note = (
        f"For {noun(name)}, captures with no section ({unplaced}) were spread over the areas in proportion to"
        " the catch."
    )
    return places, (Caution("unplaced", "captures with no section", note),)


def _separate(
    name: str, fish: Fish, table: AreaTable, settings: TwoEventSettings, sample: Events
) -> TwoEventStratum:
    places, cautions = places_of(name, fish, table.areas)
    strata = []
    for index, area in enumerate(table.areas):
        # A fish that crossed is a mark where it was released, and unmarked where it was examined.
        here = fish.caught & (places == index)
        local = replace(fish, caught=here, released=fish.released & here)[here.any(axis=1)]
        strata.append(pooled(name_within(name, f"area {area.name}"), local, settings, sample))
    return TwoEventStratum.sum_of(name, fish, strata, split_by="area", sample=sample, cautions=cautions)


def _darroch_of(table: AreaTable) -> Estimate:
    if not table.recaptures.any():
        raise NoEstimate("No recapture could be traced to its area of marking.")
    recaptures = table.with_untraced
    rows, columns = table.marked > 0, table.examined > 0
    if min(rows.sum(), columns.sum()) < 2:
        raise NoEstimate("One of the events took place in a single area.")
    if (recaptures.sum(axis=1) > table.marked).any():
        raise NoEstimate("The untraced recaptures cannot have come from where the traced ones did.")
    estimate = darroch(table.marked[rows], table.examined[columns], recaptures[np.ix_(rows, columns)])
    if estimate.se > UNSTABLE_CV * estimate.value and len(table.areas) > 2:
        raise NoEstimate("The table is nearly singular.")
    return estimate


def _darroch(
    name: str, fish: Fish, table: AreaTable, settings: TwoEventSettings, sample: Events
) -> TwoEventStratum:
    places, cautions = places_of(name, fish, table.areas)
    table = tabulate(fish, table.areas, places)
    failed = (
        f"For {noun(name)}, Darroch's estimator had no admissible, stable solution over the areas "
        f"{', '.join(area.name for area in table.areas)}"
    )
    candidates = [table]
    while len(candidates[0].areas) > 1:
        for candidate in candidates:
            try:
                estimate = _darroch_of(candidate)
            except NoEstimate:
                continue
            if candidate is not table:
                names = ", ".join(area.name for area in candidate.areas)
                text = f"{failed}, so neighbors were pooled into {names}."
                cautions += (Caution("areas-joined", "areas that had to be joined", text),)
            if estimate.se > UNSTABLE_CV * estimate.value:
                text = f"Darroch's estimate for {noun(name)} is too imprecise to rely on."
                cautions += (Caution("imprecise", "an unstable estimate by area", text, about="precision"),)
            return TwoEventStratum(
                name, built_in()["darroch"], estimate, fish, sample=sample, table=candidate, cautions=cautions
            )
        # Next, try joining each pair of neighbours, starting with those that exchanged the most fish.
        current = candidates[0]
        moves = current.recaptures
        exchange = (moves.diagonal(1) + moves.diagonal(-1)) / (
            moves.diagonal()[:-1] + moves.diagonal()[1:] + 1
        )
        exchange = exchange - current.tie_break[:-1] - current.tie_break[1:]
        candidates = [current.joined(int(left)) for left in np.argsort(-exchange, kind="stable")]
    whole = pooled(name, fish, settings, sample)
    text = f"{failed}, however neighbors were joined, so all were pooled; the estimate may be biased."
    return whole.cautioned(Caution("areas-pooled", _UNEVEN, text))


def _join_alike(table: AreaTable) -> AreaTable:
    """Neighbours with much the same capture probability in either event gain nothing by standing apart."""

    def likeness(left: int) -> float:
        pair = slice(left, left + 2)
        events = (table.recovered, table.examined), (table.recaptures.sum(axis=1), table.marked)
        tests = [chi_square([hits[pair], (tries - hits)[pair]]) for hits, tries in events]
        return max((test.p_value for test in tests if test), default=0.0) - table.tie_break[pair].sum()

    while len(table.areas) > 2:
        left = max(range(len(table.areas) - 1), key=likeness)
        if likeness(left) <= NOT_LARGE_P:
            break
        table = table.joined(left)
    return table


def _chosen_model(settings: TwoEventSettings) -> str | None:
    chosen = "darroch" if settings.estimator == "darroch" else settings.area_model
    if settings.areas == {}:
        if chosen in ("darroch", "separate"):
            raise InputError(
                "`areas: []` pools the areas, so they cannot also be stratified. Set `areas: auto`."
            )
        return "pooled"
    return None if chosen == "auto" else chosen


def deciding_scales(fish: Fish, settings: TwoEventSettings) -> list[AreaTable]:
    """The tests at each scale. First is the user's, else the finest that forbids pooling, else the finest."""
    tables = scales(fish, settings)
    if isinstance(settings.areas, dict) and settings.areas:
        return tables if tables and tables[0].areas[0].label else []
    return sorted(tables, key=lambda table: not table.tests.forbids_pooling(settings.alpha))


def _judge(table: AreaTable, alpha: float) -> tuple[str, str, str]:
    """The model that the tests call for, their results, and the rule applied."""
    tests = {condition: test for condition, test in zip(CONDITIONS, table.tests.tests, strict=True) if test}
    evidence = p_values(tests)
    if met := [condition for condition, test in tests.items() if not test.rejects(alpha)]:
        rule = f"The tests did not reject {' or '.join(met)}; one such condition is enough."
        return "pooled", evidence, rule
    rejected = "Every condition for pooling was rejected" + (
        "" if len(tests) == 3 else " or could not be tested"
    )
    if not table.crossed and table.marked.all() and table.recovered.all():
        stayed = "no fish was seen to move between areas" if table.recaptures.any() else _ASSUMED_TO_STAY
        return "separate", evidence, f"{rejected}, and {stayed}."
    return "darroch", evidence, f"{rejected}, and some fish moved between areas."


def _against_rules(name: str, model: str, table: AreaTable) -> Caution:
    if model == "pooled":
        text = (
            f"The areas were pooled for {noun(name)} against the consistency tests; the estimate may be"
            " biased."
        )
        return Caution("areas-pooled", _UNEVEN, text)
    text = (
        f"The areas were estimated apart for {noun(name)}, which goes against the consistency tests' rules:"
        f" {table.crossed} of the recaptures had moved between them, and went uncounted, so the estimate is"
        " likely to be too high."
    )
    return Caution("areas-separate", "movement between areas", text, "high")


def estimate_over_areas(name: str, fish: Fish, settings: TwoEventSettings, sample: Events) -> TwoEventStratum:
    whole = pooled(name, fish, settings, sample)
    chosen, tables = _chosen_model(settings), deciding_scales(fish, settings)
    if not tables:
        if chosen in ("darroch", "separate"):
            raise NoEstimate(
                f"Stratifying {noun(name)} by area needs two or more areas with {settings.min_recaptures} "
                "recaptures each.\nCheck the section column, group the sections with `areas`, or pool."
            )
        return whole
    table = tables[0]
    automatic, evidence, rule = _judge(table, settings.alpha)
    if automatic != "pooled" and settings.areas == "auto":
        table = _join_alike(table)
        if table.tests.forbids_pooling(settings.alpha):  # joining may have left no fish that crossed
            automatic, _, rule = _judge(table, settings.alpha)
    model = chosen or automatic
    if model == "pooled":
        stratum = whole
    else:
        stratum = (_separate if model == "separate" else _darroch)(name, fish, table, settings, sample)

    topic = (
        "areas" if settings.areas == {} else "estimator" if settings.estimator == "darroch" else "area_model"
    )
    against = table.crossed > 0 if model == "separate" else model == "pooled" != automatic
    doubt = _against_rules(name, model, table) if against else None
    flaw = doubt.cause if doubt else ""
    decision = decide(settings, topic, name, evidence, rule, automatic, chosen, _MODELS.__getitem__, flaw)
    stratum = stratum.cautioned(doubt) if doubt else stratum
    if model == "darroch" and not stratum.table:
        decision = replace(decision, outcome="areas pooled, for want of a Darroch solution", value="unsolved")

    if model != "pooled" and (untraced := table.untraced.sum() / table.recovered.sum()) > MOST_UNPLACED:
        text = (
            f"For {noun(name)}, {untraced:.0%} of the recaptures could not be traced to an area of"
            " marking, so the estimate rests on an assumption about where they came from."
        )
        stratum = stratum.cautioned(Caution("untraced", "recaptures whose area of marking was unknown", text))
    decisions = (*_grouping(name, fish, table, settings), decision)
    return replace(stratum, scales=tuple(tables), decisions=decisions)


def _grouping(name: str, fish: Fish, table: AreaTable, settings: TwoEventSettings) -> tuple[Decision, ...]:
    def names(grouping: AreaTable) -> str:
        return "areas " + ", ".join(area.name for area in grouping.areas)

    rule = (
        f"Neighboring sections were joined until each area had at least {settings.min_recaptures} recaptures."
    )
    if not settings.areas:
        return ()
    automatic, chosen = names(table), None
    if settings.areas != "auto":
        tables = deciding_scales(fish, settings.model_copy(update={"areas": "auto"}))
        automatic, chosen = names(tables[0]) if tables else "one area", names(table)
    return (decide(settings, "areas", name, "", rule, automatic, chosen),)
