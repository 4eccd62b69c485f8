"""`size` on spaces that are too large to list, and what it tells of them."""

import itertools
from dataclasses import replace

import pytest
from plants import array, assert_agrees, fails_after, half_day_sun, plant

import pvsim
from pvsim.report.pages.cases import size_page
from pvsim.results.plain import target_marks
from pvsim.scenario.document import open_document
from pvsim.scenario.experiments import Span
from pvsim.studies.check import check
from pvsim.studies.prepare import prepare
from pvsim.studies.size.screen import never_failing
from pvsim.studies.size.space import Space
from pvsim.studies.size.trials import Trials

PV, BATTERY, SPARES = "arrays.field.strings", "battery.strings", "inverter.spares.stock"
WIDE = {PV: "1..60", BATTERY: "1..60"}


def night_load(**keys):
    """The night takes 12 kWh, and 2 kW of PV serve the day and put that back."""
    field = array(strings=2, module={"power": "0.1 kW", "capital_cost": 70})
    battery = {"unit_capacity": "0.5 kWh", "capital_cost": 100}
    settings = {"weather": half_day_sun(), "load": {"constant": "1 kW"}, "battery": battery, "replications": 2}
    return plant(field, **settings | keys)


def failing(**keys):
    """Without a spare, the inverter is down a quarter of the time."""
    spares = {"lead_time": "30 d", "unit_cost": 50}
    inverter = {"power": "2 kW", "efficiency": "100%", "failure": {"rate": "4/yr"}, "repair": "2 h", "spares": spares}
    return night_load(inverter=inverter, replications=8, **keys)


def size(scenario, vary, **options):
    return pvsim.size(scenario, vary, **{"workers": 1} | options)


def test_a_search_finds_the_design_that_just_carries_the_night_and_says_what_it_left():
    results = size(night_load(), WIDE, max_eens="1 kWh/yr")
    summary, search, table = results.summary, results.summary["search"], results.tables["cases"]
    assert summary["choice"]["values"] == {PV: 20, BATTERY: 24}
    assert summary["choice"]["design"] == pytest.approx({"pv_kw": 2, "battery_kwh": 12, "generator_kw": 0})
    assert "(2 kW of PV and 12 kWh of battery)" in summary["text"]
    assert "not tried may be cheaper" in summary["text"]
    assert (search["designs"], search["tried"], search["not_tried"]) == (3600, len(table), 3600 - len(table))
    assert search["lifetimes"]["total"] == table["replications"].sum() + 2 < 2 * 500
    assert table["on_frontier"].sum() > 4
    assert not any("capital cost" in warning for warning in summary["warnings"])

    charts = pvsim.charts(results)
    near, chart = charts["frontier"], charts["frontier_log"]
    assert {y for trace in near.data for y in trace.y} <= set(table["eens_kwh_per_year"])
    assert (near.layout.shapes[0].y0, near.layout.yaxis.range[1]) == pytest.approx((1, 3))
    heights = dict(zip(chart.layout.yaxis.ticktext, chart.layout.yaxis.tickvals, strict=True))
    assert heights["1"] == pytest.approx(chart.layout.shapes[0].y0)
    assert heights["1,000"] - heights["100"] == pytest.approx(heights["100"] - heights["10"], rel=1e-3)
    assert chart.data[-1].y == pytest.approx([heights["0"]], abs=1e-6)


def test_a_continuous_range_is_searched_and_saved():
    """Fuel is dear, so the cheapest generator is the least that serves 90% of a steady 1 kW."""
    generator = {"power": "1 kW", "fuel": "0.3 L/kWh"}
    scenario = night_load(generator=generator, economics={"fuel_price": "1/L"}, battery=None)
    span = {"min": "0.1 kW", "max": "3 kW"}
    results = size(scenario, {PV: [0], "generator.power": span}, max_eens="876 kWh/yr")
    summary = results.summary
    assert summary["choice"]["design"]["generator_kw"] == pytest.approx(0.9, abs=0.0021)
    assert summary["search"]["designs"] is summary["search"]["not_tried"] is None
    assert results.scenario["size"]["vary"]["generator.power"] == span
    assert any(each.startswith("generator.power changes a size but no capital cost") for each in summary["warnings"])


