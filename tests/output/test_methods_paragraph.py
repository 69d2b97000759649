"""A reader who has the table and the report's methods paragraph can rebuild the posterior in plain PyMC.

The reader below knows nothing of the package. Every number and formula comes out of the paragraph's text.
"""

import html
import re

import numpy as np
import pytest
from scipy import stats
from support import assert_same_band, credible, made_up, made_up_yes_no, tiny

import bayesrisk as br

NUMBER = r"(-?[\d.]+(?:e-?\d+)?)"
RISKS = np.array([0.05, 0.25, 0.5])


def paragraph(fit, folder):
    page = fit.report(folder / "report.html").read_text(encoding="utf-8")
    return html.unescape(re.search(r"The thresholds of \d+ specimens.*?used bayesrisk", page, re.DOTALL)[0])


def numbers(pattern, text):
    """Those at each # of a pattern that is otherwise literal."""
    found = re.search(re.escape(pattern).replace(r"\#", NUMBER), text)
    return found and [float(each) for each in found.groups()]


def rebuilt(text, table, at):
    """The limits at the model columns `at`, from a model that follows the text sentence by sentence."""
    import pymc as pm
    import pytensor.tensor as pt

    (least,) = numbers("injured means ais ≥ #:", text)
    injured, x = table["ais"].to_numpy() >= least, np.log(table["force_kN"].to_numpy())
    assert "of force_kN" in text
    assert "The risk is F(z) = 1 − exp(−exp(z)), where z = (log(load) − intercept − coef[" in text
    terms = re.findall(r"− coef\[(\S+)\]·", text)
    known = {"age": table["age"], "sex[T.m]": table["sex"] == "m"}
    columns, point = np.column_stack([known[term] for term in terms]).astype(float), np.array([at[t] for t in terms])
    means, w, (per_sigma,) = columns.mean(axis=0), np.full(len(x), 1 / len(x)), numbers("is sd = #·sigma", text)

    with pm.Model():
        if shape := numbers("log(shape) ~ Normal(#, #)", text):
            sigma = pt.exp(-pm.Normal("log_shape", *shape))
        else:
            near, weight, centre, width, same = numbers(
                "Σᵢ Σⱼ wᵢ·wⱼ·u(dᵢⱼ)·Normal(log dᵢⱼ, #) + #·Normal(#, #), where dᵢⱼ = |xᵢ − xⱼ| and u(d) = d²/(d² + #²)",
                text,
            )
            d, pairs = np.unique(np.abs(x[:, None] - x), return_counts=True)
            d, weights = d[1:], np.append(pairs[1:] * w[0] ** 2 * d[1:] ** 2 / (d[1:] ** 2 + same**2), weight)
            mixture = weights / weights.sum(), np.append(np.log(d), centre), np.append(np.full(len(d), near), width)
            sigma = pt.exp(pm.NormalMixture("log_sd", *mixture)) / per_sigma

        students = np.array([numbers(f"coef[{term}] ~ StudentT(#, 0, hypot(#, #·sd))", text) for term in terms])
        scales = pt.sqrt(students[:, 1] ** 2 + (students[:, 2] * per_sigma * sigma) ** 2)
        correlation = numbers("with correlations of # for", text)
        matrix = np.array([[1, *correlation], [*correlation, 1]]) if correlation else np.eye(1)
        t = pm.MvStudentT("t", nu=students[0, 0], mu=np.zeros(len(terms)), scale=matrix)
        coef = scales * t

        if load := numbers("log(load@#) ~ Normal(#, #) at age = #", text):
            intercept = pm.Normal("log_load", *load[1:3]) - sigma * stats.gumbel_l.ppf(load[0]) - coef[0] * load[3]
        else:
            intercept = pm.Flat("at_means", initval=x.mean()) - (coef * means).sum()
        z = (x - intercept - (columns * coef).sum(axis=1)) / sigma
        log_s = -pt.exp(pt.minimum(z, 50))
        log_f = pt.log1mexp(pt.clip(log_s, -500, -1e-200))
        if not load:
            assert "the density of the intercept was Σ wᵢ·F′(zᵢ)/(π·sigma·√(F(zᵢ)·(1 − F(zᵢ))))" in text
            pm.Potential("location", pt.logsumexp(np.log(w / np.pi) + z + log_s - (log_f + log_s) / 2) - pt.log(sigma))
        assert "the risk at its load if it was left-censored and 1 − that risk if it was right-censored" in text
        pm.Potential("likelihood", pt.where(injured, log_f, log_s).sum())
        pm.Deterministic("loads", intercept + (coef * point).sum() + sigma * stats.gumbel_l.ppf(RISKS))
        settings = {"chains": 2, "random_seed": 1, "progressbar": False, "target_accept": 0.95}
        trace = pm.sample(6000, nuts_sampler="nutpie", compute_convergence_checks=False, **settings)
    return np.exp(np.quantile(trace.posterior["loads"].to_numpy().reshape(-1, 3), [0.5, 0.025, 0.975], axis=0).T)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("options", "at"),
    [
        ({"covariates": "age + sex", "at": {"age": 45, "sex": "m"}}, {"age": 45, "sex[T.m]": 1}),
        ({"covariates": "age", "at": {"age": 30}, "prior": {"load@0.1": (3, 4), "shape": (2, 9)}}, {"age": 30}),
    ],
    ids=["default", "stated"],
)
def test_plain_pymc_gives_our_limits_from_the_paragraph_alone(options, at, tmp_path):
    table = br.datasets.simulated_impacts()
    fit = br.fit(br.read(table, load="force_kN", severity="ais", at_least=2), max_refits=0, **options)
    assert_same_band(rebuilt(paragraph(fit, tmp_path), table, at), credible(fit), 0.06)


