"""The file of the Markov model."""

from __future__ import annotations

import math
from typing import Literal

from pydantic import field_validator, model_validator

from pvsim.errors import suggest
from pvsim.scenario.analytic.common import MAX_LISTED, Model, Several, refuse_twins
from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.units import HOURS, MAX_COUNT, Duration, Invalid, MoneyPerHour, Number, Rate, Whole

MAX_STATES = 2_000_000
MAX_SPARE_UNITS = 500
_SLOWEST_PER_H = 1e-30


class Subsystem(Block):
    """Like units, of which a given number must work."""

    name: Name | None = setting(None, "Used in paths and results. Default: its position in the list, from 0.")
    units: Whole = setting(1, "Number of units.", ge=1, le=MAX_COUNT)
    required: Whole = setting(1, "The subsystem works while at least this many do.", ge=1, le=MAX_COUNT)
    standby: Literal["hot", "cold"] = setting(
        "hot", "With hot, every working unit can fail; with cold, only the `required` ones in use."
    )
    failure_rate_per_h: Rate = setting(..., "Failure rate of one unit.", "failure_rate")
    repair_rate_per_h: Rate = setting(
        ..., "Rate at which one repairer mends a unit while the system runs; 0/h for no such repair.", "repair_rate"
    )
    repairers: Whole = setting(1, "Units that can be under repair at once (Maihulla and Yusuf).", ge=1, le=MAX_COUNT)

    @model_validator(mode="after")
    def _check(self) -> Subsystem:
        if self.spare_units < 0:
            raise Invalid(f"is more than the {self.units} units", "lower it, or add units", "required")
        if self.spare_units > MAX_SPARE_UNITS:
            message = f"leaves {self.spare_units:,} spare units; the limit is {MAX_SPARE_UNITS}"
            raise Invalid(message, "use fewer units or require more, or simulate the plant with pvsim run", "units")
        for key, rate_per_h in (("failure_rate", self.failure_rate_per_h), ("repair_rate", self.repair_rate_per_h)):
            if 0 < rate_per_h < _SLOWEST_PER_H:
                raise Invalid(f"is below the limit of {_SLOWEST_PER_H:g}/h", "write 0/h for never", key)
        return self

    @property
    def spare_units(self) -> int:
        return self.units - self.required


class SystemRepair(Block):
    """The renewal of the whole system once a subsystem has failed outright: a plain `rate`, or a `copula`."""

    rate_per_h: Rate | None = setting(None, "Plain repair at this rate.", "rate")
    copula: Literal["gumbel-hougaard"] | None = setting(
        None, "Repair at exp[(x^theta + (ln phi)^theta)^(1/theta)] per `time_unit`."
    )
    theta: Number | None = setting(None, "Dependence, 1 or more. Default: 1 (Maihulla and Yusuf).", ge=1, le=100)
    x: Number | None = setting(None, "Elapsed repair time, as a constant. Default: 1 (the same source).", ge=0, le=30)
    phi: Number | None = setting(None, "Plain repair rate. Default: 1 (the same source).", ge=1e-6, le=1e6)
    time_unit: str | None = setting(None, "The unit of time in which the copula's rate holds, such as h, d or yr.")

    @field_validator("time_unit")
    @classmethod
    def _check_unit(cls, unit: str | None) -> str | None:
        if unit is not None and unit not in HOURS:
            raise Invalid(f"'{unit}' is not a unit of time", suggest(unit, ["min", "h", "d", "wk", "mo", "yr"]))
        return unit

    @model_validator(mode="after")
    def _check(self) -> SystemRepair:
        self.require_one("rate_per_h", "copula")
        if self.copula is None:
            if stray := self.given("theta", "x", "phi", "time_unit"):
                raise Invalid("belongs to a copula", "remove it, or replace rate by copula: gumbel-hougaard", stray[0])
        elif self.time_unit is None:
            raise Invalid("is missing", "add it, such as d: the copula's rate has no unit of its own", "time_unit")
        elif isinstance(self._exponent(), complex):
            raise Invalid("is below 1, where the copula's rate is no real number", "raise it, or set theta: 1", "phi")
        return self

    def _exponent(self) -> float:
        theta, x, phi = (1.0 if value is None else value for value in (self.theta, self.x, self.phi))
        return (x**theta + math.log(phi) ** theta) ** (1 / theta)

    @property
    def renewal_rate_per_h(self) -> float:
        if self.rate_per_h is not None:
            return float(self.rate_per_h)
        return math.exp(self._exponent()) / HOURS[str(self.time_unit)]


class Profit(Block):
    """Expected profit is revenue times uptime, less service cost times all time (Maihulla and Yusuf, equation 92)."""

    revenue_per_h: MoneyPerHour = setting(..., "Earned while the system works.", "revenue")
    service_cost_per_h: MoneyPerHour = setting("0/h", "Paid at all times.", "service_cost")


class MarkovModel(Model):
    """Subsystems in series, each k-out-of-n, with constant failure and repair rates (Maihulla and Yusuf)."""

    model: Literal["markov"] = setting(..., "markov.")
    subsystems: tuple[Subsystem, ...] = setting(..., "The subsystems.", min_length=1, max_length=100)
    system_repair: SystemRepair | None = setting(
        None, "The repair of total failure. Default: plain, at the `repair_rate` of the subsystem that failed."
    )
    times_h: Several[Duration] = setting(
        ["1 yr", "5 yr", "10 yr", "25 yr"],
        "When to report, from a start with all units new: one value or a list (illustrative).",
        "times",
        min_length=1,
        max_length=MAX_LISTED,
    )
    profit: Profit | None = setting(None, "Prices, for the expected profit.")

    @model_validator(mode="after")
    def _check(self) -> MarkovModel:
        refuse_twins(self.subsystems, "subsystems")
        states = math.prod(each.spare_units + 1 for each in self.subsystems) + len(self.subsystems)
        if states > MAX_STATES:
            shown = f"{states:,}" if states < 1e12 else f"about {states:.0e}"
            fix = "use fewer subsystems or spare units, or simulate the plant with pvsim run"
            raise Invalid(f"the chain would have {shown} states; the limit is {MAX_STATES:,}", fix, "subsystems")
        return self
