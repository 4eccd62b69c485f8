"""What is made of a plant as it stands: its values, its diagram, and its faults, each at the path of its key."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pvsim.errors import InputError, Problem
from pvsim.inputs.messages import options_in, without_flags
from pvsim.report.blocks import ICONS
from pvsim.report.charts.one_line import one_line
from pvsim.scenario.document import Document, KeyPath, value_at
from pvsim.scenario.library.entries import range_text
from pvsim.scenario.library.likes import components, likes_in, written_out
from pvsim.scenario.loading import examine_plant, resolved
from pvsim.scenario.paths import named_files
from pvsim.scenario.uncertain import UNCERTAIN
from pvsim.studies.check import check

_CASES = ("variants", "size", "sweep")


def review(document: Document) -> dict[str, Any]:
    """Quick enough to follow each edit, since it reads no weather or load. A faulty plant has no diagram."""
    full = written_out(document)[0].content
    try:
        found = examine_plant(document)
        problems, is_valid = found.problems, found.settings is not None and not found.problems
    except InputError as error:
        problems, is_valid = list(error.problems), False
    drawing = one_line(resolved(found.settings, found.document)) if is_valid and found.settings else None
    return {
        "own": _shown(document.content),
        "full": _shown(full),
        "kinds": [{"path": path, "kind": kind} for path, kind, _ in components(full)],
        "supplied": [
            {
                "path": (*component, *path),
                "entry": like.entry.name,
                "range": range_text(like.entry.ranges.get(".".join(path))),
                **like.entry.source(".".join(path)).model_dump(),
            }
            for component, like in likes_in(full).items()
            for path in sorted(like.taken)
        ],
        "diagram": drawing and asdict(drawing) | {"icons": ICONS},
        "faults": faults(problems, document),
    }


def full_check(document: Document) -> dict[str, Any]:
    """What `pvsim check` finds, which reads the files and tries the cases."""
    try:
        summary = check(document).summary
    except InputError as error:
        return {"faults": faults(error.problems, document), "warnings": [], "plant_totals": None}
    return {
        "faults": [],
        "warnings": list(map(without_flags, summary["warnings"])),
        "plant_totals": summary.get("plant"),
    }


def faults(problems: Iterable[Problem], document: Document | None = None) -> list[dict[str, Any]]:
    """`asks` holds the keys, below the fault's path, that would settle it."""
    return [
        asdict(each)
        | {"message": without_flags(each.message), "fix": without_flags(each.fix), "asks": options_in(each.fix)}
        | ({"fix": "fill it in"} if each.message == "is missing" and each.fix.startswith("add it.") else {})
        | {"path": _path_of(each, document) if document else ()}
        for each in problems
    ]


def _path_of(problem: Problem, document: Document) -> KeyPath:
    first, _, rest = problem.key.partition(".")
    if problem.file == document.file and first not in _CASES and (case := _case_at(problem, document)):
        return case
    if first == UNCERTAIN and isinstance(ranges := document.content.get(UNCERTAIN), Mapping):
        return (first, *[path for path in map(str, ranges) if f"{rest}.".startswith(f"{path}.")][:1])
    if problem.key:
        steps = tuple(problem.key.split("."))
        if first in _CASES and isinstance(changes := value_at(document.content, steps[:2]), Mapping):
            return (*steps[:2], *[path for path in changes if path == ".".join(steps[2:])])
        return document.by_position(steps)
    # A fault inside a table belongs to the block that names the table.
    in_blocks = {str(key): named_files({key: block}) for key, block in document.content.items()}
    return tuple(key for key, names in in_blocks.items() if any(Path(n).name in problem.file for n in names))[:1]


def _case_at(problem: Problem, document: Document) -> KeyPath:
    """A fault of a variant or a choice names a key of the plant, but is placed at the line of the case."""
    on_its_line = [path for path, (_, line) in document.places.items() if line == problem.line and path]
    named = re.search(r"\(in case '(.*)'\)", problem.message)
    cases = [path[:2] for path in on_its_line if path[0] in _CASES]
    if named and isinstance(variants := document.content.get("variants"), Mapping) and named[1] in map(str, variants):
        cases = [("variants", named[1])]
    if not cases:
        return ()
    case = (cases[-1][0], "vary") if cases[-1][0] != "variants" else cases[-1]
    changes = value_at(document.content, case)
    return (*case, problem.key) if isinstance(changes, Mapping) and problem.key in changes else case


def _shown(node: Any) -> Any:
    """Single values as the text of a field."""
    if isinstance(node, Mapping):
        return {str(key): _shown(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_shown(item) for item in node]
    return node if node is None or isinstance(node, bool) else str(node)
