"""A plain unit may write its repair ahead of time. Whatever looks at the plant meanwhile must see the true state."""

import numpy as np
import pandas as pd
import pytest
from plants import array, fails_after, fixed, half_day_sun, lifetime, plant, totals

import pvsim
from pvsim.results.history import event_log
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.steering import Steering
from pvsim.studies.prepare import prepare

OFTEN = {"failure": {"mttf": "500 h"}, "repair": {"mean": "150 h"}}


class FullComponents(Steering):
    def watches(self, group):
        return True


@pytest.mark.parametrize("ageing", [None, {"cycles_at_full_depth": 100}], ids=["permits", "permits and a watch"])
@pytest.mark.parametrize("replication", range(3))
def test_permits_and_watches_see_what_full_components_would_show_them(ageing, replication):
    battery = {"strings": 2, "unit_capacity": "20 kWh", "repair": {"mean": "5 h", "replace": True}}
    scenario = plant(
        array(strings=8, module=OFTEN),
        weather=half_day_sun(),
        load={"constant": "2.5 kW"},
        battery=battery | {"preventive": {"every": "100 h", "duration": "20 h", "replace": False}, "ageing": ageing},
        charge_controller=OFTEN | {"count": 3, "power": "3 kW"},
    )
    built = prepare(pvsim.load_scenario(scenario)).plant
    short, full = simulate(built, replication), simulate(built, replication, FullComponents())
    pd.testing.assert_frame_equal(event_log(short), event_log(full), rtol=1e-9)
    assert totals(short.flow) == pytest.approx(totals(full.flow))
    assert (np.diff(short.changes[:, 0]) > -1e-8).all()


@pytest.mark.parametrize(("repair_h", "down_h"), [(0, 0), (10, 20), (380, 760), (4760, 4760), (9000, 4760)])
def test_a_repair_of_no_length_or_past_the_end(repair_h, down_h):
    life = lifetime(plant(array(module=fails_after("4000 h", fixed(f"{repair_h} h")))))
    assert totals(life.flow)["delivered_kwh"] == pytest.approx(8760 - down_h)
    assert life.changes[:, 0].max() < 8760
