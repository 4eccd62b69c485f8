"""The light on both faces of modules that stand in endless, evenly spaced rows on level ground.

The front is that of pvlib's `infinite_sheds`, built from its view factor to the sky, since the function itself sums
over many rows in every hour and is slow for a tracker. The rear also depends on which ground it sees.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pvsim.floats import Floats
from pvsim.physics.ground import ground_behind
from pvsim.physics.irradiance import Light, Sun

REAR_KEPT = 0.98  # after the shade of the racking; the default of pvlib's `infinite_sheds`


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
    # Each face sees as much of the ground as the other does of the sky, and by reciprocity hides as much sky from it.
    upwards, downwards = (vf_row_sky_2d_integ(each, rows.ground_coverage) for each in (tilt_deg, 180 - tilt_deg))
    ground_to_sky = 1 - rows.ground_coverage * (upwards + downwards)
    with np.errstate(divide="ignore", invalid="ignore"):
        shaded = pvlib.shading.shaded_fraction1d(
            sun.zenith_deg, sun.azimuth_deg, rows.axis_azimuth_deg, rows.rotation_deg,
            collector_width=rows.ground_coverage, pitch=1.0, axis_tilt=rows.axis_tilt_deg,
        )  # fmt: skip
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
    across = np.sin(np.radians(sun.zenith_deg)) * np.cos(np.radians(sun.azimuth_deg - rows.azimuth_deg))
    of_beam, of_diffuse = ground_behind(tilt_deg, across / cos_zenith, rows.ground_coverage, rows.steepest_deg)
    return front, Light(
        REAR_KEPT * dni * np.maximum(-facing, 0.0) * lit,
        REAR_KEPT * dhi * downwards,
        REAR_KEPT * albedo * (of_beam * level_beam + of_diffuse * dhi) * upwards,
        np.nan_to_num(pvlib.iam.physical(np.degrees(np.arccos(-facing)))),
    )
