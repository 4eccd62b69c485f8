"""What a new user is told about their own load, plant and tickets."""

import pandas as pd
import pytest

import pvsim
from pvsim.inputs.load.reading import read_load
from pvsim.scenario.sources import LoadSource
from pvsim.studies.check import check

HOSPITAL = {"load": {"constant": "400 kW", "critical": "30%"}, "uncertain": None, "variants": {}, "years": 1}


def backup_warnings(**changes):
    summary = check(pvsim.load_scenario("weak-grid", HOSPITAL | changes).document).summary
    return [warning for warning in summary["warnings"] if "critical load peaks" in warning]


def test_a_backup_below_the_critical_peak_is_warned_of():
    # A 60 kW generator, and four units of 12 kW behind an inverter of 95%.
    [warning] = backup_warnings()
    assert "peaks at 120 kW" in warning and "only 105.6 kW" in warning


def test_with_no_grid_the_whole_peak_counts():
    summary = check(pvsim.load_scenario("pv-diesel", HOSPITAL | {"load": {"constant": "90 kW"}}).document).summary
    # A 36 kW generator, and three inverters of 15 kW.
    assert any("The load peaks at 90 kW" in each and "only 81 kW" in each for each in summary["warnings"])


@pytest.mark.parametrize("changes", [{"generator.count": 2}, {"grid": {}}])
def test_enough_backup_or_a_perfect_grid_needs_no_warning(changes):
    assert backup_warnings(**changes) == []


def test_a_log_of_many_kinds_says_each_thing_once(tmp_path, cli):
    kinds = ["Inverter"] * 6 + ["Meter", "Pad", "Met station"]
    rows = [
        f"{kind},2020-{month:02}-01 08:00,2020-{month:02}-{2 * month:02} 12:00" for month, kind in enumerate(kinds, 1)
    ]
    log = tmp_path / "tickets.csv"
    log.write_text("\n".join(["Asset,Opened,Closed", *rows]), encoding="utf-8")
    rates, shapes = pvsim.fit(log).summary["warnings"]
    assert all(kind.lower() in rates for kind in kinds) and "--fleet-size COMPONENT=N" in rates
    assert "met station (1 repair)" in shapes and "inverter" not in shapes
    shown = cli("fit", log).stdout
    assert "mean repair (MTTR) 6.1" in shown  # the six took 6 d 4 h on average
    assert shown.count("To paste") == 1 and "met station" in shown.partition("With few tickets")[2]


@pytest.mark.parametrize(("repair", "is_warned"), [("30 d", True), ("6 h", False)])
def test_a_repair_from_tickets_beside_spares_is_warned_of_in_every_study(repair, is_warned):
    changes = {"arrays.field.inverter.repair": {"mean": repair, "needs_crew": False}, "variants": {}}
    warnings = check(pvsim.load_scenario("spare-inverter", changes).document).summary["warnings"]
    assert any("that wait counts twice" in warning for warning in warnings) == is_warned


@pytest.mark.parametrize(("variants", "told"), [({"two": {"maintenance.crews": 2}}, "warnings"), ({}, "notes")])
def test_crews_cannot_shorten_a_repair_from_tickets(variants, told):
    changes = {"arrays.field.inverter.repair": {"mean": "3 d", "needs_crew": False}, "variants": variants}
    summary = check(pvsim.load_scenario("grid-1mw", changes | {"uncertain": None, "years": 1}).document).summary
    about = {key for key in ("notes", "warnings") for each in summary[key] if "inverter takes no crew" in each}
    assert about == {told}


@pytest.mark.parametrize(("options", "count"), [({}, 1), ({"columns": {"type": "4"}, "failure_types": ["outage"]}, 0)])
def test_tickets_of_underperformance_do_not_pass_for_stops(tmp_path, options, count):
    impacts = ["Outage"] * 5 + ["Underperformance", "Communications"]
    rows = [
        f"Inverter,2020-{month:02}-01,2020-{month:02}-{3 * month:02},{each}" for month, each in enumerate(impacts, 1)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["Asset,Opened,Closed,ImpactLevel", *rows]), encoding="utf-8")
    told = [each for each in pvsim.fit(tmp_path / "log.csv", **options).summary["warnings"] if "stop its unit" in each]
    assert len(told) == count and all("marks 2 of 7" in each for each in told)


@pytest.mark.parametrize(("days", "factor", "said"), [(180, 1.2, "20% more"), (180, 1.05, ""), (30, 1.2, "")])
def test_a_meter_that_shows_growth_is_warned_of(tmp_path, days, factor, said):
    hours = pd.date_range("2022-01-01", periods=24 * (364 + days), freq="h", name="time")
    power_kw = pd.Series(1 + hours.hour / 24, hours, name="kW")
    power_kw.iloc[24 * 364 :] *= factor
    power_kw.to_csv(tmp_path / "meter.csv")
    warnings = read_load(LoadSource(file="meter.csv"), tmp_path).warnings
    assert [f"the last 180 days took {said} energy" in each for each in warnings] == [True] * bool(said)


def test_survival_tells_of_endless_fuel_and_of_a_battery_that_lacks_power():
    def warnings(**changes):
        scenario = pvsim.load_scenario("weak-grid", HOSPITAL | changes)
        return " ".join(pvsim.survive(scenario, 4, replications=2, workers=1).summary["warnings"])

    told = warnings()
    assert "never to run out" in told and "peaks at 120 kW, which is more than the battery" in told
    told = warnings(
        **{"generator.tank": {"size": "500 L", "refill_below": "50%"}, "battery.strings": 12, "inverter.count": 3}
    )
    assert "never to run out" not in told and "more than the battery" not in told
