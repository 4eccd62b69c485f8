"""Each key of a hybrid plant is either taken into an exact answer, or named as left out of it."""

import pytest
from pytest import approx

import pvsim
from pvsim.conditions.loading import hourly_loading
from pvsim.scenario.battery import Battery
from pvsim.scenario.converters import Inverter
from pvsim.scenario.generators import Generator
from pvsim.scenario.grid import Grid
from pvsim.scenario.placement import placements
from pvsim.studies.check import check
from pvsim.studies.reader import Reader
from pvsim.studies.sweep import sweep_cases

# Down for just half of the time, to within the start from new.
HALF = {"failure": {"mttf": "5 h"}, "repair": {"mean": "5 h"}}
ARRAY = {"strings": 2, "modules_per_string": 5, "module": {"power": "1 kW", "model": "linear"}, "fuse": HALF}
PLANT = {"format": 1, "years": 1, "weather": {"constant": {"poa_global": 1000}}, "arrays": [ARRAY]}
CURVE = {"10%": "50%", "40%": "80%", "90%": "90%"}  # of 10 kW, 5 kW in gives 4 kW and 10 kW gives 9 kW
CEC = "SMA America: SB7.0-1SP-US-40 [240V]"
LOAD, BATTERY = {"load.constant": "2 kW"}, {"battery.unit_capacity": "9 kWh"}
SET = LOAD | {"generator.power": "3 kW", "generator.repair": "1 d"}
INVERTER, CONTROLLER = {"inverter.power": "10 kW"}, {"charge_controller.power": "10 kW"}
RUNNING = {"mttf": "1100 h", "clock": "running"}

# The key and its value, what else it needs, and the key that `left_out` names for it.
LEFT_OUT = [
    ("battery.reserve", "50%", BATTERY, "battery"),
    ("battery.grid_charging", "1 kW", BATTERY | {"battery.reserve": "50%"}, "battery"),
    ("battery.temperature", "air", BATTERY, "battery"),
    ("battery.capacity_by_temperature", {"0 C": "80%"}, BATTERY | {"battery.temperature": "air"}, "battery"),
    ("battery.ageing", {"cycles_by_depth": {"100%": 300, "50%": 900}, "repair": "1 d"}, BATTERY, "battery"),
    ("load.critical", "40%", LOAD, "load.critical"),
    ("load.shed_below", "30%", LOAD | BATTERY | {"load.critical": "40%"}, "load.critical"),
    ("generator.min_load", "30%", SET, "generator"),
    ("generator.min_run_time", "1 h", SET, "generator"),
    ("generator.start_failure", "1%", SET, "generator"),
    ("generator.failure", RUNNING, SET, "generator"),
    ("generator.preventive", {"at_age": "250 h", "clock": "running"}, SET, "generator"),
    ("generator.start_below", "30%", SET | BATTERY, "generator"),
    ("generator.stop_above", "60%", SET | BATTERY, "generator"),
    ("generator.before_battery", True, SET | BATTERY, "generator"),
    ("generator.tank", {"size": "90 L", "refill_below": "30%"}, SET, "generator"),
    ("generator.others", {"small": {"power": "1 kW"}}, SET, "generator.others"),
    ("inverter.standby", "50 W", INVERTER, "inverter.standby"),
    ("inverter.efficiency_curve", CURVE, INVERTER, "inverter.efficiency_curve"),
    ("inverter.cec", CEC, {}, "inverter.cec"),
    ("inverter.forms_grid", True, INVERTER | {"arrays.0.inverter.power": "9 kW"}, "inverter.forms_grid"),
    ("charge_controller.standby", "50 W", {}, "charge_controller.standby"),
    ("charge_controller.efficiency_curve", CURVE, CONTROLLER, "charge_controller.efficiency_curve"),
    ("grid.schedule", [{"start_hour": 18, "end_hour": 20}], {}, "grid.schedule"),
    ("grid.record", {"file": "cuts.csv"}, {}, "grid.record"),
    ("grid.failure.by_hour", [1] * 23 + [9], {"grid": HALF}, "grid.failure.by_hour"),
]  # fmt: skip


def left_out(results):
    return [each["key"] for each in results.summary["left_out"]]


@pytest.fixture(autouse=True)
def record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cuts.csv").write_text(
        "start,end\n2021-01-03 10:00,2021-01-03 12:00\n2021-12-20 10:00,2021-12-20 12:00\n"
    )


@pytest.mark.parametrize(("key", "value", "needed", "named"), LEFT_OUT, ids=[row[0] for row in LEFT_OUT])
def test_analyze_names_what_it_leaves_out(key, value, needed, named):
    results = pvsim.analyze(PLANT, needed | {key: value})
    assert named in left_out(results) and named in results.summary["warnings"][-1]


def test_no_key_of_these_blocks_is_forgotten():
    """A key that is added to one of them must be judged here. The whole battery and generator are left out."""
    taken_in = {"power", "count", "efficiency", "derate_of", "export_limit", "import_limit"}
    common = set(Battery.model_fields) & set(Generator.model_fields)
    for name, block in (("inverter", Inverter), ("grid", Grid)):
        keys = {field.alias or key for key, field in block.model_fields.items() if key not in common}
        assert {f"{name}.{key}" for key in keys - taken_in} <= {row[0] for row in LEFT_OUT}


