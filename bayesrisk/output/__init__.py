"""Text, figures, reports, exports and saved fits."""
