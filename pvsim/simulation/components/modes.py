"""A mode within one lifetime."""

from __future__ import annotations

from math import inf, log1p

import numpy as np
from numpy.typing import NDArray

from pvsim.physics.laws import Faster, Fixed, Weibull, plant_factor
from pvsim.simulation.components.clock import Clock
from pvsim.simulation.components.draws import ONE_UNIT, Draws, RandomStreams, uniforms
from pvsim.simulation.model import Plant
from pvsim.year import DAYS_PER_YEAR


class LiveMode:
    """One of `Plant.modes`, with this lifetime's stress clock and random numbers."""

    def __init__(self, plant: Plant, number: int, streams: RandomStreams, pool_day: NDArray[np.int64]) -> None:
        group, mode = plant.modes[number]

        def stream(purpose: str) -> np.uint64:
            return streams.stream(group.path, mode.name, purpose)

        self.group, self.terms = group, mode
        self.number = number  # in the plant
        # Its place among the modes of its group whose lives are counted alike.
        self.slot = sum(each.meter == mode.meter for each in group.modes[: group.modes.index(mode)])
        self.rank = plant.mode_ranks[number]
        self.name, self.loss, self.replace, self.restores = mode.name, mode.loss, mode.replace, mode.restores
        self.is_planned, self.stake_kw = mode.loss == 0, mode.loss * group.power_at_stake_kw
        self.needs_crew, self.repairable = mode.needs_crew, mode.work.mean_h < inf
        self.life = mode.life or mode.metered_life or Fixed(inf)
        if mode.plant_spread:
            chance = uniforms(streams.stream("plant_spread", group.kind), ONE_UNIT)[0, 0]
            self.life = Faster(self.life, float(plant_factor(mode.plant_spread, chance)))
        days = np.arange(len(pool_day), dtype=np.int64) % DAYS_PER_YEAR if mode.by_date else pool_day
        self.clock = None if mode.stress is None else Clock(mode.stress, days)
        jobs_per_unit = sum(each.expected_per_unit for each in group.modes)
        self.lives = Draws(self.life, stream("life"), group.keys, jobs_per_unit)
        self.work_times = Draws(mode.work, stream("work"), group.keys, mode.expected_per_unit)
        # Which of the first units have this defect, if not all do.
        has_share = mode.cause == "failure" and mode.share < 1
        self.defective = uniforms(stream("weak"), group.keys)[:, 0] < mode.share if has_share else None
        # A replacement has it too if its number from here is below 1.
        self.later_defects = None
        if has_share and mode.in_replacements and mode.share:
            law = Weibull(1.0, -1 / log1p(-mode.share))
            self.later_defects = Draws(law, stream("weak replacement"), group.keys, jobs_per_unit)
        losses = mode.drawn_loss
        self.derates = Draws(losses, stream("derate"), group.keys, mode.expected_per_unit) if losses else None
        self.drawn_losses: dict[int, float] = {}  # by unit, of its latest fault
