"""Simulate designs with their failures, judge them by the target, and count the lifetimes."""

from __future__ import annotations

import math
from collections.abc import Sequence

from pvsim.execution.runner import Runner
from pvsim.results.metrics import NET_PRESENT_COST
from pvsim.studies.draws import Draws, drawn_lifetimes
from pvsim.studies.experiment import Experiment
from pvsim.studies.size.designs import Designs
from pvsim.studies.size.race import Figure, Race, Sample
from pvsim.studies.size.space import Point
from pvsim.studies.size.target import Judged, Target
from pvsim.studies.tried import Tried

_PILOT_LIFETIMES = 3  # no race starts with fewer
_FEWEST_FOR_A_PRECISION, _STEP = 50, 25
_ERRORS_IN_AN_INTERVAL = 4


class Trials:
    def __init__(self, designs: Designs, experiment: Experiment, runner: Runner, target: Target) -> None:
        self._designs, self._experiment, self._runner, self._target = designs, experiment, runner, target
        self.judged: dict[Point, Judged] = {}
        self.lifetimes = {"screening": 0, "racing": 0, "confirming": 0, "at_drawn_inputs": 0}
        self.planned = 0  # for the progress bar: about how many the race will take

    def settle_replications(self, entrants: Sequence[Point]) -> int:
        """With a precision, the likeliest winner settles the number of lifetimes for all.

        A design that is far too small loses much the same in every lifetime, and would settle on too few.
        """
        experiment = self._experiment
        most, precision = self._runner.most_replications(experiment.base), experiment.base.scenario.settings.precision
        if not precision:
            experiment.replications = most
            return most
        point, count = self._likeliest(entrants), min(_FEWEST_FOR_A_PRECISION, most)
        while True:
            self._runner.expect(count)
            (tried,) = experiment.try_cases([(self._designs.case(point), count)])
            figure = tried.metrics[self._target.metric]
            # The interval has room for what was not seen, which the standard error has not.
            error = max(figure.se, (figure.high - figure.low) / _ERRORS_IN_AN_INTERVAL)
            # A winner that loses next to nothing need not show that little to the same share.
            allowed = precision * max(self._target.shortfall(figure.mean), self._target.most_shortfall)
            if error <= allowed or count == most:
                break
            growth = (error / allowed) ** 2 if error**2 < 2 * allowed**2 else 2
            count = min(_STEP * math.ceil(growth * count / _STEP), most)
        experiment.replications = count
        self._keep(point, tried)
        return count

    def simulate(self, wanted: Sequence[tuple[Point, int]]) -> list[Sample]:
        """For a `Race`."""
        lacking = {point: count for point, count in wanted if count > self._had(point)}
        now = sum(count - self._had(point) for point, count in lacking.items())
        self._expect(max(now, self.planned - self.lifetimes["racing"]) + (self._experiment.replications or 0))
        tried = self._experiment.try_cases([(self._designs.case(point), count) for point, count in lacking.items()])
        for point, each in zip(lacking, tried, strict=True):
            self._keep(point, each)
        return [self._sample(self.judged[point]) for point, _ in wanted]

    def confirm(self, point: Point, first: int) -> Judged:
        """On the lifetimes from number `first` on."""
        experiment, case = self._experiment, self._designs.case(point)
        count, shared = experiment.replications or 0, experiment.design
        self._runner.expect(count + drawn_lifetimes([experiment.doubted], count))
        if self._designs.space.is_searched:
            # What is forced in the race was settled on other designs, which may have lacked a risk of this one.
            experiment.design = experiment.design_of([case])
        judged = self._judge(experiment.try_case(case, first), experiment.has_doubts, first)
        experiment.design = shared
        self.lifetimes["confirming"] += count
        return judged

    def _likeliest(self, entrants: Sequence[Point]) -> Point:
        """By lifetimes that the race then adds to."""

        def simulate(wanted: Sequence[tuple[Point, int]]) -> list[Sample]:
            tried = self._experiment.try_cases([(self._designs.case(point), count) for point, count in wanted])
            return [self._sample(self._judge(each, draws_inputs=False)) for each in tried]

        count = min(_PILOT_LIFETIMES, self._runner.most_replications(self._experiment.base))
        self._runner.expect(count * len(entrants))
        return Race(simulate, self._target.most_shortfall, count, count).run(entrants)

    def _had(self, point: Point) -> int:
        return self.judged[point].lifetimes if point in self.judged else 0

    def _expect(self, lifetimes: int) -> None:
        count = self._experiment.replications or 1
        drawn = drawn_lifetimes([self._experiment.doubted], count)
        self._runner.expect(lifetimes + drawn * (lifetimes // count if self._target.confidence else 1))

    def _keep(self, point: Point, tried: Tried) -> None:
        self.lifetimes["racing"] += tried.figures.count - self._had(point)
        self.judged[point] = self._judge(tried, bool(self._target.confidence))
        if tried.figures.count == self._experiment.replications:
            self._experiment.release(tried.case)

    def _judge(self, tried: Tried, draws_inputs: bool, first: int = 0) -> Judged:
        target, experiment = self._target, self._experiment
        figure, chance = tried.metrics[target.metric], None
        if draws_inputs and (case := experiment.with_doubts(tried.case)).doubts:
            draws = Draws([case], tried.figures.count)
            response = draws.respond(case, tried.figures.values, self._runner, tried.case.name, first)
            self.lifetimes["at_drawn_inputs"] += draws.count * draws.lifetimes
            spread = response.spread(target.metric)
            chance = float((target.margin(spread.refitted) >= 0).mean())  # sampling error counts as doubt too
            if target.confidence:
                figure = spread.quantile(1 - target.confidence if target.is_floor else target.confidence)
                figure = tried.figures.with_room_for_the_unseen(target.metric, figure)
        return Judged(tried, target, experiment.prepared(tried.case).ratings(), figure, chance)

    def _sample(self, judged: Judged) -> Sample:
        values, target = judged.tried.figures.values, self._target
        return Sample(
            Figure(judged.cost, values[NET_PRESENT_COST]),
            Figure(target.shortfall(judged.figure.mean), target.shortfall(values[target.metric])),
        )
