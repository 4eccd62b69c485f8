"""How often the intervals of capacity credit and of the greatest load hold the closed form, over seeds.

Run: python -m benchmarks.capacity_coverage [SEEDS]
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

import pvsim
from pvsim.year import HOURS_PER_YEAR

LIFETIMES, LOAD_KW, SET_KW = 20, 8.0, 10.0
MTTF_H, MTTR_H = 1200.0, 300.0


def plant(sets: int) -> dict[str, Any]:
    generator = {
        "power": f"{SET_KW} kW",
        "count": sets,
        "failure": {"mttf": f"{MTTF_H} h"},
        "repair": {"distribution": "exponential", "mean": f"{MTTR_H} h"},
    }
    return {
        "format": 1,
        "name": f"{sets} sets",
        "years": 1,
        "weather": {"constant": {"poa_global": 0, "temp_air": 25}},
        "arrays": [{"strings": 0, "modules_per_string": 1, "module": {"power": "1 kW"}}],
        "load": {"constant": f"{LOAD_KW} kW"},
        "generator": generator,
    }


def closed_forms() -> dict[str, float]:
    """Each set is a two-state Markov chain that starts up. The target is the EENS of one set."""
    hours = np.arange(HOURS_PER_YEAR) + 0.5
    down = MTTR_H / (MTTF_H + MTTR_H) * -np.expm1(-hours * (1 / MTTF_H + 1 / MTTR_H))
    one_of_one, both, one_of_two = down.mean(), (down**2).mean(), (2 * down * (1 - down)).mean()
    carried_kw = (one_of_one * LOAD_KW + one_of_two * SET_KW) / (both + one_of_two)
    return {
        "elcc_kw": carried_kw - LOAD_KW,
        "efc_kw": LOAD_KW * (1 - both / one_of_one),
        "peak_kw": carried_kw,
        "target_kwh": one_of_one * LOAD_KW * HOURS_PER_YEAR,
    }


def main(seeds: int) -> None:
    truth, found = closed_forms(), []
    for seed in range(1, seeds + 1):
        options: dict[str, Any] = {"replications": LIFETIMES, "seed": seed, "workers": 1}
        credit = pvsim.compare(plant(1), plant(2), credit=True, **options).summary["credit"]["2 sets"]
        sized = pvsim.size(plant(2), greatest_load=True, max_eens=f"{truth['target_kwh']} kWh/yr", **options)
        found.append(credit | sized.summary["greatest_load"])
    print("| Figure | Closed form, kW | Mean found, kW | Intervals that hold it | Spread over seeds / mean error |")
    print("|---|---|---|---|---|")
    for name in ("elcc_kw", "efc_kw", "peak_kw"):
        means, errors = (np.array([each[name][part] for each in found]) for part in ("mean", "se"))
        held = sum(each[name]["low"] <= truth[name] <= each[name]["high"] for each in found)
        mean = f"{means.mean():.2f} ± {means.std(ddof=1) / np.sqrt(seeds):.2f}"
        print(
            f"| `{name}` | {truth[name]:.2f} | {mean} | {held} of {seeds} | {means.std(ddof=1) / errors.mean():.2f} |"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
