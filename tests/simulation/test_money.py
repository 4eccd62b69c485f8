"""Prices by the hour, salvage, renewable share and CO2, against hand counts."""

import numpy as np
import pytest
from plants import array, fails_after, fixed, half_day_sun, inverters, lifetime, means, plant

import pvsim
from pvsim.simulation.outcome import PRESENT, outcome

DARK = {"constant": {"poa_global": 0}}
LOAD = {"constant": "1 kW"}
SALVAGE = {"salvage": "linear"}


def present(scenario, replication=0):
    return dict(zip(PRESENT, outcome(lifetime(scenario, replication), False)["present"], strict=True))


def test_each_hour_has_its_price_and_the_later_period_holds():
    tariff = [
        {"start_hour": 17, "end_hour": 21, "days": "mon-fri", "import_price": "0.5/kWh"},
        {"start_hour": 20, "end_hour": 21, "import_price": "0/kWh"},
        {"months": "jun", "start_hour": 10, "end_hour": 14, "export_price": "0.01/kWh"},
    ]
    economics = {"import_price": "0.2/kWh", "export_price": "0.1/kWh", "tariff": tariff}
    found = means(plant(array(strings=3), weather=half_day_sun(), load=LOAD, grid={}, economics=economics))
    # It imports 1 kW from 18:00 to 06:00, and else exports 2 kW. The year has 261 weekdays.
    assert found["total_cost_per_year"] == pytest.approx(365 * 11 * 0.2 + 261 * 2 * 0.3)
    assert found["revenue_per_year"] == pytest.approx(2 * (365 * 12 * 0.1 - 30 * 4 * 0.09))


def test_an_outage_loses_the_revenue_of_its_own_hours():
    economics = {"tariff": [{"start_hour": 8, "end_hour": 10, "export_price": "3/kWh"}]}
    scenario = plant(inverters(1, **fails_after(f"{200 * 24 + 9} h", "5 h")), economics=economics)
    assert means(scenario)["lost_revenue_per_year"] == pytest.approx(3)
    cases = scenario | {"variants": {"quick": {"arrays.field.inverter.repair": "30 min"}}}
    assert pvsim.compare(cases, replications=2, workers=1).summary["metric"] == "net_present_cost"


@pytest.mark.parametrize(
    ("keys", "salvage"),
    [
        ({"preventive": {"at_age": "8 yr", "cost": 1000}}, 750),
        ({"preventive": {"at_age": "40 yr", "cost": 1000}}, 750),
        ({"preventive": {"every": "4 yr", "cost": 1000}}, 500),
        ({"preventive": {"every": "5 yr", "cost": 1000}}, 0),
        ({"preventive": {"at_age": "5 yr", "cost": 1000}}, 0),
        ({"preventive": {"at_age": "8 yr", "cost": 1000, "replace": False}}, 0),
        (fails_after("8 yr", fixed("0 h", cost=1000)), 750),
        (fails_after("8 yr", fixed("3 yr", cost=1000)), 1000),  # paid for, and in work
        (fails_after("8 yr", fixed("0 h", cost=1000), detection={"delay": "3 yr"}), 0),
        (fails_after("8 yr", fixed("0 h", cost=1000), preventive={"at_age": "20 yr", "cost": 10}), 750),
        (fails_after("20 yr", fixed("0 h", cost=10), preventive={"at_age": "8 yr", "cost": 1000}), 750),
        (fails_after("9 yr", "never", preventive={"at_age": "40 yr", "cost": 1000}), 0),
        ({"failure": {"mttf": "1000 yr"}, "repair": fixed("1 h", cost=1000, replace=True)}, 0),
        (fails_after("8 yr", fixed("0 h", cost=1000), spares={"stock": 3, "lead_time": "1 d", "unit_cost": 10}), 780),
    ],
)
def test_a_unit_is_credited_with_the_life_that_it_has_left(keys, salvage):
    scenario = plant(inverters(2, **keys), years=10, economics=SALVAGE)
    spares = 30 * ("spares" in keys)  # one store serves both
    assert present(scenario)["salvage"] == pytest.approx(2 * salvage - spares, abs=0.01)


