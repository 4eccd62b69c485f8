"""Cases for a saved scenario that give the same plants as they did before it was saved.

Saving writes out what followed from other keys, such as a `like`, a `cec` name or a default, and a case that changes
those keys would no longer move it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

from pvsim.scenario.library.entries import LIKE
from pvsim.scenario.spelling import split_quantity
from pvsim.scenario.uncertain import UNCERTAIN

# The resolved scenario after some changes, or None if they are faulty.
Changed = Callable[[Mapping[str, Any]], dict[str, Any] | None]

_CASES = ("variants", "sweep", "size")


def names_an_entry(node: Any) -> bool:
    if isinstance(node, Mapping):
        return any(str(key).rpartition(".")[2] == LIKE or names_an_entry(item) for key, item in node.items())
    return isinstance(node, list | tuple) and any(map(names_an_entry, node))


def with_plain_cases(saved: dict[str, Any], as_given: Changed, as_saved: Changed) -> dict[str, Any]:
    """Only a case that names an entry, or that would mean something else, is written anew."""
    result = dict(saved)
    for name, changes in saved.get("variants", {}).items():
        meant = as_given(changes)
        if meant and (names_an_entry(changes) or _plant(as_saved(changes) or {}) != _plant(meant)):
            plain = dict(_differences(_plant(saved), _plant(meant), ""))
            if UNCERTAIN in saved or UNCERTAIN in meant:
                plain[UNCERTAIN] = meant.get(UNCERTAIN)
            result["variants"] = {**result["variants"], name: plain}
    for question in ("sweep", "size"):
        if vary := saved.get(question, {}).get("vary"):
            result[question] = {**saved[question], "vary": _plain_axes(vary, as_given, as_saved)}
    return result


def _plant(content: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in content.items() if key not in (*_CASES, UNCERTAIN)}


def _differences(old: Any, new: Any, path: str) -> Iterator[tuple[str, Any]]:
    if old == new:
        return
    if path == "arrays" and len(old) == len(new):
        old, new = ({str(position): array for position, array in enumerate(each)} for each in (old, new))
    is_block = (
        isinstance(old, Mapping) and isinstance(new, Mapping) and not any("." in str(key) for key in {*old, *new})
    )
    if not is_block:
        yield path, new
        return
    for key in {**old, **new}:
        yield from _differences(old.get(key), new.get(key), f"{path}.{key}".lstrip("."))


def _plain_axes(vary: Mapping[str, list[Any]], as_given: Changed, as_saved: Changed) -> dict[str, list[Any]]:
    """Such paths give way to whole blocks, which come first so that the other paths are set within them."""

    def differs(change: Mapping[str, Any]) -> bool:
        meant = as_given(change)
        return bool(meant and _plant(as_saved(change) or {}) != _plant(meant))

    def needs_writing_out(path: str) -> bool:
        if isinstance(vary[path], Mapping):  # a continuous range cannot be written out as blocks
            return False
        # One value may be the plant's own. Any other number stands for all, but each name or block may differ.
        tried = [each for at, each in enumerate(vary[path]) if at < 2 or not split_quantity(each)]
        return names_an_entry({path: vary[path]}) or any(differs({path: each}) for each in tried)

    by_block: dict[str, list[str]] = {}
    for path in filter(needs_writing_out, vary):
        by_block.setdefault(path.replace("[", ".").partition(".")[0], []).append(path)
    axes, rest = {}, dict(vary)
    for block, paths in by_block.items():
        cases = [as_given(dict(zip(paths, values, strict=True))) for values in product(*(vary[each] for each in paths))]
        if all(cases):
            axes[block] = [case.get(block) for case in cases if case]
            rest = {path: values for path, values in rest.items() if path not in paths}
    return axes | rest
