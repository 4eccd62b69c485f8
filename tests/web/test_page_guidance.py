"""What a plant keeps from the example that it started as, and how the page tells of it."""

import pandas as pd
import pytest
import yaml

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect


@pytest.fixture
def opened(open_page, client):
    def at(plant, view, part=""):
        page = open_page(place=f"#view={view}&plant={plant}&at={part}")
        return page, lambda: yaml.safe_load(client.get("open", plant=plant)["text"])

    return at


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Tab")


def test_another_site_and_a_meter_do_not_keep_the_tilt_and_the_spread(opened, tmp_path):
    page, draft = opened("bundled:starter", "weather")
    expect(page.locator(".tiles")).to_contain_text("25.80° N")
    expect(page.get_by_text("modules tilted at")).to_have_count(0)
    page.get_by_label("Taken from").select_option("sand-point")
    page.get_by_role("button", name="Tilt them at 45°").click()
    expect(page.get_by_text("modules tilted at")).to_have_count(0)

    page.get_by_role("link", name="Next: the load").click()
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", name="time")
    pd.DataFrame({"kW": 1 + hours.hour / 24}, hours).to_csv(tmp_path / "meter.csv")
    page.locator("#upload-load").set_input_files(tmp_path / "meter.csv")
    expect(page.locator("#notice")).to_contain_text("The daily spread of 10% was removed")
    assert draft()["arrays"][0]["tilt"] == 45
    assert draft()["load"] == {"critical": "30%", "file": "meter.csv"}


def test_an_edited_example_is_told_that_its_report_would_describe_the_example(opened):
    page, _ = opened("bundled:pv-diesel", "ask")
    told = page.get_by_text("the example's name and description")
    expect(page.get_by_text("The weather is the bundled")).to_be_visible()
    expect(told).to_have_count(0)
    enter(page, "Years", "3")
    told.get_by_role("link").click()
    enter(page, "Description", "Our island")
    page.get_by_role("link", name="Ask", exact=True).click()
    expect(page.get_by_text("The weather is the bundled")).to_be_visible()
    expect(told).to_have_count(0)


def test_sizing_in_one_step_asks_for_the_prices_that_it_lacks(opened):
    page, draft = opened("own:plant.yaml", "ask", "size")
    page.get_by_role("button", name="Vary PV and battery").click()
    warnings = page.locator("main .warning")
    expect(warnings).to_contain_text(["Module has no capital cost", "Battery has no capital cost"])
    # 8,760 kWh a year suit the 8 kW of PV; 1.5 days of them take 3.6 of the battery's 10 kWh strings, and it has 2.
    assert draft()["size"]["vary"] == {"arrays.roof.strings": "1..4", "battery.strings": "2..7"}

    warnings.last.get_by_role("button").click()
    expect(page.get_by_label("Battery › Capital cost")).to_be_focused()
    enter(page, "Battery › Capital cost", "2500")
    expect(warnings).to_have_count(1)
    assert draft()["battery"]["capital_cost"] == 2500


def test_the_chosen_design_goes_into_the_plant(opened, folder, plant_text, studies_in_threads):
    studies_in_threads()
    priced = plant_text.replace("400 W}", "400 W, capital_cost: 100}")
    sizing = "size: {max_eens: 9000 kWh/yr, vary: {arrays.*.strings: [3, 4]}}\n"  # above the demand, so the least wins
    (folder / "plant.yaml").write_text(priced + sizing, encoding="utf-8")
    page, draft = opened("own:plant.yaml", "ask", "size")
    page.locator("#start").click()
    page.get_by_role("button", name="Use this design").click()
    expect(page.locator("#notice")).to_have_text("The plant now has arrays.*.strings = 3. Save to keep it.Close")
    assert draft()["arrays"][0]["strings"] == 3


def test_a_price_for_one_unit_does_not_stay_unseen_when_the_unit_is_resized(opened):
    page, draft = opened("bundled:starter", "plant", "battery")
    enter(page, "Unit capacity", "50 kWh")
    expect(page.get_by_text("This price is 50/kWh")).to_be_visible()
    page.get_by_role("button", name="Price it at 250/kWh").click()
    expect(page.get_by_text("This price is 12,500 for a unit of 50 kWh")).to_be_visible()
    expect(page.locator("main .warning")).to_have_count(0)
    assert draft()["battery"]["capital_cost"] == draft()["battery"]["repair"]["cost"] == "250/kWh"

    page.get_by_role("link", name="Ask", exact=True).click()
    page.get_by_role("link", name="Size").click()
    page.get_by_role("combobox", name="Part").select_option(label="Array roof › Module")
    page.get_by_role("combobox", name="Setting").select_option(label="Power")
    page.get_by_role("button", name="Add choice").click()
    page.get_by_role("button", name="Price it at 714.3/kW and 476.2/kW").click()
    expect(page.get_by_text("costs the same at every size")).to_have_count(0)


def test_the_hospital_is_priced_and_its_variants_lump_sum_cannot_go_stale_unseen(opened):
    page, draft = opened("bundled:weak-grid", "ask", "size")
    page.get_by_role("button", name="Vary PV and battery").click()
    page.get_by_role("button", name="Count only what is paid").click()
    expect(page.get_by_text("The cost includes")).to_have_count(0)
    expect(page.locator("main .warning")).to_have_count(0)
    assert list(draft()["size"]["vary"]) == ["arrays.*.strings", "battery.strings"]
    assert "value_of_lost_load" not in draft()["economics"]

    page.get_by_role("link", name="Compare").click()
    page.get_by_text("Prices in USD").click()
    enter(page.locator("#prices"), "Economics › Capital cost", "400000")
    expect(page.get_by_role("region", name="Variant second-generator")).to_contain_text("215,000 cheaper")

    page.get_by_role("link", name="Survive").click()
    enter(page, "Shed the rest below", "100%")
    page.get_by_role("button", name="Add Fuel tank").click()
    expect(page.get_by_label("Size", exact=True)).to_be_focused()
    assert draft()["load"]["shed_below"] == "100%"

    page.get_by_role("link", name="Compare").press("Enter")
    expect(page.get_by_role("region", name="Which variant is better?")).to_be_focused()
