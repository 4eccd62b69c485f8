"""The inputs that an `uncertain` block names: where each lies in the scenario, and the value that a draw gives it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from pydantic import ValidationError
from scipy import special

from pvsim.errors import InputError, Problem, suggest
from pvsim.files import bundled
from pvsim.floats import Floats
from pvsim.scenario.block import Block, keys_of
from pvsim.scenario.checks import conflicts
from pvsim.scenario.distributions import DrawnShare, RandomTime
from pvsim.scenario.document import KeyPath, copied, open_document, value_at
from pvsim.scenario.library.entries import LIKE
from pvsim.scenario.library.likes import likes_in
from pvsim.scenario.loading import Scenario, from_document
from pvsim.scenario.overrides import apply_overrides, matches, steps_of
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.spelling import split_quantity
from pvsim.scenario.uncertain import FORMS, UNCERTAIN, WEATHER, Range
from pvsim.scenario.units import Invalid, priced_by
from pvsim.scenario.validate import refusal

GREATEST_SCORE = 3.5  # no draw lies more standard deviations out than this
_P95_SCORE = float(special.ndtri(0.95))
_OF_THE_STUDY = (
    "format", "seed", "replications", "precision", "sample_rare_failures", "variants", "sweep", "size", UNCERTAIN,
)  # fmt: skip
_NOT_DRAWN = (UNCERTAIN, "variants", "sweep", "size")
_HALVINGS = 12


class _Unknown(Invalid):
    """A step of the path is no key of its block."""


class _Absent(Invalid):
    """The path is sound, but this plant has no such part."""


@dataclass(frozen=True)
class DoubtfulInput:
    """Its numbers are in `unit`, as the user wrote them. All the keys that a wildcard finds get the same value."""

    path: str
    targets: tuple[KeyPath, ...]
    low: float
    high: float
    unit: str
    is_lognormal: bool
    is_whole: bool
    allows: Callable[[Any], bool] = field(default=lambda written: True, repr=False, compare=False)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """What the key allows of a lognormal's tails. Each try is a validation, so this waits for the first draw."""
        limits = []
        for allowed, score in ((self.low, -GREATEST_SCORE), (self.high, GREATEST_SCORE)):
            far = float(self._whole_if_need_be(self._at_scores(np.array(score))))
            if self.allows(self.written(far)):
                allowed = far
            else:
                for _ in range(_HALVINGS):
                    middle = (allowed + far) / 2
                    allowed, far = (middle, far) if self.allows(self.written(middle)) else (allowed, middle)
            limits.append(allowed)
        return limits[0], limits[1]

    def numbers(self, uniform: Floats) -> Floats:
        if not self.is_lognormal:
            drawn = self.low + uniform * (self.high - self.low + self.is_whole)
            return np.minimum(np.floor(drawn), self.high) if self.is_whole else drawn
        scores = np.clip(special.ndtri(uniform), -GREATEST_SCORE, GREATEST_SCORE)
        return self._whole_if_need_be(np.clip(self._at_scores(scores), *self.limits))

    def _at_scores(self, scores: Floats) -> Floats:
        return self.low * (self.high / self.low) ** ((1 + scores / _P95_SCORE) / 2)

    def _whole_if_need_be(self, numbers: Floats) -> Floats:
        return np.round(numbers) if self.is_whole else numbers

    def levels(self, uniform: Floats) -> Floats:
        """The numbers on the scale on which they are evenly spread."""
        numbers = self.numbers(uniform)
        return np.log(np.abs(numbers) + self.is_whole / 2) if self.is_lognormal else numbers

    def written(self, number: float) -> Any:
        if self.unit:
            return f"{number:.12g}{'' if self.unit[0] in '%/' else ' '}{self.unit}"
        return round(number) if self.is_whole else float(number)

    def changes(self, number: float) -> dict[KeyPath, Any]:
        return dict.fromkeys(self.targets, self.written(number))


@dataclass(frozen=True, eq=False)
class Doubts:
    inputs: tuple[DoubtfulInput, ...] = ()
    about_weather: bool = False
    known: tuple[str, ...] = ()  # paths that are marked false
    warnings: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.inputs) or self.about_weather


