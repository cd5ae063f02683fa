"""A choice that has no bearing on an estimate goes on record, and is not dropped in silence."""

from collections.abc import Iterable, Iterator

from mrcap.assessment.decision import Decision
from mrcap.assessment.stratum import Stratum
from mrcap.study.params import Settings


def unused_choices(
    whole: Stratum, settings: Settings, takes: type[Settings], ignores: Iterable[str]
) -> Iterator[Decision]:
    """`takes` and `ignores` are the design's."""

    def noted(key: str, why: str) -> Decision:
        return Decision(key, whole.name, "", "", why, why)

    if not any(method.designs for method in whole.methods):  # its parts have their own record
        return
    ignored = {*ignores, *(settings.method.ignores if settings.method else ())}
    for key, field in type(settings).model_fields.items():
        unused = key in ignored or key not in takes.model_fields
        if unused and getattr(settings, key) not in (field.default, [], {}, False):
            yield noted(key, f"{key} does not apply to this estimator")
    if isinstance(settings.length_breaks, list) and "length_breaks" not in ignored:
        used = {length for stratum in whole.walk() for length in stratum.breaks}
        if outside := ", ".join(f"{length:g}" for length in settings.length_breaks if length not in used):
            yield noted("length_breaks", f"no break at {outside} mm, which is not within the length limits")
