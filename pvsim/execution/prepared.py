"""A scenario that is ready to simulate."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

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

    def sharing_with(self, other: Prepared) -> Prepared:
        """With the other's hourly power and load in place of its own, where they are equal."""
        own, others = self.plant.wiring, other.plant.wiring
        pairs = {name: (getattr(own, name), getattr(others, name)) for name in ("power", "load_kw", "prices")}
        wiring = own._replace(**{name: pair[1] for name, pair in pairs.items() if np.array_equal(*pair)})
        return replace(self, plant=replace(self.plant, wiring=wiring, kept={}))

    def bytes_beyond(self, other: Prepared) -> int:
        """Roughly, the memory that it takes beside the other."""
        shared = _array_bytes(other.plant)
        return _SETTINGS_BYTES + sum(size for at, size in _array_bytes(self.plant).items() if at not in shared)

    def ratings(self) -> dict[str, float]:
        settings = self.scenario.settings
        battery = settings.battery
        return {
            "pv_kw": sum(array.count * array.power_kw for array in settings.arrays),
            "battery_kwh": battery.strings * battery.units_per_string * battery.unit_capacity_kwh if battery else 0.0,
            "generator_kw": float(self.plant.wiring.sets["rating_kw"].sum()),
        }

    def seldom_drawn(self, replications: int) -> list[Risk]:
        return self.design.seldom_drawn(self.risks, replications)


def _array_bytes(plant: Plant) -> dict[int, int]:
    """By the id of each array."""
    parts = [*plant.wiring, *vars(plant).values(), *(group.keys for group in plant.groups)]
    parts += [mode.stress for _, mode in plant.modes]
    return {id(each): each.nbytes for each in parts if isinstance(each, np.ndarray)}
