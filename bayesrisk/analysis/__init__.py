"""The results that users hold: fits, comparisons, studies and simulations."""
