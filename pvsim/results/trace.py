"""The columns of a lifetime's hourly trace that only a plant with a grid, generators or rules of operation has."""

from __future__ import annotations

import numpy as np

from pvsim.floats import Floats
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.records import Records
from pvsim.simulation.lifetime import Lifetime
from pvsim.simulation.ratings import has_standby

_LEVELS = ("reserve_soc", "start_soc", "stop_soc", "shed_soc")


def operation_columns(lifetime: Lifetime, tally: Records) -> dict[str, Floats]:
    """`tally` is that of the lifetime, by day."""
    plant, is_stepwise = lifetime.plant, lifetime.flow.is_stepwise
    ratings, has_sets, has_grid = plant.wiring.ratings[0], len(plant.wiring.sets) > 0, "grid" in plant.kinds
    tallied = (
        ("backup_in_kw", "backup_in_kwh", is_stepwise and (has_sets or has_grid or not plant.has_load)),
        ("dumped_kw", "dumped_kwh", plant.wiring.sets["min_load"].any()),
        ("critical_unserved_kw", "critical_unserved_kwh", ratings["critical_share"] < 1),
        ("generators_running", "generator_h", has_sets),
    )
    columns = {name: tally[flow].ravel() for name, flow, is_used in tallied if is_used}
    if plant.has_load and has_grid:
        columns["grid_down"] = _grid_down(lifetime)
    if (is_stepwise or has_standby(ratings)) and (ratings["battery_strings"] or ratings["tank_l"]):
        columns |= _states(lifetime, tally["fuel_l"].ravel())
    return columns


def as_built_soc(ratings: np.void, stored_kwh: Floats) -> Floats:
    """Of the bank as built, so that a string that drops out or a faded capacity shows."""
    full_kwh = ratings["string_kwh"] * ratings["battery_strings"] or np.inf
    return ratings["usable_share"] * (ratings["floor_ratio"] + stored_kwh / full_kwh)


def _grid_down(lifetime: Lifetime) -> Floats:
    """The share of each hour in which the grid is cut or stopped."""
    plant, changes, cuts_h = lifetime.plant, lifetime.changes, lifetime.flow.output.cuts_h
    number = [group.kind for group in plant.groups].index("grid")
    own = changes[(changes[:, 1] == number) & (changes[:, 3] >= 0)]
    edges_h = np.unique(np.concatenate([[0.0, plant.horizon_h], own[:, 0], cuts_h]))
    is_stopped = np.append(False, own[:, 3] == 1)[np.searchsorted(own[:, 0], edges_h[:-1], "right")]
    is_cut = np.searchsorted(cuts_h, edges_h[:-1], "right") % 2 == 1
    down_h = np.append(0.0, np.cumsum(np.diff(edges_h) * (is_stopped | is_cut)))
    return np.diff(np.interp(np.arange(plant.horizon_h + 1), edges_h, down_h))


def _states(lifetime: Lifetime, burnt_l: Floats) -> dict[str, Floats]:
    """At the end of each hour: the fuel in the tank, and the levels of charge at which the rules change."""
    ratings, (ends_h, readings) = lifetime.plant.wiring.ratings[0], _readings(lifetime)
    latest = np.searchsorted(ends_h, np.arange(1, len(burnt_l) + 1), "right") - 1
    columns = {}
    if ratings["battery_strings"]:
        capacity_kwh = readings["capacity_kwh"][latest]
        columns["empty_soc"] = as_built_soc(ratings, np.zeros(len(latest)))
        for name in _LEVELS:
            soc = readings[name][latest] if name == "reserve_soc" else ratings[name]
            if np.any(soc != rec.NOT_SET):
                share = np.clip(soc / ratings["usable_share"] - ratings["floor_ratio"], 0.0, 1.0)
                columns[name] = as_built_soc(ratings, share * capacity_kwh)
    if ratings["tank_l"]:
        so_far_l = np.append(0.0, np.cumsum(burnt_l))
        columns["tank_l"] = np.maximum((readings["fuel_l"] + so_far_l[ends_h])[latest] - so_far_l[1:], 0.0)
    return columns


def _readings(lifetime: Lifetime) -> tuple[np.ndarray, Records]:
    """The kernel's state at the start, and after each hour in which fuel came or a level may have moved."""
    plant, changes, flow = lifetime.plant, lifetime.changes, lifetime.flow.replay(rec.NO_TALLY)
    flow.is_stepwise, hours = lifetime.flow.is_stepwise, int(plant.horizon_h)
    of_battery = np.array([group.kind == "battery" for group in plant.groups])[changes[:, 1].astype(np.intp)]
    times_h = changes[of_battery | (changes[:, 3] <= rec.REFUELLED), 0]
    ends_h = np.union1d(np.arange(0, hours + 1, 24), np.minimum(times_h.astype(np.intp) + 1, hours))
    advance, readings = flow.quick_advance(), np.zeros(len(ends_h), rec.NOW)
    for place, due in enumerate(np.split(changes, np.searchsorted(changes[:, 0], ends_h))[:-1]):
        advance(due.copy(), float(ends_h[place]))
        readings[place] = flow.state.now[0]
    return ends_h, readings
