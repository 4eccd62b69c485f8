"""The hours in which each trade works, and the days on which it cannot, or on which nothing is delivered."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pvsim.conditions.operating import OperatingConditions
from pvsim.floats import Floats
from pvsim.scenario.operation import DELIVERIES, NoWork, Shift
from pvsim.scenario.timetable import MONTHS
from pvsim.scenario.units import Invalid
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR, MONTH_OF_DAY, WEEKDAYS

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Calendar:
    working_hours: Floats | None = None  # 1 for each hour of the year that lies in a shift, else 0. None is all hours
    closed_dates: Flags | None = None  # by day of the year, whatever weather that day is given
    closed_by_weather: Flags | None = None  # by day of the weather pool

    def closed_days(self, pool_day: NDArray[np.int64]) -> Flags | None:
        """For each day of a lifetime that meets these days of the pool; None if no rule applies."""
        if self.closed_dates is None and self.closed_by_weather is None:
            return None
        closed = np.zeros(len(pool_day), bool) if self.closed_by_weather is None else self.closed_by_weather[pool_day]
        return closed if self.closed_dates is None else closed | np.resize(self.closed_dates, len(pool_day))

    @cached_property
    def closed_in_pool(self) -> Flags:
        days = DAYS_PER_YEAR if self.closed_by_weather is None else len(self.closed_by_weather)
        closed = self.closed_days(np.arange(days, dtype=np.int64))
        return np.zeros(days, bool) if closed is None else closed

    @cached_property
    def on_duty(self) -> float:
        """The share of all hours in which work is done, over the weather pool."""
        hours = np.ones(HOURS_PER_YEAR) if self.working_hours is None else self.working_hours
        return float((~self.closed_in_pool.reshape(-1, DAYS_PER_YEAR).repeat(24, axis=1) * hours).mean())

    @cached_property
    def mean_wait_h(self) -> float:
        """From a random moment to the next day that is not closed."""
        open_days = np.flatnonzero(~self.closed_in_pool)
        runs = np.diff(open_days, append=open_days[0] + len(self.closed_in_pool)) - 1
        return 12 * float(runs @ runs) / len(self.closed_in_pool)


def make_calendars(conditions: OperatingConditions) -> dict[str, Calendar]:
    """For each trade and each of `DELIVERIES`. Raises `Invalid`, keyed below `maintenance`."""
    maintenance = conditions.plant.maintenance
    shifts = {name: trade.shift for name, trade in maintenance.all_trades.items()} | dict.fromkeys(DELIVERIES)
    return {name: _calendar(name, shift, conditions) for name, shift in shifts.items()}


def closed_by(name: str, shift: Shift | None, conditions: OperatingConditions) -> Flags:
    """The days that one rule closes: of the year for `months`, and else of the weather pool."""
    rule, weather = conditions.plant.maintenance.no_work[name], conditions.weather
    if rule.months:
        return np.isin(MONTHS, rule.months)[MONTH_OF_DAY]
    hours = _hours_of_day(shift) % 24 if shift else np.arange(24)
    if rule.temperature_above_c is not None:
        return weather.temp_air.reshape(-1, 24)[:, hours].max(axis=1) > rule.temperature_above_c
    if weather.wind_speed is None or conditions.plant.weather.monthly:
        lack = (
            "has no wind speed" if weather.wind_speed is None else "is made from monthly means, and has no windy days"
        )
        fix = "use a weather file with hourly wind, or close the windy season with `months`"
        raise Invalid(f"the weather {lack}", fix, f"no_work.{name}.wind_above")
    return weather.wind_speed.reshape(-1, 24)[:, hours].max(axis=1) > rule.wind_above_m_s


def _calendar(who: str, shift: Shift | None, conditions: OperatingConditions) -> Calendar:
    rules: dict[str, NoWork] = conditions.plant.maintenance.no_work
    closed = {name: closed_by(name, shift, conditions) for name, rule in rules.items() if rule.applies_to(who)}

    def joined(by_date: bool) -> Flags | None:
        days = [each for name, each in closed.items() if bool(rules[name].months) == by_date and each.any()]
        return np.logical_or.reduce(days) if days else None

    calendar = Calendar(_working_hours(shift, conditions.first_weekday) if shift else None, joined(True), joined(False))
    if closed and not calendar.on_duty:
        worst = max(closed, key=lambda name: closed[name].mean())
        others = f", with {' and '.join(name for name in closed if name != worst)}," * (len(closed) > 1)
        what = f"day for deliveries of {who}" if who in DELIVERIES else f"working day for the {who} crews"
        raise Invalid(
            f"this rule{others} leaves no {what}", "check its limit and unit, or its months", f"no_work.{worst}"
        )
    return calendar


def _hours_of_day(shift: Shift) -> NDArray[np.int64]:
    """From the midnight before it starts."""
    return shift.start_hour % 24 + np.arange((shift.end_hour - shift.start_hour) % 24 or 24)


def _working_hours(shift: Shift, first_weekday: int) -> Floats:
    week = np.zeros(7 * 24)
    for day in shift.days:
        week[(24 * WEEKDAYS.index(day) + _hours_of_day(shift)) % len(week)] = 1
    return week[(24 * first_weekday + np.arange(HOURS_PER_YEAR)) % len(week)]