@pytest.mark.parametrize("written", [{"min": "2 kW", "max": "8 kilowatts"}, "2kW..8kW continuous"])
def test_spellings_of_a_continuous_range(written):
    scenario = pvsim.load_scenario(night_load(size={"vary": {"inverter.power": written}, "max_eens": "1 kWh/yr"}))
    (axis,) = Space(pvsim.load_scenario(scenario.to_dict()).settings.size.vary).axes
    assert (axis.values[0], axis.values[1], axis.values[-1]) == ("2 kW", "2.001 kW", "8 kW")


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({BATTERY: {"min": 1, "max": 9}}, "expected a whole number"),
        ({BATTERY: {"min": 9, "max": 1}}, "empty range"),
        ({BATTERY: {"min": 1, "top": 9}}, "not a continuous range"),
        ({"battery.unit_capacity": "500 Wh..2 kWh continuous"}, "one unit"),
        (WIDE | {"battery.strngs": [1, 2]}, "unknown key"),
        (WIDE | {"battery.unit_capacity": ["1 kWh", "2 kW"]}, "'2 kW' is a power"),
    ],
)
def test_a_slip_in_a_large_space_is_refused_by_size_and_by_check(vary, message):
    scenario = night_load(size={"vary": vary, "max_eens": "1 kWh/yr"})
    for study in (lambda: size(scenario, None), lambda: check(open_document(scenario))):
        with pytest.raises(pvsim.InputError, match=message):
            study()


def test_a_sweep_keeps_its_limit_and_takes_no_continuous_range():
    for vary, message in ((WIDE, "the limit is 2,000"), ({"load.scale": {"min": 1, "max": 2}}, "in steps")):
        with pytest.raises(pvsim.InputError, match=message):
            pvsim.sweep(night_load(), vary)


def test_invalid_combinations_are_skipped_and_counted(small_search):
    vary = {BATTERY: "22..27", "battery.min_soc": ["50%", "0%", "20%"], "battery.initial_soc": ["100%", "40%"]}
    summary = size(night_load(arrays=[array(strings=2)]), vary, max_eens="1 kWh/yr").summary
    assert list(summary["choice"]["values"].values()) == [24, "0%", "100%"]
    search = summary["search"]
    assert search["invalid"] > 0
    assert search["tried"] + search["invalid"] + search["not_tried"] == 6 * 3 * 2
    assert any("not valid" in warning for warning in summary["warnings"])


def test_the_plant_that_never_fails_keeps_the_outages_of_the_grid():
    real = prepare(pvsim.load_scenario(failing(grid={"failure": {"rate": "1/wk"}, "repair": "2 h"}))).plant
    assert {group.kind for group, _ in real.modes} == {"inverter", "grid"}
    assert {group.kind for group, _ in never_failing(real).modes} == {"grid"}


@pytest.fixture
def small_search(monkeypatch):
    """Search a space that would be listed, and stop soon."""
    monkeypatch.setattr("pvsim.studies.size.space.MAX_CASES", 10)
    monkeypatch.setattr("pvsim.studies.size.screen.MOST_DESIGNS", 12)
    monkeypatch.setattr("pvsim.studies.size.study._MOST_DESIGNS", 20)


def test_a_search_with_failures_buys_the_spare_and_can_be_resumed(tmp_path, monkeypatch, small_search):
    scenario = failing(arrays=[array(strings=3)])
    options = {"vary": {BATTERY: "16..26", SPARES: [2, 0, 1]}, "min_availability": "90%", "out": tmp_path}
    monkeypatch.setattr("pvsim.report.saving.write_with_report", lambda *_: None)
    told = []
    first = size(scenario, progress=lambda done, total, _: told.append((done, total)), **options).summary
    assert first["choice"]["values"][SPARES] > 0
    assert first["search"]["screened"] > 0
    assert told[-1] == (first["search"]["lifetimes"]["total"],) * 2
    assert all(done <= total for done, total in told)

    monkeypatch.setattr("pvsim.rare.replication.simulate_batch", lambda *_: pytest.fail("simulated again"))
    assert size(scenario, resume=True, **options).summary == first


