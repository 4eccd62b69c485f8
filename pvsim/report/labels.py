"""Words and figures for the report, beyond those that the terminal shares in `results.wording`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd

from pvsim.report.blocks import Tile
from pvsim.results import plain
from pvsim.results.estimates import Estimate, is_bound
from pvsim.results.metrics import ALL_METRICS
from pvsim.results.wording import figure_text, interval_text, unit_text
from pvsim.scenario.checks import SUN_AND_STORAGE
from pvsim.scenario.placement import BUILT_IN_KINDS

Row = Mapping[Any, Any]

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
INTERVAL_WHISKERS = "Whiskers are 95% intervals."
ERROR_WHISKERS = "Whiskers are one standard error."
STAGE_LABELS = {
    "detection": "Not yet detected",
    "part": "Waiting for part",
    "crew": "Waiting for crew",
    "travel": "Travel",
    "repair": "Repair",
    "planned_work": "Planned work",
    "never_repaired": "Never repaired",
    "cut": "Grid cut",
}


def rows_of(table: pd.DataFrame) -> list[dict[Hashable, Any]]:
    return table.to_dict("records")


def figure_of(row: Row, column: str = "mean") -> Estimate:
    """The figure in a row of a table. Where the table holds no interval, neither does this."""
    if column != "mean":
        return Estimate(row[column], row[f"{column}_se"], row[column], row[column])
    return Estimate(row["mean"], row["se"], row.get("low", row["mean"]), row.get("high", row["mean"]))


def words(name: str) -> str:
    """One of pvsim's own names as a label."""
    return name.replace("_", " ").capitalize()


def kind_label(kind: str) -> str:
    """A part of the user's own keeps the name that it was given."""
    return "Too little sun or storage" if kind == SUN_AND_STORAGE else words(kind) if kind in BUILT_IN_KINDS else kind


def component_labels(table: pd.DataFrame) -> dict[str, str]:
    """For each path in the column `component`: its kind, and where it is if there are several of the kind."""
    kinds = dict(zip(table["component"], table["kind"], strict=True))
    counts = pd.Series(list(kinds.values()), dtype=object).value_counts()
    return {
        path: kind_label(kind)
        + (f", {path.split('.')[1]}" if counts[kind] > 1 and path.startswith("arrays.") else "")
        + (f" {path.split('.')[2]}" if path.startswith("generator.others.") else "")
        for path, kind in kinds.items()
    }


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def metric_tile(
    name: str, figure: Mapping[str, float], currency: str, band: Mapping[str, float] | None = None, unit: str = ""
) -> Tile:
    """Rounded for reading. Under it stands its range over the doubtful inputs, or else its sampling error."""
    unit = unit or ALL_METRICS[name].unit
    value = plain.number_text(name, figure["mean"], unit)
    if is_bound(Estimate(**figure)):
        value = figure_text(figure, unit, None)
        detail = "95% bound; no loss was seen" if value.startswith(("<", ">")) else "95% bounds"
    elif interval_text(figure, unit):
        detail = "95% interval {} to {}".format(*plain.ends(name, figure["low"], figure["high"], unit))
    else:
        detail = "Sampling error too small to show" if figure["se"] else "No sampling error"
    if between := plain.range_text(name, band, unit):
        detail = f"{plain.RANGE_HEADING} {between}"
    return Tile(name, ALL_METRICS[name].label, value, unit_text(unit, currency), detail)
