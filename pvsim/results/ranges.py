"""From fitted surfaces to what a reader is told: ranges, drivers and the chance that a choice is right."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pvsim.floats import Floats
from pvsim.results.estimates import Estimate, with_interval
from pvsim.results.metrics import ALL_METRICS, MISSED
from pvsim.results.surfaces import REFITS, Surface, fit_surface

QUANTILES = {"p5": 0.05, "p50": 0.5, "p95": 0.95}
POPULATION = 4096
_REFITTED = 1024  # of the population
_ALIKE = 0.9  # the rank correlation of two trends
_MEAN_OUTAGE, _ITS_PARTS = "mean_outage_h", ("lole_h_per_year", "lolf_per_year")

Values = Mapping[str, Floats]
Driver = dict[str, float | str]


@dataclass(frozen=True, eq=False)
class Points:
    """Sets of inputs, as [row, column]. Each column has a mean of 0 and a variance of 1."""

    drawn: Floats  # those that were simulated
    population: Floats  # many more, at which surfaces are read
    others: Floats  # as many again, independent of those
    paths: Sequence[str]  # for each column. The weather has several

    def only(self, columns: Sequence[int]) -> Points:
        drawn, population, others = (each[:, columns] for each in (self.drawn, self.population, self.others))
        return Points(drawn, population, others, [self.paths[at] for at in columns])


@dataclass(frozen=True, eq=False)
class Spread:
    """An expected figure at each of the population's sets of inputs."""

    values: Floats
    refitted: Floats  # [refit, row], at the first rows: as other lifetimes might have given it

    def quantile(self, chance: float) -> Estimate:
        se = _error(np.quantile(self.refitted, chance, axis=1))
        return with_interval(float(np.quantile(self.values, chance)), se, REFITS)

    def as_json(self) -> dict[str, float]:
        chances = list(QUANTILES.values())
        errors = map(_error, np.quantile(self.refitted, chances, axis=1))
        found = dict(zip(QUANTILES, np.quantile(self.values, chances).tolist(), strict=True))
        return found | {f"{name}_se": error for name, error in zip(QUANTILES, errors, strict=True)}

    def combined(self, other: Spread, operation: Callable[[Floats, Floats], Floats]) -> Spread:
        return Spread(operation(self.values, other.values), operation(self.refitted, other.refitted))


@dataclass(frozen=True, eq=False)
class Response:
    """How one case's metrics answer to the inputs. Cases with the same `points` are paired."""

    points: Points
    columns: Sequence[int]  # those that this case is in doubt about
    drawn: Values  # by metric: [draw, lifetime]
    plain: Values  # by metric: each lifetime at the stated inputs

    def spread(self, metric: str) -> Spread:
        if metric == _MEAN_OUTAGE:  # a draw has too few outages for a ratio of its own
            hours, outages = read([self._surface(name) for name in _ITS_PARTS], self._own_points)
            return hours.combined(outages, lambda top, bottom: top / np.where(bottom > 0, bottom, np.inf))
        return read([self._surface(metric)], self._own_points)[0]

    def drivers(self, metric: str) -> list[Driver]:
        return drivers(self._surface(metric), self._own_points)

    def changes_to(self, others: Sequence[Response], metric: str) -> tuple[list[Spread], list[Surface]]:
        """Each is fitted to the paired differences, which are far less noisy than either case."""
        drawn, plain = self.drawn[metric], self.plain[metric]
        surfaces = [
            fit_surface(self.points.drawn, each.drawn[metric] - drawn, each.plain[metric] - plain) for each in others
        ]
        if metric == _MEAN_OUTAGE:
            return [each.spread(metric).combined(self.spread(metric), np.subtract) for each in others], surfaces
        return read(surfaces, self.points), surfaces

    @cached_property
    def _own_points(self) -> Points:
        """A case with no doubts of its own keeps all the columns, and is found not to depend on them."""
        return self.points.only(self.columns) if self.columns else self.points

    def _surface(self, metric: str) -> Surface:
        inputs, drawn, plain = self._own_points.drawn, self.drawn[metric], self.plain[metric]
        if ALL_METRICS[metric].unit == "share" and ALL_METRICS[metric].more_is_better:
            # It is the shortfall that grows in proportion.
            short = fit_surface(inputs, 1 - drawn, 1 - plain)
            limits = (0.0 if drawn.min() >= 0 else -np.inf, 1 - short.limits[0])
            turned = replace(short, origin=1 - short.origin, scale=-short.scale, misfits=-short.misfits)
            return replace(turned, limits=limits, at_zero=1.0)
        surface = fit_surface(inputs, drawn, plain)
        return replace(surface, limits=(0.0, 1.0)) if metric == MISSED else surface


