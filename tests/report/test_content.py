"""What reports say and draw, against the JSON document and the saved tables."""

import html
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import pvsim
from pvsim.files import bundled
from pvsim.report import rendering
from pvsim.report.charts.one_line import one_line
from pvsim.results.wording import chance_text

EENS = "eens_kwh_per_year"
STEADY = {
    "format": 1,
    "years": 1,
    "replications": 3,
    "weather": {"constant": {"poa_global": 1000, "temp_air": 25}},
    "arrays": [{"strings": 2, "modules_per_string": 10, "module": {"power": "500 W", "model": "linear"}}],
}
SPARE_INVERTERS = {"count": 3, "power": "10 kW", "failure": {"rate": "1/yr"}, "repair": "1 min"}


def visible_text(results):
    body = rendering.report_html(results).partition("<body>")[2].partition("<script")[0]
    return html.unescape(re.sub(r"<[^>]*>", "", body))


def test_saved_results_give_the_same_report(study, kind):
    results, folder = study(kind)
    loaded = pvsim.load_results(folder)
    assert rendering.report_html(loaded).encode() == (folder / "report.html").read_bytes()
    assert loaded._repr_html_() == results._repr_html_()
    for chart in rendering.charts_of(rendering.page_of(loaded)):
        assert all((folder / f"{table}.csv").is_file() for table in chart.tables), chart.key


def test_a_notebook_shows_names_as_text(study, kind, markup):
    shown = study(kind)[0]._repr_html_()
    assert markup in html.unescape(shown)
    assert "<img" not in shown and "<script" not in shown and "<table" in shown


def test_a_notebook_shows_figures_with_their_errors(study):
    results = study("run")[0]
    assert f"{results.metrics[EENS]} kWh/yr" in results._repr_html_()


def test_chart_names_are_stable(study):
    run = ["waterfall", "attribution", "downtime", "by_year", "by_month_hour", "outage_durations", "exceedance"]
    expected = {
        "run": [*run, "bad_week", "costs", "costs_by_year", "reserve", "convergence"],
        "tornado": ["tornado"],
        "size": ["frontier"],
        "diagram": ["by_year", "reliability", "importance"],
        "multistate": ["reliability", "states"],
        "cutset": ["reliability"],
        "markov": ["subsystems", "availability", "reliability"],
    }
    assert {
        kind: [each.key for each in rendering.charts_of(rendering.page_of(study(kind)[0]))] for kind in expected
    } == expected


def test_a_runs_charts_hold_the_figures_of_its_json(study):
    results = study("run")[0]
    charts, metrics = pvsim.charts(results), results.metrics
    assert sum(charts["attribution"].data[0].x) == pytest.approx(metrics[EENS].mean)
    assert np.sum(charts["by_month_hour"].data[0].z) == pytest.approx(metrics[EENS].mean)
    assert np.mean(charts["by_year"].data[-1].y) == pytest.approx(metrics[EENS].mean)
    assert charts["convergence"].data[-1].y[-1] == pytest.approx(metrics[EENS].mean)
    assert sum(charts["outage_durations"].data[0].x) == pytest.approx(metrics["lolf_per_year"].mean)
    assert sum(charts["costs"].data[0].x) == pytest.approx(metrics["total_cost_per_year"].mean)
    hours = sum(each["downtime_h_per_year"]["mean"] for each in results.summary["components"].values())
    assert sum(sum(trace.x) for trace in charts["downtime"].data) == pytest.approx(hours)
    steps = charts["waterfall"].data[0]
    assert [steps.base[-2], steps.x[-1]] == pytest.approx([metrics["energy_kwh_per_year"].mean] * 2)


def test_differences_are_drawn_with_their_intervals(study):
    results = study("compare")[0]
    drawn = [
        (x - less, x, x + more)
        for trace in pvsim.charts(results)["difference.availability"].data
        for x, less, more in zip(trace.x, trace.error_x.arrayminus, trace.error_x.array, strict=True)
    ]
    differences = [each["availability"] for each in results.summary["differences"].values()]
    expected = [(each["low"], each["mean"], each["high"]) for each in differences]
    assert np.array(sorted(drawn)) == pytest.approx(100 * np.array(sorted(expected)))


