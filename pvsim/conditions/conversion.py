"""From an inverter's or controller's keys to its losses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pvsim.floats import Floats
from pvsim.physics.conversion import LOADS, split_losses
from pvsim.scenario.cec import cec_inverter
from pvsim.scenario.converters import PowerStage


class Losses(NamedTuple):
    standby_kw: float  # of one unit
    efficiency: Floats  # on the load alone, at each of `LOADS`

    @property
    def is_flat(self) -> bool:
        return bool(np.ptp(self.efficiency) == 0)

    @property
    def is_proportional(self) -> bool:
        return self.is_flat and not self.standby_kw

    def output_kw(self, input_kw: Floats, power_kw: float | None, count: int = 1) -> Floats:
        """Of so many units that share the input, before any clipping. Only a curve needs their `power_kw`."""
        left_kw = np.maximum(input_kw - count * self.standby_kw, 0.0)
        if self.is_flat or not count or not power_kw:
            return left_kw * self.efficiency[0]
        return left_kw * np.interp(left_kw, count * power_kw * LOADS / self.efficiency, self.efficiency)


def losses_of(stage: PowerStage) -> Losses:
    if name := getattr(stage, "cec", None):
        from pvlib.inverter import sandia

        entry = cec_inverter(name)
        dc_w = np.linspace(entry["Pso"], entry["Pdco"], len(LOADS))[1:]
        ac_w = sandia(entry["Vdco"], dc_w, entry)  # at its nominal voltage
        no_load, efficiency = split_losses(ac_w / entry["Paco"], np.maximum(dc_w, ac_w) / entry["Paco"])
    elif stage.efficiency_curve:
        loads, efficiencies = np.array(sorted(stage.efficiency_curve.items())).T
        no_load, efficiency = split_losses(loads, loads / efficiencies)
    else:
        return Losses(float(stage.standby_kw), np.full(len(LOADS), float(stage.efficiency)))
    return Losses(no_load * vars(stage)["power_kw"], efficiency)
