"""Read what a scenario refers to: its weather, its load, its record of grid cuts and the user's own functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pvsim.climate.synthetic import synthetic_weather
from pvsim.climate.variability import Variability, weather_pool
from pvsim.conditions.cuts import grid_cuts
from pvsim.conditions.exposure import (
    Exposure,
    after_losses,
    array_losses,
    exposure_settings,
    lossless_exposure,
    varies_by_month,
)
from pvsim.conditions.operating import OperatingConditions
from pvsim.conditions.recent import RecentSeries
from pvsim.errors import InputError, Problem
from pvsim.inputs.cuts import CutDays, CutRows, cut_days, open_cuts
from pvsim.inputs.functions import load_function
from pvsim.inputs.hourly import Load, Weather
from pvsim.inputs.load.reading import read_load
from pvsim.inputs.messages import Messages
from pvsim.inputs.power import OwnPower, read_power
from pvsim.inputs.timing.zone import Claims, Zone, key_claims, settle
from pvsim.inputs.weather.reading import read_weather
from pvsim.inputs.weather.sheets import WeatherFiles, open_weather
from pvsim.scenario.block import Block
from pvsim.scenario.conditions import LoadSettings
from pvsim.scenario.equipment import Array
from pvsim.scenario.loading import Scenario
from pvsim.scenario.placement import array_path, as_built
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.sources import LoadSource, WeatherSource
from pvsim.scenario.units import Invalid
from pvsim.studies import own_power
from pvsim.studies.array_notes import array_notes, array_warnings

_ANY_ZONE = key_claims("weather", None, longitude=0.0)


class Reader:
    """Reads for many variants of one scenario, and does only once what they have in common."""

    def __init__(self, keep_months: bool = False) -> None:
        self._keep_months = keep_months  # in resampling, even for a plant that has no monthly values itself
        self._kept: dict[tuple[Any, ...], Any] = {}
        self._recent = RecentSeries()

    def branch(self) -> Reader:
        """One that knows all that this does. What it works out besides goes when it goes."""
        reader = Reader(self._keep_months)
        reader._kept, reader._recent = dict(self._kept), RecentSeries(self._recent)
        return reader

    def conditions(self, scenario: Scenario) -> tuple[OperatingConditions, Variability]:
        plant, folder = as_built(scenario.settings), scenario.document.folder
        problems: list[Problem] = []
        read, load, record, powers = self._series(scenario, problems)
        for conflict in own_power.conflicts(scenario.settings):
            problems.append(scenario.document.problem(conflict.key, conflict.message, conflict.fix))
        if read is not None:
            with collecting(problems, scenario, "weather"):
                weather, variability = self._pool(read, plant, list(powers.values()))
                for position, array in enumerate(plant.arrays):
                    with collecting(problems, scenario, array_path(array, position)):
                        _check_light(array, weather)
                        if array.copies and array.hourly_power:
                            own_power.check_years(powers[array.hourly_power.identity], weather.years)
        if problems:
            raise InputError(*problems)
        weather = replace(weather, own_power={identity: each.per_unit for identity, each in powers.items()})
        # An array of size zero needs no tilt, but its series must still be numbers.
        arrays = [each if each.copies else each.model_copy(update={"tilt_deg": 0.0}) for each in plant.arrays]
        exposures = [self.exposure(array, weather) for array in arrays]
        weather = _with_array_notes(weather, arrays, exposures, powers)
        chances = variability.year_chances(plant.years)
        cuts = grid_cuts(plant.grid, record, load.first_weekday if load else 0)
        conditions = OperatingConditions(
            plant, weather, exposures, load, lambda plugin: load_function(plugin, folder), chances, cuts, self._recent
        )
        return conditions, variability

    def exposure(self, array: Array, weather: Weather, stuck_at_deg: float | None = None) -> Exposure:
        # Weather that differs only in its notes or humidity shares one exposure. Keeping it keeps the ids in use.
        series = (weather.temp_air, weather.ghi, weather.dni, weather.dhi, weather.poa_global, weather.wind_speed)
        own = array.hourly_power and weather.own_power[array.hourly_power.identity]
        sky = (*map(id, (*series, own)), weather.location, weather.sun_offset_h)
        key = (*sky, *exposure_settings(array), stuck_at_deg)
        # Losses and soiling only scale the power, so cases that differ in them share the costly part.
        once, hours = self._recent.once, len(weather.temp_air)
        full, _ = once(key, lambda: (lossless_exposure(array, weather, stuck_at_deg), weather), 4 * hours)
        return once((full, array_losses(array), array.soiling), lambda: after_losses(full, array), hours)

    def _pool(self, read: Weather, plant: PlantSettings, powers: list[OwnPower]) -> tuple[Weather, Variability]:
        years = max((each.years for each in powers), default=1)
        if read.years == 1 < years:
            read = self._once((read, years), partial(own_power.repeated, read, years))
        keep_months = self._keep_months or any(varies_by_month(array) for array in plant.arrays if array.copies)
        weather, variability = weather_pool(read, plant.weather, plant.load, plant.seed, self._once, keep_months)
        if plant.weather.from_power:
            # With no light in the weather, each array's is taken from its own power.
            weather = self._once((weather, "dark"), partial(replace, weather, poa_global=0 * weather.temp_air))
        if powers:
            shortest = min(each.years for each in powers)
            variability = replace(variability, record_years=1 if plant.weather.monthly else shortest)
        return weather, variability

    def _powers(self, scenario: Scenario, zone: Zone, problems: list[Problem]) -> dict[str, OwnPower]:
        """Each array's own hourly power, by its identity."""
        folder, powers = scenario.document.folder, {}
        for position, array in enumerate(scenario.settings.arrays):
            if source := array.hourly_power:
                key, site = f"{array_path(array, position)}.hourly_power", key_claims("weather", zone.offset_h)
                with collecting(problems, scenario, key):
                    read = partial(read_power, source, folder, key, site)
                    powers[source.identity] = self._once((folder, source.identity, site), read)
        return powers

    def _series(
        self, scenario: Scenario, problems: list[Problem]
    ) -> tuple[Weather | None, Load | None, CutDays | None, dict[str, OwnPower]]:
        """Weather, load, cuts and own power on the site's clock, which is settled from all that is said of it."""
        plant, folder = scenario.settings, scenario.document.folder
        settings, source = plant.weather, (folder, _identity(plant.weather, WeatherSource))
        site = key_claims("weather", settings.utc_offset_h, settings.longitude)
        for position, array in enumerate(plant.arrays):
            if array.hourly_power:
                site += key_claims(f"{array_path(array, position)}.hourly_power", array.hourly_power.utc_offset_h)
        files: WeatherFiles | None = None
        if settings.given("file", "data"):
            with collecting(problems, scenario, "weather"):
                files = self._once(source, lambda: open_weather(settings, folder))
                settle(site := (*site, *files.claims))
        unread = bool(problems)

        record = plant.grid.record if plant.grid else None
        rows: CutRows | None = None
        if record:
            with collecting(problems, scenario, "grid.record"):
                rows = self._once((folder, repr(record)), lambda: open_cuts(record, folder))
                site = (*site, *rows.claims)

        load: Load | None = None
        if plant.load:
            with collecting(problems, scenario, "load"):
                # The load's own faults are still worth finding, and they do not depend on the zone.
                load = self._load(plant.load, folder, _ANY_ZONE if unread else site)
                if not unread:
                    both = (*site, *key_claims("load", plant.load.utc_offset_h), *load.zone_claims)
                    settle(both)
                    site = both
        if unread:
            return None, load, None, {}

        with collecting(problems, scenario, "weather"):
            zone = settle(site)
            known = len(problems)
            powers = self._powers(scenario, zone, problems)
            if len(problems) > known:
                return None, load, None, {}
            if settings.from_power:
                if not powers:
                    raise Invalid("needs an array with hourly_power", "give weather in its place", "from_power")
                longest = max(powers.values(), key=lambda each: each.years)
                weather = self._once((longest,), lambda: own_power.stand_in_weather(longest))
            elif settings.monthly:
                sited = settings.model_copy(update={"utc_offset_h": zone.offset_h})
                key = (*source, zone.offset_h, settings.monthly, plant.seed)
                weather = self._once(key, lambda: synthetic_weather(sited, plant.seed))
            else:
                weather = self._once((*source, zone.offset_h), lambda: read_weather(settings, folder, files, site))
            cuts: CutDays | None = None
            if record and rows:
                with collecting(problems, scenario, "grid.record"):
                    cuts = self._once((rows, zone.offset_h), lambda: cut_days(rows, record, zone.offset_h))
            messages = Messages()
            has_local_hours = bool(plant.economics.tariff or (plant.grid and plant.grid.schedule) or rows)
            zone.tell(messages, matters=_needs_the_zone(weather, files, load, has_local_hours))
            notes, warnings = messages.about("Clock")
            told = replace(weather, notes=weather.notes + notes, warnings=weather.warnings + warnings)
            return self._once((weather, notes, warnings), lambda: told), load, cuts, powers
        return None, load, None, {}

    def _load(self, settings: LoadSettings, folder: Path, site: Claims) -> Load:
        source = (folder, _identity(settings, LoadSource), site)
        load: Load = self._once(source, lambda: read_load(settings, folder, site))
        if (scale := settings.scale) != 1:
            load = replace(load, power_kw=load.power_kw * scale, notes=(*load.notes, f"Load: multiplied by {scale:g}."))
        return load

    def _once(self, key: tuple[Any, ...], make: Callable[[], Any]) -> Any:
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]


