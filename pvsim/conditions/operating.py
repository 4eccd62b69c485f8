"""The weather, load and exposure under which a plant works."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pvsim.conditions.cuts import GridCuts
from pvsim.conditions.exposure import Exposure
from pvsim.conditions.recent import RecentSeries
from pvsim.floats import Floats
from pvsim.inputs.hourly import Load, Weather
from pvsim.scenario.placement import Placement
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.plugin import Plugin


@dataclass(frozen=True, eq=False)
class OperatingConditions:
    """All that a stress model may depend on."""

    plant: PlantSettings
    weather: Weather  # every year that a replication can draw from
    exposures: Sequence[Exposure]  # one for each of `plant.arrays`
    load: Load | None
    resolve: Callable[[Plugin], Callable[..., Any]]  # finds a user's function
    year_chances: Floats  # see `Variability.year_chances`
    cuts: GridCuts | None = None
    shared: RecentSeries = field(default_factory=RecentSeries)  # with the other cases of the study

    @property
    def first_weekday(self) -> int:
        return self.load.first_weekday if self.load else 0

    @property
    def year_shares(self) -> Floats:
        """The share of a lifetime that each year of the weather is expected to fill."""
        return self.year_chances.mean(axis=0)

    def exposure_shares(self, placement: Placement) -> dict[Exposure, float]:
        """Those that make up the component's, by rated power."""
        if placement.array is not None:
            return {self.exposures[placement.array]: 1.0}
        rated_kw: dict[Exposure, float] = {}
        for array, each in zip(self.plant.arrays, self.exposures, strict=True):
            rated_kw[each] = rated_kw.get(each, 0.0) + array.count * array.power_kw
        total_kw = sum(rated_kw.values())
        return {each: own_kw / total_kw for each, own_kw in rated_kw.items() if own_kw}

    def exposure_of(self, placement: Placement) -> Exposure:
        """That of the component's array; for one outside any array, the plant's mean by rated power.

        A plant with no PV has the air's temperature, the weather's own irradiance and no power.
        """
        shares = self.exposure_shares(placement)
        if len(shares) == 1:
            return next(iter(shares))
        if not shares:
            weather = self.weather
            irradiance = weather.ghi if weather.poa_global is None else weather.poa_global
            assert irradiance is not None
            return Exposure(irradiance, weather.temp_air, np.zeros(len(irradiance)))
        series = [(each.poa_global, each.temp_cell, each.power_per_unit) for each in shares]
        return Exposure(*np.average(series, axis=0, weights=list(shares.values())))