def doubts_of(scenario: Scenario, is_case: bool = False) -> Doubts:
    """A path into a part that the plant lacks is refused, unless this is a case or a variant adds the part."""
    entries: Mapping[str, Range | bool] = scenario.settings.uncertain
    inputs, problems, lapsed = [], [], []
    warnings: list[str] = []
    taken: set[KeyPath] = set()
    # A path with fewer wildcards has the first claim on a key.
    for path in sorted(entries, key=lambda path: path.count("*")):
        entry = entries[path]
        try:
            if entry is False:
                taken |= set(_known(scenario, path))
            elif (path == WEATHER) != (entry is True):
                fix = "write weather: true" if path == WEATHER else FORMS
                raise Invalid("the weather takes true or false, and every other input a range", fix)
            elif isinstance(entry, Range):
                stated = _stated_values(scenario, path)
                if targets := tuple(target for target in stated if target not in taken):
                    taken |= set(targets)
                    each, (low, high) = _input(scenario, path, entry, targets, stated[targets[0]])
                    _check_prices(entry, [stated[target] for target in targets])
                    inputs.append(each)
                    warnings += _about_stated(path, entry, [stated[target] for target in targets], low, high)
        except Invalid as error:
            if isinstance(error, _Absent) and (is_case or _is_in_a_variant(scenario, path)):
                continue
            if _came_with_a_bundled_plant(scenario, path):
                lapsed.append(path)
            else:
                key = (UNCERTAIN, path, *filter(None, [error.key]))
                problems.append(scenario.document.problem(key, error.message, error.fix))
    if problems:
        raise refusal(problems)
    if lapsed:
        warnings.append(
            f"The ranges of {', '.join(lapsed)} came with a bundled plant and no longer fit this one, so they are "
            "left out. Remove them from uncertain, or give ranges of your own."
        )
    return Doubts(
        tuple(sorted(inputs, key=lambda each: each.path)),
        entries.get(WEATHER) is True,
        tuple(path for path, entry in entries.items() if entry is False),
        tuple(warnings),
    )


def _came_with_a_bundled_plant(scenario: Scenario, path: str) -> bool:
    """A program that edits a plant's `to_dict()` may be older than ranges, and cannot know to remove them."""
    return not likes_in(scenario.document.content) and (path, scenario.settings.uncertain[path]) in _bundled_ranges()


@cache
def _bundled_ranges() -> list[tuple[str, Range | bool]]:
    documents = map(open_document, bundled("scenarios").values())
    plants = [from_document(document).settings for document in documents if UNCERTAIN in document.content]
    return [each for plant in plants for each in plant.uncertain.items()]


def with_values(scenario: Scenario, values: Mapping[KeyPath, Any]) -> Scenario:
    """The scenario as one draw has it. There are many draws, so this skips what `with_changes` does for a user."""
    keys = [key for key in scenario.document.content if key not in _NOT_DRAWN]
    return from_document(replace(scenario.document, content=_content_with(scenario, values, keys)))


def _settings_with(scenario: Scenario, values: Mapping[KeyPath, Any]) -> PlantSettings:
    """Those of `with_values`, for which only the blocks that hold the values are validated again."""
    content = _content_with(scenario, values, {target[0] for target in values} & set(scenario.document.content))
    kept = {key: block for key, block in scenario.settings if key not in _NOT_DRAWN}
    document = replace(scenario.document, content=content)
    with suppress(ValidationError):
        settings = PlantSettings.model_validate(kept | content)
        if not any(conflicts(settings, document)):
            return settings
    return with_values(scenario, values).settings  # which explains the fault


def _content_with(scenario: Scenario, values: Mapping[KeyPath, Any], keys: Iterable[str]) -> dict[str, Any]:
    content = {key: copied(scenario.document.content[key]) for key in keys}
    # A value that is set beside a library entry would replace the entry's whole law, and a draw moves only itself.
    for path in likes_in(content):
        del value_at(content, path)[LIKE]
    for target, value in values.items():
        node = content
        for step in target[:-1]:
            node = node[int(step)] if isinstance(node, list) else node.setdefault(step, {})
        node[int(target[-1]) if isinstance(node, list) else target[-1]] = value
    return content


def _known(scenario: Scenario, path: str) -> list[KeyPath]:
    """The keys that a path marked false finds. A misspelt one is refused, or its input would stay in doubt unseen."""
    try:
        targets = _targets(scenario, path)
    except LookupError:
        return []
    for target in targets:
        try:
            _number_at(scenario.settings, target)
        except _Unknown:
            raise
        except Invalid:  # it need not be a number, nor be there
            continue
    return targets


def _stated_values(scenario: Scenario, path: str) -> dict[KeyPath, float | None]:
    """For each key that the path finds, its value in pvsim's own unit, if it has one."""
    if steps_of(path)[0] in _OF_THE_STUDY:
        raise Invalid("is a setting of the study, not an input of the plant", "remove it from uncertain")
    try:
        targets = _targets(scenario, path)
    except LookupError as error:
        raise _Absent(*error.args) from None
    for target in targets:
        block = value_at(scenario.document.content, target)
        if isinstance(block, Mapping | list | tuple):
            steps = block if isinstance(block, Mapping) else [0]
            raise Invalid("holds several values", f"name one, such as {path}.{next(iter(steps), 'KEY')}")
    stated, absent = {}, _Absent("finds nothing", "remove this range")
    for target in targets:
        try:
            stated[target] = _number_at(scenario.settings, target)
        except _Absent as error:  # a wildcard passes over the arrays that lack the part
            absent = error
    if not stated:
        raise absent
    return stated


