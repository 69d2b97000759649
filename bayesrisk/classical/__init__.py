"""Maximum likelihood, confidence bands, and the non-parametric and historical curves."""
