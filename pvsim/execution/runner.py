"""Simulate many lifetimes of one case or of many: in batches, side by side, with checkpoints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from pvsim.errors import Interrupted, input_error
from pvsim.execution.checkpoints import Checkpoints, identity
from pvsim.execution.jobs import Job, Pace, Workers
from pvsim.execution.prepared import Prepared
from pvsim.execution.progress import Follower, Progress
from pvsim.execution.worker import Simulate, lifetimes_of
from pvsim.floats import Floats
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import lifetime_values, main_metric
from pvsim.results.samples import Samples
from pvsim.results.unseen import harm_of, unseen_chance
from pvsim.results.wording import in_a_sentence, metric_text
from pvsim.simulation.chance import has_chance
from pvsim.simulation.model import Plant

DEFAULT_REPLICATIONS = 200
DEFAULT_MOST_REPLICATIONS = 10_000
# Precision is checked at fixed counts, so that where a run stops does not depend on its batches.
_FIRST_CHECK, _CHECK_EVERY = 50, 25

Found = TypeVar("Found")


@dataclass(eq=False)
class Series:
    """The lifetimes of one case, from number `first` on. A runner adds to them."""

    prepare: Callable[[], Prepared]  # called when the case's turn comes
    case: str = ""
    first: int = 0
    simulate: Simulate | None = None
    in_rounds: bool = False  # so a checkpoint may hold more than is asked for
    samples: Samples | None = None
    counted: int = 0  # in the study's progress
    saved: int = 0
    file: str = ""


@dataclass(frozen=True, eq=False)
class DrawnCase:
    """A few lifetimes of each of many plants. They are saved under all that is `deciding` them, beside the scenario."""

    prepared: Prepared
    deciding: Mapping[str, Any]
    draw: Callable[[int], tuple[Plant, range]]


class Runner:
    """Serves one study. Use it in a `with` block, which leaves no worker behind."""

    def __init__(
        self,
        workers: int | None = 1,
        scheduler: Any = None,
        checkpoints: Checkpoints | None = None,
        follower: Follower | None = None,
        estimates: bool = False,
    ) -> None:
        """`estimates` says that the follower wants the running estimate, which takes time."""
        self._checkpoints, self._progress = checkpoints, Progress(follower, estimates)
        self._workers = Workers(workers, scheduler, self._progress.tell)
        self._pace = Pace(lambda: self._progress.total - self._progress.done)
        self._opened_as = Counter[str]()

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()

    def begin(self, command: str, base: Prepared, cases: int, drawn: int = 0) -> None:
        """Call once, when every case has been validated. `drawn` counts the lifetimes at drawn inputs."""
        self._progress.estimates &= command == "run"  # many cases have no one main figure
        self._workers.connect()
        if self._checkpoints:
            self._checkpoints.open(command, base)
        self.expect(cases * self.most_replications(base) + drawn)

    def expect(self, lifetimes: int) -> None:
        """Say how many are still to come."""
        self._progress.total = self._progress.done + lifetimes
        self._progress.tell()

    def tell_progress(self) -> None:
        """For long work between lifetimes, so that a follower can stop it."""
        self._progress.tell()

    @staticmethod
    def most_replications(prepared: Prepared) -> int:
        settings = prepared.scenario.settings
        return settings.replications or (DEFAULT_MOST_REPLICATIONS if settings.precision else DEFAULT_REPLICATIONS)

    def for_each(self, work: Callable[[Plant, range], Found], plants: Iterator[Plant], count: int) -> list[Found]:
        """Work other than lifetimes on `count` plants, side by side. It must be picklable."""
        found: list[Found] = []
        jobs = (Job(plant, work, range(1)) for plant in plants)
        pace = Pace(lambda: count - len(found), is_main_work=False)
        with closing(self._workers.results(jobs, pace)) as results:
            for _, result in results:
                found.append(result)
                self._progress.tell()
        return found

    def sample(
        self,
        prepared: Prepared,
        replications: int | None = None,
        first: int = 0,
        attributes: bool = False,
        case: str = "",
    ) -> Samples:
        """Lifetimes from number `first` on: exactly `replications`, or else as many as the scenario asks for."""
        precision = None if replications else prepared.scenario.settings.precision
        series = Series(lambda: prepared, case, first, partial(lifetimes_of, prepared.design.stages, attributes))
        most = replications or self.most_replications(prepared)
        (samples,) = self._sample([(series, most)], lambda _, __, samples: samples, precision)
        if samples.count < most:
            self._progress.total = self._progress.total // most * samples.count
            self._progress.tell()
        return samples

    def sample_cases(
        self, wanted: Sequence[tuple[Series, int]], finish: Callable[[int, Prepared, Samples], Found]
    ) -> list[Found]:
        """Bring each series to its count, side by side. `finish(position, ...)` gets exactly so many lifetimes."""
        if len({series for series, _ in wanted}) < len(wanted):
            raise ValueError("a series that is asked for twice at once would get its lifetimes twice")
        return self._sample(wanted, finish, None)

    def _sample(
        self,
        wanted: Sequence[tuple[Series, int]],
        finish: Callable[[int, Prepared, Samples], Found],
        precision: float | None,
    ) -> list[Found]:
        """`precision` is for a single series."""
        progress, found = self._progress, list[Found]()
        turn: tuple[Series, Prepared] | None = None
        results = self._workers.results(self._batches(wanted, precision), self._pace)
        try:
            with _interruptible(lambda: self._progress_text(turn)), closing(results):
                for job, batch in results:
                    (series, count), (prepared, samples) = wanted[len(found)], job.owner
                    turn, is_precise = (series, prepared), not job.numbers and _is_precise(samples, prepared, precision)
                    for row in range(len(job.numbers)):
                        samples.add(batch, row)
                        if is_precise := _is_precise(samples, prepared, precision):
                            break
                    is_last = is_precise or samples.count >= count
                    self._count(series, min(samples.count, count))
                    self._save(series, at_once=is_last)
                    progress.estimate(samples, prepared, is_last)
                    progress.tell()
                    if is_last:
                        found.append(finish(len(found), prepared, samples.first(count)))
                        if not series.in_rounds:
                            series.samples = None
                        if is_precise:
                            break
        finally:
            if turn:
                self._save(turn[0], at_once=True)
        return found

    def _batches(self, wanted: Sequence[tuple[Series, int]], precision: float | None) -> Iterator[Job]:
        """At least one for each series."""
        left = sum(max(count - series.counted, 0) for series, count in wanted)
        for series, count in wanted:
            prepared = series.prepare()
            samples = self._opened(series, prepared, count)
            # What a plant works out in its first lifetime is large, and must not stay with a case that is kept.
            plant = replace(prepared.plant, kept={}) if series.case else prepared.plant
            simulate = series.simulate or partial(lifetimes_of, prepared.design.stages, False)
            unsent = range(series.first + samples.count, series.first + count)
            left -= max(count - series.counted, 0) - len(unsent)
            if not unsent or _is_precise(samples, prepared, precision):
                yield Job(plant, simulate, range(0), (prepared, samples))
                continue
            while unsent:
                numbers = unsent[: self._workers.batch_size(self._pace, left)]
                unsent, left = unsent[len(numbers) :], left - len(numbers)
                yield Job(plant, simulate, numbers, (prepared, samples), series.case)

    def _opened(self, series: Series, prepared: Prepared, count: int) -> Samples:
        if series.samples is None:
            series.samples = Samples()
            if self._checkpoints:
                deciding = {"case": series.case, "first": series.first, "forced": prepared.design.stages}
                series.file = self._own_file(deciding | identity(prepared))
                series.samples = self._checkpoints.load(series.file)
            series.saved = series.samples.count
        if series.samples.count > count and not series.in_rounds:
            message = f"the folder already holds {series.samples.count} lifetimes"
            raise input_error(message, "ask for at least as many, or choose a new folder", key="replications")
        self._count(series, min(series.samples.count, count))
        return series.samples

    def _own_file(self, deciding: Mapping[str, Any]) -> str:
        """Cases that differ only inside the user's functions may look alike. Those are told apart by their turn."""
        name = Checkpoints.name_for(deciding)
        self._opened_as[name] += 1
        return name if (turn := self._opened_as[name]) == 1 else Checkpoints.name_for({**deciding, "turn": turn})

    def _count(self, series: Series, lifetimes: int) -> None:
        self._progress.done += max(lifetimes - series.counted, 0)
        series.counted = max(lifetimes, series.counted)

    def _save(self, series: Series, at_once: bool) -> None:
        samples = series.samples
        if self._checkpoints and samples and samples.count > series.saved:
            self._checkpoints.save(series.file, samples, at_once)
            series.saved = samples.count if at_once else series.saved

    def sample_draws(self, cases: Sequence[DrawnCase], shape: tuple[int, int], simulate: Simulate) -> list[Floats]:
        """For each case, [draw, lifetime, value]. `shape` gives the first two, and `simulate` returns `values`."""
        (count, lifetimes), saved, progress = shape, self._checkpoints, self._progress
        names = [
            Checkpoints.name_for(
                {**case.deciding, "shape": shape, "forced": case.prepared.design.stages, **identity(case.prepared)}
            )
            for case in cases
        ]
        rows = [saved.load_draws(name) if saved else [] for name in names]
        saved_counts = [len(each) for each in rows]
        progress.total = max(progress.total, progress.done + len(cases) * count * lifetimes)
        progress.done += sum(saved_counts) * lifetimes

        def jobs() -> Iterator[Job]:
            for at, case in enumerate(cases):
                for number in range(saved_counts[at], count):
                    plant, numbers = case.draw(number)
                    yield Job(plant, simulate, numbers, at)

        results = self._workers.results(jobs(), self._pace)
        try:
            with _interruptible(lambda: self._progress_text(None)), closing(results):
                for job, outcomes in results:
                    (own := rows[job.owner]).append(outcomes["values"])
                    progress.done += lifetimes
                    if saved:
                        saved.save_draws(names[job.owner], own, at_once=len(own) == count)
                    progress.tell()
        finally:
            for name, own, before in zip(names, rows, saved_counts, strict=True):
                if saved and before < len(own) < count:
                    saved.save_draws(name, own, at_once=True)
        return [np.array(each) for each in rows]

    def _progress_text(self, turn: tuple[Series, Prepared] | None) -> str:
        progress, so_far = self._progress, ""
        if turn and (samples := turn[0].samples):
            if not turn[0].in_rounds:
                self._count(turn[0], samples.count)
            if samples.count == progress.done > 1 and "yearly" in samples:
                name = main_metric(turn[1].plant.has_load)
                so_far = f" So far, {in_a_sentence(name)}: {metric_text(name, _main_figure(samples, turn[1].plant))}."
        saved = (
            "They are saved: repeat the command with --resume." if self._checkpoints else "With --out they are saved."
        )
        return f"Stopped after {progress.done:,} of {max(progress.total, progress.done):,} lifetimes.{so_far} {saved}"


