"""What only the dispatch can tell: that a battery is worn out, a generator's life is used up, or fuel is low.

A watch looks at the kernel's state, acts on what it finds, and sets the limits at which the kernel is next to halt.
"""

from __future__ import annotations

from math import inf
from operator import attrgetter
from typing import Protocol

import numpy as np
from simpy import Environment, Event

from pvsim.conditions.laws import law_of
from pvsim.physics.ageing import cycle_wear
from pvsim.scenario.generators import Tank
from pvsim.scenario.operation import FUEL
from pvsim.scenario.reliability import PREVENTIVE_MODE, WEAR_MODE
from pvsim.simulation.agenda import call_at
from pvsim.simulation.components.component import Component
from pvsim.simulation.components.draws import Draws, RandomStreams
from pvsim.simulation.components.fleet import Fleet
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.flow import EnergyFlow
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.advance import SAME_INSTANT_H
from pvsim.simulation.kernel.dispatch import NEGLIGIBLE
from pvsim.simulation.maintenance.planner import Planner
from pvsim.simulation.maintenance.shifts import Roads

_REACHED = 2 * NEGLIGIBLE  # a little more than the kernel allows for, so that whatever halts it is acted on


class Watch(Protocol):
    group: int  # a change in this one calls for a new look

    def look(self) -> float:
        """Returns the hours within which nothing that it watches can happen, whatever the components do."""


def watches(
    env: Environment, flow: EnergyFlow, fleets: list[Fleet], planner: Planner, streams: RandomStreams
) -> list[Watch]:
    found: list[Watch] = [WearWatch(flow, fleet, planner) for fleet in fleets if WEAR_MODE in fleet.modes]
    generators = [fleet for fleet in fleets if fleet.group.kind == "generator"]
    for fleet in generators:
        if fleet.group.service_running_h or any(mode.meter for mode in fleet.group.modes):
            found += [GeneratorWatch(flow, component, planner) for component in fleet.wake()]
    if generators and flow.plant.tank:
        found.append(FuelWatch(env, flow, generators[0], flow.plant.tank, streams))
    return found


class WearWatch:
    """Orders the replacement of each battery unit that is worn out. Wear is added up at midnight."""

    def __init__(self, flow: EnergyFlow, battery: Fleet, planner: Planner) -> None:
        self._flow, self._battery, self._planner, self.group = flow, battery, planner, battery.type.number
        wiring = flow.plant.wiring
        ratings, first = wiring.ratings[0], wiring.groups[self.group]["first_unit"]
        self._fitted_at = flow.state.unit_age[first : first + battery.group.count].reshape(len(flow.state.battery), -1)
        daily_wear = ratings["daily_wear"] + cycle_wear(ratings["usable_share"], wiring.cycle_life)
        self._daily_wear = daily_wear * wiring.thermal[:, 1].max(initial=1.0)
        self._quiet_until_h, self._fitted = 0.0, b""  # as of the last full look

    def look(self) -> float:
        strings = self._flow.state.battery
        now_h, fitted = self._flow.now("time_h"), self._fitted_at.tobytes()
        if now_h < self._quiet_until_h and fitted == self._fitted and (strings["wear"] < strings["wear_limit"]).all():
            return self._quiet_until_h - now_h  # another watch has asked for this look
        worn_at = self._fitted_at + 1
        is_worn = strings["wear"][:, None] >= worn_at
        for component in self._battery.wake(np.flatnonzero(is_worn).tolist()):
            self._planner.order(component, self._battery.modes[WEAR_MODE])
        strings["wear_limit"] = np.where(is_worn, inf, worn_at).min(axis=1)
        # The pace is taken as a full cycle a day, or twice the pace so far. A unit that is replaced starts from new.
        days_so_far = max(now_h / 24, 1.0)
        daily_wear = max(self._daily_wear, 2 * strings["wear"].max() / days_so_far)
        quiet_h = 24.0 * int(min(min((strings["wear_limit"] - strings["wear"]).min(), 1.0) / daily_wear, days_so_far))
        self._quiet_until_h, self._fitted = now_h + quiet_h - SAME_INSTANT_H, fitted
        return quiet_h


