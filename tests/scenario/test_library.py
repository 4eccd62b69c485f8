"""`like`, the keys beside it, and entries of the user's own."""

import hashlib
import json
import re
from pathlib import Path

import jsonschema
import pytest
from plants import array, plant, run

import pvsim
from pvsim.cli.app import app
from pvsim.files import bundled
from pvsim.scenario.doubtful import doubts_of
from pvsim.scenario.library.entries import find_entry
from pvsim.scenario.reference import json_schema
from pvsim.scenario.slips import slips

ENTRIES = {name: find_entry(name, Path()) for name in bundled("library")}
ROOT = Path(__file__).parents[2]
# Of each entry's values and ranges. Never change one: give the new figures a new name.
PINNED = {
    "battery-inverter": "f90d834621f2",
    "central-inverter": "0dbee0c75195",
    "charge-controller": "1d4b5bad8863",
    "combiner": "51b6eef3e53a",
    "connector": "623d9ad551fc",
    "dc-converter": "b14b869d2762",
    "fuse": "fdcb9c688be5",
    "lead-acid-battery": "8d71916957e7",
    "lithium-battery": "bbb0ee1f4aaa",
    "microinverter": "c2c7894fe6d9",
    "module": "4819b30def60",
    "optimiser": "42b6daee8c79",
    "poorly-kept-generator": "f63c137fa507",
    "string-inverter": "6f283ece38e1",
    "string-wiring": "79dbbcfdf9d2",
    "strong-grid": "fe7c818fd650",
    "tracker": "8300e1d11790",
    "transformer": "ae64594e945d",
    "weak-grid": "7f4b13bc897b",
    "well-kept-generator": "c8079872ef27",
}
SETTINGS = {"min_soc", "min_load", "spares.stock"}  # choices, which have no range
SIZES = {
    "module": {"power": "1 kW"},
    "inverter": {"power": "50 kW"},
    "battery": {"unit_capacity": "5 kWh"},
    "generator": {"power": "5 kW"},
    "part": {"level": "output"},
}
MINE = """\
format: 1
kind: inverter
component:
  like: string-inverter
  power: 5 kW
  failure: {rate: 3/yr}
  detection: null
uncertain:
  failure.rate: {p5: 2/yr, p95: 4/yr}
"""
SITE = """\
format: 1
years: 1
weather: {constant: {poa_global: 1000}}
arrays: [{strings: 1, modules_per_string: 1, module: {power: 1 kW, model: linear}}]
inverter:
  like: %s
"""


def with_entry(name, **keys):
    kind = ENTRIES[name].kind
    block = {"like": name, **SIZES.get(kind, {}), **keys}
    if kind in ("module", "connector", "string", "fuse", "converter", "tracker") or name == "microinverter":
        return plant(array(**{kind: block}))
    return plant(load={"constant": "0.5 kW"}, **({"parts": {"own": block}} if kind == "part" else {kind: block}))


def inverter(changes=None, **keys):
    return pvsim.load_scenario(with_entry("string-inverter", **keys), changes)


def law(time):
    return {key: value for key, value in time.items() if key in ("distribution", "mean", "shape", "rate", "mttf")}


def refused(source, changes=None):
    with pytest.raises(pvsim.InputError) as caught:
        pvsim.load_scenario(source, changes)
    return caught.value.problems


def digest(entry):
    return hashlib.sha256(json.dumps([entry.kind, entry.keys, entry.ranges], sort_keys=True).encode()).hexdigest()[:12]


def test_no_entry_changes_its_meaning():
    assert {name: digest(entry) for name, entry in ENTRIES.items()} == PINNED


@pytest.mark.parametrize("name", ENTRIES)
def test_each_figure_has_a_source_and_a_range_that_holds_it(name):
    figures = list(ENTRIES[name].figures())
    assert all(each["basis"] != "own" and each["text"] for each in figures)
    numbers = {each["key"] for each in figures if str(each["value"])[0].isdigit()} - SETTINGS
    doubts = doubts_of(pvsim.load_scenario(with_entry(name)))
    assert len(doubts.inputs) == len(numbers)
    assert all(any(each.path.endswith(f".{key}") for each in doubts.inputs) for key in numbers)
    assert doubts.warnings == ()
    saved = doubts_of(pvsim.load_scenario(pvsim.load_scenario(with_entry(name)).to_dict()))
    assert [each.path for each in saved.inputs] == [each.path for each in doubts.inputs]


