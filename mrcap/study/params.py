"""The params of a river-year: the choices of analysis, and the report's own matter."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, model_validator

from mrcap.document.blocks import Chapter
from mrcap.study.history_params import History
from mrcap.study.reading_params import Reading
from mrcap.study.schema import File, Group, OneOrMany, Positive, Share, Text, Texts

TwoEventEstimator = Literal["bailey", "chapman", "petersen", "darroch", "huggins"]
MultiEventEstimator = Literal["M0", "Mt", "Mb", "Mh", "chao", "schnabel", "schumacher"]
Estimator = Literal["auto", TwoEventEstimator, MultiEventEstimator]
Auto = Literal["auto"]
Choice = Literal[
    "estimator", "case", "length_breaks", "stratify_sex", "areas", "area_model", "covariates", "composition"
]


def _any_case(value: Any) -> Any:
    spellings = {name.lower(): name for name in get_args(Estimator)}
    return spellings.get(value.lower(), value) if isinstance(value, str) else value


def _breaks(value: Any) -> Any:
    return [value] if isinstance(value, int | float) else value


def _areas(value: Any) -> Any:
    return {} if value == [] else value


class Composition(Group):
    class_widths: Annotated[list[Annotated[int, Field(ge=1)]], OneOrMany] = Field(
        [25], min_length=1, description="Widths of the length classes, mm. Each gives a table."
    )
    plus_length: Positive | None = Field(None, description="Fish this long or longer form one class.")
    plus_age: Annotated[int, Field(ge=1)] | None = Field(
        None, description="Fish this old or older form one class."
    )
    recaptures: Literal["once", "twice"] = Field(
        "once", description="How often a recaptured fish counts when events are pooled."
    )
    sample: Literal["auto", "first", "second", "both"] = Field(
        "auto", description="The event whose fish are used. `auto` follows the case."
    )
    method: Literal["stratified", "adjusted"] = Field(
        "stratified",
        description="Weight strata by abundance, or adjust by capture probability and bootstrap.",
    )
    rsd: Literal["grayling"] | dict[Text, Positive] | None = Field(
        None, description="Relative Stock Density: `grayling`, or each category's shortest length."
    )


class Objectives(Group):
    precision: Share | None = Field(None, description="Relative precision sought for abundance, as in 0.25.")
    composition: Share | None = Field(None, description="Largest error sought in a proportion, as in 0.10.")
    composition_confidence: Share = Field(0.95, description="Confidence for the composition objective.")


class Management(Group):
    threshold: Positive = Field(description="The null hypothesis is that abundance is this or less.")
    alpha: Share = Field(0.10, description="Level of the one-sided test.")
    goal: Positive | None = Field(None, description="The abundance that managers seek to maintain.")


class Movement(Group):
    threshold_km: Positive = Field(0.5, description="A fish found this far from its release has moved.")
    reach_km: tuple[float, float] | None = Field(
        None, description="River km of the study area's ends. Default: the outermost captures."
    )
    upstream: Literal["increasing", "decreasing"] = Field(
        "increasing", description="How `river_km` changes going upstream."
    )
    simulate: bool = Field(False, description="Fit two normals to the movements and simulate the bias.")
    supplementary: list[float] = Field(
        [], description="Movements (km, upstream positive) thought to have gone unseen, for a second run."
    )
    replicates: int = Field(2000, ge=100, le=100_000, description="Replicates of the simulation.")


class UnsampledReach(Group):
    name: Text = Field("the unsampled reach", description="How the report names it.")
    caught: int = Field(ge=1, description="Fish caught there in the first event.")
    like: Texts = Field(description="Sections whose first-event capture probability it is taken to share.")


class Given(Group):
    abundance: Positive = Field(description="The estimate.")
    se: Annotated[float, Field(ge=0)] = Field(description="Its standard error.")
    source: Text | None = Field(None, description="Where it comes from, and by what model.")


class Expand(Group):
    of: Texts = Field(min_length=2, description="Names of the sample areas' estimates.")
    possible_areas: Positive = Field(description="How many such areas the reach holds.")


class Published(Group):
    abundance: Positive = Field(description="The estimate as printed.")
    se: Annotated[float, Field(ge=0)] | None = Field(None, description="Its standard error as printed.")
    note: Text | None = Field(None, description="Why it differs from ours.")


class Settings(Reading):
    """Everything that one estimate depends on."""

    name: Text | None = Field(None, description="How the report names this estimate.")
    scientific_name: Text | None = Field(None, description="Latin name, set in italics.")
    length_type: Text = Field("FL", description="How length was measured: FL, TL, METF and so on.")
    reach: Text | None = Field(None, description="The study area's name. Years in other reaches are marked.")
    reach_length_km: Positive | None = Field(None, description="The study area's length, for density.")
    estimator: Annotated[Estimator, BeforeValidator(_any_case)] = Field(
        "auto", description="`auto` is Bailey's for two events, and the model the tests choose for more."
    )
    protocol: Literal["three-test", "mr-cr", "mr-mc"] = Field(
        "three-test", description="Which size-selectivity tests decide the case."
    )
    case: Literal["auto", "I", "II", "III", "IV"] = Field("auto", description="The size-selectivity case.")
    length_breaks: Annotated[Auto | list[Positive], BeforeValidator(_breaks)] = Field(
        "auto", description="`auto`, `[]` for none, or the shortest length of each larger stratum."
    )
    stratify_sex: Auto | bool = Field("auto", description="Estimate the sexes apart.")
    areas: Annotated[Auto | dict[Text, Texts], BeforeValidator(_areas)] = Field(
        "auto", description="`auto`, `[]` to pool, or each area's sections, in river order."
    )
    area_model: Literal["auto", "pooled", "separate", "darroch"] = Field(
        "auto", description="How areas enter the estimate. `auto` follows the consistency tests."
    )
    covariates: Auto | list[Literal["section", "sex"]] = Field(
        "auto", description="What enters the Huggins model besides length: `[section, sex]`, `[]` or `auto`."
    )
    reasons: dict[Choice, Text] = Field(
        {}, description="Why a choice was set by hand, by its key. The report prints it."
    )
    alpha: Share = Field(0.05, description="Level of the diagnostic tests.")
    min_recaptures: int = Field(7, ge=1, description="Fewest recaptures in an automatic stratum or area.")
    confidence: Share = Field(0.90, description="Level of the intervals.")
    interval: Literal["auto", "normal", "lognormal", "bootstrap", "binomial", "hypergeometric", "exact"] = (
        Field(
            "auto",
            description="`auto` is the estimator's usual kind. `exact` is the one that fits its model.",
        )
    )
    variance: Literal["formula", "bootstrap"] = Field("formula", description="Source of standard errors.")
    replicates: int = Field(10_000, ge=100, le=200_000, description="Bootstrap replicates.")
    seed: int = Field(1, ge=0, description="Seed of every random draw.")
    composition: Composition = Field(Composition(), description="Length, age and sex composition.")
    objectives: Objectives = Field(Objectives(), description="Precision that the study set out to reach.")
    movement: Movement = Field(Movement(), description="Movement and closure.")
    management: Management | None = Field(None, description="The test against a management threshold.")
    unsampled_reach: UnsampledReach | None = Field(None, description="A reach missed in the second event.")
    published: Published | None = Field(None, description="A printed estimate, to show beside ours.")
    given: Given | None = Field(None, description="An estimate whose capture histories are lost.")
    expand: Expand | None = Field(None, description="Expand sample areas to a reach.")
    sum: Texts = Field([], description="Names of independent estimates to add.")

    @model_validator(mode="after")
    def _coherent(self) -> "Settings":
        if sum(map(bool, (self.given, self.expand, self.sum))) > 1:
            raise ValueError("an estimate can have only one of given, expand and sum")
        if self.min_length and self.max_length and self.min_length > self.max_length:
            where = f' in the estimate "{self.name}"' if self.name else ""
            raise ValueError(
                f"min_length is above max_length ({self.min_length:g} and {self.max_length:g}){where}"
            )
        return self


class OwnFigure(Group):
    key: Text = Field(description="Refer to it as {{figure:KEY}}.")
    file: File = Field(description="A PNG, JPEG or SVG file.")
    caption: Text = Field(description="The caption, without its number.")
    alt: Text | None = Field(None, description="A description for screen readers. Default: the caption.")
    chapter: Chapter = Field("introduction", description="Where it stands.")


class OwnTable(Group):
    key: Text = Field(description="Refer to it as {{table:KEY}}.")
    file: File = Field(description="A CSV file or workbook, with one header row.")
    caption: Text = Field(description="The caption, without its number.")
    notes: Texts = Field([], description="Notes below the table.")
    chapter: Chapter = Field("introduction", description="Where it stands.")


class Report(Group):
    title: Text | None = Field(None, description="Default: from the species, river and year.")
    authors: Texts = Field([], description="Names as they should be printed.")
    organization: Text | None = Field(None, description="For the cover and the citation.")
    series: Text | None = Field(None, description="Series and number, for the cover and the citation.")
    date: Text | None = Field(None, description="As it should be printed.")
    keywords: Texts = Field([], description="Added to the automatic key words.")
    data_note: Text | None = Field(None, description="A notice about the data, on the cover and in the text.")
    text: File | None = Field(None, description="The folder of the authors' Markdown files.")
    references: File | None = Field(None, description="A BibTeX file.")
    figures: list[OwnFigure] = Field([], description="The authors' own figures.")
    tables: list[OwnTable] = Field([], description="The authors' own tables.")
    word_template: File | None = Field(None, description="A .docx file whose styles the Word report takes.")


class RiverYear(Group):
    """The keys that belong to the report as a whole, and that an estimate cannot override."""

    river: Text | None = Field(None, description="The water's name. Required.")
    year: int | None = Field(None, description="The year of the study. Required.")
    history: History = Field(History(), description="Past years.")
    report: Report = Field(Report(), description="Title page, and the authors' own text, figures and tables.")
