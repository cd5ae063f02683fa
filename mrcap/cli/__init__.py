"""The `mrcap` command. Each command imports what it needs when it runs, so that the others start at once."""

import atexit
import gc
import io
import os
import sys
from typing import Any

import click

from mrcap import __version__
from mrcap.cli import new
from mrcap.cli.numbers import estimate, plan
from mrcap.cli.reports import compare, init, run, update, verify
from mrcap.cli.terminal import SPELL_OUT, say
from mrcap.errors import InputError
from mrcap.workflow.files import explain
from mrcap.workflow.job import BuildError

_COMMANDS = [init, new.new, estimate, run, update, compare, verify, plan]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of the work, not of the alphabet

    def main(self, *args: Any, **options: Any) -> Any:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small: threads only cost time
        gc.set_threshold(50_000)  # imports make many objects and no garbage
        atexit.register(gc.freeze)  # nor is any worth looking for at the end
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors=SPELL_OUT)
        return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, BuildError) as fault:
            say(str(fault))
            ctx.exit(2 if isinstance(fault, InputError) else 1)
        except BrokenPipeError:
            raise  # as in `mrcap estimate | head`; click ends quietly
        except OSError as fault:
            say(explain(fault))
            ctx.exit(1)


@click.group(cls=_Commands, commands=_COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="mrcap")
def main() -> None:
    """Mark-recapture stock assessment: field sheets in, a finished report out.

    \b
    To begin:
      mrcap init work
      cd work
      mrcap run params/snake-2011.yml

    Exit status: 0 done, 2 the input is at fault, 1 anything else.
    """