def test_the_manual_gives_each_life_as_its_entry_does():
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    for name, entry in ENTRIES.items():
        key = "rate" if "rate" in entry.keys["failure"] else "mttf"
        low, high = entry.ranges[f"failure.{key}"].values()
        assert re.search(rf"\| `{name}` \|[^|]*\| {entry.keys['failure'][key]} \| {low} to {high} \|", page), name


def test_every_place_for_a_component_takes_an_entry():
    in_array = {key: {"like": key} for key in ("connector", "fuse", "tracker")} | {
        "string": {"like": "String Wiring"},
        "fuse_connector": {"like": "connector"},
        "inverter": {"like": "microinverter", "power": "1 kW"},
        "parts": {"box": {"like": "combiner", "level": "string"}},
    }
    generator = {"like": "well-kept-generator", "power": "1 kW"}
    generator["others"] = {"old": {"like": "poorly-kept-generator", "power": "1 kW"}}
    saved = pvsim.load_scenario(plant(array(**in_array), load={"constant": "1 kW"}, generator=generator)).to_dict()
    assert saved["arrays"][0]["fuse_connector"]["failure"]["rate"] == "0.000033/yr"
    assert saved["arrays"][0]["parts"]["box"]["failure"]["rate"] == "0.1/yr"
    assert saved["generator"]["others"]["old"]["failure"]["mttf"] == "61 h"
    assert "like" not in str(saved)


def test_an_entry_gives_the_availability_of_its_figures():
    exporting = plant(grid={"like": "strong-grid"}, years=25)
    found = run(pvsim.load_scenario(exporting, {"uncertain": None}), 40).metrics["energy_availability"]
    assert found.mean == pytest.approx(1 / (1 + 1.4 * 5.6 / 8760), abs=4 * found.se)
    assert found.se < 5e-5


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ({"mean": "30 d"}, {"distribution": "weibull", "shape": 0.35, "mean": "30 d"}),
        ({"distribution": "Weibull", "shape": 2}, {"distribution": "weibull", "shape": 2, "mean": "13 d"}),
        ({"distribution": "fixed"}, {"distribution": "fixed", "mean": "13 d"}),
        ({"distribution": "gamma", "shape": 3}, {"distribution": "gamma", "shape": 3, "mean": "13 d"}),
        ({"distribution": "exponential", "mean": "2 d"}, {"distribution": "exponential", "mean": "2 d"}),
        ({"values": ["1 d", "2 d"]}, {"distribution": "empirical"}),
        ("3 d", {"distribution": "fixed", "mean": "3 d"}),
    ],
)
def test_a_distribution_beside_like(written, expected):
    assert law(inverter(spares={"lead_time": written}).to_dict()["inverter"]["spares"]["lead_time"]) == expected


def test_keys_beside_like_override_one_by_one():
    keys = {"failure": {"mttf": "9 yr"}, "repair": "2 h", "detection": {"inspect_every": "1 yr"}, "spares": None}
    saved = inverter(efficiency_curve={"10%": "90%", "100%": "97%"}, **keys).to_dict()["inverter"]
    assert law(saved["failure"]) == {"distribution": "exponential", "mttf": "9 yr"}
    assert (law(saved["repair"]), saved["repair"]["replace"]) == ({"distribution": "fixed", "mean": "2 h"}, True)
    assert "delay" not in saved["detection"] and "spares" not in saved and saved["efficiency"] == "100%"


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"inverter.failure.rate": "1/yr"}, {"failure": {"rate": "1/yr"}}),
        ({"*.failure.rate": "1/yr"}, {"failure": {"rate": "1/yr"}}),
        ({"inverter.failure.mttf": "9 yr"}, {"failure": {"mttf": "9 yr"}}),
        ({"inverter.spares": None, "inverter.power": "50 kW"}, {"spares": None}),
        ({"inverter.repair": "3 h"}, {"repair": {"distribution": "fixed", "mean": "3 h", "replace": False}}),
        (
            {"inverter.repair.distribution": "gamma", "inverter.repair.shape": 2},
            {"repair": {"distribution": "gamma", "shape": 2}},
        ),
        ({"inverter.like": "battery-inverter"}, {"like": "battery-inverter"}),
        ({"inverter.spares": None, "inverter.like": "central-inverter"}, {"like": "central-inverter", "spares": None}),
        ({"inverter": {"like": "central-inverter", "power": "50 kW"}}, {"like": "central-inverter"}),
    ],
)
def test_a_change_is_the_same_as_editing_the_file(changes, keys):
    base = inverter()
    before = base.to_dict()
    assert base.with_changes(changes).to_dict() == inverter(changes).to_dict() == inverter(**keys).to_dict()
    assert base.to_dict() == before


