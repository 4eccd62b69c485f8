"""Made-up surfaces of cost and shortfall whose least cost is known exactly, to try the search on at little cost.

Each has five paths and 100,000 designs, or else continuous ranges. Prices, targets and shapes are drawn by the seed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pvsim.floats import Floats
from pvsim.scenario.experiments import Span
from pvsim.studies.size.race import Figure, Race, Sample, first_lifetimes
from pvsim.studies.size.search import Search
from pvsim.studies.size.space import Point, Space

Figures = Callable[[Floats], tuple[Floats, Floats]]  # from [axis, design] to the mean cost and shortfall


@dataclass(frozen=True)
class Surface:
    vary: dict[str, Any]
    figures: Figures
    limit: float
    noise: float  # of one lifetime's shortfall, as a share; that of its cost is a tenth of it
    is_valid: Callable[[Point], bool] = lambda point: True
    least_cost: float | None = None  # for a space that cannot be listed


def _steps(*sizes: int) -> dict[str, Any]:
    return {f"x{place}": range(size) for place, size in enumerate(sizes)}


def valley(random: np.random.Generator) -> Surface:
    """Every path stands in for every other, so the cheapest designs lie along a diagonal of the target."""
    prices, powers = random.uniform(50, 400, 5), random.uniform(0.5, 2.5, 5)

    def figures(x: Floats) -> tuple[Floats, Floats]:
        return 2000 + prices @ x, np.exp(-powers @ np.log1p(x))

    return Surface(_steps(25, 20, 10, 5, 4), figures, float(figures(np.array([9.0, 7, 4, 2, 1]))[1]), 0.3)


def hybrid(random: np.random.Generator) -> Surface:
    """Two basins: a generator with a fixed price and a fuel bill, or much more PV and battery without one."""
    prices, fixed, fuel = random.uniform(0.6, 1.6, 4) * (700, 500, 300, 400), *random.uniform(1, 6, 2) * (1500, 8000)

    def figures(x: Floats) -> tuple[Floats, Floats]:
        pv, battery, generator, reserve, spares = x
        unmet = np.minimum(np.exp(-pv / 3.5) + np.exp(-battery * (1 - 0.04 * reserve) / 2.5), 1.0)
        covered = np.minimum(generator / 6 + 0.05 * reserve * (generator > 0), 0.97)
        cost = 5000 + prices @ x[[0, 1, 2, 4]] + fixed * (generator > 0) + fuel * unmet * covered
        return cost, unmet * (1 - covered) + 0.01 * 0.25**spares

    return Surface(_steps(25, 20, 10, 5, 4), figures, random.uniform(0.006, 0.03), 0.5)


def makes(random: np.random.Generator) -> Surface:
    """Two lists of makes with no order, each make with a price and a worth of its own."""
    worths, prices = random.uniform(0.6, 1.6, (2, 5)), random.uniform(0.8, 1.25, (2, 5))

    def figures(x: Floats) -> tuple[Floats, Floats]:
        worth, price = (np.array([each[at][x[3 + at].astype(int)] for at in (0, 1)]) for each in (worths, prices))
        cost = 3000 + np.array([500, 350]) @ (price * worth * x[:2]) + 300 * x[2]
        return cost, np.exp(-worth * x[:2] / 3).sum(axis=0) + 0.05 / (1 + x[2]) ** 2

    return Surface(_steps(25, 20, 8) | dict.fromkeys(("x3", "x4"), tuple("abcde")), figures, 0.04, 0.3)


def cliff(random: np.random.Generator) -> Surface:
    """No chance, kinks, a target of no loss at all, and designs that are not valid."""
    prices, needs = random.uniform(100, 600, 5), random.uniform(0.7, 1.3, 3) * (16, 14, 4)

    def figures(x: Floats) -> tuple[Floats, Floats]:
        lacks = needs[:, None] - np.array([x[0] + 2 * x[2], x[1] + 0.4 * x[0] + x[3], x[2] + x[4]])
        return 2000 + prices @ x, lacks.clip(0).sum(axis=0)

    return Surface(_steps(25, 20, 10, 5, 4), figures, 0.0, 0.0, lambda point: point[2] <= point[1])


def smooth(random: np.random.Generator) -> Surface:
    """Four continuous ranges. By Lagrange, each path takes a share of the spending in proportion to its power."""
    prices, powers = random.uniform(100, 400, 4), random.uniform(0.8, 2.0, 4)
    best = 1500 * powers / prices

    def figures(x: Floats) -> tuple[Floats, Floats]:
        return 2000 + prices @ x, np.exp(-powers @ np.log(x))

    cost, limit = figures(best)
    return Surface({f"x{at}": Span(1, 60, "") for at in range(4)}, figures, float(limit), 0.1, least_cost=float(cost))


def many_paths(random: np.random.Generator) -> Surface:
    """Eight paths, and 1.7 million designs."""
    prices, harms, rates = random.uniform(100, 500, 8), random.uniform(0.2, 2, 8), random.uniform(0.6, 1.5, 8)

    def figures(x: Floats) -> tuple[Floats, Floats]:
        return 3000 + prices @ x, harms @ np.exp(-rates[:, None] * x)

    return Surface(_steps(*[6] * 8), figures, 0.08 * harms.sum(), 0.3)


def replacements(random: np.random.Generator) -> Surface:
    """A battery is bought again each time that it wears out, so the cost falls in steps as the battery grows."""
    prices, wear = random.uniform(0.6, 1.6, 5) * (700, 450, 500, 100, 200), random.uniform(20, 45)

    def figures(x: Floats) -> tuple[Floats, Floats]:
        pv, battery, generator, reserve, spares = x
        unmet = np.minimum(np.exp(-pv / 3.5) + np.exp(-battery * (1 - 0.04 * reserve) / 3), 1.0)
        bought_again = np.floor(wear * (1 - np.exp(-pv / 6)) / (1 + battery))
        cost = 3000 + prices @ x + prices[1] * battery * bought_again + 20000 * unmet
        return cost, unmet * 0.7**generator * (1 - 0.05 * reserve) + 0.01 * 0.25**spares

    return Surface(_steps(25, 20, 10, 5, 4), figures, random.uniform(0.03, 0.2), 0.1)


KINDS = (valley, hybrid, makes, cliff, smooth, many_paths, replacements)


@dataclass(frozen=True)
class Outcome:
    excess: float  # of the choice's cost over the least, as a share
    designs: int
    lifetimes: int


def try_search(kind: Callable[[np.random.Generator], Surface], seed: int, replications: int = 60) -> Outcome:
    """Lifetimes share their luck, as with common random numbers, and each design has some noise of its own.

    The noise of a design sums to zero over all its lifetimes, so the truth is what the whole grid would choose.
    """
    surface = kind(np.random.default_rng([seed, 0]))
    space = Space(surface.vary)

    def figures(points: Sequence[Point] | Floats) -> tuple[Floats, Floats]:
        columns = zip(space.axes, np.transpose(points), strict=True)
        return surface.figures(np.array([at if axis.numbers is None else axis.numbers[at] for axis, at in columns]))

    def luck(*key: int) -> Floats:
        skewed = np.random.default_rng([seed, *key]).exponential(size=(2, replications))
        return skewed / skewed.mean(axis=1, keepdims=True) - 1

    def sample(point: Point, count: int) -> Sample:
        noise = surface.noise * np.array([[0.1], [1.0]]) * (luck(1) + 0.3 * luck(2, *point))
        values = np.array(figures([point])) * (1 + noise[:, :count])
        return Sample(*(Figure(float(each.mean()), each) for each in values))

    least = surface.least_cost
    if least is None:
        points = np.indices(space.shape).reshape(len(space.shape), -1)
        costs, shortfalls = figures(points.T)
        least = costs[(shortfalls <= surface.limit) & surface.is_valid(points)].min()
    limit, first = surface.limit * (1 + 1e-9), first_lifetimes(replications, space.count, is_searched=True)
    race = Race(lambda wanted: [sample(*each) for each in wanted], limit, first, replications)
    generator = np.random.default_rng([seed, 3])
    starts = [*space.corners(), *space.spread(4 * len(space.axes), generator)]
    leader = Search(space, race, surface.is_valid, 400, generator).run(starts)
    excess = figures([leader])[0][0] / least - 1 if race.meets(leader) else np.inf
    return Outcome(float(excess), len(race.samples), race.lifetimes)
