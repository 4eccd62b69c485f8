import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plants import array, plant

import pvsim
from pvsim.cli.common import print_table


def test_init_check_run(cli, tmp_path):
    cli("init")
    assert "already exists" in cli("init", status=2, own_process=True).stderr
    assert cli("check", "scenario.yaml", "--json").json["plant"]["battery_kwh"] == 80
    flags = ["--replications", 3, "--seed", 5, "--set", "years=2", "--json"]
    summary = cli("run", "scenario.yaml", *flags, own_process=True).json
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.yaml"]
    assert summary == pvsim.run(pvsim.load_scenario("starter", {"years": 2}), replications=3, seed=5).summary


def test_run_prints_a_summary_and_ends_with_the_report(cli, tmp_path):
    lines = cli("run", "stand-alone", "--replications", 3, "--set", "years=2", "--out", "out").stdout.splitlines()
    assert any("EENS" in line and "±" in line for line in lines)
    assert lines[-1] == f"Report: {Path('out') / 'report.html'}"
    assert (tmp_path / "out" / "report.html").is_file()


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["compare", "starter"], "spare-inverter. "),
        (["sweep", "starter", "--vary", "battery.strings=1,4", "--vary", "battery.min_soc=10%..20% by 10%"], "4, 20%"),
        (["size", "starter", "--vary", "battery.strings=1..3", "--min-availability", "50%"], "Choose battery.strings"),
    ],
)
def test_experiments_say_what_they_found(cli, arguments, text):
    assert text in cli(*arguments, "--replications", 3, "--set", "years=2").stdout


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["run", "stand-alon"], "did you mean 'stand-alone'"),
        (["run", "starter", "--set", "battery.string=2", "--json"], "--set: battery.string: unknown key"),
        (["run", "starter", "--replications", "1"], "greater than or equal to 2"),
        (["run", "starter", "--resume"], "--out"),
        (["sweep", "starter", "--vary", "years=1,2", "--metric", "eens_kwh"], "did you mean 'eens_kwh_per_year'"),
    ],
)
def test_bad_input_exits_with_2_and_prints_nothing_else(cli, arguments, text):
    done = cli(*arguments, status=2)
    assert text in done.stderr
    assert done.stdout == ""


def test_names_do_not_steer_the_terminal(cli, tmp_path):
    part = {"level": "string", "failure": {"rate": "6/yr"}, "repair": "1 h"}
    (tmp_path / "s.yaml").write_text(json.dumps(plant(array(parts={"[/red]": part}), name="[bold]a\x1b[2J :smile:")))
    shown = cli("run", "s.yaml", "--replications", 2).stdout
    assert shown.startswith("[bold]a [2J :smile:")
    assert "[/red]" in shown


@pytest.mark.parametrize("columns", [80, 50])
def test_labels_wrap_before_figures_do_and_nothing_is_cut_off(columns, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    figures = ["165,300,000 ± 1,000,000 kWh/yr", "151,000,000 to 166,000,000"]
    print_table("Energy", ("", "Mean", "90% range"), [("Energy lost to failures", *figures)])
    shown = capsys.readouterr().out
    assert all(each in shown for each in figures) == (columns == 80)
    assert all(word in shown for word in " ".join([*figures, "failures"]).split())


def test_help_imports_nothing_heavy():
    code = "import sys, pvsim.cli.app as cli; cli.app(['--help'], standalone_mode=False); print(*sys.modules)"
    shown = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "compare" in shown
    assert not {"numpy", "pandas", "numba", "scipy", "pvlib", "plotly", "pydantic", "simpy"} & set(shown.split())


@pytest.mark.skipif(sys.platform != "linux", reason="uses the XDG cache folder")
def test_compiled_code_is_cached_from_a_read_only_install(tmp_path):
    shutil.copytree(Path(pvsim.__file__).parent, tmp_path / "pvsim", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "pvsim" / "simulation" / "components" / "__pycache__").touch()  # a file in its place stops even root
    code = (
        "from pvsim.simulation.components import draws as d; d.uniforms(d._STEP, d.ONE_UNIT); "
        "print(len(d._fill.dispatcher.stats.cache_hits))"
    )
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | {
        "XDG_CACHE_HOME": str(tmp_path / "cache")
    }
    hits = [
        subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env, text=True).strip()
        for _ in range(2)
    ]
    assert hits == ["0", "1"]
    assert list((tmp_path / "cache").rglob("*.nbi"))
