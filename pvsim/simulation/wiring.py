"""Lay a scenario's circuit out as the arrays that the kernel reads."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from pvsim.conditions.battery import cycle_life_of, thermal_effects
from pvsim.conditions.conversion import losses_of
from pvsim.conditions.exposure import Exposure
from pvsim.conditions.operating import OperatingConditions
from pvsim.floats import Floats
from pvsim.physics.conversion import LOADS
from pvsim.scenario.economics import Economics
from pvsim.scenario.equipment import Array
from pvsim.scenario.placement import Placement, as_built
from pvsim.scenario.plant import PlantSettings
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.records import UNLIMITED_KW, Records, Wiring
from pvsim.simulation.ratings import fill, generator_sets, plant_ratings
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR

STUCK_ANGLE_STEP_DEG = 10
_LEVELS = {
    "module": rec.MODULE_PART,
    "string": rec.STRING,
    "array": rec.ARRAY,
    "tracker": rec.TRACKER,
    "battery_unit": rec.BATTERY_UNIT,
}
_BUSES = {
    "pv": rec.PV_FEED,
    "battery": rec.BATTERY_FEED,
    "output": rec.OUTPUT,
    "charge_controller": rec.CONTROLLERS,
    "inverter": rec.INVERTERS,
    "grid": rec.GRID,
    "generator": rec.GENERATORS,
}

StuckExposure = Callable[[Array, float], Exposure]


def wire(conditions: OperatingConditions, placed: Sequence[Placement], stuck_exposure: StuckExposure) -> Wiring:
    plant = as_built(conditions.plant)
    curves: list[Floats] = []
    fields = np.zeros(len(plant.arrays), rec.FIELD)
    rows: list[Floats] = []
    next_array = rec.BUS_NODES
    next_string = next_array + sum(array.copies for array in plant.arrays)
    for field, array, exposure in zip(fields, plant.arrays, conditions.exposures, strict=True):
        efficiency, field["curve"] = array.converter.efficiency if array.converter else 1.0, rec.NOT_SET
        if array.inverter:
            losses = losses_of(array.inverter)
            if losses.is_flat and not losses.standby_kw:
                efficiency *= losses.efficiency[0]
            else:
                fill(field, curve=len(curves), standby_kw=losses.standby_kw)
                curves.append(losses.efficiency)
        fill(
            field,
            rated_kw=array.power_kw * efficiency,
            limit_kw=array.inverter.power_kw if array.inverter else UNLIMITED_KW,
            degradation=array.module.degradation_per_year,
            arrays=array.copies,
            strings=array.strings,
            modules=array.modules_per_string,
            first_array=next_array,
            first_string=next_string,
            on_ac_bus=array.inverter is not None,
            power_row=len(rows),
        )
        next_array += array.copies
        next_string += array.copies * array.strings
        rows.append(exposure.power_per_unit)
        if array.tracker and exposure.rotation_deg is not None:
            steps = math.ceil(array.tracker.max_angle_deg / STUCK_ANGLE_STEP_DEG)
            step_deg = array.tracker.max_angle_deg / steps
            field["stuck_row_row"] = len(rows)
            rows.append(len(rows) + 1 + steps + np.rint(exposure.rotation_deg / step_deg))
            rows += [stuck_exposure(array, step * step_deg).power_per_unit for step in range(-steps, steps + 1)]
    # A copy, since a read-only array is another type to numba and would be compiled for anew.
    load_kw = np.zeros(24) if conditions.load is None else np.array(conditions.load.power_kw, dtype=float)
    power = np.array(rows, dtype=float).reshape(len(rows), conditions.weather.years * DAYS_PER_YEAR, 24)
    ratings, battery = plant_ratings(plant, curves), plant.battery
    ratings["nodes"] = next_string
    ratings["stepwise"] |= bool(plant.economics.tariff)  # only the steps tally money
    has_temperature = battery is not None and battery.temperature is not None
    return Wiring(
        ratings,
        _groups(plant, placed),
        fields,
        power,
        load_kw.reshape(-1, 24),
        generator_sets(plant.generator),
        np.array(curves, dtype=float).reshape(-1, len(LOADS)),
        cycle_life_of(battery.ageing) if battery and battery.ageing else np.zeros((2, 0)),
        thermal_effects(battery, conditions.weather) if battery and has_temperature else np.zeros((0, 2)),
        _hourly_prices(plant.economics, conditions.first_weekday).reshape(-1, DAYS_PER_YEAR, 24),
    )


def _hourly_prices(economics: Economics, first_weekday: int) -> Floats:
    """[import or export, hour of the year]; empty where they never change."""
    if not economics.tariff:
        return np.zeros((0, HOURS_PER_YEAR))
    flat = [[economics.import_price_per_kwh], [economics.export_price_per_kwh]]
    prices = np.tile(np.array(flat, dtype=float), HOURS_PER_YEAR)
    for period in economics.tariff:
        for row, price in zip(prices, (period.import_price_per_kwh, period.export_price_per_kwh), strict=True):
            if price is not None:
                row[period.of_year(first_weekday)] = price
    return prices


def _groups(plant: PlantSettings, placed: Sequence[Placement]) -> Records:
    """One record for each placement, and a last one that holds only the total of units."""
    groups = np.zeros(len(placed) + 1, rec.GROUP)
    groups["first_unit"][1:] = np.cumsum([placement.count for placement in placed])
    groups["first_set"][1:] = np.cumsum([each.count * (each.kind == "generator") for each in placed])
    for group, placement in zip(groups, placed, strict=False):
        level = rec.MODULE if placement.kind == "module" else _LEVELS.get(placement.level, rec.BUS)
        fill(group, level=level, serves=placement.serves, bus=_BUSES.get(placement.level, 0))
        if placement.array is not None:
            bypassed = plant.arrays[placement.array].module.bypassed
            group["derates_rating"] = getattr(placement.settings, "derate_of", None) == "rating"
            fill(group, field=placement.array, units_per_array=math.prod(placement.shape[1:]), bypassed=bypassed)
    return groups
