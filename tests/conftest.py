import json
import os
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

from pvsim.cli.app import main

# The tests fill every core, where NumPy's threads would only wait for each other. NumPy is not imported yet.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_NO_BACKGROUND_NETWORKING = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and users' files beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the pvsim command in a scratch folder. With --json, the parsed document is in `.json`.

    A process of its own spends seconds on imports, so only the tests that ask for one get it.
    """

    def run(*arguments, status=0, own_process=False):
        start = in_a_new_process if own_process else in_this_process
        with chdir(tmp_path):
            done = start(list(map(str, arguments)))
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        if "--json" in arguments and status == 0:
            done.json = json.loads(done.stdout)
        return done

    return run


def in_a_new_process(arguments):
    command = [sys.executable, "-X", "utf8", "-m", "pvsim", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def in_this_process(arguments):
    with (
        patch.object(sys, "argv", ["pvsim", *arguments]),
        redirect_stdout(StringIO()) as printed,
        redirect_stderr(StringIO()) as said,
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return subprocess.CompletedProcess(arguments, ended.value.code or 0, printed.getvalue(), said.getvalue())


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        try:
            launched = playwright.chromium.launch(executable_path=found, args=_NO_BACKGROUND_NETWORKING)
        except api.Error:
            if found:
                raise
            pytest.skip("no chromium is on PATH, and playwright has none of its own")
        yield launched
        launched.close()
