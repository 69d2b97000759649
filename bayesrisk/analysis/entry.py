"""`bayesrisk.fit`, and the two other ways into a model: the PyMC model alone, and the prior alone."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._parallel import Runner
from bayesrisk.analysis.options import (
    Names,
    Numbers,
    Options,
    mapping_of,
    number_of,
    numbers_of,
    whole_number,
)
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.state import State, check_posterior_cost
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.earlier import with_earlier
from bayesrisk.bayes.placement import draw_prior
from bayesrisk.bayes.priors import Priors, default_priors, with_stated
from bayesrisk.classical.bootstrap import check_repeats
from bayesrisk.data.observations import Observations
from bayesrisk.data.reader import as_observations
from bayesrisk.model.specification import Setup, Specification, model_at_loads, set_up

Pairs = Mapping[str, Any] | Names | None
Saved = Fit | str | os.PathLike[str]


def fit(
    data: Observations | pd.DataFrame,
    family: str = "weibull",
    *,
    covariates: Names | None = None,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
    bayes: bool = True,
    prior: Pairs = None,
    prior_from: Saved | None = None,
    discount: float | None = None,
    draws: int = 1000,
    seed: int | None = None,
    level: float = 0.95,
    risks: Numbers = (0.05, 0.25, 0.5),
    bands: Names = ("wald", "profile"),
    resamples: int = 1000,
    grade_limits: Numbers = (0.5, 1.0, 1.5),
    influence_risk: float = 0.5,
    dfbetas_limit: float | None = None,
    k_limit: float | None = None,
    max_refits: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Fit:
    """Fits a risk curve to what `bayesrisk.read` returned. The costly parts are computed on first use.

    Each argument means what the flag of the same name does; see `bayesrisk fit --help`. `at`, `fix` and
    `prior` are mappings, such as `prior={"median": (3, 6), "shape": pm.Gamma.dist(4, 1)}`.
    """
    options = Options.checked(
        level=level,
        risks=risks,
        bands=bands,
        grade_limits=grade_limits,
        bayes=bayes,
        draws=draws,
        seed=seed,
        resamples=resamples,
        influence_risk=influence_risk,
        dfbetas_limit=dfbetas_limit,
        k_limit=k_limit,
        max_refits=max_refits,
    )
    specification = specification_of(family, covariates, at, fix, min_shape, min_threshold, max_threshold, group)
    setup = set_up(as_observations(data), specification)
    if "bootstrap" in options.bands:
        check_repeats(options.resamples, setup.model.rows.specimens, "--resamples")
    priors = None
    if bayes:
        check_posterior_cost(setup.model, options.draws)
        priors = _priors(setup, prior, prior_from, discount)
    elif (
        prior or prior_from is not None or discount is not None or any(b.startswith("posterior") for b in options.bands)
    ):
        raise InputError("Priors and credible bands need the posterior. Leave out either them or --no-bayes.")
    return Fit(State(setup, options, priors, Runner(jobs, scheduler, progress)))


def build_model(
    data: Observations | pd.DataFrame,
    family: str = "weibull",
    *,
    covariates: Names | None = None,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
    prior: Pairs = None,
    prior_from: Saved | None = None,
    discount: float | None = None,
) -> Any:
    """The `pymc.Model` that `fit` would sample, to extend by hand and give to `pymc.sample`."""
    from bayesrisk.bayes.pymc_model import public_model

    specification = specification_of(family, covariates, at, fix, min_shape, min_threshold, max_threshold, group)
    setup = set_up(as_observations(data), specification)
    return public_model(setup, _priors(setup, prior, prior_from, discount))


def prior_curves(
    loads: Numbers,
    family: str = "weibull",
    *,
    prior: Pairs = None,
    curves: int = 200,
    seed: int | None = None,
) -> pd.DataFrame:
    """Risk curves drawn from the priors, before any test is run: a row for each load, a column for each curve.

    `loads` are the planned ones; any default prior follows them as it would follow tested loads.
    """
    values = np.unique(numbers_of(loads, "loads"))
    model = model_at_loads(Specification(family), values)
    priors = with_stated(default_priors(model), model, mapping_of(prior, "--prior"), np.empty(0))
    theta = draw_prior(model, priors, whole_number(curves, "curves", 1, 100_000), np.random.default_rng(seed))
    return pd.DataFrame(Draws(model.curve, theta).risk(np.empty(0), values).T, index=pd.Index(values, name="load"))


def specification_of(
    family: str,
    covariates: Names | None = None,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
) -> Specification:
    if covariates is not None and not isinstance(covariates, str):
        covariates = " + ".join(name if name.isidentifier() or "(" in name else f"`{name}`" for name in covariates)
    fixed = {name: number_of(value, f"--fix {name}") for name, value in mapping_of(fix, "--fix").items()}
    flags = {"--min-shape": min_shape, "--min-threshold": min_threshold, "--max-threshold": max_threshold}
    shape, low, high = (None if value is None else number_of(value, flag) for flag, value in flags.items())
    formula = (covariates or "").strip() or None
    return Specification(family, formula, mapping_of(at, "--at"), fixed, shape, low, high, group)


def opened(saved: Saved) -> Fit:
    if isinstance(saved, Fit):
        return saved
    from bayesrisk.output.saved import open_fit

    return open_fit(saved)


def _priors(setup: Setup, stated: Pairs, earlier: Saved | None, discount: float | None) -> Priors:
    priors = default_priors(setup.model)
    if earlier is not None:
        share = 0.5 if discount is None else discount
        priors = with_earlier(priors, setup.model, opened(earlier)._state.posterior, share)
    elif discount is not None:
        raise InputError("--discount applies to an earlier study. Give --prior-from too, or leave it out.")
    if not stated:
        return priors
    return with_stated(priors, setup.model, mapping_of(stated, "--prior"), setup.covariates.row(setup.at))
