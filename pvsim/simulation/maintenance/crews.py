"""The crews of one trade: which unit each goes to next, alone or in a batched visit, and when it may start."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from math import inf
from typing import Any

from simpy import Environment, Event

from pvsim.scenario.operation import Maintenance
from pvsim.simulation.agenda import call_at, instant
from pvsim.simulation.maintenance.calls import Calls, Lane, lane_of
from pvsim.simulation.maintenance.jobs import READY, Asset, Job
from pvsim.simulation.maintenance.losses import Losses
from pvsim.simulation.maintenance.permits import Permits
from pvsim.simulation.maintenance.shifts import Shifts


class Desk:
    """What the trades share."""

    def __init__(self, attend: Callable[[Asset], None], settle: Callable[[], None]) -> None:
        """`attend` is told of a unit at which a crew stands. `settle` is called at the end of each event of a crew."""
        self.attend, self.settle = attend, settle
        self.has_news = False  # `dispatch` may find something to do


class _Trip:
    """One crew, from setting out until it has seen to these units."""

    __slots__ = ("arrived", "assets", "free_h")

    def __init__(self, assets: Iterable[Asset], now: float) -> None:
        self.assets, self.arrived = deque(assets), False
        self.free_h = now  # when it set out, or ended its last job


class Crews:
    def __init__(
        self,
        env: Environment,
        trade: str,
        settings: Maintenance,
        shifts: Shifts | None,
        permits: Permits | None,
        losses: Losses | None,
        desk: Desk,
    ) -> None:
        self._env, self.shifts, self._permits, self._attend = env, shifts, permits, desk.attend
        self.trade, self._desk, terms = trade, desk, settings.all_trades[trade]
        self.travel_h, self.response_h = float(terms.travel_time_h), float(terms.response_time_h)
        self._free = terms.crews or inf
        self._calls = Calls(env, settings, losses, self._wake)
        self._refused: set[Lane] = set()  # the job at their head waits for a permit, and the rest keep their turn
        self.trips: dict[Asset, _Trip] = {}
        self._idle: dict[Asset, None] = {}  # units at which a crew was last seen waiting for its next shift
        self._put_off: dict[Job, None] = {}  # for the response time, or until others' work on their unit is nearly done
        self._next_shift_h = inf

    @property
    def takes_time(self) -> bool:
        """Whether even a job with no rival may have to wait."""
        return bool(self.shifts or self.travel_h or self.response_h)

    def has_rivals(self, kind: str) -> bool:
        """Whether the wait of a job on this kind of component can hang on other jobs."""
        return self._free < inf or kind in self._calls.batched_kinds

    def call(self, job: Job) -> None:
        """Ask for a crew for a job that has its part. One that is already bound for the unit does this job too."""
        if job.asset in self.trips:
            self._attend(job.asset)
        elif (job.asset.free_h or self.response_h) and (earliest_h := self._earliest_h(job)) > self._env.now:
            self._put_off[job] = None
            call_at(self._env, earliest_h, self._end_put_off, job)
        else:
            self._calls.new.append(job)
            self._desk.has_news = True

    def withdraw(self, job: Job) -> None:
        self._put_off.pop(job, None)
        if self._calls.withdraw(job):
            self._desk.has_news = True

    def call_again(self, job: Job) -> None:
        """For a job that has asked for a crew, when its urgency or the earliest time to set out has changed."""
        self.withdraw(job)
        self.call(job)

    def is_kept_away(self, asset: Asset) -> bool:
        """No crew is tied up by the work of another party or trade for longer than a trip would take."""
        return self._kept_away_until_h(asset) > self._env.now

    def keep_away(self, asset: Asset) -> None:
        """Work has started on the unit, which may be another's."""
        if not self.is_kept_away(asset):
            return
        if asset in self.trips:
            self._attend(asset)
        elif len(asset.jobs) > 1:
            for job in self._own_jobs(asset):
                self.call_again(job)

    def retry_permits(self) -> None:
        if self._refused:
            self._desk.has_news = True
        self._refused.clear()

    def is_at(self, asset: Asset) -> bool:
        """Whether a crew stands at the unit, on duty. One that is off duty is back there when its next shift starts."""
        trip = self.trips.get(asset)
        if trip is None or not trip.arrived or trip.assets[0] is not asset:
            return False
        return self.shifts is None or not self.stays_overnight(asset, 0.0, 0.0)

    def stays_overnight(self, asset: Asset, work_h: float, loss: float) -> bool:
        """Whether the crew at the unit must leave this much work to its next shift. If so, it stays for that."""
        if self.shifts is None or self.shifts.is_in_time(self._env.now, work_h, loss):
            return False
        call_at(self._env, self.shifts.next_start_h(self._env.now), self._resume, asset)
        return True

    def is_needed_elsewhere(self, asset: Asset, jobs: list[Job]) -> bool:
        """Whether the crew at the unit, which must leave these jobs to its next shift, should see to a stop instead."""
        assert self.shifts is not None
        if len(self.trips[asset].assets) > 1 or self.shifts.left_h(self._env.now) <= 0:
            return False
        self._idle[asset] = None
        return not self._free and self._calls.has_stop_ahead_of(jobs)

    def end_h(self, start_h: float, work_h: float) -> float:
        return start_h + work_h if self.shifts is None else self.shifts.end_h(start_h, work_h)

    def start(self, job: Job) -> float:
        """The crew at the unit starts on this job. Returns when it will be done."""
        trip = self.trips[job.asset]
        job.crew_ready_h = max(trip.free_h, job.part_ready_h)
        trip.free_h = self.end_h(self._env.now, job.work_h)
        return trip.free_h

    def leave(self, asset: Asset) -> None:
        """The crew has nothing more that it may do at this unit. Jobs that are left ask for another."""
        trip = self.trips.pop(asset)
        if asset.jobs:
            for job in self._own_jobs(asset):
                job.crew_ready_h = inf
                self.call(job)
                if job.mode.group.kind in self._calls.batched_kinds and job not in self._put_off:
                    # Its visit was due, so it does not wait for a whole new batch.
                    self._calls.visit_called_h = min(self._calls.visit_called_h, self._env.now)
        trip.assets.popleft()
        if trip.assets:
            self._attend(trip.assets[0])
        else:
            self._free += 1
            if self._calls.waiting:
                self._desk.has_news = True

    def dispatch(self) -> None:
        """Send each free crew to the most urgent unit, or on the visit."""
        calls = self._calls
        if not (calls.new or calls.waiting or self._idle or calls.visit_called_h < inf):
            return
        if len(calls.new) == 1 and not calls.waiting and self._may_go_at_once(calls.new[0]):
            job = calls.new.pop()  # the usual case, with nothing to choose
            self._send(job, (job.asset,))
            return
        calls.take_in()
        if self.shifts and self.shifts.left_h(self._env.now) <= 0:
            if calls.waiting:
                self._wake_at_next_shift()
        else:
            passed_over: set[Lane | None] = {*self._refused}  # None is the visit
            while self._free and calls.waiting and (key := calls.most_urgent(passed_over)):
                job = key[-1]
                if job is None:
                    self._send_visit()
                    passed_over.add(None)
                elif not self._can_finish_today(job):
                    passed_over.add(lane_of(job))
                    self._wake_at_next_shift()
                elif self._permits and not self._gets_permit(job):
                    passed_over.add(lane_of(job))
                else:
                    self._send(job, (job.asset,))
            while self._idle and not self._free:
                self._attend(self._idle.popitem()[0])

    def _may_go_at_once(self, job: Job) -> bool:
        calls = self._calls
        in_batch = calls.visit_called_h < inf or job.mode.group.kind in calls.batched_kinds
        if in_batch or not self._free or self._permits or self._idle:
            return False
        return self.shifts is None or (self.shifts.left_h(self._env.now) > 0 and self._can_finish_today(job))

    def _own_jobs(self, asset: Asset) -> list[Job]:
        ready = (job for job in asset.jobs.values() if job.stage is READY and job.mode.needs_crew)
        return [job for job in ready if job.mode.terms.trade == self.trade]

    def _kept_away_until_h(self, asset: Asset) -> float:
        if not asset.free_h or asset.held_by == self.trade:
            return 0.0
        return instant(asset.free_h - self.travel_h) if asset.free_h < inf else inf

    def _earliest_h(self, job: Job) -> float:
        """When a crew may set out for it."""
        answered_h = instant(job.part_ready_h + self.response_h) if self.response_h else 0.0
        return max(answered_h, self._kept_away_until_h(job.asset))

    def _can_finish_today(self, job: Job) -> bool:
        if self.shifts is None or job.asset.is_known_down:
            return True
        return self.shifts.is_in_time(self._env.now, self.travel_h + job.work_h, job.mode.loss)

    def _gets_permit(self, job: Job) -> bool:
        if self._permits is None or not job.switches_off:
            return True
        if lane_of(job) not in self._refused:
            start_h = self.end_h(self._env.now, self.travel_h)
            if self._permits.request(job, self._env.now, start_h, self.end_h(start_h, job.work_h)):
                return True
        self._refused.add(lane_of(job))
        return False

    def _send_visit(self) -> None:
        """It begins with the most urgent job that may start. If there is none, the trip would be wasted."""
        jobs = self._calls.batch_in_turn()
        if first := next(filter(self._gets_permit, jobs), None):
            self._send(first, dict.fromkeys(job.asset for job in (first, *jobs)))
            self._calls.visit_called_h = inf

    def _send(self, paying: Job, assets: Iterable[Asset]) -> None:
        paying.crew_ready_h = now = self._env.now
        paying.call_outs += 1
        trip = _Trip(assets, now)
        self._free -= 1
        for asset in trip.assets:
            self.trips[asset] = trip
            if self._calls.waiting or self._put_off:
                for job in asset.jobs.values():
                    self._put_off.pop(job, None)
                    self._calls.withdraw(job)
        if self.travel_h:
            call_at(self._env, self.end_h(now, self.travel_h), self._arrive, trip)
        else:
            trip.arrived = True
            self._attend(trip.assets[0])

    def _arrive(self, event: Event) -> None:
        trip: Any = event.value
        trip.arrived = True
        self._attend(trip.assets[0])
        self._desk.settle()

    def _resume(self, event: Any) -> None:
        self._attend(event.value)
        self._desk.settle()

    def _end_put_off(self, event: Any) -> None:
        if event.value in self._put_off:
            del self._put_off[event.value]
            self.call(event.value)
            self._desk.settle()

    def _wake_at_next_shift(self) -> None:
        assert self.shifts is not None
        if (start_h := self.shifts.next_start_h(self._env.now)) != self._next_shift_h:
            self._next_shift_h = start_h
            call_at(self._env, start_h, self._wake)

    def _wake(self, _: Event) -> None:
        self._desk.has_news = True
        self._desk.settle()
