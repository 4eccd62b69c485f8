import math

import numpy as np
import pytest

from pvsim.conditions.loading import hourly_loading
from pvsim.errors import InputError
from pvsim.scenario.loading import load_scenario
from pvsim.scenario.placement import placements
from pvsim.studies import reader as reading
from pvsim.studies.rates import rates
from pvsim.year import DAYS_IN_MONTH

PLANT = {
    "format": 1,
    "years": 10,
    "weather": {"constant": {"poa_global": 800, "temp_air": 45, "relative_humidity": 80}},
    "arrays": [{"strings": 10, "modules_per_string": 10, "module": {"power": "100 W", "model": "linear"}}],
    "inverter": {"power": "10 kW", "failure": {"rate": "0.1/yr"}, "repair": "1 h"},
}
MIAMI = {"weather": {"file": "miami"}, "arrays.0.tilt": 25}


def inverter(changes):
    return rates(load_scenario(PLANT, changes)).summary["components"]["inverter"]


def test_arrhenius_and_humidity_in_steady_weather():
    found = inverter({"inverter.failure.arrhenius.activation_energy": "0.7 eV", "inverter.failure.humidity": {}})
    heat, damp = math.exp(0.7 / 8.617333e-5 * (1 / 298.15 - 1 / 318.15)), (80 / 65) ** 2.7
    assert found["monthly_rate_per_year"] == pytest.approx([0.1 * heat * damp] * 12)
    assert found["modes"]["failure"]["factors"] == pytest.approx({"arrhenius": heat, "humidity": damp})
    assert found["survival"] == pytest.approx(np.exp(-0.1 * heat * damp * np.arange(1, 11)))


def test_modes_wear_out_and_weak_batches():
    wear = {"distribution": "weibull", "shape": 2, "scale": "8 yr", "share": "30%", "humidity": {"exponent": 1}}
    results = rates(load_scenario(PLANT, {"inverter.modes.wear.failure": wear}))
    year = np.arange(1, 11)
    expected = np.exp(-0.1 * year) * (0.7 + 0.3 * np.exp(-((year * 80 / 65 / 8) ** 2)))
    assert results.tables["survival"]["survival"].to_numpy() == pytest.approx(expected)
    assert "changes with age" in results.summary["notes"][-1]


def test_table_2_of_ghaemi_et_al():
    printed = {  # at 1, 5, 10, 15, 20 and 25 years; None is a misprint
        "arrays.field.module": [97.24, 86.92, 75.55, 65.67, 57.08, 49.62],
        "battery": [89.32, None, 32.33, 18.38, 10.45, 5.94],
        "inverter": [70.26, 17.12, 2.93, 0.51, 0.008, 0.001],
        "arrays.field.fuse": [99.73, 98.64, 97.30, 95.97, 94.66, 93.37],
        "parts.dc_connector": [99.82, 99.13, 98.26, None, 96.56, 95.71],
        "charge_controller": [94.51, 75.42, 56.88, 42.90, 32.36, 24.41],
    }
    at_reference = {"weather": {"file": "miami", "adjust": {"temp_air": "25 C", "relative_humidity": "65%"}}}
    components = rates(load_scenario("ghaemi-2020", at_reference)).summary["components"]
    for path, row in printed.items():
        for year, percent in zip((1, 5, 10, 15, 20, 25), row, strict=True):
            assert percent is None or 100 * components[path]["survival"][year - 1] == pytest.approx(percent, abs=0.15)


def test_fides_inverter_in_steady_weather_by_hand():
    # At full power and 30 C the junctions are at 88.15 C. Nothing cycles, and a working IGBT stays dry.
    weather = {"weather.constant.poa_global": 1000, "weather.constant.temp_air": 30}
    fit = 0.3021 * math.exp(11604 * 0.7 * (1 / 293 - 1 / 361.15)) * 3.81212 * 1.7 * 4
    found = inverter({**weather, "inverter.failure": {"fides": "inverter"}})
    assert found["rate_per_year"] == pytest.approx(6 * fit * 8.76e-6, rel=1e-3)


def test_splits_add_up_and_the_scenario_reloads():
    results = rates(load_scenario("abunima-2020"))
    whole = results.tables["rates_by_month"].set_index(["component", "month"])["rate_per_year"].sort_index()
    for name in ("rates_by_stress", "rates_by_part"):
        summed = results.tables[name].groupby(["component", "month"])["rate_per_year"].sum()
        assert summed.to_numpy() == pytest.approx(whole.to_numpy(), rel=1e-9)
    assert set(results.tables["mission_profile"].groupby("component")["duration_h"].sum()) == {8760}
    again = rates(load_scenario(results.scenario))
    assert (again.summary, again.scenario) == (results.summary, results.scenario)


