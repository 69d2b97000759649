"""A fit's whole result, as strict JSON."""

import json
import math
from collections.abc import Callable, Collection
from typing import Any, TypedDict, cast

import pandas as pd

from bayesrisk._errors import Notice, restored_notice
from bayesrisk.analysis.answer import Answer, answer_of
from bayesrisk.analysis.averaging import across_families, family_weights
from bayesrisk.analysis.demonstrated import led_by_its_bound, reported_bounds
from bayesrisk.analysis.estimates import (
    MapSummary,
    MleSummary,
    PosteriorSummary,
    loo_summary,
    map_summary,
    mle_summary,
    posterior_summary,
    summary_table,
    term_table,
)
from bayesrisk.analysis.grades import with_verdicts, without_flattery
from bayesrisk.analysis.json_values import FORMAT, plain, versions
from bayesrisk.analysis.mean_threshold import reported_mean
from bayesrisk.analysis.notices import judging_notices, notices_of
from bayesrisk.analysis.notices.family import lack_of_fit_of, risks_safe_from_the_family
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.analysis.posterior_checks import (
    PriorLimit,
    limits_set_by_the_prior,
    predictive_table,
    reported_sensitivity,
)
from bayesrisk.analysis.prior_comparison import reported_comparison
from bayesrisk.analysis.ratios import ratios_of_points
from bayesrisk.analysis.sentences import shape_meaning
from bayesrisk.analysis.specimen_influence import listed_influence, parameter_influence, reported_masking
from bayesrisk.analysis.tables import has_bootstrap, reported_loads, reported_typical_loads
from bayesrisk.bayes.checks import predictive_runs
from bayesrisk.data.observations import checksum

# Up to this many lines × parameters, each line of the influence table also has its effect on each parameter.
_MOST_DETAIL = 5_000


Line = dict[str, Any]


class Document(TypedDict):
    """The keys that text and reports read. They read the document so that a reopened fit shows what was saved."""

    data: dict[str, int]
    reading: dict[str, str]
    group: str | None
    level: float
    seed: int | None
    mle: MleSummary
    map: MapSummary | None
    posterior: PosteriorSummary | None
    shape_meaning: str | None
    sensitivity: list[Line] | None
    predictive_check: list[Line] | None
    loo: dict[str, float] | None
    influence_settings: dict[str, float]
    versions: dict[str, str]


def shown_document(analysis: Analysis) -> Document:
    return cast(Document, document_of(analysis, influence=False))


def document_of(analysis: Analysis, influence: bool = True) -> dict[str, Any]:
    """A new dictionary on each call. A reopened fit gives the one that was saved.

    Without `influence`, that list, which is as long as the table, may be left empty.
    """
    if analysis.saved_result is not None:
        return json.loads(analysis.saved_result)
    setup = analysis.setup
    options = analysis.options
    bayes, is_ours = analysis.has_posterior, analysis.priors is not None
    content = {
        "format": FORMAT,
        "family": analysis.family,
        "answer": reported_answer(analysis),
        "data": setup.data.counts,
        "reading": {
            "load": analysis.load_name,
            "text": repr(setup.data),
            "checksum": checksum(setup.data, setup.variables),
        },
        "words": {"load_name": options.load_name, "unit": options.unit, "injury": options.injury},
        "covariates": setup.specification.covariates,
        "sigma_covariates": setup.specification.sigma_covariates,
        "group": setup.specification.group,
        "mode_column": setup.specification.mode,
        "at": setup.at,
        "level": options.level,
        "seed": options.seed if is_ours or has_bootstrap(analysis) else None,
        "mle": mle_summary(analysis),
        "map": map_summary(analysis) if is_ours else None,
        "posterior": posterior_summary(analysis) if bayes else None,
        "shape_meaning": (meaning := shape_meaning(analysis)) and analysis.words.reworded(meaning),
        "loads": judged_loads(analysis),
        "curves": [_curve(each) for each in analysis.points.values()] if setup.is_one_of_several else None,
        "ratios": ratios_of_points(analysis) if setup.is_one_of_several else None,
        "demonstrated": reported_bounds(analysis, notices_of(analysis)) or None,
        "families": family_weights(analysis) if analysis.is_average else None,
        "across_families": across_families(analysis),
        "terms": term_table(analysis),
        "mean_threshold": reported_mean(analysis),
        "lack_of_fit": misfit._asdict() if (misfit := lack_of_fit_of(analysis)) else None,
        "typical_group_loads": reported_typical_loads(analysis),
        "bootstrap": _bootstrap(analysis),
        "sensitivity": reported_sensitivity(analysis) if is_ours else None,
        "prior_comparison": reported_comparison(analysis),
        "limits_set_by_prior": limits_set_by_the_prior(analysis) if bayes else None,
        "predictive_check": predictive_table(analysis) if is_ours and predictive_runs(analysis.model.rows) else None,
        "loo": loo_summary(analysis),
        "influence_settings": {
            "risk": analysis.influence_risk,
            "dfbetas_limit": analysis.dfbetas_limit,
            "k_limit": analysis.loo.k_limit if analysis.loo else None,
        },
        "c_max": _largest_curvatures(analysis),
        "masking": reported_masking(analysis),
        "warnings": notices_of(analysis),
        "versions": versions(is_ours),
    }
    modes = [{"mode": mode, **document_of(each, influence)} for mode, each in analysis.modes.items()]
    return plain(content) | {"influence": _influence(analysis) if influence else [], "modes": modes or None}


