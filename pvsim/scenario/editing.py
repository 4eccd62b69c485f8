"""Set keys in the text of a YAML file, and leave every other character and every comment as it is."""

from __future__ import annotations

import io
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from ruamel.yaml import nodes
from ruamel.yaml.representer import SafeRepresenter

from pvsim.errors import InputError
from pvsim.scenario.document import KeyPath, copied, dump_yaml, parse_yaml, value_at
from pvsim.scenario.spelling import PointedNumber
from pvsim.scenario.yaml_faults import reader, with_plain_spaces

Splice = tuple[int, int, str]  # what stands between two places in the text, and what takes its place

# A number such as 20.000 is written as it was typed, so that it is still asked about when it is read again.
SafeRepresenter.add_representer(
    PointedNumber, lambda writer, number: writer.represent_scalar("tag:yaml.org,2002:float", str(number))
)


def with_values(content: Mapping[str, Any], values: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """A copy. Each path leads, by keys and positions, to a key of a block that is there."""
    content = copied(content)
    for path, value in values.items():
        value_at(content, path[:-1])[path[-1]] = copied(value)
    return dict(content)


def edited(text: str, content: Mapping[str, Any], values: Mapping[KeyPath, Any]) -> str | None:
    """`text` holds `content`. None where an alias would carry a change to other places, or keep it from one."""
    spaced = with_plain_spaces(text)[0]
    root, comments = reader().compose(spaced), dict(comments_in(spaced))
    splices = {
        splice: None for path, value in values.items() for splice in key_splices(spaced, root, path, value, comments)
    }
    for start, end, new in sorted(splices, key=lambda splice: splice[:2])[::-1]:
        text = text[:start] + new + text[end:]
    try:
        return text if parse_yaml(text, "") == with_values(content, values) else None
    except InputError:
        return None


def rewritten(text: str, content: Mapping[str, Any]) -> str:
    """`content` with no aliases, below all the comments of `text`."""
    return "".join(f"{comment}\n" for _, comment in comments_in(with_plain_spaces(text)[0])) + dump_blocks(
        copied(content)
    )


def dump_blocks(content: Any) -> str:
    """As `dump_yaml`, but a long list is not broken between a time and its unit."""
    text = re.sub(r", +\n", ",\n", dump_yaml(content))
    return re.sub(r", (\d\S*)\n( +)(?=(?:h|d|yr)[,\]])", r",\n\2\1 ", text)


def comments_in(text: str) -> Iterator[tuple[int, str]]:
    """Each with its place. A # inside a value is none, but a value that begins with | or > does so on the next line."""
    tokens = (each for each in reader().scan(text) if each.id == "<scalar>")
    spans = ((each.style, each.start_mark.index, each.end_mark.index) for each in tokens)
    scalars = [(line_end(text, first) if style in ("|", ">") else first, last) for style, first, last in spans]
    end = 0
    for mark in re.finditer(r"(?<!\S)#", text):
        if mark.start() >= end and not any(first < mark.start() < last for first, last in scalars):
            end = line_end(text, mark.start())
            yield mark.start(), text[mark.start() : end]


def line_end(text: str, at: int) -> int:
    return len(text) if (end := text.find("\n", at)) < 0 else end


def end_before(text: str, at: int, comments: Mapping[int, str]) -> int:
    """The end of what stands before a place, spaces and comments apart."""
    end = len(text[:at].rstrip())
    start = next((start for start, comment in comments.items() if start < end <= start + len(comment)), None)
    return end if start is None else end_before(text, start, comments)


def _child(node: Any, step: str) -> Any:
    if isinstance(node, nodes.SequenceNode):
        return node.value[int(step)]
    pairs = node.value if isinstance(node, nodes.MappingNode) else []
    own = next((value for key, value in pairs if key.value == step), None)
    return own or next(
        (_child(value, step) for key, value in pairs if key.value == "<<" and value.id == "mapping"), None
    )


def node_end(node: nodes.Node) -> int:
    """A block's own end mark lies past the comments that follow it."""
    if isinstance(node, nodes.ScalarNode) or node.flow_style:  # type: ignore[attr-defined]
        return node.end_mark.index
    return node_end(node.value[-1][1] if isinstance(node, nodes.MappingNode) else node.value[-1])


def key_splices(text: str, node: Any, path: KeyPath, value: Any, comments: Mapping[int, str]) -> Iterator[Splice]:
    for step in path[:-1]:
        node = _child(node, step)
    if not isinstance(node, nodes.MappingNode):
        return
    old = next(((key, item) for key, item in node.value if key.value == path[-1]), None)
    column = node.value[0][0].start_mark.column if node.value else 0
    indent = " " * column
    block = {path[-1]: copied(value)}
    new = dump_flow(block)[1:-1] if node.flow_style else textwrap.indent(_block(block), indent).strip()
    if old:
        start, end = old[0].start_mark.index, max(node_end(old[1]), old[0].end_mark.index)
        end = start + len(text[start:end].rstrip())
        inside = [f"{comment}\n{indent}" for at, comment in comments.items() if start < at < end]
        yield start, end, "".join(inside) + new
    elif node.flow_style:
        end = end_before(text, node.end_mark.index - 1, comments)
        yield end, end, ("" if not node.value else " " if text[end - 1] == "," else ", ") + new
    else:
        end = line_end(text, node_end(node) - 1)
        yield end, end, "\n" * (1 + (len(path) == 1)) + indent + new


def _block(content: Mapping[str, Any]) -> str:
    """A lone value would come out in braces."""
    ((key, value),) = content.items()
    return dump_blocks(content) if isinstance(value, dict | list) else dump_flow({key: value})[1:-1]


def dump_flow(content: Any) -> str:
    yaml, text = reader(), io.StringIO()
    yaml.default_flow_style, yaml.width = True, 10**6
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(content, text)
    return text.getvalue().strip()
