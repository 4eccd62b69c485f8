"""An array's energy beside that of PVWatts v8, on the same hours of weather."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.validation.page import table
from pvsim.conditions.exposure import PVWATTS_LOSSES, Exposure, exposure
from pvsim.inputs.hourly import Weather
from pvsim.inputs.weather.reading import read_weather
from pvsim.scenario.equipment import Array
from pvsim.scenario.sources import WeatherSource
from pvsim.year import DAYS_IN_MONTH, HOURS_PER_YEAR, MONTH_OF_HOUR

SITES = ("miami", "greensboro", "sand-point")
RATED_KW = 1000
_TRUE = {"backtrack": False}
CASES: dict[str, dict[str, Any]] = {
    "Fixed, 25°, 20%": {"tilt": 25, "ground_coverage": 0.2},
    "Fixed, 25°, 40%": {"tilt": 25, "ground_coverage": 0.4},
    "Dense, 30°, 70%": {"tilt": 30, "ground_coverage": 0.7},
    "Dense, 10°, 80%": {"tilt": 10, "ground_coverage": 0.8},
    "Dense, 45°, 80%": {"tilt": 45, "ground_coverage": 0.8},
    "Backtracking, 40%": {"tracker": {}, "ground_coverage": 0.4},
    "Backtracking, 60%": {"tracker": {}, "ground_coverage": 0.6},
    "No backtracking, 30%": {"tracker": _TRUE, "ground_coverage": 0.3},
    "No backtracking, 60%": {"tracker": _TRUE, "ground_coverage": 0.6},
    "No backtracking, 80%": {"tracker": _TRUE, "ground_coverage": 0.8},
    "Backtracking, axis at 20°, 30%": {"tracker": {"axis_tilt": 20}, "ground_coverage": 0.3},
}
BIFACIAL_CASES: dict[str, dict[str, Any]] = {
    "Fixed, 25°, 40%, albedo 0.2": {"tilt": 25, "ground_coverage": 0.4},
    "Fixed, 25°, 40%, albedo 0.4": {"tilt": 25, "ground_coverage": 0.4, "albedo": 0.4},
    "Fixed, 25°, 20%, albedo 0.6": {"tilt": 25, "ground_coverage": 0.2, "albedo": 0.6},
    "Dense, 30°, 70%, albedo 0.4": {"tilt": 30, "ground_coverage": 0.7, "albedo": 0.4},
    "Backtracking, 35%, albedo 0.2": {"tracker": {}, "ground_coverage": 0.35},
}


def make_array(keys: dict[str, Any], bifaciality: float = 0.0) -> Array:
    module = {"power": "1 kW", "bifaciality": bifaciality}
    return Array.model_validate({"strings": RATED_KW, "modules_per_string": 1, "module": module} | keys)


def pvwatts(array: Array, weather: Weather) -> Exposure:
    """The same array in PVWatts v8: its standard module, pvsim's losses, and the DC side."""
    from PySAM import Pvwattsv8

    site, tracker, hours = weather.location, array.tracker, np.arange(HOURS_PER_YEAR)
    assert site is not None
    series = {
        "year": np.full(HOURS_PER_YEAR, 2021),
        "month": MONTH_OF_HOUR + 1,
        "day": np.concatenate([np.arange(days) + 1 for days in DAYS_IN_MONTH]).repeat(24),
        "hour": hours % 24,
        "minute": np.full(HOURS_PER_YEAR, round(60 * weather.sun_offset_h)),
        "dn": weather.dni,
        "df": weather.dhi,
        "tdry": weather.temp_air,
        "wspd": weather.wind_speed,
    }
    place = {"lat": site.latitude, "lon": site.longitude, "tz": site.utc_offset_h, "elev": site.altitude_m}
    model = Pvwattsv8.new()
    model.SolarResource.assign(
        {
            "solar_resource_data": place | {name: np.asarray(each, float).tolist() for name, each in series.items()},
            "albedo": [array.albedo] * 12,
            "use_wf_albedo": 0,
        }
    )
    model.SystemDesign.assign(
        {
            "system_capacity": RATED_KW,
            "array_type": 2 + tracker.backtrack if tracker else int(array.mounting != "open_rack"),
            "tilt": tracker.axis_tilt_deg if tracker else array.tilt_deg,
            "azimuth": 180,
            "rotlim": tracker.max_angle_deg if tracker else 0,
            "gcr": array.row_coverage or 0.01,
            "bifaciality": array.module.bifaciality,
            "losses": 100 * PVWATTS_LOSSES,
        }
    )
    model.execute()
    found = model.Outputs
    return Exposure(np.array(found.poa), np.array(found.tcell), np.array(found.dc) / (1000 * RATED_KW))


def _yields(array: Array, weather: Weather) -> np.ndarray:
    """kWh/kW a year, in pvsim and in PVWatts."""
    return np.array([model(array, weather).power_per_unit.sum() for model in (exposure, pvwatts)])


def _beside(yields: np.ndarray) -> str:
    return f"{yields[0]:,.0f} / {yields[1]:,.0f} ({yields[0] / yields[1] - 1:+.1%})"


def _bifacial_cell(keys: dict[str, Any], weather: Weather) -> str:
    both = _yields(make_array(keys, 0.7), weather)
    gain = both / _yields(make_array(keys), weather) - 1
    return f"{_beside(both)}; gain {gain[0]:.1%} / {gain[1]:.1%}"


def _mount_cell(mounting: str, temperature_model: str, weather: Weather) -> str:
    array = make_array({"tilt": 20, "mounting": mounting, "temperature_model": temperature_model})
    found = [model(array, weather) for model in (exposure, pvwatts)]
    cells_c = [np.average(each.temp_cell, weights=each.poa_global) for each in found]
    yields = np.array([each.power_per_unit.sum() for each in found])
    return f"{_beside(yields)}; cells {cells_c[0]:.1f} / {cells_c[1]:.1f} °C"


def section() -> str:
    weathers = [read_weather(WeatherSource.model_validate({"file": site}), Path()) for site in SITES]
    rows = [[name, *(_beside(_yields(make_array(keys), each)) for each in weathers)] for name, keys in CASES.items()]
    bifacial = [[name, *(_bifacial_cell(keys, each) for each in weathers)] for name, keys in BIFACIAL_CASES.items()]
    mounts = [
        [f"`{mounting}`", f"`{model}`", *(_mount_cell(mounting, model, each) for each in weathers)]
        for model in ("sandia", "pvwatts")
        for mounting in ("open_rack", "roof")
    ]
    return f"""\
## Energy beside PVWatts

DC energy in kWh/kW a year, as [pvsim](energy.md) / PVWatts v8 (NREL-PySAM {version("nrel-pysam")}, which
`pip install -e ".[validation]"` adds). Both have the same hours of weather, {PVWATTS_LOSSES:.1%} of losses and no
failures, so nothing here is random. Rows face south, trackers turn by up to 60°, and the percentage is the ground
coverage. This is one model beside another: neither has the electrical loss of a shaded string.

{table(["Rows", *SITES], rows)}

With a bifaciality of 70%, and the gain over the same rows without it:

{table(["Bifacial rows", *SITES], bifacial)}

At 20°, beside the same mount in PVWatts. Cell temperatures are weighted by irradiance:

{table(["`mounting`", "`temperature_model`", *SITES], mounts)}
"""
