"""Twelve SIMULATED specimens: a limit to defend, how much of it is prior, and what to test next."""

import bayesrisk as br

data = br.read(br.datasets.simulated_femurs(), load="force_kN", outcome="fracture", label="specimen")
fit = br.fit(data, prior={"median": (3, 7), "shape": (2, 8)}, seed=1)
print(fit)
print(fit.safe_load(risk=0.25, credibility=0.95))
print(fit.sensitivity())
print(f"Test next at {fit.next_load(risk=0.25).load:.1f} kN.")
