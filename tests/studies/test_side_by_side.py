"""Many cases at once, in rounds, and a function that follows a study."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from plants import array, fixed, plant

import pvsim
from pvsim.execution.checkpoints import Checkpoints
from pvsim.execution.pools import LocalPool
from pvsim.execution.runner import Runner
from pvsim.results.folder import writing_to
from pvsim.simulation import flow
from pvsim.studies import experiment as experiments
from pvsim.studies.cases import changed_case, grid_cases
from pvsim.studies.experiment import Experiment
from pvsim.studies.prepare import prepare
from pvsim.studies.sweep import sweep

EENS = "eens_kwh_per_year"
PART = {"failure": {"rate": "3/yr"}, "repair": {"mean": "2 d"}}
SCENARIO = plant(
    array(strings=6, fuse=PART),
    years=2,
    load={"constant": "4.5 kW", "daily_spread": "10%"},
    inverter={"failure": {"rate": "0.01/yr"}, "repair": "30 d", "power": "9 kW"},
)
VARY = {"arrays.field.strings": [4, 5, 6, 7, 8, 9]}


def counting(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(arguments) or function(*arguments))
    return calls


def test_cases_are_under_way_together_and_give_what_one_worker_does(monkeypatch):
    expected, sent, at_first_wait = pvsim.sweep(SCENARIO, VARY, replications=2, workers=1), [], []
    submit, wait = LocalPool.submit, LocalPool.wait
    monkeypatch.setattr("pvsim.execution.jobs._WORTH_A_POOL_S", 0)  # so the surveys go to the workers too
    monkeypatch.setattr(LocalPool, "submit", lambda pool, *job: sent.append(job) or submit(pool, *job))

    def waiting(pool, future):
        at_first_wait.append({id(plant) for plant, work, _ in sent if not hasattr(work, "__name__")})
        return wait(pool, future)

    monkeypatch.setattr(LocalPool, "wait", waiting)
    assert pvsim.sweep(SCENARIO, VARY, replications=2, workers=2).summary == expected.summary
    assert "survey_of" in {getattr(work, "__name__", "") for _, work, _ in sent}
    assert len(next(filter(None, at_first_wait))) >= 3


def test_the_kernel_that_a_case_needs_is_compiled_before_it_goes_to_a_worker(monkeypatch):
    calls, pool = counting(monkeypatch, flow, "advance"), LocalPool(2)
    pool._executor = SimpleNamespace(submit=lambda *job: [arguments[-1] for arguments in calls])
    plain, with_rule = (prepare(pvsim.load_scenario(SCENARIO, {"load.critical": each})).plant for each in (None, "40%"))
    assert pool.submit(plain, print, range(1)) == [None]
    assert pool.submit(with_rule, print, range(1)) == [None, True]


def test_a_case_is_prepared_once_while_there_is_room(monkeypatch):
    prepared = counting(monkeypatch, experiments, "prepare")
    expected = pvsim.sweep(SCENARIO, VARY, replications=2, workers=1)
    assert len(prepared) == 1 + 6
    monkeypatch.setattr(experiments, "_ROOM_BYTES", 0)
    assert pvsim.sweep(SCENARIO, VARY, replications=2, workers=1).summary == expected.summary
    assert len(prepared) > 2 * 7


@pytest.mark.parametrize("most_hours", [10**8, 3 * 8760])
def test_cases_share_the_stress_and_power_that_they_agree_in_and_no_other(monkeypatch, most_hours):
    monkeypatch.setattr("pvsim.conditions.recent._MOST_HOURS", most_hours)
    heat = {"rate": "1/yr", "arrhenius": {"activation_energy": "0.5 eV", "self_heating": "20 K"}}
    base = pvsim.load_scenario(SCENARIO, {"inverter.failure": heat})
    changes = [
        {"arrays.field.strings": 9, "inverter.failure.rate": "2/yr"},
        {"inverter.failure.arrhenius.activation_energy": "0.7 eV"},
        {"arrays.field.losses": "30%"},
        {"weather.constant.temp_air": 40},
        {"inverter.failure.by_month": [1] * 11 + [5]},
    ]
    listed = [changed_case(str(each), base, each, "variants") for each in changes]
    experiment = Experiment("check", base, listed, Runner())

    def stress(plant):
        return next(mode.stress for group, mode in plant.modes if group.kind == "inverter")

    for case in listed:
        shared, alone = experiment.prepared(case).plant, experiments.prepare(base.with_changes(case.values)).plant
        np.testing.assert_array_equal(stress(shared), stress(alone))
        np.testing.assert_array_equal(shared.wiring.power, alone.wiring.power)
        is_same = stress(shared) is stress(experiment.base.plant)
        assert is_same == (case is listed[0] and most_hours > 10**6)
    assert experiment.prepared(listed[0]).plant.wiring.power is experiment.base.plant.wiring.power


def test_a_fault_in_the_last_case_is_told_before_any_is_surveyed(monkeypatch):
    surveyed = counting(monkeypatch, experiments, "survey_of")
    with pytest.raises(pvsim.InputError, match="strings = -1"):
        pvsim.sweep(SCENARIO, {"arrays.field.strings": [4, 5, -1]}, replications=2, workers=1)
    assert not surveyed


def test_rounds_add_to_a_case_and_a_resumed_one_sees_only_what_it_asks_for(tmp_path):
    base = pvsim.load_scenario(SCENARIO)

    def rounds(runner, counts):
        small, large = grid_cases(base, {"arrays.field.strings": [5, 7]}, "size.vary")
        experiment = Experiment("size", base, [small], runner)
        experiment.begin(20)
        with pytest.raises(pvsim.InputError, match="in case 'none'"):
            experiment.add(changed_case("none", base, {"arrays.field.strings": -1}, "size.vary"))
        found = [experiment.try_cases([(small, first), (large, second)]) for first, second in counts]
        return [[each.figures.values[EENS] for each in tried] for tried in found]

    (whole,), done = rounds(Runner(), [(7, 7)]), []
    for resume in (False, True):
        with writing_to(tmp_path, True, []):
            runner = Runner(1, None, Checkpoints(tmp_path, resume), lambda count, *_: done.append(count))
            counts = [(2, 3), (7, 3), (4, 5)]
            for values, asked in zip(rounds(runner, counts), counts, strict=True):
                for own, all_of_them, count in zip(values, whole, asked, strict=True):
                    np.testing.assert_array_equal(own, all_of_them[:count])
        assert done[-1] == 7 + 5


def test_a_function_follows_a_run_to_its_final_figure():
    calls = []
    results = pvsim.run(SCENARIO, replications=12, workers=1, progress=lambda *told: calls.append(told))
    assert calls[0] == (0, 12, None)
    assert calls[-1] == (12, 12, results.metrics[EENS])
    assert [done for done, _, _ in calls] == sorted(done for done, _, _ in calls)
    assert next(done for done, _, estimate in calls if estimate) == 2


def test_an_exception_from_that_function_stops_a_study_and_loses_nothing(tmp_path):
    class Cancelled(Exception):
        pass

    def cancel(done, total, estimate):
        assert estimate is None
        if done >= 7:
            raise Cancelled(total)

    options = {"replications": 3, "workers": 1}
    with pytest.raises(Cancelled, match="18"):
        pvsim.sweep(SCENARIO, VARY, out=tmp_path, progress=cancel, **options)
    assert len(list(tmp_path.glob("checkpoints/*.npz"))) == 3
    resumed = pvsim.sweep(SCENARIO, VARY, out=tmp_path, resume=True, **options)
    assert resumed.summary == pvsim.sweep(SCENARIO, VARY, **options).summary


POLICY = """
def wait(site, hours=1):
    yield site.env.timeout(hours)
