"""Downtime and money, from the log of jobs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pvsim.floats import Floats
from pvsim.inputs.cuts import joined
from pvsim.simulation.kernel.records import Records
from pvsim.simulation.lifetime import Lifetime
from pvsim.simulation.maintenance.jobs import STAMPS
from pvsim.simulation.model import Plant
from pvsim.year import HOURS_PER_YEAR

CAUSES = ("failure", "event", "preventive", "wear_out")
STAGES = ("detection", "part", "crew", "travel", "repair", "planned_work", "never_repaired", "cut")
JOB_COSTS = ("parts", "labour", "call_outs")
MAINTENANCE_COSTS = (*JOB_COSTS, "inspections", "standing_crews")
COSTS = (*MAINTENANCE_COSTS, "spares_holding", "fixed", "fuel", "grid_import", "lost_load")


def mode_table(plant: Plant) -> Records:
    """What the accounts need to know of each of `plant.modes`."""
    if "modes" not in plant.kept:
        integers, floats = ("kind", "cause", "repairable", "needs_crew"), ("cost", *(f"{c}_free_h" for c in JOB_COSTS))
        floats += ("travel_h", "labour_cost_per_h", "call_out_cost")
        rows, trades = [], plant.maintenance.all_trades
        for group, mode in plant.modes:
            warranty = group.warranty if mode.cause in ("failure", "wear_out") else None
            free_h = [warranty.duration_h if warranty and cost in warranty.covers else 0 for cost in JOB_COSTS]
            kind, cause = plant.kinds.index(group.kind), CAUSES.index(mode.cause)
            crew = trades[mode.trade]
            rates = crew.travel_time_h, crew.labour_cost_per_h, crew.call_out_cost
            rows.append((kind, cause, mode.work.mean_h < np.inf, mode.needs_crew, mode.cost, *free_h, *rates))
        plant.kept["modes"] = np.array(rows, [(name, "i8") for name in integers] + [(name, "f8") for name in floats])
    return plant.kept["modes"]


def modes_of(lifetime: Lifetime) -> Records:
    return mode_table(lifetime.plant).take(lifetime.jobs["mode"].astype(np.intp))


def downtime_h(lifetime: Lifetime, modes: Records) -> Floats:
    """[stage, job]: the hours for which each job kept its unit stopped."""
    jobs = lifetime.jobs
    end_h = np.minimum(jobs["closed_h"], lifetime.plant.horizon_h)
    stamps = np.minimum(np.maximum([jobs[stamp] for stamp in STAMPS], jobs["down_from_h"]), end_h)
    hours = np.zeros((len(STAGES), len(jobs)))
    hours[:5] = np.diff(stamps, axis=0)
    planned, never = modes["cause"] >= CAUSES.index("preventive"), modes["repairable"] == 0
    for stage, other, chosen in (("repair", "planned_work", planned), ("part", "never_repaired", never)):
        hours[STAGES.index(other)] = hours[STAGES.index(stage)] * chosen
        hours[STAGES.index(stage)] *= ~chosen
    return hours


def cut_downtime_h(lifetime: Lifetime, modes: Records, down_h: Floats) -> Floats:
    """The hours of each cut in which no job had the grid stopped already. `down_h` is each job's downtime."""
    plant, cuts_h = lifetime.plant, lifetime.flow.output.cuts_h.reshape(-1, 2)
    own = modes["kind"] == plant.kinds.index("grid")
    end_h = np.minimum(lifetime.jobs["closed_h"][own], plant.horizon_h)
    stops_h = joined(np.column_stack([end_h - down_h[own], end_h]))
    if not len(stops_h):
        return np.diff(cuts_h)[:, 0]
    so_far_h = np.append(0.0, np.cumsum(np.diff(stops_h))).repeat(2)[1:-1]
    return np.maximum(np.diff(cuts_h - np.interp(cuts_h, stops_h.ravel(), so_far_h))[:, 0], 0.0)


def paid_h(jobs: Records) -> Floats:
    """A job is paid for when its work starts, or when it is called off."""
    return np.minimum(jobs["work_started_h"], jobs["closed_h"])


def warranty_ages_h(lifetime: Lifetime) -> Floats:
    """For each job, how long its unit's warranty had run when it opened."""
    jobs, first = lifetime.jobs, 0
    ages_h = jobs["opened_h"].copy()
    for group in lifetime.plant.groups:
        if group.warranty and group.warranty.restarts:
            own = np.flatnonzero((jobs["mode"] >= first) & (jobs["mode"] < first + len(group.modes)))
            own = own[np.argsort(jobs["opened_h"][own], kind="stable")]
            rows = jobs[["mode", "unit", "opened_h", "work_started_h", "closed_h"]][own].tolist()
            replaced: dict[float, list[tuple[float, float]]] = {}  # by unit: when each replacement opened and ended
            for at, (mode, unit, opened_h, started_h, closed_h) in zip(own, rows, strict=True):
                # One that takes no time brings no warranty for the faults that came together with its own.
                before = reversed(replaced.setdefault(unit, []))
                ages_h[at] -= next((end_h for from_h, end_h in before if from_h < opened_h and end_h <= opened_h), 0.0)
                if group.modes[int(mode) - first].replace and started_h < np.inf:
                    replaced[unit].append((opened_h, closed_h))
        first += len(group.modes)
    return ages_h


