"""Simulate data/simulated-five-event/captures.csv. The README beside it gives the truth."""

import numpy as np
import rebuilding as kit

import mrcap


def main() -> None:
    study = mrcap.simulate(
        1500,
        events=5,
        capture_probability=[0.14, 0.20, 0.12, 0.17, 0.15],
        selectivity=lambda length: np.where(length >= 330, 2.2, 1),
        sections=4,
        section_km=0.8,
        movement=0.3,
        seed=4,
    )
    kit.write(study.captures, "simulated-five-event/captures.csv")


if __name__ == "__main__":
    main()
