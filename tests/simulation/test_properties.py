"""What must hold on any plant."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import YEAR_H, array, hourly_weather, lifetime, plant, run, totals
from pytest import approx

from pvsim import load_scenario
from pvsim.results.history import event_log
from pvsim.simulation.attribution import attribute
from pvsim.simulation.flow import EnergyFlow
from pvsim.simulation.kernel.records import NO_TALLY

SUN = np.maximum(np.sin((np.arange(YEAR_H) % 24 - 6) / 12 * np.pi), 0) * np.random.default_rng(1).uniform(
    0, 1100, YEAR_H
)
WEATHER = hourly_weather(SUN, temp_air=[10, 20, 30, 25, 15])


def block(required=None, **optional):
    def strategies(keys):
        return {
            key: each if isinstance(each, st.SearchStrategy) else st.sampled_from(each) for key, each in keys.items()
        }

    return st.fixed_dictionaries(strategies(required or {}), optional=strategies(optional))


FAILURES = [
    {"rate": "4/yr"},
    {"distribution": "fixed", "mean": "73 d"},
    {"distribution": "weibull", "shape": 2, "scale": "100 d", "arrhenius": {"activation_energy": "0.5 eV"}},
    {"rate": "20/yr", "share": "50%"},
]
REPAIRS = ["0 h", "never", "30 d", {"mean": "40 h", "cost": 9}, {"mean": "20 h", "cost": 70, "replace": True}]
DETECTIONS = [
    {"delay": {"mean": "2 d"}},
    {"inspect_every": "73 d", "probability": "70%", "cost": 3},
    {"threshold": "40%"},
]
MODE = block({"failure": FAILURES}, derate=["30%"], repair=REPAIRS, detection=DETECTIONS)
UPKEEP = {
    "failure": FAILURES,
    "modes": block({"fan": MODE}, board=MODE),
    "detection": DETECTIONS,
    "spares": [{"stock": 1, "lead_time": {"mean": "20 d"}}, {"stock": 2, "order_quantity": 3, "lead_time": "9 d"}],
    "preventive": [
        {"at_age": "60 d", "duration": "5 h", "cost": 2},
        {"every": "73 d", "replace": False, "restores": "0%"},
    ],
    "warranty": [{"duration": "100 d"}],
}


def component(required=None, **optional):
    return block({"repair": REPAIRS} | (required or {}), **UPKEEP, **optional)


def field(name, on_modules=False, **required):
    return block(
        {
            **required,
            "name": [name],
            "count": [1, 3],
            "strings": [1, 3],
            "modules_per_string": [2] if on_modules else [1, 2],
            "module": component(
                {"power": ["1 kW"], "model": ["linear", "piecewise"]}, bypassed=[True], degradation=["9 %/yr"]
            ),
        },
        fuse=component(),
        parts=block({"combiner": component({"level": ["string", "array"], "serves": [2]})}),
        **{} if on_modules else {"converter": component(efficiency=["95%"], level=["module"])},
    )


MICROINVERTER = component({"power": ["0.9 kW"], "level": ["module"]}, serves=[2])
AC_FIELD = field("ac", inverter=component({"power": ["2 kW"]})) | field("ac", True, inverter=MICROINVERTER)
PLANTS = block(
    {
        "format": [1],
        "years": [1, 2],
        "seed": st.integers(0, 99),
        "weather": [WEATHER, WEATHER | {"resample": "blocks", "yearly_spread": "5%"}],
        "arrays": st.tuples(field("dc"), AC_FIELD),
    },
    load=[{"constant": "0.6 kW"}, {"daily_energy": "30 kWh", "shape": "village", "growth": "20 %/yr"}],
    charge_controller=component({"count": [1, 2]}, power=["2 kW"], efficiency=["97%"]),
    battery=component(
        {"unit_capacity": ["4 kWh"], "strings": [1, 3], "units_per_string": [1, 2]},
        min_soc=["20%"], initial_soc=["50%"], charge_efficiency=["90%"], discharge_efficiency=["85%"],
        unit_charge_power=["0.4 kW"], unit_discharge_power=["0.3 kW"], self_discharge=["9 %/mo"],
        ageing=[{"cycles_at_full_depth": 60, "calendar_life": "1 yr"}],
    ),
    inverter=component({"power": ["1 kW"], "count": [1, 2]}, efficiency=["93%"]),
    grid=component(export_limit=["1 kW"], import_limit=["0.3 kW"]),
    generator=component({"power": ["0.2 kW"], "count": [2]}),
    parts=block({"main": component({"level": ["pv", "output"]})}),
    events=[{"storm": {"rate": "5/yr", "strikes": {"module": "40%", "inverter": "50%"}}}],
    maintenance=block(
        crews=[1, 3], shift=[{}], travel_time=["3 h"], labour_cost=["2/h"], call_out_cost=[5],
        batch=[{"kinds": ["module"], "size": 3, "visit_every": "73 d"}],
    ),
).map(lambda keys: {key: value for key, value in keys.items() if key != "generator" or "load" in keys})  # fmt: skip


@settings(max_examples=150)
@given(PLANTS)
def test_energy_balances_and_demand_is_served_or_unserved(scenario):
    life = lifetime(scenario)
    for flow in (life.flow, life.ideal):
        kwh = totals(flow)
        assert flow.output.tally.view(float).min() > -1e-6
        spent = kwh["delivered_kwh"] + kwh["curtailed_kwh"] + kwh["converter_loss_kwh"] + kwh["charged_kwh"]
        assert kwh["pv_kwh"] + kwh["discharged_kwh"] == approx(spent, abs=1e-5)
        served = kwh["delivered_kwh"] - kwh["exported_kwh"] + kwh["imported_kwh"] + kwh["generator_kwh"]
        assert served + kwh["unserved_kwh"] == approx(kwh["demand_kwh"], abs=1e-4)
        gained = flow.now("stored_kwh") + flow.state.battery["held_kwh"].sum() - life.plant.initial_kwh
        assert kwh["charged_kwh"] - kwh["discharged_kwh"] - kwh["battery_loss_kwh"] == approx(gained, abs=1e-5)
        assert kwh["spells"] == flow.output.spell_counts.sum()

    # Skipping the stretches that equal the plant without failures changes nothing, and the causes sum to the whole.
    skipping = EnergyFlow(life.plant, life.ideal.days, NO_TALLY, ideal=life.ideal).finish(life.changes)
    actual, ideal = totals(life.flow), totals(life.ideal)
    assert skipping.total("unserved_kwh") == approx(actual["unserved_kwh"], abs=1e-5)
    lost, unserved = attribute(life)
    assert lost.sum() == approx(ideal["delivered_kwh"] - actual["delivered_kwh"], abs=1e-5)
    assert unserved.sum() == approx(actual["unserved_kwh"] - ideal["unserved_kwh"], abs=1e-5)


@settings(max_examples=150)
@given(PLANTS)
def test_the_jobs_account_for_every_hour_that_the_circuit_saw_a_unit_stopped(scenario):
    life = lifetime(scenario)
    log, horizon_h = event_log(life), life.plant.horizon_h
    changes = pd.DataFrame(life.changes, columns=["time_h", "group", "unit", "loss"]).query("loss >= 0")
    assert changes["time_h"].is_monotonic_increasing
    until_h = changes.groupby(["group", "unit"])["time_h"].shift(-1).fillna(horizon_h)
    stopped_h = ((until_h - changes["time_h"]) * (changes["loss"] == 1)).groupby(changes["group"]).sum()
    for number, group in enumerate(life.plant.groups):
        assert log["downtime_h"][log["component"] == group.path].sum() == approx(stopped_h.get(number, 0), abs=1e-6)

    worked = log.dropna(subset="work_started_h").fillna({"closed_h": horizon_h})
    assert (np.diff(worked.loc[:, "opened_h":"closed_h"].to_numpy(), axis=1) >= 0).all()
    ours = worked[worked["kind"] != "grid"]
    busy = (
        pd.concat([pd.Series(1, ours["crew_ready_h"]), pd.Series(-1, ours["closed_h"])]).groupby(level=0).sum().cumsum()
    )
    assert busy.empty or busy.max() <= scenario.get("maintenance", {}).get("crews", np.inf)


def test_energy_equals_a_plain_replay_of_the_event_log():
    part = {"failure": {"rate": "3/yr"}, "repair": {"mean": "15 d"}}
    keys = {"module": part, "fuse": part, "inverter": part | {"power": "5 kW", "efficiency": "90%"}}
    life = lifetime(plant(array(count=4, strings=3, modules_per_string=3, **keys), weather=WEATHER))
    log = event_log(life).fillna({"closed_h": YEAR_H})
    edges = np.unique(np.concatenate([np.arange(YEAR_H + 1), log["opened_h"], log["closed_h"]]))
    works = np.ones((12, len(edges) - 1), bool)
    for job in log.itertuples():
        strings = {"module": job.unit // 3, "fuse": job.unit, "inverter": slice(3 * job.unit, 3 * job.unit + 3)}[
            job.kind
        ]
        works[strings, (edges[:-1] >= job.opened_h) & (edges[:-1] < job.closed_h)] = False
    array_kw = np.minimum(works.reshape(4, 3, -1).sum(axis=1) * 3 * 0.9 * SUN[edges[:-1].astype(int)] / 1000, 5)
    assert totals(life.flow)["delivered_kwh"] == approx(array_kw.sum(axis=0) @ np.diff(edges), rel=1e-10)


def test_the_short_process_of_plain_units_gives_the_times_of_the_full_one():
    def idle(site):
        yield site.env.timeout(1)

    module = {"failure": FAILURES[2], "repair": REPAIRS[4], "degradation": "5 %/yr"}
    field = array(strings=9, module=module, fuse={"failure": FAILURES[0], "repair": REPAIRS[3]})
    scenario = plant(field, weather=WEATHER, years=3)
    short, full = lifetime(scenario), lifetime(scenario | {"policies": [{"function": idle}]})
    pd.testing.assert_frame_equal(event_log(short), event_log(full), rtol=1e-12)
    assert totals(short.flow) == approx(totals(full.flow))


def test_costs_and_downtime_summed_from_the_event_logs_equal_the_reported_totals():
    scenario = load_scenario("grid-1mw", {"uncertain": None, "sample_rare_failures": False})
    logs = [run(scenario, 3, trace=number) for number in (1, 2, 3)]
    summary, jobs = logs[0].summary, pd.concat([each.tables["events"] for each in logs])
    years = 3 * summary["years"]
    for cost in ("parts", "labour", "call_outs"):
        assert jobs[f"{cost}_cost"].sum() / years == approx(summary["costs_per_year"][cost]["mean"])
    paid = jobs.filter(like="_cost").to_numpy().sum() / years + 600  # and the yearly inspection
    assert paid == approx(summary["metrics"]["maintenance_cost_per_year"]["mean"])
    down_h = (jobs["closed_h"].fillna(summary["years"] * YEAR_H) - jobs["opened_h"]).groupby(jobs["kind"]).sum()
    for kind, hours in down_h.items():
        assert hours / years == approx(summary["components"][kind]["downtime_h_per_year"]["mean"])
