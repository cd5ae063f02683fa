"""An estimator's registration: all that params, the procedures and the report know of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Line = str | tuple[str, str]  # a paragraph, or an equation in TeX and its reading in words


@dataclass(frozen=True, eq=False)
class Method:
    name: str  # in params and results.json
    title: str  # within a sentence: "Bailey’s estimator", "the Huggins model"
    designs: tuple[str, ...] = ()  # those it serves; with none, params cannot name it
    needs: Literal["counts", "histories", "covariates"] = "counts"
    fit: Callable[..., Any] | None = None  # (Fish, Settings) -> Estimate, for one stratum of its design
    ignores: tuple[str, ...] = ()  # params keys that have no bearing on it
    allows_for: tuple[str, ...] = ()  # ways in which capture probability may vary
    compared: bool = True  # it stands in the sensitivity table of its designs' other estimators

    interval: Literal["normal", "lognormal", "model", "bootstrap"] = "normal"  # last two: the estimate's own
    limits: str = ""  # its own interval, in words that complete "Confidence intervals were …"
    exact: Literal["binomial", "hypergeometric"] | None = None  # the distribution of its recaptures
    resample: Callable[..., Any] | None = None  # (each stratum's Fish, Settings) -> replicates by strata

    sentence: str = ""  # for the report's methods: what it does, and when it suits
    equations: Sequence[Line] = ()
    sources: Sequence[str] = ()  # as listed: "Otis, D. L., … 1978. …" is cited as otis1978
    label: str = ""  # in a table; by default the name with a capital
    own: bool = False  # a user's

    @property
    def heading(self) -> str:
        """The title without its article."""
        return self.title.removeprefix("the ")

    def __repr__(self) -> str:
        return f"<Method {self.name}>"
