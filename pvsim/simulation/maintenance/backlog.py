"""The open jobs of a lifetime, what they wait for, and what the present instant has left to decide."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray
from simpy import Environment

from pvsim.conditions.laws import law_of
from pvsim.scenario.operation import SPARES
from pvsim.scenario.reliability import PREVENTIVE_MODE
from pvsim.simulation.agenda import call_at, call_last, is_alone
from pvsim.simulation.components.component import Component
from pvsim.simulation.components.draws import Draws, RandomStreams
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.maintenance.detection import Detector
from pvsim.simulation.maintenance.jobs import CLOSED, HIDDEN, IN_WORK, KNOWN, READY, Asset, Job, JobLog
from pvsim.simulation.maintenance.permits import Forecast, Permits, needs_permits
from pvsim.simulation.maintenance.shifts import Roads
from pvsim.simulation.maintenance.spares import Store
from pvsim.simulation.maintenance.trades import Trades
from pvsim.simulation.model import Group, Plant, StoreKey


class Backlog:
    def __init__(
        self,
        env: Environment,
        plant: Plant,
        streams: RandomStreams,
        forecast: Forecast,
        pool_day: NDArray[np.int64],
        settle: Callable[..., None],
    ) -> None:
        """`settle` works through the lists at the end of this method, and clears `will_settle`."""
        self.env, self._settle, self._horizon_h = env, settle, plant.horizon_h
        self.log = JobLog()
        self.permits = Permits(plant, forecast, self._retry_permits) if needs_permits(plant) else None
        self.trades = Trades(env, plant, pool_day, forecast, self.permits, self._attend, self.settle_if_alone)
        self.crews_of = [self.trades.crews[mode.trade] for _, mode in plant.modes]
        self.detectors: dict[tuple[Group, str], Detector] = {}
        self.stores: dict[StoreKey, Store] = {}  # a shared one only under its keeper
        for group in plant.groups:
            for name, detection in group.detections.items():
                surveys = plant.maintenance.surveys_of(group.kind)
                self.detectors[group, name] = Detector(streams, group, name, detection, surveys, bool(plant.policies))
        roads = Roads(plant.calendars[SPARES].closed_days(pool_day))
        for group, name in dict.fromkeys(plant.store_keepers.values()):
            spares = group.stores[name]
            stream = streams.stream(group.path, name, "lead time")
            lead_times = Draws(law_of(spares.lead_time), stream, expected_per_unit=group.expected_jobs)
            self.stores[group, name] = Store(env, spares, lead_times, roads, self._note_store)
        self.detector_of = [self.detectors.get((group, mode.detection or "")) for group, mode in plant.modes]
        self.store_of = [self.stores[key] if (key := plant.store_of(*each)) else None for each in plant.modes]
        self.assets: dict[Component, Asset] = {}
        self._lets_go = not plant.policies
        self.refused: dict[Asset, None] = {}  # units with a job that needs no crew and had no permit
        self.standing_by: dict[Asset, None] = {}  # those at which a crew stays, with a job that had none

        # What this instant has brought so far. A dict is a set that keeps its order.
        self.due: list[tuple[Asset, LiveMode, bool]] = []  # with whether it is to be done even on a new unit
        self.found: list[Job] = []
        self.stores_changed: dict[Store, None] = {}
        self.attended: dict[Asset, None] = {}  # units on which work may be able to start
        self.will_settle = False

    def settle_soon(self) -> None:
        if not self.will_settle:
            self.will_settle = True
            call_last(self.env, self._settle)

    def settle_if_alone(self) -> None:
        """Nearly always nothing else falls on this instant, and then no event is needed to wait for it."""
        if self.will_settle or not is_alone(self.env):
            self.settle_soon()
        else:
            self.will_settle = True
            self._settle()

    def open(self, asset: Asset, mode: LiveMode) -> Job:
        asset.jobs[mode] = job = Job(asset, mode, self.env.now)
        self.log.jobs.append(job)
        return job

    def look_over(self, asset: Asset, least_loss: float) -> None:
        self.found += [job for job in asset.jobs.values() if job.stage is HIDDEN and job.mode.loss >= least_loss]

    def make_ready(self, job: Job) -> None:
        job.stage, job.part_ready_h = READY, self.env.now
        if job.mode.needs_crew:
            self.crews_of[job.mode.number].call(job)
        else:
            self.attended[job.asset] = None

    def give_up_part(self, job: Job) -> bool:
        crews = self.crews_of[job.mode.number]
        if job.asset in crews.trips:
            return False
        crews.withdraw(job)
        job.stage, job.part_ready_h = KNOWN, inf
        return True

    def await_end(self, job: Job) -> None:
        """This job will bring a stopped unit back, so work on other units may rather wait for it."""
        if self.permits and job.mode.group.is_major:
            job.is_awaited = True
            self.permits.note_stop(job.asset.component.type.number, job.unit, 1)

    def make_urgent(self, job: Job) -> None:
        """The unit of this planned replacement is dead, so all its power is at stake."""
        group = job.mode.group
        job.can_wait, job.stake_kw = False, group.power_at_stake_kw * group.size_of(job.unit)
        if job.stage is READY and job.mode.needs_crew:
            self.crews_of[job.mode.number].call_again(job)
        elif job.stage is KNOWN and (store := self.store_of[job.mode.number]):
            store.queue(job)
            self.stores_changed[store] = None

    def close(self, job: Job) -> None:
        """Close a job that is done, or call one off."""
        asset, number, now = job.asset, job.mode.number, self.env.now
        if job.stage is HIDDEN:
            if detector := self.detector_of[number]:
                detector.forget(job)
        elif job.stage is not IN_WORK and job.mode.repairable:
            self.crews_of[number].withdraw(job)
            if store := self.store_of[number]:
                store.withdraw(job)
                self.stores_changed[store] = None
            if self.trades.any_bound_for(asset):
                self.attended[asset] = None
        job.stage, job.closed_h = CLOSED, now
        del asset.jobs[job.mode]
        if asset.down_for is job:
            asset.down_for = None
            for each in asset.jobs.values():
                if each.mode.loss == 1:
                    asset.down_for, each.down_from_h = each, now
                    break
        if self.permits and job.is_awaited:
            self.permits.note_stop(asset.component.type.number, job.unit, -1)

    def let_go(self, job: Job) -> None:
        """Keep no more of a finished job and its unit than is needed. Thousands of them would slow everything."""
        if self._lets_go and job.mode.group.is_left_alone:
            del self.assets[job.asset.component], job.asset

    def restart_age(self, asset: Asset) -> None:
        """From now, count the age at which the unit's planned work falls due."""
        plan = asset.component.type.group.preventive
        asset.new_h = now = self.env.now
        if plan and plan.at_age_h and now + plan.at_age_h < self._horizon_h:
            call_at(self.env, now + plan.at_age_h, self._come_of_age, (asset, now))

    def _come_of_age(self, event: Any) -> None:
        asset, new_h = event.value
        if asset.new_h == new_h:
            self.due.append((asset, asset.component.type.modes[PREVENTIVE_MODE], False))
            self.settle_soon()

    def _note_store(self, store: Store) -> None:
        self.stores_changed[store] = None
        self.settle_if_alone()

    def _attend(self, asset: Asset) -> None:
        self.attended[asset] = None

    def _retry_permits(self) -> None:
        self.trades.retry_permits()
        if self.refused or self.standing_by:
            self.attended |= self.refused | self.standing_by
            self.refused.clear()
            self.standing_by.clear()
        if self.attended or self.trades.has_news:
            self.settle_soon()
