"""Crews, surveys, shared stores, days without work, and outside events."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import model_validator

from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.reliability import Repair, Spares
from pvsim.scenario.timetable import HourOfDay, Months, Weekdays
from pvsim.scenario.units import (
    AirTemperature,
    Duration,
    Invalid,
    Money,
    MoneyPerHour,
    Period,
    Rate,
    Share,
    Unit,
    Whole,
)

DEFAULT_TRADE = "default"  # the crews that `maintenance` itself describes
DELIVERIES = SPARES, FUEL = "spares", "fuel"

_SPEEDS = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "knots": 1852 / 3600}
WindLimit = Annotated[float, Unit("a wind speed in m/s, km/h, mph or kn", "10 m/s", _SPEEDS)]


class Shift(Block):
    """Working hours, in local standard time. Work stops at the end of a shift and goes on in the next."""

    start_hour: HourOfDay = setting(8, "First working hour of the day (illustrative).")
    end_hour: HourOfDay = setting(
        16, "Hour at which work stops (illustrative); at or before start_hour, on the next day."
    )
    days: Weekdays = setting("mon-fri", "Days on which a shift starts.")


class Batch(Block):
    """Small jobs wait, and one crew does them all in one visit."""

    kinds: tuple[str, ...] = setting(..., "Kinds of component whose jobs wait, such as [module, fuse].", min_length=1)
    size: Whole | None = setting(None, "Go when this many jobs are waiting.", ge=1)
    visit_every_h: Period | None = setting(None, "Go at multiples of this time, if any is waiting.", "visit_every")

    @model_validator(mode="after")
    def _check(self) -> Batch:
        if not self.given("size", "visit_every_h"):
            raise Invalid("these jobs would wait for ever", "give size, visit_every or both")
        return self


class Crew(Block):
    """The crews of one trade."""

    crews: Whole | None = setting(None, "Number of crews. Default: as many as are needed.", ge=1, le=100_000)
    shift: Shift | None = setting(None, "Working hours. Default: at any hour.")
    travel_time_h: Duration = setting("0 h", "Working time to reach the plant, for each call-out.", "travel_time")
    response_time_h: Duration = setting(
        "0 h", "Unpaid calendar time from a job's having its part until a crew can set out for it.", "response_time"
    )
    labour_cost_per_h: MoneyPerHour = setting("0/h", "Cost of a crew while travelling or working.", "labour_cost")
    call_out_cost: Money = setting(0, "Cost of each trip to the plant.")
    crew_cost_per_h: MoneyPerHour = setting("0/yr", "Standing cost of each of `crews`, working or not.", "crew_cost")

    @model_validator(mode="after")
    def _check(self) -> Crew:
        if self.crew_cost_per_h and self.crews is None:
            raise Invalid("needs a number of crews", "add crews", "crew_cost")
        return self


class Trade(Crew):
    """Further crews, in-house or on contract. They take over none of the keys of the default crews."""

    kinds: tuple[str, ...] = setting(
        [], "Kinds of component that they work on, such as [tracker]. A `repair` or `preventive` may name its `trade`."
    )


class Survey(Block):
    """One round, such as a drone flight, that finds unnoticed faults of several kinds, beside their `detection`."""

    every_h: Period = setting(..., "At multiples of this time.", "every")
    finds: dict[str, Share] = setting(
        ...,
        "The chance that one survey finds a given fault, by kind of component, such as {module: 90%}.",
        min_length=1,
    )
    cost: Money = setting(0, "Of one survey.")


class SharedStore(Spares):
    """One store of one type of part for several components. It takes the place of their own `spares`."""

    serves: tuple[str, ...] = setting(
        ...,
        "A kind of component, such as [inverter], or paths, such as [arrays.east.inverter, arrays.west.inverter]. "
        "For the parts of one mode, add it, as in [inverter.modes.fan].",
        min_length=1,
    )


class NoWork(Block):
    """Days on which no work is possible, for one reason."""

    wind_above_m_s: WindLimit | None = setting(
        None, "Days on which the weather's wind, an hourly mean at 10 m, passes this in a working hour.", "wind_above"
    )
    temperature_above_c: AirTemperature | None = setting(
        None, "Days on which the air passes this in a working hour.", "temperature_above"
    )
    months: Months | None = setting(None, "Every day of these months, as when the roads are closed.")
    stops: tuple[str, ...] | None = setting(
        None,
        "What it stops: names of trades, `default` for the default crews, and deliveries of `spares` and `fuel`. "
        "Default: every trade and, for `months`, both deliveries too.",
        min_length=1,
    )

    @model_validator(mode="after")
    def _check(self) -> NoWork:
        reasons = ("wind_above_m_s", "temperature_above_c", "months")
        if len(given := self.given(*reasons)) > 1:
            raise Invalid(f"{' and '.join(given)} are separate reasons", "give each a name of its own", given[1])
        self.require_one(*reasons)
        return self

    def applies_to(self, name: str) -> bool:
        """`name` is that of a trade, or one of `DELIVERIES`."""
        return name in self.stops if self.stops else name not in DELIVERIES or self.months is not None


class Maintenance(Crew):
    """The default crews, and what all crews have in common."""

    priority: Literal["lost_power", "first_come", "current_loss"] = setting(
        "lost_power",
        "Which waiting job a free crew takes: that with the most rated power at stake, the oldest, or that which would "
        "regain the most energy in the coming 24 hours, as the plant stands.",
    )
    batch: Batch | None = setting(None, "Batching of small jobs.")
    trades: dict[Name, Trade] = setting({}, "Crews of other trades, by name.")
    no_work: dict[Name, NoWork] = setting({}, "Days on which no work is possible, by name.")
    surveys: dict[Name, Survey] = setting({}, "Surveys that cover several kinds of component, by name.")
    stores: dict[Name, SharedStore] = setting({}, "Stores that several components share, by name.")

    @property
    def all_trades(self) -> dict[str, Crew]:
        """The default one, and then the others by the alphabet."""
        return {DEFAULT_TRADE: self, **{name: self.trades[name] for name in sorted(self.trades)}}

    def trade_for(self, kind: str, named: str | None = None) -> str:
        """Who works on this kind of component. `named` is the `trade` of the work itself."""
        return named or next((name for name, trade in self.trades.items() if kind in trade.kinds), DEFAULT_TRADE)

    def surveys_of(self, kind: str) -> dict[str, tuple[float, float]]:
        """The interval of each survey that can find faults of this kind, and its chance to."""
        found = {name: each for name, each in self.surveys.items() if each.finds.get(kind)}
        return {name: (float(each.every_h), float(each.finds[kind])) for name, each in found.items()}


class Event(Block):
    """Hail, lightning or the like: at random times it stops many components at once."""

    rate_per_h: Rate = setting(..., "How often it happens.", "rate")
    strikes: dict[str, Share] = setting(
        ..., "The chance that each unit is hit, by kind of component, such as {module: 5%}.", min_length=1
    )
    repair: Repair | None = setting(None, "The repair of each unit hit. Default: that component's own.")
