"""Angles and compass directions. Inside pvsim they are degrees, and directions count east from north."""

from __future__ import annotations

import re
from functools import partial
from typing import Annotated

from pvsim.scenario.spelling import letters, plain_text, split_quantity
from pvsim.scenario.unit_faults import number_text, separator_fault
from pvsim.scenario.units import Invalid, Spelt

_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_AXES = {"ns": 180.0, "sn": 180.0, "ew": 90.0, "we": 90.0}
_DEGREES = r"(?:°|deg\.?|degs|degrees?)?"
_JSON_TYPES = ("number", "string")


def degrees(written: object, fix: str = "write it in degrees, with no unit or with °") -> float:
    if fault := separator_fault(written):
        raise Invalid(f"'{written}' {fault[0]}", fault[1])
    quantity = split_quantity(written)
    if quantity is None or not re.fullmatch(_DEGREES, quantity[1].lower()) or abs(quantity[0]) > 1e15:
        raise Invalid(f"'{written}' is not an angle in degrees", fix)
    return quantity[0]


def _initials(written: object) -> str:
    words = re.sub("^due|facing", "", letters(written))
    return re.sub("north|east|south|west", lambda word: word[0][0], words)


def _direction(written: object) -> float:
    initials = _initials(written)
    if initials in _POINTS:
        return 22.5 * _POINTS.index(initials)
    if initials in _AXES or set(initials.split("/")) <= set(_POINTS):
        fix = "write two arrays, one for each, and share the strings out; or write one compass point, such as SW"
        raise Invalid(f"'{written}' is two directions", fix)
    angle = degrees(written, "write degrees east of north, or a compass point such as south or SW")
    if -180 <= angle < 0:
        # PVGIS and PVsyst count from the south, so adding 360 would turn such an array round.
        from_south, from_north = number_text(180 + angle), number_text(360 + angle)
        fix = f"write {from_south} if your 0 is south and east is negative, or {from_north} if your 0 is north"
        raise Invalid(f"'{written}' is negative, but directions run from 0 (north) by 90 (east) to 360", fix)
    if not 0 <= angle <= 360:
        raise Invalid(f"'{written}' is out of range", "write 0 to 360 degrees east of north, or a compass point")
    return angle


def _axis(written: object) -> float:
    return _AXES.get(_initials(written).replace("/", "")) or _direction(written)


def _coordinate(positive: str, negative: str, written: object) -> float:
    fix = f"write decimal degrees, with {positive} positive or with {positive[0].upper()} or {negative[0].upper()}"
    sides = f"{positive}|{negative}|{positive[0]}|{negative[0]}"
    match = re.fullmatch(rf"(\d.*?{_DEGREES}) ?(?<![a-z])({sides})", plain_text(written).lower())
    if match is None:
        return degrees(written, fix)
    return degrees(match[1], fix) * (-1 if match[2][0] == negative[0] else 1)


Angle = Annotated[float, Spelt(degrees, ("30", "30°"), _JSON_TYPES)]
Direction = Annotated[float, Spelt(_direction, ("180", "south", "SW"), _JSON_TYPES)]  # from 0 to 360
Axis = Annotated[float, Spelt(_axis, ("180", "north-south"), _JSON_TYPES)]
Latitude = Annotated[float, Spelt(partial(_coordinate, "north", "south"), ("-33.9", "33.9 S"), _JSON_TYPES)]
Longitude = Annotated[float, Spelt(partial(_coordinate, "east", "west"), ("-80.3", "80.3 W"), _JSON_TYPES)]
