"""An estimate's cautions: in full beside it, and in brief beside each conclusion drawn from it."""

from collections.abc import Iterator, Sequence

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.caution import Caution
from mrcap.assessment.river_year import Assessment
from mrcap.document.text import bold
from mrcap.document.wording import listing
from mrcap.exhibits.style.findings import names
from mrcap.exhibits.style.numbers import number, with_se
from mrcap.exhibits.style.phrases import briefly, called, styled_models

_DOUBTS = {
    ("abundance", "high"): "the estimate may be too high",
    ("abundance", "low"): "the estimate may be too low",
    ("abundance", ""): "the estimate may be biased",
    ("precision", ""): "the estimate is less certain than its standard error implies",
    ("composition", ""): "the composition may be biased",
}


def doubts(study: Assessment, estimate: Abundance, about: Sequence[str] = ("abundance", "precision")) -> str:
    """A clause: "the estimate may be too high because of tag loss". Empty if there is no such doubt."""
    causes: dict[str, dict[str, list[Caution]]] = {}
    for caution in estimate.caution_records:
        if caution.about in about:
            doubt = _DOUBTS[caution.about, caution.direction if caution.about == "abundance" else ""]
            causes.setdefault(doubt, {}).setdefault(caution.cause, []).append(caution)

    def cause(found: list[Caution]) -> str:
        sources = {caution.estimate for caution in found}
        parts = [called(part) for part in estimate.parts if sources & {e.name for e in part.walk()}]
        other = found[0].other if found[0].about == "abundance" and not parts else None
        size = f" (allowing for this gives {number(other.value)})" if other else ""
        return styled_models(found[0].cause) + (f" in {listing(parts)}" if parts else size)

    first, *rest = [
        f"{doubt} because of {listing(map(cause, by.values()))}" for doubt, by in causes.items()
    ] or [""]
    return ", and ".join([first, *(clause.replace("the estimate", "it", 1) for clause in rest)])


def alike(estimates: Sequence[Abundance]) -> dict[Abundance, Caution]:
    """Those whose one doubt about abundance is the same, each with its own size. Empty unless 2 or more."""
    groups: dict[tuple[str, str], dict[Abundance, Caution]] = {}
    for estimate in estimates:
        match [caution for caution in estimate.caution_records if caution.about != "composition"]:
            case [only] if only.estimate == estimate.name and only.about == "abundance":
                groups.setdefault((only.cause, only.direction), {})[estimate] = only
    most = max(groups.values(), key=len, default={})
    return most if len(most) > 1 else {}


def shared_doubt(study: Assessment, shared: dict[Abundance, Caution]) -> str:
    """One sentence for the estimates that `alike` found."""
    if not shared:
        return ""
    first, sizes = next(iter(shared.values())), [c.other for c in shared.values() if c.other]
    which = (
        "Each estimate" if len(shared) == len(study.reported) else f"The estimates for {names(study, shared)}"
    )
    doubt = _DOUBTS[first.about, first.direction].replace("the estimate", which)
    values = listing(number(other.value) for other in sizes)
    allowing = f"; allowing for this gives {values}, respectively" * (len(sizes) == len(shared))
    return f"{doubt} because of {styled_models(first.cause)}{allowing}."


def in_full(study: Assessment) -> Iterator[str]:
    """Each caution once, with the estimates that it concerns."""
    concerned: dict[object, dict[Abundance, Caution]] = {}
    for estimate in study.estimates:
        for caution in estimate.caution_records:
            if caution.estimate == estimate.name:
                # Cautions are the same if they differ only in their numbers, or in the estimate's name.
                text = caution.text.replace(f" in {estimate.name},", "")
                form = (caution.kind, caution.cause, caution.direction) if caution.other else text
                again = estimate in concerned.get(form, ())
                concerned.setdefault(text if again else form, {})[estimate] = caution
    for found in concerned.values():
        (first, caution), *rest = found.items()
        text, named = caution.text, [first] if caution.other else list(found)
        if rest and caution.other:
            sizes = (f"{with_se(c.other)} for {briefly(study, e)}" for e, c in rest if c.other)
            text += f" The same doubt applies elsewhere: allowing for it gives {listing(sizes)}."
        label = f" for {names(study, named)}" * (len(named) < len(study.estimates))
        if f" in {first.name}," in text and label:
            where = f" in {'each of ' * (len(named) > 1)}{names(study, named)},"
            label, text = "", text.replace(f" in {first.name},", where)
        yield f"{bold(f'Caution{label}:')} {styled_models(text)}"
