"""Slips in YAML text: spaces that are none, numbers split by a comma, and the true cause behind a parser's error."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ruamel.yaml import YAML, nodes, tokens
from ruamel.yaml.docinfo import DocInfo
from ruamel.yaml.error import YAMLError

from pvsim.scenario.unit_faults import separator_fault

POINTED_NUMBER_TAG = "tag:pvsim:pointed-number"
TEXT_KEYS = ("name", "description", "currency", "file", "sheet", "column")

_TEXT_TAG, _NULL_TAG = "tag:yaml.org,2002:str", "tag:yaml.org,2002:null"
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_TAB_AFTER_TEXT = re.compile(r"^([ \t]*[^\s#].*)$|^[ \t]+(?=#|\r?$)", re.MULTILINE)
_KEY = r"\s*(?:- +)?[A-Za-z_][\w.*-]*"
_WHOLE_AMOUNTS = re.compile(r"(?:.*_)?cost|count|strings|replications|stock|order_quantity|generate|cycles_\w+")
_NUMBER_SIGN = re.compile(r" #\d[^#\n]*")
_BACKSLASHES = "a backslash between double quotes starts an escape code, so this path is misread"


@dataclass(frozen=True)
class Slip:
    """A fault at a line, counted from 0. `mended` is that line as it was surely meant."""

    line: int
    message: str
    fix: str
    mended: str | None = None
    is_warning: bool = False


def reader() -> YAML:
    yaml = YAML(typ="safe", pure=True)
    yaml.doc_infos.append(DocInfo())  # where a %YAML line is noted; only some of ruamel's ways in make one
    return yaml


def with_plain_spaces(text: str) -> tuple[str, list[int]]:
    """Tabs and no-break spaces between keys and values become spaces. Also returns the lines with the latter.

    A tab in the indentation stays, as its width is unknown. So does whatever is part of a name or other text.
    """
    plain = _TAB_AFTER_TEXT.sub(_without_tabs, _ODD_SPACE.sub(" ", text))
    if plain == text:
        return text, []
    letters = list(plain)
    try:
        for token in reader().scan(plain):
            if isinstance(token, tokens.ScalarToken):
                for at in range(token.start_mark.index, token.end_mark.index):
                    is_indentation = text[at] != plain[at] and not plain[plain.rfind("\n", 0, at) + 1 : at].strip()
                    if not is_indentation and not (token.plain and text[at] == "\t"):
                        letters[at] = text[at]
    except YAMLError:
        # Either the spaces were part of a text, or the file has another fault, which must not be blamed on them.
        return (text if _scans(text) else plain), []
    lines = zip(text.split("\n"), "".join(letters).split("\n"), strict=True)
    changed = [
        number
        for number, (typed, read) in enumerate(lines, 1)
        if any(_ODD_SPACE.match(old) and old != new for old, new in zip(typed, read.partition("#")[0], strict=False))
    ]
    return "".join(letters), changed


def _without_tabs(line: re.Match[str]) -> str:
    indentation = len(line[0]) - len(line[0].lstrip()) if line[1] else 0
    return line[0][:indentation] + line[0][indentation:].replace("\t", " ")


def _scans(text: str) -> bool:
    try:
        return all(reader().scan(text))
    except YAMLError:
        return False


def mend_nodes(node: nodes.Node, key: str, text: str, seen: set[int]) -> Iterator[Slip]:
    """Keep what was typed wherever YAML would make something else of it. `key` is the one that holds `node`."""
    if id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, nodes.MappingNode):
        _join_values(node)
        for name, value in node.value:
            yield from mend_nodes(value, str(name.value).rpartition(".")[2], text, seen)
    elif isinstance(node, nodes.SequenceNode):
        if not key.endswith("azimuth"):  # bearings are written as 045,090
            yield from _join_items(node)
        for item in node.value:
            yield from mend_nodes(item, key, text, seen)
    elif not isinstance(node, nodes.ScalarNode):
        return
    elif not node.style and _WHOLE_AMOUNTS.fullmatch(key) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", node.value):
        node.tag = POINTED_NUMBER_TAG
    elif node.style == '"' and key in ("file", "function"):
        typed = text[node.start_mark.index + 1 : node.end_mark.index - 1]
        if re.search(r"\\[0abtnvfreN_LP]", typed.replace("\\\\", "")):
            node.value = typed
            yield Slip(node.start_mark.line, _BACKSLASHES, f"put it in single quotes: {_quoted(typed)}")
    elif not node.style and key == "file" and re.fullmatch("[“„‘].+[”“’]", node.value):
        node.value = node.value[1:-1]
        yield Slip(node.start_mark.line, "curly quotes are read as part of the name", f"write {_quoted(node.value)}")
    elif not node.style and key in TEXT_KEYS and (cut := _NUMBER_SIGN.match(text, node.end_mark.index)):
        message = f"a # starts a comment, so the {key} is only {_quoted(node.value)}"
        fix = f"To keep the rest, write {_quoted(node.value + cut[0].rstrip())}"
        yield Slip(node.start_mark.line, message, fix, is_warning=True)


def _is_split_number(before: nodes.Node, after: nodes.Node) -> bool:
    """Whether a comma with no space stands between two digits."""
    return (
        all(isinstance(node, nodes.ScalarNode) and not node.style for node in (before, after))
        and before.end_mark.index + 1 == after.start_mark.index
        and bool(re.fullmatch(r"[A-Za-z]{0,3}\W*[\d,.]*\d", before.value))
        and after.value[:1].isdigit()
    )


def _join(before: nodes.Node, after: nodes.Node) -> None:
    before.value, before.tag, before.end_mark = f"{before.value},{after.value}", _TEXT_TAG, after.end_mark


def _join_values(mapping: nodes.MappingNode) -> None:
    """{cost: 1,200} is a cost of 1 and a key 200. Joined again, it is refused for its comma."""
    pairs: list[tuple[nodes.Node, nodes.Node]] = []
    for name, value in mapping.value:
        if pairs and value.tag == _NULL_TAG and not value.value and _is_split_number(pairs[-1][1], name):
            _join(pairs[-1][1], name)
        else:
            pairs.append((name, value))
    mapping.value = pairs


def _join_items(sequence: nodes.SequenceNode) -> Iterator[Slip]:
    """[1,2,3] is three numbers and [1,000] surely one. In [800, 1,200] the comma is only likely to mark thousands."""
    pairs = list(pairwise(sequence.value))
    split = [pair for pair in pairs if _is_split_number(*pair) and not pair[0].value[0].isalpha()]
    is_padded = bool(split) and bool(re.match(r"0\d", split[0][0].value))  # as in [005,010]
    joined = {id(after) for _, after in split if re.match(r"0\d\d(?!\d)", after.value) and not is_padded}
    typed = [f"{before.value},{after.value}" for before, after in split]
    in_thousands = all(re.match(r"[1-9]\d?,\d{3}(?!\d)", each) for each in typed)
    in_twos = len(sequence.value) == 2 * len(split) and split == pairs[::2]  # as in [22,5, 27,5]
    if not joined and 0 < len(split) < len(pairs) and (in_thousands or in_twos):
        fault = separator_fault(typed[0])
        fix = f"To make it one number, {fault[1] if fault else 'leave out the comma'}"
        yield Slip(split[0][0].start_mark.line, f"{typed[0]} is read as two values", fix, is_warning=True)
    items: list[nodes.Node] = []
    for item in sequence.value:
        if id(item) in joined:
            _join(items[-1], item)
        else:
            items.append(item)
    sequence.value = items


def diagnose(error: YAMLError, text: str) -> Slip:
    lines = text.split("\n")
    mark, opening = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    reason = getattr(error, "problem", None) or str(error).splitlines()[0]
    context = getattr(error, "context", None) or ""
    at = text.count("\n", 0, mark.index if mark else getattr(error, "position", 0))
    line = lines[at]
    if "duplicate key" in reason:
        return Slip(at, reason.split(" with value")[0], "keep the one that you mean, or join their keys in one block")
    if re.match(r" *\t", line):
        return Slip(at, "the line is indented with a tab", "use spaces, as many as the keys beside it have")
    if "double-quoted" in context and (path := re.search(r'"([^"]*\\[^"]*)"', line)):
        fix = f"put it in single quotes: {_quoted(path[1])}"
        return Slip(at, _BACKSLASHES, fix, line.replace(path[0], _quoted(path[1])))
    before = next((number for number in range(at - 1, -1, -1) if lines[number].partition("#")[0].strip()), at)
    for number in (before, at, *([opening.line] if opening and "simple key" in context else [])):
        if slip := _missing_space(number, lines[number]):
            return slip
    is_colon = "mapping values" in reason or "but got ':'" in reason
    if mark and is_colon and (slip := _second_colon(at, line, mark.column)):
        return slip
    if "special characters" in reason:
        return Slip(at, reason, "delete the unseen character, or type the line again")
    if slip := _unquoted_text(at, line):
        return slip
    if "undefined alias" in reason or "cannot start any token" in reason or re.search(r"(?:^|[\s{,])\*\.", line):
        return Slip(at, f"a key or text cannot start with * % @ or `: {reason}", "put it in quotes")
    if opening and ("flow" in context or "quoted scalar" in context):
        sign = text[opening.index : opening.index + 1]
        if sign in ("{", "[") and (cut := _NUMBER_SIGN.search(lines[opening.line])) and re.search(r"[]}]", cut[0]):
            return Slip(opening.line, "a # starts a comment, which hides the rest", "put text with a # in quotes")
        if sign and sign in "{[\"'":
            fix = "close it, or look between here and there for a missing comma"
            return Slip(opening.line, f"the {sign} that opens here is not closed: on line {at + 1}, {reason}", fix)
    if "simple key" in context and opening:
        return Slip(opening.line, "the line has no colon after its key", "write key: value, or start a comment with #")
    if "single document" in context:
        return Slip(at, "a second document starts here", "remove the ---, or put each scenario in a file of its own")
    return Slip(at, reason, "check the indentation, colons, brackets and quotes here and on the line before")


def _missing_space(number: int, line: str) -> Slip | None:
    if match := re.fullmatch(rf"({_KEY})(:(?=[^\s\\/])| *= *)(.*)", line):
        message = "a key takes a colon, not =" if "=" in match[2] else "there is no space after the colon"
        mended = f"{match[1]}: {match[3]}"
    elif match := re.fullmatch(r"(\s*-)([A-Za-z{].*)", line):
        message, mended = "there is no space after the dash", f"{match[1]} {match[2]}"
    else:
        return None
    return Slip(number, message, f"write {mended.strip()}", mended)


def _second_colon(number: int, line: str, column: int) -> Slip | None:
    message = "a colon inside a name or other text starts a new key"
    for match in re.finditer(rf"\b({'|'.join(TEXT_KEYS)}): +", line[:column]):
        in_braces = "{" in line[: match.start()]
        value = re.split(r"[,}]| #" if in_braces else " #", line[match.end() :])[0].rstrip()
        if match.end() + len(value) > column:
            mended = line[: match.end()] + _quoted(value) + line[match.end() + len(value) :]
            return Slip(number, message, f"put the text in quotes: {match[1]}: {_quoted(value)}", mended)
    if ": " in line[:column] and "{" not in line[:column]:
        name = _quoted(line[:column].strip(" -"))
        fix = f"move the second key to an indented line of its own; or, if all this is one name, write {name}"
        return Slip(number, f"the line has two keys: {message}", fix)
    return None


def _unquoted_text(number: int, line: str) -> Slip | None:
    """A name such as [draft] plant or 'Owner's roof', which YAML cannot read even on a line of its own."""
    match = re.fullmatch(rf"(\s*(?:- +)?)({'|'.join(TEXT_KEYS)}): +((?:\[.*\]|\{{.*\}}|'.*'|\".*\"|!).*)", line)
    if match is None:
        return None
    try:
        reader().load(match[3])
    except YAMLError:
        text = match[3].partition(" #")[0].rstrip()
        inner = text[1:-1] if text[0] == text[-1] == "'" else text
        mended = f"{match[2]}: {_quoted(inner)}"
        message = f"the {text[0]} at the start of this text has a meaning in YAML"
        return Slip(number, message, f"write {mended}", match[1] + mended)
    return None


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
