"""Write docs/scenario-reference.md from the schema."""

from pathlib import Path

from pvsim.scenario.reference import reference_tables

PAGE = Path(__file__).parents[1] / "docs" / "scenario-reference.md"
INTRODUCTION = """\
# Scenario reference

<!-- Written by scripts/make_scenario_reference.py from the schema. Edit those, not this. -->

A scenario is a YAML 1.2 file, or a dict with the same keys. A plant starts at [PlantSettings](#plantsettings); a file
with a `model` key is one of the [exact models](exact-models.md). An unknown key is refused, and so is a bare number
where a unit is due.

| Quantity | Units |
|---|---|
| Time | `s`, `min`, `h`, `d`, `wk`, `mo` (730 h), `yr` (8,760 h) |
| Rate | `/` and any time; `/Mh` (per million hours); `FIT` (per 10⁹ hours) |
| Power, energy | `W`, `kW`, `MW`, `GW`; `Wh`, `kWh`, `MWh`, `GWh` |
| Share | `20%` or `0.2` |
| Temperature | `C`, `K` |
| Money | A bare number in any one currency; prices as `80/h`, `200/yr`, `0.1/kWh`, `300/kW` or `1.2/L` |

Units take any letter case, words and plurals, and choices any letter case: see
[how values may be typed](writing-scenarios.md).

For completion and checks in an editor, run `pvsim schema > pvsim.schema.json` and start the scenario with
`# yaml-language-server: $schema=pvsim.schema.json`.
In the tables, "such as" shows the form of a value and is no advice.

"""


def page() -> str:
    return INTRODUCTION + reference_tables()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
