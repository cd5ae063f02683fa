"""The estimators of a closed population with several events. Each `Method` here is registered."""

from typing import Any, Literal

from mrcap.assessment.fish import Fish
from mrcap.designs.huggins.model import histories, histories_from_counts
from mrcap.document.symbols import N_HAT, at
from mrcap.document.text import author, cite, italic, sub
from mrcap.registry.method import Method
from mrcap.stats.closed import fit
from mrcap.stats.estimate import Estimate
from mrcap.stats.schnabel import schnabel, schumacher, with_deaths
from mrcap.study.params import Settings

SEVERAL_EVENTS = ("several events",)
_SEEN = f"{italic('M')} different fish caught in {italic('t')} events"
_CENSUS = (
    f"{at('C', 'j')} fish caught in event {italic('j')}, {at('R', 'j')} of them marked, and {at('M', 'j')}"
    " marks at large"
)
_DEATHS = (
    "The mean number of fish that had died on capture before each event, weighted by {}, is added if it"
    " exceeds half the standard error."
)


def _model(index: str) -> str:
    return italic("M") + sub(index)


def _closed_model(name: str, needs: Literal["counts", "histories"], title: str = "", **more: Any) -> Method:
    def estimate(fish: Fish, _: Settings) -> Estimate:
        return fit(histories_from_counts(fish) if needs == "counts" else histories(fish.linked()), name)

    return Method(
        name, title or f"model {name}", SEVERAL_EVENTS, needs, estimate, interval="lognormal", **more
    )


M0 = _closed_model(
    "M0",
    "counts",
    sentence=f"Model {_model('0')} takes capture probability to be the same for all fish in all events.",
    equations=[
        f"Under model {_model('0')} ({cite('otis1978')}), with {_SEEN} and {italic('n')} captures in all,"
        f" {N_HAT} maximizes",
        (
            r"L = \frac{N!}{(N - M)!} p^{n} (1 - p)^{tN - n}, \qquad p = \frac{n}{tN}",
            "The likelihood of model M0",
        ),
    ],
)
MT = _closed_model(
    "Mt",
    "counts",
    allows_for=("time",),
    sentence=f"Model {_model('t')} lets capture probability differ among events, but not among fish.",
    equations=[
        f"Under model {_model('t')} ({cite('otis1978')}), with {_SEEN} and {at('n', 'j')} in event"
        f" {italic('j')}, {N_HAT} maximizes",
        (
            r"L = \frac{N!}{(N - M)!} \prod_{j=1}^{t} p_j^{n_j} (1 - p_j)^{N - n_j}, \qquad p_j ="
            r" \frac{n_j}{N}",
            "The likelihood of model Mt",
        ),
    ],
)
MB = _closed_model(
    "Mb",
    "counts",
    allows_for=("behavior",),
    sentence=f"Model {_model('b')} lets a fish’s capture probability change once it has been caught.",
    equations=[
        f"Under model {_model('b')} ({cite('otis1978')}), with {_SEEN} and {at('M', 'j')} marked before"
        f" event {italic('j')}, {N_HAT} maximizes",
        (
            r"L = \frac{N!}{(N - M)!} p^{M} (1 - p)^{tN - M - \sum M_j}, \qquad p = \frac{M}{tN - \sum M_j}",
            "The likelihood of model Mb",
        ),
    ],
)
MH = _closed_model(
    "Mh",
    "histories",
    allows_for=("heterogeneity",),
    sentence=f"Model {_model('h')} lets capture probability differ among fish, but not among events.",
    equations=[
        f"Under model {_model('h')}, with {at('f', 'j')} fish caught exactly {italic('j')} times, the"
        f" jackknife of order {italic('k')} ({cite('burnham1979')}) is",
        (r"\hat{N}_k = \sum_{j=1}^{t} a_{jk} f_j", "N is a weighted sum of the capture frequencies"),
        "The lowest order that the next does not significantly change is interpolated with the order"
        " below it.",
    ],
    sources=[
        "Burnham, K. P., and W. S. Overton. 1979. Robust estimation of population size when capture "
        "probabilities vary among animals. Ecology 60:927–936."
    ],
)
CHAO = _closed_model(
    "chao",
    "histories",
    "Chao’s estimator",
    allows_for=("heterogeneity", "time"),
    sentence="Chao’s estimator gives a lower bound when capture probability differs among fish.",
    equations=[
        f"With {_SEEN}, {at('f', '1')} of them once and {at('f', '2')} twice, the estimator of"
        f" {author('chao1987')} is",
        (r"\hat{N} = M + \frac{f_1^2}{2 f_2}", "N equals M plus f1 squared over twice f2"),
    ],
)
MTH = _closed_model(
    "Mth",
    "histories",
    allows_for=("heterogeneity", "time"),
    sentence=f"Model {_model('th')} lets capture probability differ among events and among fish, and gives a"
    f" lower bound ({cite('chao1987', 'rivest2007')}).",
    equations=[
        f"Under model {_model('th')} ({cite('chao1987', 'rivest2007')}), with {_SEEN}, {at('f', '1')} of"
        f" them once and {at('f', '2')} twice, and relative odds {at('w', 'j')} of capture in event"
        f" {italic('j')} fitted to the histories, the lower bound is",
        (
            r"\hat{N} = M + \frac{f_1^2}{2 f_2} \left(1 - \frac{\sum w_j^2}{(\sum w_j)^2}\right)",
            "N equals M plus f1 squared over twice f2, times a factor for unequal events",
        ),
    ],
    sources=[
        "Rivest, L.-P., and S. Baillargeon. 2007. Applications and extensions of Chao’s moment estimator "
        "for the size of a closed population. Biometrics 63:999–1006."
    ],
)
SCHNABEL = Method(
    "schnabel",
    "Schnabel’s estimator",
    SEVERAL_EVENTS,
    fit=lambda fish, _: with_deaths(schnabel, fish.event_counts, fish.died.sum(axis=0)),
    allows_for=("time",),
    interval="model",
    limits="from the Poisson limits of the number of recaptures",
    equations=[
        f"With {_CENSUS}, Schnabel’s estimate ({cite('ricker1975')}) is",
        (r"\hat{N} = \frac{\sum C_j M_j}{\sum R_j}", "N is the sum of C times M over the sum of R"),
        _DEATHS.format(at("R", "j")),
    ],
)
SCHUMACHER = Method(
    "schumacher",
    "the Schumacher–Eschmeyer estimator",
    SEVERAL_EVENTS,
    fit=lambda fish, _: with_deaths(schumacher, fish.event_counts, fish.died.sum(axis=0)),
    allows_for=("time",),
    interval="model",
    limits="formed on the reciprocal of abundance",
    equations=[
        f"With {_CENSUS}, the Schumacher–Eschmeyer estimate ({cite('ricker1975')}) is",
        (
            r"\hat{N} = \frac{\sum C_j M_j^2}{\sum R_j M_j}",
            "N is the sum of C times M squared over the sum of R times M",
        ),
        _DEATHS.format(at("R", "j") + at("M", "j")),
    ],
)
