"""The designs that a sizing may choose from, as points on a lattice."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvsim.floats import Floats
from pvsim.scenario.experiments import MAX_CASES, Span
from pvsim.scenario.spelling import find_unit, split_quantity
from pvsim.scenario.units import SCALES
from pvsim.studies.cases import value_text

Point = tuple[int, ...]  # for each axis, the position of a value
Points = NDArray[np.int64]  # [point, axis]

_FINEST_STEP = 1 / 200  # of an axis, between neighbours
_NEAR_AN_END = 0.01  # of a continuous range: a search stops once it saves little, which may be short of the end


@dataclass(frozen=True, eq=False)
class Axis:
    path: str
    values: Sequence[Any]
    numbers: Floats | None  # None if the values have no order
    is_continuous: bool = False

    @cached_property
    def shares(self) -> Floats:
        """For each value, how far along the axis it lies, from 0 to 1."""
        numbers = np.arange(len(self.values), dtype=float) if self.numbers is None else self.numbers
        return (numbers - numbers.min()) / (np.ptp(numbers) or 1.0)

    def is_open_end(self, at: int) -> bool:
        """Whether this is the least or the greatest of several numbers, and others could lie beyond it."""
        if self.numbers is None or len(set(self.numbers)) < 3:
            return False
        end = int(self.numbers.argmax() if self.shares[at] > 0.5 else self.numbers.argmin())
        # A hundredth of a wide range may be many times its lower end.
        near = _NEAR_AN_END * self.is_continuous * min(np.ptp(self.numbers), abs(self.numbers[end]))
        is_near = abs(self.numbers[at] - self.numbers[end]) <= near
        return bool(is_near and self.numbers[end] != 0) and self.values[end] not in (1, "100%")


class Space:
    """One of up to `MAX_CASES` designs is listed, in the order given. A larger one is searched, with numbers sorted."""

    def __init__(self, vary: Mapping[str, Sequence[Any] | Span]) -> None:
        self.axes = [_axis(path, choices) for path, choices in vary.items()]
        self.shape = tuple(len(axis.values) for axis in self.axes)
        self.is_continuous = any(axis.is_continuous for axis in self.axes)
        self.count = math.prod(self.shape)
        self.is_searched = self.is_continuous or self.count > MAX_CASES
        if self.is_searched:
            self.axes = [_in_order(axis) for axis in self.axes]

    def values(self, point: Point) -> dict[str, Any]:
        return {axis.path: axis.values[at] for axis, at in zip(self.axes, point, strict=True)}

    def every_point(self) -> list[Point]:
        return list(itertools.product(*map(range, self.shape)))

    def corners(self) -> list[Point]:
        """The least of everything, and the most."""
        return [tuple(0 for _ in self.shape), tuple(size - 1 for size in self.shape)]

    def largest(self) -> Point:
        """The most of everything, in whatever order it was listed."""
        return tuple(int(axis.shares.argmax()) for axis in self.axes)

    def spread(self, count: int, generator: np.random.Generator) -> list[Point]:
        """A Latin hypercube, so that a list of up to `count` values has each of them tried."""
        columns = [((generator.permutation(count) + 0.5) / count * size).astype(np.int64) for size in self.shape]
        return as_points(np.column_stack(columns))

    def neighbours(self, point: Point) -> list[Point]:
        """Those that differ in one path: by a step up or down, or by any other value where there is no order."""
        found = []
        for place, (axis, size) in enumerate(zip(self.axes, self.shape, strict=True)):
            step = max(1, int(size * _FINEST_STEP))
            near = (max(point[place] - step, 0), min(point[place] + step, size - 1))
            others = range(size) if axis.numbers is None else near
            found += [moved(point, place, at) for at in others if at != point[place]]
        return found

    def diagonals(self, point: Point) -> list[Point]:
        """Those that differ by a step in each of two paths that have an order."""
        steps = [
            (place, near[place])
            for near in self.neighbours(point)
            for place, axis in enumerate(self.axes)
            if near[place] != point[place] and axis.numbers is not None
        ]
        pairs = itertools.combinations(steps, 2)
        return [moved(moved(point, *one), *other) for one, other in pairs if one[0] != other[0]]

    def scattered(self, centres: Points, count: int, reach: Floats, generator: np.random.Generator) -> Points:
        """Random points about the centres, from one step away up to `reach` steps along each axis."""
        shape, last = (count, len(self.shape)), np.array(self.shape) - 1
        points = centres[generator.integers(len(centres), size=count)]
        scales = np.maximum(reach, 1.0) ** generator.random((count, 1))
        stepped = np.clip(points + np.rint(scales * generator.normal(size=shape)).astype(np.int64), 0, last)
        has_order = np.array([axis.numbers is not None for axis in self.axes])
        changed = np.where(has_order, stepped, generator.integers(last + 1, size=shape))
        chance = generator.uniform(0.3, 1.0, (count, 1)) * np.where(has_order, 1.0, 0.4)
        return np.where(generator.random(shape) < chance, changed, points)


def moved(point: Point, place: int, at: int) -> Point:
    return (*point[:place], at, *point[place + 1 :])


def as_points(rows: Points | Iterable[Point]) -> list[Point]:
    """Each once, in the order given."""
    return list(dict.fromkeys(map(tuple, rows.tolist() if isinstance(rows, np.ndarray) else rows)))


def _axis(path: str, choices: Sequence[Any] | Span) -> Axis:
    listed = choices.values() if isinstance(choices, Span) else list(choices)
    numbers = _numbers([value_text(value) for value in listed])
    return Axis(path, listed, None if numbers is None else np.array(numbers), isinstance(choices, Span))


def _numbers(texts: Sequence[str]) -> list[float] | None:
    """On one scale, if all are quantities of one kind."""
    quantities = [quantity for text in texts if (quantity := split_quantity(text))]
    if len(quantities) < len(texts):
        return None
    # Zero is the same in any unit, and is often written with none.
    units = {unit for number, unit in quantities if number}
    if len(units) <= 1:
        return [number for number, _ in quantities]
    for factors in SCALES:
        if all(find_unit(unit, factors) is not None for unit in units):
            return [number and number * factors[find_unit(unit, factors) or ""] for number, unit in quantities]
    return None


def _in_order(axis: Axis) -> Axis:
    if axis.numbers is None:
        return axis
    order = axis.numbers.argsort(kind="stable")
    return Axis(axis.path, [axis.values[at] for at in order], axis.numbers[order], axis.is_continuous)
