"""The outcomes of many lifetimes, taken in strictly by number, so that workers and batches change no digit."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Mapping

import numpy as np

from pvsim.floats import Floats
from pvsim.rare.replication import ORDINARY, UNBLENDED_FLOWS
from pvsim.results.estimates import Estimate, estimate
from pvsim.simulation.outcome import YEARLY, Outcomes

# Small arrays are kept for each replication. Of the large ones only moments are, so memory stays nearly flat.
_KEPT = (
    "yearly",
    "present",
    "costs",
    "kinds",
    "guarantee",
    "waterfall",
    "weights",
    "unblended",
    *(f"ordinary_{name}" for name in ORDINARY),
    "start_h",
    "carried_h",
)
_WITH_COVARIANCE = "calendar"


class Samples:
    """A replication is one lifetime, or the weighted mean of a few where rare failures are forced."""

    def __init__(self) -> None:
        self._rows: dict[str, Floats] = {}
        # One attribute, set last, so that Ctrl-C cannot leave a replication half counted.
        self._state: tuple[int, dict[str, Floats]] = (0, {})

    @property
    def count(self) -> int:
        return self._state[0]

    def __contains__(self, name: str) -> bool:
        return name in self._rows

    def add(self, batch: Outcomes, row: int) -> None:
        count, moments = self._state
        updated = {}
        for name, values in batch.items():
            value = values[row]
            if name in _KEPT:
                rows = self._rows.get(name, values[:0])
                if count == len(rows):
                    rows = self._rows[name] = np.concatenate([rows, np.empty((count // 2 + 16, *value.shape))])
                rows[count] = value
                continue
            # Welford's update
            before = value - moments.get(f"{name}.mean", 0.0)
            mean = updated[f"{name}.mean"] = moments.get(f"{name}.mean", 0.0) + before / (count + 1)
            product = (before[:, None] if name == _WITH_COVARIANCE else before) * (value - mean)
            updated[f"{name}.squares"] = moments.get(f"{name}.squares", 0.0) + product
        self._state = (count + 1, updated)

    def first(self, count: int) -> Samples:
        """At most so many. Moments cannot be taken apart, so a shorter sample has only the rows."""
        if count >= self.count:
            return self
        fewer = Samples()
        fewer._rows, fewer._state = {name: rows[:count].copy() for name, rows in self._rows.items()}, (count, {})
        return fewer

    def rows(self, name: str) -> Floats:
        return self._rows[name][: self.count]

    def lifetimes(self) -> tuple[dict[str, Floats], Floats]:
        """Some flows by [replication, lifetime, year], and the weights by [replication, lifetime]."""
        if "weights" not in self._rows:
            years = {flow: self.rows("yearly")[:, None, YEARLY.index(flow)] for flow in UNBLENDED_FLOWS}
            return years, np.ones((self.count, 1))
        return {flow: self.rows("unblended")[:, :, at] for at, flow in enumerate(UNBLENDED_FLOWS)}, self.rows("weights")

    def least_spreads(self, values_of: Callable[[Samples], Mapping[str, Floats]]) -> dict[str, float]:
        """For each figure, the standard deviation that a second rare failure in a forced lifetime gives, with its sign.

        Those are left to chance. A sample may hold none, and then look more exact than it is.
        """
        if "weights" not in self._rows:
            return dict.fromkeys(values_of(self), 0.0)
        ordinary, spared = Samples(), self.rows("weights")[:, 0].mean()
        ordinary._rows, ordinary._state = {name: self._rows[f"ordinary_{name}"] for name in ORDINARY}, self._state
        # The first comes halfway through the lifetime on average, so half as many again follow it.
        seconds, without = spared * (1 - spared) / 2, values_of(ordinary)
        return {
            name: float((each - without[name]).mean()) * math.sqrt(seconds) for name, each in values_of(self).items()
        }

    def estimates(self, values_of: Callable[[Samples], Mapping[str, Floats]]) -> dict[str, Estimate]:
        """`values_of` gives one value of each figure for each replication."""
        spreads = self.least_spreads(values_of)
        return {name: estimate(each, least_spread=spreads[name]) for name, each in values_of(self).items()}

    def mean(self, name: str) -> Floats:
        return self._state[1][f"{name}.mean"]

    def variance_of_mean(self, name: str) -> Floats:
        """For the calendar, the covariances between its flows: [flow, flow, cell]."""
        return self._state[1][f"{name}.squares"] / (self.count * (self.count - 1))

    def to_bytes(self) -> bytes:
        content = io.BytesIO()
        arrays = {name: self.rows(name) for name in self._rows} | self._state[1]
        np.savez_compressed(content, **arrays)  # type: ignore[arg-type]
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Samples:
        samples = cls()
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            samples._rows = {name: arrays[name] for name in _KEPT if name in arrays}
            count = min(map(len, samples._rows.values()))
            samples._state = (count, {name: arrays[name] for name in arrays if name not in _KEPT})
        return samples
