"""A choice of method, as a record from which the report is written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mrcap.stats.estimate import Significance
from mrcap.study.params import Settings

_FOR_PROGRAMS = ("value", "automatic_value", "flaw")


@dataclass(frozen=True)
class Decision:
    topic: str  # the params key that can overrule it
    scope: str  # the stratum concerned
    evidence: str
    rule: str  # a sentence: why the procedure chose as it did
    outcome: str
    automatic: str  # what the procedure chose, or would have
    overridden: bool = False
    reason: str = ""  # the user's
    value: Any = None  # the outcome, for programs
    automatic_value: Any = None
    flaw: str = ""  # what the tests found that the outcome does not allow for

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _FOR_PROGRAMS}


def decide(
    settings: Settings,
    topic: str,
    scope: str,
    evidence: str,
    rule: str,
    automatic: Any,
    chosen: Any,
    words: Callable[[Any], str] = str,
    flaw: str = "",
) -> Decision:
    """`chosen` is the user's choice, or None. `words` puts a choice as the report does."""
    value = automatic if chosen is None else chosen
    reason = "" if chosen is None else settings.reasons.get(topic, "")
    outcome, usual, overridden = words(value), words(automatic), chosen is not None
    return Decision(topic, scope, evidence, rule, outcome, usual, overridden, reason, value, automatic, flaw)


def p_text(p_value: float) -> str:
    return "P < 0.01" if p_value < 0.01 else f"P = {p_value:.3f}"


def p_values(tests: Mapping[str, Significance | None]) -> str:
    """The evidence of the tests that could be made."""
    return "; ".join(f"{name}: {p_text(test.p_value)}" for name, test in tests.items() if test)
