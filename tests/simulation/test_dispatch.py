"""Energy flows worked out by hand, or by another package."""

import microgrids
import numpy as np
import pytest
from plants import YEAR_H, array, events, fails_after, fixed, half_day_sun, hourly_weather, means, plant, run
from pytest import approx

DARK = {"constant": {"poa_global": 0}}
EENS, ENERGY = "eens_kwh_per_year", "energy_kwh_per_year"


def battery(kwh, **keys):
    return {"unit_capacity": f"{kwh} kWh"} | keys


def test_matches_the_microgrids_package():
    luck = np.random.default_rng(3)
    sun = np.maximum(np.sin((np.arange(YEAR_H) % 24 - 6) / 12 * np.pi), 0) * np.repeat(luck.uniform(0.1, 1, 365), 24)
    store = battery(
        40, min_soc="20%", charge_efficiency=0.95, discharge_efficiency=1 / 1.05,
        unit_charge_power="8 kW", unit_discharge_power="2.8 kW",
    )  # fmt: skip
    ours = means(plant(array(strings=20), weather=hourly_weather(1000 * sun), load={"constant": "3 kW"}, battery=store))
    theirs = microgrids.sim_operation(
        microgrids.Microgrid(
            microgrids.Project(),
            np.full(YEAR_H, 3.0),
            microgrids.DispatchableGenerator(0, 0, 0, 0, 0, 0, 1),
            microgrids.Battery(40, 0, 0, 1, 1, 8 / 40, 2.8 / 40, 0.05, 0.2, 1.0),
            {"pv": microgrids.Photovoltaic(20, sun, 0, 0, 1, 1.0)},
        )
    )
    assert ours[EENS] == approx(theirs.shed_energy, rel=1e-9)
    assert ours["curtailed_energy_kwh_per_year"] == approx(theirs.spilled_energy, rel=1e-9)


def test_a_battery_runs_empty_within_an_hour():
    got = means(plant(weather=DARK, load={"constant": "2.5 kW"}, battery=battery(10, min_soc="20%")))
    assert got["lole_h_per_year"] == approx(YEAR_H - 3.2)
    assert (got["lolf_per_year"], got["longest_outage_h"]) == approx((1, YEAR_H - 3.2))


def test_a_twenty_minute_outage_costs_twenty_minutes():
    inverter = fails_after("5000.5 h", "20 min", power="5 kW")
    results = run(plant(array(strings=9), load={"constant": "3 kW"}, inverter=inverter))
    assert results.metrics[EENS].mean == approx(1)
    cell = results.tables["by_month_hour"].query(f"{EENS} > 0")
    assert cell[["month", "hour"]].to_numpy().tolist() == [[7, 8]]
    assert results.tables["outage_durations"].query("mean > 0")["longer_than_h"].tolist() == [0.25]


def test_ac_coupled_pv_charges_through_the_inverter_both_ways():
    field = array(strings=9, inverter={"power": "9 kW"})
    store, inverter = battery(100, initial_soc="0%"), {"power": "1 kW", "efficiency": "90%"}
    got = means(plant(field, weather=half_day_sun(), load={"constant": "1 kW"}, battery=store, inverter=inverter))
    # Twelve hours at the inverter's 1 kW come back as 9.72 kWh. The last evening uses only 6.
    assert got[EENS] == approx(6 + 364 * (12 - 12 * 0.9 * 0.9))
    assert got["curtailed_energy_kwh_per_year"] == approx(365 * 12 * 7)


def test_a_deficit_takes_the_battery_then_the_grid_then_the_generators():
    generator = {"count": 3, "power": "1 kW", "fuel": "0.25 L/kWh", "idle_fuel": "0.5 L/h"}
    grid = fails_after("8000 h", "100 h", import_limit="2.5 kW")
    got = means(plant(weather=DARK, load={"constant": "4 kW"}, battery=battery(40), grid=grid, generator=generator))
    shared_h = YEAR_H - 10 - 100
    assert got[ENERGY] == approx(40)
    assert got["imported_energy_kwh_per_year"] == approx(2.5 * shared_h)
    assert got["generator_energy_kwh_per_year"] == approx(1.5 * shared_h + 300)
    assert got["fuel_l_per_year"] == approx(0.25 * (1.5 * shared_h + 300) + 0.5 * (2 * shared_h + 3 * 100))
    assert got[EENS] == approx(100)


def test_export_is_limited_and_stops_with_the_grid():
    got = means(
        plant(array(strings=9), load={"constant": "2 kW"}, grid=fails_after("8000 h", "60 h", export_limit="3 kW"))
    )
    assert got["exported_energy_kwh_per_year"] == approx(3 * (YEAR_H - 60))
    assert got["curtailed_energy_kwh_per_year"] == approx(4 * YEAR_H + 3 * 60)
    assert got[EENS] == 0


def test_unlike_arrays_clip_and_degrade_each_by_itself():
    clipped = array(strings=10, inverter={"power": "8.5 kW"}, module={"degradation": "10 %/yr"})
    other = array(name="other", count=2, strings=3, converter={"efficiency": "50%"})
    by_year = run(plant(clipped, other, years=4)).tables["by_year"]
    assert by_year[ENERGY].tolist() == approx([YEAR_H * (kw + 3) for kw in (8.5, 8.5, 8, 7)])


