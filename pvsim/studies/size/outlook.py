"""What surrogates of the cost and the shortfall expect a design to gain over the best that is known."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from pvsim.floats import Floats
from pvsim.studies.size.space import Points, Space
from pvsim.studies.size.surrogate import Surrogate

_DRAWS = 200
_FLOOR = 0.3  # of the limit, added to a shortfall so that one of zero has a logarithm


class Outlook:
    """`expected` is as from `Race.expected`, for each point. `to_beat` is the least cost within the limit.

    While no design is within it, that is None, and the gain is in the shortfall.
    """

    def __init__(self, space: Space, points: Points, expected: Floats, limit: float, to_beat: float | None) -> None:
        (costs, cost_errors), (shortfalls, errors) = expected.transpose(1, 2, 0)
        shortfalls = shortfalls.clip(0.0)
        loses = shortfalls > 0
        # Where the limit is far below any loss that was seen, the least losses set the scale.
        floor = max(_FLOOR * limit, np.quantile(shortfalls[loses], 0.1) if loses.any() else 0.0) or 1.0
        logs, errors = np.log(shortfalls + floor), errors / (shortfalls + floor)
        if len(space.axes) + 2 < loses.sum() < len(points):
            # No loss is a plateau, which hides where losses begin. Carrying their slope on below zero shows it.
            carried_on = Surrogate(space, points[loses], logs[loses], errors[loses]).predict(points)[0]
            logs = np.where(loses, logs, np.minimum(carried_on, logs))
        self._shortfall = Surrogate(space, points, logs, errors)
        self._cost = None if to_beat is None else Surrogate(space, points, costs, cost_errors)
        self._limit = math.log(max(limit, 0.0) + floor)
        self._to_beat = max(float(logs.min()), self._limit) if to_beat is None else to_beat

    def log_promise(self, points: Points) -> Floats:
        """The logarithm of the expected gain."""
        shortfall, doubt = self._shortfall.predict(points)
        if self._cost is None:
            return _log_expected_gain(self._to_beat - shortfall, doubt)
        cost, cost_doubt = self._cost.predict(points)
        return _log_expected_gain(self._to_beat - cost, cost_doubt) + log_ndtr((self._limit - shortfall) / doubt)

    def gains(self, points: Points, generator: np.random.Generator) -> Floats:
        """As [draw, point]."""
        shortfalls = self._shortfall.draw(points, _DRAWS, generator)
        if self._cost is None:
            return (self._to_beat - shortfalls).clip(0.0)
        return (self._to_beat - self._cost.draw(points, _DRAWS, generator)).clip(0.0) * (shortfalls <= self._limit)


def _log_expected_gain(mean: Floats, spread: Floats) -> Floats:
    """Of the part above zero of a normal variable. Far below zero, the tail is carried on so as to keep the order."""
    score = mean / spread
    near = score.clip(-6.0)
    gain = near * ndtr(near) + np.exp(-(near**2) / 2) / math.sqrt(2 * math.pi)
    return np.log(spread * gain) - (score**2 - near**2) / 2
