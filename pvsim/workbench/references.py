"""Variants, choices and ranges name inputs by path. When the plant is edited, they must go on meaning the same."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pvsim.scenario import revising
from pvsim.scenario.document import Document, KeyPath, parse_yaml, value_at
from pvsim.scenario.library.entries import range_text
from pvsim.scenario.overrides import matches, steps_of
from pvsim.scenario.spelling import split_quantity
from pvsim.scenario.uncertain import UNCERTAIN


def after_renaming(before: Mapping[str, Any], text: str, path: KeyPath) -> str:
    """`path` is that of an array's name, which `text` has changed."""
    after = parse_yaml(text, "")

    def names(content: Mapping[str, Any]) -> list[str]:
        return [str(value_at(array, ("name",)) or position) for position, array in enumerate(content["arrays"])]

    old, new = (names(content)[int(path[1])] for content in (before, after))
    if old == new or names(before).count(old) > 1 or names(after).count(new) > 1:
        return text
    for place, prefix, steps in _references(after, ("arrays",)):
        if f"{(dotted := '.'.join(steps))}.".startswith(f"arrays.{old}."):
            text = revising.renamed(text, place, f"{prefix}arrays.{new}{dotted.removeprefix(f'arrays.{old}')}")
    return text


def after_removing(before: Document, text: str, path: KeyPath) -> tuple[str, list[str]]:
    """`text` lacks the item of a list at `path`, so each later position now leads to another. Also gives notices."""
    depth, notices = len(path) - 1, []
    by_position = []
    for place, prefix, steps in _references(parse_yaml(text, ""), path[:-1]):
        step = steps[depth] if len(steps) > depth else ""
        item = (*path[:-1], step)
        is_name = str(value_at(before.content, (*item, "name"))) == step
        if step.isdecimal() and before.by_position(steps)[: depth + 1] == item and not is_name:
            by_position.append((int(step), place, prefix, steps))
    for position, place, prefix, steps in sorted(by_position):
        if position == int(path[-1]):
            text = revising.without(text, place)
            notices.append(f"{place[-1]} in {'.'.join(place[:-1])} was removed with it.")
        elif position > int(path[-1]):
            moved = (*steps[:depth], str(position - 1), *steps[depth + 1 :])
            text = revising.renamed(text, place, prefix + ".".join(moved))
    return text, notices


def _references(content: Mapping[str, Any], into: KeyPath) -> Iterator[tuple[KeyPath, str, KeyPath]]:
    """Each key that is a path: its place, what stands before the path, and its steps.

    A variant that brings a list `into` of its own is left out, since its paths lead into that one.
    """
    holders = {at: value_at(content, at) for at in [(UNCERTAIN,), ("size", "vary"), ("sweep", "vary")]}
    if isinstance(variants := content.get("variants"), Mapping):
        holders |= {("variants", str(name)): changes for name, changes in variants.items()}
    for at, holder in holders.items():
        if isinstance(holder, Mapping) and ".".join(into) not in holder:
            for key in map(str, holder):
                path = key.removeprefix(f"{UNCERTAIN}.")
                yield (*at, key), key.removesuffix(path), steps_of(path)


def outdated_ranges(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, str]:
    """The paths in `uncertain` whose input has just gone, or has just left its range; and what to tell the user."""

    def values(content: Mapping[str, Any], path: str) -> list[Any]:
        with suppress(LookupError):
            return [value for key in matches(content, path) if (value := value_at(content, key)) is not None]
        return []

    outdated, ranges = {}, after.get(UNCERTAIN)
    for path, ends in ranges.items() if isinstance(ranges, Mapping) else ():
        old, new = values(before, str(path)), values(after, str(path))
        if old and not new:
            outdated[str(path)] = f"The range of {path} was removed with it."
        elif old and old != new and all(_is_outside(value, ends) for value in new):
            outdated[str(path)] = f"The range of {path}, {range_text(ends)}, was for its old value and was removed."
    return outdated


def _is_outside(value: Any, ends: Any) -> bool:
    """Only if all are in one unit. Else the check warns of it."""
    written = [value, *ends.values()] if isinstance(ends, Mapping) else []
    quantities = [quantity for each in written if (quantity := split_quantity(each))]
    if len(quantities) != 3 or len({unit for _, unit in quantities}) > 1:
        return False
    return sorted(quantities)[1] != quantities[0]
