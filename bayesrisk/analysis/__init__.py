"""One fit: its computed parts, tables, warnings and answers."""
