"""A YAML file or a mapping, with the place each key came from."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import events, nodes
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import YAMLError

from pvsim.errors import InputError, Problem, input_error, suggest
from pvsim.files import bundled, decode, read_bytes
from pvsim.scenario.spelling import PointedNumber
from pvsim.scenario.yaml_faults import POINTED_NUMBER_TAG, Slip, diagnose, mend_nodes, reader, with_plain_spaces

MAX_FILE_BYTES = 1_000_000
MAX_NESTING = 30
MAX_VALUES = 200_000  # with every alias written out

_MOST_MENDED_LINES = 20
FREE_KEYS = ("variants", "vary", "options")  # what they hold is not keys of the schema

KeyPath = tuple[str, ...]
Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Document:
    """Unvalidated keys and values. Paths in it are relative to `folder`."""

    content: Mapping[str, Any]
    file: str = ""
    folder: Path = field(default_factory=Path.cwd)
    places: Mapping[KeyPath, tuple[str, int | None]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()  # found while reading or changing it, and raised with those of its validation
    path: Path | None = None  # in full, if it is a file
    left_empty: frozenset[KeyPath] = frozenset()  # keys with nothing after them, which is not the same as `null`
    takes_ranges: bool = True  # of the library; not once `uncertain` has been set as a whole

    def problem(self, key: str | KeyPath, message: str, fix: str = "") -> Problem:
        """A problem at a dotted key or a path by position, placed at that key's line or else its nearest parent's."""
        path = self.by_position(tuple(filter(None, key.split(".")))) if isinstance(key, str) else key
        known = next((path[:depth] for depth in range(len(path), -1, -1) if path[:depth] in self.places), None)
        file, line = (self.file, None) if known is None else self.places[known]
        return Problem(message, fix, file, line, key if isinstance(key, str) else ".".join(key))

    def by_position(self, path: KeyPath) -> KeyPath:
        """List items may be called by their `name`; places are kept by position."""
        node: Any = self.content
        steps = []
        for step in path:
            if isinstance(node, list | tuple):
                index = list_position(node, step)
                step, node = (step, None) if index is None else (str(index), node[index])
            else:
                node = node.get(step) if isinstance(node, Mapping) else None
            steps.append(step)
        return tuple(steps)


def list_position(items: list[Any] | tuple[Any, ...], step: str) -> int | None:
    names = [item.get("name") if isinstance(item, Mapping) else None for item in items]
    for index, name in enumerate(names):
        # YAML reads `name: 01` as the number 1, and the step 01 must not then be taken for a position.
        if name is not None and (str(name) == step or (type(name) is int and step.isdecimal() and name == int(step))):
            return index
    return int(step) if step.isdecimal() and int(step) < len(items) else None


def value_at(node: Any, path: KeyPath) -> Any:
    """What a path of keys and positions leads to, or None."""
    for step in path:
        if isinstance(node, list | tuple):
            node = node[int(step)] if step.isdecimal() and int(step) < len(node) else None
        else:
            node = node.get(step) if isinstance(node, Mapping) else None
    return node


def copied(node: Any) -> Any:
    """Unlike deepcopy, this parts the values that a YAML alias shares, and leaves tables and functions alone."""
    if isinstance(node, Mapping):
        return {key: copied(value) for key, value in node.items()}
    return [copied(item) for item in node] if isinstance(node, list | tuple) else node


def detached(node: Any) -> Any:
    """As `copied`, with tables and arrays too, so that what the caller later does to its own changes no scenario."""
    if isinstance(node, Mapping):
        return {key: detached(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [detached(item) for item in node]
    return node.copy() if hasattr(node, "shape") and hasattr(node, "copy") else node


def open_document(source: Source) -> Document:
    """Open a file, a bundled scenario by name, or a mapping built in Python."""
    if isinstance(source, Mapping):
        return Document(detached(source))
    path, shipped = Path(source), bundled("scenarios")
    if str(source) in shipped and not path.is_file():
        path = shipped[str(source)]
    elif not path.exists():
        fix = f"check the path; for a bundled scenario, {suggest(path.stem, shipped)}"
        raise input_error("no such file or bundled scenario", fix, file=source)
    text, encoding = decode(read_bytes(path, MAX_FILE_BYTES))
    document = _read(text, str(source), "", is_own=path in (*shipped.values(), *bundled("library").values()))
    if not isinstance(document.content, dict):
        raise input_error("holds no keys", "write a starter file with: pvsim init", file=source, line=1)
    guess = f"{path.name} is not UTF-8 and was read as {encoding.title()}. If its names look wrong, save it as UTF-8."
    warnings = (*document.warnings, *[guess] * (not encoding.startswith("utf")))
    return replace(document, folder=path.resolve().parent, warnings=warnings, path=path.resolve())


def document_of_text(text: str, file: str, folder: Path) -> Document:
    """A scenario that is being edited, and is in no file yet."""
    document = _read_again(text, file, "")
    if not isinstance(document.content, dict):
        raise input_error("holds no keys", "start from a bundled plant", file=file, line=1)
    return replace(document, folder=folder)


def parse_yaml(text: str, file: str, key: str = "") -> Any:
    """A value that the user typed for the dotted `key`."""
    document = _read_again(text, file, key.rpartition(".")[2])
    if document.problems:
        raise InputError(*document.problems)
    return document.content


class _Constructor(SafeConstructor):
    """A class of its own, since ruamel keeps the constructors of tags on the class."""


_Constructor.add_constructor(POINTED_NUMBER_TAG, lambda _, node: PointedNumber(node.value))


def _read(text: str, file: str, key: str, is_own: bool = False) -> Document:
    """A line with a plain slip is read as it was meant, so that the faults after it are found too.

    One of pvsim's own files is spared the count of its values, which takes as long as reading it.
    """
    problems: list[Problem] = []
    warnings: list[str] = []

    def record(slip: Slip) -> None:
        if slip.is_warning:
            warnings.append(f"{Path(file).name}, line {slip.line + 1}: {slip.message}. {slip.fix}.")
        else:
            problems.append(Problem(f"not valid YAML: {slip.message}", slip.fix, file, slip.line + 1))

    text = text.replace("\r\n", "\n").replace("\r", "\n")
    while True:
        spaced, odd_lines = with_plain_spaces(text)
        try:
            if not is_own:
                _refuse_oversized(spaced, file)
            yaml = reader()
            yaml.Constructor = _Constructor
            constructor, _ = yaml.get_constructor_parser(spaced)
            if (root := constructor.composer.get_single_node()) is None:
                return Document(None, file)  # type: ignore[arg-type]
            for slip in mend_nodes(root, key, spaced, set()):
                record(slip)
            keys = list(_keys(root, ()))
            places: dict[KeyPath, tuple[str, int]] = {(): (file, 1)}
            places |= {path: (file, line) for path, line, _ in keys}
            empty = frozenset(path for path, _, value in keys if value.value == "" and str(value.tag).endswith(":null"))
            content = constructor.construct_document(root)
        except YAMLError as error:
            record(slip := diagnose(error, spaced))
            if slip.mended is None or len(problems) > _MOST_MENDED_LINES:
                raise InputError(*problems) from None
            lines = text.split("\n")
            text = "\n".join([*lines[: slip.line], slip.mended, *lines[slip.line + 1 :]])
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, AssertionError) as error:
            # ruamel lets these through for a date such as 2021-13-45, a wrong tag or an unknown %YAML version.
            raise InputError(*problems, Problem(f"not valid YAML: {error}", "put the value in quotes", file)) from None
        else:
            if odd_lines:
                others = f", as on {len(odd_lines) - 1} more" * (len(odd_lines) > 1)
                message = f"a no-break space (U+00A0 or its like) was read as a plain one{others}"
                record(Slip(odd_lines[0] - 1, message, "Replace it for other YAML readers", is_warning=True))
            told = tuple(warnings)
            return Document(content, file, places=places, warnings=told, problems=tuple(problems), left_empty=empty)


_recently_read = lru_cache(maxsize=16)(_read)


def _read_again(text: str, file: str, key: str) -> Document:
    """An edit reads the same text many times. Each reader gets content of its own."""
    document = _recently_read(text, file, key)
    return replace(document, content=copied(document.content))


def dump_yaml(content: Mapping[str, Any]) -> str:
    yaml, text = reader(), io.StringIO()
    yaml.default_flow_style = None
    yaml.width = 120
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(content, text)
    return text.getvalue()


def _refuse_oversized(text: str, file: str) -> None:
    """Count from the parser's events, before any nesting or alias is expanded."""
    values = 0
    anchor_sizes: dict[str, int] = {}
    open_collections: list[tuple[str | None, int]] = []
    for event in reader().parse(text):
        if isinstance(event, events.AliasEvent):
            inside_itself = any(anchor == event.anchor for anchor, _ in open_collections)
            values += MAX_VALUES + 1 if inside_itself else anchor_sizes.get(event.anchor, 1)
        elif isinstance(event, events.CollectionStartEvent):
            open_collections.append((event.anchor, values))
        elif isinstance(event, events.CollectionEndEvent):
            anchor, values_before = open_collections.pop()
            values += 1
            if anchor:
                anchor_sizes[anchor] = values - values_before
        else:
            values += 1
        line = event.start_mark.line + 1
        if len(open_collections) > MAX_NESTING:
            raise input_error(f"nested deeper than {MAX_NESTING} levels", "check the brackets", file=file, line=line)
        if values > MAX_VALUES:
            message = f"holds more than {MAX_VALUES:,} values once its aliases are written out"
            raise input_error(message, "use fewer aliases, and none inside its own anchor", file=file, line=line)


def _keys(node: nodes.Node, path: KeyPath) -> Iterator[tuple[KeyPath, int, nodes.Node]]:
    """The path, line and value of each key and list item."""
    if isinstance(node, nodes.MappingNode):
        children = [(str(key.value), key, value) for key, value in node.value]
    elif isinstance(node, nodes.SequenceNode):
        children = [(str(index), item, item) for index, item in enumerate(node.value)]
    else:
        return
    for step, marker, child in children:
        yield (*path, step), marker.start_mark.line + 1, child
        yield from _keys(child, (*path, step))
