"""Set, remove or rename anything in the text of a YAML file, changing as little of the text as will do.

Each attempt is parsed and must give exactly the content that is wanted. No comment is ever dropped: those of a part
that is removed or written anew stay where that part began.
"""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from ruamel.yaml import nodes

from pvsim.errors import InputError, input_error
from pvsim.scenario.document import KeyPath, copied, parse_yaml
from pvsim.scenario.editing import (
    Splice,
    comments_in,
    dump_blocks,
    dump_flow,
    key_splices,
    line_end,
    node_end,
    rewritten,
)
from pvsim.scenario.yaml_faults import reader, with_plain_spaces

_ABSENT = object()
_MOST_ALIASES = 200


def with_value(text: str, path: KeyPath, value: Any) -> str:
    """Blocks that the path lacks are made. The position after a list's last item adds one."""
    wanted = holder = copied(parse_yaml(text, ""))
    for step, following in zip(path, [*path[1:], None], strict=True):
        slot = _slot(holder, step)
        if isinstance(holder, list) and slot == len(holder):
            holder.append(None)
        if following is None:
            holder[slot] = copied(value)
        elif not isinstance(_at(holder, (step,)), dict | list):
            holder[slot] = {}
        holder = holder[slot]
    return _revised(text, wanted, path)


def without(text: str, path: KeyPath) -> str:
    wanted = copied(parse_yaml(text, ""))
    if _at(wanted, path) is _ABSENT:
        return text
    holder = _at(wanted, path[:-1])
    del holder[_slot(holder, path[-1])]
    return _revised(text, wanted, path, lambda layout: layout.removing(path))


def renamed(text: str, path: KeyPath, name: str) -> str:
    wanted = copied(parse_yaml(text, ""))
    holder = _at(wanted, path[:-1])
    if not isinstance(holder, dict) or _at(wanted, path) is _ABSENT or name == path[-1]:
        return text
    if name in map(str, holder):
        raise input_error(f"'{name}' is already there", "choose another name")
    pairs = [(name if str(key) == path[-1] else key, value) for key, value in holder.items()]
    holder.clear()
    holder.update(pairs)
    return _revised(text, wanted, path, lambda layout: layout.renaming(path, name))


def _slot(holder: Any, step: str) -> Any:
    """YAML reads a key such as 2020 as a number, and a path spells it as text."""
    if isinstance(holder, dict):
        return next((key for key in holder if str(key) == step), step)
    if not step.isdecimal() or int(step) > len(holder):
        raise input_error(f"the list has no item {step}", "load the page again")
    return int(step)


def _at(node: Any, path: KeyPath) -> Any:
    for step in path:
        if isinstance(node, dict):
            node = node.get(_slot(node, step), _ABSENT)
        elif isinstance(node, list) and step.isdecimal() and int(step) < len(node):
            node = node[int(step)]
        else:
            return _ABSENT
    return node


def _revised(text: str, wanted: Any, path: KeyPath, change: Callable[[_Layout], str | None] | None = None) -> str:
    def attempts() -> Iterator[str | None]:
        narrowest = change or (lambda layout: layout.setting(path, wanted))
        yield narrowest(_Layout(text))
        plain = _Layout(_without_aliases(text))  # an alias carries a change to other places, or keeps it from one
        yield narrowest(plain)
        yield from (plain.setting(path[:depth], wanted) for depth in range(len(path) - 1, 0, -1))

    return next((each for each in attempts() if _holds(each, wanted)), None) or rewritten(text, wanted)


def _holds(text: str | None, content: Any) -> bool:
    with suppress(InputError):
        return text is not None and parse_yaml(text, "") == content
    return False


def _without_aliases(text: str) -> str:
    content = copied(parse_yaml(text, ""))
    for _ in range(_MOST_ALIASES):
        layout = _Layout(text)
        if not (path := layout.first_alias(layout.root, ())) or not _holds(
            new := layout.setting(path, content), content
        ):
            break
        text = new or text
    return text


