"""Quantities written with their unit. Inside pvsim they are hours, kW, kWh, °C, rates per hour and fractions."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainSerializer,
    TypeAdapter,
)
from pydantic_core import core_schema

from pvsim.scenario.spelling import PointedNumber, find_unit, letters, split_quantity
from pvsim.scenario.unit_faults import comment_fault, range_fault, separator_fault, unit_fault
from pvsim.year import HOURS_PER_YEAR

MAX_COUNT = 1_000_000
_LARGEST = 1e15  # keeps squares and products finite


class Invalid(ValueError):
    """Raised by a validator. `key` is the dotted path below the value being validated, if the fault lies there."""

    def __init__(self, message: str, fix: str, key: str = "") -> None:
        super().__init__(message)
        self.message, self.fix, self.key = message, fix, key


class Quantity(float):
    """A value in pvsim's own unit that remembers how the user wrote it."""

    written: Any


@dataclass(frozen=True, eq=False)
class Unit:
    """Marks a schema field as a quantity. `factors` maps each spelling to pvsim's own unit; "" allows a bare number."""

    what: str
    example: str
    factors: Mapping[str, float]
    minimum: float = 0.0
    maximum: float = _LARGEST
    above_minimum: bool = False
    offsets: Mapping[str, float] = field(default_factory=dict)

    def parse(self, written: object) -> Quantity:
        if isinstance(written, Quantity):
            written = written.written
        if isinstance(written, bool) or not isinstance(written, str | Real):
            raise Invalid(f"expected {self.what}", f"write {self.what}, such as {self.example}")
        value = self._convert(written)
        if value is None or not self._in_range(value):
            cause, fix = (
                unit_fault(written, self.what, self.example, self._accepts)
                if value is None
                else range_fault(written, self.what, self._accepts)
            )
            raise Invalid(f"'{written}' {cause}", fix)
        quantity = Quantity(value)
        is_kept = type(written) is int or (isinstance(written, str) and not isinstance(written, PointedNumber))
        quantity.written = written if is_kept else float(written)
        return quantity

    def _convert(self, written: object) -> float | None:
        quantity = split_quantity(written)
        if quantity is None or (unit := find_unit(quantity[1], self.factors)) is None:
            return None
        return quantity[0] * self.factors[unit] + self.offsets.get(unit, 0.0)

    def _in_range(self, value: float) -> bool:
        return self.minimum <= value <= self.maximum and not (self.above_minimum and value == self.minimum)

    def _accepts(self, text: str) -> bool:
        value = self._convert(text)
        return value is not None and self._in_range(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        as_written = core_schema.plain_serializer_function_ser_schema(lambda value: getattr(value, "written", value))
        return core_schema.no_info_plain_validator_function(self.parse, serialization=as_written)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        types = ["string", "number"] if "" in self.factors else "string"
        return {"type": types, "examples": [self.example], "x-quantity": self.what}


@dataclass(frozen=True, eq=False)
class Spelt:
    """Marks a schema field that has several spellings. `parse` turns any of them into the one that pvsim keeps."""

    parse: Callable[[object], object]
    examples: tuple[str, ...]
    json_types: tuple[str, ...]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(self.parse, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(schema) | {"type": list(self.json_types)}


def word_or(quantity: Any, words: tuple[str, ...], example: str, json_types: tuple[str, ...]) -> Spelt:
    """Marks a field that takes a quantity, or a word in its place. Any of `words` is kept as the first."""
    adapter = TypeAdapter(quantity)

    def parse(written: object) -> object:
        return words[0] if isinstance(written, str) and letters(written) in words else adapter.validate_python(written)

    return Spelt(parse, (words[0], example), json_types)


AS_WRITTEN = PlainSerializer(lambda value: getattr(value, "written", value))


def _spellings(factors: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


HOURS = _spellings(
    {
        "s sec": 1 / 3600,
        "min minute minutes": 1 / 60,
        "h hr hour hours": 1.0,
        "d day days": 24.0,
        "wk week weeks": 168.0,
        "mo month months": HOURS_PER_YEAR / 12,
        "yr y year years": HOURS_PER_YEAR,
        "Mh": 1e6,
    }
)
_PER_HOUR = {f"/{name}": 1 / hours for name, hours in HOURS.items()}
_PERCENT_PER_HOUR = {f"%{name}": factor / 100 for name, factor in _PER_HOUR.items()}
_RATES = {**_PER_HOUR, **_PERCENT_PER_HOUR, "FIT": 1e-9}
_KW = _spellings({"W Wp": 1e-3, "kW kWp": 1.0, "MW MWp": 1e3, "GW GWp": 1e6})
_KWH = {"Wh": 1e-3, "kWh": 1.0, "MWh": 1e3, "GWh": 1e6}
SHARE = {"%": 0.01, "": 1.0}
SCALES = (HOURS, _RATES, _KW, _KWH, SHARE)  # of the kinds of quantity that are written in several units
CELSIUS = {"C": 1.0, "K": 1.0}

Duration = Annotated[float, Unit("a time in min, h, d, wk, mo or yr", "12 h", HOURS)]
Period = Annotated[float, Unit("a time above zero in min, h, d, wk, mo or yr", "180 d", HOURS, above_minimum=True)]
Rate = Annotated[float, Unit("a rate in /h, /d, /yr, /Mh or FIT", "0.1/yr", _RATES)]
Power = Annotated[float, Unit("a power in W, kW or MW", "20 kW", _KW)]
Rating = Annotated[float, Unit("a power above zero in W, kW or MW", "20 kW", _KW, above_minimum=True)]
Capacity = Annotated[float, Unit("an energy in Wh, kWh or MWh", "20 kWh", _KWH)]
DailyEnergy = Annotated[
    float,
    Unit(
        "a day's energy above zero in Wh, kWh or MWh",
        "20 kWh",
        _KWH | {f"{name}/d": factor for name, factor in _KWH.items()},
        above_minimum=True,
    ),
]
YearlyEnergy = Annotated[
    float, Unit("an energy per year", "100 kWh/yr", {f"{name}/yr": factor for name, factor in _KWH.items()})
]
Share = Annotated[float, Unit("a share from 0% to 100%", "20%", SHARE, maximum=1)]
PositiveShare = Annotated[float, Unit("a share above 0%, up to 100%", "95%", SHARE, maximum=1, above_minimum=True)]
Factor = Annotated[float, Unit("a factor of zero or more", "1.25", SHARE)]
SharePerYear = Annotated[
    float, Unit("a yearly change within ±50 %/yr", "0.5 %/yr", {"%/yr": 0.01, "%": 0.01}, -0.5, 0.5)
]
SharePerKelvin = Annotated[
    float,
    Unit("a coefficient within ±2 %/K", "-0.37 %/K", {"%/K": 0.01, "%/C": 0.01, "/K": 1.0, "/C": 1.0}, -0.02, 0.02),
]
Temperature = Annotated[
    float, Unit("a temperature from -100 C to 300 C", "25 C", CELSIUS, -100, 300, offsets={"K": -273.15})
]
AirTemperature = Annotated[
    float, Unit("a temperature from -90 C to 70 C", "25 C", {**CELSIUS, "": 1.0}, -90, 70, offsets={"K": -273.15})
]
TemperatureRise = Annotated[float, Unit("a temperature difference up to 200 K", "15 K", CELSIUS, maximum=200)]
ActivationEnergy = Annotated[float, Unit("an energy up to 3 eV", "0.7 eV", {"eV": 1.0}, maximum=3)]
Irradiance = Annotated[float, Unit("an irradiance up to 2000 W/m2", "1000 W/m2", {"": 1.0, "W/m2": 1.0}, maximum=2000)]
Money = Annotated[float, Unit("an amount of money, with no currency sign", "4000", {"": 1.0})]
_PER_RATING = {
    "kW": {f"/{name}": 1 / factor for name, factor in _KW.items()},
    "kWh": {f"/{name}": 1 / factor for name, factor in _KWH.items()},
}
_PRICES = {"": 1.0, **_PER_RATING["kW"], **_PER_RATING["kWh"]}
# `prices.unit_price` turns it into money.
Price = Annotated[float, Unit("money for one unit, or per W, kW or kWh of its rating", "4000", _PRICES)]
MoneyPerHour = Annotated[float, Unit("money per time", "80/h", _PER_HOUR)]
MoneyPerKwh = Annotated[float, Unit("money per energy", "0.12/kWh", _PER_RATING["kWh"])]
MoneyPerLitre = Annotated[float, Unit("money per litre", "1.2/L", {"/L": 1.0})]
Litres = Annotated[float, Unit("a volume above zero in L or m3", "500 L", {"L": 1.0, "m3": 1e3}, above_minimum=True)]
LitresPerKwh = Annotated[float, Unit("fuel per energy", "0.27 L/kWh", {"L/kWh": 1.0})]
KgPerLitre = Annotated[
    float, Unit("a mass per litre, up to 10 kg/L", "2.68 kg/L", {"kg/L": 1.0, "g/L": 1e-3}, maximum=10)
]
_KG_PER_KWH = {"kg/kWh": 1.0, "g/kWh": 1e-3, "kg/MWh": 1e-3, "t/MWh": 1.0}
KgPerKwh = Annotated[float, Unit("a mass per energy, up to 10 kg/kWh", "450 g/kWh", _KG_PER_KWH, maximum=10)]
LitresPerHour = Annotated[float, Unit("fuel per hour", "1.5 L/h", {"L/h": 1.0})]


def priced_by(price: object) -> str:
    """For a `Price`, or the text of one: "kW" or "kWh", or "" if it is for a whole unit."""
    _, unit = split_quantity(getattr(price, "written", price)) or (0.0, "")
    return next((by for by, spellings in _PER_RATING.items() if unit and find_unit(unit, spellings)), "")


def _plain_number(value: object) -> object:
    # pydantic alone would read `true` as 1.
    if isinstance(value, bool) or (isinstance(value, float) and not math.isfinite(value)):
        raise Invalid(f"'{value}' is not a number", "write a number")
    if isinstance(value, str):
        if fault := comment_fault(value) or separator_fault(value):
            raise Invalid(f"'{value}' {fault[0]}", fault[1])
        if (quantity := split_quantity(value)) and not quantity[1] and abs(quantity[0]) <= _LARGEST:
            return quantity[0]
    return value


class _OrGrouped:
    """Tells the JSON Schema that a number may be written as 10 000, which is text to YAML."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        number = handler(schema)
        return number | {"type": [number["type"], "string"], "pattern": r"^[-+]?[0-9][0-9.'’\s]*$"}


Number = Annotated[float, BeforeValidator(_plain_number), Field(allow_inf_nan=False), _OrGrouped()]
Whole = Annotated[int, BeforeValidator(_plain_number), _OrGrouped()]


def _not_a_fraction(humidity: Quantity) -> Quantity:
    """Elsewhere 0.65 means 65%, and in weather it would mean 0.65%."""
    if 0 < humidity <= 1 and not (split_quantity(humidity.written) or (0, ""))[1]:
        raise Invalid(f"{humidity:g} would be {humidity:g}%", f"write {100 * humidity:g}%")
    return humidity


RelativeHumidity = Annotated[
    float,
    Unit("a relative humidity from 0% to 100%", "65%", {"%": 1.0, "": 1.0}, maximum=100),
    AfterValidator(_not_a_fraction),
]
