"""From weather to the DC power of an array, per unit of its rated power."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pvsim.floats import Floats
from pvsim.inputs.hourly import Weather
from pvsim.physics.irradiance import plane_irradiance, sun_path, tracker_orientation_deg, tracker_rotation_deg
from pvsim.physics.power import (
    STANDARD_IRRADIANCE,
    cell_temperature_c,
    linear_power,
    piecewise_power,
    pvwatts_power,
    temperature_factor,
)
from pvsim.physics.rows import Rows, light_in_rows
from pvsim.scenario.equipment import Array
from pvsim.year import MONTH_OF_HOUR

PVWATTS_COEFFICIENT_PER_K = -0.0037
PVWATTS_LOSSES = 0.114
PVWATTS_LOSSES_WHEN_CLEAN = 0.096  # without their 2% for soiling
DEFAULT_WIND_M_S = 1.0  # the wind at which nominal cell temperatures are rated


@dataclass(frozen=True, eq=False)
class Exposure:
    """What an array sees and makes in each hour of the weather."""

    poa_global: Floats  # W/m² on the front before the shade of rows, and on the rear times the bifaciality
    temp_cell: Floats  # °C
    power_per_unit: Floats  # DC power over rated power, after `losses` and `soiling`, before degradation
    rotation_deg: Floats | None = None  # of a tracker


def temperature_coefficient_per_k(array: Array) -> float:
    given = array.module.temperature_coefficient_per_k
    return given if given is not None else PVWATTS_COEFFICIENT_PER_K if array.module.model == "pvwatts" else 0.0


def array_losses(array: Array) -> float:
    """Without `soiling`, which is counted apart."""
    if array.losses is not None:
        return array.losses
    if array.module.model != "pvwatts" or array.hourly_power:
        return 0.0
    return PVWATTS_LOSSES if array.soiling is None else PVWATTS_LOSSES_WHEN_CLEAN


def exposure(array: Array, weather: Weather, stuck_at_deg: float | None = None) -> Exposure:
    """Hourly conditions and power of an array; with `stuck_at_deg`, of one whose tracker does not move."""
    return after_losses(lossless_exposure(array, weather, stuck_at_deg), array)


def after_losses(lossless: Exposure, array: Array) -> Exposure:
    clean = 1 - _by_hour(array.soiling or 0.0, len(lossless.power_per_unit))
    return replace(lossless, power_per_unit=lossless.power_per_unit * ((1 - array_losses(array)) * clean))


def exposure_settings(array: Array) -> tuple[Any, ...]:
    """All that `lossless_exposure` reads of an array. Arrays that agree in it can share the result."""
    tracker, module = array.tracker, array.module
    motion = tracker and (tracker.axis_azimuth_deg, tracker.axis_tilt_deg, tracker.max_angle_deg, tracker.backtrack)
    plane = (array.tilt_deg, array.azimuth_deg, motion, array.row_coverage, array.albedo)
    heat = (array.mounting, array.temperature_model)
    own = array.hourly_power and array.hourly_power.identity
    return (*plane, *heat, module.model, module.temperature_coefficient_per_k, module.bifaciality, own)


def varies_by_month(array: Array) -> bool:
    return any(isinstance(each, tuple) and len(set(each)) > 1 for each in (array.albedo, array.soiling))


def has_plane(array: Array, weather: Weather) -> bool:
    """Whether the light on an array with its own hourly power is known. Constant light cannot be what made it."""
    if weather.poa_global is not None:
        return bool(np.ptp(weather.poa_global))
    return array.tilt_deg is not None or array.tracker is not None


def lossless_exposure(array: Array, weather: Weather, stuck_at_deg: float | None = None) -> Exposure:
    """Before `losses` and `soiling`."""
    if array.hourly_power is None:
        return _modelled(array, weather, stuck_at_deg)
    power = np.resize(weather.own_power[array.hourly_power.identity], len(weather.temp_air))
    if not has_plane(array, weather):
        stand_in = replace(weather, poa_global=STANDARD_IRRADIANCE * power)
        return replace(_modelled(array, stand_in), power_per_unit=power)
    modelled = _modelled(array, weather, stuck_at_deg)
    if stuck_at_deg is not None:
        moving = _modelled(array, weather).power_per_unit
        kept = np.divide(modelled.power_per_unit, moving, out=np.ones(len(power)), where=moving > 0)
        power = np.minimum(power * kept, power.max())
    return replace(modelled, power_per_unit=power)


def _modelled(array: Array, weather: Weather, stuck_at_deg: float | None = None) -> Exposure:
    model, rotation_deg = array.module.model, None
    if weather.poa_global is not None:
        offered = plane = effective = weather.poa_global
    else:
        offered, plane, effective, rotation_deg = _transpose(array, weather, stuck_at_deg)
    wind_m_s = DEFAULT_WIND_M_S if weather.wind_speed is None else weather.wind_speed
    temp_cell = cell_temperature_c(plane, weather.temp_air, wind_m_s, array.mounting, array.temperature_model)

    coefficient_per_k = temperature_coefficient_per_k(array)
    if model == "pvwatts":
        power = pvwatts_power(effective, temp_cell, coefficient_per_k)
    else:
        power = linear_power(plane) if model == "linear" else piecewise_power(plane)
        power = power * temperature_factor(weather.temp_air, coefficient_per_k)
    return Exposure(offered, temp_cell, np.maximum(power, 0.0), rotation_deg)


def _by_hour(share: float | tuple[float, ...], hours: int) -> Floats | float:
    return np.resize(np.array(share)[MONTH_OF_HOUR], hours) if isinstance(share, tuple) else share


def _transpose(
    array: Array, weather: Weather, stuck_at_deg: float | None
) -> tuple[Floats, Floats, Floats, Floats | None]:
    """Irradiance before the shade of rows, after it, and after reflection too; and the tracker's rotation.

    Each irradiance holds that on the rear, times the bifaciality.
    """
    site, ghi, dni, dhi = weather.location, weather.ghi, weather.dni, weather.dhi
    assert site is not None and ghi is not None and dni is not None and dhi is not None
    year = sun_path(site.latitude, site.longitude, site.utc_offset_h, site.altitude_m, weather.sun_offset_h)
    sun, rotation_deg = year.repeated(weather.years), None
    if tracker := array.tracker:
        axis = (tracker.axis_azimuth_deg, tracker.axis_tilt_deg)
        if stuck_at_deg is None:
            motion = (tracker.max_angle_deg, tracker.backtrack, tracker.ground_coverage)
            turn_deg = np.tile(tracker_rotation_deg(year, axis[0], *motion, axis[1]), weather.years)
        else:
            turn_deg = np.asarray(stuck_at_deg, dtype=float)  # one number, so that its geometry is worked out once
        tilt_deg, azimuth_deg = tracker_orientation_deg(turn_deg, *axis)
        rotation_deg = np.full(len(ghi), turn_deg)
        furthest_deg = max(tracker.max_angle_deg, abs(stuck_at_deg or 0))  # it may stow beyond its tracking range
        steepest_deg = tracker_orientation_deg(np.asarray(furthest_deg), *axis)[0]
    else:
        towards_equator = 180.0 if site.latitude >= 0 else 0.0
        turn_deg = steepest_deg = tilt_deg = np.asarray(array.tilt_deg, dtype=float)
        azimuth_deg = np.asarray(towards_equator if array.azimuth_deg is None else array.azimuth_deg)
        axis = (float(azimuth_deg) - 90, 0.0)

    sky = (sun, ghi, dni, dhi, _by_hour(array.albedo, len(ghi)))
    alone = plane_irradiance(tilt_deg, azimuth_deg, *sky)
    if array.row_coverage is None:
        return alone.total, alone.total, alone.effective, rotation_deg
    rows = Rows(array.row_coverage, tilt_deg, azimuth_deg, turn_deg, float(steepest_deg), *axis)
    bifaciality = array.module.bifaciality
    front, rear = light_in_rows(alone, rows, *sky, rear=bifaciality > 0)
    gain, effective_gain = (bifaciality * rear.total, bifaciality * rear.effective) if rear else (0.0, 0.0)
    return alone.total + gain, front.total + gain, front.effective + effective_gain, rotation_deg
