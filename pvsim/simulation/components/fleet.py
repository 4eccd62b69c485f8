"""The units of one group through one lifetime. A unit gets a process only once it has something to do."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

import numpy as np

from pvsim.simulation.agenda import Alarm, Process
from pvsim.simulation.components.component import Component, UnitType
from pvsim.simulation.components.draws import Draws, uniforms
from pvsim.simulation.components.plain import PlainUnits, PlainWork


class Fleet:
    def __init__(self, unit_type: UnitType, other_draws: list[Draws], plain: PlainWork | None) -> None:
        """`other_draws` are made for a unit along with its own.

        Given `plain`, the units are `PlainUnits` and none is a `Component`.
        """
        self.type, self.group, self.modes = unit_type, unit_type.group, unit_type.modes
        self._draws = [*(mode.work_times for mode in self.modes.values()), *other_draws]
        self.plain = PlainUnits(unit_type, plain) if plain else None
        self._awake: dict[int, Component] = {}
        self.keeps_units = True  # for `wake`. Else each is let go after its last repair, which saves much time
        self._first_h: dict[int, float] = {}  # the first failure of each unit that has one
        if self.plain:
            self._draw_first_failures()
            unit_type.env.process(self.plain.fail_first(self._first_h))
        elif unit_type.clocked:
            unit_type.env.process(self._start_at_first_failures())

    def wake(self, units: Iterable[int] | None = None) -> list[Component]:
        """The components of these units, or of all, started if they were not."""
        assert self.keeps_units
        units = list(range(self.group.count) if units is None else units)
        if new := [unit for unit in units if unit not in self._awake]:
            self._prepare_draws(new)
            for unit in new:
                self._awake[unit] = Component(self.type, unit)
                self._awake[unit].run()
        return [self._awake[unit] for unit in units]

    def failing_before(self, time_h: float) -> list[Component]:
        """The components whose lives run out from now until then, started if they were not. Not for plain units."""
        self.wake([unit for unit, first_h in self._first_h.items() if first_h < time_h and unit not in self._awake])
        return [component for component in self._awake.values() if component.fails_before(time_h)]

    def _draw_first_failures(self) -> None:
        """All at once. A unit that outlasts the lifetime costs that one number and no more."""
        horizon_h, first_h = self.type.horizon_h, self._first_h
        for mode in self.type.clocked:
            used = horizon_h if mode.clock is None else mode.clock.reading(horizon_h)
            chances = uniforms(mode.lives.stream, self.group.keys)[:, 0]
            fails = chances >= mode.life.survival(used)
            units = np.flatnonzero(fails if mode.defective is None else fails & mode.defective)
            lives = mode.life.time_at(chances[units]).tolist()
            times_h = zip(units.tolist(), map(mode.clock.time_at, lives) if mode.clock else lives, strict=True)
            first_h |= {unit: min(time_h, first_h.get(unit, inf)) for unit, time_h in times_h} if first_h else times_h

    def _start_at_first_failures(self) -> Process:
        self._draw_first_failures()
        env, first_h = self.type.env, self._first_h
        self._prepare_draws([unit for unit in first_h if unit not in self._awake])
        in_order = sorted(first_h, key=first_h.__getitem__)
        # Each alarm is set before the failure ahead of it is reported, so the planner sees if they fall together.
        alarms = (Alarm(env, first_h[unit]) for unit in in_order)
        alarm = next(alarms, None)
        for unit in in_order:
            assert alarm is not None
            yield alarm
            alarm = next(alarms, None)
            if unit not in self._awake:
                component = Component(self.type, unit)
                if self.keeps_units:
                    self._awake[unit] = component
                component.fail_first()

    def _prepare_draws(self, units: list[int]) -> None:
        for draws in self._draws:
            draws.prepare(units)
        for mode in self.type.clocked:
            mode.lives.prepare(units)
