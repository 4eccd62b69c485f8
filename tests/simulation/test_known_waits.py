"""A job that competes for no part and no crew skips the planner, and must get the times that the planner gives."""

import numpy as np
import pandas as pd
import pytest
from plants import array, fails_after, fixed, half_day_sun, lifetime, plant, totals

import pvsim
from pvsim.results.history import event_log
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.outcome import outcome
from pvsim.simulation.steering import Steering
from pvsim.studies.prepare import prepare

SHIFT = {"start_hour": 8, "end_hour": 16}


class FullComponents(Steering):
    def watches(self, group):
        return True


class NotesPlainKinds(Steering):
    def start(self, env, planner, fleets):
        self.kinds = {fleet.group.kind for fleet in fleets if fleet.plain}


def assert_same_both_ways(built, plain_kinds):
    noting = NotesPlainKinds()
    short, full = simulate(built, 0, noting), simulate(built, 0, FullComponents())
    assert noting.kinds == plain_kinds
    logs = (event_log(each).sort_values(["component", "unit", "opened_h"], ignore_index=True) for each in (short, full))
    pd.testing.assert_frame_equal(*logs, rtol=1e-9, atol=1e-7)
    expected = outcome(full, True)
    for name, values in outcome(short, True).items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-7, atol=1e-3, err_msg=name)


def random_plant(seed):
    """Times of ten minutes end on the edges of shifts and surveys, but for rounding."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def time(*lengths):
        return pick(fixed, lambda mean: {"mean": mean})(pick(*lengths))

    inspections = {"inspect_every": pick("100 h", "30 d"), "probability": pick("100%", "60%")}
    delays = {"delay": time("10 min", "20 h", "7 d")}
    module = {
        "failure": pick(
            {"mttf": "400 h"}, fixed("24010 min"), {"distribution": "weibull", "shape": 2, "scale": "1 yr"}
        ),
        "repair": time("10 min", "7 h", "8 h", "50 h", "300 d")
        | {"cost": 10, "replace": pick(True, False), "needs_crew": pick(True, True, False)},
        "detection": pick(None, delays, inspections, delays | inspections, {"delay": "never"}),
        "degradation": "1 %/yr",
    }
    maintenance = {
        "shift": pick(None, SHIFT, {"start_hour": 22, "end_hour": 6}),
        "response_time": pick("0 h", "50 min", "3 d"),
        "travel_time": pick("0 h", "20 min", "8 h", "20 h"),
        "no_work": pick({}, {"winter": {"months": ["jan", "dec"]}}),
        "surveys": {"drone": {"every": pick("500 h", "1 yr"), "finds": {"module": pick("100%", "70%")}}},
        "labour_cost": "50/h",
        "call_out_cost": 100,
    }
    return plant(array(strings=3, module=module), weather=half_day_sun(), years=2, maintenance=maintenance)


@pytest.mark.parametrize("seed", range(60))
def test_random_waits_are_those_of_the_planner(seed):
    assert_same_both_ways(prepare(pvsim.load_scenario(random_plant(seed))).plant, {"module"})


def test_the_bundled_plant_is_the_same_both_ways():
    built = prepare(pvsim.load_scenario("utility-100mw", {"years": 4, "uncertain": None})).plant
    assert_same_both_ways(built, {"module", "connector", "string", "fuse", "tracker", "grid"})


@pytest.mark.parametrize(
    ("keys", "maintenance"),
    [
        ({"detection": {"threshold": "50%"}}, {}),
        ({"spares": {"stock": 0, "lead_time": "1 d"}}, {}),
        ({}, {"crews": 1}),
        ({}, {"batch": {"kinds": ["module"], "size": 2}}),
    ],
)
def test_jobs_that_hang_on_each_other_meet_the_planner(keys, maintenance):
    module = {"failure": {"mttf": "400 h"}, "repair": {"mean": "50 h"}} | keys
    scenario = plant(array(strings=4, module=module), maintenance=maintenance)
    assert_same_both_ways(prepare(pvsim.load_scenario(scenario)).plant, set())


def test_a_fault_on_friday_night_is_repaired_on_tuesday():
    module = fails_after("4318 h", fixed("10 h")) | {"detection": {"delay": "3 h"}}  # hour 4200 starts a Monday
    life = lifetime(plant(array(module=module), maintenance={"shift": SHIFT, "travel_time": "1 h"}))
    job = event_log(life).iloc[0]
    assert (job.detected_h, job.work_started_h, job.closed_h) == (4321, 4368 + 9, 4368 + 24 + 11)
    assert totals(life.flow)["delivered_kwh"] == pytest.approx(8760 - (4403 - 4318) - (8760 - 4403 - 4318))


def test_rounding_puts_no_repair_before_its_failure():
    """Each fault is found at once and takes no time, so nothing is lost."""
    module = fails_after("100.1 h", fixed("0 h")) | {"detection": {"inspect_every": "0.1 h"}}
    assert totals(lifetime(plant(array(module=module))).flow)["delivered_kwh"] == pytest.approx(8760)
