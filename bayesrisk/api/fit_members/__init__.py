"""The members of `Fit`, a file for each topic. Each checks its arguments, and calls the layer that does the work."""
