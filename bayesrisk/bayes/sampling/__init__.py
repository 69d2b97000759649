"""From the PyMC model to its modes and its draws."""