def sentences(fit):
    """Those on the model and its priors, which need no posterior."""
    from bayesrisk.analysis.prior_summary import prior_summaries
    from bayesrisk.output.outlines.model_text import likelihood_sentences
    from bayesrisk.output.outlines.prior_text import prior_sentences

    analysis = fit._subject
    return " ".join([*likelihood_sentences(analysis), *prior_sentences(analysis, prior_summaries(analysis))])


@pytest.mark.parametrize(
    ("data", "options", "phrases"),
    [
        # Four of the seven injured have two finite bounds, so e = 0.5714.
        (tiny(), {}, ["0.4286·Σᵢ Σⱼ", "+ 0.5914·Normal(0.6931, 1.5)", "derivative by the load if it was exact"]),
        # The loads run from 3.1 to 7.9, so U = 4.8.
        (tiny(), {"family": "normal"}, ["z = (load − intercept)/sigma", "Normal(2.262, 1.5)", "(d² + 0.048²)"]),
        (tiny(), {"family": "weibull3", "min_shape": 1}, ["log(load − threshold)", "Uniform(0, the lower of 4.6"]),
        (tiny(), {"family": "gamma"}, ["P(1/sigma², exp(z))", "/(π·√(F(zᵢ)", "sigma·√(1 + sigma²)"]),
        (tiny(), {"family": "weibull+weibull"}, ["log(median[2]) = log(median[1]) + gap", "logit(weight) ~ Normal"]),
        (
            tiny(),
            {"family": "average", "families": "weibull,lognormal"},
            ["For lognormal, on the logarithmic axis, the thresholds' standard"],
        ),
        (tiny(), {"prior": "jeffreys"}, ["Jeffreys': flat in intercept and log(sigma)."]),
        (made_up_yes_no("femurs"), {"prior": "jeffreys"}, ["the root of the determinant"]),
        (made_up_yes_no("donors"), {"group": "donor"}, ["Normal(0, group_sd)", "k = hypot(sd, group_sd)/sd"]),
        (br.read(made_up("two_failures"), load="hours", event="failed"), {}, ["log(sd) ~ Normal(0.6931, 1.5)"]),
    ],
)
def test_every_kind_of_curve_says_its_own_formulas(data, options, phrases):
    text = sentences(br.fit(data, **options))
    assert [phrase for phrase in phrases if phrase not in text] == []
