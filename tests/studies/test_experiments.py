import numpy as np
import pytest
from plants import YEAR_H, array, assert_agrees, fixed, half_day_sun, inverters, plant
from scipy import integrate, stats

import pvsim
from pvsim.results.estimates import estimate
from pvsim.studies.tried import clear_differences

INVERTER = "arrays.field.inverter"
FAILING = plant(
    inverters(5, failure={"rate": "2/yr"}, repair={"mean": "1 d"}, spares={"lead_time": {"mean": "30 d"}}), years=3
)


def compare(scenario, *others, **options):
    return pvsim.compare(scenario, *others, **{"replications": 30, "workers": 1} | options).summary


def test_identical_variants_differ_by_exactly_zero():
    scenario = pvsim.load_scenario(
        "weak-grid",
        {"years": 2, "uncertain": None, "variants": {"twin": {}, "restated": {"grid.export_limit": "20000 W"}}},
    )
    summary = compare(scenario, replications=4)
    assert summary["cases"][0]["metrics"]["net_present_cost"]["se"] > 0
    for name in ("twin", "restated"):
        assert {value for figure in summary["differences"][name].values() for value in figure.values()} == {0}
        assert summary["verdicts"][name]["verdict"] == "same"


def test_variants_may_hold_python_objects(tmp_path):
    def idle(site, hours):
        yield site.env.timeout(hours[0])

    policies = [{"function": idle, "options": {"hours": np.arange(3)}}]
    variant = {"weather": half_day_sun(), "arrays.0.strings": np.int64(4), "policies": policies}
    summary = compare(plant(variants={"other": variant}), replications=2, out=tmp_path)
    assert summary["differences"]["other"]["energy_kwh_per_year"]["mean"] == YEAR_H
    assert pvsim.load_results(tmp_path).summary == summary


def test_verdicts():
    variants = {
        "spare": {f"{INVERTER}.spares.stock": 2},
        "slow": {f"{INVERTER}.spares.lead_time.mean": "60 d"},
        "renamed": {"arrays.field.name": "other"},  # the same plant with other luck
    }
    summary = compare(FAILING | {"variants": variants})
    verdicts = summary["verdicts"]
    assert [each["verdict"] for each in verdicts.values()] == ["better", "worse", "undecided"]
    assert (summary["best"], summary["metric"]) == ("spare", "energy_kwh_per_year")
    assert verdicts["renamed"]["text"].startswith(
        f"Cannot tell yet; about {verdicts['renamed']['more_replications']:,} more"
    )
    assert verdicts["slow"]["pairing_gain"] > 2 > verdicts["renamed"]["pairing_gain"]


class Changed:
    """Stands for a case, with its paired differences from the base case."""

    def __init__(self, differences):
        self.differences = differences

    def minus(self, _base, _metric, confidence=0.95):
        return estimate(self.differences, confidence)


def test_verdicts_allow_for_their_number():
    luck, false_alarms = np.random.default_rng(1), []
    for _ in range(200):
        real, *idle = (Changed(luck.normal(shift, size=30)) for shift in [2] + [0] * 20)
        clear = clear_differences([real, *idle], None, "any")
        assert real in clear
        false_alarms.append(len(clear) > 1)
    # Judged one by one, some variant that does nothing would seem to in two studies of three.
    assert stats.binomtest(sum(false_alarms), 200, 0.05, alternative="greater").pvalue > 0.01


@pytest.mark.parametrize("metric", ["p90_energy_kwh_per_year", "cvar95_unserved_kwh_per_year"])
def test_the_bad_year_can_be_judged(metric):
    scenario = FAILING | {"load": {"constant": "5 kW"}, "variants": {"spare": {f"{INVERTER}.spares.stock": 3}}}
    summary = compare(scenario, metric=metric, replications=70)
    base, spare = (case["metrics"][metric]["mean"] for case in summary["cases"])
    assert summary["differences"]["spare"][metric]["mean"] == pytest.approx(spare - base)
    assert summary["verdicts"]["spare"]["verdict"] == "better"


def test_several_files_share_the_first_ones_seed():
    summary = compare(FAILING | {"name": "a"}, FAILING | {"name": "b", "seed": 9})
    assert summary["verdicts"]["b"]["verdict"] == "same"


def test_a_plant_with_a_load_is_not_compared_with_one_without():
    with pytest.raises(pvsim.InputError, match="give both a load"):
        compare(FAILING, FAILING | {"load": {"constant": "1 kW"}})


def test_every_variant_is_validated_before_any_is_run(tmp_path):
    variants = {
        "good": {"years": 2},
        "typo": {f"{INVERTER}.spare.stock": 1},
        "no-file": {"weather": {"file": "gone.csv"}},
    }
    with pytest.raises(pvsim.InputError) as caught:
        compare(FAILING | {"variants": variants}, out=tmp_path / "out")
    assert "did you mean 'spares'" in str(caught.value)
    assert "in case 'no-file'" in str(caught.value)
    assert not (tmp_path / "out").exists()


