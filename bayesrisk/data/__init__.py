"""Files become a table, and a table becomes observations."""
