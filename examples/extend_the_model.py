"""Extends the PyMC model by hand, on twelve SIMULATED specimens."""

import pymc as pm

import bayesrisk as br

with br.build_model(br.datasets.simulated_femurs()) as model:
    # The force in service is itself uncertain. What is the risk in service?
    force = pm.LogNormal("force", mu=1.0, sigma=0.15)
    pm.Deterministic("risk_in_service", 1 - pm.math.exp(-((force / model["scale"]) ** model["shape"])))
    trace = pm.sample(500, tune=500, chains=2, target_accept=0.95, nuts_sampler="nutpie", random_seed=1)

print(f"The mean risk in service is {float(trace['posterior']['risk_in_service'].mean()):.1%}.")
