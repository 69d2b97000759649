"""The priors of one curve, part by part: their defaults, and how their coordinates place the natural vector.

Every curve has a prior on a load and one on its scatter, as `Rule` gives them. The other parts add to that:

- **An onset** is uniform below the lowest load that injured. The prior on a load is on the whole load, so that it means
  the same whatever the onset, which therefore also lies below that load.
- **A mixture's** second median is the first plus a positive gap, so that the components cannot swap names. The gap and
  each component's scatter are about as large as two tested loads differ. That holds for measured failures too, since a
  component may have few of them or none. No one sigma belongs to the whole curve, so no width follows one, and the
  first median is a shift from the tests' mean like any other.
- **A higher grade's** intercept is the one before plus a positive gap, so the curves keep their order. A gap may be
  near 0, as where nobody has some grade, or reach far beyond the tests.
- **Covariates of sigma** have coefficients like those of the location, of the size `SIGMA_EFFECT`. The priors on the
  load and on the scatter then hold at the covariates' means.
- **The background and the ceiling** each have Jeffreys' distribution for a share, Beta(½, ½). The priors on loads are
  about the specimens that respond to the load.
- **The balance** of a combined load has a logit that is Normal(0, 1.5). That is nearly uniform in the balance, and the
  same whichever load is named first.
"""

import math
from dataclasses import replace

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.densities import jeffreys_logp
from bayesrisk.bayes.priors.jeffreys import design_of
from bayesrisk.bayes.priors.placement import Placed, Placer, shared_numbers
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Subject
from bayesrisk.bayes.priors.rule import DEGREES, Rule
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.searches import search_of
from bayesrisk.classical.searches.mixture import MixtureSearch
from bayesrisk.model.parameters import Link, Parameter, Role
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model

# The broad prior reaches loads whose logarithm is larger still, and which would overflow.
_LARGEST = 300.0


def defaults_of(model: Model, measured: float | None) -> Priors:
    """With `measured` for the table's own e. The priors of fixed parameters are dropped later."""
    curve = model.single
    if curve.weight:
        return _mixture_defaults(model, curve.weight, measured)
    rule, (component,) = Rule.of(model, curve.axis, measured), curve.components
    load, onset, cap = rule.load(component), [], math.inf
    if curve.onset:
        load, cap = replace(load, offset=float(model.floor) or None), _onset_cap(model, curve.onset)
        floor = float(model.floor)
        onset = [
            Prior(name=curve.onset.name, parameter=curve.onset, form=Form.UNIFORM, centre=floor, width=cap - floor)
        ]
    further = [
        rule.positive_shift(f"gap[{grade}]", intercept, Subject.GAP)
        for grade, intercept in zip(curve.grades[1:], curve.intercepts[1:], strict=True)
    ]
    if curve.balance:
        further.append(Prior(name=curve.balance.name, parameter=curve.balance, width=1.5, link=Link.LOGIT))
    for share in curve.parameters.with_role(Role.RESPONSE):
        further.append(Prior(name=share.name, parameter=share, form=Form.ARCSINE, link=Link.LOGIT))
    return Priors((load, rule.sigma(component), *onset, *rule.shifts(), *further), cap=cap)


def _onset_cap(model: Model, onset: Parameter) -> float:
    floor, lowest = float(model.floor), model.rows.lowest_injury
    if lowest == math.inf or model.is_planned:
        lowest = tested_loads(model.rows)[0].max(initial=2 * floor + 1e-300)
    return float(min(model.constraints.upper[onset], max(lowest, floor * (1 + 1e-6))))


def _mixture_defaults(model: Model, weight: Parameter, measured: float | None) -> Priors:
    rule, (first, second) = Rule.of(model, model.curve.axis, measured or 0.0), model.curve.components
    has_gap, each = not {first.location, second.location} & set(model.constraints.fixed), []
    for component in (first, second):
        if component is second and has_gap:
            each.append(rule.like_distances("gap", second.location, Subject.GAP))
        else:
            median = rule.at_typical_sd(rule.load(component))
            each.append(replace(median, form=Form.STUDENT, degrees=DEGREES, risk=0.5, anchors=None))
        each.append(Rule.of(model, component.axis, rule.measured).sigma(component))
    each.append(Prior(name=weight.name, parameter=weight, link=Link.LOGIT))
    # Components that cannot swap names keep, in the posterior, the order that the MLE gives them.
    search = MixtureSearch(model, search_of)
    peak = None if search.is_interchangeable else search.maximum()
    order = 1 if peak is None or isinstance(peak, NoMaximum) else search.order(peak.point)
    return Priors((*each, *map(rule.at_typical_sd, rule.shifts())), order)


def prior_numbers(model: Model, priors: Priors) -> dict[str, Array]:
    """Every number that placing the priors needs, by name."""
    model = model.showing(0)
    numbers = shared_numbers(model, priors.each)
    if model.single.weight:
        numbers["gap_sign"] = priors.order
    if model.single.onset:  # a floor of 0 cuts nothing off, and is left out
        numbers |= {"onset_cap": priors.cap} | ({"onset_floor": model.floor} if model.floor else {})
    if (first := priors.each[0]).form is Form.JEFFREYS and first.anchors:
        numbers["design"] = design_of(model, first.anchors)
    return {name: np.array(value, dtype=float, order="C") for name, value in numbers.items()}


