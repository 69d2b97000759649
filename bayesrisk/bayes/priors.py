"""Priors: the defaults, and those that the user states."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk._words import number
from bayesrisk.classical.mle import find_peak
from bayesrisk.classical.search import is_interchangeable
from bayesrisk.model.curve import THRESHOLD, WEIGHT, Axis
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import SmallestExtreme

GROUP_SD = -1
STUDENT_DEGREES = 4

# The defaults' widths, in standard deviations of the tested g(loads). docs/priors.md gives the reasons.
MEDIAN_WIDTH = 1.5
SIGMA_CENTRE = 0.85
LOG_SIGMA_WIDTH = 1.0
COEF_WIDTH = 2.0
_FLATTEST = 1.3
_NARROWEST = 0.15

FLAT_REFUSED = (
    "A flat prior cannot be sampled: with censored rows the likelihood tends to a constant as the curve "
    "flattens, so the posterior would be improper. The MAP under flat priors is always reported. "
    "Give a wide range instead, such as --prior shape=0.5..30."
)

_Z = float(special.ndtri(0.975))
# The width of a normal distribution's central 95%, in standard deviations.
RANGE_WIDTH = 2 * _Z
_STANDARD_RANGES = {
    "normal": (-_Z, _Z),
    "student": tuple(special.stdtrit(STUDENT_DEGREES, [0.025, 0.975])),
    "uniform": (0.025, 0.975),
    "halfnormal": tuple(special.ndtri([0.5125, 0.9875])),
}


@dataclass(frozen=True)
class Prior:
    """link(quantity − offset) = centre + width·z, where z has the standard distribution `kind`.

    That left-hand side is the prior's coordinate. `place` is the entry of the natural vector that it
    settles. A prior on a load holds at `risk`, and at the model columns `point`. A "pymc" prior is the
    user's own distribution of the quantity; its centre and width are then only a summary.
    """

    name: str
    place: int
    kind: str
    centre: float
    width: float
    link: str = "identity"
    source: str = "default"
    offset: float = 0.0
    risk: float | None = None
    point: tuple[float, ...] = ()
    distribution: Any = None

    def quantity(self, coordinate: Any) -> Any:
        with np.errstate(over="ignore"):
            return self.offset + {"log": np.exp, "logit": special.expit, "identity": np.positive}[self.link](coordinate)

    def coordinate(self, quantity: Any) -> Any:
        return {"log": np.log, "logit": special.logit, "identity": np.positive}[self.link](quantity - self.offset)

    @property
    def central_range(self) -> tuple[float, float]:
        """The central 95% of the quantity, before any bound cuts it off."""
        low, high = _STANDARD_RANGES.get(self.kind, (-_Z, _Z))
        return float(self.quantity(self.centre + self.width * low)), float(
            self.quantity(self.centre + self.width * high)
        )

    @property
    def text(self) -> str:
        inner = f"{self.name} − {number(self.offset)}" if self.offset else self.name
        side = inner if self.link == "identity" else f"{self.link}({inner})"
        centre, width = number(self.centre), number(self.width)
        return {
            "normal": f"{side} ~ Normal({centre}, {width})",
            "student": f"{side} ~ StudentT({STUDENT_DEGREES}, {centre}, {width})",
            "uniform": f"{side} ~ Uniform({centre}, the lower of {number(self.centre + self.width)} and the median)",
            "halfnormal": f"{side} ~ HalfNormal({width})",
            "pymc": f"{self.name} ~ a PyMC distribution",
        }[self.kind]


@dataclass(frozen=True)
class Priors:
    """`order` is 1 if a mixture's second component has the higher median, else −1.

    `cap` is the threshold's upper bound. Like the rest, it stays as it is when specimens are left out.
    """

    each: tuple[Prior, ...]
    order: int = 1
    cap: float = math.inf

    def at(self, place: int) -> Prior | None:
        return next((prior for prior in self.each if prior.place == place), None)

    def with_prior(self, new: Prior) -> "Priors":
        return replace(self, each=tuple(new if prior.place == new.place else prior for prior in self.each))


def default_priors(model: Model) -> Priors:
    """Proper, and free of the unit: they follow the loads and covariates that were tested."""
    curve, fixed = model.curve, model.constraints.fixed
    centre, spread = curve.axis.centre, _trusted_spread(model, curve.axis)
    link, point = "log" if curve.axis.log else "identity", tuple(curve.x_centre)
    each, order = [], _order(model)
    for k, (family, axis, suffix) in enumerate(zip(curve.families, curve.axes, curve.suffixes, strict=True)):
        # Loads close together may mean a steep curve or a narrow test, so the prior spans both. Loads over
        # many decades need not mean a curve as flat as that.
        doubt = math.log(_trusted_spread(model, axis) / axis.spread) / 2
        expected = axis.spread * math.exp(doubt) / (math.hypot(1, axis.spread / _FLATTEST) if axis.log else 1)
        # Every family expects the spread of thresholds that a Weibull curve with this sigma has.
        sigma = SIGMA_CENTRE * expected * SmallestExtreme.sd / (family.standard.sd if family.standard else 1.0)
        if family.standard is None:
            sigma = sigma / math.sqrt(1 + sigma)
        median = Prior(f"median{suffix}", 2 * k, "student", centre, MEDIAN_WIDTH * spread, link, risk=0.5, point=point)
        scale = Prior(f"sigma{suffix}", 2 * k + 1, "normal", math.log(sigma), math.hypot(LOG_SIGMA_WIDTH, doubt), "log")
        if family.fixed_sigma or 2 * k + 1 in fixed:  # a known wide curve may lie far from a narrow test
            known = math.exp(fixed[2 * k + 1]) if axis == curve.axis else 0.0
            median = replace(median, width=MEDIAN_WIDTH * max(spread, known))
        if curve.is_mixture:
            median = replace(median, centre=centre + (k - 0.5) * order * spread)
            scale = replace(scale, centre=math.log(sigma / 2), width=0.75)
            if k == 1 and not {0, 2} & set(fixed):
                median = Prior("gap", 2, "normal", math.log(1.2 * spread), 0.6, "log")
        each += [replace(median, offset=model.floor) if curve.has_threshold else median, scale]
    cap = math.inf
    if curve.has_threshold:
        ceiling = model.rows.ceiling
        if ceiling == math.inf:
            ceiling = tested_loads(model.rows)[0].max(initial=2 * model.floor + 1e-300)
        cap = float(min(model.constraints.upper[THRESHOLD], max(ceiling, model.floor * (1 + 1e-6))))
        each.append(Prior("threshold", THRESHOLD, "uniform", model.floor, cap - model.floor))
    if curve.is_mixture:
        each.append(Prior("weight", WEIGHT, "normal", 0.0, 1.0, "logit"))
    for j, term in enumerate(curve.terms):
        each.append(Prior(f"coef[{term}]", curve.local + j, "normal", 0.0, COEF_WIDTH * spread / curve.x_scale[j]))
    if model.rows.group is not None:
        each.append(Prior("group_sd", GROUP_SD, "halfnormal", 0.0, spread))
    return Priors(tuple(prior for prior in each if prior.place not in fixed), order, cap)


def _trusted_spread(model: Model, axis: Axis) -> float:
    """The tested loads' spread, but no less than a share of their size."""
    is_positive = axis.log or tested_loads(model.rows)[0].min() > 0
    return max(axis.spread, _NARROWEST * (1.0 if axis.log else axis.centre) * is_positive)


