"""The kernel beside a plain model of the manual, hour by hour, on plants that draw each rule of operation by chance."""

from collections import Counter

import numpy as np
import pytest
from plain_operation import PlainPlant
from plants import YEAR_H, lifetime
from pytest import approx
from random_operation import AIR, LOAD, SUN, random_commands, random_plant, scenario_of

from pvsim.conditions import calendars
from pvsim.results.history import event_log
from pvsim.simulation.kernel.records import BY_DAY

DAYS = 7


def both(seed, curves, closed_days=()):
    """For each flow, what the kernel and the plain model give in each hour. They share the calendar's outages."""
    plant = random_plant(seed, curves)
    commands = random_commands(seed, plant, 24 * DAYS)
    roads = {"maintenance": {"no_work": {"roads": {"months": "feb", "stops": ["fuel"]}}}} if closed_days else {}
    life = lifetime(scenario_of(plant, seed, commands) | roads)
    log = event_log(life).fillna({"closed_h": YEAR_H})
    log = log[(log["mode"] == "outage") & (log["opened_h"] < 24 * DAYS)]
    outages = list(log[["component", "unit", "opened_h", "closed_h"]].itertuples(index=False, name=None))
    model = PlainPlant(plant, SUN, AIR, LOAD, outages, commands, closed_days)
    so_far = [Counter(model.run(hour)) for hour in range(24 * DAYS + 1)]
    tally = life.flow.replay(BY_DAY).finish(life.changes).output.tally[:DAYS]
    names = [name for name in so_far[-1] if name != "gain_kwh" and ("critical" in plant["load"] or "crit" not in name)]
    return {name: (tally[name].ravel(), np.diff([each[name] for each in so_far])) for name in names}


# The later seeds are plants on which the two once differed, or the simulator hung.
@pytest.mark.parametrize("seed", [*range(22), 30, 33, 94])
def test_every_hour_equals_the_plain_model(seed, monkeypatch):
    # In most plants the roads are closed for a "February" of these days.
    closed_days = (1, 2, 4) * (seed % 4 > 0)
    monkeypatch.setattr(calendars, "MONTH_OF_DAY", np.isin(np.arange(365), closed_days).astype(int))
    for name, (kernel, plain) in both(seed, False, closed_days).items():
        assert kernel == approx(plain, abs=1e-5), name


@pytest.mark.parametrize("seed", range(200, 210))
def test_with_efficiency_curves_the_week_is_close_to_the_plain_model(seed):
    """The kernel reads a curve from a table, and finds the flow in a few looks."""
    for name, (kernel, plain) in both(seed, curves=True).items():
        assert kernel.sum() == approx(plain.sum(), rel=2e-3, abs=0.05), name
