"""`Fit`: what an analyst holds after fitting. Each method is a thin call into the module that does the work."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice, ReliabilityWarning, unknown
from bayesrisk.analysis import answers, parts, tables, whatif
from bayesrisk.analysis.document import document_of
from bayesrisk.analysis.notices import notices_of
from bayesrisk.analysis.options import (
    Names,
    Numbers,
    bands_of,
    number_of,
    numbers_of,
    range_of,
    share_of,
    shares_of,
)
from bayesrisk.analysis.prediction import predict
from bayesrisk.analysis.presentation import Presentable
from bayesrisk.analysis.record import Record, as_records, plain
from bayesrisk.analysis.state import State
from bayesrisk.bayes.inference_data import to_datatree
from bayesrisk.classical.historical import median_ranks
from bayesrisk.classical.nonparametric import turnbull
from bayesrisk.classical.trend import trend_test
from bayesrisk.data.files.sources import Source, open_table
from bayesrisk.data.observations import Observations, entries_of
from bayesrisk.data.reader import as_observations
from bayesrisk.influence import glm
from bayesrisk.influence.masking import group_effect
from bayesrisk.model.covariates import Point

RowNames = int | str | Iterable[int | str]


class Fit(Presentable):
    """A fitted risk curve, made by `bayesrisk.fit` or `bayesrisk.open_fit`. It never changes.

    Throughout, `at` gives covariate values that differ from the fit's own, and `level`, `risks` and `bands`
    default to the fit's. In a table, a limit is infinite if it is unbounded, and NaN if the method has none.
    """

    _kind = "fit"

    def __init__(self, state: State) -> None:
        self._state: State
        vars(self)["_state"] = state

    @property
    def data(self) -> Observations:
        """The observations that were fitted."""
        return self._state.setup.data

    @property
    def family(self) -> str:
        return self._state.model.curve.name

    @property
    def mle(self) -> Record:
        """The "mle" part of `to_dict`: status, reason, parameters, loglik, aic, aicc, g, g_no_trend."""
        return self._part("mle", parts.mle_part)

    @property
    def map(self) -> Record | None:
        """The mode of the PyMC model under flat priors, with its difference from the MLE."""
        return self._part("map", parts.map_part) if self._state.priors else None

    @property
    def posterior(self) -> Record | None:
        """The priors, each parameter's summary, and the sampler's checks."""
        return self._part("posterior", parts.posterior_part) if self._state.priors else None

    @property
    def loo(self) -> Record | None:
        """elpd, se and p of leave-one-out, with refits where importance sampling fails."""
        return Record(plain(self._state.loo.totals)) if self._state.loo else None

    @property
    def warnings(self) -> tuple[Record, ...]:
        """Each has a `code` and a `message`; the gravest comes first."""
        if self._state.saved_result is not None:
            return tuple(map(Record, self.to_dict()["warnings"]))
        return as_records(notices_of(self._state))

    @cached_property
    def model(self) -> Any:
        """The `pymc.Model` of the posterior. Extending it does not change this fit."""
        from bayesrisk.bayes.pymc_model import public_model

        return public_model(self._state.setup, self._state.needed_priors)

    @cached_property
    def idata(self) -> Any:
        """ArviZ's DataTree, with the log-likelihood of each specimen."""
        setup = self._state.setup
        return to_datatree(self._state.posterior, setup.index, setup.data.count, setup.groups).copy(deep=True)

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `--json` prints it."""
        return document_of(self._state)

    def summary(self) -> pd.DataFrame:
        """A line for each parameter: the MLE with its standard error, the MAP, and the posterior."""
        return parts.summary_table(self.mle, self.map, self.posterior)

    def load_at(
        self,
        risks: Numbers | None = None,
        *,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
    ) -> pd.DataFrame:
        """The load at each risk: risk, method, estimate, lower, upper, width, grade, extrapolated."""
        state = self._state
        return tables.load_table(
            state, self._risks(risks), state.setup.x_at(at), state.level(level), self._methods(bands)
        )

    def risk_at(
        self,
        loads: Numbers,
        *,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
    ) -> pd.DataFrame:
        """The risk at each load: load, method, estimate, lower, upper, extrapolated."""
        state = self._state
        return tables.risk_table(
            state, self._loads(loads), state.setup.x_at(at), state.level(level), self._methods(bands)
        )

    def density_at(self, loads: Numbers, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The density of thresholds: load, method ("mle" or "posterior"), estimate, lower, upper."""
        state = self._state
        return tables.rate_table(state, self._loads(loads), state.setup.x_at(at), state.level(level), hazard=False)

    def hazard_at(self, loads: Numbers, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The density divided by the chance of no injury, in the form of `density_at`."""
        state = self._state
        return tables.rate_table(state, self._loads(loads), state.setup.x_at(at), state.level(level), hazard=True)

    def predict(
        self,
        table: Source,
        *,
        load: str,
        label: str | None = None,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
        drop_missing: bool = False,
        sheet: str | int | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> pd.DataFrame:
        """The risk of each row of a file or DataFrame, from its own covariates; `attrs["warnings"]` has the rest.

        By default the bands are the posterior's and the Wald one, or the profile where Wald theory fails.
        """
        state = self._state
        if bands is None:
            bands = [
                "profile" if state.estimate.status == "boundary" else "wald",
                *(["posterior"] * bool(state.priors)),
            ]
        wanted = [load, *state.setup.covariates.levels]
        source = open_table(table, wanted, sheet=sheet, decimal=decimal, encoding=encoding)
        methods = tables.methods_of(state, self._bands(bands))
        found, notices = predict(state, source, load, label, at or {}, state.level(level), methods, drop_missing)
        found.attrs["warnings"] = plain(notices)
        return found

    def predictive_risk(self, loads: Numbers, *, at: Point | None = None) -> pd.DataFrame:
        """The posterior mean risk, which is the chance that one new specimen is injured: load, risk."""
        values = self._loads(loads)
        risks = answers.predictive_risk(self._state, values, self._state.setup.x_at(at))
        return pd.DataFrame({"load": values, "risk": risks})

    def exceedance(self, loads: Numbers, limit: float, *, at: Point | None = None) -> pd.DataFrame:
        """The posterior probability that the risk at each load exceeds `limit`: load, limit, probability."""
        return answers.exceedance(self._state, self._loads(loads), share_of(limit, "limit"), self._state.setup.x_at(at))

    def safe_load(self, risk: float, credibility: float = 0.95, *, at: Point | None = None) -> pd.DataFrame:
        """The highest load that keeps the risk under `risk`, beside the one-sided classical limits."""
        shares = share_of(risk, "--safe-risk"), share_of(credibility, "--credibility")
        return answers.safe_loads(self._state, *shares, self._state.setup.x_at(at))

    def next_load(self, risk: float = 0.25, *, at: Point | None = None, loads: Numbers | None = None) -> Record:
        """The `load`, among `loads` if given, at which one more test narrows the load at `risk` most."""
        candidates = None if loads is None else self._loads(loads)
        return Record(
            answers.next_load(self._state, share_of(risk, "--next-load"), self._state.setup.x_at(at), candidates)
        )

    def sensitivity(self, risks: Numbers | None = None, *, at: Point | None = None) -> pd.DataFrame:
        """Power-scaling sensitivity of each load: risk, prior, likelihood, decided_by."""
        return answers.sensitivity_table(self._state, self._risks(risks), self._state.setup.x_at(at))

    def predictive_check(self) -> pd.DataFrame:
        """Observed against predicted injuries by load interval, under the design that was tested."""
        return parts.predictive_part(self._state).copy()

    def influence(
        self, risk: float | None = None, *, at: Point | None = None, parameter: str | None = None
    ) -> pd.DataFrame:
        """Each specimen's effect on g(load) at `risk`, or on a `parameter`: with all data minus without it."""
        places = self._state.model.curve.places
        if parameter is not None and parameter not in places:
            raise unknown("parameter", parameter, places)
        return parts.influence_of(self._state, replace(self._state.target(risk, at), parameter=parameter))

    def masking(self, risk: float | None = None, *, at: Point | None = None) -> pd.DataFrame:
        """The groups, proposed by l_max, whose joint effect single deletions miss."""
        return parts.masking_of(self._state, self._state.target(risk, at))

    def group_influence(self, rows: RowNames, risk: float | None = None, *, at: Point | None = None) -> Record:
        """The joint effect of all specimens in the given rows, in the form of a line of `masking`."""
        state, entries = self._state, entries_of(self.data, rows)
        return Record(plain(group_effect(state.setup, state.classical, state.loo, state.target(risk, at), entries)))

    def loo_curves(
        self,
        loads: Numbers,
        rows: RowNames | None = None,
        *,
        at: Point | None = None,
        level: float | None = None,
    ) -> pd.DataFrame:
        """The posterior curve without one specimen of each row: row, load, estimate, lower, upper, shift."""
        state = self._state
        entries = np.arange(len(self.data)) if rows is None else np.flatnonzero(entries_of(self.data, rows))
        return answers.loo_curves(state, entries, self._loads(loads), state.setup.x_at(at), state.level(level))

    def aitkin_clayton(self) -> Record:
        """The parameters by the Poisson iteration behind the one-step GLM estimate. They equal the MLE's."""
        model = self._state.model
        if not glm.is_defined(model) or not self._state.estimate.exists:
            raise InputError(
                "The Poisson iteration needs a free weibull with an MLE, and exact and uninjured rows only."
            )
        return Record(plain(model.curve.named(glm.aitkin_clayton(model))))

    def nonparametric(self) -> pd.DataFrame:
        """Turnbull's curve, without covariates: it rises to `risk` somewhere from `lower` to `upper`."""
        steps = turnbull(self._state.model.rows)
        return pd.DataFrame({"lower": steps.lower, "upper": steps.upper, "risk": steps.risk})

    def median_ranks(self, level: float | None = None) -> pd.DataFrame:
        """The older limits from rank tables, without covariates: load, rank, estimate, lower, upper."""
        return median_ranks(self._state.model.rows, self._state.level(level))

    def trend_test(self, permutations: int = 2000) -> Record:
        """A permutation test of "no trend with load": g, g_no_trend, p_value, permutations, seed."""
        state = self._state
        return Record(
            trend_test(state.model, permutations, state.options.seed, state.runner) | {"seed": state.options.seed}
        )

    def without(self, rows: RowNames) -> "Fit":
        """The same analysis, with the same priors, without all specimens of the given rows or labels."""
        return Fit(whatif.without(self._state, entries_of(self.data, rows)))

    def drop_above(self, load: float) -> "Fit":
        """The same analysis without the specimens that were loaded above `load`."""
        return Fit(whatif.drop_above(self._state, number_of(load, "--drop-above")))

    def scale_injured(self, factor: float) -> "Fit":
        """The same analysis with the injured specimens' loads multiplied by `factor`."""
        return Fit(whatif.scale_injured(self._state, number_of(factor, "--scale-injured")))

    def refit(self, data: Observations | pd.DataFrame) -> "Fit":
        """The same analysis of other data."""
        return Fit(whatif.on_data(self._state, as_observations(data)))

    def difference(
        self, other: "Fit", over: str | tuple[float, float] | None = None, *, at: Point | None = None
    ) -> Record:
        """The `largest` difference in risk between two curves, and its `load`; by default over shared loads."""
        return Record(
            whatif.difference(self._state, other._state, None if over is None else range_of(over, "--over"), at)
        )

    def plot(self, ax: Any = None, kind: str = "curve", **options: Any) -> Any:
        """Draws a figure on matplotlib axes, and returns them. docs/figures.md lists the kinds and options."""
        from bayesrisk.output.figures.catalogue import plot_fit

        return plot_fit(self, ax, kind, options)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes one netCDF file, which `bayesrisk.open_fit` and ArviZ open."""
        from bayesrisk.output.saved import save_fit

        return save_fit(self, path)

    def export(
        self,
        path: str | os.PathLike[str],
        *,
        loads: Numbers | None = None,
        at: Point | None = None,
        level: float | None = None,
    ) -> Path:
        """Writes the curve and its bands as .csv, .xlsx, or LS-DYNA keywords (.k, .key, .dyn)."""
        from bayesrisk.output.exports import export_curve

        return export_curve(self, path, None if loads is None else self._loads(loads), at, self._state.level(level))

    def _part(self, name: str, build: Any) -> Record:
        return Record(self.to_dict()[name] if self._state.saved_result else plain(build(self._state)))

    def _risks(self, risks: Numbers | None) -> np.ndarray:
        return shares_of(self._state.options.risks if risks is None else risks, "risks")

    def _loads(self, loads: Numbers) -> np.ndarray:
        values = numbers_of(loads, "loads")
        if self._state.model.curve.axis.log and values.min() < 0:
            raise InputError(
                f"The load {values.min():g} is negative, and a {self.family} curve starts at 0. Give its magnitude."
            )
        return values

    def _bands(self, bands: Names | None) -> list[str] | None:
        return None if bands is None else list(bands_of(bands))

    def _methods(self, bands: Names | None) -> list[str]:
        """The bands to give; what is asked for and cannot be given is said in a Python warning."""
        state, asked = self._state, self._bands(bands)
        methods = tables.methods_of(state, asked)
        missing = [Notice("no-mle", str(state.estimate.reason))] if len(methods) < len(asked or [None]) else []
        for notice in [*missing, *tables.band_notices(state, methods)]:
            warnings.warn(notice.message, ReliabilityWarning, stacklevel=3)
        return methods
