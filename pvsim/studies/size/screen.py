"""Search the plant that never fails, for designs from which to start.

It bounds neither cost nor reliability, since spares do nothing in it and a failure can save fuel or bring a new unit.
So it only suggests designs, and rules none out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Runner, Series
from pvsim.rare.design import Design
from pvsim.results.metrics import NET_PRESENT_COST, lifetime_values
from pvsim.results.samples import Samples
from pvsim.simulation.model import Group, Mode, Plant
from pvsim.studies.experiment import Experiment
from pvsim.studies.size.designs import Designs
from pvsim.studies.size.race import Figure, Race, Sample
from pvsim.studies.size.search import Search
from pvsim.studies.size.space import Point
from pvsim.studies.size.target import Target

LIFETIMES, MOST_DESIGNS = 2, 100
_PATIENCE = 1
_SHARES_OF_THE_LIMIT = (1.0, 0.5, 0.2, 0.05)  # failures will use up the rest


def can_fail(plant: Plant) -> bool:
    return any(_is_failure(group, mode) for group, mode in plant.modes)


def never_failing(plant: Plant) -> Plant:
    """It keeps its weather, wear and planned work, and the outages of the grid, which a backup is there for."""
    groups = tuple(
        replace(group, modes=tuple(mode for mode in group.modes if not _is_failure(group, mode)))
        for group in plant.groups
    )
    return replace(plant, groups=groups, policies=(), kept={})


def _is_failure(group: Group, mode: Mode) -> bool:
    return mode.cause in ("failure", "event") and group.kind != "grid"


def screen(
    designs: Designs, experiment: Experiment, runner: Runner, target: Target, opening: Sequence[Point]
) -> tuple[list[Point], int]:
    """The cheapest designs for a few margins, and the number that were simulated."""

    def prepared(point: Point) -> Prepared:
        real = experiment.prepared(designs.case(point))
        return replace(real, plant=never_failing(real.plant), design=Design(), risks={})

    def finish(_: int, prepared: Prepared, samples: Samples) -> Sample:
        values = lifetime_values(samples, prepared.plant)
        figures = values[NET_PRESENT_COST], target.shortfall(values[target.metric])
        return Sample(*(Figure(float(each.mean()), each) for each in figures))

    def simulate(wanted: Sequence[tuple[Point, int]]) -> list[Sample]:
        series = [Series(partial(prepared, point), f"never failing: {designs.case(point).name}") for point, _ in wanted]
        return runner.sample_cases([(each, LIFETIMES) for each in series], finish)

    race = Race(simulate, target.most_shortfall, LIFETIMES, LIFETIMES)
    search = Search(designs.space, race, partial(designs.admit, experiment), MOST_DESIGNS, designs.generator)
    search.run(opening, _PATIENCE)
    starts = []
    for share in _SHARES_OF_THE_LIMIT:
        race.limit = share * target.most_shortfall
        starts.append(race.leader)
    experiment.release(*(designs.case(point) for point in race.samples if point not in {*starts, *opening}))
    return starts, len(race.samples)
