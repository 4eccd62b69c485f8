"""The errors of a design that was dropped early.

A few lifetimes often hold none of the failures that matter, and then have both too good a mean and too small an error.
The leader's many lifetimes show the spread that they missed.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace

from pvsim.floats import Floats
from pvsim.results.estimates import Estimate, is_bound, possible, with_interval
from pvsim.results.metrics import ALL_METRICS, Metric
from pvsim.studies.size.target import Judged


def with_spread_of(leader: Judged, design: Judged) -> Judged:
    """Its means stay as they were sampled."""
    if design.lifetimes >= leader.lifetimes:
        return design
    figures = copy(design.tried.figures)
    figures.estimates = figures.estimates | {
        name: _at_least(figures.estimates[name], design.lifetimes, leader.tried.figures.values[name], metric)
        for name, metric in ALL_METRICS.items()
        if name in figures.values and name not in figures.undefined
    }
    return replace(design, tried=replace(design.tried, figures=figures), figure=figures.estimates[design.target.metric])


def _at_least(own: Estimate, count: int, leaders: Floats, metric: Metric) -> Estimate:
    if is_bound(own) or own.low == own.high:
        return own
    # Even a design that has lost far less than the leader may be as open to the failures that neither had met.
    least = with_interval(own.mean, leaders.std(ddof=1) / count**0.5, len(leaders))
    wider = Estimate(own.mean, max(own.se, least.se), min(own.low, least.low), max(own.high, least.high))
    return possible(wider, metric.greatest) if metric.is_never_negative else wider
