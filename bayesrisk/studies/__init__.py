"""What is built on fits: comparisons, rankings, severities, what-ifs, new tables, survivors and forecasts."""
