"""Fit the hourly power that a user gives for arrays to the rest of the scenario."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pvsim.conditions.exposure import Exposure, exposure_settings, has_plane
from pvsim.floats import Floats
from pvsim.inputs.hourly import IRRADIANCES, Weather
from pvsim.inputs.messages import Messages, counted
from pvsim.inputs.power import OwnPower
from pvsim.physics.power import STANDARD_IRRADIANCE, STANDARD_TEMPERATURE_C
from pvsim.scenario.battery import AIR
from pvsim.scenario.converters import Converter, PowerStage
from pvsim.scenario.equipment import Array
from pvsim.scenario.placement import array_path, as_built, placements
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import failure_key
from pvsim.scenario.units import Invalid
from pvsim.year import HOURS_PER_YEAR

# Illustrative bounds on how far power and weather may differ, if they are of one site, year and clock.
_LEAST_CORRELATION = 0.7  # of the changes from day to day
_MOST_HOURS_APART = {"plane": 0.6, "horizontal": 2.0, "noon": 3.0}


def stand_in_weather(power: OwnPower) -> Weather:
    """For a plant with no weather. Its light only shows resampling where the winters are."""
    hours = len(power.per_unit)
    return Weather(np.full(hours, STANDARD_TEMPERATURE_C), poa_global=STANDARD_IRRADIANCE * power.per_unit)


def repeated(weather: Weather, years: int) -> Weather:
    names = (*IRRADIANCES, "temp_air", "relative_humidity", "wind_speed")
    series = {name: np.tile(each, years) for name in names if (each := getattr(weather, name)) is not None}
    return replace(weather, **series)  # type: ignore[arg-type]


def check_years(power: OwnPower, years: int) -> None:
    if power.years not in (1, years):
        message = f"holds {power.years} years, but the weather or another array's power holds {years}"
        raise Invalid(message, "give the same years, or one year", "hourly_power")


def conflicts(plant: PlantSettings) -> Iterator[Invalid]:
    """Keys that would count a loss twice, or need weather that the power cannot follow or that is not there."""
    weather, built = plant.weather, as_built(plant)
    own = {array_path(each, at): each for at, each in enumerate(plant.arrays) if each.hourly_power and each.copies}
    changes = weather.given("scenarios")
    changes += (
        [f"adjust.{key}" for key in weather.adjust.given("poa_global", "irradiance_scale")] if weather.adjust else []
    )
    for key in changes if own else ():
        fix = "remove it; weather.yearly_spread and an array's losses do scale that power"
        yield Invalid("cannot change an array's hourly_power", fix, f"weather.{key}")
    for path, array in own.items():
        if array.hourly_power and array.hourly_power.side == "ac":
            stages: dict[str, Converter | PowerStage | None] = {f"{path}.converter": array.converter}
            if array.inverter:
                stages[f"{path}.inverter"] = array.inverter
            else:
                stages |= {"charge_controller": built.charge_controller, "inverter": built.inverter}
            for key in (key for key, stage in stages.items() if stage and _loses(stage)):
                fix = "give it efficiency: 100% and no standby, curve or cec; or use DC power, with side: dc"
                if key == "inverter" and built.battery:
                    # Making the battery's inverter lossless would be the wrong way out.
                    fix = f"add {path}.inverter, which puts the array on the AC bus; or use DC power, with side: dc"
                yield Invalid(f"has losses, which the AC hourly_power of {path} holds already", fix, key)
    if weather.from_power:
        yield from _needing_weather(plant)


def _loses(stage: Converter | PowerStage) -> bool:
    return stage.efficiency < 1 or any(getattr(stage, key, None) for key in ("standby_kw", "efficiency_curve", "cec"))


def _needing_weather(plant: PlantSettings) -> Iterator[Invalid]:
    keys = [f"weather.{key}" for key in plant.weather.given("adjust")]
    keys += [array_path(each, at) for at, each in enumerate(plant.arrays) if each.copies and not each.hourly_power]
    for placement in placements(plant):
        for name, mode in placement.settings.failure_modes().items():
            stresses = mode.failure.given("arrhenius", "humidity", "fides", "stress")
            keys += [f"{placement.path}.{failure_key(name)}.{key}" for key in stresses]
    keys += ["battery.temperature"] * bool(plant.battery and plant.battery.temperature == AIR)
    keys += [key for key, _, _ in plant.settings() if key.endswith("temperature_above")]
    for key in keys:
        yield Invalid("needs weather, and there is none", "give weather, such as weather: {file: site.epw}", key)


def unfollowed_changes(base: PlantSettings, case: PlantSettings) -> Iterator[str]:
    """A case that tilts an array or adds a tracker would seem to show that it gains nothing."""
    for position, array in enumerate(case.arrays):
        alike = [each for each in base.arrays if _identity(each) and _identity(each) == _identity(array)]
        if alike and exposure_settings(array) not in map(exposure_settings, alike):
            yield (
                f"{array_path(array, position)} has another layout or module but the same hourly_power, so its energy "
                "does not follow the change. Give each design the power of its own simulation."
            )


def _identity(array: Array) -> str | None:
    return array.hourly_power.identity if array.hourly_power else None


def about_own_power(array: Array, power: OwnPower, weather: Weather, exposure: Exposure) -> Messages:
    """How the file was read and is used, and where it does not fit the array or the weather."""
    messages = Messages(list(power.messages.notes), list(power.messages.warnings))
    notes, warnings = messages.notes, messages.warnings
    total_kw = array.copies * array.power_kw
    scaled = f", and is scaled to the array's {total_kw:,.6g} kW" * (not np.isclose(total_kw, power.rated_kw))
    yield_h = power.per_unit.mean() * HOURS_PER_YEAR
    notes.append(f"it gives {yield_h:,.0f} kWh/kW a year for {power.rated_kw:,.6g} kW of modules{scaled}")
    notes.append("it is taken as the power of new modules with nothing failed, so it should hold no availability loss")
    if array.module.degradation_per_year:
        notes.append("the module's degradation is taken off it from the second year")
    if again := [key for key in ("losses", "soiling") if np.any(getattr(array, key))]:
        warnings.append(f"the array's {' and '.join(again)} come on top of the losses that the file holds")
    if array.converter and array.converter.efficiency < 1:
        warnings.append("the converter's losses come on top. If the file holds them, give it efficiency: 100%")
    if array.tracker:
        notes.append("a stuck tracker loses the share of each hour's power that pvsim's own model gives")
    elif has_plane(array, weather):
        notes.append("the weather and the array's layout set only the cell temperature and the sunlight shown")
    else:
        notes.append("the light on the modules is not known, and is taken to be in proportion to the power")
    if array.hourly_power and array.hourly_power.side == "ac" and array.inverter:
        limit = array.inverter.power_kw / array.power_per_inverter_kw
        if (clipped := np.maximum(power.per_unit - limit, 0).sum() / power.per_unit.sum()) > 1e-4:
            warnings.append(f"the inverter's `power` clips a further {clipped:.2%} of this AC energy")
    if power.years < weather.years:
        warnings.append(f"its one year stands in all {counted(weather.years, 'year')}, so it shows no good or bad ones")
    warnings += _mismatches(array, power, weather, exposure)
    return messages


def _mismatches(array: Array, power: OwnPower, weather: Weather, exposure: Exposure) -> Iterator[str]:
    own = np.resize(power.per_unit, len(weather.temp_air))
    light, kind = (exposure.poa_global, "plane") if has_plane(array, weather) else (weather.ghi, "horizontal")
    centre_h = 12.0 if light is None else _centre_h(light)
    late_h = (_centre_h(own) - centre_h + 12) % 24 - 12
    if abs(late_h) > _MOST_HOURS_APART["noon" if light is None else kind]:
        yield (
            f"its day is centred {abs(late_h):.1f} h {'after' if late_h > 0 else 'before'} "
            f"{'noon' if light is None else 'the light'}. Check its `clock` and `stamps`, and the array's azimuth"
        )
    if light is not None and power.years == weather.years and _correlation((own, light)) < _LEAST_CORRELATION:
        yield (
            "its bright and dull days are not the weather's, so heat, stuck trackers and other arrays are out of step "
            "with it. Give the weather that it was made from"
        )


def _centre_h(series: Floats) -> float:
    by_hour = series.reshape(-1, 24).sum(axis=0)
    return float(np.angle(by_hour @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)) * 12 / np.pi % 24)


def _correlation(pair: Sequence[Floats]) -> float:
    changes = [np.diff(each.reshape(-1, 24).sum(axis=1)) for each in pair]
    return float(np.corrcoef(changes)[0, 1]) if all(each.any() for each in changes) else 1.0
