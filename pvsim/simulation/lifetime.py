"""Simulate one lifetime."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import partial

import numpy as np
import simpy

from pvsim.errors import input_error
from pvsim.floats import Floats
from pvsim.simulation.components.component import UnitType
from pvsim.simulation.components.draws import RandomStreams
from pvsim.simulation.components.fleet import Fleet
from pvsim.simulation.components.modes import LiveMode
from pvsim.simulation.flow import NO_CUTS, EnergyFlow
from pvsim.simulation.kernel import records as rec
from pvsim.simulation.kernel.records import Days, Records
from pvsim.simulation.maintenance.planner import Planner
from pvsim.simulation.maintenance.spares import Store
from pvsim.simulation.maintenance.timetable import plan_work, strike
from pvsim.simulation.model import Group, Plant
from pvsim.simulation.plant_process import PlantProcess
from pvsim.simulation.policy import Site, run_policy
from pvsim.simulation.steering import Steering
from pvsim.simulation.watches import GeneratorWatch, watches


@dataclass(frozen=True, eq=False)
class Lifetime:
    """All that happened in one replication."""

    plant: Plant
    streams: RandomStreams
    flow: EnergyFlow
    ideal: EnergyFlow  # the same weather and load with no failures
    changes: Floats
    jobs: Records
    stores: dict[tuple[Group, str], Store]
    ordered_inspections: list[tuple[float, str, float]]  # time, kind and cost
    meter_readings: dict[tuple[int, int], dict[float, float]]  # by group and unit: see `GeneratorWatch.readings_h`


def simulate(
    plant: Plant, replication: int, steering: Steering | None = None, ideal: EnergyFlow | None = None
) -> Lifetime:
    """`ideal` is that of an earlier lifetime of the same replication, if there is one."""
    streams, env = RandomStreams(plant.seed, replication), simpy.Environment(0.0)
    steering, ideal = steering or Steering(), ideal or _ideal(plant, streams)
    flow = EnergyFlow(plant, ideal.days, rec.BY_MONTH, runs_dry=True, cuts_h=draw_cuts(plant, streams))
    process = PlantProcess(env, flow)
    planner = Planner(env, plant, streams, process.forecast, ideal.days.pool_day)
    fleets = _fleets(env, process, planner, streams, steering)
    steering.start(env, planner, fleets)
    watching = watches(env, process.flow, fleets, planner, streams)
    steering.follow(process, watching)
    if not watching:
        process.take_changes_ahead(fleet.plain for fleet in fleets if fleet.plain)
    end = env.process(process.run(watching))
    for fleet in fleets:
        plan_work(env, planner, fleet)
    for name, rate_per_h in plant.event_rates_per_h.items():
        if rate_per_h:
            env.process(strike(env, name, rate_per_h, streams, fleets, partial(steering.hit, planner)))
    sites = []
    for position, (policy, options) in enumerate(plant.policies):
        sites.append(Site(env, process, planner, fleets, streams.generator("policies", str(position))))
        # A copy, so that a policy cannot carry anything from one lifetime to the next.
        env.process(run_policy(policy, sites[-1], copy.deepcopy(options)))

    try:
        env.run(until=end)
    except RuntimeError as error:
        if not sites or "Invalid yield value" not in str(error):
            raise
        fix = "yield an event, such as site.env.timeout(24)"
        raise input_error(str(error).splitlines()[-1], fix, key="policies") from error
    inspections = [inspection for site in sites for inspection in site._inspections if inspection[0] < env.now]
    jobs = planner.log.close(env.now)
    readings = {(each.group, each.unit): each.readings_h for each in watching if isinstance(each, GeneratorWatch)}
    return Lifetime(plant, streams, flow, ideal, process.changes(), jobs, planner.stores, inspections, readings)


def _fleets(
    env: simpy.Environment, process: PlantProcess, planner: Planner, streams: RandomStreams, steering: Steering
) -> list[Fleet]:
    plant, pool_day = process.flow.plant, process.flow.days.pool_day
    numbers, fleets = iter(range(len(plant.modes))), []
    for position, group in enumerate(plant.groups):
        modes = {mode.name: LiveMode(plant, next(numbers), streams, pool_day) for mode in group.modes}
        clocked = [mode for mode in modes.values() if mode.terms.life]
        unit_type = UnitType(
            env, plant.horizon_h, group, position, modes, clocked, process.journal, planner.report, steering.lives
        )
        draws = [each for name in group.detections for each in planner.detectors[group, name].draws]
        fleets.append(Fleet(unit_type, draws, None if steering.watches(group) else planner.plain_work(group)))
        fleets[-1].keeps_units = steering.watches(group) or not group.is_left_alone or bool(plant.policies)
    return fleets


def draw_days(plant: Plant, streams: RandomStreams) -> Days:
    drawn = plant.variability.draw(plant.years, lambda purpose: streams.generator("conditions", purpose))
    return Days(np.array(drawn.pool_day, np.int64), np.array(drawn.sun_scale, float), np.array(drawn.load_scale, float))


def draw_cuts(plant: Plant, streams: RandomStreams) -> Floats:
    return plant.cuts.draw(plant.years, streams.generator("grid", "cuts")) if plant.cuts else NO_CUTS


def _ideal(plant: Plant, streams: RandomStreams) -> EnergyFlow:
    if "ideal" in plant.kept:
        return plant.kept["ideal"]
    ideal = EnergyFlow(plant, draw_days(plant, streams), rec.BY_MONTH, keeps_path=True, renews_battery=True).finish()
    if not plant.variability.is_random:
        plant.kept["ideal"] = ideal
    return ideal
