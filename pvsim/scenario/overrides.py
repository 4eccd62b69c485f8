"""Change values by dotted path, as `--set`, variants and sweeps do."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pvsim.errors import Problem, input_error, suggest
from pvsim.scenario.block import keys_of
from pvsim.scenario.document import Document, KeyPath, copied, detached, list_position, parse_yaml, value_at
from pvsim.scenario.library.likes import follow_change, likes_in, written_out
from pvsim.scenario.paths import anchored
from pvsim.scenario.reliability import Repair
from pvsim.scenario.spelling import find_unit, split_quantity
from pvsim.scenario.uncertain import UNCERTAIN, WEATHER, Range
from pvsim.scenario.units import HOURS
from pvsim.scenario.yaml_faults import TEXT_KEYS


def parse_assignment(text: str, flag: str) -> tuple[str, Any]:
    """Split a command line's `path=value`. The value is YAML."""
    path, equals, value = text.partition("=")
    if not equals or not path.strip() or not value.strip():
        raise input_error(f"'{text}' is not path=value", f"write, for example, {flag} years=20", file=flag)
    if path.strip().rpartition(".")[2] in TEXT_KEYS and ": " in value and value.strip()[0] not in "'\"[{":
        return path.strip(), value.strip()  # the shell has taken the quotes that YAML would need
    return path.strip(), parse_yaml(value, f"{flag} {path}", path.strip())


def apply_overrides(document: Document, changes: Mapping[str, Any], origin: Problem | None = None) -> Document:
    """A copy with each path set to its value; None removes a key. Faults in the new values point at `origin`.

    A list item is called by its name or position, and `*` stands for every item. Among the keys of a block, `*`
    stands for those that already hold the rest of the path. A path that leads nowhere is refused when the copy is
    validated, with its other faults. An input that is set is no longer in doubt, unless it is also given a range.
    """
    document, _ = written_out(document)  # an entry that cannot be had is refused later, unless a change mends it
    content, places, problems = copied(document.content), dict(document.places), list(document.problems)
    place = (origin.file, origin.line) if origin else (f"{document.file} (changed)".strip(), None)
    if place[1] is None:
        # These were not written in the scenario, so a file is looked for in the working folder first.
        changes = anchored(changes, Path.cwd(), skip=("vary",))
    touched: set[KeyPath] = set()
    for path, value in changes.items():
        steps = steps_of(path)
        likes = likes_in(content)
        try:
            changed = list(_assign(content, steps, value, ()))
        except LookupError as error:
            message, fix = error.args
            problems.append(Problem(message, fix, *place, key=str(path)))
            continue
        touched |= set(changed)
        for key in changed:
            places = {known: at for known, at in places.items() if known[: len(key)] != key}
            places[key] = place
            for depth in range(1, len(key)):
                places.setdefault(key[:depth], place)
        follow_change(replace(document, content=content, places=places), likes, changed)
    if (UNCERTAIN,) in touched:  # the library's ranges can be removed, though the file has no such block
        content[UNCERTAIN] = {} if content.get(UNCERTAIN) is None else content[UNCERTAIN]
    elif isinstance(content.get(UNCERTAIN), dict):
        content[UNCERTAIN] |= dict.fromkeys(_settled(document.content, content, touched), False)
    takes_ranges = document.takes_ranges and (UNCERTAIN,) not in touched
    return replace(document, content=content, places=places, problems=tuple(problems), takes_ranges=takes_ranges)


def steps_of(path: object) -> KeyPath:
    """Below `uncertain`, a whole path is one key."""
    block, _, rest = str(path).partition(".")
    if block != UNCERTAIN or not rest:
        return tuple(re.sub(r"\[(\w+|\*)\]", r".\1", str(path)).split("."))
    inner, _, end = rest.rpartition(".")
    return (block, inner, end) if inner and end in keys_of(Range) else (block, rest)


def matches(content: Mapping[str, Any], path: str) -> list[KeyPath]:
    """The keys that a change of this path would set. Raises `LookupError`, with a message and a fix."""
    steps = steps_of(path)
    own = {key: copied(value) if steps[0] in (key, "*") else value for key, value in content.items()}
    return list(_assign(own, steps, 0, ()))


def _settled(before: Mapping[str, Any], after: Mapping[str, Any], touched: set[KeyPath]) -> Iterator[str]:
    """The doubtful paths that were set, or whose block was replaced by one that says something else."""

    def is_settled(key: KeyPath) -> bool:
        old, new = value_at(before, key), value_at(after, key)
        has_gone = value_at(before, key[:-1]) is not None and value_at(after, key[:-1]) is None
        return key in touched or has_gone or (isinstance(old, str | int | float) and old != new)

    def found(content: Mapping[str, Any], path: str) -> set[KeyPath]:
        try:
            return set(matches(content, path))
        except LookupError:
            return set()

    for path, entry in after[UNCERTAIN].items():
        if path == WEATHER or entry is False or any(key[:2] == (UNCERTAIN, path) for key in touched):
            continue
        earlier, now = found(before, path), found(after, path)
        settled = set(filter(is_settled, now))
        if (earlier or now) and settled == now:
            yield path
        else:  # of the keys that a wildcard finds, only some
            yield from map(".".join, sorted(settled))


def _assign(node: Any, steps: KeyPath, value: Any, walked: KeyPath) -> Iterator[KeyPath]:
    rest = steps[1:]
    for slot in _slots(node, steps, walked):
        here = (*walked, str(slot))
        absent = isinstance(node, dict) and node.get(slot) is None
        if not rest:
            if value is None and absent:
                node[slot] = None  # left for validation, which refuses a misspelt key
            elif value is None:
                del node[slot]
            else:
                node[slot] = detached(value)
            yield here
        elif not (absent and value is None):
            if absent:
                node[slot] = {}
            yield from _assign(node[slot], rest, value, here)


def _holds(node: Any, steps: KeyPath) -> bool:
    return not steps or (isinstance(node, dict) and steps[0] in node and _holds(node[steps[0]], steps[1:]))


def _slots(node: Any, steps: KeyPath, walked: KeyPath) -> list[Any]:
    step, parent = steps[0], ".".join(walked)
    if isinstance(node, dict):
        keys = [key for key, value in node.items() if _holds(value, steps[1:])] if step == "*" else [step]
        if not keys:
            raise LookupError(f"no block here has {'.'.join(steps[1:])}", "check the spelling, or name the block")
        return keys
    if not isinstance(node, list):
        fix = f"set {parent} as a whole"
        if step in keys_of(Repair) and find_unit((split_quantity(node) or (0, ""))[1], HOURS):
            fix += f"; a bare time is a fixed one, so start from {{distribution: fixed, mean: {node}}}"
        raise LookupError(f"{parent} is the single value '{node}' and has no keys", fix)
    if step == "*":
        return list(reversed(range(len(node))))
    position = list_position(node, step)
    if position is None:
        names = [str(item.get("name", at) if isinstance(item, dict) else at) for at, item in enumerate(node)]
        raise LookupError(f"{parent} has no item '{step}'", suggest(step, [*names, "*"]))
    return [position]
