"""The availability guarantee, against hand counts and closed forms."""

import numpy as np
import pytest
import random_maintenance
import random_operation
from plants import YEAR_H, array, assert_agrees, fails_after, fixed, hourly_weather, inverters, plant, run
from pytest import approx
from scipy import stats

import pvsim
from pvsim.errors import InputError
from pvsim.results.contract_text import offer_rows
from pvsim.simulation.guarantee import TOTALS
from pvsim.simulation.outcome import simulate_batch
from pvsim.studies.prepare import prepare

MISSED, DAMAGES = "guarantee_missed_share", "damages_per_year"


def under(level, *arrays, terms=None, economics=None, **keys):
    prices = {"export_price": "0.1/kWh", "guarantee": {"availability": level} | (terms or {})} | (economics or {})
    return plant(*arrays, economics=prices, **keys)


def settled(scenario):
    """Availability by energy and by time as the contract counts it, and the damages."""
    found = run(scenario).summary["guarantee"]
    energy, time = (found["achieved"][basis]["contract"]["mean"] for basis in ("energy", "time"))
    return energy, time, found["damages_per_year"]["mean"]


def stopped(start_h=5000, hours=200, **keys):
    return inverters(1, **fails_after(f"{start_h} h", fixed(f"{hours} h")), **keys)


def test_the_shortfall_is_paid_and_is_no_cost_of_the_plant():
    energy, time, damages = settled(under("99%", stopped()))
    assert (energy, time, damages) == approx((1 - 200 / YEAR_H, 1 - 200 / YEAR_H, 0.1 * (200 - 0.01 * YEAR_H)))
    rising = run(under("99%", stopped(), economics={"inflation": "5 %/yr"})).metrics
    assert rising[DAMAGES].mean == approx(damages)
    assert rising["net_present_cost"].mean == approx(-0.1 * (YEAR_H - 200) * 1.05)


def test_a_year_exactly_at_the_level_meets_it():
    assert run(under("99%", stopped(hours=87.6))).metrics[MISSED] == pvsim.Estimate(0, 0, 0, 0)


@pytest.mark.parametrize("basis", ["energy", "time"])
def test_an_overlap_with_an_excused_outage_is_excused_once(basis):
    # The grid is out from 5,100 h to 5,400 h, and the inverter from 5,000 h to 5,200 h.
    grid = fails_after("5100 h", fixed("300 h"))
    found = settled(under("99%", stopped(), terms={"excused": ["grid"], "basis": basis}, grid=grid))
    owed = YEAR_H - 300
    assert found == approx((1 - 100 / owed, 1 - 100 / owed, 0.1 * (100 - 0.01 * owed)))
    assert settled(under("99%", stopped(), grid=grid))[:2] == approx([1 - 400 / YEAR_H] * 2)


def test_scheduled_cuts_are_the_grids():
    grid = {"schedule": [{"start_hour": 0, "end_hour": 6}]}
    assert settled(under("99%", grid=grid))[:2] == approx((0.75, 0.75))
    assert settled(under("99%", terms={"excused": ["grid"]}, grid=grid)) == approx((1, 1, 0))


def test_planned_work_can_be_excused_while_failures_of_the_same_unit_count():
    unit = stopped(
        start_h=7000, preventive={"every": "5000 h", "duration": fixed("50 h"), "replace": False, "restores": "0%"}
    )
    assert settled(under("99%", unit))[0] == approx(1 - 250 / YEAR_H)
    assert settled(under("99%", unit, terms={"excused": ["preventive"]}))[:2] == approx([1 - 200 / (YEAR_H - 50)] * 2)


def test_an_excused_event_leaves_the_units_own_downtime():
    events = {"hail": {"rate": "6/yr", "strikes": {"inverter": "100%"}, "repair": fixed("100 h")}}
    unit = inverters(1, failure={"rate": "5/yr"}, repair=fixed("40 h"))
    results = run(under("99%", unit, terms={"excused": ["hail"]}, events=events))
    down_h = results.tables["events"].groupby("mode")["downtime_h"].sum()
    assert len(down_h) == 2
    expected = 1 - down_h.drop("hail").sum() / (YEAR_H - down_h["hail"])
    assert results.tables["lifetimes"]["contract_availability"][0] == approx(expected)


def test_degradation_clipping_and_an_export_limit_are_no_unavailability():
    field = array(strings=10, module={"degradation": "2 %/yr"}, inverter={"power": "9 kW"})
    scenario = under("100%", field, years=12, grid={"export_limit": "8.5 kW"})
    assert settled(scenario) == approx((1, 1, 0))


