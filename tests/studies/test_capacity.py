"""Capacity credit and the greatest load, against closed forms."""

import math
import re

import numpy as np
import pytest
from plants import YEAR_H, array, assert_agrees, half_day_sun, plant

import pvsim
from pvsim.results.estimates import Estimate, estimate
from pvsim.studies.load_curve import LoadCurve, Span

NIGHTS = plant(array(strings=20), weather=half_day_sun(), load={"constant": "5 kW"})
BATTERY = {
    "unit_capacity": "24 kWh",
    "strings": 1,
    "charge_efficiency": "100%",
    "discharge_efficiency": "100%",
    "min_soc": "0%",
}


def down_for(share, hours=20):
    return {"failure": {"mttf": f"{hours * (1 - share) / share} h"}, "repair": {"mean": f"{hours} h"}}


def credit(scenario, variant, replications=2, **options):
    results = pvsim.compare(
        scenario | {"variants": {"it": variant}}, credit=True, replications=replications, workers=1, **options
    )
    return results.summary["credit"]["it"]


def means(found):
    return found["elcc_kw"]["mean"], found["efc_kw"]["mean"]


def greatest(scenario, replications=2, **target):
    return pvsim.size(scenario, greatest_load=True, replications=replications, workers=1, **target)


def test_a_generator_that_never_fails_is_worth_its_rating_and_its_loss_as_much_below_zero():
    found = credit(NIGHTS, {"generator": {"power": "3 kW"}})
    assert means(found) == pytest.approx((3, 3), abs=1e-4)
    assert found["elcc_kw"]["se"] == 0
    assert means(credit(NIGHTS | {"generator": {"power": "3 kW"}}, {"generator": None})) == pytest.approx(
        (-3, -3), abs=1e-4
    )


def test_the_added_load_neither_grows_nor_varies_with_the_plants_own():
    load = {"constant": "5 kW", "growth": "20 %/yr", "daily_spread": "10%", "critical": "40%", "scale": 1.5}
    found = credit(NIGHTS | {"years": 3, "load": load}, {"generator": {"power": "3 kW"}}, 4)
    assert means(found) == pytest.approx((3, 3), abs=1e-4)


def test_a_battery_is_worth_its_energy_over_the_night_and_more_sun_by_day_nothing():
    # The battery starts full, so the first morning has it too: 366 discharges for 365 nights of 12 h.
    assert means(credit(NIGHTS, {"battery": BATTERY})) == pytest.approx((2 * 366 / 365,) * 2, rel=1e-4)
    assert means(credit(NIGHTS, {"arrays.field.strings": 30})) == (0, 0)


def test_firm_capacity_charges_the_battery(tmp_path):
    """10 kW for the last 6 h of each day. A generator of 4 kW serves 24 kWh of it; so does a firm 1 kW."""
    (tmp_path / "load.csv").write_text("load_kw\n" + ("0\n" * 18 + "10\n" * 6) * 365)
    battery = BATTERY | {"unit_capacity": "100 kWh", "initial_soc": "0%"}
    dark = plant(array(strings=0), load={"file": str(tmp_path / "load.csv")}, battery=battery)
    assert means(credit(dark, {"generator": {"power": "4 kW"}})) == pytest.approx((4, 1), abs=1e-3)


def test_a_generator_that_fails_has_the_credit_of_its_closed_form():
    """The night lacks 10 kW, and 10 - 0.8 x 4 kW with a set of 4 kW that is down a fifth of the time."""
    nights = NIGHTS | {"load": {"constant": "10 kW"}}
    found = credit(nights, {"generator": {"power": "4 kW"} | down_for(0.2)}, 30)
    assert_agrees(found["elcc_kw"], 3.2, widest=0.01)
    assert_agrees(found["efc_kw"], 3.2, widest=0.01)


