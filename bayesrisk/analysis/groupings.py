"""`bayesrisk.severities`: a curve for each severity grouping, as in section 4.1 of the 1984 paper."""

import inspect
from collections.abc import Iterator, Mapping
from itertools import pairwise
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice
from bayesrisk._words import number
from bayesrisk.analysis.document import FORMAT
from bayesrisk.analysis.entry import fit
from bayesrisk.analysis.options import Names, Numbers, Options, numbers_of
from bayesrisk.analysis.presentation import Presentable
from bayesrisk.analysis.record import Record, as_records, plain
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.tables import tested_range
from bayesrisk.analysis.whatif import central_risk, shared_methods
from bayesrisk.data.faults import Checker
from bayesrisk.data.files.sources import Source
from bayesrisk.data.reader import read
from bayesrisk.model.covariates import Point

_MOST = 20
_SLIGHT = 1e-4


def severities(source: Source, *, at_least: Numbers | None = None, **options: Any) -> "Severities":
    """Fits "grade ≥ K" for each K in `at_least`; by default for every grade above the lowest that occurs.

    `options` are those of `read`, with `severity` or `grades`, and those of `fit`.
    """
    reading = {name: options.pop(name) for name in inspect.signature(read).parameters if name in options}
    if not (reading.get("severity") or reading.get("grades")):
        raise InputError("Severity groupings need --severity (a grade column) or --grades (a count column for each).")
    if reading.get("exact"):
        raise InputError("An exact load belongs to one grade only. Leave out --exact, or fit one --at-least.")
    first = read(source, at_least=1, **reading)._origin
    if at_least is not None and not (isinstance(at_least, str) and at_least == "all"):
        grades = np.unique(numbers_of(at_least, "--at-least"))
    elif reading.get("grades"):
        grades = np.arange(1.0, len(first.arguments["grades"]))
    else:
        values = Checker(first.table).numbers(reading["severity"])
        grades = np.unique(values[np.isfinite(values)])[1:]
    if not 1 <= len(grades) <= _MOST:
        raise InputError(f"There are {len(grades)} groupings; 1 to {_MOST} are fitted. Name them, as --at-least 1,2,3.")
    options["seed"] = Options.checked(seed=options.get("seed")).seed
    fits = {}
    for grade in grades.tolist():
        data = read(first.table, at_least=grade, **reading)  # type: ignore[arg-type]
        data._origin.arguments["source"] = first.arguments["source"]  # type: ignore[index]
        fits[int(grade) if grade.is_integer() else grade] = fit(data, **options)
    return Severities(fits, first.table.name(reading["severity"]) if reading.get("severity") else "grade")


class Severities(Presentable):
    """One fit for each severity grouping, made by `bayesrisk.severities`."""

    _kind = "severities"

    def __init__(self, fits: Mapping[float, Fit], column: str) -> None:
        self._fits: Mapping[float, Fit]
        self._column: str
        vars(self).update(_fits=dict(fits), _column=column)

    @property
    def fits(self) -> Mapping[float, Fit]:
        """The fit of "grade ≥ K", by K."""
        return MappingProxyType(self._fits)

    @property
    def warnings(self) -> tuple[Record, ...]:
        own = [
            Notice(each["code"], f"{self._name(grade)}: {each['message']}")
            for grade, one in self._fits.items()
            for each in one.warnings
        ]
        return as_records(sorted([*self._crossings(), *own], key=lambda notice: notice.code != "sampler-failed"))

    def load_at(
        self,
        risks: Numbers | None = None,
        *,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
    ) -> pd.DataFrame:
        """`Fit.load_at` of each grouping, with a first column `at_least`."""
        tables = {grade: one.load_at(risks, at=at, level=level, bands=bands) for grade, one in self._fits.items()}
        return pd.concat(tables, names=["at_least", None]).reset_index(level=0).reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        fits = [{"at_least": grade, **one.to_dict()} for grade, one in self._fits.items()]
        return {"format": FORMAT, "severities": fits, "warnings": plain(self.warnings)}

    def plot(self, ax: Any = None) -> Any:
        """The groupings' curves with their bands."""
        from bayesrisk.output.figures.overlays import plot_fits

        return plot_fits({self._name(grade): one for grade, one in self._fits.items()}, ax)

    def _name(self, grade: float) -> str:
        return f"{self._column} ≥ {grade:g}"

    def _crossings(self) -> Iterator[Notice]:
        """A graver injury cannot be likelier than a milder one, but curves fitted apart may say so."""
        for (mild, first), (grave, second) in pairwise(self._fits.items()):
            low, high = tested_range(first._state)
            loads = np.linspace(low if not first._state.model.curve.axis.log else 0, high + (high - low), 1001)
            for method in shared_methods(first._state, second._state)[:1]:
                wrong = central_risk(second._state, method, loads) > central_risk(first._state, method, loads) + _SLIGHT
                if wrong.any():
                    where = "within" if np.any(wrong & (loads >= low) & (loads <= high)) else "outside"
                    start, stop = loads[wrong][[0, -1]]
                    span = f"above {number(start, 3)}" if wrong[-1] else f"from {number(start, 3)} to {number(stop, 3)}"
                    message = (
                        f"The curves cross, {where} the tested loads: {span}, {self._name(grave)} is likelier than "
                        f"{self._name(mild)}, which cannot be. Do not use them there, or --fix one shape for both."
                    )
                    yield Notice("curves-cross", message)
