"""The bundled scenarios keep the names, paths and variants of release 0.1.0, whose files the fixture holds."""

import json
from pathlib import Path

import pytest

import pvsim
from pvsim.files import bundled
from pvsim.scenario.document import open_document
from pvsim.scenario.doubtful import doubts_of
from pvsim.scenario.library.likes import entries_used

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures" / "scenarios-0.1.0.json").read_text(encoding="utf-8"))
REWORKED = ["battery-size", "grid-1mw", "inspection-interval", "spare-inverter", "stand-alone", "starter", "weak-grid"]


def values(node, path=()):
    """Every block and value by its path, with arrays called by name."""
    members = node.items() if isinstance(node, dict) else ()
    for step, item in [(each["name"], each) for each in node] if path == ("arrays",) else members:
        if path or step not in ("variants", "sweep", "size"):
            yield ".".join((*path, step)), item
            yield from values(item, (*path, step))


def without_cases(source):
    return pvsim.load_scenario(source, dict.fromkeys(("sweep", "size"), None) | {"variants": {}, "uncertain": None})


def loaded(scenario, changes):
    try:
        return scenario.with_changes(changes)
    except pvsim.InputError:
        return None


@pytest.mark.parametrize("name", [name for name in RELEASED if name not in REWORKED])
def test_a_papers_scenario_is_as_released(name):
    assert open_document(name).content == RELEASED[name]


@pytest.mark.parametrize("name", REWORKED)
def test_a_plant_keeps_its_name_variants_and_questions(name):
    old, new = pvsim.load_scenario(RELEASED[name]).to_dict(), pvsim.load_scenario(name).to_dict()
    assert (new["name"], new.get("variants")) == (old["name"], old.get("variants"))
    for question in ("sweep", "size"):
        assert list(new.get(question, {}).get("vary", ())) == list(old.get(question, {}).get("vary", ()))


@pytest.mark.parametrize("name", REWORKED)
def test_what_was_a_number_still_is_though_it_was_a_default(name):
    old, new = (dict(values(pvsim.load_scenario(each).to_dict())) for each in (RELEASED[name], name))
    numbers = [path for path, value in old.items() if isinstance(value, int | float)]
    assert numbers and [path for path in numbers if not isinstance(new[path], int | float)] == []


def test_the_default_block_of_weather_can_still_be_read_and_stays_a_default(tmp_path):
    saved = pvsim.load_scenario("starter").to_dict()
    assert saved["weather"]["block"] == "auto"
    (tmp_path / "saved.yaml").write_text(json.dumps(saved))
    assert pvsim.load_scenario(tmp_path / "saved.yaml").to_dict() == saved


@pytest.mark.parametrize("name", REWORKED)
def test_each_path_can_be_set_and_means_the_same(name):
    old, new = without_cases(RELEASED[name]), without_cases(name)
    before, present = dict(values(old.to_dict())), dict(values(new.document.content))
    for path, value in values(RELEASED[name]):
        assert path in present, "a wildcard finds only the keys that are there"
        after = dict(values(new.with_changes({path: value}).to_dict()))
        assert after[path] == before[path], path
        # A parameter means the same only in the same distribution and by the same clock.
        block, _, key = path.rpartition(".")
        for sibling in ("distribution", "clock") if key in ("rate", "mean", "std", "shape", "scale") else ():
            assert after.get(f"{block}.{sibling}") == before.get(f"{block}.{sibling}"), path


@pytest.mark.parametrize("name", REWORKED)
def test_each_block_that_could_be_removed_still_can(name):
    old, new = pvsim.load_scenario(RELEASED[name]), pvsim.load_scenario(name)
    for path, value in values(RELEASED[name]):
        if isinstance(value, dict) and path.count(".") < 3 and loaded(old, {path: None}):
            changed = new.with_changes({path: None})
            assert path not in dict(values(changed.document.content))
            if path in ("load", "grid", "generator"):  # the file has ranges for these
                assert not [each for each in doubts_of(changed).inputs if each.path.startswith(path)]


def test_a_program_that_knows_no_ranges_can_edit_a_plants_dict():
    edited = pvsim.load_scenario("starter").to_dict()
    del edited["charge_controller"]
    edited["load"], edited["battery"]["repair"] = {"constant": "1 kW"}, "5 h"
    edited["inverter"]["failure"] = {"rate": "0.1/yr"}
    doubts = doubts_of(pvsim.load_scenario(edited))
    (warning,), kept = doubts.warnings, [each.path for each in doubts.inputs]
    for path in (
        "charge_controller.failure.rate",
        "load.daily_energy",
        "battery.repair.mean",
        "inverter.failure.scale",
    ):
        assert path in warning and path not in kept
    assert "battery.failure.rate" in kept

    edited["uncertain"]["load.daily_energy"] = {"min": "20 kWh", "max": "30 kWh"}  # the user's own
    with pytest.raises(pvsim.InputError, match="remove this range"):
        doubts_of(pvsim.load_scenario(edited))


@pytest.mark.parametrize("name", [*REWORKED, "pv-diesel", "spare-transformer"])
def test_a_plant_uses_the_library_and_states_its_doubts(name):
    scenario = pvsim.load_scenario(bundled("scenarios")[name])
    assert entries_used(scenario.document) and open_document(name).content["uncertain"]
