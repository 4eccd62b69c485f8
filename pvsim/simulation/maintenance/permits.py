"""Permits to switch a running unit off, so that redundant units are worked on in turn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import islice
from math import inf
from typing import NamedTuple, Protocol

from pvsim.conditions.laws import law_of
from pvsim.simulation.maintenance.jobs import Asset, Job
from pvsim.simulation.model import Group, Plant

Unit = tuple[int, int]  # the numbers of its group and of itself

_NEGLIGIBLE_KWH = 1e-6
_WEEK_H = 168.0
_SLIVER = 0.01  # this share of a large group may be out for work with no forecast
_MANY, _LOT_PARTS = 16, 4  # with this many runs of a group out, the next quarter as many are judged together


class _Window(NamedTuple):
    now: float
    start_h: float
    end_h: float


class Forecast(Protocol):
    def __call__(self, changes: list[tuple[float, int, int, float]], until_h: float) -> tuple[float, float]:
        """The unserved and the delivered kWh from now until then, given these changes: time, group, unit and loss."""


def needs_permits(plant: Plant) -> bool:
    """Whether there is a load, and work that switches a running unit off."""
    return plant.has_load and any(mode.loss < 1 and 0 < mode.work.mean_h < inf for _, mode in plant.modes)


class Permits:
    """A running unit stays on while switching it off would lose more load now than once the others are back.

    The others are the units that hold a permit, and those above the level of a string that are known to await repair.
    """

    def __init__(self, plant: Plant, forecast: Forecast, on_return: Callable[[], None]) -> None:
        """`on_return` is called when one of the others is back, so that a job that was refused may ask again."""
        self._plant, self._forecast, self._on_return = plant, forecast, on_return
        self._held: dict[Asset, tuple[Job, int]] = {}  # with the count of stops when it was given
        self._runs_out: list[Counter[int]] = [Counter() for _ in plant.groups]  # the permits in each run in series
        self._stops: dict[Unit, int] = {}
        self._stop_count = 0
        self._lot: tuple[tuple[float, int], int] = (-inf, 0), 0  # for this instant and mode, so many more may go out
        self._retry_at = inf  # with more permits out than this, asking again is not worth a forecast
        # A battery that was run down during the work fails its load later.
        self._after_h = 24.0 if "battery" in plant.kinds else 0.0
        grids = (number for number, group in enumerate(plant.groups) if group.kind == "grid")
        self._weak_grid = next((number for number in grids if plant.cuts or plant.groups[number].expected_jobs), None)

    def note_stop(self, group: int, unit: int, change: int) -> None:
        """Count a known stop of a unit above the level of a string in, with 1, or out, with -1."""
        if stops := self._stops.pop((group, unit), 0) + change:
            self._stops[group, unit] = stops
        if change > 0:
            self._stop_count += 1
        else:
            self._on_return()

    def request(self, job: Job, now: float, start_h: float, end_h: float) -> bool:
        """Give the job's unit a permit for work between these times, if it may have one."""
        asset = job.asset
        if self._held.get(asset) == (job, self._stop_count):
            return True
        if not self._allows(job, _Window(now, start_h, end_h)):
            self._retry_at = len(self._held) * (1 - 1 / _LOT_PARTS) if len(self._held) >= 4 * _MANY else inf
            return False
        if asset not in self._held:
            self._runs_out[asset.component.type.number][_run(asset)] += 1
        self._held[asset] = job, self._stop_count
        return True

    def release(self, asset: Asset) -> None:
        if self._held.pop(asset, None):
            runs, run = self._runs_out[asset.component.type.number], _run(asset)
            runs[run] -= 1
            if not runs[run]:
                del runs[run]
            if len(self._held) <= self._retry_at:
                self._on_return()

    def _allows(self, job: Job, window: _Window) -> bool:
        asset, group = job.asset, job.mode.group
        number, runs = asset.component.type.number, self._runs_out[asset.component.type.number]
        if runs[_run(asset)] > (asset in self._held):
            return True  # a unit in series with it is out already
        if len(runs) < int(_SLIVER * group.runs):
            return True
        asking = (window.now, job.mode.number)
        if self._lot[0] == asking and self._lot[1]:
            self._lot = asking, self._lot[1] - 1
            return True
        own = [(number, job.unit)]
        if len(runs) >= _MANY:
            # A forecast takes time in proportion to the units that are out, so then one is made for a whole lot.
            alike = (run for run in range(group.count // group.units_in_series) if run not in runs)
            firsts = (run * group.units_in_series for run in alike if run != _run(asset))
            own += [(number, unit) for unit in islice(firsts, len(runs) // _LOT_PARTS - 1)]
        others = {*self._stops, *map(_unit, self._held)}.difference(own)
        extra_kwh = self._extra_kwh(job, own, others, set(), window)
        if extra_kwh and job.mode.loss:
            late = self._too_late(job, own, others, extra_kwh, window)
            extra_kwh = self._extra_kwh(job, own, others - late, late, window) if late else extra_kwh
        if not extra_kwh:
            self._lot = asking, len(own) - 1
        return not extra_kwh

    def _extra_kwh(self, job: Job, own: list[Unit], others: set[Unit], late: set[Unit], window: _Window) -> float:
        """How much more load is lost by switching `own` off now than once `others` are back. `late` stay out."""
        if not others:
            return 0.0
        now, start_h, end_h = window

        def added_kwh(others_loss: float, grid_out: list[Unit]) -> float:
            before = _changes(now, others, others_loss) + _changes(now, late, 1.0) + _changes(start_h, grid_out, 1.0)
            after = _changes(end_h, (*others, *grid_out, *own), 0.0) if self._after_h else []
            switched_off = self._forecast([*before, *_changes(start_h, own, 1.0), *after], end_h + self._after_h)[0]
            if switched_off <= _NEGLIGIBLE_KWH:
                return 0.0
            return switched_off - self._forecast([*before, *after], end_h + self._after_h)[0]

        # Standby equipment is needed only when the grid fails, so it is also judged as if that happened meanwhile.
        cases: list[list[Unit]] = [[]]
        groups_out = {group for group, _ in (*own, *others, *late)}
        if self._weak_grid is not None and self._weak_grid not in groups_out and not job.mode.group.in_array:
            cases.append([(self._weak_grid, 0)])
        for grid_out in cases:
            together_kwh = added_kwh(1.0, grid_out)
            if together_kwh > _NEGLIGIBLE_KWH and (more := together_kwh - added_kwh(0.0, grid_out)) > _NEGLIGIBLE_KWH:
                return more
        return 0.0

    def _too_late(self, job: Job, own: list[Unit], others: set[Unit], extra_kwh: float, window: _Window) -> set[Unit]:
        """Those of the others that a derate should not wait for, as it would lose more than `extra_kwh` meanwhile."""
        out, until_h = _changes(window.now, others, 1.0), min(window.now + _WEEK_H, self._plant.horizon_h)
        lost_kwh = self._forecast(out, until_h)[0] - self._forecast([*out, (window.now, *own[0], 0.0)], until_h)[0]
        if lost_kwh <= _NEGLIGIBLE_KWH:
            return set()
        patience_h = (extra_kwh / len(own) + _NEGLIGIBLE_KWH) / lost_kwh * (until_h - window.now)
        out_for_h = {_unit(asset): each.work_h for asset, (each, _) in self._held.items()}
        out_for_h |= {unit: self._usual_outage_h(self._plant.groups[unit[0]]) for unit in self._stops}
        return {unit for unit in others if out_for_h[unit] > patience_h}

    def _usual_outage_h(self, group: Group) -> float:
        """The longest of the mean times from finding a stop to the end of its repair, if the shelf is empty."""
        batch = self._plant.maintenance.batch
        if batch and group.kind in batch.kinds:
            return inf
        return max(
            mode.work.mean_h + (law_of(group.stores[mode.store].lead_time).mean_h if mode.store else 0.0)
            for mode in group.modes
            if (mode.loss == 1 or mode.replace) and mode.work.mean_h < inf
        )


def _unit(asset: Asset) -> Unit:
    return asset.component.type.number, asset.component.unit


def _run(asset: Asset) -> int:
    return asset.component.unit // asset.component.type.group.units_in_series


def _changes(time_h: float, units: Iterable[Unit], loss: float) -> list[tuple[float, int, int, float]]:
    return [(time_h, group, unit, loss) for group, unit in units]
