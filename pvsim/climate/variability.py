"""The weather and load that one lifetime meets.

All weather that any lifetime can meet is laid out once, as a pool of whole years, and power and stress are worked out
for that pool. A lifetime then only draws which day of the pool each of its days is, and how to scale it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvsim.climate.adjustment import adjusted
from pvsim.climate.cloudiness import Cloudiness
from pvsim.climate.reduction import normal_factors, reduced_scenarios
from pvsim.climate.seasons import end_of_winter
from pvsim.floats import Floats
from pvsim.inputs.hourly import Weather
from pvsim.scenario.conditions import AUTO, LoadSettings, WeatherSettings
from pvsim.year import DAYS_IN_MONTH, DAYS_PER_YEAR, MONTH_OF_DAY

GeneratorFor = Callable[[str], np.random.Generator]
Memo = Callable[[tuple[Any, ...], Callable[[], Any]], Any]

LONG_RECORD_YEARS = 5  # enough for whole years to be worth drawing
BLOCK_DAYS, WINDOW_DAYS = 10, 15  # for one year of weather
BLOCK_DAYS_PER_YEAR = 30  # for several


@dataclass(frozen=True, eq=False)
class Conditions:
    """One value for each day of a lifetime."""

    pool_day: NDArray[np.int64]
    sun_scale: Floats  # on PV power
    load_scale: Floats  # growth included


@dataclass(frozen=True, eq=False)
class Variability:
    """How lifetimes draw their conditions. It goes to every worker, so it holds plain numbers and arrays only."""

    pool_years: int
    load_growth_per_year: float
    resample: str = "none"
    year_weights: Floats | None = None  # the chance of each pool year, where they are not alike
    block_days: int = 1
    window_days: int = 0
    sun_yearly_spread: float = 0.0
    load_daily_spread: float = 0.0
    load_yearly_spread: float = 0.0
    record_years: int = 1  # of real weather behind the pool. Monthly means count as one, and fixed irradiance as none.
    join_day: int = 0  # with `years`, the record runs on for this many days past New Year before the next draw
    keeps_months: bool = False  # with `blocks`, no day is taken from another month
    cloudiness: Cloudiness | None = None  # set in a climate that is not quite the record's

    @property
    def weather_is_random(self) -> bool:
        draws_days = self.resample == "blocks" or (self.resample == "years" and self.pool_years > 1)
        return draws_days or self.sun_yearly_spread > 0 or self.cloudiness is not None

    @property
    def is_random(self) -> bool:
        """If not, every lifetime meets the same conditions and they are worked out once."""
        return self.weather_is_random or self.load_daily_spread > 0 or self.load_yearly_spread > 0

    def draw(self, years: int, generator_for: GeneratorFor) -> Conditions:
        """`generator_for(purpose)` gives the replication's own random numbers, a separate stream for each purpose."""

        def factors(purpose: str, spread: float, count: int) -> Floats:
            return normal_factors(generator_for(purpose), spread, count) if spread else np.ones(count)

        sun = factors("sun by year", self.sun_yearly_spread, years)
        load = factors("load by year", self.load_yearly_spread, years)
        load *= (1 + self.load_growth_per_year) ** np.arange(years)
        daily_load = factors("load by day", self.load_daily_spread, years * DAYS_PER_YEAR)
        pool_day = self._pool_days(years, generator_for)
        daily_sun = sun.repeat(DAYS_PER_YEAR)
        if self.cloudiness:
            daily_sun *= self.cloudiness.draw(pool_day, generator_for("sun by season"))
        return Conditions(pool_day, daily_sun, load.repeat(DAYS_PER_YEAR) * daily_load)

    def year_chances(self, years: int) -> Floats:
        """For each year of a lifetime (rows), the chance that its weather comes from each pool year (columns)."""
        if self.resample == "none":
            return np.eye(self.pool_years)[np.arange(years) % self.pool_years]
        weights = np.ones(self.pool_years) if self.year_weights is None else self.year_weights
        return np.tile(weights / weights.sum(), (years, 1))

    def _pool_days(self, years: int, generator_for: GeneratorFor) -> NDArray[np.int64]:
        if self.resample == "blocks":
            days = self._blocks(years * DAYS_PER_YEAR, generator_for)
            return _within_months(days) if self.keeps_months else days
        if self.resample == "years":
            pool_year = self._year_quantiles(generator_for("weather").random(years))
        else:
            pool_year = np.arange(years) % self.pool_years
        source = pool_year[:, None].repeat(DAYS_PER_YEAR, axis=1)
        source[1:, : self.join_day] = (pool_year[:-1, None] + 1) % self.pool_years
        return (source * DAYS_PER_YEAR + np.arange(DAYS_PER_YEAR)).ravel()

    def _blocks(self, days: int, generator_for: GeneratorFor) -> NDArray[np.int64]:
        """Each run is moved by a uniform number of days, round the year, so every pool day is met equally often."""
        generator, length = generator_for("weather"), self.block_days
        cut = generator.integers(length)  # the first run is shorter, so that joins favour no date
        starts = np.arange(-cut, days, length)
        for_year, for_shift = generator.random((len(starts), 2)).T
        shifts = (for_shift * (2 * self.window_days + 1)).astype(np.int64) - self.window_days
        dates = ((starts + shifts) % DAYS_PER_YEAR)[:, None] + np.arange(length)
        if self.year_weights is not None:
            dates %= DAYS_PER_YEAR  # a run that went on into the next scenario would escape the weights
        runs = self._year_quantiles(for_year)[:, None] * DAYS_PER_YEAR + dates
        return runs.ravel()[cut : cut + days] % (self.pool_years * DAYS_PER_YEAR)

    def _year_quantiles(self, uniform: Floats) -> NDArray[np.int64]:
        bounds = np.cumsum(self.year_chances(1)[0])[:-1]
        return np.searchsorted(bounds, uniform, side="right").astype(np.int64)


