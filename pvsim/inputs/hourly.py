"""The one clean form that weather and load take, whatever file they came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pvsim.floats import Floats
from pvsim.inputs.timing.zone import Claims
from pvsim.year import HOURS_PER_YEAR

IRRADIANCES = ("ghi", "dni", "dhi", "poa_global")


@dataclass(frozen=True)
class Location:
    latitude: float
    longitude: float
    utc_offset_h: float  # of local standard time
    altitude_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Weather:
    """Whole years of 8,760 hours from 1 January, 00:00 local standard time. Value i holds from hour i to i + 1.

    Either `poa_global` is given, or all of `ghi`, `dni`, `dhi` and `location` are. No value is missing.
    """

    temp_air: Floats  # °C
    ghi: Floats | None = None  # W/m², as are the next three
    dni: Floats | None = None
    dhi: Floats | None = None
    poa_global: Floats | None = None
    relative_humidity: Floats | None = None  # %
    wind_speed: Floats | None = None  # m/s
    location: Location | None = None
    sun_offset_h: float = 0.5  # the moment within each hour at which its irradiance holds
    notes: tuple[str, ...] = ()  # what was understood, derived and repaired
    warnings: tuple[str, ...] = ()  # what the user should check
    file_hashes: Mapping[str, str] = field(default_factory=dict)  # SHA-256 by file name
    file_facts: Mapping[str, Any] = field(default_factory=dict)  # format, rows, step, clock and span
    own_power: Mapping[str, Floats] = field(default_factory=dict)  # over rated power, by `PowerSource.identity`

    @property
    def years(self) -> int:
        return len(self.temp_air) // HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Load:
    """Whole years of mean hourly power, on the same clock as `Weather`. Several years repeat in order."""

    power_kw: Floats
    first_weekday: int = 0  # of 1 January, 0 being Monday. Every year starts on it, and so does the crews' calendar.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    file_hashes: Mapping[str, str] = field(default_factory=dict)
    file_facts: Mapping[str, Any] = field(default_factory=dict)
    zone_claims: Claims = ()  # what its files say of the site's zone
