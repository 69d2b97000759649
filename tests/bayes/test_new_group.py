import numpy as np
import pytest
from scipy import integrate, stats
from support import scipy_curve

from bayesrisk.bayes.draws import Draws
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.families import FAMILIES


@pytest.mark.parametrize("family", ["weibull", "weibull3", "logistic", "frechet", "gamma"])
@pytest.mark.parametrize("sd", [0.01, 0.3, 1.5])
def test_a_new_groups_load_has_its_risk_by_quadrature(family, sd):
    natural = np.array([1.0, np.log(0.3), 2.0] if family == "weibull3" else [1.0, np.log(0.3)])
    risks = np.array([0.001, 0.25, 0.99])
    loads = Draws.of(SingleCurve.of(FAMILIES[family]), natural, np.array([sd])).load(np.empty(0), risks)[0]
    found = integrate.quad_vec(
        lambda u: stats.norm.pdf(u) * scipy_curve(family, 1 + sd * u, 0.3, 2.0).cdf(loads), -8, 8, epsabs=1e-7
    )[0]
    np.testing.assert_allclose(found, risks, rtol=2e-4)
