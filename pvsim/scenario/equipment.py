"""Modules, series parts, and the arrays built from them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from math import isclose
from typing import Any, Literal

from pydantic import ConfigDict, ValidationError, field_serializer, model_validator

from pvsim.scenario.angles import Angle, Direction
from pvsim.scenario.block import Block, Name, setting
from pvsim.scenario.cec import cec_module, power_may_come_from_an_entry
from pvsim.scenario.converters import ArrayInverter, Converter
from pvsim.scenario.monthly import MonthlyShare
from pvsim.scenario.own_power import PowerSource
from pvsim.scenario.reliability import Component
from pvsim.scenario.tracker import Tracker
from pvsim.scenario.units import (
    MAX_COUNT,
    Invalid,
    PositiveShare,
    Rating,
    Share,
    SharePerKelvin,
    SharePerYear,
    Whole,
)


class Module(Component):
    """A PV module."""

    model_config = ConfigDict(json_schema_extra=power_may_come_from_an_entry)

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
    mounting: Literal["open_rack", "roof"] = setting("open_rack", "Sets the cell temperature. A roof is hotter.")
    temperature_model: Literal["sandia", "pvwatts"] = setting(
        "sandia",
        "`sandia` (King et al. 2004) takes a roof to leave little air behind the modules. `pvwatts` is the model of "
        "PVWatts v8, whose roof is ventilated and much cooler.",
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
