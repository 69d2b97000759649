"""Families, the model specification, and the likelihood with its derivatives."""
