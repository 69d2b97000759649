"""The sampler's change of variables for groups. All tables are made up."""

import numpy as np
import pytest
from scipy import stats
from support import INF, bounds

import bayesrisk as br
from bayesrisk.bayes.sampling.compiled import Compiled

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("covariates", [None, "age"])
def test_the_warped_density_is_the_posterior_times_the_jacobian_by_differences(covariates):
    """The donors are measured, bracketed, overlapping, and never injured."""
    lower = np.array([3.0, 3.4, 4.0, 4.1, 0.0, 5.0, 0.0, 3.5, 4.5])
    upper = np.array([3.0, 3.4, INF, INF, 4.8, INF, 4.4, INF, INF])
    donor, age = np.array([0, 0, 0, 1, 1, 2, 2, 3, 3]), np.array([40.0, 45, 50, 60, 60, 70, 70, 55, 55])
    data = bounds(lower, upper, donor=donor, age=age)
    analysis = br.fit(data, "lognormal", group="donor", covariates=covariates)._subject
    compiled = Compiled.of(analysis.model, analysis.priors, groups=4)
    density, steps = compiled.posterior(), 1e-6 * np.eye(compiled.size)

    def free(positions):
        return np.column_stack(list(compiled.split(density.at(positions).records).variables.values()))

    for position in np.random.default_rng(0).uniform(-1, 1, (3, compiled.size)):
        found = density.at(position[None])
        log_prior, (intercept, log_sigma, *slope), (sd, *effects), _ = compiled.split(found.records[0])
        location = intercept + sum(slope) * age + np.array(effects)[donor]
        threshold = stats.lognorm(np.exp(log_sigma), scale=np.exp(location))
        chances = np.where(lower == upper, threshold.pdf(lower), threshold.cdf(upper) - threshold.cdf(lower))
        jacobian = np.linalg.slogdet((free(position + steps) - free(position - steps)) / 2e-6)[1]
        expected = np.log(chances).sum() + log_prior + stats.norm.logpdf(np.array(effects) / sd).sum() + jacobian
        assert found.values[0] == pytest.approx(expected, abs=1e-5)


def test_donors_that_differ_far_more_than_their_specimens_are_easy_to_sample():
    loads = np.outer([2.6, 4.3, 4.5, 4.7, 5.0], [0.97, 1.0, 1.03]).ravel()
    fit = br.fit(bounds(loads, loads, donor=np.repeat(np.arange(5), 3)), "lognormal", group="donor", max_refits=0)
    assert fit.posterior.passed
    assert fit.posterior.monte_carlo.method == "integration"
    assert float(fit.idata["sample_stats"]["tree_depth"].mean()) < 4
