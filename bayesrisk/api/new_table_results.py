"""The results of applying a curve to a population, and to new tests."""

import pandas as pd

from bayesrisk.api.result import Study
from bayesrisk.studies.population import Population
from bayesrisk.studies.validation import ValidationStudy


class MeanRisk(Study[Population]):
    """The mean risk in a population, made by `Fit.mean_risk`. Print it for a summary."""

    @property
    def table(self) -> pd.DataFrame:
        """The mean risk by each method.

        Returns
        -------
        DataFrame
            `method` ("wald" or "posterior"), `estimate`, `lower` and `upper`; and the posterior mean, `predictive`.
        """
        return self._subject.table.copy()


class Validation(Study[ValidationStudy]):
    """How a curve did on new tests, made by `Fit.validate`. Print it for a summary."""

    @property
    def scores(self) -> pd.DataFrame:
        """The scores of the MLE's risks, and of the posterior's mean risks.

        Returns
        -------
        DataFrame
            For each `method`: the `specimens`; the injuries `observed` and `expected`, with the `p_value` of their
            difference; `brier`, and `brier_no_trend` for one risk at all loads; `logscore`, `auroc` and `gamma`.
        """
        return self._subject.scores.copy()

    @property
    def calibration(self) -> pd.DataFrame:
        """The share injured against the predicted risk, in classes of about equal size.

        Returns
        -------
        DataFrame
            For each `method` and class: `specimens`, the mean risk `predicted`, and the share `observed` with its
            `lower` and `upper` limits.
        """
        return self._subject.calibration.copy()
