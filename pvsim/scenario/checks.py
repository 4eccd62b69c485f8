"""Rules that span several blocks of a scenario."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pvsim.errors import Problem, suggest
from pvsim.scenario.document import Document, KeyPath
from pvsim.scenario.maintenance_checks import maintenance_conflicts
from pvsim.scenario.placement import BUILT_IN_KINDS, Placement, named_placements, placements
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.prices import price_conflicts
from pvsim.scenario.reliability import MAIN_MODE, PREVENTIVE_MODE, WEAR_MODE, failure_key

MAX_COMPONENTS = 20_000_000
_LEAST_SWING = 0.01 - 1e-9
BASE_CASE = "base"
SUN_AND_STORAGE = "sun_and_storage"  # the cause of loss that is no kind of component


def conflicts(plant: PlantSettings, document: Document) -> Iterator[Problem]:
    problem = document.problem
    placed = named_placements(plant)
    kinds = sorted({placement.kind for placement in placed})

    for path in _left_empty(document.content, ()):
        if document.places.get(path, ("", None))[1]:
            yield problem(
                path, "is empty, which could mean absent or default", "remove it, or write {} for a block's defaults"
            )

    total = sum(placement.count for placement in placed)
    if total > MAX_COMPONENTS:
        message = f"the plant has {total:,} components; the limit is {MAX_COMPONENTS:,}"
        yield problem("arrays", message, "check the counts, or simulate one block of the plant")

    names = [array.name or str(position) for position, array in enumerate(plant.arrays)]
    for position, array in enumerate(plant.arrays):
        if names[position] in names[:position]:
            yield problem(f"arrays.{position}.name", f"two arrays are called '{names[position]}'", "rename one")
        if array.module.degradation_per_year * (plant.years - 1) > 1:
            key = f"arrays.{position}.module.degradation"
            yield problem(key, f"takes the power below zero within {plant.years} years", "lower it, or years")

    for placement in placed:
        if f"parts.{placement.kind}" in placement.path and placement.kind in {*BUILT_IN_KINDS, SUN_AND_STORAGE}:
            yield problem(placement.path, "this name is taken by pvsim", "choose another, or use the built-in key")
        if placement.level == "battery" and plant.battery is None:
            yield problem(f"{placement.path}.level", "the plant has no battery", "add one, or change the level")

    if plant.load is None and not placements(plant):
        yield problem("arrays", "the plant has nothing in it", "add an array, or a load and what serves it")
    if plant.charge_controller and all(array.inverter for array in plant.arrays):
        fix = "remove it, or remove an array's inverter to put that array on the DC bus"
        yield problem("charge_controller", "no array feeds the DC bus", fix)
    if plant.generator and plant.generator.is_present and plant.load is None:
        yield problem("generator", "there is no load to serve", "add a load, or remove the generator")

    yield from (problem(*each) for each in _operation_conflicts(plant, placed))
    yield from (problem(*each) for each in _guarantee_conflicts(plant, kinds))
    yield from (problem(*each) for each in price_conflicts(plant, placed))
    for name, event in plant.events.items():
        for kind in event.strikes:
            key, struck = f"events.{name}.strikes.{kind}", [each.settings for each in placed if each.kind == kind]
            if not struck:
                yield problem(key, "the plant has no such component", suggest(kind, kinds))
            elif not event.repair and not all(component.repair for component in struck):
                yield problem(key, "no repair is given for it", "add a repair to the event or to the component")
            elif name in (MAIN_MODE, PREVENTIVE_MODE, WEAR_MODE) or any(name in each.modes for each in struck):
                yield problem(f"events.{name}", "a failure mode has the same name", "rename the event")

    yield from (problem(*each) for each in maintenance_conflicts(plant, placed))
    if BASE_CASE in plant.variants:
        yield problem(f"variants.{BASE_CASE}", "this name is taken by the unchanged scenario", "rename the variant")


def _operation_conflicts(plant: PlantSettings, placed: list[Placement]) -> Iterator[tuple[str, str, str]]:
    """Key, message and fix. A block of size zero counts as there, so that a sizing can try it."""
    battery, generator, load = plant.battery, plant.generator, plant.load
    for placement in placed:
        component = placement.settings
        clocks = {failure_key(name): mode.failure.clock for name, mode in component.failure_modes().items()}
        clocks |= {PREVENTIVE_MODE: component.preventive.clock} if component.preventive else {}
        for key, clock in clocks.items():
            if clock == "running" and placement.kind != "generator":
                yield f"{placement.path}.{key}.clock", "only a generator has running hours", "remove clock"
    if load and load.shed_below is not None:
        if load.critical is None:
            yield "load.shed_below", "needs the share that is not shed", "add critical, such as critical: 40%"
        if battery is None:
            yield "load.shed_below", "is a state of charge, and there is no battery", "add a battery, or remove it"
    if battery and battery.grid_charging_kw and battery.reserve is None and not plant.policies:
        yield "battery.grid_charging", "charges up to the reserve, and there is none", "add reserve, such as 100%"
    if generator is None:
        return
    levels = generator.given("start_below", "stop_above")
    if battery is None and (keys := levels + ["before_battery"] * generator.before_battery):
        yield f"generator.{keys[0]}", "needs a battery", "add one, or remove this key"
    elif battery and levels:
        stop = battery.max_soc if generator.stop_above is None else min(generator.stop_above, battery.max_soc)
        if stop - max(generator.start_below or 0, battery.min_soc) < _LEAST_SWING:
            fix = "leave at least 1% between start_below and stop_above, within the battery's min_soc and max_soc"
            yield f"generator.{levels[0]}", "leaves nothing to charge", fix


def _guarantee_conflicts(plant: PlantSettings, kinds: list[str]) -> Iterator[tuple[str, str, str]]:
    if (guarantee := plant.economics.guarantee) is None:
        return
    if not plant.arrays:
        yield "economics.guarantee", "is for the arrays' output, and there are none", "add an array, or remove it"
    # Built-in kinds need not be there, so that a variant can do without one under the same contract.
    causes = sorted({*kinds, *plant.events, *BUILT_IN_KINDS, PREVENTIVE_MODE})
    for cause in guarantee.excused:
        if cause not in causes and cause in plant.maintenance.no_work:
            fix = "remove it, and compare with a variant that has no such rule to see what these days cost"
            yield "economics.guarantee.excused", f"the days without work of '{cause}' cannot be excused", fix
        elif cause not in causes:
            message = f"'{cause}' is no kind of component or event of this plant"
            yield "economics.guarantee.excused", message, suggest(cause, causes)


def _left_empty(node: Any, path: KeyPath) -> Iterator[KeyPath]:
    """Keys with no value, apart from those of changes, where that removes a key."""
    if node is None:
        yield path
    elif isinstance(node, dict | list) and not {"variants", "vary", "options"} & set(path):
        for step, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _left_empty(item, (*path, str(step)))
