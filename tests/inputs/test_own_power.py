"""An array's hourly power from the user's own simulation."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from plants import array, fails_after, run
from pytest import approx

import pvsim
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader

HOURS = pd.date_range("2021-01-01", periods=8760, freq="h")
GREENSBORO = {"file": "greensboro"}


def power_kw(seed=0):
    """Of 10 kW of modules."""
    day = np.maximum(np.sin(np.pi * (np.arange(24) - 5.5) / 12), 0)
    return np.outer(np.random.default_rng(seed).uniform(2, 9, 365), day).ravel()


def own(values=None, **keys):
    values = power_kw() if values is None else values
    series = pd.Series(values, pd.date_range("2021-01-01", periods=len(values), freq="h"), name="power (kW)")
    return {"data": series, "side": "dc", "rated_power": "10 kW"} | keys


def scenario(source, keys=None, **top):
    field = array(**{"strings": 10, "module": {"model": "pvwatts"}, "hourly_power": source} | (keys or {}))
    return {"format": 1, "years": 1, "arrays": [field]} | top


def ready(*arguments, **top):
    return prepare(pvsim.load_scenario(scenario(*arguments, **top)))


def energy_kwh(prepared):
    return prepared.plant.daily_dc_kwh.sum()


def says(texts, words):
    return any(words in each for each in texts)


def test_only_failures_are_added_and_no_weather_is_needed(tmp_path):
    file = tmp_path / "run.csv"
    np.savetxt(file, power_kw())
    source = {"file": str(file), "side": "ac", "rated_power": "10 kW"}
    inverter = {"power": "10 kW"} | fails_after("5000 h", "100 h")
    results = run(scenario(source, {"inverter": inverter}))
    assert results.metrics["ideal_energy_kwh_per_year"].mean == approx(power_kw().sum())
    assert results.metrics["lost_energy_kwh_per_year"].mean == approx(power_kw()[5000:5100].sum())
    assert hashlib.sha256(file.read_bytes()).hexdigest() in str(results.summary)
    assert energy_kwh(prepare(pvsim.load_scenario(results.scenario))) == approx(power_kw().sum())


def test_the_power_follows_the_size_of_the_array():
    reader, source = Reader(), own()
    for count, strings in ((1, 10), (2, 5), (3, 10)):
        case = prepare(pvsim.load_scenario(scenario(source, {"count": count, "strings": strings})), reader)
        assert energy_kwh(case) == approx(power_kw().sum() * count * strings / 10)
        assert says(case.notes, "scaled to the array's 30 kW") == (count == 3)
    other = prepare(pvsim.load_scenario(scenario(own(power_kw(1)))), reader)
    assert energy_kwh(other) == approx(power_kw(1).sum())


@pytest.mark.parametrize(("side", "share"), [("dc", 1.0), ("ac", 0.97)])
def test_the_layout_of_sam(tmp_path, side, share):
    columns = {
        "Time stamp": [f"{each:%b} {each.day}, {each:%I:%M %p}".lower().capitalize() for each in HOURS],
        "Inverter DC input power | (kW)": power_kw(),
        "System power generated | (kW)": np.where(power_kw() > 0, 0.97 * power_kw(), -0.01),
    }
    pd.DataFrame(columns).to_csv(tmp_path / "sam.csv", index=False)
    found = ready({"file": str(tmp_path / "sam.csv"), "side": side, "rated_power": "10 kW"})
    assert found.plant.wiring.power[0].ravel() == approx(share * power_kw() / 10)
    assert says(found.notes, "below zero are taken as zero") == (side == "ac")


def test_real_exports_of_pvwatts_and_pvsyst(shared):
    file = str(shared / "samples/weather/pvwatts_8760_roofmount.csv")
    found = ready({"file": file, "side": "dc"}, {"strings": 4, "tilt": 20}, weather={"file": file, "utc_offset": -7})
    assert energy_kwh(found) == approx(6201, abs=1)
    assert says(found.warnings, "3% for availability") and not says(found.warnings, "centred")

    file = shared / "samples/weather/austin_pvsyst_hourly.csv"
    grid_w = pd.read_csv(file, sep=";", skiprows=13, header=None, encoding="latin-1").iloc[:, -1]
    source = {"file": str(file), "side": "ac", "rated_power": "6.5 MW"}
    assert energy_kwh(ready(source, {"strings": 6500})) == approx(grid_w.clip(lower=0).sum() / 1000)
    with pytest.raises(pvsim.InputError, match="no one column of DC power"):
        ready(source | {"side": "dc"})


def test_stamps_in_utc_are_moved_to_the_sites_clock():
    source = own(np.roll(power_kw(), 5))
    assert says(ready(source, weather=GREENSBORO).warnings, "h after the light")
    moved = ready(source | {"clock": "UTC"}, weather=GREENSBORO)
    assert moved.plant.wiring.power[0].ravel() == approx(power_kw() / 10)
    assert says(moved.warnings, "dull days are not the weather's") and not says(moved.warnings, "centred")


def test_a_stuck_tracker_loses_what_it_does_in_pvsims_own_model():
    tracker = {"tracker": fails_after("4000 h", "never")}
    modelled = scenario(None, tracker, weather=GREENSBORO)
    del modelled["arrays"][0]["hourly_power"]
    made_kw = 10 * prepare(pvsim.load_scenario(modelled)).plant.wiring.power[0].ravel()
    given = run(scenario(own(0.9 * made_kw), tracker, weather=GREENSBORO))
    lost_kwh = run(modelled).metrics["lost_energy_kwh_per_year"].mean
    assert given.metrics["lost_energy_kwh_per_year"].mean == approx(0.9 * lost_kwh, rel=1e-3)
    assert not says(given.summary["warnings"], "hourly_power")


@pytest.mark.parametrize("top", [{}, {"weather": GREENSBORO}])
def test_several_years_are_met_in_order(top):
    years = [power_kw(seed) for seed in range(2)]
    by_year = run(scenario(own(np.concatenate(years)), years=3, **top)).tables["by_year"]
    assert list(by_year["energy_kwh_per_year"]) == approx([years[at].sum() for at in (0, 1, 0)])


def test_a_lifetimes_export_is_not_degraded_twice():
    found = ready(own(np.concatenate([power_kw() * share for share in (1, 0.995, 0.99)])))
    assert energy_kwh(found) == approx(power_kw().sum())
    assert says(found.warnings, "degradation: 0.5 %/yr")


def test_what_is_taken_off_again_is_told():
    found = ready(own(side="ac"), {"losses": "10%", "inverter": {"power": "6 kW"}})
    assert energy_kwh(found) == approx(0.9 * power_kw().sum())
    assert says(found.warnings, "on top of the losses") and says(found.warnings, "clips a further")
    assert says(ready(own(), {"converter": {"like": "optimiser"}}).warnings, "converter's losses come on top")
    assert says(ready(own(np.minimum(power_kw(), 7))).warnings, "it is clipped")


HOT = {"failure": {"mttf": "5 yr", "arrhenius": {"activation_energy": "0.5 eV"}}, "repair": "1 d"}


@pytest.mark.parametrize(
    ("source", "keys", "top", "said"),
    [
        (own(rated_power=None), {}, {}, "rated_power"),
        (own(unit="W"), {}, {}, "check `unit`"),
        (own(rated_power="2 kW"), {}, {}, "all the modules in the file"),
        (own(power_kw() - 3), {}, {}, "too far below zero"),
        (own(-power_kw()), {}, {}, "no power above zero"),
        (own(power_kw()[:4000]), {}, {}, "year"),
        (own(data=pd.Series(power_kw(), HOURS, name="P_ac")), {}, {}, "is AC power"),
        (own(side="ac"), {"inverter": {"power": "9 kW", "efficiency": "97%"}}, {}, "holds already"),
        (own(side="ac"), {}, {"inverter": {"power": "9 kW", "standby": "9 W"}}, "holds already"),
        (own(), {"tracker": {}}, {}, "stuck tracker"),
        (own(), {"string": HOT}, {}, "needs weather"),
        (own(), {}, {"weather": GREENSBORO | {"adjust": {"irradiance_scale": 0.9}}}, "cannot change"),
        ({"file": "absent.csv", "side": "dc"}, {}, {}, "no such file"),
    ],
)
def test_what_cannot_be_right_is_refused(source, keys, top, said):
    with pytest.raises(pvsim.InputError, match=said):
        ready(source, keys, **top)


def test_pvsysts_power_before_clipping_is_preferred():
    table = pd.DataFrame({"EArray": np.minimum(power_kw(), 7), "EArrMPP": power_kw()}, HOURS)
    assert energy_kwh(ready(own(data=table))) == approx(power_kw().sum())


def test_a_batterys_inverter_is_not_to_be_made_lossless():
    storage = {"battery": {"unit_capacity": "9 kWh"}, "load": {"constant": "1 kW"}}
    storage["inverter"] = {"power": "9 kW", "efficiency": "95%"}
    with pytest.raises(pvsim.InputError, match=r"add arrays\.field\.inverter"):
        ready(own(side="ac"), **storage)
    assert energy_kwh(ready(own(side="ac"), {"inverter": {"power": "9 kW"}}, **storage)) == approx(power_kw().sum())


def test_no_temperature_coefficient_is_listed_where_none_is_used():
    assert "temperature_coefficient" not in run(scenario(own())).tables["settings"].to_csv()


def test_a_case_whose_energy_cannot_follow_its_layout_is_warned_of():
    variants = {"steep": {"arrays.field.tilt": 40}, "large": {"arrays.field.strings": 12}}
    compared = scenario(own(), {"tilt": 20}, weather=GREENSBORO, variants=variants)
    warnings = pvsim.compare(compared, replications=2, workers=1).summary["warnings"]
    (said,) = [each for each in warnings if "does not follow" in each]
    assert "steep" in said and "large" not in said
