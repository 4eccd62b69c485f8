"""Several cases of one plant on common random numbers: what `compare`, `sweep` and `size` share."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import pandas as pd

from pvsim.conditions.exposure import varies_by_month
from pvsim.errors import InputError, Problem
from pvsim.execution.checkpoints import identity
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Found, Runner, Series
from pvsim.execution.worker import risks_in, survey_of
from pvsim.floats import Floats
from pvsim.rare.design import Design, Survey, design_for, survey
from pvsim.rare.steps import Risk
from pvsim.results.container import Results
from pvsim.results.figures import Figures
from pvsim.results.samples import Samples
from pvsim.scenario.loading import Scenario, changed
from pvsim.scenario.prices import unfollowed_prices
from pvsim.scenario.slips import slips
from pvsim.simulation.model import Plant
from pvsim.studies import rare_failures
from pvsim.studies.cases import Case, few_cases
from pvsim.studies.draws import Doubted, doubted
from pvsim.studies.own_power import unfollowed_changes
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader
from pvsim.studies.run import input_tables, study_summary
from pvsim.studies.tried import Tried

_ROOM_BYTES = 500_000_000  # for prepared cases. Those beyond it are prepared anew when they are needed
_NUMBER = re.compile(r"(?<![\w.-])\d[\d,.]*")  # but not one in a name or a path


@dataclass(eq=False)
class _Known:
    """What is kept of every valid case."""

    digest: int | None = None  # once it has been tried
    prepared: Prepared | None = None  # while there is room
    risks: dict[str, Risk] | None = None
    series: dict[int, Series] = field(default_factory=dict)  # by the number of the first lifetime


def _varies_by_month(case: Case) -> bool:
    scenario = case.scenario
    if any(key in str(case.values) for key in ("soiling", "albedo")):
        with suppress(InputError):  # it is told when the case is prepared
            scenario = changed(scenario, case.values, case.origin)
    return any(varies_by_month(array) for array in scenario.settings.arrays if array.copies)


class Experiment:
    """Validates every case when made, before any is run. Its cases then run side by side."""

    def __init__(self, command: str, base: Scenario, cases: Sequence[Case], runner: Runner) -> None:
        # Cases that drew their days by different rules would differ by that alone.
        self._command, self._runner, self._reader = command, runner, Reader(any(map(_varies_by_month, cases)))
        self.base, self._cases = prepare(base, self._reader), cases
        self.doubted = doubted(self.base, self._reader)
        self.has_doubts = False  # in any case
        self._warnings: dict[str, list[Case]] = {}
        self._misreadings: set[str] = set()  # the warnings that a case may not be what was meant
        self._hashes = dict(self.base.input_hashes)
        self.replications: int | None = None
        self._known: dict[Case, _Known] = {}
        self._room_bytes = _ROOM_BYTES
        self._seldom_drawn: dict[tuple[Case, int], tuple[int, list[tuple[Risk, int]]]] = {}
        problems: dict[Problem, Problem] = {}
        for case in cases:
            for problem, as_told in self._faults_of(case).items():
                problems.setdefault(problem, as_told)
        if problems:
            raise InputError(*problems.values())
        # A survey refuses nothing, and would need the kernel.
        self.design = self.base.design if command == "check" else self.design_of(cases)

    def design_of(self, cases: Sequence[Case]) -> Design:
        """What to force in these cases. Only those that run under one design are paired."""
        # A sizing holds each case to a target, where the other studies set cases beside each other.
        forces = self.base.scenario.settings.sample_rare_failures
        return design_for(self._surveys(cases), forces, for_differences=self._command != "size")

    def add(self, case: Case) -> None:
        """Prepare a further case, or raise its faults. What is forced stays as the first cases settled it."""
        if problems := self._faults_of(case):
            raise InputError(*problems.values())

    def release(self, *cases: Case) -> None:
        """Let go of their plants and lifetimes. They can still be tried again."""
        for case in cases:
            if known := self._known.get(case):
                self._room_bytes += known.prepared.bytes_beyond(self.base) if known.prepared else 0
                known.prepared, known.series = None, {}

    def begin(self, lifetimes: int) -> None:
        """In place of `run`, for a study that goes by `try_cases` and expects about so many lifetimes."""
        self._runner.begin(self._command, self.base, 0, lifetimes)

    def run(self, extra_cases: int = 0, drawn: int = 0) -> list[Tried]:
        self._runner.begin(self._command, self.base, len(self._cases) + extra_cases, drawn)
        # With a precision, the first case settles the number of replications for all.
        tried = [self.try_case(self._cases[0])] if self.base.scenario.settings.precision else []
        count = self.replications = self.replications or self._runner.most_replications(self.base)
        rest = [(case, Series(partial(self.prepared, case), case.name), count) for case in self._cases[len(tried) :]]
        return tried + self._side_by_side(rest)

    def try_case(self, case: Case, first_replication: int = 0) -> Tried:
        """The first case settles the number of replications for all."""
        self._make_ready([case])
        prepared = self.prepared(case)
        samples = self._runner.sample(prepared, self.replications, first_replication, case=case.name)
        self.replications = samples.count
        return self._tried(case, first_replication, prepared, samples)

    def try_cases(self, wanted: Sequence[tuple[Case, int]], first: int = 0) -> list[Tried]:
        """So many lifetimes of each case, from number `first` on. They are kept until `release`, and added to."""
        self._make_ready([case for case, _ in wanted])
        for case, _ in wanted:
            new = Series(partial(self.prepared, case), case.name, first, in_rounds=True)
            self._known[case].series.setdefault(first, new)
        return self._side_by_side([(case, self._known[case].series[first], count) for case, count in wanted])

    def prepared(self, case: Case) -> Prepared:
        return replace(self._plain(case), design=self.design, risks=self._known[case].risks or {})

    def with_doubts(self, case: Case) -> Doubted:
        self.add(case)
        try:
            return doubted(self.prepared(case), self._reader, is_case=bool(case.values))
        except InputError as error:
            raise InputError(*(problem.in_case(case.name) for problem in error.problems)) from None

    def warnings(self, about: Sequence[Case] = (), others: Sequence[Case] = ()) -> list[str]:
        """Those that need no lifetime: of these cases, or else of all.

        Those of `others`, and any case's possible misreadings, are told once where only their numbers differ.
        """
        main, told = set(about or self._known), []
        cases = main.union(others)
        kinds = {_NUMBER.sub("", warning) for warning, warned in self._warnings.items() if main.intersection(warned)}
        for warning, warned in self._warnings.items():
            names = [case.name for case in warned if case in cases or warning in self._misreadings]
            kind = _NUMBER.sub("", warning)
            if names and (main.intersection(warned) or kind not in kinds):
                kinds.add(kind)
                told.append(warning if cases <= set(warned) else f"In {few_cases(names)}: {warning}")
        return [*told, *self.doubted.doubts.warnings]

    def results(
        self,
        findings: Mapping[str, Any],
        tables: Mapping[str, pd.DataFrame],
        about: Sequence[Case] = (),
        others: Sequence[Case] = (),
    ) -> Results:
        replications, cases = self.replications or 0, set(about or self._known).union(others)
        summary = study_summary(self._command, self.base, replications)
        summary["warnings"] = self.warnings(about, others)
        # A case that was dropped after a few lifetimes has drawn nearly everything too seldom.
        in_full = (
            risks for (case, _), (count, risks) in self._seldom_drawn.items() if count >= replications and case in cases
        )
        rare_failures.tell(summary, self.design, list(itertools.chain(*in_full)))
        summary |= {"input_hashes": self._hashes, **findings}
        scenario = self.base.scenario
        return Results(summary, {**tables, **input_tables(scenario)}, scenario.to_dict())

    def _faults_of(self, case: Case) -> dict[Problem, Problem]:
        """Each as found and as told. A case that has none is known from here on."""
        if case in self._known:
            return {}
        self._runner.tell_progress()
        try:
            prepared = self._prepare(case)
        except InputError as error:
            return {problem: problem.in_case(case.name) for problem in error.problems}
        if prepared.plant.has_load != self.base.plant.has_load:
            message = "one plant has a load and the other has none, so their figures cannot be compared"
            unlike = prepared.scenario.document.problem("load", message, "give both a load, or neither")
            return {unlike: unlike}
        self.has_doubts |= bool(prepared.scenario.settings.uncertain)
        self._hashes |= prepared.input_hashes
        both = self.base.scenario.settings, prepared.scenario.settings
        unfollowed = [*unfollowed_changes(*both), *unfollowed_prices(*both)]
        if {*prepared.warnings, *unfollowed} - self._warnings.keys():
            self._misreadings |= {*prepared.scenario.document.warnings, *slips(prepared.scenario), *unfollowed}
        for warning in (*prepared.warnings, *unfollowed):
            self._warnings.setdefault(warning, []).append(case)
        known = self._known[case] = _Known()
        # Cases come round in order, so keeping the first serves better than keeping the latest.
        if (size_bytes := prepared.bytes_beyond(self.base)) <= self._room_bytes:
            known.prepared, self._room_bytes = prepared, self._room_bytes - size_bytes
        return {}

    def _plain(self, case: Case) -> Prepared:
        return self._known[case].prepared or self._prepare(case)

    def _prepare(self, case: Case) -> Prepared:
        if case.scenario is self.base.scenario and not case.values:
            return self.base
        changes = {**case.values, "seed": self.base.plant.seed}
        return prepare(changed(case.scenario, changes, case.origin), self._reader).sharing_with(self.base)

    def _surveys(self, cases: Sequence[Case]) -> Iterator[Survey]:
        def by_weather_kwh(case: Case, found: Floats | None) -> Floats:
            return survey(self._plain(case).plant).unserved_by_weather_kwh() if found is None else found

        for case, (risks, found) in zip(cases, self._for_each(survey_of, cases), strict=True):
            self._known[case].risks = risks
            yield Survey(risks, cache(partial(by_weather_kwh, case, found)))

    def _make_ready(self, cases: Sequence[Case]) -> None:
        for case in cases:
            self.add(case)
        # Once the design is settled, a case's own risks serve only to tell which were drawn too seldom.
        new = [case for case in cases if self._known[case].risks is None and self.design.left]
        for case, risks in zip(new, self._for_each(risks_in, new), strict=True):
            self._known[case].risks = risks

    def _for_each(self, work: Callable[[Plant, range], Found], cases: Sequence[Case]) -> list[Found]:
        return self._runner.for_each(work, (replace(self._plain(case).plant, kept={}) for case in cases), len(cases))

    def _side_by_side(self, wanted: Sequence[tuple[Case, Series, int]]) -> list[Tried]:
        def finish(at: int, prepared: Prepared, samples: Samples) -> Tried:
            case, series, _ = wanted[at]
            return self._tried(case, series.first, prepared, samples)

        return self._runner.sample_cases([(series, count) for _, series, count in wanted], finish)

    def _tried(self, case: Case, first: int, prepared: Prepared, samples: Samples) -> Tried:
        plant = prepared.plant
        figures = Figures(samples, plant, prepared.seldom_drawn(samples.count))
        self._seldom_drawn[case, first] = samples.count, [(risk, plant.years) for risk in figures.seldom_drawn]
        counts_grid_co2 = plant.economics.grid_co2_kg_per_kwh is not None
        known = self._known[case]
        if known.digest is None:
            known.digest = hash(frozenset((identity(prepared) | {"name": ""}).items()))
        has_guarantee = plant.economics.guarantee is not None
        return Tried(case, figures, _prices(plant), known.digest, counts_grid_co2, has_guarantee)


def _prices(plant: Plant) -> dict[str, float]:
    prices, ratings = plant.economics, plant.wiring.ratings[0]
    applying = {
        "value_of_lost_load": (prices.value_of_lost_load_per_kwh, plant.has_load),
        "import_price": (prices.highest_price_per_kwh("import"), plant.has_load and ratings["import_kw"]),
        "export_price": (prices.highest_price_per_kwh("export"), ratings["export_kw"]),
        "fuel_price": (prices.fuel_price_per_l, plant.has_load and ratings["generators"]),
    }
    return {key: float(price) for key, (price, applies) in applying.items() if applies}
