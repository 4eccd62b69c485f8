"""`pvsim compare --credit`: what a variant is worth in kW, as ELCC and as EFC."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from pvsim.errors import InputError
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Runner
from pvsim.results.capacity_text import CREDITS, credit_text
from pvsim.results.estimates import Estimate
from pvsim.results.figures import Figures
from pvsim.results.metrics import EENS
from pvsim.scenario.loading import Scenario
from pvsim.simulation.chance import has_chance
from pvsim.simulation.model import Plant
from pvsim.studies.experiment import Experiment
from pvsim.studies.load_curve import Crossing, Span
from pvsim.studies.load_trials import USUAL_TRIALS, Question, answer
from pvsim.studies.rare_failures import some_of
from pvsim.studies.tried import Tried

_NONE = Estimate(0.0, 0.0, 0.0, 0.0)
_MOST_PEAKS = 1e4  # a plant that carries this many times its peak load has no limit
_TOLERANCE = 1e-6  # of the peak load
_FAR_SPREADS = 6  # standard deviations of a random factor on the load, which it never reaches
_DEMAND = "demand_kwh_per_year"

Credit = tuple[Estimate | None, list[str]]  # with what must be said of it


def check_for_credit(base: Scenario) -> None:
    if base.settings.load is None:
        fix = "add a load, such as load: {constant: 10 kW}, or leave out --credit"
        raise InputError(base.document.problem("load", "a plant with no load has no EENS, and so no credit", fix))


def credit_lifetimes(variants: int, replications: int) -> int:
    """Roughly."""
    return len(CREDITS) * variants * USUAL_TRIALS * replications


def credits_of(experiment: Experiment, tried: Sequence[Tried], runner: Runner) -> dict[str, dict[str, Any]]:
    """By variant. The base case comes first in `tried`."""
    (base, *variants), found = tried, {}
    for done, variant in enumerate(variants):
        runner.expect(credit_lifetimes(len(variants) - done, base.figures.count))
        elcc, remarks = _added_load(experiment, runner, variant, base, "ELCC")
        # Firm capacity is a constant load below zero, so this is the same question with the two cases swapped.
        efc, more = _added_load(experiment, runner, base, variant, "EFC")
        efc = efc and Estimate(0.0 - efc.mean, efc.se, 0.0 - efc.high, 0.0 - efc.low)
        if abs(variant.metrics[_DEMAND].mean / (base.metrics[_DEMAND].mean or 1.0) - 1) > _TOLERANCE:
            more.append("Its load differs from the base case's, and that is part of the credit.")
        figures = {name: each and each.as_dict() for name, each in zip(CREDITS, (elcc, efc), strict=True)}
        found[variant.case.name] = figures | {"text": " ".join([*credit_text(figures), *dict.fromkeys(remarks + more)])}
    runner.expect(0)
    return found


def credit_table(found: dict[str, dict[str, Any]]) -> pd.DataFrame:
    rows = [{"case": case, "credit": name, **(each[name] or {})} for case, each in found.items() for name in CREDITS]
    return pd.DataFrame(rows).reindex(columns=["case", "credit", *_NONE.as_dict()])


def credit_notes(experiment: Experiment) -> Iterator[str]:
    if experiment.base.scenario.settings.battery:
        yield (
            "Firm capacity runs all the time, and what the load leaves of it charges the battery. A generator that "
            "waits until the battery is low is worth less than its rating."
        )
    if experiment.has_doubts:
        yield "Capacity credit is found at the stated values. Its errors leave out the doubt about the inputs."


def with_added_load(prepared: Prepared, load_kw: float) -> Prepared:
    plant, ratings = prepared.plant, prepared.plant.wiring.ratings.copy()
    ratings["added_load_kw"] = load_kw
    return replace(prepared, plant=replace(plant, wiring=plant.wiring._replace(ratings=ratings), kept={}))


def _added_load(experiment: Experiment, runner: Runner, loaded: Tried, reference: Tried, name: str) -> Credit:
    """The constant load that gives one case the EENS of the other."""
    cases = experiment.prepared(loaded.case), experiment.prepared(reference.case)
    peak_kw = max(_highest_load_kw(each.plant) for each in cases) or 1.0
    span = Span(-peak_kw, _MOST_PEAKS * peak_kw, peak_kw / 8, _TOLERANCE * peak_kw)
    label, count = f"{loaded.case.name} beside {reference.case.name}", loaded.figures.count
    has_loss = reference.metrics[EENS].mean > 0
    if loaded.digest == reference.digest or (has_loss and loaded.minus(reference, EENS) == _NONE):
        return _NONE, []
    if not has_loss and not any(has_chance(each.plant) for each in cases):
        return _more_headroom(cases, label, span, runner, reference.case.name, name)

    question = Question(label, partial(with_added_load, cases[0]), span, _excess, cases[1])
    result = answer(question, runner, count) if has_loss else None
    if not (result and result.reference and result.reference.estimates[EENS].mean):
        fix = "Raise replications, or the load."
        return None, [f"No {name}: '{reference.case.name}' lost no load, so there is no EENS to match. {fix}"]
    if not isinstance(result.found, Crossing):
        return None, [f"No {name}: no constant load gives '{loaded.case.name}' the EENS of '{reference.case.name}'."]
    remarks = [f"These lifetimes are too few to bound the {name}: raise replications."] * result.found.is_open
    seldom = (
        risk.name for each in (result.nearest, result.reference) if each for risk in each.seldom_drawn if risk.harm[0]
    )
    if names := list(dict.fromkeys(seldom)):
        remarks.append(f"The interval of the {name} has room for what was drawn too seldom ({some_of(names)}).")
    return _rounded(result.found.load, span), remarks


def _excess(figures: Figures, reference: Figures | None) -> Estimate:
    return figures.minus(reference, EENS) if reference else figures.estimates[EENS]


def _more_headroom(cases: Sequence[Prepared], label: str, span: Span, runner: Runner, whole: str, name: str) -> Credit:
    """A whole range of loads gives no EENS. Its far end would count the headroom that the reference has as well."""
    own, others = (
        answer(Question(f"{label}, headroom {at}", partial(with_added_load, each), span, _excess), runner, 2).found
        for at, each in enumerate(cases)
    )
    if not (isinstance(own, Crossing) and isinstance(others, Crossing)):
        return None, [f"No {name}: '{whole}' loses no load, and there is no limit to what one of the two can carry."]
    load_kw = own.load.mean - others.load.mean
    remark = f"'{whole}' loses no load, so the {name} is the difference in the constant load that each carries in full."
    return _rounded(Estimate(load_kw, 0.0, load_kw, load_kw), span), [remark]


def _rounded(figure: Estimate, span: Span) -> Estimate:
    """What the search cannot tell from zero is zero."""
    return _NONE if max(-figure.low, figure.high) <= 2 * span.tolerance else figure


def _highest_load_kw(plant: Plant) -> float:
    varies = plant.variability
    growth = max((1 + varies.load_growth_per_year) ** (plant.years - 1), 1.0)
    by_chance = (1 + _FAR_SPREADS * varies.load_daily_spread) * (1 + _FAR_SPREADS * varies.load_yearly_spread)
    return float(plant.wiring.load_kw.max()) * growth * by_chance
