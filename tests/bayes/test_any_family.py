"""The slopes that the graph for every family writes out."""

import numpy as np
import pytest
from scipy import stats

from bayesrisk.bayes.any_family import _ChosenStandard
from bayesrisk.bayes.blueprint import STANDARDS
from bayesrisk.bayes.observed import TENSOR
from bayesrisk.bayes.stack import pt, pytensor, without_c

IN_SCIPY = {"SmallestExtreme": stats.gumbel_l, "LargestExtreme": stats.gumbel_r, "Normal": stats.norm}


@pytest.mark.parametrize("number", range(len(STANDARDS)))
def test_values_and_slopes_far_into_both_tails(number):
    """Against SciPy's logarithms, and their central differences."""
    known = IN_SCIPY.get(STANDARDS[number].__name__, stats.logistic)
    z, chosen = pt.dvector(), _ChosenStandard(pt.as_tensor(float(number)), 1.0)
    cases = [
        (chosen.log_tail(z, np.array(False), TENSOR), known.logcdf),
        (chosen.log_tail(z, np.array(True), TENSOR), known.logsf),
        (chosen.log_tails(z, TENSOR), lambda at: known.logcdf(at) + known.logsf(at)),
        (chosen.log_pdf(z, TENSOR), known.logpdf),
    ]
    at = np.array([-100, -45, -33, -8, -1, 0, 0.4, 3, 8, 33, 45, 100.0])
    for graph, function in cases:
        with without_c(), np.errstate(all="ignore"):
            value, slope = pytensor.function([z], [graph, pytensor.grad(graph.sum(), z)], mode="FAST_COMPILE")(at)
            expected = function(at), (function(at + 1e-5) - function(at - 1e-5)) / 2e-5
        np.testing.assert_allclose(value, expected[0], rtol=1e-10, atol=1e-12)
        np.testing.assert_allclose(slope, expected[1], rtol=1e-6, atol=1e-9)
