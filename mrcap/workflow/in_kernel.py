"""The kernel's side: an ordinary IPython kernel that starts warm, and that a worker can ask to do chores."""

import gc
import os
import pickle
import sys
import threading
import warnings
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from mrcap.errors import InputError
from mrcap.study.authors_files import SUFFIXES, notices
from mrcap.workflow import child
from mrcap.workflow.csv_file import write_csv
from mrcap.workflow.files import write_json

_pristine: dict[str, Any] = {}
_styles = ExitStack()  # closing it puts matplotlib's settings back
_texts_read: set[str] = set()


def write_results(params: str, settings: dict[str, Any], folder: Path) -> list[str]:
    """Write results.json and ledger.csv here, where pandas is already loaded. Returns the data warnings."""
    from mrcap.workflow.one_study import of_record

    assessment = of_record.begin(params, settings)
    write_json(folder / "results.json", of_record.results)
    ledger = assessment.ledger()
    cells = ledger.astype(object).where(ledger.notna(), None)
    write_csv(folder / "ledger.csv", list(ledger.columns), cells.to_numpy().tolist())
    return [*map(str, assessment.warnings), *notices(assessment.params.river_year.report)]


def reset(folder: Path, importable: bool, same_report: bool = False) -> None:
    """Undo what a notebook may have left behind, and move to the next one's folder."""
    import matplotlib.pyplot as plt
    import numpy as np
    import pandas as pd
    from IPython.core.getipython import get_ipython

    from mrcap.workflow import one_study

    os.chdir(folder)
    shell: Any = get_ipython()
    if not _pristine:
        plt.rcdefaults()  # it may have read a matplotlibrc in the folder where the command was given
        plt.switch_backend(plt.rcParams["backend"])  # now, or figures would show only after a use of pyplot
        _pristine.update(backend=plt.get_backend(), path=[*sys.path], numpy=np.get_printoptions())
        _pristine.update(filters=[*warnings.filters], environment=dict(os.environ))
        one_study.install()
        sys.addaudithook(_note_text)
        gc.freeze()  # the libraries stay: collections need not look through them again
        gc.enable()
    shell.reset(new_session=True)
    plt.close("all")
    _styles.close()
    _styles.enter_context(plt.rc_context())
    if plt.get_backend() != _pristine["backend"]:
        plt.switch_backend(_pristine["backend"])
    _texts_read.clear()
    np.set_printoptions(**_pristine["numpy"])
    with warnings.catch_warnings(action="ignore"):  # it warns of every deprecated option
        pd.reset_option("all")
    for limit in ("max_rows", "max_columns", "max_colwidth"):  # a displayed table is published whole
        pd.set_option(f"display.{limit}", None)
    warnings.filters = [*_pristine["filters"]]
    os.environ.clear()
    os.environ.update(_pristine["environment"])
    _forget_modules(set(sys.path) - set(_pristine["path"]))
    sys.path[:] = _pristine["path"] + ([str(folder)] if importable else [])
    if same_report:
        one_study.of_record.restore()


def _forget_modules(folders: set[str]) -> None:
    """A user's modules may hold state, or differ between workspaces."""
    for folder in folders:
        for file in Path(folder).glob("*.py"):
            if getattr(sys.modules.get(file.stem), "__file__", None) == str(file):
                del sys.modules[file.stem]


def _note_text(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and (name := str(arguments[0])).lower().endswith(SUFFIXES):
        _texts_read.add(Path(name).name)


def texts_read() -> list[str]:
    """The Markdown and Word files that the last notebook opened."""
    return sorted(_texts_read)


def input_at_fault() -> bool:
    """Whether the last cell to fail raised InputError, or a kind of it."""
    return isinstance(getattr(sys, "last_value", None), InputError)


def answer(request: bytes) -> bytes:
    """Do a chore for `Kernel.ask`. A fault that the user can mend goes back as a plain one of its kind."""
    chore, arguments = pickle.loads(request)
    try:
        return pickle.dumps(chore(*arguments))
    except InputError as fault:
        return pickle.dumps(InputError(str(fault)))
    except OSError as fault:
        return pickle.dumps(OSError(fault.errno, fault.strerror or str(fault), fault.filename))


def _end_with(parent: BinaryIO) -> None:
    parent.read()
    os._exit(1)


def main() -> None:
    threading.Thread(target=_end_with, args=(child.prepare(),), daemon=True).start()
    gc.disable()  # until the first reset: imports make many objects and no garbage
    for module in ("mrcap.workflow.one_study", "matplotlib.pyplot"):  # while the worker imports its own
        import_module(module)
    import_module("ipykernel.kernelapp").launch_new_instance()


if __name__ == "__main__":
    main()
