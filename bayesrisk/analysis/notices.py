"""A fit's warnings, the gravest first. docs/warnings.md lists the codes."""

from collections.abc import Iterator

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import Notice
from bayesrisk._words import counted, listed, number, percent, rows_named
from bayesrisk.analysis import parts
from bayesrisk.analysis.options import CREDIBLE
from bayesrisk.analysis.sentences import change_sentence, influence_sentence
from bayesrisk.analysis.state import State, once, sampler_failure
from bayesrisk.analysis.tables import band_notices, methods_of, reported_loads, tested_range
from bayesrisk.bayes.checks import predictive_runs
from bayesrisk.bayes.inference_data import holds_pointwise
from bayesrisk.classical.search import is_unbounded

MAP_TOLERANCE = 1e-6
_FEW_GROUPS = 10
_FEW_SPECIMENS = 10
# A standard error of log sigma; 20 yes/no specimens across the curve give about 0.45.
_ROUGH_STEEPNESS = 0.3


@once
def notices_of(state: State) -> list[Notice]:
    sources = (fit_notices, _bands, _extrapolation, _prior, _prediction, _influence, _leave_one_out)
    return [notice for source in sources for notice in source(state)]


def fit_notices(state: State) -> Iterator[Notice]:
    """Those that need no more than the MLE and the posterior."""
    if state.priors and state.posterior.trouble:
        yield Notice("sampler-failed", sampler_failure(state.posterior))
    yield from state.setup.data._origin.notices
    estimate, model = state.estimate, state.model
    if not estimate.exists:
        rest = (
            " The posterior is shown; it leans on the prior."
            if state.priors
            else " Without --no-bayes, a posterior is given."
        )
        yield Notice("no-mle", f"{estimate.reason}{rest}")
        return
    if estimate.status == "boundary":
        yield Notice("boundary", f"{estimate.reason} Wald theory fails there; standard errors take it as known.")
    mle = parts.mle_part(state)
    if model.curve.has_threshold:
        yield from _threshold(state, mle["parameters"]["threshold"]["estimate"], mle["parameters"]["shape"]["estimate"])
    is_injury_data = model.curve.name in ("weibull", "weibull3", "gamma") and state.setup.data.counts["injured"]
    if is_injury_data and (shape := mle["parameters"]["shape"]["estimate"]) < 1 - 1e-9:
        message = f"The shape is {number(shape, 3)}, so the hazard falls with load, which is unusual for injuries."
        yield Notice("falling-hazard", f"{message} If it cannot be so, give --min-shape 1.")
    if 2 * model.rows.specimens * np.log(mle["g"] / mle["g_no_trend"]) < 2.71:
        levels = f"G is {mle['g']:.3f}, against {mle['g_no_trend']:.3f} for one risk at all loads"
        yield Notice("weak-trend", f"The data hardly show that risk depends on load: {levels}. See --trend-test.")
    if model.curve.is_mixture:
        share = mle["parameters"]["weight"]["estimate"]
        if (fewest := model.rows.specimens * min(share, 1 - share)) < _FEW_SPECIMENS:
            message = f"One component rests on about {fewest:.0f} specimens, and may be an accident of the sample."
            yield Notice("small-component", f"{message} Compare it with a single family.")
    if 0 < len(state.setup.groups) < _FEW_GROUPS:
        yield Notice("few-groups", f"With {len(state.setup.groups)} groups, cluster-robust errors are rough.")


