"""One replication as a few lifetimes on the same random numbers, with weights that sum to one.

The first lifetime is spared every rare failure. Each stage then moves weight from the lifetimes so far to one more,
in which one of its failures is forced: from each, the chance that such a failure would have come in it.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pvsim.floats import Floats
from pvsim.rare.completion import Completions
from pvsim.rare.hazards import Spared, pick
from pvsim.rare.patterns import Stages
from pvsim.rare.steering import Forced, Steered
from pvsim.simulation import outcome
from pvsim.simulation.components.draws import RandomStreams
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.model import Plant
from pvsim.simulation.outcome import Outcomes

# Beside the weighted means, a replication keeps each lifetime's years of these flows, for quantiles and maxima,
UNBLENDED_FLOWS = (
    "delivered_kwh", "unserved_kwh", "longest_spell_h", "revenue", "maintenance_cost", "total_cost",
    "contract_availability", "guarantee_missed", "damages",
)  # fmt: skip
# and these outcomes of its first lifetime.
ORDINARY = ("yearly", "present", "costs", "kinds", "guarantee")
_LEAST_WEIGHT = 1e-200
_UNBLENDED_ROWS = [outcome.YEARLY.index(flow) for flow in UNBLENDED_FLOWS]


def simulate_batch(plant: Plant, stages: Stages, replications: Iterable[int], attributes: bool) -> Outcomes:
    if not stages:
        return outcome.simulate_batch(plant, replications, attributes)
    completions = Completions(plant, stages)
    return outcome.stacked(lambda replication: _observe(completions, replication, attributes), replications)


def _observe(completions: Completions, replication: int, attributes: bool) -> Outcomes:
    plant, streams = completions.plant, RandomStreams(completions.plant.seed, replication)
    plans: list[list[Forced]] = []
    spared: list[Spared] = []
    outcomes: list[Outcomes] = []
    ideal = None

    def add_lifetime(plan: list[Forced]) -> None:
        nonlocal ideal
        steered = Steered(completions, streams, plan)
        lifetime = simulate(plant, replication, steered, ideal)
        ideal = lifetime.ideal
        plans.append(plan)
        spared.append(Spared(steered, lifetime))
        outcomes.append(outcome.outcome(lifetime, attributes))

    add_lifetime([])
    weights = np.ones(1)
    for stage in range(completions.stage_count):
        hazards = [each.in_stage(stage) for each in spared]
        moved = weights * [hazard.chance for hazard in hazards]
        if (total := moved.sum()) > _LEAST_WEIGHT:
            generator = streams.generator("rare", str(stage))
            parent, _ = pick(moved, generator.random())
            weights = weights - moved
            forced, ratio = hazards[parent].draw(generator, greatest_ratio=1 + weights[parent] / total)
            # Up to the forced failure the new lifetime is its parent. What came after may now go another way.
            add_lifetime([*(each for each in plans[parent] if each.may_precede(forced)), forced])
            # The ratio is 1 on average, so the parent can make up the difference with no bias.
            weights[parent] = max(weights[parent] + total * (1 - ratio), 0.0)
            weights = np.append(weights, total * ratio)
    return _blend(outcomes, weights, completions.stage_count + 1)


def _blend(outcomes: list[Outcomes], weights: Floats, width: int) -> Outcomes:
    first, lacking = outcomes[0], width - len(outcomes)
    # As changes from the first, so that what is the same in all stays exact.
    means = {
        name: value + sum(weight * (each[name] - value) for weight, each in zip(weights[1:], outcomes[1:], strict=True))
        for name, value in first.items()
    }
    return means | {
        "weights": np.append(weights, np.zeros(lacking)),
        "unblended": np.array([each["yearly"][_UNBLENDED_ROWS] for each in outcomes + [first] * lacking]),
        **{f"ordinary_{name}": first[name] for name in ORDINARY},
    }
