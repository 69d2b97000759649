"""The scales of the default priors: the mean and the spread of the tested g(loads). docs/priors.md has the reasons."""

import math

from bayesrisk.bayes.priors.prior import Form, Prior, Subject
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.base import Component
from bayesrisk.model.families import GammaFamily
from bayesrisk.model.parameters import Link
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import SmallestExtreme


def spread(model: Model, axis: Axis) -> float:
    """The tested loads' spread, but no less than a share of their size."""
    is_positive = axis.log or tested_loads(model.rows)[0].min() > 0
    return max(axis.spread, 0.15 * (1.0 if axis.log else axis.centre) * is_positive)


def pair(model: Model, component: Component) -> tuple[Prior, Prior]:
    """The priors on a component's median and sigma."""
    curve, fixed, axis, family = model.curve, model.constraints.fixed, component.axis, component.family
    doubt = math.log(spread(model, axis) / axis.spread) / 2
    expected = axis.spread * math.exp(doubt) / (math.hypot(1, axis.spread / 1.3) if axis.log else 1)
    sd = 0.85 * expected * SmallestExtreme.sd
    sigma = sd / math.sqrt(1 + sd) if isinstance(family, GammaFamily) else family.sigma_for(sd)
    known = math.exp(fixed[component.log_sigma]) if component.log_sigma in fixed and axis == curve.axis else 0.0
    median = Prior(
        name=f"median{component.suffix}",
        parameter=component.location,
        subject=Subject.LOAD,
        form=Form.STUDENT,
        degrees=4.0,
        centre=curve.axis.centre,
        width=1.5 * max(spread(model, curve.axis), known),
        link=Link.LOG if curve.axis.log else Link.IDENTITY,
        risk=0.5,
        point=tuple(curve.x_centre),
    )
    name, width = component.log_sigma.name, math.hypot(1, doubt)
    return median, Prior(name=name, parameter=component.log_sigma, centre=math.log(sigma), width=width, link=Link.LOG)
