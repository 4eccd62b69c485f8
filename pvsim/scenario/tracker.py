"""An array's trackers."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import model_validator

from pvsim.scenario.angles import Angle, Axis, degrees
from pvsim.scenario.block import Name, setting
from pvsim.scenario.reliability import Component, Mode
from pvsim.scenario.spelling import find_choice
from pvsim.scenario.units import Invalid, PositiveShare, Spelt, Whole

Position = Literal["last_angle", "flat", "limit"] | float


def _position(written: object) -> object:
    if isinstance(written, str) and (named := find_choice(written, ["last_angle", "flat", "limit"])):
        return named
    fix = "write last_angle, flat, limit, or the angle at which it stows, from -90 to 90"
    if abs(angle_deg := degrees(written, fix)) > 90:
        raise Invalid(f"'{written}' is out of range", fix)
    return angle_deg


StuckAt = Annotated[Position, Spelt(_position, ("last_angle", "flat", "limit", "-30"), ("number", "string"))]


class TrackerMode(Mode):
    """One more way for a tracker to fail."""

    stuck_at: StuckAt | None = setting(None, "Where this fault leaves the rows. Default: the tracker's `stuck_at`.")


class Tracker(Component):
    """A single-axis tracker. While it is stopped its rows stand still, and go on giving power."""

    level: Literal["string", "array"] = setting("array", "What one tracker carries: strings, or copies of the array.")
    serves: Whole = setting(
        1, "One tracker for every so many strings of a copy, or copies; the last takes the rest.", ge=1
    )
    stuck_at: StuckAt = setting(
        "last_angle",
        "Where stopped rows stand: as they were, flat, at `max_angle` on the side that they faced, or stowed at this "
        "many degrees. With `axis_azimuth: 180` a positive angle faces west.",
    )
    modes: dict[Name, TrackerMode] = setting({}, "Further failure modes, by name, each with its own `stuck_at`.")  # type: ignore[assignment]
    axis_azimuth_deg: Axis = setting(180, "Direction of the axis; 180 is north-south.", "axis_azimuth")
    axis_tilt_deg: Angle = setting(
        0, "Slope of the axis, in degrees. Its low end points to `axis_azimuth`.", "axis_tilt", ge=0, le=60
    )
    max_angle_deg: Angle = setting(60, "Greatest rotation, in degrees (illustrative).", "max_angle", gt=0, le=90)
    backtrack: bool = setting(True, "Turn back at low sun so that rows do not shade each other.")
    ground_coverage: PositiveShare = setting("40%", "Row width over row spacing (illustrative).")

    @model_validator(mode="after")
    def _check_serves(self) -> Tracker:
        if self.serves > 1 and "level" not in self.model_fields_set:
            fix = "add level: string for several trackers in a copy, or level: array for one over several copies"
            raise Invalid("could count strings or copies", fix, "serves")
        return self

    def position_in(self, mode_name: str) -> Position:
        """Events and planned work leave it at its own `stuck_at`."""
        own = self.modes[mode_name].stuck_at if mode_name in self.modes else None
        return self.stuck_at if own is None else own

    @property
    def positions(self) -> list[Position]:
        """Each once, that of its first failure mode first."""
        return list(dict.fromkeys([*map(self.position_in, self.failure_modes()), self.stuck_at]))