def test_a_raced_grid_has_every_row_with_the_figures_of_its_own_lifetimes():
    scenario, vary = pvsim.load_scenario(failing(), {PV: 20}), {BATTERY: [6, 12, 18, 24, 30, 36], SPARES: [0, 3]}
    table = size(scenario, vary, min_availability="95%", replications=16).tables["cases"]
    assert list(zip(table[BATTERY], table[SPARES], strict=True)) == list(itertools.product(*vary.values()))
    assert table["replications"].max() == 16 > table["replications"].min()
    dropped = table.loc[table["replications"].idxmin()]
    alone = scenario.with_changes({path: int(dropped[path]) for path in vary})
    figure = pvsim.run(alone, replications=int(dropped["replications"]), workers=1).metrics["availability"]
    assert dropped["availability"] == pytest.approx(figure.mean)
    assert dropped["availability_se"] >= figure.se


def test_a_design_that_was_dropped_before_any_long_outage_has_an_error_that_allows_for_them():
    """In three years of ten the inverter is down for 1,000 h, so three lifetimes have an error of some 300 kWh."""
    modes = {"fire": {"failure": {"rate": "0.35/yr"}, "repair": "1000 h"}}
    inverter = {"power": "2 kW", "efficiency": "100%", "failure": {"rate": "4/yr"}, "repair": "1 h", "modes": modes}
    scenario = night_load(inverter=inverter, replications=20, sample_rare_failures=False, seed=1)
    cases = size(scenario, {PV: [30], BATTERY: "2..24 by 2"}, max_eens="900 kWh/yr").summary["cases"]
    first = pvsim.run(pvsim.load_scenario(scenario, {PV: 30, BATTERY: 2}), replications=3, workers=1)
    assert first.metrics["eens_kwh_per_year"].se < 5
    assert cases[0]["replications"] == 3
    assert 200 < cases[0]["metrics"]["eens_kwh_per_year"]["se"] < 450


def test_a_grid_of_a_few_designs_runs_in_full():
    table = size(failing(), {BATTERY: [12, 24, 36], SPARES: [0, 3]}, min_availability="50%").tables["cases"]
    assert table["replications"].tolist() == [8] * 6


def test_a_frontier_of_availability_holds_the_figures_and_opens_on_the_target():
    results = size(night_load(), {PV: [20], BATTERY: [6, 23, 24]}, min_availability="97%")
    chart = pvsim.charts(results)["frontier"]
    assert chart.data[0].y == pytest.approx([62.5, 100 * 23.5 / 24, 100], abs=0.1)
    assert (chart.layout.yaxis.range[0], chart.layout.shapes[0].y0) == pytest.approx((91, 97))


def test_tables_given_in_python_are_each_a_design():
    bright = half_day_sun()["data"]
    dim = bright.assign(poa_global=bright["poa_global"] / 10)
    summary = size(night_load(), {"weather.data": [bright, dim], PV: [20], BATTERY: [24]}, max_eens="1 kWh/yr").summary
    assert [case["meets_target"] for case in summary["cases"]] == [True, False]
    assert summary["choice"]["name"] == summary["cases"][0]["name"] != summary["cases"][1]["name"]


def test_quantities_in_several_units_have_an_order():
    (axis,) = Space({"every": ["1 yr", "2 wk", 0, "6 mo", "12 mo"]}).axes
    assert axis.numbers.tolist() == [8760, 336, 0, 4380, 8760]
    assert [axis.is_open_end(at) for at in range(4)] == [True, False, False, False]
    assert Space({"size": ["1 kW", "2 kWh"]}).axes[0].numbers is None


def test_prices_may_stand_in_the_blocks_to_choose_from():
    scenario = plant(array(strings=2), weather=half_day_sun(), load={"constant": "1 kW"}, replications=2)
    blocks = [{"unit_capacity": f"{kwh} kWh", "capital_cost": "10/kWh"} for kwh in (15, 12, 9)]
    choice = size(scenario, {"battery": blocks}, max_eens="1 kWh/yr").summary["choice"]
    assert choice["metrics"]["capital_cost"]["mean"] == 120


