"""Surveys, warranties, defects, trades, closed days, shared stores and priorities: by hand and by closed forms."""

import math

import numpy as np
import pytest
from plants import YEAR_H, array, assert_agrees, fails_after, fixed, half_day_sun, hourly_weather, inverters, plant, run
from random_maintenance import as_scenario, random_plant

import pvsim
from pvsim.results.estimates import estimate
from pvsim.results.history import event_log
from pvsim.simulation.chance import has_chance
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.model import Plant
from pvsim.simulation.outage.probing import carried_hours
from pvsim.simulation.outcome import simulate_batch
from pvsim.simulation.salvage import salvage_value
from pvsim.studies.analyze import analyze
from pvsim.studies.prepare import prepare

HIDDEN = {"detection": {"delay": "never"}}
DAY_SHIFT = {"start_hour": 8, "end_hour": 16, "days": "mon-sun"}
DARK = {"constant": {"poa_global": 0, "temp_air": 25}}


def prepared(scenario):
    return prepare(pvsim.load_scenario(scenario))


def log(scenario, replication=0):
    return event_log(simulate(prepared(scenario).plant, replication))


def windy(*hours):
    return hourly_weather([1000], wind_speed=[15 if hour in hours else 2 + hour % 2 for hour in range(YEAR_H)])


def test_surveys_and_an_inspection_miss_a_fault_independently():
    keys = fails_after("50 h", "never", detection={"inspect_every": "100 h", "probability": "20%"})
    surveys = {"drone": {"every": "100 h", "finds": {"inverter": "25%"}}}
    surveys["walk"] = {"every": "100 h", "finds": {"inverter": "50%"}}
    found_h = log(plant(inverters(3000, **keys), maintenance={"surveys": surveys}))["detected_h"]
    assert_agrees(estimate(found_h.to_numpy()), 100 / (1 - 0.8 * 0.75 * 0.5), 0.02)


def test_a_survey_is_paid_once_for_all_kinds_and_arrays():
    arrays = [array(name=name, fuse=fails_after("3000 h", **HIDDEN), connector={}) for name in "ab"]
    surveys = {"drone": {"every": "4380 h", "cost": 500, "finds": {"fuse": 1, "connector": 1}}}
    results = run(plant(*arrays, maintenance={"surveys": surveys}))
    assert results.metrics["maintenance_cost_per_year"].mean == 1000
    assert results.tables["events"]["detected_h"].tolist()[:2] == [4380, 4380]


def test_a_survey_that_may_miss_is_chance():
    def ready(chance):
        surveys = {"drone": {"every": "1 mo", "finds": {"inverter": chance}}}
        return prepared(plant(inverters(1, **fails_after("50 h", **HIDDEN)), maintenance={"surveys": surveys})).plant

    assert has_chance(ready("90%")) and not has_chance(ready("100%"))


def test_a_warranty_that_restarts_pays_for_every_short_life(mean_yr=0.2):
    """A life that ends at t is paid for if it was longer than w, which needs t > w."""
    keys = {"failure": {"mttf": f"{mean_yr} yr"}, "repair": fixed("0 h", cost=1, replace=True)}
    jobs = log(plant(inverters(1500, warranty={"duration": "0.25 yr", "restarts": True}, **keys)))
    paid = np.bincount(jobs["unit"], jobs["parts_cost"], 1500)
    assert_agrees(estimate(paid), 0.75 / mean_yr * math.exp(-0.25 / mean_yr), 0.03)


def test_a_planned_replacement_restarts_the_warranty_and_a_repair_does_not():
    keys = fails_after("1500 h", fixed("0 h", cost=1), preventive={"every": "4000 h"})
    jobs = log(plant(inverters(1, warranty={"duration": "2000 h", "restarts": True}, **keys)))
    assert jobs.query("cause == 'failure'")["parts_cost"].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(("in_replacements", "expected"), [(True, 0.4 / 0.6), (False, 0.4)])
