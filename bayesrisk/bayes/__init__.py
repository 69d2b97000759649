"""Priors, the PyMC model, its modes, sampling and posterior checks."""
