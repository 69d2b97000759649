"""The sections on what was estimated: the equation, the parameters, the covariates and the families."""

import numpy as np

from bayesrisk._words import number, percent
from bayesrisk.analysis.averaging import family_weights
from bayesrisk.analysis.document import Document, parameter_table, reported_across_families
from bayesrisk.analysis.equation import mle_equation, recommended_equation
from bayesrisk.analysis.estimates import term_table
from bayesrisk.analysis.mean_threshold import reported_mean
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, supported_lines, supported_parameters
from bayesrisk.model.methods import Estimator
from bayesrisk.output.blocks import Block, Code, Picture, grid_of
from bayesrisk.output.formulas import introduction, readable_formula
from bayesrisk.output.outlines.loads import loads_grid, shown_loads_table


def equation_blocks(analysis: Analysis, with_mle: bool = True) -> list[Block]:
    """The recommended curve; and after a posterior's, that of the MLE."""
    equations = [recommended_equation(analysis)]
    if with_mle and equations[0] and equations[0].estimator is Estimator.POSTERIOR:
        equations.append(mle_equation(analysis))
    blocks: list[Block] = []
    for equation in filter(None, equations):
        said = introduction(equation)
        said = f"For comparison, {said.lower()}" if blocks else said
        blocks += [
            said,
            Code("\n".join(readable_formula(analysis.model.curve, equation.theta, analysis.words.variable))),
        ]
    return blocks


def parameter_blocks(analysis: Analysis, result: Document) -> list[Block]:
    mle = result["mle"]
    lines = supported_parameters(analysis, parameter_table(analysis)).reset_index().to_dict("records")
    columns = {
        "parameter": "",
        "mle": "MLE",
        "se": "SE",
        "profile_lower": "profile lower",
        "profile_upper": "upper",
        "map": "MAP",
        "posterior": "posterior",
        "lower": "lower",
        "upper": "upper",
    }
    blocks: list[Block] = [grid_of(lines, columns, digits=5)] if lines else []
    if mle["status"] == "none":
        return [*blocks, "There is no maximum-likelihood estimate; the warnings say why."]
    aic = "" if mle["aic"] is None else f"AIC = {mle['aic']:.2f}, "
    no_trend = "" if mle["g_no_trend"] is None else f" (no trend: {mle['g_no_trend']:.3f})"
    said = f"lnL = {mle['loglik']:.3f}, {aic}G = {number(mle['g'], 3)}{no_trend}."
    if result["map"] and result["map"]["difference_from_mle"] is not None:
        said += (
            " PyMC's MAP under flat priors differs from the MLE by "
            f"{max(result['map']['difference_from_mle'], 1e-16):.0e}, relatively."
        )
    if analysis.model.curve.columns.terms:
        said += " The intercept, and any scale, are those where all terms of the covariates are 0."
    if analysis.model.curve.columns.sigma_terms:
        said += " Sigma is that where all its own terms are 0."
    if result["group"]:
        said += " The standard errors are cluster-robust; the posterior's sigma is that within a group."
    blocks += [said, *filter(None, [result["shape_meaning"]])]
    if analysis.model.free >= 2 and analysis.model.is_plain:
        blocks.append(Picture("likelihood", "The likelihood's confidence regions, with the modes and posterior draws."))
    return blocks


def term_blocks(analysis: Analysis) -> list[Block]:
    table = term_table(analysis).dropna()
    if not len(table):
        return []
    return [
        grid_of(table.to_dict("records"), {"term": "", "lr": "likelihood ratio", "df": "df", "p_value": "p"}, digits=3)
    ]


def mean_blocks(analysis: Analysis) -> list[Block]:
    table = reported_mean(analysis)
    if not len(table):
        return []
    lines = supported_lines(analysis, table, load_link(analysis)).to_dict("records")
    return [grid_of(lines, {"method": "band", "estimate": "mean", "lower": "lower", "upper": "upper"})]


def weight_blocks(analysis: Analysis) -> list[Block]:
    """A sentence on the weights of an average's families."""
    if not analysis.is_average or not analysis.estimators:
        return []
    table, said = family_weights(analysis), []
    for line in table.itertuples():
        shares = [f"{share:.0%}" for share in (line.weight, line.aic_weight) if not np.isnan(share)]
        said.append(f"{line.family} {shares[0]}" + (f" ({shares[1]})" if len(shares) > 1 else ""))
    kinds = {Estimator.POSTERIOR: "In the posterior", Estimator.MLE: "By AICc"}
    kind = "In the posterior (and by AICc)" if len(analysis.estimators) > 1 else kinds[analysis.estimators[0]]
    return [f"{kind}: {', '.join(said)}."]


def across_blocks(analysis: Analysis) -> list[Block]:
    table = reported_across_families(analysis)
    if table is None:
        return []
    level = percent(analysis.options.level)
    said = f"With {level} limits, as --family average gives them: Weibull, lognormal, log-logistic and Fréchet."
    return [said, *loads_grid(shown_loads_table(analysis, table, is_average=True))]