def test_new_modules_do_not_make_up_for_downtime():
    module = {"degradation": "3 %/yr"} | fails_after(f"{3 * YEAR_H + 100} h", fixed("200 h", replace=True))
    results = run(under("99%", array(module=module), years=4))
    assert results.tables["by_year"]["energy_availability"][3] > 1
    delivered = 100 * 0.91 + YEAR_H - 300
    assert results.tables["guarantee_by_year"]["availability"][3] == approx(delivered / (delivered + 200 * 0.91))
    assert results.tables["guarantee_by_year"]["missed"].tolist() == [0, 0, 0, 1]


def test_time_counts_daylight_and_capacity_where_energy_counts_the_sun():
    # A quarter of the capacity is out from midnight to 09:00, which is 3 of 12 hours of daylight and the dull ones.
    weather = hourly_weather([0] * 6 + [200] * 3 + [1000] * 9 + [0] * 6)
    arrays = stopped(start_h=4800, hours=9), array(name="other", strings=3, inverter={"power": "3 kW"})
    scenario = under("100%", *arrays, terms={"basis": "time"}, weather=weather)
    by_time = 1 - 3 / 4 / (12 * 365)
    assert settled(scenario) == approx((1 - 0.6 / 4 / (9.6 * 365), by_time, (1 - by_time) * 4 * 9.6 * 365 * 0.1))


def test_a_string_behind_a_stopped_inverter_is_out_once():
    field = stopped() | {"string": fails_after("5100 h", fixed("200 h"))}
    assert settled(under("99%", field))[1] == approx(1 - 300 / YEAR_H)


def test_a_microinverter_counts_by_its_module():
    stage = {"power": "1 kW", "level": "module", "failure": {"rate": "3/yr"}, "repair": fixed("100 h")}
    results = run(under("99%", array(strings=2, modules_per_string=3, inverter=stage)))
    by_time = results.summary["guarantee"]["achieved"]["time"]["all_causes"]["mean"]
    assert by_time == approx(results.summary["components"]["inverter"]["availability"]["mean"])


@pytest.mark.parametrize("keys", [{}, {"level": "string", "stuck_at": "limit"}])
def test_a_stuck_tracker_costs_energy_and_no_time(keys):
    field = array(tracker=fails_after("5000 h", fixed("2000 h"), **keys), inverter={"power": "1 kW"})
    energy, time, _ = settled(under("99%", field, weather={"file": "greensboro"}))
    assert energy < 0.99
    assert time == approx(1)


def test_a_plant_with_a_load_and_a_battery():
    stage = {"count": 1, "power": "5 kW", "efficiency": "90%"} | fails_after("5000 h", fixed("200 h"))
    keys = {"load": {"constant": "1 kW"}, "inverter": stage, "battery": {"unit_capacity": "5 kWh"}}
    scenario = under("99%", array(strings=3), terms={"price": "2/kWh"}, **keys)
    assert settled(scenario) == approx((1 - 200 / YEAR_H, 1 - 200 / YEAR_H, 2 * (200 - 0.01 * YEAR_H)))


def test_under_a_tariff_the_shortfall_has_the_mean_price_of_the_exports():
    tariff = {"tariff": [{"start_hour": 0, "end_hour": 6, "export_price": "0.5/kWh"}]}
    assert settled(under("99%", stopped(), economics=tariff))[2] == approx(0.2 * (200 - 0.01 * YEAR_H))


def totals_of(scenario, excused):
    terms = {"economics.guarantee": {"availability": "100%", "excused": excused}}
    built = prepare(pvsim.load_scenario(scenario, terms)).plant
    return dict(zip(TOTALS, simulate_batch(built, range(1))["guarantee"][0], strict=True))


@pytest.mark.parametrize("seed", [6, 19, 28, 38])
def test_a_hybrid_plant_with_everything_excused_owes_just_what_it_gave(seed):
    scenario = random_operation.scenario_of(random_operation.random_plant(seed), seed)
    totals = totals_of(scenario, prepare(pvsim.load_scenario(scenario)).plant.kinds)
    assert (totals["credited_kwh"], totals["up_h"]) == approx((totals["owed_kwh"], totals["owed_h"]))


@pytest.mark.parametrize("seed", range(10))
def test_under_a_steady_sun_time_and_energy_agree_whatever_jobs_meet(seed):
    scenario = random_maintenance.as_scenario(random_maintenance.random_plant(seed))
    scenario.pop("load", None)  # with one, capacity to spare costs time and no energy
    totals = totals_of(scenario, ["preventive", *(scenario.get("events") or ())])
    assert totals["up_h"] / totals["owed_h"] == approx(totals["credited_kwh"] / totals["owed_kwh"])


