"""Who is admitted, and what a browser may do with what it is sent.

The token is the first step of every path. A cookie would not do, since browsers send it to every port of a host.
"""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from functools import partial

from flask import Request

HOST = "127.0.0.1"

# The hash is that of no text at all: plotly.js adds empty style elements, and fills them rule by rule.
PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; "
    "img-src 'self' data:; connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
# A report holds its own scripts. The sandbox gives it an origin of its own, from which the page cannot be reached.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}

_secret = partial(secrets.token_urlsafe, 24)


@dataclass
class Keys:
    page: str = field(default_factory=_secret)
    reports: str = field(default_factory=_secret)  # a report can read its own address, so this opens reports alone
    # Other users can see the arguments with which a browser is started, so it is given a key that works once.
    launch: str = field(default_factory=_secret)

    def use_launch(self, given: str) -> bool:
        if is_valid := is_same(given, self.launch):
            self.launch = _secret()
        return is_valid


def is_same(given: str, key: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), key.encode())


def foreign(request: Request, port: int) -> str | None:
    """Why a request is not from this server's own page, if it is not. A foreign name can be made to lead here."""
    names = (HOST, "localhost")
    hosts = [f"{name}:{port}" for name in names] + list(names) * (port == 80)
    if (host := request.headers.get("Host")) not in hosts:
        return "pvsim serve answers only under the address that it printed."
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        return "pvsim serve answers only its own page."
    return None
