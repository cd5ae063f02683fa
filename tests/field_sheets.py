"""Small field sheets, written in a test and read as a user's would be."""

import textwrap

from mrcap.study.reading_params import Reading
from mrcap.study.sheets import read_sample

# 3 marked, 4 examined, 2 recaptured
PLAIN = """\
event,tag,length
1,101,300
1,102,350
1,103,400
2,101,301
2,102,352
2,,310
2,,420
"""


def write(folder, text, name="fish.csv"):
    path = folder / name
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def sample_of(data, **settings):
    return read_sample(Reading(data=data, **settings))


def counts(sample):
    """Marked, examined and recaptured."""
    event, recaptured = sample.captures["event"], sample.captures["recaptured"]
    return int((event == 1).sum()), int((event == 2).sum()), int(recaptured.sum())


def warned(sample, kind):
    return "\n".join(warning.message for warning in sample.warnings if warning.kind == kind)


def fate_of(sample, row):
    return sample.ledger.set_index("row").loc[row, "counted_as"]
