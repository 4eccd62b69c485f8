"""Simulate a plant at the loads that a search asks for: first with few lifetimes, then with all of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Runner
from pvsim.rare.design import Design, design_for, survey
from pvsim.results.estimates import Estimate
from pvsim.results.figures import Figures
from pvsim.simulation.chance import has_chance
from pvsim.studies.load_curve import Crossing, LoadCurve, Span

USUAL_TRIALS = 7  # of one search, counted in runs of all the lifetimes
_PILOT_SHARE, _LEAST_PILOT, _PILOT_SLACK = 0.1, 10, 3.0


@dataclass(frozen=True, eq=False)
class Question:
    name: str  # for its checkpoints
    at_load: Callable[[float], Prepared]  # zero is the stated load
    span: Span
    # From the figures at a load and those of the reference, if there is one.
    excess: Callable[[Figures, Figures | None], Estimate]
    reference: Prepared | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    found: Crossing | float  # infinite where no load of the span meets the level, or all do
    tried: dict[float, Figures]  # by load
    reference: Figures | None
    design: Design

    @property
    def nearest(self) -> Figures:
        load = self.found.load.mean if isinstance(self.found, Crossing) else math.copysign(1e9, self.found)
        return self.tried[min(self.tried, key=lambda each: abs(each - load))]


def answer(question: Question, runner: Runner, replications: int | None) -> Answer:
    """With no `replications`, the scenario's precision settles them, at about the load that is sought."""
    stated = question.at_load(0.0)
    if not any(has_chance(each.plant) for each in (stated, question.reference) if each):
        trials = _Trials(question, runner, 2, Design())
        return trials.answer(trials.curve(0.0, 0.0))

    usual = replications or _LEAST_PILOT
    few = min(max(round(_PILOT_SHARE * usual), _LEAST_PILOT), usual)
    load, slope, design = 0.0, 0.0, stated.design
    for _ in range(2):
        pilot = _Trials(question, runner, few, Design(design.stages)).curve(load, slope)
        load = min(max(pilot.greatest(slack=_PILOT_SLACK), question.span.least), question.span.most)
        slope, before = pilot.slope_near(load), design
        # A failure that does no harm at the stated load may be what matters at this one.
        plants = [each.plant for each in (question.reference, question.at_load(load)) if each]
        design = design_for(map(survey, plants), stated.scenario.settings.sample_rare_failures)
        if set(design.stages) <= set(before.stages):
            break
    trials = _Trials(question, runner, replications, design)
    return trials.answer(trials.curve(load, slope))


class _Trials:
    def __init__(self, question: Question, runner: Runner, count: int | None, design: Design) -> None:
        self._question, self._runner, self._count, self._design = question, runner, count, design
        self._reference = self._figures(question.reference, "its reference") if question.reference else None
        self._tried: dict[float, Figures] = {}

    def curve(self, start: float, slope: float) -> LoadCurve:
        def excess(load: float) -> Estimate:
            self._tried[load] = self._figures(self._question.at_load(load), f"at {load!r}")
            return self._question.excess(self._tried[load], self._reference)

        return LoadCurve(excess, self._question.span, start, slope)

    def answer(self, curve: LoadCurve) -> Answer:
        return Answer(curve.crossing(), self._tried, self._reference, self._design)

    def _figures(self, prepared: Prepared, label: str) -> Figures:
        risks = survey(prepared.plant).risks if self._design.left else {}
        prepared = replace(prepared, design=self._design, risks=risks)
        samples = self._runner.sample(prepared, self._count, case=f"{self._question.name}, {label}, {self._count}")
        self._count = samples.count
        return Figures(samples, prepared.plant, prepared.seldom_drawn(samples.count))
