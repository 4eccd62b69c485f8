"""From a load source to whole years of hourly power."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from pvsim.floats import Floats
from pvsim.inputs.hourly import Load
from pvsim.inputs.load import energyplus, nem12, plain
from pvsim.inputs.load.readings import Readings
from pvsim.inputs.load.units import power_kw
from pvsim.inputs.messages import Messages, counted, option
from pvsim.inputs.tables.table import Places, Table, parse_table, source_tables
from pvsim.inputs.tables.unpack import Unpacked
from pvsim.inputs.timing.clock import find_timing
from pvsim.inputs.timing.dates import DAY_S, HOUR_S, time_text
from pvsim.inputs.timing.timeline import Sheet, Timeline
from pvsim.inputs.timing.zone import Claims
from pvsim.scenario.sources import LOAD_SHAPES, LoadSource, TableSpelling
from pvsim.year import DAYS_PER_YEAR, HOURS_PER_YEAR, WEEKDAYS

_WEEKDAY_OF_1970 = 3
_QUIET_WEEKEND = 0.85  # its load over that of the quietest other day
# A change from one year to the next that is worth a warning, and the days that it takes to show it. Both illustrative.
_LARGE_CHANGE, _FEWEST_DAYS = 0.1, 90


def read_load(source: LoadSource, folder: Path, site: Claims | None = None, part_year: bool = False) -> Load:
    """Paths are relative to `folder`. `site` holds what the rest of a scenario says of the site's zone.

    With `part_year`, less than a year is not refused: the hours that it lacks are NaN.
    """
    asked = None if source.first_weekday is None else WEEKDAYS.index(source.first_weekday)
    if source.constant_kw is not None:
        return Load(np.full(HOURS_PER_YEAR, float(source.constant_kw)), asked or 0)
    if source.daily_energy_kwh is not None:
        named = isinstance(source.shape, str)
        shape = np.array(LOAD_SHAPES[str(source.shape)] if named else source.shape, dtype=float)
        said = (f"Load: the {source.shape} shape is illustrative.",) if named and source.shape != "flat" else ()
        return Load(np.tile(shape / shape.sum() * source.daily_energy_kwh, DAYS_PER_YEAR), asked or 0, said)

    messages = Messages()
    sheets, hashes, format_name = _sheets(source, folder, messages)
    timeline = Timeline(
        sheets, ("load",), source.max_gap_h, messages, keep_weekdays=True, repeat=source.repeat, site=site,
        part_year=part_year,
    )  # fmt: skip
    facts = timeline.facts(format_name)
    steps_kw = timeline.filled(timeline.values("load"), "the load")
    days = timeline.hourly(steps_kw).reshape(-1, 24)
    if len(days) < DAYS_PER_YEAR:
        messages.notes.append(f"repeated {counted(len(days), 'day')} to fill the year")
    if not timeline.whole:
        first_weekday = asked if asked is not None else _new_years_weekday(timeline) if timeline.dated else 0
        facts["energy_kwh"] = float(np.nansum(steps_kw)) * timeline.step_s / HOUR_S
    elif timeline.dated:
        days, first_weekday = _dated_days(days, timeline, asked, messages)
        _tell_of_trend(timeline.daily_means("load"), messages)
    else:
        days, first_weekday = _undated_days(days, asked, messages)
    notes, warnings = messages.about("Load")
    facts["peak_kw"] = float(np.nanmax(steps_kw))
    return Load(days.ravel(), first_weekday, notes, warnings, hashes, facts, timeline.claims)


def _sheets(source: LoadSource, folder: Path, messages: Messages) -> tuple[list[Sheet], dict[str, str], str]:
    """The rows of each file, the files' hashes, and their format."""

    def parse(unpacked: Unpacked, spelling: TableSpelling, messages: Messages) -> Table:
        is_nem12 = nem12.recognises(unpacked)
        return nem12.parse(unpacked, source, messages) if is_nem12 else parse_table(unpacked, spelling, messages)

    sheets, hashes = [], {}
    for table in source_tables(source, {name: folder / name for name in source.files}, "load", messages, parse):
        if table.container == "NEM12":
            readings = nem12.read(table)
        else:
            readings = (energyplus.read if energyplus.recognises(table) else plain.read)(table, source)
        sheets.append(_sheet(readings, source))
        hashes[table.file], format_name = table.sha256, readings.format
        del table, readings  # the cells are large, and must go before the next file is read
    return sheets, hashes, format_name


