"""Edits are never lost, files are never overwritten in silence, and runs can be followed, cancelled and repeated."""

import psutil
import pytest

import pvsim
from pvsim.files import bundled
from pvsim.workbench.first_figures import first_figure

MINE = "own:plant.yaml"
MORE_STRINGS = [{"path": ["battery", "strings"], "typed": "3"}]


def test_edits_outlive_the_server_and_reach_the_file_only_when_saved(serve, folder, plant_text):
    file = folder / "plant.yaml"
    file.write_bytes(plant_text.replace("\n", "\r\n").encode())
    first = serve()
    first.change("edit", edits=MORE_STRINGS)
    first.stop()
    assert file.read_text() == plant_text

    second = serve()
    assert second.get("plants")["unsaved"] == [MINE]
    assert not second.change("save")["is_edited"]
    assert file.read_bytes() == plant_text.replace("strings: 2  ", "strings: 3  ").replace("\n", "\r\n").encode()
    assert second.get("plants")["unsaved"] == []


def test_saving_asks_before_it_replaces_what_the_user_has_not_seen(client, folder, plant_text):
    stale = client.get("open", plant=MINE)["revision"]
    client.change("edit", edits=MORE_STRINGS)
    client.post("edit", 409, plant=MINE, revision=stale, edits=MORE_STRINGS)  # as from another tab
    (folder / "plant.yaml").write_text(theirs := plant_text + "seed: 7\n")
    assert client.get("open", plant=MINE)["is_changed_on_disk"]
    client.change("save", status=409)
    client.change("save", status=409, name="plant")
    client.change("save", "bundled:starter", 409, name="plant.yaml")
    assert (folder / "plant.yaml").read_text() == theirs

    assert client.change("discard")["text"] == theirs
    assert client.change("undo")["own"]["battery"]["strings"] == "3"
    assert client.change("save", name="copy")["plant"] == "own:copy.yaml"
    assert (folder / "plant.yaml").read_text() == theirs
    client.change("save", "own:copy.yaml", name="plant.yaml", overwrite=True)
    assert (folder / "plant.yaml").read_text() == (folder / "copy.yaml").read_text() != theirs


def test_text_that_is_not_yaml_is_kept_and_can_be_undone(client, plant_text):
    broken = client.change("write", text="years: [1,\nname: }")
    assert "own" not in broken and broken["faults"][0]["line"]
    client.change("edit", status=422, edits=MORE_STRINGS)
    assert client.change("undo")["text"] == plant_text


def test_every_bundled_plant_opens_with_its_diagram(client):
    plants = [each["file"] for each in client.get("plants")["bundled"]]
    assert {"starter", "weak-grid"} <= set(plants) < set(bundled("scenarios"))
    for name in plants:
        draft = client.get("open", plant=f"bundled:{name}")
        assert draft["faults"] == []
        assert all(box["path"][0] in (*draft["own"], "grid") for box in draft["diagram"]["boxes"]), name


def test_a_new_source_takes_the_old_ones_keys_and_range_with_it(client):
    client.upload("meter.csv", b"load\n" + b"2\n" * 8760)
    draft = client.change("edit", "bundled:starter", edits=[{"path": ["load"], "source": {"file": "meter.csv"}}])
    assert draft["own"]["load"] == {"daily_spread": "10%", "critical": "30%", "file": "meter.csv"}
    assert list(draft["own"]["uncertain"]) == ["weather", "inverter.failure.scale"]
    assert draft["notices"] == ["The range of load.daily_energy was removed with it."]
    found = client.get("preview", plant="bundled:starter", block="load")
    assert found["summary"]["kwh_per_year"] == 2 * 8760
    assert found["series"]["load"] == {"by_day": [2] * 365, "by_hour": [2] * 24}


def test_ranges_and_variants_follow_a_new_name_and_an_outdated_range_goes(client, plant_text):
    cases = "uncertain: {arrays.roof.tilt: {min: 20, max: 30}}\nvariants: {more: {arrays.roof.strings: 3}}\n"
    client.change("write", text=plant_text + cases)
    copying = [{"path": ["arrays", 1], "copy": ["arrays", 0]}, {"path": ["arrays", 1, "name"], "value": "yard"}]
    assert client.change("edit", edits=copying)["text"].endswith(cases)
    renaming = [{"path": ["arrays", 0, "name"], "value": "shed"}, {"path": ["arrays", 0, "tilt"], "typed": "30"}]
    assert client.change("edit", edits=renaming)["text"].endswith(cases.replace("roof", "shed"))
    draft = client.change("edit", edits=[{"path": ["arrays", 0, "tilt"], "typed": "31"}])
    assert draft["own"]["uncertain"] == {} and "20 to 30" in draft["notices"][0]


@pytest.mark.parametrize(
    ("keys", "path"),
    [
        ("variants:\n  more: {battery.strings: many}", ["variants", "more", "battery.strings"]),
        ("size:\n  min_availability: 90%\n  vary:\n    battery.strings: [1, x]", ["size", "vary", "battery.strings"]),
        ("size: {min_availability: 90%, vary: {battery.strings: 3..1}}", ["size", "vary", "battery.strings"]),
        ("uncertain: {inverter.failure.rate: {min: 1/yr}}", ["uncertain", "inverter.failure.rate"]),
        ("grid: {export_limit: 3}", ["grid", "export_limit"]),
    ],
)
def test_a_fault_is_placed_at_the_field_in_which_it_was_typed(client, plant_text, keys, path):
    client.change("write", text=plant_text + keys)
    assert [fault["path"] for fault in client.get("check", plant=MINE)["faults"]] == [path]


def test_a_study_gives_an_estimate_early_and_cancelling_ends_its_process(serve):
    client = serve()
    client.change("edit", edits=[{"path": ["replications"], "typed": "1000000"}])
    before = set(psutil.Process().children(recursive=True))
    name = client.change("start", study="run")["started"]
    client.change("start", status=422, study="run")
    run = client.wait(lambda run: run.get("figure") or run["status"] != "running")
    assert 0 < run["done"] < run["total"] == 1_000_000 and "kWh/yr" in run["figure"]["text"]
    (process,) = set(psutil.Process().children()) - before
    assert client.post("cancel", name=name)["runs"][0]["status"] == "cancelled"
    assert not process.is_running()

    client.change("start", study="survive", hours="30 min, 2 d")
    (process,) = set(psutil.Process().children()) - before
    first = client.wait(lambda run: run.get("figure") or run["status"] != "running")["figure"]
    assert first["label"].startswith("Chance of riding out 48 h") and first["text"].endswith("%")
    process.kill()
    assert client.wait()["status"] == "stopped"
    client.stop()
    assert [(run["status"], run["command"]) for run in serve().get("runs")["runs"]] == [
        ("stopped", "pvsim survive pvsim-runs/002-survive/plant.yaml --hours 0.5,48"),
        ("cancelled", "pvsim run pvsim-runs/001-run/plant.yaml"),
    ]


def test_a_long_comparison_starts_with_an_estimate_of_the_plant_as_it_stands(folder):
    never_fails = {"inverter.failure": None, "arrays": [], "battery": None, "replications": 1_000_000}
    scenario = pvsim.load_scenario(folder / "plant.yaml", never_fails)
    assert first_figure(scenario, "compare", {})["text"].startswith("8,760")  # all of 1 kW goes unserved
