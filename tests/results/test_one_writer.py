"""Nothing is lost in a results folder: not to a second writer, nor a study's own input."""

import errno
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from plants import array, plant, run

import pvsim
from pvsim.cli.app import main

PLANT = plant(array(strings=20, fuse={"failure": {"rate": "6/yr"}, "repair": {"mean": "3 d"}}))


@pytest.fixture(scope="module")
def results():
    return run(PLANT)


@pytest.fixture
def out(results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pvsim.save_results(results, "out")
    return Path("out")


@pytest.fixture
def refused(monkeypatch, capsys):
    def command(line):
        monkeypatch.setattr(sys, "argv", ["pvsim", *shlex.split(line)])
        with pytest.raises(SystemExit, match="2"):
            main()
        return capsys.readouterr().err

    return command


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_writer_is_refused_until_the_first_is_killed(out, results, refused):
    code = (
        "import pathlib, sys, pvsim.results.folder as f\n"
        "with f.writing_to(pathlib.Path(sys.argv[1]), True): print(flush=True); input()"
    )
    root = Path(pvsim.__file__).parents[1]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, out.resolve()], cwd=root, **pipes) as first:
        try:
            assert first.stdout.readline()
            for line in ("run starter --out out", "run starter --out out --resume", "rates starter --out out"):
                assert "in use" in refused(line)
            assert "in use" in refused("report out")
            with pytest.raises(pvsim.InputError, match="in use"):
                pvsim.save_results(results, out, overwrite=True)
        finally:
            first.kill()
    assert (out / ".pvsim-lock").exists()
    pvsim.save_results(results, out, overwrite=True)
    assert not (out / ".pvsim-lock").exists()


def test_the_folder_is_held_while_a_run_simulates(results, tmp_path):
    seen = []

    def intruder(site):
        with pytest.raises(pvsim.InputError, match="in use"):
            pvsim.save_results(results, tmp_path / "out", overwrite=True)
        seen.append(True)
        yield site.env.timeout(1)

    run(plant(policies=[{"function": intruder}]), out=tmp_path / "out")
    assert seen


@pytest.mark.parametrize(
    "line",
    [
        "fit out/events.csv --out out --overwrite",
        "fit out --out out --overwrite",
        "run out/scenario.yaml --out out --overwrite",
        "run out/scenario.yaml --out out/../out --resume",
        "rates out/scenario.yaml --out out --overwrite",
        "analyze out/scenario.yaml --out out --overwrite",
        "compare starter out/scenario.yaml --out out --overwrite",
        "run starter --set 'load={file: out/trace.csv}' --out out --overwrite",
        "sweep starter --vary weather.file=miami,out/trace.csv --out out --overwrite",
    ],
)
def test_no_command_replaces_its_own_input(out, refused, line):
    before = contents(out)
    assert "an input of this study" in refused(line)
    assert contents(out) == before


@pytest.mark.parametrize("study", [run, pvsim.rates, pvsim.analyze])
def test_nor_does_saving_in_python(out, study):
    with pytest.raises(pvsim.InputError, match=r"scenario\.yaml, an input"):
        pvsim.save_results(study(out / "scenario.yaml"), out, overwrite=True)


def test_nor_does_saving_a_fit(out):
    with pytest.raises(pvsim.InputError, match=r"events\.csv, an input"):
        pvsim.save_results(pvsim.fit(out), out, overwrite=True)


def test_an_input_of_the_users_own_may_lie_in_the_folder(out):
    (out / "mine.yaml").write_bytes((out / "scenario.yaml").read_bytes())
    run(out / "mine.yaml", 3, out=out, overwrite=True)
    assert pvsim.load_results(out).summary["replications"] == 3
    assert (out / "mine.yaml").exists()


def test_a_file_managers_files_do_not_count_and_others_are_named(results, tmp_path):
    for name in (".DS_Store", "Desktop.ini", "Thumbs.db", "._x", "thesis.docx"):
        (tmp_path / name).write_text("kept")
    with pytest.raises(pvsim.InputError, match=r"writes over: thesis\.docx\n"):
        pvsim.save_results(results, tmp_path)
    (tmp_path / "thesis.docx").unlink()
    assert pvsim.save_results(results, tmp_path).is_file()
    assert (tmp_path / ".DS_Store").read_text() == "kept"


def test_a_path_through_a_new_folder_does_not_hide_the_users_files(results, tmp_path):
    (tmp_path / "manifest.json").write_text("mine")
    with pytest.raises(pvsim.InputError, match="holds other files"):
        pvsim.save_results(results, tmp_path / "new" / "..")
    assert (tmp_path / "manifest.json").read_text() == "mine"


def test_a_damaged_manifest_and_an_impossible_folder_are_bad_input(out, refused):
    (out / "manifest.json").write_text('{"pvsim": "0.1.0", "format": 1, "files": null}')
    assert "is damaged" in refused("report out")
    assert "not a folder that can be written" in refused(f"rates starter --out {'x' * 300}")


def test_a_refused_study_leaves_no_folder(tmp_path):
    with pytest.raises(pvsim.InputError, match="absent"):
        run(plant(load={"file": "absent.csv"}), out=tmp_path / "a" / "b")
    assert list(tmp_path.iterdir()) == []


def test_a_drive_with_no_locks_can_be_written(results, tmp_path, monkeypatch):
    def no_locks(self):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", no_locks)
    assert pvsim.save_results(results, tmp_path).is_file()
