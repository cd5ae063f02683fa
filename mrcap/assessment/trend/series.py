"""This year in the light of the years before it. This year's figures always come from the assessment."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.composition.shares import Composition
from mrcap.assessment.trend import cohorts, past_years
from mrcap.assessment.trend.cohorts import CohortYear, Growth
from mrcap.assessment.trend.fishery import Fishery, fisheries
from mrcap.assessment.trend.past_years import Change, YearEstimate, differences
from mrcap.errors import InputError
from mrcap.stats.estimate import Estimate
from mrcap.study.history import is_results, read_results, read_tables
from mrcap.study.history_params import History
from mrcap.study.params import RiverYear
from mrcap.study.past import ByYear, ClassValue, Creel, Density, Past, PastReport, Scope


@dataclass(frozen=True, eq=False)
class Trend:
    """Every series is in order of year, and leaves out the years after this one."""

    history: History
    headline: Abundance
    year: int
    scope: Scope
    tables: Past
    reports: list[PastReport]
    survival_from_tags: dict[int, Estimate]  # by the year survived to

    @cached_property
    def _past(self) -> list[YearEstimate]:
        confidence = self.headline.settings.confidence
        built = [past_years.past_year(report.estimate, self.scope, confidence) for report in self.reports]
        typed = [past_years.past_year(estimate, self.scope, confidence) for estimate in self.tables.estimates]
        replaced = {(year.year, year.differences) for year in built}
        typed = [year for year in typed if (year.year, year.differences) not in replaced]
        return sorted((year for year in built + typed if year.year < self.year), key=lambda year: year.year)

    @cached_property
    def estimates(self) -> list[YearEstimate]:
        """Past years, then this one. Empty when there is no past year, or the headline is of many years."""
        compared = self._past and not self.headline.spans_years
        return [*self._past, past_years.this_year(self.headline, self.year)] if compared else []

    @cached_property
    def change(self) -> Change | None:
        return past_years.change_since(self.estimates, self.headline)

    @cached_property
    def apart(self) -> set[int]:
        """Years with no comparable estimate, whose compositions are not comparable either."""
        years = {year.year for year in self._past} - {year.year for year in self._past if year.comparable}
        return years | {r.estimate.year for r in self.reports if differences(r.estimate.scope, self.scope)}

    @cached_property
    def fisheries(self) -> list[Fishery]:
        rows = [row for row in self.tables.fishery if row.last <= self.year]
        return fisheries(rows, self.history.fishery_periods)

    @cached_property
    def creel(self) -> list[Creel]:
        return sorted((row for row in self.tables.creel if row.year <= self.year), key=lambda row: row.year)

    @cached_property
    def density(self) -> list[Density]:
        return sorted((row for row in self.tables.density if row.year <= self.year), key=lambda row: row.year)

    def _before(self, topic: str) -> ByYear:
        built = {report.estimate.year: found for report in self.reports if (found := getattr(report, topic))}
        years = getattr(self.tables, topic) | built
        return {year: years[year] for year in sorted(years) if year < self.year}

    def _composition(self, topic: str, now: Composition | None) -> ByYear:
        years = self._before(topic)
        if years and now:
            rows = zip(now.labels, now.p.tolist(), now.p_variance.tolist(), now.n.tolist(), strict=True)
            years[self.year] = {label.lower(): ClassValue(p, v**0.5, n) for label, p, v, n in rows}
        return years

    @cached_property
    def ages(self) -> ByYear:
        return self._composition("ages", cohorts.ages_in_years(self.headline))

    @cached_property
    def rsd(self) -> ByYear:
        return self._composition("rsd", self.headline.compositions.get("rsd"))

    @cached_property
    def _mean_lengths(self) -> ByYear:
        now = {str(age.age): ClassValue(age.mean, age.se, age.n) for age in self.headline.length_at_age}
        return self._before("length_at_age") | ({self.year: now} if now else {})

    @property
    def length_at_age(self) -> ByYear:
        return self._mean_lengths if self._before("length_at_age") else {}

    @cached_property
    def cohorts(self) -> list[CohortYear]:
        """Recruits and survival by year. A table's row for this year comes last, marked as published."""
        if (age := self.history.recruit_age) is None:
            return []
        typed = {row.year: row for row in self.tables.recruited}
        derived = (
            cohorts.recruited_then(year.year, Estimate(year.abundance, year.se**2), self.ages[year.year], age)
            for year in self._past
            if year.comparable and year.se is not None and year.year in self.ages
        )
        past = {row.year: row for row in derived if row} | typed
        years = {year: past[year] for year in sorted(past) if year < self.year and year not in self.apart}
        spans = self.headline.spans_years  # then its ages are no one year's, and a table's row stands in
        now = typed.pop(self.year, None) if spans else cohorts.recruited_now(self.headline, self.year, age)
        if now:
            years[self.year] = now
        found = [cohorts.with_survival(row, years) for row in years.values()]
        if printed := typed.get(self.year):
            found.append(cohorts.with_survival(printed, years, published=True))
        return found

    @cached_property
    def growth(self) -> Growth | None:
        if "total age" in self.headline.compositions and self.history == History():
            return None  # salmon return at maturity, so their lengths at age trace no growth curve
        means = {year: found for year, found in self._mean_lengths.items() if year not in self.apart}
        return cohorts.fit_growth(self.headline, means, self.history)

    def to_dict(self) -> dict[str, Any]:
        """The `trend` of results.json; empty when params give no history."""
        if self.history == History():
            return {}
        growth = self.growth
        return {
            "estimates": [asdict(row) for row in self.estimates],
            "change": self.change and _change(self.change),
            "fishery": [asdict(fishery) for fishery in self.fisheries],
            "creel": [asdict(row) for row in self.creel],
            "density": [asdict(row) for row in self.density],
            "ages": _classes(self.ages, "p"),
            "length_at_age": _classes(self.length_at_age, "mean"),
            "rsd": _classes(self.rsd, "p"),
            "recruit_age": self.history.recruit_age,
            "cohorts": [_cohort(year) for year in self.cohorts],
            "survival_from_tags": [
                {"year": year, "survival": rate.value, "survival_se": rate.se}
                for year, rate in self.survival_from_tags.items()
            ],
            "growth": asdict(growth.curve) | {"years": growth.years} if growth and growth.curve else None,
        }