@pytest.mark.parametrize("owner", ["arrays.0.inverter", "inverter", "charge_controller"])
@pytest.mark.parametrize(
    ("losses", "of_one_string_kw", "of_both_kw"),
    [({"standby": "1 kW", "efficiency": "90%"}, 3.6, 8.1), ({"efficiency_curve": CURVE}, 4, 9)],
)
def test_converter_losses_weigh_on_a_half_empty_array(owner, losses, of_one_string_kw, of_both_kw):
    results = pvsim.analyze(PLANT, {owner: {"power": "10 kW", **losses}})
    assert results.summary["energy_availability"] == approx(0.25 + 0.5 * of_one_string_kw / of_both_kw, abs=5e-4)
    assert bool(left_out(results)) == (owner != "arrays.0.inverter")


@pytest.mark.parametrize("changes", [{"arrays.0.inverter.cec": CEC}, {"inverter": {"cec": CEC}}])
def test_a_cec_inverter_agrees_with_the_simulation(changes):
    slow = {"failure": {"mttf": "20 d"}, "repair": {"mean": "5 d"}}
    keys = {"weather": {"file": "miami"}, "arrays.0.tilt": 20, "arrays.0.strings": 3, "arrays.0.fuse": slow}
    scenario = pvsim.load_scenario(PLANT, keys | changes)
    simulated = pvsim.run(scenario, replications=300, workers=1).metrics["energy_availability"]
    assert simulated.se < 0.002
    assert pvsim.analyze(scenario).summary["energy_availability"] == approx(simulated.mean, abs=4 * simulated.se)


def test_a_rate_by_month_is_taken_in():
    results = pvsim.analyze(PLANT, {"arrays.0.fuse": None, "grid": HALF, "grid.failure.by_month": [1] + [0] * 11})
    odds = 365 / 31
    assert left_out(results) == []
    assert 1 - results.summary["energy_availability"] == approx(31 / 365 * odds / (1 + odds), rel=0.02)


@pytest.mark.parametrize(
    ("changes", "path", "loading"),
    [
        ({"arrays.0.inverter": {"power": "10 kW", "efficiency_curve": CURVE}}, "arrays.0.inverter", 0.9),
        ({"arrays.0.inverter": {"power": "4 kW", "standby": "1 kW", "efficiency": "80%"}}, "arrays.0.module", 0.6),
        ({"inverter": {"power": "10 kW", "count": 2, "standby": "1 kW"}}, "inverter", 0.4),
        ({"charge_controller": {"power": "10 kW", "count": 2, "efficiency_curve": CURVE}}, "charge_controller", 0.4),
        (LOAD | BATTERY | {"grid": {}, "battery.reserve": "100%"}, "battery", 0),
    ],
)
def test_stress_follows_the_power_that_really_passes(changes, path, loading):
    conditions, _ = Reader().conditions(pvsim.load_scenario(PLANT, changes))
    (placement,) = [each for each in placements(conditions.plant) if each.path == path]
    assert hourly_loading(placement, conditions) == approx(loading)


SETS = SET | {
    "generator.count": 2,
    "generator.failure": RUNNING,
    "generator.modes.rust.failure.rate": "0.1/yr",
    "generator.others.small": {"power": "1 kW", "start_failure": "2%", "repair": "5 h"},
    "generator.tank": {"size": "90 L", "refill_below": "30%"},
}


def test_rates_does_not_take_running_hours_for_the_calendar():
    cuts = {"grid.schedule": [{"start_hour": 18, "end_hour": 20}], "grid.record.file": "cuts.csv"}
    results = pvsim.rates(pvsim.load_scenario(PLANT, SETS | cuts))
    assert results.summary["components"]["generator"]["rate_per_year"] == approx(0.1)
    assert left_out(results) == [
        "generator.failure",
        "generator.others.small.start_failure",
        "generator.tank",
        "grid.schedule",
        "grid.record",
    ]
    with pytest.raises(pvsim.InputError, match=r"use pvsim run, which counts generator\.failure"):
        pvsim.rates(pvsim.load_scenario(PLANT, SET | {"arrays.0.fuse": None, "generator.failure": RUNNING}))


def test_check_counts_unlike_sets():
    summary = check(pvsim.load_scenario(PLANT, SETS).document).summary
    assert summary["plant"]["generator_kw"] == 7
    assert [summary["components"][path]["count"] for path in ("generator", "generator.others.small")] == [2, 1]


def test_one_at_a_time_halves_and_doubles_a_failure_to_start_and_its_repair():
    scenario = pvsim.load_scenario(PLANT, SETS | {"sweep.one_at_a_time": True})
    cases = sweep_cases(scenario, scenario.settings.sweep)
    sets = [
        pvsim.load_scenario(PLANT, SETS | case.values).settings.generator.others["small"]
        for case in cases
        if ".small." in case.name
    ]
    assert [(each.start_failure, each.repair.mean_h) for each in sets] == [
        (0.02, 2.5),
        (0.02, 10),
        (0.01, 5),
        (0.04, 5),
    ]
