"""`pvsim check`."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pvsim.cli.common import JsonFlag, ScenarioArgument, SetFlag, deliver, open_with_changes, print_table, say

if TYPE_CHECKING:
    from pvsim.results.container import Results

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def _show(results: Results) -> None:
    summary = results.summary
    say(f"{summary['name']}: valid.", "bold")
    if "plant" in summary:
        plant = summary["plant"]
        battery = f", {plant['battery_kwh']:,.6g} kWh of battery" if plant["battery_kwh"] else ""
        generators = f", {plant['generator_kw']:,.6g} kW of generators" if plant["generator_kw"] else ""
        demand = (
            f", for a demand of {plant['demand_kwh_per_year']:,.0f} kWh a year" if plant["demand_kwh_per_year"] else ""
        )
        say(f"{plant['pv_kw']:,.6g} kW of modules{battery}{generators}{demand}.")
        rows = [
            (path, f"{each['count']:,}", f"{each['jobs_per_year']:,.3g}")
            for path, each in summary["components"].items()
        ]
        print_table("Components", ("Path", "Units", "Jobs a year, roughly"), rows)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A check is mostly imports, which make many objects for the collector to walk and no garbage."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        # This makes them old without a walk, which the next collection would otherwise take.
        gc.freeze()
        gc.unfreeze()
        gc.set_threshold(*usual)


def command(scenario: ScenarioArgument, changes: SetFlag = None, as_json: JsonFlag = False) -> None:
    """Validate a scenario, its files and its variants, without simulating."""
    with _seldom_collecting():
        document = open_with_changes(scenario, changes)
        from pvsim.studies.check import check

        deliver(lambda: check(document), _show, as_json)
