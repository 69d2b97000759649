"""Keeps the server to the person who started it.

It listens on loopback, but any page in that person's browser, and any other user of the machine, can send requests
there. So every path begins with a random token. The Host must be our own, which defeats a rebound domain name, and so
must any Origin.
"""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

LOOPBACK = "127.0.0.1"

# The page runs only its own script, loads nothing from elsewhere, cannot be framed, and leaves nothing in a cache.
_HEADERS = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
]
_REFUSAL = b"Refused. Open the whole address that `bayesrisk serve` printed.\n"


class Guard:
    """Wraps the application, which sees each path without the token."""

    def __init__(self, application: WSGIApplication, port: int) -> None:
        self.application = application
        self.token = secrets.token_urlsafe(24)
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        token, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        host = environ.get("HTTP_HOST", "").lower()
        is_ours = host in self.hosts and environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
        if not is_ours or not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            start_response("403 Forbidden", [("Content-Type", "text/plain"), *_HEADERS])
            return [_REFUSAL]
        environ |= {"SCRIPT_NAME": f"/{token}", "PATH_INFO": slash + rest}

        def with_headers(status: str, headers: list[tuple[str, str]], *fault: object) -> object:
            own = [(name, value) for name, value in headers if name.lower() != "cache-control"]
            return start_response(status, [*own, *_HEADERS], *fault)  # type: ignore[arg-type]

        return self.application(environ, with_headers)  # type: ignore[arg-type]
