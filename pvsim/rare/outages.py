"""Roughly how often each mode takes units out, and for how long, from the rates alone."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pvsim.conditions.laws import law_of
from pvsim.physics.laws import plant_factor
from pvsim.scenario.operation import SPARES
from pvsim.scenario.reliability import Spares
from pvsim.simulation.model import Group, Mode, Plant, StoreKey

MOST_HITS = 6
_OFTEN_SHORT = 0.2  # a store that is empty this often needs no outage of its own for that
_SHORTEST_H = 0.01
_PLANTS = (np.arange(200) + 0.5) / 200  # an even sample of them, where rates differ between plants


@dataclass(frozen=True, eq=False)
class Outage:
    """One way in which units of a group go down."""

    number: int  # of the group
    group: Group
    mode: Mode
    per_lifetime: float
    duration_h: float
    cost: float  # of one unit's job
    taken: int = 0  # parts that are missing from the store when it begins
    hits: int = 1  # units that an event stops, at least
    milder: Outage | None = None  # the same with one part or one hit fewer
    follows: tuple[Outage, ...] = ()  # for a generator's life by a meter: the rare outages that make it run

    @property
    def loss(self) -> float:
        """Planned work takes nothing until it starts, and then all."""
        return self.mode.loss or 1.0


def can_force(mode: Mode, is_among_its_own: bool) -> bool:
    """Whether it has a hazard: a chance to come at any moment.

    A meter is read only when its own group changes, so a life that goes by one cannot be forced beside other groups.
    """
    life = mode.life or (mode.metered_life if is_among_its_own else None)
    return mode.cause == "event" or (life is not None and life.has_hazard)


def full_shelf(spares: Spares) -> int:
    """The fewest parts at which nothing is ordered."""
    return spares.stock if spares.reorder_point is None else spares.reorder_point + 1


def outages(plant: Plant, known_counts: Mapping[Mode, float] | None = None) -> Iterator[Outage]:
    counts = {mode: (known_counts or {}).get(mode, _per_lifetime(plant, group, mode)) for group, mode in plant.modes}
    demands: dict[StoreKey | None, list[float]] = {}
    for group, mode in plant.modes:
        demands.setdefault(plant.store_of(group, mode), []).append(counts[mode])
    for number, group in enumerate(plant.groups):
        for mode in group.modes:
            if (count := counts[mode]) > 0:
                cost = mode.cost + mode.needs_crew * _labour_cost(plant, mode)
                outage = Outage(number, group, mode, count, _duration_h(plant, group, mode), cost)
                demand_per_h = sum(demands[plant.store_of(group, mode)]) / plant.horizon_h
                yield from _by_hits(plant, outage) if mode.cause == "event" else _by_stock(plant, outage, demand_per_h)


def _per_lifetime(plant: Plant, group: Group, mode: Mode) -> float:
    if mode.life is None:
        return group.expected_jobs_of(mode)
    speed = 1.0 if mode.stress is None else float(mode.stress[:, 24].mean()) / 24
    plan, period_h = group.preventive, plant.horizon_h
    if plan and plan.restores == 1:
        period_h = min(plan.at_age_h or plan.every_h or period_h, period_h)
    # A life that wears out fails far less often than its mean suggests, if it seldom gets old.
    speeds = speed * plant_factor(mode.plant_spread, _PLANTS) if mode.plant_spread else speed
    hazard = -math.log(max(float(np.mean(mode.life.survival(speeds * period_h))), 1e-300))
    in_a_period = hazard if hazard < 1 else max(mode.expected_per_unit * period_h / plant.horizon_h, 1.0)
    per_unit = in_a_period * plant.horizon_h / period_h
    once_only = mode.work.mean_h == math.inf or (mode.replace and mode.share < 1)
    return group.count * mode.share * (-math.expm1(-per_unit) if once_only else per_unit)


def _labour_cost(plant: Plant, mode: Mode) -> float:
    terms = plant.maintenance.all_trades[mode.trade]
    if mode.work.mean_h == math.inf:
        return 0.0
    return (mode.work.mean_h + terms.travel_time_h) * terms.labour_cost_per_h + terms.call_out_cost


def _duration_h(plant: Plant, group: Group, mode: Mode) -> float:
    """With a part at hand."""
    terms, batch, longest_h = plant.maintenance.all_trades[mode.trade], plant.maintenance.batch, plant.horizon_h / 2
    calendar = plant.calendars[mode.trade]
    on_duty = calendar.on_duty if mode.needs_crew else 1.0
    hours = mode.work.mean_h / on_duty
    if mode.cause == "event" and mode.needs_crew and terms.crews:
        hours *= max(group.count * mode.share / terms.crews / 2, 1.0)
    if mode.loss and mode.needs_crew:
        hours += terms.travel_time_h / on_duty + 12 * (1 - on_duty) + terms.response_time_h + calendar.mean_wait_h
        if batch and group.kind in batch.kinds and batch.size != 1:
            hours += (batch.visit_every_h or longest_h) / 2
    if detection := group.detections.get(mode.detection or ""):
        waits_h = [law_of(detection.delay).mean_h if detection.delay else longest_h]
        if detection.inspect_every_h:
            waits_h.append(detection.inspect_every_h * (1 / detection.probability - 0.5))
        waits_h += (
            every_h * (1 / chance - 0.5) for every_h, chance in plant.maintenance.surveys_of(group.kind).values()
        )
        if detection.threshold:
            more_faults = max(math.ceil(detection.threshold * group.count / group.units_in_series) - 1, 0)
            waits_h.append(more_faults / 2 * plant.horizon_h / max(group.expected_jobs, 1e-9))
        hours += min(waits_h)
    return min(max(hours, _SHORTEST_H), longest_h)


def _longer(plant: Plant, outage: Outage, wait_h: float) -> Outage:
    return replace(outage, duration_h=min(outage.duration_h + wait_h, plant.horizon_h / 2))


def _by_stock(plant: Plant, outage: Outage, demand_per_h: float) -> Iterator[Outage]:
    """The outage that finds a part and, if that is the rule, the long one that finds the shelf empty."""
    spares = outage.group.stores.get(outage.mode.store or "")
    if spares is None or not outage.mode.loss:
        yield outage
        return
    lead_h = law_of(spares.lead_time).mean_h + plant.calendars[SPARES].mean_wait_h
    stock, lead_h = full_shelf(spares), min(lead_h, plant.horizon_h / 2)
    on_order = demand_per_h * lead_h
    short = float(special.gammainc(stock, on_order)) if stock else 1.0
    wait_h = max(lead_h / (stock + 1), lead_h - stock / demand_per_h)
    if short > _OFTEN_SHORT:
        yield _longer(plant, outage, short * wait_h)
        return
    yield outage
    if short > 1e-12:
        step = outage
        for taken in range(1, stock + 1):
            count = outage.per_lifetime * float(special.gammainc(taken, on_order))
            step = replace(outage, per_lifetime=count, cost=0.0, taken=taken, milder=step)
        yield _longer(plant, step, wait_h)


def _by_hits(plant: Plant, outage: Outage) -> Iterator[Outage]:
    """The event as it stops at least one unit of the group, at least two, and so on."""
    group, mode, step = outage.group, outage.mode, None
    events = plant.event_rates_per_h[mode.name] * plant.horizon_h
    spares = group.stores.get(mode.store or "")
    for hits in range(1, min(group.count, MOST_HITS) + 1):
        count = events * float(special.bdtrc(hits - 1, group.count, mode.share))
        lacks_parts = spares and max(hits, np.rint(group.count * mode.share)) > spares.stock
        wait_h = law_of(spares.lead_time).mean_h if spares and lacks_parts else 0.0
        step = _longer(plant, replace(outage, per_lifetime=count, hits=hits, milder=step), wait_h)
        yield step