def test_elcc_and_efc_differ_as_their_closed_forms_do_for_scenarios_in_place_of_variants():
    """8 kW of load, and one or two sets of 10 kW, each down a fifth of the time.

    One loses 0.2 x 8 = 1.6 kW and two 0.04 x 8. EFC: 0.2 (8 - y) = 0.32. ELCC: 0.04 (8 + x) + 0.32 (x - 2) = 1.6.
    """
    one, two = (
        plant(
            array(strings=0),
            name=name,
            load={"constant": "8 kW"},
            generator={"power": "10 kW", "count": count} | down_for(0.2),
        )
        for name, count in (("one", 1), ("two", 2))
    )
    found = pvsim.compare(one, two, credit=True, replications=30, workers=1).summary["credit"]["two"]
    assert_agrees(found["elcc_kw"], 1.92 / 0.36, widest=0.03)
    assert_agrees(found["efc_kw"], 6.4, widest=0.03)


def test_a_rare_failure_is_forced_though_only_the_added_load_makes_it_matter():
    """The base lacks 1 W. The variant's 10 kW more are lost for 1,000 h in one year of a hundred."""
    rare = {"power": "10 kW", "failure": {"rate": "0.01/yr"}, "repair": {"distribution": "fixed", "mean": "1000 h"}}
    short = plant(array(strings=5), load={"constant": "5.001 kW"})
    share = 0.01 * 1000 / YEAR_H * (1 - 500 / YEAR_H) * 0.995  # the year's end cuts some short
    assert_agrees(credit(short, {"generator": rare}, 40)["elcc_kw"], 0.001 / share - 0.001)


def test_headroom_that_the_base_has_as_well_is_no_credit():
    whole = NIGHTS | {"generator": {"power": "6 kW"}}
    found = credit(whole, {"generator.power": "9 kW"})
    assert means(found) == pytest.approx((3, 3), abs=1e-4)
    assert "loses no load" in found["text"]
    assert means(credit(whole, {"arrays.field.strings": 30})) == (0, 0)


def test_no_credit_is_given_where_there_is_none_to_find():
    by_chance = NIGHTS | {"generator": {"power": "9 kW"}, "load": {"constant": "5 kW", "daily_spread": "1%"}}
    unseen = credit(by_chance, {"generator.power": "12 kW"})
    assert (unseen["elcc_kw"], unseen["efc_kw"]) == (None, None)
    assert "no EENS to match" in unseen["text"]
    assert credit(NIGHTS, {"grid": {}})["elcc_kw"] is None
    with pytest.raises(pvsim.InputError, match="no load has no EENS"):
        credit(plant(), {"arrays.field.strings": 2})


def test_credit_is_shown_saved_and_resumed(tmp_path):
    variants = {"set": {"generator": {"power": "4 kW"} | down_for(0.2, 200)}, "grid": {"grid": {}}}
    options = {"credit": True, "replications": 3, "workers": 1, "out": tmp_path / "out"}
    results = pvsim.compare(NIGHTS | {"variants": variants}, **options)
    table = pvsim.load_results(tmp_path / "out").tables["credit"].set_index(["case", "credit"])
    assert table.loc["set", "efc_kw"]["se"] == pytest.approx(results.summary["credit"]["set"]["efc_kw"]["se"])
    assert math.isnan(table.loc["grid", "elcc_kw"]["mean"])
    assert "No ELCC" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert pvsim.compare(NIGHTS | {"variants": variants}, resume=True, **options).summary == results.summary


def test_the_greatest_load_keeps_its_shape(tmp_path):
    """1 kW for 18 h and 4 kW for 6 h, already doubled, on 10 kW of sun."""
    (tmp_path / "load.csv").write_text("load_kw\n" + ("1\n" * 18 + "4\n" * 6) * 365)
    scenario = plant(array(strings=10), load={"file": str(tmp_path / "load.csv"), "scale": 2})
    for target, scale in [
        ({"max_eens": "0 kWh/yr"}, 2.5),
        ({"max_eens": f"{2 * 6 * 365} kWh/yr"}, 3),
        ({"min_availability": "100%"}, 2.5),
        ({"min_availability": "70%"}, 10),
    ]:
        found = greatest(scenario, **target).summary["greatest_load"]
        expected = {"scale": scale, "daily_kwh": 42 * scale, "peak_kw": 4 * scale}
        assert {name: each["mean"] for name, each in found.items()} == pytest.approx(expected, rel=1e-4)


