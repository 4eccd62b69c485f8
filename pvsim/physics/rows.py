"""The light on both faces of modules that stand in endless, evenly spaced rows on level ground.

The front is that of pvlib's `infinite_sheds`, built from its view factor to the sky, since the function itself sums
over many rows in every hour and is slow for a tracker. The rear of a low row sees mostly its own shadow, so its light
from the ground is that of pvlib's `ants2d`, which follows where the shadows fall.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pvsim.floats import Floats
from pvsim.physics.irradiance import Light, Sun, plane_irradiance

REAR_KEPT = 0.98  # after the shade of the racking; the default of pvlib's `infinite_sheds`
CLEARANCE = 0.25  # of a row's lower edge at its steepest, in row widths, such as 1 m under 4 m (illustrative)
_GROUND_SEGMENTS = 24


@dataclass(frozen=True, eq=False)
class Rows:
    """How the rows stand in each hour. A fixed row is one that is turned by its tilt about a level axis."""

    ground_coverage: float
    tilt_deg: Floats
    azimuth_deg: Floats
    rotation_deg: Floats
    steepest_deg: float  # the greatest tilt that they can take, which sets their height
    axis_azimuth_deg: float
    axis_tilt_deg: float = 0.0


def light_in_rows(
    unshaded: Light, rows: Rows, sun: Sun, ghi: Floats, dni: Floats, dhi: Floats, albedo: Floats | float, rear: bool
) -> tuple[Light, Light | None]:
    """The front, from the light that it would have with no other rows, and the rear if it is asked for."""
    import pvlib
    from pvlib.bifacial.utils import vf_row_sky_2d_integ

    tilt_deg, is_up = rows.tilt_deg, sun.zenith_deg < 90
    with np.errstate(divide="ignore", invalid="ignore"):
        upwards, downwards = (vf_row_sky_2d_integ(each, rows.ground_coverage) for each in (tilt_deg, 180 - tilt_deg))
        shaded = pvlib.shading.shaded_fraction1d(
            sun.zenith_deg, sun.azimuth_deg, rows.axis_azimuth_deg, rows.rotation_deg,
            collector_width=rows.ground_coverage, pitch=1.0, axis_tilt=rows.axis_tilt_deg,
        )  # fmt: skip
    # Each face sees as much of the ground as the other does of the sky, and by reciprocity hides as much sky from it.
    ground_to_sky = 1 - rows.ground_coverage * (upwards + downwards)
    lit = np.where(is_up, 1 - np.nan_to_num(shaded), 0.0)
    facing = pvlib.irradiance.aoi_projection(tilt_deg, rows.azimuth_deg, sun.zenith_deg, sun.azimuth_deg)
    # The ground gets the beam that the rows do not catch.
    cos_zenith = np.maximum(np.cos(np.radians(sun.zenith_deg)), 1e-9)
    ground_lit = np.maximum(1 - rows.ground_coverage * np.abs(facing) / cos_zenith, 0.0)
    level_beam = np.where(is_up, np.maximum(ghi - dhi, 0.0), 0.0)
    reflected = albedo * (ground_lit * level_beam + ground_to_sky * dhi)

    sky_left = upwards / pvlib.irradiance.isotropic(tilt_deg, 1.0)
    front = Light(unshaded.beam * lit, unshaded.sky * sky_left, reflected * downwards, unshaded.transmitted)
    if not rear:
        return front, None
    behind = plane_irradiance(180 - tilt_deg, rows.azimuth_deg + 180, sun, ghi, dni, dhi, albedo)
    sky_left = downwards / np.maximum(pvlib.irradiance.isotropic(180 - tilt_deg, 1.0), 1e-9)
    return front, Light(
        REAR_KEPT * behind.beam * lit,
        REAR_KEPT * behind.sky * sky_left,
        REAR_KEPT * albedo * _from_white_ground(rows, sun, level_beam, dhi),
        behind.transmitted,
    )


def _from_white_ground(rows: Rows, sun: Sun, level_beam: Floats, dhi: Floats) -> Floats:
    """The irradiance on the rear from ground with an albedo of one."""
    from pvlib.bifacial import ants2d

    pitch, height = 1 / rows.ground_coverage, CLEARANCE + np.sin(np.radians(rows.steepest_deg)) / 2
    # Equal segments would smear the shadow of widely spaced rows, so they are narrowest below a row.
    half = np.sinh(np.linspace(0, np.arcsinh(pitch / (2 * height)), _GROUND_SEGMENTS // 2 + 1)) * height / pitch
    segments = list(pairwise(np.r_[half, 1 - half[-2::-1]]))
    # Hours at one tilt share their view factors, which are most of the work. The rows are turned to face south.
    tilt_deg = np.broadcast_to(np.rint(rows.tilt_deg), dhi.shape)
    zenith_deg, azimuth_deg = np.minimum(sun.zenith_deg, 89.9), sun.azimuth_deg - rows.azimuth_deg + 180
    ghi, irradiance = level_beam + dhi, np.zeros(len(dhi))
    for each in np.unique(tilt_deg[ghi > 0]):
        at = (tilt_deg == each) & (ghi > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            irradiance[at] = ants2d.get_irradiance(
                each, 90, zenith_deg[at], azimuth_deg[at], rows.ground_coverage, height, pitch,
                ghi[at], dhi[at], 0.0, 1.0, model="isotropic", ground_segments=segments,
            )["poa_back_ground_diffuse"]  # fmt: skip
    return irradiance
