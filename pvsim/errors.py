"""Errors that the user can mend."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input: what is wrong, where, and how to mend it."""

    message: str
    fix: str = ""
    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        text = ": ".join(part for part in (place, self.key, self.message) if part)
        return f"{text}\n  Fix: {self.fix}" if self.fix else text

    def in_case(self, name: str) -> Problem:
        return replace(self, message=f"{self.message} (in case '{name}')")


class InputError(ValueError):
    """Bad input, in a scenario, a file or an argument. The command line prints it and exits with status 2.

    Attributes
    ----------
    problems : tuple
        Every fault found. Each has a `message`, a `fix`, and its place: `file`, `line` (from 1, or None) and the
        dotted `key`. Text that does not apply is empty.

    Examples
    --------
    >>> try:
    ...     pvsim.load_scenario("starter", {"inverter.efficiency": 96})
    ... except pvsim.InputError as error:
    ...     print([(problem.key, problem.fix) for problem in error.problems])
    [('inverter.efficiency', 'write 96%')]
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def input_error(message: str, fix: str, *, file: object = "", line: int | None = None, key: str = "") -> InputError:
    return InputError(Problem(message, fix, str(file), line, key))


def suggest(word: object, choices: Iterable[str], likeness: float = 0.6) -> str:
    """A fix for a misspelt name: the nearest choice, or else all of them."""
    choices = list(choices)
    nearest = get_close_matches(str(word).lower(), choices, n=1, cutoff=likeness)
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of: {', '.join(choices)}"


class RunError(RuntimeError):
    """A study that could not be finished through no fault of its input, as when workers keep dying.

    Its text says what happened; the command line prints it and exits with status 1. Lifetimes that were saved in
    `out` are kept, and the same call with `resume=True` carries on from them.

    Examples
    --------
    >>> try:
    ...     results = pvsim.run("stand-alone", replications=20, out="long")
    ... except pvsim.RunError:
    ...     results = pvsim.run("stand-alone", replications=20, out="long", resume=True, workers=1)
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a study. Its text says what was done."""
