"""A case's metrics with their intervals, and its paired differences from another case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pvsim.rare.steps import Risk
from pvsim.results import unseen
from pvsim.results.estimates import CONFIDENCE, Estimate, estimate, possible, widened
from pvsim.results.metrics import (
    ALL_METRICS,
    CVAR,
    DAMAGES,
    EENS,
    ENERGY,
    EXCEEDED,
    LCOE,
    LOST_ENERGY,
    MISSED,
    has_lcoe,
    lifetime_values,
    yearly_flows,
)
from pvsim.results.samples import Samples
from pvsim.results.tails import TAIL_FLOWS, tails
from pvsim.simulation.chance import has_chance
from pvsim.simulation.model import Plant

_ROUNDING = 1e-12
_MEAN_OF = {"delivered_kwh": ENERGY, "unserved_kwh": EENS, "maintenance_cost": "maintenance_cost_per_year"}


class Figures:
    """It keeps one value of each metric for each replication, and lets the samples go."""

    def __init__(self, samples: Samples, plant: Plant, seldom_drawn: Sequence[Risk] = ()) -> None:
        self.count, self.seldom_drawn = samples.count, seldom_drawn
        self.values = lifetime_values(samples, plant)
        self.undefined = set() if has_lcoe(samples) else {LCOE}  # these stand as 0, and must not be ranked
        self.least_spreads = samples.least_spreads(lambda each: lifetime_values(each, plant))
        found = {name: estimate(each, least_spread=self.least_spreads[name]) for name, each in self.values.items()}
        means, by_chance = {name: each.mean for name, each in found.items()}, has_chance(plant)

        years, weights = samples.lifetimes()
        delivered, unserved, costs = tails(years, weights)
        flows = yearly_flows(samples, plant)
        # Where the sample cannot bound a quantile, what the plant can deliver or be asked for does.
        most_kwh = [float(flows[flow].max() + np.ptp(flows[flow])) for flow in ("ideal_delivered_kwh", "demand_kwh")]
        self._quantiles = delivered.quantiles(most_kwh[0] if by_chance else None)
        self._quantiles |= unserved.quantiles(most_kwh[1] if by_chance else None)
        # Nothing bounds a year's cost, so twice the dearest year that was seen stands in for that.
        most_cost = 2 * float(years["maintenance_cost"].max())
        self._quantiles |= costs.quantiles(most_cost if by_chance and most_cost else None)
        self.values[CVAR], self.least_spreads[CVAR] = unserved.cvar_values(), 0.0
        found |= {name: each.figure for name, each in self._quantiles.items()} | {CVAR: unserved.cvar()}
        self.unbounded = {name for name, each in self._quantiles.items() if each.is_open}
        if by_chance and plant.has_load and not unserved.can_bound_cvar():
            self.unbounded.add(CVAR)
            found[CVAR] = replace(found[CVAR], high=max(most_kwh[1], found[CVAR].high))
        self._digests = {flow: hash(years[flow].tobytes() + weights.tobytes()) for flow in TAIL_FLOWS}

        self.no_loss_seen = plant.has_load and by_chance and not self.values["lole_h_per_year"].any()
        self._missed = unseen.shifts(unseen.harm_of(seldom_drawn, plant), plant, means)
        self._bounds = _bounds(found, plant, samples) if by_chance else {}
        if found[MISSED].se and not years["guarantee_missed"][:, 0].any():
            # Only forced lifetimes missed the guarantee. An ordinary one that was not drawn may miss a year too.
            room = unseen.unseen_miss_chance(self.count, plant) * weights[:, 0].mean() / plant.years
            found[MISSED] = widened(found[MISSED], room)
        if found[DAMAGES].se:
            found[DAMAGES] = widened(found[DAMAGES], unseen.room_for_more_misses(samples, plant))
        self.estimates = {}
        for name, metric in ALL_METRICS.items():
            figure = self.with_room_for_the_unseen(name, found[name])
            self.estimates[name] = possible(figure, metric.greatest) if metric.is_never_negative else figure

    def with_room_for_the_unseen(self, metric: str, figure: Estimate) -> Estimate:
        return widened(figure, unseen.ROOM * self._missed.get(metric, 0.0), self._bounds.get(metric, 0.0))

    def minus(self, other: Figures, metric: str, confidence: float = CONFIDENCE, is_twin: bool = False) -> Estimate:
        """`is_twin` says that the two are one plant, so that what neither has seen is the same in both."""
        if metric in self.undefined | other.undefined:
            return Estimate(0.0, 0.0, 0.0, 0.0)
        flow = EXCEEDED[metric][0] if metric in EXCEEDED else "unserved_kwh"
        # Years that agree say nothing of those in which a failure that was not drawn would part the two.
        is_unseen = self.missed_change(other, _MEAN_OF[flow]) != 0
        has_same_years = self._digests[flow] == other._digests[flow] and not is_unseen
        if metric in self._quantiles:
            own, others = self._quantiles[metric], other._quantiles[metric]
            return Estimate(0.0, 0.0, 0.0, 0.0) if has_same_years else own.minus(others, self.count, confidence)
        least_spread = self.least_spreads[metric] - other.least_spreads[metric]
        change = estimate(self.values[metric] - other.values[metric], confidence, least_spread)
        if metric in self.unbounded | other.unbounded and not has_same_years:
            first, second = self.estimates[metric], other.estimates[metric]
            return replace(change, low=first.low - second.high, high=first.high - second.low)
        if not is_twin and metric in self._bounds and metric in other._bounds:
            change = widened(change, self._bounds[metric], -other._bounds[metric])
        return widened(change, unseen.ROOM * self.missed_change(other, metric))

    def missed_change(self, other: Figures, metric: str) -> float:
        """What the risks that were drawn too seldom could add to the difference."""
        return self._missed.get(metric, 0.0) - other._missed.get(metric, 0.0)


def _bounds(found: dict[str, Estimate], plant: Plant, samples: Samples) -> dict[str, float]:
    """For metrics that chance could move and that never moved: how far they still may."""

    def never_moved(name: str) -> bool:
        return found[name].se <= _ROUNDING * abs(found[name].mean)

    means, chance = {name: each.mean for name, each in found.items()}, unseen.unseen_chance(samples.count, plant)
    has_jobs, harm = any(mode.expected_per_unit for _, mode in plant.modes), unseen.Harm()
    if plant.has_load and never_moved(EENS):
        harm = unseen.worst_unseen_supply(chance, means["demand_kwh_per_year"])
    if has_jobs and never_moved(LOST_ENERGY):
        harm = harm._replace(lost_kwh=chance * means["ideal_energy_kwh_per_year"])
    bounds = unseen.shifts(harm, plant, means) | ({} if has_jobs else {"eens_from_failures_kwh_per_year": 0.0})
    if plant.has_load and never_moved(unseen.CRITICAL_EENS):
        critical_kwh = float(plant.wiring.ratings[0]["critical_share"]) * means["demand_kwh_per_year"]
        bounds |= unseen.critical_shifts(unseen.worst_unseen_supply(chance, critical_kwh), plant, means)
    bounds |= unseen.guarantee_bounds(samples, plant, means)
    return {name: shift for name, shift in bounds.items() if shift and never_moved(name)}
