"""Expected energy of a plant whose units fail independently, through its inverters' and its load's limits."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from pvsim.analytic.diagram.blocks import branches
from pvsim.analytic.diagram.flows import Flow, bernoulli, certain, limited, plus, power_of, times, total
from pvsim.analytic.diagram.units import NEVER_FAILS, Unit
from pvsim.conditions.conversion import losses_of
from pvsim.conditions.operating import OperatingConditions
from pvsim.scenario.converters import Inverter, PowerStage
from pvsim.scenario.placement import Placement, array_path
from pvsim.year import HOURS_PER_YEAR

CASES = 12
_MANY_ARRAYS = 8  # the sum of more is smooth enough to be held as one case

Units = Mapping[str, Unit]  # by the path of their component; one that is absent never fails
Buses = tuple[Flow, Flow]  # PV power on its way to the DC bus and to the AC bus

_NO_POWER = certain(0.0), certain(0.0)


@dataclass(frozen=True, eq=False)
class Hours:
    """Some hours of a lifetime, and the hour of the weather that each of them meets."""

    in_life: NDArray[np.int64]
    in_weather: NDArray[np.int64]

    def thinned(self, most: int) -> Hours:
        """An even sample, by steps of the golden ratio, which fall in with neither days nor years."""
        if len(self.in_life) <= most:
            return self
        picks = np.arange(most)
        at = ((picks + picks * (math.sqrt(5) - 1) / 2 % 1) * len(self.in_life) / most).astype(np.int64)
        return Hours(self.in_life[at], self.in_weather[at])


class Circuit:
    """A plant with a battery and a load is taken without both and without its grid: all PV that passes counts."""

    def __init__(self, conditions: OperatingConditions, placed: Sequence[Placement], hours: Hours) -> None:
        self._conditions, self._plant, self._hours = conditions, conditions.plant, hours
        self._year = hours.in_life // HOURS_PER_YEAR
        self._placed: dict[int | None, list[Placement]] = {None: []}
        for placement in placed:
            self._placed.setdefault(placement.array, []).append(placement)
        plant, self._load_kw = self._plant, None
        self._grid = None if plant.battery and plant.load else plant.grid
        if conditions.load is not None and plant.load is not None and plant.battery is None:
            growth = (1 + plant.load.growth_per_year) ** self._year
            self._load_kw = conditions.load.power_kw[hours.in_life % len(conditions.load.power_kw)] * growth
        self._export_limit_kw = self._grid.export_limit_kw if self._grid else None
        self._losses = {each.path: losses_of(each.settings) for each in placed if isinstance(each.settings, PowerStage)}
        rated = plant.inverter or (plant.charge_controller and plant.charge_controller.power_kw)
        bends = rated or not self._is_proportional("charge_controller")
        # With no limit or curve beyond the arrays, their means are all that matters.
        self._cases = CASES if bends or self._load_kw is not None or self._export_limit_kw is not None else 1
        self._array_cases = self._cases if len(plant.arrays) <= _MANY_ARRAYS else 1

    def delivered_kw(self, units: Units) -> NDArray[np.float64]:
        each_array = (self._array(position, units) for position in range(len(self._plant.arrays)))
        return self._output_kw(reduce(self._joined, each_array, _NO_POWER), units)

    def changes_kwh(self, units: Units, swaps: Sequence[tuple[str, Unit]]) -> list[float]:
        """For each pair of a component's path and another unit, the energy gained in these hours by that swap alone."""
        each_array = [self._array(position, units) for position in range(len(self._plant.arrays))]
        before = list(accumulate(each_array, self._joined, initial=_NO_POWER))
        after = list(accumulate(each_array[::-1], self._joined, initial=_NO_POWER))[::-1]
        changes = [0.0] * len(swaps)
        for position, placed in self._placed.items():
            paths = {each.path for each in placed}
            own = {number: {**units, path: unit} for number, (path, unit) in enumerate(swaps) if path in paths}
            if not own:
                continue
            rest = before[-1] if position is None else self._joined(before[position], after[position + 1])
            energies = []
            for changed in (units, *own.values()):
                buses = rest if position is None else self._joined(rest, self._array(position, changed))
                energies.append(float(self._output_kw(buses, changed).sum()))
            for number, energy in zip(own, energies[1:], strict=True):
                changes[number] = energy - energies[0]
        return changes

    def _joined(self, one: Buses, other: Buses) -> Buses:
        return plus(one[0], other[0], self._array_cases), plus(one[1], other[1], self._array_cases)

    def _array(self, position: int, units: Units) -> Buses:
        array = self._plant.arrays[position]
        if not array.copies:
            return _NO_POWER
        placed = self._placed[position]
        failing = [(each, self._passed(units[each.path])) for each in placed if each.path in units]
        path, inverter = f"{array_path(array, position)}.inverter", array.inverter
        efficiency = array.converter.efficiency if array.converter else 1.0
        per_unit = self._conditions.exposures[position].power_per_unit[self._hours.in_weather]
        share = efficiency * per_unit * (1 - array.module.degradation_per_year * self._year)
        rating = certain(1.0)
        if inverter and inverter.derate_of == "rating":
            rating = next((passed for each, passed in failing if each.kind == "inverter"), rating)
            failing = [(each, passed) for each, passed in failing if each.kind != "inverter"]

        def inverted(dc: Flow, cases: int) -> Flow:
            assert inverter is not None
            return limited(self._converted(dc, path, inverter.power_kw, 1), rating.scaled(inverter.power_kw), cases)

        length, string = array.modules_per_string, certain(1.0)
        if device := array.module_electronics:
            lone = [(each, passed) for each, passed in failing if each.is_alone]
            if device is inverter:
                # Each microinverter with its modules is a small array of its own.
                before = [(passed, 1) for each, passed in lone if each.kind != "inverter"]
                unit = _branches(device.serves, certain(1.0), before, CASES).scaled(array.module.power_kw * share)
                unit = reduce(times, (passed for each, passed in lone if each.kind == "inverter"), inverted(unit, 1))
                string = total([(unit, length // device.serves)], 1)
            else:
                string = _branches(length, string, [(passed, each.serves) for each, passed in lone], 1)
                string = string.scaled(1 / length)
            failing = [(each, passed) for each, passed in failing if not each.is_alone]
        for placement, passed in failing:
            if placement.kind == "module":
                string = times(string, _modules(passed, length, array.module.bypassed)).on_or_off()
            elif placement.level == "module" or (placement.level == "string" and placement.serves == 1):
                string = times(string, power_of(passed, length if placement.level == "module" else 1)).on_or_off()
        if self._array_cases == 1 and not string.variance.any() and self._is_proportional(path):
            string = string.merged()  # a single limit treats the sum of such strings exactly, and sooner
        shared = [(passed, each.serves) for each, passed in failing if each.level == "string" and each.serves > 1]
        is_central = inverter is not None and inverter is not device
        copy = _branches(array.strings, string, shared, CASES if is_central else self._array_cases)
        if is_central or inverter is None:
            copy = copy.scaled(array.power_kw / array.strings * share)
        if is_central:
            copy = inverted(copy, self._array_cases)
        parts = [(passed, each.serves) for each, passed in failing if each.level == "array"]
        copies = _branches(array.count, copy, parts, self._array_cases)
        return (certain(0.0), copies) if inverter else (copies, certain(0.0))

    def _output_kw(self, buses: Buses, units: Units) -> NDArray[np.float64]:
        plant, cases = self._plant, self._cases
        dc, ac = buses
        # The feed's stops are common to both buses, so they are taken last. Its derating comes before the limits.
        feeding, feed = self._in_series("pv", units).when_passing()
        dc, ac = times(dc, feed), times(ac, feed)
        if controller := plant.charge_controller:
            dc = self._converted(dc, "charge_controller", controller.power_kw, controller.count)
            working = self._in_parallel("charge_controller", units)
            if controller.power_kw:
                dc = limited(dc, working.scaled(controller.power_kw), cases)
            else:
                dc = times(dc, working.scaled(1 / max(controller.count, 1))).reduced(cases)
        if inverter := plant.inverter:
            dc = self._inverted(dc, inverter, units.get("inverter", NEVER_FAILS))
        flow = times(plus(dc, ac, cases), self._in_series("output", units)).reduced(cases)

        return self._taken_kw(flow, units) * feeding * np.ones(len(self._year))

    def _is_proportional(self, path: str) -> bool:
        return path not in self._losses or self._losses[path].is_proportional

    def _converted(self, flow: Flow, path: str, power_kw: float | None, count: int) -> Flow:
        """Less the losses of these inverters or controllers, as they are with all of them working."""
        if not count:
            return certain(0.0)
        losses = self._losses[path]
        if losses.is_proportional:
            return flow.scaled(losses.efficiency[0])
        return flow.through(lambda input_kw: losses.output_kw(input_kw, power_kw, count))

    def _inverted(self, dc: Flow, inverter: Inverter, unit: Unit) -> Flow:
        """What the plant's inverters pass. A derate of their output takes its mean share over the units that run."""
        of_output = inverter.derate_of == "output" and inverter.count > 0 and bool(unit.derates)
        rated = replace(unit, derates=()) if of_output else unit
        rating = self._in_parallel("inverter", {"inverter": rated}).scaled(inverter.power_kw)
        ac = limited(self._converted(dc, "inverter", inverter.power_kw, inverter.count), rating, self._cases)
        if not of_output:
            return ac
        running = replace(unit, running=np.ones(len(unit.running)))
        passed = self._in_parallel("inverter", {"inverter": running}).scaled(1 / inverter.count)
        return times(ac, passed).reduced(self._cases)

    def _taken_kw(self, flow: Flow, units: Units) -> NDArray[np.float64]:
        """What the load and the grid are expected to take of the plant's output."""
        grid = self._passed(units.get("grid", NEVER_FAILS) if self._grid else NEVER_FAILS)
        load = certain(0.0 if self._load_kw is None else self._load_kw)
        if self._export_limit_kw is not None:
            return limited(flow, plus(grid.scaled(self._export_limit_kw), load, CASES), 1).expected
        # A connection with no limit has no rating to lose, so a derate takes its share of the surplus.
        served_kw = 0.0 if self._load_kw is None else limited(flow, load, 1).expected
        exported = grid.expected if self._grid or self._load_kw is None else 0.0
        return served_kw + exported * (flow.expected - served_kw)

    def _in_series(self, level: str, units: Units) -> Flow:
        parts = [each for each in self._placed[None] if each.level == level and each.path in units]
        passed = [power_of(self._passed(units[each.path]), each.count) for each in parts]
        return reduce(lambda one, other: times(one, other).reduced(CASES), passed, certain(1.0))

    def _in_parallel(self, kind: str, units: Units) -> Flow:
        """The number of working units, a derated one counting in part."""
        count = getattr(self._plant, kind).count
        return total([(self._passed(units.get(kind, NEVER_FAILS)), count)], CASES) if count else certain(0.0)

    def _passed(self, unit: Unit) -> Flow:
        """The share of its input that one unit passes on, in each hour."""
        passed = certain(1.0)
        if unit is NEVER_FAILS:
            return passed
        step = self._hours.in_life // (self._plant.years * HOURS_PER_YEAR // len(unit.running))
        for lost, chance in unit.derates:
            passed = times(passed, bernoulli(chance[step], 1 - lost, 1.0)).reduced(CASES)
        return times(passed, bernoulli(unit.running[step], 1.0, 0.0))


def _modules(passed: Flow, length: int, bypassed: bool) -> Flow:
    """Each module carries its own share of the string's power. One that stops opens the string unless bypassed."""
    if bypassed:
        return total([(passed, length)], 1).scaled(1 / length)
    running, module = passed.when_passing()
    return times(total([(module, length)], 1), bernoulli(running**length, 1 / length, 0.0))


def _branches(count: int, leaf: Flow, parts: Sequence[tuple[Flow, int]], cases: int) -> Flow:
    return branches(
        count, leaf, parts, lambda flow, part: times(flow, part).reduced(cases), lambda some: total(some, cases)
    )
