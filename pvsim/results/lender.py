"""What a lender asks of a run: levels of energy for one year and for ten, and each lifetime's years."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pvsim.climate.variability import LONG_RECORD_YEARS
from pvsim.inputs.messages import counted
from pvsim.results.headline import as_json
from pvsim.results.metrics import yearly_flows
from pvsim.results.samples import Samples
from pvsim.results.tails import Tail
from pvsim.simulation.chance import has_chance
from pvsim.simulation.components.draws import RandomStreams
from pvsim.simulation.model import Plant

TERM_YEARS = 10
LEVELS = {"p50": 0.5, "p90": 0.9, "p99": 0.99}
_YEARS_FOR_P99 = 100  # a shorter record is not expected to hold the dullest year in a hundred
MOST_ROWS = 1_000_000  # what a spreadsheet opens


def findings(samples: Samples, plant: Plant) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """What they add to the summary and to the tables. The levels are for a plant that lives by its energy."""
    tables = {"lifetimes": _lifetimes(samples, plant)}
    if not plant.daily_dc_kwh.any() or (plant.has_load and plant.economics.guarantee is None):
        return {}, tables
    years, weights = samples.lifetimes()
    term_kwh = years["delivered_kwh"][:, :, :TERM_YEARS]
    spans = {"first_year": term_kwh[:, :, :1], "one_year": term_kwh}
    if plant.years >= TERM_YEARS:
        spans["ten_years"] = term_kwh.mean(axis=2, keepdims=True)
    ideal_kwh = yearly_flows(samples, plant)["ideal_delivered_kwh"]
    most_kwh = float(ideal_kwh.max() + np.ptp(ideal_kwh)) if has_chance(plant) else None
    levels: dict[str, dict[str, Any]] = {}
    rows = []
    for span, kwh in spans.items():
        found = Tail("delivered_kwh", kwh, weights, chances=LEVELS).quantiles(most_kwh)
        levels[span] = {name: found[name].figure for name in LEVELS}
        levels[span]["unbounded"] = [name for name in LEVELS if found[name].is_open]
        rows += [
            {"span": span, "level": name} | found[name].figure.as_dict() | {"is_bounded": not found[name].is_open}
            for name in LEVELS
        ]
    block = {"energy_kwh_per_year": as_json(levels), "scope": _scope(plant)}
    return {"lender": block}, tables | {"energy_levels": pd.DataFrame(rows)}


def notes(samples: Samples, plant: Plant) -> list[str]:
    most = MOST_ROWS // plant.years
    return [f"The table `lifetimes` holds the first {most:,} lifetimes only."] * (samples.count > most)


def _scope(plant: Plant) -> str:
    """What the levels hold, and what they do not."""
    weather = plant.variability
    record = counted(weather.record_years, "year")
    if not weather.weather_is_random:
        sun = "Every lifetime meets the same weather, so these levels lack the risk of a dull year and are too narrow."
        if weather.record_years > 1:
            sun = "Every lifetime meets the same years of weather in the same order, so these levels are too narrow."
    elif weather.sun_yearly_spread:
        sun = f"The sun varies from year to year by the weather.yearly_spread of {weather.sun_yearly_spread:.1%}."
    elif weather.record_years < LONG_RECORD_YEARS:
        source = "one year, or one set of monthly means" if weather.record_years == 1 else record
        sun = f"The weather is drawn from only {source}, which hides the dull years, so these levels are too narrow."
    elif weather.resample == "years" and weather.record_years < _YEARS_FOR_P99:
        sun = (
            f"The weather is drawn from a record of {record}, and no year is duller than the worst of them. So a "
            "single year's P99 is likely to be too high, however small its ±."
        )
    else:
        sun = f"The weather is drawn from a record of {record}."
    return (
        f"{sun} The levels hold failures, repairs and degradation at the stated inputs, but no doubt about those "
        "inputs, the site's long-term sun or the energy model, all of which a lender's P90 must add."
    )


def _lifetimes(samples: Samples, plant: Plant) -> pd.DataFrame:
    """One lifetime of each replication. Among forced ones it is drawn by weight, so that all are equally likely."""
    flows, weights = samples.lifetimes()
    count, prices = min(samples.count, MOST_ROWS // plant.years), plant.economics
    chances = RandomStreams(plant.seed, 0).generator("lifetimes", "table").random((count, 1))
    passed = weights[:count].cumsum(axis=1)
    drawn = (passed <= chances * passed[:, -1:]).sum(axis=1)
    years = {name: values[np.arange(count), drawn].ravel() for name, values in flows.items()}
    # Lost load has a value, but nobody is paid it.
    running_cost = years["total_cost"] - years["unserved_kwh"] * prices.value_of_lost_load_per_kwh
    columns = {
        "lifetime": np.repeat(np.arange(1, count + 1), plant.years),
        "year": np.tile(np.arange(1, plant.years + 1), count),
        "energy_kwh": years["delivered_kwh"],
        "revenue": years["revenue"],
        "maintenance_cost": years["maintenance_cost"],
        "other_cost": (running_cost - years["maintenance_cost"]).round(6) + 0.0,
    }
    if plant.has_load:
        columns["unserved_kwh"] = years["unserved_kwh"]
    if prices.guarantee:
        columns |= {name: years[name] for name in ("contract_availability", "damages")}
    return pd.DataFrame(columns)
