"""Turns the arguments of `simulate` into a plan, or refuses them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.analysis.options import Numbers, Options, number_of, numbers_of, range_of, share_of, whole_number
from bayesrisk.analysis.series import Plan, Staircase, Steered, analysed_model
from bayesrisk.analysis.state import State
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors import Priors, default_priors, renewed, with_stated
from bayesrisk.data.observations import loads_of
from bayesrisk.model.constraints import natural_entries
from bayesrisk.model.curve import Axis, Curve
from bayesrisk.model.design import Design
from bayesrisk.model.families import components_of
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model, Specification, model_at_loads

_DESIGNS = ("fixed", "staircase", "next-load")


@dataclass(frozen=True, eq=False)
class Basis:
    """The truth, where it is reported, and how series are analysed. `rows` are those of a fit it came from."""

    truth: Draws
    x: Array
    specification: Specification
    priors: Priors
    rows: Rows | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    """How the tests are to be placed. `loads` is empty if none was given."""

    design: str
    loads: Array
    is_range: bool
    start: float | None
    step: float | None
    aim_risk: float
    exact_share: float | None

    @classmethod
    def checked(
        cls,
        design: str,
        loads: Numbers | None,
        start: float | None,
        step: float | None,
        aim_risk: float,
        exact_share: float | None,
    ) -> "Layout":
        if design not in _DESIGNS:
            raise unknown("design", design, _DESIGNS)
        if design != "staircase" and (start is not None or step is not None):
            raise InputError("--start and --step belong to --design staircase.")
        if exact_share is not None and not 0 <= number_of(exact_share, "--exact-share") <= 1:
            raise InputError(
                f"--exact-share is {exact_share}. Give the share of injuries measured exactly, from 0 to 1."
            )
        is_range = (isinstance(loads, str) and ".." in loads) or (isinstance(loads, tuple) and len(loads) == 2)
        values = () if loads is None else range_of(loads, "--loads") if is_range else numbers_of(loads, "--loads")
        return cls(design, np.array(values), is_range, start, step, share_of(aim_risk, "--aim-risk"), exact_share)


def stated_basis(family: str, truth: Mapping[str, Any], specification: Specification) -> Basis:
    """The curve with the stated parameters; a single family's `median` may stand for its location."""
    families, values = components_of(family), {n: number_of(v, f"--truth {n}") for n, v in truth.items()}
    curve = Curve(families, tuple(Axis(each.log_axis, 0.0, 1.0) for each in families), (), np.empty(0), np.empty(0))
    median = None if curve.is_mixture else values.pop("median", None)
    entries = natural_entries(curve, values, "--truth")
    if median is not None and (0 in entries or (curve.axis.log and median <= values.get("threshold", 0.0))):
        raise InputError(
            "--truth median must be a possible load, and replaces the scale or intercept. Give one of them."
        )
    entries = entries if median is None else entries | {0: 0.0}
    if missing := [place for place in range(curve.size) if place not in entries]:
        names = listed(" or ".join(name for name, at in curve.places.items() if at == place) for place in missing)
        raise InputError(
            f"The truth lacks {names}. Give it as --truth shape=4 --truth scale=5, or take a fit with --from."
        )
    theta = np.array([entries[place] for place in range(curve.size)])
    if median is not None:
        part = curve.components(theta, 0.0)[0][1]
        theta[0] = (part.z(median) * part.scale - part.scale * part.standard.quantile(0.5))[0]
    return Basis(Draws(curve, theta[None]), np.empty(0), specification, Priors(()))


def fitted_basis(state: State, posterior: bool, changed: Specification | None) -> Basis:
    """With the fit's own model and stated priors, unless the model is `changed`."""
    if state.setup.groups:
        raise InputError("Simulated specimens are independent. Use a fit without --group.")
    if not posterior and not state.estimate.exists:
        raise InputError("That fit has no MLE to take as the truth. Give --from-posterior.")
    truth = state.posterior.draws if posterior else Draws(state.model.curve, state.estimate.theta[None])
    priors = Priors(()) if changed or not state.priors else state.priors
    return Basis(truth, state.setup.x_at(), changed or state.setup.specification, priors, state.model.rows)


