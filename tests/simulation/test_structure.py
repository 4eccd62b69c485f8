"""Trackers of any size and position, microinverters and optimisers."""

import numpy as np
import pytest
from plants import YEAR_H, array, assert_agrees, fails_after, plant, run, totals
from pytest import approx

import pvsim
from pvsim.report.charts.one_line import one_line
from pvsim.scenario.doubtful import doubts_of
from pvsim.scenario.placement import placements
from pvsim.simulation.flow import NO_CUTS, EnergyFlow
from pvsim.simulation.guarantee import TOTALS, settle
from pvsim.simulation.kernel.records import NO_TALLY
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.uptime import daylight_h, uptime_h
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader

READER = Reader()
OUTDOORS = {"file": "greensboro"}
FAILS = {"failure": {"rate": "6/yr"}, "repair": {"mean": "20 d"}}
UP = 1 / (1 + 6 * 20 / 365)
MICRO = {"level": "module", "power": "0.8 kW"}
JUNE_H = 170 * 24


def prepared(scenario):
    return prepare(pvsim.load_scenario(scenario), READER)


def power(scenario, stuck_at_deg=None):
    """Per unit, straight from the physics."""
    loaded = pvsim.load_scenario(scenario)
    return READER.exposure(loaded.settings.arrays[0], READER.conditions(loaded)[0].weather, stuck_at_deg)


def delivered_kwh(scenario):
    return totals(simulate(prepared(scenario).plant, 0).flow)["delivered_kwh"]


def with_stopped(scenario, *units):
    """The mean kW of a year in which these units, each a kind and a number, are stopped throughout."""
    built = prepared(scenario).plant
    kinds = [group.kind for group in built.groups]
    changes = np.array([(0, kinds.index(kind), unit, 1) for kind, unit in units], float).reshape(-1, 4)
    days = simulate(built, 0).ideal.days
    return EnergyFlow(built, days, NO_TALLY).finish(changes).total("delivered_kwh") / YEAR_H


def tracked(tracker, **keys):
    return plant(array(tracker={"backtrack": False} | tracker, **keys), weather=OUTDOORS)


@pytest.mark.parametrize(
    ("stuck_at", "hour", "angle_deg"),
    [
        ("last angle", 10.5, -30), ("flat", 8, 0), ("limit", 10, -60), ("limit", 14, 60), ("limit", 2, -60),
        ("limit", 22, 60), (35, 8, 35), ("-75°", 15, -75),
    ],
)  # fmt: skip
def test_a_tracker_sticks_where_it_is_told(stuck_at, hour, angle_deg):
    scenario = tracked(fails_after(f"{JUNE_H + hour} h", "never", stuck_at=stuck_at))
    stuck = np.clip(np.arange(1, YEAR_H + 1) - JUNE_H - hour, 0, 1)
    expected = power(scenario).power_per_unit @ (1 - stuck) + power(scenario, angle_deg).power_per_unit @ stuck
    assert delivered_kwh(scenario) == approx(expected)


def test_a_positive_angle_faces_west():
    morning, afternoon = power(tracked({}), 40).power_per_unit.reshape(365, 2, 12).sum(axis=(0, 2))
    assert afternoon > 2 * morning


def test_each_mode_leaves_the_rows_in_its_own_position():
    modes = {
        "motor": fails_after("1000 h", "0 h", derate="25%", stuck_at="flat", detection={"delay": "4000 h"}),
        "link": fails_after("2000 h", "500 h", stuck_at=40),
    }
    service = {"every": "5500 h", "duration": "200 h", "replace": False, "restores": "0%"}
    scenario = tracked({"modes": modes, "stuck_at": -20, "preventive": service})
    following, flat, stowed, serviced = (power(scenario, angle).power_per_unit for angle in (None, 0, 40, -20))
    expected = following.copy()
    # Both lives stand still during the service.
    for start, end in ((1000, 5000), (6200, YEAR_H)):
        expected[start:end] = (0.75 * following + 0.25 * flat)[start:end]
    for start in (2000, 4500, 7200):
        expected[start : start + 500] = stowed[start : start + 500]
    expected[5500:5700] = serviced[5500:5700]
    assert delivered_kwh(scenario) == approx(expected.sum())


def test_a_lone_mode_keeps_its_position():
    own, of_mode = ({"stuck_at": 40} | FAILS, {"modes": {"link": fails_after("9 h", "never", stuck_at=40)}})
    assert delivered_kwh(tracked(of_mode)) == approx(delivered_kwh(tracked(own | fails_after("9 h", "never"))))


