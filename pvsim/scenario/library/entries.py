"""An entry of the library: a component's keys in a file, with the range and the source of each figure."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pvsim.errors import InputError, Problem, input_error, suggest
from pvsim.files import admitted, bundled
from pvsim.scenario.battery import Battery
from pvsim.scenario.block import Anything, Block, Format, setting
from pvsim.scenario.converters import ChargeController, Converter, Inverter
from pvsim.scenario.document import Document, KeyPath, open_document, value_at
from pvsim.scenario.equipment import ArrayPart, Module
from pvsim.scenario.generators import Generator
from pvsim.scenario.grid import Grid
from pvsim.scenario.library.merging import leaves, merged, paths_in, without_paths
from pvsim.scenario.paths import ENTRY_SUFFIXES, anchored, is_file
from pvsim.scenario.reliability import Component
from pvsim.scenario.spelling import find_choice
from pvsim.scenario.tracker import Tracker
from pvsim.scenario.validate import refusal, validate

LIKE, PART = "like", "part"
KINDS: dict[str, type[Block]] = {
    "module": Module,
    "connector": Component,
    "string": Component,
    "fuse": Component,
    "converter": Converter,
    "inverter": Inverter,
    "tracker": Tracker,
    "charge_controller": ChargeController,
    "battery": Battery,
    "generator": Generator,
    "grid": Grid,
    PART: ArrayPart,
}
BASES = {
    "original": "read in the original",
    "restated": "read in a restatement",
    "computed": "computed from a record",
    "illustrative": "illustrative",
    "own": "your own",
}


class Source(Block):
    """Where a figure comes from."""

    basis: Literal["original", "restated", "computed", "illustrative", "own"] = setting("own", "How it is known.")
    text: str = setting("", "The reference, and how the figure follows from it.")


class _EntryFile(Block):
    format: Format = setting(..., "The version of this format: 1.")
    kind: str = setting(..., f"One of: {', '.join(KINDS)}.")
    description: str = setting("", "What it stands for.")
    component: dict[str, Anything] = setting(..., "Its keys, as in a scenario. `like` extends another entry.")
    uncertain: dict[str, dict[str, Anything]] = setting({}, "For each path in `component`, its range.")
    sources: dict[str, Source] = setting({}, "For each path in `component`, or a block of them, its source.")


@dataclass(frozen=True, eq=False)
class Entry:
    """Ranges and sources go by dotted path within the component."""

    name: str
    kind: str
    description: str
    keys: Mapping[str, Any]
    ranges: Mapping[str, Mapping[str, Any]]
    sources: Mapping[str, Source]
    places: Mapping[KeyPath, tuple[str, int | None]]  # by path in its file
    files: tuple[Path, ...]  # its own first, then those that it extends

    def source(self, path: str) -> Source:
        return self.sources.get(path) or Source.model_validate({})

    def figures(self) -> Iterator[dict[str, Any]]:
        """One row for each value."""
        for steps in leaves(KINDS[self.kind], self.keys):
            path = ".".join(steps)
            source, value = self.source(path), value_at(self.keys, steps)
            yield {"key": path, "value": value, "range": self.ranges.get(path), **source.model_dump()}


def range_text(ends: Mapping[str, Any] | None) -> str:
    if not ends:
        return ""
    return " to ".join(map(str, ends.values())) + " (90%)" * ("p5" in ends)


def find_entry(name: object, folder: Path, extended_by: tuple[Path, ...] = ()) -> Entry:
    """A bundled entry by name, or the user's own by its path from `folder`.

    Raises `InputError`. A fault of the name itself has no file, since only the caller knows where it was written.
    """
    shipped = bundled("library")
    if not isinstance(name, str):
        raise input_error("is not the name of an entry", "write one name, such as string-inverter")
    if not name.lower().endswith(ENTRY_SUFFIXES):
        if (known := find_choice(name, list(shipped))) is None:
            fix = f"name a file of your own, such as mine.yaml; for a bundled entry, {suggest(name, shipped)}"
            raise input_error(f"the library has no '{name}'", fix)
        return _bundled_entry(known)
    if not is_file(admitted(folder / name)):
        raise input_error(f"no such file: {name}", "check the path, which starts from the folder of this file")
    path = (folder / name).resolve()
    if path in extended_by:
        raise input_error(f"{name} is like itself", "let it extend another entry")
    return _read(path, path.name, extended_by)


@cache
def _bundled_entry(name: str) -> Entry:
    # A fault at one of its keys comes from what the user wrote beside it, so it is shown at the user's line.
    return replace(_read(bundled("library")[name], name, ()), places={})


def _read(path: Path, name: str, extended_by: tuple[Path, ...]) -> Entry:
    document = open_document(path)
    if "component" not in document.content:
        fix = "start from a copy: pvsim library string-inverter --copy mine.yaml"
        raise refusal([document.problem("", "is not an entry of the library, since it has no component", fix)])
    file = validate(_EntryFile, document)
    if (kind := find_choice(file.kind, list(KINDS))) is None:
        raise refusal([document.problem("kind", f"'{file.kind}' is not a kind", suggest(file.kind, KINDS))])
    own = anchored({key: value for key, value in file.component.items() if key != LIKE}, document.folder)
    entry = Entry(name, kind, " ".join(file.description.split()), own, {}, {}, document.places, (path,))
    if LIKE in file.component:
        entry = _extending(entry, _base(document, file.component[LIKE], kind, (*extended_by, path)), document)
    paths = [".".join(steps) for steps in leaves(KINDS[kind], entry.keys)]
    if problems := list(_faults(document, file, paths)):
        raise refusal(problems)
    sources = dict(entry.sources)
    for block in sorted(file.sources, key=len):
        sources |= {each: file.sources[block] for each in paths if f"{each}.".startswith(f"{block}.")}
    return replace(entry, ranges={**entry.ranges, **file.uncertain}, sources=sources)


def _base(document: Document, name: object, kind: str, extended_by: tuple[Path, ...]) -> Entry:
    base, problems = entry_at(document, ("component", LIKE), name, kind, extended_by)
    if base is None:
        raise refusal(problems)
    return base


def entry_at(
    document: Document, key: KeyPath, name: object, kind: str, extended_by: tuple[Path, ...] = ()
) -> tuple[Entry | None, list[Problem]]:
    """The entry that a `like` names for a component of this kind, or else what is wrong with it."""
    try:
        entry = find_entry(name, document.folder, extended_by)
    except InputError as error:
        return None, [each if each.file else document.problem(key, each.message, each.fix) for each in error.problems]
    if kind not in (entry.kind, PART):
        fitting = [each for each in bundled("library") if _bundled_entry(each).kind == kind]
        message = f"'{entry.name}' is an entry of kind {entry.kind}, not {kind}"
        return None, [document.problem(key, message, f"use one of: {', '.join(fitting)}")]
    return entry, []


def removed_by_null(document: Document, at: KeyPath, own: Mapping[str, Any], entry: Entry) -> set[KeyPath]:
    """The entry's keys that `null` beside `like` takes out. One that was merely left empty is refused later."""
    theirs = set(paths_in(entry.keys))
    nulls = (path for path in paths_in(own) if path in theirs and value_at(own, path) is None)
    return {path for path in nulls if (*at, *path) not in document.left_empty}


def _extending(entry: Entry, base: Entry, document: Document) -> Entry:
    removed = removed_by_null(document, ("component",), entry.keys, base)
    keys, taken = merged(KINDS[entry.kind], base.keys, without_paths(entry.keys, removed), removed)
    paths = set(map(".".join, taken))
    return replace(
        entry,
        keys=keys,
        ranges={path: ends for path, ends in base.ranges.items() if path in paths},
        sources={path: source for path, source in base.sources.items() if path in paths},
        places={**base.places, **entry.places},
        files=(*entry.files, *base.files),
    )


def _faults(document: Document, file: _EntryFile, paths: list[str]) -> Iterator[Problem]:
    for path in file.uncertain:
        if path not in paths:
            yield document.problem(("uncertain", path), "is no figure of this entry", suggest(path, paths))
    for path in file.sources:
        if not any(f"{each}.".startswith(f"{path}.") for each in paths):
            yield document.problem(("sources", path), "is no key of this entry", suggest(path, paths))
    for steps in paths_in(file.component):
        if ("component", *steps) in document.left_empty:
            yield document.problem(("component", *steps), "is empty", "give it a value, or remove it")
