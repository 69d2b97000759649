"""Jeffreys' prior for the design, which a referee may ask for.

For yes/no tests it is the root of the determinant of their information, and proper. With measured failures it is flat
in the location, the coefficients and log sigma, so the failures must make the posterior proper.
"""

from dataclasses import replace

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import counted
from bayesrisk.bayes.priors.prior import Anchors, Form, Prior, Priors
from bayesrisk.bayes.priors.rule import Rule
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.searches import search_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.specification import Model

# A rare category must not be thinned away, so far more loads are kept than for the default.
_MOST_LOADS = 2000


def jeffreys_priors(model: Model) -> tuple[Prior, ...]:
    """One for each free parameter, though the density is joint. For yes/no tests, the first holds the design."""
    if reason := why_not_jeffreys(model):
        raise InputError(f"--prior jeffreys: {reason}. Give --prior broad, or leave the default.")
    rule, (component,) = Rule.of(model, model.curve.axis), model.curve.components
    log_sigma = np.log(component.family.sigma_for(np.exp(rule.scatter.moments[0])))
    scaled = [
        rule.at_typical_sd(rule.load(component)),
        replace(rule.sigma(component), centre=float(log_sigma), width=1.0),
        *map(rule.at_typical_sd, rule.shifts()),
    ]
    form = Form.FLAT if rule.measured else Form.JEFFREYS
    first, *others = (
        replace(prior, form=form, degrees=None, anchors=None, scatter=None)
        for prior in scaled
        if not model.constraints.is_fixed(prior.parameter)
    )
    return (first if rule.measured else replace(first, anchors=_anchors(rule)), *others)


def why_not_jeffreys(model: Model) -> str | None:
    """A clause that says why the model has no proper posterior under this prior, or no such prior."""
    if reason := model.why_not(Feature.JEFFREYS):
        return reason
    rule = Rule.of(model, model.curve.axis)
    if not rule.measured:
        if np.linalg.matrix_rank(_derivatives(model, _anchors(rule)), rtol=1e-9) < model.free:
            return "these loads cannot tell the parameters apart, so their information is singular"
        return None
    return _why_improper_if_flat(model)


def why_improper(model: Model, priors: Priors) -> str | None:
    """For a refit that keeps the priors of other rows."""
    is_flat = any(prior.form is Form.FLAT for prior in priors.each)
    return _why_improper_if_flat(priors.pooled(model)) if is_flat else None


def _why_improper_if_flat(model: Model) -> str | None:
    """As the curve flattens, each measured failure must outweigh one parameter's growing range."""
    rows, axis = model.rows, model.curve.axis
    measured = rows.weight @ (np.isfinite(axis.g(rows.lower)) & np.isfinite(rows.upper))
    if model.constraints.highest(model.single.log_sigma) == np.inf and measured <= model.free - 1:
        return f"with measured failures it is flat, and needs {counted(model.free, 'such failure')} to be proper"
    if isinstance(search_of(model).maximum(), NoMaximum):
        return "with measured failures it is flat, and gives no proper posterior where there is no MLE"
    return None


def design_of(model: Model, anchors: Anchors) -> Array:
    """Rows of unit length and at right angles, which span the derivatives of sigma·z by the free parameters."""
    return np.linalg.qr(_derivatives(model, anchors)).Q.T


def _anchors(rule: Rule) -> Anchors:
    few = rule.tested.thinned(_MOST_LOADS)
    return Anchors.of(few.loads, few.shares, few.columns, len(rule.tested.loads))


def _derivatives(model: Model, anchors: Anchors) -> Array:
    """A column of unit length for each free parameter. Sigma's is the load, less what the fixed parameters explain."""
    fixed, loads = model.constraints.fixed, np.array(anchors.loads)
    shifts = {model.single.location: np.ones(len(loads))}
    shifts |= dict(zip(model.curve.parameters.coefficients, anchors.matrix.T, strict=True))
    columns = [column for parameter, column in shifts.items() if parameter not in fixed]
    if model.single.log_sigma not in fixed:
        columns.append(loads - sum(fixed[each] * column for each, column in shifts.items() if each in fixed))
    return np.column_stack([column / (np.linalg.norm(column) or 1.0) for column in columns])
