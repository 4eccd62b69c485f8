"""Make a plant ready to simulate."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from pvsim.climate.variability import Variability
from pvsim.conditions.calendars import Calendar
from pvsim.conditions.operating import OperatingConditions
from pvsim.floats import Floats
from pvsim.physics.power import STANDARD_IRRADIANCE
from pvsim.scenario.placement import Placement, as_built
from pvsim.scenario.plugin import Plugin
from pvsim.scenario.prices import unit_price
from pvsim.scenario.units import Invalid
from pvsim.simulation.model import Group, Plant, StoreKey, store_keepers
from pvsim.simulation.wiring import StuckExposure, wire
from pvsim.year import DAYS_PER_YEAR

Policy = tuple[Callable[..., Any], dict[str, Any]]


def assemble(
    conditions: OperatingConditions,
    variability: Variability,
    placed: Sequence[Placement],
    groups: Sequence[Group],
    named_kinds: Sequence[str],
    policies: Sequence[Policy],
    calendars: dict[str, Calendar],
    stuck_exposure: StuckExposure,
) -> Plant:
    plant = as_built(conditions.plant)
    battery = plant.battery
    rated_kw = np.reshape([array.count * array.power_kw for array in plant.arrays], (-1, 1))
    days = conditions.weather.years * DAYS_PER_YEAR
    wiring = wire(conditions, placed, stuck_exposure)
    full_kwh = float(wiring.ratings[0]["string_kwh"] * wiring.ratings[0]["battery_strings"])
    fill = 1.0
    if battery and battery.initial_soc is not None:
        fill = (battery.initial_soc - battery.min_soc) / (battery.max_soc - battery.min_soc)
    capital_cost_of = partial(_capital_cost, store_keepers(groups))
    sunlight = _by_day([each.poa_global / STANDARD_IRRADIANCE for each in conditions.exposures], days)
    return Plant(
        years=plant.years,
        seed=plant.seed,
        groups=tuple(groups),
        named_kinds=tuple(named_kinds),
        wiring=wiring,
        initial_kwh=full_kwh * fill,
        variability=variability,
        daily_sunlight_kwh=(rated_kw * sunlight).sum(axis=0),
        daily_dc_kwh=rated_kw * _by_day([each.power_per_unit for each in conditions.exposures], days),
        has_load=plant.load is not None,
        event_rates_per_h={name: float(event.rate_per_h) for name, event in plant.events.items()},
        maintenance=plant.maintenance,
        calendars=calendars,
        tank=plant.generator.tank if plant.generator else None,
        cuts=conditions.cuts,
        economics=plant.economics,
        capital_cost=plant.economics.capital_cost + sum(map(capital_cost_of, placed, groups)),
        policies=tuple(policies),
    )


def make_policy(plugin: Plugin, conditions: OperatingConditions) -> Policy:
    function = conditions.resolve(plugin)
    if not inspect.isgeneratorfunction(function):
        raise Invalid("a policy must be a SimPy process", "write a function that yields events", "function")
    try:
        inspect.signature(function).bind("site", **plugin.options)
    except TypeError as error:
        raise Invalid(f"do not fit the function: {error}", "it takes the site, then these options", "options") from None
    return function, plugin.options


def _by_day(hourly: Sequence[Floats], days: int) -> Floats:
    return np.reshape(hourly, (len(hourly), days, 24)).sum(axis=2)


def _capital_cost(keepers: dict[StoreKey, StoreKey], placement: Placement, group: Group) -> float:
    kept = [name for name in group.stores if keepers[group, name] == (group, name)]
    stock = sum(group.stores[name].stock * group.part_price(name) for name in kept)
    return placement.count * unit_price(placement.settings.capital_cost, placement.settings) + stock
