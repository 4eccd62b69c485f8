"""How near `size` comes to the least cost, and with how many lifetimes: python -m benchmarks.search [PART...]

The parts are `wide`, `small` and `surfaces`. No truth here comes from the search or the race.
"""

from __future__ import annotations

import heapq
import itertools
import sys
import time
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

import pvsim
from benchmarks import search_surfaces
from pvsim.execution.runner import Runner
from pvsim.floats import Floats
from pvsim.results.metrics import EENS, NET_PRESENT_COST, lifetime_values
from pvsim.studies.experiment import Experiment
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader
from pvsim.studies.size.designs import Designs
from pvsim.studies.size.race import Figure, Race, Sample, first_lifetimes, matched_by
from pvsim.studies.size.space import Point, Space

# A clinic on a weak grid. A lifetime is one year, so each illustrative price is a year's share of the real one.
CLINIC = {
    "format": 1,
    "years": 1,
    "replications": 12,
    "sample_rare_failures": False,
    "weather": {"file": "miami", "resample": "blocks"},
    "load": {"daily_energy": "120 kWh", "shape": "clinic"},
    "arrays": [
        {"name": "roof", "strings": 1, "modules_per_string": 2, "tilt": 20,
         "module": {"power": "450 W", "capital_cost": 75}},
    ],
    "battery": {"unit_capacity": "3 kWh", "capital_cost": 180, "reserve": "60%", "grid_charging": "8 kW"},
    "inverter": {"power": "15 kW", "failure": {"rate": "1/yr"}, "repair": {"mean": "8 h", "cost": 200},
                 "spares": {"lead_time": "10 d", "unit_cost": 300}},
    "grid": {"failure": {"rate": "1/wk"}, "repair": {"mean": "12 h"}},
    "generator": {"power": "2 kW", "fuel": "0.35 L/kWh", "capital_cost": 450, "failure": {"rate": "2/yr"},
                  "repair": {"mean": "5 d", "cost": 60}},
    "economics": {"import_price": "0.18/kWh", "fuel_price": "1.5/L"},
}  # fmt: skip
CHOICES: dict[str, Sequence[Any]] = {
    "arrays.roof.strings": range(1, 51),
    "battery.strings": range(1, 41),
    "generator.count": range(5),
    "battery.reserve": ["20%", "40%", "60%", "80%", "100%"],
    "inverter.spares.stock": range(2),
}
LIMITS_KWH = (100, 400)
POOL, SEEDS, SURFACE_SEEDS = 80, 400, 10
AVAILABILITIES = (0.995, 0.99, 0.994, 0.996, 0.999)  # the scenario's own comes first


class Truth:
    """What the whole grid of `CHOICES` would choose, by branch and bound over boxes of PV and battery.

    It takes it that more of either adds neither to EENS nor to the running cost, so that a box's largest design
    bounds both.
    """

    def __init__(self) -> None:
        base, reader, runner = pvsim.load_scenario(CLINIC), Reader(), Runner()

        @cache
        def figures(*design: Any) -> tuple[float, float, float]:
            prepared = prepare(base.with_changes(dict(zip(CHOICES, design, strict=True))), reader)
            values = lifetime_values(runner.sample(prepared), prepared.plant)
            return values[NET_PRESENT_COST].mean(), values[EENS].mean(), prepared.plant.capital_cost

        self.figures = figures

    def least(self, limit_kwh: float) -> tuple[float, tuple[Any, ...]]:
        pv, battery, *others = CHOICES.values()
        first = [each[0] for each in others]
        prices = [self.figures(*more, *first)[2] - self.figures(1, 1, *first)[2] for more in ((2, 1), (1, 2))]
        boxes = [(0.0, (pv[0], battery[0]), (pv[-1], battery[-1]), rest) for rest in itertools.product(*others)]
        best: tuple[float, tuple[Any, ...]] = (np.inf, ())
        while boxes and boxes[0][0] < best[0]:
            _, low, high, rest = heapq.heappop(boxes)
            cost, eens, _ = self.figures(*high, *rest)
            if eens > limit_kwh:
                continue
            best, widths = min(best, (cost, (*high, *rest))), np.subtract(high, low) * prices
            if low != high:
                axis = int(widths.argmax())
                middle = (low[axis] + high[axis]) // 2
                below, above = ((*end[:axis], at, *end[axis + 1 :]) for end, at in ((high, middle), (low, middle + 1)))
                heapq.heappush(boxes, (cost - widths.sum(), low, below, rest))
                heapq.heappush(boxes, (cost - np.subtract(high, above) @ prices, above, high, rest))
        return best


