"""The jobs that wait for a crew, in order of urgency, and the batch that waits for its visit."""

from __future__ import annotations

from collections.abc import Callable, Container
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any

from simpy import Environment, Event

from pvsim.scenario.operation import Maintenance
from pvsim.simulation.agenda import call_at, instant
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.maintenance.detection import next_multiple_h
from pvsim.simulation.maintenance.jobs import Job
from pvsim.simulation.maintenance.losses import NOTHING, Losses, Weighing

Key = tuple[Any, ...]  # it sorts by urgency, and ends in the job or, for the visit, in None
Lane = tuple[LiveMode, bool]

# Each job that is weighed takes a forecast. So of a lane, only so many that lose something are, and so many in all.
_MOST_LOSING, _MOST_WEIGHED = 16, 64


def lane_of(job: Job) -> Lane:
    """Jobs of one lane keep their turn. A dead unit does not wait behind a running one, which may wait for it."""
    return job.mode, job.can_wait


class Calls:
    def __init__(
        self, env: Environment, settings: Maintenance, losses: Losses | None, wake: Callable[[Event], None]
    ) -> None:
        """`wake` is called at the time of a planned visit. Given `losses`, they go before the power at stake."""
        self._losses = losses
        self._env, self._batch, self._wake = env, settings.batch, wake
        self._by_lost_power = settings.priority != "first_come"
        self.batched_kinds = settings.batch.kinds if settings.batch else ()
        self.new: list[Job] = []  # not yet among the waiting
        self.waiting: dict[Job, Key] = {}
        self.visit_called_h = self._next_visit_h = inf
        self._lanes: dict[Lane, list[Key]] = {}  # heaps, in which the jobs that were withdrawn are passed over
        self._batched: dict[Job, None] = {}
        self._tickets = count()

    def withdraw(self, job: Job) -> bool:
        """Returns whether the job was waiting."""
        if self.new:
            self._line_up()
        if self.waiting.pop(job, None) is None:
            return False
        self._batched.pop(job, None)
        return True

    def take_in(self) -> None:
        """Line the new calls up, and call the visit if its batch is full or it is due."""
        self._line_up()
        if not self._batched:
            self.visit_called_h = inf
        if not (self._batch and self._batched) or self.visit_called_h < inf:
            return
        now, period_h = self._env.now, self._batch.visit_every_h
        visit_h = instant(next_multiple_h(now, period_h)) if period_h else inf
        if visit_h <= now or len(self._batched) >= (self._batch.size or inf):
            self.visit_called_h = now
        elif visit_h != self._next_visit_h:
            self._next_visit_h = visit_h
            call_at(self._env, visit_h, self._wake)

    def most_urgent(self, passed_over: Container[Lane | None]) -> Key | None:
        """Of the lanes that are not passed over, and of the visit unless None is."""
        if self._losses and len(self.waiting) > 1:
            return self._losing_most(Weighing(self._losses, self.waiting), passed_over)
        best = None
        if self.visit_called_h < inf and None not in passed_over:
            best = self._visit()
        for lane in list(self._lanes):
            if lane not in passed_over and (key := self._head(lane)) and (best is None or key < best):
                best = key
        return best

    def batch_in_turn(self) -> list[Job]:
        return sorted(self._batched, key=self.waiting.__getitem__)

    def has_stop_ahead_of(self, jobs: list[Job]) -> bool:
        """Whether a stopped unit waits for a crew of its own, and has more power at stake than any of these jobs."""
        if not self._by_lost_power:
            return False
        self._line_up()
        stops = [(mode, False) for mode, can_wait in self._lanes if not can_wait and mode.loss in (0, 1)]
        return any(key and key[-1].stake_kw > max(job.stake_kw for job in jobs) for key in map(self._head, stops))

    def _visit(self) -> Key:
        return *self._urgency(sum(job.stake_kw for job in self._batched), self.visit_called_h), -1, None

    def _losing_most(self, weighing: Weighing, passed_over: Container[Lane | None]) -> Key | None:
        keys: list[Key] = []
        if self.visit_called_h < inf and None not in passed_over:
            keys.append((weighing.urgency(self._batched), *self._visit()))
        for lane in [lane for lane in self._lanes if lane not in passed_over]:
            keys += self._weigh_lane(lane, weighing)
        return min(keys, default=None)

    def _weigh_lane(self, lane: Lane, weighing: Weighing) -> list[Key]:
        """In a lane too long to weigh whole, those that lose nothing go to the back, so that the others get a look."""
        heap, losing = self._lanes[lane], 0
        weighed: list[Key] = []
        while losing < _MOST_LOSING and len(weighed) < _MOST_WEIGHED and self._head(lane):
            key = heappop(heap)
            weighed.append((weighing.urgency([key[-1]]), *key))
            losing += weighed[-1][0] != NOTHING
        is_whole = not heap
        for urgency, *rest in weighed:
            job = rest[-1]
            if urgency == NOTHING and job.stake_kw and not is_whole:
                self.waiting[job] = (0.0, self._env.now, -1, -1, next(self._tickets), job)
            heappush(heap, self.waiting[job])
        if heap:
            self._lanes[lane] = heap
        return weighed

    def _urgency(self, stake_kw: float, since_h: float) -> tuple[float, float]:
        return (-stake_kw, since_h) if self._by_lost_power else (since_h, -stake_kw)

    def _line_up(self) -> None:
        for job in self.new:
            urgency = self._urgency(job.stake_kw, job.part_ready_h)
            self.waiting[job] = key = (*urgency, job.mode.rank, job.unit, next(self._tickets), job)
            if job.mode.group.kind in self.batched_kinds:
                self._batched[job] = None
            else:
                heappush(self._lanes.setdefault(lane_of(job), []), key)
        self.new.clear()

    def _head(self, lane: Lane) -> Key | None:
        heap = self._lanes[lane]
        while heap and self.waiting.get(heap[0][-1]) is not heap[0]:
            heappop(heap)
        if heap:
            return heap[0]
        del self._lanes[lane]
        return None
