"""Time and memory of reading, by size and format: python benchmarks/reading.py

Each case runs in a process of its own, so that its peak memory is its own.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import mrcap
from mrcap.study.reading_params import Reading
from mrcap.study.sheets import read_sample
from mrcap.workspace import bundled

SMALL, LARGE = 20_000, 200_000


def captures(rows: int) -> pd.DataFrame:
    """Half the rows are marks, and a fifth of the rest are recaptures."""
    rng, half = np.random.default_rng(1), rows // 2
    fish = np.concatenate([np.arange(half), rng.choice(5 * half, half, replace=False)])
    event = np.repeat([1, 2], half)
    return pd.DataFrame(
        {
            "event": event,
            "date": (np.datetime64("2024-06-10") + 7 * event + rng.integers(0, 4, rows)).astype(str),
            "tag": np.where(fish < half, fish + 1000, np.nan),
            "length": rng.normal(380, 40, 5 * half).round()[fish],
            "section": fish % 10 + 1,
            "river_km": rng.uniform(0, 50, rows).round(2),
            "gear": rng.choice(["seine", "hook and line"], rows),
            "fate": "released",
        }
    )


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(task: str, path: Path) -> None:
    work = mrcap.estimate if task == "estimate" else lambda file: read_sample(Reading(data=file))
    work(bundled() / "data" / "snake-2011" / "captures.csv")  # so that imports are not timed
    runs = 2 * LARGE // int(path.stem)  # the same work at each size, and so the same exposure to noise
    start = time.process_time()
    for _ in range(runs):
        work(path)
    print((time.process_time() - start) / runs, peak_megabytes())


def save(rows: int, path: Path) -> None:
    if path.suffix == ".csv":
        captures(rows).to_csv(path, index=False, float_format="%.10g")
    else:
        captures(rows).to_excel(path, index=False)


def apart(*arguments: object) -> list[float]:
    command = [sys.executable, __file__, *map(str, arguments)]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]


def main() -> None:
    print(f"| Task | {SMALL:,} rows, CPU s | {LARGE:,} rows, CPU s | Ratio (<=12) | Peak MB (<1,000) |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for task, suffix in (("read", "csv"), ("estimate", "csv"), ("read", "xlsx")):
            found = []
            for rows in (SMALL, LARGE):
                if not (path := Path(folder, f"{rows}.{suffix}")).exists():
                    apart(rows, path)
                found.append(apart(task, path))
            (small, _), (large, peak) = found
            print(
                f"| {task} {suffix} | {small:.2f} | {large:.2f} | {large / small:.1f} | {peak:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1].isdigit():
        save(int(sys.argv[1]), Path(sys.argv[2]))
    else:
        measure(sys.argv[1], Path(sys.argv[2]))
