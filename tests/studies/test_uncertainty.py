"""Ranges, chances and sizing to a confidence, against closed forms."""

import numpy as np
import pytest
from plants import YEAR_H, array, plant, run
from scipy import special

import pvsim
from pvsim.execution import worker
from pvsim.results import plain
from pvsim.studies import draws

EENS, RATE = "eens_kwh_per_year", "inverter.failure.rate"
Z95 = special.ndtri(0.95)
INVERTER = {"power": "10 kW", "failure": {"rate": "5/yr"}, "repair": {"mean": "24 h"}}
FAILING = plant(
    array(strings=12),
    years=5,
    load={"constant": "10 kW"},
    inverter=INVERTER,
    uncertain={RATE: {"p5": "2/yr", "p95": "20/yr"}},
)
# Nothing fails, and whatever passes the array's power goes unserved.
SHORT = plant(
    array(strings=10, module={"capital_cost": 100}),
    load={"constant": "9 kW"},
    uncertain={"load.constant": {"min": "6 kW", "max": "16 kW"}},
)


def eens_at(rate_per_year):
    return 10 * YEAR_H * rate_per_year * 24 / (YEAR_H + rate_per_year * 24)


def band(results, name=EENS):
    found = results.summary["uncertainty"]["metrics"][name]
    return [found[end] for end in ("p5", "p50", "p95")]


@pytest.fixture(scope="module")
def failing():
    return run(FAILING, 300)


def test_a_doubtful_rate_gives_the_range_of_the_closed_form(failing):
    expected = eens_at(np.array([2, 40**0.5, 20]))
    assert band(failing) == pytest.approx(expected, rel=0.1)
    assert 1 - np.array(band(failing, "availability")) == pytest.approx(expected[::-1] / 10 / YEAR_H, rel=0.1)
    assert band(failing, "mean_outage_h") == pytest.approx([24] * 3, rel=0.1)
    assert band(failing, "demand_kwh_per_year") == pytest.approx([10 * YEAR_H] * 3)
    found = failing.summary["uncertainty"]["metrics"][EENS]
    assert 0 < found["p95_se"] < 0.05 * found["p95"]


def test_the_block_leaves_the_stated_figures_alone_and_bounds_the_lifetimes_that_it_adds(failing):
    without = run(FAILING | {"uncertain": {}}, 300).summary
    assert without["metrics"] == failing.summary["metrics"]
    assert "uncertainty" not in without
    assert plain.about_error(without) == [plain.SAMPLING_ONLY]
    assert not plain.about_error(failing.summary)
    assert all(np.prod(draws.plan(23, count)) <= 1.5 * count for count in (100, 200, 400, 2000, 10**6))


def test_the_draws_of_many_inputs_are_even_and_uncorrelated():
    uniform = draws.in_opposite_pairs(np.random.default_rng(0).random((50, 27)))
    assert np.allclose(np.sort(uniform, axis=0), (np.arange(100)[:, None] + 0.5) / 100)
    assert np.allclose(uniform[::2], 1 - uniform[1::2])
    assert np.abs(np.corrcoef(special.ndtri(uniform).T) - np.eye(27)).max() < 0.1


def test_a_slight_doubt_gives_a_range_close_about_the_stated_figure():
    results = run(FAILING | {"uncertain": {"inverter.repair.mean": {"min": "23.9 h", "max": "24.1 h"}}}, 60)
    assert band(results) == pytest.approx([results.metrics[EENS].mean] * 3, rel=0.01)


def test_a_loss_that_only_some_loads_bring_is_told_though_the_stated_plant_has_none():
    results = run(SHORT, 100)
    assert band(results) == pytest.approx([0, 1 * YEAR_H, 5.5 * YEAR_H], rel=0.01)
    assert plain.leading_sentence(results.summary) == (
        "At the stated inputs no load went unserved; given what is known of the inputs, between 0 and 48,000 kWh a "
        "year, mostly because of the load."
    )


def test_a_stated_figure_outside_its_range_is_pointed_out(failing):
    summary = run(SHORT | {"uncertain": {"load.constant": {"min": "11 kW", "max": "12 kW"}}}).summary
    assert any("lies outside its range of 11 kW to 12 kW" in warning for warning in summary["warnings"])
    assert any("Go by the range" in note for note in summary["notes"])
    assert not any("Go by the range" in note for note in failing.summary["notes"])


def test_a_plant_that_is_there_for_supply_alone_is_not_led_by_its_energy():
    diesel = SHORT | {"arrays": [], "generator": {"power": "10 kW"}, "uncertain": {}}
    assert plain.leading_sentence(run(diesel).summary) == "No load went unserved."


def test_a_doubtful_whole_number():
    results = run(SHORT | {"uncertain": {"arrays.*.strings": {"min": 6, "max": 10}}}, 100)
    assert band(results) == pytest.approx([0, 1 * YEAR_H, 3 * YEAR_H], rel=0.01)


