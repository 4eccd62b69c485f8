"""Boil lifetimes down to the few arrays that results are made from."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable

import numpy as np

from pvsim.floats import Floats
from pvsim.simulation import accounts, guarantee
from pvsim.simulation.attribution import attribute
from pvsim.simulation.flow import EnergyFlow
from pvsim.simulation.lifetime import Lifetime, simulate
from pvsim.simulation.model import Plant
from pvsim.simulation.salvage import salvage_value
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR, MONTH_OF_HOUR

Outcomes = dict[str, Floats]

_FROM_TALLY = (
    "delivered_kwh", "exported_kwh", "curtailed_kwh", "imported_kwh", "generator_kwh", "fuel_l", "demand_kwh",
    "unserved_kwh", "loss_h", "spells", "longest_spell_h",
)  # fmt: skip
_FROM_IDEAL = ("delivered_kwh", "exported_kwh", "unserved_kwh")
FLOWS = (*_FROM_TALLY, *(f"ideal_{name}" for name in _FROM_IDEAL))
_OF_OPERATION = ("generator_h", "generator_starts", "dumped_kwh", "critical_unserved_kwh", "critical_loss_h")
_OF_ACCOUNTS = ("revenue", "ideal_revenue", "maintenance_cost", "total_cost", "co2_kg")
YEARLY = (*FLOWS, *_OF_OPERATION, *_OF_ACCOUNTS, *guarantee.BY_YEAR)
PRESENT = ("net_present_cost", "levelised_cost", "levelised_kwh", "salvage")
PER_KIND = (*accounts.CAUSES, *accounts.STAGES, "cost", "lost_kwh", "unserved_kwh")
WATERFALL = ("sunlight", "module_losses", "degradation", "conversion_and_clipping", "storage", "curtailment")
# Cells of the calendar: each month and hour, then each month, then each hour.
MONTH_HOURS, MONTHS, HOURS = slice(0, 288), slice(288, 300), slice(300, 324)
_IN_WATERFALL = ("pv", "converter_loss", "charged", "discharged", "curtailed")
_LONGEST = FLOWS.index("longest_spell_h")


def simulate_batch(plant: Plant, replications: Iterable[int], attributes: bool = True) -> Outcomes:
    return stacked(lambda replication: outcome(simulate(plant, replication), attributes), replications)


def stacked(outcome_of: Callable[[int], Outcomes], replications: Iterable[int]) -> Outcomes:
    """The outcomes of these replications, stacked along the first axis."""
    collecting = gc.isenabled()
    # The collector would walk all live processes again and again, and find nothing until the lifetime is over.
    gc.disable()
    try:
        outcomes = []
        for replication in replications:
            outcomes.append(outcome_of(replication))
            gc.collect(0)
    finally:
        if collecting:
            gc.enable()
    return {name: np.array([each[name] for each in outcomes]) for name in outcomes[0]}


def outcome(lifetime: Lifetime, attributes: bool) -> Outcomes:
    plant, jobs, kinds = lifetime.plant, lifetime.jobs, len(lifetime.plant.kinds)
    by_year, calendar = _flows(lifetime)
    yearly = dict(zip(FLOWS, by_year, strict=True))
    yearly |= _operation(lifetime, yearly)

    modes = accounts.modes_of(lifetime)
    of_jobs, inspections = accounts.job_costs(lifetime, modes), accounts.inspection_costs(lifetime)
    costs = accounts.yearly_costs(lifetime, of_jobs, inspections, yearly)
    present = accounts.present_values(plant, costs, yearly, salvage_value(lifetime))
    yearly["maintenance_cost"] = costs[: len(accounts.MAINTENANCE_COSTS)].sum(axis=0)
    yearly["total_cost"] = costs.sum(axis=0)
    fuel_kg, grid_kg = plant.economics.fuel_co2_kg_per_l, plant.economics.grid_co2_kg_per_kwh or 0.0
    yearly["co2_kg"] = fuel_kg * yearly["fuel_l"] + grid_kg * yearly["imported_kwh"]
    settled, guarantee_totals = guarantee.settle(lifetime, yearly, both_bases=attributes)
    yearly |= settled

    kind, is_fault = modes["kind"], modes["cause"] < accounts.CAUSES.index("preventive")
    # Planned work counts once it starts. A wear-out counts unless its job was called off, to be opened again or not.
    still_worn = (modes["cause"] == accounts.CAUSES.index("wear_out")) & (jobs["closed_h"] >= plant.horizon_h)
    counts = is_fault | still_worn | (jobs["work_started_h"] < plant.horizon_h)
    downtime_h = accounts.downtime_h(lifetime, modes)
    by_kind = [
        *np.bincount(modes["cause"] * kinds + kind, counts, len(accounts.CAUSES) * kinds).reshape(
            len(accounts.CAUSES), kinds
        ),
        *(np.bincount(kind, hours, kinds) for hours in downtime_h),
        np.bincount(kind, of_jobs.sum(axis=0), kinds) + inspections.sum(axis=1) + accounts.leftover_costs(lifetime),
        *(attribute(lifetime) if attributes else np.zeros((2, kinds))),
    ]
    month = MONTH_OF_HOUR[jobs["opened_h"].astype(np.intp) % HOURS_PER_YEAR]
    per_kind = np.array(by_kind, dtype=float)
    by_month = np.bincount(kind * 12 + month, is_fault, kinds * 12).reshape(kinds, 12).astype(float)
    if len(starts_h := lifetime.flow.output.cuts_h[::2]):
        grid, cut_h = plant.kinds.index("grid"), accounts.cut_downtime_h(lifetime, modes, downtime_h.sum(axis=0))
        per_kind[PER_KIND.index("event"), grid] += len(starts_h)
        per_kind[PER_KIND.index("cut"), grid] = cut_h.sum()
        by_month[grid] += np.bincount(MONTH_OF_HOUR[starts_h.astype(np.intp) % HOURS_PER_YEAR], minlength=12)
    return {
        "yearly": np.array([yearly[name] for name in YEARLY]),
        "present": np.array([present[name] for name in PRESENT]),
        "costs": costs.sum(axis=1),
        "kinds": per_kind,
        "guarantee": guarantee_totals,
        "waterfall": _waterfall(lifetime.ideal),
        "calendar": calendar,
        "costs_by_year": costs,
        "failures_by_month": by_month,
        "jobs_by_mode": np.bincount(jobs["mode"].astype(np.intp), counts, len(plant.modes)).astype(float),
        "spell_counts": lifetime.flow.output.spell_counts,
    }


def _flows(lifetime: Lifetime) -> tuple[Floats, Floats]:
    """[flow, year] and [flow, cell of the calendar]."""
    actual, ideal = lifetime.flow.output.tally, lifetime.ideal.output.tally
    cells = np.array([*(actual[name] for name in _FROM_TALLY), *(ideal[name] for name in _FROM_IDEAL)])
    cells = cells.reshape(len(FLOWS), lifetime.plant.years, 12 * 24)
    by_year, month_hours = cells.sum(axis=2), cells.sum(axis=1)
    by_year[_LONGEST], month_hours[_LONGEST] = cells[_LONGEST].max(axis=1), cells[_LONGEST].max(axis=0)
    grid = month_hours.reshape(len(FLOWS), 12, 24)
    calendar = np.hstack([month_hours, grid.sum(axis=2), grid.sum(axis=1)])
    calendar[_LONGEST, MONTHS], calendar[_LONGEST, HOURS] = grid[_LONGEST].max(axis=1), grid[_LONGEST].max(axis=0)
    return by_year, calendar


def _operation(lifetime: Lifetime, yearly: dict[str, Floats]) -> dict[str, Floats]:
    """By year: the flows that the calendar does not need, and what imports cost and exports earn."""
    plant, prices = lifetime.plant, lifetime.plant.economics

    def by_year(flow: EnergyFlow, name: str) -> Floats:
        return flow.output.tally[name].reshape(plant.years, 12, 24).sum(axis=(1, 2))

    used = _OF_OPERATION if lifetime.flow.is_stepwise or len(plant.wiring.sets) else ()
    found = {name: by_year(lifetime.flow, name) if name in used else np.zeros(plant.years) for name in _OF_OPERATION}
    if plant.wiring.ratings[0]["critical_share"] == 1:
        found |= {"critical_unserved_kwh": yearly["unserved_kwh"], "critical_loss_h": yearly["loss_h"]}
    if len(plant.wiring.prices):
        found |= {name: by_year(lifetime.flow, name) for name in ("import_cost", "revenue")}
        return found | {"ideal_revenue": by_year(lifetime.ideal, "revenue")}
    return found | {
        "import_cost": yearly["imported_kwh"] * prices.import_price_per_kwh,
        "revenue": yearly["exported_kwh"] * prices.export_price_per_kwh,
        "ideal_revenue": yearly["ideal_exported_kwh"] * prices.export_price_per_kwh,
    }


def _waterfall(ideal: EnergyFlow) -> Floats:
    """The sunlight, and what the plant without failures loses of it at each step."""
    plant, days = ideal.plant, ideal.days
    tally = {f"{name}_kwh": ideal.output.tally[f"{name}_kwh"].sum() for name in _IN_WATERFALL}
    sunlight_kwh = (plant.daily_sunlight_kwh[days.pool_day] * days.sun_scale).sum()
    by_year = (
        (plant.daily_dc_kwh[:, days.pool_day] * days.sun_scale).reshape(-1, plant.years, DAYS_PER_YEAR).sum(axis=2)
    )
    degraded_kwh = (by_year * np.outer(plant.wiring.fields["degradation"], np.arange(plant.years))).sum()
    converted_kwh = by_year.sum() - degraded_kwh - tally["pv_kwh"] + tally["converter_loss_kwh"]
    stored_kwh = tally["charged_kwh"] - tally["discharged_kwh"]
    return np.array(
        [sunlight_kwh, sunlight_kwh - by_year.sum(), degraded_kwh, converted_kwh, stored_kwh, tally["curtailed_kwh"]]
    )
