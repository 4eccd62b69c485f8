"""The cases of a study: a scenario with some values changed, and their names."""

from __future__ import annotations

import itertools
import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pvsim.errors import InputError, Problem
from pvsim.scenario.block import storable
from pvsim.scenario.experiments import MAX_CASES
from pvsim.scenario.loading import Scenario


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    scenario: Scenario  # before the changes
    values: Mapping[str, Any] = field(default_factory=dict)  # the changes, by path
    origin: Problem | None = None  # where they were written


class Names:
    """A value may be listed twice, and two functions given in Python may have the same text."""

    def __init__(self) -> None:
        self._counts = Counter[str]()

    def own(self, name: str) -> str:
        """With a number, if an earlier case has this name."""
        self._counts[name] += 1
        return name + f" ({self._counts[name]})" * (self._counts[name] > 1)


def changed_case(name: str, base: Scenario, changes: Mapping[str, Any], key: str) -> Case:
    """A case whose changes were written at `key` of the scenario."""
    origin = base.document.problem(key, "")
    if fixed := sorted({"seed", "replications", "precision", "sample_rare_failures"} & set(changes)):
        raise InputError(
            replace(origin, message=f"{fixed[0]} is the same for all cases", fix="set it at the top level")
        )
    return Case(name, base, changes, origin)


def grid_cases(base: Scenario, vary: Mapping[str, Sequence[Any]], key: str) -> list[Case]:
    count = math.prod(map(len, vary.values()))
    if count > MAX_CASES:
        raise InputError(base.document.problem(key, f"makes {count:,} cases; the limit is {MAX_CASES:,}", "vary less"))
    combinations = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    names = Names()
    return [changed_case(names.own(values_text(changes)), base, changes, key) for changes in combinations]


def value_text(value: Any) -> str:
    value = storable(value)
    return value if isinstance(value, str) else json.dumps(value)


def values_text(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{path} = {value_text(value)}" for path, value in values.items())


def few_cases(names: Sequence[str]) -> str:
    return f"case '{names[0]}'" + (f" and {len(names) - 1} more" if len(names) > 1 else "")