@contextmanager
def collecting(problems: list[Problem], scenario: Scenario, key: str) -> Iterator[None]:
    """Add the faults raised inside to `problems`. One that names no file is placed at `key` of the scenario."""
    place = scenario.document.problem
    try:
        yield
    except Invalid as error:
        problems.append(place(f"{key}.{error.key}".strip("."), error.message, error.fix))
    except InputError as error:
        for problem in error.problems:
            at = place(problem.key or key, "")
            problems.append(problem if problem.file else replace(problem, file=at.file, line=at.line, key=at.key))


def _identity(block: Block, source: type[Block]) -> tuple[Any, ...]:
    """Equal for blocks that agree on the keys of their source, however they then vary it."""
    return (source, *(repr(getattr(block, name)) for name in source.model_fields))


def _needs_the_zone(weather: Weather, files: WeatherFiles | None, load: Load | None, has_local_hours: bool) -> bool:
    """Whether a wrong zone would move the sun against the weather's own stamps, or the weather against the load."""
    if weather.location is None and files is None:
        return False  # constant weather
    if has_local_hours or (files is not None and files.sheets[0].timing.clock_h is None):
        return True
    follows_local_time = load is not None and not any(claim.kind in ("stamps", "clock") for claim in load.zone_claims)
    return follows_local_time and load is not None and bool(np.ptp(load.power_kw))


