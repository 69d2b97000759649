"""Priors that the user states: a central 95% range, or a PyMC distribution."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bayesrisk._arguments import Pairs, mapping_of
from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array, Tensor
from bayesrisk._words import listed
from bayesrisk.bayes.priors.carrying import with_same_scatter
from bayesrisk.bayes.priors.prior import CHOICES, FLAT_REFUSED, RANGE_WIDTH, Named, Prior, Priors, Source, Subject
from bayesrisk.model.combinations import Feature
from bayesrisk.model.parameters import Link, Parameter, Role
from bayesrisk.model.specification import Model

# "LO..HI", a pair of numbers, or a PyMC distribution.
Statement = str | tuple[float, float] | Tensor


def named_and_stated(given: Pairs) -> tuple[Named | None, dict[str, Statement]]:
    """The values of --prior: a standard prior's name if there is one, and what is stated as NAME=VALUE."""
    if given is None or isinstance(given, Mapping):
        return None, mapping_of(given, "--prior")
    texts = [str(text).strip() for text in ([given] if isinstance(given, str) else given)]
    names = list(dict.fromkeys(text.lower() for text in texts if "=" not in text))
    for name in names:
        if name == "flat":
            raise InputError(FLAT_REFUSED)
        if name not in CHOICES:
            raise unknown("prior", name, [each.value for each in CHOICES], "Write a range as NAME=LO..HI.")
    if len(names) > 1:
        raise InputError(f"--prior names both {listed(names)}. Give one, and --compare-priors to see them all.")
    return Named(names[0]) if names else None, mapping_of([text for text in texts if "=" in text], "--prior")


def with_stated(priors: Priors, model: Model, stated: Mapping[str, Statement], point: Array) -> Priors:
    """`priors`, with those that the user states put in. `point` is the model columns at the --at values."""
    if priors.members:
        return _with_stated_in_members(priors, model, stated, point)
    location, log_sigma = model.single.location, model.single.log_sigma
    targets = [(_target(priors, model, str(name).strip(), point), value) for name, value in stated.items()]
    taken: dict[Parameter, Prior] = {}
    for target, value in sorted(targets, key=lambda pair: pair[0].risk or 0.0):
        rival = taken.get(target.parameter)
        if rival and rival.risk != target.risk and takes_two_loads(model):
            target = replace(target, parameter=log_sigma)  # the load at the higher risk settles sigma
            rival = taken.get(log_sigma)
        if rival:
            raise InputError(
                f"The priors on {rival.name} and {target.name} settle the same parameter. Give one load with the "
                "shape or sigma; or, for a plain two-parameter family, two loads."
            )
        taken[target.parameter] = _filled(target, value)
        priors = priors.with_prior(taken[target.parameter])
    higher = taken.get(log_sigma)
    if higher and higher.subject is Subject.LOAD and higher.centre <= taken[location].centre:
        raise InputError(
            f"The prior on {higher.name} must lie above that on {taken[location].name}: risk rises with load."
        )
    return priors


def _with_stated_in_members(priors: Priors, model: Model, stated: Mapping[str, Statement], point: Array) -> Priors:
    """A name with a member's label, such as shape[2], is about that member alone.

    Without one, a load is about every family of an average, and about the first step of a sequential model. A shape or
    sigma is about every step or mode; in an average it is the first family's, and the others get the same scatter.
    """
    curve = model.curve
    is_average, members = model.has(Feature.AVERAGE), []
    shared = {str(name).strip(): value for name, value in stated.items()}
    own: list[dict[str, Statement]] = [{} for _ in curve.members]
    for at in range(len(own)):
        suffix = curve.suffix(at)
        for name in list(shared):
            if name.endswith(suffix) and not name.endswith(f"coef{suffix}"):
                own[at][name.removesuffix(suffix)] = shared.pop(name)
    for name in shared:
        if name.endswith("]") and not name.startswith(("coef[", "sigma_coef[")):
            raise InputError(f"--prior {name}: the label in brackets must be one of {listed(curve.labels, 12)}.")
        if model.has(Feature.MODES) and _is_load(name):
            raise InputError(f"Each mode has its own {name}. Name the mode, as --prior {name}{curve.suffix(0)}=LO..HI.")
    scatter = {name: shared.pop(name) for name in ("shape", "sigma") if is_average and name in shared}
    for at, (member, defaults) in enumerate(priors.with_models(model)):
        common = {name: value for name, value in shared.items() if is_average or not at or not _is_load(name)}
        members.append(with_stated(defaults, member, common | ({} if at else scatter) | own[at], point))
        if scatter and at and own[at].keys().isdisjoint(["shape", "sigma"]):
            members[at] = with_same_scatter(members[at], member, members[0], model.members[0])
    return replace(priors, members=tuple(members))