def test_chances_damages_and_offers_are_those_of_a_poisson_count():
    # Stops of 6 minutes hardly shorten the year, so the downtime is a Poisson count of them.
    unit, level = inverters(1, failure={"rate": "2/yr"}, repair=fixed("0.1 h")), 1 - 0.35 / YEAR_H
    results = run(under(level, unit, years=3), 700)
    found, chance, counts = results.summary["guarantee"], stats.poisson.sf(3, 2), np.arange(4, 30)
    assert_agrees(results.metrics[MISSED], chance, 0.1)
    assert_agrees(found["missed_at_least_once"], 1 - (1 - chance) ** 3, 0.1)
    assert_agrees(results.metrics[DAMAGES], 0.1 * (0.1 * counts - 0.35) @ stats.poisson.pmf(counts, 2), 0.1)
    offers = {offer["risk"]: offer for offer in found["offers"]}
    assert offers[0.1]["each_year"]["mean"] == approx(1 - 0.1 * stats.poisson.ppf(0.9, 2) / YEAR_H, abs=1e-9)
    worst_of_three = stats.poisson.ppf(0.5 ** (1 / 3), 2)
    assert offers[0.5]["whole_term"]["mean"] == approx(1 - 0.1 * worst_of_three / YEAR_H, abs=1e-9)


def test_errors_go_by_lifetime_where_its_years_fare_alike():
    dead = inverters(1, failure=fixed("1 h", share="30%"), repair="never")
    results = run(under("99%", dead, years=10, sample_rare_failures=False), 100)
    missed = results.metrics[MISSED]
    assert missed.se == approx(np.sqrt(missed.mean * (1 - missed.mean) / 99))
    assert results.summary["guarantee"]["missed_at_least_once"]["mean"] == approx(missed.mean)


def test_a_miss_that_was_never_seen_has_a_bound():
    results = run(under("50%", inverters(1, failure={"rate": "2/yr"}, repair=fixed("1 h")), years=5), 30)
    bound, found = 1 - 0.05 ** (1 / 30), results.summary["guarantee"]
    for figure in (found["missed_share"], found["missed_at_least_once"]):
        assert (figure["mean"], figure["high"]) == approx((0, bound))
    assert results.tables["guarantee_by_year"]["missed_high"].tolist() == approx([bound] * 5)
    assert found["damages_per_year"]["high"] == approx(0.1 * results.metrics["lost_energy_kwh_per_year"].high)
    assert "whole_term" in found["offers"][-1]["unbounded"]


def test_forced_lifetimes_are_settled_before_they_are_blended():
    # The mean year loses 0.2%, which would never miss 98%.
    rate, unit = 0.02, inverters(1, failure={"rate": "0.02/yr"}, repair=fixed("876 h"))
    results = run(under("98%", unit), 150)
    assert results.metrics[MISSED].se < 0.2 * np.sqrt(rate / 150)
    assert_agrees(results.metrics[MISSED], 1 - np.exp(-rate * 0.98), 0.1)
    # A stop that begins in the last tenth of the year is cut short.
    assert_agrees(results.metrics[DAMAGES], rate * (0.9 * 0.08 + 0.08 * 0.04) * YEAR_H * 0.1, 0.1)
    # No ordinary lifetime missed, and 150 of them cannot rule that out.
    for figure in (results.summary["guarantee"][name] for name in ("missed_share", "missed_at_least_once")):
        assert figure["high"] > figure["mean"] + 0.95 * (1 - 0.05 ** (1 / 150))
    assert results.summary["guarantee"]["offers"][2]["each_year"]["mean"] == 1


def test_damages_leave_room_for_misses_that_only_forced_lifetimes_showed():
    # Five stops of an ordinary year miss the guarantee. None of these 20 had so many, so their mean is far too low.
    unit, level = inverters(1, failure={"rate": "2/yr"}, repair=fixed("1 h")), 1 - 4.1 / YEAR_H
    rare = {"transformer": {"level": "output", "failure": {"rate": "0.0001/yr"}, "repair": fixed("876 h")}}
    counts = np.arange(5, 30)
    exact = 0.1 * ((counts - 4.1) @ stats.poisson.pmf(counts, 2) + 0.0001 * 0.95 * 876)
    found = [run(under(level, unit, parts=rare, seed=seed), 20).metrics[DAMAGES] for seed in range(6)]
    assert any(each.mean + 4 * each.se < exact for each in found)
    assert all(each.low <= exact <= each.high for each in found)


