"""Choose which designs of a large space to enter in the race, a round at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from pvsim.floats import Floats
from pvsim.studies.size.race import Race
from pvsim.studies.size.space import Point, Points, Space, as_points
from pvsim.studies.size.surrogate import Surrogate

_EACH_ROUND = 4  # designs from each of the two views: of the whole space, and of the leader's surroundings
_NEARBY = 10  # designs for each axis, that make up those surroundings
_CANDIDATES, _SHORTLIST, _DRAWS, _MOST_INVALID = 600, 120, 200, 40
_MOST_DETOURS = 20
_PROGRESS = 0.001  # a lesser share of the cost is no reason to go on
_FLOOR = 0.3  # of the limit, added to a shortfall so that one of zero has a logarithm


class Search:
    """Bayesian optimisation with a constraint. A design may differ from the leader in every path at once, so it can
    follow a valley that runs along the target, where a change of one path alone is either dearer or too unreliable.
    """

    def __init__(
        self, space: Space, race: Race, is_valid: Callable[[Point], bool], most: int, generator: np.random.Generator
    ) -> None:
        self._space, self._race, self._is_valid, self._most, self._generator = space, race, is_valid, most, generator
        self._invalid: dict[Point, None] = {}
        self.has_settled = False  # it stopped for want of progress, and not at `most` designs

    def run(self, starts: Sequence[Point] = (), patience: int | None = None) -> Point:
        """Until `patience` rounds in a row, and then the leader's neighbours, bring nothing better."""
        race, idle = self._race, 0
        patience = 2 + sum(size > 1 for size in self._space.shape) if patience is None else patience
        leader = race.run(self._new(starts))
        mark = race.standing(leader)
        while idle <= patience and len(race.samples) < self._most:
            is_last = idle == patience
            proposed = self._space.neighbours(leader) if is_last else self._propose(leader, with_detours=idle % 3 == 2)
            leader = race.run(self._new(proposed))
            misses, figure, _ = now = race.standing(leader)
            if (misses, figure + _PROGRESS * abs(figure)) < mark[:2]:
                idle, mark = 0, now
            else:
                idle += 1
        self.has_settled = idle > patience
        return leader

    def _new(self, points: Sequence[Point]) -> list[Point]:
        new = [point for point in as_points(points) if point not in self._race.samples and self._allows(point)]
        return new[: max(self._most - len(self._race.samples), 0)]

    def _allows(self, point: Point) -> bool:
        if point not in self._invalid and not self._is_valid(point):
            self._invalid[point] = None
        return point not in self._invalid

    def _propose(self, leader: Point, with_detours: bool) -> list[Point]:
        race, space = self._race, self._space
        points = np.array(list(race.samples))
        expected = np.array([race.expected(point, leader) for point in race.samples])
        nearest = self._distances(np.array([leader]), points)[0].argsort(kind="stable")
        near = nearest[: _NEARBY * (len(space.axes) + 1)]
        whole = _Outlook(space, points, expected, race, leader)
        nearby = _Outlook(space, points[near], expected[near], race, leader)
        anywhere = self._generator.integers(space.shape, size=(_CANDIDATES, len(space.axes)))
        chosen = self._best(nearby, np.array([leader]), points[near].std(axis=0), [])
        chosen += self._best(whole, np.vstack([points, anywhere]), np.array(space.shape) / 3, chosen)
        return chosen + (self._detours(whole, leader) if with_detours else [])

    def _detours(self, outlook: _Outlook, leader: Point) -> list[Point]:
        """For each neighbour of the leader, the best design that shares its change, however little that promises.

        They test surrogates that are surer than they should be, as beside a kink or of a make that was seldom tried.
        """
        neighbours, reach, found = self._space.neighbours(leader), np.array(self._space.shape) / 6, list[Point]()
        for at in self._generator.permutation(len(neighbours))[:_MOST_DETOURS]:
            start = np.array([neighbours[at]])
            shortlist = self._shortlist(outlook, start, reach, [], held=start[0] != leader)
            found += islice(filter(self._allows, shortlist[:_EACH_ROUND]), 1)
        return found

    def _best(self, outlook: _Outlook, centres: Points, reach: Floats, taken: list[Point]) -> list[Point]:
        """The few designs that together promise the greatest gain, by draws from the surrogates."""
        candidates = self._shortlist(outlook, centres, reach, taken)
        if not candidates:
            return []
        gains = outlook.gains(np.array([*taken, *candidates]), self._generator)
        won, gains = gains[:, : len(taken)].max(axis=1, initial=0.0), gains[:, len(taken) :]
        chosen: list[Point] = []
        is_open = np.ones(len(candidates), bool)
        for _ in range(min(len(candidates), _MOST_INVALID)):
            # Where no draw shows a gain, this takes the first on the list.
            at = int(np.where(is_open, np.maximum(gains, won[:, None]).mean(axis=0), -1.0).argmax())
            is_open[at] = False
            if self._allows(candidates[at]):
                chosen, won = [*chosen, candidates[at]], np.maximum(won, gains[:, at])
                if len(chosen) == _EACH_ROUND:
                    break
        return chosen

    def _shortlist(
        self, outlook: _Outlook, centres: Points, reach: Floats, taken: list[Point], held: ArrayLike = False
    ) -> list[Point]:
        """Random designs, and then twice more about the best of them. The most promising comes first.

        Along the axes that are `held`, they stay where the first centre is.
        """
        promise: dict[Point, float] = {}
        known, ranked = {*self._race.samples, *self._invalid, *taken}, list[Point]()
        for _ in range(3):
            scattered = np.where(held, centres[0], self._space.scattered(centres, _CANDIDATES, reach, self._generator))
            if new := [point for point in as_points(scattered) if point not in known and point not in promise]:
                scores = outlook.log_promise(np.array(new)) + self._log_chance_valid(np.array(new))
                promise |= zip(new, scores.tolist(), strict=True)
                ranked = sorted(promise, key=lambda point: -promise[point])
                centres, reach = np.array(ranked[:20]), reach / 3
        # The best are often all alike, so half of the list is spread over those that follow.
        return ranked[: _SHORTLIST // 2] + ranked[_SHORTLIST // 2 :: 6][: _SHORTLIST // 2]

    def _log_chance_valid(self, points: Points) -> Floats:
        if not self._invalid:
            return np.zeros(len(points))
        valid, invalid = (
            self._distances(points, np.array(list(each))).min(axis=1) for each in (self._race.samples, self._invalid)
        )
        # Promise can differ by many powers of ten, so this must fall steeply beyond halfway to an invalid design.
        return -np.logaddexp(0.0, 8 * np.log(valid / invalid))

    def _distances(self, points: Points, others: Points) -> Floats:
        """Squared, in shares of each axis. Two values with no order lie a third of an axis apart."""
        squares = np.zeros((len(points), len(others)))
        for axis, own, other in zip(self._space.axes, points.T, others.T, strict=True):
            gaps = own[:, None] - other
            squares += (gaps != 0) / 9 if axis.numbers is None else (gaps / len(axis.values)) ** 2
        return squares


class _Outlook:
    """What surrogates of the cost and the shortfall expect a design to gain over the leader.

    While no design is within the limit, the gain is in the shortfall.
    """

    def __init__(self, space: Space, points: Points, expected: Floats, race: Race, leader: Point) -> None:
        (costs, cost_errors), (shortfalls, errors) = expected.transpose(1, 2, 0)
        shortfalls = shortfalls.clip(0.0)
        loses = shortfalls > 0
        # Where the limit is far below any loss that was seen, the least losses set the scale.
        floor = max(_FLOOR * race.limit, np.quantile(shortfalls[loses], 0.1) if loses.any() else 0.0) or 1.0
        logs, errors = np.log(shortfalls + floor), errors / (shortfalls + floor)
        if len(space.axes) + 2 < loses.sum() < len(points):
            # No loss is a plateau, which hides where losses begin. Carrying their slope on below zero shows it.
            carried_on = Surrogate(space, points[loses], logs[loses], errors[loses]).predict(points)[0]
            logs = np.where(loses, logs, np.minimum(carried_on, logs))
        self._shortfall = Surrogate(space, points, logs, errors)
        self._cost = Surrogate(space, points, costs, cost_errors) if race.meets(leader) else None
        self._limit = math.log(max(race.limit, 0.0) + floor)
        self._to_beat = race.samples[leader].cost.mean if self._cost else max(float(logs.min()), self._limit)

    def log_promise(self, points: Points) -> Floats:
        """The logarithm of the expected gain."""
        shortfall, doubt = self._shortfall.predict(points)
        if self._cost is None:
            return _log_expected_gain(self._to_beat - shortfall, doubt)
        cost, cost_doubt = self._cost.predict(points)
        return _log_expected_gain(self._to_beat - cost, cost_doubt) + log_ndtr((self._limit - shortfall) / doubt)

    def gains(self, points: Points, generator: np.random.Generator) -> Floats:
        """As [draw, point]."""
        shortfalls = self._shortfall.draw(points, _DRAWS, generator)
        if self._cost is None:
            return (self._to_beat - shortfalls).clip(0.0)
        return (self._to_beat - self._cost.draw(points, _DRAWS, generator)).clip(0.0) * (shortfalls <= self._limit)


def _log_expected_gain(mean: Floats, spread: Floats) -> Floats:
    """Of the part above zero of a normal variable. Far below zero, the tail is carried on so as to keep the order."""
    score = mean / spread
    near = score.clip(-6.0)
    gain = near * ndtr(near) + np.exp(-(near**2) / 2) / math.sqrt(2 * math.pi)
    return np.log(spread * gain) - (score**2 - near**2) / 2
