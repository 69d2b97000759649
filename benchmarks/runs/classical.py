"""classical.py LIBRARY TABLE FORMULA REPEATS: as survreg.R, for bayesrisk or lifelines."""

import json
import statistics
import sys
import timeit

import pandas as pd

library, path, formula, repeats = sys.argv[1:]
table = pd.read_csv(path)
if library == "bayesrisk":
    import bayesrisk as br

    data = br.read(table, load="load", event="failed")

    def fit():
        return br.fit(data, covariates=None if formula == "1" else formula, bayes=False).mle.loglik
else:
    from lifelines import WeibullFitter

    def fit():
        return WeibullFitter().fit(table["load"], table["failed"]).log_likelihood_


loglik = fit()
rounds = timeit.repeat(fit, number=int(repeats), repeat=5 if int(repeats) > 1 else 3)
print(json.dumps({"seconds": statistics.median(rounds) / int(repeats), "loglik": loglik}))
