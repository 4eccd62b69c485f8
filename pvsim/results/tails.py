"""Quantiles and CVaR of years. Those of one replication are not independent, so errors come from whole ones."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from pvsim.floats import Floats
from pvsim.results.estimates import CONFIDENCE, Estimate, estimate, with_interval
from pvsim.results.metrics import CVAR, CVAR_TAIL, EXCEEDED

TAIL_FLOWS = ("delivered_kwh", "unserved_kwh", "maintenance_cost")
_RESAMPLES = 200
_MOST_AT_ONCE = 50_000  # years, over the resamples that are worked out together
_LEAST_BAD_YEARS = 10


@dataclass(frozen=True, eq=False)
class Quantile:
    figure: Estimate
    resampled: Floats  # cases with as many replications are resampled alike, so these are paired
    is_open: bool  # the sample holds too few years beyond it to bound it on that side

    def minus(self, other: Quantile, count: int, confidence: float) -> Estimate:
        own, others = self.figure, other.figure
        changes = self.resampled - other.resampled
        change = with_interval(own.mean - others.mean, float(np.std(changes - changes[0], ddof=1)), count, confidence)
        low, high = np.quantile(changes, [(1 - confidence) / 2, (1 + confidence) / 2])
        if self.is_open or other.is_open or change.se == 0:
            low, high = own.low - others.high, own.high - others.low
        return replace(change, low=min(change.low, float(low)), high=max(change.high, float(high)))


class Tail:
    """One flow's years, greatest first."""

    def __init__(
        self, flow: str, years: Floats, weights: Floats, by_year: bool = False, chances: Mapping[str, float] = {}
    ) -> None:
        """`years` is [replication, lifetime, year], and `weights` [replication, lifetime].

        `chances` names the levels to find, each by the chance that a year reaches it. Default: the flow's metrics.
        """
        self._chances = chances or {name: chance for name, (of, chance) in EXCEEDED.items() if of == flow}
        self._flow, self._years, self._weights = flow, years, weights
        self._count, lifetimes, length = years.shape
        columns = years.reshape(-1, length if by_year else 1)
        order = np.argsort(-columns, axis=0, kind="stable")
        self._falling, lifetime = np.take_along_axis(columns, order, axis=0), order if by_year else order // length
        self._owner, self._weight = lifetime // lifetimes, weights.ravel()[lifetime]
        self._total = len(columns) / lifetimes
        as_drawn = self._figures(np.ones((1, self._count)))
        self.values = {name: each[0] for name, each in as_drawn.items()}
        is_constant = (self._falling[0] == self._falling[-1]).all()
        at_once = max(_MOST_AT_ONCE // self._falling.size, 1)
        repeats = [as_drawn] * 2 if is_constant else [*map(self._figures, _resamples(self._count, at_once))]
        self._resampled = {name: np.concatenate([each[name] for each in repeats]) for name in self.values}
        self.errors = {name: np.std(each - self.values[name], axis=0, ddof=1) for name, each in self._resampled.items()}

    def quantiles(self, greatest: float | None, has_bad_lifetimes: bool = False) -> dict[str, Quantile]:
        """Over all years. No year can pass `greatest`; None says that nothing is left to chance.

        With `has_bad_lifetimes`, the lowest years may all lie in a few lifetimes. A sample that has none of those
        gives no sign of it, so it takes as many lifetimes to bound a low level as it would take single years.
        """
        found = {}
        for name, chance in self._chances.items():
            value = float(self.values[name][0])
            low, high, is_open = value, value, False
            if greatest is not None:
                size = self._effective_size(value, chance)
                above, below = _fewest_beyond(size, chance), _fewest_beyond(size, 1 - chance)
                if has_bad_lifetimes and not _fewest_beyond(self._count, 1 - chance):
                    below = 0
                falling, weight = self._falling[:, 0], self._weight[:, 0]
                high = _bound(falling, weight, above / size * self._total) if above else max(greatest, falling[0])
                low = _bound(falling[::-1], weight[::-1], below / size * self._total) if below else 0.0
                is_open = not (above and below)
            figure = Estimate(value, float(self.errors[name][0]), float(min(low, value)), float(max(high, value)))
            found[name] = Quantile(figure, np.resize(self._resampled[name], _RESAMPLES), is_open)
        return found

    def cvar_values(self) -> Floats:
        """One for each replication, whose mean is the CVaR: the level of the tail, and what lies above it."""
        return self._cvar_level + self._mean_of(np.maximum(self._years - self._cvar_level, 0)) / CVAR_TAIL

    def can_bound_cvar(self) -> bool:
        """A handful of bad years says too little of the worst. Forced ones count, however small their weights."""
        weights = self._weight[self._falling > self._cvar_level]
        bad_years = weights.sum() ** 2 / (weights**2).sum() if weights.any() else 0.0
        return max(bad_years, CVAR_TAIL * self._total) >= _LEAST_BAD_YEARS

    @cached_property
    def _cvar_level(self) -> float:
        return _level(self._falling[:, 0], self._weight[:, 0], CVAR_TAIL * self._total)

    def cvar(self) -> Estimate:
        value, se = float(self.values[CVAR][0]), float(self.errors[CVAR][0])
        skewed = estimate(self.cvar_values(), least_spread=se * math.sqrt(self._count))
        return Estimate(value, se, value + (skewed.low - skewed.mean), value + (skewed.high - skewed.mean))

    def _mean_of(self, yearly: np.ndarray) -> Floats:
        return (yearly.mean(axis=2) * self._weights).sum(axis=1)

    def _effective_size(self, level: float, chance: float) -> float:
        """The number of independent years that would show the share beyond this level as well as the sample does."""
        above, at = self._mean_of(self._years > level), self._mean_of(self._years == level)
        shares = above + at * (chance - above.mean()) / at.mean()
        # Few years in a tail can agree by luck, so they are never taken as better than independent ones.
        in_tail = self._weight[self._falling >= level if chance <= 0.5 else self._falling <= level]
        least_variance = chance * (1 - chance) * (in_tail**2).sum() / in_tail.sum() / self._total
        student = special.stdtrit(self._count - 1, (1 + CONFIDENCE) / 2) / special.ndtri((1 + CONFIDENCE) / 2)
        return chance * (1 - chance) / max(shares.var(ddof=1) / self._count * student**2, least_variance)

    def _figures(self, times_drawn: Floats) -> dict[str, Floats]:
        """From [resample, replication] to [resample, column]."""
        falling, weights, total = self._falling, times_drawn[:, self._owner] * self._weight, self._total
        above, figures = np.cumsum(weights, axis=1), {}
        for name, chance in self._chances.items():
            figures[name] = np.take_along_axis(falling, (above < chance * total - 1e-9).sum(axis=1), axis=0)
        if self._flow == "unserved_kwh":
            in_tail, least = np.clip(CVAR_TAIL * total - (above - weights), 0, weights), falling[-1]
            figures[CVAR] = least + (in_tail * (falling - least)).sum(axis=1) / (CVAR_TAIL * total)
        return figures


def tails(years: Mapping[str, Floats], weights: Floats, by_year: bool = False) -> list[Tail]:
    return [Tail(flow, years[flow], weights, by_year) for flow in TAIL_FLOWS if flow in years]


def _resamples(count: int, at_once: int) -> Iterator[Floats]:
    """How often each replication is drawn, as [resample, replication]."""
    generator = np.random.default_rng(0)
    for done in range(0, _RESAMPLES, at_once):
        rows = min(at_once, _RESAMPLES - done)
        drawn = generator.integers(count, size=(rows, count)) + count * np.arange(rows)[:, None]
        yield np.bincount(drawn.ravel(), minlength=rows * count).reshape(rows, count).astype(float)


def _level(ordered: Floats, weights: Floats, weight_passed: float) -> float:
    return float(ordered[min(int(np.searchsorted(np.cumsum(weights), weight_passed * (1 - 1e-9))), len(ordered) - 1)])


def _bound(ordered: Floats, weights: Floats, weight_passed: float) -> float:
    """Between two years it takes the outer one."""
    counted = weights > 0
    passed = int(np.searchsorted(np.cumsum(weights[counted]), weight_passed * (1 + 1e-9), "right"))
    return float(ordered[counted][max(passed - 1, 0)])


def _fewest_beyond(size: float, chance: float) -> int:
    """Of so many years, at least this many lie beyond a level that each passes by this chance, 39 times in 40."""
    risk = (1 - CONFIDENCE) / 2
    return 0 if (1 - chance) ** size >= risk else max(math.ceil(special.bdtrik(risk, size, chance)), 1)
