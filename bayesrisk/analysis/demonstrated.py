"""What a finished demonstration test has shown. Its bound leads the answer, since it needs no estimate of the curve.

Such a test has no failure, or takes all specimens to one load. With a known steepness it bounds the load at each risk;
with a stated range, so it does on average over that range; and without either, it bounds the risk at its own load.
"""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._words import listed, percent
from bayesrisk.analysis.answer import Answer
from bayesrisk.analysis.notices.advice import is_model_doubted
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.bayes.priors.prior import Form, Priors, Source, Subject
from bayesrisk.classical.pass_fail import PassFail, Steepness, shown_load
from bayesrisk.classical.tolerance import tolerance_bound
from bayesrisk.model.specification import Model


class Bound(TypedDict):
    """With this one-sided confidence, the risk at the load is under `risk`. `steepness` is known, range or any."""

    risk: float
    load: float
    confidence: float
    steepness: str


_GROUNDS = {
    "known": "That bound needs no prior, only the family and its stated steepness.",
    "range": "That bound needs only the family, and is averaged over the stated range of its steepness.",
    "any": "That bound is exact, whatever the curve. To carry it to other loads, state the steepness with --fix.",
}


def stated_range(model: Model, priors: Priors | None) -> Steepness | None:
    """The steepness, if a range was stated for the shape or for sigma."""
    curve = model.single
    prior = priors and priors.on(curve.log_sigma)
    if not prior or prior.source is not Source.STATED or prior.form is not Form.NORMAL or prior.is_second_load:
        return None
    per_unit = -1 / curve.family.shape_power if prior.subject is Subject.SHAPE else 1.0
    highest = model.constraints.upper[curve.log_sigma]
    return Steepness.normal(curve.family, per_unit * prior.centre, abs(per_unit) * prior.width, highest)


def demonstrated(analysis: Analysis, risks: Sequence[float], confidence: float) -> list[Bound]:
    """Empty unless the table is such a test, of one curve without covariates."""
    model, rows = analysis.model, analysis.model.rows
    test = PassFail.of(rows)
    if not model.is_two_parameter or model.constraints.is_fixed(model.single.location):
        return []
    if (test is None and np.isfinite(rows.upper).any()) or rows.lower.max() <= model.floor:
        return []
    if model.constraints.is_fixed(model.single.log_sigma):
        kind, loads = "known", [tolerance_bound(model, analysis.estimate, risk, confidence) for risk in risks]
    elif not rows.is_binary:  # measured failures say more of the steepness than was stated
        return []
    elif steepness := stated_range(model, analysis.priors):
        kind, loads = "range", [shown_load(steepness, rows, risk, confidence) for risk in risks]
    elif test:
        kind, risks, loads = "any", [test.highest_risk(confidence)], [test.load]
    else:
        return []
    pairs = zip(risks, loads, strict=True)
    return [
        Bound(risk=risk, load=load, confidence=confidence, steepness=kind) for risk, load in pairs if load is not None
    ]


def reported_bounds(analysis: Analysis, notices: Sequence[Notice]) -> list[Bound]:
    """At the fit's own risks and level. There are none where its warnings contradict them."""
    return [] if is_contradicted(notices) else demonstrated(analysis, analysis.options.risks, analysis.options.level)


def bounds_sentence(analysis: Analysis, bounds: Sequence[Bound]) -> str:
    words = analysis.words
    names = [f"{words.name} = ", *[""] * len(bounds)]
    pairs = zip(bounds, names, strict=False)
    parts = [f"under {percent(each['risk'], 3)} up to {name}{words.amount(each['load'])}" for each, name in pairs]
    confidence = percent(bounds[0]["confidence"])
    return f"The test shows with {confidence} confidence that the {words.risk} is {listed(parts, len(parts))}."


def is_contradicted(notices: Sequence[Notice]) -> bool:
    """Whether the stated curve, or the reading of the table, is doubted. Such a test need show no trend, or family.

    Outcomes that may be reversed count too: the bound would then call safe what every specimen failed.
    """
    bearing = [notice for notice in notices if notice.code not in ("weak-trend", "family-matters")]
    return is_model_doubted(bearing) or any(notice.code == "maybe-censored" for notice in bearing)


def led_by_its_bound(analysis: Analysis, answer: Answer, notices: Sequence[Notice]) -> Answer:
    """If the bound is doubted too, the answer stays as it is."""
    bounds = reported_bounds(analysis, notices)
    if not bounds:
        return answer
    lead = f"{bounds_sentence(analysis, bounds)} {analysis.words.reworded(_GROUNDS[bounds[0]['steepness']])}"
    if answer["method"] is None:
        text = f"{lead}\nThere is no classical estimate of the curve itself, and no posterior was asked for."
    elif answer["trusted"]:
        text = f"{lead}\n{answer['text']}"
    else:
        text = f"{lead} It stands despite the cautions on the estimates that follow.\n{answer['text']}"
    return Answer(method=answer["method"], trusted=answer["trusted"], text=text)
