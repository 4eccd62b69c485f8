"""What a user should hear about the energy that pvsim works out for an array."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pvsim.conditions.exposure import array_losses
from pvsim.inputs.hourly import Weather
from pvsim.scenario.cec import cec_module
from pvsim.scenario.equipment import Array


def array_notes(array: Array, path: str) -> Iterator[str]:
    has_default_losses = array.losses is None and array_losses(array) > 0
    if array.row_coverage is not None and has_default_losses:
        yield (
            f"{path}: the shade of rows is worked out. As in PVWatts, the default `losses` hold a further 3% for the "
            "shade of the horizon and of things nearby."
        )
    if array.soiling is not None and has_default_losses:
        yield f"{path}: `soiling` replaces the 2% in the default `losses`, which leaves {array_losses(array):.1%}."
    elif array.soiling is not None and array.losses:
        yield f"{path}: `soiling` comes on top of `losses`, which should hold none."
    if array.ground_coverage is not None and array.losses:
        yield f"{path}: the shade of rows comes on top of `losses`, which should hold none."


def array_warnings(array: Array, path: str, weather: Weather) -> Iterator[str]:
    module, tracker = array.module, array.tracker
    if module.cec:
        entry = cec_module(module.cec)
        if abs(1000 * module.power_kw / entry["STC"] - 1) > 0.05:
            yield f"{path}.module: `power` overrules the {entry['STC']:g} W of its `cec` entry. Remove it to take that."
        if entry["Bifacial"] and not module.bifaciality:
            yield f"{path}.module: its `cec` entry is bifacial, but gives no figure. Add the datasheet's `bifaciality`."
    if module.bifaciality and array.mounting != "open_rack":
        yield f"{path}: the rear's light is that of an open rack. Modules that lie along a roof get almost none."
    if weather.poa_global is not None and isinstance(array.albedo, tuple):
        yield f"{path}.albedo has no effect, since the weather gives the irradiance on the modules."
    if tracker and tracker.axis_tilt_deg > 5 and weather.location:
        latitude = weather.location.latitude
        if abs(latitude) > 3 and np.cos(np.radians(tracker.axis_azimuth_deg)) * np.sign(latitude) > 0.7:
            yield f"{path}.tracker is tilted away from the equator. Set axis_azimuth: {180 * (latitude > 0)}."