def _targets(scenario: Scenario, path: str) -> list[KeyPath]:
    """The keys that a path finds. Saving writes a bare duration out as a fixed law, whose mean then stands for it."""
    content, targets = scenario.document.content, []
    for target in matches(content, path):
        block = value_at(content, target)
        is_fixed = isinstance(block, Mapping) and block.get("distribution") == "fixed" and "mean" in block
        targets.append((*target, "mean") if is_fixed else target)
    return targets


def _number_at(settings: PlantSettings, target: KeyPath) -> float | None:
    node: Any = settings
    for depth, step in enumerate(target):
        if isinstance(node, Block):
            names = dict(zip(keys_of(type(node)), type(node).model_fields, strict=True))
            if step not in names:
                raise _Unknown(f"'{step}' is an unknown key", suggest(step, names))
            node = getattr(node, names[step])
        elif isinstance(node, DrawnShare):
            steps = ["min", "max"] if node.is_range else [str(at) for at in range(len(node.shares))]
            node = node.shares[steps.index(step)] if step in steps else None
        elif node is None:
            raise _Absent(f"the plant has no {'.'.join(target[:depth])}", "add it, or remove this range")
        else:
            node = value_at(node, (step,))
    if isinstance(node, RandomTime):  # a bare duration
        node = node.mean_h
    elif isinstance(node, str) and (quantity := split_quantity(node)) and "options" in target:
        node = quantity[0]
    if node is not None and (isinstance(node, bool) or not isinstance(node, int | float)):
        raise Invalid("is not a number, so it cannot have a range", "compare its choices as variants")
    return node


def _is_in_a_variant(scenario: Scenario, path: str) -> bool:
    for changes in scenario.settings.variants.values():
        content = apply_overrides(scenario.document, changes).content
        try:
            if any(value_at(content, target[:-1]) is not None for target in matches(content, path)):
                return True
        except LookupError:
            continue
    return False


def _input(
    scenario: Scenario, path: str, entry: Range, targets: tuple[KeyPath, ...], stated: float | None
) -> tuple[DoubtfulInput, tuple[float, float]]:
    """The input, and the ends of its range in pvsim's own unit. Each end must make a valid scenario."""

    def value_of(written: Any, key: str = "") -> float:
        try:
            tried = _settings_with(scenario, dict.fromkeys(targets, written))
        except InputError as error:
            first: Problem = error.problems[0]
            place = "" if first.key.endswith(targets[0][-1]) else f"{first.key}: "
            fix = first.fix
            if stated is None and "exclude each other" in first.message:  # as when a file has replaced a typed load
                fix = f"remove this range, since the plant does not give {path}"
            raise Invalid(place + first.message, fix, key) from None
        if (value := _number_at(tried, targets[0])) is None:
            raise Invalid("cannot have a range", "compare its values as variants")
        return value

    keys, values = list(entry.ends), [value_of(end, key) for key, end in entry.ends.items()]
    if len({priced_by(value) for value in values if value}) > 1:
        raise Invalid("one end is a price by rating, and the other is not", "write both in one unit")
    if values[0] >= values[1]:
        raise Invalid(f"{keys[0]} is not below {keys[1]}", "check their order and units", keys[0])
    (low, low_unit), (high, unit) = (split_quantity(end) or (0.0, "") for end in entry.ends.values())
    if low_unit != unit:
        low, high, unit = (high * values[0] / values[1], high, unit) if values[1] else (low, 0.0, low_unit)
    # An option of the user's own function has no schema to say that it is whole: its value and both ends do.
    is_whole = all(type(value) is int for value in (*values, stated or 0)) and not unit
    found = DoubtfulInput(path, targets, low, high, unit, keys[0] == "p5", is_whole)
    if low_unit != unit and not math.isclose(value_of(found.written(low), keys[0]), values[0], rel_tol=1e-9):
        raise Invalid("its two ends are in different units", "write both in one")
    if not found.is_lognormal:
        return found, (values[0], values[1])
    if low * high <= 0:
        raise Invalid("a lognormal range cannot reach or cross zero", "write {min: LOW, max: HIGH} instead", "p5")

    def allows(written: Any) -> bool:
        try:
            value_of(written)
        except Invalid:
            return False
        return True

    return replace(found, allows=allows), (values[0], values[1])


def _check_prices(entry: Range, stated: list[float | None]) -> None:
    """The stated value is placed within its range, so the two must be for the same thing."""
    if len({priced_by(each) for each in (*stated, list(entry.ends.values())[-1]) if each}) > 1:
        raise Invalid("is not per the same thing as the stated price", "write both for one unit, or both by rating")


def _about_stated(path: str, entry: Range, stated: list[float | None], low: float, high: float) -> Iterator[str]:
    slack = 1e-9 * (high - low)
    if any(value is not None and not low - slack <= value <= high + slack for value in stated):
        ends = " to ".join(map(str, entry.ends.values()))
        yield (
            f"The stated {path} lies outside its range of {ends}. The figures are for the stated value, and their "
            "ranges follow the range alone: make the two agree."
        )
