"""Row shade, the rear's light, tilted axes, monthly values and modules by name."""

from pathlib import Path

import numpy as np
import pvlib
import pytest
from plants import STEADY_SUN, array, plant
from pvlib.bifacial import ants2d
from pytest import approx

import pvsim
from pvsim.climate.variability import Variability
from pvsim.conditions.exposure import exposure
from pvsim.inputs.weather.reading import read_weather
from pvsim.physics.irradiance import (
    Light,
    Sun,
    plane_irradiance,
    sun_path,
    tracker_orientation_deg,
    tracker_rotation_deg,
)
from pvsim.physics.rows import Rows, light_in_rows
from pvsim.scenario.equipment import Array
from pvsim.scenario.sources import WeatherSource
from pvsim.studies.prepare import prepare
from pvsim.studies.reader import Reader
from pvsim.year import MONTH_OF_DAY, MONTH_OF_HOUR

GREENSBORO = {"file": "greensboro"}
PVWATTS = {"model": "pvwatts"}
BIFACIAL = {"model": "pvwatts", "bifaciality": "70%"}


@pytest.fixture(scope="module")
def weather():
    return read_weather(WeatherSource(file="greensboro"), Path())


def field(**keys):
    return Array.model_validate(array(**{"module": PVWATTS} | keys))


def sun_of(weather):
    site = weather.location
    return sun_path(site.latitude, site.longitude, site.utc_offset_h, site.altitude_m, weather.sun_offset_h)


def prepared(**keys):
    return prepare(pvsim.load_scenario(plant(array(**{"module": PVWATTS} | keys), weather=GREENSBORO)))


@pytest.mark.parametrize("seed", range(4))
def test_the_front_agrees_with_infinite_sheds_at_any_height(weather, seed):
    draw = np.random.default_rng(seed).uniform
    tilt, azimuth, coverage, albedo, height = draw(10, 90), draw(0, 360), draw(0.2, 0.8), draw(0.1, 0.8), draw(1, 2)
    sun, light = sun_of(weather), (weather.ghi, weather.dni, weather.dhi)
    alone = plane_irradiance(tilt, azimuth, sun, *light, albedo)
    isotropic = Light(alone.beam, pvlib.irradiance.isotropic(tilt, weather.dhi), alone.ground, alone.transmitted)
    rows = Rows(coverage, tilt, azimuth, tilt, tilt, azimuth - 90)
    front, _ = light_in_rows(isotropic, rows, sun, *light, albedo, rear=False)
    sheds = pvlib.bifacial.infinite_sheds.get_irradiance(
        tilt, azimuth, sun.zenith_deg, sun.azimuth_deg, coverage, height, 2 / coverage,
        weather.ghi, weather.dhi, weather.dni, albedo,
    )  # fmt: skip
    up = sun.zenith_deg < 85
    assert front.total[up] == approx(sheds["poa_front"][up], rel=0.01, abs=1)


@pytest.mark.parametrize(("tilt", "coverage"), [(10, 0.8), (25, 0.2), (40, 0.5), (90, 0.2), (None, 0.35)])
def test_the_rear_agrees_with_pvlibs_model_of_ground_segments(weather, tilt, coverage):
    """With many more segments, and each hour at its own tilt."""
    year = sun_of(weather)
    hours = np.flatnonzero(year.zenith_deg < 80)[::37]
    sun = Sun(year.zenith_deg[hours], year.azimuth_deg[hours], year.dni_extra[hours])
    ghi, dni, dhi = weather.ghi[hours], weather.dni[hours], weather.dhi[hours]
    axis, steepest = (90, tilt) if tilt else (180, 60)
    turn = np.full(len(hours), float(tilt)) if tilt else tracker_rotation_deg(sun, axis, steepest, False, coverage)
    facing = tracker_orientation_deg(turn, axis)
    alone = plane_irradiance(*facing, sun, ghi, dni, dhi, 0.5)
    _, rear = light_in_rows(alone, Rows(coverage, *facing, turn, steepest, axis), sun, ghi, dni, dhi, 0.5, rear=True)
    theirs = ants2d.get_irradiance(
        turn, axis, sun.zenith_deg, sun.azimuth_deg, coverage, 0.25 + np.sin(np.radians(steepest)) / 2, 1 / coverage,
        ghi, dhi, dni, 0.5, model="isotropic", ground_segments=100, max_rows=30,
    )  # fmt: skip
    assert rear.ground == approx(0.98 * np.ravel(theirs["poa_back_ground_diffuse"]), rel=0.03, abs=1)
    assert rear.beam == approx(0.98 * np.ravel(theirs["poa_back_direct"]), abs=0.01)


def test_the_shadow_of_a_wall():
    """Walls 1 m high and 2 m apart, with the sun square on and 1 in 4 high: the lower half is in shade."""
    sun, one = Sun(np.degrees(np.arctan([4.0])), np.array([180.0]), np.array([1361.0])), np.ones(1)
    front, _ = light_in_rows(Light(one, one, one, one), Rows(0.5, 90, 180, 90, 90, 90), sun, one, one, one, 0, False)
    assert front.beam == approx(0.5)
    assert front.sky == approx(1 + 2 - 5**0.5)  # by crossed strings, over the half sky of a lone wall


