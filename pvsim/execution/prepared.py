"""A scenario that is ready to simulate."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from pvsim.rare.design import Design
from pvsim.rare.steps import Risk
from pvsim.scenario.loading import Scenario
from pvsim.simulation.model import Plant

_SETTINGS_BYTES = 200_000  # roughly, of a validated scenario


@dataclass(frozen=True, eq=False)
class Prepared:
    scenario: Scenario
    plant: Plant
    notes: list[str]
    warnings: list[str]
    input_hashes: dict[str, str]
    # A study sets these two. Without them every failure is left to chance.
    design: Design = field(default_factory=Design)
    risks: dict[str, Risk] = field(default_factory=dict)

    @property
    def size_bytes(self) -> int:
        """Roughly."""
        plant = self.plant
        parts = (*plant.wiring, *vars(plant).values(), *(group.keys for group in plant.groups))
        parts += tuple(mode.stress for _, mode in plant.modes)
        return _SETTINGS_BYTES + sum(each.nbytes for each in parts if isinstance(each, np.ndarray))

    def seldom_drawn(self, replications: int) -> list[Risk]:
        return self.design.seldom_drawn(self.risks, replications)
