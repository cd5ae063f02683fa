"""A process that builds reports one after another in one warm kernel, and the command's handle on it.

Jobs go down its standard input. When that pipe closes, because the command is done, was interrupted or
was killed, the worker ends its kernel, discards any draft, and exits. It is never interrupted from
outside, so it cannot be stopped half way through replacing a folder.
"""

import gc
import os
import pickle
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from mrcap.workflow import child
from mrcap.workflow.job import Job, Outcome

_GRACE_SECONDS = 30
_JOBS_EACH = 25  # then a new worker takes over, so that no cache or leak can grow through a long batch


class Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            child.command(__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=child.environment(),
            # Out of reach of Ctrl-C, on POSIX and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._jobs, self._answers = self._process.stdin, self._process.stdout
        self._jobs_left = _JOBS_EACH

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def build(self, job: Job, progress: Callable[[str], None]) -> Outcome:
        self._jobs_left -= 1
        try:
            _send(self._jobs, job)
            while isinstance(answer := pickle.load(self._answers), str):
                progress(answer)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._jobs_left = 0
            answer = Outcome("failed", "The worker process died: it was killed, or ran out of memory.")
        if not self._jobs_left:
            self.dismiss()
            self.wait()
        return answer

    def dismiss(self) -> None:
        with suppress(OSError):
            self._jobs.close()

    def wait(self) -> None:
        self._process.wait()
        self._answers.close()


class _Dismissed(BaseException):
    """Unwinds a build without being taken for its failure."""


def _send(pipe: IO[bytes], message: Job | Outcome | str) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _serve() -> None:
    pipe = child.prepare()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the answers
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    from mrcap.workflow.kernel import Kernel

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                jobs.put(pickle.load(pipe))
        dismissed.set()
        jobs.put(None)
        for _ in range(_GRACE_SECONDS * 10):
            kernel.kill()  # again and again, in case it was only being started
            threading.Event().wait(0.1)
        os._exit(1)

    def tell(message: Outcome | str) -> None:
        if dismissed.is_set():
            raise _Dismissed
        try:
            _send(answers, message)
        except OSError:
            raise _Dismissed from None

    kernel, dismissed = Kernel(), threading.Event()
    jobs: SimpleQueue[Job | None] = SimpleQueue()
    threading.Thread(target=listen, daemon=True).start()
    try:
        with suppress(OSError):  # the build will say what is wrong
            kernel.launch()  # first, because it takes longest to start
        from mrcap.workflow.build import build  # while the kernel imports its own

        with suppress(_Dismissed):
            while job := jobs.get():
                tell(build(job, kernel, tell))
    finally:
        kernel.stop()


if __name__ == "__main__":
    _serve()
    os._exit(0)  # taking the libraries down one by one would add half a second to every run
