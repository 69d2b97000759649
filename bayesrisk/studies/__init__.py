"""Several fits: families, severities and what-ifs."""
