"""One physical unit as a SimPy process: its state, its faults and its clocks. It knows nothing of jobs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from math import inf

import simpy

from pvsim.scenario.reliability import PREVENTIVE_MODE
from pvsim.simulation.agenda import Alarm, Process
from pvsim.simulation.components.lives import Lives
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.kernel.records import POSITION, REPLACED
from pvsim.simulation.model import Group


class State(Enum):
    """What a unit is doing, whether or not anybody has noticed."""

    RUNNING = "running"
    DERATED = "derated"
    FAILED = "failed"  # stopped by a fault that will be repaired
    DEAD = "dead"  # stopped by a fault with `repair: never`
    IN_WORK = "in work"  # off, with somebody working on it


@dataclass(frozen=True, eq=False, slots=True)
class UnitType:
    """What the units of one group have in common in a lifetime."""

    env: simpy.Environment
    horizon_h: float
    group: Group
    number: int  # of the group
    modes: dict[str, LiveMode]
    clocked: list[LiveMode]  # the modes that have a life
    journal: list[float]  # time, group, unit and loss of each change, for the plant process
    on_fault: Callable[[Component, list[LiveMode]], None]
    make_lives: Callable[[list[LiveMode], int], Lives]


class Component:
    __slots__ = ("_alarm", "_failing", "_lives", "faults", "in_work", "on_renewal", "stopped", "type", "unit")

    def __init__(self, unit_type: UnitType, unit: int) -> None:
        """Its clocks are set going by `run` or `fail_first`."""
        self.type, self.unit = unit_type, unit
        self.faults: list[LiveMode] = []
        self.in_work = False
        self.stopped = False  # in any state but running or derated; its clocks then stand still
        self._lives = unit_type.make_lives(unit_type.clocked, unit)
        self.on_renewal: Callable[[LiveMode], None] | None = None  # for the lives that are kept by a meter
        self._failing: list[LiveMode] = []  # the modes that the alarm is set for, if it is
        self._alarm: Alarm | None = None  # what its process waits for, once it has one

    @property
    def state(self) -> State:
        if self.in_work:
            return State.IN_WORK
        if not self.stopped:
            return State.DERATED if self.faults else State.RUNNING
        return State.DEAD if any(fault.loss == 1 and not fault.repairable for fault in self.faults) else State.FAILED

    def fail(self, modes: list[LiveMode]) -> None:
        for mode in modes:
            if mode.derates:
                mode.drawn_losses[self.unit] = mode.derates.next(self.unit)
        self.faults += modes
        self._update()
        self.type.on_fault(self, modes)

    def fail_now(self, mode: LiveMode) -> None:
        """End a life before its time."""
        if not self.stopped and mode not in self.faults:
            self._switch_alarm_off()
            self._lives.end(mode)
            self.fail([mode])

    def fail_by_meter(self, modes: list[LiveMode]) -> None:
        """Lives that are kept outside it have run out."""
        self._switch_alarm_off()
        self.fail(modes)

    def start_work(self, mode: LiveMode) -> None:
        self.in_work = True
        if mode.replace:
            self.faults.clear()
        if not self.stopped:
            self._update()

    def finish_work(self, mode: LiveMode) -> None:
        self.in_work = False
        self._lives.renew(mode)
        if self.on_renewal:
            self.on_renewal(mode)
        if not mode.replace:
            if not mode.is_planned:
                self.faults.remove(mode)
        elif self.type.group.gains_by_replacement:
            self.type.journal.extend((self.type.env.now, self.type.number, self.unit, REPLACED))
        self._update()

    def run(self) -> None:
        """Set the alarm for the next lives to run out. The process starts with the first such wait."""
        due_h, failing = self._lives.next_failures()
        if due_h >= self.type.horizon_h:
            if self._alarm:
                self._alarm.callbacks.clear()  # which ends the process
                self._alarm = None
            return
        self._failing = failing
        if self._alarm:
            self._alarm = self._alarm.moved_to(due_h)
        else:
            self._alarm = Alarm(self.type.env, due_h)
            simpy.Process(self.type.env, self._live())

    def restart(self) -> None:
        """For a copy, which has no process."""
        self._failing, self._alarm = [], None
        if not self.stopped:
            self.run()

    def fails_before(self, time_h: float) -> bool:
        """If nothing else happens to it."""
        return bool(self._failing) and self._lives.next_failures()[0] < time_h

    def fail_first(self) -> None:
        """In place of `run`, for a unit that is woken by its first failure."""
        clocked = self.type.clocked
        self._run_out(clocked if len(clocked) == 1 else self._lives.next_failures()[1])

    def _live(self) -> Process:
        """Wait for lives to run out, and fail. The alarm is off while the unit is stopped."""
        while self._alarm:
            yield self._alarm
            failing, self._failing, self._alarm = self._failing, [], Alarm(self.type.env, inf)
            self._run_out(failing)

    def _run_out(self, modes: list[LiveMode]) -> None:
        if failing := list(filter(self._lives.runs_out, modes)):
            self.fail(failing)
        else:
            self.run()

    def _switch_alarm_off(self) -> None:
        if self._failing and self._alarm:
            self._failing, self._alarm = [], self._alarm.moved_to(inf)

    def _leading_mode(self) -> str:
        """The oldest fault that stops the unit, or else the oldest that derates it, or else its planned work."""
        return min(self.faults, key=lambda fault: fault.loss < 1).name if self.faults else PREVENTIVE_MODE

    def _update(self) -> None:
        """Tell the plant what the unit now loses, and stop or start its clocks."""
        passed, now = 0.0 if self.in_work else 1.0, self.type.env.now
        for fault in self.faults:
            passed *= 1 - (fault.drawn_losses[self.unit] if fault.derates else fault.loss)
        if (positions := self.type.group.positions) and passed < 1:
            self.type.journal.extend((now, self.type.number, positions.get(self._leading_mode(), 0), POSITION))
        self.type.journal.extend((now, self.type.number, self.unit, 1 - passed))
        if passed == 0:
            if not self.stopped:
                self.stopped = True
                self._lives.pause(now)
                self._switch_alarm_off()
            return
        if self.stopped:
            self.stopped = False
            self._lives.resume(now)
        self.run()
