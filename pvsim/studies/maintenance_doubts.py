"""Keys of maintenance that are valid, and do nothing or probably not what was meant."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from math import inf

from pvsim.conditions.calendars import closed_by
from pvsim.conditions.operating import OperatingConditions
from pvsim.inputs.messages import listed
from pvsim.scenario.operation import DEFAULT_TRADE, DELIVERIES, FUEL, SPARES, SharedStore
from pvsim.scenario.placement import placements
from pvsim.scenario.reliability import MAIN_MODE, failure_key
from pvsim.scenario.stores import with_shared_stores
from pvsim.simulation.model import Plant
from pvsim.year import DAYS_PER_YEAR

_PRICES = {"labour_cost_per_h", "call_out_cost", "crew_cost_per_h"}
_OF_CREWS = re.compile(r"maintenance\.(crews|shift|travel_time|response_time|trades)\b")
_MANY_DAYS = 120  # in a year, closed by the weather. It is illustrative
_LONG_REPAIR_H = 7 * 24  # longer than the hands-on work on any part that is kept as a spare. It is illustrative


def maintenance_notes(conditions: OperatingConditions) -> Iterator[str]:
    maintenance = conditions.plant.maintenance
    if maintenance.model_fields_set and not _asks_about_crews(conditions):
        yield from _about_crewless_repairs(conditions)
    for name in maintenance.no_work:
        days = _closed_days(name, conditions)
        whom = {count: [who for who in days if days[who] == count] for count in days.values() if count}
        for count, names in whom.items():
            yield f"maintenance.no_work.{name} closes {round(count, 1):g} days a year for: {', '.join(names)}."
    for placement in placements(conditions.plant) if maintenance.stores else ():
        own, shared = placement.settings, with_shared_stores(placement, maintenance).settings
        pairs = {"spares": (own.spares, shared.spares)}
        pairs |= {f"modes.{name}.spares": (mode.spares, shared.modes[name].spares) for name, mode in own.modes.items()}
        for key, (before, after) in pairs.items():
            if before and after is not before:
                yield f"{placement.path}.{key} is not used, since one of maintenance.stores takes its place."


def maintenance_doubts(conditions: OperatingConditions, plant: Plant) -> Iterator[str]:
    yield from _about_crews(plant)
    yield from _about_closed_days(conditions, plant)
    yield from _about_surveys(plant)
    yield from _about_stores(plant)
    yield from _about_shared_ratings(conditions)
    yield from _about_replacements(plant)
    yield from _about_waits(plant)
    if _asks_about_crews(conditions):
        yield from _about_crewless_repairs(conditions)


def _about_waits(plant: Plant) -> Iterator[str]:
    """A repair that is fitted to tickets takes no crew, and holds the wait for its part."""
    for group, mode in plant.modes:
        if mode.store and not mode.needs_crew and _LONG_REPAIR_H < mode.work.mean_h < inf:
            yield (
                f"{group.path}: a repair takes {mode.work.mean_h / 24:,.0f} d, and the wait for a spare comes on top. "
                "If it is from tickets, that wait counts twice: cut it to hands-on time, or remove `spares`."
            )


def _asks_about_crews(conditions: OperatingConditions) -> bool:
    plant = conditions.plant
    changes = [*plant.variants.values(), *(each.vary for each in (plant.sweep, plant.size) if each)]
    return any(_OF_CREWS.match(path) for each in changes for path in each)


def _about_crewless_repairs(conditions: OperatingConditions) -> Iterator[str]:
    """A repair that is fitted to tickets holds the delays of the crews that the log's sites had."""
    crewless = [
        each.path
        for each in placements(conditions.plant)
        if each.kind != "grid" and each.settings.failure and not each.needs_crew(each.settings.repair)
    ]
    if crewless:
        yield (
            f"The repair of {listed(crewless, 5)} takes no crew, so more crews, longer shifts or less travel do not "
            "shorten it. To compare those, cut it to hands-on time and remove needs_crew: false."
        )


