"""The same table in Bambi, under priors of its kind."""

import json
import sys

import arviz as az
import bambi as bmb
import numpy as np
import pandas as pd
from scipy.special import gamma

table = pd.read_csv(sys.argv[1])
table["side"] = np.where(table["injured"] == 1, "left", "right")
priors = {"Intercept": bmb.Prior("Normal", mu=1.5, sigma=0.5), "alpha": bmb.Prior("LogNormal", mu=1.5, sigma=1)}
model = bmb.Model("censored(load, side) ~ 1", table, family="weibull", link="log", priors=priors)
trace = model.fit(1000, chains=4, cores=2, random_seed=1, progressbar=False, idata_kwargs={"log_likelihood": True})
az.loo(trace)
shape, ess = trace.posterior["alpha"], az.ess(trace, var_names=["Intercept", "alpha"])
median = np.exp(trace.posterior["Intercept"]) / gamma(1 + 1 / shape) * np.log(2) ** (1 / shape)
print(json.dumps({"median": float(median.median()), "ess": min(float(ess[n]) for n in ("Intercept", "alpha"))}))
