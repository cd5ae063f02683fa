"""Closed-population models for capture histories (Otis et al. 1978), and Chao's (1987) estimator."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chndtr, digamma, gammaln, xlog1py, xlogy

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate
from mrcap.stats.histories import Histories, tally

_CRITICAL = 3.84  # chi-square at 5%, which selects the order of the jackknife


@dataclass(frozen=True)
class ClosedEstimate(Estimate):
    model: str = ""

    def interval(self, confidence: float = 0.90) -> tuple[float, float]:
        """Log-normal on the number never caught.

        As that number nears zero the log-normal interval closes on it whatever the standard error, so the
        upper limit is never taken below the normal one.
        """
        lower, upper = self.lognormal_interval(confidence)
        return lower, max(upper, self.normal_interval(confidence)[1])


def closed_population(histories: ArrayLike, model: str) -> ClosedEstimate:
    """Abundance from a 0/1 array, fish by event, under "M0", "Mt", "Mb", "Mh" (the jackknife) or "chao"."""
    names = {name.lower(): name for name in _MODELS}
    if str(model).lower() not in names:
        raise InputError(f"model must be one of {', '.join(_MODELS)}; got {model!r}.")
    return fit(tally(histories), names[model.lower()])


def fit(fish: Histories, model: str) -> ClosedEstimate:
    if model != "Mb":  # which rests on first captures alone
        fish.require_recaptures()
    value, variance = _MODELS[model](fish)
    return ClosedEstimate(float(value), float(variance), fish.seen, model)


def aic(fish: Histories, model: str) -> float:
    """Akaike's criterion for "Mt" or "Mb". Where Mb has no estimate, the limit for a huge population."""
    if model == "Mt":
        n = _darroch(fish)[0]
        caught, exposed = fish.caught, np.full(fish.events, n)
    else:
        n = _removal_maximum(fish)
        marks = fish.at_large.sum()
        caught, exposed = (
            np.array([fish.seen, fish.recaptured.sum()]),
            np.array([fish.events * n - marks, marks]),
        )
    p = caught / np.maximum(exposed, 1)
    captures = (xlogy(caught, p) + xlog1py(exposed - caught, -p)).sum()
    return float(-2 * (gammaln(n + 1) - gammaln(n - fish.seen + 1) + captures) + 2 * (len(p) + 1))


def _maximum(seen: int, log_missed: Callable[[float], float]) -> float:
    """The likeliest real N, given the log of a fish's chance of never being caught as a function of N."""
    low, high = math.log(1e-9), math.log(max(1e4, seen) * seen)  # of the number never caught
    for _ in range(60):
        middle = (low + high) / 2
        n = seen + math.exp(middle)
        rising = digamma(n + 1) - digamma(n - seen + 1) + log_missed(n) > 0
        low, high = (middle, high) if rising else (low, middle)
    return n if n - seen > 1e-6 else float(seen)


def _by_event(seen: int, caught: np.ndarray) -> tuple[float, float]:
    if caught.max() >= seen:  # one event took every fish that was ever seen: the likeliest N is that many
        return seen, 0.0
    n = _maximum(seen, lambda n: np.log1p(-caught / n).sum())
    odds = caught / (n - caught)
    return n, n / (np.expm1(np.log1p(odds).sum()) - odds.sum())


def _null(fish: Histories) -> tuple[float, float]:
    """M0: one capture probability."""
    return _by_event(fish.seen, np.full(fish.events, fish.caught.mean()))


def _darroch(fish: Histories) -> tuple[float, float]:
    """Mt: a capture probability for each event (Darroch 1958)."""
    return _by_event(fish.seen, fish.caught)


def _first_capture_probability(fish: Histories, n: float) -> float:
    return min(fish.seen / (fish.events * n - fish.at_large.sum()), 1 - 1e-15)


def _removal_maximum(fish: Histories) -> float:
    return _maximum(fish.seen, lambda n: fish.events * math.log1p(-_first_capture_probability(fish, n)))


def _zippin(fish: Histories) -> tuple[float, float]:
    """Mb: marking changes capture probability, so first captures are treated as removals (Zippin 1956)."""
    t = fish.events
    if (t + 1 - 2 * np.arange(1, t + 1)) @ fish.new <= 0:  # Seber and Whale's (1970) condition
        raise NoEstimate(
            f"Model Mb needs the catch of new fish to fall from event to event, and it did not "
            f"({', '.join(map(str, fish.new))}). Use a model that rests on recaptures, such as Mt."
        )
    n = _removal_maximum(fish)
    p = _first_capture_probability(fish, n)
    missed = (1 - p) ** t
    information = (1 - missed) ** 2 - (t * p) ** 2 * (1 - p) ** (t - 1)
    return n, n * missed * (1 - missed) / information


def _jackknife_weights(t: int) -> np.ndarray:
    """Rows are orders 1 to 5; column j weights the fish caught j times (Burnham and Overton 1978)."""

    def weight(order: int, j: int) -> float:
        # The share of such fish that vanish when i events are left out is C(i, j) / C(t, j).
        terms = (
            (-1) ** i * math.comb(order, i) * (t - i) ** order * math.comb(i, j) for i in range(order + 1)
        )
        return 1 - sum(terms) / (math.factorial(order) * math.comb(t, j))

    return np.array([[weight(order, j) for j in range(1, t + 1)] for order in range(1, min(t, 5) + 1)])


def _jackknife(fish: Histories) -> tuple[float, float]:
    """Mh: the lowest order that the next does not differ from, interpolated with the order below."""
    f, seen = fish.frequencies, fish.seen
    weights = _jackknife_weights(fish.events)
    values, variances = weights @ f, (weights**2 - weights) @ f
    steps, step_squares = np.diff(values), np.diff(weights, axis=0) ** 2 @ f
    step_variances = (step_squares - steps**2 / seen) * seen / max(seen - 1, 1)
    tests = np.append(
        np.divide(steps**2, step_variances, np.zeros_like(steps), where=step_variances > 1e-9), 0
    )
    chosen = int(np.argmax(tests < _CRITICAL))
    if chosen:
        below, test_below = values[chosen - 1], tests[chosen - 1]
    else:
        below, test_below = seen, values[0] * f[0] / (values[0] - f[0])
    share = (test_below - _CRITICAL) / (test_below - tests[chosen]) if test_below > _CRITICAL else 1
    value = below + share * (values[chosen] - below)

    # The variance allows for the choice of order, by each order's chance of being chosen.
    stops = chndtr(3.8415, 1, np.maximum(tests - 1, 0))
    chances = np.append(stops[:-1], 1) * np.cumprod(np.append(1, 1 - stops[:-1]))
    variance = chances @ (variances + (values - chances @ values) ** 2)
    # With few fish caught once, the higher orders fall below the number seen.
    return (value, variance) if value >= seen and variance > 0 else (values[0], variances[0])


def _chao(fish: Histories) -> tuple[float, float]:
    """A lower bound under heterogeneity; its bias-corrected form where no fish was caught exactly twice."""
    once, twice = (float(f) for f in fish.frequencies[:2])
    if twice:
        ratio = once / twice
        return fish.seen + once * ratio / 2, twice * (ratio**4 / 4 + ratio**3 + ratio**2 / 2)
    unseen = once * (once - 1) / 2
    value = fish.seen + unseen
    return value, unseen + once * (2 * once - 1) ** 2 / 4 - once**4 / (4 * value)


_MODELS = {"M0": _null, "Mt": _darroch, "Mb": _zippin, "Mh": _jackknife, "chao": _chao}
