"""Many small cases on several workers beside one, by the wall clock. It needs an idle machine.

Run: python -m benchmarks.many_cases [WORKERS]
"""

from __future__ import annotations

import sys
import time

import numpy as np

import pvsim
from pvsim.execution.runner import Runner
from pvsim.studies.sweep import sweep

VARY = {"battery.strings": "2..11", "arrays.0.strings": "4..9"}
LIFETIMES, ROUNDS = 2, 4


def gains(workers: int) -> np.ndarray:
    """For each round but the first, in which the workers start. Preparing and surveying the cases counts."""
    scenario = pvsim.load_scenario(
        "battery-size", {"sweep": {"vary": VARY}, "replications": LIFETIMES, "precision": None}
    )
    with Runner(workers=1) as one, Runner(workers=workers) as many:
        seconds: dict[Runner, list[float]] = {one: [], many: []}
        for _ in range(ROUNDS):
            summaries = []
            for runner, each in seconds.items():
                started = time.perf_counter()
                summaries.append(sweep(scenario, runner).summary)
                each.append(time.perf_counter() - started)
            if summaries[0] != summaries[1]:
                raise AssertionError("the results depend on the number of workers")
    return np.divide(seconds[one], seconds[many])[1:]


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 2
    found = gains(count)
    print(
        f"60 cases of battery-size, {LIFETIMES} lifetimes each: {count} workers are {np.median(found):.2f} times as "
        f"fast as one ({found.min():.2f} to {found.max():.2f} over {len(found)} rounds)"
    )
