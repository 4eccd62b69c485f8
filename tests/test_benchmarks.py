"""Speed is compared only with rivals that do the same job, on the plants that were asked for."""

import pytest
from plants import means

import pvsim
from benchmarks.speed import plants, rivals
from pvsim.studies.prepare import prepare


def test_the_textbook_model_simulates_the_same_plant():
    scenario = pvsim.load_scenario(plants.GRID_1MW, {"years": 2, "arrays.field.module.repair.mean": "1000 h"})
    ours = pvsim.run(scenario, replications=30, workers=1).metrics["energy_kwh_per_year"]
    spread_of_one = ours.se * 30**0.5
    assert abs(rivals.textbook_lifetime(prepare(scenario), 1) - ours.mean) < 4 * spread_of_one < 0.02 * ours.mean


def test_the_textbook_model_knows_parts_that_serve_several():
    """With none of what it leaves out, and parts that are down often enough to tell."""
    block, often = "arrays.block", {"failure": {"mttf": "3 d"}, "repair": {"mean": "1 d"}}
    changes = {f"{block}.{key}": None for key in ("module.degradation", "module.failure", "tracker.failure")}
    changes |= {f"{block}.parts.{name}.{key}": often[key] for name in ("transformer", "combiner") for key in often}
    changes |= {"years": 1, "grid": often, f"{block}.count": 10, f"{block}.parts.transformer.serves": 4}
    scenario = pvsim.load_scenario(plants.TRACKERS_1MW, changes | {f"{block}.inverter.efficiency": "100%"})
    ours = pvsim.run(scenario, replications=20, workers=1).metrics["energy_kwh_per_year"]
    theirs = [rivals.textbook_lifetime(prepare(scenario), seed) for seed in range(4)]
    assert abs(sum(theirs) / 4 - ours.mean) < 4 * ours.se * 6**0.5 < 0.2 * ours.mean


def test_microgrids_dispatches_the_same_plant():
    changes = {"years": 2, "arrays.field.module.degradation": None, "battery.discharge_efficiency": 1 / 1.05}
    scenario = pvsim.load_scenario(plants.STAND_ALONE_140KW, changes | {"battery.strings": 6})
    theirs_kwh = rivals.microgrids_lifetime(prepare(scenario)) * 0.96  # it has no inverter
    assert means(scenario)["eens_without_failures_kwh_per_year"] == pytest.approx(theirs_kwh) != 0


@pytest.mark.parametrize("name", ["grid-1mw", "trackers-1mw", "stand-alone-140kw", "utility-100mw"])
def test_the_plants_are_the_reference_ones(shared, name):
    reference = pvsim.load_scenario(shared / "bench" / f"{name}.yaml", {"name": None, "replications": None})
    assert pvsim.load_scenario(getattr(plants, name.upper().replace("-", "_"))).to_dict() == reference.to_dict()