def _is_load(name: str) -> bool:
    return name == "median" or name.startswith("load@")


def takes_two_loads(model: Model) -> bool:
    """Whether priors on two loads can settle the location and sigma."""
    curve, constraints = model.single, model.constraints
    is_held = constraints.is_fixed(curve.location) or constraints.is_fixed(curve.log_sigma)
    is_held |= constraints.is_bounded(curve.log_sigma)
    return curve.family.has_sigma_as_factor and not (is_held or curve.onset or curve.weight)


def _target(priors: Priors, model: Model, name: str, point: Array) -> Prior:
    """The prior that `name` replaces, renamed, and moved to the risk and point that `name` means."""
    takes_any_load = not model.has(Feature.MIXTURE)
    options = {prior.name: prior for prior in priors.each if prior.subject is not Subject.LOAD or not takes_any_load}
    for quantity in model.curve.parameters.quantities.values():
        if quantity.parameter.role is Role.LOG_SIGMA and (prior := priors.on(quantity.parameter)):
            subject = Subject.SHAPE if quantity.is_shape else Subject.PARAMETER
            options[quantity.name] = replace(prior, subject=subject, risk=None, point=None, link=Link.LOG)
    if takes_any_load and (prior := priors.on(model.single.location)):
        options["median"] = replace(prior, risk=0.5)
        if at_risk := re.fullmatch(r"load@(\d*\.?\d+(e-\d+)?)", name):
            if not 0 < float(at_risk[1]) < 1:
                raise InputError(f"--prior {name}: the risk must lie between 0 and 1, as in load@0.1.")
            options[name] = replace(prior, risk=float(at_risk[1]))
    if name not in options:
        hint = "load@RISK, as in load@0.1, also works." if "median" in options else ""
        raise unknown("free quantity to put a prior on, called", name, options, hint)
    target = replace(options[name], name=name, source=Source.STATED, offset=None)
    if target.parameter.role in (Role.ONSET, Role.GROUP_SD) or target.subject is Subject.GAP:
        return replace(target, link=Link.LOG)
    varies = target.subject is Subject.LOAD or (
        target.parameter.role is Role.LOG_SIGMA and model.curve.columns.sigma_terms
    )
    return replace(target, point=tuple(point)) if varies else target


def _filled(target: Prior, value: Statement) -> Prior:
    if hasattr(value, "owner"):  # a PyTensor variable, told without importing PyTensor
        from bayesrisk.bayes.priors.expert import expert_prior

        return expert_prior(target, value)
    if isinstance(value, str) and value.strip().lower() == "flat":
        raise InputError(FLAT_REFUSED)
    try:
        low, high = map(float, value.split("..") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise InputError(f"The prior on {target.name} is {value!r}. Give a 95% range, as {target.name}=3..6.") from None
    if math.isinf(low) or math.isinf(high):
        raise InputError(FLAT_REFUSED)
    if not (low < high and target.link.allows(low) and target.link.allows(high)):
        need = {Link.LOG: "0 < LO < HI", Link.LOGIT: "0 < LO < HI < 1", Link.IDENTITY: "LO < HI"}[target.link]
        raise InputError(f"--prior {target.name}={low:g}..{high:g} needs {need}. To state one value, use --fix.")
    ends = target.coordinate(np.array([low, high]))
    return target.as_normal(ends.mean(), np.ptp(ends) / RANGE_WIDTH)
