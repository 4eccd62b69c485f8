"""The questions that `sweep` and `size` put to a plant."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema, WrapSerializer, WrapValidator, model_validator

from pvsim.scenario.block import Anything, Block, setting
from pvsim.scenario.spelling import find_unit, unit_symbols
from pvsim.scenario.units import Invalid, PositiveShare, YearlyEnergy, split_quantity

MAX_CASES = 2000
_MOST_STEPS_TO_CHOOSE_FROM = 10_000
_CONTINUOUS = " continuous"
_FEWEST_CONTINUOUS_STEPS = 2000


@dataclass(frozen=True)
class Span:
    """A continuous range."""

    low: float
    high: float
    unit: str

    def values(self) -> list[Any]:
        """Its ends, and the round numbers between them, in steps too fine to matter to a design."""
        step = 10.0 ** math.floor(math.log10((self.high - self.low) / _FEWEST_CONTINUOUS_STEPS))
        inner = range(math.floor(self.low / step + 0.5) + 1, math.ceil(self.high / step - 0.5))
        return _written([self.low, *(at * step for at in inner), self.high], self.unit)

    def ends(self) -> dict[str, Any]:
        return dict(zip(("min", "max"), _written([self.low, self.high], self.unit), strict=True))


def _in_one_unit(parts: Sequence[Any]) -> tuple[list[float], str] | None:
    """The numbers, and the unit that any of them has. None if one is no number, or if their units differ."""
    quantities = [split_quantity(part) for part in parts]
    typed = [quantity[1] for quantity in quantities if quantity and quantity[1]]
    units = {typed[0] if find_unit(unit, [unit_symbols(typed[0])]) else unit for unit in typed}
    if None in quantities or len(units) > 1:
        return None
    return [quantity[0] for quantity in quantities if quantity], units.pop() if units else ""


def _written(numbers: Sequence[float], unit: str) -> list[Any]:
    numbers = [float(f"{number:.12g}") for number in numbers]
    if unit:
        return [f"{number:.12g}{'' if unit == '%' or unit[0] == '/' else ' '}{unit}" for number in numbers]
    return [int(number) if number.is_integer() else number for number in numbers]


def _is_continuous(written: Any) -> bool:
    return isinstance(written, Mapping) or (isinstance(written, str) and written.endswith(_CONTINUOUS))


def _expand(most_steps: int, written: Any) -> Any:
    """Write out "1..6", or "4 yr..12 yr by 2 yr"."""
    if _is_continuous(written):
        raise Invalid("a sweep takes a list or a range in steps", "write [0, 1, 2], 1..6 or 4 yr..12 yr by 2 yr")
    if not isinstance(written, str):
        return tuple(written) if hasattr(written, "__iter__") else written
    span, _, step = written.partition(" by ")
    found = _in_one_unit([*span.split(".."), step or "1"])
    if found is None or len(found[0]) != 3:
        raise Invalid(f"'{written}' is neither a list nor a range", "write [0, 1, 2], 1..6 or 4 yr..12 yr by 2 yr")
    (first, last, increment), unit = found
    if not (increment > 0 and 0 <= (last - first) / increment < most_steps):
        raise Invalid(f"'{written}' is empty or too long", f"make it rise, in fewer than {most_steps} steps")
    return _written([first + at * increment for at in range(int((last - first) / increment + 1e-9) + 1)], unit)


def _span_or_steps(written: Any, as_steps: Any) -> Any:
    if not _is_continuous(written):
        return as_steps(written)
    if isinstance(written, str):
        ends = written.removesuffix(_CONTINUOUS).split("..")
    else:
        ends = [written["min"], written["max"]] if set(written) == {"min", "max"} else []
    found = _in_one_unit(ends)
    if found is None or len(ends) != 2:
        fix = "give both ends in one unit: {min: 2 kW, max: 8 kW}, or 2 kW..8 kW continuous"
        raise Invalid("is not a continuous range", fix)
    (low, high), unit = found
    if not 1e-6 * abs(high) < high - low < math.inf:
        raise Invalid("is an empty range", "make it rise, or give one value in a list")
    return Span(low, high, unit)


_Listed = Annotated[tuple[Anything, ...], Field(min_length=1)]
Values = Annotated[_Listed, BeforeValidator(partial(_expand, MAX_CASES)), WithJsonSchema({"type": ["array", "string"]})]
# Values, or else a `Span`.
Choices = Annotated[
    _Listed,
    BeforeValidator(partial(_expand, _MOST_STEPS_TO_CHOOSE_FROM)),
    WrapValidator(_span_or_steps),
    WrapSerializer(lambda value, as_list: value.ends() if isinstance(value, Span) else as_list(value)),
    WithJsonSchema({"type": ["array", "string", "object"]}),
]


def written_values(choices: Sequence[Any] | Span) -> Sequence[Any]:
    """Those of a list, or the ends of a continuous range."""
    return list(choices.ends().values()) if isinstance(choices, Span) else choices


class Sweep(Block):
    """A grid of cases, or one change at a time."""

    vary: dict[str, Values] = setting(
        {}, "For each path, a list of values or a range such as `1..6` or `4 yr..12 yr by 2 yr`."
    )
    one_at_a_time: bool = setting(
        False, "Change each path alone and rank them. With no `vary`, halves and doubles every life and repair time."
    )
    metric: str | None = setting(
        None, "The metric to rank by. Default: net present cost if energy has a price, else EENS or energy."
    )


class Sizing(Block):
    """The cheapest choice, by net present cost, that meets a target."""

    vary: dict[str, Choices] = setting(
        ...,
        "For each path, the values to choose from, as in `sweep`, or a continuous range: `{min: 2 kW, max: 8 kW}`.",
        min_length=1,
    )
    max_eens_kwh_per_year: YearlyEnergy | None = setting(None, "Greatest EENS.", "max_eens")
    min_availability: PositiveShare | None = setting(
        None, "Least availability; for a plant with no load, least energy availability."
    )
    confidence: PositiveShare | None = setting(
        None, "The least chance, over the `uncertain` inputs, that the target is met: 50% to 99%. Default: as stated."
    )

    @model_validator(mode="after")
    def _check(self) -> Sizing:
        self.require_one("max_eens_kwh_per_year", "min_availability")
        if self.confidence is not None and not 0.5 <= self.confidence <= 0.99:
            raise Invalid("is not from 50% to 99%", "write a chance such as 90%", "confidence")
        return self