def test_the_inverter_clips_the_sum_of_stuck_and_following_rows_and_a_dead_string_counts_once():
    tracker = {"level": "string", "serves": 3, "stuck_at": 40} | FAILS
    scenario = tracked(tracker, count=2, strings=7, fuse={}, inverter={"power": "4 kW"})
    following, stuck = power(scenario).power_per_unit, power(scenario, 40).power_per_unit

    def copy_kw(free, held):
        return np.minimum(free * following + held * stuck, 4).mean()

    whole = copy_kw(7, 0)
    assert with_stopped(scenario, ("tracker", 0)) == approx(whole + copy_kw(4, 3))
    assert with_stopped(scenario, ("tracker", 2), ("tracker", 3)) == approx(copy_kw(6, 1) + copy_kw(4, 3))
    for order in (1, -1):
        assert with_stopped(scenario, *[("tracker", 1), ("fuse", 4)][::order]) == approx(whole + copy_kw(4, 2))
        assert with_stopped(scenario, *[("tracker", 1), ("inverter", 0)][::order]) == approx(whole)


def test_one_tracker_over_several_inverters():
    scenario = tracked({"level": "array", "serves": 2, "stuck_at": "flat"} | FAILS, count=5, strings=2)
    following, flat = (2 * power(scenario, angle).power_per_unit.mean() for angle in (None, 0))
    assert with_stopped(scenario, ("tracker", 1)) == approx(3 * following + 2 * flat)
    assert with_stopped(scenario, ("tracker", 2)) == approx(4 * following + flat)


def test_many_trackers_lose_their_share_of_time_times_what_lying_flat_costs():
    scenario = tracked({"level": "string", "serves": 2, "stuck_at": "flat"} | FAILS, strings=41)
    rate_per_h, hours = 6 / YEAR_H + 1 / 480, np.arange(YEAR_H) + 0.5
    down = (1 - UP) * (1 - np.exp(-rate_per_h * hours))
    expected = 41 * down @ (power(scenario).power_per_unit - power(scenario, 0).power_per_unit)
    results = run(scenario, 60)
    assert_agrees(results.metrics["lost_energy_kwh_per_year"], expected)
    assert_agrees(results.summary["components"]["tracker"]["downtime_h_per_year"], 21 * down.sum())


@pytest.mark.parametrize(
    ("stopped", "lost_kw"),
    [
        ([("module", 5)], 0.6),  # its neighbour no longer clips
        ([("connector", 5)], 0.6),
        ([("module", 5), ("connector", 5)], 0.6),
        ([("module", 4), ("connector", 5)], 1.5),
        ([("inverter", 2)], 1.5),
        ([("inverter", 2), ("module", 5)], 1.5),
        ([("inverter", 2), ("module", 6)], 2.1),
        ([("fuse", 1), ("inverter", 2), ("module", 7)], 3),
        ([("panel", 0)], 6),
        ([("panel", 1), ("fuse", 3)], 6),
        ([("transformer", 0), ("module", 0)], 18),
    ],
)
def test_what_a_stop_costs_among_microinverters(stopped, lost_kw):
    parts = {"panel": {"level": "string", "serves": 2}, "transformer": {"level": "array", "serves": 2}}
    inverter = MICRO | {"serves": 2, "power": "1.5 kW", "efficiency": "90%"}
    field = array(count=3, strings=3, modules_per_string=4, connector={}, fuse={}, inverter=inverter, parts=parts)
    assert with_stopped(plant(field), *stopped) == approx(27 - lost_kw)


@pytest.mark.parametrize(
    ("stopped", "modules"),
    [
        ([("module", 1)], 1),
        ([("connector", 1), ("module", 1)], 1),
        ([("converter", 0)], 2),
        ([("converter", 2)], 1),
        ([("converter", 3), ("module", 6), ("connector", 4)], 3),
        ([("string", 1), ("converter", 4)], 5),
    ],
)
def test_what_a_stop_costs_among_optimisers(stopped, modules):
    optimiser, inverter = {"level": "module", "serves": 2, "efficiency": "90%"}, {"power": "8.5 kW"}
    field = array(strings=2, modules_per_string=5, connector={}, string={}, converter=optimiser, inverter=inverter)
    assert with_stopped(plant(field)) == approx(8.5)
    assert with_stopped(plant(field), *stopped) == approx(0.9 * (10 - modules))


