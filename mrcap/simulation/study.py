"""A simulated study: what the crew wrote down, and the truth that they could not see."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from mrcap.errors import InputError
from mrcap.simulation.design import Design

LOST_TAG = "TL"


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedStudy:
    """`captures` has a row per capture, in the standard columns.

    `population` has a row per fish: its length, age, sex, section and river_km at the first event, and
    for each event whether it was in the reach (present_1, ...), its capture probability (p_1, ...) and
    whether it was caught (caught_1, ...). Later arrivals follow the first `abundance` rows.
    """

    design: Design
    captures: pd.DataFrame
    population: pd.DataFrame

    @property
    def abundance(self) -> int:
        """The true number of fish in the reach at the first event."""
        return self.design.abundance

    @property
    def settings(self) -> dict[str, Any]:
        """For `mrcap.estimate(study.captures, **study.settings)`."""
        return {
            "river": "Simulated River",
            "year": self.design.year,
            "species": "Arctic grayling",
            "tag_codes": {"lost": [LOST_TAG]},
        }

    def write(self, folder: str | Path) -> Path:
        """Write a field file for each event, a params file and a README. Returns the params file."""
        folder = Path(folder)
        files = self._files()
        if taken := [name for name in files if (folder / name).exists()]:
            raise InputError(
                f"{folder / taken[0]} already exists, so nothing was written. Choose a new folder."
            )
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, text in files.items():
                with (folder / name).open("x", encoding="utf-8", newline="") as file:
                    file.write(text)
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
        return folder / self._params_name

    @property
    def _params_name(self) -> str:
        return f"simulated-{self.design.year}.yml"

    def _files(self) -> dict[str, str]:
        sheets = {
            f"event-{event}.csv": rows.to_csv(index=False, lineterminator="\n")
            for event, rows in self.captures.groupby("event")
        }
        note = (
            f"These data are simulated, and describe no real fish. The true abundance is {self.abundance:,}."
        )
        params = self.settings | {"data": list(sheets), "report": {"data_note": note}}
        arguments = "".join(f"- {name}: {_shown(value)}\n" for name, value in self.design)
        readme = (
            f"# A simulated study\n\n{note}\n\nBuild its report with `mrcap run {self._params_name}`.\n\n"
            f"`mrcap.simulate` made it from these arguments:\n\n{arguments}"
        )
        return sheets | {self._params_name: yaml.safe_dump(params, sort_keys=False), "README.md": readme}

    def _catches(self) -> pd.DataFrame:
        events = range(1, self.design.events + 1)
        by_event = self.captures["recapture"].eq("Y").groupby(self.captures["event"])
        return pd.DataFrame(
            {
                "Event": events,
                "Fish in the reach": [self.population[f"present_{event}"].sum() for event in events],
                "Caught": by_event.size().reindex(events, fill_value=0).to_numpy(),
                "Recaptured": by_event.sum().reindex(events, fill_value=0).to_numpy(),
            }
        )

    @property
    def _title(self) -> str:
        return f"A simulated study of {self.abundance:,} fish (seed {self.design.seed})"

    def __repr__(self) -> str:
        return f"{self._title}\n{self._catches().to_string(index=False)}"

    def _repr_html_(self) -> str:
        return f"<p>{self._title}</p>{self._catches().to_html(index=False, border=0)}"


def _shown(value: Any) -> str:
    """An argument as text that is the same in every run, which a function's repr is not."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    return "a function" if callable(value) else str(value)
