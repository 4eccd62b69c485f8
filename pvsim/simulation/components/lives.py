"""The life that a unit has left in each of its failure modes."""

from __future__ import annotations

from math import inf
from operator import attrgetter

from pvsim.simulation.agenda import ROUNDING_H
from pvsim.simulation.components.modes import LiveMode


class Lives:
    """Ages and lives are in hours at a stress factor of 1. They are used up only while the unit is not stopped."""

    __slots__ = ("_ages", "_left", "_modes", "_readings", "_unit")

    def __init__(self, modes: list[LiveMode], unit: int) -> None:
        self._modes, self._unit = modes, unit
        # Each mode's age and remaining life hold at this reading of its clock, that of the unit's last start.
        self._readings, self._ages = [0.0] * len(modes), [0.0] * len(modes)
        # The remaining life is infinite for a mode that has failed, and for a defect that the unit has not.
        self._left = [
            mode.lives.next(unit) if mode.defective is None or mode.defective[unit] else inf for mode in modes
        ]

    def next_failures(self) -> tuple[float, list[LiveMode]]:
        """When the first life runs out, and the modes that fail at that instant."""
        first_h, failing = inf, []
        for mode in self._modes:
            reading = self._readings[mode.slot] + self._left[mode.slot]
            time_h = reading if mode.clock is None else mode.clock.time_at(reading)
            if time_h < first_h - ROUNDING_H:
                first_h, failing = time_h, [mode]
            elif time_h <= first_h + ROUNDING_H:
                failing.append(mode)
        return first_h, failing if len(failing) < 2 else sorted(failing, key=attrgetter("rank"))

    def runs_out(self, mode: LiveMode) -> bool:
        """The mode's life is used up. Returns whether it fails, which only a sampler of rare failures denies."""
        self.end(mode)
        return True

    def meter_reads(self, reading: float) -> None:
        """For lives that go by a meter: none has run out up to here. Only a sampler of rare failures takes note."""

    def end(self, mode: LiveMode) -> None:
        self._left[mode.slot] = inf

    def pause(self, now: float) -> None:
        for slot, mode in enumerate(self._modes):
            if self._left[slot] < inf or mode.restores < 1:  # else its age will not be asked for
                used = (now if mode.clock is None else mode.clock.reading(now)) - self._readings[slot]
                self._ages[slot] += used
                self._left[slot] -= used

    def resume(self, now: float) -> None:
        for slot, mode in enumerate(self._modes):
            self._readings[slot] = now if mode.clock is None else mode.clock.reading(now)

    def redraw(self) -> None:
        """Draw anew what is left of each life at its age. Call it between `pause` and `resume`."""
        for mode, left in zip(self._modes, self._left, strict=True):
            if left < inf:
                self.restore(mode, 0.0)

    def renew(self, mode: LiveMode) -> None:
        """Do to these lives what the mode's work does."""
        if mode.replace:
            self.replace()
        elif mode.is_planned:
            self.service(mode.restores)
        elif mode in self._modes:
            self.restore(mode, mode.restores)

    def replace(self) -> None:
        """A new unit, which has a defect of the first batch only if replacements have it too, and then by chance."""
        for slot, mode in enumerate(self._modes):
            has_it = mode.defective is None or (mode.later_defects and mode.later_defects.next(self._unit) < 1)
            self._ages[slot], self._left[slot] = 0.0, mode.lives.next(self._unit) if has_it else inf

    def service(self, share: float) -> None:
        """Restore every mode that has not failed."""
        for mode, left in zip(self._modes, self._left, strict=True):
            if left < inf and share:
                self.restore(mode, share)

    def restore(self, mode: LiveMode, share: float) -> None:
        """Take this share off the mode's age, and draw what life is left at that age (Kijima's second model)."""
        age, life = self._ages[mode.slot] * (1 - share), mode.lives.next(self._unit)
        self._ages[mode.slot], self._left[mode.slot] = age, mode.life.remaining_h(age, life) if age > 0 else life
