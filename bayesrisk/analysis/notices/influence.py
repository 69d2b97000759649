"""Warnings about specimens that drive the fit, and about the reliability of those measures."""

from collections.abc import Iterator

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import Notice, note
from bayesrisk._words import counted, listed, rows_named
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.sentences import change_sentence, influence_sentence
from bayesrisk.analysis.specimen_influence import reported_influence, reported_masking
from bayesrisk.bayes.inference_data import holds_pointwise
from bayesrisk.data.observations import describe_entry
from bayesrisk.influence.outliers import worst_outlier


def outlier(analysis: Analysis) -> Iterator[Notice]:
    row = worst_outlier(analysis.model, analysis.estimate)
    if row is not None:
        entries = np.flatnonzero(analysis.setup.index == row)
        rows = analysis.data.row[entries]
        yield Notice(
            "outlier",
            f"The test in {rows_named(rows)}, {describe_entry(analysis.data, int(entries[0]))}, is at odds with all "
            f"the others. Check its load and outcome; --without {rows[0]} shows the curve without it.",
        )


def classical_influence(analysis: Analysis) -> Iterator[Notice]:
    if analysis.classical_influence is None:
        return
    table = reported_influence(analysis)
    vanishes = np.isinf(table["deletion"])
    if vanishes.any():
        rows = rows_named(table.loc[vanishes, "row"]).replace("rows", "any one of rows")
        yield note("mle-vanishes", f"The classical fit hangs on single specimens: without {rows}, there is no MLE.")
    size = table["dfbetas"].abs().where(~vanishes)
    flagged = size > analysis.dfbetas_limit
    if flagged.any() and size.max() > 0.1:
        sentence = influence_sentence(analysis, table.loc[size.idxmax()])
        rows = rows_named(table.loc[flagged, "row"])
        yield note("influential", f"{sentence} Flagged, at |dfbetas| > {analysis.dfbetas_limit:.2g}: {rows}.")
    for _, group in reported_masking(analysis).iterrows():
        who = f"the {group['specimens']} specimens of {rows_named(group['rows'])}"
        if np.isnan(group["load_without"]):
            yield note("masking", f"Without {who} there is no MLE, though any one of them can be spared.")
        elif group["displacement"] > 1:
            change = change_sentence(who, analysis.influence_risk, group["load"], group["load_without"])
            yield note("masking", f"{change} Single deletions miss their joint effect on {listed(group['masked'])}.")
    budget = analysis.classical_influence.refit_budget
    if budget < len(analysis.model.rows):
        message = f"Exact deletions stop after {counted(budget, 'distinct row')}, taken by the one-step measures"
        yield note("refits-limited", f"{message}. --max-refits changes that.")
    if len(table) > _limits.INFLUENCE_ROWS_LISTED:
        message = (
            f"The result lists the {_limits.INFLUENCE_ROWS_LISTED:,} most influential rows; `fit.influence()` has all."
        )
        yield note("influence-cut", message)


def leave_one_out(analysis: Analysis) -> Iterator[Notice]:
    if not analysis.has_posterior:
        return
    loo = analysis.loo
    if not analysis.posterior.has_pointwise:
        message = (
            "The trace has no log_likelihood, so there is no leave-one-out. Add it with pm.compute_log_likelihood."
        )
        yield note("no-log-likelihood", message)
    elif loo is None or not holds_pointwise(analysis.posterior):
        left = (
            "leave-one-out and ArviZ's log_likelihood group are" if loo is None else "ArviZ's log_likelihood group is"
        )
        yield note(
            "pointwise-too-large",
            f"The pointwise log-likelihood would be too large, so {left} left out. Lower --draws.",
        )
    if loo is None:
        return
    doubtful = loo.pareto_k > loo.k_limit
    for row in loo.refitted:
        doubtful[row] = not loo.refits[((row, 1.0),)].passed
    if doubtful.any():
        rows = rows_named(analysis.data.row[doubtful[analysis.setup.index]])
        message = f"The leave-one-out values of {rows} are unreliable: Pareto k is over {loo.k_limit:.2g}, and"
        remedy = "Refit your model without them." if analysis.is_own else "Raise --max-refits or --draws."
        yield note("pareto-k", f"{message} no sound refit was made. {remedy}")
