"""What users import: the functions, the results, their argument checks and their docstrings. No statistics."""
