"""What is made of a plant as it stands: its values, its diagram, and its faults, each at the path of its key."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from pvsim.errors import InputError, Problem
from pvsim.inputs.messages import options_in, without_flags
from pvsim.report.blocks import ICONS
from pvsim.report.charts.one_line import one_line
from pvsim.scenario.document import Document
from pvsim.scenario.forms import NOTHING
from pvsim.scenario.library.entries import range_text
from pvsim.scenario.library.likes import components, likes_in, written_out
from pvsim.scenario.loading import examine_plant, resolved
from pvsim.studies.check import check
from pvsim.workbench.placing import path_of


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
        | {"path": path_of(each, document) if document else ()}
        for each in problems
    ]


def _shown(node: Any) -> Any:
    """Single values as the text of a field."""
    if isinstance(node, Mapping):
        return {str(key): _shown(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        has_blocks = any(isinstance(item, Mapping) for item in node)  # else all its items share one field
        return [NOTHING if item is None and not has_blocks else _shown(item) for item in node]
    return node if node is None or isinstance(node, bool) else str(node)
