"""One call of a study: its options, workers, progress bar and results folder."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from pvsim.errors import Problem, input_error
from pvsim.execution.checkpoints import Checkpoints
from pvsim.execution.progress import Follower
from pvsim.execution.runner import Runner
from pvsim.results.container import Results
from pvsim.results.folder import Folder, writing_to
from pvsim.results.sources import files_of, made_from
from pvsim.scenario.document import Source
from pvsim.scenario.loading import Scenario, changed
from pvsim.studies.faults import checked


@dataclass(frozen=True)
class StudyRun:
    replications: int | None = None
    precision: float | str | None = None
    seed: int | None = None
    workers: int | None = None
    scheduler: Any = None
    out: Folder | None = None
    resume: bool = False
    overwrite: bool = False
    progress: bool | Follower = False

    def __post_init__(self) -> None:
        if self.workers is not None and not (isinstance(self.workers, Integral) and self.workers >= 1):
            raise input_error(f"'{self.workers}' is not allowed", "give a whole number, 1 or more", key="workers")
        if self.workers is not None and self.scheduler is not None:
            raise input_error("workers and scheduler exclude each other", "keep one of them")
        if self.resume and self.out is None:
            raise input_error("there is no folder to resume from", "name it with --out", key="resume")
        if self.resume and self.overwrite:
            raise input_error("resume and overwrite exclude each other", "keep one of them")

    def adjusted(self, scenario: Scenario | Source, question: Mapping[str, Any] | None = None) -> Scenario:
        amount = {"replications": self.replications, "precision": self.precision}
        changes = (amount if given(amount) else {}) | given({"seed": self.seed}) | dict(question or {})
        return changed(checked(scenario), changes, Problem("", file="arguments"))

    def do(self, study: Callable[[Runner], Results], *scenarios: Scenario) -> Results:
        inputs = [path for scenario in scenarios for path in files_of(scenario.document)]
        folder = None if self.out is None else Path(self.out)
        with writing_to(folder, self.overwrite or self.resume, inputs) if folder else nullcontext():
            saved = Checkpoints(folder, self.resume) if folder else None
            following = nullcontext(self.progress) if callable(self.progress) else _progress_bar(self.progress)
            with (
                following as follower,
                Runner(self.workers, self.scheduler, saved, follower, callable(self.progress)) as runner,
            ):
                results = study(runner)
            if folder:
                from pvsim.report.saving import write_with_report  # slow to import

                write_with_report(results, folder)
        return made_from(results, inputs)


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


@contextmanager
def _progress_bar(wanted: bool) -> Iterator[Follower]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), "lifetimes", progress.TimeRemainingColumn())
    shown = wanted and (console.is_terminal or console.is_jupyter)
    with progress.Progress("Simulating", *columns, console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, _: bar.update(task, completed=done, total=total or None)
