"""`pvsim serve`."""

from __future__ import annotations

import json
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from pvsim.cli.common import JsonFlag, say
from pvsim.errors import input_error


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="The only folder that is read and written. Default: this one.")
    ] = Path(),
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="0 takes any. Default: 8760, if it is free.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    allow_code: Annotated[
        bool, typer.Option("--allow-code", help="Run the Python that a scenario names. Only for files that you trust.")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Processes for a study. Default: every core.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Edit and study plants in your browser, with no YAML."""
    if missing := [name for name in ("flask", "waitress") if find_spec(name) is None]:
        fix = 'install the web extra: in pvsim\'s folder, pip install ".[web]"; or anywhere, pip install flask waitress'
        raise input_error(f"pvsim serve needs {' and '.join(missing)}", fix)
    import threading
    import webbrowser

    from pvsim.web.server import Server

    server = Server(folder, port, allow_code, workers)
    if as_json:
        print(json.dumps({"command": "serve", "address": server.address, "folder": str(server.folder)}))
    else:
        say(f"pvsim is serving {server.folder} at\n\n  {server.address}\n")
        say("Keep this address to yourself: it is the key. Ctrl-C stops the server, and no edit is lost.")
    sys.stdout.flush()
    if browser:  # a browser in the terminal would not return
        threading.Thread(target=webbrowser.open, args=(server.launch_address,), daemon=True).start()
    server.run()
