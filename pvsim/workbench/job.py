"""The process in which one study runs. It reads its request from the run's folder, and keeps its state there."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pvsim import api
from pvsim.errors import InputError, Problem, RunError
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import main_metric
from pvsim.scenario.document import open_document
from pvsim.scenario.paths import anchored
from pvsim.studies.faults import checked
from pvsim.workbench.first_figures import first_figure, main_figure
from pvsim.workbench.review import faults
from pvsim.workbench.runs import LOG, PLANT, REQUEST, RESULTS, STATE


class Job:
    def __init__(self, folder: Path) -> None:
        self._folder, self._told = folder, ""

    def do(self) -> None:
        document = None
        try:
            request = json.loads((self._folder / REQUEST).read_bytes())
            document = open_document(self._folder / PLANT)
            # The report names a file with a full path as it is seen from the working folder, not as ../../load.csv.
            content = anchored(document.content, document.folder, skip=("variants", "vary"))
            scenario = checked(replace(document, content=content))
            question = {"hours": request["hours"]} if request["hours"] else {}
            first = first_figure(scenario, request["study"], question)

            def progress(done: int, total: int, estimate: Estimate | None) -> None:
                figure = first or main_figure(scenario, estimate, ", so far")
                with suppress(PermissionError):  # on Windows, while the state is being read
                    self._tell(status="running", done=done, total=total, figure=figure)

            progress(0, 0, None)
            options = {"out": self._folder / RESULTS, "workers": request["workers"], "progress": progress}
            summary = getattr(api, request["study"])(scenario, **question, **options).summary
            final = summary.get("metrics", {}).get(main_metric(scenario.settings.load is not None))
            choice = anchored((summary.get("choice") or {}).get("values"), document.folder)
            self._tell(status="done", figure=main_figure(scenario, final), choice=choice)
        except InputError as error:
            self._tell(status="failed", faults=faults(error.problems, document))
        except Exception as error:
            traceback.print_exc()
            cause = str(error) if isinstance(error, RunError | OSError) else repr(error)
            self._tell(status="failed", faults=faults([Problem(cause, f"see {(self._folder / LOG).as_posix()}")]))

    def _tell(self, **state: Any) -> None:
        if (text := json.dumps(state)) != self._told:
            staged = self._folder / f".{STATE}.part"
            staged.write_text(text, encoding="utf-8")
            staged.replace(self._folder / STATE)
            self._told = text


def _end_with_the_server(pipe: int) -> None:
    os.read(pipe, 1)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGTERM)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_server, args=(os.dup(0),), daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # so that nothing else waits on that pipe
    Job(Path(sys.argv[1])).do()
