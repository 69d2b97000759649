"""Joins a truth, a design and the options of the analysis into the plan of a simulation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._arguments import Numbers, numbers_of, whole_number
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.options import Options
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import renewed, stated_only
from bayesrisk.bayes.priors.prior import Named, Priors
from bayesrisk.bayes.priors.stated import with_stated
from bayesrisk.data.observations import loads_of
from bayesrisk.model.curves import Curve
from bayesrisk.model.design import Design
from bayesrisk.model.methods import Band
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model, Specification, model_at_loads, model_of
from bayesrisk.planning.designs import DesignKind, DesignRequest, Staircase, Steered, design_of
from bayesrisk.planning.truth import Basis, without_covariates


@dataclass(frozen=True, eq=False)
class Plan:
    """`truth` holds one θ, or many to draw from; `x` is where loads are reported, as in the truth's curve.

    `designs` has one design for each sample size. `priors` holds the stated priors; None skips the posterior.
    """

    truth: Draws
    x: Array
    designs: dict[int, Design | Staircase | Steered]
    exact_share: float
    specification: Specification
    options: Options
    priors: Priors | None

    @property
    def bands(self) -> list[Band]:
        bands = [band for band in self.options.bands if not band.is_credible]
        if self.priors is not None:
            bands.append(Band.POSTERIOR)
        return bands


def plan_of(
    basis: Basis,
    request: DesignRequest,
    specimens: Numbers | None,
    prior: tuple[Named | None, Mapping[str, Any]] | None,
    options: Options,
) -> Plan:
    """`prior` is a standard prior's name and the stated priors; or None for a plan without the posterior."""
    rows = None if len(request.loads) else basis.rows
    if rows:
        usual_size = int(rows.specimens)
    else:
        usual_size = 0 if request.is_range else len(request.loads)
    sizes = _sizes(specimens, usual_size)
    as_tested = None
    if rows and request.kind is DesignKind.FIXED:
        as_tested = Design.of(rows)
        model = analysed_model(basis.specification, basis.truth.curve, rows)
        if request.exact_share is not None:
            as_tested = replace(as_tested, measured=request.exact_share, step=np.zeros_like(as_tested.step))
    else:
        basis = without_covariates(basis)
        if rows:
            request = replace(request, loads=loads_of(rows.lower, rows.upper))
        model = _model_at_planned_loads(basis, request)
    named, stated = prior or (None, {})
    priors = replace(basis.priors, named=named or basis.priors.named)
    curve = basis.truth.curve
    priors = stated_only(with_stated(renewed(priors, model), model, stated, curve.columns.unstandardise(basis.x)))
    designs = {
        size: as_tested.resized(size) if as_tested else design_of(request, size, model, priors) for size in sizes
    }
    return Plan(
        truth=basis.truth,
        x=basis.x,
        designs=designs,
        exact_share=request.exact_share or 0.0,
        specification=basis.specification,
        options=options,
        priors=None if prior is None else priors,
    )


def analysed_model(specification: Specification, truth: Curve, rows: Rows) -> Model:
    """The model that `fit` would make of rows whose covariates are standardised as in `truth`."""
    return model_of(specification, replace(rows, x=truth.columns.unstandardise(rows.x)), truth.columns)[0]


def _sizes(specimens: Numbers | None, usual: int) -> list[int]:
    if specimens is None and not usual:
        raise InputError("Say how many specimens a series has, as --specimens 20, or --specimens 10,20,40.")
    sizes = numbers_of(usual if specimens is None else specimens, "--specimens")
    return sorted({whole_number(size, "--specimens", 1, _limits.SIMULATED_SPECIMENS) for size in sizes.tolist()})


def _model_at_planned_loads(basis: Basis, request: DesignRequest) -> Model:
    if not len(request.loads) and request.kind is DesignKind.FIXED:
        raise InputError("Say at which loads to test, as --loads 2.5..6.5 or --loads 3,4,5.")
    loads = np.linspace(request.loads[0], request.loads[1], 11) if request.is_range else request.loads
    model = model_at_loads(basis.specification, loads if len(loads) else np.array([request.start or 1.0]))
    if (model.curve.axis.log or basis.truth.curve.axis.log) and np.any(loads < 0):
        raise InputError("--loads has a negative load, and this family starts at 0. Give positive loads.")
    return model
