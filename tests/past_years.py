"""A small aged study, and tables of its past, for the tests of the historic record."""

import json

import numpy as np
import pandas as pd

import mrcap

AT_AGE = {3: 80, 4: 60, 5: 30, 6: 20, 7: 10}  # in each event


def aged_study(year=2020, **settings):
    """A quarter of each age is recaptured, so there are about four fish to each one marked."""
    ages = np.repeat(list(AT_AGE), list(AT_AGE.values()))
    lengths = np.round(500 * (1 - np.exp(-0.25 * ages)) + np.resize([-8, -8, 8, 8, 0], len(ages)))
    first = pd.DataFrame(
        {"event": 1, "tag": [str(1000 + i) for i in range(200)], "length": lengths, "age": ages}
    )
    second = first.assign(event=2, tag=first["tag"].where(first.index % 4 == 0, ""))
    fixed = {"river": "Test River", "year": year, "species": "Arctic grayling", "min_length": 200}
    return mrcap.estimate(pd.concat([first, second]), **fixed | settings)


def table(folder, name, *lines):
    path = folder / f"{name}.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return str(path)


def results_of(study, folder):
    path = folder / f"results-{study.year}.json"
    path.write_text(json.dumps(study.to_dict(), allow_nan=False), encoding="utf-8")
    return str(path)
