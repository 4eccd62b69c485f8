"""How a component fails and is looked after. Every kind of component takes these keys."""

from __future__ import annotations

from functools import cache
from typing import Annotated, Any, ClassVar, Literal

from pydantic import model_validator

from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.distributions import Derate, Family, RandomTime
from pvsim.scenario.fides import Fides
from pvsim.scenario.plugin import Plugin
from pvsim.scenario.spelling import unit_symbols
from pvsim.scenario.stresses import Arrhenius, Humidity
from pvsim.scenario.units import (
    SHARE,
    Invalid,
    Money,
    MoneyPerHour,
    Number,
    Period,
    PositiveShare,
    Price,
    Rate,
    Share,
    Unit,
    Whole,
)

_TRADE = "Who does it: one of `maintenance.trades`, or `default`. Default: the trade that has this kind of component."
_WAYS_TO_NOTICE = "give delay, inspect_every or threshold; if only a survey finds it, write delay: never"
_WEATHER_STRESSES = ("fides", "arrhenius", "humidity", "stress")


class Failure(RandomTime):
    """The life of a component: a `rate`, an `mttf`, a distribution or a `fides` parts list."""

    takes_bare_duration: ClassVar[bool] = False

    rate_per_h: Rate | None = setting(None, "Constant failure rate.", "rate")
    mttf_h: Period | None = setting(None, "Mean time to failure; the same as `mean`.", "mttf")
    fides: Fides | None = setting(None, "Take the rate, month by month, from a FIDES parts list.")
    arrhenius: Arrhenius | None = setting(None, "Hourly temperature stress.")
    humidity: Humidity | None = setting(None, "Hourly humidity stress.")
    by_hour: tuple[Number, ...] | None = setting(
        None, "24 relative rates, from midnight. They are scaled so that the mean rate stays as stated."
    )
    by_month: tuple[Number, ...] | None = setting(None, "12 relative rates, from January, scaled likewise.")
    stress: Plugin | None = setting(None, "Your own hourly stress factor; it multiplies the others.")
    share: Share = setting("100%", "Chance that a unit of the first batch has this weakness.")
    in_replacements: bool = setting(
        False, "Each replacement has the weakness by the chance `share` too. Else none has."
    )
    clock: Literal["calendar", "running"] = setting(
        "calendar", "For a generator, `running` counts only the hours that it runs."
    )

    @property
    def follows_weather(self) -> bool:
        return bool(self.given(*_WEATHER_STRESSES))

    def parameters_given(self) -> list[str]:
        return super().parameters_given() + ["mean" for _ in self.given("rate_per_h", "mttf_h", "fides")]

    @model_validator(mode="before")
    @classmethod
    def _require_block(cls, value: Any) -> Any:
        if isinstance(value, str | int | float):
            text = str(value).strip()
            if text.lower() in ("never", "none", "no", "false", "0"):
                raise Invalid(f"'{value}' is not a life", "remove the key for a component that never fails")
            key = "rate" if "/" in unit_symbols(text) or "%" in text or "FIT" in text.upper() else "mttf"
            raise Invalid(f"'{value}' needs a key", f"write {{{key}: {text}}}")
        return value

    @model_validator(mode="after")
    def _check_parameters(self) -> Any:
        if self.distribution == "exponential" and set(super().parameters_given()) <= {"mean"}:
            self.require_one("rate_per_h", "mttf_h", "mean_h", "fides")
        elif constant := self.given("rate_per_h", "fides"):
            fix = f"remove {constant[0]}, or keep it alone"
            raise Invalid(f"{constant[0]} cannot be combined with a distribution's parameters", fix, constant[0])
        if any(part.mean_h == 0 or 0 in (part.values_h or ()) for part in self.parts):
            raise Invalid("a life cannot be zero", "give a mean above zero", (self.parameters_given() or ["mean"])[0])
        for key, count in (("by_hour", 24), ("by_month", 12)):
            rates = getattr(self, key)
            if rates is not None and len(rates) != count:
                raise Invalid(f"holds {len(rates)} numbers", f"give {count}, one for each {key[3:]}", key)
            if rates and not (min(rates) >= 0 and 0 < max(rates) < 1e15):
                raise Invalid("holds numbers of zero or more, not all zero", "mend the list", key)
        if self.clock == "running" and (stress := self.given(*_WEATHER_STRESSES, "by_hour", "by_month")):
            raise Invalid("a life in running hours takes no stress", f"remove {stress[0]}, or clock", stress[0])
        if self.fides is not None and (twice := self.given("arrhenius", "humidity")):
            raise Invalid("FIDES already counts temperature and humidity", f"remove {twice[0]}", twice[0])
        return RandomTime._check_parameters(self)  # type: ignore[operator]


