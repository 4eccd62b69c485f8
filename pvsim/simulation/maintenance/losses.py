"""What the jobs that wait for a crew are losing, for `priority: current_loss`."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from math import prod
from typing import NamedTuple

from simpy import Environment

from pvsim.simulation.maintenance.jobs import Asset, Job
from pvsim.simulation.maintenance.permits import Forecast

Urgency = tuple[float, float]  # the unserved and the undelivered kWh, negated so that the greatest sorts first
NOTHING: Urgency = (0.0, 0.0)

_AHEAD_H = 24.0  # a whole day, since at night nothing loses power and the choice matters all the same
_DIGITS = 6  # of a kWh, so that rounding decides no tie


class Losses(NamedTuple):
    env: Environment
    forecast: Forecast


class Weighing:
    """One choice among the jobs that wait. It dispatches the coming day with and without their work done."""

    def __init__(self, losses: Losses, waiting: Collection[Job]) -> None:
        self._now, self._forecast, self._waiting = losses.env.now, losses.forecast, waiting
        self._up_to_stake: dict[float, tuple[list[Asset], tuple[float, float]]] = {}

    def urgency(self, jobs: Iterable[Job]) -> Urgency:
        """By what the plant would gain if the waiting jobs on these jobs' units were done."""
        assets = {job.asset: None for job in jobs if _is_mendable(job.asset)}
        if not assets:
            return NOTHING
        if (alone := _gain(self._as_it_stands, self._with_done(assets))) != NOTHING:
            return alone
        # Two stopped units in series gain nothing one by one. Only a greater unit goes before what lies behind it.
        stake_kw = max(map(_stake_kw, assets))
        if stake_kw not in self._up_to_stake:
            lesser = [each for each in self._mendable if _stake_kw(each) <= stake_kw]
            self._up_to_stake[stake_kw] = lesser, self._with_done(lesser)
        lesser, all_done = self._up_to_stake[stake_kw]
        if all_done == self._as_it_stands or len(lesser) == len(assets):
            return NOTHING
        return _gain(self._with_done(each for each in lesser if each not in assets), all_done)

    @cached_property
    def _as_it_stands(self) -> tuple[float, float]:
        return self._with_done([])

    @cached_property
    def _mendable(self) -> list[Asset]:
        return list(filter(_is_mendable, {job.asset: None for job in self._waiting}))

    def _with_done(self, assets: Iterable[Asset]) -> tuple[float, float]:
        changes = [(self._now, each.component.type.number, each.component.unit, self._left(each)) for each in assets]
        return self._forecast(changes, self._now + _AHEAD_H)

    def _left(self, asset: Asset) -> float:
        """What the unit still loses once its waiting jobs are done."""
        done = [mode for mode, job in asset.jobs.items() if job in self._waiting]
        if any(mode.replace for mode in done):
            return 0.0
        left = (mode for mode in asset.component.faults if mode not in done)
        return 1 - prod(1.0 - mode.drawn_losses.get(asset.component.unit, mode.loss) for mode in left)


def _is_mendable(asset: Asset) -> bool:
    return bool(asset.component.faults) and not asset.component.in_work


def _stake_kw(asset: Asset) -> float:
    return asset.component.type.group.power_at_stake_kw


def _gain(before: tuple[float, float], after: tuple[float, float]) -> Urgency:
    return min(round(after[0] - before[0], _DIGITS), 0.0), min(round(before[1] - after[1], _DIGITS), 0.0)