def _check_light(array: Array, weather: Weather) -> None:
    """Whether the weather and the array's keys together give the light on the modules."""
    if not array.copies:
        return
    if weather.poa_global is None:
        if array.tilt_deg is None and array.tracker is None and array.hourly_power is None:
            raise Invalid("is missing", "add it, in degrees from horizontal, or add a tracker", "tilt")
    elif array.tracker:
        fix = "use weather with ghi and a site, or remove the tracker"
        if array.hourly_power:
            raise Invalid("what a stuck tracker loses cannot be told without the sun and sky", fix, "tracker")
        raise Invalid("a tracker cannot follow the sun in weather that gives poa_global", fix, "tracker")
    elif array.ground_coverage is not None and array.hourly_power is None:
        fix = "use weather with ghi and a site; or remove it and any bifaciality, and put the shade in losses"
        raise Invalid("rows cannot be shaded in weather that gives poa_global", fix, "ground_coverage")


def _with_array_notes(
    weather: Weather, arrays: list[Array], exposures: list[Exposure], powers: dict[str, OwnPower]
) -> Weather:
    """What is said of the arrays' energy goes with the weather's notes, which every study shows."""
    notes, warnings, hashes = list(weather.notes), list(weather.warnings), dict(weather.file_hashes)
    for position, (array, exposure) in enumerate(zip(arrays, exposures, strict=True)):
        path = array_path(array, position)
        if array.copies and array.hourly_power:
            power = powers[array.hourly_power.identity]
            said, warned = own_power.about_own_power(array, power, weather, exposure).about(f"{path}.hourly_power")
            notes, warnings, hashes = [*notes, *said], [*warnings, *warned], hashes | power.file_hashes
        elif array.copies:
            notes += array_notes(array, path)
            warnings += array_warnings(array, path, weather)
    return replace(weather, notes=tuple(notes), warnings=tuple(warnings), file_hashes=hashes)
