"""The cases that the points of a space stand for, and which of them are valid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pvsim.errors import InputError, Problem
from pvsim.scenario.loading import Scenario, changed
from pvsim.studies.cases import Case, Names, changed_case, value_text, values_text
from pvsim.studies.experiment import Experiment
from pvsim.studies.size.space import Point, Space, as_points, moved

_OPENING = 4  # designs for each path, spread over the space
_MOST_ATTEMPTS = 10  # at so many valid ones
_MOST_VALUES_CHECKED = 50  # of one path; of more, only those at the ends


class Designs:
    """A listed space has all its cases in the experiment from the start. A searched one adds them as it goes."""

    def __init__(self, base: Scenario, space: Space) -> None:
        self._base, self.space = base, space
        self._cases: dict[Point, Case] = {}
        self._names = Names()
        self.invalid: dict[Point, Sequence[Problem]] = {}
        self.generator = np.random.default_rng(base.settings.seed)

    def case(self, point: Point) -> Case:
        if point not in self._cases:
            values = self.space.values(point)
            self._cases[point] = changed_case(self._names.own(values_text(values)), self._base, values, "size.vary")
        return self._cases[point]

    def listed(self) -> list[Case]:
        return [] if self.space.is_searched else [self.case(point) for point in self.space.every_point()]

    def admit(self, experiment: Experiment, point: Point) -> bool:
        """Add it to the experiment, unless it is not valid."""
        case = self.case(point)
        if point not in self.invalid:
            try:
                experiment.add(case)
            except InputError as error:
                self.invalid[point] = error.problems
        return point not in self.invalid

    def opening(self, experiment: Experiment) -> list[Point]:
        """Valid designs from all over the space. Raises if it finds none, or a value that is wrong in itself."""
        wanted = _OPENING * len(self.space.axes)
        points = [point for point in self.space.corners() if self.admit(experiment, point)]
        for _ in range(_MOST_ATTEMPTS):
            points += [point for point in self.space.spread(wanted, self.generator) if self.admit(experiment, point)]
            if len(points) >= wanted:
                break
        if not points:
            raise InputError(*next(iter(self.invalid.values())))
        if problems := self._wrong_values(points[-1]):
            raise InputError(*problems)
        return as_points(points)

    def _wrong_values(self, valid: Point) -> list[Problem]:
        """A slip in a list must not pass for a combination that happens to be invalid."""
        problems: dict[str, Problem] = {}
        for place, axis in enumerate(self.space.axes):
            size = len(axis.values)
            for at in range(size) if size <= _MOST_VALUES_CHECKED or axis.numbers is None else (0, 1, 2, size - 1):
                case = self.case(moved(valid, place, at))
                try:
                    changed(self._base, case.values, case.origin)
                except InputError as error:
                    quoted = f"'{value_text(axis.values[at])}'"
                    for problem in error.problems:
                        if quoted in problem.message or problem.message == "unknown key":
                            problems.setdefault(axis.path, problem)
        return list(problems.values())