def plan_of(
    basis: Basis, layout: Layout, specimens: Numbers | None, prior: Mapping[str, Any] | None, options: Options
) -> Plan:
    """`prior` is None for a plan without the posterior."""
    rows = None if len(layout.loads) else basis.rows
    sizes = _sizes(specimens, int(rows.specimens) if rows else 0 if layout.is_range else len(layout.loads))
    own = None
    if rows and layout.design == "fixed":
        own, model = Design.of(rows), analysed_model(basis.specification, basis.truth.curve, rows)
        if layout.exact_share is not None:
            own = replace(own, measured=layout.exact_share, step=0 * own.step)
    else:
        basis = _without_covariates(basis)
        layout = replace(layout, loads=loads_of(rows.lower, rows.upper)) if rows else layout
        model = _model_at_planned_loads(basis, layout)
    priors, curve = basis.priors, basis.truth.curve
    for stated in with_stated(default_priors(model), model, prior or {}, curve.unstandardise(basis.x)).each:
        if stated.source != "default":
            priors = Priors((*priors.each, stated))
    designs = {size: own.resized(size) if own else _design(layout, size, model, priors) for size in sizes}
    share = layout.exact_share or 0.0
    return Plan(basis.truth, basis.x, designs, share, basis.specification, options, None if prior is None else priors)


def _sizes(specimens: Numbers | None, usual: int) -> list[int]:
    if specimens is None and not usual:
        raise InputError("Say how many specimens a series has, as --specimens 20, or --specimens 10,20,40.")
    sizes = numbers_of(usual if specimens is None else specimens, "--specimens")
    return sorted({whole_number(size, "--specimens", 1, _limits.SIMULATED_SPECIMENS) for size in sizes.tolist()})


def _without_covariates(basis: Basis) -> Basis:
    """New loads have no covariates, so the series is run at the fit's own point."""
    curve, theta = basis.truth.curve, basis.truth.theta
    if not curve.terms:
        return basis
    local = theta[:, : curve.local] + curve.shift(theta, basis.x) * curve.moved_by_covariates
    truth = Draws(replace(curve, terms=(), x_centre=np.empty(0), x_scale=np.empty(0)), local)
    fix = {n: value for n, value in basis.specification.fix.items() if not n.startswith(("coef", "intercept", "scale"))}
    priors = Priors(tuple(prior for prior in basis.priors.each if prior.place < curve.local))
    return Basis(truth, np.empty(0), replace(basis.specification, fix=fix), priors)


def _model_at_planned_loads(basis: Basis, layout: Layout) -> Model:
    if not len(layout.loads) and layout.design == "fixed":
        raise InputError("Say at which loads to test, as --loads 2.5..6.5 or --loads 3,4,5.")
    loads = np.linspace(layout.loads[0], layout.loads[1], 11) if layout.is_range else layout.loads
    model = model_at_loads(basis.specification, loads if len(loads) else np.array([layout.start or 1.0]))
    if (model.curve.axis.log or basis.truth.curve.axis.log) and np.any(loads < 0):
        raise InputError("--loads has a negative load, and this family starts at 0. Give positive loads.")
    return model


def _design(layout: Layout, size: int, model: Model, priors: Priors) -> Design | Staircase | Steered:
    loads, start, step = layout.loads, layout.start, layout.step
    if layout.design == "fixed":
        loads = np.linspace(loads[0], loads[1], size) if layout.is_range else loads
        return Design.at_loads(loads, layout.exact_share or 0.0).resized(size)
    has_range = len(loads) > 0 and np.ptp(loads) > 0
    if layout.design == "next-load":
        if not has_range:
            raise InputError("--design next-load chooses within a range. Give it, as --loads 2.5..6.5.")
        return Steered(model, renewed(priors, model), np.linspace(loads.min(), loads.max(), 41), layout.aim_risk)
    if (start is None or step is None) and not has_range:
        raise InputError("A staircase needs --start and --step, or a range in --loads to take them from.")
    start = (loads.min() + loads.max()) / 2 if start is None else start
    step = np.ptp(loads) / 4 if step is None else step
    if not step > 0 or not start > model.floor:
        raise InputError(
            f"A staircase cannot start at {start:g} with steps of {step:g}. Give a positive --start and --step."
        )
    return Staircase(float(start), float(step), model.floor)
