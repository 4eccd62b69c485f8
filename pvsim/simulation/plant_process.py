"""The plant process: it holds string, array and battery state and carries the energy forward."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import inf

import numpy as np
from simpy import Environment

from pvsim.floats import Floats, packed
from pvsim.simulation.agenda import AFTER_DECISIONS, ROUNDING_H, Alarm, Process, instant
from pvsim.simulation.components.plain import PlainUnits
from pvsim.simulation.flow import NO_CHANGES, EnergyFlow, clear_limits
from pvsim.simulation.watches import Watch


class PlantProcess:
    """Components write their changes to `journal`. The kernel works through it whenever the state is needed.

    That gives the same result as a call at each change, which would cost more than the change's own events.
    """

    def __init__(self, env: Environment, flow: EnergyFlow) -> None:
        self._env, self.flow = env, flow
        self.journal: list[float] = []
        self._applied: list[Floats] = [NO_CHANGES]
        self._advance_flow: Callable[[Floats, float], float] = flow.advance
        self._trial: tuple[EnergyFlow, Callable[[Floats, float], float]] | None = None
        self._is_touched = False  # somebody else has had the journal applied, so the watches must look again
        self._has_changes_ahead = False

    def take_changes_ahead(self, writers: Iterable[PlainUnits]) -> None:
        """Let these write changes before their time. Only where there is no watch, for which the kernel runs ahead."""
        for each in writers:
            each.write_ahead()
            self._has_changes_ahead = True

    def run(self, watches: Sequence[Watch]) -> Process:
        """Wake at the end of the lifetime, and at each moment that matters to a watch.

        While the watches know that nothing can happen to them, the kernel lags. Else it runs ahead of SimPy, from one
        event to the next, and hands back where it reaches a limit that they have set.
        """
        env, horizon_h = self._env, self.flow.plant.horizon_h
        watched = {float(watch.group) for watch in watches}
        if watches:
            self._advance_flow = self.flow.quick_advance()
        while env.now < horizon_h:
            self.catch_up()
            if quiet_h := min((watch.look() for watch in watches), default=inf):
                clear_limits(self.flow.state)
                yield Alarm(env, min(env.now + quiet_h, horizon_h))
            else:
                yield from self._run_ahead(watched, horizon_h)
        clear_limits(self.flow.state)
        self.catch_up()

    def _run_ahead(self, watched: set[float], horizon_h: float) -> Process:
        """Ends when a limit is reached or a watched group has changed."""
        env, journal, now = self._env, self.journal, self.flow.state.now[0]
        self._is_touched = False
        while not (self._is_touched or (journal and not watched.isdisjoint(journal[1::4]))):
            until_h = min(env.peek(), horizon_h)
            has_halted = False
            if until_h > env.now:
                until_h, has_halted = self._advance(until_h), now["halted"]
            if not has_halted and instant(until_h) <= env.now < until_h:
                yield env.timeout(until_h - env.now)  # an alarm would be rounded down, and never get there
            else:
                # After all else at that instant, so that the journal is whole and the next event is known.
                yield Alarm(env, until_h, None, AFTER_DECISIONS)
            if has_halted or env.now >= horizon_h:
                return

    def catch_up(self) -> None:
        if self.journal or self.flow.now("time_h") < self._env.now:
            self._is_touched = self._is_touched or bool(self.journal)
            self._advance(float(self._env.now))

    def _advance(self, until_h: float) -> float:
        changes = NO_CHANGES
        if self.journal:
            changes = packed(self.journal).reshape(-1, 4)
            self.journal.clear()
            if self._has_changes_ahead:
                changes = changes.take(changes[:, 0].argsort(kind="stable"), axis=0)
                due = changes[:, 0].searchsorted(until_h + ROUNDING_H, "right")
                self.journal += changes[due:].ravel().tolist()
                changes = changes[:due]
            self._applied.append(changes)
        return self._advance_flow(changes, until_h)

    def command(self, group: int, target: float, command: float) -> None:
        self.journal.extend((self._env.now, group, target, command))

    def changes(self) -> Floats:
        return np.concatenate(self._applied)

    def state_of_charge(self) -> float:
        self.catch_up()
        ratings, capacity_kwh = self.flow.plant.wiring.ratings[0], self.flow.now("capacity_kwh")
        if capacity_kwh <= 0:
            return 0.0
        return float(ratings["usable_share"] * (ratings["floor_ratio"] + self.flow.now("stored_kwh") / capacity_kwh))

    def forecast(self, changes: list[tuple[float, int, int, float]], until_h: float) -> tuple[float, float]:
        """The unserved and the delivered kWh from now until then, if only these changes came."""
        self.catch_up()
        if self._trial is None:
            fork = self.flow.fork()
            self._trial = fork, fork.quick_advance()
        (trial, advance), until_h = self._trial, min(until_h, self.flow.plant.horizon_h)
        trial.rejoin()
        trial.state.hours["unserved_kwh"] = trial.state.hours["delivered_kwh"] = 0
        advance(np.array([each for each in changes if each[0] < until_h], float).reshape(-1, 4), until_h)
        return trial.total("unserved_kwh"), trial.total("delivered_kwh")