def _threshold(state: State, threshold: float, shape: float) -> Iterator[Notice]:
    data = state.setup.data
    if is_unbounded(state.model):
        message = (
            "With exact rows, the likelihood is unbounded as the threshold nears the lowest of them with a shape "
            "below 1. The estimate is the best local maximum away from there; --min-shape 1 removes the doubt."
        )
        yield Notice("unbounded-likelihood", message)
    if (
        state.estimate.status == "ok"
        and shape <= 2
        and data.counts["exact"]
        and "threshold" not in state.setup.specification.fix
    ):
        yield Notice(
            "irregular",
            "With a threshold, exact rows and a shape up to 2, the classical limits are not reliable.",
        )
    spared = (data.upper == np.inf) & (data.lower <= threshold * (1 + 1e-12)) & (data.lower > state.model.floor)
    if spared.any():
        message = (
            f"The threshold, {number(threshold)}, leaves {counted(data.count[spared].sum(), 'uninjured specimen')} at "
            f"zero risk ({rows_named(data.row[spared])}). If physics does not support that, give "
            f"--max-threshold {number(data.lower[spared].min())}."
        )
        yield Notice("zero-risk-specimens", message)


def _bands(state: State) -> Iterator[Notice]:
    table, methods = reported_loads(state), methods_of(state)
    yield from band_notices(state, methods)
    for method in (method for method in methods if method not in CREDIBLE):
        lines = table[table["method"] == method]
        risks, *limits = (lines[column].to_numpy() for column in ("risk", "lower", "upper"))
        if why := state.bands.why_unbounded(method, risks, state.setup.x_at(), state.options.level, tuple(limits)):
            yield Notice("limit-unbounded", f"The {percent(state.options.level)} {method} band is unbounded in {why}.")
    if "wald" in methods and not state.bands.why_invalid("wald") and state.bands.covariance[1, 1] > _ROUGH_STEEPNESS**2:
        bends = ", and those of the risk even bend back" * state.bands.wald_bends_back(state.options.level)
        message = (
            "The data say little about the curve's steepness, so the Wald limits of loads tend to be "
            f"too narrow{bends}."
        )
        yield Notice("wald-rough", f"{message} Prefer the credible or the profile limits.")
    if has_bootstrap(state) and 0 < (share := state.bands.share_without_mle) <= 0.5:
        message = f"{percent(share, 3)} of the bootstrap resamples have no MLE. The band rests on the others"
        yield Notice("bootstrap-no-mle", message + (", and is likely too narrow." if share > 0.02 else "."))
    if state.priors and state.estimate.exists:
        gap, tolerance = (
            parts.map_part(state)["difference_from_mle"],
            MAP_TOLERANCE if state.estimate.status == "ok" else 1e-3,
        )
        if not gap < tolerance:
            message = f"PyMC's mode under flat priors differs from the MLE by {number(gap, 2)}, relatively."
            yield Notice("map-differs", f"{message} The likelihood is very flat, or has several maxima.")


def has_bootstrap(state: State) -> bool:
    return "bootstrap" in methods_of(state) and state.model.rows.group is None


def _extrapolation(state: State) -> Iterator[Notice]:
    table, (low, high) = reported_loads(state), tested_range(state)
    if table["extrapolated"].any():
        risks = listed(percent(risk) for risk in table.loc[table["extrapolated"], "risk"].unique())
        message = f"The load at {risks} risk lies outside the tested loads, {number(low)} to {number(high)}"
        yield Notice("extrapolated", f"{message}, so it rests on the family's tail.")
    for name, value in state.setup.at.items():
        values = state.setup.variables[name]
        if not isinstance(value, str) and not values.min() <= value <= values.max():
            tested = f"{number(values.min())} to {number(values.max())}"
            yield Notice(
                "covariate-extrapolated",
                f"{name} = {number(value)} lies outside the tested values, {tested}.",
            )


def _prior(state: State) -> Iterator[Notice]:
    if not state.priors:
        return
    counts = state.setup.data.counts
    for kind, side in (("uninjured", "upper"), ("injured", "lower")):
        if counts[kind] == counts["specimens"]:
            message = (
                f"All specimens were {kind}, so the loads' estimates, {side} limits and grades come from the prior."
            )
            yield Notice("one-sided", f"{message} The true loads may lie far beyond them.")
            return
    table = parts.sensitivity_part(state)
    for verdict, code, said, remedy in (
        (
            "prior",
            "prior-decides",
            "The prior, more than the data, decides",
            "Test more, or state a prior that you can defend.",
        ),
        (
            "conflict",
            "prior-conflict",
            "The prior weighs heavily, and may conflict with the data, on",
            "Check the prior, and see how a wider one changes it.",
        ),
    ):
        if risks := listed(percent(risk) for risk in table.loc[table["decided_by"] == verdict, "risk"]):
            yield Notice(code, f"{said} the load at {risks} risk. {remedy}")


