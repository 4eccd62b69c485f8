"""From a table of grid cuts to the cuts of each day that it covers."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvsim.errors import input_error
from pvsim.files import admitted
from pvsim.floats import Floats
from pvsim.inputs.messages import Messages, counted
from pvsim.inputs.tables.cells import words
from pvsim.inputs.tables.table import Table, read_table
from pvsim.inputs.tickets.columns import find_ticket_columns
from pvsim.inputs.tickets.durations import read_durations_h
from pvsim.inputs.timing.dates import HOUR_S, Times, read_times
from pvsim.inputs.timing.daylight_saving import standard_offset_h
from pvsim.inputs.timing.stamps import labelled_offset_h
from pvsim.inputs.timing.zone import Claim, Claims, utc_text
from pvsim.scenario.grid import CutRecord
from pvsim.scenario.paths import seen_from
from pvsim.scenario.sources import offset_hours
from pvsim.year import DAYS_PER_YEAR

_SUBJECT = "Grid cuts"
_OWN_WORDS = {"start": {"from", "off"}, "end": {"to", "until", "on", "back"}}  # beside those of tickets
_FILLERS = ("power", "grid", "time", "date", "at", "utc", "local")
_FEW_CUTS = 30  # with fewer, the quiet days before the first and after the last change the rate by over 3%
_MOST_YEARS = 200
_LONG_CUT_H = 30 * 24
_LONG_QUIET_H = 366 * 24


@dataclass(frozen=True, eq=False)
class CutRows:
    """A file's cuts on its own clock. They are moved once the site's zone is settled."""

    table: Table
    spans_h: Floats  # [row, start or end], in hours since 1970 on the clock's standard time
    clock_h: float | None  # offset of that from UTC; None when it is the site's own

    @property
    def claims(self) -> Claims:
        source = f"the clock of {self.table.file}"
        return () if self.clock_h is None else (Claim(self.clock_h, "clock", "record of cuts", source),)


@dataclass(frozen=True, eq=False)
class CutDays:
    """The days that a record covers, without 29 February. A cut over midnight has a piece in each day."""

    first_day: int  # of the year, from 0
    weekdays: NDArray[np.int64]  # of each day; 0 is Monday
    first_piece: NDArray[np.int64]  # of each day, and last the number of pieces
    pieces_h: Floats  # [piece, start or end], from its day's midnight
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    file_hashes: dict[str, str]


def joined(spans_h: Floats) -> Floats:
    """[span, start or end], in order of time. Those that overlap or touch become one, and empty ones are dropped."""
    spans_h = spans_h[spans_h[:, 1] > spans_h[:, 0]]
    if not len(spans_h):
        return spans_h
    starts_h, ends_h = spans_h[np.argsort(spans_h[:, 0], kind="stable")].T
    ends_h = np.maximum.accumulate(ends_h)
    is_gap = starts_h[1:] > ends_h[:-1]
    return np.column_stack([starts_h[np.append(True, is_gap)], ends_h[np.append(is_gap, True)]])


def open_cuts(source: CutRecord, folder: Path) -> CutRows:
    path = admitted(folder / source.file)
    if not path.exists():
        raise input_error(f"no such file: {path}", "check the path", key="grid.record.file")
    # Notes go into reports for others, so a full path is cut down to one from the working folder.
    table = read_table(path, source, Messages(), name=min(source.file, seen_from(source.file, Path.cwd()), key=len))
    columns = _find_columns(table, source)
    used = ", ".join(f"{role} from {' and '.join(map(table.label, each))}" for role, each in columns.items())
    table.messages.notes.append(f"read {used}")
    wall_h, offsets_h = _stamps_h(table, columns)
    spans_h, clock_h = _on_standard_time(table, wall_h, offsets_h, source.clock)
    if "duration" in columns:
        spans_h[:, 1] = spans_h[:, 0] + read_durations_h(table, columns["duration"][0])
    for is_faulty, fault in (
        (np.isnan(spans_h[:, 0]), "has no start"),
        (np.isnan(spans_h[:, 1]), "has no end"),
        (spans_h[:, 1] < spans_h[:, 0], "ends before it starts"),
    ):
        if is_faulty.any():
            more = f", as do {counted(int(is_faulty.sum()) - 1, 'more row')}" * bool(is_faulty.sum() > 1)
            raise table.error(f"this cut {fault}{more}", "mend it, or remove the row", int(is_faulty.argmax()))
    return CutRows(table, spans_h, clock_h)


def _find_columns(table: Table, source: CutRecord) -> dict[str, list[int]]:
    """Those of start and of end or duration, and of the day if these hold only times of day."""
    dated = [column for column, kind in enumerate(table.kinds) if kind == "date"]
    said = {column: [word for word in words(table.headings[column]) if word not in _FILLERS] for column in dated}
    named: dict[str, str] = {}
    for position, (role, telling) in enumerate(_OWN_WORDS.items()):
        # Alone, since "started on" is no end.
        own = [column for column in dated if " ".join(said[column]) in telling]
        if not any(table.headings) and len(dated) == 2:
            own = [dated[position]]
        if len(own) == 1:
            named[role] = table.headings[own[0]] or str(own[0] + 1)
    found = find_ticket_columns(table, named | {str(role): heading for role, heading in source.columns.items()})
    if "site" in found and table.texts(found["site"][0]).nunique() > 1:
        raise table.error(f"holds several sites in {table.label(found['site'][0])}", "keep the rows of one")
    columns = {}
    for role in ("start", "duration" if "duration" in found else "end"):
        if role not in found:
            among = ", ".join(map(table.label, range(len(table.headings))))
            fix = f"name it, as in `columns: {{{role}: HEADING}}`"
            fix += ", or head a column of durations with their unit, as in `duration (min)`" * (role == "end")
            raise table.error(f"has no column with the {role} of each cut among {among}", fix)
        columns[role] = found[role]
    free = [column for column in dated if not any(column in each for each in columns.values())]
    is_undated = all(np.isnan(times.day_s).all() for times in read_times(table, columns["start"]))
    return columns | ({"day": free} if is_undated and len(free) == 1 else {})


def _stamps_h(table: Table, columns: dict[str, list[int]]) -> tuple[Floats, Floats]:
    """[row, start or end]: hours since 1970 as written, and the offsets from UTC that are written with them."""
    timed = list(dict.fromkeys(column for role, each in columns.items() if role != "duration" for column in each))
    times: dict[int, Times] = dict(zip(timed, read_times(table, timed), strict=True))
    if not all(each.has_year or np.isnan(each.day_s).all() for each in times.values()):
        raise table.error("has dates with no year", "export them with it")

    def part_h(name: str, *roles: str) -> Floats:
        parts = [getattr(times[column], name) for role in roles for column in columns.get(role, ())]
        return np.fmax.reduce([np.full(len(table.cells), np.nan), *parts]) / HOUR_S

    day_h, time_h = part_h("day_s", "start", "day"), part_h("time_of_day_s", "start")
    if not np.nan_to_num(time_h).any() and not np.nan_to_num(part_h("time_of_day_s", "end")).any():
        table.messages.warnings.append("its rows hold no time of day, so every cut starts at midnight")
    start_h = np.where(np.isnan(time_h) & ("day" in columns), np.nan, day_h + np.nan_to_num(time_h))
    end_day_h, end_time_h = part_h("day_s", "end"), part_h("time_of_day_s", "end")
    # An end with no date is the next time that the clock shows it. Beside a bare date it is no end.
    undated_h = np.where(np.isnan(time_h), np.nan, day_h + end_time_h + 24 * (end_time_h < time_h))
    end_h = np.where(np.isnan(end_day_h), undated_h, end_day_h + np.nan_to_num(end_time_h))
    offsets_h = np.column_stack([part_h("utc_offset_s", role) for role in ("start", "end")])
    offsets_h = np.where(np.isnan(offsets_h), offsets_h[:, ::-1], offsets_h)
    label = " ".join(f"{table.headings[column]} {table.units[column]}" for column in timed)
    if (labelled_h := labelled_offset_h(label)) is not None:
        offsets_h = np.nan_to_num(offsets_h, nan=labelled_h)
    return np.column_stack([start_h, end_h]), offsets_h


def _on_standard_time(
    table: Table, wall_h: Floats, offsets_h: Floats, clock: str | None
) -> tuple[Floats, float | None]:
    """The times without daylight saving, and the offset of their clock from UTC if that is known."""
    is_bare = np.isnan(offsets_h[:, 0])
    if is_bare.any() and not is_bare.all():
        raise table.error("has no offset from UTC, though other rows have", "add it", int(is_bare.argmax()))
    own_h = None if is_bare.any() else float(offsets_h.min())
    standard_h = wall_h if own_h is None else wall_h - (offsets_h - own_h)
    if clock is None or clock in ("standard", "local"):
        return standard_h, None if clock else own_h
    clock_h = offset_hours(clock)
    if clock_h is None:
        naive = pd.to_datetime(np.round(wall_h.ravel() * HOUR_S), unit="s")
        clock_h = standard_offset_h(clock, naive.min().year) if naive.notna().any() else 0.0
        if not own_h or own_h != clock_h:
            # In the hour that comes twice, a start is taken as the first and an end as the second.
            is_start = np.tile([True, False], len(wall_h))
            aware = naive.tz_localize(ZoneInfo(clock), ambiguous=is_start, nonexistent="shift_forward")
            since_1970 = aware.tz_convert(None) - pd.Timestamp(0)
            standard_h = since_1970.total_seconds().to_numpy().reshape(-1, 2) / HOUR_S + clock_h
    if own_h is not None and own_h != clock_h:
        table.messages.warnings.append(f"the file gives its clock as {utc_text(own_h)}, but is read in {clock}, as set")
    return standard_h, clock_h


def cut_days(rows: CutRows, source: CutRecord, site_h: float | None) -> CutDays:
    """`site_h` is the offset of the site's standard time from UTC, if anything tells it."""
    table, spans_h = rows.table, rows.spans_h
    messages = Messages(list(table.messages.notes), list(table.messages.warnings))
    if rows.clock_h is None:
        messages.notes.append("its times are taken as the site's standard time, which `clock` changes")
    elif site_h is None:
        messages.warnings.append("its times are in UTC and the site's zone is not known; set `weather.utc_offset`")
    elif site_h != rows.clock_h:
        spans_h = spans_h + site_h - rows.clock_h
        told = messages.warnings if rows.clock_h and abs(site_h - rows.clock_h) > 1 else messages.notes
        told.append(
            f"moved from {utc_text(rows.clock_h)} to the site's {utc_text(site_h)}; "
            "for a record from another place, set `clock: local`"
        )
    cuts_h = joined(spans_h)
    if not len(cuts_h):
        raise table.error("holds no cut that lasts any time", "check the columns of start and end")
    if lost := len(spans_h) - len(cuts_h):
        messages.notes.append(f"{counted(lost, 'row')} overlapped or touched others and were joined, or had no length")
    first = _day_number(source.start) if source.start else int(cuts_h[0, 0] // 24)
    last = _day_number(source.end) if source.end else int(np.ceil(cuts_h[-1, 1] / 24)) - 1
    cuts_h = joined(np.clip(cuts_h, 24.0 * first, 24.0 * max(last + 1, first)))
    if not len(cuts_h):
        raise table.error("holds no cut from `start` to `end`", "mend these dates")
    if last - first > _MOST_YEARS * 366:
        raise table.error(f"covers more than {_MOST_YEARS} years", "look for a mistyped year")
    dates = pd.DatetimeIndex(np.arange(first, last + 1).astype("datetime64[D]"))
    _describe(cuts_h, dates, source, messages)

    is_kept = ~((dates.month == 2) & (dates.day == 29)) | (len(dates) < DAYS_PER_YEAR)
    days, pieces_h = _by_day(cuts_h - 24.0 * first)
    if not is_kept[days].all():
        messages.notes.append("the cuts of 29 February are left out")
    counts = np.bincount(days, minlength=len(dates))[is_kept]
    start = dates[is_kept][0]
    return CutDays(
        start.day_of_year - 1 - (start.is_leap_year and start.month > 2),
        dates.day_of_week.to_numpy(np.int64)[is_kept],
        np.append(0, np.cumsum(counts)),
        pieces_h[is_kept[days]],
        *messages.about(_SUBJECT),
        {table.file: table.sha256},
    )


def _day_number(day: dt.date) -> int:
    return (day - dt.date(1970, 1, 1)).days


def _by_day(cuts_h: Floats) -> tuple[NDArray[np.int64], Floats]:
    """The day of each piece of a cut, and its hours within that day."""
    firsts = (cuts_h[:, 0] // 24).astype(np.int64)
    counts = np.ceil(cuts_h[:, 1] / 24).astype(np.int64) - firsts
    days = np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    return days, np.clip(np.repeat(cuts_h, counts, axis=0) - 24.0 * days[:, None], 0, 24)


def _describe(cuts_h: Floats, dates: pd.DatetimeIndex, source: CutRecord, messages: Messages) -> None:
    lengths_h = cuts_h[:, 1] - cuts_h[:, 0]
    messages.notes.append(
        f"{counted(len(cuts_h), 'cut')} from {dates[0].date()} to {dates[-1].date()}, "
        f"{100 * lengths_h.sum() / (24 * len(dates)):.3g}% of the time"
    )
    if len(dates) < DAYS_PER_YEAR:
        messages.warnings.append(
            f"its {counted(len(dates), 'day')} stand for every season; if it covers more, give `start` and `end`"
        )
    elif len(cuts_h) < _FEW_CUTS and not (source.start and source.end):
        messages.warnings.append(
            "it is taken to run from its first cut to its last, which overstates so few; give `start` and `end`"
        )
    for spans_h, limit_h, what in (
        (cuts_h, _LONG_CUT_H, "a cut lasts"),
        (
            cuts_h.ravel()[1:-1].reshape(-1, 2),
            _LONG_QUIET_H if len(cuts_h) >= _FEW_CUTS else np.inf,
            "it has no cut for",
        ),
    ):
        for start_h, end_h in spans_h[spans_h[:, 1] - spans_h[:, 0] > limit_h][:1]:
            since = np.datetime64(int(start_h // 24), "D")
            messages.warnings.append(f"{what} {(end_h - start_h) / 24:,.0f} days from {since}; check those dates")
