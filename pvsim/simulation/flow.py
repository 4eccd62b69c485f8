"""One pass of the kernel over a lifetime."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pvsim.compiled import specialised
from pvsim.floats import Floats
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.advance import advance
from pvsim.simulation.kernel.records import Days, Output, State
from pvsim.simulation.model import Plant

NO_CHANGES = np.zeros((0, 4))
NO_CUTS = np.zeros(0)
_NO_PATH = np.zeros((0, 3))
_MAX_REVERSALS = 256
_ENDLESS_FUEL_L = 1e30


class EnergyFlow:
    """String, array and battery state, and the energy that has flowed so far."""

    def __init__(
        self,
        plant: Plant,
        days: Days,
        resolution: int,
        keeps_path: bool = False,
        ideal: EnergyFlow | None = None,
        renews_battery: bool = False,
        runs_dry: bool = False,
        cuts_h: Floats = NO_CUTS,
    ) -> None:
        """Given `ideal`, a finished pass with no failures, this one skips the stretches in which it is the same.

        The plant without failures has `renews_battery`, a tank that never `runs_dry`, and no `cuts_h` of its grid.
        """
        ratings = plant.wiring.ratings[0]
        self.plant, self.days = plant, days
        self.state = _new_state(plant, days, runs_dry)
        self.initial_kwh = self.now("stored_kwh")
        self.is_stepwise = bool(ratings["stepwise"])
        self._forked_from: tuple[EnergyFlow, list[tuple[NDArray[np.uint8], NDArray[np.uint8]]]] | None = None
        day_count = len(days.pool_day)
        rows = {rec.NO_TALLY: 0, rec.BY_MONTH: plant.years * 12, rec.BY_DAY: day_count}[resolution]
        path = np.empty((day_count + 1, 3)) if keeps_path else _NO_PATH
        path[:1] = self.initial_kwh, 0, 0
        # With any of these, the stored energy does not tell the whole state.
        has_memory = ratings["ages"] or len(plant.wiring.thermal) or (runs_dry and ratings["tank_l"])
        ideal_path = ideal.output.path if ideal and not has_memory else _NO_PATH
        spell_counts = np.zeros(len(rec.SPELL_EDGES_H))
        self.output: Output = Output(
            resolution, np.zeros(rows, rec.TALLY), spell_counts, path, ideal_path, renews_battery, cuts_h
        )

    def advance(self, changes: Floats, until_h: float) -> float:
        """Returns the time that it has come to, which is early if a limit in the state was reached."""
        if self.plant.policies and not self.is_stepwise:
            self.is_stepwise = bool((changes[:, 3] <= rec.SET_RESERVE).any())
        return advance(
            self.plant.wiring, self.days, self.state, self.output, changes, until_h, self.is_stepwise or None
        )

    def quick_advance(self) -> Callable[[Floats, float], float]:
        """`advance` for many short calls, with changes in a fresh array. Making it takes as long as ten of those."""
        if self.plant.policies and not self.is_stepwise:
            return self.advance  # a command may yet make it stepwise
        fixed, stepwise = (self.plant.wiring, self.days, self.state, self.output), self.is_stepwise or None
        entry = specialised(advance, *fixed, NO_CHANGES, 0.0, stepwise)
        return lambda changes, until_h: entry(*fixed, changes, until_h, stepwise)

    def replay(self, resolution: int) -> EnergyFlow:
        """A new pass from the start, through the same weather, load and cuts."""
        return EnergyFlow(self.plant, self.days, resolution, runs_dry=True, cuts_h=self.output.cuts_h)

    def fork(self) -> EnergyFlow:
        """A pass that goes on from here by itself, and keeps only its totals."""
        fork = copy.copy(self)
        fork.state = State._make(map(np.empty_like, self.state))
        fork.output = self.output._replace(resolution=rec.NO_TALLY, path=_NO_PATH)
        # As bytes, since NumPy copies records field by field.
        pairs = zip(fork.state, self.state, strict=True)
        fork._forked_from = self, [(own.view(np.uint8), other.view(np.uint8)) for own, other in pairs if len(own)]
        fork.rejoin()
        return fork

    def rejoin(self) -> None:
        """Put a fork where the pass that it came from is now."""
        assert self._forked_from is not None
        parent, pairs = self._forked_from
        for own, other in pairs:
            own[:] = other
        self.is_stepwise = parent.is_stepwise
        self.state.now["spell_start_h"] = -1
        clear_limits(self.state)

    def finish(self, changes: Floats = NO_CHANGES) -> EnergyFlow:
        self.advance(changes, self.plant.horizon_h)
        return self

    def total(self, name: Literal["delivered_kwh", "unserved_kwh"]) -> float:
        return float(self.state.hours[name].sum())

    def now(self, name: str) -> float:
        return float(self.state.now[0][name])


def compile_kernel(plant: Plant) -> None:
    """Have the form of the kernel that this plant needs in the cache, where other processes will find it."""
    one_day = Days(np.zeros(1, np.int64), np.ones(1), np.ones(1))
    EnergyFlow(plant, one_day, rec.NO_TALLY).advance(NO_CHANGES, 0.0)


def clear_limits(state: State) -> None:
    state.now["fuel_limit_l"] = rec.NOT_SET
    state.battery["wear_limit"] = state.sets["running_limit_h"] = state.sets["start_limit"] = np.inf


def _new_state(plant: Plant, days: Days, runs_dry: bool) -> State:
    wiring, ratings = plant.wiring, plant.wiring.ratings[0]
    units, strings = wiring.groups[-1]["first_unit"], ratings["battery_strings"]
    now, battery = np.zeros(1, rec.NOW), np.zeros(strings, rec.BATTERY_STRING)
    share = wiring.thermal[days.pool_day[0], 0] if len(wiring.thermal) else 1.0
    now["string_kwh"], now["reserve_soc"] = share * ratings["string_kwh"], ratings["reserve_soc"]
    now["stored_kwh"], now["capacity_kwh"] = share * plant.initial_kwh, strings * now["string_kwh"]
    now["fuel_l"] = ratings["tank_l"] if runs_dry and ratings["tank_l"] else _ENDLESS_FUEL_L
    now["strings_online"], now["spell_start_h"] = strings, -1
    battery["online"] = battery["working"] = battery["health"] = 1
    state = State(
        now=now,
        hours=np.zeros(1, rec.HOURS),
        unit_loss=np.zeros(units),
        unit_age=np.zeros(units),
        nodes=np.zeros(ratings["nodes"], rec.NODE),
        fields=np.zeros(len(wiring.fields), rec.FIELD_STATE),
        listed=np.zeros((wiring.fields["arrays"].sum(), rec.DEAD + 1), np.int64),
        stuck=np.zeros(wiring.fields["angles"] @ (wiring.fields["arrays"] + 1), rec.STUCK),
        battery=battery,
        reversals=np.zeros(_MAX_REVERSALS),
        sets=wiring.sets.copy(),
    )
    clear_limits(state)
    return state
