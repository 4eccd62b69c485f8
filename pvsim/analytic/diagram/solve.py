"""Solve the block diagram of a plant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pvsim.analytic.diagram.blocks import Block, branches, parallel, series
from pvsim.analytic.diagram.energy import Circuit, Hours
from pvsim.analytic.diagram.modes import Omission
from pvsim.analytic.diagram.omissions import left_out
from pvsim.analytic.diagram.units import NEVER_FAILS, Unit
from pvsim.analytic.solution import Solution, plain
from pvsim.climate.variability import Variability
from pvsim.conditions.operating import OperatingConditions
from pvsim.floats import Floats
from pvsim.scenario.placement import Placement, array_path, placements
from pvsim.scenario.plant import PlantSettings
from pvsim.year import HOURS_PER_YEAR

MAX_HOURS = 45_000  # of daylight, for the energy; a longer life is sampled evenly
MAX_RANKING_HOURS = 5_000

_FIGURES = ["failure_rate_per_year", "repair_rate_per_h", "availability", "unavailability", "lifetime_availability"]


def solve_diagram(conditions: OperatingConditions, variability: Variability, units: Mapping[str, Unit]) -> Solution:
    """`units` holds one unit of each component in the diagram, by its path."""
    plant = conditions.plant
    placed = placements(plant)
    units = {path: unit for path, unit in units.items() if unit is not NEVER_FAILS}
    years = np.arange(1, plant.years + 1)
    blocks = [
        {"level": level, "name": name, "structure": structure, **_figures(block, plant.years)}
        for level, name, structure, block in _blocks(plant, placed, units)
    ]

    hours = _daylight(conditions, variability).thinned(MAX_HOURS)
    yearly, gains = np.zeros((2, plant.years)), dict.fromkeys(units, 0.0)
    if len(hours.in_life):
        circuit, year = Circuit(conditions, placed, hours), hours.in_life // HOURS_PER_YEAR
        yearly = np.array([np.bincount(year, circuit.delivered_kw(which), plant.years) for which in (units, {})])
    real, ideal = yearly
    availability = min(real.sum() / ideal.sum(), 1.0) if ideal.any() else 1.0
    bounds = _error_bounds(circuit, units, ideal.sum()) if ideal.any() else {}
    if availability < 1:
        # The ranking takes one pass for each component, so it uses fewer hours.
        gains = _gains(Circuit(conditions, placed, hours.thinned(MAX_RANKING_HOURS)), units, 1 - availability)

    components = [
        {
            "component": each.path,
            "kind": each.kind,
            "count": each.count,
            "energy_availability_gain": gains[each.path],
            "importance": gains[each.path] / (sum(gains.values()) or 1.0),
            **_figures(units[each.path].not_stopped, plant.years),
        }
        for each in sorted((each for each in placed if each.path in units), key=lambda each: -gains[each.path])
    ]
    unbounded = left_out(plant, placed, variability)
    rows = [(key, assumed, np.nan) for key, assumed in unbounded]
    rows += [(key, f"{assumed}; {_off_by(bound)}", bound) for (key, assumed), bound in bounds.items()]
    omitted = pd.DataFrame(rows, columns=["key", "assumed", "error_bound"])
    by_year = np.minimum(np.divide(real, ideal, out=np.ones(plant.years), where=ideal > 0), 1.0)
    summary = {
        "years": plant.years,
        "energy_availability": availability,
        "energy_availability_by_year": by_year,
        "blocks": blocks,
        "components": components,
        "left_out": omitted,
    }
    labels = ["level", "name", "structure"]
    tables = {
        "blocks": pd.DataFrame(blocks)[[*labels, *_FIGURES]],
        "components": pd.DataFrame(components).drop(columns="reliability", errors="ignore"),
        "reliability": pd.concat(
            [
                pd.DataFrame({**{key: each[key] for key in labels}, "year": years, "reliability": each["reliability"]})
                for each in blocks
            ],
            ignore_index=True,
        ),
        "by_year": pd.DataFrame({"year": years, "energy_availability": by_year}),
        "left_out": omitted,
    }
    warnings = [] if ideal.any() else ["The PV delivers no energy even with no failures, so none is lost."]
    if bounds:
        warnings.append(f"The block diagram approximates {_keys(list(bounds))}, so {_off_by(sum(bounds.values()))}.")
    if unbounded:
        warnings.append(f"The block diagram leaves out: {_keys(unbounded)}. pvsim run takes them in.")
    return Solution(plain(summary), {name: table for name, table in tables.items() if len(table)}, [], warnings)


def _gains(sample: Circuit, units: Mapping[str, Unit], loss: float) -> dict[str, float]:
    """The energy availability gained if each component never failed, scaled from the sample to the `loss` over all."""
    lost_kwh = (sample.delivered_kw({}) - sample.delivered_kw(units)).sum()
    scale = loss / lost_kwh if lost_kwh > 0 else 0.0
    gains_kwh = sample.changes_kwh(units, [(path, NEVER_FAILS) for path in units])
    return {path: min(max(gain * scale, 0.0), loss) for path, gain in zip(units, gains_kwh, strict=True)}


def _error_bounds(circuit: Circuit, units: Mapping[str, Unit], ideal_kwh: float) -> dict[Omission, float]:
    """How far each approximation can move the energy availability."""
    extremes = [(omission, path, own) for path, unit in units.items() for omission, own in unit.extremes.items()]
    if not extremes:
        return {}
    changes_kwh = iter(circuit.changes_kwh(units, [(path, unit) for _, path, own in extremes for unit in own]))
    return {omission: max(abs(next(changes_kwh)) for _ in own) / ideal_kwh for omission, _, own in extremes}


def _off_by(bound: float) -> str:
    points = np.format_float_positional(max(100 * bound, 1e-6), 2, fractional=False, trim="-")
    return f"energy availability may be off by up to {points} percentage points"


def _keys(omissions: Sequence[Omission]) -> str:
    keys = list(dict.fromkeys(key for key, _ in omissions))
    return ", ".join(keys[:12]) + (f" and {len(keys) - 12} more" if len(keys) > 12 else "")


def _figures(block: Block, years: int) -> dict[str, Any]:
    """A rate that has no value, such as that of repairs where nothing fails, is NaN."""
    log_failure_rate, log_repair_rate, log_odds_down = block.steady_state()
    with np.errstate(over="ignore"):
        failure_rate, repair_rate = np.exp([log_failure_rate, log_repair_rate])
    up, down = np.exp(-np.logaddexp(0.0, [log_odds_down, -log_odds_down]))
    values = failure_rate * HOURS_PER_YEAR, repair_rate, up, down, np.exp(block.log_up).mean()
    figures = {name: value if np.isfinite(value) else np.nan for name, value in zip(_FIGURES, values, strict=True)}
    return figures | {"reliability": np.exp(block.log_reliability) * np.ones(years)}


def _daylight(conditions: OperatingConditions, variability: Variability) -> Hours:
    years = conditions.plant.years
    spaced: Floats = ((np.arange(years) + 0.5) * (np.sqrt(5) - 1) / 2) % 1
    bounds = np.cumsum(variability.year_chances(years), axis=1)[:, :-1]
    weather_year = (bounds <= spaced[:, None]).sum(axis=1)
    in_weather = (weather_year[:, None] * HOURS_PER_YEAR + np.arange(HOURS_PER_YEAR)).ravel()
    lit = np.zeros(len(conditions.weather.temp_air), dtype=bool)
    for exposure in conditions.exposures:
        lit |= exposure.power_per_unit > 0
    in_life = np.flatnonzero(lit[in_weather])
    return Hours(in_life, in_weather[in_life])


def _blocks(
    plant: PlantSettings, placed: Sequence[Placement], units: Mapping[str, Unit]
) -> Iterator[tuple[str, str, str, Block]]:
    """Each level twice: "series" works while every unit in it does, "parallel" while any path gives power."""
    failing = [(each, units[each.path]) for each in placed if each.path in units]
    buses: tuple[list[tuple[Block, int]], ...] = ([], [])
    for position, array in enumerate(plant.arrays):
        if not array.copies:
            continue
        name, own = array_path(array, position), [pair for pair in failing if pair[0].array == position]
        in_string = [
            (each, unit, each.shape[-1] if each.level == "module" else 1)
            for each, unit in own
            if each.level == "module" or (each.level == "string" and each.serves == 1)
        ]
        lone = [(unit.not_stopped, each.serves) for each, unit in own if each.is_alone]
        modules = [(branches(array.modules_per_string, series([]), lone, _in_series, parallel), 1)] if lone else []
        string = series([*modules, *((unit.not_stopped, n) for each, unit, n in in_string if not each.is_alone)])
        yield "string", name, "series", series([(unit.fault_free, count) for _, unit, count in in_string])
        yield "string", name, "parallel", string

        shared = [(unit.not_stopped, each.serves) for each, unit in own if each.level == "string" and each.serves > 1]
        strings = branches(array.strings, string, shared, _in_series, parallel)
        parts = [(unit.not_stopped, each.serves) for each, unit in own if each.level == "array"]
        in_copy = [(unit.fault_free, 1 if each.level == "array" else each.count // array.count) for each, unit in own]
        yield "array", name, "series", series(in_copy)
        yield "array", name, "parallel", branches(1, strings, parts, _in_series, parallel)
        buses[array.inverter is not None].append((branches(array.count, strings, parts, _in_series, parallel), 1))

    # With a load, the plant goes on serving it while the grid is away.
    counted = [(each, unit) for each, unit in failing if each.level != "grid" or plant.load is None]
    dc, ac = buses
    if dc and all(stage.count for stage in (plant.charge_controller, plant.inverter) if stage):
        stages = [
            parallel([(unit.not_stopped, each.count)])
            for each, unit in counted
            if each.level in ("charge_controller", "inverter")
        ]
        ac.append((series([(block, 1) for block in (parallel(dc), *stages)]), 1))
    common = [(unit.not_stopped, each.count) for each, unit in counted if each.level in ("pv", "output", "grid")]
    yield "plant", "plant", "series", series([(unit.fault_free, each.count) for each, unit in counted])
    yield "plant", "plant", "parallel", series([(parallel(ac), 1), *common])


def _in_series(block: Block, part: Block) -> Block:
    return series([(block, 1), (part, 1)])
