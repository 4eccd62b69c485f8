"""What pvsim's speed is set beside. None of this is part of pvsim."""

from __future__ import annotations

import gc
import random
from collections.abc import Iterator

import microgrids
import numpy as np
import simpy

from pvsim.execution.prepared import Prepared
from pvsim.scenario.placement import Placement, placements


def textbook_lifetime(prepared: Prepared, seed: int) -> float:
    """Every component a started process, and the plant stepped each hour with NumPy. Returns kWh a year.

    It does less than pvsim: modules neither degrade nor are bypassed, and a stuck tracker loses nothing.
    """
    plant, array = prepared.plant, prepared.scenario.settings.arrays[0]
    env, luck = simpy.Environment(), random.Random(seed)
    string_faults, array_faults = np.zeros((array.count, array.strings), int), np.zeros(array.count, int)
    stuck = np.zeros(array.count, int)
    string_kw = plant.wiring.power[0].ravel() * array.modules_per_string * array.module.power_kw
    energy_kwh = 0.0

    def component(faults: np.ndarray, place: tuple, rate_per_h: float, repair_h: float) -> Iterator[simpy.Event]:
        while True:
            yield env.timeout(luck.expovariate(rate_per_h))
            faults[place] += 1
            yield env.timeout(luck.expovariate(1 / repair_h))
            faults[place] -= 1

    def hourly() -> Iterator[simpy.Event]:
        nonlocal energy_kwh
        while True:
            strings = (string_faults == 0).sum(axis=1) * (array_faults == 0)
            energy_kwh += np.minimum(strings * string_kw[int(env.now) % len(string_kw)], array.inverter.power_kw).sum()
            yield env.timeout(1)

    for each in placements(prepared.scenario.settings):
        if each.settings.failure is None:
            continue
        faults = {"module": string_faults, "string": string_faults, "tracker": stuck}.get(each.level, array_faults)
        rate_per_h = each.settings.failure.rate_per_h or 1 / each.settings.failure.mttf_h
        for place in np.ndindex(each.shape):
            env.process(component(faults, _served(each, place), rate_per_h, each.settings.repair.mean_h))
    env.process(hourly())
    env.run(until=plant.horizon_h)
    return energy_kwh / plant.years


def _served(placement: Placement, place: tuple) -> tuple:
    """The strings or arrays that a unit takes out."""
    if placement.level == "grid":
        return (slice(None),)
    if placement.serves == 1:
        return place[:2]
    return (*place[:-1], slice(place[-1] * placement.serves, (place[-1] + 1) * placement.serves))


def bare_simpy(delays_by_process: list[list[float]]) -> None:
    """Processes that wait out these delays and do nothing else."""
    env = simpy.Environment()

    def process(delays: list[float]) -> Iterator[simpy.Event]:
        for delay in delays:
            yield env.timeout(delay)

    gc.disable()  # as pvsim does
    for delays in delays_by_process:
        env.process(process(delays))
    env.run()
    gc.enable()


def microgrids_lifetime(prepared: Prepared) -> float:
    """The `microgrids` package dispatching the same years with no failures. Returns unserved kWh a year."""
    plant, settings = prepared.plant, prepared.scenario.settings
    array, battery = settings.arrays[0], settings.battery
    load_kw = np.resize(plant.wiring.load_kw, int(plant.horizon_h)) / settings.inverter.efficiency
    pv = microgrids.Photovoltaic(array.power_kw, np.tile(plant.wiring.power[0].ravel(), plant.years), 0, 0, 25, 0.98)
    capacity_kwh = battery.strings * battery.units_per_string * battery.unit_capacity_kwh
    store = microgrids.Battery(capacity_kwh, 0, 0, 25, 3000, 1, 1, 0.05, float(battery.min_soc), 1.0)
    no_generator = microgrids.DispatchableGenerator(0, 0, 0, 0, 0, 0, 1)
    grid = microgrids.Microgrid(microgrids.Project(25, 0.05, 1), load_kw, no_generator, store, {"pv": pv})
    return microgrids.sim_operation(grid).shed_energy / plant.years
