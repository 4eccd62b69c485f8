"""The process in which one study runs. It reads its request from the run's folder, and keeps its state there."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from pvsim import api
from pvsim.errors import InputError, Problem, RunError
from pvsim.results.estimates import Estimate
from pvsim.results.metrics import ALL_METRICS, EENS, main_metric
from pvsim.results.wording import metric_text
from pvsim.scenario.document import open_document
from pvsim.studies.faults import checked
from pvsim.workbench.review import faults
from pvsim.workbench.runs import LOG, PLANT, REQUEST, RESULTS, STATE


class Job:
    def __init__(self, folder: Path) -> None:
        self._folder, self._told = folder, ""

    def do(self) -> None:
        document = None
        try:
            request = json.loads((self._folder / REQUEST).read_bytes())
            scenario = checked(document := open_document(self._folder / PLANT))
            metric = main_metric(scenario.settings.load is not None)

            def figure(estimate: Any) -> dict[str, str] | None:
                names = {"label": ALL_METRICS[metric].label, "short": "EENS" if metric == EENS else "Lost"}
                return estimate and names | {"text": metric_text(metric, estimate)}

            def progress(done: int, total: int, estimate: Estimate | None) -> None:
                with suppress(PermissionError):  # on Windows, while the state is being read
                    self._tell(status="running", done=done, total=total, figure=figure(estimate))

            question = {"hours": request["hours"]} if request["hours"] else {}
            options = {"out": self._folder / RESULTS, "workers": request["workers"], "progress": progress}
            summary = getattr(api, request["study"])(scenario, **question, **options).summary
            self._tell(status="done", figure=figure(summary.get("metrics", {}).get(metric)))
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


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGTERM)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    Job(Path(sys.argv[1])).do()
