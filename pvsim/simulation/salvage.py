"""What a plant is still worth at the end: the life that its units have left, and its spares."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import ceil, inf

import numpy as np

from pvsim.floats import Floats
from pvsim.physics.laws import Law
from pvsim.simulation.agenda import ROUNDING_H
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.kernel.records import Records
from pvsim.simulation.lifetime import Lifetime
from pvsim.simulation.model import Group, Mode, Plant

_Reading = Callable[[int, float], float]  # of a meter, for a unit at a time

_SURVIVALS = (np.arange(1000, 0, -1) - 0.5) / 1000  # an even sample of a law's times, from the shortest up
# A life wears out if its standard deviation is below this share of its mean, as a Weibull's is from a shape of 1.5.
# A constant rate says nothing of how long a unit lasts: by it, a module would be as good as new for ever.
_MOST_SPREAD = 0.7


def known_lives(plant: Plant) -> dict[Group, list[Mode]]:
    """The modes that end a unit's life at a time that its age foretells, for the groups in which one has a price."""
    if "known_lives" not in plant.kept:
        found = {group: [mode for mode in group.modes if ends_life(group, mode)] for group in plant.groups}
        plant.kept["known_lives"] = {
            group: modes for group, modes in found.items() if any(_replacement_cost(plant, mode) for mode in modes)
        }
    return plant.kept["known_lives"]


def ends_life(group: Group, mode: Mode) -> bool:
    """Whether its job brings a new unit, at a time that the old one's age foretells."""
    if mode.work.mean_h == inf or mode.cause == "event":
        return False
    if mode.cause == "preventive":
        plan = group.preventive
        return mode.replace and bool(group.service_running_h or (plan and (plan.at_age_h or plan.every_h)))
    life = mode.life or mode.metered_life
    if life is None:
        return True  # a battery's wear
    if not mode.restarts_age or mode.share < 1 or not life.mean_h < inf or group.kind == "grid":
        return False
    return mode.meter != "starts" and life.time_at(_SURVIVALS).std() < _MOST_SPREAD * life.mean_h


def _replacement_cost(plant: Plant, mode: Mode) -> float:
    """Without travel and call-out, which several jobs may share."""
    return mode.cost + mode.needs_crew * mode.work.mean_h * plant.maintenance.all_trades[mode.trade].labour_cost_per_h


def salvage_value(lifetime: Lifetime) -> float:
    """At the prices of the start."""
    plant = lifetime.plant
    if plant.economics.salvage == "none":
        return 0.0
    spares = sum(
        max(store.settings.stock + store.surplus, 0) * group.part_price(name)
        for (group, name), store in lifetime.stores.items()
    )
    return spares + sum(_Units(lifetime, group).value(modes) for group, modes in known_lives(plant).items())