def wide() -> None:
    truth = Truth()
    for limit_kwh in LIMITS_KWH:
        started = time.process_time()
        summary = pvsim.size(CLINIC, CHOICES, max_eens=f"{limit_kwh} kWh/yr", workers=1).summary
        seconds, search = time.process_time() - started, summary["search"]
        print(f"EENS of {limit_kwh} kWh/yr, in {seconds:.0f} s: {search['text']}", flush=True)
        print(f"  That is a grid of {search['lifetimes']['total'] / summary['replications']:.0f} cases.")
        least, design = truth.least(limit_kwh)
        print(f"  The least cost is {least:,.0f}, at {design}, from {truth.figures.cache_info().misses:,} designs.")
        for each in summary["confirmations"]:
            cost = truth.figures(*each["values"].values())[0]
            print(f"  {tuple(each['values'].values())}: {cost / least - 1:+.2%}, {each['verdict']}", flush=True)


def battery_size_pool() -> dict[Point, Floats]:
    """For each design, the cost and the unavailability of each of many lifetimes."""
    base = pvsim.load_scenario("battery-size", {"replications": POOL})
    assert base.settings.size
    designs = Designs(base, Space(base.settings.size.vary))
    tried = Experiment("size", base, designs.listed(), Runner()).run()
    values = [[each.figures.values[NET_PRESENT_COST], 1 - each.figures.values["availability"]] for each in tried]
    return dict(zip(designs.space.every_point(), np.array(values), strict=True))


def race_on(lifetimes: dict[Point, Floats], limit: float, full: int) -> tuple[bool, int, int]:
    """Whether the race chooses as the whole grid does, its lifetimes, and how many it misplaces on the frontier."""

    def simulate(wanted: Sequence[tuple[Point, int]]) -> list[Sample]:
        return [Sample(*(Figure(row.mean(), row) for row in lifetimes[point][:, :count])) for point, count in wanted]

    _, of_grid = min((each[0].mean(), point) for point, each in lifetimes.items() if each[1].mean() <= limit)
    race = Race(simulate, limit, first_lifetimes(full, len(lifetimes), is_searched=False), full)
    race.run(lifetimes)
    race.even_out_luck()
    whole = matched_by({point: (each[0].mean(), each[1].mean()) for point, each in lifetimes.items()})
    raced = matched_by({point: (cost.mean, shortfall.mean) for point, (cost, shortfall) in race.samples.items()})
    return race.leader == of_grid, race.lifetimes, sum((whole[each] is None) != (raced[each] is None) for each in whole)


def small() -> None:
    """Lifetimes are independent, so those drawn from a pool, the same for all designs, stand in for a seed's."""
    summary = pvsim.size("battery-size", workers=1).summary
    full, used, pool = summary["replications"], summary["search"]["lifetimes"], battery_size_pool()
    after, grid = used["total"] - used["racing"], full * len(pool)
    print(f"battery-size: {used}; the grid races {grid:,}.")
    picks = np.random.default_rng(0).integers(POOL, size=(SEEDS, full))
    for availability in AVAILABILITIES:
        seeds = ({point: each[:, pick] for point, each in pool.items()} for pick in picks)
        same, raced, misplaced = np.mean([race_on(each, 1 - availability, full) for each in seeds], axis=0)
        shares = f"{raced / grid:.1%} of its lifetimes, or {(raced + after) / (grid + after):.1%} with the confirmation"
        print(f"  {availability:.1%}: the grid's choice in {same:.1%} of {SEEDS:,} seeds, with {shares}", flush=True)
        print(f"    {misplaced:.1f} of {len(pool)} designs are on the other side of its frontier")


def surfaces() -> None:
    for kind in search_surfaces.KINDS:
        # Seeds below 100 served to design the search, so they would flatter it.
        found = [search_surfaces.try_search(kind, seed) for seed in range(100, 100 + SURFACE_SEEDS)]
        excess, grids = [each.excess for each in found], [each.lifetimes / 60 for each in found]
        print(
            f"{kind.__name__}: within 1% in {sum(each <= 0.01 for each in excess)} of {len(found)}, at worst "
            f"{max(excess):.1%}; {np.mean([each.designs for each in found]):.0f} designs; "
            f"the lifetimes of {np.mean(grids):.0f} cases, and at most {max(grids):.0f}",
            flush=True,
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (wide, small, surfaces)}
    for name in sys.argv[1:] or parts:
        parts[name]()
