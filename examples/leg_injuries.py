"""Section 4.1 of Ran, Koch and Mellander (1984): three severity groupings of 725 drivers' leg injuries."""

import bayesrisk as br

columns = {"load": "rdi", "severity": "ais", "count": "drivers"}
groupings = br.severities(br.datasets.leg_injury(), **columns, family="weibull3", bands="profile", seed=1)
print(groupings)
print(groupings.report("leg-injuries.html"))
