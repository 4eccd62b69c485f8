"""The sun's path, a tracker's rotation, and the irradiance on a plane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pvsim.floats import Floats
from pvsim.year import HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Sun:
    """The sun in each hour."""

    zenith_deg: Floats  # apparent, so with refraction
    azimuth_deg: Floats  # east of north
    dni_extra: Floats  # W/m² above the atmosphere

    def repeated(self, years: int) -> Sun:
        return Sun(np.tile(self.zenith_deg, years), np.tile(self.azimuth_deg, years), np.tile(self.dni_extra, years))


@lru_cache(maxsize=8)
def sun_path(
    latitude: float, longitude: float, utc_offset_h: float, altitude_m: float = 0.0, into_hour_h: float = 0.5
) -> Sun:
    """The sun in the 8,760 hours from 1 January, 00:00 local standard time, taken `into_hour_h` into each hour.

    Latitude and longitude are degrees north and east. The choice of calendar year moves the sun by under 0.3 degrees.
    """
    import pandas as pd
    import pvlib

    start = pd.Timestamp("2021-01-01", tz="UTC") + pd.Timedelta(seconds=round(3600 * (into_hour_h - utc_offset_h)))
    times = pd.date_range(start, periods=HOURS_PER_YEAR, freq="h")
    position = pvlib.solarposition.get_solarposition(times, latitude, longitude, altitude_m)
    extra = pvlib.irradiance.get_extra_radiation(times)
    return Sun(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy(), extra.to_numpy())


def tracker_rotation_deg(
    sun: Sun,
    axis_azimuth_deg: float,
    max_angle_deg: float,
    backtrack: bool,
    ground_coverage: float,
    axis_tilt_deg: float = 0.0,
) -> Floats:
    """The rotation of a single-axis tracker, which is zero at night. `ground_coverage` is a fraction."""
    import pvlib

    tracking = pvlib.tracking.singleaxis(
        sun.zenith_deg, sun.azimuth_deg, axis_tilt_deg, axis_azimuth_deg, max_angle_deg, backtrack, ground_coverage
    )
    return np.nan_to_num(np.asarray(tracking["tracker_theta"]))


def tracker_orientation_deg(
    rotation_deg: Floats, axis_azimuth_deg: float, axis_tilt_deg: float = 0.0
) -> tuple[Floats, Floats]:
    """The tilt and azimuth of the modules on a single-axis tracker."""
    import pvlib

    surface = pvlib.tracking.calc_surface_orientation(rotation_deg, axis_tilt_deg, axis_azimuth_deg)
    return np.asarray(surface["surface_tilt"]), np.asarray(surface["surface_azimuth"])


@dataclass(frozen=True, eq=False)
class Light:
    """The irradiance on one face of the modules, in W/m², by where it comes from."""

    beam: Floats
    sky: Floats
    ground: Floats
    transmitted: Floats  # the share of the beam that the glass does not reflect

    @property
    def total(self) -> Floats:
        return self.beam + self.sky + self.ground

    @property
    def effective(self) -> Floats:
        """What reaches the cells. Only the beam loses by reflection."""
        return self.beam * self.transmitted + self.sky + self.ground


def plane_irradiance(
    tilt_deg: Floats, azimuth_deg: Floats, sun: Sun, ghi: Floats, dni: Floats, dhi: Floats, albedo: Floats | float
) -> Light:
    """The light on a plane that nothing shades, by the Perez model. `albedo` is a fraction."""
    import pvlib

    zenith_deg = sun.zenith_deg
    with np.errstate(divide="ignore", invalid="ignore"):
        plane = pvlib.irradiance.get_total_irradiance(
            tilt_deg, azimuth_deg, zenith_deg, sun.azimuth_deg, dni, ghi, dhi,
            dni_extra=sun.dni_extra, albedo=albedo, model="perez",
        )  # fmt: skip
    # Perez gives nothing when the sun is down at mid-hour, though such an hour may hold twilight.
    twilight = (zenith_deg >= 90) | np.isnan(plane["poa_sky_diffuse"])
    sky = np.where(twilight, pvlib.irradiance.isotropic(tilt_deg, dhi), plane["poa_sky_diffuse"])
    beam, ground = np.where(zenith_deg < 90, plane["poa_direct"], 0.0), plane["poa_ground_diffuse"]
    transmitted = pvlib.iam.physical(pvlib.irradiance.aoi(tilt_deg, azimuth_deg, zenith_deg, sun.azimuth_deg))
    return Light(beam, sky, ground, np.nan_to_num(transmitted))
