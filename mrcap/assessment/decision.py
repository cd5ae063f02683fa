"""A choice of method, as a record from which the report is written."""

from dataclasses import dataclass

from mrcap.study.params import Settings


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


def decide(
    settings: Settings, topic: str, scope: str, evidence: str, rule: str, automatic: str, chosen: str | None
) -> Decision:
    """`chosen` is the user's choice, if they made one."""
    if chosen is None:
        return Decision(topic, scope, evidence, rule, automatic, automatic)
    reason = {str(key): why for key, why in settings.reasons.items()}.get(topic, "")
    return Decision(topic, scope, evidence, rule, chosen, automatic, True, reason)


def p_text(p_value: float) -> str:
    return "P < 0.01" if p_value < 0.01 else f"P = {p_value:.3f}"
