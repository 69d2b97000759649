"""Tests that are still to be run: simulated series, the rest of a running one, and demonstrations."""
