"""Values that are valid but look mistyped. Each warning says how the value was read, and how to write the other."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from pvsim.scenario.block import Block
from pvsim.scenario.document import FREE_KEYS, value_at
from pvsim.scenario.library.slips import slips_beside_like
from pvsim.scenario.loading import Scenario
from pvsim.scenario.operation import Shift
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.spelling import split_quantity
from pvsim.scenario.unit_faults import THOUSANDS, number_text
from pvsim.scenario.units import Quantity

# Below these shares, a value with a % sign is more likely a fraction. The bounds are illustrative.
_LEAST_SHARES = {
    **dict.fromkeys(
        (
            "efficiency", "charge_efficiency", "discharge_efficiency", "min_soc", "max_soc", "initial_soc", "albedo",
            "end_of_life_capacity", "ground_coverage", "restores", "probability", "reference", "min_availability",
            "scale", "irradiance_scale", "bifaciality",
        ),
        0.01,
    ),
    "derate": 0.0099,
    "losses": 0.0049,
    **dict.fromkeys(("discount_rate", "daily_spread", "yearly_spread"), 0.002),
    **dict.fromkeys(("inflation", "growth"), 0.0009),
    "degradation": 0.0002,
    "temperature_coefficient": 0.0001,
}  # fmt: skip
# Outside these, a share is more likely its complement or in another unit. These bounds are illustrative too.
_USUAL_SHARES = {
    **dict.fromkeys(
        ("efficiency", "charge_efficiency", "discharge_efficiency"),
        (0.5, 1.0, "It is the share that passes, not the share that is lost."),
    ),
    "losses": (0.0, 0.5, "It is the share that is lost, not the share that is left."),
    "soiling": (0.0, 0.5, "It is the share that is lost, not the share that is left."),
    "bifaciality": (0.3, 1.0, "It is the rear's efficiency over the front's, not the gain in energy."),
    "min_soc": (0.0, 0.7, "It is the charge that is never used: 100% less the depth of discharge."),
    "max_soc": (0.5, 1.0, "It is the charge at which charging stops, not the share that is kept free."),
    "end_of_life_capacity": (0.4, 1.0, "It is the capacity that is left, not the capacity that is lost."),
    "albedo": (0.0, 0.95, "Fresh snow reflects less, and grass about 20%."),
    "precision": (0.0, 0.5, "It is the standard error at which to stop, such as 2%, not a confidence level."),
}
_TEXT_KEYS = ("name", "description", "file", "sheet", "column", "columns", "latitude", "longitude")


def slips(scenario: Scenario) -> Iterator[str]:
    yield from _thousands(scenario.document.content, "")
    for path, value in _values(scenario.settings, ""):
        if isinstance(value, Quantity):
            yield from _about_share(path, value)
        elif isinstance(value, Shift):
            typed = value_at(scenario.document.content, (*path.split("."), "end_hour"))
            if "a" not in str(typed).lower():  # 2am is no slip for 2pm
                yield from about_hours(path, value.start_hour, value.end_hour)
    yield from _about_equipment(scenario.settings)
    yield from slips_beside_like(scenario.document)


def about_hours(path: str, start_hour: int, end_hour: int) -> Iterator[str]:
    """For a span of the day that runs past midnight for so long that its end was likely meant as an afternoon hour."""
    length_h = (end_hour - start_hour) % 24 or 24
    if 0 < end_hour <= start_hour and (start_hour <= 12 or 16 < length_h < 24):
        afternoon = f" For {end_hour}pm, write end_hour: {end_hour + 12}." if start_hour - 12 < end_hour < 12 else ""
        yield f"{path} lasts {length_h} h, from {start_hour}:00 to {end_hour}:00 on the next day.{afternoon}"


def _values(node: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Every block and value that the user gave, by dotted path."""
    yield path, node
    members: list[tuple[Any, Any]] = []
    if isinstance(node, Block):
        fields = type(node).model_fields.items()
        members = [
            (field.alias or name, getattr(node, name)) for name, field in fields if name in node.model_fields_set
        ]
    elif isinstance(node, dict):
        members = list(node.items())
    elif isinstance(node, tuple):
        members = [(getattr(item, "name", None) or at, item) for at, item in enumerate(node)]
    for step, item in members:
        if step not in FREE_KEYS:
            yield from _values(item, f"{path}.{step}".lstrip("."))


