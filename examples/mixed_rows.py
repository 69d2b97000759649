"""Koch (1988), section 4: exact, censored and interval rows in one fit. The numbers are made up."""

import pandas as pd

import bayesrisk as br

table = pd.DataFrame(
    {
        "withstood": [3.1, 4.0, 4.9, 5.6, 6.8, None, None, None, 5.2, 6.4, 7.3, 4.4],
        "broke": [None, None, None, None, None, 4.6, 6.1, 7.9, 5.2, 6.4, 7.3, 5.9],
    }
)
data = br.read(table, lower="withstood", upper="broke")
fit = br.fit(data, bands="wald,profile,cheng-iles", seed=1)
print(data)
print(fit.summary())
print(fit.load_at([0.05, 0.5]))
