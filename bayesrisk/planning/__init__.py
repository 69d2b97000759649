"""Simulated test series: a truth, a design, the runs, and how each band did."""
