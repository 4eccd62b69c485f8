"""Draw the doubtful inputs, and simulate a few lifetimes of the plant that each draw makes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from pvsim.climate import plausible
from pvsim.errors import InputError
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import DrawnCase, Runner
from pvsim.execution.worker import metrics_of
from pvsim.floats import Floats
from pvsim.rare.design import design_for, survey
from pvsim.rare.patterns import Stages
from pvsim.results.metrics import METRICS
from pvsim.results.ranges import POPULATION, Points, Response, Values
from pvsim.scenario.doubtful import GREATEST_SCORE, DoubtfulInput, Doubts, doubts_of, with_values
from pvsim.scenario.uncertain import UNCERTAIN, WEATHER
from pvsim.scenario.units import Invalid
from pvsim.simulation.model import Plant
from pvsim.studies.prepare import build
from pvsim.studies.reader import Reader

# Half of the plain run's lifetimes are run again, each at two draws, and up to three quarters of a short run's. With
# the preparing of the drawn plants, that keeps the whole within three times the plain run.
_FEWEST_RUN_AGAIN = 150
_ORTHOGONAL_ROUNDS = 5
_USUAL_PAIRS, _MOST_PAIRS, _SPARE_PAIRS = 50, 256, 5


@dataclass(frozen=True, eq=False)
class Doubted:
    """A case with its doubts, ready to be drawn."""

    prepared: Prepared
    doubts: Doubts
    reader: Reader

    @cached_property
    def climate(self) -> plausible.ClimateDoubt | None:
        """Worked out when it is first needed, which in a check it never is."""
        if not self.doubts.about_weather:
            return None
        plant, load = self.prepared.plant, self.reader.conditions(self.prepared.scenario)[0].load
        return plausible.climate_doubt(plant.daily_sunlight_kwh, load, plant.variability)

    @property
    def columns(self) -> dict[Hashable, DoubtfulInput | None]:
        """Cases share a draw of an input where its path and its range agree. None stands for a part of the weather."""
        columns: dict[Hashable, DoubtfulInput | None] = dict.fromkeys(range(plausible.DIMENSIONS * bool(self.climate)))
        for each in self.doubts.inputs:
            columns[each.path, each.low, each.high, each.unit, each.is_lognormal] = each
        return columns

    def plant_at(self, uniform: Floats) -> Plant:
        """`uniform` has a number for each of the columns."""
        scenario, plant, climate = self.prepared.scenario, self.prepared.plant, self.climate
        of_weather, of_inputs = np.split(uniform, [plausible.DIMENSIONS * bool(climate)])
        changes = {
            path: value
            for each, number in zip(self.doubts.inputs, of_inputs, strict=True)
            for path, value in each.changes(float(each.numbers(number))).items()
        }
        if changes:
            try:
                plant, conditions = build(with_values(scenario, changes), self.reader.branch())
            except InputError as error:
                first = error.problems[0]
                message = f"the ranges allow a plant that cannot be, where {first.key}: {first.message}"
                fix = "narrow the ranges, so that any values from them fit together"
                raise InputError(scenario.document.problem(UNCERTAIN, message, fix)) from None
            if climate and plant.variability.pool_years != self.prepared.plant.variability.pool_years:
                climate = plausible.climate_doubt(plant.daily_sunlight_kwh, conditions.load, plant.variability)
        if climate:
            plant = replace(plant, variability=climate.variability(plant.variability, of_weather), kept={})
        return plant


def doubted(prepared: Prepared, reader: Reader, is_case: bool = False) -> Doubted:
    """Raises the faults of the `uncertain` block."""
    doubts = doubts_of(prepared.scenario, is_case)
    if doubts.about_weather:
        try:
            plausible.require_record(prepared.plant.variability)
        except Invalid as error:
            warning = f"uncertain.weather has no effect: {error.message}."
            doubts = replace(doubts, about_weather=False, warnings=(*doubts.warnings, warning))
    return Doubted(prepared, doubts, reader)


class Draws:
    """Evenly spread points, each with its opposite. Both run the same lifetimes, which the plain run has run too."""

    def __init__(self, cases: Sequence[Doubted], replications: int) -> None:
        from scipy.stats import qmc  # slow to import

        self._columns = {key: each for case in cases for key, each in case.columns.items()}
        self.count, self.lifetimes = plan(len(self._columns), replications)
        self._stages = _stages_for(cases)
        width, generator = len(self._columns), np.random.default_rng(cases[0].prepared.plant.seed)
        first = qmc.Sobol(width, seed=generator).random_base2(math.ceil(math.log2(self.count)))[: self.count // 2]
        self._uniform = in_opposite_pairs(first)
        population = np.hsplit(qmc.Sobol(2 * width, seed=generator).random(POPULATION), 2)
        levels = [self._levels(each) for each in (self._uniform, *population)]
        centre, spread = levels[1].mean(axis=0), np.where(np.ptp(levels[1], axis=0), levels[1].std(axis=0), 1.0)
        drawn, rows, others = ((each - centre) / spread for each in levels)
        self._points = Points(drawn, rows, others, [each.path if each else WEATHER for each in self._columns.values()])

    def respond(self, case: Doubted, plain: Values, runner: Runner, name: str = "", first: int = 0) -> Response:
        """`plain` holds the case's lifetimes at its stated inputs, from number `first` on."""
        return self.respond_all({name: (case, plain)}, runner, first)[name]

    def respond_all(
        self, cases: Mapping[str, tuple[Doubted, Values]], runner: Runner, first: int = 0
    ) -> dict[str, Response]:
        """As `respond`, for cases by name, side by side."""
        own = {name: [list(self._columns).index(key) for key in case.columns] for name, (case, _) in cases.items()}
        drawn = [self._drawn(case, self._uniform[:, own[name]], name, first) for name, (case, _) in cases.items()]
        found = runner.sample_draws(drawn, (self.count, self.lifetimes), partial(metrics_of, self._stages))
        return {
            name: Response(self._points, own[name], dict(zip(METRICS, values.transpose(2, 0, 1), strict=True)), plain)
            for (name, (_, plain)), values in zip(cases.items(), found, strict=True)
        }

    def _drawn(self, case: Doubted, uniform: Floats, name: str, first: int) -> DrawnCase:
        def draw(at: int) -> tuple[Plant, range]:
            start = first + at // 2 * self.lifetimes
            return case.plant_at(uniform[at]), range(start, start + self.lifetimes)

        deciding = {"case": name, "first": first, "inputs": repr(case.doubts.inputs), "draws": uniform.tolist()}
        return DrawnCase(case.prepared, deciding | {"forced in draws": self._stages}, draw)

    def _levels(self, uniform: Floats) -> Floats:
        scores = np.clip(special.ndtri(uniform), -GREATEST_SCORE, GREATEST_SCORE)
        inputs = enumerate(self._columns.values())
        return np.column_stack([each.levels(uniform[:, at]) if each else scores[:, at] for at, each in inputs])