class GeneratorWatch:
    """Keeps one generator's lives and services that go by its running hours and its starts."""

    def __init__(self, flow: EnergyFlow, component: Component, planner: Planner) -> None:
        self._component, self._planner = component, planner
        self.group, modes = component.type.number, component.type.modes.values()
        self._set_number = int(flow.plant.wiring.groups[self.group]["first_set"]) + component.unit
        self._set = flow.state.sets[self._set_number]
        self._lives = {
            meter: component.type.make_lives([mode for mode in modes if mode.terms.meter == meter], component.unit)
            for meter in ("running_h", "starts")
        }
        self._interval_h = self._service_due_h = component.type.group.service_running_h or inf
        self._limits = dict.fromkeys(self._lives, -inf)
        self.unit = component.unit
        self.readings_h: dict[float, float] = {}  # its running hours, by the time at which each job on it ended
        component.on_renewal = self._renew

    def look(self) -> float:
        running_h, starts, component = float(self._set["running_h"]), float(self._set["starts"]), self._component
        # A start that is about to fail is left chosen, but not running.
        tries = self._set["chosen"] and not self._set["running"]
        readings = {"running_h": running_h + _REACHED, "starts": starts + 1 if tries else -inf}
        failing: list[LiveMode] = []
        for meter, lives in self._lives.items():
            lives.meter_reads(float(self._set[meter]))
            (limit, modes), before = lives.next_failures(), len(failing)
            while limit <= readings[meter] and not component.stopped and len(failing) == before:
                failing += filter(lives.runs_out, modes)
                limit, modes = lives.next_failures()
            if tries and meter == "starts" and not failing:
                lives.meter_reads(starts + 1)
            self._limits[meter] = limit
        if failing:
            self._set["chosen"] = self._set["running"]
            component.fail_by_meter(sorted(failing, key=attrgetter("rank")))
        if self._service_due_h <= running_h + _REACHED:
            self._service_due_h = inf
            self._planner.order(component, component.type.modes[PREVENTIVE_MODE])
        self._set["running_limit_h"] = min(self._limits["running_h"], self._service_due_h)
        self._set["start_limit"] = self._limits["starts"]
        return 0.0

    def move_to(self, flow: EnergyFlow) -> None:
        """For a copy that watches a fork. Else all forks of a set that seldom runs would fail it at the same hour."""
        self._set = flow.state.sets[self._set_number]
        for meter, lives in self._lives.items():
            reading = float(self._set[meter])
            lives.pause(reading)
            lives.redraw()
            lives.resume(reading)

    def _renew(self, mode: LiveMode) -> None:
        self.readings_h[self._component.type.env.now] = float(self._set["running_h"])
        for meter, lives in self._lives.items():
            reading = float(self._set[meter])
            lives.pause(reading)
            lives.renew(mode)
            lives.resume(reading)
        if mode.terms.restarts_age:
            self._service_due_h = float(self._set["running_h"]) + self._interval_h


class FuelWatch:
    """Has the tank filled: on order when it is low, and by the calendar."""

    def __init__(self, env: Environment, flow: EnergyFlow, fleet: Fleet, tank: Tank, streams: RandomStreams) -> None:
        self._env, self._now, self._journal, self.group = env, flow.state.now[0], fleet.type.journal, fleet.type.number
        self._order_at_l = rec.NOT_SET if tank.refill_below is None else tank.refill_below * tank.size_l
        self._delays = Draws(law_of(tank.delay), streams.stream("tank", "order"), expected_per_unit=100)
        self._is_ordered = False
        self._roads = Roads(flow.plant.calendars[FUEL].closed_days(flow.days.pool_day))
        if period_h := tank.refill_every_h:
            count = int(fleet.type.horizon_h / period_h)
            lateness = Draws(law_of(tank.delay), streams.stream("tank", "round"), expected_per_unit=count)
            for number in range(1, count + 1):
                call_at(env, self._roads.arrival_h(number * period_h + lateness.next()), self._deliver, False)

    def look(self) -> float:
        if not self._is_ordered and self._now["fuel_l"] <= self._order_at_l + _REACHED:
            self._is_ordered = True
            call_at(self._env, self._roads.arrival_h(self._env.now + self._delays.next()), self._deliver, True)
        self._now["fuel_limit_l"] = rec.NOT_SET if self._is_ordered else self._order_at_l
        return inf if self._order_at_l == rec.NOT_SET else 0.0

    def move_to(self, flow: EnergyFlow) -> None:
        """For a copy that watches a fork."""
        self._now = flow.state.now[0]

    def _deliver(self, was_ordered: Event) -> None:
        self._is_ordered &= not was_ordered.value
        self._journal.extend((self._env.now, self.group, 0, rec.REFUELLED))
