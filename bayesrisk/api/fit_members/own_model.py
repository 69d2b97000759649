"""The way out to a PyMC model of the user's own, and the way back."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.result import Result
from bayesrisk.bayes.own_posterior import posterior_of_trace, with_a_row_for_each_entry
from bayesrisk.data.observations import loads_of

if TYPE_CHECKING:
    from pytensor.tensor import TensorVariable


class OwnModel(Result[Analysis]):
    @property
    def specimens(self) -> pd.DataFrame:
        """A line for each specimen, in the order of the PyMC model's dimension `specimen`.

        Returns
        -------
        DataFrame
            Its `row` in the table, from 1; its `load`, which for an interval is the upper end; and whether it was
            `injured`.

        Examples
        --------
        >>> br.fit(br.datasets.simulated_femurs(), bayes=False).specimens.shape
        (12, 3)
        """
        data = self._subject.data
        columns = {"row": data.row, "load": loads_of(data.lower, data.upper), "injured": np.isfinite(data.upper)}
        return pd.DataFrame({name: np.repeat(values, data.count) for name, values in columns.items()})

    def add_priors(self) -> dict[str, "TensorVariable"]:
        """Adds this fit's priors to the PyMC model that is being built.

        Returns
        -------
        dict
            The parameters by name, such as `intercept`, `sigma`, `shape` and `coef`. The model has them too.

        Examples
        --------
        >>> import pymc as pm
        >>> with pm.Model():
        ...     sorted(br.fit(br.datasets.simulated_femurs()).add_priors())
        ['intercept', 'scale', 'shape', 'sigma']
        """
        from bayesrisk.bayes.parts import add_priors

        return add_priors(self._subject.setup, self._subject.needed_priors)

    def add_likelihood(self, *, load: Any = None, location: Any = None, sigma: Any = None) -> "TensorVariable":
        """Adds this fit's specimens to the PyMC model that is being built, as one observed variable.

        The curve's parameters are the model's variables of their usual names, whether from `add_priors` or your own.
        Each argument is one value, or one for each line of `specimens`.

        Parameters
        ----------
        load : tensor, optional
            The true loads, in place of the recorded ones. An interval moves as a whole.
        location : tensor, optional
            In place of the intercept with its covariates and groups: on the logarithm, for a family that starts at 0.
        sigma : tensor, optional
            In place of sigma with its covariates.

        Returns
        -------
        TensorVariable
            The variable `specimens`, of which PyMC can compute the pointwise log-likelihood.

        Examples
        --------
        >>> import pymc as pm
        >>> with pm.Model():
        ...     scale, shape = pm.LogNormal("scale", 1.5, 0.5), pm.Gamma("shape", 4, 1)
        ...     br.fit(br.datasets.simulated_femurs()).add_likelihood().name
        'specimens'
        """
        from bayesrisk.bayes.parts import add_likelihood

        return add_likelihood(self._subject.setup, load, location, sigma)

    def with_posterior(self, trace: Any) -> Self:
        """The same fit with your own draws as its posterior, for limits, figures, `predict`, the report and saving.

        The classical results stay beside it, as those of the plain model. What needs the priors or a refit is left
        out. Influence needs the trace's `log_likelihood`, which `pm.compute_log_likelihood` adds.

        Parameters
        ----------
        trace : InferenceData or DataTree
            From any sampler. Its `posterior` must name the curve's parameters: `intercept` (or `scale`) and `sigma`
            (or `shape`), and any `coef`, `group_sd` and so on.

        Returns
        -------
        Fit
            A new fit. Its warnings say if the chains have not converged.

        Raises
        ------
        InputError
            If a variable is missing. The message names it.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs())
        >>> fit.with_posterior(fit.idata).posterior.sampler
        'own'
        """
        analysis = self._subject
        setup = with_a_row_for_each_entry(analysis.setup)
        posterior = posterior_of_trace(setup, trace)
        return type(self)(Analysis(setup, analysis.options, None, analysis.runner, saved_posterior=posterior))