def renewed(priors: Priors, model: Model) -> Priors:
    """The defaults for other rows, with whatever was stated kept."""
    fresh = default_priors(model)
    for prior in priors.each:
        fresh = fresh if prior.source == "default" else fresh.with_prior(prior)
    return fresh


def _order(model: Model) -> int:
    """Components that cannot swap names keep, in the posterior, the order that the MLE gives them."""
    if not model.curve.is_mixture or is_interchangeable(model) or isinstance(peak := find_peak(model), str):
        return 1
    first, second = (part.load(0.5)[0] for _, part in model.curve.components(peak.point, 0.0))
    return 1 if first <= second else -1


def with_stated(priors: Priors, model: Model, stated: Mapping[str, Any], point: Array) -> Priors:
    """`priors`, with those that the user states put in. `point` is the model columns at the --at values."""
    targets = sorted(
        ((_target(priors, model, str(name).strip(), point), value) for name, value in stated.items()),
        key=lambda pair: pair[0].risk or 0.0,
    )
    taken: dict[int, Prior] = {}
    for target, value in targets:
        if target.risk and target.place in taken and _can_take_two_loads(priors, model):
            target = replace(target, place=1)  # two loads settle sigma
        if target.place in taken or (target.risk and target.place == 1 and taken[0].risk == target.risk):
            raise InputError(
                f"The priors on {taken.get(target.place, taken.get(0, target)).name} and {target.name} settle the "
                "same parameter. Give one load with the shape or sigma; or, for a plain two-parameter "
                "family, two loads."
            )
        taken[target.place] = _filled(target, value)
        priors = priors.with_prior(taken[target.place])
    if 1 in taken and taken[1].risk and taken[1].centre <= taken[0].centre:
        raise InputError(f"The prior on {taken[1].name} must lie above that on {taken[0].name}: risk rises with load.")
    return priors