def test_a_field_rate_holds_over_weighted_scenarios():
    failure = {"fides": {"preset": "inverter", "field_rate": "0.35/yr"}}
    scenarios = {"weather.scenarios": {"spread": "30%", "per": "day", "generate": 30, "keep": 3}}
    monthly = np.array(inverter({**MIAMI, **scenarios, "inverter.failure": failure})["monthly_rate_per_year"])
    assert monthly @ DAYS_IN_MONTH / 365 == pytest.approx(0.35)
    assert monthly[6] > 1.3 * monthly[0]


BATTERY = {"battery": {"unit_capacity": "10 kWh"}}
LOAD = {"load": {"constant": "2 kW"}}
DARK = {"weather.constant.poa_global": 0}


@pytest.mark.parametrize(
    ("changes", "path", "loading"),
    [
        ({}, "arrays.0.module", 0.8),
        ({"inverter.count": 2, "inverter.efficiency": 0.9}, "inverter", 0.36),
        ({"inverter.power": "5 kW"}, "inverter", 1),
        (LOAD, "inverter", 0.2),
        ({**LOAD, **DARK}, "inverter", 0),
        ({**LOAD, **DARK, **BATTERY}, "inverter", 0.2),
        ({**LOAD, "grid": {}}, "inverter", 0.8),
        ({**LOAD, **DARK, "grid": {}}, "inverter", 0),
        ({**LOAD, **BATTERY, "grid": {"export_limit": "1 kW"}}, "inverter", 0.3),
        ({**LOAD, **BATTERY, "arrays.0.inverter.power": "7 kW"}, "inverter", 0.5),
        ({"arrays.0.inverter.power": "7 kW"}, "arrays.0.inverter", 1),
        ({"arrays.0.inverter.power": "7 kW"}, "arrays.0.module", 0.7),
        ({"charge_controller": {"count": 2, "power": "8 kW"}}, "charge_controller", 0.5),
        ({"charge_controller": {"count": 2}}, "charge_controller", 0.8),
        ({**LOAD, **DARK, **BATTERY}, "battery", 1),
        ({**LOAD, "generator": {"power": "1 kW"}}, "generator", 0),
    ],
)
def test_what_each_component_carries(changes, path, loading):
    conditions, _ = reading.Reader().conditions(load_scenario(PLANT, changes))
    (placement,) = [each for each in placements(conditions.plant) if each.path == path]
    assert hourly_loading(placement, conditions) == pytest.approx(loading)


def test_every_kind_of_component_takes_a_parts_list():
    keys = {"failure": {"fides": "converter"}, "repair": "1 h"}
    plant = {
        "load": {"daily_energy": "30 kWh", "shape": "village"},
        "battery": {"unit_capacity": "9 kWh", **keys},
        "generator": {"power": "2 kW", **keys},
        "parts": {level + "_part": {"level": level, **keys} for level in ("pv", "battery", "output")},
        **dict.fromkeys(("charge_controller", "grid", "arrays.0.string"), keys),
    }
    table = rates(load_scenario(PLANT, MIAMI | plant)).tables["rates"]
    assert len(table) == 9 and table["rate_per_year"].between(1e-4, 1).all()


def test_variants_share_the_pool_and_its_transposition(monkeypatch):
    calls = []
    for module, name in [(reading, "read_weather"), (reading, "lossless_exposure")]:
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, real=real, name=name: calls.append(name) or real(*given))
    base = load_scenario(PLANT, {**MIAMI, "weather.scenarios": {"spread": "20%", "generate": 10, "keep": 2}})
    reader = reading.Reader()
    variants = [
        {},
        {"inverter.count": 2},
        {"weather.resample": "blocks"},
        {"weather.adjust.relative_humidity_scale": 0.5},
    ]
    pools = [reader.conditions(base.with_changes(each))[0].weather for each in variants]
    assert calls == ["read_weather", "lossless_exposure"]
    assert all(each.ghi is pools[0].ghi for each in pools)
    brighter = reader.conditions(base.with_changes({"weather.adjust.irradiance_scale": 2}))[0]
    assert calls[2:] == ["lossless_exposure"] and np.array_equal(brighter.weather.ghi, 2 * pools[0].ghi)