def test_a_sweep_finds_the_best_replacement_age():
    life = stats.weibull_min(3, scale=1)

    def cost_per_year(age):
        return (5000 * life.cdf(age) + 1000 * life.sf(age)) / integrate.quad(life.sf, 0, age)[0]

    failure = {"distribution": "weibull", "shape": 3, "scale": "1 yr"}
    scenario = plant(
        inverters(4, failure=failure, repair=fixed("0 h", cost=5000), preventive={"cost": 1000}), years=150
    )
    path = f"{INVERTER}.preventive.at_age"
    results = pvsim.sweep(
        scenario, {path: "0.2 yr..0.95 yr by 0.15 yr"}, metric="maintenance_cost_per_year", replications=8, workers=1
    )
    best_age = min(np.arange(0.2, 1, 0.001), key=cost_per_year)
    assert best_age == pytest.approx(0.5, abs=0.01)
    assert results.summary["best"] == f"{path} = 0.5 yr"
    for case in results.summary["cases"][1:]:
        assert_agrees(case["metrics"]["maintenance_cost_per_year"], 4 * cost_per_year(float(case["values"][path][:-3])))


def test_a_grid_is_a_tidy_table():
    table = pvsim.sweep(
        plant(), {"arrays.field.strings": range(1, 4), "arrays.0.module.power": ["1 kW", "2 kW"]}, replications=2
    ).tables["cases"]
    assert table["arrays.field.strings"].tolist() == [1, 1, 2, 2, 3, 3]
    assert (table["energy_kwh_per_year"] / YEAR_H).tolist() == [1, 2, 2, 4, 3, 6]


def test_one_at_a_time_ranks_the_greater_loss_first():
    fuse = {"failure": {"rate": "1/yr"}, "repair": "2 h"}
    field = array(count=20, fuse=fuse, converter={"failure": {"mttf": "1 yr"}, "repair": "50 h"})
    results = pvsim.sweep(plant(field, years=3), one_at_a_time=True, replications=20, workers=1)
    assert [path.split(".")[2] for path in results.tables["ranking"]["path"]] == [
        "converter",
        "converter",
        "fuse",
        "fuse",
    ]
    swing = next(each["swing"] for each in results.summary["ranking"] if each["path"].endswith("converter.repair"))
    assert_agrees(swing, 20 * (100 - 25))


def night_load(**keys):
    battery = {"unit_capacity": "3 kWh", "capital_cost": 100}
    return plant(array(strings=3), weather=half_day_sun(), load={"constant": "1 kW"}, battery=battery, **keys)


@pytest.mark.parametrize(("target", "strings"), [({"max_eens": "0 kWh/yr"}, 4), ({"min_availability": "87%"}, 3)])
def test_size_chooses_the_cheapest_that_meets_the_target(target, strings):
    results = pvsim.size(night_load(), {"battery.strings": "1..6"}, replications=2, **target)
    assert results.summary["choice"]["values"] == {"battery.strings": strings}
    assert results.summary["verdict"] == "confirmed"
    assert results.tables["cases"]["on_frontier"].tolist() == [True] * 4 + [False] * 2


@pytest.mark.parametrize(("strings", "warns"), [("2..4", True), ("3..5", False)])
def test_size_warns_of_a_choice_at_the_end_of_its_range(strings, warns):
    summary = pvsim.size(night_load(), {"battery.strings": strings}, max_eens="0 kWh/yr", replications=2).summary
    assert any("end of its range" in warning for warning in summary["warnings"]) == warns


def test_size_says_when_nothing_meets_the_target():
    summary = pvsim.size(night_load(), {"battery.strings": [1, 2]}, min_availability=0.99, replications=2).summary
    assert (summary["choice"], summary["verdict"]) == (None, "missed")
    assert "The most reliable is battery.strings = 2" in summary["text"]


def test_size_confirms_on_fresh_random_numbers():
    scenario = pvsim.load_scenario(FAILING, {f"{INVERTER}.spares.unit_cost": 10})
    summary = pvsim.size(
        scenario, {f"{INVERTER}.spares.stock": "0..3"}, min_availability="95%", replications=30, workers=1
    ).summary
    searched = next(case for case in summary["cases"] if case["name"] == summary["choice"]["name"])
    again, first = (case["metrics"]["energy_availability"] for case in (summary["choice"], searched))
    assert 0 < abs(again["mean"] - first["mean"]) < 4 * np.hypot(again["se"], first["se"])


def test_size_needs_prices():
    with pytest.raises(pvsim.InputError, match="nothing has a price"):
        pvsim.size(FAILING, {f"{INVERTER}.spares.stock": [0, 1]}, min_availability=0.9)
