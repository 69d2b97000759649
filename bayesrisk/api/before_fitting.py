"""What can be had without a fit: the PyMC model alone, and curves from the prior alone."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesrisk import _defaults
from bayesrisk._arguments import Names, Numbers, Pairs, numbers_of, whole_number
from bayesrisk._parallel import Runner
from bayesrisk.analysis.averaging import model_of_fit
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.options import Options
from bayesrisk.api.arguments import arguments_of, specification_of
from bayesrisk.api.earlier_fits import Saved, priors_of
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.priors.prior import Named
from bayesrisk.bayes.priors.stated import named_and_stated, with_stated
from bayesrisk.data.observations import Observations
from bayesrisk.data.reader import as_observations
from bayesrisk.model.setup import set_up
from bayesrisk.model.specification import model_at_loads

if TYPE_CHECKING:
    import pymc as pm


def build_model(
    data: Observations | pd.DataFrame,
    family: str = _defaults.FAMILY,
    *,
    families: Names | None = None,
    covariates: Names | None = None,
    sigma_covariates: Names | None = None,
    background: bool = False,
    ceiling: bool = False,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
    mode: str | None = None,
    prior: Pairs = None,
    prior_from: Saved | None = None,
    discount: float | None = None,
) -> "pm.Model":
    """The PyMC model that `fit` would sample, to extend by hand and give to `pymc.sample`.

    Parameters
    ----------
    data : Observations or DataFrame
        What `bayesrisk.read` returned, or one of the tables in `bayesrisk.datasets`.
    family, families, covariates, sigma_covariates, background, ceiling, group, mode
        The model, as `fit` takes it.
    fix, min_shape, min_threshold, max_threshold
        What is known for certain, as `fit` takes it.
    prior, prior_from, discount, at
        The priors, and the covariate values to which those on loads refer, as `fit` takes them.

    Returns
    -------
    pymc.Model
        It has a Deterministic for each parameter, and one observed variable, `specimens`. An average's families are
        sampled once here, for their weights.

    Examples
    --------
    >>> model = br.build_model(br.datasets.simulated_femurs(), prior={"median": (3, 6)})
    >>> [variable.name for variable in model.observed_RVs]
    ['specimens']
    """
    specification = specification_of(**arguments_of(specification_of, locals()))
    setup = set_up(as_observations(data), specification)
    return model_of_fit(Analysis(setup, Options(), priors_of(setup, prior, prior_from, discount), Runner()))


def prior_curves(
    loads: Numbers,
    family: str = _defaults.FAMILY,
    *,
    prior: Pairs = None,
    curves: int = _defaults.PRIOR_CURVES,
    seed: int | None = None,
) -> pd.DataFrame:
    """Risk curves drawn from the priors, to see what they claim before any test is run.

    Parameters
    ----------
    loads : sequence of float
        The planned loads. A default prior follows them as it would follow tested loads.
    family : str
        The distribution of the thresholds, named as in `fit`.
    prior : str or mapping, optional
        The priors, as `fit` takes them.
    curves : int
        How many curves to draw.
    seed : int, optional
        The same seed gives the same curves.

    Returns
    -------
    DataFrame
        Risks, with a row for each distinct load and a column for each curve.

    Examples
    --------
    >>> br.prior_curves([3, 4, 5, 6], prior={"median": (3, 6)}, curves=50, seed=1).shape
    (4, 50)
    """
    values = np.unique(numbers_of(loads, "loads"))
    model = model_at_loads(specification_of(family), values)
    named, statements = named_and_stated(prior)
    priors = with_stated(default_priors(model, named=named or Named.DEFAULT), model, statements, np.empty(0))
    drawn = draw_prior(
        model,
        priors,
        whole_number(curves, "curves", 1, 100_000),
        np.random.default_rng(_defaults.SEED if seed is None else seed),
    )
    return pd.DataFrame(drawn.risk(np.empty(0), values).T, index=pd.Index(values, name="load"))
