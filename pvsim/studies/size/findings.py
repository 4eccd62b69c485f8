"""What a sizing tells: its choice, its tables, and what it did not try."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pvsim.results.container import Results
from pvsim.results.metrics import DAMAGES, MISSED, NET_PRESENT_COST
from pvsim.results.plain import chance_text
from pvsim.results.tables import wide
from pvsim.results.wording import design_text, exact_text, in_a_sentence, metric_text
from pvsim.studies import uncertainty
from pvsim.studies.cases import values_text
from pvsim.studies.draws import plan
from pvsim.studies.experiment import Experiment
from pvsim.studies.rare_failures import some_of
from pvsim.studies.size import cautions
from pvsim.studies.size.designs import Designs
from pvsim.studies.size.dropped import with_spread_of
from pvsim.studies.size.race import matched_by
from pvsim.studies.size.space import Point
from pvsim.studies.size.target import Judged
from pvsim.studies.tried import case_table, clear_differences

_SURE_ENOUGH = 0.9
_LEAST_ERROR = 1e-6  # of money; less is rounding
_DIGITS = 9  # beyond them, margins differ by rounding


@dataclass(frozen=True, eq=False)
class Outcome:
    designs: Designs
    raced: Mapping[Point, Judged]
    checks: Mapping[Point, Judged]  # on fresh random numbers, in turn
    lifetimes: Mapping[str, int]  # by purpose
    screened: int
    is_cut_short: bool

    @property
    def chosen(self) -> Point | None:
        return next((point for point, each in self.checks.items() if each.margin >= 0), None)


def results_of(outcome: Outcome, experiment: Experiment) -> Results:
    space, chosen = outcome.designs.space, outcome.chosen
    in_full = [each for each in outcome.raced.values() if each.lifetimes == experiment.replications]
    most_reliable = max(in_full, key=lambda each: (each.margin, -each.cost))
    leader = most_reliable if chosen is None else outcome.raced[chosen]
    raced = {point: with_spread_of(leader, each) for point, each in sorted(outcome.raced.items())}
    judged, checks = list(raced.values()), list(outcome.checks.values())
    target, paths = leader.target, [axis.path for axis in space.axes]
    choice = None if chosen is None else outcome.checks[chosen]
    verdicts = [target.verdict(each.figure) for each in checks]
    currency = experiment.base.scenario.settings.economics.currency
    # Of designs that miss by the same, the first to be checked is the cheapest.
    nearest = max(checks or [most_reliable], key=lambda each: round(each.margin, _DIGITS))
    told = _no_choice_text(nearest, outcome) if chosen is None else _choice_text(chosen, outcome, currency)
    told += _guarantee_text(choice or nearest, choice is not None, currency)

    matches = matched_by({point: (each.cost, target.shortfall(each.figure.mean)) for point, each in raced.items()})
    flags = [{"meets_target": each.margin >= 0, "on_frontier": matches[point] is None} for point, each in raced.items()]
    findings: dict[str, Any] = {
        "metric": target.metric,
        "target": target.limit,
        **({"confidence": target.confidence} if target.confidence else {}),
        "paths": paths,
        "verdict": verdicts[-1] if choice else "missed",
        "text": told,
        "search": _search(outcome, experiment.replications or 0),
        "choice": choice.as_json() if choice else None,
        "confirmations": [each.as_json() | {"verdict": said} for each, said in zip(checks, verdicts, strict=True)],
        "cases": [each.as_json() | flag for each, flag in zip(judged, flags, strict=True)],
    }
    tables = {"cases": _table(judged, paths, flags)}
    if checks:
        tables["confirmations"] = _table(checks, paths, [{"verdict": said} for said in verdicts])
    # Many designs are tried that nobody would build, and their warnings would hide those that matter.
    others = [each.tried.case for each in judged if each.margin >= 0 and not space.is_searched]
    results = experiment.results(findings, tables, [leader.tried.case], others)
    if choice and experiment.has_doubts:
        results.summary["notes"] += uncertainty.notes([experiment.with_doubts(choice.tried.case)])
    results.summary["warnings"] += _warnings(outcome, leader, experiment)
    return results


def _warnings(outcome: Outcome, leader: Judged, experiment: Experiment) -> list[str]:
    designs, chosen, warnings = outcome.designs, outcome.chosen, []
    if chosen is not None:
        choice = outcome.checks[chosen]
        if choice.target.confidence and choice.chance is None:
            warnings.append("The choice sets every uncertain input itself, so the confidence adds no margin.")
        elif confidence := choice.target.confidence:
            draws, _ = plan(len(experiment.with_doubts(choice.tried.case).columns), choice.lifetimes)
            if draws * (1 - confidence) < 0.999:
                warnings.append(
                    f"{draws} draws cannot show what happens for the worst {100 * (1 - confidence):g}% of the "
                    "inputs, so this confidence rests on the fit alone. Raise replications, or ask for less."
                )
        warnings += cautions.about_energy(outcome.raced, chosen)
    settings = experiment.prepared(leader.tried.case).scenario.settings
    warnings += cautions.about_paths(designs.space, outcome.raced, chosen, settings)
    if designs.invalid:
        first = next(iter(designs.invalid.values()))[0]
        warnings.append(
            f"The search skipped the designs that are not valid, and met {len(designs.invalid):,}. "
            f"In the first, {first.key}: {first.message}."
        )
    if outcome.is_cut_short:
        warnings.append(
            f"The search stopped at its limit of {len(outcome.raced):,} designs, before it had settled. "
            "Narrow the ranges about its best design, or vary fewer paths, and run it again."
        )
    return warnings


def _search(outcome: Outcome, replications: int) -> dict[str, Any]:
    space, tried, invalid = outcome.designs.space, len(outcome.raced), len(outcome.designs.invalid)
    in_full = sum(each.lifetimes == replications for each in outcome.raced.values())
    not_tried = None if space.is_continuous else space.count - tried - invalid
    total = sum(outcome.lifetimes.values())
    if not space.is_searched:
        told = ["Every design was tried."]
    elif not_tried is None:
        told = [f"Of the continuous ranges, {tried:,} designs were tried, and none between them."]
    else:
        told = [f"Of {space.count:,} designs, {tried:,} were tried and {not_tried:,} were not."]
    if invalid:
        told.append(f"The search met {invalid:,} more that are not valid.")
    if outcome.screened:
        told.append(f"To find where to start, {outcome.screened:,} were screened as plants that never fail.")
    if in_full < tried:
        told.append(
            f"The race ran {in_full:,} of the {tried:,} for all {replications:,} lifetimes. It dropped the rest "
            "sooner, as clearly dearer or short of the target, so their errors are wider."
        )
    told.append(f"The study took {total:,} lifetimes.")
    return {
        "method": "search" if space.is_searched else "grid",
        "designs": None if space.is_continuous else space.count,
        "tried": tried,
        "tried_in_full": in_full,
        "not_tried": not_tried,
        "invalid": invalid,
        "screened": outcome.screened,
        "settled": not outcome.is_cut_short,
        "lifetimes": {**outcome.lifetimes, "total": total},
        "text": " ".join(told),
    }


def _table(judged: Sequence[Judged], paths: Sequence[str], flags: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    table = case_table([each.tried for each in judged], paths)
    if judged[0].target.confidence:
        table = table.join(pd.DataFrame([wide({"at_confidence": each.figure}) for each in judged]))
    if any(each.chance is not None for each in judged):
        table = table.assign(chance_of_meeting_target=pd.Series([each.chance for each in judged], dtype=float))
    more = [{**flag, **each.ratings, "replications": each.lifetimes} for each, flag in zip(judged, flags, strict=True)]
    return table.join(pd.DataFrame(more))


def _named(judged: Judged) -> str:
    sizes = design_text(judged.ratings)
    return f"{judged.tried.case.name} ({sizes})" if sizes else judged.tried.case.name


def _surely(judged: Judged) -> str:
    confidence = judged.target.confidence
    return f" with {100 * confidence:g}% confidence" if confidence else ""


def _no_choice_text(shown: Judged, outcome: Outcome) -> str:
    target, figure = shown.target, shown.figure
    which = " that the search tried" * outcome.designs.space.is_searched
    named = f"{_named(shown)}, with {in_a_sentence(target.metric)} {metric_text(target.metric, figure)}{_surely(shown)}"
    advice = "Widen the ranges, or vary what else causes the loss: a run of this design shows that."
    if max(target.margin(figure.low), target.margin(figure.high)) >= 0:
        advice = "The target lies within its 95% interval: raise replications to see if it will do."
    elif outcome.checks:
        advice = "Raise replications, or widen the ranges."
    if outcome.checks:
        return f"No choice{which} held on fresh random numbers. The nearest to holding was {named}. {advice}"
    return f"No choice{which} meets the target. The most reliable is {named}. {advice}"


def _guarantee_text(shown: Judged, is_chosen: bool, currency: str) -> str:
    """A target of 97% is easily taken for a guarantee of 97%."""
    if not shown.tried.has_guarantee:
        return ""
    missed, damages = (metric_text(name, shown.tried.metrics[name], currency) for name in (MISSED, DAMAGES))
    return (
        " The target is a mean over all years with no outage excused, and so is not the guarantee. "
        f"{'The choice' if is_chosen else 'This design'} misses that in {missed} of years, for damages of {damages}, "
        "which the net present cost leaves out."
    )


def _rivals_text(chosen: Point, outcome: Outcome, currency: str) -> list[str]:
    """The designs that only sampling noise may have made dearer than the choice."""
    choice = outcome.raced[chosen]
    rivals = [
        each.tried
        for point, each in outcome.raced.items()
        if each.margin >= 0 and each.lifetimes == choice.lifetimes and point not in outcome.checks
    ]
    gaps = {tried: tried.minus(choice.tried, NET_PRESENT_COST) for tried in rivals}
    clear = clear_differences(rivals, choice.tried, NET_PRESENT_COST)
    # One that is cheaper was set aside by the confirmation, and a gap that is the same in all lifetimes is no chance.
    close = [tried for tried, gap in gaps.items() if tried not in clear and gap.mean > 0 and gap.se > _LEAST_ERROR]
    if not close:
        return []
    nearest = min(close, key=lambda tried: gaps[tried].mean)
    values = {path: value for path, value in nearest.case.values.items() if value is not choice.tried.case.values[path]}
    count = "One more design meets" if len(close) == 1 else f"{len(close):,} more designs meet"
    which = "it" if len(close) == 1 else "the nearest"
    gap = metric_text(NET_PRESENT_COST, gaps[nearest], currency)
    return [
        f"{count} the target and cannot yet be told from the choice in cost: {which} has {values_text(values)}, "
        f"and is {gap} dearer."
    ]


def _misses_text(chosen: Point, outcome: Outcome, currency: str) -> list[str]:
    """What it cost that cheaper designs missed. They may have been unlucky then, as well as lucky in the race."""
    savings = [outcome.raced[chosen].cost - outcome.raced[point].cost for point in outcome.checks]
    if not (count := sum(saving > 0 for saving in savings)):
        return []
    designs, which = ("One cheaper design", "It") if count == 1 else (f"{count} cheaper designs", "The cheapest")
    saving = f"{exact_text(max(savings), 2)} {currency}".strip()
    return [
        f"{designs} met the target in the race, but not on fresh random numbers. {which} would save about {saving}: "
        "raise replications to see if it will do."
    ]


def _choice_text(chosen: Point, outcome: Outcome, currency: str) -> str:
    choice, is_searched = outcome.checks[chosen], outcome.designs.space.is_searched
    tried, target = choice.tried, choice.target
    reached = f"{in_a_sentence(target.metric)} is {metric_text(target.metric, tried.metrics[target.metric])}"
    cost = metric_text(NET_PRESENT_COST, tried.metrics[NET_PRESENT_COST], currency)
    cost += ", which is a profit" * (choice.cost < 0)
    told = [f"Choose {_named(choice)}. On fresh random numbers its {reached}, at a net present cost of {cost}."]
    misses = _misses_text(chosen, outcome, currency)
    if is_searched:
        opening = "A" if misses else "It is the cheapest that the search found; a"
        told.append(f"{opening} design that was not tried may be cheaper.")
    if choice.chance is not None:
        told.append(
            f"Given what is known of the inputs, its chance of meeting the target is {chance_text(choice.chance)}."
        )
        if target.confidence:
            told.append(f"It is no worse than {metric_text(target.metric, choice.figure)}{_surely(choice)}.")
        elif choice.chance < _SURE_ENOUGH:
            told.append("To be surer, ask for a confidence, such as 90%.")
    if target.verdict(choice.figure) == "borderline":
        # With more lifetimes, a search would only end closer to the target.
        remedy = "ask for a stricter one" if is_searched else "raise replications"
        told.append(f"The target lies within the 95% interval: {remedy} to be sure.")
        if tried.figures.seldom_drawn:
            told.append(f"Drawn too seldom: {some_of([risk.name for risk in tried.figures.seldom_drawn])}.")
    return " ".join(told + _rivals_text(chosen, outcome, currency) + misses)
