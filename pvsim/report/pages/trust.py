"""What lets a reader check a report: the plant as understood, the inputs, the notes and the versions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from pvsim.inputs.messages import counted
from pvsim.report.blocks import Block, Bullets, Inputs, Section, Table, Text, section
from pvsim.report.charts.one_line import one_line
from pvsim.report.labels import shortened
from pvsim.results.container import Results
from pvsim.scenario.library.entries import BASES
from pvsim.scenario.paths import without_folders

_LONGEST_VALUE = 400
_IN_THE_HEADING = ("format", "name", "description")
_MOST_BLOCKS = 1500
_MOST_REMARKS, _MOST_WARNINGS_UP_FRONT = 200, 3


def sampling(summary: Mapping[str, Any]) -> str:
    each = " for each case" * ("cases" in summary)
    is_raced = "search" in summary and summary["search"]["tried_in_full"] < summary["search"]["tried"]
    return (
        f"{'Up to ' * is_raced}{summary['replications']:,} simulated lifetimes of "
        f"{counted(summary['years'], 'year')}{each}. "
        "± is one standard error."
    )


def warnings(results: Results) -> list[Text]:
    """For the top of a report. Those that find no room are with the notes."""
    told = results.summary["warnings"]
    more = [f"{counted(len(told) - _MOST_WARNINGS_UP_FRONT, 'more warning')} can be found under “Can I trust it?”."]
    return [
        Text(text, "warning") for text in told[:_MOST_WARNINGS_UP_FRONT] + more * (len(told) > _MOST_WARNINGS_UP_FRONT)
    ]


def trust_section(results: Results, *evidence: Block | None) -> Section:
    summary, scenario = results.summary, results.scenario
    return section(
        "Can I trust it?",
        one_line(scenario) if scenario and "arrays" in scenario else None,
        *evidence,
        _messages("More warnings", summary["warnings"][_MOST_WARNINGS_UP_FRONT:]),
        _messages("Notes on the data and the method", summary["notes"]),
        _from_the_library(results),
        _inputs(results),
        _provenance(summary),
    )


def _messages(title: str, told: list[str]) -> Bullets | None:
    more = [f"{len(told) - _MOST_REMARKS:,} more are in summary.json."] * (len(told) > _MOST_REMARKS)
    return Bullets(title, told[:_MOST_REMARKS] + more) if told else None


def _from_the_library(results: Results) -> Table | None:
    if (table := results.tables.get("library")) is None:
        return None
    figures = table.fillna("").drop_duplicates(["entry", "key"])
    columns = (figures[column] for column in ("entry", "key", "value", "range", "basis"))
    rows = [(*map(str, cells), BASES.get(basis, basis)) for *cells, basis in zip(*columns, strict=True)]
    caption = (
        "These come from the library, not from this plant's own record. The ranges are the entries', unless the "
        "scenario gives its own. library.csv has the source of each."
    )
    return Table("Figures from the library", ("Entry", "Key", "Value", "Range", "Basis"), rows, 5, caption, "library")


def _inputs(results: Results) -> Inputs | None:
    table = results.tables.get("settings")
    values = _flattened(without_folders(results.scenario or {})) if table is None else table.itertuples(index=False)
    groups: dict[str, list[tuple[str, str, bool]]] = {}
    for path, value, is_default in values:
        block, _, key = path.rpartition(".")
        if path not in _IN_THE_HEADING:
            groups.setdefault(block, []).append((key, shortened(value, _LONGEST_VALUE), is_default))
    # Where there is no room for all, it is some of the many arrays that go.
    in_arrays = [block for block in groups if block.startswith("arrays.")]
    for block in in_arrays[_MOST_BLOCKS:]:
        del groups[block]
    return Inputs(groups, table is not None, len(in_arrays[_MOST_BLOCKS:])) if groups else None


def _flattened(node: Any, path: str = "") -> Iterator[tuple[str, str, bool]]:
    if isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        for position, item in enumerate(node):
            yield from _flattened(item, f"{path}.{item.get('name') or position}")
    elif isinstance(node, dict):
        for key, item in node.items():
            yield from _flattened(item, f"{path}.{key}" if path else str(key))
    elif node not in (None, [], ()):
        yield path, ", ".join(map(str, node)) if isinstance(node, list | tuple) else str(node), False


def _provenance(summary: Mapping[str, Any]) -> Table | None:
    if "seed" not in summary:
        return None
    rows = [
        ("Seed", str(summary["seed"])),
        ("Lifetimes", f"{summary['replications']:,}"),
        ("Versions", ", ".join(f"{name} {version}" for name, version in summary["versions"].items())),
        *((name, f"SHA-256 {digest}") for name, digest in summary["input_hashes"].items()),
    ]
    return Table("To repeat this study", (), rows, text_columns=2)