@pytest.mark.parametrize(("price", "warns"), [(100, True), ("100/kW", False)])
def test_an_inverter_whose_size_comes_free_is_warned_of(price, warns):
    scenario = night_load(inverter={"power": "1 kW", "capital_cost": price})
    warnings = size(scenario, {"inverter.power": ["1 kW", "2 kW"]}, min_availability="1%").summary["warnings"]
    assert any("comes free" in each and "300/kW" in each for each in warnings) == warns


def test_the_precision_is_reached_by_the_choice_as_a_share_of_the_target():
    """With no battery, half of the load is lost in every lifetime, and the fewest lifetimes are precise enough.

    The choice loses 80 kWh a year, with a standard deviation of 57: 3% of the target takes about 160 lifetimes.
    """
    inverter = {"power": "2 kW", "efficiency": "100%", "failure": {"rate": "4/yr"}, "repair": {"mean": "20 h"}}
    scenario, vary = night_load(inverter=inverter, replications=2000), {PV: [20], BATTERY: [0, 24]}
    summary = size(scenario, vary, max_eens="150 kWh/yr", precision="3%").summary
    assert 0.02 < summary["cases"][1]["metrics"]["eens_kwh_per_year"]["se"] / 150 <= 0.03


def test_a_choice_that_loses_nothing_does_not_run_to_the_most_replications():
    """That no year in n lost load leaves room for 3/n of all the load, a quarter of which is 10% of the target."""
    scenario = night_load(grid={"failure": {"rate": "1/yr"}, "repair": "1 h"}, generator={"power": "2 kW"})
    scenario |= {"replications": 2000}
    summary = size(scenario, {BATTERY: [1]}, min_availability="90%", precision="10%").summary
    assert summary["replications"] in (75, 100)


def test_a_choice_near_the_end_of_a_continuous_range_is_at_that_end():
    (axis,) = Space({"share": Span(0, 80, "%")}).axes
    assert [axis.is_open_end(axis.values.index(each)) for each in ("0.1%", "40%", "79.9%")] == [False, False, True]


def test_cheaper_designs_that_missed_when_checked_are_told_and_marked(monkeypatch):
    """On fresh numbers the load is a tenth greater, so that the night takes 27 units of battery and not 24."""
    confirm = Trials.confirm

    def unluckily(trials, point, first):
        judged = confirm(trials, point, first)
        lost_kwh = max(13.2 - judged.ratings["battery_kwh"], 0) * 365
        return replace(judged, figure=pvsim.Estimate(lost_kwh, 0, lost_kwh, lost_kwh))

    monkeypatch.setattr(Trials, "confirm", unluckily)
    summary = size(night_load(), {PV: [30], BATTERY: [23, 24, 26, 28]}, max_eens="1 kWh/yr").summary
    assert target_marks(summary, "met", "missed") == ["missed", *["missed when checked"] * 2, "chosen"]
    assert "2 cheaper designs met the target in the race" in summary["text"]
    assert "would save about 400:" in summary["text"]


@pytest.mark.parametrize("is_searched", [False, True])
def test_rare_overlaps_are_forced_in_a_race(is_searched, request):
    """Each inverter is down 30 days in ten years. Two lose 0.58 kWh a year, which 16 plain years would not show."""
    inverter = {"power": "2 kW", "efficiency": "100%", "failure": {"rate": "0.1/yr"}, "repair": "30 d"}
    scenario = night_load(inverter=inverter | {"capital_cost": 300}, replications=16)
    vary = {PV: [20], BATTERY: [23, 24, 25, 26], "inverter.count": [1, 2, 3]}
    if is_searched:
        request.getfixturevalue("small_search")
    choice = size(scenario, vary, max_eens="0.1 kWh/yr").summary["choice"]
    assert list(choice["values"].values()) == [20, 24, 3]
    assert_agrees(choice["metrics"]["eens_kwh_per_year"], 8760 * (30 / 3680) ** 3, widest=0.3)


