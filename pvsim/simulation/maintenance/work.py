"""The last stage of a job: choosing what is done on a unit, starting it and finishing it."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

from pvsim.scenario.reliability import PREVENTIVE_MODE
from pvsim.simulation.agenda import call_at, is_alone
from pvsim.simulation.maintenance.backlog import Backlog
from pvsim.simulation.maintenance.crews import Crews
from pvsim.simulation.maintenance.jobs import IN_WORK, READY, Asset, Job


class Work:
    def __init__(self, backlog: Backlog) -> None:
        self._backlog, self._env = backlog, backlog.env

    def start_all(self) -> None:
        """On each unit that is attended, start the first job that may start. A crew that has none leaves."""
        backlog = self._backlog
        trades, crews_of = backlog.trades, backlog.crews_of
        if len(backlog.attended) == 1:
            (asset,) = backlog.attended
            if len(asset.jobs) == 1 and asset.component.stopped and not asset.component.in_work:
                (job,) = asset.jobs.values()
                if job.stage is READY and job.mode.needs_crew and crews_of[job.mode.number].is_at(asset):
                    backlog.attended = {}
                    self._start(job)  # the usual case, with nothing to choose
                    return
        choices: list[tuple[Asset, list[Crews], list[Job]]] = []
        for asset in backlog.attended:
            if asset.component.in_work:
                if asset.free_h > self._env.now:
                    kept_away = [crews for crews in trades.all if crews.is_kept_away(asset) and crews.is_at(asset)]
                    choices.append((asset, kept_away, []))
                continue
            present, jobs = [crews for crews in trades.all if crews.is_at(asset)], []
            for job in asset.jobs.values():
                if job.stage is READY and (
                    crews_of[job.mode.number] in present if job.mode.needs_crew else self._may_ask(job)
                ):
                    jobs.append(job)
            if len(asset.jobs) > 1 and jobs:
                jobs.sort(key=attrgetter("mode.rank"))
                # Planned work finds every fault. A repair finds only that the unit would not start again.
                backlog.look_over(asset, least_loss=0.0 if any(job.mode.is_planned for job in jobs) else 1.0)
            choices.append((asset, present, jobs))
        if backlog.found:
            return  # what was found has its say first
        backlog.attended = {}
        if backlog.permits and len(choices) > 1:
            choices.sort(key=lambda choice: (choice[0].component.type.group.path, choice[0].component.unit))
        for asset, present, jobs in choices:
            tomorrow: list[Job] = []
            for job in jobs:
                if not asset.component.stopped:
                    if job.mode.needs_crew and crews_of[job.mode.number].stays_overnight(
                        asset, job.work_h, job.mode.loss
                    ):
                        tomorrow.append(job)
                        continue
                    if not self._gets_permit(job):
                        continue
                self._start(job)
                break
            else:
                for crews in present:
                    own = [job for job in tomorrow if crews_of[job.mode.number] is crews]
                    if not own or crews.is_needed_elsewhere(asset, own):
                        self._leave(crews, asset)
                    elif len(tomorrow) < len(jobs):
                        backlog.standing_by[asset] = None

    def _leave(self, crews: Crews, asset: Asset) -> None:
        backlog = self._backlog
        crews.leave(asset)
        if backlog.permits and not asset.component.in_work and not backlog.trades.any_bound_for(asset):
            backlog.permits.release(asset)
        if asset.jobs:
            # Planned work that was left may now have to give its part to a fault.
            backlog.stores_changed |= {store: None for mode in asset.jobs if (store := backlog.store_of[mode.number])}

    def _may_ask(self, job: Job) -> bool:
        return job.asset not in self._backlog.refused or not job.switches_off

    def _gets_permit(self, job: Job) -> bool:
        backlog = self._backlog
        if backlog.permits is None or not job.switches_off:
            return True
        now = self._env.now
        end_h = backlog.crews_of[job.mode.number].end_h(now, job.work_h) if job.mode.needs_crew else now + job.work_h
        granted = backlog.permits.request(job, now, now, end_h)
        if not granted and not job.mode.needs_crew:
            backlog.refused[job.asset] = None
        return granted

    def _start(self, job: Job) -> None:
        backlog = self._backlog
        asset, mode, now = job.asset, job.mode, self._env.now
        job.stage, job.work_started_h = IN_WORK, now
        if mode.replace and len(asset.jobs) > 1:
            for other in [other for other in asset.jobs.values() if other is not job]:
                backlog.close(other)
        if asset.down_for is None:
            asset.down_for, job.down_from_h = job, now
        asset.component.start_work(mode)
        if mode.needs_crew:
            end_h = backlog.crews_of[mode.number].start(job)
            if backlog.trades.are_several:
                backlog.trades.hold(asset, end_h, mode.terms.trade)
        else:
            job.crew_ready_h, end_h = job.part_ready_h, now + job.work_h
            backlog.trades.hold(asset, end_h, None)
        call_at(self._env, end_h, self._finish, job)

    def _finish(self, event: Any) -> None:
        backlog = self._backlog
        job: Job = event.value
        asset, mode, component = job.asset, job.mode, job.asset.component
        backlog.close(job)
        component.finish_work(mode)
        if backlog.permits:
            backlog.permits.release(asset)
        if mode.terms.restarts_age:
            backlog.restart_age(asset)
            if asset.jobs and (planned := asset.jobs.get(component.type.modes.get(PREVENTIVE_MODE, mode))):
                backlog.close(planned)
        if mode.replace:
            asset.replaced_h = job.closed_h
        if asset.waiting:
            backlog.due += [(asset, each, False) for each in asset.waiting]
            asset.waiting.clear()
        trades, crews = backlog.trades, backlog.crews_of[mode.number]
        meets_others = trades.are_several and trades.any_bound_for(asset, but=crews)
        if asset.jobs or meets_others or backlog.due or backlog.will_settle or not is_alone(self._env):
            backlog.attended[asset] = None
        elif crews.is_at(asset):  # with nothing left to decide here, the crew goes at once
            self._leave(crews, asset)
            backlog.let_go(job)
        if backlog.attended or backlog.stores_changed or trades.has_news:
            backlog.settle_if_alone()
