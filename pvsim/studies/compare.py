"""`pvsim compare`: paired differences from a base case, each with a verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from scipy.special import ndtri

from pvsim.errors import InputError
from pvsim.execution.runner import Runner
from pvsim.rare.design import ENOUGH_DRAWS
from pvsim.results.container import Results
from pvsim.results.estimates import CONFIDENCE, Estimate, is_bound
from pvsim.results.headline import as_json
from pvsim.results.metrics import ALL_METRICS, EENS, METRICS
from pvsim.results.tables import long
from pvsim.results.wording import in_a_sentence, metric_text
from pvsim.scenario.checks import BASE_CASE
from pvsim.scenario.loading import Scenario
from pvsim.scenario.plant import MAX_REPLICATIONS
from pvsim.studies import judging, uncertainty
from pvsim.studies.cases import Case, changed_case, few_cases
from pvsim.studies.credit import check_for_credit, credit_lifetimes, credit_notes, credit_table, credits_of
from pvsim.studies.draws import Doubted, Draws, drawn_lifetimes
from pvsim.studies.experiment import Experiment
from pvsim.studies.rare_failures import some_of
from pvsim.studies.tried import Tried, best_of, case_table, clear_differences

_POWER = 0.8  # the chance that the further replications settle a true difference


def compare(
    base: Scenario, others: Sequence[Scenario], runner: Runner, metric: str | None = None, credit: bool = False
) -> Results:
    if credit:
        check_for_credit(base)
    cases = comparison_cases(base, others)
    experiment = Experiment("compare", base, cases, runner)
    judging.check_metric(metric, "metric")
    doubted = [experiment.with_doubts(case) for case in cases] if experiment.has_doubts else []
    drawn = len(cases) * drawn_lifetimes(doubted, runner.most_replications(experiment.base))
    for_credit = credit * credit_lifetimes(len(cases) - 1, runner.most_replications(experiment.base))
    reference, *variants = tried = experiment.run(drawn=drawn + for_credit)
    asked, metric = metric, metric or judging.default_metric(tried, experiment.base.plant.has_load)
    differences = {each.case.name: {name: each.minus(reference, name) for name in ALL_METRICS} for each in variants}
    clear, currency = clear_differences(variants, reference, metric), base.settings.economics.currency
    verdicts = {
        each.case.name: _verdict(each, reference, metric, currency, each in clear, len(variants)) for each in variants
    }
    findings: dict[str, Any] = {
        "metric": metric,
        "best": best_of(tried, metric).case.name,
        "cases": [each.as_json() for each in tried],
        "differences": as_json(differences),
        "verdicts": verdicts,
    }
    verdict_rows = [
        {
            "case": name,
            "verdict": each["verdict"],
            "metric": metric,
            **differences[name][metric].as_dict(),
            "text": each["text"],
        }
        for name, each in verdicts.items()
    ]
    tables = {
        "verdicts": pd.DataFrame(verdict_rows),
        "cases": case_table(tried),
        "differences": long(differences, "case", "metric"),
    }
    told = uncertainty.notes(doubted)
    if drawn and any(metric in each.figures.undefined for each in tried):
        told = [f"The uncertain block is not used, since a case has no {in_a_sentence(metric)}."]
    elif drawn and metric in METRICS:
        findings["uncertainty"] = found = _uncertainty(tried, doubted, metric, runner)
        tables |= uncertainty.tables(found)
    elif drawn:
        told = [
            f"The uncertain block is not used: {in_a_sentence(metric)} is not an expected figure, and has no range."
        ]
    if credit:
        findings["credit"] = credits_of(experiment, tried, runner)
        tables["credit"] = credit_table(findings["credit"])
        told += credit_notes(experiment)
    results = experiment.results(findings, tables)
    results.summary["notes"] += told
    for case, each in zip(cases, doubted, strict=False):
        own = [warning for warning in each.doubts.warnings if warning not in experiment.doubted.doubts.warnings]
        results.summary["warnings"] += [f"In {few_cases([case.name])}: {warning}" for warning in own]
    results.summary["warnings"] += judging.warnings_about(tried, metric)
    results.summary["notes"] += judging.notes_about(tried, metric, asked)
    if others:
        results.summary["notes"].append("Every scenario is run with the seed and the replications of the first.")
    return results


def comparison_cases(base: Scenario, others: Sequence[Scenario]) -> list[Case]:
    if others:
        scenarios = [base, *others]
        names = [each.name for each in scenarios]
        if len(set(names)) < len(names):
            names = [f"{position}: {each.document.file or each.name}" for position, each in enumerate(scenarios, 1)]
        return [Case(name, each) for name, each in zip(names, scenarios, strict=True)]
    if not base.settings.variants:
        fix = "add variants, such as spare: {inverter.spares.stock: 1}, or give a second scenario"
        raise InputError(base.document.problem("variants", "there is nothing to compare with", fix))
    variants = base.settings.variants.items()
    return [Case(BASE_CASE, base), *(changed_case(name, base, each, f"variants.{name}") for name, each in variants)]


def _uncertainty(tried: Sequence[Tried], doubted: Sequence[Doubted], metric: str, runner: Runner) -> dict[str, Any]:
    """The base case's ranges, and each case's chances."""
    draws = Draws(doubted, tried[0].figures.count)
    cases = {each.case.name: (case, each.figures.values) for each, case in zip(tried, doubted, strict=True)}
    responses = draws.respond_all(cases, runner)
    of_base = uncertainty.ranges(responses[tried[0].case.name], draws, tried[0].metrics)
    return of_base | {"cases": uncertainty.choices(responses, metric)}


def _verdict(variant: Tried, base: Tried, metric: str, currency: str, is_clear: bool, variants: int) -> dict[str, Any]:
    difference, label = variant.minus(base, metric), in_a_sentence(metric)
    change = f"{label} changes by {metric_text(metric, difference, currency, signed=True)}"
    verdict, more, done = "undecided", None, base.figures.count
    if metric in variant.figures.undefined | base.figures.undefined:
        text = f"Cannot tell: a plant that gives no net energy has no {label}."
    elif difference.low == difference.high == 0:
        verdict, text = "same", f"No difference in {label} in any lifetime."
    elif is_clear:
        verdict = "better" if (difference.mean > 0) == ALL_METRICS[metric].more_is_better else "worse"
        text = f"{verdict.capitalize()}: {change}."
    elif abs(variant.figures.missed_change(base.figures, metric)) > difference.se:
        missed = [*base.figures.seldom_drawn, *variant.figures.seldom_drawn]
        risks = {risk.name: risk for risk in sorted(missed, key=lambda risk: risk.mean.tolist(), reverse=True)}
        enough = ENOUGH_DRAWS / next(iter(risks.values())).per_lifetime
        more = int(float(f"{enough - done:.2g}")) if enough <= MAX_REPLICATIONS else None
        text = f"Cannot tell; it turns on what was drawn too seldom ({some_of(list(risks))}): {change}."
    elif is_bound(difference):
        text = f"Cannot tell; these lifetimes show too little: {change}."
    else:
        more = _more_replications(difference, done, variants)
        needed = f"about {more:,} more replications" if more else "the difference is too small to be worth resolving"
        among = f", with {variants} variants judged at once" * (difference.low > 0 or difference.high < 0)
        text = f"Cannot tell yet{among}; {needed}: {change}."
    if judging.leaves_lost_load_out([base, variant], metric):
        text += f" EENS, which has no price, changes by {metric_text(EENS, variant.minus(base, EENS), signed=True)}."
    independent = variant.metrics[metric].se ** 2 + base.metrics[metric].se ** 2
    gain = independent / difference.se**2 if difference.se else None
    return {"verdict": verdict, "text": text, "more_replications": more, "pairing_gain": gain}


def _more_replications(difference: Estimate, done: int, variants: int) -> int | None:
    """To settle a difference as large as the one seen; None if that is beyond the limit."""
    errors = float(ndtri(1 - (1 - CONFIDENCE) / 2 / variants) + ndtri(_POWER))
    if abs(difference.mean) * math.sqrt(MAX_REPLICATIONS / done) <= errors * difference.se:
        return None
    more = done * ((errors * difference.se / difference.mean) ** 2 - 1)
    return int(float(f"{max(more, done / 2):.2g}"))
