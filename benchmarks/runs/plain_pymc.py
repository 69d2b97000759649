"""What an analyst writes by hand, with priors close to bayesrisk's. Fits each table given, in one process."""

import json
import sys
import time

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm

for path in sys.argv[1:]:
    began = time.perf_counter()
    table = pd.read_csv(path)
    load, injured = table["load"].to_numpy(), table["injured"].to_numpy() == 1
    centre, spread = np.log(load).mean(), np.log(load).std(ddof=1)
    with pm.Model():
        log_median = pm.StudentT("log_median", nu=4, mu=centre, sigma=1.5 * spread)
        sigma = pm.math.exp(pm.Normal("log_sigma", np.log(0.85 * spread / np.hypot(1, spread / 1.3)), 1))
        threshold = pm.Weibull.dist(1 / sigma, pm.math.exp(log_median - sigma * np.log(np.log(2))))
        bounds = {"lower": np.where(injured, load, -np.inf), "upper": np.where(injured, np.inf, load)}
        pm.Censored("tests", threshold, **bounds, observed=load)
        trace = pm.sample(1000, chains=4, cores=2, random_seed=1, progressbar=False)
        pm.compute_log_likelihood(trace, progressbar=False)
    az.loo(trace)
    ess = az.ess(trace)
    result = {"median": float(np.exp(trace.posterior["log_median"].median())), "seconds": time.perf_counter() - began}
    print(json.dumps(result | {"ess": min(float(ess[name]) for name in ("log_median", "log_sigma"))}))
