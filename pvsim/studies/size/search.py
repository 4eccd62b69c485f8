"""Choose which designs of a large space to enter in the race, a round at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from pvsim.floats import Floats
from pvsim.studies.size.outlook import Outlook
from pvsim.studies.size.race import Race
from pvsim.studies.size.space import Point, Points, Space, as_points
from pvsim.studies.size.surrogate import one_thread

_EACH_ROUND = 4  # designs from each of the two views: of the whole space, and of the leader's surroundings
_NEARBY = 10  # designs for each axis, that make up those surroundings
_CANDIDATES, _SHORTLIST, _MOST_INVALID = 600, 120, 40
_MOST_DETOURS, _MOST_DIAGONALS = 20, 20
_OTHER_LIMITS, _FRONTIER_ROUNDS = (0.25, 0.5, 2.0, 4.0), 2
_PROGRESS = 0.001  # a lesser share of the cost is no reason to go on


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

    @one_thread()
    def run(self, starts: Sequence[Point] = (), patience: int | None = None) -> Point:
        """Until `patience` rounds in a row, and then the leader's neighbours, bring nothing better."""
        race, idle = self._race, 0
        patience = 2 + sum(size > 1 for size in self._space.shape) if patience is None else patience
        leader = race.run(self._new(starts))
        mark = race.standing(leader)
        while idle <= patience and len(race.samples) < self._most:
            is_last = idle == patience
            proposed = self._around(leader) if is_last else self._propose(leader, with_detours=idle % 3 == 2)
            leader = race.run(self._new(proposed))
            misses, figure, _ = now = race.standing(leader)
            if (misses, figure + _PROGRESS * abs(figure)) < mark[:2]:
                idle, mark = 0, now
            else:
                idle += 1
        self.has_settled = idle > patience
        return leader

    @one_thread()
    def trace_frontier(self) -> None:
        """Try a few designs for stricter and looser targets, to show what reliability costs."""
        race = self._race
        for _ in range(_FRONTIER_ROUNDS if race.limit > 0 and race.meets(race.leader) else 0):
            points, expected = self._known(race.leader)
            costs, shortfalls = expected[:, :, 0].T
            proposed = []
            for limit in race.limit * np.array(_OTHER_LIMITS):
                if (within := shortfalls <= limit).any():
                    best = np.where(within, costs, np.inf).argmin()
                    proposed += self._best_near(tuple(points[best]), points, expected, limit, float(costs[best]))
            race.run(self._new(proposed))

    def _around(self, leader: Point) -> list[Point]:
        """Its neighbours, and some that lie diagonally from it.

        One battery replacement fewer makes a cliff in the cost that runs across paths, and that surrogates smooth away.
        """
        diagonals = [point for point in self._space.diagonals(leader) if point not in self._race.samples]
        some = self._generator.permutation(len(diagonals))[:_MOST_DIAGONALS]
        return self._space.neighbours(leader) + [diagonals[at] for at in some]

    def _new(self, points: Sequence[Point]) -> list[Point]:
        new = [point for point in as_points(points) if point not in self._race.samples and self._allows(point)]
        return new[: max(self._most - len(self._race.samples), 0)]

    def _allows(self, point: Point) -> bool:
        if point not in self._invalid and not self._is_valid(point):
            self._invalid[point] = None
        return point not in self._invalid

    def _propose(self, leader: Point, with_detours: bool) -> list[Point]:
        race, space = self._race, self._space
        points, expected = self._known(leader)
        to_beat = race.samples[leader].cost.mean if race.meets(leader) else None
        chosen = self._best_near(leader, points, expected, race.limit, to_beat)
        whole = Outlook(space, points, expected, race.limit, to_beat)
        anywhere = self._generator.integers(space.shape, size=(_CANDIDATES, len(space.axes)))
        chosen += self._best(whole, np.vstack([points, anywhere]), np.array(space.shape) / 3, chosen)
        return chosen + (self._detours(whole, leader) if with_detours else [])

    def _known(self, leader: Point) -> tuple[Points, Floats]:
        """The designs in the race, and what is expected of each."""
        samples = self._race.samples
        return np.array(list(samples)), np.array([self._race.expected(point, leader) for point in samples])

    def _best_near(
        self, centre: Point, points: Points, expected: Floats, limit: float, to_beat: float | None
    ) -> list[Point]:
        nearest = self._distances(np.array([centre]), points)[0].argsort(kind="stable")
        near = nearest[: _NEARBY * (len(self._space.axes) + 1)]
        outlook = Outlook(self._space, points[near], expected[near], limit, to_beat)
        return self._best(outlook, np.array([centre]), points[near].std(axis=0), [])

    def _detours(self, outlook: Outlook, leader: Point) -> list[Point]:
        """For each neighbour of the leader, the best design that shares its change, however little that promises.

        They test surrogates that are surer than they should be, as beside a kink or of a make that was seldom tried.
        """
        neighbours, reach, found = self._space.neighbours(leader), np.array(self._space.shape) / 6, list[Point]()
        for at in self._generator.permutation(len(neighbours))[:_MOST_DETOURS]:
            start = np.array([neighbours[at]])
            shortlist = self._shortlist(outlook, start, reach, [], held=start[0] != leader)
            found += islice(filter(self._allows, shortlist[:_EACH_ROUND]), 1)
        return found

    def _best(self, outlook: Outlook, centres: Points, reach: Floats, taken: list[Point]) -> list[Point]:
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
        self, outlook: Outlook, centres: Points, reach: Floats, taken: list[Point], held: ArrayLike = False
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
