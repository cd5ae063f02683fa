"""How the closed-model choice fares on populations whose truth is known."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from mrcap.stats.closed import closed_population
from mrcap.stats.closed_tests import choose_model

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated_histories import simulate_histories

RUNS = 200
UNEVEN = [0.1, 0.3, 0.15, 0.35, 0.2]
POPULATIONS = {  # fish, capture probabilities, odds ratio after marking, SD of fish's log odds
    "M0, p 0.2": (400, [0.2] * 5, 1, 0),
    "M0, p 0.03": (3000, [0.03] * 5, 1, 0),
    "Mt, p 0.1–0.35": (400, UNEVEN, 1, 0),
    "Mt, p rising 0.007–0.04": (14_000, [0.007, 0.018, 0.023, 0.027, 0.032, 0.04], 1, 0),
    "Mt, p falling 0.06–0.03": (3000, [0.06, 0.05, 0.042, 0.035, 0.03], 1, 0),
    "Mb, shy, p 0.3": (400, [0.3] * 5, 0.35, 0),
    "Mb, eager, p 0.25": (400, [0.25] * 5, 3, 0),
    "Mb, eager, p 0.04": (3000, [0.04] * 5, 4, 0),
    "Mh, p about 0.2": (400, [0.2] * 5, 1, 1),
    "Mh, p about 0.04": (3000, [0.04] * 5, 1, 1),
    "Mth, p about 0.1–0.35": (400, UNEVEN, 1, 1),
}

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    print(
        "| Truth | Fish | Chosen most | Median estimate / truth | 90% CI covers | Cautioned |\n"
        + "|---" * 6
        + "|"
    )
    for name, (fish, *effects) in POPULATIONS.items():
        tables = [simulate_histories(rng, fish, *effects) for _ in range(RUNS)]
        choices = [choose_model(table) for table in tables]
        fits = [closed_population(table, choice.model) for table, choice in zip(tables, choices, strict=True)]
        model, times = Counter(choice.model for choice in choices).most_common(1)[0]
        ratio = np.median([fit.value for fit in fits]) / fish
        covered = np.mean([fit.interval()[0] <= fish <= fit.interval()[1] for fit in fits])
        cautioned = np.mean([bool(choice.caution) for choice in choices])
        chosen = f"{model}, {times / RUNS:.0%}"
        print(f"| {name} | {fish:,} | {chosen} | {ratio:.2f} | {covered:.0%} | {cautioned:.0%} |")
