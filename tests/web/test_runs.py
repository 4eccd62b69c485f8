"""Studies can be followed, cancelled and repeated, and leave no process behind."""

import json
import shlex

import psutil
import pytest

import pvsim
from pvsim.workbench.first_figures import first_figure


def started(client, **question):
    """The name of the run, and its process."""
    before = set(psutil.Process().children())
    name = client.change("start", **question)["started"]
    (process,) = set(psutil.Process().children()) - before
    return name, process


@pytest.fixture
def endless(client):
    client.change("edit", edits=[{"path": ["replications"], "typed": "1000000"}])
    return client


def test_a_study_gives_an_estimate_early_and_ends_with_the_server(endless):
    name, process = started(endless, study="run")
    endless.change("start", status=422, study="run")
    run = endless.wait(lambda run: run.get("figure") or run["status"] != "running")
    assert 0 < run["done"] < run["total"] == 1_000_000 and "kWh/yr" in run["figure"]["text"]
    endless.server._bench._runs._processes[name].stdin.close()  # as the system does when a server is killed
    assert endless.wait()["status"] == "stopped" and not process.is_running()


def test_cancelling_or_stopping_the_server_ends_the_process_and_the_runs_stay_listed(endless, serve):
    for prepare in (psutil.Process.resume, psutil.Process.suspend):  # a suspended one heeds no request to end
        name, process = started(endless, study="run")
        prepare(process)
        assert endless.post("cancel", name=name)["runs"][0]["status"] == "cancelled"
        assert not process.is_running()

    started(endless, study="survive", hours="30 min, 2 d")[1].kill()
    assert endless.wait()["status"] == "stopped"
    _, process = started(endless, study="compare")
    endless.stop()
    assert not process.is_running()
    assert [(run["status"], run["command"]) for run in serve().get("runs")["runs"]] == [
        ("cancelled", "pvsim compare pvsim-runs/004-compare/plant.yaml"),
        ("stopped", "pvsim survive pvsim-runs/003-survive/plant.yaml --hours 0.5,48"),
        ("cancelled", "pvsim run pvsim-runs/002-run/plant.yaml"),
        ("cancelled", "pvsim run pvsim-runs/001-run/plant.yaml"),
    ]


def test_a_study_that_is_listed_as_ended_does_not_hold_up_the_next(endless):
    name, process = started(endless, study="run")
    process.suspend()  # as one that is slow to exit
    (endless.folder / "pvsim-runs" / name / "state.json").write_text('{"status": "done"}')
    assert [run["status"] for run in endless.change("start", study="run")["runs"]] == ["running", "done"]


def test_a_long_comparison_or_outage_study_starts_with_an_estimate_of_the_plant_as_it_stands(folder):
    never_fails = {"inverter.failure": None, "arrays": [], "battery": None, "replications": 1_000_000}
    scenario = pvsim.load_scenario(folder / "plant.yaml", never_fails)
    assert first_figure(scenario, "compare", {})["text"].startswith("8,760")  # all of 1 kW goes unserved
    scenario = pvsim.load_scenario(folder / "plant.yaml", {"replications": 1_000_000})
    first = first_figure(scenario, "survive", {"hours": "0.5,48"})
    assert first["label"].startswith("Chance of riding out 48 h") and first["text"].endswith("%")


def test_the_command_shown_repeats_a_study_whose_plant_and_variants_name_files_in_another_folder(
    client, folder, plant_text, cli, studies_in_threads
):
    studies_in_threads()
    (site := folder / "my site").mkdir()
    for name, power in (("day.csv", 1), ("night.csv", 2)):
        (site / name).write_text("kW\n" + f"{power}\n" * 8760)
    (site / "mine.yaml").write_text("format: 1\nkind: inverter\ndescription: Mine\ncomponent: {efficiency: 80%}\n")
    text = plant_text.replace("constant: 1 kW", "file: day.csv").replace("inverter: {", "inverter: {like: mine.yaml, ")
    (site / "plant.yaml").write_text(text + "variants: {night: {load.file: night.csv}}\n")
    client.change("start", "own:my site/plant.yaml", study="compare")
    run = client.wait()
    shown = json.loads((folder / run["folder"] / "results" / "summary.json").read_bytes())
    _, study, copy = shlex.split(run["command"])
    for plant in (folder / copy, site / "plant.yaml"):
        cases = cli(study, plant, "--json", "--workers", 1).json["cases"]
        assert [case["metrics"] for case in cases] == [case["metrics"] for case in shown["cases"]]


def test_a_sizings_choice_means_in_the_plant_what_it_meant_in_the_study(client, folder, plant_text, studies_in_threads):
    studies_in_threads()
    (folder / "mine.yaml").write_text("format: 1\nkind: inverter\ndescription: Mine\ncomponent: {standby: 5 W}\n")
    text = plant_text.replace("10 kWh\n", "10 kWh\n  capital_cost: 900\n")
    vary = "{battery: [null], inverter.like: [mine.yaml], arrays.*.strings: [2, 1]}"
    client.write(text.replace("400 W", "400 W, capital_cost: 100") + f"size: {{max_eens: 9000 kWh/yr, vary: {vary}}}\n")
    client.change("start", study="size")  # its target is above the demand, so the cheapest wins
    changes = [*client.wait()["choice"].items(), ("inverter.standby", None)]
    own = client.change("edit", edits=[{"matching": path, "value": value} for path, value in changes])["own"]
    assert "battery" not in own and own["arrays"][0]["strings"] == "1"
    assert (own["inverter"]["like"], own["inverter"]["standby"]) == ("mine.yaml", None)
