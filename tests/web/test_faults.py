"""Each fault is shown beside the field that can mend it."""

import pytest

from pvsim.scenario.document import document_of_text
from pvsim.workbench.review import full_check


@pytest.mark.parametrize(
    ("keys", "path"),
    [
        ("variants:\n  more: {battery.strings: many}", ["variants", "more", "battery.strings"]),
        ("variants: {2030: {battery.strings: many}}", ["variants", "2030", "battery.strings"]),
        ("variants: {a: {arrays.roof.tilt: 300}, b: {years: 1}}", ["variants", "a", "arrays.roof.tilt"]),
        ("variants: {a: {arrays.*.module: {power: 3}}}", ["variants", "a", "arrays.*.module", "power"]),
        ("variants: {1.5 MW: 3}", ["variants", "1.5 MW"]),
        ("size:\n  min_availability: 90%\n  vary:\n    battery.strings: [1, x]", ["size", "vary", "battery.strings"]),
        ("size: {min_availability: 90%, vary: {battery.strings: 3..1}}", ["size", "vary", "battery.strings"]),
        ("size: {min_availability: 90%, vary: {arrays.roof.tilt: [1, 300]}}", ["size", "vary", "arrays.roof.tilt"]),
        ("uncertain: {inverter.failure.rate: {min: 1/yr}}", ["uncertain", "inverter.failure.rate"]),
        ("grid: {export_limit: 3}", ["grid", "export_limit"]),
        ("grid: {record: {file: bad-load.csv}}", ["grid", "record"]),
        ("variants: {a: {years: 1}, b: {load.file: bad-load.csv}}", ["variants", "b", "load.file"]),
        (
            "variants: {a: {arrays.roof.hourly_power: {file: bad-load.csv, side: dc}}}",
            ["variants", "a", "arrays.roof.hourly_power"],
        ),
    ],
)
def test_a_fault_is_placed_at_the_field_in_which_it_was_typed(folder, plant_text, keys, path):
    (folder / "bad-load.csv").write_text("a,b\n1,x\n")
    text = plant_text.replace("{file: miami}", "{constant: {poa_global: 500 W/m2, temp_air: 20 C}}")
    if "csv" in keys:  # whose name is part of the faulty one's
        (folder / "load.csv").write_text("kW\n" + "1\n" * 8760)
        text = plant_text.replace("constant: 1 kW", "file: load.csv")
    faults = full_check(document_of_text(text + keys, "plant.yaml", folder))["faults"]
    assert [list(fault["path"]) for fault in faults] == [path]
