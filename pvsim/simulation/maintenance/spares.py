"""A store of spare parts."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Any

import numpy as np
from simpy import Environment, Event

from pvsim.floats import Floats
from pvsim.scenario.reliability import Spares
from pvsim.simulation.agenda import call_at
from pvsim.simulation.components.draws import Draws
from pvsim.simulation.maintenance.jobs import KNOWN, READY, Job
from pvsim.simulation.maintenance.shifts import Roads


def _place_in_line(job: Job) -> tuple[Any, ...]:
    return job.can_wait, job.detected_h, -job.stake_kw, job.mode.rank, job.unit


class Store:
    """Parts go to faults before planned work, and else to whoever asked first. Orders may overtake each other."""

    def __init__(
        self, env: Environment, settings: Spares, lead_times: Draws, roads: Roads, on_delivery: Callable[[Store], None]
    ) -> None:
        self._env, self.settings, self._lead_times, self._on_delivery = env, settings, lead_times, on_delivery
        self._roads = roads
        self._reorder_point = settings.stock - 1 if settings.reorder_point is None else settings.reorder_point
        self._on_shelf = settings.stock
        self._position = settings.stock  # on the shelf and on order, less those owed
        self._line: list[tuple[Any, ...]] = []  # a heap of the jobs that have asked; closed ones are passed over
        self._tickets = count()
        self._lent: dict[Job, None] = {}  # planned jobs that were given a part
        self.changes_h, self.levels = [0.0], [settings.stock]  # the history of the shelf
        self._reorder()

    @property
    def surplus(self) -> int:
        """Parts ordered beyond those that jobs have asked for. Below zero, first stock was used and not replaced."""
        return self._position - self.settings.stock

    def ask(self, job: Job) -> None:
        self._position -= 1
        self.queue(job)

    def take_at_once(self) -> bool:
        """In place of `ask` and `hand_out`, for a fault that has no rival. Returns whether it got a part."""
        if self._line or not self._on_shelf:
            return False
        self._position -= 1
        self._on_shelf -= 1
        self._reorder()
        self._note_level()
        return True

    def queue(self, job: Job) -> None:
        """Put a job that has asked in line, also again if it has become more urgent."""
        heappush(self._line, (*_place_in_line(job), next(self._tickets), job))

    def withdraw(self, job: Job) -> None:
        """A job is called off, and gives back the part that it has or is owed."""
        self._position += 1
        self._on_shelf += job.stage is READY

    def hand_out(self, give_up_part: Callable[[Job], bool]) -> dict[Job, None]:
        """Place the orders that are due, and return the jobs that get their part now.

        A fault that finds the shelf empty takes the part of a planned job, if `give_up_part` lets it.
        """
        if self._position <= self._reorder_point:
            self._reorder()
        line = self._line
        served: dict[Job, None] = {}
        while line:
            job = line[0][-1]
            if job.stage is KNOWN and job not in served:  # one that became urgent is in line twice
                if not self._on_shelf and (job.can_wait or not self._lent or not self._take_back(give_up_part)):
                    break
                self._on_shelf -= 1
                served[job] = None
                if job.can_wait:
                    self._lent[job] = None
            heappop(line)
        if self._on_shelf != self.levels[-1]:
            self._note_level()
        return served

    def part_hours(self, boundaries_h: Floats) -> Floats:
        """Hours spent on the shelf by all parts, between each pair of boundaries."""
        times_h = np.append(self.changes_h, boundaries_h[-1])
        so_far = np.append(0.0, np.cumsum(np.diff(times_h) * self.levels))
        return np.diff(np.interp(boundaries_h, times_h, so_far))

    def _take_back(self, give_up_part: Callable[[Job], bool]) -> bool:
        self._lent = {job: None for job in self._lent if job.stage is READY and job.can_wait}
        for job in sorted(self._lent, key=_place_in_line, reverse=True):
            if give_up_part(job):
                self._on_shelf += 1
                self.queue(job)
                return True
        return False

    def _reorder(self) -> None:
        while self._position <= self._reorder_point:
            self._position += self.settings.order_quantity
            call_at(self._env, self._roads.arrival_h(self._env.now + self._lead_times.next()), self._deliver)

    def _deliver(self, _: Event) -> None:
        self._on_shelf += self.settings.order_quantity
        if self._line:
            self._on_delivery(self)
        else:
            self._note_level()

    def _note_level(self) -> None:
        self.changes_h.append(self._env.now)
        self.levels.append(self._on_shelf)
