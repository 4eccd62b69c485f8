"""An array's trackers."""

from __future__ import annotations

from pvsim.scenario.angles import Angle, Axis
from pvsim.scenario.block import setting
from pvsim.scenario.reliability import Component
from pvsim.scenario.units import (
    PositiveShare,
)


class Tracker(Component):
    """A single-axis tracker for a whole array. A failed one sticks at the angle it had."""

    axis_azimuth_deg: Axis = setting(180, "Direction of the axis; 180 is north-south.", "axis_azimuth")
    axis_tilt_deg: Angle = setting(
        0, "Slope of the axis, in degrees. Its low end points to `axis_azimuth`.", "axis_tilt", ge=0, le=60
    )
    max_angle_deg: Angle = setting(60, "Greatest rotation, in degrees (illustrative).", "max_angle", gt=0, le=90)
    backtrack: bool = setting(True, "Turn back at low sun so that rows do not shade each other.")
    ground_coverage: PositiveShare = setting("40%", "Row width over row spacing (illustrative).")
