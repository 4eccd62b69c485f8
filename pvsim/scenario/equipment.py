"""The kinds of component, and the arrays built from them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from math import isclose
from typing import Any, Literal

from pydantic import ConfigDict, ValidationError, field_serializer, field_validator, model_validator

from pvsim.scenario.angles import Angle, Direction
from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.cec import cec_inverter, cec_module
from pvsim.scenario.monthly import MonthlyShare
from pvsim.scenario.own_power import PowerSource
from pvsim.scenario.reliability import Component
from pvsim.scenario.rows import each_row_once
from pvsim.scenario.tracker import Tracker
from pvsim.scenario.units import (
    Invalid,
    PositiveShare,
    Power,
    Rating,
    Share,
    SharePerKelvin,
    SharePerYear,
    Whole,
)

MAX_COUNT = 1_000_000


def _power_may_come_from_an_entry(schema: dict[str, Any]) -> None:
    schema["required"].remove("power")
    schema["anyOf"] = [{"required": [key]} for key in ("power", "cec", "like")]


class Module(Component):
    """A PV module."""

    model_config = ConfigDict(json_schema_extra=_power_may_come_from_an_entry)

    power_kw: Rating = setting(..., "Rated power at 1000 W/m2 and 25 C. With `cec`, that entry's.", "power")
    cec: str | None = setting(
        None, "Its name in pvlib's CEC table, which gives its power and temperature coefficient, and nothing else."
    )
    model: Literal["pvwatts", "linear", "piecewise"] = setting("pvwatts", "How irradiance becomes power.")
    temperature_coefficient_per_k: SharePerKelvin | None = setting(
        None,
        "Change of power with temperature. Default: -0.37 %/K for pvwatts (PVWatts v8, standard module), else none.",
        "temperature_coefficient",
    )
    degradation_per_year: SharePerYear = setting(
        "0 %/yr", "Year y of a module's life gives 1 - (y - 1) x this.", "degradation"
    )
    bypassed: bool = setting(False, "A failed module is bypassed and loses only its own power, not its string's.")
    bifaciality: Share = setting("0%", "Efficiency of the rear over that of the front. It needs `ground_coverage`.")

    @model_validator(mode="before")
    @classmethod
    def _look_up(cls, value: Any) -> Any:
        if isinstance(value, Mapping) and isinstance(value.get("cec"), str):
            entry = cec_module(value["cec"])
            return {
                "power": f"{entry['STC']:.10g} W",
                "temperature_coefficient": f"{entry['gamma_r']:.10g} %/K",
                **value,
            }
        return value

    @model_validator(mode="after")
    def _check_degradation(self) -> Module:
        if self.degradation_per_year < 0:
            fix = f"write the yearly loss as a positive share: {-100 * self.degradation_per_year:.12g} %/yr"
            raise Invalid("is negative", fix, "degradation")
        return self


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
    model_config = ConfigDict(json_schema_extra=_power_may_come_from_an_entry)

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


class ArrayPart(Component):
    """A series part of your own in an array, such as a combiner or a transformer. Its name is its kind."""

    level: Literal["module", "string", "array"] = setting(..., "What one part serves, and stops when it fails.")
    serves: Whole = setting(
        1, "One part for every so many strings of an array, or copies of the array; the last takes the rest.", ge=1
    )

    @model_validator(mode="after")
    def _check_serves(self) -> ArrayPart:
        if self.level == "module" and self.serves > 1:
            raise Invalid(
                "a part at module level serves one module",
                "remove serves for one part on each module, or use level: string, where serves counts strings",
                "serves",
            )
        return self


class PlantPart(Component):
    """A series part of your own for the whole plant. Its name is its kind."""

    level: Literal["pv", "battery", "output"] = setting(
        ..., "What it cuts off: all PV, the battery, or the plant's output to load and grid."
    )
    count: Whole = setting(1, "Number in series.", ge=1, le=MAX_COUNT)


class Array(Block):
    """Strings of like modules that face one way."""

    name: Name | None = setting(None, "Used in paths and results. Default: its position in the list, from 0.")
    count: Whole = setting(1, "Identical copies; 0 for none.", ge=0, le=MAX_COUNT)
    strings: Whole = setting(
        ..., "Parallel strings in one copy; with 0 there is no array, nor any of its parts.", ge=0, le=MAX_COUNT
    )
    modules_per_string: Whole = setting(..., "Modules in series.", ge=0, le=MAX_COUNT)
    tilt_deg: Angle | None = setting(None, "Degrees from horizontal.", "tilt", ge=0, le=90)
    azimuth_deg: Direction | None = setting(
        None, "Degrees east of north; 180 faces south. Default: towards the equator.", "azimuth"
    )
    ground_coverage: PositiveShare | None = setting(
        None, "Row width over row spacing, for the shade of rows. Default: the tracker's, else one row with no shade."
    )
    albedo: MonthlyShare = setting(0.2, "Reflectance of the ground (the PVWatts default), or twelve from January.")
    mounting: Literal["open_rack", "roof", "ventilated_roof"] = setting(
        "open_rack",
        "Sets the cell temperature. `roof` is close to the roof, with little air behind (King et al. 2004); "
        "`ventilated_roof` is the roof mount of PVWatts v8, and much cooler.",
    )
    soiling: MonthlyShare | None = setting(
        None, "Share of the power lost to dirt or snow, or twelve from January. Default: as part of `losses`."
    )
    losses: Share | None = setting(
        None,
        "Soiling, shading, mismatch, wiring and the like. Default: 11.4% for pvwatts (the PVWatts v5 losses without "
        "their 3% for availability, which is simulated), or 9.6% if `soiling` is given; else none.",
    )
    hourly_power: PowerSource | None = setting(
        None, "Your own simulation's power, in place of pvsim's. `losses` then defaults to none."
    )
    module: Module = setting(..., "The module.")
    connector: Component | None = setting(None, "One for each module.")
    string: Component | None = setting(None, "The wiring of a string.")
    fuse: Component | None = setting(None, "One for each string.")
    fuse_connector: Component | None = setting(None, "One for each string.")
    converter: Converter | None = setting(None, "One for each copy of the array, or optimisers.")
    inverter: ArrayInverter | None = setting(
        None, "One for each copy, or microinverters. Without it the array feeds the DC bus."
    )
    tracker: Tracker | None = setting(None, "One for each copy, unless its `level` and `serves` say otherwise.")
    parts: dict[Name, ArrayPart] = setting({}, "Series parts of your own, by name.")

    @model_validator(mode="before")
    @classmethod
    def _share_ground_coverage(cls, value: Any) -> Any:
        """Otherwise the tracker's default would stand beside the array's value."""
        if isinstance(value, Mapping) and isinstance(tracker := value.get("tracker"), Mapping):
            with suppress(ValidationError):  # a faulty value is reported once, at the array
                Tracker.model_validate(shared := {"ground_coverage": value.get("ground_coverage")})
                return {**value, "tracker": {**shared, **tracker}}
        return value

    @field_serializer("tracker", mode="wrap")
    def _save_ground_coverage_once(self, tracker: Tracker | None, dump: Any) -> Any:
        """So that it can still be varied in a saved scenario."""
        saved = dump(tracker)
        if saved and self.ground_coverage is not None:
            saved.pop("ground_coverage", None)
        return saved

    @model_validator(mode="after")
    def _check_rows(self) -> Array:
        if self.tracker and self.ground_coverage and not isclose(self.ground_coverage, self.tracker.ground_coverage):
            message = f"differs from tracker.ground_coverage, {100 * self.tracker.ground_coverage:g}%"
            raise Invalid(message, "they are one quantity: keep one of them", "ground_coverage")
        if self.module.bifaciality and self.row_coverage is None and self.hourly_power is None:
            fix = "add ground_coverage to the array: row width over row spacing, or 1% for a single row"
            raise Invalid("the light on the rear depends on the spacing of the rows", fix, "module.bifaciality")
        return self

    @model_validator(mode="after")
    def _check_orientation(self) -> Array:
        if self.tracker and (fixed := self.given("tilt_deg", "azimuth_deg")):
            axis = ", and give the axis as tracker.axis_azimuth" * ("azimuth" in fixed)
            fix = f"for a tracked array remove {' and '.join(fixed)}{axis}; for a fixed one remove tracker"
            raise Invalid("a tracker sets the orientation itself", fix, fixed[0])
        return self

    @model_validator(mode="after")
    def _check_electronics(self) -> Array:
        for key, device in (("converter", self.converter), ("inverter", self.inverter)):
            if device and device.level == "array" and device.serves > 1:
                fix = "add level: module, or give each copy more strings and lower count"
                raise Invalid("counts modules, and this is one for each copy", fix, f"{key}.serves")
        if self.inverter and self.inverter.level == "module":
            if self.converter:
                fix = "remove it, or remove inverter.level for a string inverter"
                raise Invalid("microinverters leave no DC for it to convert", fix, "converter")
            if self.modules_per_string % self.inverter.serves:
                message = f"does not divide the {self.modules_per_string} of modules_per_string"
                raise Invalid(message, "put the modules that are left over in an array of their own", "inverter.serves")
        return self

    @property
    def module_electronics(self) -> ArrayInverter | Converter | None:
        """Its microinverters or optimisers."""
        return next((each for each in (self.inverter, self.converter) if each and each.level == "module"), None)

    @property
    def power_per_inverter_kw(self) -> float:
        """Rated DC power behind one microinverter, or else of one copy."""
        if self.inverter and self.inverter.level == "module":
            return self.inverter.serves * self.module.power_kw
        return self.power_kw

    @property
    def row_coverage(self) -> float | None:
        """The ground coverage, wherever it is given. A tracker always stands in rows."""
        return self.tracker.ground_coverage if self.tracker else self.ground_coverage

    @property
    def copies(self) -> int:
        """Those that are built: none of an array that has no modules."""
        return self.count if self.strings and self.modules_per_string else 0

    @property
    def power_kw(self) -> float:
        """Rated DC power of one copy."""
        return self.strings * self.modules_per_string * self.module.power_kw
