"""The kernel's sums over strings, angles and inverters, against each module worked out by itself."""

from functools import cache

import numpy as np
import pytest
from plants import YEAR_H, array, plant, totals
from pytest import approx

import pvsim
from pvsim.conditions.conversion import losses_of
from pvsim.simulation.attribution import attribute
from pvsim.simulation.kernel.records import POSITION, REPLACED
from pvsim.simulation.lifetime import simulate
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader

READER = Reader()
YEARS, MAX_ANGLE = 3, 20


def random_array(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def part(**keys):
        rate = pick("0.1/yr", "0.5/yr", "2/yr")
        weak = {"weak": {"failure": {"rate": rate}, "derate": "30%"}}
        repair = {"mean": "25 d", "replace": pick(True, False)}
        return {
            "failure": {"rate": rate},
            "repair": repair,
            "detection": {"delay": "9 d"},
            "modes": pick({}, weak),
        } | keys

    def place():
        return {"level": pick("string", "array"), "serves": pick(1, 2, 3)}

    strings, length = pick(1, 4, 5), pick(2, 4)
    link = {"link": {"failure": {"rate": "2/yr"}, "stuck_at": pick("flat", -15, "last_angle")}}
    keys = {
        "module": part(degradation=pick("0 %/yr", "8 %/yr"), bypassed=pick(True, False)),
        "connector": part(),
        "fuse": part(),
        "parts": {"box": part(**place())},
        "tracker": part(**place(), max_angle=MAX_ANGLE, stuck_at=pick("last_angle", 15), modes=pick({}, link)),
    }
    losses = pick({"efficiency": "95%"}, {"standby": "20 W", "efficiency": "95%"})
    losses |= {"derate_of": pick("output", "rating")}
    if seed % 3 == 0:
        serves = pick(1, 2)
        keys["inverter"] = part(level="module", serves=serves, power=f"{0.6 * serves} kW", **losses)
    elif seed % 8:
        keys["inverter"] = part(power=f"{0.6 * strings * length} kW", **losses)
    if seed % 3 == 1:
        keys["converter"] = part(level="module", serves=pick(1, 3), efficiency="98%")
    return array(count=pick(1, 3, 4), strings=strings, modules_per_string=length, **keys)


def plain_kwh(scenario, life):
    """Between one change and the next, every module is followed from its angle to the bus."""
    field, weather = scenario.settings.arrays[0], READER.conditions(scenario)[0].weather
    exposure = cache(lambda angle: READER.exposure(field, weather, angle))
    shape, kinds = (field.count, field.strings, field.modules_per_string), [each.kind for each in life.plant.groups]
    levels = {"module": "module", "connector": "module", "fuse": "string"}
    unit_of = {}
    for kind in kinds:
        block = field.parts.get(kind) or getattr(field, kind)
        depth = ["array", "string", "module"].index(levels.get(kind) or block.level)
        places = np.indices(shape)[: depth + 1]
        places[depth] //= getattr(block, "serves", 1)
        levels[kind] = ["array", "string", "module"][depth]
        unit_of[kind] = np.unique(np.ravel_multi_index(places, shape[: depth + 1]), return_inverse=True)[1].reshape(
            shape
        )
    loss, year, angle = {kind: np.zeros(shape) for kind in kinds}, np.zeros(shape), np.full(shape, np.nan)
    inverter, is_alone = field.inverter, field.module_electronics is not None
    is_micro = inverter is not None and inverter.level == "module"

    def output_kw(hours):
        passed = np.ones(shape)
        if not is_alone:
            passed *= (1 - loss["connector"]).prod(axis=2, keepdims=True)
            passed *= field.module.bypassed or (loss["module"] < 1).all(axis=2, keepdims=True)
        is_past = {kind: levels[kind] == "array" or (is_micro and levels[kind] == "string") for kind in kinds}
        after = np.ones(shape)
        for kind in set(kinds) - {"tracker", "inverter"} - (set() if is_alone else {"connector"}):
            (after if is_past[kind] else passed)[:] *= 1 - loss[kind]
        per_unit = np.tile(exposure(None).power_per_unit[hours % YEAR_H], (*shape, 1))
        for each in np.unique(angle[~np.isnan(angle)]):
            per_unit[angle == each] = exposure(float(each)).power_per_unit[hours % YEAR_H]
        aged = 1 - field.module.degradation_per_year * (hours // YEAR_H - year[..., None])
        dc_kw = passed[..., None] * per_unit * aged * (field.converter.efficiency if field.converter else 1)
        if inverter is None:
            return (after[..., None] * dc_kw).sum(axis=(0, 1, 2))
        size = inverter.serves if is_micro else shape[1] * shape[2]
        own, after = (each.reshape(-1, size)[:, :1] for each in (1 - loss["inverter"], after))
        ac_kw = losses_of(inverter).output_kw(dc_kw.reshape(-1, size, len(hours)).sum(axis=1), inverter.power_kw)
        clipped_kw = np.minimum(ac_kw * (own if inverter.derate_of == "output" else 1), own * inverter.power_kw)
        return (after * clipped_kw).sum(axis=0)

    energy_kwh, now_h, position = 0.0, 0.0, 0
    for time_h, group, unit, value in [*life.changes, (YEARS * YEAR_H, 0, 0, 0)]:
        if time_h > now_h:
            hours = np.arange(int(now_h), int(np.ceil(time_h)))
            energy_kwh += output_kw(hours) @ (np.minimum(hours + 1, time_h) - np.maximum(hours, now_h))
        now_h, kind = time_h, kinds[int(group)]
        served = unit_of[kind] == unit
        if value == POSITION:
            position = int(unit)
        elif value == REPLACED:
            year[served] = time_h // YEAR_H
        else:
            loss[kind][served] = value
            if kind == "tracker":
                last_deg = 10 * round(exposure(None).rotation_deg[int(time_h) % YEAR_H] / 10)
                stuck_at, position = field.tracker.positions[position], 0
                angle[served] = {"last_angle": last_deg, "flat": 0}.get(stuck_at, stuck_at) if value else np.nan
    return energy_kwh


@pytest.mark.parametrize("seed", range(24))
def test_energy_equals_that_of_each_module_followed_by_itself(seed):
    scenario = pvsim.load_scenario(plant(random_array(seed), weather={"file": "greensboro"}, years=YEARS, seed=seed))
    life = simulate(prepare(scenario, READER).plant, 0)
    delivered_kwh = totals(life.flow)["delivered_kwh"]
    assert delivered_kwh == approx(plain_kwh(scenario, life), rel=1e-9)
    assert attribute(life)[0].sum() == approx(totals(life.ideal)["delivered_kwh"] - delivered_kwh)