def test_rare_failures_are_forced_in_every_drawn_plant():
    rare = INVERTER | {"failure": {"rate": "0.0001/yr"}, "repair": "240 h"}
    results = run(FAILING | {"inverter": rare, "uncertain": {RATE: {"p5": "0.00003/yr", "p95": "0.0003/yr"}}}, 60)
    assert results.summary["rare_failures"]["forced"]
    assert band(results) == pytest.approx(2400 * np.array([3e-5, 9e-9**0.5, 3e-4]), rel=0.05)


def test_one_year_of_weather_leaves_a_wide_range_and_fixed_sunlight_none():
    scenario = plant(
        array(strings=9, tilt=25),
        years=2,
        weather={"file": "miami", "resample": "blocks"},
        load={"constant": "1 kW"},
        battery={"unit_capacity": "30 kWh"},
        uncertain={"weather": True},
    )
    results = run(scenario, 60)
    low, _, high = band(results)
    assert low < results.metrics[EENS].mean < high
    assert high > 3 * low
    assert [each["path"] for each in results.summary["uncertainty"]["drivers"]] == ["weather"]
    fixed = run(SHORT | {"uncertain": {"weather": True}}).summary
    assert "uncertainty" not in fixed
    assert any("uncertain.weather has no effect" in each for each in fixed["warnings"])


def test_a_range_that_is_left_over_from_another_load_is_told_to_go():
    left_over = {"load.daily_energy": {"min": "10 kWh", "max": "20 kWh"}}
    with pytest.raises(pvsim.InputError, match="remove this range, since the plant does not give"):
        run(SHORT | {"load": {"constant": "1 kW"}, "uncertain": left_over}, 40)


def test_ranges_that_clash_are_refused():
    scenario = SHORT | {"battery": {"unit_capacity": "5 kWh", "min_soc": "20%", "max_soc": "90%"}}
    clashing = {"battery.min_soc": {"min": "10%", "max": "80%"}, "battery.max_soc": {"min": "30%", "max": "100%"}}
    with pytest.raises(pvsim.InputError, match="narrow the ranges"):
        run(scenario | {"uncertain": clashing}, 40)


def test_the_chance_that_a_variant_is_better_and_the_cost_of_choosing_wrongly():
    variants = {"larger": {"arrays.0.strings": 14}, "twin": {"name": "twin"}}
    economics = {"value_of_lost_load": f"{200 / YEAR_H}/kWh", "discount_rate": "0 %/yr", "inflation": "0 %/yr"}
    results = pvsim.compare(SHORT | {"variants": variants, "economics": economics}, replications=100, workers=1)
    cases = results.summary["uncertainty"]["cases"]
    # The saving, 200 for each kW from 10 to 14 kW, passes the cost of 400 at a load of 12 kW.
    assert cases["larger"]["chance_better"] == pytest.approx(0.4, abs=0.02)
    assert cases["larger"]["cost_if_wrong"] == pytest.approx((4 * 400 + 2 * 200) / 6, rel=0.05)
    assert cases["base"]["expected_regret"] == pytest.approx((2 * 200 + 2 * 400) / 10, rel=0.05)
    assert cases["twin"]["chance_better"] == cases["twin"]["chance_worse"] == 0
    assert sum(each["chance_best"] for each in cases.values()) == pytest.approx(1)
    assert "choose base" in plain.choice_sentences(results.summary)[0]


def test_a_variant_that_sets_a_doubtful_input_knows_it_and_one_with_its_own_range_is_independent():
    other = {RATE: "3/yr", f"uncertain.{RATE}": {"p5": "1/yr", "p95": "10/yr"}}
    variants = {"known": {RATE: "4/yr"}, "another make": other}
    results = pvsim.compare(FAILING | {"variants": variants}, replications=200, workers=1)
    cases, sigma = results.summary["uncertainty"]["cases"], np.log(10) / 2 / Z95
    assert cases["known"]["chance_better"] == pytest.approx(special.ndtr(np.log(40**0.5 / 4) / sigma), abs=0.04)
    assert cases["another make"]["chance_better"] == pytest.approx(special.ndtr(np.log(2) / sigma / 2**0.5), abs=0.04)
    assert cases["known"]["range"]["p95"] == pytest.approx(eens_at(4), rel=0.1)
    assert any(f"in the cases that set it, with no range: {RATE}" in note for note in results.summary["notes"])


@pytest.mark.parametrize(("confidence", "strings"), [(None, 9), ("55%", 12), ("85%", 15)])
def test_sizing_to_a_confidence(confidence, strings):
    vary = {"arrays.0.strings": [9, 11, 12, 14, 15]}
    summary = pvsim.size(SHORT, vary, max_eens="876 kWh/yr", confidence=confidence, replications=40, workers=1).summary
    assert summary["choice"]["values"] == {"arrays.0.strings": strings}
    assert summary["choice"]["chance_of_meeting_target"] == pytest.approx((strings + 0.1 - 6) / 10, abs=0.02)


def test_a_confidence_needs_something_in_doubt():
    with pytest.raises(pvsim.InputError, match="no input is in doubt"):
        pvsim.size(SHORT | {"uncertain": {}}, {"arrays.0.strings": [9]}, max_eens="1 kWh/yr", confidence="90%")


