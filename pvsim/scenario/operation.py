"""Crews and outside events."""

from __future__ import annotations

from typing import Literal

from pydantic import model_validator

from pvsim.scenario.block import Block, setting
from pvsim.scenario.reliability import Repair
from pvsim.scenario.timetable import HourOfDay, Weekdays
from pvsim.scenario.units import (
    Duration,
    Invalid,
    Money,
    MoneyPerHour,
    Period,
    Rate,
    Share,
    Whole,
)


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


class Maintenance(Block):
    """The crews."""

    crews: Whole | None = setting(None, "Number of crews. Default: as many as are needed.", ge=1, le=100_000)
    shift: Shift | None = setting(None, "Working hours. Default: at any hour.")
    travel_time_h: Duration = setting("0 h", "Working time to reach the plant, for each call-out.", "travel_time")
    priority: Literal["lost_power", "first_come"] = setting("lost_power", "Which waiting job a free crew takes.")
    batch: Batch | None = setting(None, "Batching of small jobs.")
    labour_cost_per_h: MoneyPerHour = setting("0/h", "Cost of a crew while travelling or working.", "labour_cost")
    call_out_cost: Money = setting(0, "Cost of each trip to the plant.")
    crew_cost_per_h: MoneyPerHour = setting("0/yr", "Standing cost of each of `crews`, working or not.", "crew_cost")

    @model_validator(mode="after")
    def _check(self) -> Maintenance:
        if self.crew_cost_per_h and self.crews is None:
            raise Invalid("needs a number of crews", "add crews", "crew_cost")
        return self


class Event(Block):
    """Hail, lightning or the like: at random times it stops many components at once."""

    rate_per_h: Rate = setting(..., "How often it happens.", "rate")
    strikes: dict[str, Share] = setting(
        ..., "The chance that each unit is hit, by kind of component, such as {module: 5%}.", min_length=1
    )
    repair: Repair | None = setting(None, "The repair of each unit hit. Default: that component's own.")