def fides(**keys):
    return {"inverter.failure": {"fides": {"preset": "inverter", **keys}}}


MONTHLY = {"latitude": 0, "longitude": 0, "monthly": {"ghi": 5, "temp_air": 20}}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"inverter.failure": {"fides": "invertor"}}, "inverter.failure.fides", "did you mean 'inverter'"),
        ({"inverter.failure": {"fides": {}}}, "inverter.failure.fides", "no parts"),
        (fides(parts={"c": {"type": "film_capacitor"}}), "inverter.failure.fides.parts.c.stress", "missing"),
        (fides(parts={"igbt": {"stress": 0.5}}), "inverter.failure.fides.parts.igbt.stress", "takes no stress"),
        (fides(parts={"igbt": {"cuont": 2}}), "inverter.failure.fides.parts.igbt.cuont", "did you mean 'count'"),
        (fides(circuit={"input_voltage": "400 V"}), "inverter.failure.fides.circuit.input_voltage", "538 V"),
        (fides(circuit={"power": "1 MW"}), "inverter.failure.fides.circuit", "above its limit of 175 C"),
        (
            {**fides(), "weather.constant.relative_humidity": None},
            "inverter.failure.fides",
            "relative_humidity_if_missing",
        ),
        ({"inverter.failure": None}, "", "no component can fail"),
        ({"weather.block": "36 h"}, "weather.block", "whole days"),
        ({"weather.yearly_spread": 4}, "weather.yearly_spread", "out of range"),
        ({"weather.adjust.relative_humidity": 0.65}, "weather.adjust.relative_humidity", "write 65%"),
        ({"weather.adjust": {"temp_air": 5, "temp_air_scale": 2}}, "weather.adjust.temp_air_scale", "exclude"),
        ({"weather.adjust.temp_air_scale": 3}, "weather.adjust", "135 C"),
        ({"weather.scenarios": {"spread": 0.1, "generate": 5}}, "weather.scenarios.keep", "out of 5"),
        ({"weather.scenarios.spread": 0.1, "weather.resample": "none"}, "weather.resample", "weights"),
        ({"weather": MONTHLY, "weather.latitude": None}, "weather.latitude", "missing"),
        ({"weather": MONTHLY, "weather.monthly.ghi": [5] * 11}, "weather.monthly.ghi", "twelve"),
        ({"weather": MONTHLY, "weather.monthly.ghi": [150] * 12}, "weather.monthly.ghi.0", "not a month's total"),
        ({"weather": MONTHLY, "weather.latitude": 60}, "weather.monthly.ghi", "clear sky"),
    ],
)
def test_bad_input_names_its_key(changes, key, words):
    with pytest.raises(InputError) as caught:
        rates(load_scenario(PLANT, changes))
    assert caught.value.problems[0].key == key and words in str(caught.value)


def test_the_command(cli):
    cool = cli("rates", "abunima-2020", "--json", "--set", "weather.file=sand-point").json
    rate = cool["components"]["arrays.field.inverter"]["rate_per_year"]
    assert cool["command"] == "rates" and 0 < rate < 0.01
    shown = cli("rates", "abunima-2020", "--set", "weather.file=sand-point").stdout
    assert f"{rate:.4g}" in shown and "thermal" in shown and "25 yr" in shown


@pytest.mark.parametrize("arrays", [[], [{"strings": 0, "modules_per_string": 1, "module": {"power": "1 kW"}}]])
def test_stress_in_a_plant_with_no_pv(arrays):
    heat = {"activation_energy": "0.5 eV", "temperature": "cell", "self_heating": "30 K"}
    scenario = {
        "format": 1,
        "weather": {"constant": {"poa_global": 1000, "temp_air": 25, "relative_humidity": 50}},
        "load": {"constant": "1 kW"},
        "arrays": arrays,
        "generator": {"power": "2 kW", "failure": {"rate": "2/yr", "arrhenius": heat}, "repair": "1 h"},
        "parts": {"switch": {"level": "pv", "failure": {"fides": "fuse"}, "repair": "1 h"}},
    }
    found = rates(scenario).summary["components"]
    assert found["generator"]["rate_per_year"] == pytest.approx(2)  # It is at the air's 25 C, which is the reference.
    assert found["parts.switch"]["modes"]["failure"]["rate_by_stress_per_year"]["thermal"] == 0
