"""Prices that are written for one unit, or for each kW or kWh of its rating."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from pvsim.scenario.placement import Placement, placements
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import Component
from pvsim.scenario.spelling import plain_text
from pvsim.scenario.unit_faults import Fault, number_text
from pvsim.scenario.units import priced_by

_PER_DC = re.compile(r"(?:w|watts?)(?:p|p?[ _-]?\(?(?:dc|peak))\b", re.IGNORECASE)
_PER_AC = re.compile(r"(?:w|watts?)p?[ _-]?\(?ac\b", re.IGNORECASE)


def unit_rating(component: Component) -> tuple[float, str] | None:
    """Of one unit, and whether that is in kW or kWh."""
    ratings = {"kWh": getattr(component, "unit_capacity_kwh", None), "kW": getattr(component, "power_kw", None)}
    return next(((float(rating), unit) for unit, rating in ratings.items() if rating is not None), None)


def unit_price(price: float, component: Component) -> float:
    if not priced_by(price):
        return float(price)
    rating = unit_rating(component)
    assert rating is not None  # `price_conflicts` sees to it
    return price * rating[0]


def price_conflicts(plant: PlantSettings, placed: list[Placement]) -> Iterator[tuple[str, str, str]]:
    """Key, message and fix."""
    for placement in placed:
        for key, price, _ in _prices(plant, placement):
            if priced_by(price) and (fault := _rating_fault(price, placement) or _side_fault(price, placement)):
                yield key, *fault


def unfollowed_prices(base: PlantSettings, case: PlantSettings) -> Iterator[str]:
    """Warnings for a case that resizes a unit, and still buys it at the price of the old size."""
    before = {each.path: each for each in placements(base)}
    for placement in placements(case):
        old, rating = before.get(placement.path), unit_rating(placement.settings)
        old_rating = old and unit_rating(old.settings)
        if not (old and old_rating and rating) or math.isclose(old_rating[0], rating[0]):
            continue
        flat = {key: price for key, price, _ in _prices(base, old) if price and not priced_by(price)}
        prices = _prices(case, placement)
        if kept := [key for key, price, buys in prices if buys and not priced_by(price) and flat.get(key) == price]:
            size, unit = old_rating
            by_rating = " and ".join(f"{key}: {_rounded(flat[key] / size)}/{unit}" for key in kept)
            yield (
                f"{placement.path} has another rating, but is still bought at the price of a unit of {size:g} {unit}. "
                f"For the price to follow, write {by_rating}."
            )


def _rounded(number: float) -> str:
    return number_text(float(f"{number:.4g}"))


def _rating_fault(price: float, placement: Placement) -> Fault | None:
    (_, unit), by = unit_rating(placement.settings) or (0.0, ""), priced_by(price)
    fix = "write the price of one unit"
    if unit == by:
        return None
    if unit:
        return f"is a price per {by}, but {placement.path} is rated in {unit}", f"{fix}, or per {unit}"
    may_be_rated = by == "kW" and hasattr(placement.settings, "power_kw")
    return f"is a price per {by}, but {placement.path} has no rating", fix + ", or add its power" * may_be_rated


def _side_fault(price: float, placement: Placement) -> Fault | None:
    """Cost surveys quote inverters per watt of modules, which is not the power that they are rated by."""
    written = plain_text(getattr(price, "written", ""))
    if placement.kind in ("inverter", "generator") and _PER_DC.search(written):
        fix = "multiply it by the DC/AC ratio and write it per kW, or write the price of one unit"
        return f"is a price per DC power, but the power of {placement.path} is AC", fix
    if placement.kind == "module" and _PER_AC.search(written):
        fix = "divide it by the DC/AC ratio and write it per kW, or write the price of one unit"
        return f"is a price per AC power, but the power of {placement.path} is DC", fix
    return None


def _prices(plant: PlantSettings, placement: Placement) -> Iterator[tuple[str, float, bool]]:
    """Each that is paid for a unit of this component: its key, the price, and whether it buys a whole unit."""
    path, component = placement.path, placement.settings
    yield f"{path}.capital_cost", component.capital_cost, True
    ageing = getattr(component, "ageing", None)
    striking = {name: event for name, event in plant.events.items() if placement.kind in event.strikes}
    jobs = {
        f"{path}.repair": component.repair,
        f"{path}.preventive": component.preventive,
        f"{path}.ageing.repair": ageing and ageing.repair,
        **{f"{path}.modes.{name}.repair": mode.repair for name, mode in component.modes.items()},
        **{f"events.{name}.repair": event.repair for name, event in striking.items()},
    }
    at_wear_out = ageing and (ageing.repair or component.repair)
    yield from ((f"{key}.cost", job.cost, job.replace or job is at_wear_out) for key, job in jobs.items() if job)
