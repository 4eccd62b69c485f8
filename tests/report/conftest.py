"""One small study of each kind, named as awkwardly as a user might."""

import copy
from functools import cache

import numpy as np
import pytest

import pvsim

# No full stop, so that it may name a part.
MARKUP = "=<b>x</b><img src=x onerror=ran=1></script><script>ran=1</script>%{y} $a$ &lt; {{7}}"
KINDS = [
    "run",
    "grid",
    "doubt",
    "compare",
    "chances",
    "sweep",
    "tornado",
    "size",
    "rates",
    "diagram",
    "multistate",
    "cutset",
    "markov",
    "fit",
]

_FAILS = {"failure": {"rate": "6/yr"}, "repair": {"mean": "3 d", "cost": 100}}
_PLANT = {
    "format": 1,
    "name": MARKUP,
    "description": MARKUP,
    "years": 2,
    "replications": 12,
    "weather": {"file": "miami"},
    "load": {"constant": "1 kW"},
    "arrays": [
        {
            "name": MARKUP,
            "strings": 2,
            "modules_per_string": 10,
            "tilt": 25,
            "module": {"power": "400 W", "model": "linear"},
            "fuse": {"failure": {"rate": "1/yr", "arrhenius": {"activation_energy": "0.3 eV"}}, "repair": "2 d"},
            "converter": {"failure": {"fides": "converter"}, "repair": "1 d"},
        }
    ],
    "battery": {"strings": 2, "unit_capacity": "10 kWh", "capital_cost": 2000},
    "inverter": {"power": "3 kW", **_FAILS},
    "parts": {MARKUP: {"level": "output", **_FAILS, "repair": {"mean": "20 d"}}},
    "economics": {"currency": "<i>$", "value_of_lost_load": "2/kWh"},
    "variants": {MARKUP: {"battery.strings": 3}, "2020": {"inverter.count": 2}},
}
_UNCERTAIN = {f"parts.{MARKUP}.failure.rate": {"p5": "2/yr", "p95": "18/yr"}, "weather": True}


def plant(without=(), **keys):
    return {key: value for key, value in copy.deepcopy(_PLANT | keys).items() if key not in without}


def _tickets(folder):
    generator, lines = np.random.default_rng(1), ["Asset,Serial,Opened,Closed"]
    for unit in range(30):
        opened = np.datetime64("2020-01-01T00:00") + np.timedelta64(int(1 + 1e6 * generator.random()), "m")
        closed = opened + np.timedelta64(int(30 + 600 * generator.random()), "m")
        lines.append(f"{MARKUP},u{unit},{opened},{closed}")
    (folder / "log.csv").write_text("\n".join(lines), encoding="utf-8")
    return pvsim.fit(folder / "log.csv", fleet_size=40, start="2020-01-01", end="2021-12-31", commissioned="2020-01-01")


@pytest.fixture(scope="session")
def make_plant():
    return plant


@pytest.fixture(scope="session")
def markup():
    return MARKUP


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """The fresh results of a kind of study, and the folder in which they are saved."""
    few, strings = {"workers": 1, "replications": 4}, {"battery.strings": [1, 2, 3]}
    model = {"name": MARKUP}
    studies = {
        "run": lambda: pvsim.run(plant(), workers=1),
        "grid": lambda: pvsim.run(plant(without=("load", "battery", "variants")), workers=1),
        "compare": lambda: pvsim.compare(plant(), **few),
        "doubt": lambda: pvsim.run(plant(uncertain=_UNCERTAIN), **few),
        "chances": lambda: pvsim.compare(plant(uncertain=_UNCERTAIN), **few),
        "sweep": lambda: pvsim.sweep(plant(), strings | {f"parts.{MARKUP}.count": [1, 2]}, **few),
        "tornado": lambda: pvsim.sweep(plant(), strings | {f"parts.{MARKUP}.count": [2]}, one_at_a_time=True, **few),
        "size": lambda: pvsim.size(plant(), strings, min_availability="30%", **few),
        "rates": lambda: pvsim.rates(pvsim.load_scenario(plant())),
        "diagram": lambda: pvsim.analyze(plant()),
        "multistate": lambda: pvsim.analyze("esemen-2022", model | {"groups.0.name": MARKUP}),
        "cutset": lambda: pvsim.analyze("shashavali-2019", model),
        "markov": lambda: pvsim.analyze("maihulla-yusuf", model | {"subsystems.0.name": MARKUP}),
        "fit": lambda: _tickets(tmp_path_factory.mktemp("log")),
    }

    @cache
    def saved(kind):
        results = studies[kind]()
        return results, pvsim.save_results(results, tmp_path_factory.mktemp(kind)).parent

    return saved


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param
