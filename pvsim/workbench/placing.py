"""The field beside which a fault is shown."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pvsim.errors import Problem
from pvsim.scenario.document import Document, KeyPath, list_position
from pvsim.scenario.overrides import steps_of
from pvsim.scenario.paths import named_files

_CASES = ("variants", "size", "sweep")


def path_of(problem: Problem, document: Document) -> KeyPath:
    """By keys and positions. It is empty for a fault of the file as a whole."""
    case = () if problem.key.partition(".")[0] in _CASES else _case_of(problem, document)
    if not problem.key:
        return _place_of_file(problem, document, case)
    path = _steps(document.content, problem.key)
    if not case:
        return path
    # A fault of a case names a key of the plant, and belongs to the change that sets that key or a block around it.
    changes = sorted(_children(_at(document.content, case)), key=len, reverse=True)
    for key in changes:
        steps = document.by_position(steps_of(key))
        if len(steps) <= len(path) and all(step in ("*", each) for step, each in zip(steps, path, strict=False)):
            return (*case, key, *(path[len(steps) :] if case[0] == "variants" else ()))
    return (*case, problem.key) if problem.key in changes else case


def _case_of(problem: Problem, document: Document) -> KeyPath:
    """The variant that the message names, or else the case on whose line the fault is."""
    for name in _children(document.content.get("variants")):
        if problem.message.endswith(f"(in case '{name}')"):
            return ("variants", name)
    on_its_line = [path for path, place in document.places.items() if place == (problem.file, problem.line) and path]
    if not on_its_line or any(path[0] not in _CASES for path in on_its_line):
        return ()
    return on_its_line[-1][:2] if on_its_line[-1][0] == "variants" else (on_its_line[-1][0], "vary")


def _place_of_file(problem: Problem, document: Document, case: KeyPath) -> KeyPath:
    """A fault inside a table or a library entry belongs to the block or the change that names it."""
    places = [
        path
        for path, name in _files(document.content, ())
        if re.search(rf"(^|[/\\]){re.escape(Path(name).name)}(?![\w.-])", problem.file)
    ]
    path = min(places, key=lambda path: (path[: len(case)] != case, path[0] in _CASES), default=case)
    return path[:-1] if path and path[-1] in ("file", "like", "function") else path


def _files(node: Any, path: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    for step, child in _children(node).items():
        if isinstance(child, Mapping) or any(isinstance(item, Mapping) for item in _children(child).values()):
            yield from _files(child, (*path, step))
        else:
            yield from (((*path, step), name) for name in named_files({step: child}))


def _steps(node: Any, dotted: str) -> KeyPath:
    """A key may itself hold dots, as a path or the name of a variant does."""
    children = _children(node)
    keys = [key for key in children if f"{dotted}.".startswith(f"{key}.")]
    step = max(keys, key=len, default=dotted.partition(".")[0])
    rest = dotted[len(step) + 1 :]
    if isinstance(node, list) and (position := list_position(node, step)) is not None:
        step = str(position)
    return (step, *(_steps(children.get(step), rest) if rest else ()))


def _children(node: Any) -> dict[str, Any]:
    """YAML reads a key such as 2020 as a number, and a path spells it as text."""
    pairs = node.items() if isinstance(node, Mapping) else enumerate(node) if isinstance(node, list) else ()
    return {str(step): child for step, child in pairs}


def _at(node: Any, path: KeyPath) -> Any:
    for step in path:
        node = _children(node).get(step)
    return node
