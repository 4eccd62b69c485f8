"""Units, labels and openings that suit the plant which a report is about."""

import re

import pytest
import yaml
from plants import fixed

import pvsim
from pvsim.report.pages.survival import survive_page


def grid_plant(strings):
    """In constant sun, each string gives 10 kW, or 87,600 kWh a year."""
    module = {"power": "500 W", "temperature_coefficient": "0 %/K", "degradation": "0 %/yr"}
    return {
        "format": 1,
        "years": 1,
        "replications": 2,
        "weather": {"constant": {"poa_global": 1000, "temp_air": 25}},
        "arrays": [{"strings": strings, "modules_per_string": 20, "losses": "0%", "module": module}],
        "economics": {"fixed_cost": "1000/yr"},
    }


@pytest.mark.parametrize(("strings", "energy", "other"), [(10, "876,000 kWh", "MWh"), (2000, "175,200 MWh", "kWh")])
def test_energy_is_in_a_unit_that_suits_the_plant(tmp_path, cli, strings, energy, other):
    (tmp_path / "plant.yaml").write_text(yaml.safe_dump(grid_plant(strings)), encoding="utf-8")
    shown = cli("run", tmp_path / "plant.yaml", "--workers", "1", "--out", tmp_path / "out").stdout
    assert re.search(f"Energy delivered +{energy}/yr", shown) and f" {other}" not in shown
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert f"delivers about {energy.replace(',200', ',000')} a year" in report
    assert "Running cost" in shown and "with lost load" not in shown + report


def test_survival_opens_with_each_length_and_the_variants_that_help():
    plant = {
        "format": 1,
        "years": 1,
        "weather": {"constant": {"poa_global": 0, "temp_air": 25}},
        "load": {"constant": "10 kW"},
        "arrays": [],
        "grid": {},
        "generator": {"power": "10 kW", "failure": {"mttf": "50 h", "clock": "running"}, "repair": fixed("1000 h")},
        "variants": {"two": {"generator.count": 2}, "dearer": {"generator.repair.cost": 5}},
    }
    opening = str(survive_page(pvsim.survive(plant, "4,24,72", replications=4, workers=1)).sections[0].blocks[0])
    assert re.search(r"for 4 h, .* for 24 h and .* for 72 h\. For 72 h it is clearly higher with two \(", opening)
    assert "dearer" not in opening


@pytest.mark.parametrize(("load", "is_shown"), [({"critical": "40%"}, True), ({}, False)])
def test_a_comparison_shows_the_critical_load(tmp_path, cli, load, is_shown):
    plant = grid_plant(1) | {"load": {"constant": "50 kW"} | load, "variants": {"more": {"arrays.0.strings": 2}}}
    (tmp_path / "plant.yaml").write_text(yaml.safe_dump(plant), encoding="utf-8")
    shown = cli("compare", tmp_path / "plant.yaml", "--workers", "1").stdout
    # 10 kW of PV leave 10 kW of the critical 20 kW unserved.
    assert bool(re.search(r"EENS of the critical load.*?base +87,600", shown, re.DOTALL)) == is_shown