def _prediction(state: State) -> Iterator[Notice]:
    if not state.priors:
        return
    if not predictive_runs(state.model.rows):
        yield Notice("pointwise-too-large", "There are too many specimens for the predictive check; it is left out.")
        return
    check = parts.predictive_part(state)
    missed = check[check["p_value"] < 0.05 / len(check)]
    if len(missed):
        places = listed(f"{number(a)} to {number(b)}" for a, b in zip(missed["from"], missed["to"], strict=True))
        yield Notice(
            "poor-fit",
            f"The curve does not predict the number of injuries at loads from {places}. Try `compare`.",
        )


def _influence(state: State) -> Iterator[Notice]:
    if state.classical is None:
        return
    table = parts.influence_part(state)
    if (vanishes := np.isinf(table["deletion"])).any():
        rows = rows_named(table.loc[vanishes, "row"]).replace("rows", "any one of rows")
        yield Notice("mle-vanishes", f"The classical fit hangs on single specimens: without {rows}, there is no MLE.")
    size = table["dfbetas"].abs().where(~vanishes)
    if (flagged := size > state.dfbetas_limit).any() and size.max() > 0.1:
        sentence = influence_sentence(state, table.loc[size.idxmax()])
        rows = rows_named(table.loc[flagged, "row"])
        yield Notice("influential", f"{sentence} Flagged, at |dfbetas| > {state.dfbetas_limit:.2g}: {rows}.")
    for _, group in parts.masking_part(state).iterrows():
        who = f"the {group['specimens']} specimens of {rows_named(group['rows'])}"
        if np.isnan(group["load_without"]):
            yield Notice("masking", f"Without {who} there is no MLE, though any one of them can be spared.")
        elif group["displacement"] > 1:
            change = change_sentence(who, state.options.influence_risk, group["load"], group["load_without"])
            yield Notice("masking", f"{change} Single deletions miss their joint effect on {listed(group['masked'])}.")
    if (budget := state.classical.refit_budget) < len(state.model.rows):
        message = f"Only the {budget:,} distinct rows that the one-step measures rank highest were refitted"
        yield Notice("refits-limited", f"{message}; the others have no exact deletion. --max-refits changes that.")
    if len(table) > _limits.INFLUENCE_ROWS_LISTED:
        message = (
            f"The result lists the {_limits.INFLUENCE_ROWS_LISTED:,} most influential rows; `fit.influence()` has all."
        )
        yield Notice("influence-cut", message)


def _leave_one_out(state: State) -> Iterator[Notice]:
    if not state.priors:
        return
    if (loo := state.loo) is None or not holds_pointwise(state.posterior):
        left = (
            "leave-one-out and ArviZ's log_likelihood group are" if loo is None else "ArviZ's log_likelihood group is"
        )
        yield Notice(
            "pointwise-too-large",
            f"The pointwise log-likelihood would be too large, so {left} left out. Lower --draws.",
        )
    if loo is None:
        return
    doubtful = loo.pareto_k > loo.k_limit
    for row in loo.refitted:
        doubtful[row] = not loo.refits[((row, 1.0),)].passed
    if doubtful.any():
        rows = rows_named(state.setup.data.row[doubtful[state.setup.index]])
        message = f"The leave-one-out values of {rows} are unreliable: Pareto k is over {loo.k_limit:.2g}, and"
        yield Notice("pareto-k", f"{message} no sound refit was made. Raise --max-refits or --draws.")
