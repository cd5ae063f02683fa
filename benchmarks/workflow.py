"""Time the commands against a baseline B taken in the same run, and print a Markdown table.

    python benchmarks/workflow.py                      all but `memory`
    python benchmarks/workflow.py run estimate         some parts
    python benchmarks/workflow.py memory --years 200   memory through a long batch

B is the wall time of importing pandas, scipy.stats and matplotlib.pyplot. Short times are medians.
"""

import argparse
import compileall
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import psutil

import mrcap
from mrcap.workflow.archive import NOTEBOOKS

MRCAP = (sys.executable, "-m", "mrcap")
SNAKE = "params/snake-2011.yml"
PARTS = ("run", "plain", "batch", "estimate", "unchanged", "compare", "memory")


class Bench:
    def __init__(self, folder, repeats, years):
        self.folder, self.repeats, self.years = folder, repeats, years
        self.seconds(*MRCAP, "init", ".")

    def seconds(self, *command):
        start = time.perf_counter()
        done = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr.decode(errors='replace')}")
        return time.perf_counter() - start

    def median(self, *command):
        return statistics.median(self.seconds(*command) for _ in range(self.repeats))

    def megabytes(self, *command):
        """Samples of the resident memory of the command and all under it, with the reports built so far."""
        process = psutil.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        samples = []
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                total = sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
                samples.append((len(list(self.folder.glob("long/*/results.json"))), total / 1e6))
            time.sleep(0.1)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed")
        return samples

    def archive(self, count):
        """River-years like the Snake's. Each has its own data file, so that none can reuse another's work."""
        folder = self.folder / f"archive-{count}"
        folder.mkdir(exist_ok=True)
        header, *rows = (self.folder / "data/snake-2011/captures.csv").read_text("utf-8").splitlines()
        for number in range(count):
            (folder / f"{number}.csv").write_text(
                "\n".join([header, *rows[number:], *rows[:number]]), "utf-8"
            )
            params = f"extends: ../{SNAKE}\nriver: River {number}\ndata: {number}.csv\n"
            (folder / f"river-{number}.yml").write_text(params, "utf-8")
        return folder.name

    @cached_property
    def baseline(self):
        command = (sys.executable, "-c", "import pandas, scipy.stats, matplotlib.pyplot")
        self.seconds(*command)  # fills the disk cache, and builds matplotlib's font list
        return self.median(*command)

    @cached_property
    def one_report(self):
        return self.median(*MRCAP, "run", SNAKE, "--force")

    def row(self, work, seconds, limit):
        ratio = seconds / self.baseline
        return work, f"{seconds:.2f} s = {ratio:.2f} B", f"≤ {limit} B", ratio <= limit

    def run(self):
        yield self.row("`mrcap run`, Snake, all formats", self.one_report, 3.5)
        peak = max(size for _, size in self.megabytes(*MRCAP, "run", SNAKE, "--force"))
        yield "Its peak memory, all processes", f"{peak:.0f} MB", "< 1,000 MB", peak < 1000

    def plain(self):
        (self.folder / "plain").mkdir()
        outputs = [f"plain/{name}" for name in NOTEBOOKS]
        seconds = sum(
            self.seconds(
                sys.executable, "-m", "papermill", f"notebooks/{name}", output, "-p", "params", SNAKE
            )
            for name, output in zip(NOTEBOOKS, outputs, strict=True)
        )
        seconds += self.seconds(sys.executable, "-m", "nbconvert", "--to", "html", *outputs)
        ratio = seconds / self.one_report
        work = "Four `papermill` commands and `nbconvert`, HTML only"
        yield work, f"{seconds:.1f} s = {ratio:.1f} times `mrcap run`", "≥ 3 times", ratio >= 3

    def batch(self):
        seconds = self.seconds(*MRCAP, "run", self.archive(20), "--jobs", "2", "--out", "batch")
        yield self.row("A batch of 20 on two workers, each", seconds / 20, 1.25)

    def memory(self):
        samples = self.megabytes(*MRCAP, "run", self.archive(self.years), "--jobs", "2", "--out", "long")
        tenth = self.years / 10
        early = max(size for built, size in samples if built <= tenth)
        late = max(size for built, size in samples if built >= self.years - tenth)
        work = f"Peak memory in the first and last tenth of {self.years}"
        yield work, f"{early:.0f} MB, {late:.0f} MB", "Flat (within 10%)", late <= 1.1 * early

    def estimate(self):
        yield self.row("`mrcap estimate`, Snake", self.median(*MRCAP, "estimate", SNAKE), 0.8)

    def unchanged(self):
        self.seconds(*MRCAP, "run", SNAKE)
        yield self.row("`mrcap run`, nothing changed", self.median(*MRCAP, "run", SNAKE), 0.3)
        yield self.row("`mrcap --help`", self.median(*MRCAP, "--help"), 0.3)

    def compare(self):
        seconds = self.seconds(*MRCAP, "compare", self.archive(100), "--set", "estimator=chapman")
        yield self.row("`mrcap compare`, 100 river-years", seconds, 10)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--repeats", type=int, default=5, help="runs behind each median (5)")
    parser.add_argument("--years", type=int, default=200, help="river-years in `memory` (200)")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(unknown)}")
    sys.stdout.reconfigure(encoding="utf-8")
    compileall.compile_dir(mrcap.__path__[0], quiet=1)  # as an install does
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats, options.years)
        machine = f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"
        print(
            f"B = {bench.baseline:.2f} s ({machine})\n\n| Work | Measured | Target | Met |\n|---|---|---|---|"
        )
        for part in options.parts or PARTS[:-1]:
            for *cells, met in getattr(bench, part)():
                print("|", " | ".join(cells), "|", "yes" if met else "**no**", "|", flush=True)


if __name__ == "__main__":
    main()
