"""Findings about several estimates or strata, with what they share said once."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.decision import Decision
from mrcap.assessment.river_year import Assessment
from mrcap.document.wording import capital, listing, sentence, sentences
from mrcap.exhibits.style.phrases import briefly, styled_models

Design = TypeVar("Design", bound=Abundance)
Item = TypeVar("Item")


def sharing(items: Iterable[Item], say: Callable[[Item], str]) -> dict[str, list[Item]]:
    """Each thing that there is to say, with the items that it is said of."""
    groups: dict[str, list[Item]] = {}
    for item in items:
        if finding := say(item):
            groups.setdefault(finding, []).append(item)
    return groups


def names(study: Assessment, estimates: Iterable[Abundance]) -> str:
    return listing(briefly(study, estimate) for estimate in estimates)


def account(study: Assessment, estimate: Abundance, lines: Iterable[str]) -> str:
    """A paragraph about one estimate, named if there are several. The lines need not begin with a capital."""
    text = sentences(*(capital(line) if index else line for index, line in enumerate(filter(None, lines))))
    return f"For {briefly(study, estimate)}, {text}" if text and study.several else capital(text)


def together(study: Assessment, estimates: Iterable[Design], say: Callable[[Design], str]) -> str:
    """Each finding once, naming the estimates that share it unless all do. `say` gives it with no capital."""
    return " ".join(
        capital(finding) if len(group) == len(study.estimates) else f"For {names(study, group)}, {finding}"
        for finding, group in sharing(estimates, say).items()
    )


def each(study: Assessment, estimates: Iterable[Design], value: Callable[[Design], str]) -> str:
    """Ends a sentence: "252 mm", or "252 mm for the lower reach and 268 mm for the upper reach"."""
    groups = sharing(estimates, value)
    parts = [
        found if len(group) == len(study.estimates) else f"{found} for {names(study, group)}"
        for found, group in groups.items()
    ]
    return ", and ".join(parts) if len(parts) == 2 and max(map(len, groups.values())) > 1 else listing(parts)


def mostly(findings: dict[str, str]) -> str:
    """The usual finding, then the exceptions. `findings` gives, for whom it concerns, one of two clauses."""
    if not findings:
        return ""
    usual = Counter(findings.values()).most_common(1)[0][0]
    others = listing(whom for whom, finding in findings.items() if finding != usual)
    return capital(usual) + (f", except for {others}." if others else ".")


def overruled(decision: Decision) -> str:
    """The authors' reason for their own choice, and what the tests would have chosen if it differs."""
    if not decision.overridden:
        return ""
    differs = decision.value != decision.automatic_value
    return sentences(
        differs and f"This departs from the outcome of the tests ({styled_models(decision.automatic)}).",
        sentence(decision.reason),
    )
