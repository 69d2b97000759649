"""The papers' studies of the Head Injury Criterion, on SIMULATED data: their own table is not available."""

import numpy as np
import pandas as pd

import bayesrisk as br

rng = np.random.default_rng(1984)
hic = np.round(np.exp(rng.uniform(np.log(175), np.log(3400), 54)))
table = pd.DataFrame({"simulated HIC": hic, "fracture": 1900 * rng.weibull(1.6, 54) <= hic})
data = br.read(table, load="simulated HIC", outcome="fracture")
fit = br.fit(data, bayes=False, seed=1)

print("The older methods (1984, 4.3):", br.compare(data, "weibull,weibull3,normal", bayes=False))
others = {
    "HIC up to 1500 (1984, 4.2)": fit.drop_above(1500),
    "fractures times 1.4 (1988, 7)": fit.scale_injured(1.4),
    "five tests fewer (1988, 7.1)": fit.without(range(1, 6)),
}
for name, other in others.items():
    print(f"{name}: the risk differs by at most {fit.difference(other, over=(175, 1500)).largest:.1%}")
print("No trend with load (1988, 7.1): p =", fit.trend_test(500).p_value)
fit.plot(kind="what-if", others=others).figure.savefig("what-if.png")
fit.plot(level=[0.5, 0.95], bands="cheng-iles").figure.savefig("two-levels.png")
