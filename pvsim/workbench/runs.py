"""Studies that were asked for. Each has a folder, with the plant as it then stood, and runs in a process of its own."""

from __future__ import annotations

import json
import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pvsim.errors import input_error
from pvsim.scenario.document import Document, copied
from pvsim.scenario.editing import dump_blocks
from pvsim.scenario.loading import from_document
from pvsim.scenario.paths import anchored, relative_to
from pvsim.studies.survive import outage_lengths_h
from pvsim.workbench.folder import RUNS, Folder

STUDIES = ("run", "compare", "size", "survive")
PLANT, REQUEST, STATE, LOG, RESULTS = "plant.yaml", "request.json", "state.json", "log.txt", "results"
_NAME = re.compile(r"(\d{3,9})-[a-z]+")
_ENDED = ("done", "failed", "cancelled")
_SECONDS_TO_END = 1


class Runs:
    def __init__(self, folder: Folder, workers: int | None = None) -> None:
        self.folder, self._workers = folder, workers
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, document: Document, plant: str, study: str, hours: str | None = None) -> str:
        """The study reads its own copy of the plant, so its command repeats it however the plant is edited later."""
        if study not in STUDIES:
            raise input_error(f"'{study}' is not a study", f"use one of: {', '.join(STUDIES)}")
        # One that has told its outcome is listed as ended, though its process may need a moment to go.
        if any(self._is_running(name) and not self._has_ended(name) for name in self._processes):
            raise input_error("another study is still running", "wait for it, or cancel it")
        title = from_document(document).name
        hours = ",".join(f"{each:.12g}" for each in outage_lengths_h(hours)) if hours and study == "survive" else None
        name = f"{max((int(each.partition('-')[0]) for each in self._names()), default=0) + 1:03}-{study}"
        path = self.folder.inside(f"{RUNS}/{name}")
        path.mkdir(parents=True)
        content = relative_to(anchored(copied(document.content), document.folder), path)
        self.folder.write(path / PLANT, dump_blocks(content).encode(errors="replace"))
        words = ["pvsim", study, f"{RUNS}/{name}/{PLANT}", *(["--hours", hours] if hours else [])]
        request = {"study": study, "hours": hours, "workers": self._workers, "plant": plant, "title": title}
        request |= {"command": shlex.join(words), "started": datetime.now(UTC).isoformat(timespec="seconds")}
        self.folder.write(path / REQUEST, json.dumps(request, indent=1).encode())
        with (path / LOG).open("xb") as log:
            self._processes[name] = subprocess.Popen(
                [sys.executable, "-X", "utf8", "-m", "pvsim.workbench.job", f"{RUNS}/{name}"],
                cwd=self.folder.path,
                # With no safe path, a file in the folder could stand in for a module that Python imports.
                env=os.environ | self.folder.confinement.environment() | {"PYTHONSAFEPATH": "1"},
                stdin=subprocess.PIPE,  # it ends when this is closed, and so cannot outlive the server
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return name

    def listed(self) -> list[dict[str, Any]]:
        """The latest first."""
        names = sorted(self._names(), key=lambda name: -int(name.partition("-")[0]))
        return [self._described(name, request) for name in names if (request := self._read(name, REQUEST))]

    def cancel(self, name: str) -> None:
        if not self._is_running(name):
            return
        process = self._processes[name]
        with suppress(ProcessLookupError):
            if sys.platform == "win32":
                process.terminate()
            else:
                os.killpg(process.pid, signal.SIGTERM)  # its workers too
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_END)
        process.kill()  # if it is suspended, or a policy has caught the signal; its workers end with it
        process.wait()
        if not self._has_ended(name):
            self.folder.write(self._path(name, STATE), json.dumps({"status": "cancelled"}).encode())

    def close(self) -> None:
        for name in list(self._processes):
            self.cancel(name)
            self._is_running(name)

    def report(self, name: str) -> Path:
        return self._path(name, f"{RESULTS}/report.html")

    def _is_running(self, name: str) -> bool:
        process = self._processes.get(name)
        if process and process.poll() is not None and process.stdin:
            process.stdin.close()
        return process is not None and process.returncode is None

    def _has_ended(self, name: str) -> bool:
        return self._read(name, STATE).get("status") in _ENDED

    def _described(self, name: str, request: dict[str, Any]) -> dict[str, Any]:
        is_running = self._is_running(name)  # asked first, since the state is final only once it has ended
        state = self._read(name, STATE)
        if state.get("status") not in _ENDED:
            state |= {"status": "running", "notice": self._notice(name)} if is_running else {"status": "stopped"}
        return request | state | {"name": name, "folder": f"{RUNS}/{name}"}

    def _notice(self, name: str) -> str:
        """That the simulator is being compiled, if nothing has moved since it said so."""
        with suppress(OSError, IndexError):
            log, state = self._path(name, LOG), self._path(name, STATE)
            last = log.read_text(encoding="utf-8", errors="replace").splitlines()[-1]
            if last.startswith("Compiling") and (not state.exists() or state.stat().st_mtime <= log.stat().st_mtime):
                return last
        return ""

    def _names(self) -> list[str]:
        return [path.name for path in self.folder.inside(RUNS).glob("*") if _NAME.fullmatch(path.name)]

    def _path(self, name: str, file: str) -> Path:
        if not _NAME.fullmatch(name):
            raise input_error(f"there is no run '{name}'", "choose one from the list")
        return self.folder.inside(f"{RUNS}/{name}/{file}")

    def _read(self, name: str, file: str) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._path(name, file).read_bytes()))
        return {}
