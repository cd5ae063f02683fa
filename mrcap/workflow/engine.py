"""Executing a notebook with papermill, in a worker's warm kernel."""

import hashlib
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, NotebookExecutionManager, papermill_engines

from mrcap.errors import InputError
from mrcap.workflow import in_kernel
from mrcap.workflow.job import BuildError
from mrcap.workflow.kernel import CELL_SECONDS, DIED, QUIET, Kernel


class CellFailed(BuildError):
    def __init__(self, message: str, notebook: NotebookNode) -> None:
        super().__init__(message)
        self.notebook = notebook  # as far as it ran


class _WarmEngine(Engine):
    """papermill's own engine starts a kernel for each notebook. This one is lent a kernel and its client."""

    @classmethod
    def execute_managed_notebook(
        cls, nb_man: NotebookExecutionManager, kernel_name: str, **options: Any
    ) -> None:
        kernel: Kernel = options["kernel"]
        client = PapermillNotebookClient(
            nb_man,
            km=kernel.manager,
            timeout=CELL_SECONDS,
            iopub_timeout=60,
            record_timing=False,
            coalesce_streams=True,  # how printed text is split depends on timing
            log=QUIET,
        )
        client.kc = kernel.client
        client.comm_open_handlers["jupyter.widget"] = partial(_mute, client.on_comm_open_jupyter_widget)
        try:
            client.execute()
        except (DeadKernelError, CellTimeoutError) as fault:
            kernel.stop()
            cause = DIED if isinstance(fault, DeadKernelError) else "It ran too long, and was stopped."
            started = [cell for cell in nb_man.nb.cells if cell.metadata.papermill["start_time"]]
            raise _failure(nb_man.nb, started[-1], cause) from None
        _check_cells(nb_man.nb, kernel)


def _mute(open_widget: Callable[[Any], Any], message: Any) -> Any:
    """nbclient answers an Output widget while the cell runs, and can then miss the cell's end for good."""
    if widget := open_widget(message):
        widget.send = lambda *_, **__: None
    return widget


papermill_engines.register("mrcap", _WarmEngine)
logging.getLogger("papermill").setLevel(logging.ERROR)


def _check_cells(notebook: NotebookNode, kernel: Kernel) -> None:
    """papermill would call a notebook done that `sys.exit(0)` had stopped half way."""
    for cell in notebook.cells:
        errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
        if not (errors or cell.metadata.papermill["exception"]):
            continue
        if errors and kernel.ask(in_kernel.input_at_fault):
            raise InputError(errors[-1].evalue)
        raise _failure(notebook, cell, f"{errors[-1].ename}: {errors[-1].evalue}" if errors else "It failed.")


def _failure(notebook: NotebookNode, cell: NotebookNode, cause: str) -> CellFailed:
    """Cells are numbered as the user sees them, from 1 and without the one that papermill adds."""
    before = notebook.cells[: notebook.cells.index(cell)]
    number = 1 + sum("injected-parameters" not in other.metadata.tags for other in before)
    first_line = cell.source.strip().partition("\n")[0][:70]
    return CellFailed(f"cell {number} ({first_line}): {cause}", notebook)


def read_notebook(path: Path, parameters: dict[str, Any]) -> NotebookNode:
    """papermill is given the notebook, not its path, in which it would take braces for a template."""
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        nbformat.validate(notebook)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise InputError(
            f"{path} is not a readable notebook. Move it away, and `mrcap init` puts back the original."
        ) from None
    # Without this cell papermill only warns, and the notebook's own values would report another river.
    if not any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells):
        raise InputError(
            f"{path} has no cell tagged `parameters`. Give that tag to the cell that sets "
            f"{' and '.join(parameters)}."
        )
    return notebook


def execute(name: str, notebook: NotebookNode, parameters: dict[str, Any], kernel: Kernel) -> NotebookNode:
    executed = papermill.execute_notebook(
        notebook,
        None,
        parameters,
        engine_name="mrcap",
        kernel_name="python3",
        language="python",
        progress_bar=False,
        request_save_on_cell_execute=False,
        kernel=kernel,
    )
    executed.metadata.papermill = {"input_path": name, "parameters": parameters}
    executed.metadata.mrcap = {"texts_read": kernel.ask(in_kernel.texts_read)}
    # Without times and random ids, the same inputs give the same file.
    for position, cell in enumerate(executed.cells):
        del cell.metadata["papermill"]
        cell.id = hashlib.sha256(f"{name} {position}".encode()).hexdigest()[:8]
    return executed


def save(notebook: NotebookNode, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
