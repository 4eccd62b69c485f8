"""What must hold on any hybrid plant."""

import atexit
import random
import shutil
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plants import YEAR_H, array, fixed, hourly_weather, lifetime, plant, totals
from pytest import approx
from random_operation import random_commands, random_plant, scenario_of

from pvsim.simulation.attribution import attribute
from pvsim.simulation.flow import EnergyFlow
from pvsim.simulation.kernel import records as rec

SEEDS = [1027, 1060, 1062, 1085, *range(1000, 1020)]  # the first four once failed
CEC = "SMA_America__SB7_7_1SP_US_40__240V_"


@cache
def record_of_cuts():
    """Sixty cuts at odd minutes, in a file that is removed at exit."""
    chance, folder = np.random.default_rng(0), Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    starts = pd.Timestamp("2023-01-01") + pd.to_timedelta(np.sort(chance.integers(0, 100_000, 60)), "min")
    ends = starts + pd.to_timedelta(chance.integers(5, 600, 60), "min")
    pd.DataFrame({"start": starts, "end": ends}).to_csv(folder / "cuts.csv", index=False)
    return folder / "cuts.csv"


def crossed(seed):
    """A random hybrid plant, with the rules that a plain model leaves out."""
    chance, plant = random.Random(-seed), random_plant(seed)
    scenario = scenario_of(plant, seed, random_commands(seed, plant, 1000), chance.choice(["200 h", "3000 h"]))

    def sometimes(block, share=0.25, **keys):
        block |= {key: value for key, value in keys.items() if chance.random() < share}

    weak = {"failure": {"mttf": "900 h"}, "repair": {"mean": "100 h"}, "derate": "40%"}
    service = {"every": "40 d", "duration": "5 h", "replace": False}
    for kind in ("grid", "inverter", "battery", "generator", "charge_controller"):
        if kind in scenario:
            sometimes(scenario[kind].setdefault("modes", {}), weak=weak)
            sometimes(scenario[kind], 0.15 * (kind != "grid"), preventive=service)
    table = {"100%": 200, "50%": 600, "20%": 1000}
    ageing = {"cycles_by_depth": table, "calendar_life": "2 yr", "repair": {"mean": "3 d", "replace": True}}
    sometimes(scenario["battery"], ageing=ageing, self_discharge="5 %/mo", units_per_string=2)
    sometimes(scenario["battery"], 0.07, strings=0)
    sometimes(scenario["inverter"], derate_of="output")
    sometimes(scenario, 0.1, inverter={"cec": CEC}, charge_controller={"standby": "30 W", "count": 2})
    sometimes(scenario["inverter"], 0.05, count=0)
    sometimes(scenario.setdefault("parts", {}), 0.2, main={"level": "output", "modes": {"weak": weak}})
    sometimes(
        scenario["parts"], 0.2, breaker={"level": "battery", "modes": {"weak": weak, "open": weak | {"derate": 1}}}
    )
    sometimes(scenario, maintenance={"crews": 1, "shift": {}}, weather=scenario["weather"] | {"resample": "blocks"})
    if generator := scenario.get("generator"):
        life = {"distribution": "weibull", "shape": 2, "scale": "150 h", "clock": "running", "share": "80%"}
        sometimes(generator, 0.4, start_failure="5%", failure=life, detection={"delay": "6 h"})
        sometimes(generator, preventive={"at_age": "90 h", "clock": "running", "duration": "3 h", "replace": False})
        sometimes(generator["modes"], filter=weak | {"failure": fixed("70 h", clock="running")})
        sometimes(generator.get("tank", {}), 0.5, refill_every="3 d", delay={"mean": "1 d"})
        sometimes(generator, 0.07, count=0)
    elif chance.random() < 0.3:
        del scenario["load"]
    if chance.random() < 0.1:
        del scenario["inverter"]
    if "generator" in scenario and not scenario["generator"]["count"]:
        scenario.pop("policies", None)
    if "grid" in scenario:
        sometimes(scenario["grid"], 0.4, schedule=[{"start_hour": 22, "end_hour": 2, "days": "mon-fri"}])
        sometimes(scenario["grid"], 0.4, record={"file": str(record_of_cuts()), "resample": "blocks"})
        peak = {"start_hour": 17, "end_hour": 21, "import_price": "0.4/kWh", "export_price": "0.1/kWh"}
        sometimes(scenario, 0.4, economics={"import_price": "0.2/kWh", "tariff": [peak]})
    return scenario


