"""Which stage of a design a failure belongs to. That depends on what else is down, in a lifetime and after it."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from pvsim.floats import Floats
from pvsim.rare.outages import can_force, full_shelf, outages
from pvsim.rare.patterns import Mark, Pattern, Stages
from pvsim.simulation.lifetime import Lifetime
from pvsim.simulation.maintenance.jobs import Job
from pvsim.simulation.maintenance.planner import Planner
from pvsim.simulation.model import Plant


class Completions:
    """A design's patterns as they apply to one plant. A failure belongs to the last stage that it would complete."""

    def __init__(self, plant: Plant, stages: Stages) -> None:
        self.plant, self.stage_count = plant, len(stages)
        self._modes = {Mark("down", group.path, mode.name): at for at, (group, mode) in enumerate(plant.modes)}
        self._stores = {Mark("taken", group.path, name): key for (group, name), key in plant.store_keepers.items()}
        self.patterns: dict[int, list[tuple[int, Mark, Pattern]]] = {}  # by mode: the stage, its mark, the pattern
        self.defect_stages: dict[int, int] = {}  # by mode
        self._counted: set[Mark] = set()
        for stage, patterns in enumerate(stages):
            for pattern in patterns:
                self._add(stage, pattern)
        self._marks = {number: mark for mark, number in self._modes.items() if mark in self._counted}
        # By mode, where it is forced beside other outages: roughly how long one of its own lasts, apart from the work.
        self.waits_h: dict[int, float] = {}
        for outage in outages(plant):
            if (number := self._modes[Mark("down", outage.group.path, outage.mode.name)]) in self._marks:
                wait_h = outage.duration_h - min(outage.mode.work.mean_h, outage.duration_h)
                self.waits_h[number] = max(wait_h, self.waits_h.get(number, 0.0))
        self.groups = {plant.modes[number][0] for number in (*self.patterns, *self._marks)}

    def _add(self, stage: int, pattern: Pattern) -> None:
        """A case of a study may lack a component or a store that another has."""
        first = pattern[0][0]
        if first.what == "weak":
            number = self._modes.get(first._replace(what="down"))
            if number is not None and 0 < self.plant.modes[number][1].share < 1:
                self.defect_stages[number] = stage
        elif all(mark in self._modes or mark in self._stores for mark, _ in pattern):
            for mark, _ in pattern:
                is_among_its_own = all(other.what == "down" and other.path == mark.path for other, _ in pattern)
                if mark in self._modes and can_force(self.plant.modes[self._modes[mark]][1], is_among_its_own):
                    self.patterns.setdefault(self._modes[mark], []).append((stage, mark, pattern))
            if pattern != ((first, 1),):
                self._counted |= {mark for mark, _ in pattern}

    def least_hits(self, number: int, counts: Mapping[Mark, Any], first_stage: int) -> Any:
        """The fewest units that this mode must take down to complete a pattern of this stage or a later one.

        It is infinite if none would do. `counts` holds numbers, or arrays of them for many moments.
        """
        least: Any = inf
        for stage, own, pattern in self.patterns.get(number, ()):
            if stage >= first_stage:
                hits: Any = 1
                for mark, count in pattern:
                    lacking = count - counts.get(mark, 0)
                    hits = np.maximum(hits, lacking if mark == own else np.where(lacking > 0, inf, 1))
                least = np.minimum(least, hits)
        return least

    def counts_now(self, planner: Planner, jobs: list[Job]) -> dict[Mark, int]:
        """`jobs` are the open ones of the modes that are `counted`."""
        counts = dict.fromkeys(self._counted, 0)
        for job in jobs:
            counts[self._marks[job.mode.number]] += not job.mode.is_planned or job.work_started_h < inf
        for mark in self._counted & self._stores.keys():
            store = planner.stores[self._stores[mark]]
            counts[mark] = full_shelf(store.settings) - store.levels[-1]
        return counts

    def is_counted(self, number: int) -> bool:
        return number in self._marks

    def counts_through(self, lifetime: Lifetime) -> tuple[Floats, dict[Mark, Floats]]:
        """The times that cut a lifetime into stretches, and what `counts_now` gave in each stretch."""
        steps: dict[Mark, tuple[Floats, Floats]] = {}
        for number, mark in self._marks.items():
            jobs = lifetime.jobs[lifetime.jobs["mode"] == number]
            start_h = jobs["opened_h" if self.plant.modes[number][1].loss else "work_started_h"]
            times_h = np.concatenate([[0.0], start_h, np.maximum(jobs["closed_h"], start_h)])
            order = np.argsort(times_h, kind="stable")
            steps[mark] = times_h[order], np.cumsum(np.repeat([0.0, 1.0, -1.0], [1, len(jobs), len(jobs)])[order])
        for mark in self._counted & self._stores.keys():
            store = lifetime.stores[self._stores[mark]]
            steps[mark] = np.array(store.changes_h), full_shelf(store.settings) - np.array(store.levels, float)
        horizon_h = self.plant.horizon_h
        cuts_h = np.concatenate([[0.0, horizon_h], *(times_h for times_h, _ in steps.values())])
        edges_h = np.unique(np.minimum(cuts_h, horizon_h))
        return edges_h, {
            mark: counts[np.searchsorted(times_h, edges_h[:-1], "right") - 1]
            for mark, (times_h, counts) in steps.items()
        }
