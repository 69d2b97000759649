import numpy as np
import pytest
from scipy import integrate, special
from support import AGES, INF, SINGLE_FAMILIES, bounds, scipy_curve, scipy_pointwise, tiny

from bayesrisk.classical.searches import search_of
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.likelihood import loglik, pointwise
from bayesrisk.model.loggamma import LogGamma, quantile_series, smooth_quantile
from bayesrisk.model.operations import NUMPY
from bayesrisk.model.setup import set_up
from bayesrisk.model.specification import Specification

MIXTURES = ["weibull+weibull", "lognormal+gamma", "normal+gumbel-max"]


def parameters_for(curve):
    """A natural vector under which the tiny table is plausible."""
    own = [
        [
            -0.7 if family.name == "gamma" else 1.8 if family.log_axis else 6.0,
            0.0 if family.fixed_sigma or not family.log_axis else -1.2,
        ]
        for family in curve.families
    ]
    if len(own) == 2:
        return np.array([*own[0], own[1][0] + 0.3, own[1][1] - 0.2, 0.4, -0.003])
    return np.array([*own[0], *([3.5] if curve.name == "weibull3" else []), -0.003])


@pytest.mark.parametrize("family", SINGLE_FAMILIES + MIXTURES)
def test_pointwise_equals_scipy(family):
    setup = set_up(tiny(), Specification(family, "age"))
    curve, data = setup.model.curve, setup.data
    natural = parameters_for(curve)
    parts = [
        scipy_pointwise(
            scipy_curve(name, natural[2 * k] + natural[-1] * np.array(AGES), np.exp(natural[2 * k + 1]), 3.5),
            data.lower,
            data.upper,
        )
        for k, name in enumerate(family.split("+"))
    ]
    weight = special.expit(0.4)
    expected = np.log(weight * np.exp(parts[0]) + (1 - weight) * np.exp(parts[1])) if "+" in family else parts[0]
    found = pointwise(curve, curve.theta(natural), setup.model.rows)[setup.index]
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("family", SINGLE_FAMILIES + MIXTURES)
@pytest.mark.parametrize("steeper", [0.0, 1.8])
def test_derivatives_equal_finite_differences(family, steeper):
    model = set_up(tiny(), Specification(family, "age")).model
    theta = model.curve.theta(parameters_for(model.curve))
    theta[1] -= steeper  # many rows are then far in a tail
    value, gradient, hessian = derivatives(model.curve, theta, model.rows).total()
    steps = 1e-6 * np.eye(len(theta))
    assert value == pytest.approx(loglik(model.curve, theta, model.rows), rel=1e-10)
    slopes = (loglik(model.curve, theta + steps, model.rows) - loglik(model.curve, theta - steps, model.rows)) / 2e-6
    np.testing.assert_allclose(gradient, slopes, rtol=1e-6, atol=1e-7 * np.abs(slopes).max())
    bends = [
        (
            derivatives(model.curve, theta + step, model.rows).total()[1]
            - derivatives(model.curve, theta - step, model.rows).total()[1]
        )
        / 2e-5
        for step in 10 * steps
    ]
    for found in (hessian, search_of(model).hessian(theta)):
        np.testing.assert_allclose(found, bends, rtol=1e-5, atol=1e-6 * np.abs(hessian).max())


def test_far_tails_in_closed_form():
    setup = set_up(bounds([-INF, 1e3, 1e-30, 1e3], [1e-40, INF, 2e-30, 2e3]), Specification())
    curve = setup.model.curve
    found = pointwise(curve, curve.theta(np.array([0.0, np.log(0.1)])), setup.model.rows)[setup.index]
    # Shape 10 and scale 1: S = exp(−t¹⁰), and F = t¹⁰ where that is tiny.
    np.testing.assert_allclose(found, [-400 * np.log(10), -1e30, -300 * np.log(10) + np.log(1023), -1e30], rtol=1e-11)


@pytest.mark.parametrize("shape", [0.05, 0.7, 3.0, 40.0, 2000.0])
def test_gamma_quadrature_equals_scipy(shape):
    standard = LogGamma(shape)
    z = standard.quantile(np.array([1e-12, 1e-4, 0.2, 0.5, 0.8, 0.999, 1 - 1e-12]))
    below, above = standard.integrated(z, NUMPY)
    np.testing.assert_allclose(below, np.log(special.gammainc(shape, np.exp(z))), rtol=1e-8, atol=1e-9)
    np.testing.assert_allclose(above, np.log(special.gammaincc(shape, np.exp(z))), rtol=1e-8, atol=1e-8)
    assert smooth_quantile(quantile_series(0.5), np.array(shape**-0.5), NUMPY) == pytest.approx(z[3], abs=1e-4)


def test_gamma_beyond_underflow():
    tail = integrate.quad(lambda u: (1 + u / 5000) ** 2 * np.exp(-u), 0, np.inf)[0]
    assert LogGamma(3.0).log_sf(np.log([5000.0]))[0] == pytest.approx(-5000 + np.log(5000**2 / 2 * tail), rel=1e-12)
