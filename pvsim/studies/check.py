"""`pvsim check`: all that a study would refuse or warn of, without the study."""

from __future__ import annotations

from pvsim.execution.runner import Runner
from pvsim.results.container import Results, start_summary
from pvsim.scenario.analytic import is_model, load_model
from pvsim.scenario.checks import BASE_CASE
from pvsim.scenario.document import Document
from pvsim.scenario.loading import Scenario
from pvsim.studies.cases import Case
from pvsim.studies.compare import comparison_cases
from pvsim.studies.experiment import Experiment
from pvsim.studies.faults import checked, with_faults_in_cases
from pvsim.studies.sweep import sweep_cases
from pvsim.year import HOURS_PER_YEAR


def check(document: Document) -> Results:
    if is_model(document):
        return Results(start_summary("check", load_model(document).name, [], list(document.warnings)))
    scenario = checked(document)
    with with_faults_in_cases(scenario):
        return _check_plant(scenario)


def _check_plant(scenario: Scenario) -> Results:
    settings = scenario.settings
    cases = comparison_cases(scenario, []) if settings.variants else [Case(BASE_CASE, scenario)]
    if settings.sweep:
        cases += sweep_cases(scenario, settings.sweep)
    designs, about = None, list(cases)
    if settings.size:
        # The search is slow to import.
        from pvsim.studies.size.designs import Designs
        from pvsim.studies.size.space import Space

        designs = Designs(scenario, Space(settings.size.vary))
        cases += designs.listed()
    experiment = Experiment("check", scenario, cases, Runner())
    if designs and designs.space.is_searched:
        designs.opening(experiment)
    # Some designs of a sizing are meant to be too small, so the largest speaks for them.
    if designs and designs.admit(experiment, designs.space.largest()):
        about.append(designs.case(designs.space.largest()))
    for case in cases[1 : 1 + len(settings.variants)]:
        experiment.with_doubts(case)
    base, warnings = experiment.base, experiment.warnings(about)
    plant = base.ratings() | {"demand_kwh_per_year": float(base.plant.wiring.load_kw.mean() * HOURS_PER_YEAR)}
    components = {
        group.path: {"count": group.count, "jobs_per_year": group.expected_jobs / settings.years}
        for group in base.plant.groups
    }
    return Results(
        start_summary("check", settings.name, base.notes, warnings) | {"plant": plant, "components": components}
    )
