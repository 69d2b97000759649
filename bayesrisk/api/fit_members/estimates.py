"""What was fitted, and its parameters."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayesrisk.analysis.averaging import family_weights, model_of_fit
from bayesrisk.analysis.document import (
    parameter_table,
    reported_across_families,
    reported_map,
    reported_mle,
    reported_posterior,
)
from bayesrisk.analysis.estimates import loo_summary, mle_point_summary, profile_limits, term_table
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.record import Deferred, Record
from bayesrisk.api.result import Result
from bayesrisk.bayes.for_arviz import for_arviz
from bayesrisk.bayes.inference_data import holds_pointwise, to_datatree
from bayesrisk.data.observations import Observations

if TYPE_CHECKING:
    import pymc as pm
    from xarray import DataTree


class Estimates(Result[Analysis]):
    @property
    def data(self) -> Observations:
        """The observations that were fitted."""
        return self._subject.data

    @property
    def family(self) -> str:
        """The family's name, such as "weibull"."""
        return self._subject.family

    @property
    def mle(self) -> Record:
        """The maximum-likelihood estimate, as under "mle" in the JSON.

        Returns
        -------
        Record
            `status` is "ok", "boundary" or "none", and `reason` explains the last two. `parameters` has each one's
            `estimate`, `se`, and profile limits, `lower` and `upper`. Then come `loglik`, `aic`, `aicc`, Koch's `g` =
            exp(lnL/n), and `g_no_trend`, which is G for one risk at all loads.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.mle.status, round(fit.mle.parameters["shape"].estimate, 2)
        ('ok', 5.91)
        """
        analysis = self._subject
        if analysis.saved_result is not None:
            return Record(reported_mle(analysis))
        mle = plain(mle_point_summary(analysis))
        for name, values in mle["parameters"].items():
            values["lower"] = Deferred(partial(_profile_limit, analysis, name, "lower"))
            values["upper"] = Deferred(partial(_profile_limit, analysis, name, "upper"))
        return Record(mle)

    @property
    def terms(self) -> pd.DataFrame:
        """Whether each covariate matters, by a likelihood-ratio test beside the others.

        Returns
        -------
        DataFrame
            For each `term`, the statistic `lr`, its `df` and its `p_value`. They are NaN without an MLE, with `group`,
            and for a mixture. A main effect is tested without its interactions.

        Examples
        --------
        >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
        >>> fit.terms[["term", "df"]]
           term  df
        0  temp   1
        """
        return term_table(self._subject).copy()

    @property
    def families(self) -> pd.DataFrame | None:
        """The weights of an average's families.

        Returns
        -------
        DataFrame or None
            For each `family`, its posterior probability `weight`, and its `aic_weight` by AICc. None for other fits.

        Examples
        --------
        >>> br.fit(br.datasets.simulated_femurs(), "average", bayes=False).families["family"].tolist()
        ['weibull', 'lognormal', 'loglogistic', 'frechet']
        """
        return family_weights(self._subject) if self._subject.is_average else None

    @property
    def across_families(self) -> pd.DataFrame | None:
        """The loads that `family="average"` would give, to see how much the fit's own family matters.

        Returns
        -------
        DataFrame or None
            As from `load_at`. None unless the family is one of that average's four, with a free shape and no `group`.
        """
        table = reported_across_families(self._subject)
        return None if table is None else table.copy()

    @property
    def map(self) -> Record | None:
        """The mode of the PyMC model under flat priors. It should equal the MLE, and so checks it.

        Returns
        -------
        Record or None
            `parameters`, `loglik`, and the largest relative `difference_from_mle`. None for a classical fit.
        """
        return _optional_record(reported_map(self._subject))

    @property
    def posterior(self) -> Record | None:
        """The posterior in brief, as under "posterior" in the JSON.

        Returns
        -------
        Record or None
            `priors`; `parameters`, each with its median (`estimate`), `mode`, `lower`, `upper`, `rhat` and `ess`; and
            the sampler's `divergences`, `passed`, `chains`, `draws` and `target_accept`. None for a classical fit.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> shape = fit.posterior.parameters["shape"]
        >>> shape.lower < shape.estimate < shape.upper
        True
        """
        return _optional_record(reported_posterior(self._subject))

    @property
    def loo(self) -> Record | None:
        """Leave-one-out cross-validation by importance sampling, with refits where that fails.

        Returns
        -------
        Record or None
            `elpd` with its `se`, the effective number of parameters `p`, and the number of rows `refitted`. None for
            a classical fit, and for a table that is too large.
        """
        return _optional_record(plain(loo_summary(self._subject)))

    @cached_property
    def model(self) -> "pm.Model":
        """The `pymc.Model` of the posterior. Extending it does not change this fit."""
        return model_of_fit(self._subject)

    @cached_property
    def idata(self) -> "DataTree":
        """The draws as ArviZ's DataTree, with the log-likelihood of each specimen."""
        setup = self._subject.setup
        return to_datatree(self._subject.posterior, setup.index, setup.data.count, setup.groups).copy(deep=True)

    def to_arviz(self) -> Any:
        """The draws in the form that `import arviz` and PyMC's predictive functions take, on any Python.

        Returns
        -------
        InferenceData or DataTree
            The former on Python 3.11, which has ArviZ 0. It is a new copy of `idata`, whose `observed_data` is what
            the tests recorded: `injured` (1 or 0); and `specimens`, which is the load at which each test ended if every
            failure is exact, and else `injured` again. `posterior_predictive` has the same for the tests run again on
            each draw, so that ArviZ's predictive checks compare like with like. The loads are in `constant_data`.

        Examples
        --------
        >>> import arviz as az
        >>> trace = br.fit(br.datasets.simulated_femurs()).to_arviz()
        >>> list(az.summary(trace, var_names=["shape", "scale"]).index)
        ['shape', 'scale']
        """
        analysis = self._subject
        setup, posterior = analysis.setup, analysis.posterior
        tree = to_datatree(posterior, setup.index, setup.data.count, setup.groups).copy(deep=True)
        specimens = np.repeat(setup.index, setup.data.count) if holds_pointwise(posterior) else setup.index
        return for_arviz(tree, posterior, analysis.priors, specimens, analysis.options.seed)

    def summary(self) -> pd.DataFrame:
        """The parameters by each estimator, side by side.

        Returns
        -------
        DataFrame
            A line for each parameter, with `mle` and `se`. With a posterior also `map`, `posterior` (the median),
            `lower`, `upper`, `mode`, `rhat` and `ess`. Last come `profile_lower` and `profile_upper`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.summary()[["mle", "se"]].round(2)
                    mle    se
        parameter
        intercept  1.57  0.09
        sigma      0.17  0.09
        shape      5.91  3.27
        scale      4.80  0.43
        """
        return parameter_table(self._subject)


def _profile_limit(analysis: Analysis, name: str, side: str) -> float | None:
    return plain(profile_limits(analysis)[name][side])


def _optional_record(items: Mapping[str, Any] | None) -> Record | None:
    return None if items is None else Record(items)
