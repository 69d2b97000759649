"""A fit's whole result, as strict JSON."""

import json
from importlib.metadata import version
from platform import python_version
from typing import Any

import pandas as pd

from bayesrisk import __version__, _limits
from bayesrisk.analysis import parts
from bayesrisk.analysis.notices import has_bootstrap, notices_of
from bayesrisk.analysis.record import plain
from bayesrisk.analysis.sentences import shape_meaning
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import reported_loads
from bayesrisk.bayes.checks import predictive_runs
from bayesrisk.data.observations import checksum

FORMAT = 1

# Up to this many lines × parameters, each line of the influence table also has its effect on each parameter.
_MOST_DETAIL = 5_000


def versions(bayes: bool) -> dict[str, str]:
    libraries = [
        "numpy",
        "scipy",
        "pandas",
        *(["pymc", "pytensor", "nutpie", "arviz-stats"] if bayes else []),
    ]
    return {
        "bayesrisk": __version__,
        "python": python_version(),
        **{name: version(name) for name in libraries},
    }


def document_of(state: State, influence: bool = True) -> dict[str, Any]:
    """A new dictionary on each call. A reopened fit gives the one that was saved.

    Without `influence`, that list, which is as long as the table, may be left empty.
    """
    if state.saved_result is not None:
        return json.loads(state.saved_result)
    setup, options, bayes = state.setup, state.options, state.priors is not None
    content = {
        "format": FORMAT,
        "family": state.model.curve.name,
        "data": setup.data.counts,
        "reading": {
            "load": setup.data._origin.load_name,
            "text": repr(setup.data),
            "checksum": checksum(setup.data, setup.variables),
        },
        "covariates": setup.specification.covariates,
        "group": setup.specification.group,
        "at": setup.at,
        "level": options.level,
        "seed": options.seed if bayes or has_bootstrap(state) else None,
        "mle": parts.mle_part(state),
        "map": parts.map_part(state) if bayes else None,
        "posterior": parts.posterior_part(state) if bayes else None,
        "shape_meaning": shape_meaning(state),
        "loads": reported_loads(state),
        "bootstrap": {"resamples": options.resamples, "no_mle": state.bands.share_without_mle}
        if has_bootstrap(state)
        else None,
        "sensitivity": parts.sensitivity_part(state) if bayes else None,
        "predictive_check": parts.predictive_part(state) if bayes and predictive_runs(state.model.rows) else None,
        "loo": state.loo.totals | {"refitted": len(state.loo.refitted)} if state.loo else None,
        "influence_settings": {
            "risk": options.influence_risk,
            "dfbetas_limit": state.dfbetas_limit,
            "k_limit": state.loo.k_limit if state.loo else None,
        },
        "c_max": {name: each.maximum for name, each in state.classical.curvatures.items()} if state.classical else None,
        "masking": parts.masking_part(state),
        "warnings": notices_of(state),
        "versions": versions(bayes),
    }
    return plain(content) | {"influence": _influence(state) if influence else []}


def listed_influence(state: State) -> pd.DataFrame:
    table = parts.influence_part(state)
    if len(table) <= _limits.INFLUENCE_ROWS_LISTED:
        return table
    return parts.most_influential(table, _limits.INFLUENCE_ROWS_LISTED).sort_index()


def _influence(state: State) -> list[dict[str, Any]]:
    lines = plain(listed_influence(state))
    if len(lines) * state.model.curve.size <= _MOST_DETAIL:
        details = {name: plain(table) for name, table in parts.parameter_influence(state).items()}
        for at, line in enumerate(lines):
            line["parameters"] = {name: table[at] for name, table in details.items()}
    return lines
