"""Mean length at age."""

from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import italic
from mrcap.document.wording import cited, listing
from mrcap.exhibits.style.numbers import cell, number
from mrcap.exhibits.style.phrases import setting, unit
from mrcap.exhibits.style.sections import joined, subsection
from mrcap.exhibits.style.tables import left, plain_table, spanning


def length_at_age(study: Assessment) -> Exhibit:
    estimate = next((e for e in study.estimates if e.length_at_age and not e.age_sex_length), None)
    if estimate is None:
        return Exhibit()
    ages, plus = estimate.length_at_age, estimate.settings.composition.plus_age
    label = {a.age: f"{a.age}{'+' * (a.age == ages[-1].age == plus)}" for a in ages}
    lengths = spanning(f"Length ({unit(estimate)})", "Mean", "SE", "SD", "Min", "Max")
    rows = [(label[a.age], a.n, a.mean, cell(a.se, 1), cell(a.sd, 1), a.shortest, a.longest) for a in ages]
    caption = f"Mean length at age of {setting(study, [estimate], any_length=True)}."
    means = "Means are of the sample, not adjusted for selectivity."
    if any(age.keyed for age in ages):
        means = "Fish were not aged at random, so they are weighted by the numbers in their length groups."
    note = f"All aged fish are included, whatever their length. {means}"
    table = plain_table("length-at-age", caption, [left("Age"), italic("n"), *lengths], rows, note)
    ends = (f"{number(a.mean)} {unit(estimate)} at age {label[a.age]}" for a in (ages[0], ages[-1]))
    text = f"Mean length was {listing(dict.fromkeys(ends))} ({cited(table)})."
    if "age" in estimate.compositions:  # then that is the finding, and this is detail
        return subsection(630, "Length at Age", text, details=[table])
    return joined(subsection(630, "Length at Age", text), subsection(632, "Length at Age", table))