def _within_months(pool_day: NDArray[np.int64]) -> NDArray[np.int64]:
    """Mirror days from another month back at the month's ends. Neighbours stay so, and all days stay equally likely."""
    date = np.arange(len(pool_day)) % DAYS_PER_YEAR
    shift = (pool_day - date + DAYS_PER_YEAR // 2) % DAYS_PER_YEAR - DAYS_PER_YEAR // 2
    length = DAYS_IN_MONTH[MONTH_OF_DAY[date]]
    first = DAYS_IN_MONTH.cumsum()[MONTH_OF_DAY[date]] - length
    place = (date + shift - first) % (2 * length)
    return pool_day - pool_day % DAYS_PER_YEAR + first + np.minimum(place, 2 * length - 1 - place)


def weather_pool(
    weather: Weather,
    settings: WeatherSettings,
    load: LoadSettings | None,
    seed: int,
    memo: Memo = lambda key, make: make(),
    keep_months: bool = False,
) -> tuple[Weather, Variability]:
    """The pool made from the weather as read, and how to draw from it. Raises `Invalid`, keyed below `weather`.

    `memo(key, make)` may keep each step's outcome, so that variants of a scenario share it. `keep_months` is for a
    plant whose power in the pool holds what belongs to a month, such as its soiling.
    """
    weights, years = None, weather.years
    block_days, window_days = _runs(settings, years)
    is_fixed = settings.constant is not None or (settings.adjust and settings.adjust.poa_global is not None)
    if scenarios := settings.scenarios:
        weather, weights = memo((weather, scenarios, seed), lambda: reduced_scenarios(weather, scenarios, seed))
    if adjust := settings.adjust:
        weather = memo((weather, adjust), lambda: adjusted(weather, adjust))
    variability = Variability(
        pool_years=weather.years,
        load_growth_per_year=float(load.growth_per_year) if load else 0.0,
        resample=settings.resampling,
        year_weights=weights,
        block_days=block_days,
        window_days=window_days,
        sun_yearly_spread=float(settings.yearly_spread),
        load_daily_spread=float(load.daily_spread) if load else 0.0,
        load_yearly_spread=float(load.yearly_spread) if load else 0.0,
        record_years=0 if is_fixed else 1 if settings.monthly else years,
        join_day=_join_day(weather, settings),
        keeps_months=keep_months,
    )
    notes, warnings = _notes(variability), weather.warnings
    # Scenarios saved by pvsim 0.1 spell out the defaults for one year, whatever their `resample`.
    has_own_runs = settings.block_h not in (AUTO, 24 * BLOCK_DAYS) or settings.window_h != 24 * WINDOW_DAYS
    if variability.resample != "blocks" and has_own_runs:
        notes += ("block and window have no effect without resample: blocks.",)
    if variability.resample == "blocks" and years > 1 and block_days < 2 * BLOCK_DAYS_PER_YEAR:
        warnings += (
            f"Runs of {block_days} days break up the dark seasons of the {years} years of weather, which can "
            "understate EENS by a third. Remove weather.block and weather.window: their defaults suit the record.",
        )
    if notes:
        told = replace(weather, notes=weather.notes + notes, warnings=warnings)
        weather = memo((weather, notes, warnings), lambda: told)
    return weather, variability


def _runs(settings: WeatherSettings, years: int) -> tuple[int, int]:
    """The days of a block and of its window.

    Each join loses what a dark month has in common with the next, unless both come from one year. So the more years
    there are, the longer the runs, and the less need there is to move them off their dates.
    """
    block, window = BLOCK_DAYS, round(settings.window_h / 24)
    if settings.block_h != AUTO:
        block = round(settings.block_h / 24)
    elif years > 1:
        block, window = min(BLOCK_DAYS_PER_YEAR * years, DAYS_PER_YEAR), window // years
    return block, window


def _join_day(weather: Weather, settings: WeatherSettings) -> int:
    """A join at New Year would cut the dark spells of a northern winter in two. Made years have none to keep whole."""
    if settings.resampling != "years" or settings.monthly or settings.scenarios or weather.years < LONG_RECORD_YEARS:
        return 0
    sun = weather.ghi if weather.poa_global is None else weather.poa_global
    assert sun is not None
    return end_of_winter(sun.reshape(-1, 24).sum(axis=1))


def _notes(variability: Variability) -> tuple[str, ...]:
    years, notes = variability.pool_years, []
    if variability.resample == "blocks":
        pool = "one year" if years == 1 else f"{years} years"
        dates = f"within {variability.window_days} days of" if variability.window_days else "at"
        runs = f"runs of {variability.block_days} days taken {dates} their date"
        runs += " and within their month" * variability.keeps_months
        notes.append(f"Each lifetime draws its weather from {pool}, in {runs}.")
    elif variability.resample == "years" and years == 1:
        notes.append("There is only one year of weather to draw from; resample: blocks would vary it.")
    elif variability.resample == "years":
        notes.append(f"Each lifetime draws its years at random from {years} years of weather.")
    elif years > 1:
        notes.append(f"Every lifetime meets the {years} years of weather in order, over and over.")
    if spread := variability.sun_yearly_spread:
        notes.append(f"Each year's PV power is scaled at random, with a standard deviation of {100 * spread:g}%.")
    return tuple(notes)
