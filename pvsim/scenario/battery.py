"""The battery bank."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any

from pydantic import field_validator, model_validator

from pvsim.scenario.block import Block, setting
from pvsim.scenario.reliability import Component, Repair
from pvsim.scenario.rows import each_row_once
from pvsim.scenario.units import (
    AS_WRITTEN,
    ActivationEnergy,
    AirTemperature,
    Capacity,
    Invalid,
    Number,
    Period,
    PositiveShare,
    Power,
    Rate,
    Rating,
    Share,
    Whole,
    word_or,
)

AIR = "air"
AirOrRoom = Annotated[
    Any, word_or(AirTemperature, (AIR, "ambient", "outdoors"), "22 C", ("string", "number")), AS_WRITTEN
]


class Ageing(Block):
    """Battery wear from cycles and time. A worn-out unit works on until it is replaced."""

    cycles_at_full_depth: Number = setting(
        1783.8, "Cycle life at 100% depth (Ghaemi et al. 2020, equation 14; lithium-ion).", ge=10, le=1e9
    )
    depth_exponent: Number = setting(
        1.4832, "Cycle life goes as depth to the minus this (the same source).", gt=0, le=5
    )
    cycles_by_depth: dict[PositiveShare, Number] | None = setting(
        None,
        "A datasheet's cycle life by depth, such as {100%: 270, 50%: 850, 30%: 1350}, in place of the two keys above. "
        "It follows a straight line between the logarithms, also beyond its ends, but a shallower cycle never "
        "wears more for each kWh than the shallowest given.",
    )
    activation_energy_ev: ActivationEnergy = setting(
        "0.45 eV",
        "How the battery's `temperature` speeds wear, from 25 C (NREL's BLAST-Lite, calendar fade of a large LFP "
        "cell). 0.55 eV halves a life for each 10 K, which is the usual rule for lead-acid.",
        "activation_energy",
    )
    calendar_life_h: Period | None = setting(None, "Life with no cycling. Default: unlimited.", "calendar_life")
    end_of_life_capacity: PositiveShare = setting("80%", "Capacity left at wear-out (the usual convention).")
    repair: Repair | None = setting(None, "The replacement of a worn-out unit. Default: the battery's repair.")

    _check_rows = field_validator("cycles_by_depth", mode="wrap")(each_row_once)

    @model_validator(mode="after")
    def _check_table(self) -> Ageing:
        if self.cycles_by_depth is None:
            return self
        # A stored scenario holds every default, so only a value that differs from its default is a second say.
        for name in ("cycles_at_full_depth", "depth_exponent"):
            if getattr(self, name) != type(self).model_fields[name].default:
                raise Invalid(f"cycles_by_depth and {name} exclude each other", "keep one of them", name)
        cycles = [count for _, count in sorted(self.cycles_by_depth.items())]
        if len(cycles) < 2 or cycles[-1] < 10 or any(deep >= shallow for shallow, deep in pairwise(cycles)):
            fix = "give two depths or more, with fewer cycles at each greater depth and at least 10"
            raise Invalid("is not a table of cycle life", fix, "cycles_by_depth")
        return self


class Battery(Component):
    """The battery bank on the DC bus. Failure, repair and cost keys are for one unit."""

    strings: Whole = setting(1, "Parallel strings; 0 for no battery.", ge=0, le=10_000)
    units_per_string: Whole = setting(1, "Units in series; one failed unit opens its string.", ge=0, le=10_000)
    unit_capacity_kwh: Capacity = setting(..., "Nominal capacity of one unit.", "unit_capacity")
    min_soc: Share = setting("0%", "Lowest state of charge.")
    max_soc: PositiveShare = setting("100%", "Highest state of charge.")
    initial_soc: Share | None = setting(None, "State of charge at the start. Default: full.")
    charge_efficiency: PositiveShare = setting("100%", "From the DC bus to the store.")
    discharge_efficiency: PositiveShare = setting("100%", "From the store to the DC bus.")
    unit_charge_power_kw: Rating | None = setting(
        None, "Greatest charging power of one unit, at the DC bus. Default: unlimited.", "unit_charge_power"
    )
    unit_discharge_power_kw: Rating | None = setting(
        None, "Greatest discharging power of one unit, at the DC bus. Default: unlimited.", "unit_discharge_power"
    )
    self_discharge_per_h: Rate = setting("0 %/mo", "Loss of stored energy, taken each midnight.", "self_discharge")
    reserve: Share | None = setting(None, "While the grid is up, it is not drawn below this state of charge.")
    grid_charging_kw: Power | None = setting(
        None, "The grid brings it back up to the `reserve`, at no more than this, taken at the AC bus.", "grid_charging"
    )
    temperature: AirOrRoom | None = setting(
        None, "`air`, or that of its room. It acts on capacity and on `ageing`. Default: it has no effect."
    )
    capacity_by_temperature: dict[AirTemperature, PositiveShare] | None = setting(
        None, "Share of the capacity. Default: {-10 C: 60%, 0 C: 80%, 25 C: 100%} (NREL SAM, lithium-ion)."
    )
    ageing: Ageing | None = setting(None, "Wear and capacity fade; `{}` takes the defaults.")

    _check_rows = field_validator("capacity_by_temperature", mode="wrap")(each_row_once)

    @model_validator(mode="after")
    def _check_battery(self) -> Battery:
        if self.min_soc >= self.max_soc:
            raise Invalid("leaves no usable capacity", "set min_soc below max_soc", "min_soc")
        if self.initial_soc is not None and not self.min_soc <= self.initial_soc <= self.max_soc:
            raise Invalid("is outside min_soc to max_soc", "choose a value between them", "initial_soc")
        if self.reserve is not None and self.reserve < self.min_soc:
            raise Invalid("is below min_soc, so nothing is kept", "give a state of charge above min_soc", "reserve")
        if self.capacity_by_temperature is not None and (self.temperature is None or not self.capacity_by_temperature):
            fix = "give it at least one row, and add temperature: air, or that of the room"
            raise Invalid("needs rows and a temperature", fix, "capacity_by_temperature")
        if self.ageing and not (self.ageing.repair or self.repair):
            raise Invalid(
                "a worn-out unit needs a repair",
                "add repair with the time that a replacement takes, or repair: never to leave it worn",
                "ageing",
            )
        return self

    @property
    def is_present(self) -> bool:
        return self.strings * self.units_per_string * self.unit_capacity_kwh > 0
