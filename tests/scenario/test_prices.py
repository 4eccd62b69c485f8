"""Prices per kW or kWh of a unit's rating."""

import pytest
from plants import array, half_day_sun, plant

import pvsim
from pvsim.scenario.forms import forms, typed_value
from pvsim.studies.prepare import prepare

FAILS = {"failure": {"distribution": "fixed", "mean": "100 d"}}


def priced(module, inverter, battery, generator, repair, overhaul, hail, **keys):
    return plant(
        array(strings=4, modules_per_string=2, module={"power": "500 W", "capital_cost": module}),
        weather=half_day_sun(),
        load={"constant": "1 kW"},
        battery={"strings": 3, "unit_capacity": "5 kWh", "capital_cost": battery}
        | {"preventive": {"every": "200 d", "cost": overhaul}},
        inverter={"count": 2, "power": "3 kW", "capital_cost": inverter, **FAILS}
        | {"repair": {"mean": "2 h", "cost": repair, "replace": True}, "spares": {"stock": 1, "lead_time": "1 d"}},
        generator={"power": "2 kW", "capital_cost": generator},
        events={"hail": {"rate": "5/yr", "strikes": {"module": "50%"}, "repair": {"mean": "1 h", "cost": hail}}},
        **{"economics": {"salvage": "linear"}, "replications": 2} | keys,
    )


def by_rating(**keys):
    return priced("0.2/Wp", "150 per kW", "250/kWh", "400000/MW", "100/kW", "0.2/Wh", "60/kWp", **keys)


def means(scenario):
    return {name: each.mean for name, each in pvsim.run(scenario, workers=1).metrics.items()}


def test_prices_by_rating_give_the_figures_of_the_same_prices_for_one_unit_and_are_saved_as_written():
    saved = pvsim.load_scenario(by_rating()).to_dict()
    assert saved["battery"]["capital_cost"] == "250/kWh"
    found = means(saved | {"weather": half_day_sun()})
    assert found["capital_cost"] == pytest.approx(8 * 100 + 2 * 450 + 3 * 1250 + 800 + 300)  # the last is the spare
    assert found == pytest.approx(means(priced(100, 450, 1250, 800, 300, 1000, 30)))


def test_a_library_entry_takes_a_price_by_the_rating_that_the_plant_gives():
    generator = {"like": "well-kept-generator", "power": "7 kW", "capital_cost": "300/kW"}
    scenario = plant(array(), load={"constant": "1 kW"}, generator=generator, replications=2)
    assert prepare(pvsim.load_scenario(scenario)).plant.capital_cost == pytest.approx(2100)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"battery.capital_cost": "300/kW"}, "battery is rated in kWh"),
        ({"inverter.repair.cost": "300/kWh"}, "per kWh, but inverter is rated in kW"),
        ({"charge_controller": {"capital_cost": "80/kW"}}, "(?s)has no rating.*add its power"),
        ({"arrays.field.fuse": {"capital_cost": "1/kW"}}, "arrays.field.fuse has no rating"),
        ({"events.hail.strikes.battery": "1%"}, "(?s)events.hail.repair.cost.*battery is rated in kWh"),
        ({"inverter.capital_cost": "0.05/Wdc"}, "(?s)per DC power.*multiply it by the DC/AC ratio"),
        ({"arrays.field.inverter": {"power": "3 kW", "capital_cost": "50/kWp"}}, "per DC power"),
        ({"arrays.field.module.capital_cost": "300 per kW (AC)"}, "(?s)per AC power.*divide it by the DC/AC ratio"),
        ({"generator.capital_cost": "250/kVA"}, "power factor.*per kW"),
        ({"battery.capital_cost": "2/Ah"}, "nominal voltage"),
        ({"inverter.repair.cost": "15/kW-yr"}, "economics.fixed_cost"),
        ({"inverter.spares.unit_cost": "60/kW"}, "multiply it by the size.*Only a component's"),
        ({"economics.capital_cost": "800/kWp"}, "price by size"),
        ({"uncertain": {"generator.capital_cost": {"min": "300/kW", "max": 1000}}}, "one end is a price by rating"),
        ({"uncertain": {"generator.capital_cost": {"min": 600, "max": 1000}}}, "not per the same thing"),
    ],
)
def test_a_price_by_a_rating_that_is_not_there_is_refused(changes, message):
    with pytest.raises(pvsim.InputError, match=message):
        pvsim.run(pvsim.load_scenario(by_rating(), changes), workers=1)


def test_a_range_on_a_price_by_rating_is_multiplied_by_the_rating():
    generator = {"power": "10 kW", "capital_cost": "300/kW"}
    doubt = {"generator.capital_cost": {"min": "0.2/W", "max": "400/kW"}}
    scenario = plant(array(), load={"constant": "1 kW"}, generator=generator, uncertain=doubt, replications=40)
    found = pvsim.run(scenario, workers=1).summary["uncertainty"]["metrics"]["capital_cost"]
    assert (found["p5"], found["p95"]) == pytest.approx((2100, 3900), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"capital_cost": 2500}, "battery.capital_cost: 250/kWh."),
        ({"repair": {"mean": "1 h", "cost": 2000}, "ageing": {}}, "battery.repair.cost: 200/kWh."),
        ({"preventive": {"every": "200 d", "cost": 1000}}, "battery.preventive.cost: 100/kWh."),
        ({"repair": {"mean": "1 h", "cost": "200/kWh"}, "ageing": {}}, None),
        ({"repair": {"mean": "1 h", "cost": 50}, **FAILS}, None),  # it buys no new unit
    ],
)
def test_a_case_that_buys_another_size_at_the_old_price_is_warned_of(keys, advice):
    battery = {"unit_capacity": "10 kWh", "capital_cost": "250/kWh"} | keys
    scenario = plant(array(), load={"constant": "1 kW"}, battery=battery, replications=2)
    results = pvsim.sweep(scenario, {"battery.unit_capacity": ["0 kWh", "10000 Wh", "20 kWh"]}, workers=1)
    told = [each for each in results.summary["warnings"] if "still bought" in each]
    assert len(told) == bool(advice)
    assert all(each.startswith("In case 'battery.unit_capacity = 20 kWh':") and each.endswith(advice) for each in told)


def test_a_form_takes_a_price_by_rating():
    field = forms()["Battery"]["fields"]["capital_cost"]
    assert "per W, kW or kWh" in field["quantity"]
    assert typed_value("250/kWh", "battery.capital_cost") == "250/kWh"