@contextmanager
def _interruptible(progress_text: Callable[[], str]) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemError) as error:
        # Ctrl-C inside compiled code surfaces as a SystemError.
        if isinstance(error, SystemError) and not isinstance(error.__cause__, KeyboardInterrupt):
            raise
        raise Interrupted(progress_text()) from None


def _main_figure(samples: Samples, plant: Plant) -> Estimate:
    name = main_metric(plant.has_load)
    return samples.estimates(lambda each: {name: lifetime_values(each, plant)[name]})[name]


def _is_precise(samples: Samples, prepared: Prepared, precision: float | None) -> bool:
    if precision is None or samples.count < _FIRST_CHECK or samples.count % _CHECK_EVERY:
        return False
    plant = prepared.plant
    main, missed = _main_figure(samples, plant), harm_of(prepared.seldom_drawn(samples.count), plant)
    # What has been drawn too seldom is not in the standard error.
    error = main.se + (missed.unserved_kwh if plant.has_load else missed.lost_kwh)
    if main.se == 0:
        at_stake = lifetime_values(samples, plant)[
            "demand_kwh_per_year" if plant.has_load else "ideal_energy_kwh_per_year"
        ]
        error += unseen_chance(samples.count, plant) * at_stake.mean()
    return not has_chance(plant) or (main.mean != 0 and error <= precision * abs(main.mean))
