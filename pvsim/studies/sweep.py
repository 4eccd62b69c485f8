"""`pvsim sweep`: a grid of cases, or one change at a time with a ranking."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from pvsim.errors import InputError
from pvsim.execution.runner import Runner
from pvsim.results.container import Results
from pvsim.results.tables import wide
from pvsim.scenario.block import Block
from pvsim.scenario.checks import BASE_CASE
from pvsim.scenario.experiments import Sweep
from pvsim.scenario.generators import GeneratorSet
from pvsim.scenario.loading import Scenario
from pvsim.scenario.placement import placements
from pvsim.scenario.reliability import MAIN_MODE
from pvsim.scenario.units import split_quantity
from pvsim.studies import judging
from pvsim.studies.cases import Case, Names, changed_case, grid_cases, value_text
from pvsim.studies.experiment import Experiment
from pvsim.studies.tried import Tried, best_of, case_table, clear_differences, ranked_by

_KEY = "sweep.vary"
_TIMES = ("mean", "mttf", "std", "scale", "median", "min", "max")
_MOST_START_FAILURE = 0.99  # beyond it, a set with an instant repair would be tried for ever

Change = tuple[str, str, Case]  # a path, the label of its value, and the case


def sweep_cases(base: Scenario, question: Sweep) -> list[Case]:
    if question.one_at_a_time:
        return [Case(BASE_CASE, base), *(case for _, _, case in _single_changes(base, question))]
    if not question.vary:
        fix = "give values, such as --vary battery.strings=2..6, or use --one-at-a-time"
        raise InputError(base.document.problem(_KEY, "there is nothing to vary", fix))
    return grid_cases(base, question.vary, _KEY)


def sweep(base: Scenario, runner: Runner) -> Results:
    question = base.settings.sweep or Sweep()
    experiment = Experiment("sweep", base, sweep_cases(base, question), runner)
    judging.check_metric(question.metric, "sweep.metric")
    tried = experiment.run()
    metric = question.metric or judging.default_metric(tried, experiment.base.plant.has_load)
    if question.one_at_a_time:
        results = _ranking(experiment, tried, _single_changes(base, question), metric)
    else:
        results = _grid(experiment, tried, question, metric)
    results.summary["warnings"] += judging.warnings_about(tried, metric)
    results.summary["notes"] += judging.notes_about(tried, metric, question.metric)
    if experiment.doubted.doubts:
        results.summary["notes"].append("A sweep keeps to the stated inputs: run, compare and size use their ranges.")
    return results


def _grid(experiment: Experiment, tried: list[Tried], question: Sweep, metric: str) -> Results:
    best = best_of(tried, metric)
    gaps = [each.minus(best, metric) for each in tried]
    clear = clear_differences(tried, best, metric)
    findings = {
        "metric": metric,
        "one_at_a_time": False,
        "paths": list(question.vary),
        "best": best.case.name,
        "as_good": [each.case.name for each in ranked_by(tried, metric) if each is not best and each not in clear],
        "cases": [each.as_json() | {"gap_to_best": gap.as_dict()} for each, gap in zip(tried, gaps, strict=True)],
    }
    table = case_table(tried, question.vary).join(pd.DataFrame([wide({"gap_to_best": gap}) for gap in gaps]))
    return experiment.results(findings, {"cases": table})


def _single_changes(base: Scenario, question: Sweep) -> list[Change]:
    names = Names()
    changes = [
        (path, value_text(value), changed_case(names.own(f"{path} = {value_text(value)}"), base, {path: value}, _KEY))
        for path, values in question.vary.items()
        for value in values
    ] or list(_halved_and_doubled(base))
    if not changes:
        raise InputError(base.document.problem(_KEY, "nothing fails, so there is nothing to vary", "give values"))
    return changes


def _ranking(experiment: Experiment, tried: list[Tried], changes: list[Change], metric: str) -> Results:
    reference, *others = tried
    rows, by_path = [], {path: [reference] for path, _, _ in changes}
    for (path, label, _), each in zip(changes, others, strict=True):
        rows.append({"path": path, "value": label} | each.minus(reference, metric).as_dict())
        by_path[path].append(each)
    swings = {}
    for path, group in by_path.items():
        ordered = sorted(ranked_by(group, metric) or group, key=lambda each: each.metrics[metric].mean)
        swings[path] = ordered[-1].minus(ordered[0], metric)
    ranked = sorted(swings, key=lambda path: -swings[path].mean)
    findings = {
        "metric": metric,
        "one_at_a_time": True,
        "paths": list(by_path),
        "best": best_of(tried, metric).case.name,
        "cases": [each.as_json() for each in tried],
        "ranking": [{"path": path, "swing": swings[path].as_dict()} for path in ranked],
    }
    tables = {
        "ranking": pd.DataFrame([{"path": path} | wide({"swing": swings[path]}) for path in ranked]),
        "sensitivity": pd.DataFrame(rows),
        "cases": case_table(tried),
    }
    return experiment.results(findings, tables)


def _halved_and_doubled(base: Scenario) -> Iterator[Change]:
    for placement in placements(base.settings):
        component = placement.settings
        at_start = component.start_failure if isinstance(component, GeneratorSet) else 0.0
        blocks: dict[str, Block | None] = {
            "repair": component.repair if component.failure_modes() or at_start else None
        }
        for name, mode in component.failure_modes().items():
            prefix = "" if name == MAIN_MODE else f"modes.{name}."
            blocks[f"{prefix}failure"] = mode.failure
            blocks[f"{prefix}repair"] = mode.repair or blocks.get(f"{prefix}repair")
        for key, block in blocks.items():
            if block is not None:
                yield from _stretched(base, f"{placement.path}.{key}", block, (0.5, 2))
        for factor in (0.5, 2):
            if 0 < factor * at_start <= _MOST_START_FAILURE:
                path, label = f"{placement.path}.start_failure", f"chance × {factor:g}"
                yield (
                    path,
                    label,
                    changed_case(f"{path}: {label}", base, {path: f"{100 * factor * at_start:.12g}%"}, _KEY),
                )


def _stretched(base: Scenario, path: str, block: Block, factors: Sequence[float]) -> Iterator[Change]:
    """The block with all its times multiplied, and its rate divided, by each factor."""
    written = block.model_dump(mode="json", by_alias=True, exclude_none=True)
    quantities = {key: split_quantity(written[key]) for key in (*_TIMES, "rate") if key in written}
    for factor in factors:
        scaled = {
            key: f"{quantity[0] * (1 / factor if key == 'rate' else factor):.12g} {quantity[1]}"
            for key, quantity in quantities.items()
            if quantity and quantity[0]
        }
        if scaled:
            label = f"{'life' if path.endswith('failure') else 'time'} × {factor:g}"
            case = changed_case("", base, {path: written | scaled}, _KEY)
            yield path, label, replace(case, name=f"{path}: {label}")
