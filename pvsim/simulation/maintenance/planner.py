"""The maintenance planner takes every job along its path: detection, the part, a crew, the work."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray
from simpy import Environment, Event

from pvsim.scenario.reliability import PREVENTIVE_MODE
from pvsim.simulation.agenda import call_at
from pvsim.simulation.components.component import Component, State
from pvsim.simulation.components.draws import RandomStreams
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.components.plain import PlainWork
from pvsim.simulation.maintenance import rules
from pvsim.simulation.maintenance.backlog import Backlog
from pvsim.simulation.maintenance.detection import Detector
from pvsim.simulation.maintenance.jobs import HIDDEN, IN_WORK, KNOWN, Asset, Job
from pvsim.simulation.maintenance.permits import Forecast
from pvsim.simulation.maintenance.waits import KnownWaits
from pvsim.simulation.maintenance.work import Work
from pvsim.simulation.model import Group, Plant


class Planner:
    """Events only tell it what has happened. It decides once nothing more falls on the instant, in `_settle`.

    So things that happen together act together, whatever order SimPy takes them in.
    """

    def __init__(
        self, env: Environment, plant: Plant, streams: RandomStreams, forecast: Forecast, pool_day: NDArray[np.int64]
    ) -> None:
        self._env, self._plant = env, plant
        self._backlog = backlog = Backlog(env, plant, streams, forecast, pool_day, self._settle)
        self._work = Work(backlog)
        self.log, self.detectors, self.stores = backlog.log, backlog.detectors, backlog.stores
        self.settle_soon = backlog.settle_soon
        self.listeners: list[Callable[[Job], None]] = []  # told of each fault that is found
        self._assets = backlog.assets
        self._alerted: dict[Detector, None] = {}  # those that have had a new fault at this instant
        self._inspected: list[Detector] = []

    def restart_age(self, component: Component) -> None:
        self._backlog.restart_age(self.asset(component))

    def plain_work(self, group: Group) -> PlainWork | None:
        """For a group whose units have no use for the planner: each repair renews its unit, and hangs on no other."""
        backlog, plant = self._backlog, self._plant
        if len(group.modes) != 1 or plant.policies:
            return None
        (mode,) = group.modes
        renews = mode.loss == mode.restores == mode.share == 1 and mode.work.mean_h < inf
        if mode.life is None or mode.store or not renews:
            return None
        detector = self.detectors[group, mode.detection] if mode.detection else None
        crews = backlog.trades.crews[mode.trade] if mode.needs_crew else None
        if (detector and detector.has_threshold) or (crews and crews.has_rivals(group.kind)):
            return None
        note_stop = backlog.permits.note_stop if backlog.permits and group.is_major else None
        if not (detector or (crews and crews.takes_time)):
            return PlainWork(self.log.plain, note_stop, None)
        if note_stop:
            return None  # the permits must hear of a stop at the instant at which it is found
        number = next(number for number, (each, _) in enumerate(plant.modes) if each is group)
        return PlainWork(self.log.plain, None, KnownWaits(number, detector, crews, self.log))

    def asset(self, component: Component) -> Asset:
        if (asset := self._assets.get(component)) is None:
            asset = self._assets[component] = Asset(component)
        return asset

    def report(self, component: Component, modes: list[LiveMode]) -> None:
        """A unit has new faults."""
        backlog = self._backlog
        asset = self.asset(component)
        for mode in modes:
            job = backlog.open(asset, mode)
            if mode.loss == 1 and asset.down_for is None:
                asset.down_for, job.down_from_h = job, job.opened_h
            if detector := backlog.detector_of[mode.number]:
                call_at(self._env, detector.watch(job), self._detect, job)
                if detector.has_threshold:
                    self._alerted[detector] = None
                if backlog.trades.any_bound_for(asset):
                    backlog.attended[asset] = None
            else:
                backlog.found.append(job)
        if backlog.found or backlog.attended or self._alerted:
            backlog.settle_if_alone()

    def order(self, component: Component, mode: LiveMode, even_if_new: bool = False) -> None:
        """Planned work or wear-out falls due. It lapses if a job that ends at this instant has made it needless."""
        backlog = self._backlog
        backlog.due.append((self.asset(component), mode, even_if_new))
        backlog.settle_soon()

    def inspect(self, kind: str) -> None:
        self._inspected += [detector for (group, _), detector in self.detectors.items() if group.kind == kind]
        self._backlog.settle_soon()

    def _detect(self, event: Any) -> None:
        backlog = self._backlog
        backlog.found.append(event.value)
        backlog.settle_if_alone()

    def _settle(self, _: Event | None = None) -> None:
        """Always take the earliest step that has something to do, for all that is waiting at it."""
        backlog = self._backlog
        while True:
            if self._alerted or self._inspected:
                self._raise_alarms()
            elif backlog.due:
                self._open_planned_work()
            elif backlog.found:
                self._take_up_found()
            elif backlog.stores_changed:
                for job in backlog.stores_changed.popitem()[0].hand_out(backlog.give_up_part):
                    backlog.make_ready(job)
            elif backlog.trades.has_news:
                backlog.trades.dispatch()
            elif backlog.attended:
                self._work.start_all()
            else:
                backlog.will_settle = False
                return

    def _raise_alarms(self) -> None:
        for detector in [*self._inspected, *(each for each in self._alerted if each.is_over_threshold())]:
            self._backlog.found += detector.hidden_faults()
        self._alerted.clear()
        self._inspected.clear()

    def _open_planned_work(self) -> None:
        backlog = self._backlog
        due, backlog.due = backlog.due, []
        for asset, mode, even_if_new in due:
            done_h = asset.new_h if mode.name == PREVENTIVE_MODE else asset.replaced_h
            if mode in asset.jobs or (done_h == self._env.now and not even_if_new):
                continue
            if mode.repairable:  # nobody comes to a worn-out unit that is never replaced
                backlog.look_over(asset, least_loss=0.0)
            outcome = rules.outcome(mode.terms, asset.component.state)
            if outcome is rules.OPENS:
                backlog.found.append(backlog.open(asset, mode))
            elif outcome is rules.WAITS and mode not in asset.waiting:
                asset.waiting.append(mode)

    def _take_up_found(self) -> None:
        backlog = self._backlog
        found, backlog.found, stopped = backlog.found, [], []
        for job in found:
            if job.stage is not HIDDEN:
                continue
            mode, job.stage, job.detected_h = job.mode, KNOWN, self._env.now
            if detector := backlog.detector_of[mode.number]:
                detector.forget(job)
            if not mode.is_planned:
                for listener in self.listeners:
                    listener(job)
            if mode.repairable:
                job.work_h = mode.work_times.next(job.unit)
                store = backlog.store_of[mode.number]
                if not store or (len(found) == len(job.asset.jobs) == 1 and not job.can_wait and store.take_at_once()):
                    backlog.make_ready(job)
                else:
                    store.ask(job)
                    backlog.stores_changed[store] = None
            if mode.loss == 1:
                if backlog.permits or len(job.asset.jobs) > 1:
                    stopped.append(job)
            elif len(job.asset.jobs) > 1 and job.asset.component.state is State.DEAD:
                stopped.append(job)
        for job in stopped:
            self._give_way_to(job)

    def _give_way_to(self, found: Job) -> None:
        """A stop, or a job on a dead unit, has been found.

        Planned work on the unit meets the rules again, and a dead unit is only replaced.
        """
        backlog = self._backlog
        asset, state = found.asset, found.asset.component.state
        for job in list(asset.jobs.values()):
            mode = job.mode
            if job.stage is IN_WORK or not mode.repairable:
                continue
            if mode.is_planned:
                outcome = rules.outcome(mode.terms, state)
            else:
                outcome = rules.LAPSES if state is State.DEAD and not mode.replace else rules.OPENS
            if outcome is not rules.OPENS:
                backlog.close(job)
            if outcome is rules.WAITS:
                asset.waiting.append(mode)
            elif outcome is rules.OPENS and state is State.DEAD and job.stage is not HIDDEN and not job.is_awaited:
                backlog.await_end(job)
                if job.can_wait:
                    backlog.make_urgent(job)
        if asset in backlog.refused:
            backlog.attended[asset] = None  # a stopped unit needs no permit
        if state is not State.DEAD:
            backlog.await_end(found)