def test_salvage_holds_labour_and_is_discounted_from_the_end():
    unit = inverters(1, capital_cost=1000, preventive={"at_age": "40 yr", "cost": 900, "duration": "2 h"})
    economics = SALVAGE | {"discount_rate": "5 %/yr"}
    found = means(plant(unit, years=10, economics=economics, maintenance={"labour_cost": "50/h"}))
    assert found["salvage_value"] == pytest.approx(750)
    assert found["net_present_cost"] == pytest.approx(1000 - 750 / 1.05**10)
    assert found["lcoe_per_kwh"] == pytest.approx((1000 - 750 / 1.05**10) / (8760 * (1 - 1.05**-10) / 0.05))


@pytest.mark.parametrize(
    "keys",
    [
        {"preventive": {"at_age": "500 h", "clock": "running", "cost": 1000}},
        {"failure": fixed("500 h", clock="running"), "repair": fixed("0 h", cost=1000)},
    ],
)
def test_a_generator_s_life_goes_by_its_running_hours(keys):
    grid, generator = {"schedule": [{"start_hour": 18, "end_hour": 21}]}, {"power": "1 kW"} | keys
    scenario = plant(weather=DARK, load=LOAD, grid=grid, generator=generator, economics=SALVAGE)
    assert present(scenario)["salvage"] == pytest.approx(1000 * (1 - 95 / 500))


def test_a_battery_that_dies_just_after_the_end_is_no_bargain():
    def cost(life_yr, salvage):
        ageing = {"calendar_life": f"{life_yr} yr", "repair": fixed("1 h", cost=1000)}
        battery = {"unit_capacity": "5 kWh", "units_per_string": 2, "capital_cost": 1000, "ageing": ageing}
        scenario = plant(array(strings=2), years=4, load=LOAD, battery=battery, economics={"salvage": salvage})
        return present(scenario)["net_present_cost"]

    assert cost(3.98, "none") - cost(4.02, "none") == 2000
    for life_yr in (1.5, 3.98, 4.02, 10):
        assert cost(life_yr, "linear") == pytest.approx(2000 * 4 / life_yr, rel=0.003)


def test_with_a_random_life_a_unit_costs_its_price_over_its_mean_life():
    """By Wald's identity, at any horizon."""
    life = {"distribution": "weibull", "shape": 3, "mean": "8 yr"}
    units = inverters(2000, capital_cost=1, failure=life, repair=fixed("0 h", cost=1))
    for years in (3, 10):
        scenario = plant(units, years=years, economics=SALVAGE)
        costs = [present(scenario, replication)["net_present_cost"] for replication in range(2)]
        assert np.mean(costs) == pytest.approx(2000 * years / 8, rel=0.025)


def test_renewable_share_and_co2():
    grid, generator = {"schedule": [{"start_hour": 18, "end_hour": 20}]}, {"power": "4 kW", "min_load": "50%"}
    scenario = plant(array(strings=2), weather=half_day_sun(), load=LOAD, grid=grid, generator=generator)
    found = means(scenario | {"economics": {"grid_co2": "500 g/kWh"}})
    # Each day the PV gives 24 kWh and the grid 10. The generator makes 4, of which 2 are dumped.
    assert found["renewable_share"] == pytest.approx(24 / 36)
    assert found["co2_kg_per_year"] == pytest.approx(365 * (10 * 0.5 + 4 * 0.3 * 2.68))


def test_a_shift_may_start_at_24_00():
    shift = {"start_hour": "24:00", "end_hour": 8, "days": "mon"}
    hours = lifetime(plant(maintenance={"shift": shift})).plant.calendars["default"].working_hours
    assert np.flatnonzero(hours[:168]).tolist() == list(range(8))


def test_repair_none_is_pointed_to_never():
    with pytest.raises(pvsim.InputError, match="write never"):
        pvsim.load_scenario(plant(inverters(1, **fails_after("1 yr", "none"))))
