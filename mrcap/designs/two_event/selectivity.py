"""From tests of the marked (M), examined (C) and recaptured (R) fish to a case, under three protocols."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mrcap.assessment.fish import Fish
from mrcap.assessment.stratum import Events
from mrcap.stats.estimate import Significance
from mrcap.stats.significance import chi_square, ks_test

# The agency's guidelines for when a test that fails to reject may only lack power.
FEW_RECAPTURED, FEW_CAUGHT, NOT_LARGE_P, LARGE_D = 30, 100, 0.20, 0.2


class Case(NamedTuple):
    significant: tuple[bool, bool]  # M vs. R, and the protocol's other test
    sample: Events  # whose fish represent the population
    stratify: bool
    finding: str


CASES = {
    "I": Case((False, False), "both", False, "Neither event was found to be selective."),
    "II": Case((True, False), "first", False, "The second event was selective, and the first was not."),
    "III": Case((False, True), "second", False, "The first event was selective, and the second was not."),
    "IV": Case((True, True), "both", True, "Both events were selective."),
}
# The M-R and M-C protocol gives the same numerals to other findings.
MR_MC_CASES = {
    "I": CASES["I"],
    "II": CASES["III"],
    "III": Case((True, False), "both", True, "Both events were selective, in the same way."),
    "IV": Case((True, True), "second", True, "The second event was selective, and the first may have been."),
}
_EVALUATION = "Only the comparison of M with C was significant, so an evaluation was required."
_EVALUATED = {
    "I": "Neither test against R combined a small sample with a low P-value, so the difference was judged too"
    " slight to cause bias.",
    "II": "M vs. R had a small sample and a low P-value, so the second event was taken to be selective.",
    "III": "C vs. R had a small sample and a low P-value, so the first event was taken to be selective.",
    "IV": "Both tests against R had small samples and low P-values, so both events were taken to be"
    " selective.",
}
_ALIKE = (
    "One event was selective, yet M and C were alike, and the test of the other event had a small sample and"
    " a low P-value, so both were taken to be selective."
)


@dataclass(frozen=True)
class Selectivity:
    protocol: str
    m_r: Significance
    c_r: Significance
    m_c: Significance
    case: str
    rule: str
    weak: bool = False  # a test that may only have lacked power had a part in the case

    @property
    def tests(self) -> dict[str, Significance]:
        """Those that the protocol decides by."""
        tests = {"M vs. R": self.m_r, "C vs. R": self.c_r, "M vs. C": self.m_c}
        tests.pop({"mr-cr": "M vs. C", "mr-mc": "C vs. R"}.get(self.protocol, ""), None)
        return tests

    def record(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("protocol", "case", "m_r", "c_r", "m_c")}

    @property
    def needs_strata(self) -> bool:
        return cases_of(self.protocol)[self.case].stratify

    @property
    def sample(self) -> Events:
        return cases_of(self.protocol)[self.case].sample


def cases_of(protocol: str) -> dict[str, Case]:
    return MR_MC_CASES if protocol == "mr-mc" else CASES


def _case(protocol: str, *significant: bool) -> str:
    return next(numeral for numeral, case in cases_of(protocol).items() if case.significant == significant)


def _three_test(m_r: Significance, c_r: Significance, m_c: Significance, alpha: float) -> tuple[str, str]:
    """The case, and the rule where it took more than significance to reach it."""

    def weak(test: Significance) -> bool:
        caught, recaptured = test.sizes
        return (recaptured < FEW_RECAPTURED or caught < FEW_CAUGHT) and test.p_value <= NOT_LARGE_P

    second, first, differ = (test.rejects(alpha) for test in (m_r, c_r, m_c))
    if differ and not (first or second):
        case = _case("three-test", weak(m_r), weak(c_r))
        return case, f"{_EVALUATION} {_EVALUATED[case]}"
    # One selective event should make M differ from C. The published table is silent on when it does not.
    if first != second and not differ and weak(c_r if second else m_r):
        return "IV", _ALIKE
    return _case("three-test", second, first), ""


def _mr_cr(m_r: Significance, c_r: Significance, gaps: tuple[float, float], alpha: float) -> tuple[str, str]:
    def weak(test: Significance, gap: float) -> bool:
        caught, recaptured = test.sizes
        small = recaptured < FEW_RECAPTURED and caught < FEW_CAUGHT
        return small and alpha <= test.p_value <= NOT_LARGE_P and gap >= LARGE_D

    weak_second, weak_first = weak(m_r, gaps[0]), weak(c_r, gaps[1])
    case = _case("mr-cr", m_r.rejects(alpha) or weak_second, c_r.rejects(alpha) or weak_first)
    suspect = " and ".join(name for name, low in (("M vs. R", weak_second), ("C vs. R", weak_first)) if low)
    note = f"Small samples, a low P-value and a large difference led {suspect} to count as significant."
    return case, suspect and f"{note} {CASES[case].finding}"


def classify(
    protocol: str,
    m_r: Significance,
    c_r: Significance,
    m_c: Significance,
    alpha: float,
    gaps: tuple[float, float] | None = None,
) -> Selectivity:
    """`gaps` are the differences of M and of C from R, where these are not the statistics themselves."""
    if protocol == "three-test":
        case, rule = _three_test(m_r, c_r, m_c, alpha)
    elif protocol == "mr-cr":
        case, rule = _mr_cr(m_r, c_r, gaps or (m_r.statistic, c_r.statistic), alpha)
    else:
        case, rule = _case(protocol, m_r.rejects(alpha), m_c.rejects(alpha)), ""
    return Selectivity(protocol, m_r, c_r, m_c, case, rule or cases_of(protocol)[case].finding, bool(rule))


def size_selectivity(fish: Fish, protocol: str, alpha: float) -> Selectivity | None:
    if not fish.recorded_in_both(~np.isnan(fish.length)):
        return None
    m, c, r = (fish.length[group] for group in (fish.marked, fish.examined, fish.recaptured))
    m_r, c_r, m_c = ks_test(m, r), ks_test(c, r), ks_test(m, c)
    return classify(protocol, m_r, c_r, m_c, alpha) if m_r and c_r and m_c else None


def sex_selectivity(fish: Fish, protocol: str, alpha: float) -> Selectivity | None:
    sexes = np.column_stack([fish.sex == "F", fish.sex == "M"])
    m, c, r = (sexes[group].sum(axis=0) for group in (fish.marked, fish.examined, fish.recaptured))
    m_r, c_r, m_c = chi_square([m, r]), chi_square([c, r]), chi_square([m, c])
    if not (m_r and c_r and m_c and fish.recorded_in_both(fish.sex != "")):
        return None
    gaps = abs(m[0] / m.sum() - r[0] / r.sum()), abs(c[0] / c.sum() - r[0] / r.sum())
    return classify(protocol, m_r, c_r, m_c, alpha, gaps)
