"""The addresses that the page calls. Each request carries all of its settings, so two tabs share nothing but tables."""

import io
from importlib.resources import files
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

import bayesrisk as br
from bayesrisk import _defaults, _limits
from bayesrisk.api.bridge import FAMILY_TITLES, stylesheet
from bayesrisk.web.jobs import Jobs
from bayesrisk.web.results import DOWNLOADS, Results
from bayesrisk.web.roles import ROLES
from bayesrisk.web.settings import Settings
from bayesrisk.web.uploads import EXAMPLES, Upload, Uploads

# The only files that are served. No name in a request is ever made into a path.
_STATIC = {
    "index.html": "text/html",
    "page.css": "text/css",
    **dict.fromkeys(["page.js", "server.js", "table.js", "result.js"], "text/javascript"),
}
_LARGEST_SETTINGS = 1_000_000

Json = dict[str, Any]


def application(jobs: Jobs) -> Flask:
    app, uploads, results = Flask(__name__, static_folder=None), Uploads(), Results()
    app.config["MAX_CONTENT_LENGTH"] = _limits.UPLOAD_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    static = {name: (files("bayesrisk.web") / "static" / name).read_bytes() for name in _STATIC}

    def asked() -> tuple[Json, Upload, Settings]:
        request.max_content_length = _LARGEST_SETTINGS
        sent = request.get_json()
        if not isinstance(sent, dict):
            abort(400)
        return sent, uploads.get(sent.get("table")), Settings.of(sent)

    def added(upload: Upload) -> Json:
        uploads.add(upload)
        return {"table": upload.key, "name": upload.name}

    @app.get("/")
    @app.get("/<name>")
    def page(name: str = "index.html") -> Response:
        if name not in static:
            abort(404)
        return Response(static[name], mimetype=_STATIC[name])

    @app.get("/report.css")
    def report_style() -> Response:
        return Response(stylesheet(), mimetype="text/css")

    @app.get("/choices")
    def choices() -> Json:
        defaults = {"family": _defaults.FAMILY, "level": _defaults.LEVEL, "risks": _defaults.RISKS}
        return {
            "roles": ROLES,
            "families": FAMILY_TITLES,
            "examples": EXAMPLES,
            "largest": _limits.UPLOAD_BYTES,
            **defaults,
        }

    @app.post("/tables")
    def add_table() -> Json:
        return added(Upload.named(request.args.get("name", ""), request.get_data()))

    @app.post("/examples/<name>")
    def add_example(name: str) -> Json:
        return added(Upload.example(name))

    @app.post("/suggestion")
    def suggestion() -> Json:
        _, upload, settings = asked()
        return upload.suggestion(settings)

    @app.post("/reading")
    def reading() -> Json:
        _, upload, settings = asked()
        return upload.shown(settings)

    @app.post("/jobs")
    def start() -> Json:
        sent, upload, settings = asked()
        what = sent.get("download")
        if what is None:
            return {"job": jobs.start(lambda: results.view(upload, settings)).key}
        if not isinstance(what, str) or what not in DOWNLOADS:
            abort(400)
        return {"job": jobs.start(lambda: results.download(upload, settings, what)).key}

    @app.get("/jobs/<key>")
    def news(key: str) -> Json:
        return jobs.get(key).news(request.args.get("seen", 0, type=int))

    @app.delete("/jobs/<key>")
    def cancel(key: str) -> Json:
        jobs.get(key).cancel()
        return {}

    @app.get("/jobs/<key>/file")
    def file(key: str) -> Response:
        found = jobs.get(key).file or abort(404)
        return send_file(io.BytesIO(found.content), "application/octet-stream", True, found.name)

    app.register_error_handler(Exception, _refusal)
    return app


def _refusal(error: Exception) -> tuple[Json, int] | HTTPException:
    if isinstance(error, br.InputError):
        return {"error": str(error)}, 422
    if isinstance(error, HTTPException):
        return {"error": f"The request was refused: {error.name}."}, error.code or 400
    return {"error": f"bayesrisk failed through a fault of its own ({type(error).__name__}: {error})."}, 500
