"""The results of looking ahead from a fit: a survivor's curve, a forecast, and a running series."""

import pandas as pd

from bayesrisk import _defaults
from bayesrisk._arguments import Names, Numbers, share_of
from bayesrisk._errors import InputError
from bayesrisk.analysis.survivors import why_no_limits
from bayesrisk.analysis.tables import available_bands
from bayesrisk.api.arguments import checked_level, checked_loads, checked_risks
from bayesrisk.api.result import Study
from bayesrisk.model.methods import Band, bands_of
from bayesrisk.planning.programme import RunningSeries
from bayesrisk.studies.forecast import FleetForecast
from bayesrisk.studies.survivor import SurvivorStudy


class Survivor(Study[SurvivorStudy]):
    """The curve of a specimen that has survived a load, made by `Fit.given`. Its loads are counted from 0."""

    def load_at(
        self, risks: Numbers | None = None, *, level: float | None = None, bands: Names | None = None
    ) -> pd.DataFrame:
        """The load at each of the survivor's risks, with the limits of each band.

        Parameters
        ----------
        risks : float or sequence of float, optional
            Risks between 0 and 1. By default the fit's.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        bands : str or sequence of str, optional
            The methods for the limits. By default the fit's. There are no simultaneous confidence bands.

        Returns
        -------
        DataFrame
            The columns of `Fit.load_at`, and `remaining`: the estimate less the load that was survived.

        Examples
        --------
        >>> survivor = br.fit(br.datasets.simulated_femurs(), bayes=False).given(4)
        >>> survivor.load_at(0.25, bands="wald")[["estimate", "remaining"]].round(2)
           estimate  remaining
        0      4.44       0.44
        """
        analysis = self._subject.analysis
        return self._subject.loads_table(
            checked_risks(analysis, risks), checked_level(analysis, level), self._checked_bands(bands)
        )

    def risk_at(self, loads: Numbers, *, level: float | None = None, bands: Names | None = None) -> pd.DataFrame:
        """The survivor's risk at each load, with the limits of each band. Up to the survived load it is 0.

        Parameters
        ----------
        loads : float or sequence of float
            Loads, in the table's unit.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        bands : str or sequence of str, optional
            The methods for the limits. By default the fit's. There are no simultaneous confidence bands.

        Returns
        -------
        DataFrame
            The columns of `Fit.risk_at`. Credible bands also have the mean risk, `predictive`.

        Examples
        --------
        >>> survivor = br.fit(br.datasets.simulated_femurs(), bayes=False).given(4)
        >>> survivor.risk_at([3, 5], bands="wald")["estimate"].round(2).tolist()
        [0.0, 0.61]
        """
        analysis = self._subject.analysis
        return self._subject.risks_table(
            checked_loads(analysis, loads), checked_level(analysis, level), self._checked_bands(bands)
        )

    def safe_load(self, risk: float, credibility: float = _defaults.CREDIBILITY) -> pd.DataFrame:
        """The highest load that keeps the survivor's risk under a limit: a one-sided lower limit.

        Parameters
        ----------
        risk : float
            The highest acceptable risk, between 0 and 1.
        credibility : float
            How sure that is to be, above 0.5. For a classical band it is the confidence level.

        Returns
        -------
        DataFrame
            The columns of `Fit.safe_load`, without a tolerance bound.

        Examples
        --------
        >>> survivor = br.fit(br.datasets.simulated_femurs(), bayes=False).given(4)
        >>> survivor.safe_load(0.1)["load"].between(4, 4.2).tolist()
        [True, True]
        """
        return self._subject.safe_loads(share_of(risk, "--safe-risk"), share_of(credibility, "--credibility"))

    def _checked_bands(self, bands: Names | None) -> list[Band]:
        """One that is asked for and cannot be given is refused. The result's warnings name those of the fit's."""
        analysis = self._subject.analysis
        if bands is None:
            return available_bands(analysis)
        for band in bands_of(bands):
            if not band.is_credible and (
                why := why_no_limits(analysis, band) if analysis.has_mle else "there is no MLE"
            ):
                raise InputError(f"There are no {band} limits: {why}. Ask for another band.")
        return available_bands(analysis, bands_of(bands))


class Forecast(Study[FleetForecast]):
    """The failures to come among units that still run, made by `Fit.forecast`. Print it for a summary."""

    @property
    def table(self) -> pd.DataFrame:
        """The number of failures within each horizon.

        Returns
        -------
        DataFrame
            `horizon`, `method` ("mle" or "posterior"), the number `expected`, and its `lower` and `upper` prediction
            limits. Those are whole numbers, and hold both the doubt about the curve and chance.
        """
        return self._subject.table.copy()


class Programme(Study[RunningSeries]):
    """Whether a test series can stop, made by `Fit.programme`. Print it for a summary."""

    @property
    def remaining(self) -> int | None:
        """The median number of further tests: 0 once the band is narrow enough, and None if tests will hardly do."""
        return self._subject.summary()["remaining"]

    @property
    def table(self) -> pd.DataFrame:
        """Today's band by each method, and the tests that it still needs.

        Returns
        -------
        DataFrame
            `method`, `estimate`, `lower`, `upper` and the relative `width`; the tests `remaining`, by Wald's method
            and by the posterior; and for the posterior, `remaining_lower` and `remaining_upper`, which hold 80% of the
            ways that the series may go.
        """
        return self._subject.table.copy()

    @property
    def history(self) -> pd.DataFrame:
        """The limits test by test, in the table's order. With covariates or groups, each stage is sampled anew.

        Returns
        -------
        DataFrame
            The `specimens` so far, `method`, `estimate`, `lower` and `upper`, at up to 40 stages; or up to 6, if they
            are sampled. A stage at which a method had no sound result has no line for it.
        """
        return self._subject.history.copy()
