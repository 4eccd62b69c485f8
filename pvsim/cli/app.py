"""The `pvsim` command."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from pvsim.cli.common import say
from pvsim.errors import InputError, RunError
from pvsim.version import __version__

_COMMANDS = "run compare sweep size survive analyze rates fit weather load check init list library report schema serve"
_SIGNS_OF_NO_MEMORY = ("out of memory", "cannot allocate memory", "failed to map segment", "bad_alloc", "paging file")
_OUT_OF_MEMORY = (
    "Error: out of memory. Free some, or use fewer --workers, fewer years or smaller files; "
    "--resume carries on what --out has saved.\n"
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _name in _COMMANDS.split():
    _command = import_module(f"pvsim.cli.{_name}").command
    app.command(_name, short_help=_command.__doc__)(_command)  # given, so that it is wrapped and not cut off


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pvsim {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Reliability simulation of photovoltaic plants. Try: pvsim run stand-alone"""


def main() -> None:
    atexit.register(gc.freeze)  # else Python spends a tenth of a second on garbage as it exits
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every name
    try:
        app(prog_name="pvsim")
    except InputError as error:
        for problem in error.problems:
            say(f"Error: {problem}", stderr=True)
        sys.exit(2)
    except Exception as error:
        if _is_out_of_memory(error):
            sys.stderr.write(_OUT_OF_MEMORY)  # not through rich, which may not be loaded and needs memory
            sys.exit(1)
        if not isinstance(error, RunError | OSError):
            raise
        fix = "\n  Fix: mend that, such as a full disk; then --resume carries a simulation on"
        say(f"Error: {error}{fix * isinstance(error, OSError)}", stderr=True)
        sys.exit(1)


def _is_out_of_memory(error: BaseException | None) -> bool:
    """Compiled code and the loader of libraries report it in their own ways, or as the cause of another error."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if any(sign in str(error).lower() for sign in _SIGNS_OF_NO_MEMORY):
            return True
        error = error.__cause__ or error.__context__
    return False
