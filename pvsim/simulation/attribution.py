"""Share lost and unserved energy out among the kinds of component.

The lifetime is dispatched again with the failures of one more kind switched on each time, in a random order, and each
kind is charged with what it adds. The charges sum exactly to the whole, however outages overlap and however late the
battery runs out. Over replications they converge on the Shapley value.
"""

from __future__ import annotations

import numpy as np

from pvsim.floats import Floats
from pvsim.simulation.components.draws import ONE_UNIT, uniforms
from pvsim.simulation.flow import NO_CUTS, EnergyFlow
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.lifetime import Lifetime


def attribute(lifetime: Lifetime) -> tuple[Floats, Floats]:
    """For each kind, the kWh of delivered energy that it cost, and of unserved energy that it added."""
    plant, changes, ideal = lifetime.plant, lifetime.changes, lifetime.ideal
    kinds = plant.kinds
    kind_of_change = np.array([kinds.index(group.kind) for group in plant.groups], np.intp)[
        changes[:, 1].astype(np.intp)
    ]
    has_part = np.bincount(kind_of_change, minlength=len(kinds)) > 0
    if plant.wiring.ratings[0]["ages"]:
        has_part[kinds.index("battery")] = True  # a worn unit that is not replaced costs energy with no change at all
    if plant.tank:
        has_part[kinds.index("generator")] = True  # and so does a tank that runs dry
    if len(lifetime.flow.output.cuts_h):
        has_part[kinds.index("grid")] = True
    order = sorted(
        np.flatnonzero(has_part),
        key=lambda kind: uniforms(lifetime.streams.stream("attribution", kinds[kind]), ONE_UNIT)[0, 0],
    )
    lost_kwh, unserved_kwh = np.zeros(len(kinds)), np.zeros(len(kinds))
    switched_on, before = np.zeros(len(kinds), dtype=bool), ideal
    for kind in order:
        switched_on[kind] = True
        flow = lifetime.flow
        if kind != order[-1]:
            on = {name for name, is_on in zip(kinds, switched_on, strict=True) if is_on}
            cuts_h = flow.output.cuts_h if "grid" in on else NO_CUTS
            flow = EnergyFlow(
                plant, ideal.days, rec.NO_TALLY, ideal=ideal, renews_battery="battery" not in on,
                runs_dry="generator" in on, cuts_h=cuts_h,
            )  # fmt: skip
            flow.finish(changes.compress(switched_on[kind_of_change], axis=0))
        lost_kwh[kind] = before.total("delivered_kwh") - flow.total("delivered_kwh")
        unserved_kwh[kind] = flow.total("unserved_kwh") - before.total("unserved_kwh")
        before = flow
    return lost_kwh, unserved_kwh
