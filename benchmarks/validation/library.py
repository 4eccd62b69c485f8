"""A utility plant built from the library alone, beside what fleets are published to achieve."""

from __future__ import annotations

from typing import Any

import pvsim
from benchmarks.validation.page import Page, percent, table

YEARS = 5
# Share of the power found out at inspections in 2023 (Raptor Maps 2024), in percent.
FOUND_OUT = {"inverter": 1.91, "string": 0.90, "combiner": 0.81, "tracker": 0.46}
IN_A_STRING = ("connector", "string", "fuse")
SEEN_IN_FLEETS = ("inverter", "transformer", "main_transformer", "grid")
PLANT_HEADER = (
    "pvsim",
    "Energy availability (%)",
    "90% range over the library's uncertainty",
    "Counting only inverters, transformers and grid",
)
PUBLISHED = (
    ("15 plants in Spain and Italy (Lillo-Bravo et al. 2018)", "99.0 or more"),
    ("1,128 US systems: median, and worst tenth (Deline et al. 2024, restated)", "99, and below 95"),
    ("To assume for a US plant (Rasmussen and Browne, kWh Analytics)", "97"),
    ("Californian plants in 2024, by declared capacity: median, and mean (CAISO)", "98.5, and 95"),
)


def utility_plant(inverter: str) -> dict[str, Any]:
    """20 MW of modules, behind 8 central inverters with combiners or 80 string inverters without."""
    is_central = inverter == "central-inverter"
    count, strings, power = (8, 200, "2 MW") if is_central else (80, 20, "200 kW")
    parts = {"transformer": {"like": "transformer", "level": "array", "serves": count // 8}}
    array = {
        "name": "field",
        "count": count,
        "strings": strings,
        "modules_per_string": 25,
        "module": {"like": "module", "power": "500 W"},
        "connector": {"like": "connector"},
        "string": {"like": "string-wiring"},
        "fuse": {"like": "fuse"},
        "tracker": {"like": "tracker"},
        "inverter": {"like": inverter, "power": power},
        "parts": parts | ({"combiner": {"like": "combiner", "level": "string", "serves": 20}} if is_central else {}),
    }
    return {
        "format": 1,
        "years": YEARS,
        "weather": {"file": "greensboro"},
        "arrays": [array],
        "parts": {"main_transformer": {"like": "transformer", "level": "output"}},
        "grid": {"like": "strong-grid"},
    }


def section(page: Page) -> str:
    central, string = (
        pvsim.run(utility_plant(name), replications=page.replications, workers=page.workers)
        for name in ("central-inverter", "string-inverter")
    )
    plants = [
        (label, percent(each.metrics["energy_availability"]), _range(each), f"{100 - _lost(each, *SEEN_IN_FLEETS):.1f}")
        for label, each in (("Central inverters", central), ("String inverters", string))
    ]
    out = {kind: 1 - each["availability"]["mean"] for kind, each in central.summary["components"].items()}
    # Faults that wait for the yearly inspection are twice as many on its day as on average.
    out["string"] = 2 * _lost(central, *IN_A_STRING) / 100
    by_kind = [(kind.capitalize(), f"{100 * out[kind]:.1f}", f"{found:.2f}") for kind, found in FOUND_OUT.items()]
    driver = central.summary["uncertainty"]["drivers"][0]["path"]
    return f"""\
## A utility plant from the library

A 20 MW tracker plant in Greensboro's weather takes every figure from [the library](library.md). It runs for
{YEARS} years, with a crew always at hand. No figure was adjusted to this result. It is not a blind test either: the
published figures were known when the illustrative ones were chosen, and the inverters' waits draw on the
Californian record.

{table(PLANT_HEADER, plants)}

{table(("Published", "Availability (%)"), PUBLISHED)}

Fleet figures miss most faults of strings, combiners and trackers, so the last column is the one to set beside them.

- **The two plants lie on either side of the median plant,** and both above the 97% advised for a US plant. A few bad
  plants lose most of a fleet's energy, whereas the library gives every plant the same rates and the same mean wait. It
  does not describe the worst plants; `plant_spread` is for that.
- **Large inverters do worse,** as Deline et al. find. Here the cause is their rate, which is seven times as high.
- **The Californian mean is lower still.** Those plants declare outages of every cause. The library has no planned work,
  no trips that a reset clears, no fire or storm, and a distribution grid's 8 h of cuts a year, where transmission work
  takes some 80 h from a Californian plant.
- **The range is wider than the gaps between the fleets,** and `{driver}` leads it. It lies mostly
  below the stated result, since a rate or a wait can be far higher, but not below zero. So this agreement says little
  of any one plant.

{table(("Out at an inspection (%)", "Central inverters", "Raptor Maps 2024, restated"), by_kind)}

Inverters and strings agree within about 15%. Combiners are too low and trackers too high, each by a factor
of 2 or more. The time to notice a fault is a guess for both, and so is the tracker's rate. A stuck tracker counts
in full here, though it loses only about a quarter of its energy.
"""


def _lost(results: pvsim.Results, *kinds: str) -> float:
    """The percentage of the energy that is lost to these kinds."""
    by_cause = results.summary["attribution"]["lost_energy_kwh_per_year"]
    return 100 * sum(by_cause[kind]["mean"] for kind in kinds) / results.metrics["ideal_energy_kwh_per_year"].mean


def _range(results: pvsim.Results) -> str:
    found = results.summary["uncertainty"]["metrics"]["energy_availability"]
    return f"{100 * found['p5']:.0f} to {100 * found['p95']:.0f}"