@pytest.mark.parametrize(
    ("keys", "pvwatts_kwh", "within"),
    [
        ({"tilt": 30, "ground_coverage": "70%"}, 1395.867, 0.025),
        ({"tilt": 25, "ground_coverage": "40%", "albedo": "40%", "module": BIFACIAL}, 1615.802, 0.04),
        ({"tracker": {"backtrack": False, "ground_coverage": "60%"}}, 1530.756, 0.03),
    ],
)
def test_energy_is_near_that_of_pvwatts_v8(weather, keys, pvwatts_kwh, within):
    assert exposure(field(**keys), weather).power_per_unit.sum() == approx(pvwatts_kwh, rel=within)


@pytest.mark.parametrize("model", ["pvwatts", "linear", "piecewise"])
def test_closer_rows_lose_more_and_distant_ones_nothing(weather, model):
    module = {"model": model}
    alone = exposure(field(tilt=30, module=module), weather)
    rows = [exposure(field(tilt=30, module=module, ground_coverage=each), weather) for each in (1e-4, 0.3, 0.6, 0.9)]
    energy = [each.power_per_unit.sum() for each in rows]
    assert energy[0] == approx(alone.power_per_unit.sum(), rel=1e-3)
    assert (np.diff(energy) < 0).all()
    assert rows[-1].poa_global == approx(alone.poa_global)  # so shade shows as a loss


def test_the_rear_adds_light_heat_and_power(weather):
    one, two = (exposure(field(tilt=25, ground_coverage=0.4, module=each), weather) for each in (PVWATTS, BIFACIAL))
    for name in ("poa_global", "temp_cell", "power_per_unit"):
        gain = getattr(two, name) - getattr(one, name)
        assert gain.min() >= 0 and gain.max() > 0


def test_a_tracker_in_shade_catches_no_more_beam_than_one_that_backtracks(weather):
    """Both then take all the beam that falls on the field."""
    clear = type(weather)(**vars(weather) | {"dhi": 0 * weather.dhi})
    true, back = (
        exposure(field(module={}, albedo=0, tracker={"backtrack": each, "max_angle": 90}), clear)
        for each in (False, True)
    )
    assert true.power_per_unit == approx(back.power_per_unit, abs=1e-6)
    assert true.poa_global.sum() > 1.05 * back.poa_global.sum()


def test_a_tilted_axis_stuck_flat_is_a_tilted_plane(weather):
    tracked = field(tracker={"axis_tilt": 20, "ground_coverage": 1e-4})
    stuck, fixed = exposure(tracked, weather, 0.0), exposure(field(tilt=20), weather)
    assert stuck.poa_global == approx(fixed.poa_global, abs=1e-3)
    level = exposure(field(tracker={"ground_coverage": 1e-4}), weather)
    december = MONTH_OF_HOUR == 11
    assert exposure(tracked, weather).power_per_unit[december].sum() > 1.2 * level.power_per_unit[december].sum()


def test_ground_coverage_is_one_quantity():
    assert field(ground_coverage="55%", tracker={}).tracker.ground_coverage == approx(0.55)
    assert field(tracker={"ground_coverage": "55%"}).row_coverage == approx(0.55)
    saved = pvsim.load_scenario(plant(array(ground_coverage="55%", tracker={}))).to_dict()
    assert pvsim.load_scenario(saved).settings.arrays[0].row_coverage == approx(0.55)
    varied = pvsim.load_scenario(saved, {"arrays.field.ground_coverage": "30%"})
    assert varied.settings.arrays[0].row_coverage == approx(0.3)


@pytest.mark.parametrize(
    ("keys", "sky", "said"),
    [
        ({"ground_coverage": "50%", "tracker": {"ground_coverage": "40%"}}, GREENSBORO, "one quantity"),
        ({"tilt": 20, "module": BIFACIAL}, GREENSBORO, "add ground_coverage"),
        ({"ground_coverage": "50%"}, STEADY_SUN, "rows cannot be shaded"),
        ({"soiling": ["2%"] * 11}, STEADY_SUN, "holds 11 values"),
        ({"albedo": [0.2] * 11 + [20]}, STEADY_SUN, "albedo.11"),
        ({"module": {"cec": "Canadian Solar Inc. CS6X"}}, STEADY_SUN, "choose one of: Canadian_Solar_Inc__CS6X"),
    ],
)
def test_what_cannot_be_right_is_refused(keys, sky, said):
    with pytest.raises(pvsim.InputError, match=said):
        prepare(pvsim.load_scenario(plant(array(**keys), weather=sky)))


def test_soiling_takes_the_place_of_its_part_of_the_default_losses(weather):
    usual, stated = (exposure(field(tilt=20, **keys), weather).power_per_unit for keys in ({}, {"soiling": "2%"}))
    assert stated == approx(usual, rel=2e-4)
    assert any("replaces the 2%" in note for note in prepared(tilt=20, soiling="2%").notes)
    assert any("on top of `losses`" in note for note in prepared(tilt=20, soiling="2%", losses="9%").notes)