def test_a_record_of_cuts_takes_the_place_of_an_entrys_failures():
    grid = pvsim.load_scenario(with_entry("weak-grid", record={"file": "cuts.csv"})).settings.grid
    assert (grid.failure, grid.repair) == (None, None)


def test_a_change_can_take_the_entry_away_or_mend_its_name():
    assert inverter({"inverter.like": None}).settings.inverter.failure is None
    assert inverter({"inverter.like": "string-inverter"}, like="nothing").to_dict() == inverter().to_dict()


def test_the_users_range_or_value_wins():
    own = {"*.repair.mean": {"min": "1 h", "max": "5 h"}, "inverter.efficiency": False}
    scenario = pvsim.load_scenario(with_entry("string-inverter", failure={"rate": "1/yr"}) | {"uncertain": own})
    paths = {"inverter.detection.delay", "inverter.spares.lead_time.shape", "inverter.spares.lead_time.mean"}
    assert set(scenario.settings.uncertain) == paths | set(own)
    assert scenario.with_changes({"uncertain": None}).settings.uncertain == {}


def test_a_range_that_the_plant_could_not_have_is_left_out():
    def paths(years):
        return [each.path for each in doubts_of(pvsim.load_scenario(with_entry("module"), {"years": years})).inputs]

    assert set(paths(101)) - set(paths(102)) == {"arrays.field.module.degradation"}


def test_arrays_that_share_an_entry_share_its_doubt():
    arrays = [array(name=name, fuse={"like": "fuse"}) for name in "abc"]
    scenario = pvsim.load_scenario(plant(*arrays), {"arrays.b.fuse.failure.rate": "1/yr"})
    (rate,) = (each for each in doubts_of(scenario).inputs if each.path.endswith("rate"))
    assert [target[1] for target in sorted(rate.targets)] == ["0", "2"]
    without = scenario.with_changes({"arrays.a": None, "arrays.b.fuse": None})
    assert [each.path for each in doubts_of(without).inputs if "rate" in each.path] == ["arrays.c.fuse.failure.rate"]


@pytest.mark.parametrize(
    ("rest", "line", "key", "text"),
    [
        ("string-invertor\n  repair: {cost: 5}", 6, "inverter.like", "did you mean 'string-inverter'"),
        ("fuse", 6, "inverter.like", "battery-inverter, central-inverter"),
        ("[a, b]", 6, "inverter.like", "one name"),
        ("gone.yaml", 6, "inverter.like", "no such file"),
        ("site.yaml", 1, "", "not an entry"),
        ("string-inverter", 5, "inverter.power", "is missing"),
        ("string-inverter\n  power: 1 kW\n  failure:", 8, "inverter.failure", "is empty"),
        ("string-inverter\n  power: 1 kW\n  failure: {rate: 3 kW}", 8, "inverter.failure.rate", "3 kW"),
        ("string-inverter\n  power: 1 kW\n  failure: {shape: 2}", 8, "inverter.failure", "shape"),
    ],
)
def test_a_fault_is_told_once_at_its_line(tmp_path, rest, line, key, text):
    (tmp_path / "site.yaml").write_text(SITE % rest)
    (problem,) = refused(tmp_path / "site.yaml")
    assert (Path(problem.file).name, problem.line, problem.key) == ("site.yaml", line, key)
    assert text in str(problem)


@pytest.mark.parametrize(
    ("old", "new", "line", "text"),
    [
        ("3/yr", "3 kW", 6, "3 kW"),
        ("  failure.rate:", "  failure.rat:", 9, "did you mean 'failure.rate'"),
        ("p95", "p99", 9, "unknown key"),
        ("like: string-inverter", "like: mine.yaml", 4, "like itself"),
        ("kind: inverter", "kind: invertor", 2, "did you mean 'inverter'"),
    ],
)
def test_a_fault_in_the_users_entry_is_placed_there(tmp_path, old, new, line, text):
    (tmp_path / "mine.yaml").write_text(MINE.replace(old, new))
    (tmp_path / "site.yaml").write_text(SITE % "mine.yaml")
    (problem,) = refused(tmp_path / "site.yaml")
    assert (Path(problem.file).name, problem.line) == ("mine.yaml", line)
    assert text in str(problem)


