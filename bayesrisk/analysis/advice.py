"""The second paragraph of the answer: which specimen matters most, and what would narrow the band."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.next_load import rough_next_load
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.sentences import specimen_name
from bayesrisk.analysis.specimen_influence import largest_effect
from bayesrisk.analysis.tables import reported_limits
from bayesrisk.model.methods import Band, Estimator

# A band that is at most this many times as wide as Wald's, or as narrow, shrinks with the root of the failures.
_LIKE_WALD = 1.25


def weightiest_specimen(analysis: Analysis, band: Band) -> str | None:
    """The one that moves a reported estimate most, by the recommended method."""
    if not len(analysis.reached_risks):
        return None
    risk = float(min(analysis.reached_risks, key=lambda each: abs(each - analysis.influence_risk)))
    found = largest_effect(analysis, risk, Estimator.POSTERIOR if band.is_credible else Estimator.MLE)
    if found is None:
        return None
    line, effect = found
    name = specimen_name(analysis, line)
    said = f"{name[0].upper()}{name[1:]} matters most: without it,"
    if np.isinf(effect):
        return f"{said} there is no maximum-likelihood curve."
    words, way = analysis.words, "lower" if effect > 0 else "higher"
    change = f"{words.difference(abs(effect), 2)} {way}"
    if analysis.on_log_axis:
        change = f"{number(100 * abs(np.expm1(min(-effect, 50.0))), 2)}% {way}{', relatively' * (words.unit == '%')}"
    whose = "posterior" if band.is_credible else "maximum-likelihood"
    return f"{said} the {whose} load at {percent(risk)} risk would be about {change}."


def narrowing(analysis: Analysis, band: Band, limits: Array) -> str | None:
    counts = analysis.data.counts
    if analysis.is_own:
        return None
    if not analysis.has_mle and not (analysis.model.rows.is_binary and 0 < counts["injured"] < counts["specimens"]):
        return "What would narrow the band is said in the caution on the missing maximum-likelihood curve."
    if analysis.setup.groups:
        return f"Specimens from a further {analysis.setup.specification.group} would narrow the band most."
    if (entry := analysis.model.rows.entry) is not None and np.isfinite(entry).all():
        return "No specimen was observed from the start. Some that are would narrow the band at low risks most."
    if not counts["injured"] and (failures := counts["exact"] + counts["interval"]):
        if band.is_credible and analysis.needed_priors.is_informed:
            return "More failures would narrow the band. How many it takes depends on what the prior already holds."
        if not _shrinks_as_usual(analysis, limits):
            return "More failures would narrow the band."
        how = "from longer tests or more specimens" if counts["uninjured"] else "from more specimens"
        return f"To halve the band's width takes about {counted(4 * failures, 'failure')} in all, {how}."
    with np.errstate(invalid="ignore"):
        _, lower, upper = analysis.model.curve.axis.g(limits)
        widths = np.where(np.array(analysis.options.risks) < analysis.ceiling, np.nan_to_num(upper - lower), -1.0)
    risk = analysis.options.risks[int(widths.argmax())] if widths.max() >= 0 else analysis.influence_risk
    low, high = analysis.tested_range
    digits = 2 if high - low > 0.5 * max(abs(low), abs(high)) else 3
    load = analysis.words.amount(float(f"{rough_next_load(analysis, risk):.{digits}g}"))
    return f"More tests near {load} would do most to narrow the band at {percent(risk)} risk."


def _shrinks_as_usual(analysis: Analysis, limits: Array) -> bool:
    """Four times the failures halve a Wald band. Another follows that law only as far as it is like Wald's."""
    reached, g = np.array(analysis.options.risks) < analysis.ceiling, analysis.model.curve.axis.g
    with np.errstate(all="ignore"):
        own, wald = (g(upper) - g(lower) for _, lower, upper in (limits, reported_limits(analysis, Band.WALD)))
        return bool(np.all(np.abs(np.log(own / wald))[reached] < np.log(_LIKE_WALD)))
