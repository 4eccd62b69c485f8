"""Measure pvsim's speed as ratios within one run: python -m benchmarks.speed [NAME ...]"""

from __future__ import annotations

import compileall
import itertools
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import loky
import numpy as np
import pandas as pd

import pvsim
from benchmarks.speed import plants, rivals
from pvsim.execution.prepared import Prepared
from pvsim.execution.runner import Runner
from pvsim.results.csv_tables import table_text
from pvsim.results.folder import write_atomically
from pvsim.results.history import hourly_trace
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.outcome import simulate_batch
from pvsim.studies.prepare import prepare

ROUNDS = 7
Work = tuple[Callable[[], object], int]  # what to time, and how many lifetimes it is
Ratio = tuple[str, np.ndarray | float, str]  # its title, its value in each round, and its aim


def ready(plant: dict | str, changes: dict | None = None) -> Prepared:
    return prepare(pvsim.load_scenario(plant, changes))


def lifetimes(prepared: Prepared, count: int, attributes: bool = True) -> Work:
    """All that `pvsim run` does for a lifetime, accounts and attribution included."""
    numbers = itertools.count()
    return lambda: simulate_batch(prepared.plant, itertools.islice(numbers, count), attributes), count


def same_events_in_bare_simpy(prepared: Prepared, count: int) -> Work:
    """One process for each unit that fails, with the same two timeouts for each failure."""
    jobs, times = simulate(prepared.plant, 0).jobs, {}
    for job in jobs:
        times.setdefault((job["mode"], job["unit"]), [0.0]).extend([job["opened_h"], job["opened_h"] + job["work_h"]])
    delays = [np.diff(each).tolist() for each in times.values()]
    return lambda: [rivals.bare_simpy(delays) for _ in range(count)], count


def cpu_seconds(works: dict[str, Work]) -> dict[str, np.ndarray]:
    """For one lifetime, in each of the rounds that take the works in turn. A round to warm up is left out."""
    seconds: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(ROUNDS + 1):
        for name, (work, count) in works.items():
            started = time.process_time()
            work()
            seconds[name].append((time.process_time() - started) / count)
    return {name: np.array(each[1:]) for name, each in seconds.items()}


def throughput_gain(prepared: Prepared, count: int = 250) -> np.ndarray:
    """Two workers over one, by the wall clock, in each round after the workers have started."""
    with Runner(workers=1) as one, Runner(workers=2) as two:
        seconds: dict[Runner, list[float]] = {one: [], two: []}
        for _ in range(6):
            for runner, each in seconds.items():
                started = time.perf_counter()
                runner.sample(prepared, count, attributes=True)
                each.append(time.perf_counter() - started)
    return np.divide(seconds[one], seconds[two])[1:]


def whole_run(plant: dict, changes: dict) -> tuple[float, float]:
    """CPU seconds and peak megabytes of `pvsim.run` in a process of its own. The imports' time is left out."""
    code = f"""
import time, pvsim
pvsim.run({plant!r} | {{"years": 1}}, replications=2, workers=1)
started = time.process_time()
pvsim.run(pvsim.load_scenario({plant!r}, {changes!r}), workers=1)
# Not getrusage, whose peak a process inherits from its parent.
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1000
print(time.process_time() - started, peak)
"""
    seconds, megabytes = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    return float(seconds), float(megabytes)


def in_turn(aim: str, works: dict[str, Work]) -> Iterator[Ratio]:
    """The time of the first work over that of the second."""
    seconds = cpu_seconds(works)
    for name, each in seconds.items():
        print(f"  {name:46}{1000 * np.median(each):9.1f} ms", flush=True)
    yield " / ".join(works), np.divide(*seconds.values()), aim


def beside_textbook(name: str, plant: dict, aim: str) -> Iterator[Ratio]:
    prepared = ready(plant)
    textbook = partial(rivals.textbook_lifetime, prepared, 1), 1
    return in_turn(aim, {"textbook model": textbook, name: lifetimes(prepared, 40)})


def beside_grid(name: str, work: Work, aim: str) -> Iterator[Ratio]:
    return in_turn(aim, {name: work, "grid-1mw": lifetimes(ready(plants.GRID_1MW), 20)})


def beside_simpy() -> Iterator[Ratio]:
    grid = ready(plants.GRID_1MW)
    return in_turn("at most 2.5", {"grid-1mw": lifetimes(grid, 20), "bare SimPy": same_events_in_bare_simpy(grid, 20)})


def beside_microgrids() -> Iterator[Ratio]:
    alone = ready(plants.STAND_ALONE_140KW)
    rival = partial(rivals.microgrids_lifetime, alone), 1
    return in_turn("at least 30", {"microgrids": rival, "stand-alone-140kw": lifetimes(alone, 40)})


