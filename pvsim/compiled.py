"""Compile with numba, once for each installation. numba is slow to import, so that waits for the first call."""

from __future__ import annotations

import hashlib
import multiprocessing
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Task = Callable[[list[bool]], str]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_PACKAGE = Path(__file__).parent
# numba checks a cached function against its own file only, not against the files of those it calls.
_SOURCES = ("compiled.py", "year.py", "physics/ageing.py", "simulation/kernel/*.py")
_NOT_KEPT = "It cannot be kept for later runs: set NUMBA_CACHE_DIR to a folder that can be written."

_unregistered: list[Callable[..., Any]] = []
_types: dict[object, Any] = {}
_registering = threading.Lock()


class _Compiled:
    def __init__(self, function: Callable[..., Any], task: Task | None = None) -> None:
        function.__qualname__ += f"_{_digest()}"
        self._function, self._task = function, task

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    @cached_property
    def dispatcher(self) -> Any:
        import numba
        from numba.extending import register_jitable

        with _registering:
            while _unregistered:
                register_jitable(forceinline=True, **_OPTIONS)(_unregistered.pop())
        try:
            dispatcher, outlook = numba.njit(self._function, cache=True, **_OPTIONS), "Later runs will not need to."
        except RuntimeError:  # no cache can be written, so each process compiles for itself
            dispatcher, outlook = numba.njit(self._function, **_OPTIONS), _NOT_KEPT
        if self._task:
            _announce(dispatcher, self._task, outlook)
        return dispatcher


def compiled(function: Function) -> Function:
    """For a function that Python calls. It can make no array, and so spends no time counting references to any.

    numba caches it beside the source or, in a read-only install, in the user's cache folder.
    """
    return cast(Function, _Compiled(function))


def compiled_with_notice(task: Task) -> Callable[[Function], Function]:
    """As `compiled`, for a function that keeps the user waiting.

    `task` is told which arguments are None, and says what is being compiled and for how long.
    """

    def decorate(function: Function) -> Function:
        return cast(Function, _Compiled(function, task))

    return decorate


def specialised(function: Function, *arguments: Any) -> Function:
    """A compiled function for arguments of just these types. It does not check them, which is most of a short call."""
    return cast(_Compiled, function).dispatcher.compile(tuple(map(_type_of, arguments)))


def inlined(function: Function) -> Function:
    """For a function that only compiled code calls. Called from Python, it runs as plain Python."""
    _unregistered.append(function)
    return function


def _type_of(value: Any) -> Any:
    """numba takes milliseconds over the type of an array of records, which each lifetime would pay anew."""
    from numba import typeof

    if (form := _form(value)) not in _types:
        _types[form] = typeof(value)
    return _types[form]


def _form(value: Any) -> object:
    """All that decides numba's type for a value."""
    if isinstance(value, tuple):
        return type(value), *map(_form, value)
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable, flags.aligned
    return type(value)


@cache
def _digest() -> str:
    sources = (path.read_bytes() for each in _SOURCES for path in sorted(_PACKAGE.glob(each)))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:8]


def _announce(dispatcher: Any, task: Task, outlook: str) -> None:
    """Tell the user whenever numba finds nothing in its cache for this function. Workers keep quiet."""
    from numba import types
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is dispatcher and multiprocessing.parent_process() is None and sys.stderr:
                are_none = [isinstance(each, types.NoneType) for each in started.data["args"]]
                with suppress(OSError):  # a closed pipe is no reason to stop
                    print(f"Compiling {task(are_none)}. {outlook}", file=sys.stderr, flush=True)

        def on_end(self, ended: Any) -> None:
            """The progress of the run itself shows that."""

    event.register("numba:compile", Announcer())
