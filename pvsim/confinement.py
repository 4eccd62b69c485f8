"""Keep a scenario to the files of one folder, and from running Python. Only `pvsim serve` asks for this.

`files.read_bytes` and `inputs.functions` ask here before they read or run what a scenario names.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from pvsim.errors import input_error

_FOLDER_VARIABLE, _CODE_VARIABLE = "PVSIM_CONFINED_TO", "PVSIM_CONFINED_ALLOWS_CODE"


@dataclass(frozen=True)
class Confinement:
    folder: Path  # in full, with no link in it
    allows_code: bool = False

    def holds(self, path: Path) -> bool:
        """Whether a path lies under the folder once every link and `..` is followed."""
        try:
            # On Windows, merely following a path to another machine would log in to it.
            return path.absolute().anchor == self.folder.anchor and path.resolve().is_relative_to(self.folder)
        except (OSError, ValueError, RuntimeError):  # no name that a file could have, or a loop of links
            return False

    def admit(self, path: Path) -> Path:
        if not self.holds(path):
            fix = f"copy the file into {self.folder}, or start pvsim serve in a folder that holds it"
            raise input_error(f"{path.name or path} lies outside the folder that pvsim serve may use", fix)
        return path

    def environment(self) -> dict[str, str]:
        """Variables that confine another process, and those that it starts, in the same way."""
        return {_FOLDER_VARIABLE: str(self.folder), _CODE_VARIABLE: "1" if self.allows_code else ""}


_INHERITED = (
    Confinement(Path(os.environ[_FOLDER_VARIABLE]), bool(os.environ.get(_CODE_VARIABLE)))
    if os.environ.get(_FOLDER_VARIABLE)
    else None
)
_IN_FORCE: ContextVar[Confinement | None] = ContextVar("confinement", default=_INHERITED)


@contextmanager
def confined(confinement: Confinement) -> Iterator[None]:
    """For the calling thread."""
    before = _IN_FORCE.set(confinement)
    try:
        yield
    finally:
        _IN_FORCE.reset(before)


def may_read(path: Path) -> bool:
    return (confinement := _IN_FORCE.get()) is None or confinement.holds(path)


def admit_file(path: Path) -> Path:
    """The fault names no file, so that it is shown at the key which gave the path."""
    return path if (confinement := _IN_FORCE.get()) is None else confinement.admit(path)


def admit_code(name: object) -> None:
    if (confinement := _IN_FORCE.get()) and not confinement.allows_code:
        fix = "remove it; or, if you trust this code, start pvsim serve with --allow-code"
        raise input_error(f"{name} is Python, which pvsim serve does not run unless it is told to", fix)
