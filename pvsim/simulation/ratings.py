"""The ratings and operating rules of the plant's buses, battery and generators, as the kernel reads them."""

from __future__ import annotations

import math

import numpy as np

from pvsim.conditions.conversion import losses_of
from pvsim.floats import Floats
from pvsim.scenario.battery import Battery
from pvsim.scenario.converters import ChargeController, Inverter
from pvsim.scenario.generators import Generator, GeneratorSet
from pvsim.scenario.plant import PlantSettings
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.records import NOT_SET, UNLIMITED_KW, Records


def fill(record: np.void, **values: float) -> None:
    for name, value in values.items():
        record[name] = value


def plant_ratings(plant: PlantSettings, curves: list[Floats]) -> Records:
    """The efficiency curves of its inverters and controllers are added to `curves`."""
    ratings = np.zeros(1, rec.RATINGS)
    record, inverter, grid, load = ratings[0], plant.inverter, plant.grid, plant.load
    connected = grid is not None or load is None
    fill(
        record,
        inverters_derate_output=bool(inverter and inverter.derate_of == "output"),
        forms_grid=bool(inverter and inverter.forms_grid),
        export_kw=_limit(grid.export_limit_kw if grid else None) * connected,
        import_kw=_limit(grid.import_limit_kw if grid else None) * connected,
        charge_efficiency=1,
        discharge_efficiency=1,
        usable_share=1,
        critical_share=(load.critical if load else None) or 1,
        shed_soc=_soc(load.shed_below if load else None),
        **dict.fromkeys(("reserve_soc", "start_soc", "stop_soc"), NOT_SET),
    )
    _rate_stage(record, "controller", plant.charge_controller, curves)
    _rate_stage(record, "inverter", inverter, curves)
    if plant.battery:
        _rate_battery(record, plant.battery)
    if plant.generator:
        _rate_generators(record, plant.generator)
    record["stepwise"] = _needs_steps(record, plant)
    return ratings


def generator_sets(generator: Generator | None) -> Records:
    """One record for each unit, in the order of the plant's groups."""
    blocks = _blocks(generator)
    sets = np.zeros(len(blocks), rec.SET)
    for record, block in zip(sets, blocks, strict=True):
        fill(
            record,
            rating_kw=block.power_kw,
            available_kw=block.power_kw,
            min_load=block.min_load,
            min_run_h=block.min_run_time_h,
            fuel_l_per_kwh=block.fuel_l_per_kwh,
            idle_fuel_l_per_h=block.idle_fuel_l_per_h,
        )
    return np.repeat(sets, [block.count for block in blocks])


def _blocks(generator: Generator | None) -> list[GeneratorSet]:
    return [each for each in (generator, *generator.others.values()) if each.has_units] if generator else []


def _limit(power_kw: float | None) -> float:
    return UNLIMITED_KW if power_kw is None else power_kw


def _soc(share: float | None) -> float:
    return NOT_SET if share is None else share


def has_standby(ratings: np.void) -> bool:
    return bool(ratings["controller_standby_kw"] or ratings["inverter_standby_kw"])


def _needs_steps(ratings: np.void, plant: PlantSettings) -> bool:
    """Whether dispatch depends on more than the stored energy, or has a rule that the one fixed order lacks."""
    blocks = _blocks(plant.generator)
    has_ac_source = plant.grid or not plant.load or blocks or any(array.inverter for array in plant.arrays)
    return bool(
        any(ratings[name] != NOT_SET for name in ("reserve_soc", "start_soc", "shed_soc", "inverter_curve"))
        # The fixed order takes standby from the DC bus alone.
        or (has_ac_source and has_standby(ratings))
        or ratings["forms_grid"]
        or ratings["before_battery"]
        or ratings["tank_l"]
        or ratings["critical_share"] < 1
        or len(blocks) > 1
        or any(each.min_load or each.min_run_time_h or each.is_metered for each in blocks)
        # The fixed order counts the sets that run by their full rating.
        or any(each.count > 1 and mode.derate != 1 for each in blocks for mode in each.failure_modes().values())
    )


def _rate_stage(ratings: np.void, name: str, stage: ChargeController | Inverter | None, curves: list[Floats]) -> None:
    """A stage that is left out is one unit that loses nothing and has no limit."""
    values = {"s": 1.0, "_kw": UNLIMITED_KW, "_efficiency": 1.0, "_curve": NOT_SET}
    if stage:
        losses = losses_of(stage)
        values |= {"s": stage.count, "_kw": _limit(stage.power_kw), "_standby_kw": losses.standby_kw}
        if losses.is_flat:
            values["_efficiency"] = losses.efficiency[0]
        else:
            values["_curve"] = len(curves)
            curves.append(losses.efficiency)
    fill(ratings, **{name + ending: value for ending, value in values.items()})


def _rate_battery(ratings: np.void, battery: Battery) -> None:
    usable_share, units = battery.max_soc - battery.min_soc, battery.units_per_string
    fill(
        ratings,
        battery_strings=battery.strings,
        units_per_string=units,
        string_kwh=units * battery.unit_capacity_kwh * usable_share,
        usable_share=usable_share,
        floor_ratio=battery.min_soc / usable_share,
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        string_charge_kw=units * _limit(battery.unit_charge_power_kw),
        string_discharge_kw=units * _limit(battery.unit_discharge_power_kw),
        daily_self_discharge=-math.expm1(-24 * battery.self_discharge_per_h),
        reserve_soc=_soc(battery.reserve),
        grid_charging_kw=battery.grid_charging_kw or 0,
    )
    if ageing := battery.ageing:
        daily_wear = 24 / (ageing.calendar_life_h or math.inf)
        fill(ratings, ages=True, daily_wear=daily_wear, fade=1 - ageing.end_of_life_capacity)


def _rate_generators(ratings: np.void, generator: Generator) -> None:
    """The first block's figures serve the fixed order, in which all sets are alike."""
    blocks = _blocks(generator)
    fill(
        ratings,
        generators=sum(block.count for block in blocks),
        generator_kw=blocks[0].power_kw,
        fuel_l_per_kwh=blocks[0].fuel_l_per_kwh,
        idle_fuel_l_per_h=blocks[0].idle_fuel_l_per_h,
        before_battery=generator.before_battery and ratings["battery_strings"] > 0,
        tank_l=generator.tank.size_l if generator.tank else 0,
    )
    if generator.given("start_below", "stop_above"):
        fill(ratings, start_soc=generator.start_below or 0, stop_soc=generator.stop_above or 1)
