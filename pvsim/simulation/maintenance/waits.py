"""The waits of a job that competes for no part and no crew, which are all known when its unit fails."""

from __future__ import annotations

from math import inf

from pvsim.simulation.agenda import instant
from pvsim.simulation.maintenance.crews import Crews
from pvsim.simulation.maintenance.detection import Detector
from pvsim.simulation.maintenance.jobs import JobLog


class KnownWaits:
    """For the one mode of a group of plain units. It gives the times that the planner would, with no event."""

    def __init__(self, mode: int, detector: Detector | None, crews: Crews | None, log: JobLog) -> None:
        """`crews` is None for work that needs none."""
        self._mode, self._detector, self._log = mode, detector, log.with_waits.extend
        self._response_h, self._travel_h = (crews.response_h, crews.travel_h) if crews else (0.0, 0.0)
        self._shifts = crews.shifts if crews else None

    def prepare(self, units: list[int]) -> None:
        """Make the random numbers of these units in one lot."""
        for draws in self._detector.draws if self._detector else ():
            draws.prepare(units)

    def back_h(self, unit: int, failed_h: float, work_h: float) -> float:
        """Log the job, and return when it ends."""
        found_h = self._detector.found_h(unit, failed_h) if self._detector else failed_h
        set_out_h = found_h + self._response_h
        if self._shifts:
            set_out_h, start_h, end_h = self._shifts.trip(set_out_h, self._travel_h, work_h)
        else:
            start_h = set_out_h + self._travel_h
            end_h = start_h + work_h
        if end_h < inf:
            # So that rounding does not add up from one failure to the next, nor put a repair before its failure.
            end_h = max(instant(end_h), failed_h)
        self._log((self._mode, unit, failed_h, found_h, set_out_h, start_h, end_h, work_h))
        return end_h
