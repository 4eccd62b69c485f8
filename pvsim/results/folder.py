"""A results folder on disk. Its manifest is written last, so a reader finds whole results or none."""

from __future__ import annotations

import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import filterfalse
from pathlib import Path
from typing import Any

from pvsim.errors import input_error
from pvsim.results.container import Results
from pvsim.results.csv_tables import column_types, read_table, table_text
from pvsim.scenario.block import storable
from pvsim.scenario.document import dump_yaml, parse_yaml
from pvsim.scenario.paths import anchored, is_file, relative_to
from pvsim.version import __version__

FORMAT = 1
MANIFEST = "manifest.json"
CHECKPOINTS = "checkpoints"
_STAGING = ".pvsim-staging"
_LOCK = ".pvsim-lock"
# A folder that holds only these is empty to its owner: the others come from macOS, Windows and KDE file managers.
_UNSEEN = {_STAGING, _LOCK, ".ds_store", ".localized", "icon\r", "desktop.ini", "thumbs.db", ".directory"}

Folder = str | os.PathLike[str]


@contextmanager
def writing_to(folder: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> Iterator[None]:
    """Hold a folder as its only writer, or refuse at once. All writing to a results folder is done inside this.

    It must be empty, or pvsim's own and free to be replaced; and none of the study's `inputs` may be among the files
    that would be. If nothing is written, nothing is left behind.
    """
    made = list(filterfalse(os.path.exists, (folder.resolve(), *folder.resolve().parents)))
    try:
        _make(folder)
        _refuse_foreign(folder)  # only now, since a path such as new/.. leads nowhere until it is made
        with _locked(folder):
            if manifest := read_manifest(folder):
                _refuse_own_inputs(folder, manifest["files"], inputs)
                if not overwrite:
                    fix = "choose a new folder, add --overwrite to replace them, or --resume to carry a simulation on"
                    raise input_error("already holds results", fix, file=folder)
            yield
    finally:
        with suppress(OSError):
            for path in made:
                path.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The lock is the operating system's, which frees it when its process ends, however that happens."""
    from filelock import FileLock, Timeout  # slow to import

    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        fix = "wait for that run to end, or choose another folder"
        raise input_error("is in use: another pvsim run is writing to it", fix, file=folder) from None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # some network drives have no locks
            raise
    try:
        yield
    finally:
        # Removed while still held, so that it is never another writer's. On Windows filelock removes it instead.
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise
        message = f"is not a folder that can be written: {error.strerror}"
        raise input_error(message, "choose another folder", file=folder) from None
    if not os.access(folder, os.W_OK):
        raise input_error("is not a folder that can be written", "choose another folder", file=folder)


def _refuse_foreign(folder: Path) -> None:
    names = sorted(path.name for path in folder.iterdir())
    others = [name for name in names if name.lower() not in _UNSEEN and not name.startswith("._")]
    if others and read_manifest(folder) is None:
        shown = ", ".join(others[:3]) + f" and {len(others) - 3} more" * (len(others) > 3)
        raise input_error(
            f"holds other files, which pvsim never writes over: {shown}", "choose a new folder", file=folder
        )


def _refuse_own_inputs(folder: Path, listed: list[str], inputs: Iterable[Path]) -> None:
    at_risk = [path for name in (MANIFEST, *listed) if (path := folder / name).exists()]
    for path in inputs:
        if is_file(path) and any(path.samefile(each) for each in at_risk):
            message = f"holds {path.name}, an input of this study, which the new results would replace or delete"
            raise input_error(message, f"choose another folder, or work from a copy of {path.name}", file=folder)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or not {"pvsim", "format", "files"} <= set(manifest):
        return None
    if manifest["format"] != FORMAT:
        raise input_error(f"is in format {manifest['format']}; this pvsim reads {FORMAT}", "upgrade pvsim", file=folder)
    if not isinstance(manifest["files"], list) or not all(isinstance(name, str) for name in manifest["files"]):
        raise input_error("is damaged: it has no list of files", "restore it from a copy", file=folder / MANIFEST)
    # Listed files are read and deleted, so none may lie outside the folder.
    if any(Path(name).name != name for name in manifest["files"]):
        raise input_error("lists a file outside its folder", "restore it from a copy", file=folder / MANIFEST)
    return manifest


def claim(folder: Path) -> None:
    """Mark a folder as pvsim's, before there are results to put in it."""
    if read_manifest(folder) is None:
        _write_manifest(folder, [], None)


def write_atomically(folder: Path, name: str, content: bytes) -> None:
    staged = _stage(folder, Path(name).name, content)
    (folder / name).parent.mkdir(exist_ok=True)
    staged.replace(folder / name)
    shutil.rmtree(folder / _STAGING)


def write_results(results: Results, folder: Path, extra_files: Mapping[str, str]) -> None:
    files = {"summary.json": results.to_json() + "\n", **extra_files}
    files |= {f"{name}.csv": table_text(table) for name, table in results.tables.items()}
    if results.scenario is not None:
        files["scenario.yaml"] = dump_yaml(relative_to(results.scenario, folder))
    earlier = (read_manifest(folder) or {}).get("files", [])
    for name in files:
        if name not in earlier and (folder / name).exists():
            raise input_error("is not pvsim's, and would be written over", "move it away", file=folder / name)

    try:
        staged = {name: _stage(folder, name, text.encode("utf-8", "replace")) for name, text in files.items()}
        _write_manifest(folder, sorted({*earlier, *files}), None)
        for name, path in staged.items():
            path.replace(folder / name)
        for name in set(earlier) - set(files):
            (folder / name).unlink(missing_ok=True)
        _write_manifest(folder, sorted(files), {name: column_types(table) for name, table in results.tables.items()})
    finally:
        shutil.rmtree(folder / _STAGING, ignore_errors=True)


def load_results(folder: Folder) -> Results:
    """Read back a folder written by `--out`, `out=` or `save_results`.

    Parameters
    ----------
    folder : str or path
        The results folder, from this or any earlier release.

    Returns
    -------
    Results
        The summary, tables and scenario, exactly as they were saved.

    Raises
    ------
    InputError
        If it is no results folder, holds an unfinished run, or has a damaged file.

    Examples
    --------
    >>> results = pvsim.run("stand-alone", replications=20, out="village")
    >>> pvsim.load_results("village").summary == results.summary
    True
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    if manifest is None:
        raise input_error(f"is not a results folder: it has no {MANIFEST}", "give a folder made by --out", file=folder)
    if manifest.get("tables") is None:
        raise input_error("holds an unfinished run", "repeat its command with --resume", file=folder)
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
        tables = {}
        for name, types in manifest["tables"].items():
            path = folder / Path(f"{name}.csv").name
            tables[name] = read_table(path, types)
        path, scenario = folder / "scenario.yaml", None
        if path.name in manifest["files"]:
            scenario = anchored(storable(parse_yaml(path.read_text(encoding="utf-8"), str(path))), folder)
    except (OSError, ValueError) as error:
        raise input_error(f"is missing or damaged: {error}", "restore it, or run the study again", file=path) from None
    return Results(summary, tables, scenario)


def _stage(folder: Path, name: str, content: bytes) -> Path:
    path = folder / _STAGING / name
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return path


def _write_manifest(folder: Path, files: list[str], tables: Mapping[str, Mapping[str, str]] | None) -> None:
    """`tables` gives each table's column types, and is None until every file is in place."""
    manifest = {"format": FORMAT, "pvsim": __version__, "files": files, "tables": tables}
    _stage(folder, MANIFEST, json.dumps(manifest, indent=1).encode()).replace(folder / MANIFEST)