class _Layout:
    """Where each key and item stands in a text. An alias counts as a single value."""

    def __init__(self, text: str) -> None:
        self.text, spaced = text, with_plain_spaces(text)[0]
        self.aliases = {token.start_mark.index for token in reader().scan(spaced) if token.id == "<alias>"}
        masked = "".join("_" if at in self.aliases else letter for at, letter in enumerate(spaced))
        self.root, self.comments = reader().compose(masked), dict(comments_in(masked))

    def first_alias(self, node: Any, path: KeyPath) -> KeyPath | None:
        children = self._children(node)
        if "<<" in children or (node.id == "scalar" and node.start_mark.index in self.aliases):
            return path
        return next(filter(None, (self.first_alias(each[1], (*path, step)) for step, each in children.items())), None)

    def setting(self, path: KeyPath, wanted: Any) -> str | None:
        """Writes from the first step of the path that the text lacks."""
        while (holder := self._node(path[:-1])) is None or holder.id == "scalar":
            path = path[:-1]
        value = _at(wanted, path)
        if holder.id == "mapping":
            return self._spliced(*key_splices(self.text, self.root, path, value, self.comments))
        if holder.flow_style:
            return None
        indent = " " * holder.start_mark.column
        dumped = dump_blocks([value]) if isinstance(value, Mapping | list) else f"- {dump_flow([value])[1:-1]}"
        item = textwrap.indent(dumped, indent).strip()
        if path[-1] not in self._children(holder):
            end = line_end(self.text, node_end(holder) - 1)
            return self._spliced((end, end, f"\n{indent}{item}"))
        start, end = self._span(holder, path[-1])
        return self._spliced((start, end, "".join(f"{each}\n{indent}" for each in self._within(start, end)) + item))

    def removing(self, path: KeyPath) -> str | None:
        holder = self._node(path[:-1])
        if path[-1] not in self._children(holder) or holder.flow_style:
            return None
        start, end = self._span(holder, path[-1])
        end, line_start = line_end(self.text, end), self.text.rfind("\n", 0, start) + 1
        if comments := self._within(start, end):
            return self._spliced((start, end, f"\n{' ' * (start - line_start)}".join(comments)))
        if self.text[line_start:start].strip():  # the first key of a list's item, whose dash must stay
            return self._spliced((start, len(self.text) - len(self.text[end:].lstrip()), ""))
        return self._spliced((line_start, end + 1, ""))

    def renaming(self, path: KeyPath, name: str) -> str | None:
        if not (pair := self._children(self._node(path[:-1])).get(path[-1])):
            return None
        return self._spliced((pair[0].start_mark.index, pair[0].end_mark.index, dump_flow([name])[1:-1]))

    def _children(self, node: Any) -> dict[str, tuple[Any, Any]]:
        """The key, or for a list the item again, and the value."""
        if isinstance(node, nodes.MappingNode):
            return {str(key.value): (key, value) for key, value in node.value}
        items = node.value if isinstance(node, nodes.SequenceNode) else []
        return {str(position): (item, item) for position, item in enumerate(items)}

    def _node(self, path: KeyPath) -> Any:
        node = self.root
        for step in path:
            node = self._children(node).get(step, (None, None))[1]
        return node

    def _span(self, holder: Any, step: str) -> tuple[int, int]:
        """From the key or the dash to the end of the value."""
        key, value = self._children(holder)[step]
        start = key.start_mark.index if holder.id == "mapping" else self.text.rfind("-", 0, key.start_mark.index)
        end = max(node_end(value), key.end_mark.index if holder.id == "mapping" else 0)
        return start, start + len(self.text[start:end].rstrip())

    def _within(self, start: int, end: int) -> list[str]:
        return [comment for at, comment in self.comments.items() if start < at < end]

    def _spliced(self, splice: Splice) -> str:
        start, end, new = splice
        return self.text[:start] + new + self.text[end:]
