"""What a scenario holds that a diagram of independent blocks cannot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from pvsim.analytic.diagram.modes import Omission, detection_of
from pvsim.climate.variability import Variability
from pvsim.scenario.converters import PowerStage
from pvsim.scenario.distributions import DrawnShare
from pvsim.scenario.equipment import Module
from pvsim.scenario.operation import DEFAULT_TRADE, Maintenance
from pvsim.scenario.placement import Placement, array_path
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import MAIN_MODE

OUTSIDE_DIAGRAM = ("tracker", "battery", "battery_unit", "generator")  # levels


def left_out(plant: PlantSettings, placed: Sequence[Placement], variability: Variability) -> list[Omission]:
    maintenance, generator, found = plant.maintenance, plant.generator, []
    needs_forming = plant.inverter and plant.inverter.forms_grid and any(array.inverter for array in plant.arrays)
    for key, present, instead in (
        ("battery", plant.battery, "nothing is stored or held in reserve, and its failures and wear do not count"),
        ("load", plant.battery and plant.load, "all PV that the inverters can pass counts as delivered"),
        ("load.critical", plant.load and plant.load.critical, "all load counts alike, and none is shed"),
        ("grid", plant.battery and plant.load and plant.grid, "it never fails, and takes any power"),
        ("grid.schedule", plant.grid and plant.grid.schedule, "the grid is never switched off"),
        ("grid.record", plant.grid and plant.grid.record, "none of its cuts happens"),
        ("generator", generator, "no set runs, fails, fails to start or needs fuel; only PV counts"),
        ("generator.others", generator and generator.others, "these sets never run"),
        ("inverter.forms_grid", needs_forming, "arrays with their own inverters run whatever else is down"),
        *_of_trades(maintenance),
        ("maintenance.batch", maintenance.batch, "no job waits for others"),
        ("policies", plant.policies, "they do nothing"),
        ("weather", variability.weather_is_random, "one even sample of its years stands for all lifetimes"),
        ("load.daily_spread", variability.load_daily_spread, "the load takes its mean"),
        ("load.yearly_spread", variability.load_yearly_spread, "the load takes its mean"),
    ):
        if present:
            found.append((key, instead))
    found += [(f"maintenance.no_work.{name}", "no day is closed") for name in maintenance.no_work]
    found += [(f"maintenance.stores.{name}", "a part is always at hand") for name in maintenance.stores]
    found += [(f"events.{name}", "it never happens") for name in plant.events]
    for placement in placed:
        if placement.level not in OUTSIDE_DIAGRAM:
            found += _of_component(placement, plant)
        elif placement.level == "tracker" and (placement.settings.failure_modes() or placement.settings.preventive):
            found.append((placement.path, "it never sticks"))
        elif placement.level == "battery":
            found.append((placement.path, "it goes with the battery"))
    for position, array in enumerate(plant.arrays):
        for level, count in (("string", array.strings), ("array", array.count)):
            sizes = sorted(part.serves for part in array.parts.values() if part.level == level and part.serves < count)
            if any(larger % smaller for smaller, larger in pairwise(sizes)):
                found.append((f"{array_path(array, position)}.parts", "one that straddles two others counts as two"))
    return list(dict.fromkeys(found))


def _of_trades(maintenance: Maintenance) -> Iterator[tuple[str, object, str]]:
    for name, trade in maintenance.all_trades.items():
        path = "maintenance" if name == DEFAULT_TRADE else f"maintenance.trades.{name}"
        yield f"{path}.crews", trade.crews, "a crew is always free"
        yield f"{path}.shift", trade.shift, "work goes on at any hour"


def _of_component(placement: Placement, plant: PlantSettings) -> Iterator[Omission]:
    component, modes = placement.settings, placement.settings.failure_modes()
    if isinstance(component, PowerStage) and placement.array is None:
        curve = "cec" if getattr(component, "cec", None) else "efficiency_curve" if component.efficiency_curve else ""
        if key := curve or "standby" * (component.standby_kw > 0):
            yield f"{placement.path}.{key}", "losses are those of all units passing all the PV, and none by night"
    if component.preventive:
        yield f"{placement.path}.preventive", "no planned work is done"
    if component.plant_spread and modes:
        yield f"{placement.path}.plant_spread", "every plant has the mean rates"
    for name, mode in modes.items():
        own = placement.path if name == MAIN_MODE else f"{placement.path}.modes.{name}"
        spares, repair = (f"{own if getattr(mode, key) else placement.path}.{key}" for key in ("spares", "repair"))
        if isinstance(mode.derate, DrawnShare):
            yield f"{own}.derate", "every fault takes the mean derate"
        if mode.failure.by_hour:
            yield f"{own}.failure.by_hour", "its failures are spread evenly over the day"
        if mode.spares or component.spares:
            yield spares, "a part is always at hand"
        work = mode.repair or component.repair
        assert work is not None
        if mode.failure.in_replacements and mode.failure.share < 1 and (work.replace or len(modes) > 1):
            yield f"{own}.failure.in_replacements", "no replacement has the weakness"
        for survey in detection_of(mode, placement, plant)[1]:
            yield f"maintenance.surveys.{survey}", "it finds no fault that an inspection or another survey looks for"
        if work.restores < 1 and mode.failure.distribution != "exponential":
            yield f"{repair}.restores", "each repair is as good as new"
        if work.replace and (len(modes) > 1 or (isinstance(component, Module) and component.degradation_per_year)):
            yield f"{repair}.replace", "a repair renews its own failure mode only, and not the module's power"
