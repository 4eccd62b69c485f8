"""Find the load at which a plant just meets a level of risk, and how well the lifetimes show it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from scipy.optimize import brentq

from pvsim.results.estimates import Estimate

Part = Literal["mean", "low", "high"]

# A trial this many standard errors from the level ends the search, and a straight line gives the rest.
_NEAR = {"mean": 0.1, "low": 0.5, "high": 0.5}
_OVERSHOOT = 1.15  # so that a step usually passes what it aims at
_MOST_TRIALS = 1000  # far more than halving the span takes


@dataclass(frozen=True)
class Span:
    """Where to search, in the unit of the load."""

    least: float
    most: float
    step: float  # the first, where the slope is not known
    tolerance: float


@dataclass(frozen=True)
class Crossing:
    load: Estimate
    is_open: bool  # its interval reaches an end of the span


class LoadCurve:
    """`excess(load)` is the risk less its level, on common random numbers. It rises with the load, or stays flat."""

    def __init__(self, excess: Callable[[float], Estimate], span: Span, start: float, slope: float = 0.0) -> None:
        self._excess, self._span, self._first_slope = excess, span, slope
        self.tried = {start: excess(start)}

    def greatest(self, part: Part = "mean", slack: float = 1.0) -> float:
        """The greatest load at which this part of the excess is not above zero; infinite if it lies beyond the span."""

        def value(load: float) -> float:
            return float(getattr(self._at(load), part))

        def for_solver(load: float) -> float:
            if abs(value(load)) < slack * _NEAR[part] * self._at(load).se:
                return 0.0
            if value(load):
                return value(load)
            # On a flat stretch the root is its far end. The line through the next two trials points there.
            near, *far = sorted(each for each in self.tried if each > load and value(each) > 0)
            slope = (value(far[0]) - value(near)) / (far[0] - near) if far else 0.0
            if slope <= 0:
                return -value(near)
            return min(value(near) - slope * (near - load), -slope * self._span.tolerance / 2)

        step = 0.0
        while (ends := self._bracket(part)) is None:
            is_up = value(max(self.tried)) <= 0
            edge = max(self.tried) if is_up else min(self.tried)
            if edge == (self._span.most if is_up else self._span.least):
                return math.inf if is_up else -math.inf
            slope, longest = self.slope_near(edge), max(self._span.step, 4 * step)
            aimed = _OVERSHOOT * abs(value(edge)) / slope if slope > 0 else longest
            step = min(max(aimed, 2 * step, self._span.tolerance), longest)
            self._at(min(edge + step, self._span.most) if is_up else max(edge - step, self._span.least))
        brentq(for_solver, *ends, xtol=self._span.tolerance, maxiter=_MOST_TRIALS)
        left, right = self._bracket(part) or ends
        return left + (right - left) * value(left) / (value(left) - value(right))

    def crossing(self) -> Crossing | float:
        """With the loads that the lifetimes cannot tell from it as its interval; or the infinity of `greatest`.

        Unlike an error divided by a slope, that interval holds where the curve bends or is nearly flat.
        """
        low, high = self.greatest("high"), self.greatest("low")
        if math.isinf(load := self.greatest()):
            return load
        is_open = math.isinf(low) or math.isinf(high)
        low, high = min(max(low, self._span.least), load), max(min(high, self._span.most), load)
        if all(each.low == each.high for each in self.tried.values()) or high - low <= 2 * self._span.tolerance:
            return Crossing(Estimate(load, 0.0, load, load), False)
        near = self.tried[min(self.tried, key=lambda each: (not self.tried[each].se, abs(each - load)))]
        # An end of the span says nothing of the error, so the other side stands for both.
        width = 2 * min(high - load, load - low) if is_open else high - low
        se = width * near.se / (near.high - near.low) if near.se and width > 4 * self._span.tolerance else 0.0
        return Crossing(Estimate(load, se, low, high), is_open)

    def slope_near(self, load: float) -> float:
        if len(self.tried) < 2:
            return self._first_slope
        first, second = sorted(self.tried, key=lambda each: abs(each - load))[:2]
        return (self.tried[first].mean - self.tried[second].mean) / (first - second)

    def _at(self, load: float) -> Estimate:
        if load not in self.tried:
            self.tried[load] = self._excess(load)
        return self.tried[load]

    def _bracket(self, part: Part) -> tuple[float, float] | None:
        """The greatest load tried that meets the level, and the next."""
        meeting = max((load for load, each in self.tried.items() if getattr(each, part) <= 0), default=math.inf)
        beyond = [load for load in self.tried if load > meeting]
        return (meeting, min(beyond)) if beyond else None