"""


class PicklingPool(LocalPool):
    """Sends its work as to a worker, and does it here."""

    def __init__(self, workers):
        super().__init__(workers)
        self._executor = ThreadPoolExecutor(1)

    def wait(self, future):
        return True

    def close(self):
        self._executor.shutdown()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_fault_that_shows_in_a_lifetime_names_its_case_and_file(workers, tmp_path, monkeypatch):
    monkeypatch.setattr("pvsim.execution.jobs.LocalPool", PicklingPool)
    (file := tmp_path / "policy.py").write_text(POLICY)
    variants = {"backwards": {"policies.0.options": {"hours": -1}}, "later": {"years": 2}}
    with pytest.raises(pvsim.InputError, match=r"the policy raised .* \(in case 'backwards'\)") as raised:
        pvsim.compare(
            plant(policies=[{"function": f"{file}:wait"}], variants=variants), replications=2, workers=workers
        )
    assert [(problem.file, problem.line) for problem in raised.value.problems] == [(str(file), 3)]


def paced(table, pace):
    return np.full(len(table), float(pace.sum()))


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("options.pace", [pd.Series([1]), pd.Series([2])]),
        ("function", [lambda table, pace, by=by: by * paced(table, pace) for by in (1, 2)]),
    ],
)
def test_saved_cases_that_differ_only_in_a_table_or_a_function_keep_their_own_lifetimes(key, values, tmp_path):
    """A life of 5,000 h runs out once in a year, and three times at twice the pace."""
    stress = {"function": paced, "options": {"pace": pd.Series([1])}}
    module = {"failure": fixed("5000 h", stress=stress), "repair": fixed("100 h")}
    vary = {f"arrays.0.module.failure.stress.{key}": values}
    scenario = pvsim.load_scenario(plant(array(module=module), replications=2, sweep={"vary": vary}))
    for resume in (False, True):
        with writing_to(tmp_path, resume), Runner(checkpoints=Checkpoints(tmp_path, resume)) as runner:
            cases = sweep(scenario, runner).summary["cases"]
        assert [case["metrics"]["energy_kwh_per_year"]["mean"] for case in cases] == pytest.approx([8660, 8460])
        assert len({case["name"] for case in cases}) == 2
