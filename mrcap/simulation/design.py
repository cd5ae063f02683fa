"""The design of a simulated study, checked before any fish is drawn."""

import difflib
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from scipy.special import expit

from mrcap.errors import InputError

Curve = Callable[[np.ndarray], Any]
Chance = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]

# Relative catchability against length, in standard deviations from the population's mean.
SHAPES: dict[str, Curve] = {
    "flat": np.ones_like,
    "rising": lambda z: 0.25 + 0.75 * expit(2 * z),
    "falling": lambda z: 0.25 + 0.75 * expit(-2 * z),
    "dome": lambda z: 0.25 + 0.75 * np.exp(-(z**2)),
}


class Design(BaseModel):
    """The arguments of `simulate`. A field's `description` is its line in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    abundance: int = Field(ge=10, le=2_000_000, description="Fish in the reach at the first event.")
    events: int = Field(ge=2, le=30, description="Sampling events.")
    capture_probability: Any = Field(description="Share of the fish caught in an event, or one per event.")
    selectivity: Any = Field(
        description="flat, rising, falling, dome, a function of length, or one per event."
    )
    sections: int = Field(ge=1, le=200, description="Sections of equal length, numbered going upstream.")
    seed: int = Field(ge=0, description="The same seed gives the same study.")
    lengths: Callable[[np.random.Generator, int], Any] | None = Field(
        None, description="A function of a random generator and a count that draws lengths, mm."
    )
    effort: Any = Field(None, description="Relative effort in each section, or one such list per event.")
    section_km: float = Field(5, gt=0, le=1000, description="Length of a section.")
    movement: Amount = Field(1, le=1000, description="Standard deviation of a move between events, km.")
    drift: float = Field(0, ge=-1000, le=1000, description="Mean move between events, km upstream.")
    ends: Literal["closed", "leaving", "open"] = Field(
        "closed", description="At the reach's ends fish turn back, leave, or both leave and enter."
    )
    tag_loss: Chance = Field(0, description="Chance of losing the tag between events.")
    fin_clip: bool = Field(True, description='A second mark shows a lost tag, which is written "TL".')
    growth: Amount = Field(0, le=200, description="Mean growth between events, mm. Small fish grow most.")
    measurement_error: Amount = Field(2, le=50, description="Standard deviation of a measurement, mm.")
    sex_selectivity: Any = Field(1, description="Catchability of males over females, or one per event.")
    behaviour: Amount = Field(1, description="Catchability after capture over before: below 1, hook-shy.")
    heterogeneity: Amount = Field(0, le=3, description="CV of catchability that nothing recorded explains.")
    mortality: Chance = Field(0, description="Chance of dying between events.")
    recruitment: Amount = Field(0, le=2, description="Newcomers between events, as a share of abundance.")
    aged: Chance = Field(0.5, description="Share of the fish caught that are aged.")
    year: int = Field(2024, ge=1900, le=2200, description="Year of the study.")

    def probabilities(self) -> list[float]:
        shares = self._numbers("capture_probability")
        if not all(0 <= share < 1 for share in shares):
            raise InputError(f"capture_probability must be 0 or more and below 1, as in 0.15; got {shares}.")
        return shares

    def male_catchability(self) -> list[float]:
        return self._numbers("sex_selectivity")

    def section_effort(self) -> np.ndarray:
        """Events by sections."""
        effort = _spread_over(1 if self.effort is None else self.effort, (self.events, self.sections))
        if not _usable(effort):
            raise InputError(
                f"effort needs a number, zero or more, for each of the {self.sections} sections, or one "
                f"such list for each of the {self.events} events; got {self.effort!r}."
            )
        return effort

    def length_catchability(self, event: int, length: np.ndarray, mean: float, sd: float) -> np.ndarray:
        curve = self._per_event("selectivity")[event]
        if isinstance(curve, str) and curve in SHAPES:
            return SHAPES[curve]((length - mean) / (sd or 1))
        if not callable(curve):
            raise InputError(
                f"selectivity must be {', '.join(SHAPES)} or a function of length; got {curve!r}."
            )
        relative = _spread_over(curve(length.copy()), length.shape)
        if not _usable(relative):
            raise InputError("The selectivity function must return a number, zero or more, for each length.")
        return relative

    def _per_event(self, name: str) -> list[Any]:
        value = getattr(self, name)
        if isinstance(value, str) or not isinstance(value, Sequence | np.ndarray):
            return [value] * self.events
        if len(value) != self.events:
            raise InputError(
                f"{name} needs one value, or one for each of {self.events} events; got {len(value)}."
            )
        return list(value)

    def _numbers(self, name: str) -> list[float]:
        values = self._per_event(name)
        if not all(isinstance(value, int | float | np.number) for value in values) or not _usable(values):
            raise InputError(f"{name} must be a number, zero or more; got {getattr(self, name)!r}.")
        return [float(value) for value in values]


def _spread_over(values: Any, shape: tuple[int, ...]) -> np.ndarray:
    """The user's values in this shape; NaN if they are not numbers, or do not fit it."""
    try:
        return np.broadcast_to(np.asarray(values, float), shape)
    except (TypeError, ValueError):
        return np.full(shape, np.nan)


def _usable(values: Any) -> bool:
    return bool(np.all(np.isfinite(values) & (np.asarray(values) >= 0)))


def checked_design(**arguments: Any) -> Design:
    try:
        return Design(**arguments)
    except ValidationError as error:
        fault = error.errors()[0]
    name = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(name, Design.model_fields, n=1, cutoff=0)[0]
        raise InputError(f"simulate has no argument {name}. Did you mean {nearest}?")
    wanted = fault["msg"].removeprefix("Input ")
    raise InputError(f"{name} {wanted}; got {fault['input']!r}. ({Design.model_fields[name].description})")
