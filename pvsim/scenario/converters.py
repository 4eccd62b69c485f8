"""DC-DC converters, inverters and charge controllers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import ConfigDict, field_validator, model_validator

from pvsim.scenario.block import setting
from pvsim.scenario.cec import cec_inverter, power_may_come_from_an_entry
from pvsim.scenario.reliability import Component
from pvsim.scenario.rows import each_row_once
from pvsim.scenario.units import MAX_COUNT, Invalid, PositiveShare, Power, Rating, Whole


class Converter(Component):
    """An array's DC-DC converter, or its optimisers."""

    level: Literal["module", "array"] = setting(
        "array", "`module` makes it an optimiser: a failure there costs only its modules, and the string goes on."
    )
    serves: Whole = setting(1, "Modules on one optimiser; the last of a string takes the rest.", ge=1)
    efficiency: PositiveShare = setting("100%", "Flat efficiency.")


class PowerStage(Component):
    """An inverter or a charge controller. A curve holds the no-load loss, so it takes no `standby` beside it."""

    efficiency: PositiveShare = setting("100%", "Flat efficiency. Real units reach 96% to 99%.")
    standby_kw: Power = setting(
        "0 W",
        "No-load loss: each working unit takes this from the DC bus, or from its array. `efficiency` then applies to "
        "the load alone, so do not give a weighted one (CEC or European), which already holds this loss.",
        "standby",
    )
    efficiency_curve: dict[PositiveShare, PositiveShare] | None = setting(
        None, "A datasheet's efficiency by share of the rated output, such as {10%: 92%, 50%: 97%, 100%: 96%}."
    )

    _check_rows = field_validator("efficiency_curve", mode="wrap")(each_row_once)

    @model_validator(mode="after")
    def _check_losses(self) -> Any:
        whole = self.given("efficiency_curve") + ["cec"] * (getattr(self, "cec", None) is not None)
        said = whole + ["efficiency"] * (self.efficiency != 1) + ["standby"] * (self.standby_kw > 0)
        if whole and len(said) > 1:
            raise Invalid(f"{said[0]} already holds every loss", f"remove {said[1]}, or {said[0]}", said[1])
        if self.efficiency_curve is not None:
            inputs = [load / efficiency for load, efficiency in sorted(self.efficiency_curve.items())]
            if len(inputs) < 2 or inputs != sorted(set(inputs)):
                fix = "give two rows or more, in which a greater output needs a greater input"
                raise Invalid("is not an efficiency curve", fix, "efficiency_curve")
            if getattr(self, "power_kw", None) is None:
                raise Invalid("needs the rating that it is a share of", "add power", "efficiency_curve")
        return self


class _AnyInverter(PowerStage):
    model_config = ConfigDict(json_schema_extra=power_may_come_from_an_entry)

    power_kw: Rating = setting(..., "Greatest AC output; the rest is clipped. With `cec`, that entry's.", "power")
    cec: str | None = setting(None, "Its name in pvlib's CEC table, which gives its efficiency curve and its power.")
    derate_of: Literal["output", "rating"] = setting(
        "output",
        "What a mode's `derate` takes its share of. A lower rating costs only what is then clipped.",
    )

    @model_validator(mode="before")
    @classmethod
    def _look_up(cls, value: Any) -> Any:
        if isinstance(value, Mapping) and isinstance(value.get("cec"), str):
            return {"power": f"{cec_inverter(value['cec'])['Paco']:.10g} W", **value}
        return value


class ArrayInverter(_AnyInverter):
    """An array's own inverter, or its microinverters, which put it on the AC bus."""

    level: Literal["module", "array"] = setting(
        "array", "`module` makes it a microinverter, and a string a branch circuit. `power` is that of one unit."
    )
    serves: Whole = setting(1, "Modules on one microinverter.", ge=1)


class Inverter(_AnyInverter):
    """The plant's inverters, which join the DC and AC buses both ways and share the load."""

    count: Whole = setting(1, "Number of units. With 0, nothing passes between the buses.", ge=0, le=MAX_COUNT)
    derate_of: Literal["output", "rating"] = setting(
        "rating",
        "What a mode's `derate` takes its share of. A lower rating costs nothing until the load reaches it. With "
        "`output`, the working units share the flow equally, and a derated one wastes that share of its part.",
    )
    forms_grid: bool = setting(
        False, "Arrays with their own inverters run only while one of these, the grid or a running generator is there."
    )


class ChargeController(PowerStage):
    """Charge controllers, between the DC arrays and the DC bus."""

    count: Whole = setting(1, "Number of units. With 0, nothing passes.", ge=0, le=MAX_COUNT)
    power_kw: Rating | None = setting(
        None,
        "Greatest output of one. Rated units share the PV and cover for each other; unrated ones each carry an "
        "equal part, which is lost when they fail.",
        "power",
    )