def job_costs(lifetime: Lifetime, modes: Records) -> Floats:
    """[cost, job]. A job that is called off pays only for a crew that had set out."""
    jobs, plant, horizon_h = lifetime.jobs, lifetime.plant, lifetime.plant.horizon_h
    started = jobs["work_started_h"] < horizon_h
    crew_h = jobs["work_h"] * started + jobs["call_outs"] * modes["travel_h"]
    labour = modes["needs_crew"] * crew_h * modes["labour_cost_per_h"]
    call_outs = modes["needs_crew"] * jobs["call_outs"] * modes["call_out_cost"]
    ages_h = warranty_ages_h(lifetime)
    unwarranted = [ages_h >= modes[f"{cost}_free_h"] for cost in JOB_COSTS]
    costs = np.array([modes["cost"] * started, labour, call_outs]) * unwarranted * (paid_h(jobs) < horizon_h)
    for key, store in lifetime.stores.items():
        if store.surplus < 0:
            # These jobs used first stock, which was paid for as capital, and no part was bought in its place.
            users = [plant.store_of(group, mode) == key for group, mode in plant.modes]
            paying = np.flatnonzero(np.take(users, jobs["mode"].astype(np.intp)) & started & unwarranted[0])
            costs[0, paying[np.argsort(jobs["work_started_h"][paying], kind="stable")[: -store.surplus]]] = 0.0
    return costs


def leftover_costs(lifetime: Lifetime) -> Floats:
    """For each kind, the parts that were ordered beyond the first stock and never used. No job has paid for them."""
    kinds = lifetime.plant.kinds
    costs = np.zeros(len(kinds))
    for (group, name), store in lifetime.stores.items():
        costs[kinds.index(group.kind)] += max(store.surplus, 0) * group.part_price(name)
    return costs


def inspection_costs(lifetime: Lifetime) -> Floats:
    """[kind, year]. An inspection at the stroke of New Year belongs to the year that it ends.

    The kinds that a survey covers bear equal parts of its cost.
    """
    plant = lifetime.plant

    def rounds(period_h: float) -> Floats:
        return np.diff(np.floor(year_boundaries_h(plant) / period_h + 1e-9))

    costs = np.zeros((len(plant.kinds), plant.years))
    for group in plant.groups:
        for detection in group.detections.values():
            if detection.inspect_every_h:
                costs[plant.kinds.index(group.kind)] += rounds(detection.inspect_every_h) * detection.cost
    for survey in plant.maintenance.surveys.values():
        if covered := [place for place, kind in enumerate(plant.kinds) if kind in survey.finds]:
            costs[covered] += rounds(survey.every_h) * survey.cost / len(covered)
    for time_h, kind, cost in lifetime.ordered_inspections:
        costs[plant.kinds.index(kind), int(time_h // HOURS_PER_YEAR)] += cost
    return costs


def yearly_costs(lifetime: Lifetime, of_jobs: Floats, inspections: Floats, yearly: dict[str, Floats]) -> Floats:
    """[cost, year], at the prices of the start."""
    plant, prices, trades = lifetime.plant, lifetime.plant.economics, lifetime.plant.maintenance.all_trades.values()
    year, each_year_h = year_of(paid_h(lifetime.jobs), plant), np.full(plant.years, HOURS_PER_YEAR)
    holding = np.zeros(plant.years)
    for store in lifetime.stores.values():
        holding += store.settings.holding_cost_per_h * store.part_hours(year_boundaries_h(plant))
    costs = {
        **{name: np.bincount(year, each, plant.years) for name, each in zip(JOB_COSTS, of_jobs, strict=True)},
        "inspections": inspections.sum(axis=0),
        "standing_crews": sum(each_year_h * each.crew_cost_per_h * (each.crews or 0) for each in trades),
        "spares_holding": holding,
        "fixed": each_year_h * prices.fixed_cost_per_h,
        "fuel": yearly["fuel_l"] * prices.fuel_price_per_l,
        "grid_import": yearly["import_cost"],
        "lost_load": yearly["unserved_kwh"] * prices.value_of_lost_load_per_kwh,
    }
    by_year = np.array([costs[name] for name in COSTS], dtype=float)
    by_year[COSTS.index("parts"), -1] += leftover_costs(lifetime).sum()
    return by_year


def present_values(plant: Plant, costs: Floats, yearly: dict[str, Floats], salvage: float) -> dict[str, float]:
    """Sums are paid at the end of their year. Energy is discounted at the real rate, which gives a real LCOE."""
    prices = plant.economics
    worth = ((1 + prices.inflation_per_year) / (1 + prices.discount_rate_per_year)) ** np.arange(1, plant.years + 1)
    present = dict(zip(COSTS, (costs * worth).sum(axis=1), strict=True))
    all_costs = plant.capital_cost + sum(present.values()) - salvage * worth[-1]
    return {
        "salvage": salvage,
        "net_present_cost": all_costs - (yearly["revenue"] * worth).sum(),
        "levelised_cost": all_costs - present["grid_import"] - present["lost_load"],
        "levelised_kwh": ((yearly["delivered_kwh"] + yearly["generator_kwh"] - yearly["dumped_kwh"]) * worth).sum(),
    }


def year_boundaries_h(plant: Plant) -> Floats:
    return np.arange(plant.years + 1.0) * HOURS_PER_YEAR


def year_of(time_h: Floats, plant: Plant) -> NDArray[np.intp]:
    return np.minimum(time_h / HOURS_PER_YEAR, plant.years - 1).astype(np.intp)
