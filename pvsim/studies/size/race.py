"""Give more lifetimes, on common random numbers, only to the designs that may yet be the cheapest within the limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.special import stdtrit

from pvsim.floats import Floats
from pvsim.studies.size.space import Point

_SURE = 0.975  # one-sided, that a design which is dropped would not have won
_BORROWED_LIFETIMES = 2  # the weight of the leader's spread in that of a difference, which a few lifetimes understate


@dataclass(frozen=True, eq=False)
class Figure:
    mean: float
    values: Floats  # one for each lifetime


class Sample(NamedTuple):
    """A design's first lifetimes. Less is better in both figures."""

    cost: Figure
    shortfall: Figure  # EENS, or one less the availability

    @property
    def lifetimes(self) -> int:
        return len(self.cost.values)


Simulate = Callable[[Sequence[tuple[Point, int]]], list[Sample]]  # brings each design to so many lifetimes


def first_lifetimes(full: int, is_searched: bool) -> int:
    """With which every design starts. A search needs more, since it also steers by them."""
    return min(full, max(4, full // 8) if is_searched else max(3, full // 20))


class Race:
    """It aims at the choice that `full` lifetimes of every design entered would give.

    No design is dropped for good: each is held against the leader of the moment, and comes back if that one falls.
    """

    def __init__(self, simulate: Simulate, limit: float, first: int, full: int) -> None:
        self._simulate, self.limit, self._first, self.full = simulate, limit, first, full
        self.samples: dict[Point, Sample] = {}
        self.barred: set[Point] = set()  # they may not lead
        self._dropped: dict[Point, tuple[Point, float]] = {}  # against which leader and limit

    @property
    def lifetimes(self) -> int:
        return sum(sample.lifetimes for sample in self.samples.values())

    def meets(self, point: Point) -> bool:
        return self.samples[point].shortfall.mean <= self.limit and point not in self.barred

    def standing(self, point: Point) -> tuple[bool, float, float]:
        """Least for the cheapest design within the limit or, if there is none, for the most reliable."""
        cost, shortfall = self.samples[point]
        if self.meets(point):
            return False, cost.mean, shortfall.mean
        return True, math.inf if point in self.barred else shortfall.mean, cost.mean

    @property
    def leader(self) -> Point:
        return min(self.samples, key=lambda point: (self.standing(point), point))

    def run(self, entrants: Iterable[Point] = ()) -> Point:
        """Until the leader has all its lifetimes, and so has every design that is not clearly behind it."""
        self._bring([(point, self._first) for point in dict.fromkeys(entrants) if point not in self.samples])
        while True:
            leader = self.leader
            if self.samples[leader].lifetimes < self.full:
                self._bring([(leader, self._grown(leader, 4))])
            elif rivals := [point for point in self.samples if self._may_win(point, leader)]:
                self._bring([(point, self._grown(point, 2)) for point in rivals])
            else:
                return leader

    def expected(self, point: Point, leader: Point) -> tuple[tuple[float, float], tuple[float, float]]:
        """The cost and the shortfall that all lifetimes would give, each with its standard error.

        The leader has had them all, and so shows how lucky the first ones were.
        """
        (cost, shortfall), (its_cost, its_shortfall) = self.samples[point], self.samples[leader]
        so_far = its_shortfall.values[: len(shortfall.values)].mean()
        # A design that lost less than the leader is that much less open to the same luck.
        share = max(shortfall.mean, 0.0) / so_far if so_far > max(shortfall.mean, 0.0) else 1.0
        return (
            (cost.mean + _luck(cost, its_cost), self._error(cost, its_cost)),
            (shortfall.mean + share * _luck(shortfall, its_shortfall), self._error(shortfall, its_shortfall)),
        )

    def _bring(self, wanted: Sequence[tuple[Point, int]]) -> None:
        if wanted:
            self.samples |= zip((point for point, _ in wanted), self._simulate(wanted), strict=True)

    def _grown(self, point: Point, factor: int) -> int:
        count = factor * self.samples[point].lifetimes
        return count if count < 0.75 * self.full else self.full

    def _may_win(self, point: Point, leader: Point) -> bool:
        (cost, shortfall), (its_cost, its_shortfall) = self.samples[point], self.samples[leader]
        if len(cost.values) >= self.full or point in self.barred or self._dropped.get(point) == (leader, self.limit):
            return False
        # Later lifetimes cannot give back what these have lost.
        misses = max(shortfall.values.sum() / self.full, self._at_least(shortfall, its_shortfall)) > self.limit
        if misses or (self.meets(leader) and self._at_least(cost, its_cost) > its_cost.mean):
            self._dropped[point] = leader, self.limit
            return False
        return True

    def _at_least(self, own: Figure, leaders: Figure) -> float:
        """A lower bound on the mean of all lifetimes.

        The leader's later bad luck is not held against a design, which may have the very spare that averts it.
        """
        reach = float(stdtrit(len(own.values) - 1 + _BORROWED_LIFETIMES, _SURE)) * self._error(own, leaders)
        return own.mean + min(_luck(own, leaders), 0.0) - reach

    def _error(self, own: Figure, leaders: Figure) -> float:
        """Of the mean paired difference so far, as an estimate of that over all lifetimes."""
        count = len(own.values)
        squares = count * (own.values - leaders.values[:count]).var() + _BORROWED_LIFETIMES * leaders.values.var()
        return math.sqrt(squares / (count - 1 + _BORROWED_LIFETIMES) * (1 / count - 1 / self.full))


def _luck(own: Figure, leaders: Figure) -> float:
    """By how much the leader's mean rose after the lifetimes that the other design has had."""
    return float(leaders.values.mean() - leaders.values[: len(own.values)].mean())
