"""Edits to the text of a file give the content asked for, keep every comment, and touch little else."""

import random
import re

import pytest

from pvsim.files import bundled
from pvsim.scenario.document import copied, parse_yaml, value_at
from pvsim.scenario.forms import forms, in_detail, typed_value
from pvsim.scenario.main_keys import MAIN_KEYS
from pvsim.scenario.revising import renamed, with_value, without

TEXT = """\
# Heading.
years: 20   # long
arrays:
  - name: east  # first
    tilt: 10
  # between
  - {name: west, tilt: 20}
battery:
  # inside
  strings: 4
  cost: 2.500
variants: {2020: {years: 1}}
"""


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (lambda text: with_value(text, ("years",), 5), "years: 20 ", "years: 5 "),
        (lambda text: with_value(text, ("arrays", "1", "tilt"), 5), "tilt: 20", "tilt: 5"),
        (lambda text: with_value(text, ("battery", "a", "b"), "1 h"), "2.500\n", "2.500\n  a: {b: 1 h}\n"),
        (lambda text: with_value(text, ("arrays", "2"), {"tilt": 1}), "20}\n", "20}\n  - {tilt: 1}\n"),
        (lambda text: with_value(text, ("variants", "2020", "years"), 2), "years: 1", "years: 2"),
        (lambda text: with_value(text, ("battery", "strings"), typed_value("1.000", "strings")), ": 4", ": 1.000"),
        (lambda text: with_value(text, ("battery", "strings"), "a: #b"), ": 4", ": 'a: #b'"),
        (lambda text: without(text, ("battery", "strings")), "  strings: 4\n", ""),
        (lambda text: without(text, ("arrays", "1")), "  - {name: west, tilt: 20}\n", ""),
        (lambda text: without(text, ("arrays", "1", "tilt")), "west, tilt: 20", "west"),
        (lambda text: without(text, ("arrays", "0")), "- name: east  # first\n    tilt: 10", "# first"),
        (lambda text: without(text, ("years",)), "years: 20   # long", "# long"),
        (lambda text: without(text, ("grid", "x")), "", ""),
        (lambda text: renamed(text, ("variants", "2020"), "soon"), "2020", "soon"),
    ],
)
def test_only_what_is_asked_for_changes(change, old, new):
    assert change(TEXT) == TEXT.replace(old, new, 1)


def test_a_change_does_not_travel_along_an_alias():
    text = bundled("scenarios")["weak-grid"].read_text(encoding="utf-8")
    new = with_value(text, ("arrays", "0", "tilt"), 40)
    assert [array["tilt"] for array in parse_yaml(new, "")["arrays"]] == [40, 15]
    assert new.partition("\nbattery:")[2] == text.partition("\nbattery:")[2]
    assert parse_yaml(without(text, ("arrays", "0")), "")["arrays"] == parse_yaml(text, "")["arrays"][1:]


STYLED = """\
arrays:
  - &a   # first
    name: east
    tilt: &t 20
    module: &m {power: 400 W}
  - <<: *a  # second
    name: west
  - {name: "north", tilt: *t, module: *m}
inverter:
  failure: &f {rate: 2/yr}
  repair: &r   # slow
    mean: 3 d
grid: {failure: *f, repair: *r, days: [mon, 'tue', {at: 08}]}
economics: {
  currency: "EUR",   # money
  discount_rate: 5%,
  salvage: linear,  # or none,
  capital_cost: 1_000  # all in
}
"""


