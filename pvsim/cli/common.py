"""Flags and output that the commands share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from pvsim.results.container import Results
    from pvsim.scenario.document import Document

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML file, or a bundled scenario's name.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document in place of the summary.")]
OutFlag = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write JSON, CSV tables and report.html to a new folder.")
]
OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace earlier pvsim results in the --out folder.")]
SetFlag = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a value, as in inverter.spares.stock=1. Repeatable."),
]

_HEADING_WIDTH = 13
_COLUMN_GAP = 3
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def console(stderr: bool = False) -> Console:
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: object) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub(" ", str(text))


def say(text: str = "", style: str | None = None, stderr: bool = False) -> None:
    console(stderr).print(printable(text), style=style, soft_wrap=True)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    """The first `text_columns` columns stand left, the figures after them right."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    cells = [list(map(printable, row)) for row in rows]
    names = list(map(printable, header))
    for name in names[:text_columns]:
        table.add_column(name, overflow="fold")
    # Headings and labels wrap, so that the figures need not, as long as there is room for that.
    widths = [
        max(
            min(len(name), _HEADING_WIDTH),
            *map(len, name.split()),
            *(len(row[at]) for row in cells if at < len(row)),
            0,
        )
        for at, name in enumerate(names)
    ][text_columns:]
    fits = sum(widths) + _HEADING_WIDTH * text_columns + _COLUMN_GAP * (len(names) - 1) <= console().width
    for name, width in zip(names[text_columns:], widths, strict=True):
        table.add_column(name, justify="right", overflow="fold", max_width=width, width=width if fits else None)
    for row in cells:
        table.add_row(*row)
    say(f"\n{title}", "bold")
    console().print(table)


def open_with_changes(source: str, assignments: list[str] | None) -> Document:
    """A scenario's document with `--set` applied."""
    from pvsim.errors import Problem
    from pvsim.scenario.document import open_document
    from pvsim.scenario.overrides import apply_overrides, parse_assignment

    changes = dict(parse_assignment(text, "--set") for text in assignments or ())
    return apply_overrides(open_document(source), changes, Problem("", file="--set"))


def deliver(
    study: Callable[[], Results],
    show: Callable[[Results], None],
    as_json: bool,
    out: Path | None = None,
    overwrite: bool = False,
    inputs: Iterable[Path] = (),
) -> None:
    """Take the folder, do the study, print its outcome and save it. `inputs` are the files that the study reads."""
    if out is None:
        _print(study(), show, as_json)
        return
    from pvsim.results.folder import writing_to

    with writing_to(out, overwrite, inputs):
        results = study()
        _print(results, show, as_json)
        from pvsim.report.saving import write_with_report

        say(f"\nReport: {write_with_report(results, out)}", stderr=as_json)


def _print(results: Results, show: Callable[[Results], None], as_json: bool) -> None:
    for note in results.summary["notes"]:
        say(f"Note: {note}", "dim", stderr=True)
    for warning in results.summary["warnings"]:
        say(f"Warning: {warning}", "yellow", stderr=True)
    if as_json:
        print(results.to_json())
    else:
        show(results)
