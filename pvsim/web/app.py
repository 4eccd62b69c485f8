"""The routes. Each hands a request to the workbench, and its answer back as JSON."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, jsonify, redirect, request, send_from_directory
from plotly.offline import get_plotlyjs
from werkzeug.exceptions import HTTPException

from pvsim.confinement import confined
from pvsim.errors import InputError, Problem, RunError
from pvsim.web import guards
from pvsim.workbench.bench import MAX_UPLOAD_BYTES, Bench, Conflict, faults

MAX_JSON_BYTES = 4_000_000
_READING = ("about", "plants", "open", "choices", "check", "preview", "fetched", "runs")
_CHANGING = ("edit", "write", "undo", "discard", "save", "fetch", "start", "cancel")
_STATIC = Path(str(files("pvsim.web") / "static"))
# Given here, since Windows may have other types on record for these endings.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}


def make_app(bench: Bench, keys: guards.Keys, port: Callable[[], int]) -> Callable[..., Any]:
    app = Flask(__name__, static_folder=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.config["MAX_CONTENT_LENGTH"] = MAX_JSON_BYTES

    @app.before_request
    def admit() -> Any:
        key = request.path.split("/")[1]
        refusal = guards.foreign(request, port())
        if not refusal and keys.use_launch(key):
            return redirect(f"/{keys.page}/")
        if not refusal and not guards.is_same(key, keys.reports if request.endpoint == "report" else keys.page):
            refusal = "Open the whole address that pvsim serve printed. It is new at each start."
        return Response(f"{refusal}\n", 403, mimetype="text/plain") if refusal else None

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(guards.HEADERS)
        if request.endpoint == "report":
            response.headers["Content-Security-Policy"] = guards.REPORT_POLICY
        return response

    @app.get("/<key>/")
    @app.get("/<key>/<name>")
    def page(key: str, name: str = "index.html") -> Response:
        if name == "plotly.js":
            return Response(_plotly_js(), mimetype=_TYPES[".js"])
        return send_from_directory(_STATIC, name, mimetype=_TYPES.get(Path(name).suffix))

    @app.route("/<key>/api/<call>", methods=["GET", "POST"])
    def api(key: str, call: str) -> Response:
        if call not in (_CHANGING if request.method == "POST" else _READING):
            abort(404)
        method, arguments = getattr(bench, call), request.get_json() if request.method == "POST" else request.args
        try:
            inspect.signature(method).bind(**arguments)
        except TypeError:
            abort(400)
        return jsonify(method(**arguments) | ({"reports": f"/{keys.reports}/reports/"} if call == "about" else {}))

    @app.post("/<key>/upload")
    def upload(key: str) -> Response:
        request.max_content_length = MAX_UPLOAD_BYTES
        return jsonify(bench.store(request.args["plant"], request.args["name"], request.stream))

    @app.get("/<key>/reports/<name>")
    def report(key: str, name: str) -> Response:
        response = Response(bench.report(name), mimetype="text/html")
        if "download" in request.args:
            response.headers.set("Content-Disposition", "attachment", filename=f"report-{name}.html")
        return response

    app.register_error_handler(Exception, _refusal(app))

    def confined_app(environment: Any, start_response: Any) -> Any:
        with confined(bench.confinement):
            return app(environment, start_response)

    return confined_app


@cache
def _plotly_js() -> str:
    """It adds inline styles for its maps unless it finds them in place. The page has no map, and allows none."""
    return re.sub(r'document\.getElementById\("[0-9a-f]{64}"\)', "true", get_plotlyjs())


def _refusal(app: Flask) -> Callable[[Exception], tuple[Response, int]]:
    def answer(error: Exception) -> tuple[Response, int]:
        if isinstance(error, InputError):
            return jsonify(faults=faults(error.problems)), 409 if isinstance(error, Conflict) else 422
        if isinstance(error, HTTPException):
            return jsonify(faults=faults([Problem(error.description or error.name)])), error.code or 400
        if isinstance(error, RunError | OSError):
            return jsonify(faults=faults([Problem(str(error))])), 404 if isinstance(error, FileNotFoundError) else 503
        app.logger.error("A request failed.", exc_info=error)
        problem = Problem(f"pvsim failed with {error!r}", "your edits are kept; the terminal has the details")
        return jsonify(faults=faults([problem])), 500

    return answer
