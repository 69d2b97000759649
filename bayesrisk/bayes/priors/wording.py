"""A prior in words, and its central range."""

import numpy as np
from scipy import special
from scipy.optimize import brentq

from bayesrisk._types import Array
from bayesrisk._words import number, percent
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Scatter, Subject
from bayesrisk.model.parameters import Link, Role
from bayesrisk.model.specification import Model

_SIGMA_NODES = 400
_BATCH, _BATCHES = 5000, 8


def prior_text(prior: Prior, priors: Priors, model: Model) -> str:
    """As "log(median) ~ Normal(1.5, 0.3)". sd is the standard deviation of g(threshold)."""
    if prior.form is Form.TESTED:
        return "risk at a tested load ~ Beta(½, ½)"
    if prior.form is Form.ARCSINE:
        return f"{prior.name} ~ Beta(½, ½)"
    if prior.scatter:
        text = _scatter_text(prior, prior.scatter)
    elif prior.form is Form.JEFFREYS:
        return "Jeffreys' prior for these tests, jointly"
    elif prior.form is Form.FLAT:
        text = f"flat in {_side(prior)}" if prior.subject is not Subject.LOAD else "flat in the intercept"
    elif prior.form is Form.PYMC:
        text = f"{prior.name} ~ a PyMC distribution"
    else:
        text = f"{_side(prior)} ~ {_distribution(prior, priors, model)}"
    if prior.form is Form.STUDENT and prior.mixing is not None and len(prior.mixing) > 1:
        text += ", jointly"
    return f"{text}, cut off at its bounds" if _is_cut(prior, model) else text


def quantity_name(prior: Prior) -> str:
    """Of the quantity whose coordinate it is."""
    if prior.scatter and prior.parameter.role is Role.LOG_SIGMA:
        return prior.name.replace("sigma", "sd")
    return prior.name if prior.risk == prior.named_risk else f"load@{prior.risk:.3g}"


def _side(prior: Prior) -> str:
    inner = f"{quantity_name(prior)} − {number(prior.offset)}" if prior.offset else quantity_name(prior)
    return inner if prior.link is Link.IDENTITY else f"{prior.link}({inner})"


def _scatter_text(prior: Prior, scatter: Scatter) -> str:
    broad = f"Normal({number(scatter.centres[-1])}, {number(scatter.widths[-1])})"
    if len(scatter.shares) == 1:
        return f"{_side(prior)} ~ {broad}"
    return f"{quantity_name(prior)} ~ like the distances between loads; {percent(scatter.shares[-1], 2)} broad"


def _distribution(prior: Prior, priors: Priors, model: Model) -> str:
    # A centre needs as many digits as tell it from its neighbours within the width.
    digits = 4 + int(np.log10(max(abs(prior.centre) / prior.width / 10, 1.0))) if prior.centre else 4
    centre, width = number(prior.centre, digits), number(prior.width)
    if prior.per_sd is not None:
        width = f"hypot({width}, sd)" if prior.per_sd == 1 else f"hypot({width}, {number(prior.per_sd, 3)}·sd)"
    if prior.form is Form.STUDENT:
        return f"StudentT({prior.degrees:.3g}, {centre}, {width})"
    if prior.form is Form.HALFSTUDENT:
        return f"HalfStudentT({prior.degrees:.3g}, {width})"
    if prior.form is Form.UNIFORM:
        load = priors.on(model.curve.components[0].location)
        top = number(prior.centre + prior.width)
        return f"Uniform({centre}, {f'the lower of {top} and the {quantity_name(load)}' if load else top})"
    return f"HalfNormal({width})" if prior.form is Form.HALFNORMAL else f"Normal({centre}, {width})"


def _is_cut(prior: Prior, model: Model) -> bool:
    if prior.parameter.role is Role.LOG_SIGMA:
        return prior.subject is Subject.LOAD or model.constraints.is_bounded(prior.parameter)
    return prior.parameter.role is Role.ONSET and prior.form is not Form.UNIFORM


def central_range(prior: Prior, priors: Priors, model: Model) -> tuple[float, float]:
    """The central 95% of the quantity that the prior is named after, before any bound cuts it off.

    Where the prior depends on sigma, its distribution is averaged over the quantiles of sigma's own.
    Jeffreys' prior has no such range.
    """
    if prior.form.is_flat:
        return np.nan, np.nan
    if prior.form is Form.TESTED:
        return _drawn_range(prior, priors, model)
    if prior.scatter and prior.parameter.role is Role.LOG_SIGMA:
        family = next(each.family for each in model.curve.components if each.log_sigma == prior.parameter)
        low, high = family.sigma_for(np.array(prior.central_range))
        return float(low), float(high)
    if prior.per_sd is None and prior.risk == prior.named_risk:
        return prior.central_range
    family, sigma = model.curve.components[0].family, _sigma_nodes(priors, model)
    centre, width = np.full(len(sigma), prior.centre), prior.width_at(family.sd(sigma))
    if prior.risk and prior.named_risk:
        standard, factor = family.errors(sigma)
        centre += factor * (standard.quantile(prior.named_risk) - standard.quantile(prior.risk))

    def share_below(coordinate: float) -> float:
        z = (coordinate - centre) / width
        below = special.ndtr(z) if prior.degrees is None else special.stdtr(prior.degrees, z)
        return float(np.mean(2 * below - 1 if prior.form.is_half else below))

    def quantile(share: float) -> float:
        each = centre + width * prior.standard_quantile(np.array(share))
        margin = 1e-6 * width.min()
        found = brentq(lambda at: share_below(at) - share, each.min() - margin, each.max() + margin, xtol=margin)
        return float(prior.quantity(found))

    return quantile(0.025), quantile(0.975)


def _drawn_range(prior: Prior, priors: Priors, model: Model) -> tuple[float, float]:
    """Of the median, which depends on all the other parameters."""
    rng, x = np.random.default_rng(0), model.curve.columns.standardise(np.array(prior.point))
    with np.errstate(all="ignore"):
        batches = (draw_prior(model, priors, _BATCH, rng) for _ in range(_BATCHES))
        medians = np.concatenate([model.single.showing(0).first_at(draws.theta, x).load(0.5) for draws in batches])
    low, high = np.nanquantile(medians, [0.025, 0.975], method="inverted_cdf")
    return float(low), float(high)


def _sigma_nodes(priors: Priors, model: Model) -> Array:
    """Values of sigma that are equally likely under its prior."""
    component = model.curve.components[0]
    family, prior, load = component.family, priors.on(component.log_sigma), priors.on(component.location)
    if prior is None:
        return np.exp([model.constraints.fixed[component.log_sigma]])
    z = prior.standard_quantile((np.arange(_SIGMA_NODES) + 0.5) / _SIGMA_NODES)
    if prior.subject is Subject.LOAD and load and prior.risk and load.risk:
        distance = prior.centre - load.centre + np.hypot(prior.width, load.width) * z
        return distance[distance > 0] / (family.quantile_numbers(prior.risk) - family.quantile_numbers(load.risk))
    coordinate = prior.centre + prior.width * z
    if prior.scatter:
        return family.sigma_for(np.exp(coordinate))
    return np.exp(-coordinate / family.shape_power if prior.subject is Subject.SHAPE else coordinate)
