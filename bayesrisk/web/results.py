"""The work behind each view of the page, and behind each download."""

import io
import json
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk._parallel import Runner
from bayesrisk.api import bridge
from bayesrisk.web.jobs import File
from bayesrisk.web.settings import Settings
from bayesrisk.web.uploads import Upload

DOWNLOADS = {"report": "report.html", "workbook": "curve.xlsx", "fit": "fit.nc", "all": "results.zip", "table": ""}

_MOST_KEPT = 12
# The server's process is warm and a worker's would not be. Neither argument changes a number.
_IN_THIS_PROCESS: dict[str, Any] = {"jobs": 1, "progress": False}


@dataclass(eq=False)
class _Kept:
    """A result computes its parts on first use, so one job at a time may work on it."""

    result: bridge.Result
    lock: threading.Lock = field(default_factory=threading.Lock)


class Results:
    """The latest results are kept, so that a download, or a step back, computes nothing again."""

    def __init__(self) -> None:
        self._by_call: dict[str, _Kept] = {}
        self._lock = threading.Lock()

    def _kept(self, upload: Upload, settings: Settings) -> _Kept:
        key = json.dumps([upload.key, settings.call()])
        kept = self._by_call.get(key) or _Kept(_result(upload, settings))
        with self._lock:
            self._by_call.pop(key, None)
            self._by_call[key] = kept
            for old in list(self._by_call)[:-_MOST_KEPT]:
                del self._by_call[old]
        return kept

    def view(self, upload: Upload, settings: Settings) -> Iterator[dict[str, Any]]:
        kept = self._kept(upload, settings)
        result = kept.result
        downloads = list(DOWNLOADS) if isinstance(result, br.Fit) else ["report", "all", "table"]
        yield {
            "commands": settings.commands(upload.name),
            "python": settings.python(upload.name),
            "downloads": downloads,
        }
        if not isinstance(result, br.Fit):
            with kept.lock:
                yield {"html": bridge.study_fragment(result), "stage": "whole"}
            return
        yield {"covariates": bridge.covariate_choices(result)}
        if not settings.without:
            classical = _result(upload, settings, bayes=False, prior=None)
            assert isinstance(classical, br.Fit)
            yield {"html": bridge.first_look(classical, bridge.curve_figure(classical)), "stage": "classical"}
        with kept.lock:
            yield from _with_posterior(result, settings.without)

    def download(self, upload: Upload, settings: Settings, what: str) -> Iterator[File]:
        if what == "table":
            yield File(upload.name, upload.content)
            return
        kept = self._kept(upload, settings)
        with kept.lock, tempfile.TemporaryDirectory(prefix="bayesrisk-") as scratch:
            Runner().report("Writing the files")
            content = _written(kept.result, what, Path(scratch))
        yield File(DOWNLOADS[what], content)


def _result(upload: Upload, settings: Settings, **changed: Any) -> bridge.Result:
    function, reading, options = settings.call()
    options |= _IN_THIS_PROCESS | changed
    if function in ("fit", "compare"):
        return getattr(br, function)(br.read(upload.source(), **reading), **options)
    return getattr(br, function)(upload.source(), **reading, **options)


def _with_posterior(fit: br.Fit, without: int | None) -> Iterator[dict[str, Any]]:
    fit.load_at(bands="posterior")
    if without is None:
        figure, more = bridge.curve_figure(fit), []
        yield {"html": bridge.first_look(fit, figure), "stage": "posterior"}
    else:
        other, name = fit.without(without), f"without row {without}"
        _, blocks = bridge.what_if(fit, other, None)
        figure, more = bridge.curve_figure(fit, other, name), [bridge.Section(name.capitalize(), blocks)]
    Runner().report("Checking the fit")
    yield {"html": bridge.fit_fragment(fit, figure, more), "stage": "whole"}


def _written(result: bridge.Result, what: str, folder: Path) -> bytes:
    path, document = folder / DOWNLOADS[what], result.to_dict()
    if what in ("workbook", "fit"):
        if not isinstance(result, br.Fit):
            raise br.InputError("The workbook and the saved fit are those of one curve. Choose the view “Curve”.")
        return (result.export(path) if what == "workbook" else result.save(path)).read_bytes()
    with bridge.drawing():
        if what == "report":
            return result.report(path).read_bytes()
        bridge.write_folder(result, document, folder, _defaults.FIGURE_FORMAT)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in sorted(folder.iterdir()):
            archive.write(each, each.name)
    return packed.getvalue()


def warm_up() -> Iterator[dict[str, Any]]:
    """Loads PyMC, and the compiled code of the models that a first visit meets."""
    for prior in (None, {"median": (3, 6)}, {"shape": (2, 8)}):
        fit = br.fit(br.datasets.simulated_femurs(), prior=prior, draws=100, max_refits=0, **_IN_THIS_PROCESS)
        if prior is None:
            bridge.fit_fragment(fit, bridge.curve_figure(fit))
        yield {"map": fit.map is not None}
