"""`bayesrisk.compare`: families side by side, with the older methods and a curve averaged over families."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.analysis import parts
from bayesrisk.analysis.document import FORMAT, versions
from bayesrisk.analysis.entry import fit
from bayesrisk.analysis.notices import fit_notices
from bayesrisk.analysis.options import Names, Numbers, Options, names_of
from bayesrisk.analysis.presentation import Presentable
from bayesrisk.analysis.record import Record, as_records, plain
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import graded, load_limits, long_table, methods_of
from bayesrisk.bayes.draws import Draws
from bayesrisk.classical.historical import NormalCurve, grouped_probit, mertz_weber
from bayesrisk.classical.nonparametric import turnbull
from bayesrisk.data.observations import Observations
from bayesrisk.data.reader import as_observations
from bayesrisk.model.covariates import Point
from bayesrisk.model.families import FAMILIES, components_of

# Closer than these, two families cannot be told apart.
_AIC_GAP = 2.0
_ELPD_GAP = 4.0


def compare(data: Observations | pd.DataFrame, families: Names | None = None, **options: Any) -> "Comparison":
    """Fits each family, by default every single one that the data allow. `options` are those of `fit`.

    A bound on the shape or the threshold goes to the families that have one.
    """
    data, names = as_observations(data), list(FAMILIES) if families is None else names_of(families)
    if not names or "family" in options:
        raise InputError("Name the families to compare as families='weibull,lognormal'.")
    options["seed"] = Options.checked(seed=options.get("seed")).seed
    fits, refusals = {}, dict[str, list[str]]()
    for name in names:
        components, own = components_of(name), dict(options)
        if not any(family.shape_power for family in components):
            own.pop("min_shape", None)
        if not components[0].has_threshold:
            own = {key: value for key, value in own.items() if key not in ("min_threshold", "max_threshold")}
        try:
            fits[name] = fit(data, name, **own)
        except InputError as error:
            if families is not None:
                raise
            refusals.setdefault(re.sub(rf"\b(a|this) {name}\b", "such a", str(error)), []).append(name)
    if not fits:
        raise InputError(next(iter(refusals)))
    skipped = [Notice("family-skipped", f"Not fitted: {listed(left)}. {why}") for why, left in refusals.items()]
    return Comparison(fits, skipped)


class Comparison(Presentable):
    """Families fitted to the same data, made by `bayesrisk.compare`."""

    _kind = "comparison"

    def __init__(self, fits: Mapping[str, Fit], skipped: list[Notice]) -> None:
        self._fits: Mapping[str, Fit]
        self._skipped: list[Notice]
        vars(self).update(_fits=dict(fits), _skipped=skipped)

    @property
    def fits(self) -> Mapping[str, Fit]:
        """Each family's own fit."""
        return MappingProxyType(self._fits)

    @property
    def table(self) -> pd.DataFrame:
        """A line for each family, the lowest AIC first, with ArviZ's comparison by leave-one-out."""
        return self._table.copy()

    @property
    def older(self) -> pd.DataFrame:
        """lnL and G of the Mertz–Weber, the grouped probit and the non-parametric curve, without covariates."""
        rows, lines = self._first.model.rows, []
        for name, curve in self._older_curves.items():
            found = {"reason": curve} if isinstance(curve, str) else {"loglik": curve.loglik(rows), **curve._asdict()}
            lines.append({"method": name, **found})
        if not np.any(rows.lower == rows.upper):  # a mass at a point cannot be compared with a density
            lines.append({"method": "non-parametric", "loglik": turnbull(rows).loglik})
        table = pd.DataFrame(lines, columns=["method", "loglik", "g", "mean", "sd", "reason"])
        return table.assign(g=np.exp(table["loglik"].astype(float) / rows.specimens))

    @property
    def warnings(self) -> tuple[Record, ...]:
        by_notice: dict[Notice, list[str]] = {}
        for name, each in self._fits.items():
            for notice in fit_notices(each._state):
                by_notice.setdefault(notice, []).append(name)
        notices = [
            notice
            if len(names) == len(self._fits)
            else notice._replace(message=f"{listed(names, 12)}: {notice.message}")
            for notice, names in by_notice.items()
            if notice.code != "weak-trend" or names[0] == self._table["family"].iloc[0]
        ]
        notices.sort(key=lambda notice: notice.code != "sampler-failed")
        return as_records([*notices, *self._ties(), *self._skipped])

    def load_at(
        self, risks: Numbers | None = None, *, at: Point | None = None, level: float | None = None
    ) -> pd.DataFrame:
        """As `Fit.load_at`, by family: each posterior and their average; in a classical comparison, the first band."""
        values, level = next(iter(self._fits.values()))._risks(risks), self._first.level(level)
        by_method = {
            name: load_limits(each._state, methods[0], values, each._state.setup.x_at(at), level)
            for name, each in self._fits.items()
            if (methods := methods_of(each._state, ["posterior"] if each._state.priors else None))
        }
        table = long_table("risk", values, by_method | self._averaged(Draws.load, values, at, level))
        return graded(self._first, table).rename(columns={"method": "family"})

    def risk_at(self, loads: Numbers, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The curve averaged over families, with its credible band."""
        values = next(iter(self._fits.values()))._loads(loads)
        if not (averaged := self._averaged(Draws.risk, values, at, self._first.level(level))):
            raise InputError("The averaged curve needs leave-one-out. Compare again without --no-bayes.")
        return long_table("load", values, averaged)

    def to_dict(self) -> dict[str, Any]:
        first = self._first
        content = {
            "format": FORMAT,
            "data": first.setup.data.counts,
            "at": first.setup.at,
            "level": first.options.level,
        }
        content |= {
            "seed": first.options.seed if first.priors else None,
            "families": self._table,
            "older": self.older,
        }
        return plain(
            content | {"loads": self.load_at(), "warnings": self.warnings, "versions": versions(bool(first.priors))}
        )

    def plot(self, ax: Any = None) -> Any:
        """The families' curves, the older methods, and the averaged band."""
        from bayesrisk.output.figures.overlays import plot_families

        return plot_families(self, ax)

    @property
    def _first(self) -> State:
        return next(iter(self._fits.values()))._state

    @property
    def _older_curves(self) -> dict[str, NormalCurve | str]:
        rows = self._first.model.rows
        return {"mertz-weber": mertz_weber(rows), "grouped-probit": grouped_probit(rows)}

    @cached_property
    def _table(self) -> pd.DataFrame:
        keys = ("status", "loglik", "g", "aic", "aicc")
        lines = [
            {
                "family": name,
                "parameters": each._state.model.free,
                **{k: parts.mle_part(each._state)[k] for k in keys},
            }
            for name, each in self._fits.items()
        ]
        table = pd.DataFrame(lines)
        table = table.assign(aic_difference=table["aic"] - table["aic"].min()).join(self._by_loo(), on="family")
        return table.sort_values(["aic", "elpd_difference"], kind="stable", ignore_index=True)

    def _by_loo(self) -> pd.DataFrame:
        """Weights are pseudo-BMA: stacking would give all weight to one of several nearly equal families."""
        columns = {
            "elpd": "elpd",
            "se": "elpd_se",
            "p": "p_loo",
            "elpd_diff": "elpd_difference",
            "dse": "difference_se",
            "weight": "weight",
        }
        states = {name: each._state for name, each in self._fits.items()}
        if self._first.model.rows.specimens > _limits.ROWS or not all(state.loo for state in states.values()):
            return pd.DataFrame(columns=list(columns.values()), index=list(states), dtype=float)
        import arviz_stats

        results = {name: _for_arviz(state) for name, state in states.items()}
        if len(results) == 1:
            results["the same"] = next(iter(results.values()))
        unrounded = {"round_to": "none"} if "round_to" in arviz_stats.compare.__code__.co_varnames else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pareto k is reported by our own warnings
            table = arviz_stats.compare(results, method="pseudo-BMA", **unrounded).loc[list(states), list(columns)]
        table = table.rename(columns=columns).astype(float)
        return table.assign(
            elpd_difference=table["elpd_difference"].abs(), weight=table["weight"] / table["weight"].sum()
        )

    def _averaged(self, function: Any, values: Array, at: Point | None, level: float) -> dict[str, Array]:
        weights = self._table.set_index("family")["weight"]
        if weights.isna().any():
            return {}
        states = [self._fits[name]._state for name in weights.index]
        pooled = np.vstack([function(state.posterior.draws, state.setup.x_at(at), values) for state in states])
        each = len(pooled) // len(states)
        cloud = Draws(self._first.model.curve, np.empty(0), weights=np.repeat(weights.to_numpy(), each) / each)
        return {"average": cloud.summary(pooled, level)}

    def _ties(self) -> list[Notice]:
        table = self._table
        close = table["aic_difference"] < _AIC_GAP
        if not close.any():
            close = table["elpd_difference"] < np.maximum(_ELPD_GAP, 2 * table["difference_se"])
        if close.sum() < 2:
            return []
        message = (
            f"The data cannot tell these families apart: {listed(table.loc[close, 'family'], 12)}. Choose on physical "
            "grounds, or use the average; their loads differ most at low risks."
        )
        return [Notice("families-tie", message)]


def _for_arviz(state: State) -> Any:
    """Our leave-one-out, refits included, in ArviZ's own record, whose fields differ between versions."""
    import xarray
    from arviz_stats.utils import ELPDData

    loo, each = state.loo, np.repeat(state.setup.index, state.setup.data.count)
    assert loo is not None
    values = loo.totals | {
        "kind": "loo",
        "scale": "log",
        "warning": False,
        "good_k": loo.k_limit,
        "n_samples": state.posterior.log_prior.size,
        "n_data_points": len(each),
        "elpd_i": xarray.DataArray(loo.elpd[each], dims="specimen"),
        "pareto_k": xarray.DataArray(loo.pareto_k[each], dims="specimen"),
    }
    return ELPDData(**{field.name: values[field.name] for field in fields(ELPDData) if field.name in values})
