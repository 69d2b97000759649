"""Ways to read a table, for someone who has not yet said which column holds what."""
