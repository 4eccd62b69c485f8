"""Settle the availability guarantee for each year of one lifetime.

The plant is held against itself with only the excused outages. What those take thus leaves the denominator, and
whatever else was down at the time is neither charged nor excused a second time.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from pvsim.floats import Floats
from pvsim.simulation.flow import NO_CUTS
from pvsim.simulation.kernel.records import POSITION
from pvsim.simulation.lifetime import Lifetime
from pvsim.simulation.model import Plant
from pvsim.simulation.uptime import daylight_h, delivered_by_year, uptime_h

BY_YEAR = ("contract_availability", "guarantee_missed", "damages")
# Over the lifetime. What is owed is what the plant would have given with only the excused outages.
TOTALS = ("credited_kwh", "owed_kwh", "up_h", "owed_h", "daylight_h")
_ROUNDING = 1e-9


def settle(lifetime: Lifetime, yearly: Mapping[str, Floats], both_bases: bool) -> tuple[dict[str, Floats], Floats]:
    """`BY_YEAR` and `TOTALS`. The hours are counted only if the guarantee goes by them, or with `both_bases`."""
    plant, days, terms = lifetime.plant, lifetime.ideal.days, lifetime.plant.economics.guarantee
    none = np.zeros(plant.years)
    if terms is None:
        return dict.fromkeys(BY_YEAR, none), np.zeros(len(TOTALS))
    excused, cuts_h = _excused_changes(lifetime, terms.excused), lifetime.flow.output.cuts_h
    excused_cuts_h = cuts_h if "grid" in terms.excused else NO_CUTS
    owed_kwh = yearly["ideal_delivered_kwh"]
    runs_dry = plant.tank is not None and "generator" in terms.excused
    if len(excused) or len(excused_cuts_h) or runs_dry or plant.wiring.ratings[0]["ages"]:
        owed_kwh = delivered_by_year(plant, days, excused, excused_cuts_h, runs_dry)
    owed_kwh = np.maximum(owed_kwh, 0.0)
    credited_kwh = np.clip(yearly["delivered_kwh"], 0.0, owed_kwh)
    up_h = owed_h = all_h = none
    if both_bases or terms.basis == "time":
        up_h, owed_h = uptime_h(plant, days, lifetime.changes, cuts_h), uptime_h(plant, days, excused, excused_cuts_h)
        all_h = daylight_h(plant, days)

    given, owed = (up_h, owed_h) if terms.basis == "time" else (credited_kwh, owed_kwh)
    availability = np.divide(given, owed, out=np.ones(plant.years), where=owed > _ROUNDING)
    availability[availability > 1 - _ROUNDING] = 1.0
    missed = (availability < terms.availability - _ROUNDING).astype(float)
    damages = missed * np.maximum(terms.availability - availability, 0.0) * owed_kwh * _price_per_kwh(plant, yearly)
    totals = np.sum([credited_kwh, owed_kwh, up_h, owed_h, all_h], axis=1)
    return dict(zip(BY_YEAR, (availability, missed, damages), strict=True)), totals


def _price_per_kwh(plant: Plant, yearly: Mapping[str, Floats]) -> Floats | float:
    """Under a tariff, the mean that the year's exports would have earned with nothing down."""
    prices, exported_kwh = plant.economics, yearly["ideal_exported_kwh"]
    if prices.guarantee and prices.guarantee.price_per_kwh is not None:
        return prices.guarantee.price_per_kwh
    flat = np.full(plant.years, float(prices.export_price_per_kwh))
    return np.divide(yearly["ideal_revenue"], exported_kwh, out=flat, where=exported_kwh > _ROUNDING)


def _excused_changes(lifetime: Lifetime, excused: tuple[str, ...]) -> Floats:
    """Those of excused kinds and causes; and all replacements and commands, which are no outages.

    With the replacements in, new modules that escape degradation cannot make up for downtime.
    """
    plant, changes, jobs = lifetime.plant, lifetime.changes, lifetime.jobs
    by_kind = np.array([group.kind in excused for group in plant.groups], dtype=bool)
    is_no_outage = (changes[:, 3] < 0) & (changes[:, 3] != POSITION)
    kept = changes[by_kind[changes[:, 1].astype(np.intp)] | is_no_outage]
    by_cause = [
        mode.cause in ("event", "preventive") and mode.name in excused and group.kind not in excused
        for group, mode in plant.modes
    ]
    if not any(by_cause):
        return kept
    # A unit's stop is charged to one job at a time, so these never overlap on a unit.
    end_h = np.minimum(jobs["closed_h"], plant.horizon_h)
    chosen = np.take(by_cause, jobs["mode"].astype(np.intp)) & (jobs["down_from_h"] < end_h)
    jobs, end_h = jobs[chosen], end_h[chosen]
    group = np.take([plant.groups.index(group) for group, _ in plant.modes], jobs["mode"].astype(np.intp))
    starts = np.column_stack([jobs["down_from_h"], group, jobs["unit"], np.ones(len(jobs))])
    ends = np.column_stack([end_h, group, jobs["unit"], np.zeros(len(jobs))])
    position = np.take([group.positions.get(mode.name, 0) for group, mode in plant.modes], jobs["mode"].astype(np.intp))
    if position.any():
        positions = np.column_stack([jobs["down_from_h"], group, position, np.full(len(jobs), POSITION)])
        starts = np.hstack([positions, starts]).reshape(-1, 4)
    # Ends come first, for a unit that is stopped again at the instant of its return.
    merged = np.concatenate([kept, ends, starts])
    return merged[np.argsort(merged[:, 0], kind="stable")]
