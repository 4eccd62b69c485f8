"""Set, remove or rename anything in the text of a YAML file, changing as little of the text as will do.

Each attempt is parsed and must give exactly the content that is wanted. No comment is ever dropped: those of a part
that is removed or written anew stay where that part began. A change never travels along an alias.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from ruamel.yaml import nodes
from ruamel.yaml.error import YAMLError

from pvsim.errors import InputError, input_error
from pvsim.scenario.document import KeyPath, copied, parse_yaml
from pvsim.scenario.editing import (
    Splice,
    comments_in,
    dump_blocks,
    dump_flow,
    end_before,
    key_splices,
    line_end,
    node_end,
    rewritten,
)
from pvsim.scenario.yaml_faults import reader, with_plain_spaces

_ABSENT = object()
_MOST_ALIASES = 200
_Change = Callable[["_Layout"], str | None]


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


def _revised(text: str, wanted: Any, path: KeyPath, change: _Change | None = None) -> str:
    def setting(path: KeyPath) -> _Change:
        return lambda layout: layout.setting(path, wanted)

    changes = [change or setting(path), *(setting(path[:depth]) for depth in range(len(path) - 1, 0, -1))]

    def attempts() -> Iterator[str | None]:
        yield from (_attempt(text, each, wanted) for each in changes)
        plain = _without_aliases(text, _anchors(text))
        yield from (_attempt(plain, each, wanted) for each in changes)

    return next(filter(None, attempts()), None) or rewritten(text, wanted)


def _attempt(text: str, change: _Change, wanted: Any) -> str | None:
    """Only the aliases that the change would break or carry elsewhere are touched."""
    with suppress(InputError, YAMLError):
        new = change(_Layout(text))
        if new is not None and (lost := _anchors(text) - _anchors(new)):
            new = change(_Layout(_without_aliases(text, lost)))
        if new is None or not (astray := list(_differences(parse_yaml(new, ""), wanted, ()))):
            return new
        for path in astray:
            new = _Layout(new).setting(path, wanted) if new and path else None
        return new if _holds(new, wanted) else None
    return None


def _differences(found: Any, wanted: Any, path: KeyPath) -> Iterator[KeyPath]:
    """The deepest places that must be set to make one the other."""
    if isinstance(found, dict) and isinstance(wanted, dict) and found.keys() <= wanted.keys():
        for key, value in wanted.items():
            yield from _differences(found.get(key, _ABSENT), value, (*path, str(key)))
    elif isinstance(found, list) and isinstance(wanted, list) and len(found) == len(wanted):
        for position, value in enumerate(wanted):
            yield from _differences(found[position], value, (*path, str(position)))
    elif found != wanted:
        yield path


def _anchors(text: str) -> set[str]:
    tokens = reader().scan(with_plain_spaces(text)[0]) if "&" in text else ()
    return {token.value for token in tokens if token.id == "<anchor>"}


def _holds(text: str | None, content: Any) -> bool:
    with suppress(InputError):
        return text is not None and parse_yaml(text, "") == content
    return False


def _without_aliases(text: str, anchors: Collection[str]) -> str:
    content = copied(parse_yaml(text, ""))
    for _ in range(_MOST_ALIASES):
        layout = _Layout(text)
        path = layout.first_alias(layout.root, (), anchors)
        if not path or not _holds(new := layout.setting(path, content), content):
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

    def first_alias(self, node: Any, path: KeyPath, anchors: Collection[str]) -> KeyPath | None:
        """Of one of these anchors. A merged one stands at the block into which it is merged."""
        if node.id == "scalar" and node.start_mark.index in self.aliases and node.value[1:] in anchors:
            return path[: path.index("<<")] if "<<" in path else path
        found = (self.first_alias(each[1], (*path, step), anchors) for step, each in self._children(node).items())
        return next(filter(None, found), None)

    def setting(self, path: KeyPath, wanted: Any) -> str | None:
        """Writes from the first step of the path that the text lacks."""
        while (holder := self._node(path[:-1])) is None or holder.id == "scalar":
            path = path[:-1]
        value = _at(wanted, path)
        if holder.id == "mapping":
            return self._spliced(*key_splices(self.text, self.root, path, value, self.comments))
        if holder.flow_style:
            if not (pair := self._children(holder).get(path[-1])) or self._within(*self._span(holder, path[-1])):
                return None
            return self._spliced((pair[1].start_mark.index, node_end(pair[1]), dump_flow([value])[1:-1]))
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
        if path[-1] not in self._children(holder) or (len(holder.value) == 1 and not holder.flow_style):
            return None
        start, end = self._span(holder, path[-1])
        if holder.flow_style:
            return self._removing_in_brackets(start, end)
        end, line_start = line_end(self.text, end), self.text.rfind("\n", 0, start) + 1
        if comments := self._within(start, end):
            return self._spliced((start, end, f"\n{' ' * (start - line_start)}".join(comments)))
        if self.text[line_start:start].strip():  # the first key of a list's item, whose dash must stay
            return self._spliced((start, len(self.text) - len(self.text[end:].lstrip()), ""))
        return self._spliced((line_start, end + 1, ""))

    def _removing_in_brackets(self, start: int, end: int) -> str | None:
        """With the comma after it or, if it is the last, the one before."""
        if self._within(start, end):
            return None
        if comma := re.compile(r" *, *").match(self.text, end):
            line_start = self.text.rfind("\n", 0, start) + 1
            if self.text.startswith("\n", comma.end()):
                kept = self.text[line_start:start].rstrip()
                start = line_start + len(kept) if kept else line_start - 1
            return self._spliced((start, comma.end(), ""))
        before = end_before(self.text, start, self.comments)
        between = self.text[before:start] if self._within(before - 1, start) else ""
        return self._spliced((before - (self.text[before - 1] == ","), end, between))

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
        has_dash = holder.id == "sequence" and not holder.flow_style
        start = self.text.rfind("-", 0, key.start_mark.index) if has_dash else key.start_mark.index
        end = max(node_end(value), key.end_mark.index if holder.id == "mapping" else 0)
        return start, start + len(self.text[start:end].rstrip())

    def _within(self, start: int, end: int) -> list[str]:
        return [comment for at, comment in self.comments.items() if start < at < end]

    def _spliced(self, splice: Splice) -> str:
        start, end, new = splice
        return self.text[:start] + new + self.text[end:]