def test_designs_that_are_too_small_are_not_warned_of():
    scenario = night_load(size={"vary": {PV: [20, 5], BATTERY: [24, 24]}, "max_eens": "1 kWh/yr"})
    scenario["arrays"][0]["strings"] = 20
    results = size(scenario, None)
    assert len(results.tables["cases"]) == 4  # a value that is listed twice has its rows, as in a sweep
    for summary in (results.summary, check(open_document(scenario)).summary):
        assert not any("less than the demand" in each for each in summary["warnings"])
    too_small = size(scenario, {PV: [4, 5], "battery.unit_capacity": ["12 kWh", "2.000 kWh"]}).summary["warnings"]
    assert sum("less than the demand" in each for each in too_small) == 1
    assert any("thousands" in each for each in too_small)


def test_a_confidence_that_the_choice_leaves_nothing_to_is_warned_of():
    scenario = night_load(uncertain={"load.constant": {"min": "0.8 kW", "max": "1.2 kW"}})
    summary = size(scenario, {"load.constant": ["0.01 kW"]}, max_eens="1 kWh/yr", confidence="90%").summary
    assert any("confidence adds no margin" in each for each in summary["warnings"])


def test_the_labels_of_a_frontier_keep_apart_on_the_scale_of_the_whole_chart():
    """The dearest designs and the target set the scales, on which the frontier is one dot."""
    results = size(night_load(), {PV: [30, 3000], BATTERY: [20, 21, 22, 23]}, max_eens="10000 kWh/yr")
    assert results.tables["cases"]["on_frontier"].sum() >= 4
    assert len(pvsim.charts(results)["frontier"].layout.annotations) == 1


def test_a_choice_far_above_the_lower_end_of_a_wide_range_is_not_at_that_end():
    (axis,) = Space({"size": Span(1, 2000, "kWh")}).axes
    assert [axis.is_open_end(axis.values.index(each)) for each in ("1 kWh", "17.9 kWh")] == [True, False]


def test_a_warning_that_many_designs_have_with_other_numbers_is_told_once():
    warnings = size(night_load(), {PV: [20], BATTERY: [24, 1000, 2000, 3000]}, max_eens="1 kWh/yr").summary["warnings"]
    assert sum("Check the units of both" in each for each in warnings) == 1


def test_a_path_with_no_effect_is_told_and_no_wider_range_is_asked_for():
    vary = {PV: [20, 20], BATTERY: [23, 24], "maintenance.crews": [2, 3, 4]}
    warnings = size(night_load(), vary, max_eens="1 kWh/yr").summary["warnings"]
    assert [each.split()[0] for each in warnings if "means nothing" in each] == ["maintenance.crews"]
    assert not any("wider" in each for each in warnings)


def exporting(**keys):
    """Four inverters of 1 kW fail together after half a year, and each repair takes a crew 500 h."""
    inverter = fails_after("4380 h", "500 h", power="1 kW", capital_cost="100/kW")
    settings = {"replications": 2, "economics": {"export_price": "0.1/kWh"}}
    return plant(array(count=4, inverter=inverter), **settings | keys)


@pytest.mark.parametrize(("crew_cost", "crews"), [("0/yr", 4), ("70/yr", 2)])
def test_crews_are_sized_by_the_revenue_that_they_save_and_free_ones_are_warned_of(crew_cost, crews):
    """One, two, three and four crews lose 5,000, 3,000, 2,500 and 2,000 kWh, at 0.1 for each."""
    scenario = exporting(maintenance={"crews": 1, "crew_cost": crew_cost})
    summary = size(scenario, {"maintenance.crews": [1, 2, 4]}, min_availability="50%").summary
    assert summary["choice"]["values"] == {"maintenance.crews": crews}
    assert any("more crews come free" in each for each in summary["warnings"]) == (crews == 4)
    assert "which is a profit" in summary["text"]


@pytest.mark.parametrize(("price", "power"), [("0/kWh", "0.1 kW"), ("0.1/kWh", "1 kW")])
def test_a_plant_that_is_cheapest_because_its_energy_earns_nothing_is_warned_of(price, power):
    scenario = exporting(economics={"export_price": price})
    summary = size(scenario, {"arrays.field.inverter.power": ["0.1 kW", "1 kW"]}, min_availability="90%").summary
    assert list(summary["choice"]["values"].values()) == [power]
    assert any("earns nothing" in each for each in summary["warnings"]) == (power == "0.1 kW")