@pytest.mark.parametrize("basis", ["energy", "time"])
def test_comparisons_and_sweeps_judge_by_it(basis):
    path = "arrays.field.inverter.repair.mean"
    scenario = under("99%", stopped(), terms={"basis": basis}, variants={"quick": {path: "100 h"}})
    scenario["sweep"] = {"vary": {path: ["200 h", "50 h"]}, "metric": MISSED}
    compared = pvsim.compare(scenario, metric=DAMAGES, replications=2, workers=1).summary
    assert compared["differences"]["quick"][DAMAGES]["mean"] == approx(-10)
    assert pvsim.sweep(scenario, replications=2, workers=1).tables["cases"][MISSED].tolist() == [1, 0]


def test_a_doubtful_repair_time_gives_a_range_of_damages():
    uncertain = {"arrays.field.inverter.repair.mean": {"min": "100 h", "max": "300 h"}}
    bands = run(under("99%", stopped(), uncertain=uncertain), 40).summary["uncertainty"]["metrics"]
    assert [bands[DAMAGES]["p5"], bands[DAMAGES]["p95"]] == approx([0.1 * (110 - 87.6), 0.1 * (290 - 87.6)], abs=0.4)
    assert bands[MISSED]["p95"] == 1


def test_a_rough_range_of_the_missed_share_is_told():
    unit = inverters(1, failure={"rate": "6/yr"}, repair=fixed("14.6 h"))
    uncertain = {"economics.guarantee.availability": {"min": "98.9%", "max": "99.1%"}}
    warnings = run(under("99%", unit, uncertain=uncertain), 20).summary["warnings"]
    assert any("years that miss the guarantee is itself rough" in each for each in warnings)


@pytest.mark.parametrize(("hours", "level"), [(0.35, "99.99"), (87.6, "99.00")])
def test_a_level_to_offer_is_not_rounded_up_to_one_that_is_always_missed(hours, level):
    assert {row[1] for row in offer_rows(run(under("99%", stopped(hours=hours))).summary).rows} == {level}


@pytest.mark.parametrize(("keys", "least_risk"), [({}, 0.05), ({"plant_spread": "10%"}, 0.2)])
def test_where_plants_differ_an_offer_needs_lifetimes_and_not_years(keys, least_risk):
    # Twenty lifetimes lack the worst tenth of plants one time in eight, however many years they hold.
    unit = inverters(1, failure={"rate": "6/yr"}, repair={"mean": "10 h"}, **keys)
    offers = run(under("99%", unit, years=10), 20).summary["guarantee"]["offers"]
    assert min(offer["risk"] for offer in offers if "each_year" not in offer["unbounded"]) == least_risk


def test_a_case_with_no_guarantee_does_not_win_in_silence():
    scenario = under("99%", stopped(), variants={"bare": {"economics.guarantee": None}})
    warnings = pvsim.compare(scenario, metric=MISSED, replications=2, workers=1).summary["warnings"]
    assert any("no guarantee to miss in" in each and "bare" in each for each in warnings)


def test_closed_days_count_and_the_user_is_told():
    # The stop comes at 5,000 h, 88 hours before August.
    roads = {"no_work": {"roads": {"months": "jul"}}}
    results = run(under("99%", stopped(), maintenance=roads))
    assert results.tables["lifetimes"]["contract_availability"][0] == approx(1 - 288 / YEAR_H)
    assert any("count against the guarantee" in each for each in results.summary["notes"])
    with pytest.raises(InputError, match="days without work of 'roads' cannot be excused"):
        pvsim.load_scenario(under("99%", terms={"excused": ["roads"]}, maintenance=roads))


def tracked(**terms):
    return under("99%", array(tracker=fails_after("5000 h")), terms=terms, weather={"file": "greensboro"})


@pytest.mark.parametrize(
    ("scenario", "told"),
    [
        (under("99%", economics={"export_price": "0/kWh"}), "has no price"),
        (under("99%", grid=fails_after("5000 h")), "excused: [grid]"),
        (under("99%", terms={"excused": []}, grid=fails_after("5000 h")), None),
        (under("0.99%"), "only 0.99%"),
        (under("99%", terms={"price": "100/kWh"}), "1,000 times the export price"),
        (under("99%", terms={"price": "100/MWh"}), None),
        (tracked(basis="time"), "trackers never count"),
        (tracked(basis="time", excused=["tracker"]), None),
        (tracked(), None),
    ],
)
def test_terms_that_are_probably_not_meant(scenario, told):
    warnings = [each for each in prepare(pvsim.load_scenario(scenario)).warnings if "guarantee" in each]
    assert [told in each for each in warnings] == [True] * bool(told)


def test_an_unknown_cause_is_refused():
    with pytest.raises(InputError, match="'gird' is no kind"):
        pvsim.load_scenario(under("99%", terms={"excused": ["gird"]}))
