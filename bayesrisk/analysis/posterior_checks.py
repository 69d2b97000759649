"""Two checks of a posterior, as tables. bayes/checks.py computes them.

Power-scaling (Kallioinen and others, 2024) raises the prior, and then the likelihood, to a power near 1, and measures
how far each reported load moves. The predictive check runs the same tests again on curves drawn from the posterior,
and compares the numbers of injuries.
"""

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.bayes import checks


def sensitivity_table(analysis: Analysis, risks: Array, x: Array) -> pd.DataFrame:
    prior, likelihood = checks.sensitivity(analysis.posterior, analysis.posterior.draws.g_load(x, risks))
    verdicts = [
        checks.diagnose(*pair, analysis.needed_priors.is_informed) for pair in zip(prior, likelihood, strict=True)
    ]
    return pd.DataFrame({"risk": risks, "prior": prior, "likelihood": likelihood, "decided_by": verdicts})


@once
def reported_sensitivity(analysis: Analysis) -> pd.DataFrame:
    return sensitivity_table(analysis, np.array(analysis.options.risks), analysis.x_at())


@once
def predictive_table(analysis: Analysis) -> pd.DataFrame:
    if not checks.predictive_runs(analysis.model.rows):
        raise InputError("The table has too many measured specimens for a predictive check. Check a sample of it.")
    return checks.predictive_check(
        analysis.posterior.draws, analysis.model.rows, analysis.options.level, analysis.options.seed
    )