def _can_take_two_loads(priors: Priors, model: Model) -> bool:
    return model.curve.is_location_scale and priors.at(1) is not None and model.constraints.upper[1] == np.inf


def _target(priors: Priors, model: Model, name: str, point: Array) -> Prior:
    """The prior that `name` replaces, renamed, and moved to the risk and point that `name` means."""
    curve = model.curve
    options = {prior.name: prior for prior in priors.each if not prior.risk or curve.is_mixture}
    for shape, place in curve.places.items():
        if shape.startswith(("shape", "sigma")) and (prior := priors.at(place)):
            options[shape] = replace(prior, risk=None, link="log")
    if not curve.is_mixture and (prior := priors.at(0)):
        options["median"] = replace(prior, risk=0.5)
        if at_risk := re.fullmatch(r"load@(\d*\.?\d+(e-\d+)?)", name):
            if not 0 < float(at_risk[1]) < 1:
                raise InputError(f"--prior {name}: the risk must lie between 0 and 1, as in load@0.1.")
            options[name] = replace(prior, risk=float(at_risk[1]))
    if name not in options:
        hint = "load@RISK, as in load@0.1, also works." if "median" in options else ""
        raise unknown("free quantity to put a prior on, called", name, options, hint)
    target = replace(options[name], name=name, source="stated", offset=0.0)
    if name in ("threshold", "group_sd"):
        return replace(target, link="log")
    return replace(target, point=tuple(point)) if target.risk else target


def _filled(target: Prior, value: Any) -> Prior:
    if hasattr(value, "owner"):
        from bayesrisk.bayes.expert import expert_prior

        return expert_prior(target, value)
    if isinstance(value, str) and value.strip().lower() == "flat":
        raise InputError(FLAT_REFUSED)
    try:
        low, high = map(float, value.split("..") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise InputError(f"The prior on {target.name} is {value!r}. Give a 95% range, as {target.name}=3..6.") from None
    if math.isinf(low) or math.isinf(high):
        raise InputError(FLAT_REFUSED)
    if not low < high or (target.link != "identity" and low <= 0) or (target.link == "logit" and high >= 1):
        need = {"log": "0 < LO < HI", "logit": "0 < LO < HI < 1", "identity": "LO < HI"}[target.link]
        raise InputError(f"--prior {target.name}={low:g}..{high:g} needs {need}. To state one value, use --fix.")
    ends = target.coordinate(np.array([low, high]))
    return replace(target, kind="normal", centre=float(ends.mean()), width=float(np.ptp(ends) / RANGE_WIDTH))
