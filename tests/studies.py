"""Small studies for tests: simulated with a known truth, or written out from a table of counts."""

import pandas as pd

import mrcap


def assess(study, **settings):
    return mrcap.estimate(study.captures, **study.settings | settings)


def from_table(marked, examined, recaptures):
    """Captures with these counts by section. Rows of `recaptures` are where marked."""
    rows = []
    for origin, (count, moves) in enumerate(zip(marked, recaptures, strict=True), 1):
        tags = [str(origin * 10_000 + index) for index in range(count)]
        rows += [(1, tag, origin) for tag in tags]
        rows += [(2, tags.pop(), section) for section, fish in enumerate(moves, 1) for _ in range(fish)]
    for section, count in enumerate(examined, 1):
        rows += [(2, "", section)] * (count - sum(moves[section - 1] for moves in recaptures))
    frame = pd.DataFrame(rows, columns=["event", "tag", "section"])
    return frame.assign(recapture=(frame["event"] == 2) & (frame["tag"] != ""))
