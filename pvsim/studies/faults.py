"""Refuse a scenario once, with the faults of its keys, of the files that it names and of its cases together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from pvsim.errors import InputError, Problem
from pvsim.scenario.document import Document, Source, open_document
from pvsim.scenario.experiments import written_values
from pvsim.scenario.findings import Findings, examine
from pvsim.scenario.loading import Scenario, examine_plant
from pvsim.scenario.overrides import apply_overrides
from pvsim.scenario.validate import refusal
from pvsim.studies.prepare import prepare


def checked(source: Scenario | Document | Source) -> Scenario:
    """As `load_scenario`, but a faulty scenario also has its files and cases tried, as far as they can be."""
    if isinstance(source, Scenario):
        return source
    document = source if isinstance(source, Document) else open_document(source)
    found = examine_plant(document)
    if found.settings is None:
        raise refusal(found.problems)
    scenario = Scenario(found.settings, found.document)
    if not found.problems:
        return scenario
    problems = [*found.problems, *_faults_in_cases(found)]
    try:
        prepare(scenario)
    except InputError as error:
        problems += filter(found.is_sure_of, error.problems)
    raise refusal(problems)


def all_checked(sources: Iterable[Scenario | Document | Source]) -> list[Scenario]:
    scenarios: list[Scenario] = []
    problems: list[Problem] = []
    for source in sources:
        try:
            scenarios.append(checked(source))
        except InputError as error:
            problems += error.problems
    if problems:
        raise refusal(problems)
    return scenarios


@contextmanager
def with_faults_in_cases(scenario: Scenario) -> Iterator[None]:
    """A fault in a file stops a study before it comes to its cases. This adds the faults of their keys."""
    try:
        yield
    except InputError as error:
        told = {(problem.file, problem.line, problem.key) for problem in error.problems}
        in_cases = _faults_in_cases(Findings([], scenario.settings, scenario.document, []))
        if more := [problem for problem in in_cases if (problem.file, problem.line, problem.key) not in told]:
            raise InputError(*error.problems, *dict.fromkeys(more)) from None
        raise


def _faults_in_cases(found: Findings) -> Iterator[Problem]:
    if found.settings is None:
        return
    for name, changes in found.settings.variants.items():
        for problem in _faults_of_change(found, changes, ("variants", name)):
            yield replace(problem, message=f"{problem.message} (in case '{name}')")
    for key, question in (("sweep", found.settings.sweep), ("size", found.settings.size)):
        for path, values in question.vary.items() if question else ():
            for value in written_values(values):
                # Values are varied together, so only a fault of this very key or value is sure.
                for problem in _faults_of_change(found, {path: value}, (key, "vary")):
                    if f"'{value}'" in problem.message or problem.message == "unknown key":
                        yield problem


def _faults_of_change(found: Findings, changes: dict[str, Any], written_at: tuple[str, ...]) -> list[Problem]:
    document = apply_overrides(found.document, changes, found.document.problem(written_at, ""))
    problems = examine(document, found.gaps).problems
    return [problem for problem in problems if problem not in document.problems or found.is_sure_of(problem)]
