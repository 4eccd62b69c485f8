"""Workers, clusters, and runs that are cut short."""

import errno
import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from plants import array, plant

import pvsim
from pvsim.results.samples import Samples

PART = {"failure": {"rate": "3/yr"}, "repair": {"mean": "2 d"}}
SCENARIO = plant(
    array(strings=6, fuse=PART),
    years=2,
    load={"constant": "4.5 kW", "daily_spread": "10%"},
    inverter=PART | {"power": "9 kW"},
)
ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def assert_same(results, expected):
    assert results.summary == expected.summary
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(results.tables[name], table, check_exact=True)


def with_policy(function, **options):
    return SCENARIO | {"policies": [{"function": function, "options": options}]}


def dies_once(site, marker, parent):
    """Ends the first worker that meets a certain lifetime."""
    if site.random.random() < 0.1 and os.getpid() != parent and not os.path.exists(marker):  # noqa: PTH110
        open(marker, "w").close()  # noqa: PTH123
        os._exit(1)
    yield site.env.timeout(1)


def by_value(function):
    """Workers cannot import this file."""
    return type(function)(function.__code__, {"os": os, "__name__": "__main__"})


def test_any_number_of_workers_gives_identical_results():
    assert_same(pvsim.run(SCENARIO, replications=60, workers=3), pvsim.run(SCENARIO, replications=60, workers=1))


def test_precision_stops_at_the_same_lifetime_for_any_number_of_workers():
    one, two = (pvsim.run(SCENARIO, precision="3%", workers=workers) for workers in (1, 2))
    assert_same(two, one)
    errors = one.tables["convergence"].eval("se / mean")
    assert 50 < one.summary["replications"] < 1000
    assert errors.iloc[-1] <= 0.03 < errors.iloc[len(errors) // 2]


def test_a_precision_out_of_reach_is_warned_of():
    assert (
        "not the 0.1% asked for"
        in pvsim.run(SCENARIO, precision="0.1%", replications=50, workers=1).summary["warnings"][-1]
    )


def test_a_dead_worker_is_retried(tmp_path):
    scenario = with_policy(by_value(dies_once), marker=str(tmp_path / "died"), parent=os.getpid())
    survived = pvsim.run(scenario, replications=60, workers=2)
    assert (tmp_path / "died").exists()
    assert_same(survived, pvsim.run(scenario, replications=60, workers=1))


def test_workers_that_keep_dying_are_reported():
    def always_dies(site, parent):
        if os.getpid() != parent:
            os._exit(1)
        yield site.env.timeout(1)

    with pytest.raises(pvsim.RunError, match="workers died 3 times"):
        pvsim.run(with_policy(by_value(always_dies), parent=os.getpid()), replications=20, workers=2)


def test_resume_adds_replications_and_refuses_a_changed_scenario(tmp_path):
    pvsim.run(SCENARIO, replications=10, out=tmp_path)
    assert_same(pvsim.run(SCENARIO, replications=25, out=tmp_path, resume=True), pvsim.run(SCENARIO, replications=25))
    for changes, message in [
        ({"inverter.power": "8 kW"}, "changed: inverter.power"),
        ({"replications": 5}, "already holds 25"),
    ]:
        with pytest.raises(pvsim.InputError, match=message):
            pvsim.run(pvsim.load_scenario(SCENARIO, changes), out=tmp_path, resume=True)
    assert pvsim.load_results(tmp_path).summary["replications"] == 25


def test_resume_refuses_a_changed_input_file(tmp_path):
    load, scenario = tmp_path / "load.csv", SCENARIO | {"load": {"file": str(tmp_path / "load.csv")}}
    load.write_text("load_kw\n" + "4\n" * 8760)
    pvsim.run(scenario, replications=2, out=tmp_path / "out")
    load.write_text("load_kw\n" + "5\n" * 8760)
    with pytest.raises(pvsim.InputError, match="an input file"):
        pvsim.run(scenario, replications=4, out=tmp_path / "out", resume=True)


@pytest.mark.parametrize("writes_that_fit", [3, 12])
def test_a_full_disk_loses_nothing(tmp_path, monkeypatch, writes_that_fit):
    def fill_up(descriptor, left=[writes_that_fit]):  # noqa: B006
        left[0] -= 1
        if left[0] < 0:
            raise OSError(errno.ENOSPC, "No space left on device")

    options = {"replications": 40, "workers": 1}
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", fill_up)
        pvsim.run(SCENARIO, out=tmp_path, **options)
    with pytest.raises(pvsim.InputError, match="unfinished"):
        pvsim.load_results(tmp_path)
    pvsim.run(SCENARIO, out=tmp_path, resume=True, **options)
    assert_same(pvsim.load_results(tmp_path), pvsim.run(SCENARIO, **options))


def test_policies_that_differ_only_in_what_they_enclose_share_no_saved_lifetimes(tmp_path):
    def inspecting(cost):
        def policy(site):
            site.inspect("fuse", cost)
            yield site.env.timeout(1)

        return policy

    summary = pvsim.compare(
        with_policy(inspecting(2)), with_policy(inspecting(8)), replications=2, out=tmp_path
    ).summary
    assert [case["metrics"]["maintenance_cost_per_year"]["mean"] for case in summary["cases"]] == [1, 4]
    with pytest.raises(pvsim.InputError, match="have changed"):
        pvsim.compare(with_policy(inspecting(3)), with_policy(inspecting(8)), replications=2, out=tmp_path, resume=True)


def test_lifetimes_of_another_version_are_refused_for_that_and_not_for_its_keys(tmp_path):
    pvsim.run(SCENARIO, replications=2, workers=1, out=tmp_path)
    study = tmp_path / "checkpoints" / "study.json"
    study.write_text(json.dumps({"the command": "run", "pvsim's version": "0.1.0"}), encoding="utf-8")
    with pytest.raises(pvsim.InputError, match=r"(?s)pvsim 0\.1\.0 saved its lifetimes.*--overwrite"):
        pvsim.run(SCENARIO, replications=2, workers=1, out=tmp_path, resume=True)


def test_a_sweep_resumes_too(tmp_path):
    vary = {"arrays.field.strings": [5, 6]}
    pvsim.sweep(SCENARIO, vary, replications=4, out=tmp_path)
    assert_same(
        pvsim.sweep(SCENARIO, vary, replications=9, out=tmp_path, resume=True),
        pvsim.sweep(SCENARIO, vary, replications=9),
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def saved_lifetimes(folder):
    return sum(Samples.from_bytes(path.read_bytes()).count for path in folder.glob("checkpoints/*.npz"))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="signals a process group")
@pytest.mark.parametrize("ctrl_c", [True, False])
def test_ctrl_c_or_a_kill_leaves_no_process_and_resumes_to_the_same_result(tmp_path, ctrl_c):
    file, out = tmp_path / "plant.yaml", tmp_path / "out"
    file.write_text(json.dumps(SCENARIO))
    command = [sys.executable, "-m", "pvsim", "run", file, "--replications", "900000", "--workers", "2", "--out", out]
    process = subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    try:
        wait_until(lambda: saved_lifetimes(out) > 1)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT) if ctrl_c else process.kill()
        stderr = process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert len(children) >= 2
    wait_until(lambda: all(map(is_gone, children)), 30)
    done = saved_lifetimes(out)
    if ctrl_c:
        assert process.returncode == 130
        assert f"Stopped after {done:,} of 900,000 lifetimes. So far, expected energy not supplied" in stderr
        assert "Traceback" not in stderr
    assert_same(pvsim.run(file, replications=done + 9, out=out, resume=True), pvsim.run(file, replications=done + 9))


