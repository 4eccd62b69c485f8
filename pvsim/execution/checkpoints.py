"""Finished lifetimes, saved in the results folder as a study goes."""

from __future__ import annotations

import hashlib
import io
import json
import time
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pvsim.errors import input_error
from pvsim.execution.prepared import Prepared
from pvsim.floats import Floats
from pvsim.results.folder import CHECKPOINTS, claim, write_atomically
from pvsim.results.samples import Samples
from pvsim.scenario.paths import without_folders
from pvsim.version import __version__

_STUDY_FILE = f"{CHECKPOINTS}/study.json"
_VERSION = "pvsim's version"
_NOT_PART_OF_A_LIFETIME = ("replications", "precision", "description", "uncertain", "variants.", "sweep.", "size.")
_SAVING_SHARE = 0.03  # of the run's time, at most


def identity(prepared: Prepared) -> dict[str, str]:
    """All that decides a lifetime. Files count by name and content, so a study can be resumed from another folder."""
    settings = {
        key: str(without_folders({key: value})[key])
        for key, value, _ in prepared.scenario.settings.settings()
        if not key.startswith(_NOT_PART_OF_A_LIFETIME)
    }
    return settings | {"an input file": " ".join(prepared.input_hashes.values()), _VERSION: __version__}


class Checkpoints:
    """For a folder that the caller holds through `writing_to`."""

    def __init__(self, folder: Path, resume: bool) -> None:
        self._folder, self._resume = folder, resume
        self._next_save = 0.0

    def open(self, command: str, base: Prepared) -> None:
        study, path = {"the command": command, **identity(base)}, self._folder / _STUDY_FILE
        if self._resume and path.exists():
            earlier = self._read(path, lambda content: dict(json.loads(content)))
            # Another version has other keys and defaults, which would be listed as the user's own changes.
            if (version := earlier.get(_VERSION, __version__)) != __version__:
                message = f"cannot be resumed, since pvsim {version} saved its lifetimes and this is {__version__}"
                raise input_error(message, "start again in a new folder, or with --overwrite", file=self._folder)
            if changed := [key for key in study | earlier if study.get(key) != earlier.get(key)]:
                message = f"cannot be resumed, since these have changed: {', '.join(changed[:6])}"
                raise input_error(message, "undo the change, or choose a new folder", file=self._folder)
            return
        if self._resume and (self._folder / "summary.json").exists():
            raise input_error(
                "holds no lifetimes to resume from", "use --overwrite, or a new folder", file=self._folder
            )
        claim(self._folder)
        for earlier_case in self._folder.glob(f"{CHECKPOINTS}/lifetimes-*.npz"):
            earlier_case.unlink()
        write_atomically(self._folder, _STUDY_FILE, json.dumps(study, indent=1).encode())

    def load(self, name: str) -> Samples:
        path = self._folder / name
        return self._read(path, Samples.from_bytes) if path.exists() else Samples()

    def load_draws(self, name: str) -> list[Floats]:
        path = self._folder / name
        return self._read(path, lambda content: list(np.load(io.BytesIO(content))["draws"])) if path.exists() else []

    def save(self, name: str, samples: Samples, at_once: bool) -> None:
        if samples.count:
            self._save(name, samples.to_bytes, at_once)

    def save_draws(self, name: str, draws: Sequence[Floats], at_once: bool) -> None:
        def content() -> bytes:
            np.savez(packed := io.BytesIO(), draws=np.array(draws))
            return packed.getvalue()

        self._save(name, content, at_once)

    def _save(self, name: str, content: Callable[[], bytes], at_once: bool) -> None:
        started = time.monotonic()
        if at_once or started >= self._next_save:
            write_atomically(self._folder, name, content())
            self._next_save = started + (time.monotonic() - started) / _SAVING_SHARE

    @staticmethod
    def name_for(case: Mapping[str, Any]) -> str:
        return f"{CHECKPOINTS}/lifetimes-{hashlib.sha256(json.dumps(case).encode()).hexdigest()[:20]}.npz"

    @staticmethod
    def _read(path: Path, parse: Any) -> Any:
        try:
            return parse(path.read_bytes())
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise input_error("is damaged", "delete it to simulate that part again", file=path) from None