def test_workers_and_a_resumed_run_give_the_same_ranges(tmp_path, monkeypatch):
    expected, made = run(FAILING, 20), []
    assert run(FAILING, 20, workers=2).summary == expected.summary

    def stops_once(*arguments):
        made.append(arguments)
        if len(made) == 6:
            raise KeyboardInterrupt
        return worker.metrics_of(*arguments)

    monkeypatch.setattr(draws, "metrics_of", stops_once)
    with pytest.raises(KeyboardInterrupt, match="Stopped after 30 of 48 lifetimes"):
        run(FAILING, 20, out=tmp_path)
    assert run(FAILING, 20, out=tmp_path, resume=True).summary == expected.summary
    assert len(made) == expected.summary["uncertainty"]["draws"] + 1

    # Other ranges need other draws, and the same lifetimes at the stated inputs.
    wider = FAILING | {"uncertain": {RATE: {"p5": "1/yr", "p95": "20/yr"}}}
    assert run(wider, 20, out=tmp_path, resume=True).summary == run(wider, 20).summary
    loaded = pvsim.load_results(tmp_path)
    assert "drivers" in pvsim.charts(loaded)
    assert plain.leading_sentence(loaded.summary) in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("stated", ["0/yr", "1/yr"])
def test_a_failure_that_is_rare_only_within_its_range_is_forced_there(stated):
    inverter = INVERTER | {"failure": {"rate": stated}, "repair": "24 h"}
    results = run(FAILING | {"inverter": inverter, "uncertain": {RATE: {"p5": "0.0001/yr", "p95": "0.001/yr"}}}, 40)
    assert band(results) == pytest.approx(eens_at(np.array([1e-4, 1e-7**0.5, 1e-3])), rel=0.05)


def test_a_target_of_no_loss_is_met_wherever_the_inputs_bring_none():
    scenario = SHORT | {"uncertain": {"load.constant": {"min": "6 kW", "max": "10.2 kW"}}}
    options = {"vary": {"arrays.0.strings": [9, 10]}, "max_eens": "0 kWh/yr", "replications": 40, "workers": 1}
    summary = pvsim.size(scenario, confidence="90%", **options).summary
    assert summary["choice"]["values"] == {"arrays.0.strings": 10}
    chances = [each["chance_of_meeting_target"] for each in summary["cases"]]
    assert chances == pytest.approx([3 / 4.2, 4 / 4.2], abs=0.03)
    assert not any("cannot show" in each for each in summary["warnings"])
    options["vary"] = {"arrays.0.strings": [11]}
    assert any("cannot show" in each for each in pvsim.size(scenario, confidence="99%", **options).summary["warnings"])


def test_a_variant_that_helps_only_at_high_loads_ties_at_the_rest_and_is_no_gamble():
    scenario = SHORT | {"uncertain": {"load.constant": {"min": "7 kW", "max": "10.2 kW"}}}
    variants = {"larger": {"arrays.0.strings": 11}}
    summary = pvsim.compare(scenario | {"variants": variants}, metric=EENS, replications=100, workers=1).summary
    assert summary["uncertainty"]["cases"]["larger"]["chance_better"] == pytest.approx(0.2 / 3.2, abs=0.015)
    assert plain.choice_sentences(summary) == [
        "Given what is known of the inputs, choose larger: the chance that no other is better is over 99%."
    ]


def test_a_loss_beyond_the_end_of_the_range_is_pointed_out(failing):
    results = run(SHORT | {"uncertain": {"load.constant": {"min": "7 kW", "max": "10.1 kW"}}}, 100)
    assert band(results) == [0, 0, 0]
    assert any("load went unserved in 2 of 74 draws" in each for each in results.summary["warnings"])
    assert not any("draws" in each for each in failing.summary["warnings"])


def test_a_slight_doubt_about_a_noisy_figure_is_not_told_as_a_sure_thing(failing):
    noisy = FAILING | {"years": 1, "uncertain": {"inverter.repair.mean": {"min": "23.9 h", "max": "24.1 h"}}}
    results = run(noisy, 20)
    off_by = plain.leading_sentence(results.summary).partition("could be off by ")[2].split()[0]
    # The error of an end is that of the plain run, and the fit's own on top.
    assert 2 <= float(off_by) / results.metrics[EENS].se < 3
    assert "could be off" not in plain.leading_sentence(failing.summary)

    # Where the target lies one standard error above the figure, it is met about five times in six.
    priced = noisy | {"arrays": [array(strings=12, module={"capital_cost": 100})]}
    options = {"vary": {"arrays.0.strings": [12]}, "confidence": "50%", "replications": 20, "workers": 1}
    limit = results.metrics[EENS].mean + results.metrics[EENS].se
    case = pvsim.size(priced, max_eens=f"{limit} kWh/yr", **options).summary["cases"][0]
    assert case["chance_of_meeting_target"] == pytest.approx(special.ndtr(1), abs=0.1)
