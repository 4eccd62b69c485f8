"""Where a sizing's choice follows from how the question was put: a range, a missing price, or a blind target."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase

import numpy as np

from pvsim.results.metrics import EENS, ENERGY, NET_PRESENT_COST
from pvsim.scenario.operation import DEFAULT_TRADE
from pvsim.scenario.plant import PlantSettings
from pvsim.studies.cases import value_text
from pvsim.studies.size.space import Point, Space, moved
from pvsim.studies.size.target import Judged

_IDEAL_ENERGY = "ideal_energy_kwh_per_year"
_ROUNDING = 1e-9
_MUCH_MORE = 1.01  # of energy; it is illustrative

Raced = Mapping[Point, Judged]


def about_paths(space: Space, raced: Raced, chosen: Point | None, settings: PlantSettings) -> Iterator[str]:
    """`settings` are those of the best design. A wider range is no cure for a path that is idle or free."""
    for place, axis in enumerate(space.axes):
        lines: dict[Point, list[Judged]] = {}  # of designs that differ in this path alone
        for point, each in raced.items():
            lines.setdefault(moved(point, place, 0), []).append(each)
        pairs = [(one, each) for one, *others in lines.values() for each in others if _differ(one, each, axis.path)]
        is_idle = bool(pairs) and all(_are_alike(*pair) for pair in pairs)
        if is_idle:
            yield f"{axis.path} changed neither energy nor cost in any lifetime, so the choice of it means nothing."
        if pairs and (unpriced := _unpriced(axis.path, pairs, settings)):
            yield unpriced
        elif chosen is not None and axis.is_open_end(chosen[place]) and not is_idle:
            yield f"The choice of {axis.path} lies at an end of its range: try a wider one."


def about_energy(raced: Raced, chosen: Point) -> Iterator[str]:
    """Each design's energy availability is a share of its own energy, so the least plant can meet any target."""
    choice = raced[chosen]
    if choice.target.metric != "energy_availability" or choice.tried.metrics["revenue_per_year"].mean:
        return
    for each in raced.values():
        count = min(each.lifetimes, choice.lifetimes)
        own, others = (design.tried.figures.values[_IDEAL_ENERGY][:count].mean() for design in (choice, each))
        if others > _MUCH_MORE * own:
            yield (
                "The choice earns nothing by its energy, and other designs give more. Energy availability counts only "
                "what failures take, so a plant that gives less is not held back. Check economics.export_price."
            )
            return


def _differ(one: Judged, other: Judged, path: str) -> bool:
    """A value may be listed twice."""
    return value_text(one.tried.case.values[path]) != value_text(other.tried.case.values[path])


def _are_alike(one: Judged, other: Judged) -> bool:
    count = min(one.lifetimes, other.lifetimes)
    own, others = one.tried.figures.values, other.tried.figures.values
    names = (NET_PRESENT_COST, EENS, ENERGY, "lole_h_per_year")
    return all(np.allclose(own[name][:count], others[name][:count], rtol=_ROUNDING, atol=0) for name in names)


def _unpriced(path: str, pairs: list[tuple[Judged, Judged]], settings: PlantSettings) -> str | None:
    if all(one.capital_cost == other.capital_cost for one, other in pairs):
        # The ratings of a design leave out its inverters and charge controllers.
        if path.endswith(".power") or any(one.ratings != other.ratings for one, other in pairs):
            return (
                f"{path} changes a size but no capital cost, so a larger size comes free. "
                "Give its capital_cost by rating, such as 300/kW, or 250/kWh for a battery."
            )
        if path.endswith(".stock"):
            return f"{path} changes no capital cost, so a larger stock comes free. Give its unit_cost."
        if path.endswith(".ground_coverage"):
            return (
                f"{path} changes no capital cost, so the land and cable for wider rows come free. "
                "To weigh them, compare variants that each have their own economics.capital_cost."
            )
    for name, trade in settings.maintenance.all_trades.items():
        block = "maintenance" if name == DEFAULT_TRADE else f"maintenance.trades.{name}"
        if fnmatchcase(f"{block}.crews", path) and not trade.crew_cost_per_h:
            return f"{block} has no crew_cost, so more crews come free. Give one."
    for name, survey in settings.maintenance.surveys.items():
        if fnmatchcase(f"maintenance.surveys.{name}.every", path) and not survey.cost:
            return f"maintenance.surveys.{name} has no cost, so more surveys come free. Give one."
    return None
