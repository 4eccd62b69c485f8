"""What runs in a worker process. Its imports wait, so that a new worker shields itself from Ctrl-C at once."""

from __future__ import annotations

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pvsim.floats import Floats
    from pvsim.rare.patterns import Stages
    from pvsim.rare.steps import Risk
    from pvsim.simulation.model import Plant
    from pvsim.simulation.outcome import Outcomes

Work = Callable[["Plant", range], Any]  # it must be picklable
Simulate = Callable[["Plant", range], "Outcomes"]

_plants: dict[str, tuple[Plant, Work]] = {}


def settle_in(parent_pid: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch_parent() -> None:
        while os.getppid() == parent_pid:
            time.sleep(0.2)
        os._exit(1)

    # Behind a launcher, as in a Windows virtual environment, the parent is another process. Idle workers time out.
    if os.getppid() == parent_pid or os.name == "posix":
        threading.Thread(target=watch_parent, daemon=True).start()


def work(key: str, packed_plant: bytes, replications: range) -> tuple[Any, float]:
    """The result, and the seconds that it took."""
    if (unpacked := _plants.get(key)) is None:
        _plants.clear()
        unpacked = _plants[key] = pickle.loads(packed_plant)
    plant, do = unpacked
    started = time.perf_counter()
    return do(plant, replications), time.perf_counter() - started


def lifetimes_of(stages: Stages, attributes: bool, plant: Plant, replications: range) -> Outcomes:
    from pvsim.rare.replication import simulate_batch

    return simulate_batch(plant, stages, replications, attributes)


def survey_of(plant: Plant, _: range) -> tuple[dict[str, Risk], Floats | None]:
    """Its risks and, where a rare one calls for it, what its weather alone leaves unserved."""
    from pvsim.rare.design import survey
    from pvsim.rare.steps import RARE

    found = survey(plant)
    has_rare = any(risk.per_lifetime < RARE for risk in found.risks.values())
    return found.risks, found.unserved_by_weather_kwh() if has_rare else None


def risks_in(plant: Plant, _: range) -> dict[str, Risk]:
    from pvsim.rare.design import survey

    return survey(plant).risks


def metrics_of(stages: Stages, plant: Plant, replications: range) -> Outcomes:
    """For a drawn plant. The weights of forced failures come from its own hazards, so one design suits all draws."""
    import numpy as np

    from pvsim.results.metrics import METRICS, lifetime_values
    from pvsim.results.samples import Samples

    batch, samples = lifetimes_of(stages, False, plant, replications), Samples()
    needed: Outcomes = {name: batch[name] for name in ("yearly", "present", "weights", "unblended") if name in batch}
    for row in range(len(replications)):
        samples.add(needed, row)
    values = lifetime_values(samples, plant)
    return {"values": np.column_stack([values[name] for name in METRICS])}
