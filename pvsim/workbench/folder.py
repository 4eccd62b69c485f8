"""The folder that is worked in: what it holds, and the only ways in which it is written to."""

from __future__ import annotations

import filecmp
import itertools
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from pvsim.confinement import Confinement
from pvsim.errors import InputError, input_error
from pvsim.files import bundled, decode, is_bundled, read_bytes
from pvsim.inputs.tables.limits import MAX_FILE_BYTES as MAX_UPLOAD_BYTES
from pvsim.scenario.document import MAX_FILE_BYTES, open_document
from pvsim.scenario.library.entries import BASES, find_entry
from pvsim.scenario.paths import ENTRY_SUFFIXES, seen_from

__all__ = ["MAX_UPLOAD_BYTES", "RUNS", "Folder"]

RUNS = "pvsim-runs"
DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".epw", ".tm2", ".tm3", ".tmy", ".json", ".xlsx", ".zip", ".gz")
_DEEPEST, _MOST_FILES = 3, 2000
_OF_PLANT, _OF_ENTRY = ("weather", "arrays"), ("component",)  # arrays with their own hourly power need no weather
_FILE_NAME = re.compile(r"""[^.\s\x00-\x1f/\\:*?"<>|][^\x00-\x1f/\\:*?"<>|]{0,119}""")


class Folder:
    def __init__(self, confinement: Confinement) -> None:
        self.confinement, self.path = confinement, confinement.folder

    def inside(self, path: Path | str) -> Path:
        """The full path, which must lie under the folder and not be one of pvsim's own files."""
        full = self.confinement.admit(self.path / path).resolve()
        if is_bundled(full):
            raise input_error(f"{full.name} comes with pvsim, and is never changed", "choose another name")
        return full

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()

    def write(self, path: Path | str, content: bytes) -> None:
        """An earlier file stays whole until the new one is, even if the power fails."""
        target = self.inside(path)
        # Replacing a file asks leave of its folder alone.
        if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise input_error(f"{target.name} is read-only", "save under another name")
        target.parent.mkdir(parents=True, exist_ok=True)
        with _staged(target.parent) as staged:
            with staged.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, staged)
            staged.replace(target)

    def store(self, name: str, content: IO[bytes], within: Path) -> str:
        """Keep an uploaded table, and return its name. It replaces no file, so earlier runs keep their inputs."""
        suffix = "".join(Path(name).suffixes[-2 if name.lower().endswith(".gz") else -1 :])
        if not file_name(name).lower().endswith(DATA_SUFFIXES):
            raise input_error(f"{name} is not a kind of file that pvsim reads", f"use {', '.join(DATA_SUFFIXES)}")
        with _staged(self.inside(within)) as staged:
            with staged.open("xb") as file:
                shutil.copyfileobj(content, file)
            for number in itertools.count(1):
                target = within / (name if number == 1 else f"{name.removesuffix(suffix)}-{number}{suffix}")
                if not os.path.lexists(target):
                    staged.replace(target)
                elif target.is_symlink() or not filecmp.cmp(staged, target, shallow=False):
                    continue
                break
        return target.name

    def plants(self) -> dict[str, list[dict[str, Any]]]:
        """The bundled plants and the user's own, each with its name and description."""
        own = {self.name_of(path): path for path in self._files(ENTRY_SUFFIXES)}
        return {
            origin: [{"file": name, **about} for name, path in paths.items() if (about := _about(path, _OF_PLANT))]
            for origin, paths in (("bundled", bundled("scenarios")), ("own", own))
        }

    def choices(self, within: Path) -> dict[str, Any]:
        """The tables, weather and entries that a plant in `within` can name, and the examples' descriptions."""
        own = [seen_from(str(path), within) for path in self._files(ENTRY_SUFFIXES) if _about(path, _OF_ENTRY)]
        entries = []
        for name in [*bundled("library"), *own]:
            with suppress(InputError):  # its faults are shown once a plant names it
                entry = find_entry(name, within)
                entries.append({"name": name, "kind": entry.kind, "description": entry.description})
        tables = [seen_from(str(path), within) for path in self._files(DATA_SUFFIXES)]
        kinds = {"entries": entries, "bases": BASES, "suffixes": DATA_SUFFIXES, "most_bytes": MAX_UPLOAD_BYTES}
        examples = filter(None, (_about(path, _OF_PLANT) for path in bundled("scenarios").values()))
        descriptions = [each["description"] for each in examples]
        return {"tables": tables, "weather": list(bundled("weather")), "descriptions": descriptions, **kinds}

    def _files(self, suffixes: tuple[str, ...]) -> list[Path]:
        shipped = {path for kind in ("scenarios", "library", "weather") for path in bundled(kind).values()}
        found = (path for path in self._walk(self.path, _DEEPEST) if path.name.lower().endswith(suffixes))
        usable = (path for path in found if self.confinement.holds(path) and path.is_file() and path not in shipped)
        return list(itertools.islice(usable, _MOST_FILES))

    def _walk(self, folder: Path, depth: int) -> Iterator[Path]:
        """Passes over hidden folders, results, and Python's environments."""
        with suppress(OSError):
            paths = sorted(path for path in folder.iterdir() if not path.name.startswith(".") and path.name != RUNS)
            if folder == self.path or not {path.name for path in paths} & {"summary.json", "pyvenv.cfg"}:
                yield from paths
                for path in paths:
                    if depth > 1 and not path.is_symlink() and path.is_dir():
                        yield from self._walk(path, depth - 1)


def file_name(name: str) -> str:
    if not _FILE_NAME.fullmatch(name):
        raise input_error(f"'{name}' cannot be the name of a file", "use a plain name, with no folder in it")
    return name


@contextmanager
def _staged(folder: Path) -> Iterator[Path]:
    staged = folder / f".pvsim-{uuid.uuid4().hex}.part"
    try:
        yield staged
    finally:
        staged.unlink(missing_ok=True)


def _about(path: Path, keys: tuple[str, ...]) -> dict[str, str] | None:
    """Of a file with one of these keys at its top level that is no exact model. A faulty one still has a file name."""
    try:
        return _about_version(path, keys, path.stat().st_mtime_ns)
    except (InputError, OSError):
        return None


@lru_cache(maxsize=1000)
def _about_version(path: Path, keys: tuple[str, ...], modified_ns: int) -> dict[str, str] | None:
    text = decode(read_bytes(path, MAX_FILE_BYTES))[0]
    key = f"({'|'.join(keys)})"
    if not re.search(rf"""(^|[{{,]\s*)["']?{key}["']?\s*:""", text, re.M) or re.search(r"^model\s*:", text, re.M):
        return None
    content: Any = {}
    with suppress(InputError):
        content = open_document(path).content
    if content and (content.keys().isdisjoint(keys) or "model" in content):
        return None
    return {each: " ".join(str(content.get(each) or "").split()) for each in ("name", "description")}
