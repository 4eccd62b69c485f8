"""The engine beside a plain model of the manual's maintenance rules, job for job."""

import functools
import math
import os

import numpy as np
import plain_maintenance
import pytest
from random_maintenance import DEFECTIVE_SHARE, SHORT_MONTH_OF_DAY, as_scenario, random_plant

import pvsim
from pvsim.conditions import calendars
from pvsim.physics.laws import Fixed
from pvsim.results.history import event_log
from pvsim.simulation.components.draws import Draws, RandomStreams, uniforms
from pvsim.simulation.lifetime import simulate
from pvsim.simulation.maintenance import detection, timetable
from pvsim.simulation.model import Plant
from pvsim.studies.prepare import prepare

HOURS = 720
PLANTS = int(os.environ.get("PVSIM_RANDOM_PLANTS", 150))
STORM_GAP_H = 130
COLUMNS = ["component", "unit", "mode", "opened_h", "detected_h", "part_ready_h", "work_started_h", "closed_h"]


class RegularStorms(Draws):
    def next(self, unit=0):
        return STORM_GAP_H


def storm_hits(plant):
    """Which units each storm is aimed at is chance, so the plain model is told."""
    streams = RandomStreams(plant.seed, 0)
    for ordinal in range(HOURS // STORM_GAP_H if plant.event_rates_per_h else 0):
        for group in plant.groups:
            chances = uniforms(streams.stream(group.path, "storm", "hit"), group.keys, ordinal)[:, 0]
            yield from (
                (STORM_GAP_H * (ordinal + 1), group.path, unit, "storm") for unit in np.flatnonzero(chances < 0.6)
            )


def defects(plant):
    """So is which units have a defect."""
    streams, keys = RandomStreams(plant.seed, 0), {group.path: group.keys for group in plant.groups}

    @functools.cache
    def is_defective(path, unit, mode, replacements):
        if not replacements:
            return uniforms(streams.stream(path, mode, "weak"), keys[path])[unit, 0] < DEFECTIVE_SHARE
        stream = streams.stream(path, mode, "weak replacement")
        return 1 - uniforms(stream, keys[path], replacements - 1)[unit, 0] < DEFECTIVE_SHARE

    return is_defective


def engine_jobs(plant):
    log = event_log(simulate(plant, 0))
    log[COLUMNS[3:]] = log[COLUMNS[3:]].where(log[COLUMNS[3:]] < HOURS)
    log["call_outs_cost"] *= log["closed_h"].notna()
    rows = log[[*COLUMNS, "downtime_h", "call_outs_cost"]].itertuples(index=False)
    return [(*row[:3], *(-1 if math.isnan(each) else each for each in row[3:])) for row in rows]


def plain_jobs(plain, plant):
    for job in plain_maintenance.simulate(plain, HOURS, list(storm_hits(plant)), defects(plant)):
        stamps = (-1 if each is None else each for each in (job.opened, job.found, job.ready, job.started, job.closed))
        call_outs_cost = job.trips * job.trade.cost * (job.closed is not None and not job.covered)
        yield job.path, job.n, job.mode["name"], *stamps, job.down, call_outs_cost


@pytest.mark.parametrize("first", range(0, PLANTS, 50))
def test_every_job_has_the_times_of_the_plain_model(first, monkeypatch):
    monkeypatch.setattr(timetable, "Draws", RegularStorms)
    # The number of surveys that miss a fault is chance, so its mean stands in for each draw.
    monkeypatch.setattr(detection, "Weibull", lambda shape, scale: Fixed(scale))
    monkeypatch.setattr(calendars, "MONTH_OF_DAY", np.array(SHORT_MONTH_OF_DAY))
    monkeypatch.setattr(Plant, "horizon_h", float(HOURS))
    count = 0
    for seed in range(first, first + 50):
        plain = random_plant(seed)
        plant = prepare(pvsim.load_scenario(as_scenario(plain))).plant
        got, expected = (
            sorted(jobs, key=lambda job: (job[3], job)) for jobs in (engine_jobs(plant), plain_jobs(plain, plant))
        )
        assert got == expected, f"plant {seed}"
        count += len(got)
    assert count > 1000
