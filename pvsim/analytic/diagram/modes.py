"""One failure mode of one unit, as if it were the unit's only one, by whichever way its faults are noticed."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pvsim.analytic.diagram import inspections
from pvsim.analytic.diagram.renewal import Downtime, LongRun, RandomDuration, daily_downtime, until_inspected
from pvsim.analytic.diagram.thresholds import Threshold, hidden_chance, with_hidden
from pvsim.conditions.laws import law_of
from pvsim.floats import Floats
from pvsim.physics.laws import Fixed
from pvsim.scenario.placement import Placement, placements
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import MAIN_MODE, Detection, Mode, failure_key
from pvsim.year import HOURS_PER_YEAR

Omission = tuple[str, str]  # a key of the scenario, and what is assumed in its place

_NEVER = Fixed(math.inf)


@dataclass(frozen=True, eq=False)
class SolvedMode:
    derate: float
    log_survival: Floats  # with no repair, at the end of each year
    life_h: float  # the mean, under the mean stress
    from_new: Downtime  # on each day, or in each hour
    long_run: LongRun
    is_repaired: bool = True
    is_inspected: bool = False
    swept: float = 0.0  # the chance that one inspection finds a fault, where nothing else does
    # Where the solution is approximate, two more solutions that lie on either side of the truth.
    brackets: Mapping[Omission, tuple[SolvedMode, SolvedMode]] = field(default_factory=dict)


def detection_of(mode: Mode, placement: Placement, plant: PlantSettings) -> tuple[Detection | None, list[str]]:
    """The mode's detection, and the surveys that it leaves out.

    Only one round can be solved: the mode's own inspection, or else the survey that finds a fault soonest.
    """
    detection, surveys = mode.detection or placement.settings.detection, plant.maintenance.surveys_of(placement.kind)
    if detection is None or not surveys:
        return detection, []
    if not detection.inspect_every_h:
        every_h, chance = surveys.pop(min(surveys, key=lambda name: surveys[name][0] * (1 / surveys[name][1] - 0.5)))
        detection = detection.model_copy(update={"inspect_every_h": every_h, "probability": chance})
    return detection, list(surveys)


class ModeSolver:
    """`speed` is the stress factor in each hour of the lifetime."""

    def __init__(self, name: str, mode: Mode, speed: Floats, placement: Placement, plant: PlantSettings) -> None:
        repair = mode.repair or placement.settings.repair
        assert repair is not None  # The schema sees to it.
        self._name, self._mode, self._speed, self._placement, self._plant = name, mode, speed, placement, plant
        self._life, self._repair, self._share = law_of(mode.failure), law_of(repair), float(mode.failure.share)
        crew = plant.maintenance.all_trades[plant.maintenance.trade_for(placement.kind, repair.trade)]
        self._travel_h = crew.response_time_h + crew.travel_time_h if placement.needs_crew(repair) else 0.0
        # A weakness of the first batch is gone once a unit has been replaced.
        self._recurs = self._share == 1 or not repair.replace
        self._mean_speed, self._daily_speed = float(speed.mean()), speed.reshape(-1, 24).mean(axis=1)
        self._life_h = self._life.mean_h / self._mean_speed
        self._detection = detection_of(mode, placement, plant)[0]
        owner = f".modes.{name}" if name != MAIN_MODE and mode.detection else ""
        self._detection_key = f"{placement.path}{owner}.detection"
        self.is_repaired = math.isfinite(self._repair.mean_h)

    def unrepaired(self, running: float) -> SolvedMode:
        """For a mode that is never repaired, whose clock goes for the share `running` of the time."""
        used_h = 24 * np.cumsum(self._daily_speed) - 12 * self._daily_speed
        failed = 1 - self._life.survival(running * used_h)
        in_the_end = LongRun(Downtime(np.ones(1), np.zeros(1)), np.zeros(1), np.zeros(1))
        return replace(self._solved(Downtime(failed, np.zeros(len(failed))), in_the_end), is_repaired=False)

    def repaired(self) -> SolvedMode:
        if self._detection is None:
            return self._found_after(RandomDuration.of(Fixed(0.0)))
        if not self._detection.threshold:
            return self._without_threshold()
        at_once = self._found_after(RandomDuration.of(Fixed(0.0)))
        threshold = Threshold.of(self._detection.threshold, self._mode, self._placement)
        if threshold.faults_to_trip == 1:
            return at_once
        return _with_threshold(self._without_threshold(), at_once, threshold, f"{self._detection_key}.threshold")

    def _without_threshold(self) -> SolvedMode:
        detection = self._detection
        assert detection is not None
        delay = law_of(detection.delay) if detection.delay else _NEVER
        if not detection.inspect_every_h:
            return self._found_after(RandomDuration.of(delay))
        interval_h, probability = float(detection.inspect_every_h), float(detection.probability)
        mode = inspections.InspectedMode(self._life, interval_h, probability, delay, self._travel_h, self._repair)
        solved = self._inspected(mode)
        return replace(solved, is_inspected=True, swept=0.0 if detection.delay else probability)

    def _inspected(self, mode: inspections.InspectedMode) -> SolvedMode:
        def wait(phase: float | None) -> RandomDuration:
            return until_inspected(mode.interval_h, mode.probability, phase).or_sooner(RandomDuration.of(mode.delay))

        long_run = inspections.long_run(mode, self._mean_speed, _common_interval_s(self._plant))
        cycles = len(self._speed) * float(long_run.faults_per_h.mean()) if self._recurs else 1.0
        lattice = inspections.choose_lattice(mode, self._speed, cycles)
        if lattice is None:
            omission = f"{self._detection_key}.inspect_every", "a fault is as likely at any time between inspections"
            bracket = self._found_after(wait(0.0)), self._found_after(wait(1.0))
            return replace(self._solved(self._daily(wait(None)), long_run), brackets={omission: bracket})

        def solved(faster: float) -> SolvedMode:
            return self._solved(inspections.from_new(mode, lattice, faster * self._speed, self._recurs), long_run)

        if inspections.life_spread_h(mode.life) / self._mean_speed > 4 * lattice.step_h:
            return solved(1.0)
        # A life that hardly varies may end just before an inspection or just after it, and the steps cannot tell.
        shift = lattice.step_h / self._life_h
        key = f"{self._placement.path}.{failure_key(self._name)}"
        omission = key, f"a fault within {lattice.step_h:.3g} h of an inspection may fall on either side of it"
        return replace(solved(1.0), brackets={omission: (solved(1 - shift), solved(1 + shift))})

    def _found_after(self, wait: RandomDuration) -> SolvedMode:
        long_run = LongRun.of(self._life_h, wait.mean_h + self._travel_h, self._repair.mean_h)
        return self._solved(self._daily(wait), long_run)

    def _daily(self, wait: RandomDuration) -> Downtime:
        life, repair = RandomDuration.of(self._life, self._mean_speed), RandomDuration.of(self._repair)
        season = self._daily_speed / self._mean_speed
        return daily_downtime(life, wait.after(self._travel_h), repair, season, self._recurs)

    def _solved(self, from_new: Downtime, long_run: LongRun) -> SolvedMode:
        """From the figures of a unit that has this weakness to those of any unit."""
        used_h = np.cumsum(self._speed.reshape(-1, HOURS_PER_YEAR).sum(axis=1))
        with np.errstate(divide="ignore"):
            log_survival = np.log1p(-self._share * (1 - self._life.survival(used_h)))
        long_run = long_run.scaled(self._share * (self._recurs or not self.is_repaired))
        return SolvedMode(float(self._mode.derate), log_survival, self._life_h, from_new.scaled(self._share), long_run)


def _with_threshold(without: SolvedMode, at_once: SolvedMode, threshold: Threshold, key: str) -> SolvedMode:
    """From the mode with its other ways of detection alone, and the mode whose faults are seen at once."""

    def solved(reduced: Callable[[Floats], Floats]) -> SolvedMode:
        from_new = with_hidden(at_once.from_new, reduced(hidden_chance(without.from_new, at_once.from_new)))
        hidden = reduced(hidden_chance(without.long_run.downtime, at_once.long_run.downtime))
        long_run = replace(at_once.long_run.scaled(1 - hidden), downtime=with_hidden(at_once.long_run.downtime, hidden))
        return replace(without, from_new=from_new, long_run=long_run)

    omission = key, "the faults that it leaves hidden are estimated, as if units were independent"
    brackets = {**without.brackets, omission: (solved(threshold.at_most), at_once)}
    return replace(solved(threshold.expected), brackets=brackets)


def _common_interval_s(plant: PlantSettings) -> int:
    """The time after which all of the plant's inspections coincide again."""
    placed = placements(plant)
    detections = [each.settings.detection for each in placed]
    detections += [
        detection_of(mode, each, plant)[0] for each in placed for mode in each.settings.failure_modes().values()
    ]
    intervals_h = [each.inspect_every_h for each in detections if each and each.inspect_every_h]
    return math.lcm(*map(inspections.whole_seconds, intervals_h))
