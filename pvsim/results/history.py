"""One lifetime in detail: its event log and its hourly trace."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pvsim.results.csv_tables import SHORT_DECIMALS
from pvsim.results.trace import as_built_soc, operation_columns
from pvsim.simulation import accounts
from pvsim.simulation.flow import EnergyFlow
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.lifetime import Lifetime
from pvsim.simulation.maintenance.jobs import STAMPS

WEEK_H = 168
_TRACED = (
    "pv",
    "demand",
    "delivered",
    "unserved",
    "charged",
    "discharged",
    "curtailed",
    "exported",
    "imported",
    "generator",
)
_HARMS = ("critical_unserved_kw", "unserved_kw", "grid_down", "generators_running")


def event_log(lifetime: Lifetime) -> pd.DataFrame:
    """One row for each job and each grid cut. A time is empty if the job had not got that far when it or the lifetime
    ended.
    """
    jobs, modes, plant = lifetime.jobs, accounts.modes_of(lifetime), lifetime.plant
    names = [(group.kind, group.path, mode.name, mode.cause) for group, mode in plant.modes]
    labels = np.array(names, dtype=object).reshape(-1, 4)[jobs["mode"].astype(np.intp)]
    kind, component, mode, cause = (pd.Series(column, dtype=str) for column in labels.T)
    end_h = np.minimum(jobs["closed_h"], plant.horizon_h)
    costs = accounts.job_costs(lifetime, modes)
    down_h = accounts.downtime_h(lifetime, modes).sum(axis=0)
    log = pd.DataFrame(
        {
            **{
                "kind": kind,
                "component": component,
                "unit": jobs["unit"].astype(np.int64),
                "mode": mode,
                "cause": cause,
            },
            **{stamp: np.where(jobs[stamp] <= end_h, jobs[stamp], np.nan) for stamp in STAMPS},
            "downtime_h": down_h,
            **{f"{name}_cost": values for name, values in zip(accounts.JOB_COSTS, costs, strict=True)},
        }
    )
    if len(cuts_h := lifetime.flow.output.cuts_h):
        cuts = pd.DataFrame(
            {"kind": "grid", "component": "grid", "unit": 0, "mode": "cut", "cause": "cut"}
            | dict.fromkeys(STAMPS, cuts_h[::2])
            | {"closed_h": cuts_h[1::2], "downtime_h": accounts.cut_downtime_h(lifetime, modes, down_h)}
            | {f"{name}_cost": 0.0 for name in accounts.JOB_COSTS}
        )
        log = pd.concat([log, cuts]) if len(log) else cuts
    return log.sort_values("opened_h", kind="stable", ignore_index=True)


def hourly_trace(lifetime: Lifetime) -> pd.DataFrame:
    """Mean powers through each hour, and the usable energy in the battery at its end."""
    plant, days = lifetime.plant, lifetime.ideal.days
    tally = lifetime.flow.replay(rec.BY_DAY).finish(lifetime.changes).output.tally
    ideal = EnergyFlow(plant, days, rec.BY_DAY, renews_battery=True).finish().output.tally
    columns, ratings = {f"{name}_kw": tally[f"{name}_kwh"].ravel() for name in _TRACED}, plant.wiring.ratings[0]
    columns["ideal_delivered_kw"] = ideal["delivered_kwh"].ravel()
    columns["stored_kwh"] = stored_kwh = tally["stored_kwh"].ravel()
    columns["state_of_charge"] = as_built_soc(ratings, stored_kwh)
    columns |= operation_columns(lifetime, tally)
    rounded = {name: values.round(SHORT_DECIMALS) + 0.0 for name, values in columns.items()}
    return pd.DataFrame({"time_h": np.arange(len(stored_kwh))} | rounded)


def harm_of(trace: pd.DataFrame) -> tuple[str, pd.Series]:
    """What makes a week of this trace bad: the gravest thing that happens in it, by name and hour by hour."""
    for name in _HARMS:
        if name in trace and trace[name].any():
            return name, trace[name]
    return "lost_kw", trace["ideal_delivered_kw"] - trace["delivered_kw"]


def bad_week(trace: pd.DataFrame, events: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The week with the most harm, with two days on each side.

    Also the jobs that were open at some time in that stretch.
    """
    weekly = np.convolve(harm_of(trace)[1].to_numpy().reshape(-1, 24).sum(axis=1), np.ones(7), mode="valid")
    # A short outage lies in several equally bad weeks: take the middle one.
    first = int(weekly.argmax())
    ties = int(np.isclose(weekly[first : first + 7], weekly[first]).sum())
    start_h = max(24 * (first + ties // 2) - 48, 0)
    stretch = trace.iloc[start_h : start_h + WEEK_H + 96].reset_index(drop=True)
    is_open = (events["opened_h"] < start_h + len(stretch)) & ~(events["closed_h"] <= start_h)
    return stretch, events[is_open].reset_index(drop=True)
