"""Levels of energy, the maintenance reserve and the table of lifetimes."""

import numpy as np
import pandas as pd
import pytest
from plants import YEAR_H, array, assert_agrees, fixed, half_day_sun, inverters, plant, run
from pytest import approx
from scipy import stats

import pvsim
from pvsim.cli.run import _show
from pvsim.report.rendering import report_html
from pvsim.results import lender

FAILING = inverters(1, failure={"rate": "2/yr"}, repair=fixed("1 h", cost=100))


@pytest.fixture(scope="module")
def varied():
    weather = half_day_sun() | {"yearly_spread": "5%"}
    return run(plant(array(), years=11, weather=weather), 450)


@pytest.mark.parametrize(("span", "years"), [("first_year", 1), ("one_year", 1), ("ten_years", 10)])
def test_levels_are_those_of_a_normal_sun(varied, span, years):
    levels = varied.summary["lender"]["energy_kwh_per_year"][span]
    assert levels["unbounded"] == []
    for name, chance in lender.LEVELS.items():
        assert_agrees(levels[name], YEAR_H / 2 * (1 + 0.05 / np.sqrt(years) * stats.norm.isf(chance)), 0.015)


def test_the_levels_say_what_they_lack(varied):
    assert "5.0%" in varied.summary["lender"]["scope"]
    few = run(plant(FAILING, years=3), 50).summary["lender"]
    assert "too narrow" in few["scope"]
    assert "ten_years" not in few["energy_kwh_per_year"]
    assert few["energy_kwh_per_year"]["first_year"]["unbounded"] == ["p99"]


def test_a_p99_from_a_short_record_is_its_worst_year_and_is_said_to_be():
    index = pd.date_range("2017-01-01", "2022-12-31 23:00", freq="h")
    sun = (index.hour // 6 % 3 > 0) * (1000 - 20 * (index.year - 2017))
    weather = {"data": pd.DataFrame({"poa_global": sun, "temp_air": 25.0}, index), "resample": "years"}
    found = run(plant(array(), years=10, weather=weather), 50).summary["lender"]
    assert found["energy_kwh_per_year"]["one_year"]["p99"]["mean"] == approx(0.9 * YEAR_H / 2)
    assert "no year is duller than the worst" in found["scope"]


def test_the_reserve_is_the_ninth_decile_of_a_poisson_count():
    results = run(plant(FAILING, years=2), 600)
    reserve = 100 * stats.poisson.ppf(0.9, 2)
    assert results.metrics["maintenance_reserve_per_year"].mean == reserve
    assert results.tables["by_year"]["maintenance_reserve_per_year"].tolist() == [reserve] * 2


def test_the_table_adds_up_to_the_metrics_and_survives_a_resume(tmp_path):
    economics = {"export_price": "0.1/kWh", "fixed_cost": "70/yr", "value_of_lost_load": "5/kWh"}
    keys = {"load": {"constant": "0.5 kW"}, "grid": {"import_limit": "0 kW"}, "economics": economics}
    scenario = plant(FAILING, years=3, **keys)
    run(scenario, 4, out=tmp_path)
    results = run(scenario, 10, out=tmp_path, resume=True)
    table = pvsim.load_results(tmp_path).tables["lifetimes"]
    assert table.equals(run(scenario, 10).tables["lifetimes"])
    assert table["lifetime"].tolist()[2:4] == [1, 2]
    assert set(table["other_cost"]) == {70}
    for column in ("energy_kwh", "revenue", "maintenance_cost"):
        assert table[column].mean() == approx(results.metrics[f"{column}_per_year"].mean)


def test_rows_are_equally_likely_where_failures_are_forced():
    results = run(plant(inverters(1, failure={"rate": "0.04/yr"}, repair=fixed("876 h", cost=100))), 400)
    assert results.metrics["maintenance_cost_per_year"].se < 0.3  # unforced, it would be 1
    costs = results.tables["lifetimes"]["maintenance_cost"]
    assert set(costs) <= {0, 100, 200}
    assert stats.binomtest(int((costs > 0).sum()), 400, 1 - np.exp(-0.04)).pvalue > 0.001


def test_the_table_stops_at_what_a_spreadsheet_opens(monkeypatch):
    monkeypatch.setattr(lender, "MOST_ROWS", 7)
    results = run(plant(FAILING, years=3), 5)
    assert len(results.tables["lifetimes"]) == 6
    assert any("first 2 lifetimes" in note for note in results.summary["notes"])


@pytest.mark.parametrize("economics", [{}, {"guarantee": {"availability": "99.97%", "price": "1/kWh"}}])
def test_only_a_plant_with_a_guarantee_hears_of_one(economics, capsys):
    results = run(plant(FAILING, years=10, economics=economics), 20)
    _show(results)
    printed = capsys.readouterr().out
    for text in ("Guarantee", "By time", "could be offered", "lender", "reserve", "too few lifetimes"):
        assert (text in printed) == bool(economics)
    assert ("Will the guarantee be met?" in report_html(results)) == bool(economics)


def test_a_plant_with_no_lcoe_does_not_win_by_it():
    path = "arrays.field.strings"
    scenario = plant(array(), economics={"capital_cost": 1000}, variants={"bare": {path: 0}, "more": {path: 2}})
    scenario |= {"load": {"constant": "5 kW"}, "grid": {}}
    compared = pvsim.compare(scenario, metric="lcoe_per_kwh", replications=2, workers=1).summary
    assert (compared["best"], compared["verdicts"]["bare"]["verdict"]) == ("more", "undecided")
    assert any("has no LCOE" in each for each in compared["warnings"])
    scenario["sweep"] = {"vary": {path: [0, 1, 2]}, "metric": "lcoe_per_kwh"}
    swept = pvsim.sweep(scenario, replications=2, workers=1).summary
    assert (swept["best"], swept["as_good"]) == (f"{path} = 2", [])
