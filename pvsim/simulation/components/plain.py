"""The short process of a plain unit: one mode stops it, and a repair that hangs on no other job renews it.

It leaves out every step of `Component` and the planner that cannot happen, and gives the same times at less cost.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
import simpy

from pvsim.simulation.agenda import Alarm, Process
from pvsim.simulation.components.component import UnitType
from pvsim.simulation.kernel.records import REPLACED


class Waits(Protocol):
    def prepare(self, units: list[int]) -> None:
        """These units will fail."""

    def back_h(self, unit: int, failed_h: float, work_h: float) -> float:
        """Log the job, and return when it ends."""


class PlainWork(NamedTuple):
    """Where plain units report, in place of the planner."""

    log: list[float]  # mode, unit, start and length of each job
    note_stop: Callable[[int, int, int], None] | None  # told the group, the unit, and 1 as it stops or -1 as it starts
    waits: Waits | None  # in place of `log`, if a repair does not start at once


class PlainUnits:
    """A unit knows when it fails how long its repair will take, so it waits only for its next failure."""

    def __init__(self, unit_type: UnitType, work: PlainWork) -> None:
        self._env, self._horizon_h, self._group = unit_type.env, unit_type.horizon_h, unit_type.number
        (self._mode,) = unit_type.clocked
        self._record, self._log, self._note_stop = unit_type.journal.extend, work.log.extend, work.note_stop
        self._is_replaced = self._mode.replace and unit_type.group.gains_by_replacement
        self._waits, self._writes_ahead = work.waits, False

    def write_ahead(self) -> None:
        """Put each repair in the journal along with its failure, unless the permits must hear of it when it ends."""
        self._writes_ahead = self._note_stop is None

    def fail_first(self, first_h: dict[int, float]) -> Process:
        """Given when each unit first fails. As with a `Component`, its process starts with the wait for another."""
        env, mode, horizon_h, fail = self._env, self._mode, self._horizon_h, self._fail
        units = sorted(first_h, key=first_h.__getitem__)
        times_h = list(map(first_h.__getitem__, units))
        work_h, lives = mode.work_times.numbered(units, 0), mode.lives.numbered(units, 1)
        # Most fail only once, and need no more numbers. The hour to spare covers rounding.
        again = units if mode.clock else np.compress(times_h + work_h + lives < horizon_h + 1, units).tolist()
        mode.work_times.prepare(again, first=1)
        mode.lives.prepare(again, first=2)
        if self._waits:
            self._waits.prepare(units)
        for unit, time_h, own_work_h, life in zip(units, times_h, work_h.tolist(), lives.tolist(), strict=True):
            yield Alarm(env, time_h)
            if (due_h := fail(unit, env.now, own_work_h, life)) < horizon_h:
                simpy.Process(env, self._live(unit, due_h))

    def _live(self, unit: int, due_h: float) -> Process:
        env, mode = self._env, self._mode
        while due_h < self._horizon_h:
            yield simpy.Timeout(env, max(due_h - env.now, 0.0))
            due_h = self._fail(unit, due_h, mode.work_times.next(unit), mode.lives.next(unit))

    def _fail(self, unit: int, now: float, work_h: float, life: float) -> float:
        """`life` is the one that starts after the repair. Returns when that runs out."""
        group, clock = self._group, self._mode.clock
        self._record((now, group, unit, 1.0))
        if self._waits:
            back_h = self._waits.back_h(unit, now, work_h)
        else:
            back_h = now + work_h
            self._log((self._mode.number, unit, now, work_h))
        if self._note_stop:
            self._note_stop(group, unit, 1)
        if back_h >= self._horizon_h:
            return back_h
        repair: tuple[float, ...] = (back_h, group, unit, 0.0)
        if self._is_replaced:
            repair = (back_h, group, unit, REPLACED, *repair)
        if self._writes_ahead:
            self._record(repair)
        else:
            simpy.Timeout(self._env, max(back_h - self._env.now, 0.0), repair).callbacks.append(self._come_back)
        return back_h + life if clock is None else max(clock.time_at(clock.reading(back_h) + life), back_h)

    def _come_back(self, timeout: Any) -> None:
        _, group, unit, *_ = repair = timeout.value
        if self._note_stop:
            self._note_stop(group, unit, -1)
        self._record(repair)
