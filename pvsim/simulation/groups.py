"""From a component's block in the scenario to the modes that the simulation runs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pvsim.conditions.battery import cycle_life_of
from pvsim.conditions.laws import law_of, law_of_share
from pvsim.conditions.operating import OperatingConditions
from pvsim.conditions.stress import mode_speed, speed_key
from pvsim.floats import Floats
from pvsim.physics.ageing import cycle_wear
from pvsim.physics.laws import Fixed, Law, Weibull, plant_factor
from pvsim.scenario import reliability
from pvsim.scenario.battery import Battery
from pvsim.scenario.equipment import Module
from pvsim.scenario.generators import GeneratorSet
from pvsim.scenario.placement import Placement
from pvsim.scenario.prices import unit_price
from pvsim.scenario.reliability import MAIN_MODE, PREVENTIVE_MODE, START_MODE, WEAR_MODE, Repair
from pvsim.scenario.stores import with_shared_stores
from pvsim.scenario.tracker import Tracker
from pvsim.simulation.components.clock import within_days
from pvsim.simulation.components.draws import unit_keys
from pvsim.simulation.model import Group, Mode
from pvsim.year import HOURS_PER_YEAR

_UNSCHEDULED = {"at_age_h": None, "every_h": None}
_UNLIKELY = 1e-4  # a mode that fires in a lifetime with less than this chance has no age that matters


def make_group(placement: Placement, conditions: OperatingConditions) -> Group:
    """Raises `Invalid`, keyed below the component."""
    placement = with_shared_stores(placement, conditions.plant.maintenance)
    component = placement.settings
    failure_modes = component.failure_modes()
    holders: dict[str, reliability.Component | reliability.Mode] = {MAIN_MODE: component, **component.modes}
    module = component if isinstance(component, Module) else None
    horizon_h = conditions.plant.years * HOURS_PER_YEAR
    gains = bool(module.degradation_per_year if module else getattr(component, "ageing", None))
    modes = [
        *(_failure_mode(name, mode, placement, conditions) for name, mode in failure_modes.items()),
        *_other_modes(placement, conditions),
    ]
    plan, service_running_h = component.preventive, None
    if plan and plan.clock == "running":
        plan, service_running_h = plan.model_copy(update=_UNSCHEDULED), plan.at_age_h or plan.every_h
    return Group(
        path=placement.path,
        kind=placement.kind,
        keys=unit_keys(placement.shape),
        power_at_stake_kw=float(_power_at_stake_kw(placement, conditions)),
        units_in_series=placement.units_in_series,
        row_length=placement.shape[-1],
        last_size=placement.last_size,
        in_array=placement.array is not None,
        is_major=placement.is_major,
        positions=_positions(component, modes),
        gains_by_replacement=gains,
        modes=tuple(
            replace(mode, restarts_age=_restarts_age(mode, modes, component, gains, horizon_h)) for mode in modes
        ),
        detections={name: holder.detection for name, holder in holders.items() if holder.detection},
        stores={name: holder.spares for name, holder in holders.items() if holder.spares},
        preventive=plan,
        service_running_h=service_running_h,
        warranty=component.warranty,
    )


def _positions(component: reliability.Component, modes: list[Mode]) -> dict[str, int]:
    if not isinstance(component, Tracker):
        return {}
    numbers = {mode.name: component.positions.index(component.position_in(mode.name)) for mode in modes}
    return numbers if any(numbers.values()) else {}


def _restarts_age(
    mode: Mode, modes: list[Mode], component: reliability.Component, gains_by_replacement: bool, horizon_h: float
) -> bool:
    """Whether the mode's job does all that the unit's planned work would."""
    if mode.replace or mode.cause == "preventive":
        return True
    if mode.cause != "failure" or mode.meter == "starts" or mode.restores < 1:
        return False
    if (plan := component.preventive) and plan.every_h and plan.clock == "running":
        return False  # else a set that often fails would never reach its overhaul
    # A repair leaves the other modes' ages.
    for other in modes:
        life, speed = other.life or other.metered_life, 1.0 if other.stress is None else other.stress[:, 24].mean() / 24
        speed *= float(plant_factor(other.plant_spread, _UNLIKELY)) if other.plant_spread else 1.0
        has_age = other is not mode and other.meter != "starts"
        if has_age and life and other.share * (1 - life.survival(speed * horizon_h)) > _UNLIKELY:
            return False
    # It also leaves wear, degradation and a defect of the first batch, which only a replacement ends.
    is_service = component.preventive is not None and not component.preventive.replace
    return is_service or (mode.share == 1 and not gains_by_replacement)


def _repair_terms(repair: Repair | None, placement: Placement, conditions: OperatingConditions) -> dict[str, Any]:
    assert repair is not None  # the schema sees to it
    return {
        "work": law_of(repair),
        "cost": unit_price(repair.cost, placement.settings),
        "replace": repair.replace,
        "restores": float(repair.restores),
        "needs_crew": placement.needs_crew(repair),
        "trade": conditions.plant.maintenance.trade_for(placement.kind, repair.trade),
        "detection": MAIN_MODE if placement.settings.detection else None,
        # A repair that is not the component's own takes one of its spares only to replace it.
        "store": MAIN_MODE
        if placement.settings.spares and (repair is placement.settings.repair or repair.replace)
        else None,
    }


def _stress(
    name: str, failure: reliability.Failure, placement: Placement, conditions: OperatingConditions
) -> tuple[Floats | None, float]:
    """The table for its clock, and its mean speed."""

    def make() -> tuple[Floats | None, float]:
        speed = mode_speed(name, failure, placement, conditions)
        return (None, 1.0) if speed is None else (within_days(speed), float(speed.mean()))

    key, weather = speed_key(failure, placement, conditions), conditions.weather
    return make() if key is None else conditions.shared.once(key, lambda: (make(), weather), len(weather.temp_air))[0]


def _failure_mode(name: str, mode: reliability.Mode, placement: Placement, conditions: OperatingConditions) -> Mode:
    stress, mean_speed = _stress(name, mode.failure, placement, conditions)
    terms = _repair_terms(mode.repair or placement.settings.repair, placement, conditions)
    terms |= {key: name for key, own in (("detection", mode.detection), ("store", mode.spares)) if own}
    life, horizon_h = law_of(mode.failure), conditions.plant.years * HOURS_PER_YEAR
    by_running = mode.failure.clock == "running"
    used_h = horizon_h * (_duty(conditions)[0] if by_running else mean_speed)
    expected = min(_failures_in(used_h, life, terms["restores"]), 1 + horizon_h / max(terms["work"].mean_h, 1e-9))
    terms |= {"meter": "running_h", "metered_life": life} if by_running else {"life": life}
    return Mode(
        name, "failure", float(mode.derate), expected_per_unit=expected, stress=stress,
        by_date=stress is not None and not mode.failure.follows_weather,
        share=float(mode.failure.share), in_replacements=mode.failure.in_replacements,
        drawn_loss=law_of_share(mode.derate),
        plant_spread=float(placement.settings.plant_spread or 0.0), **terms,
    )  # fmt: skip


def _duty(conditions: OperatingConditions) -> tuple[float, float]:
    """Very roughly, the share of the time in which a generator runs, and its starts in an hour."""
    grid, share, per_h = conditions.plant.grid, 0.0, 0.0
    if grid is None or grid.import_limit_kw is not None:
        return 0.3, 1 / 24
    if conditions.cuts:
        cuts_h, horizon_h = conditions.cuts.typical_h(conditions.plant.years), conditions.plant.years * HOURS_PER_YEAR
        share, per_h = float(np.diff(cuts_h).sum()) / horizon_h, len(cuts_h) / horizon_h
    for mode in grid.failure_modes().values():
        down_h = min(law_of(mode.repair or grid.repair or mode.failure).mean_h, HOURS_PER_YEAR)
        cycle_h = law_of(mode.failure).mean_h + down_h
        share, per_h = share + down_h / cycle_h, per_h + 1 / cycle_h
    return min(max(share, 1e-6), 1.0), max(per_h, 1e-7)


def _failures_in(used_h: float, life: Law, restores: float) -> float:
    """Roughly, with instant repairs. It sizes the lots of random numbers and guards the limit on events."""
    renewals = used_h / life.mean_h
    if restores == 1 or renewals == 0:
        return renewals
    with np.errstate(divide="ignore", over="ignore"):
        hazard = (
            np.power(used_h / life.scale_h, life.shape) if isinstance(life, Weibull) else -np.log(life.survival(used_h))
        )
    return max(renewals, min(float(hazard), renewals / restores if restores else math.inf))


def _other_modes(placement: Placement, conditions: OperatingConditions) -> Iterator[Mode]:
    component, horizon_h = placement.settings, conditions.plant.years * HOURS_PER_YEAR
    for name, event in conditions.plant.events.items():
        if placement.kind in event.strikes:
            share = float(event.strikes[placement.kind])
            terms = _repair_terms(event.repair or component.repair, placement, conditions)
            yield Mode(name, "event", 1.0, expected_per_unit=event.rate_per_h * horizon_h * share, share=share, **terms)
    if isinstance(component, GeneratorSet) and (chance := component.start_failure):
        # The start that fails is the first to pass an exponential life, so its number is geometric.
        life = Weibull(1.0, -1 / math.log1p(-chance)) if chance < 1 else Fixed(1.0)
        terms = _repair_terms(component.repair, placement, conditions)
        expected = horizon_h * _duty(conditions)[1] * chance
        yield Mode(START_MODE, "failure", 1.0, expected_per_unit=expected, meter="starts", metered_life=life, **terms)
    if plan := component.preventive:
        used_h = horizon_h * (_duty(conditions)[0] if plan.clock == "running" else 1.0)
        yield Mode(
            PREVENTIVE_MODE, "preventive", 0.0, law_of(plan.duration), unit_price(plan.cost, component),
            plan.replace, float(plan.restores), needs_crew=placement.needs_crew(),
            trade=conditions.plant.maintenance.trade_for(placement.kind, plan.trade),
            expected_per_unit=used_h / (plan.at_age_h or plan.every_h or math.inf),
            store=MAIN_MODE if component.spares and plan.replace else None,
        )  # fmt: skip
    if isinstance(component, Battery) and component.ageing:
        terms = _repair_terms(component.ageing.repair or component.repair, placement, conditions)
        terms |= {"replace": True, "detection": None, "store": MAIN_MODE if component.spares else None}
        cycles = conditions.plant.years * 365 * cycle_wear(1.0, cycle_life_of(component.ageing))
        yield Mode(WEAR_MODE, "wear_out", 0.0, expected_per_unit=cycles, **terms)


def _power_at_stake_kw(placement: Placement, conditions: OperatingConditions) -> float:
    """The rated power that one stopped unit takes out. Crews go to the greatest first."""
    plant = conditions.plant
    if placement.array is not None:
        # A stuck tracker still gives most of the energy.
        share = 0.25 if placement.level == "tracker" else 1.0
        return plant.arrays[placement.array].module.power_kw * placement.modules * share
    pv_kw = sum(array.count * array.power_kw for array in plant.arrays)
    peak_load_kw = float(conditions.load.power_kw.max()) if conditions.load else 0.0
    match placement.level:
        case "battery_unit":
            return peak_load_kw / placement.shape[0]
        case "battery":
            return peak_load_kw
        case "inverter" | "generator" | "charge_controller":
            return getattr(placement.settings, "power_kw", None) or pv_kw / placement.count
    return max(pv_kw, peak_load_kw)