def test_curves_tornado_and_frontier_hold_their_cases(study):
    def means(kind, metric):
        return [case["metrics"][metric]["mean"] for case in study(kind)[0].summary["cases"]]

    curves = pvsim.charts(study("sweep")[0])[f"curves.{EENS}"].data
    assert [(trace.x, trace.y) for trace in curves] == [
        ((1, 2, 3), tuple(means("sweep", EENS)[at::2])) for at in (0, 1)
    ]
    base, *others = means("tornado", "net_present_cost")
    bars = [x for trace in pvsim.charts(study("tornado")[0])["tornado"].data for x in trace.x]
    assert sorted(bars) == pytest.approx(sorted(np.subtract(others, base)))
    frontier = pvsim.charts(study("size")[0])["frontier"]
    assert {x for trace in frontier.data for x in trace.x} == set(means("size", "net_present_cost"))
    assert frontier.layout.shapes[0].y0 == pytest.approx(30)


def test_the_timeline_dates_an_outage_and_its_stages():
    inverter = {
        "power": "10 kW",
        "failure": {"distribution": "fixed", "mean": "200 d"},
        "detection": {"delay": "6 h"},
        "repair": "12 h",
    }
    results = pvsim.run(STEADY | {"load": {"constant": "2 kW"}, "inverter": inverter}, workers=1)
    traces = {trace.name: trace for trace in pvsim.charts(results)["bad_week"].data}
    stages = {name: (trace.base, trace.x) for name, trace in traces.items() if trace.type == "bar"}
    assert stages == {
        "Not yet detected": (("2001-07-20T00:00:00",), (6 * 3.6e6,)),
        "Repair": (("2001-07-20T06:00:00",), (12 * 3.6e6,)),
    }
    unserved = pd.Series(traces["Unserved load"].y, pd.to_datetime(traces["Unserved load"].x))
    assert unserved.sum() == unserved["2001-07-20 00:00":"2001-07-20 18:00"].sum() == 36
    assert "36 kWh of load is unserved" in visible_text(results)


def test_a_grid_plant_leads_with_energy_and_has_no_word_of_eens(study):
    results = study("grid")[0]
    leading = re.findall(r'data-figure="(\w+)"', rendering.report_html(results))[:4]
    assert leading == [
        "energy_kwh_per_year",
        "energy_availability",
        "p50_energy_kwh_per_year",
        "p90_energy_kwh_per_year",
    ]
    assert not re.search("EENS|unserved|not supplied", visible_text(results))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({}, "No energy is lost to failures"),
        ({"weather": {"constant": {"poa_global": 0, "temp_air": 25}}, "load": {"constant": "1 kW"}}, "too little sun"),
        ({"load": {"constant": "1 kW"}}, "served through all 3 simulated years"),
        ({"load": {"constant": "1 kW"}, "inverter": SPARE_INVERTERS}, "A rarer loss is still possible"),
        ({"load": {"constant": "30 kW"}, "grid": {}}, "The plant delivers 87,600 kWh/yr"),
    ],
)
def test_what_did_not_happen_has_no_empty_chart(keys, said):
    results = pvsim.run(STEADY | keys, workers=1)
    text = visible_text(results)
    assert said in text and "no cost is shown" in text
    assert not re.search(r"\b(nan|inf|None)\b", text)
    assert not {"costs", "convergence", "exceedance"} & set(pvsim.charts(results))


def test_a_bound_is_told_and_does_not_dwarf_the_curve():
    plant = STEADY | {"load": {"constant": "1 kW"}, "inverter": SPARE_INVERTERS | {"failure": {"rate": "9/yr"}}}
    results = pvsim.sweep(plant | {"sample_rare_failures": False}, {"inverter.count": [1, 3]}, workers=1)
    seen, unseen = (case["metrics"][EENS] for case in results.summary["cases"])
    assert unseen["high"] > 100 * seen["high"]
    assert pvsim.charts(results)[f"curves.{EENS}"].data[0].error_y.array == (seen["high"] - seen["mean"], 0)
    assert "its bound is in the table" in visible_text(results)


