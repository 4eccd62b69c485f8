"""Give more lifetimes, on common random numbers, only to the designs that may yet be the cheapest within the limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from pvsim.floats import Floats
from pvsim.studies.size.space import Point

_SURE = 0.975  # one-sided, that a design which is dropped would not have won
_BORROWED_LIFETIMES = 2  # the weight of the leader's spread in that of a difference, which a few lifetimes understate
_MOST_TO_RUN_IN_FULL = 10  # of so few designs, the winner and its confirmation alone take a fifth of the lifetimes
_ROUNDING = 1e-9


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


def first_lifetimes(full: int, designs: int, is_searched: bool) -> int:
    """With which every design starts. A search needs more, since it also steers by them."""
    if designs <= _MOST_TO_RUN_IN_FULL:
        return full
    return min(full, max(4, full // 8) if is_searched else max(3, full // 20))


def matched_by(figures: Mapping[Point, tuple[float, float]]) -> dict[Point, Point | None]:
    """Given each design's cost and shortfall: a cheaper one that is as reliable, or None if it is on the frontier."""
    found: dict[Point, Point | None] = {}
    best = None
    for point in sorted(figures, key=figures.__getitem__):
        is_matched = best is not None and figures[point][1] >= figures[best][1] - _ROUNDING * abs(figures[best][1])
        found[point], best = (best, best) if is_matched else (None, point)
    return found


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

    def lose_alike(self, point: Point, other: Point) -> bool:
        """Whether they lost the same in every lifetime. Designs that lost nothing may yet be far apart."""
        own, others = self.samples[point].shortfall.values, self.samples[other].shortfall.values
        return bool(own.any()) and len(own) == len(others) and np.allclose(own, others, rtol=_ROUNDING, atol=0)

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

    def even_out_luck(self) -> None:
        """Run on the designs that only the luck of their first lifetimes puts on or off the frontier, or the target.

        Else a dearer design that was dropped before any failure would look more reliable than the leader.
        """
        while misplaced := self._misplaced(self.run()):
            self._bring([(point, self._grown(point, 2)) for point in misplaced])

    def _misplaced(self, leader: Point) -> list[Point]:
        seen = {point: (cost.mean, shortfall.mean) for point, (cost, shortfall) in self.samples.items()}
        fair = {}
        for point in seen:
            (cost, _), (shortfall, _) = self.expected(point, leader)
            fair[point] = cost, max(shortfall, 0.0)
        as_seen, as_fair, doubtful = matched_by(seen), matched_by(fair), set[Point | None]()
        for point in seen:
            if (seen[point][1] <= self.limit) != (fair[point][1] <= self.limit):
                doubtful.add(point)
            if (as_seen[point] is None) != (as_fair[point] is None):
                doubtful |= {point, as_seen[point], as_fair[point]}
        return [point for point, sample in self.samples.items() if point in doubtful and sample.lifetimes < self.full]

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
        # While none is within the limit, the race is for the most reliable.
        most = max(self.limit, its_shortfall.mean)
        # Later lifetimes cannot give back what these have lost.
        misses = max(shortfall.values.sum() / self.full, self._at_least(shortfall, its_shortfall)) > most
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
