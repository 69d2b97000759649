"""The priors of docs/priors.md written out with SciPy, and their posteriors by brute force. No code of ours is used."""

import numpy as np
from scipy import stats

# Of each family: whether g is the logarithm, and the distribution of the standardised threshold.
STANDARD = {
    "weibull": (True, stats.gumbel_l),
    "lognormal": (True, stats.norm),
    "loglogistic": (True, stats.logistic),
    "frechet": (True, stats.gumbel_r),
    "normal": (False, stats.norm),
    "gumbel-min": (False, stats.gumbel_l),
}


def on_g(data, is_log):
    with np.errstate(divide="ignore"):
        return [np.log(np.maximum(bound, 0)) if is_log else bound for bound in (data.lower, data.upper)]


def loads_and_shares(lower, upper, count):
    """The x, the w and the e of the rule."""
    x = np.array([np.mean([end for end in ends if np.isfinite(end)]) for ends in zip(lower, upper, strict=True)])
    injured = count @ np.isfinite(upper)
    return x, count / count.sum(), count @ np.isfinite(upper - lower) / injured if injured else 0.0


def density_of_log_sd(log_sd, x, w, e, unit):
    d, pairs = np.abs(x[:, None] - x).ravel(), np.outer(w, w).ravel()
    weights = ((1 - e) * pairs * d**2 / (d**2 + (0.01 * unit) ** 2))[d > 0]
    near = stats.norm.pdf(np.asarray(log_sd)[..., None], np.log(d[d > 0]), 0.8) @ weights
    return (near + (e + 0.02) * stats.norm.pdf(log_sd, np.log(2 * unit), 1.5)) / (weights.sum() + e + 0.02)


def information(standard, z):
    """Of one yes/no test about z."""
    z = np.clip(z, -30, 30)
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.exp(2 * standard.logpdf(z) - standard.logcdf(z) - standard.logsf(z)), posinf=0.0)


def posterior(data, family="weibull", prior="default"):
    """Locations, sigmas and their probabilities. For each sigma, the locations crowd around each tested load."""
    is_log, standard = STANDARD[family]
    lower, upper = on_g(data, is_log)
    x, w, e = loads_and_shares(lower, upper, data.count)
    unit, levels = 1.0 if is_log else np.ptp(x) or abs(x[0]), np.unique(x)
    sigma = unit * np.exp(np.linspace(-9, 9, 181))[:, None]
    around = np.sinh(np.linspace(-3.4, 3.4, 60 + 500 // len(levels)))
    location = np.sort((levels[:, None] + sigma[..., None] * around).reshape(len(sigma), -1), axis=1)

    def z(loads):
        return (loads - location[..., None]) / sigma[..., None]

    with np.errstate(all="ignore"):
        chance = np.where(z(lower) > 0, standard.sf(z(lower)) - standard.sf(z(upper)), 0.0)
        chance += np.where(z(lower) > 0, 0.0, standard.cdf(z(upper)) - standard.cdf(z(lower)))
        terms = np.where(lower == upper, standard.logpdf(z(x)) - np.log(sigma[..., None]), np.log(chance))
    loglik = np.maximum(np.nan_to_num(terms, nan=-np.inf), -1e100) @ data.count
    each = information(standard, z(x))
    if prior != "jeffreys":
        of_sd = density_of_log_sd(np.log(sigma * standard.std()), x, w, 1.0 if prior == "broad" else e, unit)
        density = of_sd * (np.sqrt(each) @ w) / (np.pi * sigma)
    elif e:
        density = 1.0
    else:  # the determinant of two parameters' information is a sum over pairs of tests
        squares = np.outer(w, w) * (x[:, None] - x) ** 2
        density = np.sqrt(((each @ squares) * each).sum(axis=-1)) / sigma**2
    weights = np.exp(loglik - loglik.max()) * density * np.gradient(location, axis=1)
    return location.ravel(), np.broadcast_to(sigma, location.shape).ravel(), weights.ravel() / weights.sum()


def limits_by_hand(data, family="weibull", prior="default", risks=(0.05, 0.25, 0.5)):
    """The estimate and the 95% limits, a row for each risk."""
    is_log, standard = STANDARD[family]
    location, sigma, weights = posterior(data, family, prior)
    # Each sigma stands for a cell, over which it is spread evenly.
    sigma = sigma * np.exp(0.1 * (np.arange(len(sigma)) * 0.618034 % 1 - 0.5))
    loads = (location + sigma * standard.ppf(risk) for risk in risks)
    found = [np.quantile(each, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf") for each in loads]
    return np.exp(found) if is_log else np.array(found)
