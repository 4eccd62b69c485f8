"""How brightly lit the ground is that the rear of a row sees.

A low row sees mostly its own shadow, so the mean over all the ground between two rows would overstate its light.
Lengths are in row widths, and x runs from below a row's centre in the direction that its front faces.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from pvsim.floats import Floats

CLEARANCE = 0.25  # of a row's lower edge at its steepest, such as 1 m under a row 4 m wide (illustrative)
_POINTS, _RAYS, _SPOTS = 16, 128, 64  # across the row, from each of those, and on the ground


def ground_behind(
    tilt_deg: Floats, sun_tangent: Floats, ground_coverage: float, steepest_deg: float
) -> tuple[Floats, Floats]:
    """The shares of the open field's beam and of its diffuse light that the ground in the rear's view gets.

    `sun_tangent` is that of the sun's zenith angle, projected across the rows and positive in front of them.
    """
    pitch, height = 1 / ground_coverage, CLEARANCE + np.sin(np.radians(steepest_deg)) / 2
    tilt_deg = np.broadcast_to(tilt_deg, sun_tangent.shape)
    tilt, whole_deg = np.radians(tilt_deg), np.rint(tilt_deg)
    half_shadow = np.abs(np.cos(tilt) + np.sin(tilt) * sun_tangent) / 2
    pitches, rest = np.divmod(-height * sun_tangent + np.array([-half_shadow, half_shadow]), pitch)
    beam, diffuse = np.zeros((2, len(sun_tangent)))
    for each in np.unique(whole_deg):
        at = whole_deg == each
        x, seen, to_sky = _view(float(each), float(ground_coverage), float(height))
        start, end = pitches[:, at] + np.interp(rest[:, at], x, seen)
        beam[at], diffuse[at] = np.maximum(1 - (end - start), 0.0), to_sky
    return beam, diffuse


@lru_cache(maxsize=512)
def _view(tilt_deg: float, ground_coverage: float, height: float) -> tuple[Floats, Floats, float]:
    """Places within one pitch, the share of the view that falls before each, and the sky that this ground sees."""
    from pvlib.bifacial.utils import vf_ground_sky_2d

    pitch, cos, sin = 1 / ground_coverage, np.cos(np.radians(tilt_deg)), np.sin(np.radians(tilt_deg))
    to_edge = _middles(_POINTS)[:, None]  # down the row, to its lower edge
    # Rays that are evenly spaced in the sine of their angle from the normal carry equal light. Those that reach the
    # ground run between this row's lower edge and that of the row behind.
    least = (to_edge - pitch * cos) / np.hypot(to_edge * cos - pitch, to_edge * sin)
    along = least + (1 - least) * _middles(_RAYS)
    out = np.sqrt(1 - along**2)
    start_x, start_z = (0.5 - to_edge) * cos, height - (0.5 - to_edge) * sin
    x = ((start_x + start_z * (along * cos - out * sin) / (along * sin + out * cos)) % pitch).ravel()
    order = np.argsort(x)
    weights = np.repeat(1 - least, _RAYS)[order]
    x, seen = np.r_[0, x[order], pitch], np.r_[0, (weights.cumsum() - weights / 2) / weights.sum(), 1]
    spots = np.interp(_middles(_SPOTS), seen, x)
    return x, seen, float(np.mean(vf_ground_sky_2d(-tilt_deg, ground_coverage, spots / pitch, pitch, height, 20)))


def _middles(count: int) -> Floats:
    return (np.arange(count, dtype=np.float64) + 0.5) / count
