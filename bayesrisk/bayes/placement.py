"""From the priors' coordinates to the natural vector.

Priors are on loads and shapes, the likelihood takes an intercept and a sigma. The step between them is
written once, for NumPy draws and for the PyMC graph. Every number that it needs comes from `settings`, so
that one compiled graph serves any data and any prior of the same structure.
"""

from collections.abc import Callable, Mapping

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors import STUDENT_DEGREES, Prior, Priors
from bayesrisk.model.curve import THRESHOLD, WEIGHT
from bayesrisk.model.loggamma import quantile_series, smooth_quantile
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.specification import Model

# Gives a prior's coordinate, cut off at the lower and upper bound where they are not None.
Supply = Callable[[Prior, Tensor, Tensor], Tensor]


def settings(model: Model, priors: Priors) -> dict[str, Array]:
    curve, constraints = model.curve, model.constraints
    values: dict[str, Tensor] = {}
    for place in range(curve.local):
        if place in constraints.fixed:
            values[f"fixed_{place}"] = constraints.fixed[place]
        elif place % 2 and constraints.upper[place] < np.inf:
            values[f"highest_{place}"] = constraints.upper[place]
    if curve.has_threshold:
        values |= {"cap": priors.cap, "floor": model.floor}
    for prior in priors.each:
        if prior.place < curve.local:
            values |= {f"centre_{prior.place}": prior.centre, f"width_{prior.place}": prior.width}
        if prior.risk or prior.name == "gap":
            standard, risk = curve.families[prior.place // 2].standard, prior.risk or 0.5
            values[f"quantile_{prior.place}"] = quantile_series(risk) if standard is None else standard.quantile(risk)
        if prior.risk and curve.terms:
            values[f"point_{prior.place}"] = prior.point
    if curve.terms:  # a fixed coefficient has width 0
        own = [priors.at(place) for place in range(curve.local, curve.size)]
        centres = [p.centre if p else constraints.fixed[curve.local + j] for j, p in enumerate(own)]
        values |= {"centre_coef": centres, "width_coef": [prior.width if prior else 0.0 for prior in own]}
    return {name: np.asarray(value, dtype=float) for name, value in values.items()}


def structure(model: Model, priors: Priors) -> tuple[object, ...]:
    """All that `local_entries` and the PyMC model depend on, besides the values in `settings`."""
    each = tuple((p.place, p.name.partition("@")[0], p.kind, p.link, p.offset > 0) for p in priors.each)
    return (
        model.curve.name,
        model.curve.size,
        tuple(settings(model, priors)),
        each,
        priors.order,
        model.floor > 0,
    )


def local_entries(
    model: Model, priors: Priors, values: Mapping[str, Tensor], supply: Supply, coef: Tensor, xp: Operations
) -> list[Tensor]:
    """The local entries of the natural vector, given the coefficients."""
    curve = model.curve
    entries = [values.get(f"fixed_{place}") for place in range(curve.local)]
    anchor, point = None, 0.0  # g(load) at a prior's risk and point
    for k, family in enumerate(curve.families):
        location, scale = priors.at(2 * k), priors.at(2 * k + 1)
        if scale and not scale.risk:
            highest = values.get(f"highest_{2 * k + 1}")
            if scale.name.startswith("shape"):
                lowest = None if highest is None else -family.shape_power * highest
                entries[2 * k + 1] = -supply(scale, lowest, None) / family.shape_power
            else:
                entries[2 * k + 1] = supply(scale, None, highest)
        if location is None:
            continue
        if location.name == "gap":
            anchor = anchor + priors.order * xp.exp(supply(location, None, None))
        else:
            is_cut = curve.has_threshold and model.floor > 0 and not location.offset
            anchor = supply(location, xp.log(values["floor"]) if is_cut else None, None)
            point = (coef * values[f"point_{2 * k}"]).sum(axis=-1) if curve.terms else 0.0
        if scale and scale.risk:
            entries[1] = xp.log((supply(scale, anchor, None) - anchor) / (values["quantile_1"] - values["quantile_0"]))
        value = anchor if family.log_axis == curve.axis.log else xp.exp(anchor)
        if curve.has_threshold:
            load = xp.exp(anchor) + (values["floor"] if location.offset else 0.0)
            if prior := priors.at(THRESHOLD):
                entries[THRESHOLD] = _threshold(model, prior, values, xp.minimum(values["cap"], load), supply, xp)
            value = xp.log(load - entries[THRESHOLD])
        sigma, quantile = xp.exp(entries[2 * k + 1]), values[f"quantile_{2 * k}"]
        entries[2 * k] = value - point - (sigma * quantile if family.standard else smooth_quantile(quantile, sigma, xp))
    if curve.has_threshold and entries[THRESHOLD] is None and (prior := priors.at(THRESHOLD)):
        entries[THRESHOLD] = _threshold(model, prior, values, values["cap"], supply, xp)
    if curve.is_mixture and (prior := priors.at(WEIGHT)):
        entries[WEIGHT] = supply(prior, None, None)
    return entries


def _threshold(
    model: Model, prior: Prior, values: Mapping[str, Tensor], top: Tensor, supply: Supply, xp: Operations
) -> Tensor:
    if prior.kind == "uniform":
        return supply(prior, values["floor"], top)
    return xp.exp(supply(prior, xp.log(values["floor"]) if model.floor > 0 else None, xp.log(top)))


def draw_prior(model: Model, priors: Priors, count: int, rng: np.random.Generator) -> Array:
    """Draws of θ from the priors."""

    def supply(prior: Prior, lower: Tensor, upper: Tensor) -> Array:
        lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
        if prior.kind == "uniform":
            return lower + rng.random(count) * (upper - lower)
        if prior.kind == "student":
            return prior.centre + prior.width * rng.standard_t(STUDENT_DEGREES, count)
        if prior.distribution is not None:
            from bayesrisk.bayes.expert import draw_expert

            pool = np.sort(prior.coordinate(draw_expert(prior.distribution, 4 * count, rng)))
            first, last = np.searchsorted(pool, lower), np.searchsorted(pool, upper)
            picks = (first + rng.random(count) * (last - first)).astype(int)
            return np.clip(pool[np.minimum(picks, len(pool) - 1)], lower, upper)
        from scipy.stats import truncnorm

        ends = (lower - prior.centre) / prior.width, (upper - prior.centre) / prior.width
        return truncnorm.rvs(*ends, prior.centre, prior.width, size=count, random_state=rng)

    curve = model.curve
    natural = np.empty((count, curve.size))
    for place in range(curve.local, curve.size):
        prior = priors.at(place)
        natural[:, place] = supply(prior, None, None) if prior else model.constraints.fixed[place]
    entries = local_entries(model, priors, settings(model, priors), supply, natural[:, curve.local :], NUMPY)
    for place, entry in enumerate(entries):
        natural[:, place] = entry
    return curve.theta(natural)


def log_density(prior: Prior, coordinate: Array) -> Array:
    """Of a normal or Student prior without bounds, up to a constant."""
    z = (coordinate - prior.centre) / prior.width
    if prior.kind == "student":
        return -(STUDENT_DEGREES + 1) / 2 * np.log1p(z * z / STUDENT_DEGREES)
    return -z * z / 2


def informative_centre(model: Model) -> tuple[float, float, bool]:
    """Where on g(load) the outcomes change; half the gap there without tests; and if all are of one kind."""
    rows, axis = model.rows, model.curve.axis
    floor = model.floor if model.curve.has_threshold else 0.0
    lower, upper = axis.g(rows.lower - floor), axis.g(rows.upper - floor)
    highest, lowest = lower.max(), upper.min()
    if np.isinf(highest) or np.isinf(lowest):
        return float(next((end for end in (highest, lowest) if np.isfinite(end)), axis.centre)), 0.0, True
    if highest <= lowest:
        return float(highest + lowest) / 2, float(lowest - highest) / 2, False
    means = [np.average(end[np.isfinite(end)], weights=rows.weight[np.isfinite(end)]) for end in (lower, upper)]
    return float(np.mean(means)), 0.0, False