def test_the_greatest_load_of_a_plant_that_fails_and_its_report(tmp_path):
    scenario = plant(array(strings=0), load={"constant": "1 kW"}, generator={"power": "10 kW"} | down_for(0.2))
    results = greatest(scenario, 30, max_eens=f"{YEAR_H} kWh/yr", out=tmp_path)
    assert_agrees(results.summary["greatest_load"]["peak_kw"], 5, widest=0.03)
    assert len(results.tables["loads_tried"]) <= 7
    assert "To allow for the sampling error" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert list(pvsim.charts(pvsim.load_results(tmp_path))) == ["loads_tried"]
    never = greatest(scenario, min_availability="99%").summary
    assert (never["greatest_load"], never["text"][:7]) == (None, "No load")
    assert float(re.search(r"There it is ([\d.]+) ± .* Ease the target", never["text"])[1]) == pytest.approx(80, abs=5)


def test_a_greatest_load_that_nothing_bounds_from_below_has_no_error_from_the_end_of_the_search():
    """Up to 5 kW no load is lost, but so few years cannot show that none ever would be."""
    scenario = plant(array(strings=0), load={"constant": "8 kW"}, generator={"power": "5 kW"}, grid=down_for(0.1))
    summary = greatest(scenario, 6, min_availability="95%").summary
    peak = summary["greatest_load"]["peak_kw"]
    assert (peak["low"], peak["mean"], peak["high"], peak["se"]) == pytest.approx((0, 5, 5, 0), abs=0.01)
    assert "about 120 kWh a day" in summary["text"]
    assert "keep to" not in summary["text"]


def test_a_greatest_load_needs_a_load_and_one_target():
    assert "No limit" in greatest(NIGHTS | {"grid": {}}, max_eens="1 kWh/yr").summary["text"]
    for scenario, target, message in [
        (plant(), {"min_availability": "90%"}, "no load to scale"),
        (NIGHTS, {}, "no target"),
        (NIGHTS, {"max_eens": "5 kW"}, "max_eens"),
        (NIGHTS, {"max_eens": "1 kWh/yr", "min_availability": "90%"}, "exclude each other"),
        (NIGHTS, {"max_eens": "1 kWh/yr", "confidence": "90%"}, "does not apply"),
    ]:
        with pytest.raises(pvsim.InputError, match=message):
            greatest(scenario, **target)


def test_the_interval_of_a_crossing_holds_the_truth_nineteen_times_in_twenty():
    """Each lifetime loses what the load passes an exponential capacity by: x - 1 + exp(-x) on average."""
    level, held, errors, trials = math.exp(-1), 0, [], 0
    for seed in range(300):
        capacity = np.random.default_rng(seed).exponential(size=40)
        curve = LoadCurve(
            lambda load, own=capacity: estimate(np.maximum(load - own, 0) - level), Span(0, 99, 0.5, 1e-6), 0.9
        )
        found = curve.crossing().load
        held, trials = held + (found.low <= 1 <= found.high), trials + len(curve.tried)
        errors.append((found.mean - 1) / found.se)
    assert 0.92 <= held / 300 <= 0.99
    assert np.std(errors) == pytest.approx(1, abs=0.15)
    assert trials / 300 < 7


def test_a_crossing_that_the_lifetimes_cannot_bound_says_so():
    curve = LoadCurve(lambda load: Estimate(load - 1, 5.0, load - 11, load + 9), Span(0, 99, 0.5, 1e-6), 3.0)
    found = curve.crossing()
    assert found.is_open
    assert (found.load.low, found.load.mean, found.load.high) == pytest.approx((0, 1, 11))
