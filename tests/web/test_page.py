"""The page in headless Chromium, used as a person would use it: by its labels."""

import json
import re
import shlex
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Event, Thread

import pandas as pd
import pytest

from pvsim.files import bundled
from pvsim.inputs.weather import fetching
from pvsim.scenario.document import parse_yaml
from pvsim.scenario.forms import typed_value, typed_values
from pvsim.workbench.folder import Folder

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect

HERE = Path(__file__).parent
MARKUP = "<img src=x onerror=ran=1><b>x</b>"
PATIENCE_MS = 300_000  # a study may first have to compile the kernel


def visit(page, step, part=None):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=step).click()
    if part:
        page.locator(".side").get_by_role("link", name=part).click()


def enter(within, label, text):
    field = within.get_by_label(label, exact=True).first
    field.fill(text)
    field.press("Tab")
    return field


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def pick(within, part, setting, button):
    within.get_by_label("Part").select_option(label=part)
    within.get_by_label("Setting").select_option(label=setting)
    press(within, button)


def study(page, name):
    """The report, and the command that repeats it."""
    press(page, name)
    expect(page.get_by_role("heading", level=1)).to_contain_text(f". {name}")
    page.wait_for_selector("iframe, .progress .faults", timeout=PATIENCE_MS)
    assert page.locator("iframe").count(), page.inner_text("main")
    return page.frame_locator("iframe"), shlex.split(page.inner_text("#command"))[1:]


def summary_of(folder, run):
    return json.loads((folder / "pvsim-runs" / run / "results" / "summary.json").read_text(encoding="utf-8"))


def without_ranges(client, plant):
    """Drawing uncertain inputs would take most of a test's time."""
    known = {".".join(each["path"]): False for each in client.get("open", plant=plant)["supplied"] if each["range"]}
    client.change("edit", plant, edits=[{"path": ["uncertain"], "value": known}])


def logger_file(path):
    """Miami's weather, with no word of where it is from."""
    pd.read_csv(bundled("weather")["miami"], comment="#").to_csv(path, index=False)
    return path


def meter_file(path):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", name="time")
    pd.DataFrame({"feeder A": 9.0, "feeder B": 1000 + 50 * hours.hour}, hours).to_csv(path)
    return path


