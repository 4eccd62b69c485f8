"""The climates that a weather record could be a sample of.

The record's mean sunlight in each season is off by an error, whose covariance follows from how much its days vary, how
long weather persists and how many years there are. Three normal scores stand for what the record may have missed: the
error of the lean season, in which load is lost; what that leaves of the whole year's error; and the depth of dark days
at an equal mean. Each of the first two moves every season by the error that is to be expected with it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pvsim.climate.cloudiness import SEASON_DAYS, Cloudiness
from pvsim.climate.seasons import Seasons, days_apart, seasons_of
from pvsim.climate.variability import LONG_RECORD_YEARS, Variability
from pvsim.floats import Floats
from pvsim.inputs.hourly import Load
from pvsim.scenario.units import Invalid
from pvsim.year import DAYS_PER_YEAR

DIMENSIONS = 3

# The next six are illustrative.
_CONTRAST_SPREAD = 0.1  # one year's error in the logarithm of the depth of its dark days
_WORTH_OF_A_FURTHER_YEAR = 0.5  # neighbouring years are alike: an autocorrelation of 1/3 leaves this much
_LEAN_SHARE = 0.1  # of all spells, those that are darkest against the load
_SPELL_SPREAD = 0.7  # the standard deviation of a spell of three days, over that of one day
_TWILIGHT = 0.1  # a season with less of the mean sunlight than this loses its load in any weather
_GREATEST_NEXT_DAY = 0.7

_GREATEST_SCORE = 4.0  # keeps the uniform numbers 0 and 1 from an infinite score


@dataclass(frozen=True)
class Calibration:
    """The defaults fit the variance of three long records: see benchmarks/validation/long_records.py."""

    next_day: float = 0.35  # the correlation of passing weather from one day to the next
    seasonal_share: float = 0.013  # the part of the variance of days that lasts for a season
    yearly_spread: float = 0.023  # the standard deviation of a factor on all days of a year, clear ones too

    def correlation(self, apart_days: Floats) -> Floats:
        seasonal = np.maximum(1 - apart_days / SEASON_DAYS, 0)
        return (1 - self.seasonal_share) * self.next_day**apart_days + self.seasonal_share * seasonal


CALIBRATION = Calibration()


@dataclass(frozen=True, eq=False)
class ClimateDoubt:
    """What one record leaves open. Errors are relative changes of sunlight, for a score of 1."""

    seasons: Seasons
    cloud_errors: Floats  # [score, day of the year], for the first two scores
    level_errors: Floats  # [score]: the part that comes to all days alike
    contrast_spread: float
    # A record of n years lacks 1/n of the variance between years. Lifetimes get that back through these two.
    seasonal_spread: Floats
    yearly_spread: float
    note: str

    def variability(self, stated: Variability, point: ArrayLike) -> Variability:
        """One plausible climate, from `DIMENSIONS` uniform numbers. The lower each is, the worse the climate."""
        scores = np.clip(special.ndtri(np.asarray(point, float)), -_GREATEST_SCORE, _GREATEST_SCORE)
        seasons, means = self.seasons, scores[:2]
        spread = self.seasonal_spread / seasons.sensitivity
        # The second term keeps the mean sunlight, which a power that varies between years would change.
        log_power = -(means @ self.cloud_errors) / seasons.sensitivity - seasons.curvature * spread**2 / 2
        contrasted = log_power - self.contrast_spread * scores[2]
        level = np.exp(means @ self.level_errors) * seasons.clearness(log_power) / seasons.clearness(contrasted)
        is_long = stated.pool_years >= LONG_RECORD_YEARS or stated.year_weights is not None
        return replace(
            stated,
            resample="years" if stated.resample == "years" and is_long else "blocks",
            sun_yearly_spread=max(stated.sun_yearly_spread, self.yearly_spread),
            cloudiness=Cloudiness(seasons.depth.ravel(), contrasted, spread, level),
        )


def require_record(stated: Variability) -> None:
    if not stated.record_years:
        raise Invalid("fixed irradiance is no sample of a climate", "remove this key, or give a weather file")


def climate_doubt(
    daily_sunlight: Floats, load: Load | None, stated: Variability, calibration: Calibration = CALIBRATION
) -> ClimateDoubt:
    """`daily_sunlight` falls on the modules, in any unit, for each day of the pool. Raises `Invalid`."""
    require_record(stated)
    # A year that a file merely repeats tells nothing new.
    years = min(stated.record_years, len({year.tobytes() for year in daily_sunlight.reshape(-1, DAYS_PER_YEAR)}))
    worth = 1 + _WORTH_OF_A_FURTHER_YEAR * (years - 1)
    seasons = seasons_of(daily_sunlight)
    # Where spells last longer than at the fitted sites, as in a monsoon, a year holds fewer of them.
    calibration = replace(calibration, next_day=max(calibration.next_day, min(seasons.next_day, _GREATEST_NEXT_DAY)))

    # The last row and column are those of the factor on all days.
    covariance = np.zeros((DAYS_PER_YEAR + 1, DAYS_PER_YEAR + 1))
    covariance[:-1, :-1] = calibration.correlation(days_apart()) * np.outer(seasons.spread, seasons.spread) / worth
    covariance[-1, -1] = calibration.yearly_spread**2 / worth

    if load is not None and load.power_kw.any():
        need = load.power_kw.reshape(-1, DAYS_PER_YEAR, 24).mean(axis=(0, 2))
        totals = [seasons.mean * _lean_chance(seasons, need), seasons.mean]
    else:  # With no load, the year's energy matters most.
        totals = [seasons.mean, seasons.mean * _lean_chance(seasons, np.ones(DAYS_PER_YEAR))]
    errors = _expected_errors(covariance, [np.append(each, each.sum()) / (each.sum() or 1.0) for each in totals])

    record = "one year" if years == 1 else f"{years} years"
    return ClimateDoubt(
        seasons,
        cloud_errors=errors[:, :-1],
        level_errors=errors[:, -1],
        contrast_spread=_CONTRAST_SPREAD / worth**0.5,
        seasonal_spread=seasons.spread * (calibration.seasonal_share / years) ** 0.5,
        yearly_spread=calibration.yearly_spread / years**0.5,
        note=f"The ranges take the sunlight to be known as well as {record} of weather can tell it.",
    )


def _expected_errors(covariance: Floats, totals: list[Floats]) -> Floats:
    """For each weighted total, the errors expected if it is one standard deviation up and those before it are right."""
    errors = []
    for weights in totals:
        moved = covariance @ weights
        errors.append(moved / max(float(weights @ moved), 1e-12) ** 0.5)
        covariance = covariance - np.outer(errors[-1], errors[-1])
    return np.array(errors)


def _lean_chance(seasons: Seasons, need: Floats) -> Floats:
    """For each day of the year, the chance of a spell that is among the year's darkest against the need."""
    spread = np.maximum(_SPELL_SPREAD * seasons.spread, 0.02) * seasons.mean + 1e-12
    lit = seasons.mean >= _TWILIGHT * seasons.mean.mean()
    low, high = 0.0, 2 * seasons.mean.max() / need.mean()
    for _ in range(30):
        middle = (low + high) / 2
        chance = special.ndtr((middle * need - seasons.mean) / spread)
        low, high = (middle, high) if chance[lit].mean() < _LEAN_SHARE else (low, middle)
    return np.asarray(chance)