@pytest.mark.parametrize("key", ["soiling", "albedo"])
def test_each_month_has_its_own_value(weather, key):
    values = [0.05 * month for month in range(12)]
    monthly = exposure(field(tilt=40, **{key: values}), weather).power_per_unit
    for month in (0, 1, 11):
        steady = exposure(field(tilt=40, **{key: values[month]}), weather).power_per_unit
        assert monthly[month == MONTH_OF_HOUR] == approx(steady[month == MONTH_OF_HOUR])


def test_soiling_keeps_to_the_calendar_when_days_are_resampled():
    snow = array(tilt=30, soiling=[0, 1] + [0] * 10)
    built = prepare(pvsim.load_scenario(plant(snow, weather=GREENSBORO | {"resample": "blocks"}))).plant
    days = built.variability.draw(20, lambda purpose: np.random.default_rng(1)).pool_day
    assert ((built.daily_dc_kwh[0, days] == 0) == np.tile(MONTH_OF_DAY == 1, 20)).all()
    assert (days != np.arange(len(days)) % 365).mean() > 0.9


def test_days_kept_within_their_month_stay_equally_likely():
    variability = Variability(2, 0.0, "blocks", block_days=3, window_days=45, keeps_months=True)
    days = variability.draw(2000, lambda purpose: np.random.default_rng(2)).pool_day
    assert np.bincount(days) == approx(np.full(730, 1000), abs=5 * 1000**0.5)


def test_cases_that_differ_in_a_key_do_not_share_an_exposure(weather):
    changes = [
        {}, {"ground_coverage": 0.6}, {"module": BIFACIAL}, {"soiling": 0.1}, {"soiling": [0.1] * 11 + [0]},
        {"albedo": [0.2] * 11 + [0.7]}, {"tracker": {"axis_tilt": 10}}, {"temperature_model": "pvwatts"},
    ]  # fmt: skip
    reader, fields = Reader(), [field(**{"tracker": {}} | keys) for keys in changes]
    found = [reader.exposure(each, weather).power_per_unit.sum() for each in fields]
    assert found == [exposure(each, weather).power_per_unit.sum() for each in fields]
    assert len(set(found)) == len(changes)


def test_a_module_by_name():
    named = {"strings": 1, "modules_per_string": 1, "module": {"cec": "Canadian Solar Inc. CS5P-220M"}}
    entry = pvlib.pvsystem.retrieve_sam("cecmod")["Canadian_Solar_Inc__CS5P_220M"]
    module = Array.model_validate(named).module
    assert module.power_kw == approx(0.22, rel=0.005)
    assert module.temperature_coefficient_per_k == approx(entry["gamma_r"] / 100)
    assert any("overrules" in each for each in prepared(tilt=20, module=named["module"]).warnings)


def test_a_roof_can_be_as_warm_as_that_of_pvwatts_v8(weather):
    """33.7 °C, weighted by irradiance, from NREL-PySAM 7.1.1."""
    found = exposure(field(tilt=20, mounting="roof", temperature_model="pvwatts"), weather)
    assert np.average(found.temp_cell, weights=found.poa_global) == approx(33.7, abs=0.5)


@pytest.mark.parametrize("model", ["sandia", "pvwatts"])
def test_a_roof_is_hotter_than_an_open_rack(weather, model):
    rack, roof = (
        exposure(field(tilt=20, mounting=each, temperature_model=model), weather) for each in ("open_rack", "roof")
    )
    assert (roof.temp_cell > rack.temp_cell)[rack.poa_global > 1].all()


@pytest.mark.parametrize("azimuth", [0, 90])
def test_a_fence_with_equal_faces_is_the_same_turned_round(weather, azimuth):
    keys = {"tilt": 90, "ground_coverage": "20%", "module": PVWATTS | {"bifaciality": "100%"}}
    one, other = (
        exposure(field(azimuth=each, **keys), weather).power_per_unit.reshape(365, 2, 12).sum(axis=(0, 2))
        for each in (azimuth, azimuth + 180)
    )
    assert one == approx(other, rel=0.02)  # the racking shades 2% of the rear


def test_an_axis_tilted_south_by_default_is_doubted_south_of_the_equator():
    darwin = {"latitude": -12, "longitude": 131, "monthly": {"ghi": 5, "temp_air": 25}}
    for keys, is_doubted in (({}, True), ({"axis_azimuth": 0}, False)):
        scenario = plant(array(tracker={"axis_tilt": 20} | keys), weather=darwin)
        assert ("Set axis_azimuth: 0" in str(prepare(pvsim.load_scenario(scenario)).warnings)) == is_doubted


def test_cases_meet_the_same_days_though_only_one_has_monthly_soiling():
    variants = {"by month": {"arrays.field.soiling": [0.02] * 11 + [0.02 + 1e-9]}}
    scenario = plant(array(tilt=30, soiling=0.02), weather=GREENSBORO | {"resample": "blocks"}, variants=variants)
    differences = pvsim.compare(scenario, replications=3, workers=1).tables["differences"].set_index("metric")
    assert differences.loc["energy_kwh_per_year", "mean"] == approx(0, abs=1e-5)
