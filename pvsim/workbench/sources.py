"""A plant's weather and load as they are understood, whatever faults the rest of the plant has; and fetching."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvsim.climate.synthetic import synthetic_weather
from pvsim.errors import InputError, input_error
from pvsim.floats import Floats
from pvsim.inputs.hourly import Weather
from pvsim.inputs.load.reading import read_load
from pvsim.inputs.messages import Messages, options_in, without_flags
from pvsim.inputs.tables.table import read_table
from pvsim.inputs.timing.zone import key_claims
from pvsim.inputs.weather.fetching import SERVICES
from pvsim.inputs.weather.reading import read_weather
from pvsim.results.container import Results
from pvsim.scenario.conditions import LoadSettings, WeatherSettings
from pvsim.scenario.document import Document
from pvsim.scenario.sources import SeriesSource, WeatherSource
from pvsim.scenario.units import Invalid
from pvsim.scenario.validate import validate
from pvsim.studies.fetch import fetch_weather
from pvsim.studies.load import load_described
from pvsim.studies.weather import weather_described
from pvsim.workbench.folder import Folder
from pvsim.workbench.review import faults
from pvsim.year import DAYS_PER_YEAR


def services() -> dict[str, str]:
    return {name: service.title for name, service in SERVICES.items()}


def preview(document: Document, block: str) -> dict[str, Any]:
    """`offers` holds the keys that its notes and warnings say would change the reading."""
    schema, describe = (WeatherSettings, _weather) if block == "weather" else (LoadSettings, _load)
    try:
        source: Any = validate(schema, Document(document.content.get(block) or {}))
    except InputError:  # the review shows these beside their fields
        return {"faults": []}
    try:
        results, hourly = describe(source, document)
    except Invalid as error:
        return {"faults": faults([document.problem(f"{block}.{error.key}", error.message, error.fix)], document)}
    except InputError as error:
        found = [fault | {"path": (block,)} for fault in faults(error.problems)]
        return {"faults": found, "headings": _headings(source, document.folder)}
    told = {kind: results.summary[kind] for kind in ("notes", "warnings")}
    offers = [key for texts in told.values() for text in texts for key in options_in(text)]
    return {
        "faults": [],
        "summary": results.summary | {kind: list(map(without_flags, texts)) for kind, texts in told.items()},
        "series": {name: _by_day_and_hour(values) for name, values in hourly.items() if values is not None},
        "offers": offers,
        "headings": _headings(source, document.folder) if offers or _names_columns(source) else [],
    }


def fetch(
    folder: Folder, within: Path, service: str, site: dict[str, str], progress: Callable[[int, int], None]
) -> str:
    """The name of the file. A site that was fetched before is not asked for again."""
    if service not in SERVICES:
        raise input_error(f"'{service}' is no service", f"use one of: {', '.join(SERVICES)}")
    keys = {key: site.get(key) for key in ("latitude", "longitude")}
    if not all(keys.values()):
        raise input_error("the site is not given", "give its latitude and longitude, in degrees")
    place = validate(WeatherSource, Document({"file": service, **keys}))
    path = folder.inside(within / f"{service}_{place.latitude:.3f}_{place.longitude:.3f}.csv")
    try:
        if not path.exists():
            fetch_weather(service, path, False, None, progress, **keys)
    except InputError:
        if not path.exists():  # else its preview asks what is needed to read it
            raise
    return path.name


def _read(source: WeatherSettings, folder: Path) -> Weather:
    return synthetic_weather(source, 1) if source.monthly else read_weather(source, folder, part_year=True)


def _weather(source: WeatherSettings, document: Document) -> tuple[Results, dict[str, Floats | None]]:
    weather = _read(source, document.folder)
    sun = {"ghi": weather.ghi} if weather.poa_global is None else {"poa_global": weather.poa_global}
    return weather_described(weather), {**sun, "temp_air": weather.temp_air}


def _load(source: LoadSettings, document: Document) -> tuple[Results, dict[str, Floats | None]]:
    """On the clock of the weather's site, as in a run, if that can be had."""
    load = None
    with suppress(InputError, Invalid):
        weather = validate(WeatherSettings, Document(document.content.get("weather") or {}))
        if source.files and (site := _read(weather, document.folder).location):
            load = read_load(source, document.folder, key_claims("weather", site.utc_offset_h), part_year=True)
    load = load or read_load(source, document.folder, part_year=True)
    return load_described(load), {"load": load.power_kw}


def _by_day_and_hour(hourly: Floats) -> dict[str, list[float | None]]:
    """Means over the years. A day that a part year does not reach is None."""
    days = pd.DataFrame(hourly.reshape(-1, 24))
    by_day = days.mean(axis=1, skipna=False).groupby(days.index % DAYS_PER_YEAR).mean()
    means = {"by_day": by_day, "by_hour": days.mean()}
    return {name: [None if np.isnan(each) else float(each) for each in values] for name, values in means.items()}


def _names_columns(source: SeriesSource) -> bool:
    return bool(getattr(source, "column", None) or getattr(source, "columns", None))


def _headings(source: SeriesSource, folder: Path) -> list[str]:
    """To choose a column from. One with no heading, or with another's, goes by its number."""
    with suppress(InputError, IndexError):
        headings = read_table(folder / source.files[0], source, Messages()).headings
        return [each if each and headings.count(each) == 1 else str(at) for at, each in enumerate(headings, 1)]
    return []