class _Units:
    """Those of one group, at the end of a lifetime. Work that has started is paid for, and so counts as done."""

    def __init__(self, lifetime: Lifetime, group: Group) -> None:
        plant = lifetime.plant
        self._lifetime, self._group, self._end_h = lifetime, group, plant.horizon_h
        self._number, self._first_mode = plant.groups.index(group), plant.modes.index((group, group.modes[0]))
        places = lifetime.jobs["mode"] - self._first_mode
        jobs = lifetime.jobs[(places >= 0) & (places < len(group.modes))]
        has_started = jobs["work_started_h"] < self._end_h
        self._done = np.sort(jobs[has_started], order="work_started_h")
        self._waiting = jobs[~has_started & (jobs["closed_h"] >= self._end_h)]

    def value(self, lives: list[Mode]) -> float:
        """Each unit goes by the life that would end first."""
        plant, units = self._lifetime.plant, np.arange(self._group.count)
        shares, whole_h = np.array([np.broadcast_arrays(*self._left(mode), units)[:2] for mode in lives]).swapaxes(0, 1)
        shares = np.clip(shares, 0, 1)
        first = (shares * whole_h).argmin(axis=0)
        values = np.array([_replacement_cost(plant, mode) for mode in lives])[first] * shares[first, units]
        is_spent = self._of_modes(
            self._waiting, lambda mode: mode.replace or mode in lives or (mode.loss == 1 and mode.work.mean_h == inf)
        )
        values[self._waiting["unit"][is_spent > 0].astype(np.intp)] = 0.0
        return float(values.sum())

    def _left(self, mode: Mode) -> tuple[Floats | float, Floats | float]:
        """The share of this life that each unit has left, and the hours that a whole one takes at the pace so far."""
        group, end_h = self._group, self._end_h
        if mode.cause == "wear_out":
            return self._left_of_battery()
        if mode.cause == "preventive":
            plan = group.preventive
            if plan and plan.every_h:
                return ceil((end_h - ROUNDING_H) / plan.every_h) - end_h / plan.every_h, plan.every_h
            interval_h = group.service_running_h or (plan and plan.at_age_h) or inf
            reading: _Reading = self._running_h if group.service_running_h else _calendar_h
            ages, pace = self._ages(reading, lambda each: each.restarts_age)
            return 1 - ages / interval_h, interval_h / pace
        lifetime = self._lifetime
        live = LiveMode(
            lifetime.plant, self._first_mode + group.modes.index(mode), lifetime.streams, lifetime.flow.days.pool_day
        )
        clock = live.clock
        reading = self._running_h if mode.meter else (lambda _, time_h: clock.reading(time_h)) if clock else _calendar_h
        ages, pace = self._ages(reading, partial(_age_removed, mode))
        return _share_left(live.life, ages), live.life.mean_h / pace

    def _left_of_battery(self) -> tuple[Floats, Floats]:
        state, group = self._lifetime.flow.state, self._group
        first = self._lifetime.plant.wiring.groups[self._number]["first_unit"]
        wear = np.repeat(state.battery["wear"], group.row_length)
        shares = 1 - (wear - state.unit_age[first : first + group.count])
        in_work = self._done[self._done["closed_h"] >= self._end_h]
        shares[in_work["unit"][self._of_modes(in_work, lambda mode: mode.replace) > 0].astype(np.intp)] = 1.0
        return shares, self._end_h / np.maximum(wear, 1e-12)

    def _ages(self, reading: _Reading, removes: Callable[[Mode], float]) -> tuple[Floats, Floats]:
        """Each unit's age on a meter, and that meter's mean pace. Each job `removes` a share of the age."""
        count, jobs = self._group.count, self._done
        born = [0.0] * count  # the reading at which a unit of the same age was new
        for unit, closed_h, share in zip(
            jobs["unit"].astype(int).tolist(), jobs["closed_h"].tolist(), self._of_modes(jobs, removes), strict=True
        ):
            if share:
                born[unit] += share * (reading(unit, min(closed_h, self._end_h)) - born[unit])
        meters = range(count if self._group.kind == "generator" else 1)
        last = np.array([reading(unit, self._end_h) for unit in meters])
        return last - born, np.maximum(last / self._end_h, 1e-12)

    def _running_h(self, unit: int, time_h: float) -> float:
        """Exact at the end of each job on the unit, and of the lifetime."""
        lifetime = self._lifetime
        total_h = lifetime.flow.state.sets[lifetime.plant.wiring.groups[self._number]["first_set"] + unit]["running_h"]
        return lifetime.meter_readings[self._number, unit].get(time_h, float(total_h))

    def _of_modes(self, jobs: Records, value_of: Callable[[Mode], float]) -> Floats:
        values = np.array([value_of(mode) for mode in self._group.modes], dtype=float)
        return values[jobs["mode"].astype(np.intp) - self._first_mode]


def _calendar_h(unit: int, time_h: float) -> float:
    return time_h


def _age_removed(life: Mode, work: Mode) -> float:
    return 1.0 if work.replace else work.restores if work is life or work.cause == "preventive" else 0.0


def _share_left(life: Law, ages_h: Floats) -> Floats:
    """The mean remaining life at each age, over that of a new unit."""
    times_h = life.time_at(_SURVIVALS)
    ended = np.searchsorted(times_h, ages_h, side="right")
    sums_h = np.append(np.cumsum(times_h[::-1])[::-1], 0.0)
    return np.maximum(sums_h[ended] / np.maximum(len(times_h) - ended, 1) - ages_h, 0) / times_h.mean()
