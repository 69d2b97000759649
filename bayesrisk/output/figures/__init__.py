"""Figures. Each takes matplotlib axes, and returns them."""