def test_defective_replacements_make_a_geometric_series(in_replacements, expected):
    failure = fixed("100 h", share="40%", in_replacements=in_replacements)
    jobs = log(plant(inverters(4000, failure=failure, repair=fixed("1 h", replace=True))))
    assert_agrees(estimate(np.bincount(jobs["unit"], minlength=4000).astype(float)), expected, 0.03)


def test_forcing_a_rare_defect_leaves_its_replacements_to_chance():
    failure = fixed("100 h", share="15%", in_replacements=True)
    results = run(plant(inverters(1, failure=failure, repair=fixed("100 h", replace=True))), 250)
    assert results.summary["rare_failures"]["forced"]
    assert_agrees(results.metrics["lost_energy_kwh_per_year"], 100 * 0.15 / 0.85, 0.035)


def test_each_trade_has_its_own_times_and_prices():
    crane = {"crews": 1, "response_time": "2 d", "travel_time": "3 h", "labour_cost": "200/h", "call_out_cost": 1000}
    crane |= {"crew_cost": "5000/yr", "shift": DAY_SHIFT}
    fuse, inverter = fails_after("5000 h", "1 h"), fails_after("5000 h", fixed("4 h", trade="crane"), power="1 kW")
    maintenance = {"crews": 1, "labour_cost": "50/h", "crew_cost": "700/yr", "trades": {"crane": crane}}
    results = run(plant(array(fuse=fuse, inverter=inverter), maintenance=maintenance))
    jobs = results.tables["events"].set_index("kind")
    # Hour 5000 is 08:00.
    assert jobs.loc["inverter", ["crew_ready_h", "work_started_h", "closed_h"]].tolist() == [5048, 5051, 5055]
    assert jobs.loc["fuse", "closed_h"] == 5001
    assert results.metrics["maintenance_cost_per_year"].mean == pytest.approx(7 * 200 + 1000 + 5000 + 50 + 700)


def test_salvage_takes_the_labour_of_the_trade():
    keys = fails_after("2 yr", fixed("10 h", cost=1000, replace=True))
    maintenance = {"labour_cost": "1/h", "trades": {"hv": {"kinds": ["inverter"], "labour_cost": "100/h"}}}
    ready = prepared(plant(inverters(1, **keys), maintenance=maintenance, economics={"salvage": "linear"})).plant
    assert salvage_value(simulate(ready, 0)) == pytest.approx(1000)


def test_wind_stops_only_the_crane_and_only_in_its_shift():
    """The night of day 4 and the noon of day 5 are windy. Both units fail at 14:00 on day 4."""
    maintenance = {"shift": DAY_SHIFT, "trades": {"crane": {"kinds": ["inverter"], "shift": DAY_SHIFT}}}
    maintenance["no_work"] = {"gales": {"wind_above": "36 km/h", "stops": ["crane"]}}
    field = array(fuse=fails_after("110 h", "4 h"), inverter=fails_after("110 h", "4 h", power="1 kW"))
    jobs = log(plant(field, weather=windy(98, 132), maintenance=maintenance)).head(2).set_index("kind")
    assert jobs["work_started_h"].tolist() == [110, 110]
    assert jobs["closed_h"].to_dict() == {"fuse": 5 * 24 + 10, "inverter": 6 * 24 + 10}