def _stages_for(cases: Sequence[Doubted]) -> Stages:
    """Those of the plain run, unless the ranges make a failure rare that is absent or far commoner as stated."""
    design, in_doubt = cases[0].prepared.design, [case for case in cases if case.doubts.inputs]
    if not cases[0].prepared.scenario.settings.sample_rare_failures:
        return design.stages
    middles = [survey(case.plant_at(np.full(len(case.columns), 0.5))) for case in in_doubt]
    forced = {risk.name for risk in design.forced}
    if new := [risk for risk in design_for(middles, True, for_differences=False).forced if risk.name not in forced]:
        stated = [survey(case.prepared.plant) for case in cases]
        counts = [(risk, each.risks.get(risk.name)) for risk in new for each in stated]
        if any(known is None or known.per_lifetime > 2 * risk.per_lifetime for risk, known in counts):
            return design_for([*stated, *middles], True, for_differences=len(cases) > 1).stages
    return design.stages


def plan(columns: int, replications: int) -> tuple[int, int]:
    """The number of draws, and of lifetimes at each. A fit needs more pairs of draws than it has inputs."""
    again = min(max(_FEWEST_RUN_AGAIN, replications // 2), 3 * replications // 4)
    lifetimes = max(2, round(again / min(max(_USUAL_PAIRS, 2 * columns, replications // 25), _MOST_PAIRS)))
    return 2 * max(again // lifetimes, columns + _SPARE_PAIRS), lifetimes


def in_opposite_pairs(uniform: Floats) -> Floats:
    """Twice as many rows, which form a Latin hypercube whose columns are nearly uncorrelated.

    Among twenty inputs and fifty points some columns are alike by chance, and a fit would take one for the other.
    """
    pairs = len(uniform)
    sizes, scores = special.ndtri(0.5 + (np.arange(pairs) + 0.5) / pairs / 2), special.ndtri(uniform)
    for _ in range(_ORTHOGONAL_ROUNDS):
        left, _, right = np.linalg.svd(scores, full_matrices=False)
        nearest = left @ right  # of all matrices with orthonormal columns
        scores = np.copysign(sizes[np.abs(nearest).argsort(axis=0).argsort(axis=0)], nearest)
    return special.ndtr(np.stack([scores, -scores], axis=1).reshape(2 * pairs, -1))


def drawn_lifetimes(cases: Sequence[Doubted], replications: int) -> int:
    """For one of these cases, if they are drawn together."""
    columns = {key for case in cases for key in case.columns}
    return math.prod(plan(len(columns), replications)) if columns else 0