def _curve(point: Analysis) -> dict[str, Any]:
    """What differs between the values of `--at`."""
    return {
        "at": point.setup.at,
        "loads": judged_loads(point),
        "across_families": across_families(point),
        "limits_set_by_prior": limits_set_by_the_prior(point) if point.has_posterior else None,
    }


def judged_loads(analysis: Analysis, table: pd.DataFrame | None = None, is_average: bool = False) -> pd.DataFrame:
    """The reported loads, or another such table of this fit, with the columns `doubted` and `recommended`."""
    any_family: Collection[float] = analysis.options.risks
    if not is_average and (across := reported_across_families(analysis)) is not None:
        any_family = risks_safe_from_the_family(analysis, across).tolist()
    table = reported_loads(analysis) if table is None else table
    return with_verdicts(analysis, table, reported_doubts(analysis), any_family)


def filed_loads(analysis: Analysis, table: pd.DataFrame | None = None) -> pd.DataFrame:
    """The same for a file, with the grades that the screen shows."""
    return without_flattery(judged_loads(analysis, table))


def reported_doubts(analysis: Analysis) -> list[Notice]:
    """The warnings by which bands are judged, without the cost of those on influence."""
    first = analysis.first_point
    return judging_notices(first) if first.saved_result is None else reported_warnings(first)


def reported_mle(analysis: Analysis) -> dict[str, Any]:
    """The document's "mle", without the cost of the rest. The next three do the same for their keys."""
    return _entry(analysis, "mle", mle_summary)


def reported_map(analysis: Analysis) -> dict[str, Any] | None:
    return _entry(analysis, "map", map_summary) if analysis.priors else None


def reported_posterior(analysis: Analysis) -> dict[str, Any] | None:
    return _entry(analysis, "posterior", posterior_summary) if analysis.has_posterior else None


def reported_warnings(analysis: Analysis) -> list[Notice]:
    return [restored_notice(**each) for each in _entry(analysis, "warnings", notices_of)]


@once
def reported_answer(analysis: Analysis) -> Answer:
    """A fit that was saved without one gets it from what was saved."""
    if saved := saved_entry(analysis, "answer"):
        return saved
    notices = reported_warnings(analysis)
    return led_by_its_bound(analysis, answer_of(analysis, notices), notices)


def reported_across_families(analysis: Analysis) -> pd.DataFrame | None:
    """A reopened fit is not sampled again, so one that was saved without them has none."""
    if analysis.saved_result is None:
        return across_families(analysis)
    lines = saved_entry(analysis, "across_families")
    if not lines:
        return None
    return pd.DataFrame(lines).astype(dict.fromkeys(["estimate", "lower", "upper", "width"], float))


def reported_prior_comparison(analysis: Analysis) -> pd.DataFrame | None:
    """As `reported_across_families`. An open profile limit is saved as null."""
    if analysis.saved_result is None:
        return reported_comparison(analysis)
    if not (lines := saved_entry(analysis, "prior_comparison")):
        return None
    table = pd.DataFrame(lines).astype(dict.fromkeys(["estimate", "lower", "upper"], float))
    has_estimate = table["estimate"].notna()
    table.loc[has_estimate] = table[has_estimate].fillna({"lower": -math.inf, "upper": math.inf})
    return table


def reported_prior_limits(analysis: Analysis) -> list[PriorLimit]:
    """A fit that was saved without them shows its limits as it did."""
    if analysis.saved_result is None:
        return limits_set_by_the_prior(analysis)
    return saved_entry(analysis, "limits_set_by_prior") or []


def saved_entry(analysis: Analysis, key: str) -> Any:
    return None if analysis.saved_result is None else json.loads(analysis.saved_result).get(key)


def parameter_table(analysis: Analysis) -> pd.DataFrame:
    return summary_table(reported_mle(analysis), reported_map(analysis), reported_posterior(analysis))


def _entry(analysis: Analysis, key: str, build: Callable[[Analysis], object]) -> Any:
    if analysis.saved_result is not None:
        return json.loads(analysis.saved_result)[key]
    return plain(build(analysis))


def _bootstrap(analysis: Analysis) -> dict[str, float] | None:
    if not has_bootstrap(analysis):
        return None
    return {"resamples": analysis.options.resamples, "no_mle": analysis.bands.share_without_mle}


def _largest_curvatures(analysis: Analysis) -> dict[str, float] | None:
    if analysis.classical_influence is None:
        return None
    return {name: each.maximum for name, each in analysis.classical_influence.curvatures.items()}


def _influence(analysis: Analysis) -> list[dict[str, Any]]:
    lines = plain(listed_influence(analysis))
    if len(lines) * analysis.model.curve.size <= _MOST_DETAIL:
        details = {name: plain(table) for name, table in parameter_influence(analysis).items()}
        for at, line in enumerate(lines):
            line["parameters"] = {name: table[at] for name, table in details.items()}
    return lines
