import textwrap

import pytest
from plants import array, half_day_sun, inverters, means, plant
from pytest import approx

import pvsim
from pvsim.conditions.laws import law_of
from pvsim.files import bundled
from pvsim.scenario.document import open_document
from pvsim.studies.check import check
from pvsim.studies.prepare import prepare

GOOD = """\
format: 1
name: Café
weather: {constant: {poa_global: 1000}}
arrays:
  - name: roof
    strings: 2
    modules_per_string: 3
    module: {power: 300 W}
"""


def problems(source, changes=None):
    with pytest.raises(pvsim.InputError) as caught:
        prepare(pvsim.load_scenario(source, changes))
    return caught.value.problems


def written(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text, encoding="utf-8")
    return tmp_path / "s.yaml"


def test_all_faults_come_at_once_with_file_line_key_and_fix(tmp_path):
    extra = """\
        fuse:
          failur: {rate: 1/yr}
    inverter:
      power: 5
      efficiency: 96
      repair: {distribution: weibul, mean: 2 h}
    """
    file = written(tmp_path, GOOD + textwrap.dedent(extra))
    found = problems(file)
    assert {problem.file for problem in found} == {str(file)}
    assert [(problem.line, problem.key) for problem in found] == [
        (10, "arrays.0.fuse.failur"),
        (12, "inverter.power"),
        (13, "inverter.efficiency"),
        (14, "inverter.repair.distribution"),
    ]
    assert [problem.fix for problem in found] == [
        "did you mean 'failure'?",
        "write 5 W, 5 kW or 5 MW, whichever you mean",
        "write 96%",
        "did you mean 'weibull'?",
    ]


@pytest.mark.parametrize(
    "failure",
    [
        {"rate": each}
        for each in ("0.876/yr", "1e-4/h", "0.0024 / d", "100/Mh", "100000 FIT", "0.876 per year", "87.6 %/yr")
    ]
    + [{"mttf": "10000 h"}, {"mean": "600000 min"}],
)
def test_spellings_of_one_rate(failure):
    scenario = pvsim.load_scenario(plant(inverters(1, failure=failure, repair="1 h")))
    assert law_of(scenario.settings.arrays[0].inverter.failure).mean_h == approx(10_000)


@pytest.mark.parametrize(
    ("changes", "key", "text"),
    [
        ({"inverter.failure": {"rate": 0.1}}, "inverter.failure.rate", "no unit"),
        ({"inverter.failure": {"rate": "0,1/yr"}}, "inverter.failure.rate", "decimal point"),
        ({"inverter.failure": {"rate": "-1/yr"}}, "inverter.failure.rate", "out of range"),
        ({"inverter.failure": {"rate": "1e999/yr"}}, "inverter.failure.rate", "out of range"),
        ({"inverter.failure": "1/yr"}, "inverter.failure", "needs a key"),
        ({"inverter.failure": {"rate": "1/yr", "mttf": "1 yr"}}, "inverter.failure.mttf", "exclude each other"),
        ({"inverter.failure": {"shape": 2, "scale": "1 yr"}}, "inverter.failure", "distribution: weibull or gamma"),
        ({"inverter.failure": {"distribution": "weibull", "shape": 2}}, "inverter.failure", "shape and scale"),
        ({"inverter.failure": {"rate": "1/yr"}, "inverter.repair": None}, "inverter", "repair: never"),
        ({"inverter.failure": {"rate": "1e6/h"}, "inverter.repair": "0 h"}, "inverter", "the limit is 5,000,000"),
        (
            {"inverter.failure": {"rate": "1/yr", "humidity": {}}, "weather.constant.relative_humidity": None},
            "inverter.failure.humidity",
            "no humidity",
        ),
        ({"inverter.power": "5 kWh"}, "inverter.power", "is an energy"),
        ({"inverter.count": True}, "inverter.count", "not a number"),
        ({"inverter.count": 1.5}, "inverter.count", "whole number"),
        ({"years": 1000}, "years", "200"),
        ({"format": 2}, "format", "upgrade"),
        ({"format": None}, "format", "missing"),
        ({"arrays.field.count": 10**6, "arrays.field.strings": 10**6}, "arrays", "the limit is 20,000,000"),
        ({"arrays.feld.strings": 1}, "arrays.feld.strings", "did you mean 'field'"),
        ({"arrays.field.module.degradation": "10 %/yr", "years": 20}, "arrays.0.module.degradation", "below zero"),
        ({"weather": {"file": "miami"}}, "arrays.field.tilt", "missing"),
        ({"arrays.field.tracker": {}}, "arrays.field.tracker", "poa_global"),
        (
            {"events.hail": {"rate": "1/yr", "strikes": {"modul": 0.1}}},
            "events.hail.strikes.modul",
            "did you mean 'module'",
        ),
        ({"parts.fuse": {"level": "pv"}}, "parts.fuse", "taken"),
        (
            {"battery": {"unit_capacity": "1 kWh", "min_soc": "50%", "initial_soc": "20%"}},
            "battery.initial_soc",
            "outside",
        ),
        ({"inverter.sparez": None}, "inverter.sparez", "did you mean 'spares'"),
        ({"sweep.vary": {"years": "9..3"}}, "sweep.vary.years", "empty"),
    ],
)
def test_a_fault_is_named(changes, key, text):
    (problem,) = problems(plant(inverter={"power": "5 kW", "repair": "1 h"}), changes)
    assert problem.key == key
    assert text in f"{problem.message} {problem.fix}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD + "years: 1\nyears: 2\n", "duplicate key"),
        (GOOD + "inverter:\n\tpower: 1 kW\n", "not valid YAML"),
        (GOOD + "description: 2021-13-45\n", "not valid YAML"),
        (GOOD + "description: !!python/object/apply:os.getcwd []\n", "not valid YAML"),
        (GOOD + "grid:\n", "is empty"),
        ("", "holds no keys"),
        ("a: " + "[" * 5000, "nested deeper"),
        ("a: &a [*a]", "aliases"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)), "aliases"),
        ("#" * 1_000_001, "larger than the limit"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_file_is_refused(tmp_path, text, message):
    assert message in problems(written(tmp_path, text))[0].message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "windows.yaml").write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    warnings = prepare(pvsim.load_scenario(tmp_path / "windows.yaml")).warnings
    assert any("Windows-1252" in each for each in warnings) == (encoding == "cp1252")
    assert (
        pvsim.load_scenario(tmp_path / "windows.yaml").to_dict()
        == pvsim.load_scenario(written(tmp_path, GOOD)).to_dict()
    )


