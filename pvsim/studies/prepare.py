"""From a scenario to a plant that is ready to simulate, or to all that is wrong with it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

from pvsim.conditions.calendars import make_calendars
from pvsim.conditions.operating import OperatingConditions
from pvsim.errors import InputError, Problem
from pvsim.execution.prepared import Prepared
from pvsim.inputs.cuts import CutDays
from pvsim.inputs.functions import function_source, load_function
from pvsim.inputs.hourly import Load, Weather
from pvsim.scenario.loading import Scenario
from pvsim.scenario.paths import without_folders
from pvsim.scenario.placement import named_placements, placements
from pvsim.scenario.plugin import Plugin
from pvsim.scenario.reliability import failure_key
from pvsim.scenario.slips import slips
from pvsim.simulation.build import assemble, make_policy
from pvsim.simulation.components.draws import MAX_JOBS
from pvsim.simulation.groups import make_group
from pvsim.simulation.model import Plant
from pvsim.studies.plausibility import account_notes, assumptions, doubts
from pvsim.studies.reader import Reader, collecting
from pvsim.year import HOURS_PER_YEAR


def prepare(scenario: Scenario, reader: Reader | None = None) -> Prepared:
    plant, conditions = build(scenario, reader or Reader())
    read = (conditions.weather, conditions.load, conditions.cuts.record if conditions.cuts else None)
    sources: list[Weather | Load | CutDays] = [each for each in read if each]
    hashes = {name: digest for source in sources for name, digest in source.file_hashes.items()}
    for _, plugin in _plugins(scenario):
        code = function_source(plugin, scenario.document.folder)
        hashes[without_folders(plugin.model_dump())["function"]] = hashlib.sha256(code).hexdigest()
    return Prepared(
        scenario,
        plant,
        notes=[*(note for source in sources for note in source.notes), *assumptions(conditions), *account_notes(plant)],
        warnings=[
            *scenario.document.warnings,
            *slips(scenario),
            *(each for source in sources for each in source.warnings),
            *doubts(conditions, plant),
        ],
        input_hashes=hashes,
    )


def build(scenario: Scenario, reader: Reader) -> tuple[Plant, OperatingConditions]:
    """The plant alone, without its notes and warnings."""
    try:
        conditions, variability = reader.conditions(scenario)
    except InputError as error:
        raise InputError(*error.problems, *_faults_in_plugins(scenario)) from None
    placed, groups, policies = placements(scenario.settings), [], []
    problems: list[Problem] = []
    for placement in placed:
        with collecting(problems, scenario, placement.path):
            groups.append(make_group(placement, conditions))
    for position, plugin in enumerate(scenario.settings.policies):
        with collecting(problems, scenario, f"policies.{position}"):
            policies.append(make_policy(plugin, conditions))
    with collecting(problems, scenario, "maintenance"):
        calendars = make_calendars(conditions)
    if problems:
        raise InputError(*problems)

    plant = assemble(
        conditions,
        variability,
        placed,
        groups,
        sorted({each.kind for each in named_placements(scenario.settings)}),
        policies,
        calendars,
        lambda array, angle: reader.exposure(array, conditions.weather, angle),
    )
    _refuse_too_many_jobs(scenario, plant)
    return plant, conditions


def _plugins(scenario: Scenario) -> Iterator[tuple[str, Plugin]]:
    """Each of the user's own functions, with its path."""
    for position, plugin in enumerate(scenario.settings.policies):
        yield f"policies.{position}", plugin
    for placement in placements(scenario.settings):
        for name, mode in placement.settings.failure_modes().items():
            if mode.failure.stress:
                yield f"{placement.path}.{failure_key(name)}.stress", mode.failure.stress


def _faults_in_plugins(scenario: Scenario) -> list[Problem]:
    """Those that can be known without the weather and the load."""
    problems: list[Problem] = []
    for path, plugin in _plugins(scenario):
        with collecting(problems, scenario, path):
            load_function(plugin, scenario.document.folder)
    return problems


def _refuse_too_many_jobs(scenario: Scenario, plant: Plant) -> None:
    expected = {group.path: group.expected_jobs for group in plant.groups}
    expected |= {
        f"events.{name}": rate * plant.years * HOURS_PER_YEAR for name, rate in plant.event_rates_per_h.items()
    }
    if sum(expected.values()) > MAX_JOBS:
        message = (
            f"a lifetime would hold about {sum(expected.values()):.2g} failures and jobs; the limit is {MAX_JOBS:,}"
        )
        worst = max(expected, key=lambda path: expected[path])
        raise InputError(scenario.document.problem(worst, message, "most come from here: check its rates and units"))