@pytest.mark.parametrize("target", ["90%", "99%"])
def test_a_sizing_says_that_its_target_is_not_the_guarantee(target):
    """The plant lacks 2,000 of 35,040 kWh, which is 1,649.6 more than the guarantee allows."""
    scenario = exporting(economics={"export_price": "0.1/kWh", "guarantee": {"availability": "99%"}})
    text = size(scenario, {"arrays.field.inverter.power": ["1 kW"]}, min_availability=target).summary["text"]
    assert "is not the guarantee" in text
    assert "in 100 % of years, for damages of 164.96" in text


@pytest.mark.parametrize(("dearer_by", "is_close"), [(0, True), (5000, False)])
def test_a_design_that_only_chance_made_dearer_is_named(dearer_by, is_close):
    """Both makes are expected to lose the same."""
    makes = [
        {"power": "1 kW", "failure": {"rate": f"{rate}/yr"}, "repair": f"{400 / rate} h", "capital_cost": price}
        for rate, price in ((4, 100), (8, 100 + dearer_by))
    ]
    summary = size(exporting(replications=8), {"arrays.field.inverter": makes}, min_availability="50%").summary
    assert ("One more design meets the target and cannot yet be told from" in summary["text"]) == is_close


@pytest.mark.parametrize("one_at_a_time", [False, True])
def test_cases_of_a_sweep_whose_values_have_one_text_differ_in_name(one_at_a_time):
    stresses = [lambda hours: [1.0] * len(hours), lambda hours: [2.0] * len(hours)]
    scenario = plant(array(module={"failure": {"rate": "1/yr"}, "repair": "1 h"}), replications=2)
    vary = {"arrays.field.module.failure.stress": [{"function": each} for each in stresses]}
    cases = pvsim.sweep(scenario, vary, one_at_a_time=one_at_a_time, workers=1).summary["cases"]
    assert cases[-1]["name"] == f"{cases[-2]['name']} (2)"


def test_the_table_of_many_paths_keeps_the_target_and_the_cost_in_few_columns():
    vary = {PV: [20, 30], BATTERY: [23, 24], "battery.min_soc": ["0%"], "battery.max_soc": ["100%"]}
    page = size_page(size(failing(), vary, min_availability="50%"))
    table = next(block for part in page.sections for block in part.blocks if getattr(block, "source", "") == "cases")
    assert len(table.header) <= 10
    assert table.header[5:7] == ("Availability of supply, %", "Net present cost")


@pytest.mark.parametrize(("most", "advice"), [("70 kWh/yr", "raise replications"), ("5 kWh/yr", "Widen the ranges")])
def test_a_target_that_chance_may_have_put_out_of_reach_asks_for_more_lifetimes(most, advice):
    """The inverter loses 80 kWh a year, with an error of about 13 in twenty lifetimes."""
    inverter = {"power": "2 kW", "efficiency": "100%", "failure": {"rate": "4/yr"}, "repair": {"mean": "20 h"}}
    summary = size(night_load(inverter=inverter, replications=20), {PV: [20], BATTERY: [24, 25]}, max_eens=most).summary
    assert summary["choice"] is None
    assert f"{BATTERY} = 24" in summary["text"]
    assert advice in summary["text"]


def test_a_design_that_is_dearer_by_the_same_in_all_lifetimes_is_no_rival():
    """A repair of random length could have come, so every figure has room for what was not seen."""
    inverter = {"power": "2 kW", "failure": {"rate": "0.001/yr"}, "repair": {"mean": "1 d", "cost": 9000}}
    scenario = night_load(inverter=inverter, sample_rare_failures=False, economics={"value_of_lost_load": "9/kWh"})
    summary = size(scenario, {PV: [20], BATTERY: [24, 25]}, max_eens="1 kWh/yr").summary
    assert "cannot yet be told" not in summary["text"]
