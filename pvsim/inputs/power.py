"""From the hourly results of PVsyst, SAM or PVWatts, or a plain column, to an array's power over its rated power."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pvsim.errors import input_error
from pvsim.floats import Floats
from pvsim.inputs.load.columns import value_columns
from pvsim.inputs.load.readings import Readings
from pvsim.inputs.load.units import power_kw
from pvsim.inputs.messages import Messages, listed
from pvsim.inputs.tables.cells import name_key, words
from pvsim.inputs.tables.table import Table, source_tables
from pvsim.inputs.timing.clock import find_timing
from pvsim.inputs.timing.stamps import find_stamps
from pvsim.inputs.timing.timeline import Sheet, Timeline
from pvsim.inputs.timing.zone import Claims
from pvsim.inputs.weather.header import Header
from pvsim.inputs.weather.providers.registry import recognise
from pvsim.scenario.own_power import PowerSource
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR

# How the headings of PVsyst, PVWatts and SAM start, without case and punctuation. Earlier ones win.
_HEADINGS = {
    "dc": ("earrmpp", "earray", "dcarrayoutput", "inverterdcinputpower", "dcinverterinputpower"),
    "ac": ("egrid", "eoutinv", "acsystemoutput", "systempowergenerated", "inverteracoutputpower"),
}
_PVWATTS_LOSSES_PERCENT = 14.08  # its default, which holds 3% for availability
# The bounds below are illustrative.
_NIGHT_USE = 0.05  # of the peak; a value further below zero is no standby
_POSSIBLE_PEAK, _USUAL_PEAK = (0.2, 1.6), (0.55, 1.25)  # over the rated power
_CLIPPED_HOURS_PER_YEAR = 50  # within half a percent of the peak
_SAME_WEATHER = 0.999  # the correlation of two years' days


@dataclass(frozen=True, eq=False)
class OwnPower:
    per_unit: Floats  # power over rated power, for whole years of hours on the weather's clock
    rated_kw: float  # of the system that the file is for
    messages: Messages
    file_hashes: dict[str, str]

    @property
    def years(self) -> int:
        return len(self.per_unit) // HOURS_PER_YEAR


def read_power(source: PowerSource, folder: Path, key: str, site: Claims) -> OwnPower:
    """Paths are relative to `folder`. `key` is the block's path in the scenario, and `site` gives the site's zone."""
    messages, sheets, hashes = Messages(), [], {}
    rated_kw, format_name = source.rated_power_kw, ""
    for table in source_tables(source, {name: folder / name for name in source.files}, key, messages):
        sheet, format_name, stated_kw = _sheet(table, source)
        if stated_kw and rated_kw and not np.isclose(stated_kw, rated_kw, rtol=0.01):
            raise table.error(f"is for {stated_kw:g} kW of modules, not {rated_kw:g} kW", "remove rated_power")
        sheets.append(sheet)
        hashes[table.file], rated_kw = table.sha256, rated_kw or stated_kw
    if not rated_kw:
        fix = "add it: the rated DC power of all the modules in that simulation, such as 5 MW"
        raise input_error("is missing, and the file does not give it", fix, key=f"{key}.rated_power")

    timeline = Timeline(sheets, ("power",), source.max_gap_h, messages, site=site)
    timeline.facts(format_name)
    per_unit = timeline.hourly(timeline.filled(timeline.values("power"), "the power")) / rated_kw
    per_unit = _without_repeats(per_unit, messages)
    peak = per_unit.max()
    said = f"peaks at {peak * rated_kw:,.6g} kW, which is {peak:.1%} of the rated {rated_kw:,.6g} kW"
    fix = "check `unit`, and that `rated_power` is that of all the modules in the file"
    if not _POSSIBLE_PEAK[0] <= peak <= _POSSIBLE_PEAK[1]:
        raise sheets[0].places.error(said, fix)
    if not _USUAL_PEAK[0] <= peak <= _USUAL_PEAK[1]:
        messages.warnings.append(f"it {said}; {fix}")
    if (clipped_h := (per_unit > 0.995 * peak).mean() * HOURS_PER_YEAR) > _CLIPPED_HOURS_PER_YEAR:
        messages.warnings.append(
            f"it is clipped in about {clipped_h:,.0f} hours a year. There, spare power would make up for a failed "
            "string, a stuck tracker or degradation. pvsim cannot see it, and so overstates those losses. DC power "
            "before clipping, such as PVsyst's EArrMPP, avoids this"
        )
    return OwnPower(per_unit, float(rated_kw), messages, hashes)


def _sheet(table: Table, source: PowerSource) -> tuple[Sheet, str, float | None]:
    """The rows of one file, its format, and the rated power in its header."""
    header = Header(table)
    stated = recognise(header)
    stamps = find_stamps(table, stated.time_column)
    column = _column(table, source, value_columns(table, stamps.columns if stamps else ()))
    values, rows = table.numbers(column), np.arange(len(table.cells))
    timing = find_timing(table, stamps, source, stated.convention, np.nan_to_num(values) <= 0)
    readings = Readings(stated.name, table, column, _without_night_use(table, column, values), rows, stamps)
    sheet = Sheet(table.places, timing, {"power": power_kw(readings, source.unit, timing.step_s)})
    if stated.name != "PVWatts":
        return sheet, stated.name, None
    if header.number("system losses") == _PVWATTS_LOSSES_PERCENT:
        table.messages.warnings.append(
            "the default losses of PVWatts hold 3% for availability, which pvsim's failures count again. Run PVWatts "
            "with that loss at 0%"
        )
    return sheet, stated.name, header.number("dc system size")


def _column(table: Table, source: PowerSource, candidates: list[int]) -> int:
    side, other = source.side, "ac" if source.side == "dc" else "dc"
    if source.column is not None:
        chosen = [table.column(source.column)]
    else:
        chosen = _headed(table, candidates, side) or candidates
    if len(chosen) != 1:
        there = listed(list(map(table.label, chosen)), 20) or "no column of numbers"
        raise table.error(
            f"has no one column of {side.upper()} power that pvsim knows among {there}",
            "name it with `column`, by heading or by number from 1; or change `side`",
        )
    if _headed(table, chosen, other) and not _headed(table, chosen, side):
        fix = f"set side: {other}, or name another `column`"
        raise table.error(f"{table.label(chosen[0])} is {other.upper()} power, but `side` is {side}", fix)
    table.messages.notes.append(f"read {table.label(chosen[0])} as {side.upper()} power")
    return chosen[0]


def _headed(table: Table, columns: list[int], side: str) -> list[int]:
    """Those whose heading names the power on that side."""
    for start in _HEADINGS[side]:
        if found := [column for column in columns if name_key(table.headings[column]).startswith(start)]:
            return found
    return [column for column in columns if {"dc", "ac"} & set(words(table.headings[column])) == {side}]


def _without_night_use(table: Table, column: int, values: Floats) -> Floats:
    """Inverters and transformers draw power at night. An array cannot, in pvsim."""
    known = np.nan_to_num(values)
    if not (known > 0).any():
        raise table.error(
            f"{table.label(column)} holds no power above zero", "name another `column`, with output positive"
        )
    if (deep := known < -_NIGHT_USE * known.max()).any():
        message = f"{known[deep][0]:g} in {table.label(column)} is too far below zero to be use at night"
        fix = "give the PV's output alone, without a battery or a load, and leave a missing value empty"
        raise table.error(message, fix, int(deep.argmax()))
    if (negative := known < 0).any():
        table.messages.notes.append(
            f"{int(negative.sum()):,} values below zero are taken as zero, which leaves out use at night of "
            f"{-known[negative].sum() / known[~negative].sum():.2%} of the output"
        )
    return np.maximum(values, 0.0)


def _without_repeats(per_unit: Floats, messages: Messages) -> Floats:
    """A lifetime's export repeats one weather year with degradation. It is no record of weather."""
    days = per_unit.reshape(-1, DAYS_PER_YEAR, 24).sum(axis=2)
    if len(days) == 1 or not np.ptp(days, axis=1).all() or np.corrcoef(days)[0].min() < _SAME_WEATHER:
        return per_unit
    fall = (1 - days[-1].sum() / days[0].sum()) / (len(days) - 1)
    said = f"its {len(days)} years repeat one year's weather, so only the first is used"
    if fall > 1e-4:
        messages.warnings.append(f"{said}. To keep their fall, give the module degradation: {100 * fall:.2g} %/yr")
    else:
        messages.notes.append(said)
    return per_unit[:HOURS_PER_YEAR]
