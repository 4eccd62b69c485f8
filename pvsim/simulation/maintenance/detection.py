"""When a fault is noticed."""

from __future__ import annotations

import math

from pvsim.conditions.laws import law_of
from pvsim.physics.laws import Weibull
from pvsim.scenario.reliability import Detection
from pvsim.simulation.agenda import ROUNDING_H
from pvsim.simulation.components.draws import Draws, RandomStreams
from pvsim.simulation.maintenance.jobs import Job
from pvsim.simulation.model import Group


def next_multiple_h(now: float, period_h: float, skipped: int = 0) -> float:
    """The next round of something that is done at one, two, three times a period. This instant is still in time."""
    return (max(math.ceil((now - ROUNDING_H) / period_h), 1) + skipped) * period_h


Surveys = dict[str, tuple[float, float]]  # see `Maintenance.surveys_of`


class Detector:
    """Watches the units of one group. Inspections need no events of their own: a fault works out which one finds it."""

    def __init__(
        self, streams: RandomStreams, group: Group, name: str, settings: Detection, surveys: Surveys, has_policy: bool
    ) -> None:
        self._group, self._settings = group, settings
        self.has_threshold = settings.threshold is not None
        self._lists_faults = self.has_threshold or has_policy  # else nothing asks for `hidden_faults`
        expected = sum(mode.expected_per_unit for mode in group.modes if mode.detection == name)
        self._delays = None
        if settings.delay:
            stream = streams.stream(group.path, name, "delay")
            self._delays = Draws(law_of(settings.delay), stream, group.keys, expected)
        rounds: dict[tuple[str, ...], tuple[float, float]] = {("survey", key): each for key, each in surveys.items()}
        if settings.inspect_every_h:
            rounds[()] = settings.inspect_every_h, settings.probability
        self._rounds: list[tuple[float, Draws | None]] = []  # the interval of each, and how many miss a fault
        for purpose, (period_h, chance) in rounds.items():
            misses = None
            if chance < 1:
                # The whole part of an exponential number is geometric.
                law = Weibull(1.0, -1 / math.log1p(-chance))
                misses = Draws(law, streams.stream(group.path, name, "misses", *purpose), group.keys, expected)
            self._rounds.append((period_h, misses))
        self.draws = [draws for draws in (self._delays, *(misses for _, misses in self._rounds)) if draws]
        self._hidden: dict[int, list[Job]] = {}  # by run of units in series
        self._lost_runs = 0.0

    def watch(self, job: Job) -> float:
        """Take in a new fault. Returns when the delay, an inspection or a survey would find it."""
        if self._lists_faults:
            self._note(job, hidden=True)
        return self.found_h(job.unit, job.opened_h)

    def found_h(self, unit: int, failed_h: float) -> float:
        """The same for a fault that nothing else can find. It uses up the unit's next random numbers."""
        found_h = failed_h + self._delays.next(unit) if self._delays else math.inf
        for period_h, misses in self._rounds:
            found_h = min(found_h, next_multiple_h(failed_h, period_h, int(misses.next(unit)) if misses else 0))
        return found_h

    def forget(self, job: Job) -> None:
        if self._lists_faults:
            self._note(job, hidden=False)

    def hidden_faults(self) -> list[Job]:
        return [job for faults in self._hidden.values() for job in faults]

    def is_over_threshold(self) -> bool:
        threshold = self._settings.threshold
        return threshold is not None and self._lost_runs >= threshold * self._group.runs - 1e-9

    def _note(self, job: Job, hidden: bool) -> None:
        run, counts = job.unit // self._group.units_in_series, self.has_threshold
        faults = self._hidden.pop(run, [])
        before = self._lost_share(faults) if counts else 0.0
        if hidden:
            faults.append(job)
        else:
            faults.remove(job)
        if faults:
            self._hidden[run] = faults
        if counts:
            self._lost_runs += (self._lost_share(faults) - before) * self._group.size_of(job.unit)

    def _lost_share(self, faults: list[Job]) -> float:
        """What these faults take of their run, as the circuit counts it."""
        passed: dict[int, float] = {}
        for job in faults:
            passed[job.unit] = passed.get(job.unit, 1.0) * (1 - job.mode.drawn_losses.get(job.unit, job.mode.loss))
        worst = min(passed.values(), default=1.0)
        if worst == 0 or self._group.kind == "battery":
            return 1 - worst
        if self._group.kind == "module":
            return (len(passed) - sum(passed.values())) / self._group.units_in_series
        return 1 - math.prod(passed.values())
