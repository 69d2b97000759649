"""The addresses that the page calls. Each request carries all of its settings, so two tabs share nothing but tables."""

import io
from functools import partial
from importlib.resources import files
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

import bayesrisk as br
from bayesrisk import _limits
from bayesrisk._arguments import whole_number
from bayesrisk.api.bridge import mended, stylesheet
from bayesrisk.web.jobs import Jobs, own_fault
from bayesrisk.web.results import DOWNLOADS, Results
from bayesrisk.web.roles import ROLES
from bayesrisk.web.screen import screen_of, start_of
from bayesrisk.web.settings import VIEWS, Settings, text_of
from bayesrisk.web.uploads import EXAMPLES, Upload, Uploads
from bayesrisk.web.wording import as_html

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_LARGEST_SETTINGS = 1_000_000

Json = dict[str, Any]


def application(jobs: Jobs) -> Flask:
    app, uploads, results = Flask(__name__, static_folder=None), Uploads(), Results()
    app.config["MAX_CONTENT_LENGTH"] = _limits.UPLOAD_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    # The only files that are served. No name in a request is ever made into a path.
    static = {
        each.name: (each.read_bytes(), kind)
        for each in (files("bayesrisk.web") / "static").iterdir()
        if (kind := _TYPES.get(each.name.rpartition(".")[2]))
    }

    def asked() -> tuple[Json, Settings]:
        request.max_content_length = _LARGEST_SETTINGS
        sent = request.get_json()
        if not isinstance(sent, dict):
            abort(400)
        return sent, Settings.of(uploads.get(sent.get("table")), sent)

    def added(upload: Upload) -> Json:
        uploads.add(upload)
        return {"table": upload.key, "name": upload.name}

    @app.get("/")
    @app.get("/<name>")
    def page(name: str = "index.html") -> Response:
        content, kind = static.get(name) or abort(404)
        return Response(content, mimetype=kind)

    @app.get("/report.css")
    def report_style() -> Response:
        return Response(stylesheet(), mimetype="text/css")

    @app.get("/choices")
    def choices() -> Json:
        roles = [[name, role.title, role.heading] for name, role in ROLES.items()]
        return {"roles": roles, "views": VIEWS, "examples": EXAMPLES, "largest": _limits.UPLOAD_BYTES}

    @app.post("/tables")
    def add_table() -> Json:
        return added(Upload.named(request.args.get("name", ""), request.get_data()))

    @app.post("/examples/<name>")
    def add_example(name: str) -> Json:
        return added(Upload.example(name))

    @app.post("/mended")
    def add_mended() -> Json:
        sent, settings = asked()
        row, column = (whole_number(sent.get(name), f"The {name}") for name in ("row", "column"))
        old = settings.upload
        name, content = mended(old.name, old.content, settings.file, row, column, text_of(sent.get("text")))
        return added(Upload(name, content, is_mended=True))

    @app.post("/suggestion")
    def suggestion() -> Json:
        return start_of(asked()[1])

    @app.post("/reading")
    def reading() -> Json:
        return screen_of(asked()[1])

    @app.post("/jobs")
    def start() -> Json:
        sent, settings = asked()
        what = sent.get("download")
        if what is not None and (not isinstance(what, str) or what not in DOWNLOADS):
            abort(400)
        work = partial(results.view, settings) if what is None else partial(results.download, settings, what)
        return {"job": jobs.start(work, partial(as_html, settings=settings)).key}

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
    return {"error": own_fault(error)}, 500
