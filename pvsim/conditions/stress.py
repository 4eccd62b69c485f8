"""Hourly stress factors: the speed at which a component uses up its life."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from pvsim.conditions.exposure import Exposure
from pvsim.conditions.fides import FidesRates, fides_rates
from pvsim.conditions.loading import hourly_loading
from pvsim.conditions.operating import OperatingConditions
from pvsim.floats import Floats
from pvsim.inputs.hourly import Weather
from pvsim.physics.mission import mission_profile
from pvsim.physics.stress import arrhenius_factor, humidity_factor
from pvsim.scenario.fides import Fides
from pvsim.scenario.placement import Placement
from pvsim.scenario.plugin import Plugin
from pvsim.scenario.reliability import Failure, failure_key
from pvsim.scenario.units import Invalid
from pvsim.year import HOURS_PER_YEAR, MONTH_OF_HOUR


def stress_factors(failure: Failure, placement: Placement, conditions: OperatingConditions) -> dict[str, Floats]:
    """The stress factors by name, for each hour of the weather. They multiply. Raises `Invalid`."""
    weather, factors = conditions.weather, {}
    if failure.fides:
        # The baseline life has a mean of one hour, so the factor is the rate itself.
        factors["fides"] = fides_of(failure.fides, placement, conditions).monthly_per_h[:, MONTH_OF_HOUR].ravel()
    if heat := failure.arrhenius:
        exposure = conditions.exposure_of(placement)
        base_c = exposure.temp_cell if heat.temperature == "cell" else weather.temp_air
        temperature_c = base_c + heat.self_heating_k * exposure.power_per_unit
        factors["arrhenius"] = arrhenius_factor(temperature_c, heat.activation_energy_ev, heat.reference_c)
    if damp := failure.humidity:
        factors["humidity"] = humidity_factor(_humidity(weather, "humidity"), 100 * damp.reference, damp.exponent)
    if failure.by_hour:
        factors["by_hour"] = np.resize(np.divide(failure.by_hour, np.mean(failure.by_hour)), len(weather.temp_air))
    if failure.by_month:
        rates = np.take(failure.by_month, MONTH_OF_HOUR)
        factors["by_month"] = np.resize(rates / rates.mean(), len(weather.temp_air))
    if failure.stress:
        factors["stress"] = _plugin_factor(failure.stress, conditions.exposure_of(placement), conditions)
    return factors


def mode_speed(name: str, failure: Failure, placement: Placement, conditions: OperatingConditions) -> Floats | None:
    """The product of a mode's factors, or None if it has none. Raises `Invalid`, keyed below the component."""
    try:
        factors = list(stress_factors(failure, placement, conditions).values())
    except Invalid as error:
        raise Invalid(error.message, error.fix, f"{failure_key(name)}.{error.key}") from error
    return np.prod(factors, axis=0) if factors else None


def speed_key(failure: Failure, placement: Placement, conditions: OperatingConditions) -> Hashable | None:
    """All that `mode_speed` depends on, while the weather is kept. None if that is the whole plant, or is not known."""
    if failure.fides or failure.stress:
        return None
    weather = conditions.weather
    exposures = tuple(conditions.exposure_shares(placement).items()) if failure.arrhenius else ()
    factors = (failure.arrhenius, failure.humidity, failure.by_hour, failure.by_month)
    return (id(weather.temp_air), id(weather.relative_humidity), exposures, factors) if any(factors) else None


def fides_of(fides: Fides, placement: Placement, conditions: OperatingConditions) -> FidesRates:
    """The FIDES rates of a component in its place in the plant. Raises `Invalid`."""
    humidity = _humidity(conditions.weather, "fides")
    loading = hourly_loading(placement, conditions)
    profile = mission_profile(loading, conditions.weather.temp_air, humidity)
    in_string = placement.level in ("module", "string") and placement.kind not in ("inverter", "converter")
    return fides_rates(fides, profile, conditions.year_shares, in_string)


def _humidity(weather: Weather, needed_by: str) -> Floats:
    if weather.relative_humidity is None:
        fix = "use weather with humidity or dew point, or set weather.adjust.relative_humidity_if_missing"
        raise Invalid("the weather holds no humidity", fix, needed_by)
    return weather.relative_humidity


def _plugin_factor(plugin: Plugin, exposure: Exposure, conditions: OperatingConditions) -> Floats:
    import pandas as pd

    weather, hours = conditions.weather, np.arange(len(exposure.poa_global))
    columns = {
        "month": MONTH_OF_HOUR[hours % HOURS_PER_YEAR] + 1,
        "hour": hours % 24,
        "poa_global": exposure.poa_global,
        "temp_cell": exposure.temp_cell,
        "power_per_unit": exposure.power_per_unit,
        **{name: getattr(weather, name) for name in ("ghi", "temp_air", "relative_humidity", "wind_speed")},
    }
    table = pd.DataFrame({name: values for name, values in columns.items() if values is not None})
    function = conditions.resolve(plugin)
    try:
        factor = np.asarray(function(table, **plugin.options), dtype=float)
    except Exception as error:
        raise Invalid(f"your function raised {error!r}", "mend it, or its options", "stress") from error
    if factor.shape != hours.shape or not np.all(np.isfinite(factor) & (factor >= 0)):
        fix = "return one finite factor, zero or more, for each row of the table"
        raise Invalid("your function returned something else than hourly factors", fix, "stress")
    return factor
