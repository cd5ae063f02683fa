"""Building many reports on a few workers, each after the past years that it reads."""

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import nullcontext, suppress
from pathlib import Path

from mrcap.errors import InputError
from mrcap.workflow import provenance
from mrcap.workflow.job import Job, Outcome
from mrcap.workflow.report_folder import ReportFolder
from mrcap.workflow.worker import Worker

_MOST_WORKERS = 8  # by default; each takes about half a gigabyte


def needs_building(job: Job) -> bool:
    return ReportFolder(job.folder).unsettled or not provenance.up_to_date(job)


def run(
    jobs: Sequence[Job], workers: "int | Crew", progress: Callable[[str, str], None]
) -> Generator[tuple[Job, Outcome], None, None]:
    """Each job's outcome, as it comes. Closing the iterator stops the workers, unless the crew is lent."""
    names = Counter(job.name.casefold() for job in jobs)  # Windows takes A and a for one folder
    for job in jobs:
        if names[job.name.casefold()] > 1:
            yield job, _name_clash(job, jobs)
    waiting = {job.name: job for job in jobs if names[job.name.casefold()] == 1}
    if not any(map(needs_building, waiting.values())):
        yield from ((job, Outcome("unchanged")) for job in waiting.values())
        return
    with Crew(workers) if isinstance(workers, int) else nullcontext(workers) as crew:
        crew.idle_worker()  # it warms up while the params files are read
        yield from _in_order(waiting, crew, progress)


def _name_clash(job: Job, jobs: Sequence[Job]) -> Outcome:
    files = " and ".join(str(other.params) for other in jobs if other.name.casefold() == job.name.casefold())
    return Outcome("refused", f"{files} would both be built in {job.folder}. Rename one of them.")


def _in_order(
    waiting: dict[str, Job], crew: "Crew", progress: Callable[[str, str], None]
) -> Iterator[tuple[Job, Outcome]]:
    reads = _past_years(waiting)
    settled: dict[str, Outcome] = {}
    while waiting or crew.busy:
        ready = next((job for name, job in waiting.items() if reads[name] <= settled.keys()), None)
        if ready and crew.has_room:
            job = waiting.pop(ready.name)
            if failed := sorted(name for name in reads[job.name] if not settled[name].ok):
                message = f"It reads the results of {failed[0]}, which could not be built. Mend that first."
                outcome = Outcome(settled[failed[0]].status, message)
            elif needs_building(job):  # asked only now, because a past year may just have changed
                crew.start(job, progress)
                continue
            else:
                outcome = Outcome("unchanged")
        elif crew.busy:
            job, outcome = crew.next_finished()
        else:
            job, outcome = _circle(waiting, reads)
        settled[job.name] = outcome
        yield job, outcome


def _circle(waiting: dict[str, Job], reads: dict[str, set[str]]) -> tuple[Job, Outcome]:
    """When every job left waits for another, refuse one whose history leads back to itself."""
    trail = [next(iter(waiting))]
    while trail[-1] not in trail[:-1]:
        trail.append(min(reads[trail[-1]] & waiting.keys()))
    circle = " reads ".join(trail[trail.index(trail[-1]) :])
    message = f"The history goes round in a circle: {circle}. List only earlier years' results in `history`."
    return waiting.pop(trail[-1]), Outcome("refused", message)


def _past_years(jobs: dict[str, Job]) -> dict[str, set[str]]:
    """For each job, the jobs whose results it reads."""
    reads: dict[str, set[str]] = {name: set() for name in jobs}
    if len(jobs) > 1:
        from mrcap.study.params_file import read_params

        builders = {(job.folder / "results.json").resolve(): name for name, job in jobs.items()}
        for name, job in jobs.items():
            with suppress(InputError, OSError):  # its build will say what is wrong
                inputs = map(Path.resolve, read_params(job.params, job.settings).inputs)
                reads[name] = {builders[path] for path in inputs if path in builders}
    return reads


class Crew:
    """Workers, started only when there is work for them. A thread waits on each."""

    def __init__(self, size: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._size = size or min(cores, _MOST_WORKERS)
        self._threads = ThreadPoolExecutor(self._size)
        self._all: list[Worker] = []
        self.busy: dict[Future[Outcome], tuple[Job, Worker]] = {}

    @property
    def has_room(self) -> bool:
        return len(self.busy) < self._size

    def idle_worker(self) -> Worker:
        taken = [worker for _, worker in self.busy.values()]
        worker = next((worker for worker in self._all if worker.alive and worker not in taken), None)
        if worker is None:
            self._all.append(worker := Worker())
        return worker

    def start(self, job: Job, progress: Callable[[str, str], None]) -> None:
        worker = self.idle_worker()
        future = self._threads.submit(worker.build, job, lambda step: progress(job.name, step))
        self.busy[future] = job, worker

    def next_finished(self) -> tuple[Job, Outcome]:
        # Windows delivers Ctrl-C only between waits.
        while not (finished := wait(self.busy, timeout=0.2, return_when=FIRST_COMPLETED).done):
            pass
        future = finished.pop()
        return self.busy.pop(future)[0], future.result()

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._all:
            worker.dismiss()
        self._threads.shutdown()
        for worker in self._all:
            worker.wait()