def test_from_files_to_a_saved_plant_with_the_figures_of_the_command_line(
    open_page, client, folder, tmp_path, cli, studies_in_threads, charts
):
    charts.are_drawn = True
    starter = bundled("scenarios")["starter"].read_text(encoding="utf-8")
    without_ranges(client, "bundled:starter")
    page = open_page("Clinic mini-grid")
    visit(page, "Weather")

    page.get_by_label("Choose a file").set_input_files(logger_file(tmp_path / "logger.csv"))
    question = page.locator(".question")
    expect(question).to_contain_text("names no site")
    for label, text in (("UTC offset", "-5"), ("Latitude", "25.8"), ("Longitude", "-80.27")):
        enter(question, label, text)
    expect(page.locator(".notes")).to_contain_text("logger.csv")
    expect(page.locator(".tiles")).to_contain_text("1,793")
    expect(page.locator(".plot .main-svg .trace")).to_have_count(4)

    visit(page, "Load")
    week = tmp_path / "week.csv"
    week.write_text("time,kW\n" + "".join(f"{hour},2\n" for hour in pd.date_range("2023-01-02", periods=168, freq="h")))
    page.locator("#upload-load").set_input_files(week)
    question.get_by_label("Repeat").select_option("yes")
    expect(page.locator(".tiles")).to_contain_text("17,520 kWh a year")
    page.locator("#upload-load").set_input_files(meter_file(tmp_path / "meter.csv"))
    question.get_by_label("Column").select_option("feeder B")
    page.get_by_label("Unit", exact=True).select_option("W")
    expect(page.locator(".tiles")).to_contain_text(f"{365 * (24 + 0.05 * sum(range(24))):,.0f} kWh a year")

    visit(page, "Plant")
    enter(page, "Years", "3")
    page.locator(".diagram").get_by_role("link", name="Battery").press("Enter")
    capacity = enter(page, "Unit capacity", "6")
    expect(capacity).to_have_attribute("aria-invalid", "true")
    expect(capacity).to_have_accessible_description(re.compile("'6' has no unit"))
    enter(page, "Unit capacity", "6 kWh")
    expect(page.locator(".diagram")).to_contain_text("4 strings of 2 × 6 kWh")
    expect(page.get_by_label("Lowest charge")).to_have_attribute("placeholder", "10%")
    page.get_by_text("From lithium-battery: illustrative").click()
    expect(page.get_by_text("A usual setting")).to_be_visible()

    visit(page, "Ask")
    enter(page, "Lifetimes", "6")
    report, _ = study(page, "Run")
    tile = report.locator("[data-figure=eens_kwh_per_year] .value b").inner_text()
    expect(report.locator(".main-svg").first).to_be_attached()

    charts.are_drawn = False
    studies_in_threads()
    visit(page, "Ask", "Compare")
    press(page, "Remove variant spare-inverter")
    page.get_by_label("Name of a new variant").fill("more battery")
    page.keyboard.press("Enter")
    variant = page.get_by_role("region", name="Variant more battery")
    pick(variant, "Battery", "Strings", "Add change")
    expect(variant.get_by_label("Battery › Strings", exact=True)).to_be_focused()
    enter(variant, "Battery › Strings", "6")
    report, _ = study(page, "Compare")
    expect(report.locator("main")).to_contain_text("more battery")

    press(page, "Save…")
    page.get_by_label("File name").fill("mine")
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_have_text("Saved")
    saved = (folder / "mine.yaml").read_text(encoding="utf-8")
    assert [line for line in starter.splitlines() if line.partition("# ")[2] not in saved] == []
    assert "arrhenius: {activation_energy: 0.3 eV}" in saved
    assert bundled("scenarios")["starter"].read_text(encoding="utf-8") == starter

    ran, compared = (cli(name, folder / "mine.yaml", "--json", "--workers", 1).json for name in ("run", "compare"))
    assert ran["metrics"] == summary_of(folder, "001-run")["metrics"]
    assert compared["cases"] == summary_of(folder, "002-compare")["cases"]
    assert [case["name"] for case in compared["cases"]] == ["base", "more battery"]
    assert float(tile.replace(",", "")) == pytest.approx(ran["metrics"]["eens_kwh_per_year"]["mean"], rel=0.05)


def test_size_and_survive_need_no_yaml_and_users_text_stays_text(open_page, folder, cli, studies_in_threads):
    studies_in_threads()
    page = open_page("Small plant")
    enter(page, "Name", MARKUP)
    press(page, "Add array")
    expect(page.get_by_role("heading", level=1)).to_have_text("Array array-2")
    enter(page, "Name", MARKUP)
    expect(page.locator(".diagram")).to_contain_text(MARKUP[:15])
    enter(page, "Tilt", MARKUP)
    expect(page.locator(".row .faults")).to_contain_text(MARKUP)
    press(page, "Undo")
    expect(page.get_by_label("Tilt", exact=True)).to_have_value("25")
    page.get_by_label("Library entry").select_option("module")
    expect(page.get_by_text("A crystalline silicon module")).to_be_visible()
    press(page, f"Remove Array {MARKUP}")
    expect(page.locator(".diagram")).not_to_contain_text(MARKUP[:15])
    press(page, "Add generator")
    page.get_by_label("Library entry").select_option("well-kept-generator")
    enter(page, "Power", "2 kW")
    expect(page.locator(".diagram")).to_contain_text("Generator")
    press(page, "Remove Generator")
    expect(page.locator(".diagram")).not_to_contain_text("Generator")
    visit(page, "Plant", "Battery")
    enter(page, "Capital cost", "1000")

    visit(page, "Ask", "Size")
    pick(page, "Battery", "Strings", "Add choice")
    enter(page, "Battery › Strings", "1..3")
    page.get_by_label("Kind of target").select_option(label="Max EENS")
    enter(page, "Max EENS", "5000 kWh/yr")
    report, sizing = study(page, "Size")
    expect(report.locator("h1")).to_have_text(MARKUP)
    assert summary_of(folder, "001-size")["choice"]["values"] == {"battery.strings": 1}
    reach = "() => { try { return parent.location.href } catch (error) { return error.name } }"
    assert page.frames[1].evaluate(reach) == "SecurityError"

    visit(page, "Plant", "Battery")
    enter(page, "Unit capacity", "1 kWh")
    press(page, "Save")
    expect(page.locator("#saved")).to_have_text("Saved")
    repeated = cli(sizing[0], folder / sizing[1], "--json", "--workers", 1).json
    assert repeated["cases"] == summary_of(folder, "001-size")["cases"]

    visit(page, "Ask", "Survive")
    enter(page, "Lengths of outage", "2, a day")
    page.locator("#start").click()
    expect(page.locator(".row", has_text="Lengths of outage")).to_contain_text("'a day' is not a time")
    enter(page, "Lengths of outage", "2, 1 d")
    _, command = study(page, "Survive")
    assert command[-2:] == ["--hours", "2,24"] and summary_of(folder, "002-survive")["hours"] == [2, 24]
    repeated = cli(command[0], folder / command[1], *command[2:], "--json", "--workers", 1).json
    assert repeated["survival"] == summary_of(folder, "002-survive")["survival"]
    assert MARKUP in page.inner_text(".side")
    assert page.locator("img").count() == 0 and page.evaluate("window.ran") is None


