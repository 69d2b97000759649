"""The marginal likelihood by bridge sampling, on densities whose integral is known."""

import numpy as np
import pytest
from bayesrisk.bayes.sampling.bridge import bridge_sampling
from scipy import stats


@pytest.mark.parametrize(
    "density",
    [
        stats.multivariate_normal([3, -1], [[9, 0.5], [0.5, 0.04]]),
        stats.multivariate_t([0, 1, 2], np.diag([1, 25, 4]), df=3),
    ],
)
def test_the_integral_of_a_known_density(density):
    rng = np.random.default_rng(0)
    draws = density.rvs((4, 1000), random_state=rng)
    assert bridge_sampling(lambda points: density.logpdf(points) - 17, draws, rng) == pytest.approx(-17, abs=0.02)
