"""Generators, the rules by which they run, and their fuel."""

from __future__ import annotations

from pydantic import model_validator

from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.distributions import RandomTime
from pvsim.scenario.reliability import START_MODE, Component
from pvsim.scenario.units import (
    MAX_COUNT,
    Duration,
    Invalid,
    Litres,
    LitresPerHour,
    LitresPerKwh,
    Period,
    Power,
    Share,
    Whole,
)


class GeneratorSet(Component):
    """Like generators. Their lives and services may go by running hours, with `clock: running`."""

    count: Whole = setting(1, "Number of units; 0 for none.", ge=0, le=MAX_COUNT)
    power_kw: Power = setting(..., "Greatest output of one.", "power")
    fuel_l_per_kwh: LitresPerKwh = setting("0.3 L/kWh", "Fuel for each kWh made (illustrative, diesel).", "fuel")
    idle_fuel_l_per_h: LitresPerHour = setting("0 L/h", "Further fuel for each unit that is running.", "idle_fuel")
    min_load: Share = setting(
        "0%", "A running unit makes at least this share of its power. The surplus charges the battery or is dumped."
    )
    min_run_time_h: Duration = setting("0 h", "A unit that has started runs at least this long.", "min_run_time")
    start_failure: Share = setting("0%", "Chance at each start that the unit fails. It then takes its `repair`.")

    @model_validator(mode="after")
    def _check_starts(self) -> GeneratorSet:
        if self.start_failure and self.repair is None:
            fix = "add repair with the time that it takes, or repair: never"
            raise Invalid("needs a repair", fix, "start_failure")
        if self.start_failure > 0.99 and self.repair and self.repair.mean_h == 0:
            raise Invalid("with a repair of no time is tried for ever", "lower it, or lengthen repair", "start_failure")
        if self.start_failure and START_MODE in self.modes:
            raise Invalid("this name is taken by start_failure", "choose another", f"modes.{START_MODE}")
        return self

    @property
    def is_metered(self) -> bool:
        """Whether it fails or is serviced by its starts or its running hours."""
        clocks = [mode.failure.clock for mode in self.failure_modes().values()]
        return bool(self.start_failure) or "running" in (*clocks, self.preventive and self.preventive.clock)

    @property
    def has_units(self) -> bool:
        return self.count * self.power_kw > 0


class Tank(Block):
    """The fuel of all generators. It starts full, and each delivery fills it."""

    size_l: Litres = setting(..., "What it holds.", "size")
    refill_below: Share | None = setting(None, "Order fuel when it falls to this share.")
    refill_every_h: Period | None = setting(None, "Fuel is due at multiples of this time.", "refill_every")
    delay: RandomTime = setting("0 h", "From the order, or the time at which fuel is due, to its delivery.")

    @model_validator(mode="after")
    def _check(self) -> Tank:
        if self.refill_below is not None and self.refill_below > 0.99:
            raise Invalid("would order fuel without end", "give a share up to 99%", "refill_below")
        if self.refill_below is None and self.refill_every_h is None:
            raise Invalid("it would never be refilled", "give refill_below, refill_every or both")
        return self


class Generator(GeneratorSet):
    """The generators. As many as are needed follow the load that PV, battery and grid leave, unless told otherwise."""

    start_below: Share | None = setting(
        None,
        "Cycle charging: with no grid, start at this state of charge and run at the rating, charging with what the "
        "load leaves. Default with `stop_above`: the battery's `min_soc`.",
    )
    stop_above: Share | None = setting(None, "And stop at this one. Default with `start_below`: its `max_soc`.")
    before_battery: bool = setting(
        False, "With no grid, run whenever the PV falls short, and fill the battery. It covers what they cannot."
    )
    tank: Tank | None = setting(None, "Default: fuel never runs out.")
    others: dict[Name, GeneratorSet] = setting({}, "Unlike sets, by name. The four keys above hold for all sets.")

    @model_validator(mode="after")
    def _check_rules(self) -> Generator:
        levels = self.given("start_below", "stop_above")
        if self.before_battery and levels:
            raise Invalid(f"before_battery and {levels[0]} exclude each other", "keep one of them", "before_battery")
        if self.start_below is not None and self.stop_above is not None and self.stop_above <= self.start_below:
            raise Invalid("is not above start_below", "raise it, or lower start_below", "stop_above")
        return self

    @property
    def is_present(self) -> bool:
        return any(each.has_units for each in (self, *self.others.values()))
