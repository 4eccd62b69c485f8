"""Lay rows on an even grid of whole 365-day years, fill short gaps, and average to hours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvsim.errors import InputError
from pvsim.floats import Floats
from pvsim.inputs.messages import Messages, counted, duration_text, option
from pvsim.inputs.tables.table import Places
from pvsim.inputs.timing.clock import Timing
from pvsim.inputs.timing.dates import DAY_S, HOUR_S, time_text
from pvsim.inputs.timing.daylight_saving import runs
from pvsim.inputs.timing.leap_years import YEAR_S, Rows, fold
from pvsim.inputs.timing.zone import Claims, settle, utc_text

MAX_YEARS = 200
MAX_STEPS = 30_000_000
_LONGEST_STRAIGHT_FILL_S = 2 * HOUR_S
_MINUTES_WORTH_TELLING = 10
_SHARE_FILLED_TO_WARN, _SHARE_FILLED_TO_REFUSE = 0.01, 0.25


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of one file."""

    places: Places
    timing: Timing
    values: Mapping[str, Floats]


class Timeline:
    """Even steps from 1 January, 00:00 standard time, each with the row of the files that it takes.

    The years are those in which `needed` has values. Weather loses 29 February. A load, with `keep_weekdays`, loses
    31 December. With `repeat`, less than a year is laid out as whole days. With `part_year`, it is laid out within one
    year, whose other steps stay missing. `site` holds what the rest of a scenario says of the site's zone.
    """

    def __init__(
        self,
        sheets: Sequence[Sheet],
        needed: Sequence[str],
        max_gap_h: float,
        messages: Messages,
        keep_weekdays: bool = False,
        repeat: bool | None = None,  # None where repeating is not on offer
        site: Claims | None = None,
        part_year: bool = False,
    ) -> None:
        self._messages, self._max_gap_s = messages, max_gap_h * HOUR_S
        self.step_s = sheets[0].timing.step_s
        self.claims = tuple(dict.fromkeys(claim for sheet in sheets for claim in sheet.timing.claims))
        self.zone = settle((*(site or ()), *self.claims))
        site_h = self.zone.offset_h
        for sheet in sheets:
            if sheet.timing.step_s != self.step_s:
                raise sheet.places.error(f"has another step than {sheets[0].places.file}", "use files of one kind")
            if site_h is None and sheet.timing.clock_h is not None:
                message = f"is stamped in {utc_text(sheet.timing.clock_h)}, and the site's time zone is not known"
                raise sheet.places.error(message, f"set {option('utc_offset', 'HOURS')}")
        if site is None:
            self.zone.tell(messages, matters=sheets[0].timing.clock_h is None)
        self._sheets = sheets = [replace(sheet, timing=sheet.timing.at_site(site_h, messages)) for sheet in sheets]
        self.timing = sheets[0].timing
        self.local_s = np.concatenate([sheet.timing.middle_s + sheet.timing.to_site_s(site_h) for sheet in sheets])
        folded_s, self.dated = fold([sheet.timing for sheet in sheets], site_h, keep_weekdays, messages)
        rows, steps = self._steps(folded_s)
        self._covered: NDArray[np.bool_] | None = None  # the steps from the first row to the last, of a part year
        self.rows = self._window(rows, steps, needed, repeat, part_year)  # -1 where the files have none

    @property
    def whole(self) -> bool:
        return self._covered is None

    def values(self, name: str) -> Floats:
        return np.where(self.rows >= 0, self._column(name)[self.rows], np.nan)

    def daily_means(self, name: str) -> pd.Series:
        """By the day's number, of all rows: also those that are left out of the whole years."""
        return pd.Series(self._column(name)).groupby(self.local_s // DAY_S).mean().dropna()

    def hourly(self, values: Floats) -> Floats:
        return values.reshape(-1, HOUR_S // self.step_s).mean(axis=1)

    @property
    def sun_offset_h(self) -> float:
        """The mean moment of the steps within an hour."""
        return (self.phase_s + (HOUR_S - self.step_s) / 2) / HOUR_S

    def zero_at_night(self, values: Floats, dark: NDArray[np.bool_], what: str) -> Floats:
        """Some loggers rest at night. A gap that also holds much daylight stays whole, to be judged by its length."""
        missing = self._missing(values)
        starts, ends = runs(missing)
        daylight = np.append(0, np.cumsum(~dark))
        nightly = np.zeros(len(values), dtype=bool)
        nightly[missing] = np.repeat(
            (daylight[ends] - daylight[starts]) * self.step_s <= self._max_gap_s, ends - starts
        )
        if count := int((nightly & dark).sum()):
            self._messages.notes.append(f"set {counted(count, 'missing value')} of {what} at night to zero")
        return np.where(nightly & dark, 0.0, values)

    def filled(self, values: Floats, what: str) -> Floats:
        """Short gaps are bridged in a straight line; longer ones take the same time of day from the days around."""
        missing = self._missing(values)
        if not missing.any():
            return values
        starts, ends = runs(missing)
        lengths_s, share = (ends - starts) * self.step_s, missing.sum() / (missing | ~np.isnan(values)).sum()
        longest = duration_text(lengths_s.max())
        if share > _SHARE_FILLED_TO_REFUSE:
            message = f"{share:.0%} of the values of {what} are missing or impossible, from {self._when(starts[0])}"
            raise self._error_at(starts[0], message, "check the column and its unit, and keep to one step")
        if lengths_s.max() > self._max_gap_s:
            start, allow = starts[lengths_s.argmax()], option("max_gap", f"{np.ceil(lengths_s.max() / HOUR_S):g} h")
            message = f"{what} is missing or impossible for {longest} from {self._when(start)}"
            raise self._error_at(start, message, f"fill the gap, or have it filled from the days around with {allow}")
        by_day = values.reshape(-1, DAY_S // self.step_s)
        like_other_days = np.column_stack([_interpolated(time_of_day) for time_of_day in by_day.T]).ravel()
        long = np.zeros(len(values), dtype=bool)
        long[missing] = np.repeat(lengths_s > _LONGEST_STRAIGHT_FILL_S, ends - starts)
        (self._messages.warnings if share > _SHARE_FILLED_TO_WARN else self._messages.notes).append(
            f"filled {counted(int(missing.sum()), 'missing value')} of {what} in {counted(len(starts), 'gap')}, "
            f"the first at {self._when(starts[0])}, the longest {longest}"
        )
        return np.where(missing, _interpolated(np.where(long, like_other_days, values)), values)

    def facts(self, format_name: str) -> dict[str, Any]:
        """What was understood, which also heads the notes."""
        timings = [sheet.timing for sheet in self._sheets]
        if self.dated:
            timings.sort(key=lambda timing: timing.span[0])
        first, last = timings[0], timings[-1]
        marks = "are instants" if first.marks == "instant" else f"mark each step's {first.marks}"
        site_h = self.zone.offset_h
        moved = f", moved to {utc_text(site_h)}" if site_h is not None and first.to_site_s(site_h).any() else ""
        files = ", ".join(sheet.places.file for sheet in self._sheets)
        steps = f"{len(self.local_s):,} steps of {duration_text(self.step_s)}"
        self._messages.notes.insert(0, f"{files} ({format_name}) holds {steps}; times {marks}, in {first.clock}{moved}")
        if abs(late_min := 60 * (0.5 - self.sun_offset_h)) >= _MINUTES_WORTH_TELLING:
            self._messages.notes.append(
                f"its steps do not fit the site's hours and are not split, so by the site's clock its values act "
                f"{abs(late_min):.0f} min {'late' if late_min > 0 else 'early'}"
            )
        return {
            "format": format_name,
            "rows": len(self.local_s),
            "step_h": self.step_s / HOUR_S,
            "stamps": first.marks,
            "clock": first.clock,
            "first_stamp": first.span[0],
            "last_stamp": last.span[1],
            "hours_covered": int(len(self.rows) if self._covered is None else self._covered.sum())
            * self.step_s
            / HOUR_S,
        }

    def _missing(self, values: Floats) -> NDArray[np.bool_]:
        return np.isnan(values) if self._covered is None else np.isnan(values) & self._covered

    def _column(self, name: str) -> Floats:
        return np.concatenate(
            [sheet.values.get(name, np.full(len(sheet.timing.middle_s), np.nan)) for sheet in self._sheets]
        )

    def _error(self, row: int, message: str, fix: str) -> InputError:
        for sheet in self._sheets:
            if row < len(sheet.timing.middle_s):
                break
            row -= len(sheet.timing.middle_s)
        return sheet.places.error(message, fix, row)

    def _nearest_step(self, step: int) -> int:
        """That step or else the next one with a row, or else the last."""
        present = np.flatnonzero(self.rows >= 0)
        return int(present[min(int(np.searchsorted(present, step)), len(present) - 1)])

    def _error_at(self, step: int, message: str, fix: str) -> InputError:
        return self._error(int(self.rows[self._nearest_step(step)]), message, fix)

    def _when(self, step: int) -> str:
        near = self._nearest_step(step)
        return self._start_text(self.local_s[self.rows[near]] + (step - near) * self.step_s)

    def _start_text(self, middle_s: float) -> str:
        return time_text(middle_s // self.step_s * self.step_s, self.dated)

    def _steps(self, seconds: Floats) -> tuple[Rows, Rows]:
        """The rows in order of time, each time once, and the number of each one's step."""
        rows = np.flatnonzero(~np.isnan(seconds))
        if not len(rows):
            raise self._error(0, "holds only a leap day, not a whole year", "give a whole year")
        rows = rows[np.argsort(seconds[rows], kind="stable")]
        phases, counts = np.unique(seconds[rows] % self.step_s, return_counts=True)
        self.phase_s = float(phases[counts.argmax()])  # from the start of a step to the middle of its row
        exact = (seconds[rows] - self.phase_s) / self.step_s
        steps = np.round(exact).astype(np.int64)
        if (astray := np.abs(exact - steps) > 0.2).any():
            message = f"this stamp is off the file's step of {duration_text(self.step_s)}"
            raise self._error(rows[astray.argmax()], message, "keep to one step throughout")
        again = np.flatnonzero(np.diff(steps) == 0) + 1
        if len(again):
            for column in map(self._column, self._sheets[0].values):
                differs = ~np.isclose(column[rows[again]], column[rows[again - 1]], equal_nan=True)
                if differs.any():
                    row = rows[again[differs.argmax()]]
                    fix = f"remove one of the rows; for daylight saving, set such as {option('clock', 'Europe/Berlin')}"
                    raise self._error(row, f"{self._start_text(self.local_s[row])} comes twice, with other values", fix)
            self._messages.notes.append(f"left out {counted(len(again), 'repeated row')}")
        rows, steps = np.delete(rows, again), np.delete(steps, again)
        per_year = YEAR_S // self.step_s
        absent_years = (np.diff(steps, prepend=steps[0] - 1) - 1) // per_year
        if absent_years.any() and self.dated:
            self._messages.notes.append(f"passed over {counted(int(absent_years.sum()), 'year')} with no rows")
        return rows, steps - np.cumsum(absent_years) * per_year

    def _window(self, rows: Rows, steps: Rows, needed: Sequence[str], repeat: bool | None, part_year: bool) -> Rows:
        held = np.flatnonzero(np.all([~np.isnan(self._column(name)[rows]) for name in needed], axis=0))
        if not len(held):
            raise self._error(0, f"no row holds a possible value of {' and '.join(needed)}", "check columns and units")
        first, end = int(steps[held[0]]), int(steps[held[-1]]) + 1
        span_s = (end - first) * self.step_s
        # A little may be missing at the ends; the limit on gaps then decides.
        period_s, count = YEAR_S, int((span_s + max(self._max_gap_s, DAY_S)) // YEAR_S)
        if not count and repeat:
            period_s, count = DAY_S, int((span_s + min(self._max_gap_s, HOUR_S)) // DAY_S)
        if not count:
            since, until = (self._start_text(self.local_s[rows[held[at]]]) for at in (0, -1))
            enough = "a whole year" + ("" if repeat is None else f", or whole days with {option('repeat', 'true')}")
            covers = f"covers {duration_text(span_s)}, from {since} to {until}"
            if not part_year or repeat:
                raise self._sheets[0].places.error(
                    f"{covers}: not a whole {'day' if repeat else 'year'}", f"give {enough}"
                )
            self._messages.warnings.append(f"the file {covers}, not a whole year. A run will need more: {enough}")
            return self._part_year(rows[held[0] : held[-1] + 1], steps[held[0] : held[-1] + 1])
        period = period_s // self.step_s
        size = count * period
        if count * period_s > MAX_YEARS * YEAR_S or size > MAX_STEPS:
            message = f"is past the limit of {MAX_YEARS} years or {MAX_STEPS:,} steps"
            raise self._sheets[0].places.error(message, "use fewer years or a longer step")
        # Start as near to the start of a period as the data allow; what comes before it goes round to the end.
        earliest, latest = sorted((first, end - size))
        aligned = earliest + -earliest % period
        start = aligned if aligned <= latest else min((earliest, latest), key=lambda at: min(at % period, -at % period))
        inside = (steps >= start) & (steps < start + size)
        lead = -start % period
        lead = lead - period if lead > period / 2 and (period - lead) * self.step_s <= DAY_S else lead
        grid = np.full(size, -1)
        grid[(steps[inside] - start - lead) % size] = rows[inside]
        if not inside.all():
            since, until = (self._start_text(self.local_s[rows[inside][at]]) for at in (0, -1))
            self._messages.notes.append(
                f"used {counted(count, 'whole year' if period_s == YEAR_S else 'whole day')}, from {since} to {until}, "
                f"and left out {counted(int((~inside).sum()), 'row')}"
            )
        if lead and period_s == YEAR_S:
            moved = (
                f"first {duration_text(lead * self.step_s)} to the end"
                if lead > 0
                else f"last {duration_text(-lead * self.step_s)} to the start"
            )
            self._messages.notes.append(f"moved the {moved}, so that the year starts on 1 January, 00:00")
        return grid

    def _part_year(self, rows: Rows, steps: Rows) -> Rows:
        size = YEAR_S // self.step_s
        grid, self._covered = np.full(size, -1), np.zeros(size, dtype=bool)
        grid[steps % size] = rows
        self._covered[np.arange(steps[0], steps[-1] + 1) % size] = True
        return grid


def _interpolated(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else values
