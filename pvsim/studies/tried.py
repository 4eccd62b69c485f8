"""A case that has been simulated, and how such cases are tabled and ranked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pvsim.results.estimates import CONFIDENCE, Estimate
from pvsim.results.figures import Figures
from pvsim.results.headline import Estimates, as_json
from pvsim.results.metrics import ALL_METRICS
from pvsim.results.tables import wide
from pvsim.scenario.block import storable
from pvsim.studies.cases import Case, value_text


@dataclass(frozen=True, eq=False)
class Tried:
    case: Case
    figures: Figures
    prices: dict[str, float]  # of the kinds of energy that its plant can buy, sell or lose, by key
    digest: int  # of all that decides its lifetimes
    counts_grid_co2: bool
    has_guarantee: bool

    @property
    def metrics(self) -> Estimates:
        return self.figures.estimates

    def minus(self, other: Tried, metric: str, confidence: float = CONFIDENCE) -> Estimate:
        return self.figures.minus(other.figures, metric, confidence, is_twin=self.digest == other.digest)

    def as_json(self) -> dict[str, Any]:
        figures = {"metrics": as_json(self.metrics), "undefined_metrics": sorted(self.figures.undefined)}
        return {"name": self.case.name, "values": storable(self.case.values), **figures}


def case_table(tried: Sequence[Tried], paths: Iterable[str] = ()) -> pd.DataFrame:
    """One row for each case: its name, the value of each path, and every metric."""
    columns: dict[str, list[Any]] = {"case": [each.case.name for each in tried]}
    for path in paths:
        values = [storable(each.case.values[path]) for each in tried]
        columns[path] = values if all(type(value) in (int, float) for value in values) else [*map(value_text, values)]
    return pd.concat([pd.DataFrame(columns), pd.DataFrame([wide(each.metrics) for each in tried])], axis=1)


def best_of(tried: Sequence[Tried], metric: str) -> Tried:
    choose = max if ALL_METRICS[metric].more_is_better else min
    return choose(ranked_by(tried, metric) or tried, key=lambda each: each.metrics[metric].mean)


def ranked_by(tried: Sequence[Tried], metric: str) -> list[Tried]:
    """The cases that have this figure. A plant that gives no energy has no LCOE."""
    return [each for each in tried if metric not in each.figures.undefined]


def clear_differences(tried: Sequence[Tried], reference: Tried, metric: str) -> set[Tried]:
    """The cases that differ from the reference, by Holm's method: the chance that any does so by luck is 5% at most."""

    def is_clear(each: Tried, confidence: float) -> bool:
        change = each.minus(reference, metric, confidence)
        return change.low > 0 or change.high < 0

    # A case that is the same in every lifetime cannot differ by luck.
    doubtful, clear = {each for each in tried if any(each.minus(reference, metric).as_dict().values())}, set[Tried]()
    while found := {each for each in doubtful if is_clear(each, 1 - (1 - CONFIDENCE) / len(doubtful))}:
        doubtful, clear = doubtful - found, clear | found
    return clear
