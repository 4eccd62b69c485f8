"""Count a study's lifetimes, and tell whoever follows it."""

from __future__ import annotations

from collections.abc import Callable

from pvsim.execution.prepared import Prepared
from pvsim.results.estimates import Estimate
from pvsim.results.figures import Figures
from pvsim.results.metrics import main_metric
from pvsim.results.samples import Samples

Follower = Callable[[int, int, Estimate | None], object]  # lifetimes done, their total, and the main figure so far

_GROWTH = 1.2  # of the lifetimes, from one running estimate to the next


class Progress:
    def __init__(self, follower: Follower | None, estimates: bool) -> None:
        self._follower, self.estimates = follower, estimates
        self.done = self.total = 0
        self._estimate: Estimate | None = None
        self._estimated_from = 0

    def tell(self) -> None:
        if self._follower:
            self._follower(self.done, max(self.total, self.done), self._estimate)

    def estimate(self, samples: Samples, prepared: Prepared, is_last: bool) -> None:
        """Made as the final figure is, so that an early one has room for what has not been seen yet."""
        if self.estimates and samples.count > 1 and (is_last or samples.count >= _GROWTH * self._estimated_from):
            figures = Figures(samples, prepared.plant, prepared.seldom_drawn(samples.count))
            self._estimate, self._estimated_from = (
                figures.estimates[main_metric(prepared.plant.has_load)],
                samples.count,
            )