def test_a_results_folder_outlives_the_users_entries(tmp_path):
    cases = """\
variants:
  other: {inverter.like: other.yaml}
  life: {inverter.failure.mttf: 2 yr}
  spare: {inverter.spares.stock: 1}
sweep:
  vary: {inverter.count: [1, 2], inverter.like: [mine.yaml, other.yaml]}
"""
    (tmp_path / "mine.yaml").write_text(MINE)
    (tmp_path / "other.yaml").write_text(MINE.replace("3/yr", "2.5/yr").replace("  detection: null\n", ""))
    (tmp_path / "site.yaml").write_text(SITE % "mine.yaml" + cases)
    first = pvsim.load_scenario(tmp_path / "site.yaml")
    meant = {name: first.with_changes(changes).settings for name, changes in first.settings.variants.items()}
    results = run(first, 4, out=tmp_path / "out")
    for name in ("mine.yaml", "other.yaml"):
        (tmp_path / name).unlink()

    saved = pvsim.load_scenario(tmp_path / "out" / "scenario.yaml")
    assert run(saved, 4).metrics == results.metrics
    assert saved.settings.uncertain["inverter.failure.rate"].p95 == "4/yr"
    assert saved.settings.variants["spare"] == {"inverter.spares.stock": 1}
    for name in ("other", "life"):
        case = saved.with_changes(saved.settings.variants[name]).settings
        assert (case.inverter, case.uncertain) == (meant[name].inverter, meant[name].uncertain)
    vary = saved.settings.sweep.vary
    assert list(vary) == ["inverter", "inverter.count"]
    assert [each["failure"]["rate"] for each in vary["inverter"]] == ["3/yr", "2.5/yr"]

    figures = pvsim.load_results(tmp_path / "out").tables["library"].set_index("key")
    assert figures.loc[["failure.rate", "efficiency"], "basis"].tolist() == ["own", "computed"]
    assert "detection.delay" not in figures.index
    assert results.tables["settings"].set_index("key").loc["inverter.like", "value"] == "mine.yaml"
    assert "Figures from the library" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "keys", "changes", "text"),
    [
        ("string-inverter", {"repair": {"mean": "5 d"}}, {}, "write detection: null and spares: null"),
        ("string-inverter", {"repair": {"mean": "5 d"}, "spares": None, "detection": None}, {}, None),
        ("string-inverter", {"standby": "40 W"}, {}, "counted twice"),
        ("well-kept-generator", {"idle_fuel": "1 L/h"}, {}, "counted twice"),
        ("battery-inverter", {"standby": "40 W"}, {}, None),
        ("well-kept-generator", {"failure": {"rate": "2/yr"}}, {}, "only running hours"),
        ("well-kept-generator", {"failure": {"mttf": "900 h"}}, {}, None),
        ("lithium-battery", {"min_soc": "20%"}, {"battery.like": "lead-acid-battery"}, "does not take min_soc"),
        ("lithium-battery", {"min_soc": "20%"}, {}, None),
    ],
)
def test_what_may_not_be_meant_is_warned_of(name, keys, changes, text):
    warnings = list(slips(pvsim.load_scenario(with_entry(name, **keys), changes)))
    assert [text in each for each in warnings] == [True] * (text is not None)


def test_an_editor_asks_for_a_required_key_only_without_like():
    validator = jsonschema.Draft202012Validator(json.loads(json.dumps(json_schema())))
    keys = {"spares": {"stock": 1}, "detection": None}
    assert validator.is_valid(plant(inverter={"like": "mine.yaml", **keys}))
    assert not validator.is_valid(plant(inverter={"power": "1 kW", **keys}))
    assert not validator.is_valid(plant(inverter={}))


def test_entries_are_listed_shown_and_copied(tmp_path, monkeypatch, capsys):
    def command(*arguments):
        app(["library", *arguments, "--json"], standalone_mode=False)
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    assert {each["name"] for each in command()["entries"]} == set(ENTRIES)
    command("string-inverter", "--copy", "mine.yaml")
    assert command("mine.yaml")["figures"] == command("string-inverter")["figures"]
    assert inverter({"inverter.like": "mine.yaml"}).to_dict() == inverter().to_dict()
    with pytest.raises(pvsim.InputError, match="never written over"):
        command("fuse", "--copy", "mine.yaml")