def test_shares_that_have_no_place_on_weibull_paper_are_not_plotted(study):
    results = study("fit")[0]
    table = results.tables["probability_plot"].copy()
    table.loc[table["quantity"] == "failure", "observed_share"] = 1.0
    charts = pvsim.charts(pvsim.Results(results.summary, results.tables | {"probability_plot": table}))
    assert [name.partition(".")[0] for name in charts] == ["repair"]


def test_the_diagram_follows_the_circuit(make_plant):
    plant = make_plant(charge_controller={"count": 2}, generator={"power": "5 kW"}, grid={})
    plant["parts"] = {"transformer": {"level": "output"}}
    array = plant["arrays"][0]
    plant["arrays"] = [array | {"name": "dc"}, array | {"name": "ac", "inverter": {"power": "8 kW"}}]
    diagram = one_line(pvsim.load_scenario(plant).to_dict())

    def bus_of(box):
        return next((name for name, top, bottom in diagram.buses if top <= box.y < bottom), "in series")

    assert [(box.lines[0], bus_of(box)) for box in diagram.boxes] == [
        ("PV array dc", "PV"), ("2 × Charge controller", "in series"), ("Battery", "DC"), ("Inverter", "in series"),
        ("PV array ac", "AC"), ("Inverter", "AC"), ("transformer", "in series"),
        ("Generator", "AC"), ("Grid", "AC"), ("Load", "AC"),
    ]  # fmt: skip


def test_defaults_are_listed_and_marked(study):
    text = visible_text(study("run")[0])
    assert "albedo 0.2*" in text and "tilt 25.0 " in text


def test_a_file_is_named_without_its_folder(make_plant, tmp_path):
    shutil.copy(bundled("weather")["miami"], tmp_path / "site.csv")
    (tmp_path / "plant.yaml").write_text(json.dumps(make_plant(weather={"file": "site.csv"})), encoding="utf-8")
    text = visible_text(pvsim.rates(pvsim.load_scenario(tmp_path / "plant.yaml")))
    assert "file site.csv" in text and tmp_path.name not in text


def test_the_most_arrays_still_give_a_small_report(make_plant):
    plant = make_plant(without=("variants",), years=1, replications=2, weather=STEADY["weather"])
    fails = {"failure": {"rate": "3/yr"}, "repair": {"mean": "9 d"}, "spares": {"stock": 1, "lead_time": "5 d"}}
    array = STEADY["arrays"][0] | dict.fromkeys(("string", "fuse", "fuse_connector", "converter"), fails)
    results = pvsim.run(plant | {"arrays": [array | {"name": f"block {number}"} for number in range(200)]}, workers=1)
    assert len(rendering.report_html(results).encode()) < 8e6
    assert "197 more PV arrays" in visible_text(results)


@pytest.mark.parametrize(
    ("chance", "shortfall", "text"),
    [(1, None, "100 %"), (0.706, None, "70.60 %"), (0.999742, None, "99.9742 %"), (1, 3e-20, "100 − 3e-18 %")],
)
def test_a_chance_is_never_rounded_to_certainty(chance, shortfall, text):
    assert chance_text(chance, shortfall) == text


def test_a_quantile_of_too_few_years_shows_its_interval_beside_the_ranges():
    weather = STEADY["weather"] | {"yearly_spread": "5%"}
    uncertain = {"arrays.0.losses": {"min": "10%", "max": "20%"}}
    plant = STEADY | {
        "weather": weather,
        "uncertain": uncertain,
        "grid": {"failure": {"rate": "9/yr"}, "repair": "5 h"},
    }
    text = visible_text(pvsim.run(plant, workers=1))
    assert re.search(r"P99 yearly energy[^%]*95% interval 0 to", text.partition("Further figures")[2])


def test_whiskers_that_reach_far_beyond_their_error_are_explained():
    inverter = {"power": "10 kW", "failure": {"rate": "9/yr"}, "repair": "5 h"}
    plant = STEADY | {"load": {"constant": "1 kW"}, "inverter": inverter, "replications": 12}
    results = pvsim.compare(plant | {"variants": {"slow": {"inverter.repair": "6 h"}}}, workers=1)
    captions = {chart.key: chart.caption for chart in rendering.charts_of(rendering.page_of(results))}
    assert "not drawn" in captions["difference.cvar95_unserved_kwh_per_year"]
    assert "not drawn" not in captions[f"difference.{EENS}"]