def rules() -> Iterator[Ratio]:
    with_rules, without = ready(plants.HYBRID, plants.ALL_RULES), ready(plants.HYBRID)
    return in_turn("at most 3", {"hybrid, every rule": lifetimes(with_rules, 4), "hybrid": lifetimes(without, 8)})


def bundled_utility() -> Iterator[Ratio]:
    cases = {"": {}, ", 2,000 trackers": plants.SINGLE_ROWS, ", and their store": plants.SINGLE_ROWS_AND_STORE}
    for name, changes in cases.items():
        yield from beside_grid(f"bundled 100 MW{name}", lifetimes(ready("utility-100mw", changes), 2), "at most 10")
    if sys.platform == "linux":
        bundled = pvsim.load_scenario("utility-100mw", {"uncertain": None}).to_dict()
        yield "bundled 100 MW, peak MB", whole_run(bundled, {"replications": 20})[1], "under 1000"


def attribution() -> Iterator[Ratio]:
    alone = ready("stand-alone")
    works = {"stand-alone with attribution": lifetimes(alone, 20), "without": lifetimes(alone, 20, attributes=False)}
    return in_turn("at most 1.5", works)


def trace() -> Iterator[Ratio]:
    """The trace of 25 years, made and put in a file, beside the same with pandas' own writer."""
    lifetime = simulate(ready("stand-alone").plant, 0)

    def saved(as_text: Callable[[pd.DataFrame], str]) -> Work:
        def save() -> None:
            with tempfile.TemporaryDirectory() as folder:
                write_atomically(Path(folder), "trace.csv", as_text(hourly_trace(lifetime)).encode())

        return save, 1

    by_pandas = saved(lambda table: table.to_csv(index=False, lineterminator="\r\n"))
    return in_turn("at most 0.33", {"saving the trace": saved(table_text), "by pandas": by_pandas})


def check() -> Iterator[Ratio]:
    """Whole processes by the wall clock, with Python's bytecode as an install leaves it and no compiled kernel."""
    compileall.compile_dir(Path(pvsim.__file__).parent, quiet=1)

    def seconds(*arguments: str) -> float:
        with tempfile.TemporaryDirectory() as empty:
            started, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": empty}
            subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
            return time.perf_counter() - started

    rounds = range(5 * ROUNDS)  # a process's start is far noisier than a lifetime
    ratios = [seconds("-m", "pvsim", "check", "stand-alone") / seconds("-c", "import pvlib") for _ in rounds]
    yield "check stand-alone / import pvlib", np.array(ratios), "at most 1.5"


def workers() -> Iterator[Ratio]:
    yield "two workers / one, throughput", throughput_gain(ready(plants.GRID_1MW)), "at least 1.8"


def memory() -> Iterator[Ratio]:
    if sys.platform == "linux":  # for the peak memory
        few, many = (whole_run(plants.GRID_1MW, {"replications": count}) for count in (100, 1000))
        large = whole_run(plants.GRID_1MW, {"replications": 10, "arrays.field.count": 100})
        yield "10 times the components, memory", large[1] / few[1], "at most 10"
        yield "10 times the replications, time", many[0] / few[0], "about 10"
        yield "10 times the replications, memory", many[1] / few[1], "about 1"
        yield "utility-100mw, peak MB", whole_run(plants.UTILITY_100MW, {"replications": 20})[1], "under 1000"


MEASURES: dict[str, Callable[[], Iterator[Ratio]]] = {
    "grid": lambda: beside_textbook("grid-1mw", plants.GRID_1MW, "at least 100"),
    "trackers": lambda: beside_textbook("trackers-1mw", plants.TRACKERS_1MW, "at least 120"),
    "simpy": beside_simpy,
    "microgrids": beside_microgrids,
    "utility": lambda: beside_grid("utility-100mw", lifetimes(ready(plants.UTILITY_100MW), 4), "at most 10"),
    "bundled_utility": bundled_utility,
    "everything": lambda: beside_grid(
        "everything on", lifetimes(ready(plants.GRID_1MW, plants.EVERYTHING_ON), 6), "at most 3"
    ),
    "components": lambda: beside_grid(
        "10 times the arrays", lifetimes(ready(plants.GRID_1MW, {"arrays.field.count": 100}), 2), "about 10"
    ),
    "rules": rules,
    "attribution": attribution,
    "trace": trace,
    "check": check,
    "workers": workers,
    "memory": memory,
}


def main(*names: str) -> None:
    if unknown := [name for name in names if name not in MEASURES]:
        sys.exit(f"There is no '{unknown[0]}'. Choose from: {' '.join(MEASURES)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {loky.cpu_count()} cores\n")
    for name in names or MEASURES:
        for title, ratio, aim in MEASURES[name]():
            spread = f"{np.min(ratio):.3g} to {np.max(ratio):.3g}" if np.ndim(ratio) else ""
            print(f"{title:48}{np.median(ratio):9.2f}  {spread:16}aim: {aim}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