class Repair(RandomTime):
    """Hands-on time and cost of a repair. A bare duration is a fixed time; `never` leaves the unit failed."""

    distribution: Literal[Family, "never"] = setting(  # type: ignore[assignment]
        "exponential", "As for any random time, or `never`."
    )
    cost: Price = setting(
        0,
        "Parts for one repair, or by rating as for `capital_cost`. Labour and call-outs are under `maintenance`.",
    )
    restores: Share = setting(
        "100%", "Share of this failure mode's age that the repair removes: 100% is as good as new, 0% as bad as old."
    )
    replace: bool = setting(
        False, "Swap the whole unit: all its clocks, other faults, module degradation and battery wear start afresh."
    )
    needs_crew: bool | None = setting(
        None, "False for a remote reset or another party's work. Default: true, except for the grid."
    )
    trade: Name | None = setting(None, _TRADE)

    @model_validator(mode="before")
    @classmethod
    def _refuse_none(cls, value: Any) -> Any:
        if value is False or (isinstance(value, str) and value.strip().lower() in ("none", "no")):
            fix = "write never for a unit that is left failed, or 0 h for a repair that takes no time"
            raise Invalid(f"'{value}' is not a repair", fix)
        return value

    @model_validator(mode="after")
    def _check_restoration(self) -> Repair:
        if self.replace and self.restores < 1:
            raise Invalid("a replaced unit is new", "remove restores, or replace", "restores")
        return self


class Delay(RandomTime):
    """The time until a fault is noticed. A bare duration is a fixed time; `never` leaves it to a survey or a policy."""

    distribution: Literal[Family, "never"] = setting(  # type: ignore[assignment]
        "exponential", "As for any random time, or `never`."
    )


class Detection(Block):
    """When a fault is noticed: by whichever of these comes first. Without this block, at once."""

    delay: Delay | None = setting(None, "After this time.")
    inspect_every_h: Period | None = setting(None, "At inspections this far apart, from time zero.", "inspect_every")
    probability: PositiveShare = setting("100%", "Chance that one inspection finds a given fault.")
    cost: Money = setting(0, "Cost of one inspection of all these units.")
    threshold: PositiveShare | None = setting(
        None, "Once unnoticed faults take this share of the capacity that these units serve; all are then found."
    )

    @model_validator(mode="after")
    def _check(self) -> Detection:
        if not self.given("delay", "inspect_every_h", "threshold"):
            raise Invalid("no way to notice a fault is given", _WAYS_TO_NOTICE)
        if self.inspect_every_h is None and (self.cost or self.probability < 1):
            raise Invalid("cost and probability belong to inspections", "add inspect_every")
        return self


class Spares(Block):
    """A store of parts. Without this block a part is always at hand."""

    stock: Whole = setting(0, "Parts on the shelf at the start.", ge=0, le=1_000_000)
    lead_time: RandomTime = setting(..., "From order to delivery.")
    reorder_point: Whole | None = setting(
        None, "Order when parts on the shelf and on order, less those owed, fall to this. Default: stock - 1.", ge=-1
    )
    order_quantity: Whole = setting(1, "Parts in one order.", ge=1, le=1_000_000)
    unit_cost: Money | None = setting(
        None,
        "Price of a part of the first stock, or of one left over at the end. Default: the repair's cost.",
    )
    holding_cost_per_h: MoneyPerHour = setting("0/yr", "Cost of keeping one part on the shelf.", "holding_cost")

    @model_validator(mode="after")
    def _check(self) -> Spares:
        if self.reorder_point is not None and self.reorder_point > self.stock:
            raise Invalid("is above the starting stock", "raise stock, or lower reorder_point", "reorder_point")
        return self


class Preventive(Block):
    """Planned work. With neither `at_age` nor `every`, it is done only when a policy orders it."""

    at_age_h: Period | None = setting(None, "Do it this long after the unit was last made new or serviced.", "at_age")
    every_h: Period | None = setting(None, "Do it on all units at multiples of this time.", "every")
    clock: Literal["calendar", "running"] = setting(
        "calendar",
        "For a generator, `running` counts only the hours that it runs, and `every` from the last such work.",
    )
    duration: RandomTime = setting("0 h", "Hands-on time, during which the unit is off.")
    cost: Price = setting(0, "Parts for one job, or by rating as for `capital_cost`.")
    replace: bool = setting(True, "Swap the unit, taking a spare. False is a service, which takes none.")
    restores: Share = setting("100%", "For a service, the share of each failure mode's age that it removes.")
    trade: Name | None = setting(None, _TRADE)

    @model_validator(mode="after")
    def _check(self) -> Preventive:
        if self.at_age_h and self.every_h:
            raise Invalid("at_age and every exclude each other", "keep one of them", "every")
        if self.replace and self.restores < 1:
            raise Invalid("a replaced unit is new", "add replace: false, or remove restores", "restores")
        return self


