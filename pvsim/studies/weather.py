"""What pvsim makes of a weather file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvsim.errors import input_error
from pvsim.inputs.hourly import IRRADIANCES, Weather
from pvsim.inputs.weather.reading import read_weather
from pvsim.results.container import Results, start_summary
from pvsim.scenario.document import Document
from pvsim.scenario.sources import WeatherSource
from pvsim.scenario.validate import validate
from pvsim.year import HOURS_PER_YEAR, MONTH_OF_HOUR

_MEANS = {
    "temp_air": "mean_temp_air_c",
    "relative_humidity": "mean_relative_humidity_percent",
    "wind_speed": "mean_wind_speed_m_s",
}


def describe_weather(**keys: Any) -> Results:
    """`keys` are those of a scenario's `weather` block that say how a file is read."""
    source = validate(WeatherSource, Document(keys))
    return weather_described(read_weather(source, Path(), part_year=True))


def weather_described(weather: Weather) -> Results:
    covered = ~np.isnan(weather.temp_air)
    years = weather.years if weather.file_facts.get("hours_covered", len(covered)) >= HOURS_PER_YEAR else 0
    summary = start_summary("weather", ", ".join(weather.file_hashes), list(weather.notes), list(weather.warnings))
    summary |= {**weather.file_facts, "years": years}
    for key in ("latitude", "longitude", "altitude_m", "utc_offset_h"):
        summary[key] = getattr(weather.location, key, None)

    if not covered.any():
        raise input_error("holds less than one whole hour", "give a whole year", file=summary["name"])
    months = np.tile(MONTH_OF_HOUR + 1, weather.years)[covered]
    columns: dict[str, pd.Series] = {}
    for name in IRRADIANCES:
        total = None
        if (values := getattr(weather, name)) is not None:
            columns[f"{name}_kwh_m2"] = pd.Series(values[covered]).groupby(months).sum() / 1000 / weather.years
            total = float(columns[f"{name}_kwh_m2"].sum())
        # A part year has its total, and no figure for a year.
        summary[f"{name}_kwh_m2_per_year"] = total if years else None
        summary |= {} if years else {f"{name}_kwh_m2": total}
    for name, key in _MEANS.items():
        if (values := getattr(weather, name)) is not None:
            columns[key] = pd.Series(values[covered]).groupby(months).mean()
        summary[key] = None if values is None else float(values[covered].mean())
    monthly = pd.DataFrame(columns).rename_axis("month").reset_index()
    return Results(summary | {"monthly": monthly.to_dict("records")}, {"monthly": monthly})