def test_a_closed_tab_loses_nothing_and_a_file_changed_meanwhile_is_asked_about(open_page, client, folder):
    page = open_page("Small plant")
    page.get_by_label("Years", exact=True).fill("17")  # and the field is not left
    page.goto("about:blank")
    page.close()
    client.until(lambda: client.get("plants")["unsaved"])
    theirs = (folder / "plant.yaml").read_text() + "seed: 5\n"
    (folder / "plant.yaml").write_text(theirs)

    page = open_page("Unsaved edits")
    expect(page.get_by_label("Years", exact=True)).to_have_value("17")
    unlabelled = "all => all.filter(each => !each.labels.length && !each.ariaLabel).map(each => each.id)"
    page.get_by_text("More settings").click()
    assert page.eval_on_selector_all("input, select, textarea", unlabelled) == []
    visit(page, "YAML")
    editor = page.get_by_label("The plant as YAML")
    editor.fill(editor.input_value() + "# typed\n")
    page.keyboard.press("Control+s")
    expect(page.get_by_role("dialog")).to_contain_text("changed by something else")
    assert (folder / "plant.yaml").read_text() == theirs
    press(page, "Replace plant.yaml")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (folder / "plant.yaml").read_text() == theirs.replace("years: 2", "years: 17").replace("seed: 5", "# typed")


def test_typing_neither_replaces_a_change_made_elsewhere_nor_goes_to_another_plant(open_page, client, folder):
    file = folder / "plant.yaml"
    (folder / "other.yaml").write_text(file.read_text().replace("Small", "Other"))
    page = open_page("Other plant")
    expect(page.locator(".file code")).to_have_text("other.yaml")
    visit(page, "Start")
    page.get_by_role("link", name="Small plant").click()
    expect(page.locator(".file code")).to_have_text("plant.yaml")
    page.get_by_label("Years", exact=True).fill("17")  # and the field is not left
    page.go_back()
    expect(page.get_by_role("link", name="Unsaved edits")).to_contain_text("Small plant")
    assert client.get("plants")["unsaved"] == ["own:plant.yaml"]

    visit(page, "YAML")
    editor, other = page.get_by_label("The plant as YAML"), folder / "other.yaml"
    for line, choice in (("seed: 5\n", "Load the other text"), ("seed: 6\n", "Keep my text")):
        mine = editor.input_value()
        other.write_text(theirs := file.read_text() + line)
        for typed in ("# one", "# one more"):
            enter(page, "The plant as YAML", mine + typed)
            expect(page.get_by_role("button", name=choice)).to_be_visible()
        assert client.get("open", plant="own:other.yaml")["text"] == theirs
        press(page, choice)
        expect(editor).to_have_value(theirs if "Load" in choice else mine + typed)
    expect(page.locator("#saved")).to_have_text("Unsaved edits")
    assert client.get("open", plant="own:other.yaml")["text"] == mine + typed