@pytest.fixture(scope="module")
def cluster():
    """A scheduler and two worker processes on loopback. No nanny restarts a dead worker."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, **ON_LOOPBACK) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        flags = ["--no-nanny", "--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
        workers = [subprocess.Popen([*command, *flags], stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(scheduler) as client:
                client.wait_for_workers(2, timeout=120)
                yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed_midway(cluster, tmp_path, cli):
    client, workers = cluster
    cases = {"variants": {"more": {"arrays.field.strings": 7}}, "uncertain": {"load.scale": {"min": 0.9, "max": 1.1}}}
    (tmp_path / "plant.yaml").write_text(json.dumps(SCENARIO | cases))
    remote = cli("compare", "plant.yaml", "--replications", 20, "--scheduler", client.scheduler.address, "--json").json
    assert remote == pvsim.compare(tmp_path / "plant.yaml", replications=20, workers=1).summary

    scenario = with_policy(by_value(dies_once), marker=str(tmp_path / "died"), parent=os.getpid())
    survived = pvsim.run(scenario, replications=80, scheduler=client)
    assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert_same(survived, pvsim.run(scenario, replications=80, workers=1))


def test_a_cluster_with_no_worker_does_not_hang_the_run(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("pvsim.execution.pools._NO_WORKER_TIMEOUT_S", 0.5)
    empty = distributed.LocalCluster(n_workers=0, **ON_LOOPBACK)
    with empty, pytest.raises(pvsim.RunError, match="no worker"):
        pvsim.run(SCENARIO, replications=5, scheduler=empty.scheduler_address)