def test_clipping_hides_a_lost_string():
    hit = {"hail": {"rate": "50/yr", "strikes": {"fuse": "0.2%"}}}
    field = array(count=3, strings=10, fuse={"repair": "1 h"}, inverter={"power": "8 kW"})
    results = run(plant(field, events=hit), 10)
    assert results.summary["components"]["fuse"]["failures_per_year"]["mean"] > 1
    assert results.metrics["lost_energy_kwh_per_year"].mean == approx(0, abs=1e-6)


@pytest.mark.parametrize(("rating", "left_kw"), [({}, 5), ({"power": "8 kW"}, 8)])
def test_rated_controllers_cover_for_each_other(rating, left_kw):
    controllers = {"count": 2, "failure": {"rate": "3/yr"}, "repair": "never"} | rating
    results = run(plant(array(strings=10), charge_controller=controllers, years=3))
    first_h, second_h = results.tables["events"]["opened_h"]
    assert results.tables["trace"]["delivered_kw"].sum() == approx(10 * first_h + left_kw * (second_h - first_h))


def test_the_battery_works_without_the_controller_and_charges_without_the_inverter():
    common = {"load": {"constant": "1 kW"}, "battery": battery(30, initial_soc="0%")}
    no_controller = plant(array(strings=2), charge_controller=fails_after("8000 h", "50 h"), **common)
    assert means(no_controller)[EENS] == approx(20)
    no_inverter = plant(array(strings=2), inverter=fails_after("1 h", "never", power="5 kW"), **common)
    assert run(no_inverter).tables["trace"]["stored_kwh"][[0, 5, 20]].tolist() == [1, 11, 30]


def test_a_battery_string_takes_its_energy_with_it_and_brings_it_back():
    def take_one_out(site):
        yield site.env.timeout(10)
        site.order_preventive(site.units("battery")[0])

    store = battery(25, strings=2, units_per_string=2, preventive={"duration": "100 h"})
    scenario = plant(weather=DARK, load={"constant": "1 kW"}, battery=store, policies=[{"function": take_one_out}])
    unserved = run(scenario).tables["trace"]["unserved_kw"]
    assert np.flatnonzero(unserved == 0).tolist() == [*range(55), *range(110, 155)]


def test_self_discharge():
    trace = run(plant(weather=DARK, load={"constant": "0 kW"}, battery=battery(100, self_discharge="3 %/mo"))).tables[
        "trace"
    ]
    assert trace["stored_kwh"].iloc[-1] == approx(100 * np.exp(-0.36), abs=1e-3)


def test_load_is_scaled_and_grows_each_year():
    by_year = run(plant(years=3, load={"constant": "4 kW", "scale": "25%", "growth": "10 %/yr"})).tables["by_year"]
    assert by_year[EENS].tolist() == approx([0, 0.1 * YEAR_H, 0.21 * YEAR_H])


@pytest.mark.parametrize(("replace", "last_year_kw"), [(False, 0.7), (True, 0.9)])
def test_a_replacement_resets_degradation(replace, last_year_kw):
    module = fails_after("2.5 yr", fixed("0 h", replace=replace), degradation="10 %/yr")
    by_year = run(plant(array(modules_per_string=3, module=module), years=4)).tables["by_year"]
    assert by_year[ENERGY].iloc[-1] == approx(3 * last_year_kw * YEAR_H)


def test_a_failed_tracker_sticks_at_its_angle():
    def last_year_kwh(**keys):
        field = array(module={"model": "pvwatts"}, **keys)
        return run(plant(field, weather={"file": "greensboro"}, years=2)).tables["by_year"][ENERGY].iloc[-1]

    def stuck_at(hour):
        return last_year_kwh(tracker=fails_after(f"{170 * 24 + hour} h", "never", backtrack=False))

    assert stuck_at(1) == approx(last_year_kwh(tilt=0), rel=1e-6)
    assert stuck_at(6.5) == approx(last_year_kwh(tilt=60, azimuth=90, ground_coverage=0.4), rel=1e-6)
    assert 1.15 < last_year_kwh(tracker={}) / stuck_at(1) < 1.35


@pytest.mark.parametrize("depth", [0.5, 0.8])
def test_a_battery_cycled_daily_wears_out_when_equation_14_says(depth):
    store = battery(12 / depth, ageing={"end_of_life_capacity": "100%"}, repair="1 h")
    log = events(plant(array(strings=3), years=15, weather=half_day_sun(), load={"constant": "1 kW"}, battery=store))
    assert log["cause"][0] == "wear_out"
    assert log["opened_h"][0] / 24 == approx(1783.8 * depth**-1.4832, abs=3)


def test_capacity_fades_and_a_replacement_brings_no_energy():
    ageing = {"calendar_life": "100 d", "end_of_life_capacity": "80%"}
    store = battery(100, ageing=ageing, repair=fixed("0 h", cost=7), spares={"lead_time": "25 d"})
    results = run(plant(weather=DARK, load={"constant": "0 kW"}, battery=store))
    stored, log = results.tables["trace"]["stored_kwh"], results.tables["events"]
    assert stored[[50 * 24, 100 * 24, 126 * 24]].tolist() == approx([90, 80, 75], abs=0.5)
    assert (np.diff(stored) <= 0).all()
    assert (log["work_started_h"] / 24).dropna().tolist() == approx([125, 250], abs=2.5)
    assert results.metrics["maintenance_cost_per_year"].mean == 14