def test_a_slow_upload_does_not_change_the_plant_that_is_opened_meanwhile(open_page, client, tmp_path, monkeypatch):
    is_let_in, store = Event(), Folder.store
    monkeypatch.setattr(Folder, "store", lambda *arguments: is_let_in.wait(60) and store(*arguments))
    (tmp_path / "meter.csv").write_text("kW\n1\n")
    page = open_page(place="#view=load&plant=own:plant.yaml")
    page.locator("#upload-load").set_input_files(tmp_path / "meter.csv")
    visit(page, "Start")
    page.get_by_role("link", name="Clinic mini-grid").click()
    expect(page.locator("#saved")).to_have_text("Bundled")
    is_let_in.set()
    expect(page.locator("#notice")).to_contain_text("eter.csv arrived after another plant was opened")
    assert client.get("plants")["unsaved"] == []


def leaves(node, path=()):
    if isinstance(node, dict | list):
        for step, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(item, (*path, str(step)))
    else:
        yield path, node


def test_each_field_gives_back_what_the_file_holds(open_page, client, folder):
    text = (HERE / "every_kind.yaml").read_text(encoding="utf-8")
    (folder / "plant.yaml").write_text(text)
    assert client.get("open", plant="own:plant.yaml")["faults"] == []
    page = open_page()
    page.get_by_role("link", name="Every kind").wait_for()
    entered = {("format",): 1}
    for edit in page.evaluate((HERE / "enter_all_again.js").read_text(encoding="utf-8"), "own:plant.yaml"):
        path, typed = tuple(edit["path"]), edit.get("typed")
        read = typed_values if isinstance(typed, list) else typed_value
        entered |= dict(leaves(edit["value"] if typed is None else read(typed, path[-1]), path))
    held = dict(leaves(parse_yaml(text, "")))
    assert entered.keys() == held.keys()
    other_spellings = {value: entered[path] for path, value in held.items() if entered[path] != value}
    assert other_spellings.items() <= {True: "yes", False: "no", 2: "2"}.items()


@pytest.fixture
def weather_service(monkeypatch):
    """A mock of PVGIS on the loopback address, which every service is pointed at. It records what it is asked."""
    hours = pd.read_csv(bundled("weather")["miami"], comment="#", parse_dates=["time"])
    stamps = (hours["time"] + pd.Timedelta(hours=5)).dt.strftime("2021%m%d:%H10")
    columns = {"time": stamps, "Gb(i)": hours["ghi"] - hours["dhi"], "Gd(i)": hours["dhi"], "T2m": hours["temp_air"]}
    rows = pd.DataFrame(columns | {"Gr(i)": 0.0, "H_sun": 0.0, "WS10m": 2.0, "Int": 0.0}).sort_values("time")
    site = {"latitude": 25.8, "longitude": -80.3, "elevation": 2.0}
    inputs = {"location": site, "meteo_data": {"radiation_db": "PVGIS-NSRDB"}}
    answer = {"inputs": inputs, "outputs": {"hourly": rows.to_dict("records")}, "meta": {"inputs": {}, "outputs": {}}}
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(answer).encode())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mock:
        Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        for name, service in fetching.SERVICES.items():
            monkeypatch.setitem(fetching.SERVICES, name, replace(service, url=f"http://127.0.0.1:{mock.server_port}"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield asked
        mock.shutdown()


def test_fetching_weather_is_a_button(weather_service, open_page, client):
    page = open_page("Small plant")
    visit(page, "Weather")
    page.get_by_text("Fetch the weather of a site").click()
    page.get_by_label("Latitude, north").fill("95")
    page.get_by_label("Longitude, east").fill("-80.3")
    press(page, "Fetch")
    expect(page.locator("#fetch .faults")).to_contain_text("95")
    assert weather_service == []

    page.get_by_label("Latitude, north").fill("25.8")
    press(page, "Fetch")
    expect(page.locator(".notes")).to_contain_text("pvgis_25.800_-80.300.csv")
    assert len(weather_service) == 1 and "lat=25.8" in weather_service[0]
    weather = client.get("open", plant="own:plant.yaml")["own"]["weather"]
    assert weather == {"file": "pvgis_25.800_-80.300.csv", "resample": "years"}
