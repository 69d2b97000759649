"""The work behind each view of the page, and behind each download."""

import io
import json
import tempfile
import threading
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk._parallel import Runner
from bayesrisk.api import bridge
from bayesrisk.web.jobs import File
from bayesrisk.web.questions import Answer, answers_to, content_of
from bayesrisk.web.scripts import commands_of, python_of
from bayesrisk.web.settings import Settings
from bayesrisk.web.uploads import Upload
from bayesrisk.web.wording import with_remedies

DOWNLOADS = {"report": "report.html", "workbook": "curve.xlsx", "fit": "fit.nc", "all": "results.zip", "table": ""}

_MOST_KEPT = 12
# The server's process is warm and a worker's would not be. Neither argument changes a number.
_IN_THIS_PROCESS: dict[str, Any] = {"jobs": 1, "progress": False}


@dataclass(eq=False)
class _Kept:
    """A result computes its parts on first use, so one job at a time may work on it."""

    result: bridge.Result
    lock: threading.Lock = field(default_factory=threading.Lock)
    # The questions that were last asked of it, and their answers.
    answered: tuple[dict[str, Any], list[Answer]] = field(default_factory=lambda: ({}, []))

    def answers(self, questions: dict[str, Any]) -> list[Answer]:
        if isinstance(self.result, br.Fit) and questions != self.answered[0]:
            self.answered = questions, answers_to(self.result, questions)
        return self.answered[1]


class Results:
    """The latest results are kept, so that a download, or a step back, computes nothing again."""

    def __init__(self) -> None:
        self._by_call: dict[str, _Kept] = {}
        self._lock = threading.Lock()

    def _kept(self, settings: Settings) -> _Kept:
        call = settings.call
        key = json.dumps([settings.upload.key, call.function, call.reading, call.options])
        kept = self._by_call.get(key) or _Kept(_result(settings))
        with self._lock:
            self._by_call.pop(key, None)
            self._by_call[key] = kept
            for old in list(self._by_call)[:-_MOST_KEPT]:
                del self._by_call[old]
        return kept

    def view(self, settings: Settings) -> Iterator[dict[str, Any]]:
        kept = self._kept(settings)
        result = kept.result
        yield {"commands": commands_of(settings), "python": python_of(settings)}
        if not isinstance(result, br.Fit):
            with kept.lock:
                yield {"html": with_remedies(bridge.study_fragment(result), settings), "stage": "whole"}
            return
        yield {"at": list(bridge.reported_point(result, {}).items())}
        has_posterior = settings.call.options.get("bayes", True)
        has_first_looks = has_posterior and not settings.call.questions
        if has_first_looks:
            classical = _result(settings, bayes=False, prior=None, compare_priors=False)
            assert isinstance(classical, br.Fit)
            yield {"html": bridge.first_look(classical, bridge.curve_figure(classical)), "stage": "classical"}
        with kept.lock:
            answers = kept.answers(settings.call.questions)
            figure = _figure(result, answers)
            if has_first_looks:
                yield {"html": bridge.first_look(result, figure), "stage": "posterior"}
            Runner().report("Checking the fit")
            whole = bridge.fit_fragment(result, figure, [each.section for each in answers])
            yield {"html": with_remedies(whole, settings), "stage": "whole"}

    def download(self, settings: Settings, what: str) -> Iterator[File]:
        upload = settings.upload
        if what == "table":
            yield File(upload.name, upload.content)
            return
        kept = self._kept(settings)
        with kept.lock, tempfile.TemporaryDirectory(prefix="bayesrisk-") as scratch:
            answers = kept.answers(settings.call.questions)
            Runner().report("Writing the files")
            if what == "all":
                content = _archive(kept.result, answers, upload, Path(scratch))
            else:
                content = _written(kept.result, answers, what, Path(scratch, DOWNLOADS[what])).read_bytes()
        yield File(DOWNLOADS[what], content)


def _result(settings: Settings, **changed: Any) -> bridge.Result:
    function, reading, options, _ = settings.call
    options = options | _IN_THIS_PROCESS | changed
    if function in ("fit", "compare"):
        return getattr(br, function)(br.read(settings.upload.source(), **reading), **options)
    return getattr(br, function)(settings.upload.source(), **reading, **options)


def _figure(fit: br.Fit, answers: Sequence[Answer]) -> "bridge.CurveFigure":
    refits = [(each.refit, each.refit_name) for each in answers if each.refit is not None]
    return bridge.curve_figure(fit, *refits[0]) if refits else bridge.curve_figure(fit)


def _written(result: bridge.Result, answers: Sequence[Answer], what: str, path: Path) -> Path:
    result.to_dict()  # computes all, before the lock on drawing is taken
    if what == "report":
        with bridge.drawing():
            return bridge.write_report(result, path, [each.section for each in answers])
    if not isinstance(result, br.Fit):
        raise br.InputError("The workbook and the saved fit are those of one curve. Choose the view “Curve”.")
    return result.export(path) if what == "workbook" else result.save(path)


def _archive(result: bridge.Result, answers: Sequence[Answer], upload: Upload, folder: Path) -> bytes:
    """The files of --out, and the table in a folder of its own, where its name meets none of theirs."""
    document = result.to_dict() | content_of(result, answers)
    with bridge.drawing():
        bridge.write_folder(result, document, folder, _defaults.FIGURE_FORMAT, [each.section for each in answers])
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in sorted(folder.iterdir()):
            archive.write(each, each.name)
        archive.writestr(f"table/{upload.name}", upload.content)
    return packed.getvalue()


def warm_up() -> Iterator[dict[str, Any]]:
    """Compiles, or loads, the kinds of model that a first visit meets, while the user chooses and checks a table."""
    femurs, motorettes = br.datasets.simulated_femurs(), br.datasets.motorettes()
    for table, terms in ((femurs, {}), (motorettes, {"covariates": "temp"}), (femurs, {"prior": {"median": (3, 6)}})):
        fit = br.fit(table, draws=100, max_refits=0, **_IN_THIS_PROCESS | terms)
        if not terms:
            bridge.fit_fragment(fit, bridge.curve_figure(fit))
        yield {"map": fit.map is not None}