def test_microinverters_equal_an_array_for_each_module():
    inverter = {"power": "0.7 kW", "efficiency_curve": {"10%": "90%", "100%": "96%"}}
    failure = {"fides": {"preset": "inverter"}}
    one_each, micro = (
        plant(
            array(tilt=30, inverter=inverter | {"failure": failure, "repair": "1 h"} | keys, **sizes), weather=OUTDOORS
        )
        for keys, sizes in (({}, {"count": 6}), ({"level": "module"}, {"strings": 2, "modules_per_string": 3}))
    )
    assert with_stopped(micro, ("inverter", 4)) == approx(with_stopped(one_each, ("inverter", 4)))
    rates = [pvsim.rates(each).tables for each in (micro, one_each)]
    for name, table in rates[0].items():
        assert table.select_dtypes(float).to_numpy() == approx(
            rates[1][name].select_dtypes(float).to_numpy(), nan_ok=True
        )


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({"inverter": MICRO | FAILS}, UP**4),
        ({"converter": {"level": "module", "serves": 3} | FAILS}, UP**4),
        # One module of two gives 1 kW of the 1.5 kW that both do.
        ({"inverter": MICRO | FAILS | {"serves": 2, "power": "1.5 kW"}}, UP**4 * (UP**2 + 2 * (1 - UP**2) / 1.5)),
    ],
)  # fmt: skip
def test_simulator_and_diagram_meet_the_closed_form(keys, share):
    scenario = plant(array(strings=2, modules_per_string=4, module=FAILS, connector=FAILS, fuse=FAILS, **keys), years=3)
    exact = pvsim.analyze(scenario).summary
    assert exact["energy_availability_by_year"][-1] == approx(share, rel=1e-4)
    assert not exact["left_out"]
    assert_agrees(run(scenario, 20).metrics["energy_availability"], exact["energy_availability"])


def test_a_string_with_optimisers_gives_power_while_any_module_does():
    field = array(modules_per_string=3, module=FAILS, converter={"level": "module", "serves": 2} | FAILS)
    blocks = pvsim.analyze(plant(field)).tables["blocks"].set_index(["level", "structure"])["availability"]
    assert blocks["string", "series"] == approx(UP**5)
    assert blocks["string", "parallel"] == approx(1 - (1 - UP * (1 - (1 - UP) ** 2)) * (1 - UP**2))


def test_priorities_and_permits_go_by_what_a_unit_serves():
    tracker, inverter = {"level": "string", "serves": 2}, MICRO | {"serves": 2}
    scenario = tracked(tracker, count=2, strings=5, modules_per_string=6, connector={}, fuse={}, inverter=inverter)
    groups = {group.kind: group for group in prepared(scenario).plant.groups}
    found = {kind: (group.count, group.power_at_stake_kw, group.is_major) for kind, group in groups.items()}
    assert found == {
        "module": (60, 1, False), "connector": (60, 1, False), "fuse": (10, 6, False), "inverter": (30, 2, False),
        "tracker": (6, 3, False),
    }  # fmt: skip
    assert [groups["tracker"].size_of(unit) for unit in range(6)] == [1, 1, 0.5] * 2


@pytest.mark.parametrize("kind", ["module", "converter"])
def test_a_threshold_counts_single_modules_behind_optimisers(kind):
    dies = {"failure": {"rate": "9/yr"}, "repair": "0 h", "detection": {"threshold": "30%"}}
    keys = {"module": {}, "converter": {"level": "module"}}
    log = run(plant(array(modules_per_string=10, **keys | {kind: keys[kind] | dies}))).tables["events"]
    assert set(log["closed_h"].value_counts()) == {3}


def test_an_event_strikes_single_microinverters():
    events = {"surge": {"rate": "20/yr", "strikes": {"inverter": "10%"}, "repair": "10 h"}}
    scenario = plant(array(modules_per_string=20, inverter=MICRO), events=events)
    assert_agrees(run(scenario, 40).metrics["lost_energy_kwh_per_year"], 20 * 2 * 10 * 0.8)


