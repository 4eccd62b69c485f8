"""All trades' crews. Each trade goes its own way, and they meet only at a unit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from simpy import Environment

from pvsim.simulation.maintenance.crews import Crews, Desk
from pvsim.simulation.maintenance.jobs import Asset
from pvsim.simulation.maintenance.losses import Losses
from pvsim.simulation.maintenance.permits import Forecast, Permits
from pvsim.simulation.maintenance.shifts import Shifts
from pvsim.simulation.model import Plant


class Trades(Desk):
    def __init__(
        self,
        env: Environment,
        plant: Plant,
        pool_day: NDArray[np.int64],
        forecast: Forecast,
        permits: Permits | None,
        attend: Callable[[Asset], None],
        settle: Callable[[], None],
    ) -> None:
        super().__init__(attend, settle)
        settings, needed = plant.maintenance, {mode.trade for _, mode in plant.modes}
        losses = Losses(env, forecast) if settings.priority == "current_loss" else None
        self.crews = {
            name: Crews(env, name, settings, _shifts(plant, name, pool_day), permits, losses, self)
            for name in settings.all_trades
            if name in needed
        }
        self.all, self.are_several = list(self.crews.values()), len(self.crews) > 1

    def dispatch(self) -> None:
        for crews in self.all:
            crews.dispatch()
        self.has_news = False

    def retry_permits(self) -> None:
        for crews in self.all:
            crews.retry_permits()

    def any_bound_for(self, asset: Asset, but: Crews | None = None) -> bool:
        for crews in self.all:  # noqa: SIM110, as a generator would cost more than the looks
            if asset in crews.trips and crews is not but:
                return True
        return False

    def hold(self, asset: Asset, end_h: float, trade: str | None) -> None:
        """This trade, or with None another party, works on the unit until then."""
        asset.free_h, asset.held_by = end_h, trade
        if len(asset.jobs) > 1 or self.any_bound_for(asset, but=self.crews[trade] if trade else None):
            for crews in self.all:
                crews.keep_away(asset)


def _shifts(plant: Plant, trade: str, pool_day: NDArray[np.int64]) -> Shifts | None:
    """They are kept for the next lifetime, unless its weather may close other days."""
    calendar, key = plant.calendars[trade], f"shifts of {trade}"
    if key not in plant.kept or (calendar.closed_by_weather is not None and plant.variability.weather_is_random):
        hours, closed = calendar.working_hours, calendar.closed_days(pool_day)
        plant.kept[key] = None if hours is None and closed is None else Shifts(hours, plant.years, closed)
    return plant.kept[key]
