"""Listen on the loopback address, and serve one folder."""

from __future__ import annotations

import errno
import logging
import threading
from pathlib import Path
from typing import Any

from waitress import create_server, wasyncore

from pvsim.confinement import Confinement
from pvsim.errors import input_error
from pvsim.web.app import make_app
from pvsim.web.guards import HOST, Keys
from pvsim.workbench.bench import MAX_UPLOAD_BYTES, Bench

USUAL_PORT = 8760


class Server:
    """With no port it takes the usual one or, if that is in use, any that is free."""

    def __init__(
        self, folder: Path, port: int | None = None, allows_code: bool = False, workers: int | None = None
    ) -> None:
        if not folder.is_dir():
            raise input_error("is not a folder", "name the folder that holds your plants and their data", file=folder)
        self.folder, self._keys = folder.resolve(), Keys()
        self._bench = Bench(Confinement(self.folder, allows_code), workers)
        self._sockets: dict[int, Any] = {}
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page asks for many files at once
        try:
            self._server = self._listen(USUAL_PORT if port is None else port)
        except OSError as error:
            if port is not None or error.errno != errno.EADDRINUSE:
                message = f"cannot listen on port {port or USUAL_PORT}: {error.strerror}"
                raise input_error(message, "choose another, or 0 for any that is free", file="--port") from None
            self._server = self._listen(0)
        self.port = int(self._server.effective_port)
        self.address = f"http://{HOST}:{self.port}/{self._keys.page}/"
        self.launch_address = f"http://{HOST}:{self.port}/{self._keys.launch}"

    def _listen(self, port: int) -> Any:
        app = make_app(self._bench, self._keys, lambda: self.port)
        limits = {"threads": 8, "max_request_body_size": MAX_UPLOAD_BYTES + 1, "ident": "pvsim"}
        try:
            return create_server(app, self._sockets, host=HOST, port=port, **limits)
        except OSError:
            wasyncore.close_all(self._sockets)
            raise

    def run(self) -> None:
        """Until Ctrl-C or `stop`. A study that is running is then cancelled."""
        try:
            self._server.run()
        finally:
            self._bench.close()
            self._server.task_dispatcher.shutdown(timeout=1)
            wasyncore.close_all(self._sockets)

    def stop(self) -> None:
        """From another thread."""
        pulled = threading.Event()  # the trigger is among what is closed, and must first have been written to

        def close() -> None:
            pulled.wait()
            wasyncore.close_all(self._sockets)

        try:
            self._server.trigger.pull_trigger(close)
        finally:
            pulled.set()
