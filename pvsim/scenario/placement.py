"""Every component of a plant, with its place in the circuit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, prod
from typing import Literal

from pvsim.scenario.equipment import Array
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import Component, Repair

Level = Literal[
    "module", "string", "array", "tracker",  # in an array
    "pv", "battery", "output",  # in series with the whole of one of these
    "battery_unit", "charge_controller", "inverter", "grid", "generator",  # in parallel with their like
]  # fmt: skip

# With the level of those that do not state their own.
_ARRAY_KINDS: dict[str, Level] = {
    "module": "module",
    "connector": "module",
    "string": "string",
    "fuse": "string",
    "fuse_connector": "string",
    "converter": "array",
    "inverter": "array",
    "tracker": "array",
}
_PLANT_KINDS: tuple[Level, ...] = ("charge_controller", "inverter", "grid", "generator")
BUILT_IN_KINDS = frozenset({*_ARRAY_KINDS, *_PLANT_KINDS, "battery"})


@dataclass(frozen=True)
class Placement:
    """All the units that one block of the scenario describes, numbered in the row-major order of `shape`."""

    path: str  # such as "arrays.roof.fuse"
    kind: str
    level: Level
    settings: Component
    shape: tuple[int, ...]  # such as (copies, strings, modules per string)
    array: int | None = None  # position in `arrays`
    serves: int = 1  # modules, strings or array copies behind one unit
    among: int = 1  # how many of those a row of units shares out; the last unit takes the rest
    modules: int = 0  # that one stopped unit takes out, or that one tracker carries, unless it is such a last one
    is_alone: bool = False  # at a module, and its stop does not open the string
    is_major: bool = True  # above the level of a string

    @property
    def count(self) -> int:
        return prod(self.shape)

    @property
    def last_size(self) -> float:
        """What the last unit of a row serves, as a share of what the first does."""
        return ((self.among - 1) % self.serves + 1) / min(self.serves, self.among)

    @property
    def units_in_series(self) -> int:
        """Neighbouring units that take out the same capacity."""
        in_series = self.level in ("module", "battery_unit", "pv", "battery", "output") and not self.is_alone
        return self.shape[-1] if in_series else 1

    def needs_crew(self, repair: Repair | None = None) -> bool:
        """Work on the grid is another party's, unless its repair says otherwise."""
        return self.kind != "grid" if repair is None or repair.needs_crew is None else repair.needs_crew


def array_path(array: Array, position: int) -> str:
    return f"arrays.{array.name or position}"


def as_built(plant: PlantSettings) -> PlantSettings:
    """The plant without a battery or generator of size zero."""
    blocks = {"battery": plant.battery, "generator": plant.generator}
    return plant.model_copy(update={name: None for name, block in blocks.items() if block and not block.is_present})


def placements(plant: PlantSettings) -> list[Placement]:
    """Those that have any units. A part of an array or of the battery is gone with it."""
    built = as_built(plant)
    return [
        each
        for each in named_placements(built)
        if each.count
        and getattr(each.settings, "has_units", True)
        and (each.array is None or plant.arrays[each.array].copies)
        and (each.level != "battery" or built.battery)
    ]


def named_placements(plant: PlantSettings) -> list[Placement]:
    """All that the scenario names, also with a size of zero."""
    found = [placement for position, array in enumerate(plant.arrays) for placement in _in_array(array, position)]
    if battery := plant.battery:
        found.append(
            Placement("battery", "battery", "battery_unit", battery, (battery.strings, battery.units_per_string))
        )
    for kind in _PLANT_KINDS:
        if settings := getattr(plant, kind):
            found.append(Placement(kind, kind, kind, settings, (getattr(settings, "count", 1),)))
    for name, each in plant.generator.others.items() if plant.generator else ():
        found.append(Placement(f"generator.others.{name}", "generator", "generator", each, (each.count,)))
    found += [Placement(f"parts.{name}", name, part.level, part, (part.count,)) for name, part in plant.parts.items()]
    return found


def _in_array(array: Array, position: int) -> Iterator[Placement]:
    members = [(kind, kind, getattr(array, kind)) for kind in _ARRAY_KINDS]
    members += [(f"parts.{name}", name, part) for name, part in array.parts.items()]
    length = array.modules_per_string
    for key, kind, settings in members:
        if settings is None:
            continue
        level, serves = getattr(settings, "level", None) or _ARRAY_KINDS[kind], getattr(settings, "serves", 1)
        depth = ("array", "string", "module").index(level)
        *rows, among = (array.count, array.strings, length)[: depth + 1]
        is_alone = level == "module" and (bool(array.module_electronics) or (key == "module" and array.module.bypassed))
        modules = min(serves, among) * (array.strings * length, length, 1 if is_alone else length)[depth]
        yield Placement(
            f"{array_path(array, position)}.{key}", kind, "tracker" if key == "tracker" else level, settings,
            (*rows, ceil(among / serves)), position, serves, among, modules, is_alone, is_major=level == "array",
        )  # fmt: skip
