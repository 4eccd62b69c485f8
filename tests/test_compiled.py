"""Compiling waits for the first call, and tells the user only when it really happens."""

import subprocess
import sys
from pathlib import Path

import numba
import pytest

from pvsim import compiled

SOURCE = """
from pvsim.compiled import compiled_with_notice

@compiled_with_notice(lambda are_none: "the plain form" if are_none[-1] else "the other form")
def twice(number, choice):
    return 2 * number
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Makes the function anew, as each run of a program does."""
    (tmp_path / "twice_module.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def make():
        sys.modules.pop("twice_module", None)
        return __import__("twice_module").twice

    yield make
    sys.modules.pop("twice_module", None)


def test_each_form_is_announced_once_and_never_from_the_cache(fresh, capsys):
    twice = fresh()
    assert capsys.readouterr() == ("", "")
    assert (twice(1, None), twice(2, None)) == (2, 4)
    assert capsys.readouterr() == ("", "Compiling the plain form. Later runs will not need to.\n")
    twice = fresh()
    assert twice(3, None) == 6
    assert capsys.readouterr() == ("", "")
    assert compiled.specialised(twice, 4, True)(4, True) == 8
    assert capsys.readouterr().err.startswith("Compiling the other form.")


def test_a_worker_keeps_quiet(fresh, capsys, monkeypatch):
    monkeypatch.setattr("multiprocessing.parent_process", object)
    assert fresh()(1, None) == 2
    assert capsys.readouterr() == ("", "")


def test_a_check_needs_no_compiler():
    code = """
import sys
from pvsim.scenario.document import open_document
from pvsim.studies.check import check
check(open_document("stand-alone"))
print(*{"numba", "plotly", "scipy.stats"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=Path(__file__).parents[1]) == "\n"