@cache
def lived(seed):
    return lifetime(crossed(seed))


def assert_alike(flow, other, but=()):
    first, second = totals(flow), totals(other)
    for name in first.keys() - {"stored_kwh", "longest_spell_h", *but}:
        assert first[name] == approx(second[name], rel=1e-7, abs=1e-4), name


@pytest.mark.parametrize("seed", SEEDS)
def test_energy_balances(seed):
    life = lived(seed)
    for flow in (life.flow, life.ideal):
        kwh, tally = totals(flow), flow.output.tally
        assert min(tally[name].min() for name in kwh if name != "delivered_kwh") > -1e-6
        spent = kwh["delivered_kwh"] + kwh["curtailed_kwh"] + kwh["converter_loss_kwh"] + kwh["charged_kwh"]
        assert kwh["pv_kwh"] + kwh["discharged_kwh"] == approx(spent, abs=1e-4)
        bought = kwh["imported_kwh"] + kwh["generator_kwh"] - kwh["dumped_kwh"]
        served = kwh["delivered_kwh"] - kwh["exported_kwh"] + bought
        assert served + kwh["unserved_kwh"] == approx(kwh["demand_kwh"], abs=1e-4)
        gained = flow.now("stored_kwh") + flow.state.battery["held_kwh"].sum() - flow.initial_kwh
        assert kwh["charged_kwh"] - kwh["discharged_kwh"] - kwh["battery_loss_kwh"] == approx(gained, abs=1e-4)
        assert (tally["critical_unserved_kwh"] <= tally["unserved_kwh"] + 1e-9).all()
        assert kwh["spells"] == flow.output.spell_counts.sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_fuel_balances(seed):
    life = lived(seed)
    kwh, sets, tank_l = totals(life.flow), life.flow.state.sets, life.plant.wiring.ratings[0]["tank_l"]
    for_energy_l = kwh["fuel_l"] - 0.4 * kwh["generator_h"]
    assert sets["fuel_l_per_kwh"].min(initial=1) * kwh["generator_kwh"] <= for_energy_l + 1e-6
    assert sets["fuel_l_per_kwh"].max(initial=0) * kwh["generator_kwh"] >= for_energy_l - 1e-6
    if life.plant.wiring.ratings[0]["stepwise"]:
        assert [sets["running_h"].sum(), sets["starts"].sum()] == approx([kwh["generator_h"], kwh["generator_starts"]])
    if tank_l:
        flow, done, delivered_l = life.flow.replay(rec.NO_TALLY), 0, 0.0
        for row in np.flatnonzero(life.changes[:, 3] == rec.REFUELLED):
            flow.advance(life.changes[done:row], life.changes[row, 0])
            done, delivered_l = row, delivered_l + tank_l - flow.now("fuel_l")
        assert tank_l + delivered_l - life.flow.now("fuel_l") == approx(kwh["fuel_l"], abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replay_equals_the_live_pass_however_it_is_split(seed):
    """Rules that took turns without end would show as more starts when the steps are short."""
    life, chance = lived(seed), np.random.default_rng(seed)
    assert_alike(life.flow.replay(rec.BY_DAY).finish(life.changes), life.flow)
    flow, done = life.flow.replay(rec.BY_MONTH), 0
    flow.is_stepwise = life.flow.is_stepwise
    advance = flow.quick_advance()
    for time_h in [*np.sort(chance.uniform(0, 1500, 5000)), float(YEAR_H)]:
        row = np.searchsorted(life.changes[:, 0], time_h, "right")
        advance(life.changes[done:row].copy(), time_h)
        done = row
    assert_alike(flow, life.flow)


@pytest.mark.parametrize("seed", SEEDS)
def test_skipping_changes_nothing_and_the_causes_sum_to_the_whole(seed):
    life = lived(seed)
    days, cuts_h, actual, ideal = life.ideal.days, life.flow.output.cuts_h, totals(life.flow), totals(life.ideal)
    for changes in (life.changes, life.changes[life.changes[:, 0] < 500]):
        skipping = EnergyFlow(life.plant, days, rec.NO_TALLY, ideal=life.ideal, runs_dry=True, cuts_h=cuts_h)
        skipping, whole = skipping.finish(changes), life.flow.replay(rec.NO_TALLY).finish(changes)
        for name in ("unserved_kwh", "delivered_kwh"):
            assert skipping.total(name) == approx(whole.total(name), abs=1e-4)
    lost, unserved = attribute(life)
    assert lost.sum() == approx(ideal["delivered_kwh"] - actual["delivered_kwh"], abs=1e-4)
    assert unserved.sum() == approx(actual["unserved_kwh"] - ideal["unserved_kwh"], abs=1e-4)


def without_rules(block):
    rules = """standby efficiency_curve cec forms_grid reserve grid_charging critical shed_below start_below stop_above
    before_battery tank others min_load min_run_time start_failure failure preventive filter policies"""
    kept = {key: value for key, value in block.items() if key not in rules.split()}
    return kept | {key: without_rules(kept[key]) for key in ("inverter", "battery", "load") if key in kept}


@pytest.mark.parametrize("seed", SEEDS[:15])
def test_the_steps_give_the_fixed_order_where_no_rule_applies(seed):
    scenario = without_rules(crossed(seed))
    scenario |= {key: without_rules(scenario[key]) for key in ("generator", "charge_controller") if key in scenario}
    scenario.get("generator", {}).get("modes", {}).pop("filter", None)
    scenario.get("inverter", {}).setdefault("power", "5 kW")
    life = lifetime(scenario)
    stepwise = life.flow.replay(rec.BY_MONTH)
    stepwise.is_stepwise = True
    assert_alike(
        stepwise.finish(life.changes), life.flow, but=["generator_starts", "critical_unserved_kwh", "critical_loss_h"]
    )
    # The fixed order does not count the start of a set that takes over from one that stops.
    uncounted = totals(stepwise)["generator_starts"] - totals(life.flow)["generator_starts"]
    stops = sum(life.plant.groups[int(group)].kind == "generator" for _, group, _, loss in life.changes if loss == 1)
    assert 0 <= uncounted <= stops


@pytest.mark.parametrize("seed", range(8))
def test_the_fixed_order_takes_standby_from_the_dc_bus_as_the_steps_do(seed):
    chance = random.Random(seed)
    fails = {"failure": {"mttf": "900 h"}, "repair": {"mean": "60 h"}}
    derated = {"modes": {"weak": {"failure": {"mttf": "700 h"}, "derate": "40%"}}}
    battery = {"strings": 2, "unit_capacity": f"{chance.uniform(3, 30)} kWh", "discharge_efficiency": "90%"}
    battery |= chance.choice(
        [{}, {"ageing": {"cycles_at_full_depth": 300}, "repair": {"mean": "9 h", "replace": True}}]
    )
    scenario = plant(
        array(strings=8),
        weather=hourly_weather([0] * 9 + [chance.uniform(0, 1000) ** 2 / 1000 for _ in range(14)]),
        load={"constant": f"{chance.uniform(0.1, 2)} kW"},
        battery=fails | derated | battery | chance.choice([{}, {"unit_discharge_power": "0.1 kW"}]),
        charge_controller=fails | {"count": 2, "power": "3 kW", "standby": "40 W"},
        inverter=fails | {"count": 2, "power": "1 kW", "efficiency": "93%", "standby": f"{chance.uniform(5, 150)} W"},
    )
    life = lifetime(scenario)
    stepwise = life.flow.replay(rec.BY_MONTH)
    stepwise.is_stepwise = True
    assert not life.flow.is_stepwise
    assert_alike(stepwise.finish(life.changes), life.flow, but=["critical_unserved_kwh", "critical_loss_h"])
