import numpy as np
import pytest
from scipy import stats
from support import codes, made_up

import bayesrisk as br
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.sampling.ensemble import walk


def in_a_wedge(positions):
    """Independent exponentials, of which the first is the smaller: it is then exponential with the rate 2."""
    first, second = positions.T
    return np.where((first > 0) & (first < second), -first - second, -np.inf)


def test_walkers_from_a_wrong_start_find_a_density_with_cliffs():
    rng = np.random.default_rng(0)
    found = walk(in_a_wedge, rng.uniform(0, 0.5, (4, 500, 2)) + np.array([0, 1]), rng).reshape(-1, 2)
    assert stats.kstest(2 * found[:, 0], "expon").pvalue > 0.01
    assert stats.kstest(found[:, 1] - found[:, 0], "expon").pvalue > 0.01


def test_walkers_that_cannot_move_do_not_count():
    start = np.random.default_rng(0).integers(0, 1000, (2, 60, 2)).astype(float)
    assert (
        walk(
            lambda positions: np.where((positions % 1 == 0).all(axis=1), 0.0, -np.inf), start, np.random.default_rng(0)
        )
        is None
    )


@pytest.mark.slow
def test_a_table_that_a_covariate_separates_against_importance_sampling():
    data = br.read(made_up("hard_to_sample_covariate"), lower="lo", upper="up", count="n")
    fit = br.fit(data, covariates="age", max_refits=0)
    assert "sampler-failed" not in codes(fit)
    analysis = fit._subject
    prior = draw_prior(analysis.model, analysis.priors, 300_000, np.random.default_rng(0))
    exact = prior.weighted(prior.total_loglik(analysis.model.rows))
    assert 1 / np.sum(exact.weights**2) > 500
    for name in ("sigma", "coef[age]"):
        summary = fit.posterior.parameters[name]
        below = [exact.weights[exact.named[name] < summary[key]].sum() for key in ("lower", "estimate", "upper")]
        assert np.all(np.abs(np.array(below) - [0.025, 0.5, 0.975]) < [0.02, 0.06, 0.02])