def place(placer: Placer) -> Placed:
    """The natural vector, from the priors' coordinates."""
    curve = placer.curve
    placed = _place_mixture(placer) if curve.weight else _place_one_family(placer)
    local = dict(placed.local)
    for before, intercept in zip(curve.intercepts, curve.intercepts[1 : len(curve.grades)], strict=False):
        gap = placer.prior(intercept)
        assert gap is not None
        sd = placer.sd(curve.components[0], local[curve.log_sigma])
        local[intercept] = local[before] + gap.link.invert(placer.coordinate(gap, sd), placer.xp)
    # What is left has a prior on its own entry.
    local |= {each: placer.entry(each) for each in curve.parameters.local if each not in local}
    if placer.priors[0].form is Form.JEFFREYS:
        _weigh_by_jeffreys(placer, placed)
    return placed._replace(local=local)


def _place_one_family(placer: Placer) -> Placed:
    curve, xp, (component,) = placer.curve, placer.xp, placer.curve.components
    location, second = placer.prior(component.location), placer.prior(component.log_sigma)
    of_sigma, g_load = placer.coefficients(None, Role.SIGMA_COEFFICIENT), None
    if location and second and second.is_second_load:
        # Two loads lie sigma × the difference of their quantiles apart.
        g_load = placer.coordinate(location)
        distance = placer.coordinate(second, lower=g_load) - g_load
        quantiles = placer.number("quantile", component.log_sigma) - placer.number("quantile", component.location)
        log_sigma = xp.log(distance / quantiles)
    else:
        log_sigma = placer.log_sigma(component)
    local: dict[Parameter, Tensor] = {component.log_sigma: log_sigma}
    if of_sigma is not None:  # from the covariates of sigma's prior to where all are 0, and on to those of the load's
        local[component.log_sigma] = log_sigma - placer.stretch_at_point(component.log_sigma, of_sigma)
        if location:
            log_sigma = local[component.log_sigma] + placer.stretch_at_point(component.location, of_sigma)
    sd = placer.sd(component, log_sigma)
    coefficients, group_sd = placer.coefficients(sd), placer.group_sd(sd)
    placed = Placed(local, [each for each in (coefficients, of_sigma) if each is not None], group_sd, log_sigma)

    floor, cap = placer.numbers.get("onset_floor"), placer.numbers.get("onset_cap")
    if location is None:
        local[component.location] = placer.number("fixed", component.location)
        if curve.onset:
            local[curve.onset] = _onset(placer, curve.onset, floor, cap)
        return placed
    offset = placer.number("offset", component.location)
    if g_load is None:
        lower = xp.log(floor) if offset is None and floor is not None else None
        g_load = placer.g_load(component, log_sigma, coefficients, group_sd, lower)
    if curve.onset:
        offset, excess = 0.0 if offset is None else offset, xp.exp(xp.clip(g_load, -_LARGEST, _LARGEST))
        local[curve.onset] = _onset(placer, curve.onset, floor, xp.minimum(cap, excess + offset))
        g_load = g_load + xp.log(1 - (local[curve.onset] - offset) / excess)
    at_zero = g_load - placer.shift_at_point(component.location, coefficients)
    local[component.location] = placer.intercept(component, at_zero, log_sigma)
    return placed


def _onset(placer: Placer, onset: Parameter, floor: Tensor, top: Tensor) -> Tensor:
    prior, xp = placer.prior(onset), placer.xp
    if prior is None:
        return placer.number("fixed", onset)
    if prior.form is Form.UNIFORM:
        return placer.coordinate(prior, lower=0.0 if floor is None else floor, upper=top)
    return xp.exp(placer.coordinate(prior, lower=None if floor is None else xp.log(floor), upper=xp.log(top)))


def _place_mixture(placer: Placer) -> Placed:
    curve, xp = placer.curve, placer.xp
    local: dict[Parameter, Tensor] = {each.log_sigma: placer.log_sigma(each) for each in curve.components}
    coefficients = placer.coefficients(sd=None)
    g_median = shift = None
    for component in curve.components:
        prior = placer.prior(component.location)
        if prior is None:
            local[component.location] = placer.number("fixed", component.location)
            continue
        if prior.subject is Subject.GAP:
            g_median = g_median + placer.numbers["gap_sign"] * xp.exp(placer.coordinate(prior))
        else:
            g_median = placer.coordinate(prior)
            shift = placer.shift_at_point(component.location, coefficients)
        on_own_axis = g_median if component.axis.log == curve.axis.log else xp.exp(g_median)
        local[component.location] = placer.intercept(component, on_own_axis - shift, local[component.log_sigma])
    assert curve.weight is not None
    local[curve.weight] = placer.entry(curve.weight)
    return Placed(local, [] if coefficients is None else [coefficients], placer.group_sd(sd=None))


def _weigh_by_jeffreys(placer: Placer, placed: Placed) -> None:
    """Each parameter is flat by itself, and their joint density comes on top."""
    curve, first = placer.curve, placer.priors[0]
    intercept, log_sigma = placed.local[curve.location], placed.local[curve.log_sigma]
    sigma = placer.xp.exp(log_sigma)
    z = (placer.tested_loads(first, next(iter(placed.coefficients), None)) - intercept[..., None]) / sigma[..., None]
    standard, _ = curve.family.errors(sigma, placer.xp)
    columns = [placer.numbers["design"][at] for at in range(len(placer.priors))]
    shares = placer.number("shares", first.parameter)
    placer.supply.weigh("jeffreys", jeffreys_logp(standard, z, shares, columns, log_sigma, placer.xp))
