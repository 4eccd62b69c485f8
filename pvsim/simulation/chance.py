"""Whether anything in a plant is left to chance. Only where nothing is does one lifetime give the exact answer."""

from __future__ import annotations

from pvsim.conditions.laws import law_of
from pvsim.physics.laws import Fixed
from pvsim.simulation.model import Group, Mode, Plant


def comes_by_chance(mode: Mode) -> bool:
    """True for an event, and for a failure whose life is random or which only some units have."""
    if mode.expected_per_unit == 0 or mode.share == 0:
        return False
    life = mode.life or mode.metered_life
    varies = mode.share < 1 or mode.plant_spread > 0 or not isinstance(life, Fixed)
    return mode.cause == "event" or (life is not None and varies)


def has_chance(plant: Plant) -> bool:
    """A policy counts, since it may draw random numbers of its own."""
    worked_on = [(group, mode) for group, mode in plant.modes if mode.expected_per_unit > 0]
    return (
        plant.variability.is_random
        or bool(plant.policies)
        or (plant.cuts is not None and plant.cuts.is_random)
        or (plant.tank is not None and not isinstance(law_of(plant.tank.delay), Fixed))
        or any(mode.drawn_loss for _, mode in worked_on)
        or any(comes_by_chance(mode) or _takes_a_random_time(plant, group, mode) for group, mode in worked_on)
    )


def _takes_a_random_time(plant: Plant, group: Group, mode: Mode) -> bool:
    detection, store = group.detections.get(mode.detection or ""), group.stores.get(mode.store or "")
    waits = [law_of(time) for time in (detection and detection.delay, store and store.lead_time) if time]
    chances = [chance for _, chance in plant.maintenance.surveys_of(group.kind).values()]
    may_be_missed = detection is not None and min([detection.probability, *chances]) < 1
    return may_be_missed or not all(isinstance(law, Fixed) for law in (mode.work, *waits))
