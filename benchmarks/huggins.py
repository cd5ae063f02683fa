"""Time the Huggins fit, and try it on scenarios drawn at random. Prints Markdown tables.

    python benchmarks/huggins.py                     both parts
    python benchmarks/huggins.py speed
    python benchmarks/huggins.py held-out --seed 2   other scenarios

The model's constants were chosen on other length distributions and other selectivity curves than these.
"""

import argparse
import statistics
import time
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mrcap.errors import NoEstimate
from mrcap.stats.huggins import huggins

LENGTHS = {
    "heavy tails": lambda rng, n: (340 + 35 * rng.standard_t(7, n)).clip(120),
    "left skew": lambda rng, n: 150 + 250 * rng.weibull(6, n),
    "right skew": lambda rng, n: 200 + 400 * rng.beta(1.6, 4.5, n),
    "three cohorts": lambda rng, n: rng.normal(rng.choice([230, 310, 370], n, p=[0.45, 0.3, 0.25]), 22),
    "cut off": lambda rng, n: 270 + np.abs(rng.normal(20, 75, n)),
}
PAIRS = (
    ("flat", "flat"),
    ("rising", "same"),
    ("falling", "same"),
    ("dome", "same"),
    ("rising", "flat"),
    ("rising", "falling"),
    ("dome", "falling"),
)
RECAPTURES = (12, 25, 50, 100, 300)
STOCK = 100_000  # fish that each replicate's population is drawn from


@dataclass
class Scenario:
    name: str
    recaptures: int
    share: float
    length: np.ndarray
    p: np.ndarray  # events by fish

    @property
    def abundance(self):
        return round(self.recaptures / self.p.prod(axis=0).mean())

    def sample(self, rng):
        fish = rng.integers(STOCK, size=self.abundance)
        first, second = rng.random((2, len(fish))) < self.p[:, fish]
        seen = first | second
        return first[seen], second[seen], self.length[fish[seen]], self.length[fish]


def curve(shape, length, rng):
    """Catchability that changes two- to sixfold over the middle 90% of the fish, and its description."""
    if shape == "flat":
        return np.ones(len(length)), "flat"
    fold, form = rng.uniform(2, 6), rng.integers(3)
    low, high = np.log(np.quantile(length, [0.05, 0.95]))
    x = (np.log(length) - low) / (high - low)
    if shape == "dome":
        away = np.abs(x - rng.uniform(0.4, 0.6)) / 0.6
        forms = {"gill net": fold ** -(away**2), "tent": np.interp(away, [0, 1], [fold, 1])}
        forms["Cauchy"] = 1 / (1 + (fold - 1) * away**2)
    else:
        x = x if shape == "rising" else 1 - x
        forms = {"power": fold**x, "ramp": np.interp(x, [0, 1], [1, fold])}
        forms["probit"] = 1 + (fold - 1) * ndtr(6 * (x - 0.5))
    name, values = list(forms.items())[form]
    return values, f"{shape} {fold:.0f}× ({name})"


def scenarios(seed):
    rng = np.random.default_rng(seed)
    for recaptures in RECAPTURES:
        for first, second in PAIRS:
            kind = rng.choice(list(LENGTHS))
            length = LENGTHS[kind](rng, STOCK).round()
            one = curve(first, length, rng)
            two = (one[0], "same") if second == "same" else curve(second, length, rng)
            least, most = max(0.03, (recaptures / 30_000) ** 0.5), min(0.5, (recaptures / 100) ** 0.5)
            share = np.exp(rng.uniform(np.log(least), np.log(most)))
            p = np.array([np.minimum(share * values / values.mean(), 0.9) for values, _ in (one, two)])
            yield Scenario(f"{kind} | {one[1]} | {two[1]}", recaptures, share, length, p)


def trial(scenario, rng):
    """The estimate and its limits over the truth, and whether the interval of a proportion held."""
    first, second, length, population = scenario.sample(rng)
    estimate = huggins(first, second, length)
    small = np.median(scenario.length[:2000])
    p, covariance = estimate.composition((length >= small).astype(int), 2)
    held = abs(p[0] - (population < small).mean()) <= 1.645 * covariance[0, 0] ** 0.5
    return *np.array([estimate.value, *estimate.interval(0.90)]) / scenario.abundance, held


def held_out(seed, replicates):
    print(
        f"Scenarios from seed {seed}, {replicates:,} replicates each. All figures but the first are in %.\n"
    )
    print(
        "| Recaptures | Caught | Lengths | First event | Second event | Median bias | Coverage | Too low "
        "| Too high | Refused | Coverage of a proportion | Target |\n|--:|--:|---|---|---|"
        + "--:|" * 6
        + "---|"
    )
    rng = np.random.default_rng([seed, 1])
    for scenario in scenarios(seed):
        trials = []
        for _ in range(replicates):
            try:
                trials.append(trial(scenario, rng))
            except NoEstimate:
                continue
        value, lower, upper, held = np.transpose(trials)
        bias, low, high = 100 * (np.median(value) - 1), 100 * (upper < 1).mean(), 100 * (lower > 1).mean()
        met = 6 <= low + high <= 13 and max(low, high) <= 8 and (abs(bias) <= 5 or scenario.recaptures < 25)
        print(
            f"| {scenario.recaptures} | {100 * scenario.share:.0f} | {scenario.name} | {bias:+.1f} "
            f"| {100 - low - high:.1f} | {low:.1f} | {high:.1f} | {100 * (1 - len(trials) / replicates):.1f} "
            f"| {100 * held.mean():.0f} | {'met' if met else '**missed**'} |",
            flush=True,
        )


def speed():
    print("| Captures | Covariates | Median ms | Slowest of 50, ms |\n|--:|---|--:|--:|")
    rng = np.random.default_rng(1)
    for captures in (2_000, 20_000):
        length = rng.normal(340, 50, 4 * captures)
        first, second = rng.random((2, len(length))) < 0.25 * ndtr((length - 340) / 100)
        seen = first | second
        factors = [rng.choice(list(levels), seen.sum()) for levels in ("123456", "FM")]
        for name, used in (("length", []), ("length, 6 sections and sex", factors)):
            times = []
            for _ in range(50):
                start = time.perf_counter()
                huggins(first[seen], second[seen], length[seen], used).interval()
                times.append(1000 * (time.perf_counter() - start))
            caught, median = first.sum() + second.sum(), statistics.median(times)
            print(f"| {caught:,} | {name} | {median:.1f} | {max(times):.1f} |")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["speed", "held-out"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--replicates", type=int, default=2000)
    options = parser.parse_args()
    if options.part != "held-out":
        speed()
    if options.part != "speed":
        held_out(options.seed, options.replicates)


if __name__ == "__main__":
    main()