def test_closed_days_follow_the_weather_that_a_lifetime_draws():
    weather = {"file": "greensboro", "resample": "blocks"}
    scenario = plant(inverters(20, failure={"mttf": "20 d"}, repair="0 h") | {"tilt": 20}, weather=weather)
    ready = prepared(scenario | {"maintenance": {"no_work": {"heat": {"temperature_above": "30 C"}}}}).plant
    is_hot, starts = ready.calendars["default"].closed_by_weather, []
    assert 20 < is_hot.sum() < 100
    for replication in (0, 1):
        lifetime = simulate(ready, replication)
        closed, jobs = is_hot[lifetime.flow.days.pool_day], lifetime.jobs
        open_h = [next(day for day in range(int(h // 24), 365) if not closed[day]) * 24 for h in jobs["opened_h"]]
        assert jobs["work_started_h"] == pytest.approx(np.maximum(jobs["opened_h"], open_h))
        starts.append(closed)
    assert (starts[0] != starts[1]).any()


def test_the_mean_wait_for_a_season_of_closed_roads():
    """A fault waits half the season, by the chance that it comes in it."""
    keys = {"failure": {"distribution": "uniform", "min": "0 h", "max": "1 yr"}, "repair": "0 h"}
    scenario = plant(inverters(3000, **keys), maintenance={"no_work": {"rains": {"months": "jun-aug"}}})
    first = log(scenario).drop_duplicates("unit")
    assert_agrees(estimate(first["downtime_h"].to_numpy()), 92 / 365 * 46 * 24, 0.05)
    assert prepared(scenario).plant.calendars["default"].mean_wait_h == pytest.approx(92 / 365 * 46 * 24)


@pytest.mark.parametrize(
    ("stops", "part_h", "start_h"), [(None, 1416, 1416), (["spares"], 1416, 1416), (["default"], 800, 1416)]
)
def test_closed_roads_hold_up_a_part(stops, part_h, start_h):
    keys = fails_after("700 h", spares={"lead_time": "100 h"})
    rule = {"months": "feb"} | ({"stops": stops} if stops else {})
    job = log(plant(inverters(1, **keys), maintenance={"no_work": {"snow": rule}})).iloc[0]
    assert (job["part_ready_h"], job["work_started_h"]) == (part_h, start_h)


def test_closed_roads_hold_up_fuel():
    """The tank lasts 30 h and is filled every midnight, but not in February."""
    generator = {"power": "1 kW", "fuel": "1 L/kWh", "idle_fuel": "0 L/h"}
    generator["tank"] = {"size": "30 L", "refill_every": "1 d", "delay": "0 h"}
    scenario = plant(weather=DARK, load={"constant": "1 kW"}, generator=generator)
    lifetime = simulate(prepared(scenario | {"maintenance": {"no_work": {"snow": {"months": "feb"}}}}).plant, 0)
    assert lifetime.flow.output.tally["unserved_kwh"].sum() == pytest.approx(29 * 24 - 30)


def test_a_running_unit_is_not_left_off_through_a_closed_season():
    keys = {"preventive": {"at_age": "730 h", "duration": "12 h"}}
    job = log(plant(inverters(1, **keys), maintenance={"shift": DAY_SHIFT, "no_work": {"snow": {"months": "feb"}}}))
    assert job.iloc[0][["work_started_h", "downtime_h"]].tolist() == [59 * 24 + 8, 28]


def two_arrays(**keys):
    return [inverters(1, **keys) | {"name": name} for name in ("east", "west")]


def test_arrays_that_share_a_store_fare_like_one_array():
    """Its stock is also bought, held and credited once."""
    keys = fails_after("3000 h", fixed("5 h", cost=100))
    store = {"stock": 1, "lead_time": "500 h", "holding_cost": "1/h", "order_quantity": 2}
    economics = {"salvage": "linear"}
    shared = plant(*two_arrays(**keys), maintenance={"stores": {"hut": store | {"serves": ["inverter"]}}})
    apart, together = (
        simulate_batch(prepared(each | {"economics": economics}).plant, [0])
        for each in (shared, plant(inverters(2, spares=store, **keys)))
    )
    for name in ("present", "costs", "kinds"):
        assert apart[name] == pytest.approx(together[name]), name
    assert log(shared)["part_ready_h"].tolist()[:2] == [3000, 3500]


def test_a_forced_second_failure_finds_the_shared_store_empty():
    """Two units of rate r, one spare and an exponential lead time m: one waits for (2 r m)^2 / 2 of the time."""
    store = {"serves": ["inverter"], "stock": 1, "lead_time": {"mean": "0.1 yr"}}
    scenario = plant(*two_arrays(failure={"rate": "0.01/yr"}, repair="0 h"), maintenance={"stores": {"hut": store}})
    results = run(scenario | {"years": 10}, 150)
    assert results.summary["rare_failures"]["forced"]
    assert_agrees(results.metrics["lost_energy_kwh_per_year"], YEAR_H * 0.002**2 / 2, 0.2)


def order_of_work(priority, *arrays, **keys):
    jobs = log(plant(*arrays, maintenance={"crews": 1, "priority": priority}, **keys))
    jobs = jobs[jobs["opened_h"] < 5100].dropna(subset="work_started_h").sort_values("work_started_h")
    return jobs["component"].str.removeprefix("arrays.").tolist()


def test_a_fuse_behind_a_stopped_inverter_waits_also_by_night():
    """Hour 5016 is midnight."""
    fuse, dead = fails_after("5016 h", "1 h"), fails_after("100 h", "never", power="3 kW")
    arrays = array(name="big", modules_per_string=3, fuse=fuse, inverter=dead), array(name="small", fuse=fuse)
    assert order_of_work("lost_power", *arrays, weather=half_day_sun()) == ["big.fuse", "small.fuse"]
    assert order_of_work("current_loss", *arrays, weather=half_day_sun()) == ["small.fuse", "big.fuse"]


def test_two_stopped_units_in_series_go_before_a_smaller_loss():
    stop = fails_after("5000 h", "1 h")
    big = array(name="big", strings=3, converter=stop, inverter=stop | {"power": "3 kW"})
    order = order_of_work("current_loss", big, array(name="a", fuse=stop))
    assert order == ["big.converter", "big.inverter", "a.fuse"]


def test_a_long_queue_that_loses_nothing_does_not_hide_the_rest():
    """The 70 fuses of the first copy are behind an inverter that is down. They come first by number."""

    def stop_the_first(site):
        yield site.env.timeout(1)
        site.order_preventive(site.units("inverter")[0])

    inverter = {"power": "100 kW", "preventive": {"duration": "7000 h", "trade": "other"}}
    field = array(count=2, strings=70, fuse=fails_after("5000 h", "1 h"), inverter=inverter)
    maintenance = {"crews": 1, "priority": "current_loss", "trades": {"other": {}}}
    jobs = log(plant(field, maintenance=maintenance, policies=[{"function": stop_the_first}])).query("kind == 'fuse'")
    # The first choice weighs 64 of the 70 that lose nothing, and must take one of them.
    assert (jobs.sort_values("work_started_h")["unit"][1:71] >= 70).all()


def test_an_outage_keeps_the_trades_the_store_and_the_closed_days():
    """The set fails at hour 700, gets its part on 1 March and its crew 10 h later, and is back at hour 1430."""
    generator = {"power": "10 kW"} | fails_after("700 h", fixed("4 h", trade="fitter"))
    maintenance = {
        "priority": "current_loss",
        "trades": {"fitter": {"response_time": "10 h"}},
        "stores": {"hut": {"serves": ["generator"], "lead_time": "100 h"}},
        "no_work": {"snow": {"months": "feb"}},
    }
    battery = {"unit_capacity": "400 kWh", "reserve": "100%", "grid_charging": "5 kW", "min_soc": 0}
    fuses = array(strings=3, fuse=fails_after("1410 h"))
    keys = {"generator": generator, "battery": battery | {"charge_efficiency": 1, "discharge_efficiency": 1}}
    ready = prepared(plant(fuses, weather=DARK, load={"constant": "10 kW"}, grid={}, maintenance=maintenance, **keys))
    assert carried_hours(ready.plant, 0, np.array([1389.0, 1391.0]), 100.0).tolist() == pytest.approx([40, 100])


def test_outages_leave_random_plants_as_they_were(monkeypatch):
    """Whatever state the trades are in can be copied, and the copy changes nothing in the lifetime."""
    monkeypatch.setattr(Plant, "horizon_h", 720.0)
    starts_h = np.array([130.0, 245.0, 400.0, 500.0])
    for plain in (each for each in map(random_plant, range(30)) if each["load"]):
        ready = prepared(as_scenario(plain | {"storm": None}) | {"grid": {}}).plant
        last_h = carried_hours(ready, 0, starts_h, 100.0)[-1]
        assert last_h == pytest.approx(carried_hours(ready, 0, starts_h[-1:], 100.0)[0])


def test_analyze_counts_a_survey_and_a_response_time():
    keys = {"failure": {"mttf": "0.5 yr"}, "repair": "10 h", **HIDDEN}
    maintenance = {"trades": {"hv": {"kinds": ["inverter"], "response_time": "20 d"}}}
    maintenance["surveys"] = {"drone": {"every": "1 mo", "finds": {"inverter": "60%"}}}
    scenario = plant(inverters(100, **keys), years=2, maintenance=maintenance)
    exact = analyze(pvsim.load_scenario(scenario)).summary
    assert not len(exact["left_out"])
    simulated = run(scenario, 40).metrics["lost_energy_kwh_per_year"]
    assert_agrees(simulated, 100 * YEAR_H * (1 - exact["energy_availability"]), 0.02)


def test_analyze_names_what_it_leaves_out():
    keys = {"failure": {"mttf": "1 yr", "share": "5%", "in_replacements": True}, "repair": fixed("1 h", replace=True)}
    maintenance = {
        "trades": {"hv": {"kinds": ["inverter"], "crews": 1}},
        "surveys": {"drone": {"every": "1 mo", "finds": {"inverter": 1}}},
        "stores": {"hut": {"serves": ["inverter"], "lead_time": "1 d"}},
        "no_work": {"snow": {"months": "feb"}},
    }
    scenario = plant(inverters(1, detection={"inspect_every": "1 yr"}, **keys), maintenance=maintenance)
    assert set(analyze(pvsim.load_scenario(scenario)).tables["left_out"]["key"]) == {
        *(f"maintenance.{key}" for key in ("trades.hv.crews", "surveys.drone", "stores.hut", "no_work.snow")),
        "arrays.field.inverter.failure.in_replacements",
    }


def with_maintenance(maintenance, **keys):
    field = array(fuse=fails_after("1 yr"), inverter=fails_after("1 yr", power="1 kW") | keys.pop("inverter", {}))
    return plant(field, maintenance=maintenance, **keys)


STORE = {"lead_time": "1 d"}
FAN = {"modes": {"fan": fails_after("1 yr", fixed("1 h", cost=100))}}


@pytest.mark.parametrize(
    ("maintenance", "keys", "message"),
    [
        ({"no_work": {"a": {"wind_above": "9 m/s"}}}, {}, "has no wind speed"),
        ({"no_work": {"a": {"wind_above": 9}}}, {}, "m/s"),
        ({"no_work": {"a": {"temperature_above": "20 C"}}}, {}, "no working day for the default crews"),
        ({"no_work": {"a": {"months": "jan-jun"}, "b": {"months": "jul-dec"}}}, {}, "with a, leaves no working day"),
        ({"no_work": {"a": {"months": "jan-dec", "stops": ["spares"]}}}, {}, "no day for deliveries of spares"),
        ({"no_work": {"a": {"months": "jan", "wind_above": "9 m/s"}}}, {}, "separate reasons"),
        ({"no_work": {"a": {"months": "jan", "stops": ["crane"]}}}, {}, "neither a trade nor a delivery"),
        ({"trades": {"default": {}}}, {}, "taken by pvsim"),
        ({"trades": {"a": {"kinds": ["fuse"]}, "b": {"kinds": ["fuse"]}}}, {}, "also a kind of the trade 'a'"),
        ({"trades": {"a": {"kinds": ["tracker"]}}}, {}, "has no 'tracker'"),
        ({"trades": {"crane": {}}}, {"inverter": {"repair": fixed("1 h", trade="crain")}}, "no trade 'crain'"),
        ({"surveys": {"a": {"every": "1 yr", "finds": {"fuses": 1}}}}, {}, "has no 'fuses'"),
        ({"surveys": {"a": {"every": "1 yr", "finds": ["fuse"]}}}, {}, "such as {module: 90%}"),
        ({}, {"inverter": {"detection": "never"}}, "write {delay: never}"),
        ({"no_work": {"a": {"temperature_below": "0 C"}}}, {}, "only wind and heat"),
        ({"trades": {"hv": {}}}, {"grid": fails_after("1 yr", fixed("1 h", trade="hv"))}, "add needs_crew: true"),
        ({"stores": {"a": STORE | {"serves": ["fuse", "inverter"]}}}, {}, "one type of part"),
        ({"stores": {"a": STORE | {"serves": ["arrays.east.fuse"]}}}, {}, "has no 'arrays.east.fuse'"),
        ({"stores": {"a": STORE | {"serves": ["fuse"]}, "b": STORE | {"serves": ["arrays.field.fuse"]}}}, {}, "also"),
    ],
)
def test_refusals(maintenance, keys, message):
    with pytest.raises(pvsim.InputError, match=message):
        prepared(with_maintenance(maintenance, **keys))


@pytest.mark.parametrize(
    ("maintenance", "keys", "message"),
    [
        ({"trades": {"crane": {}}}, {}, "no job needs it"),
        ({"labour_cost": "9/h", "trades": {"hv": {"kinds": ["fuse"]}}}, {}, "works for nothing"),
        ({"crews": 1, "crew_cost": "9/yr", "trades": {"hv": {"kinds": ["fuse"]}}}, {}, "works for nothing"),
        ({"trades": {"hv": {"kinds": ["fuse", "grid"]}}}, {"grid": fails_after("1 yr")}, "no work on the grid"),
        ({"no_work": {"a": {"months": "jan", "stops": ["default", "fuel"]}}}, {}, "stops no fuel"),
        (
            {"trades": {"hv": {"kinds": ["fuse", "inverter"]}}, "no_work": {"a": {"months": 1, "stops": ["default"]}}},
            {},
            "who have no job. Name the trades: hv",
        ),
        ({"surveys": {"a": {"every": "2 yr", "finds": {"inverter": 1}}}}, {"inverter": HIDDEN}, "never takes place"),
        ({"surveys": {"a": {"every": "1 yr", "finds": {"module": 1}}}}, {}, "no module ever fails"),
        ({"stores": {"a": STORE | {"serves": ["inverter", "inverter.modes.fan"]}}}, {"inverter": FAN}, "fitted all"),
        (
            {"stores": {"a": STORE | {"serves": ["inverter"]}}},
            {"arrays": [array(name=f"of{kw}", inverter=fails_after("1 yr", power=f"{kw} kW")) for kw in (1, 2)]},
            "serves units of 1 kW, 2 kW",
        ),
        ({"no_work": {"a": {"temperature_above": "40 C"}}}, {}, "closes no day"),
        ({"no_work": {"a": {"months": "jan", "stops": ["spares"]}}}, {}, "always at hand"),
        ({"surveys": {"a": {"every": "1 yr", "finds": {"fuse": 1}}}}, {}, "noticed at once"),
        ({"surveys": {"a": {"every": "1 yr", "finds": {"fuse": "0.9%"}}}}, {}, "finds only 0.9%"),
        ({"stores": {"a": STORE | {"serves": ["module"]}}}, {}, "no job takes these parts"),
        ({}, {"inverter": HIDDEN}, "never found"),
        ({}, {"inverter": {"warranty": {"duration": "1 yr", "restarts": True}}}, "restarts has no effect"),
        ({}, {"inverter": {"failure": {"mttf": "1 yr", "in_replacements": True}}}, "all units have this mode"),
    ],
)
def test_warnings(maintenance, keys, message):
    assert message in " ".join(prepared(with_maintenance(maintenance, **keys)).warnings)
    assert message not in " ".join(prepared(with_maintenance({})).warnings)
