"""Values that are valid but probably not meant, and assumptions that a user should hear of."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from pvsim.conditions.operating import OperatingConditions
from pvsim.inputs.messages import counted, listed
from pvsim.scenario.cec import cec_inverter
from pvsim.scenario.converters import PowerStage
from pvsim.scenario.operation import SharedStore
from pvsim.scenario.placement import array_path, as_built
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import MAIN_MODE
from pvsim.simulation.model import Plant
from pvsim.simulation.salvage import known_lives
from pvsim.studies.cost_doubts import cost_doubts
from pvsim.studies.guarantee_doubts import guarantee_doubts, guarantee_notes
from pvsim.studies.maintenance_doubts import maintenance_doubts, maintenance_notes
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR


def assumptions(conditions: OperatingConditions) -> Iterator[str]:
    plant = conditions.plant
    # AC power of the user's own has been through its inverter already.
    arrays = [each for each in plant.arrays if not (each.hourly_power and each.hourly_power.side == "ac")]
    on_plane = conditions.weather.poa_global is not None and not any(each.hourly_power for each in arrays)
    if plant.inverter is None and any(array.copies and not array.inverter for array in arrays):
        yield "There is no plant inverter, so DC power reaches the load or grid with no loss and no limit."
    inverters = [each for each in (plant.inverter, *(array.inverter for array in arrays)) if each]
    if not on_plane and any(
        not {"efficiency", "efficiency_curve", "cec"} & inverter.model_fields_set for inverter in inverters
    ):
        yield "An inverter with no `efficiency` is taken to be lossless; real ones lose 1% to 4%."
    yield from maintenance_notes(conditions)


def account_notes(plant: Plant) -> Iterator[str]:
    """What the guarantee, the CO2 and the salvage value count."""
    economics, ratings = plant.economics, plant.wiring.ratings[0]
    yield from guarantee_notes(plant)
    if ratings["generators"] and ratings["import_kw"] and economics.grid_co2_kg_per_kwh is None:
        yield "The CO2 is that of the fuel alone. To count imports, give economics.grid_co2."
    if economics.salvage != "none":
        credited = [group.path for group in known_lives(plant)]
        credited += ["the spares"] * any(group.stores for group in plant.groups)
        yield (
            f"Salvage is credited for {listed(credited) or 'nothing'}. Of components, only those count whose "
            "replacement has a `cost` and is planned, or comes with wear."
        )


def doubts(conditions: OperatingConditions, plant: Plant) -> Iterator[str]:
    yield from _about_components(plant)
    yield from maintenance_doubts(conditions, plant)
    yield from _about_idle_keys(plant)
    yield from _about_record(plant)
    yield from _about_weather(conditions, plant)
    yield from _about_arrays(conditions)
    yield from _about_supply(conditions, plant)
    yield from _about_converters(as_built(conditions.plant))
    yield from _about_levels(as_built(conditions.plant))
    yield from _about_generators(conditions)
    yield from cost_doubts(conditions, plant)
    yield from guarantee_doubts(plant)
    if _grid_goes_off(plant):
        yield from about_islanding(conditions.plant)


def about_islanding(settings: PlantSettings) -> Iterator[str]:
    """For a plant whose grid goes off."""
    has_own = any(array.copies and array.inverter for array in settings.arrays)
    if settings.load and settings.grid and has_own and settings.inverter is None:
        yield (
            "The arrays' own inverters are taken to serve the load with the grid off, which grid-tied ones cannot. "
            "If they need a grid or a generator, add inverter: {count: 0, power: 1 kW, forms_grid: true}."
        )


def _about_components(plant: Plant) -> Iterator[str]:
    for group, mode in plant.modes:
        where, repair_h = f"{group.path} ({mode.name})", mode.work.mean_h
        if mode.life is None:
            continue
        speed = 1.0 if mode.stress is None else float(mode.stress[:, 24].mean()) / 24
        life_h = mode.life.mean_h / speed if speed else inf
        if life_h < repair_h < inf:
            yield f"{where}: the mean repair, {repair_h:,.0f} h, is longer than the mean life, {life_h:,.0f} h."
        elif life_h < 168 and group.kind != "grid":
            yield f"{where}: the mean life is only {life_h:.3g} h. Check its unit."


def _about_idle_keys(plant: Plant) -> Iterator[str]:
    """Keys that are valid, and that nothing in this plant makes use of."""
    for group in plant.groups:
        own_store = MAIN_MODE in group.stores and not isinstance(group.stores[MAIN_MODE], SharedStore)
        if own_store and not any(mode.store == MAIN_MODE for mode in group.modes):
            yield (
                f"{group.path}.spares: no job takes these parts. They serve the component's own `repair`, and any work "
                "with `replace: true`; a mode with a repair of its own needs `spares` of its own."
            )
        if MAIN_MODE in group.detections and not any(mode.detection == MAIN_MODE for mode in group.modes):
            yield f"{group.path}.detection: no fault is left for it to find."
        if group.preventive and not (
            group.preventive.at_age_h or group.preventive.every_h or group.service_running_h or plant.policies
        ):
            yield f"{group.path}.preventive: this work is never done. Give it `at_age` or `every`."


def _about_record(plant: Plant) -> Iterator[str]:
    cuts = plant.cuts
    # The days of a last year that is hardly begun do not count.
    if cuts and cuts.record and not cuts.is_random and len(cuts.record.weekdays) > DAYS_PER_YEAR * plant.years + 30:
        yield (
            f"grid.record is longer than the lifetime, so only its first {counted(plant.years, 'year')} of cuts are "
            "replayed. Set grid.record.resample: blocks to use all."
        )


def _about_weather(conditions: OperatingConditions, plant: Plant) -> Iterator[str]:
    settings = conditions.plant
    is_one_year = conditions.weather.years == 1 and not plant.variability.weather_is_random
    if is_one_year and settings.weather.constant is None and any(array.copies for array in settings.arrays):
        figures = "EENS, P90 and CVaR rest" if conditions.load else "P90 and P99 rest"
        yield (
            f"{figures} on one weather year, repeated, which hides the bad years. "
            "Give several years (`pvsim weather --fetch` gets them), "
            "or set weather.resample: blocks and a weather.yearly_spread."
        )


def _about_arrays(conditions: OperatingConditions) -> Iterator[str]:
    location = conditions.weather.location
    for position, array in enumerate(conditions.plant.arrays):
        if not array.copies:
            continue
        path = array_path(array, position)
        if array.module.power_kw > 2:
            yield f"{path}: one module is rated {array.module.power_kw:g} kW. Check its unit."
        if array.module.degradation_per_year > 0.03:
            yield f"{path}: degradation of {array.module.degradation_per_year:.1%} a year is far above the usual 0.5%."
        if array.inverter and not 0.3 < (ratio := array.power_per_inverter_kw / array.inverter.power_kw) < 2.5:
            hint = ""
            if array.inverter.level == "module":
                hint = " `power` is that of one microinverter, and `serves` counts its modules."
            elif ratio > 1 and array.inverter.power_kw < 5 * array.module.power_kw:
                hint = " For microinverters, add level: module to the inverter."
            yield f"{path}: the modules are rated {ratio:.2g} times the inverter; 1.0 to 1.5 is usual.{hint}"
        if array.converter and array.converter.level == "module" and array.converter.serves > 4:
            yield f"{path}: one optimiser serves {array.converter.serves} modules; one or two is usual."
        if (tracker := array.tracker) and tracker.serves > (
            most := array.strings if tracker.level == "string" else array.count
        ):
            counted = "strings in a copy" if tracker.level == "string" else "copies"
            yield f"{path}.tracker serves {tracker.serves} {counted}, and there are only {most}. Check its level."
        if location and conditions.weather.poa_global is None and array.azimuth_deg is not None:
            from_north = min(array.azimuth_deg, 360 - array.azimuth_deg)
            from_pole = from_north if location.latitude > 0 else 180 - from_north
            if from_pole < 45 and abs(location.latitude) > 15 and (array.tilt_deg or 0) > 5:
                yield f"{path} faces away from the equator. An azimuth of 0 is north, and 180 south."


def _about_supply(conditions: OperatingConditions, plant: Plant) -> Iterator[str]:
    settings = as_built(conditions.plant)
    if conditions.load is None:
        if settings.battery:
            yield "With no load the battery is never discharged."
        return
    demand_kwh, peak_kw = conditions.load.power_kw.mean() * HOURS_PER_YEAR, conditions.load.power_kw.max()
    if settings.grid or settings.generator:
        yield from _about_backup(settings, plant, peak_kw)
        return
    pv_kwh = plant.daily_dc_kwh.sum() / conditions.weather.years
    if pv_kwh < demand_kwh:
        yield f"The modules make {pv_kwh:,.0f} kWh a year, less than the demand of {demand_kwh:,.0f} kWh."
    if settings.battery is None and settings.weather.constant is None:
        yield "With no battery, grid or generator the load is unserved every night. For a grid, add grid: {}."
    if settings.inverter and (inverters_kw := settings.inverter.count * settings.inverter.power_kw) < peak_kw:
        yield f"The load peaks at {peak_kw:.4g} kW, above the {inverters_kw:.4g} kW of the inverters."


def _about_backup(settings: PlantSettings, plant: Plant, peak_kw: float) -> Iterator[str]:
    """The critical load must be carried with no grid and no sun. In a mini-grid with a battery, all load must."""
    critical, battery = settings.load and settings.load.critical, settings.battery
    critical, load = (critical, "critical load") if settings.grid or not battery else (1.0, "load")
    if not critical or (settings.grid and not _grid_goes_off(plant)) or not (battery or settings.generator):
        return
    firm_kw = plant.wiring.sets["rating_kw"].sum() + battery_power_kw(settings)
    if firm_kw < critical * peak_kw:
        yield (
            f"The {load} peaks at {critical * peak_kw:,.4g} kW. With no grid and no sun, the plant can give "
            f"only {firm_kw:,.4g} kW."
        )


def battery_power_kw(settings: PlantSettings) -> float:
    """The most that the battery can give the load."""
    battery, inverter = settings.battery, settings.inverter
    own_kw = battery.strings * battery.units_per_string * (battery.unit_discharge_power_kw or inf) if battery else 0.0
    return min(own_kw * inverter.efficiency, inverter.count * inverter.power_kw) if inverter else own_kw


def _grid_goes_off(plant: Plant) -> bool:
    return bool(plant.cuts) or any(group.kind == "grid" and group.expected_jobs for group in plant.groups)


def _about_converters(plant: PlantSettings) -> Iterator[str]:
    own = {f"{array_path(array, place)}.inverter": array.inverter for place, array in enumerate(plant.arrays)}
    stages: dict[str, PowerStage | None] = {"inverter": plant.inverter, "charge_controller": plant.charge_controller}
    for path, stage in {**stages, **own}.items():
        if stage is None or not (power_kw := getattr(stage, "power_kw", None)):
            continue
        if stage.standby_kw > 0.05 * power_kw:
            yield f"{path}: the standby is {stage.standby_kw / power_kw:.0%} of the rating. Check its unit."
        if (name := getattr(stage, "cec", None)) and abs(1000 * power_kw / cec_inverter(name)["Paco"] - 1) > 0.05:
            yield (
                f"{path}: its `cec` entry is rated {cec_inverter(name)['Paco'] / 1000:g} kW, so its curve is scaled "
                f"to the {power_kw:g} kW of `power`. Remove `power` to take the entry's."
            )
    if plant.inverter and plant.inverter.forms_grid and not any(own.values()):
        yield "inverter.forms_grid has no effect, since no array has an inverter of its own."


def _about_levels(plant: PlantSettings) -> Iterator[str]:
    battery, generator, load = plant.battery, plant.generator, plant.load
    if battery is None or load is None:
        return
    if battery.reserve is not None and (plant.grid is None or plant.grid.import_limit_kw == 0):
        yield (
            "battery.reserve has no effect, since it is kept only while a grid can give power. To keep charge for "
            "what matters, use load.shed_below or generator.start_below."
        )
    if load.shed_below is None:
        return
    if load.shed_below <= battery.min_soc:
        yield "load.shed_below is not above the battery's min_soc, so nothing is kept for the critical load."
    elif generator and not generator.before_battery and (generator.start_below or 0) < load.shed_below:
        yield (
            "Load is shed before a generator starts, and counts as unserved. To start one first, set "
            "generator.start_below at or above load.shed_below."
        )


def _about_generators(conditions: OperatingConditions) -> Iterator[str]:
    plant = as_built(conditions.plant)
    if plant.generator is None or conditions.load is None:
        return
    others = {f"generator.others.{name}": each for name, each in plant.generator.others.items()}
    blocks = {path: each for path, each in {"generator": plant.generator, **others}.items() if each.has_units}
    for path, each in blocks.items():
        if each.start_failure > 0.2:
            yield f"{path}: {each.start_failure:.0%} of the starts fail. For one in a hundred, write 1%."
        if plant.battery is None and each.min_load * each.power_kw > conditions.load.power_kw.max():
            yield f"{path}: its least load is above the peak load, so it dumps power whenever it runs."
        burn_l_per_h = each.power_kw * each.fuel_l_per_kwh + each.idle_fuel_l_per_h
        if plant.generator.tank and plant.generator.tank.size_l < 2 * burn_l_per_h:
            yield f"generator.tank lasts under 2 h with one set of {path} at its rating. Check its size."