def _about_share(path: str, value: Quantity) -> Iterator[str]:
    key = path.rpartition(".")[2]
    number, unit = split_quantity(value.written) or (0.0, "")
    if "%" in unit and 0 < abs(value) <= _LEAST_SHARES.get(key, 0):
        meant = number_text(100 * number) + ("" if unit == "%" else " ") + unit
        yield f"{path} is only {value.written}. If {number_text(number)} is a fraction, write {meant}."
    elif key.endswith("scale") and unit == "%" and str(value.written).startswith("+"):
        more = number_text(100 + number)
        yield f"{path} multiplies by {number_text(value)}. For {number_text(number)}% more, write {more}%."
    elif key in _USUAL_SHARES:
        least, most, meaning = _USUAL_SHARES[key]
        if not least <= value <= most and (value or key != "bifaciality"):
            percent = " For 1%, write the % sign." if value == 1 and not unit else ""
            yield f"{path} is {number_text(100 * value)}%, which is unusual. {meaning}{percent}"


def _thousands(node: Any, path: str) -> Iterator[str]:
    """Much of the world writes twenty thousand as 20.000. A last digit other than 0 suggests true decimals."""
    if isinstance(node, Mapping | list | tuple):
        for step, item in node.items() if isinstance(node, Mapping) else enumerate(node):
            label = item.get("name", step) if isinstance(item, Mapping) and isinstance(step, int) else step
            if step not in (*FREE_KEYS, *_TEXT_KEYS):
                yield from _thousands(item, f"{path}.{label}".lstrip("."))
    elif isinstance(node, str) and (match := THOUSANDS.fullmatch(node.strip())):
        whole, decimals, unit = match.groups()
        if "%" not in unit and (decimals.endswith("0") or path.endswith("cost")):
            read = number_text(float(f"{whole}.{decimals}"))
            meant = f"{whole}{decimals}{unit}"
            yield f"{path}: {node} is read as {read}{unit}. If the point sets thousands apart, write {meant}."


def _about_equipment(plant: PlantSettings) -> Iterator[str]:
    for position, array in enumerate(plant.arrays):
        path, module = f"arrays.{array.name or position}", array.module
        if (module.temperature_coefficient_per_k or 0) > 0:
            yield (
                f"{path}.module.temperature_coefficient is positive, so the modules gain power when hot. Real ones "
                "lose it: take the data sheet's coefficient of power, with its minus sign."
            )
        if isinstance(array.soiling, tuple) and min(array.soiling) > 0.5:
            yield f"{path}.soiling is over 50% in every month. {_USUAL_SHARES['soiling'][2]}"
        if module.power_kw < 0.001:
            yield f"{path}: one module is rated {1000 * module.power_kw:g} W. Check its unit."
        if 0 < (array.tilt_deg or 0) < 1:
            yield f"{path}.tilt is {array.tilt_deg:g} degrees, which is almost flat. It is not in radians, nor a slope."
    pv_kw = sum(array.count * array.power_kw for array in plant.arrays)
    sizes = {
        key: (block.count * block.power_kw, "kW")
        for key in ("inverter", "charge_controller", "generator")
        if (block := getattr(plant, key)) and block.power_kw
    }
    if battery := plant.battery:
        sizes["battery"] = (battery.strings * battery.units_per_string * battery.unit_capacity_kwh, "kWh")
    for key, (size, unit) in sizes.items():
        if size and pv_kw and not 1 / 200 < size / pv_kw < 200:
            yield f"{key}: {size:,.6g} {unit} in all, beside {pv_kw:,.6g} kW of modules. Check the units of both."
    if battery and battery.self_discharge_per_h * 24 > 0.02:
        daily = battery.self_discharge_per_h * 24
        yield f"battery.self_discharge takes {daily:.0%} of the charge each day. Check its % sign and its unit of time."
