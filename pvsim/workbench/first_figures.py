"""A figure to look at while a study runs. `run` has its own; the other studies start with a few lifetimes for one."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pvsim import api
from pvsim.errors import InputError
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import ALL_METRICS, EENS, main_metric
from pvsim.results.wording import figure_text, metric_text
from pvsim.scenario.loading import Scenario

Figure = dict[str, str]

_MOST_LIFETIMES, _MOST_SECONDS = 20, 1.0
_LIFETIMES_OF_OUTAGES = 5


class _Enough(Exception):
    pass


def main_figure(scenario: Scenario, estimate: Estimate | Mapping[str, float] | None, when: str = "") -> Figure | None:
    """EENS or, with no load, lost energy."""
    metric = main_metric(scenario.settings.load is not None)
    names = {"label": ALL_METRICS[metric].label + when, "short": "EENS" if metric == EENS else "Lost"}
    return None if estimate is None else names | {"text": metric_text(metric, estimate)}


def first_figure(scenario: Scenario, study: str, question: Mapping[str, Any]) -> Figure | None:
    """Of the plant as it stands. It has no bearing on the study, and a short study does without it."""
    if study == "run" or (scenario.settings.replications or _MOST_LIFETIMES + 1) <= _MOST_LIFETIMES:
        return None
    with suppress(InputError):  # the study itself gives every fault
        return _of_outages(scenario, question) if study == "survive" else _of_lifetimes(scenario)
    return None


def _of_outages(scenario: Scenario, question: Mapping[str, Any]) -> Figure:
    summary = api.survive(scenario, **question, variants=False, replications=_LIFETIMES_OF_OUTAGES, workers=1).summary
    label = f"Chance of riding out {summary['hours'][-1]:g} h, from {_LIFETIMES_OF_OUTAGES} lifetimes"
    return {"label": label, "text": figure_text(summary["survival"][-1], "share")}


def _of_lifetimes(scenario: Scenario) -> Figure | None:
    seen: list[tuple[float, Estimate]] = []

    def follow(done: int, total: int, estimate: Estimate | None) -> None:
        if estimate is not None:
            seen.append((time.monotonic(), estimate))
            if done >= _MOST_LIFETIMES or seen[-1][0] - seen[0][0] > _MOST_SECONDS:
                raise _Enough

    with suppress(_Enough):
        api.run(scenario, workers=1, progress=follow)
    return main_figure(scenario, seen[-1][1] if seen else None, " of the plant as it stands: a first estimate")
