"""Solve a multistate file: its states, its reliability and the fewest modules that reach a target."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pvsim.analytic.solution import Solution, plain
from pvsim.analytic.states.plant import Plant
from pvsim.analytic.states.sums import FULL, MEDIUM, QUICK
from pvsim.analytic.states.suns import States, states_of
from pvsim.errors import InputError
from pvsim.floats import Floats
from pvsim.inputs.hourly import Weather
from pvsim.scenario.analytic.common import names_of
from pvsim.scenario.analytic.multistate import MultistateModel
from pvsim.scenario.document import Document
from pvsim.scenario.sources import WeatherSource
from pvsim.scenario.units import MAX_COUNT, Invalid

CURVE_POINTS = 101
WIDE_BOUND = 0.005


def solve_multistate(model: MultistateModel, document: Document) -> Solution:
    states, notes, warnings = read_states(model, document)
    plant, names = Plant(model, states), names_of(model.groups)
    probabilities = [plant.state_probabilities(position) for position in range(len(states))]
    groups: list[dict[str, Any]] = [
        {
            "name": name,
            "count": group.count,
            "irradiance": each.law,
            "state_probabilities": chances,
            "state_power_kw": each.power_kw,
        }
        for name, group, each, chances in zip(names, model.groups, states, probabilities, strict=True)
    ]
    levels_kw = np.array(model.required_power_kw, dtype=float)
    reliability, bound = plant.reach(plant.counts.tolist(), levels_kw, FULL)
    columns = {"required_power_kw": levels_kw, "reliability": reliability, "error_bound": bound}
    rated_kw = plant.counts @ [each.power_kw[-1] for each in states]
    mean_kw = plant.counts @ [chances @ each.power_kw for chances, each in zip(probabilities, states, strict=True)]
    fewest = [_fewest_modules(plant, level_kw, warnings) for level_kw in levels_kw] if model.target_reliability else []

    if model.dependence == "independent" and plant.counts.max() > 1:
        notes.append(
            "Each module draws its own sun here, which understates how much a real plant's power varies. "
            "For one sun on each group, set dependence: within_groups."
        )
    if plant.joint_error:
        notes.append(f"The error bound includes {plant.joint_error:.1g}, the estimated error of the copula's integral.")
    if bound.max() > WIDE_BOUND:
        warnings.append(
            f"The reliability at {levels_kw[bound.argmax()]:g} kW is known only within {bound.max():.2g}: too "
            "many outcomes lie next to that level to tell on which side."
        )
    summary = {
        "dependence": model.dependence,
        "groups": groups,
        "rated_power_kw": rated_kw,
        "mean_power_kw": mean_kw,
        **columns,
        "target_reliability": model.target_reliability,
        "fewest_modules": fewest,
    }
    tables = {
        "reliability": pd.DataFrame(columns),
        "states": pd.DataFrame(
            [
                (group["name"], state + 1, group["state_probabilities"][state], group["state_power_kw"][state])
                for group in groups
                for state in range(4)
            ],
            columns=["group", "state", "probability", "power_kw"],
        ),
        "curve": _curve(plant, mean_kw, rated_kw),
    }
    rows = [
        (found["required_power_kw"], name, count, found["reliability"])
        for found in fewest
        for name, count in zip(names, found["counts"] or (), strict=False)
    ]
    if rows:
        tables["fewest_modules"] = pd.DataFrame(rows, columns=["required_power_kw", "group", "count", "reliability"])
    return Solution(plain(summary), tables, notes, warnings)


def read_states(model: MultistateModel, document: Document) -> tuple[list[States], list[str], list[str]]:
    """Each group's states, with the notes and warnings from its weather."""
    read: dict[str, Weather] = {}
    states: list[States] = []
    notes: list[str] = []
    warnings: list[str] = []
    for position, group in enumerate(model.groups):
        key, source, weather = f"groups.{position}.irradiance", group.irradiance.weather, None
        if source is not None:
            identity = repr(source)
            if identity not in read:
                read[identity] = _read_weather(source, document, f"{key}.weather")
            weather = read[identity]
            plane = "horizontal" if weather.poa_global is None else "plane"
            hours = group.irradiance.hours or "daylight"
            notes += [*weather.notes, f"Group {group.name or position} takes the {plane} irradiance of {hours} hours."]
            warnings += weather.warnings
        try:
            states.append(states_of(group, weather))
        except Invalid as error:
            raise InputError(document.problem(f"{key}.{error.key}", error.message, error.fix)) from None
    return states, list(dict.fromkeys(notes)), list(dict.fromkeys(warnings))


