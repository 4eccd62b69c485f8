"""`pvsim size --greatest-load`: how far the plant's own load can be scaled before it misses a target."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, get_args

import pandas as pd

from pvsim.errors import InputError, Problem, input_error
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Runner
from pvsim.results.capacity_text import greatest_load_text, no_greatest_load_text
from pvsim.results.container import Results
from pvsim.results.estimates import Estimate
from pvsim.results.figures import Figures
from pvsim.results.metrics import EENS, METRICS
from pvsim.results.tables import long
from pvsim.scenario.loading import Scenario, changed
from pvsim.scenario.units import Invalid, PositiveShare, YearlyEnergy
from pvsim.studies import rare_failures
from pvsim.studies.load_curve import Crossing, Span
from pvsim.studies.load_trials import USUAL_TRIALS, Question, answer
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader
from pvsim.studies.run import input_tables, study_summary

_WIDEST_FACTOR = 1e4
# The search goes by the logarithm of the factor on the stated load.
_SPAN = Span(-math.log(_WIDEST_FACTOR), math.log(_WIDEST_FACTOR), step=0.2, tolerance=1e-6)

Target = tuple[str, float]  # a metric and its limit


def load_target(scenario: Scenario, max_eens: Any, min_availability: Any) -> Target:
    """From the arguments, or else from the scenario's `size` block."""
    if scenario.settings.load is None:
        fix = "add the shape of one, such as load: {constant: 10 kW}"
        raise InputError(scenario.document.problem("load", "there is no load to scale", fix))
    if max_eens is not None and min_availability is not None:
        raise input_error("max_eens and min_availability exclude each other", "keep one of them")
    if max_eens is None and min_availability is None and (block := scenario.settings.size):
        max_eens, min_availability = block.max_eens_kwh_per_year, block.min_availability
    for key, metric, kind, written in (
        ("max_eens", EENS, YearlyEnergy, max_eens),
        ("min_availability", "availability", PositiveShare, min_availability),
    ):
        if written is not None:
            try:
                return metric, float(get_args(kind)[1].parse(written))
            except Invalid as error:
                raise input_error(error.message, error.fix, key=key) from None
    raise input_error("there is no target", "give one, such as --min-availability 99.5% or --max-eens 100kWh/yr")


def greatest_load(scenario: Scenario, target: Target, runner: Runner) -> Results:
    (metric, limit), reader, settings = target, Reader(), scenario.settings
    stated = prepare(scenario, reader)
    load_kw = stated.plant.wiring.load_kw
    if settings.load is None or not load_kw.any():
        raise InputError(scenario.document.problem("load", "is zero, and stays so when scaled", "give it a size"))
    sizes = {
        "scale": float(settings.load.scale),
        "daily_kwh": 24 * float(load_kw.mean()),
        "peak_kw": float(load_kw.max()),
    }

    def at_load(log_factor: float) -> Prepared:
        scale = {"load.scale": sizes["scale"] * math.exp(log_factor)}
        return prepare(changed(scenario, scale, Problem("", file="arguments")), reader) if log_factor else stated

    def excess(figures: Figures, _: Figures | None) -> Estimate:
        each = figures.estimates[metric]
        if METRICS[metric].more_is_better:
            return Estimate(limit - each.mean, each.se, limit - each.high, limit - each.low)
        return Estimate(each.mean - limit, each.se, each.low - limit, each.high - limit)

    runner.begin("size --greatest-load", stated, USUAL_TRIALS)
    replications = None if settings.precision else runner.most_replications(stated)
    result = answer(Question("the greatest load", at_load, _SPAN, excess), runner, replications)
    runner.expect(0)

    summary, found = study_summary("size", stated, result.nearest.count), result.found
    rare_failures.tell(summary, result.design, [(risk, settings.years) for risk in result.nearest.seldom_drawn])
    figures = {name: _scaled(found.load, size) for name, size in sizes.items()} if isinstance(found, Crossing) else {}
    summary |= {"metric": metric, "target": limit, "stated_load": sizes}
    summary["greatest_load"] = {name: each.as_dict() for name, each in figures.items()} or None
    if isinstance(found, Crossing):
        summary["text"] = greatest_load_text(summary, found.is_open)
    else:
        summary["text"] = no_greatest_load_text(summary, _WIDEST_FACTOR, found > 0, result.nearest.estimates[metric])
    if isinstance(found, Crossing) and found.is_open:
        summary["warnings"].append(
            "These lifetimes are too few to bound the greatest load, so its interval reaches to the end of the search. "
            "Raise replications, or ease the target."
        )
    if settings.load.growth_per_year:
        summary["notes"].append("The load is that of the first year. It grows, and the target is for the whole life.")
    if settings.size and settings.size.confidence:
        summary["warnings"].append(
            "size.confidence does not apply to the greatest load, which meets the target only at the stated inputs."
        )
    if settings.uncertain:
        summary["notes"].append("The load is found at the stated values. Its errors leave out the doubt about them.")
    trials = [
        {name: size * math.exp(load) for name, size in sizes.items()}
        | {"metric": metric}
        | each.estimates[metric].as_dict()
        for load, each in sorted(result.tried.items())
    ]
    tables = {"greatest_load": long(figures, "figure")} if figures else {}
    return Results(summary, tables | {"loads_tried": pd.DataFrame(trials)} | input_tables(scenario), scenario.to_dict())


def _scaled(log_factor: Estimate, size: float) -> Estimate:
    mean, low, high = (size * math.exp(each) for each in (log_factor.mean, log_factor.low, log_factor.high))
    return replace(log_factor, mean=mean, se=mean * log_factor.se, low=low, high=high)