def test_entries_of_the_library_bring_their_ranges():
    micro = array(name="a", modules_per_string=4, inverter={"like": "microinverter", "power": "0.8 kW"})
    optimised = array(name="b", modules_per_string=4, converter={"like": "optimiser"})
    link = {"link": {"failure": {"rate": "1/yr"}, "stuck_at": 30}}
    rows = array(name="c", strings=4, tracker={"like": "tracker", "level": "string", "modes": link})
    own = {"arrays.c.tracker.modes.link.failure.rate": {"p5": "0.5/yr", "p95": "2/yr"}}
    scenario = pvsim.load_scenario(plant(micro, optimised, rows, weather=OUTDOORS, uncertain=own))
    paths = {each.path for each in doubts_of(scenario).inputs}
    assert {"arrays.a.inverter.failure.rate", "arrays.b.converter.efficiency", *own} <= paths
    counts = {each.path: each.count for each in placements(scenario.settings)}
    assert [counts[f"arrays.{path}"] for path in ("a.inverter", "b.converter", "c.tracker")] == [4, 4, 4]
    assert pvsim.load_scenario(scenario.to_dict()).settings.arrays[2].tracker.position_in("link") == 30


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"tracker": {"serves": 2}}, "tracker.serves", "level: string"),
        ({"tracker": {"stuck_at": "stow"}}, "tracker.stuck_at", "angle at which it stows"),
        ({"tracker": {"stuck_at": 120}}, "tracker.stuck_at", "-90 to 90"),
        ({"inverter": {"power": "1 kW", "serves": 2}}, "inverter.serves", "level: module"),
        ({"inverter": MICRO | {"serves": 2}}, "inverter.serves", "left over"),
        ({"tracker": {"count": 4}}, "tracker.count", "serves for the strings"),
        ({"tracker": {"stow_angle": 30}}, "tracker.stow_angle", "stuck_at"),
        ({"microinverter": {}}, "microinverter", "inverter: {level: module"),
        ({"optimizer": {}}, "optimizer", "converter: {level: module}"),
        ({"inverter": MICRO, "converter": {}}, "converter", "string inverter"),
    ],
)
def test_a_structure_that_cannot_be_is_refused(keys, key, words):
    with pytest.raises(pvsim.InputError) as caught:
        pvsim.load_scenario(plant(array(modules_per_string=3, **keys)))
    (problem,) = caught.value.problems
    assert problem.key.endswith(key) and words in problem.fix


def test_sizes_that_look_wrong_are_warned_of():
    def warnings(**keys):
        return " ".join(prepared(plant(array(modules_per_string=12, **keys), weather=OUTDOORS)).warnings)

    assert "add level: module" in warnings(tilt=20, inverter={"power": "0.8 kW"})
    assert "one microinverter" in warnings(tilt=20, inverter=MICRO | {"power": "10 kW"})
    assert "times the inverter" not in warnings(tilt=20, inverter=MICRO)
    assert "Check its level" in warnings(tracker={"level": "array", "serves": 3})


def test_the_diagram_shows_the_structure():
    tracker = {"level": "string", "serves": 2}
    micro = array(name="a", count=2, strings=3, modules_per_string=4, inverter=MICRO | {"serves": 2}, tracker=tracker)
    scenario = plant(micro, array(name="b", tilt=9, converter={"level": "module"}))
    text = " ".join(line for box in one_line(pvsim.load_scenario(scenario).to_dict()).boxes for line in box.lines)
    assert all(
        each in text for each in ("12 × Microinverter", "tracker for every 2 strings", "optimiser for every module")
    )


def test_time_availability_counts_single_modules_and_no_stuck_rows():
    dead, terms = fails_after("1 h", "never"), {"guarantee": {"availability": "99%", "basis": "time"}}
    link = {"modes": {"link": fails_after("9 h", "never", stuck_at=40)}, "level": "string"}
    inverter = MICRO | dead | {"failure": dead["failure"] | {"share": "30%"}}
    scenario = tracked(FAILS | link, strings=2, modules_per_string=10, inverter=inverter) | {"economics": terms}
    life = simulate(prepared(scenario).plant, 0)
    stopped = (life.changes[:, 1] == 1).sum()
    assert 0 < stopped < 20
    days = life.ideal.days
    assert uptime_h(life.plant, days, life.changes, NO_CUTS) == approx(
        daylight_h(life.plant, days) * (1 - stopped / 20)
    )


def test_excused_work_leaves_the_rows_where_the_work_does():
    service = {"every": "1000 h", "duration": "100 h"}
    never = {"link": fails_after("9 yr", "1 h", stuck_at="flat")}
    terms = {"guarantee": {"availability": "99%", "excused": ["preventive"]}, "export_price": "0.1/kWh"}
    scenario = tracked({"stuck_at": 60, "preventive": service, "modes": never}) | {"economics": terms}
    life = simulate(prepared(scenario).plant, 0)
    yearly = {
        name: np.ones(1) for name in ("delivered_kwh", "ideal_delivered_kwh", "ideal_exported_kwh", "ideal_revenue")
    }
    owed_kwh = settle(life, yearly, False)[1][TOTALS.index("owed_kwh")]
    assert owed_kwh == approx(totals(life.flow)["delivered_kwh"])


def test_a_microinverter_is_no_plant_inverter():
    with pytest.raises(pvsim.InputError, match="belong to an array"):
        pvsim.load_scenario(plant(inverter={"like": "microinverter", "power": "1 kW"}))