def _read_weather(source: WeatherSource, document: Document, key: str) -> Weather:
    from pvsim.inputs.weather.reading import read_weather

    try:
        return read_weather(source, document.folder)
    except Invalid as error:
        raise InputError(document.problem(f"{key}.{error.key}".strip("."), error.message, error.fix)) from None
    except InputError as error:
        at = document.problem(key, "")
        placed = (each if each.file else replace(each, file=at.file, line=at.line, key=key) for each in error.problems)
        raise InputError(*placed) from None


def _curve(plant: Plant, mean_kw: float, rated_kw: float) -> pd.DataFrame:
    """Reliability against required power, over the range in which it falls."""
    low_kw, high_kw = 0.0, rated_kw
    if plant.model.dependence == "independent":
        variances = [
            each.probabilities @ (each.power_kw - each.probabilities @ each.power_kw) ** 2 for each in plant.states
        ]
        if reach_kw := 5 * np.sqrt(plant.counts @ variances):
            low_kw, high_kw = max(mean_kw - reach_kw, 0.0), min(mean_kw + reach_kw, rated_kw)
    levels_kw = np.linspace(low_kw, high_kw, CURVE_POINTS)
    reliability, bound = plant.reach(plant.counts.tolist(), levels_kw, QUICK)
    return pd.DataFrame({"required_power_kw": levels_kw, "reliability": reliability, "error_bound": bound})


def _fewest_modules(plant: Plant, level_kw: float, warnings: list[str]) -> dict[str, Any]:
    """One more module never lowers the reliability, so bisection finds the fewest that surely reach the target."""
    target, counts_for = float(plant.model.target_reliability or 0.0), _apportionment(plant)
    level: Floats = np.array([level_kw])
    doubtful = set()

    def reaches(modules: int) -> bool:
        for effort in (QUICK, MEDIUM, FULL):
            (chance,), (bound,) = plant.reach(counts_for(modules), level, effort)
            if chance - bound >= target - 1e-14 or chance + bound < target:
                return bool(chance >= target - 1e-14)
        doubtful.add(modules)
        return False

    short, enough = -1, 0
    while not reaches(enough):
        if enough == MAX_COUNT:
            warnings.append(f"Even {MAX_COUNT:,} modules do not give {level_kw:g} kW with the target reliability.")
            return {"required_power_kw": level_kw, "modules": None, "counts": None, "reliability": None}
        short, enough = enough, min(max(4 * enough, 4), MAX_COUNT)
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if reaches(middle) else (middle, enough)
    if short in doubtful:
        warnings.append(f"For {level_kw:g} kW, one module fewer is within the error bound of the target, and may do.")
    counts = counts_for(enough)
    reliability = plant.reach(counts, level, MEDIUM)[0][0]
    return {"required_power_kw": level_kw, "modules": sum(counts), "counts": counts, "reliability": reliability}


def _apportionment(plant: Plant) -> Callable[[int], list[int]]:
    """The groups' counts when the search has placed so many modules."""
    counts, chosen = plant.counts, plant.model.target_group
    if chosen is not None:
        grows = np.array(names_of(plant.model.groups)) == chosen
        return lambda modules: np.where(grows, modules, counts).tolist()
    # The Sainte-Laguë order keeps the proportions, and never takes a module back as the total grows.
    pattern = counts // np.gcd.reduce(counts)
    turns = np.concatenate([(np.arange(count) + 0.5) / count for count in pattern])
    order = np.repeat(np.arange(len(counts)), pattern)[np.argsort(turns, kind="stable")]

    def in_proportion(modules: int) -> list[int]:
        rounds, rest = divmod(modules, len(order))
        return (rounds * pattern + np.bincount(order[:rest], minlength=len(counts))).tolist()

    return in_proportion
