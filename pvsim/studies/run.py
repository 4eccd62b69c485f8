"""`pvsim run`: many lifetimes of one plant."""

from __future__ import annotations

import platform
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import version
from numbers import Integral
from typing import Any

import pandas as pd

from pvsim.conditions.exposure import array_losses, temperature_coefficient_per_k
from pvsim.errors import input_error
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Runner
from pvsim.rare.design import design_for, survey
from pvsim.results import contract, headline, history, lender, tables
from pvsim.results.container import Results, start_summary
from pvsim.results.estimates import Estimate
from pvsim.results.figures import Figures
from pvsim.results.metrics import ALL_METRICS, RESERVE, main_metric
from pvsim.results.wording import telling_metrics
from pvsim.scenario.library.entries import range_text
from pvsim.scenario.library.likes import entries_used
from pvsim.scenario.loading import Scenario
from pvsim.scenario.paths import without_folders
from pvsim.scenario.placement import array_path, placements
from pvsim.scenario.plant import MAX_REPLICATIONS, PlantSettings
from pvsim.simulation.lifetime import simulate
from pvsim.studies import rare_failures, uncertainty
from pvsim.studies.draws import Draws, doubted, drawn_lifetimes
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader
from pvsim.version import __version__

_LIBRARIES = ("simpy", "numpy", "scipy", "numba", "pandas", "pvlib")
_TOO_WIDE = 0.2  # a standard error over this share of the mean draws a warning


def run(scenario: Scenario, runner: Runner, trace: int = 1) -> Results:
    if not isinstance(trace, Integral) or not 1 <= trace <= MAX_REPLICATIONS:
        raise input_error(f"there is no lifetime {trace}", "lifetimes are numbered from 1", key="trace")
    reader = Reader()
    prepared, trace = prepare(scenario, reader), int(trace)
    plant, surveyed = prepared.plant, survey(prepared.plant)
    design = design_for([surveyed], scenario.settings.sample_rare_failures)
    prepared = replace(prepared, design=design, risks=surveyed.risks)
    case = doubted(prepared, reader)
    runner.begin("run", prepared, cases=1, drawn=drawn_lifetimes([case], runner.most_replications(prepared)))
    samples = runner.sample(prepared, attributes=True)

    figures = Figures(samples, plant, prepared.seldom_drawn(samples.count))
    metrics = figures.estimates
    components = headline.component_estimates(samples, plant)
    attribution = headline.attribution_estimates(samples, plant, metrics)
    costs = headline.cost_estimates(samples, plant)
    summary = study_summary("run", prepared, samples.count)
    summary["no_loss_seen"] = figures.no_loss_seen
    summary["undefined_metrics"] = sorted(figures.undefined)
    rare_failures.tell(summary, design, [(risk, plant.years) for risk in figures.seldom_drawn])
    summary["warnings"] += _about_precision(prepared, metrics[main_metric(plant.has_load)], samples.count)
    summary |= headline.as_json(
        {"metrics": metrics, "components": components, "attribution": attribution, "costs_per_year": costs}
    )
    of_guarantee, guarantee_tables = contract.findings(samples, plant, figures)
    for_lender, lender_tables = lender.findings(samples, plant)
    summary |= of_guarantee | for_lender
    summary["notes"] += _about_tails(summary, figures) + lender.notes(samples, plant)
    summary["trace"] = trace
    summary["notes"] += uncertainty.notes([case])
    summary["warnings"] += case.doubts.warnings
    if case.doubts:
        draws = Draws([case], samples.count)
        response = draws.respond(case, figures.values, runner)
        summary["uncertainty"] = uncertainty.ranges(response, draws, metrics)
        summary["warnings"] += uncertainty.beyond_the_range(summary["uncertainty"], response)
        summary["notes"] += uncertainty.about_stated(summary["uncertainty"], metrics)
        summary["warnings"] += uncertainty.warnings(summary["uncertainty"], samples.count)

    lifetime = simulate(plant, trace - 1)
    events, hourly = history.event_log(lifetime), history.hourly_trace(lifetime)
    bad_week, bad_week_events = history.bad_week(hourly, events)
    stages = {kind: each["downtime_by_stage_h_per_year"] for kind, each in components.items()}
    all_tables = {
        "metrics": tables.long(metrics, "metric"),
        "components": tables.components(components),
        "by_year": tables.by_year(samples, plant),
        **tables.by_calendar(samples, plant),
        "attribution": tables.long(attribution, "metric", "cause"),
        "waterfall": tables.waterfall(samples, plant, figures),
        "downtime": tables.long(stages, "kind", "stage"),
        "costs": tables.long(costs, "cause"),
        **tables.pooled_tables(samples, plant),
        "exceedance": tables.exceedance(samples, plant),
        "convergence": tables.convergence(figures, plant),
        **guarantee_tables,
        **lender_tables,
        "events": events,
        "trace": hourly,
        "bad_week": bad_week,
        "bad_week_events": bad_week_events,
        **uncertainty.tables(summary.get("uncertainty")),
        **input_tables(scenario),
    }
    return Results(summary, all_tables, scenario.to_dict())


