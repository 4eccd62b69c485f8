"""The hours of one lifetime in which crews work and deliveries arrive."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from math import inf

import numpy as np

from pvsim.conditions.calendars import Flags
from pvsim.floats import Floats
from pvsim.simulation.agenda import ROUNDING_H
from pvsim.year import HOURS_PER_YEAR

_FORTNIGHT_H = 336
_LONG_CLOSURE_DAYS = 7


def _stretches(flags: Floats | Flags) -> tuple[Floats, Floats]:
    """The start and the end of each unbroken run of ones."""
    edges = np.flatnonzero(np.diff(flags, prepend=0, append=0)).astype(float)
    return edges[::2], edges[1::2]


class Roads:
    """A delivery that falls on a closed day arrives as the next open one begins."""

    def __init__(self, closed_days: Flags | None) -> None:
        self._reopens_h: Floats = np.zeros(0)  # for each day
        if closed_days is not None:
            days = np.where(closed_days, len(closed_days), np.arange(len(closed_days)))
            self._reopens_h = 24.0 * np.minimum.accumulate(days[::-1])[::-1]

    def arrival_h(self, due_h: float) -> float:
        day = (due_h + ROUNDING_H) / 24
        return max(due_h, float(self._reopens_h[int(day)])) if day < len(self._reopens_h) else due_h


class Shifts:
    """A shift is an unbroken stretch of working hours."""

    def __init__(self, working_hours: Floats | None, years: int, closed_days: Flags | None = None) -> None:
        """`working_hours` is 1 for each hour of the year that lies in a shift, else 0. None stands for all hours."""
        # One year more, so that work which outlasts the lifetime is planned like any other.
        hours = np.tile(np.ones(HOURS_PER_YEAR) if working_hours is None else working_hours, years + 1)
        starts, ends = _stretches(hours)
        # Of an ordinary week. New Year restarts the week, and can join two shifts.
        self.longest_h = float((ends - starts)[starts < _FORTNIGHT_H].max())
        self._closures_h = [inf]  # the start of each long one
        if closed_days is not None:
            # No job waits for several good days in a row, which might never come.
            self.longest_h = min(self.longest_h, 24.0)
            hours[: 24 * len(closed_days)] *= ~closed_days.repeat(24)
            starts, ends = _stretches(hours)
            first_days, end_days = _stretches(closed_days)
            long_h = (24 * first_days[end_days - first_days >= _LONG_CLOSURE_DAYS]).astype(np.intp)
            self._closures_h[:0] = long_h.tolist()
            # The most working hours between two long closures.
            self._longest_season_h = max(float(each.sum()) for each in np.split(hours[: 24 * len(closed_days)], long_h))
        self._starts, self._ends = [*starts.tolist(), inf], [*ends.tolist(), inf]
        self._worked_h = [0.0, *np.cumsum(ends - starts).tolist()]  # before each shift

    def left_h(self, now: float) -> float:
        """What is left of the present shift: zero as it ends, and below zero between shifts."""
        shift = bisect_right(self._starts, now) - 1
        return self._ends[shift] - now if shift >= 0 else -inf

    def next_start_h(self, now: float) -> float:
        return self._starts[bisect_right(self._starts, now)]

    def is_in_time(self, now: float, work_h: float, loss: float) -> bool:
        """Whether to start this much work now, on a unit that loses this share until then.

        Yes if it ends within the shift or is too long for any, and if waiting loses more than being off overnight.
        But no if the unit would be left off through a long closure.
        """
        left_h = self.left_h(now)
        if work_h <= left_h + ROUNDING_H:
            return True
        off_duty_h = self.next_start_h(now) - now - left_h
        is_urgent = loss * left_h > (1 - loss) * off_duty_h + ROUNDING_H
        may_run_over = is_urgent or work_h > self.longest_h + ROUNDING_H
        return left_h > 0 and may_run_over and not self._meets_closure(now, work_h)

    def end_h(self, now: float, work_h: float) -> float:
        """When work ends that starts now, within a shift, with the nights and weekends that it spans."""
        shift = bisect_right(self._starts, now) - 1
        if now + work_h <= self._ends[shift] + ROUNDING_H:
            return now + work_h
        worked_h = self._worked_h[shift] + now - self._starts[shift] + work_h
        last = bisect_left(self._worked_h, worked_h - ROUNDING_H) - 1
        return self._starts[last] + worked_h - self._worked_h[last]

    def trip(self, called_h: float, travel_h: float, work_h: float) -> tuple[float, float, float]:
        """When a free crew sets out, starts and is done, if the work may run over the end of a shift."""
        shift = bisect_right(self._ends, called_h + ROUNDING_H)
        if shift >= len(self._ends) - 1:
            return inf, inf, inf
        set_out_h = self._starts[shift] if self._starts[shift] > called_h else called_h
        start_h = set_out_h + travel_h
        if start_h + work_h <= self._ends[shift]:
            return set_out_h, start_h, start_h + work_h
        start_h = self.end_h(set_out_h, travel_h)
        return set_out_h, start_h, self.end_h(start_h, work_h) if start_h < inf else inf

    def _meets_closure(self, now: float, work_h: float) -> bool:
        """Work that fits between no two long closures has nothing to wait for."""
        closure_h = self._closures_h[bisect_right(self._closures_h, now)]
        return closure_h < inf and closure_h < self.end_h(now, work_h) and work_h <= self._longest_season_h
