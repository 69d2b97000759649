"""What the command line adds to a fit's output when it is asked for a decision. Like bridge.py, it is private."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from bayesrisk._words import percent
from bayesrisk.analysis.demonstrated import bounds_sentence, demonstrated, is_contradicted, reported_bounds
from bayesrisk.analysis.document import reported_answer, reported_warnings
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.notices import gravest_first
from bayesrisk.analysis.precision import supported_lines
from bayesrisk.api.arguments import checked_level
from bayesrisk.api.bridge import printable_risks, which_value
from bayesrisk.api.decision_results import Forecast, Programme
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.result import subject_of
from bayesrisk.model.parameters import Link
from bayesrisk.output.blocks import Outline, Picture, Section, frame_grid
from bayesrisk.output.outlines.decisions import forecast_section, programme_section
from bayesrisk.studies.survivor import least_life_left


def of_forecast(result: Forecast) -> tuple[dict[str, Any], Section]:
    """The keys for the JSON, and the section."""
    forecast = subject_of(result)
    section = forecast_section(forecast)
    picture = Picture("forecast", "The failures to come among the table's survivors.", {"of": forecast})
    own = list(forecast.own_notices())
    # Where the fit's own answer is distrusted, that is said once, after both.
    said = forecast.answer() if reported_answer(forecast.analysis)["trusted"] else forecast.sentence()
    return {"forecast": forecast.table}, replace(section, blocks=[*section.blocks, picture], answer=said, warnings=own)


def of_programme(result: Programme) -> tuple[dict[str, Any], Section]:
    series = subject_of(result)
    section = programme_section(series)
    picture = Picture("programme", "The limits test by test, in the table's order.", {"of": series})
    own = list(series.own_notices())
    return series.summary(), replace(section, blocks=[*section.blocks, picture], answer=series.answer(), warnings=own)


def at_first_value(fit: Fit, section: Section) -> Section:
    """Of an answer that is for the first of several values of `--at`, and must say so."""
    return replace(section, title=section.title + which_value(fit))


def of_safe_risk(fit: Fit, risk: float, credibility: float) -> tuple[dict[str, Any], Section] | None:
    """The bound that was asked for, if the table is a demonstration test and its answer leads with another."""
    analysis = subject_of(fit)
    notices = reported_warnings(analysis)
    bounds, reported = demonstrated(analysis, [risk], credibility), reported_bounds(analysis, notices)
    if not bounds or bounds[0] in reported or is_contradicted(notices):
        return None
    return {"demonstrated": [*bounds, *reported]}, Section("", [], answer=bounds_sentence(analysis, bounds))


def answer_and_warnings(fit: Fit, sections: Sequence[Section]) -> dict[str, Any]:
    """Those keys of the fit's JSON, with what the sections add to them."""
    analysis = subject_of(fit)
    answer = reported_answer(analysis)
    whole = Outline("", "", [], reported_warnings(analysis), answer["text"]).led_by(sections)
    warnings = list(map(analysis.words.notice, gravest_first(whole.warnings)))
    return plain({"answer": {**answer, "text": analysis.words.reworded(whole.answer)}, "warnings": warnings})


def of_survivors(fit: Fit, predictions: pd.DataFrame) -> list[Section]:
    """A table of `predict` with `given`: the risks, unless no row has a further load; and the remaining lives."""
    own = {"remaining": "estimate", **{f"remaining_{name}": name for name in ("lower", "upper", "extrapolated")}}
    risks = printable_risks(fit, predictions.drop(columns=[*own, "remaining_risk"]))
    names = [name for name in ("row", "label", "given", "method") if name in predictions]
    lives = supported_lines(subject_of(fit), predictions[[*names, *own]].rename(columns=own), Link.LOG)
    title = f"Remaining life, until the risk reaches {percent(predictions['remaining_risk'].iloc[0])}"
    of_risks = Section(f"Risks of survivors by the {fit.family} curve", [frame_grid(risks)])
    return [*([] if risks["load"].equals(risks["given"]) else [of_risks]), Section(title, [frame_grid(lives)])]


def survivors_answer(fit: Fit, predictions: pd.DataFrame, level: float | None) -> dict[str, Any]:
    """The `answer` of that table, which is about the row with the least life left, and all its `warnings`."""
    analysis = subject_of(fit)
    answer, warnings = least_life_left(analysis, predictions, checked_level(analysis, level))
    return plain({"answer": answer, "warnings": [*warnings, *predictions.attrs["warnings"]]})