def _sheet(readings: Readings, source: LoadSource) -> Sheet:
    table = readings.table
    timing = find_timing(table, readings.stamps, source, readings.convention, np.nan_to_num(readings.values) == 0)
    places = table.places if table.places.lines is None else Places(table.file, table.cells.index[readings.rows])
    return Sheet(places, timing, {"load": power_kw(readings, source.unit, timing.step_s)})


def _tell_of_trend(daily_kw: pd.Series, messages: Messages) -> None:
    """A run repeats the file's whole years, so a plant would be sized for a load that the site has outgrown."""
    last = daily_kw[daily_kw.index > daily_kw.index.max() - DAYS_PER_YEAR]
    before = daily_kw.reindex(last.index - 52 * 7).set_axis(last.index).dropna()  # the same weekdays
    if len(before) < _FEWEST_DAYS or not before.sum():
        return
    change = last[before.index].sum() / before.sum() - 1
    if abs(change) >= _LARGE_CHANGE:
        messages.warnings.append(
            f"the last {len(before)} days took {abs(change):.0%} {'more' if change > 0 else 'less'} energy than the "
            "same days a year before. A run repeats the file's whole years: see that load.scale and load.growth "
            "allow for this"
        )


def _new_years_weekday(timeline: Timeline) -> int:
    return pd.Timestamp(time_text(np.nanmin(timeline.local_s))[:4]).weekday()


def _undated_days(days: Floats, asked: int | None, messages: Messages) -> tuple[Floats, int]:
    """The file starts on 1 January. Its weekday is the one asked for, or else shown by two quiet days a week."""
    first_weekday = asked or 0
    if asked is None and len(days) >= 7:
        by_weekday = np.array([days[start:DAYS_PER_YEAR:7].mean() for start in range(7)])
        saturday = int(np.argmin(by_weekday + np.roll(by_weekday, -1)))
        weekend, week = np.split(np.roll(by_weekday, -saturday), [2])
        reason = "the file has no weekdays"
        if weekend.mean() < _QUIET_WEEKEND * week.min() and weekend.max() < week.min():
            first_weekday, reason = (5 - saturday) % 7, "two quiet days a week are taken as the weekend"
        messages.notes.append(
            f"{reason}, so 1 January is {WEEKDAYS[first_weekday]}, which {option('first_weekday', 'DAY')} changes"
        )
    return np.resize(days, (max(len(days), DAYS_PER_YEAR), 24)), first_weekday


def _dated_days(days: Floats, timeline: Timeline, asked: int | None, messages: Messages) -> tuple[Floats, int]:
    """Every simulated year starts on the same weekday, so days are moved to fall on their own."""
    local_s = np.where(timeline.rows >= 0, timeline.local_s[timeline.rows], np.nan).reshape(len(days), -1)
    dates = pd.DataFrame(local_s // DAY_S).median(axis=1)
    position = np.arange(len(days))
    dates = ((dates - position).ffill().bfill() + position).to_numpy().astype(int)  # also for days with no rows
    weekdays = (dates + _WEEKDAY_OF_1970) % 7
    first_weekday = pd.Timestamp(time_text(dates[0] * DAY_S)[:4]).weekday() if asked is None else asked
    wanted = (first_weekday + np.arange(max(len(days), DAYS_PER_YEAR)) % DAYS_PER_YEAR) % 7

    if len(days) < DAYS_PER_YEAR:
        chosen = np.resize(position, DAYS_PER_YEAR)
        if len(set(weekdays)) == 7:
            for weekday in range(7):
                chosen[wanted == weekday] = np.resize(position[weekdays == weekday], (wanted == weekday).sum())
        return days[chosen], first_weekday
    early = (weekdays - wanted + 3) % 7 - 3
    stretches = np.split(position, np.flatnonzero((np.diff(early) != 0) | (position[1:] % DAYS_PER_YEAR == 0)) + 1)
    if early.any():
        messages.notes.append(f"moved days by up to {np.abs(early).max()} so that they keep their weekdays")
    return days[np.concatenate([np.roll(stretch, early[stretch[0]]) for stretch in stretches])], first_weekday