def study_summary(command: str, base: Prepared, replications: int) -> dict[str, Any]:
    """The keys that every simulating command's JSON document starts with."""
    settings = base.scenario.settings
    versions = {"pvsim": __version__, "python": platform.python_version()} | {
        name: version(name) for name in _LIBRARIES
    }
    return start_summary(command, settings.name, list(base.notes), list(base.warnings)) | {
        "years": settings.years,
        "replications": replications,
        "seed": settings.seed,
        "has_load": base.plant.has_load,
        "currency": settings.economics.currency,
        "versions": versions,
        "input_hashes": base.input_hashes,
    }


def input_tables(scenario: Scenario) -> dict[str, pd.DataFrame]:
    """The plant as understood, every value in force, and the sources of those from the library."""
    settings, likes = scenario.settings, entries_used(scenario.document)
    parts = [
        {"component": each.path, "kind": each.kind, "level": each.level, "count": each.count}
        for each in placements(settings)
    ]
    in_force = [(key, without_folders({key: value})[key], is_default) for key, value, is_default in settings.settings()]
    in_force += [(f"{path}.like", like.entry.name, False) for path, like in likes.items()]
    in_force += [(key, value, True) for key, value in _implied_defaults(settings)]
    values = [
        {
            "key": key,
            "value": ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value),
            "is_default": is_default,
        }
        for key, value, is_default in in_force
    ]
    borrowed = [
        {"component": path, "entry": like.entry.name, **figure}
        | {"value": str(figure["value"]), "range": range_text(figure["range"])}
        for path, like in likes.items()
        for figure in like.entry.figures()
        if tuple(figure["key"].split(".")) in like.taken
    ]
    library = {"library": pd.DataFrame(borrowed)} if borrowed else {}
    return {"plant": pd.DataFrame(parts), "settings": pd.DataFrame(values), **library}


def _implied_defaults(settings: PlantSettings) -> Iterator[tuple[str, str]]:
    """Defaults that follow from other keys, and so stand as None in the schema."""
    for position, array in enumerate(settings.arrays):
        path = array_path(array, position)
        if array.losses is None:
            yield f"{path}.losses", f"{100 * array_losses(array):g}%"
        if array.module.temperature_coefficient_per_k is None and (array.tracker or not array.hourly_power):
            yield f"{path}.module.temperature_coefficient", f"{100 * temperature_coefficient_per_k(array):g} %/K"
        if array.tilt_deg is not None and array.azimuth_deg is None:
            yield f"{path}.azimuth", "towards the equator"
    if settings.battery and settings.battery.initial_soc is None:
        yield "battery.initial_soc", "full"
    if settings.maintenance.crews is None:
        yield "maintenance.crews", "as many as are needed"
    for name, trade in settings.maintenance.trades.items():
        if trade.crews is None:
            yield f"maintenance.trades.{name}.crews", "as many as are needed"


def _about_tails(summary: dict[str, Any], figures: Figures) -> list[str]:
    shown = [name for names in telling_metrics(summary).values() for name in names if name in figures.unbounded]
    if RESERVE in figures.unbounded and figures.estimates[RESERVE].mean and RESERVE not in shown:
        shown.append(RESERVE)  # the report has it
    return [
        f"{ALL_METRICS[name].label}: these lifetimes hold too few bad years to bound it, so its interval reaches to "
        f"{'twice the dearest year seen' if name == RESERVE else 'the worst that a year can be'}. Raise replications."
        for name in shown
    ]


def _about_precision(prepared: Prepared, main: Estimate, replications: int) -> list[str]:
    asked = prepared.scenario.settings.precision
    if main.mean == 0 or main.se <= (asked or _TOO_WIDE) * abs(main.mean):
        return []
    reached = (
        f"After {replications:,} lifetimes the standard error is {main.se / abs(main.mean):.1%} of the main figure"
    )
    return [f"{reached}{f', not the {asked:.1%} asked for' if asked else ''}. Raise replications."]