def _closed_days(name: str, conditions: OperatingConditions) -> dict[str, float]:
    """In a mean year, for each trade and delivery that the rule stops."""
    maintenance = conditions.plant.maintenance
    shifts = {who: trade.shift for who, trade in maintenance.all_trades.items()} | dict.fromkeys(DELIVERIES)
    if not (conditions.plant.generator and conditions.plant.generator.tank):
        shifts.pop(FUEL)
    days = {}
    for who in filter(maintenance.no_work[name].applies_to, shifts):
        by_year = closed_by(name, shifts[who], conditions).reshape(-1, DAYS_PER_YEAR).sum(axis=1)
        days[who] = float(by_year[0] if len(by_year) == 1 else by_year @ conditions.year_shares)
    return days


def _about_crews(plant: Plant) -> Iterator[str]:
    trades, work_h = plant.maintenance.all_trades, defaultdict[str, float](float)
    batched = plant.maintenance.batch.kinds if plant.maintenance.batch else ()
    for group, mode in plant.modes:
        if mode.needs_crew and mode.work.mean_h < inf:
            travel_h = trades[mode.trade].travel_time_h * (group.kind not in batched)
            work_h[mode.trade] += group.expected_jobs_of(mode) * (mode.work.mean_h + travel_h)
    for name, trade in trades.items():
        crews = "crews'" if name == DEFAULT_TRADE else f"{name} crews'"
        load = work_h.get(name, 0.0) / ((trade.crews or inf) * plant.calendars[name].on_duty * plant.horizon_h)
        if load > 1:
            yield f"The work would take {load:.0%} of the {crews} hours. Repair times should count hands-on time only."
        if name != DEFAULT_TRADE and name not in work_h:
            yield f"maintenance.trades.{name}: no job needs it. Give it `kinds`, or name it as a repair's `trade`."
        elif any(getattr(trades[DEFAULT_TRADE], key) for key in _PRICES) and not _PRICES & trade.model_fields_set:
            yield f"maintenance.trades.{name} works for nothing: it takes over no price. Give it a labour_cost."
    for name, trade in plant.maintenance.trades.items():
        of_grid = [mode for group, mode in plant.modes if group.kind == "grid"]
        if "grid" in trade.kinds and of_grid and not any(mode.needs_crew for mode in of_grid):
            yield f"maintenance.trades.{name} does no work on the grid unless its repair has needs_crew: true."


def _about_closed_days(conditions: OperatingConditions, plant: Plant) -> Iterator[str]:
    at_work = {mode.trade for _, mode in plant.modes if mode.needs_crew}
    for name, rule in plant.maintenance.no_work.items():
        path, days = f"maintenance.no_work.{name}", _closed_days(name, conditions)
        if rule.stops and SPARES in rule.stops and not plant.store_keepers:
            yield f"{path} stops no spares, since a part is always at hand where a component has no `spares`."
        if rule.stops and FUEL in rule.stops and plant.tank is None:
            yield f"{path} stops no fuel, since there is no generator.tank to run dry."
        if at_work and rule.stops and DEFAULT_TRADE in rule.stops and DEFAULT_TRADE not in at_work:
            yield f"{path} stops the default crews, who have no job. Name the trades: {listed(sorted(at_work))}."
        if days and not any(days.values()):
            hint = " It holds hourly means at 10 m, well below the gusts at a hook." * (rule.wind_above_m_s is not None)
            yield f"{path} closes no day, since the weather never passes its limit in a working hour.{hint}"
        elif not rule.months and max(days.values(), default=0) > _MANY_DAYS:
            yield f"{path} closes {max(days.values()):.0f} days a year. Check its limit and unit."
        if rule.temperature_above_c is not None and conditions.plant.weather.monthly:
            yield f"{path}: weather that is made from monthly means has no heat waves, so too few days may be closed."


