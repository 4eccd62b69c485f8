"""Estimates from the outages of many lifetimes. Outages of one lifetime are not independent, but lifetimes are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from pvsim.conditions.laws import law_of
from pvsim.floats import Floats
from pvsim.results.estimates import CONFIDENCE, Estimate, estimate, possible, ratio_samples, widened
from pvsim.scenario.operation import SPARES
from pvsim.simulation.chance import comes_by_chance
from pvsim.simulation.model import Group, Mode, Plant
from pvsim.simulation.outage.probing import LONGEST_OUTAGE_H
from pvsim.year import HOURS_PER_YEAR, MONTH_OF_HOUR

CARRIED_SHARES = {"p90": 0.9, "p99": 0.99}
_ERRORS = float(ndtri((1 + CONFIDENCE) / 2))
_ROUNDING = 1e-12
_SELDOM = 10  # faults of one mode that are expected in all lifetimes together


def seldom_down_share(plant: Plant, lifetimes: int) -> float:
    """The share of the time, at most, that is taken by faults of major units which so few lifetimes may well miss."""
    down_h = sum(
        jobs * min(_down_h(plant, group, mode), plant.horizon_h / 2)
        for group, mode in plant.modes
        if group.is_major and comes_by_chance(mode) and (jobs := group.expected_jobs_of(mode)) * lifetimes < _SELDOM
    )
    return min(down_h / plant.horizon_h, 1.0)


def _down_h(plant: Plant, group: Group, mode: Mode) -> float:
    """The mean time from a fault to the end of its repair, if the shelf is empty."""
    hidden_h = 0.0
    if detection := group.detections.get(mode.detection or ""):
        hidden_h = law_of(detection.delay).mean_h if detection.delay else math.inf
        if detection.inspect_every_h:
            hidden_h = min(hidden_h, detection.inspect_every_h * (1 / detection.probability - 0.5))
        for every_h, chance in plant.maintenance.surveys_of(group.kind).values():
            hidden_h = min(hidden_h, every_h * (1 / chance - 0.5))
    part_h = (
        law_of(group.stores[mode.store].lead_time).mean_h + plant.calendars[SPARES].mean_wait_h if mode.store else 0
    )
    crew_h = plant.maintenance.all_trades[mode.trade].response_time_h + plant.calendars[mode.trade].mean_wait_h
    return hidden_h + part_h + mode.needs_crew * crew_h + mode.work.mean_h


@dataclass(frozen=True, eq=False)
class Survival:
    start_h: Floats  # [lifetime, outage]
    served_h: Floats  # the same. An outage that was carried to its end has `followed_h`
    followed_h: float
    lifetimes_differ: bool = True  # in more than the starts of their outages
    seldom_down: float = 0.0  # see `seldom_down_share`. Intervals allow for the loss of every outage in that time

    def chance(self, length_h: float, among: NDArray[np.bool_] | None = None) -> Estimate:
        """That an outage of this length is ridden out, of all outages or of those marked."""
        among = np.ones(self.served_h.shape, bool) if among is None else among
        figure = self._sampled(length_h, among)
        # Survival falls with length, so the nearest length at which outages differ may give a closer bound.
        if figure.mean == 1 and (shortest_h := self.served_h[among].min()) < self.followed_h:
            figure = replace(figure, low=max(figure.low, self._sampled(np.nextafter(shortest_h, np.inf), among).low))
        elif figure.mean == 0:
            figure = replace(figure, high=min(figure.high, self._sampled(self.served_h[among].max(), among).high))
        return possible(widened(figure, -self.seldom_down * figure.mean), 1.0)

    def _sampled(self, length_h: float, among: NDArray[np.bool_]) -> Estimate:
        figure = estimate(ratio_samples((among & (self.served_h >= length_h)).sum(axis=1), among.sum(axis=1)))
        if figure.se > _ROUNDING:
            return figure
        unseen = self._unseen_share(int(among.sum()))
        return widened(_exactly(figure.mean), -unseen * figure.mean, unseen * (1 - figure.mean))

    def by_month(self, lengths_h: Sequence[float]) -> list[list[Estimate]]:
        months = MONTH_OF_HOUR[self.start_h.astype(int) % HOURS_PER_YEAR]
        return [[self.chance(each, months == month) for each in lengths_h] for month in range(12)]

    def by_hour(self, lengths_h: Sequence[float]) -> list[list[Estimate]]:
        hours = self.start_h.astype(int) % 24
        return [[self.chance(each, hours == hour) for each in lengths_h] for hour in range(24)]

    def minus(self, other: Survival, length_h: float) -> Estimate:
        """Lifetime by lifetime, so that what both have in common cancels."""
        own, others = ((each.served_h >= length_h).sum(axis=1) for each in (self, other))
        figure = estimate((own - others) / self.served_h.shape[1])
        if figure.se <= _ROUNDING:
            unseen = max(each._unseen_share(each.served_h.size) for each in (self, other))
            mine, theirs = self.chance(length_h), other.chance(length_h)
            low, high = (
                max(figure.mean - unseen, mine.low - theirs.high),
                min(figure.mean + unseen, mine.high - theirs.low),
            )
            figure = Estimate(figure.mean, 0.0, low, high)
        figure = widened(figure, -self.seldom_down, other.seldom_down)
        return Estimate(figure.mean, figure.se, max(figure.low, -1.0), min(figure.high, 1.0))

    def carried_h(self, share: float) -> Estimate:
        """The longest outage that this share of outages is ridden out for.

        Its interval is that of the share, read off the curve of survival (Woodruff's method). An end that lies beyond
        the hours followed is given as the longest outage that can be asked about.
        """
        carried_h, lost = self.served_h, 1 - share
        in_order = np.sort(carried_h, axis=None)

        def length_at(lost: float) -> float:
            return float(in_order[min(int(lost * len(in_order) + 1e-9), len(in_order) - 1)]) if lost > 0 else 0.0

        length_h = length_at(lost)
        # Outages that end at just this length count in part, so that the share is met exactly.
        before, at = (carried_h < length_h).mean(axis=1), (carried_h == length_h).mean(axis=1)
        figure = estimate(before + at * (lost - before.mean()) / at.mean())
        # Where many end together the lifetimes look alike, so the error is at least that of independent outages.
        least = _ERRORS * math.sqrt(share * lost / len(in_order))
        low_h, high_h = (
            length_at(min(figure.low, lost - least) - self.seldom_down),
            length_at(max(figure.high, lost + least)),
        )
        if high_h < self.followed_h:
            return Estimate(length_h, (high_h - low_h) / (2 * _ERRORS), low_h, high_h)
        return Estimate(length_h, max(length_h - low_h, high_h - length_h) / _ERRORS, low_h, LONGEST_OUTAGE_H)

    def _unseen_share(self, outages: int) -> float:
        """Where all lifetimes agree: the greatest share of others that would be missed one time in twenty."""
        return 1 - (1 - CONFIDENCE) ** (1 / (len(self.served_h) if self.lifetimes_differ else outages))


def _exactly(value: float) -> Estimate:
    return Estimate(value, 0.0, value, value)
