"""Edits are never lost, and files are never damaged or overwritten in silence."""

import pytest

from pvsim.files import bundled
from pvsim.workbench import bench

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


def test_a_draft_on_which_pvsim_itself_fails_can_still_be_opened_and_undone(client, plant_text, monkeypatch):
    monkeypatch.setattr(bench, "review", lambda document: {"share": 1 / document.content["years"]})
    client.write(text := plant_text.replace("years: 2", "years: 0"))
    opened = client.get("open", plant=MINE)
    assert opened["text"] == text and "ZeroDivisionError" in opened["faults"][0]["message"]
    assert client.change("undo")["text"] == plant_text


def test_a_plant_that_needs_no_weather_is_listed_and_other_yaml_is_not(client, folder):
    (folder / "metered.yaml").write_text("format: 1\narrays: [{hourly_power: {file: power.csv, side: ac}}]\n")
    (folder / "notes.yaml").write_text("site: {weather: wet}\n")
    assert [each["file"] for each in client.get("plants")["own"]] == ["metered.yaml", "plant.yaml"]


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


def test_paths_by_position_follow_their_array_when_another_is_removed(client):
    arrays = "arrays:\n" + "  - {strings: 1}\n" * 3
    own_arrays = "  other: {arrays: [{}, {}, {}], arrays.2.tilt: 1}\n"
    cases = 'variants:\n  a: {"arrays[2].tilt": 2, arrays.1.tilt: 1, arrays.0.tilt: 0, arrays.*.count: 2}\n'
    client.write(arrays + cases + own_arrays + "size: {vary: {arrays.2.strings: 1..2}}\n")
    draft = client.change("edit", edits=[{"path": ["arrays", 1], "remove": True}])
    assert draft["own"]["variants"]["a"] == {"arrays.1.tilt": "2", "arrays.0.tilt": "0", "arrays.*.count": "2"}
    assert own_arrays in draft["text"] and draft["own"]["size"] == {"vary": {"arrays.1.strings": "1..2"}}
    assert draft["notices"] == ["arrays.1.tilt in variants.a was removed with it."]

    client.write(arrays + cases)
    draft = client.change("edit", edits=[{"path": ["arrays", 2, "name"], "value": "yard"}])
    assert draft["own"]["variants"]["a"]["arrays.yard.tilt"] == "2"


@pytest.mark.parametrize(("encoding", "ending"), [("cp1252", "\r\n"), ("utf-8-sig", "\n"), ("utf-16", "\r")])
def test_a_file_keeps_its_encoding_and_line_ends(client, folder, plant_text, encoding, ending):
    file, text = folder / "plant.yaml", (plant_text + "# Zürich\n").replace("\n", ending)
    file.write_bytes(text.encode(encoding))
    client.write(text.replace("years: 2", "years: 3"))
    client.change("save")
    assert file.read_bytes() == text.replace("years: 2", "years: 3").encode(encoding)
    client.write(text + "# Łódź")
    assert client.change("save")["text"].endswith("# Zürich\n# Łódź")


def test_saving_does_not_destroy_unreadable_letters_or_replace_a_read_only_file(client, folder, plant_text):
    file, content = folder / "plant.yaml", (plant_text + "# 電池、\r\n").encode("shift_jis")
    file.write_bytes(content)
    client.change("save")  # with no edit
    client.change("edit", edits=MORE_STRINGS)
    assert "cannot read" in str(client.change("save", status=422))
    assert file.read_bytes() == content
    file.write_text(plant_text)
    file.chmod(0o444)
    assert "read-only" in str(client.change("save", status=422, overwrite=True))
    assert file.read_text() == plant_text and client.get("plants")["unsaved"] == [MINE]


@pytest.mark.parametrize("is_saved", [False, True])
def test_undo_does_not_hide_that_the_file_has_changed(client, folder, plant_text, is_saved):
    client.change("edit", edits=MORE_STRINGS)
    if is_saved:
        client.change("save")
        assert not client.change("undo")["is_changed_on_disk"]
        client.change("edit", edits=MORE_STRINGS)
    (folder / "plant.yaml").write_text(theirs := plant_text + "seed: 7\n")
    client.change("discard")
    assert "seed" not in client.change("undo")["text"]
    client.change("save", status=409)
    assert (folder / "plant.yaml").read_text() == theirs


def test_replacing_a_plant_warns_of_its_unsaved_edits(client):
    client.change("edit", edits=MORE_STRINGS)
    assert "unsaved edits" in str(client.change("save", "bundled:starter", 409, name="plant"))