def _change(change: Change) -> dict[str, Any]:
    test = {"z": change.test.statistic, "p_value": change.test.p_value, "significant": change.significant}
    size = {"since": change.since, "difference": change.difference, "se": change.se}
    return size | test | {"cautions": change.cautions}


def _classes(years: ByYear, name: str) -> list[dict[str, Any]]:
    return [
        {"year": year, "label": label, name: found.value, "se": found.se, "n": found.n}
        for year, classes in years.items()
        for label, found in classes.items()
    ]


def _cohort(year: CohortYear) -> dict[str, Any]:
    rate = year.survival
    return asdict(year.recruited) | {
        "survival": rate and rate.value,
        "survival_se": rate and rate.se,
        "above_one": rate and rate.above_one,
        "published": year.published,
    }


def assess_trend(river_year: RiverYear, estimates: Sequence[Abundance]) -> Trend:
    history, headline = river_year.history, estimates[0]
    if river_year.year is None and history != History():
        raise InputError("history needs the year of this study. Set `year`.")
    scope = past_years.scope_of(headline, river_year.river)
    reports: dict[int, PastReport] = {}
    for path in filter(is_results, history.abundance):
        # Of a past report's estimates, the one most like this year's; the headline if they tie.
        report = min(read_results(path), key=lambda found: len(differences(found.estimate.scope, scope)))
        if reports.setdefault(report.estimate.year, report) is not report:
            raise InputError(
                f"history.abundance names two results for {report.estimate.year}. Remove {path}."
            )
    alike = (e for e in estimates if e.spans_years and e.settings.species == headline.settings.species)
    from_tags = next((estimate.annual_survival for estimate in alike), {})
    tables = read_tables(history)
    return Trend(history, headline, river_year.year or 0, scope, tables, list(reports.values()), from_tags)
