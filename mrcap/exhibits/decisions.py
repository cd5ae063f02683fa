"""The record of every choice of method."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.wording import capital, cited, sentence
from mrcap.exhibits.style.phrases import setting, short_name, styled_models
from mrcap.exhibits.style.sections import documentation, joined, placed
from mrcap.exhibits.style.tables import Cells, Notes, by_estimate, filled_table, left
from mrcap.registry import built_in
from mrcap.study.params import all_settings


def decision_record(study: Assessment) -> Exhibit:
    estimates = [estimate for estimate in study.estimates if estimate.decisions]
    if not estimates:
        return Exhibit()
    notes = Notes()
    overruled = any(decision.overridden for estimate in estimates for decision in estimate.decisions)

    def rows(estimate: Abundance) -> Iterator[Cells]:
        scope = ""
        for decision in estimate.decisions:
            automatic, outcome = (
                short_name([built_in()[text]]) if text in built_in() else capital(styled_models(text))
                for text in (decision.automatic, decision.outcome)
            )
            chosen = outcome + notes.mark(sentence(decision.reason))
            cells = [automatic, chosen] if decision.overridden else [outcome, ""]
            topic = all_settings().model_fields[decision.topic].title or decision.topic
            yield [capital(decision.scope) if decision.scope != scope else "", topic, *cells]
            scope = decision.scope

    outcomes = "Indicated by the data" if overruled else "Outcome", "Set by the authors"
    columns = [left(label) for label in ("Stratum", "Decision", *outcomes)]
    caption = f"Decisions made in estimating the abundance of {setting(study, estimates)}."
    table = filled_table("decisions", caption, columns, by_estimate(study, estimates, rows), *notes)
    text = f"Each choice of method is recorded in {cited(table)}."
    return joined(documentation(910, text), placed("appendix-b", 500, table))
