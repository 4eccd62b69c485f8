"""How hard each component works, hour by hour, in a plant with nothing failed.

Stress is worked out before any dispatch, so a battery is taken never to run empty or down to its reserve, and a
generator never to start. A battery that is all reserve rests.
"""

from __future__ import annotations

import numpy as np

from pvsim.conditions.conversion import losses_of
from pvsim.conditions.exposure import Exposure
from pvsim.conditions.operating import OperatingConditions
from pvsim.floats import Floats
from pvsim.scenario.equipment import Array
from pvsim.scenario.placement import Placement


def hourly_loading(placement: Placement, conditions: OperatingConditions) -> Floats:
    """The power through one unit over its rating. With no rating, the PV's rated power stands in, or else the peak."""
    plant, exposures, load = conditions.plant, conditions.exposures, conditions.load
    if placement.array is not None:
        array = plant.arrays[placement.array]
        if array.inverter and placement.kind == "inverter":
            return _output_kw(array, exposures[placement.array]) / array.inverter.power_kw
        return _drawn_share(array, exposures[placement.array])

    zeros = np.zeros(len(conditions.weather.temp_air))
    outputs = [
        (array, array.count * array.power_kw / (array.power_per_inverter_kw or 1.0) * _output_kw(array, each))
        for array, each in zip(plant.arrays, exposures, strict=True)
    ]
    ac_kw = sum((output for array, output in outputs if array.inverter), zeros)
    dc_kw = sum((output for array, output in outputs if not array.inverter), zeros)
    if controller := plant.charge_controller:
        dc_kw = (
            losses_of(controller).output_kw(dc_kw, controller.power_kw, controller.count) if controller.count else zeros
        )
        if controller.power_kw:
            rating_kw = controller.count * controller.power_kw
            dc_kw = np.minimum(dc_kw, rating_kw)
        else:
            rating_kw = sum(array.count * array.power_kw for array in plant.arrays if not array.inverter)
        if placement.level == "charge_controller":
            return dc_kw / (rating_kw or 1.0)
    if placement.level == "pv":
        return (ac_kw + dc_kw) / (sum(array.count * array.power_kw for array in plant.arrays) or 1.0)

    load_kw = zeros if load is None else np.resize(load.power_kw, len(zeros))
    has_grid = load is None or plant.grid is not None
    inverter, battery = plant.inverter, plant.battery
    inverter_limit_kw = inverter.count * inverter.power_kw if inverter else np.inf
    from_pv_kw = losses_of(inverter).output_kw(dc_kw, inverter.power_kw, inverter.count) if inverter else dc_kw
    cycles = battery is not None and not (has_grid and (battery.reserve or 0) >= battery.max_soc)
    wanted_kw = load_kw - ac_kw  # from the DC bus; below zero, a surplus that charges the battery
    through_kw = wanted_kw if cycles else np.clip(wanted_kw, 0.0, from_pv_kw)
    if has_grid:
        export_kw = np.inf if plant.grid is None or plant.grid.export_limit_kw is None else plant.grid.export_limit_kw
        exported_kw = np.clip(from_pv_kw + ac_kw - load_kw, 0.0, export_kw)
        through_kw = np.minimum(through_kw + exported_kw, np.maximum(through_kw, from_pv_kw))
    through_kw = np.clip(through_kw, -inverter_limit_kw, inverter_limit_kw)

    match placement.level:
        case "inverter":
            return np.abs(through_kw) / inverter_limit_kw
        case "battery" | "battery_unit":
            flow_kw = np.abs(from_pv_kw - wanted_kw) * cycles
        case "grid":
            flow_kw = np.abs(through_kw - wanted_kw)
        case "output":
            flow_kw = ac_kw + through_kw if has_grid else np.minimum(ac_kw + through_kw, load_kw)
        case _:
            flow_kw = zeros
    return flow_kw / (flow_kw.max() or 1.0)


def _converted_kw(array: Array) -> float:
    """The rated power behind one inverter, or of one copy, after its converter."""
    return array.power_per_inverter_kw * (array.converter.efficiency if array.converter else 1.0)


def _drawn_share(array: Array, exposure: Exposure) -> Floats:
    """The modules' power over their rating. An inverter that clips holds back the whole array."""
    if not array.inverter:
        return exposure.power_per_unit
    losses = losses_of(array.inverter)
    most_kw = losses.standby_kw + array.inverter.power_kw / losses.efficiency[-1]
    return np.minimum(exposure.power_per_unit, most_kw / _converted_kw(array))


def _output_kw(array: Array, exposure: Exposure) -> Floats:
    """The output of one inverter, or of one copy."""
    dc_kw, inverter = _converted_kw(array) * exposure.power_per_unit, array.inverter
    return np.minimum(losses_of(inverter).output_kw(dc_kw, inverter.power_kw), inverter.power_kw) if inverter else dc_kw
