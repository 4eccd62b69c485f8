"""Detection by threshold, which ties units to each other. It can only shorten waits, and it caps the hidden faults."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from pvsim.analytic.diagram.renewal import Downtime
from pvsim.floats import Floats
from pvsim.scenario.equipment import Module
from pvsim.scenario.placement import Placement
from pvsim.scenario.reliability import Mode

_TRIPS = 10  # After so many, the hidden faults are taken to be half of the most that can be.


@dataclass(frozen=True)
class Threshold:
    """Each method takes the chance that a unit has a hidden fault with no threshold, and gives that with it."""

    units: int
    in_series: int  # units that lose no more together than one does, such as the modules of a string
    faults_to_trip: int
    most_hidden: float  # counted in faults of this mode

    @classmethod
    def of(cls, share: float, mode: Mode, placement: Placement) -> Threshold:
        component = placement.settings
        in_series = 1 if isinstance(component, Module) and mode.derate < 1 else placement.units_in_series
        faults = share * placement.count / (mode.derate * in_series)
        smallest = _smallest_part(placement)
        faults_to_trip = max(math.ceil(faults - 1e-9), 1 if faults <= smallest + 1e-9 else 2)
        # Faults of several sizes can fill the gap between the last whole fault and the threshold.
        is_shared = not mode.detection and sum(not each.detection for each in component.failure_modes().values()) > 1
        sizes_differ = is_shared or smallest < 1 or (mode.derate < 1 and in_series > 1)
        return cls(placement.count, in_series, faults_to_trip, faults if sizes_differ else faults_to_trip - 1)

    def expected(self, hidden: Floats) -> Floats:
        """An estimate: faults come as a Poisson count, which returns to zero each time that it trips the threshold."""
        if self.faults_to_trip * self.in_series > self.units:
            return hidden
        means = np.linspace(0, _TRIPS * self.faults_to_trip, 200 * _TRIPS)
        trips = special.gammainc(self.faults_to_trip * np.arange(1, 3 * _TRIPS)[:, None], means).sum(axis=0)
        mean = -self.units * np.log1p(-np.minimum(hidden, 1 - 1e-15))
        left = np.interp(mean, means, means - self.faults_to_trip * trips, right=(self.faults_to_trip - 1) / 2)
        left *= min(self.most_hidden / (self.faults_to_trip - 1), 1.0)  # Only a small fault may fit below it.
        return np.minimum(hidden, self._for_each_unit(left))

    def at_most(self, hidden: Floats) -> Floats:
        return np.minimum(hidden, self._for_each_unit(np.array(self.most_hidden)))

    def _for_each_unit(self, faults: Floats) -> Floats:
        """The chance for each unit that loses as much as these faults do, when no two of them are in series."""
        return 1 - (1 - np.clip(faults * self.in_series / self.units, 0.0, 1.0)) ** (1 / self.in_series)


def _smallest_part(placement: Placement) -> float:
    """What the last part serves, which takes the rest of the strings or copies, over the mean of all these parts."""
    if placement.array is None or placement.serves == 1:
        return 1.0
    return (placement.among % placement.serves or placement.serves) * placement.shape[-1] / placement.among


def hidden_chance(without: Downtime, at_once: Downtime) -> Floats:
    """The chance of a hidden fault that explains the gap between a unit with no threshold and one seen at once."""
    seen = at_once.stretched(len(without.waiting)).total
    return np.clip((without.total - seen) / np.maximum(1 - seen, 1e-300), 0.0, 1.0)


def with_hidden(at_once: Downtime, hidden: Floats) -> Downtime:
    """The reverse of `hidden_chance`."""
    seen = at_once.stretched(len(hidden)).scaled(1 - hidden)
    return Downtime(hidden + seen.waiting, seen.in_repair)
