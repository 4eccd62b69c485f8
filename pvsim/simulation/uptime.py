"""Time-based availability: the share of the PV capacity that is in service, over the hours of daylight.

The lifetime's changes are replayed on the same circuit under a sun that is either full or off, with nothing that ages,
clips or stores. So a string behind a stopped inverter is counted once, by the rules that count its energy.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pvsim.floats import Floats
from pvsim.simulation.flow import NO_CUTS, EnergyFlow
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.records import Days
from pvsim.simulation.model import Plant
from pvsim.year import DAYS_PER_YEAR

DAYLIGHT_SHARE = 0.02  # of their rating that new arrays would give: about 20 W/m² on the modules


def delivered_by_year(plant: Plant, days: Days, changes: Floats, cuts_h: Floats, runs_dry: bool = False) -> Floats:
    """The kWh of a pass with just these changes and cuts."""
    flow = EnergyFlow(plant, days, rec.NO_TALLY, keeps_path=True, runs_dry=runs_dry, cuts_h=cuts_h).finish(changes)
    return np.diff(flow.output.path[::DAYS_PER_YEAR, rec.DELIVERED_SO_FAR])


def daylight_h(plant: Plant, days: Days) -> Floats:
    """By year."""
    return _capacity_only(plant).wiring.power[0].sum(axis=1)[days.pool_day].reshape(plant.years, -1).sum(axis=1)


def uptime_h(plant: Plant, days: Days, changes: Floats, cuts_h: Floats) -> Floats:
    """By year: the hours of daylight, each weighted by the share of the capacity that these changes leave."""
    # PV is in service on a stuck tracker and, if it has a load to serve, without the grid.
    apart = ("battery", "generator", "grid") if plant.has_load else ("battery", "generator")
    counts = np.array([group.kind not in (*apart, "tracker") for group in plant.groups], dtype=bool)
    changes = changes[counts[changes[:, 1].astype(np.intp)] & (changes[:, 3] >= 0)]
    cuts_h = NO_CUTS if plant.has_load else cuts_h
    if not (len(changes) or len(cuts_h)):
        return daylight_h(plant, days)
    unscaled = days._replace(sun_scale=np.ones_like(days.sun_scale))
    return delivered_by_year(_capacity_only(plant), unscaled, changes, cuts_h)


def _capacity_only(plant: Plant) -> Plant:
    """The same circuit, which exports 1 kW in daylight while all of it works."""
    if "capacity_only" in plant.kept:
        return plant.kept["capacity_only"]
    wiring = plant.wiring
    fields, ratings = wiring.fields.copy(), wiring.ratings.copy()
    fields["rated_kw"] /= (fields["rated_kw"] * fields["arrays"]).sum() or 1.0
    shares = fields["rated_kw"] * fields["arrays"]
    power = np.zeros((1, *wiring.power.shape[1:]))
    power[0] = np.tensordot(shares, wiring.power[fields["power_row"]], axes=1) > DAYLIGHT_SHARE
    fields["limit_kw"], fields["curve"] = fields["rated_kw"], rec.NOT_SET
    fields["power_row"] = fields["peak_row"] = fields["degradation"] = fields["standby_kw"] = 0

    for name in ("battery_strings", "generators", "ages", "daily_self_discharge", "stepwise", "import_kw"):
        ratings[name] = 0
    for stage in ("controller", "inverter"):
        ratings[f"{stage}_efficiency"], ratings[f"{stage}_curve"], ratings[f"{stage}_standby_kw"] = 1, rec.NOT_SET, 0
    ratings["export_kw"] = ratings["controller_kw"] = rec.UNLIMITED_KW
    ratings["inverter_kw"] = shares[fields["on_ac_bus"] == 0].sum() / np.maximum(ratings["inverters"], 1)
    flat = wiring._replace(
        fields=fields, ratings=ratings, power=power, load_kw=np.zeros((1, 24)), thermal=np.zeros((0, 2))
    )
    return plant.kept.setdefault("capacity_only", replace(plant, wiring=flat, initial_kwh=0.0, policies=(), kept={}))