@pytest.mark.parametrize(
    ("scenario", "text"),
    [
        (plant(inverters(1, failure={"rate": "1/yr"}, repair="2 yr")), "longer than the mean life"),
        (plant(inverters(90, failure={"rate": "9/yr"}, repair="9 d"), maintenance={"crews": 1}), "of the crews' hours"),
        (plant(array(module={"power": "400 kW"})), "Check its unit"),
        (plant(array(tilt=30, azimuth=0), weather={"file": "miami"}), "away from the equator"),
        (plant(array(tilt=30), weather={"file": "miami"}, load={"constant": "1 W"}), "one weather year"),
        (plant(load={"constant": "2 kW"}), "less than the demand"),
    ],
)
def test_the_implausible_is_warned_of(scenario, text):
    assert any(text in warning for warning in prepare(pvsim.load_scenario(scenario)).warnings)


def test_a_change_to_an_alias_touches_one_array_and_leaves_the_original():
    scenario = pvsim.load_scenario("weak-grid")
    changed = scenario.with_changes({"arrays.west.module.power": "1 W", "arrays.*.tilt": 5, "generator": None})
    assert [(each["module"]["power"], each["tilt"]) for each in changed.to_dict()["arrays"]] == [
        ("450 W", 5),
        ("1 W", 5),
    ]
    assert "generator" not in changed.to_dict()
    assert scenario.with_changes({}).to_dict() == scenario.to_dict() != changed.to_dict()


@pytest.mark.parametrize("name", [name for name in bundled("scenarios") if "model" not in open_document(name).content])
def test_a_bundled_plant_is_valid_plausible_and_survives_a_round_trip(name):
    warnings = check(open_document(name)).summary["warnings"]
    # That paper has one weather year, and its scenario keeps to it.
    assert [each[:24] for each in warnings] == ["P90 and P99 rest on one "] * (name == "abunima-2020")
    resolved = pvsim.load_scenario(name).to_dict()
    assert pvsim.load_scenario(resolved).to_dict() == resolved


def test_a_scenario_keeps_what_it_was_given_when_the_caller_changes_its_own():
    weather = half_day_sun()
    given = plant(array(strings=2), weather=weather)
    loaded, changed = pvsim.load_scenario(given), pvsim.load_scenario(plant()).with_changes({"weather": weather})
    given["arrays"][0]["strings"] = 7
    weather["data"].loc[:, "poa_global"] *= 0.5
    assert [means(each)["energy_kwh_per_year"] for each in (loaded, changed, given)] == approx([8760, 4380, 15330])