def _about_surveys(plant: Plant) -> Iterator[str]:
    failing = {group.kind for group, mode in plant.modes if mode.loss}
    for name, survey in plant.maintenance.surveys.items():
        if survey.every_h > plant.horizon_h:
            yield f"maintenance.surveys.{name} never takes place, since `every` is longer than the lifetime."
        if not failing & set(survey.finds):
            yield f"maintenance.surveys.{name} has nothing to find, since no {' or '.join(survey.finds)} ever fails."
        for kind in (kind for kind, chance in survey.finds.items() if 0 < chance <= 0.01):
            share = f"{100 * survey.finds[kind]:g}%"
            yield f"maintenance.surveys.{name} finds only {share} of {kind} faults. Check its % sign."
    for group in plant.groups:
        surveys = plant.maintenance.surveys_of(group.kind)
        faults = [mode for mode in group.modes if mode.loss]
        if surveys and faults and not any(mode.detection for mode in faults):
            yield (
                f"{group.path} has no `detection`, so its faults are noticed at once and none is left for "
                f"{listed([f'maintenance.surveys.{name}' for name in surveys])}. If only a survey finds them, add "
                "detection: {delay: never}."
            )
        for name, detection in group.detections.items():
            is_blind = detection.delay and detection.delay.distribution == "never"
            has_other = detection.inspect_every_h or detection.threshold or group.preventive or plant.policies
            if is_blind and not (surveys or has_other):
                path = group.path if name == MAIN_MODE else f"{group.path}.modes.{name}"
                yield f"{path}.detection: no survey covers '{group.kind}', so these faults are never found."


def _about_stores(plant: Plant) -> Iterator[str]:
    for name, store in plant.maintenance.stores.items():
        costs: dict[tuple[str, str], float] = {}  # of the first job of each component or mode that it serves
        for group, mode in plant.modes:
            if isinstance(own := group.stores.get(mode.store or ""), SharedStore) and own.serves == store.serves:
                costs.setdefault((group.path, mode.store or ""), mode.cost)
        if not costs:
            yield (
                f"maintenance.stores.{name}: no job takes these parts. They serve a component's own `repair`, and any "
                "work with `replace: true`; name a mode with a repair of its own as in inverter.modes.fan."
            )
        elif len(set(costs.values())) > 1 and store.unit_cost is None:
            yield (
                f"maintenance.stores.{name} serves repairs of different `cost`, as if one part fitted all. Its stock "
                f"is priced at {costs[min(costs)]:,.10g} a part; give unit_cost to choose, or give each part a store."
            )


def _about_shared_ratings(conditions: OperatingConditions) -> Iterator[str]:
    for name, store in conditions.plant.maintenance.stores.items():
        served = [each for each in placements(conditions.plant) if {each.kind, each.path} & set(store.serves)]
        ratings_kw = sorted({kw for each in served if (kw := getattr(each.settings, "power_kw", None))})
        if len(ratings_kw) > 1:
            yield (
                f"maintenance.stores.{name} serves units of {listed([f'{kw:g} kW' for kw in ratings_kw])}, as if one "
                "part fitted all. If it does not, give each size a store, with the paths that it `serves`."
            )


def _about_replacements(plant: Plant) -> Iterator[str]:
    for group in plant.groups:
        is_replaced = any(mode.replace for mode in group.modes)
        if group.warranty and group.warranty.restarts and not is_replaced:
            yield f"{group.path}.warranty.restarts has no effect, since no work on it has `replace: true`."
        for mode in (mode for mode in group.modes if mode.in_replacements):
            path = f"{group.path}.{failure_key(mode.name)}.in_replacements"
            if mode.share == 1:
                yield f"{path} has no effect, since all units have this mode. Give the `share` that has it."
            elif not is_replaced:
                yield f"{path} has no effect, since no work on the unit has `replace: true`."
