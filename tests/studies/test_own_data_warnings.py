"""What a new user is told about their own load, plant and tickets."""

import pytest

import pvsim
from pvsim.studies.check import check

HOSPITAL = {"load": {"constant": "400 kW", "critical": "30%"}, "uncertain": None, "variants": {}, "years": 1}


def backup_warnings(**changes):
    summary = check(pvsim.load_scenario("weak-grid", HOSPITAL | changes).document).summary
    return [warning for warning in summary["warnings"] if "critical load peaks" in warning]


def test_a_backup_below_the_critical_peak_is_warned_of():
    # A 60 kW generator, and four units of 12 kW behind an inverter of 95%.
    [warning] = backup_warnings()
    assert "peaks at 120 kW" in warning and "only 105.6 kW" in warning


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
    assert shown.count("To paste") == 1 and "met station" in shown.partition("With few tickets")[2]


@pytest.mark.parametrize(("repair", "is_warned"), [("30 d", True), ("6 h", False)])
def test_a_repair_from_tickets_beside_spares_is_warned_of_in_every_study(repair, is_warned):
    changes = {"arrays.field.inverter.repair": {"mean": repair, "needs_crew": False}, "variants": {}}
    warnings = check(pvsim.load_scenario("spare-inverter", changes).document).summary["warnings"]
    assert any("that wait counts twice" in warning for warning in warnings) == is_warned
