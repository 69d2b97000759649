"""Which specimens drive the curve."""
