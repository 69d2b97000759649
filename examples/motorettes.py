"""Table 1 of Weissfeld and Schneider (1990), and the two failures that mask each other.

docs/validation.md lists the cells in which the printed table is wrong.
"""

import bayesrisk as br

table = br.datasets.motorettes()
fit = br.fit(table, covariates="temp", at={"temp": 130}, bayes=False)
columns = ["one_step_glm", "empirical", "one_step", "deletion", "curvature_case", "curvature[temp]"]
print(table.join(fit.influence()[columns]).round(4).to_string())
print(fit.masking()[["rows", "specimens", "load", "load_without", "masked"]].to_string())