def read(surfaces: Sequence[Surface], points: Points) -> list[Spread]:
    """Those whose trends are alike take their misfits from the same draws, so that they keep in step."""
    rows, roughest = points.population, max(surfaces, key=lambda each: each.misfits.var())
    spreads = []
    for each in surfaces:
        nearest = (roughest if _are_alike(each, roughest) else each).nearest_draws(rows)
        spreads.append(Spread(each.values(rows, nearest), each.refitted(rows[:_REFITTED], nearest[:, :_REFITTED])))
    return spreads


def _are_alike(one: Surface, other: Surface) -> bool:
    correlations = np.asarray(np.corrcoef([each.drawn.argsort().argsort() for each in (one, other)]))
    return np.array_equal(one.is_zero, other.is_zero) and abs(correlations[0, 1]) > _ALIKE


def drivers(surface: Surface, points: Points) -> list[Driver]:
    """Shapley effects: an input's own part of the variance, and an equal part of what it does together with others.

    Each row moves from one set of inputs to another, an input at a time in a random order. Half the square of the
    whole change estimates the variance, and is shared out by the steps.
    """
    paths = list(dict.fromkeys(points.paths))
    owners = np.array([paths.index(path) for path in points.paths])
    turns = np.random.default_rng(0).permuted(np.tile(np.arange(len(paths)), (len(points.others), 1)), axis=1)

    def figures(step: int) -> Floats:
        """[1 + refit, row], once so many inputs have moved."""
        inputs = np.where(turns[:, owners] < step, points.others, points.population)
        return np.vstack([surface.smooth(inputs), surface.smooth_refitted(inputs)])

    before = figures(0)
    whole, parts = figures(len(paths)) - before, np.zeros((1 + REFITS, len(paths)))
    for step in range(len(paths)):
        after = figures(step + 1)
        parts += (whole * (after - before)) @ (turns == step) / (2 * len(turns))
        before = after
    parts = np.maximum(parts, 0)
    totals = parts.sum(axis=1, keepdims=True) + surface.misfits.var()
    shares, *refitted = parts / np.where(totals > 0, totals, 1.0)
    return [
        {"path": paths[at], "share": float(shares[at]), "share_se": _error(np.array(refitted)[:, at])}
        for at in np.argsort(-shares, kind="stable")
    ]


def odds(changes: Sequence[Spread], more_is_better: bool) -> list[dict[str, float]]:
    """For the base case, then for each that differs from it by one of these. Sampling error counts as doubt too."""
    gains = np.array([np.zeros(changes[0].refitted.size), *(each.refitted.ravel() for each in changes)])
    gains *= 1 if more_is_better else -1
    regrets = gains.max(axis=0) - gains
    is_best = regrets == 0
    return [
        {
            "chance_better": float((gain > 0).mean()),
            "chance_worse": float((gain < 0).mean()),
            "chance_best": float((best / is_best.sum(axis=0)).mean()),
            "cost_if_wrong": float(regret[~best].mean()) if not best.all() else 0.0,
            "expected_regret": float(regret.mean()),
        }
        for gain, regret, best in zip(gains, regrets, is_best, strict=True)
    ]


def _error(refitted: Floats) -> float:
    """From the middle two thirds, since an exponential can throw a few refits very far."""
    return float(np.ptp(np.quantile(refitted, [0.1587, 0.8413])) / 2)
