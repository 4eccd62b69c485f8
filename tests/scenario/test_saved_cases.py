"""The cases and ranges of a saved scenario mean what they meant before it was saved."""

import pytest
from plants import array, plant
from pytest import approx

import pvsim
from pvsim.scenario.doubtful import doubts_of, with_values

SMALL, LARGE = "Canadian Solar Inc. CS5P-220M", "Canadian Solar Inc. CS6X-300M"
NAMED = {"name": "field", "strings": 1, "modules_per_string": 1, "module": {"cec": SMALL}}


def saved(scenario):
    return pvsim.load_scenario(pvsim.load_scenario(scenario).to_dict())


def saved_variant(scenario, changes):
    again = saved(scenario | {"variants": {"other": changes}})
    return again.with_changes(again.settings.variants["other"]).settings


def test_another_cec_name_brings_its_own_power():
    field = NAMED | {"inverter": {"cec": "ABB: PVI-3.0-OUTD-S-US [240V]"}}
    changes = {"arrays.field.module.cec": LARGE, "arrays.field.inverter.cec": "ABB: PVI-4.2-OUTD-S-US [240V]"}
    (found,) = saved_variant(plant(field), changes).arrays
    assert (found.module.power_kw, found.inverter.power_kw) == approx((0.3, 4.2), rel=0.005)


def test_a_sweep_of_cec_names_that_starts_with_the_plants_own():
    again = saved(plant(NAMED, sweep={"vary": {"arrays.field.module.cec": [SMALL, LARGE]}}))
    ((path, values),) = again.settings.sweep.vary.items()
    powers_kw = [again.with_changes({path: each}).settings.arrays[0].module.power_kw for each in values]
    assert powers_kw == approx([0.22, 0.3], rel=0.005)


def test_a_variant_may_space_the_rows_of_a_tracker_that_took_the_default():
    found = saved_variant(plant(array(tracker={})), {"arrays.field.ground_coverage": "30%"})
    assert found.arrays[0].row_coverage == approx(0.3)


def test_a_variant_may_add_weather_to_hourly_power():
    field = array(hourly_power={"file": "run.csv", "side": "dc"})
    assert not saved_variant(plant(field, weather={}), {"weather.file": "miami"}).weather.from_power


@pytest.mark.parametrize("load", [pvsim.load_scenario, saved])
def test_a_range_on_a_bare_repair(load):
    field = array(string={"failure": {"rate": "1/yr"}, "repair": "2 h"})
    scenario = load(plant(field, uncertain={"arrays.field.string.repair": {"min": "1 h", "max": "5 h"}}))
    (doubt,) = doubts_of(scenario).inputs
    assert with_values(scenario, doubt.changes(4)).settings.arrays[0].string.repair.mean_h == 4
