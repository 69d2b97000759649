"""A prior in words."""

from bayesrisk._words import number
from bayesrisk.bayes.priors.prior import Form, Prior, Subject
from bayesrisk.model.parameters import Link, Role
from bayesrisk.model.specification import Model


def prior_text(prior: Prior, model: Model) -> str:
    """As "log(median) ~ Normal(1.5, 0.3)"."""
    if prior.form is Form.PYMC:
        text = f"{prior.name} ~ a PyMC distribution"
    else:
        inner = f"{prior.name} − {number(prior.offset)}" if prior.offset else prior.name
        side = inner if prior.link is Link.IDENTITY else f"{prior.link}({inner})"
        text = f"{side} ~ {_distribution(prior)}"
    return f"{text}, cut off at its bounds" if _is_cut(prior, model) else text


def _distribution(prior: Prior) -> str:
    centre, width = number(prior.centre), number(prior.width)
    if prior.form is Form.STUDENT:
        return f"StudentT({prior.degrees:g}, {centre}, {width})"
    if prior.form is Form.UNIFORM:
        return f"Uniform({centre}, the lower of {number(prior.centre + prior.width)} and the median)"
    return f"HalfNormal({width})" if prior.form is Form.HALFNORMAL else f"Normal({centre}, {width})"


def _is_cut(prior: Prior, model: Model) -> bool:
    if prior.parameter.role is Role.LOG_SIGMA:
        return prior.subject is Subject.LOAD or model.constraints.is_bounded(prior.parameter)
    return prior.parameter.role is Role.ONSET and prior.form is not Form.UNIFORM
