"""Prices that are written for one unit, or for each kW or kWh of its rating."""

from __future__ import annotations

from collections.abc import Iterator

from pvsim.scenario.placement import Placement
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import Component
from pvsim.scenario.units import priced_by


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
        _, unit = unit_rating(placement.settings) or (0.0, "")
        for key, price in _prices(plant, placement):
            if (by := priced_by(price)) not in ("", unit):
                fix = "write the price of one unit"
                if unit:
                    yield key, f"is a price per {by}, but {placement.path} is rated in {unit}", f"{fix}, or per {unit}"
                    continue
                may_be_rated = by == "kW" and hasattr(placement.settings, "power_kw")
                fix += ", or add its power" * may_be_rated
                yield key, f"is a price per {by}, but {placement.path} has no rating", fix


def _prices(plant: PlantSettings, placement: Placement) -> Iterator[tuple[str, float]]:
    """Each that is paid for a unit of this component, by its key."""
    path, component = placement.path, placement.settings
    yield f"{path}.capital_cost", component.capital_cost
    ageing = getattr(component, "ageing", None)
    striking = {name: event for name, event in plant.events.items() if placement.kind in event.strikes}
    jobs = {
        f"{path}.repair": component.repair,
        f"{path}.preventive": component.preventive,
        f"{path}.ageing.repair": ageing and ageing.repair,
        **{f"{path}.modes.{name}.repair": mode.repair for name, mode in component.modes.items()},
        **{f"events.{name}.repair": event.repair for name, event in striking.items()},
    }
    yield from ((f"{key}.cost", job.cost) for key, job in jobs.items() if job)
