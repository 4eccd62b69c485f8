"""Find the user's own Python functions."""

from __future__ import annotations

import inspect
import runpy
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from pvsim.confinement import admit_code, admit_file
from pvsim.errors import input_error, suggest
from pvsim.scenario.block import storable
from pvsim.scenario.plugin import Plugin


def function_file(plugin: Plugin, folder: Path) -> Path | None:
    admit_code(storable(plugin.function))
    where = plugin.function.rpartition(":")[0] if isinstance(plugin.function, str) else ""
    return admit_file(folder / where) if where.endswith(".py") else None


def load_function(plugin: Plugin, folder: Path) -> Callable[..., Any]:
    """A file is run, not imported, so that its functions travel to workers by value and need no shared disk."""
    if callable(plugin.function):
        return plugin.function
    where, _, name = plugin.function.rpartition(":")
    file = function_file(plugin, folder)
    if file and not file.is_file():
        raise input_error(f"there is no file {file}", "give its path relative to the scenario")
    try:
        names = runpy.run_path(str(file), run_name="pvsim_plugin") if file else vars(import_module(where))
    except Exception as error:
        raise input_error(f"{where} raised {error!r} when loaded", "mend it, or its name") from error
    if not callable(names.get(name)):
        functions = [each for each, value in names.items() if callable(value) and not each.startswith("_")]
        raise input_error(f"{where} has no function '{name}'", suggest(name, functions))
    return names[name]


def function_source(plugin: Plugin, folder: Path) -> bytes:
    """The code behind a function as far as it can be had, to tell whether it has changed."""
    if file := function_file(plugin, folder):
        return file.read_bytes()
    function = load_function(plugin, folder)
    bound: list[Any] = []
    if isinstance(function, partial):
        bound = [function.args, function.keywords]
        function = function.func
    try:
        bound.append(inspect.getclosurevars(function).nonlocals)
        return (inspect.getsource(function) + repr(storable(bound))).encode()
    except (OSError, TypeError):
        return b""
