"""Lay a scenario's circuit out as the arrays that the kernel reads."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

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
from pvsim.scenario.tracker import Position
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
    for position, (field, array, exposure) in enumerate(zip(fields, plant.arrays, conditions.exposures, strict=True)):
        _fill_field(field, array, curves)
        own = [number for number, each in enumerate(placed) if each.array == position]
        fill(field, power_row=len(rows), first_group=min(own, default=0), end_group=max(own, default=-1) + 1)
        rows.append(exposure.power_per_unit)
        if own and _can_stick(array, plant):
            rows += _stuck_rows(field, array, exposure, stuck_exposure, len(rows))
    arrays, strings = fields["arrays"], fields["arrays"] * fields["strings"]
    fields["first_array"] = rec.BUS_NODES + _starts(arrays)
    fields["first_string"] = rec.BUS_NODES + arrays.sum() + _starts(strings)
    fields["first_stuck"] = _starts(fields["angles"] * (arrays + 1))
    # A copy, since a read-only array is another type to numba and would be compiled for anew.
    load_kw = np.zeros(24) if conditions.load is None else np.array(conditions.load.power_kw, dtype=float)
    power = np.array(rows, dtype=float).reshape(len(rows), conditions.weather.years * DAYS_PER_YEAR, 24)
    ratings, battery = plant_ratings(plant, curves), plant.battery
    ratings["nodes"] = rec.BUS_NODES + arrays.sum() + strings.sum()
    ratings["stepwise"] |= bool(plant.economics.tariff)  # only the steps tally money
    has_temperature = battery is not None and battery.temperature is not None
    return Wiring(
        ratings,
        _groups(placed, fields, plant.arrays),
        fields,
        power,
        load_kw.reshape(-1, 24),
        generator_sets(plant.generator),
        np.array(curves, dtype=float).reshape(-1, len(LOADS)),
        cycle_life_of(battery.ageing) if battery and battery.ageing else np.zeros((2, 0)),
        thermal_effects(battery, conditions.weather) if battery and has_temperature else np.zeros((0, 2)),
        _hourly_prices(plant.economics, conditions.first_weekday).reshape(-1, DAYS_PER_YEAR, 24),
    )


def _starts(sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.cumsum(sizes) - sizes


def _fill_field(field: np.void, array: Array, curves: list[Floats]) -> None:
    """The efficiency curve of its inverters is added to `curves`."""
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
        rated_kw=array.power_per_inverter_kw * efficiency,
        limit_kw=array.inverter.power_kw if array.inverter else UNLIMITED_KW,
        degradation=array.module.degradation_per_year,
        arrays=array.copies,
        strings=array.strings,
        modules=array.modules_per_string,
        on_ac_bus=array.inverter is not None,
        bypassed=array.module.bypassed,
        has_module_electronics=array.module_electronics is not None,
    )
    if array.inverter and array.inverter.level == "module":
        modules = array.copies * array.strings * array.modules_per_string
        fill(field, arrays=modules // array.inverter.serves, strings=1, modules=array.inverter.serves)


def _can_stick(array: Array, plant: PlantSettings) -> bool:
    is_struck = any("tracker" in event.strikes for event in plant.events.values())
    return bool(array.tracker and (array.tracker.failure_modes() or array.tracker.preventive or is_struck))


def _stuck_rows(
    field: np.void, array: Array, exposure: Exposure, stuck_exposure: StuckExposure, first_row: int
) -> list[Floats]:
    """Rows of `Wiring.power`: one for each of the tracker's positions, the peak, and the power at each angle."""
    assert array.tracker is not None and exposure.rotation_deg is not None
    positions = array.tracker.positions
    stuck_deg = np.array([_angles_deg(each, exposure.rotation_deg, array.tracker.max_angle_deg) for each in positions])
    angles_deg = np.unique(stuck_deg)
    powers = [stuck_exposure(array, float(angle)).power_per_unit for angle in angles_deg]
    peak_row = first_row + len(positions)
    last_angle = positions.index("last_angle") if "last_angle" in positions else rec.NOT_SET
    fill(field, stuck_row_row=first_row, last_angle=last_angle, peak_row=peak_row, angles=len(angles_deg))
    peak = np.max([exposure.power_per_unit, *powers], axis=0)
    return [*(peak_row + 1.0 + np.searchsorted(angles_deg, stuck_deg)), peak, *powers]


def _angles_deg(position: Position, rotation_deg: Floats, max_angle_deg: float) -> Floats:
    """For each hour, the angle at which rows are left that stick in it."""
    if position == "last_angle":
        step_deg = max_angle_deg / math.ceil(max_angle_deg / STUCK_ANGLE_STEP_DEG)
        return np.rint(rotation_deg / step_deg) * step_deg
    if position == "limit":
        # Rows that lie flat, as at night, go to the side of the nearest hour in which they do not.
        turned = np.flatnonzero(rotation_deg)
        side = np.interp(np.arange(len(rotation_deg)), turned, np.sign(rotation_deg[turned])) if len(turned) else 0
        return np.copysign(np.full(len(rotation_deg), max_angle_deg), side)
    return np.full(len(rotation_deg), 0.0 if position == "flat" else position)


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


def _groups(placed: Sequence[Placement], fields: Records, arrays: Sequence[Array]) -> Records:
    """One record for each placement, and a last one that holds only the total of units."""
    groups = np.zeros(len(placed) + 1, rec.GROUP)
    groups["first_unit"][1:] = np.cumsum([placement.count for placement in placed])
    groups["first_set"][1:] = np.cumsum([each.count * (each.kind == "generator") for each in placed])
    for group, placement in zip(groups, placed, strict=False):
        level = rec.MODULE if placement.kind == "module" else _LEVELS.get(placement.level, rec.BUS)
        fill(group, level=level, bus=_BUSES.get(placement.level, 0))
        if placement.array is not None:
            _place_in_field(group, placement, fields[placement.array], arrays[placement.array])
    return groups


def _place_in_field(group: np.void, placement: Placement, field: np.void, array: Array) -> None:
    """Counted in the field's own modules, strings or arrays. Past a microinverter, every part serves whole arrays."""
    has_microinverters = array.inverter is not None and array.inverter.level == "module"
    if has_microinverters and (placement.kind == "inverter" or placement.level == "string"):
        group["level"] = rec.ARRAY
    sizes = {
        rec.ARRAY: field["strings"] * field["modules"],
        rec.STRING: field["modules"],
        rec.TRACKER: field["modules"],
    }
    size = sizes.get(int(group["level"]), 1)
    # The modules in each of the things that the unit's `serves` counts: a copy, a string or a module.
    each = math.prod((array.strings, array.modules_per_string)[len(placement.shape) - 1 :])
    fill(
        group,
        field=placement.array or 0,
        serves=min(placement.serves, placement.among) * each // size,
        row_length=placement.among * each // size,
        units_per_row=placement.shape[-1],
        derates_rating=getattr(placement.settings, "derate_of", None) == "rating",
    )
