"""One warm Jupyter kernel and its one client, kept for all the notebooks that a worker executes."""

import ast
import logging
import pickle
import re
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty
from time import monotonic
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

from mrcap.workflow import child
from mrcap.workflow.files import remove_tree
from mrcap.workflow.job import BuildError

CELL_SECONDS = 1800
_START_SECONDS = 180
_START_TRIES = 3  # two kernels can pick the same free port
_SIDE = "mrcap.workflow.in_kernel"

DIED = "The kernel died: it was killed, or ran out of memory."
QUIET = logging.Logger("mrcap.kernel", logging.CRITICAL)  # Jupyter's log repeats what we report


class _ThisPython(KernelSpecManager):
    """The kernel of mrcap's own environment, whatever `python3` spec the user has installed."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        options = ["--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True"]
        return KernelSpec(
            argv=[*child.command(_SIDE), "-f", "{connection_file}", *options],
            language="python",
            metadata={"supported_encryption": ["curve"]},
        )


class Kernel:
    def __init__(self) -> None:
        self.manager: Any = None
        self.client: Any = None
        self._process: subprocess.Popen[bytes] | None = None
        self._home = Path()

    def launch(self) -> None:
        """Start the process, if it is not running, and do not wait for it."""
        if self._process and self._process.poll() is None:
            return
        self.stop()
        ensure_event_loop(prefer_selector_loop=True)  # ZeroMQ cannot use Windows' default loop
        self._home = Path(tempfile.mkdtemp(prefix="mrcap-kernel-"))
        self.manager = AsyncKernelManager(
            kernel_spec_manager=_ThisPython(),
            connection_file=str(self._home / "connection.json"),
            transport_encryption="required",
            log=QUIET,
        )
        # An empty IPython profile and matplotlibrc: a user's start-up files must not change a report.
        (self._home / "matplotlibrc").touch()
        environment = child.environment() | dict.fromkeys(("IPYTHONDIR", "MATPLOTLIBRC"), str(self._home))
        environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        environment.pop("PYTHONSTARTUP", None)
        with (self._home / "log").open("wb") as log:
            start = run_sync(self.manager.start_kernel)
            start(env=environment, stdin=subprocess.PIPE, stdout=log, stderr=log)
        self._process = self.manager.provisioner.process

    def connect(self) -> None:
        """Wait until the kernel answers."""
        for _ in range(_START_TRIES):
            self.launch()
            if self.client:
                return
            self.client = self.manager.client()
            self.client.context.reconnect_ivl = 10  # ms between knocks, while the kernel is not yet listening
            self.client.start_channels(stdin=False, hb=False)
            self.client.allow_stdin = False
            if self._greeted():
                return
            log = (self._home / "log").read_text(encoding="utf-8", errors="replace")
            self.stop()
        raise BuildError(f"The Jupyter kernel did not start. Its last words:\n{log[-1500:]}")

    def _greeted(self) -> bool:
        """Whether the kernel's output reaches us. Jupyter's `wait_for_ready` ends with a needless pause."""
        deadline = monotonic() + _START_SECONDS
        while self._process and self._process.poll() is None and monotonic() < deadline:
            self.client.kernel_info()
            with suppress(Empty):
                run_sync(self.client.get_iopub_msg)(timeout=0.5)
                return True
        return False

    def ask(self, chore: Callable[..., Any], *arguments: object) -> Any:
        """Call a function of `in_kernel` there, leaving no trace in the notebook's namespace."""
        request = pickle.dumps((chore, arguments))
        expression = f"__import__('importlib').import_module({_SIDE!r}).answer({request!r})"
        reply = self._reply(self.client.execute("", silent=True, user_expressions={"answer": expression}))
        result = reply["user_expressions"]["answer"]
        if result["status"] != "ok":
            raise BuildError(re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(result["traceback"])))  # without colours
        answer = pickle.loads(ast.literal_eval(result["data"]["text/plain"]))
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _reply(self, request_id: str) -> dict[str, Any]:
        deadline = monotonic() + CELL_SECONDS
        while self._process and self._process.poll() is None and monotonic() < deadline:
            with suppress(Empty):
                message = run_sync(self.client.get_shell_msg)(timeout=0.2)
                if message["parent_header"].get("msg_id") == request_id:
                    return message["content"]
        self.stop()
        raise BuildError(DIED if monotonic() < deadline else f"No answer in {CELL_SECONDS} seconds.")

    def kill(self) -> None:
        """End the process. Unlike `stop`, this may be called from another thread."""
        if process := self._process:
            process.kill()

    def stop(self) -> None:
        if self.client:
            self.client.stop_channels()
        if self._process:
            run_sync(self.manager.provisioner.kill)()  # with whatever a notebook started
            self._process.wait()  # Jupyter's own wait looks only ten times a second
            run_sync(self.manager.cleanup_resources)()
            if self._process.stdin:
                self._process.stdin.close()
        if self.manager:
            remove_tree(self._home)
        self.manager = self.client = self._process = None