class Warranty(Block):
    """Costs of repairs that the supplier bears. Planned work and damage by events are not covered."""

    duration_h: Period = setting(..., "Counted from the plant's start, up to the time of the failure.", "duration")
    covers: tuple[Literal["parts", "labour", "call_outs"], ...] = setting(["parts"], "What the supplier pays.")
    restarts: bool = setting(False, "A unit that is put in by work with `replace: true` has the whole duration anew.")


class Mode(Block):
    """One more way for a component to fail, with its own clock."""

    failure: Failure = setting(..., "The life until this failure.")
    derate: Derate = setting(
        "100%",
        "Share that is lost; 100% stops the unit. It is a share of the rating for plant inverters, generators, rated "
        "controllers and a grid's limits, of capacity and power for a battery, of the rows for a tracker, and else of "
        "the unit's output. An inverter's `derate_of` chooses. "
        "A list, or `{min: 10%, max: 60%}`, is drawn for each fault.",
    )
    repair: Repair | None = setting(None, "Default: the component's repair, with a part from its spares.")
    detection: Detection | None = setting(None, "Default: the component's detection.")
    spares: Spares | None = setting(
        None, "A store for this mode alone. Without one, a repair of its own takes a spare only if it replaces."
    )


class Component(Block):
    """The keys that every kind of component takes. One with no `failure` and no `modes` never fails."""

    # It is written out, and taken off, before validation: see `library/`.
    like: str | None = setting(
        None, "An entry of `pvsim library`, or a YAML file of your own, that gives the keys which are left out here."
    )
    failure: Failure | None = setting(None, "The life until the unit stops.")
    repair: Repair | None = setting(None, "The repair.")
    modes: dict[Name, Mode] = setting({}, "Further failure modes, by name.")
    plant_spread: Annotated[float, Unit("a share from 0% to 500%", "80%", SHARE, maximum=5)] | None = setting(
        None,
        "How much its failure rates differ from plant to plant, as standard deviation over mean. "
        "Each lifetime is one plant, and draws one factor for all modes and units of a kind.",
    )
    detection: Detection | None = setting(None, "When a fault is noticed.")
    spares: Spares | None = setting(None, "The store, shared by all copies of this component.")
    preventive: Preventive | None = setting(None, "Planned work.")
    warranty: Warranty | None = setting(None, "The warranty.")
    capital_cost: Price = setting(
        0,
        "Price of one unit, paid at the start. Or a price by its `power`, such as 300/kW or 0.2/W; or by a battery's "
        "`unit_capacity`, such as 250/kWh.",
    )

    @model_validator(mode="after")
    def _check_repairs(self) -> Any:
        for name, mode in self.failure_modes().items():
            key = "" if name == MAIN_MODE else f"modes.{name}"
            repair = mode.repair or self.repair
            if repair is None:
                raise Invalid("has a failure but no repair", "add repair: {mean: 12 h}, or repair: never", key)
            if repair.restores < 1 and mode.failure.distribution in ("fixed", "uniform"):
                message = f"a {mode.failure.distribution} life that is only partly restored ends in endless failures"
                raise Invalid(message, "use a weibull life, or remove restores", key)
            families = {part.distribution for part in mode.failure.parts}
            has_steps = "empirical" in families or (mode.failure.mixture and families & {"fixed", "uniform"})
            if has_steps and (repair.restores < 1 or (self.preventive and 0 < self.preventive.restores < 1)):
                message = "a life with listed, fixed or uniform times in it cannot be partly restored"
                raise Invalid(message, "use a weibull life or a mixture of them, or remove restores", key)
        if reserved := {MAIN_MODE, PREVENTIVE_MODE, WEAR_MODE} & set(self.modes):
            raise Invalid("this name is taken by pvsim", "choose another", f"modes.{reserved.pop()}")
        return self

    def failure_modes(self) -> dict[str, Mode]:
        """`modes`, with the component's own `failure` first."""
        # It has been validated already, and this is called often.
        own = {MAIN_MODE: _stopping_mode().model_copy(update={"failure": self.failure})} if self.failure else {}
        return own | self.modes


@cache
def _stopping_mode() -> Mode:
    return Mode.model_validate({"failure": {"mttf": "1 yr"}})


MAIN_MODE = "failure"
PREVENTIVE_MODE = "preventive"
WEAR_MODE = "wear_out"
START_MODE = "start_failure"


def failure_key(mode_name: str) -> str:
    """Where a mode's life is written, below its component."""
    return "failure" if mode_name == MAIN_MODE else f"modes.{mode_name}.failure"