@pytest.mark.parametrize(
    ("path", "value", "changes"),
    [
        ("inverter.failure.rate", "3/yr", {"2/yr": "3/yr", "*f": "{rate: 2/yr}"}),
        ("arrays.0.tilt", 5, {"&t 20": "5", "west\n": "west\n    tilt: 20\n", "*t": "20"}),
        ("arrays.0.count", 2, None),
        ("arrays.2.tilt", None, {"tilt: *t, ": ""}),
        ("grid.days.1", None, {"'tue', ": ""}),
        ("grid.days.1", "fri", {"'tue'": "fri"}),
        ("grid.days.2", None, {", {at: 08}": ""}),
        ("economics.discount_rate", None, {"  discount_rate: 5%,\n": ""}),
        ("economics.capital_cost", None, {"linear,": "linear", "capital_cost: 1_000": ""}),
        ("economics.fuel_price", "1/L", {"1_000": "1_000, fuel_price: 1/L"}),
    ],
)
def test_anchors_quotes_and_brackets_that_an_edit_does_not_bear_on_stay(path, value, changes):
    steps, expected = tuple(path.split(".")), STYLED
    new = without(STYLED, steps) if value is None else with_value(STYLED, steps, value)
    if changes is None:  # a merge cannot leave a key out, so that one is written in full
        assert "<<" not in new and new.partition("  - {name")[2] == STYLED.partition("  - {name")[2]
    else:
        for old, replacement in changes.items():
            expected = expected.replace(old, replacement)
        assert new == expected


@pytest.mark.parametrize("head", ["", "%YAML 1.1\n---\n", "%YAML 1.2\n---\n"])
def test_a_version_line_and_the_comment_on_a_folded_text_stay(head):
    text = head + "description: >-  # for the report\n  Two # three\nyears: 2\n"
    assert parse_yaml(text, "") == {"description": "Two # three", "years": 2}
    assert with_value(text, ("description",), "One") == head + "# for the report\ndescription: One\nyears: 2\n"


def test_changing_what_was_read_does_not_change_the_next_reading():
    parse_yaml("days: [mon]", "")["days"].append("tue")
    assert parse_yaml("days: [mon]", "") == {"days": ["mon"]}


def paths_in(node, path=()):
    for step, item in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield (*path, str(step))
        yield from paths_in(item, (*path, str(step)))


@pytest.mark.parametrize("name", ["starter", "weak-grid", "styled"])
def test_random_edits_give_the_content_asked_for_and_keep_every_comment(name):
    chance = random.Random(name)
    text = STYLED if name == "styled" else bundled("scenarios")[name].read_text(encoding="utf-8")
    comments, content = re.findall(r"# .*", text), copied(parse_yaml(text, ""))
    for _ in range(8):
        path = chance.choice(list(paths_in(content)))
        holder = value_at(content, path[:-1])
        slot = int(path[-1]) if isinstance(holder, list) else path[-1]
        if chance.random() < 0.4:
            text = without(text, path)
            del holder[slot]
        else:
            holder[slot] = chance.choice([3, "two\nlines", "007", {"a": {"b": [1]}}, [], [{"c": "é"}]])
            text = with_value(text, path, holder[slot])
        assert parse_yaml(text, "") == content
        assert re.findall(r"# .*", text) == comments


def test_what_is_typed_means_what_it_would_in_a_file():
    typed = ["4", "0.5", "20 kW", "4,5", "true", "a: b", "[", "5 # six", "2024-01-31"]
    assert [typed_value(each, "key") for each in typed] == [4, 0.5, "20 kW", "4,5", True, *typed[5:]]
    assert in_detail("Repair", "4 h") == {"distribution": "fixed", "mean": "4 h"}


def test_every_key_has_a_field_and_every_main_key_exists():
    for name, keys in MAIN_KEYS.items():
        assert set(keys.split()) <= set(forms()[name]["main"]), name
    for name, form in forms().items():
        assert name in MAIN_KEYS or len(form["fields"]) <= 6, f"choose the main keys of {name} in main_keys.py"
        for key, field in form["fields"].items():
            assert field["help"] and field.keys() & {"single", "boolean", "block", "map", "list"}, (name, key)
    capacity = forms()["Battery"]["fields"]["unit_capacity"]
    assert (capacity["quantity"], capacity["required"]) == ("an energy in Wh, kWh or MWh", True)
